// A reader builds derivations by mouse, touch and keyboard, and types them in a box that numbers and indents its lines.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { cleanUp, DESK, hostFixture, isAccessible, PHONE, playground, press, shows, visit } from "./support.js";

/** @typedef {import("playwright-core").Locator} Locator */

after(cleanUp);
const site = await hostFixture();
const chapter = `${site}building.html`;

const aim = (/** @type {Locator} */ within) => within.locator(".rb-aim");
const said = (/** @type {Locator} */ within) => within.locator(".rb-said");
const settled = (/** @type {Locator} */ within) => within.locator(".rb-builder:not([aria-busy])").waitFor();

/**
 * @param {Locator} within
 * @param {string} names Those of the buttons, between commas.
 * @param {"click" | "tap"} how
 */
async function choose(within, names, how = "click") {
  for (const name of names.split(", ")) {
    await within.getByRole("button", { name, exact: true })[how]();
    await settled(within);
  }
}

test("a typing derivation takes seven clicks and no key, and the engine is loaded by the first", () =>
  visit(chapter, async (page, requests) => {
    const exercise = page.locator("#example-typing");
    await page.evaluate(() => ["click", "keydown"].forEach((type) => addEventListener(type, () => (document.body.dataset.events += ` ${type}`), true)));
    assert.deepEqual(requests.filter((url) => /\.wasm|worker|catalogue/.test(url)), []);
    await choose(exercise, "Build it by clicking, TAPP, TFN");
    await isAccessible(page);
    await choose(exercise, "T+, TVAR, TINT, TINT");
    await shows(exercise.locator(".rb-feedback"), "right a correct derivation of 6 lines");
    assert.deepEqual((await page.locator("body").getAttribute("data-events"))?.match(/click|keydown/g), Array(7).fill("click"));
    await page.locator(".rb-score", { hasText: "1/4" }).waitFor({ state: "attached" });
    await isAccessible(page);
  }));

test("a turn of a loop is built by touch on a phone, after a wrong guess that a hint leads back to", () =>
  visit(chapter, async (page) => {
    const exercise = page.locator("#example-loop");
    await choose(exercise, "Build it by clicking, seq", "tap");
    await shows(said(exercise), "no seq needs while x = 0 do x := 1 to have the form c0; c1");
    await isAccessible(page);
    await choose(exercise, "whff, equ, ide, num", "tap");
    await shows(said(exercise), "but then equ needs ⟦0 = 0⟧ = false, which is false");
    await choose(exercise, "Hint", "tap");
    await shows(said(exercise), /whff led nowhere.*Undo 3 times/);
    await isAccessible(page);
    await choose(exercise, "Undo, Undo, Undo, Hint", "tap");
    await shows(said(exercise), "try whtt");
    await choose(exercise, "whtt, equ, ide, num, assign, num", "tap");
    await shows(aim(exercise), "while x = 0 do x := 1, {x ↦ 1}");
    await choose(exercise, "Show the rules", "tap");
    await isAccessible(page);
    await choose(exercise, "Show the rules, whff, Finish this routine branch", "tap");
    await shows(exercise.locator(".rb-feedback"), "right a correct derivation of 10 lines");
  }, PHONE));

test("the keyboard alone picks goals and rules, undoes, and never turns the page", () =>
  visit(chapter, async (page) => {
    const exercise = page.locator("#example-typing");
    const keys = async (/** @type {string} */ names) => {
      for (const name of names.split(" ")) await page.keyboard.press(name);
      await settled(exercise);
    };
    await exercise.getByRole("button", { name: "Build it by clicking" }).focus();
    await keys("Enter");
    await keys("t a Enter");
    await shows(aim(exercise), "fn x:int");
    await keys("Control+z");
    await shows(aim(exercise), ") 2");
    await keys("t a ArrowRight ArrowLeft Enter");
    // The rules are one stop, and then come three buttons, the derivation's box, its rule's link and its first goal.
    await keys("Tab Tab Tab Tab Tab Tab Tab Enter");
    await shows(aim(exercise), /^∅ ⊢ 2 :/);
    await keys("t i n Enter");
    await shows(aim(exercise), /fn x:int ⇒ x \+ 1 : int → T/);
    assert.equal(page.url(), chapter);
  }, DESK));

