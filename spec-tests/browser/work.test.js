// Nothing that a reader types is lost: not to a reload, a second tab, or storage that fails.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { cleanUp, DESK, hostFixture, isAccessible, PHONE, press, shows, visit } from "./support.js";

/** @typedef {import("./support.js").Page} Page */

after(cleanUp);
const site = await hostFixture();
const chapter = `${site}examples.html`;
const KEY = "rulebook-work/1/courses/semantics/ examples#";
const HOSTILE = "</textarea></script><img src=x onerror=alert(1)>";

const doubled = (/** @type {Page} */ page) => page.locator("#example-doubled");
const rules = (/** @type {Page} */ page) => page.locator(".rb-definition").nth(1);
const answer = (/** @type {Page} */ page) => page.locator("#example-principal").getByRole("textbox");
const notices = (/** @type {Page} */ page) => page.getByRole("complementary", { name: "Notices" });
const stored = (/** @type {Page} */ page) => page.evaluate(() => Object.keys(localStorage).filter((key) => key.startsWith("rulebook")));

/**
 * @param {Page} page
 * @param {string} program
 */
async function editExample(page, program) {
  await press(doubled(page), "Edit");
  await doubled(page).getByLabel("The program").fill(program);
}

/** Makes `twice` triple. @param {Page} page */
async function editRule(page) {
  await rules(page).locator(".rb-source summary").click();
  const box = rules(page).getByRole("textbox");
  await box.fill((await box.inputValue()).replace("e + e", "e + e + e"));
  await press(rules(page), "Apply");
  await shows(rules(page), "You have changed");
}

/** @param {Page} page */
async function solve(page) {
  await answer(page).fill("α -> β -> α");
  await press(page.locator("#example-principal"), "Check");
  // A phone keeps the contents folded away.
  await page.locator(".rb-score", { hasText: "1/2" }).waitFor({ state: "attached" });
}

/**
 * @param {Page} page
 * @param {import("playwright-core").Locator} within
 */
async function save(page, within) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(within, "Save to a file")]);
  return readFileSync(await download.path(), "utf8");
}

/**
 * @param {Page} page
 * @param {string} text
 */
async function load(page, text) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, "Load a file")]);
  await chooser.setFiles({ name: "work.json", mimeType: "application/json", buffer: Buffer.from(text) });
}

const fileOf = (/** @type {unknown} */ pieces) => JSON.stringify({ format: "rulebook-work", version: 1, pieces });

test("an answer, an example and a rule survive a turn of the page and a reload, and each can be reset", () =>
  visit(chapter, async (page) => {
    await solve(page);
    await editExample(page, "twice 100");
    await editRule(page);
    await page.locator("main h1").click();
    await page.keyboard.press("ArrowRight");
    await page.waitForURL(/exercises/);
    await page.getByRole("img", { name: "1 of 2 problems solved", includeHidden: true }).waitFor({ state: "attached" });
    assert.equal(await notices(page).textContent(), "");
    await page.goBack();
    await page.reload();

    assert.equal(await answer(page).inputValue(), "α -> β -> α");
    assert.equal(await doubled(page).getByLabel("The program").inputValue(), "twice 100");
    await shows(doubled(page).locator(".rb-results"), "300");
    await shows(rules(page).locator(".rb-rule.rb-edited"), "e + e + e");
    assert.equal(await page.locator(".rb-rule.rb-edited").count(), 1);
    await isAccessible(page);

    await press(rules(page), "Reset");
    await shows(doubled(page).locator(".rb-results"), "200");
    await press(doubled(page), "Reset");
    await shows(doubled(page).locator(".rb-results"), "42");
    await answer(page).fill("");
    await page.reload();
    await doubled(page).getByRole("button", { name: "Edit" }).waitFor();
    assert.equal(await page.locator(".rb-edited, .rb-score").count(), 0);
    assert.deepEqual(await stored(page), [`${KEY}problems:all`]);
  }));