test("the builder takes up a typed text, writes its own, and survives a reload", () =>
  visit(chapter, async (page, requests) => {
    const exercise = page.locator("#example-loop");
    const box = exercise.getByRole("textbox");
    await box.fill("<while x = 0 do x := 1, s> -> ? (whtt)\n  <x = 0, s> -> true (leq)");
    await choose(exercise, "Build it by clicking");
    await shows(said(exercise), /in line 2, leq /);
    await choose(exercise, "equ, Goals");
    await isAccessible(page);
    await choose(exercise, "ide");
    requests.length = 0;
    await page.reload();
    assert.match(await box.inputValue(), /^ {4}⟨x, \{\}⟩ → 0 {2}\(ide\)$/m);
    assert.deepEqual(requests.filter((url) => /\.wasm/.test(url)), []);
    await choose(exercise, "Go on building");
    assert.equal(await exercise.locator(".rb-draft .rb-goals li").count(), 4);
    await press(exercise, "Type it instead");
    await press(exercise, "Check");
    await shows(exercise.locator(".rb-feedback"), "right so far");
  }));

test("a goal-oriented derivation is built, or typed and blamed at its false line", () =>
  visit(chapter, async (page) => {
    const exercise = page.locator("#example-goals");
    await exercise.getByRole("textbox").fill("<x := 2, s> -> s'\n<- <2, s> -> m (assign)\n<-[m = 3] [] (num)");
    await press(exercise, "Check");
    await shows(exercise.locator(".rb-feedback"), "wrong the rules give m = 2, but m = 3 is written");
    assert.equal(await exercise.locator(".rb-editor .rb-wrong").textContent(), "m = 3");
    await isAccessible(page);
    await choose(exercise, "Build it by clicking, num");
    await shows(exercise.locator(".rb-feedback"), "right a correct goal-oriented derivation of 2 steps");
  }));

test("an example hides its derivation while the reader builds it, in the dark too", () =>
  visit(chapter, async (page) => {
    const example = page.locator("#example-shown");
    await choose(example, "Build it yourself, lazy");
    assert.equal(await example.locator(".rb-answer").isVisible(), false);
    await shows(example.locator(".rb-draft"), "t′[1/x′] → c");
    await choose(example, "Text");
    await isAccessible(page);
    await example.getByLabel("The derivation as text").fill("(\\x. x) 1 -> ? (lazy)\n  \\x. x -> ? (abs)");
    await choose(example, "Build from this text");
    await shows(aim(example), "1 → c");
    await press(example, "Close the builder");
    assert.equal(await example.locator(".rb-answer").isVisible(), true);
  }, { colorScheme: "dark" }));

test("the playground builds in languages of the gallery, and asks which way a rule is meant", async () => {
  await visit(playground(site, { language: "system-f", command: "type", program: "(ΛX. λx:X. x) [Bool] true" }), async (page) => {
    const main = page.locator("main");
    await choose(main, "Build the derivation, T-App, T-TApp, T-TAbs, T-Abs");
    await isAccessible(page);
    await choose(main, "T-Var, T-True");
    await shows(said(main), "complete");
    await shows(main.locator(".rb-draft .rb-conclusion").first(), /true : Bool$/);
  });
  await visit(playground(site, { language: "any-item", command: "derive", program: "[1, 2]" }), async (page) => {
    const main = page.locator("main");
    await choose(main, "Build the derivation, pick");
    await shows(said(main), "pick fits in several ways");
    await isAccessible(page);
    await main.locator(".rb-ways button").last().click();
    await shows(said(main), "complete");
    await shows(main.locator(".rb-draft .rb-conclusion").first(), /⇓ 2$/);
  });
});

test("saved choices that are damaged or hostile stay text, and the builder can start again", () =>
  visit(chapter, async (page) => {
    const exercise = page.locator("#example-shown");
    await choose(exercise, "Build it yourself, lazy");
    for (const choices of ['[{"rule": "<img src=x onerror=alert(1)>"}]', "[7]", "{"]) {
      await page.evaluate((own) => {
        const key = Object.keys(localStorage).find((name) => name.includes("#builder:")) ?? "";
        localStorage.setItem(key, JSON.stringify({ ...JSON.parse(localStorage.getItem(key) ?? ""), choices: own }));
      }, choices);
      await page.reload();
      await exercise.locator(".rb-offer button").click();
      await choose(exercise, "Start again, lazy");
      await shows(aim(exercise), /^λx. x →/);
    }
  }, DESK));

test("the text box numbers its lines, keeps their indentation, and lets Tab out", () =>
  visit(chapter, async (page) => {
    const box = page.locator("#example-loop").getByRole("textbox");
    await box.focus();
    for (const key of "a Enter Tab b Enter c Enter Tab d Enter Shift+Tab Shift+Tab e Enter".split(" ")) await page.keyboard.press(key);
    assert.equal(await box.inputValue(), "a\n  b\n  c\n    d\ne\n");
    assert.equal(await page.locator("#example-loop .rb-numbered .rb-row").count(), 6);
    await isAccessible(page);
    for (const key of ["Escape", "Tab"]) await page.keyboard.press(key);
    assert.equal(await page.locator(":focus").textContent(), "Check");
    assert.equal(await page.locator("#example-checked pre.rb-numbered .rb-row").count(), 4);
  }));