test("answers and rules that are not applied come back without the engine", () =>
  visit(chapter, async (page, requests) => {
    await solve(page);
    await rules(page).locator(".rb-source summary").click();
    await rules(page).getByRole("textbox").fill("half a ru");
    requests.length = 0;
    await page.reload();
    await shows(page.locator("#example-principal .rb-feedback"), "right");
    assert.equal(await rules(page).getByRole("textbox").inputValue(), "half a ru");
    assert.equal(await page.locator(".rb-edited").count(), 0);
    assert.deepEqual(requests.filter((url) => /\.wasm|worker|catalogue/.test(url)), []);
  }, DESK));

test("the site's top shares its work with the first chapter", () =>
  visit(`${site}index.html`, async (page) => {
    await answer(page).fill("int");
    await page.goto(chapter);
    assert.equal(await answer(page).inputValue(), "int");
  }, DESK));

test("two tabs show each other's work, and erase none", () =>
  visit(chapter, async (first) => {
    const second = await first.context().newPage();
    await second.goto(chapter);
    await editExample(first, "twice 5");
    await editRule(second);
    await answer(second).fill("int");
    await shows(doubled(second).locator(".rb-results"), "15");
    await doubled(second).getByLabel("The program").fill("twice 6");
    await second.close();
    await shows(doubled(first).locator(".rb-results"), "18");
    await first.reload();
    await shows(doubled(first).locator(".rb-results"), "18");
    assert.equal(await answer(first).inputValue(), "int");
  }, DESK));

test("with storage blocked the page works, says so, and saves to a file", () =>
  visit(chapter, async (page) => {
    await page.addInitScript(() => Object.defineProperty(window, "localStorage", {
      get() {
        throw new DOMException("Access is denied", "SecurityError");
      },
    }));
    await page.reload();
    await editExample(page, "twice 5");
    await shows(notices(page), "blocks storage");
    await press(doubled(page), "Run");
    await shows(doubled(page).locator(".rb-results"), "10");
    await isAccessible(page);
    assert.deepEqual(JSON.parse(await save(page, notices(page))).pieces, { "examples#example:doubled": { program: "twice 5" } });
  }));

test("full storage gives a notice, and takes the work once it has room", () =>
  visit(chapter, async (page) => {
    await page.evaluate(() => {
      for (let size = 1 << 22, count = 0; size >= 1; ) {
        try {
          localStorage.setItem(`filler ${(count += 1)}`, "x".repeat(size));
        } catch {
          size >>= 1;
        }
      }
    });
    await editExample(page, "twice 5");
    await shows(notices(page), "storage is full");
    await page.evaluate(() => localStorage.removeItem("filler 1"));
    await answer(page).fill("int");
    assert.equal(await notices(page).textContent(), "");
    await page.reload();
    assert.equal(await doubled(page).getByLabel("The program").inputValue(), "twice 5");
  }, DESK));

test("damaged work is left out with a notice, and the rest is kept", () =>
  visit(chapter, async (page) => {
    await solve(page);
    await editRule(page);
    const ruleKey = (await stored(page)).find((key) => key.includes("#rules:")) ?? assert.fail("the rule is not stored");
    const later = "rulebook-work/2/courses/semantics/ examples#example:doubled";
    const damage = { [`${KEY}example:doubled`]: '{"program": "tw', [`${KEY}example:trace`]: '{"program": 7}', [ruleKey]: "null", [later]: "?" };
    await page.evaluate((texts) => Object.assign(localStorage, texts) && undefined, damage);
    await page.reload();
    await shows(notices(page), "damaged");
    await isAccessible(page);
    assert.equal(await answer(page).inputValue(), "α -> β -> α");
    await press(doubled(page), "Run");
    await shows(doubled(page).locator(".rb-answer:not([aria-busy]) .rb-results"), "42");
    await press(page, "Discard it");
    assert.deepEqual((await stored(page)).sort(), [`${KEY}answer:principal`, `${KEY}problems:all`, later]);
  }));

test("a file carries the work to another browser, and replaces nothing unasked", () =>
  visit(chapter, async (page) => {
    await solve(page);
    await editExample(page, "twice 100");
    await editRule(page);
    await press(page, "Your work");
    await shows(page.getByRole("dialog"), "1 answered problem, 1 edited example, 1 edited definition");
    const file = await save(page, page.getByRole("dialog"));
    await press(page, "Erase");
    await press(page, "Erase it all");
    await shows(doubled(page).locator(".rb-results"), "42");
    assert.deepEqual(await stored(page), []);

    await visit(chapter, async (other) => {
      await editExample(other, "twice 1");
      await press(other, "Your work");
      await load(other, file);
      await shows(other.getByRole("dialog"), "Loaded 2 new pieces of work. In 1 place");
      await shows(doubled(other).locator(".rb-results"), /value3(?!\d)/);
      await isAccessible(other);
      await press(other, "Take the file's");
      await shows(doubled(other).locator(".rb-results"), "300");
      await other.locator(".rb-score", { hasText: "1/2" }).waitFor({ state: "attached" });
    }, PHONE);
  }, DESK));

test("a file's text stays text, and a file that is not ours changes nothing", () =>
  visit(chapter, async (page) => {
    await editRule(page);
    const [ruleKey] = await stored(page);
    await press(rules(page), "Reset");
    await press(page, "Your work");
    for (const [text, complaint] of [
      [HOSTILE, "not a file of saved work"],
      ["[]", "not a file of saved work"],
      ['{"format": "rulebook-work", "version": 2}', "in format 2"],
      [JSON.stringify({ format: "rulebook-work", version: HOSTILE, pieces: {} }), "damaged"],
      [fileOf({ "examples#example:doubled": { program: "1" }, other: { program: [] } }), "damaged"],
    ]) {
      await load(page, text);
      await shows(page.getByRole("dialog"), complaint);
      assert.deepEqual(await stored(page), []);
    }
    await load(page, fileOf({
      "examples#example:doubled": { program: HOSTILE },
      "examples#example:trace": { "1 store": HOSTILE },
      "examples#answer:principal": { 1: HOSTILE, "1 right": HOSTILE, solved: HOSTILE },
      [ruleKey.split(" ")[1]]: { typed: HOSTILE, applied: HOSTILE },
      "hostile#problems:all": { names: HOSTILE },
      [HOSTILE]: { solved: HOSTILE },
      ["__proto__"]: { ["__proto__"]: HOSTILE },
    }));
    await shows(page.getByRole("dialog"), "Loaded 6 new pieces");
    await press(page.getByRole("dialog"), "Close");
    for (const reload of [false, true]) {
      if (reload) await page.reload();
      await shows(rules(page).locator(".rb-fault"), "onerror");
      assert.equal(await answer(page).inputValue(), HOSTILE);
      assert.equal(await page.locator("img, main script").count(), 0);
    }
    await press(page, "Restore the book's");
    await press(doubled(page), "Reset");
    await shows(doubled(page).locator(".rb-results"), "42");
  }));

// Readers have such files, so a failure here is mended in the code and never in the file.
test("a file of version 1 loads, with each kind of work in its place", () =>
  visit(chapter, async (page) => {
    await press(page, "Your work");
    await load(page, readFileSync(new URL("saved-work-1.json", import.meta.url), "utf8"));
    await shows(page.getByRole("dialog"), "Loaded 5 new pieces");
    await press(page.getByRole("dialog"), "Close");
    await shows(rules(page), "You have changed");
    await shows(doubled(page).locator(".rb-results"), "300");
    assert.equal(await page.locator("#example-trace").getByLabel("store").first().inputValue(), "l=9");
    assert.equal(await answer(page).inputValue(), "a -> b -> a");
    await press(page.locator("#example-derivation"), "Go on building");
    await shows(page.locator("#example-derivation .rb-goals li").last(), /↖\*.*□/);
  }, DESK));
