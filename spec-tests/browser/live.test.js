// What a reader does with an example, an exercise and a rule: on the static site, and under `rulebook serve`.

import assert from "node:assert/strict";
import { appendFileSync, cpSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { cleanUp, DESK, FIXTURE, hostFixture, isAccessible, PHONE, press, scratch, serve, shows, visit } from "./support.js";

after(cleanUp);
const sites = { wasm: await hostFixture(), server: await serve(FIXTURE) };

for (const [engine, site] of Object.entries(sites)) {
  const chapter = `${site}examples.html`;

  test(`${engine}: an error is underlined in the text, and Reset brings the example back`, () =>
    visit(chapter, async (page) => {
      const example = page.locator("#example-doubled");
      await press(example, "Edit");
      await example.getByRole("textbox").fill("(* 𝒜 *) 1 +\n(* 𝒜 *) twice true");
      await page.keyboard.press("Control+Enter");
      await shows(example.locator(".rb-fault"), "TTWICE");
      assert.equal(await example.locator(".rb-editor .rb-wrong").textContent(), "true");
      await press(example, "Reset");
      assert.equal(await example.locator(".rb-program").textContent(), "twice 21");
      await shows(example.locator(".rb-results"), "42");
    }));

  test(`${engine}: an endless program is stopped, and the next one runs`, () =>
    visit(`${site}playground.html`, async (page) => {
      await page.locator("[name=language]").selectOption("imp");
      await page.locator("[name=command]").selectOption("run");
      await page.getByText("More options").click();
      await page.getByLabel("Most work to do").fill("none");
      // More runs than the server has threads, so that one which went on would hold up the last.
      for (let turn = 0; turn < 3; turn += 1) {
        await page.getByLabel("The program").fill("while true do x := x + 1");
        await press(page, "Run");
        await press(page, "Stop");
        await shows(page.locator(".rb-pane"), "Stopped.");
      }
      await page.getByLabel("The program").fill("x := 6 * 7");
      await press(page, "Run");
      await page.locator(".rb-pane", { hasText: "x ↦ 42" }).waitFor({ timeout: 15_000 });
    }));

  test(`${engine}: a rule changed in the page changes the examples, and can be restored`, () =>
    visit(chapter, async (page) => {
      const block = page.locator(".rb-definition").nth(1);
      const results = page.locator("#example-doubled .rb-results");
      await block.locator(".rb-source summary").click();
      const text = await block.getByRole("textbox").inputValue();
      await block.getByRole("textbox").fill(text.replace("e + e", "e + mystery"));
      await press(block, "Apply");
      await shows(block.locator(".rb-feedback"), "mystery");
      await block.locator(".rb-editor .rb-wrong").waitFor();
      await block.getByRole("textbox").fill(text.replace("e + e", "e + e + e"));
      await press(block, "Apply");
      await shows(block.locator(".rb-typeset"), "e + e + e");
      await shows(results, "63");
      await press(page, "Restore the book's");
      await shows(results, "42");
    }));

  test(`${engine}: a wrong derivation is marked at its line, and a right one passes`, () =>
    visit(chapter, async (page) => {
      const exercise = page.locator("#example-derivation");
      const lines = ["<x := 1 + 2, {}> -> {x |-> 3}  (assign)", "  <1 + 2, {}> -> 3  (sum)", "    <1, {}> -> 1  (num)", "    <2, {}> -> 2  (num)"];
      await exercise.getByLabel("Your answer").fill(lines.join("\n").replace("(sum)", "(prod)"));
      await press(exercise, "Check");
      await shows(exercise.locator(".rb-feedback [data-status=refuted]"), "sum");
      assert.ok(lines[1].replace("sum", "prod").includes((await exercise.locator(".rb-editor .rb-wrong").textContent()) ?? "none"));
      await exercise.getByLabel("Your answer").fill(lines.join("\n"));
      await press(exercise, "Check");
      await exercise.locator(".rb-feedback .rb-report[data-status=ok]").waitFor();
      assert.equal(await exercise.locator(".rb-answer").isVisible(), false);
    }));
}

test("a type is marked by its meaning", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    const exercise = page.locator("#example-principal");
    for (const [answer, status] of [["int -> int -> int", "refuted"], ["β -> (α -> β)", "ok"]]) {
      await exercise.getByLabel("Your answer").fill(answer);
      await press(exercise, "Check");
      await exercise.locator(`.rb-feedback .rb-report[data-status=${status}]`).waitFor();
    }
  }));

test("a trace steps by button and key, with its redex, its changes and its derivation", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    const trace = page.locator("#example-trace .rb-trace");
    await press(trace, "Step through");
    await press(trace, "Next →");
    assert.equal(await trace.locator(".rb-previous .rb-redex").textContent(), "1 + 2");
    await page.keyboard.press("ArrowRight");
    assert.equal(await trace.locator(".rb-current .rb-changed").textContent(), "l ↦ 3");
    await press(trace, "Derivation");
    await shows(trace.locator(".rb-current .rb-derivation"), "ATR1");
    await page.keyboard.press("ArrowLeft");
    await shows(trace.locator(".rb-current .rb-derivation"), "OP+");
    await page.keyboard.press("End");
    await press(trace, "← Back");
    assert.equal(await trace.locator("output").textContent(), "3 of 4");
    assert.equal(await trace.locator(":scope > table > tbody:visible").count(), 2);
  }));

test("the stepper shows the rules of one step only, and keeps the outcome for the last", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    const example = page.locator("#example-trace");
    const outcomes = example.locator(".rb-results:visible");
    await press(example, "Step through");
    for (let step = 0; step < 4; step += 1) {
      assert.equal(await outcomes.count(), 0);
      await press(example, "Next →");
      assert.equal((await example.locator(".rb-previous .rb-by").innerText()).trim(), "");
    }
    assert.match(await outcomes.innerText(), /value\s*3/);
    await press(example, "← Back");
    assert.equal(await outcomes.count(), 0);
    await press(example, "All steps");
    assert.equal(await outcomes.count(), 1);
  }));

test("the stepper asks for each redex and rule before it shows them, and says why a choice is not the step", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    const trace = page.locator("#example-trace .rb-trace");
    const [reply, position] = [trace.locator(".rb-reply"), trace.locator("output")];
    const parts = trace.locator(".rb-parts mark");
    const choose = (/** @type {string} */ part) => parts.getByText(part, { exact: true }).click();
    await press(trace, "Predict");
    await parts.first().waitFor();
    assert.deepEqual(await parts.allTextContents(), ["l := 1 + 2; !l", "l := 1 + 2", "1 + 2", "!l"]);
    const hint = await trace.locator(".rb-current .rb-redex").evaluate((it) => [getComputedStyle(it).backgroundColor, getComputedStyle(it).textDecorationLine]);
    assert.deepEqual(hint, ["rgba(0, 0, 0, 0)", "none"]);
    await choose("!l");
    await shows(reply, "leaves that part as it is");
    await choose("l := 1 + 2");
    await shows(reply, "inside that part");
    await isAccessible(page);
    await choose("1 + 2");
    await press(trace, "ATR2");
    await shows(reply, "ATR2 is used, but only to pass on");
    await press(trace, "DEREF");
    await shows(reply, "does not use DEREF");
    assert.equal(await position.textContent(), "0 of 4");
    await isAccessible(page);
    await press(trace, "OP+");
    await shows(trace.locator(".rb-current"), "l := 3; !l");

    await choose("l := 3");
    await press(trace, "ATR1");
    await press(trace, "Next →");
    // `!l` has no other part to choose.
    await trace.locator(".rb-prediction:not(:has(.rb-parts))").getByRole("button", { name: "DEREF" }).press("Enter");
    await shows(reply, "2 of 3 steps at the first try");
    await press(trace, "All steps");
    assert.equal(await reply.count(), 0);
  }));

test("a flag of an example is edited with it, and goes with it to the playground", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    const example = page.locator("#example-trace");
    await press(example, "Edit");
    await example.getByLabel("store").last().fill("l=0, k=77");
    await press(example, "Run");
    await shows(example.locator(".rb-trace"), "k ↦ 77");
    await press(example, "Playground");
    await shows(page.locator(".rb-pane .rb-trace"), "k ↦ 77");
  }));

test("on a phone a wide tree becomes an outline, which folds and opens", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    const derivation = page.locator("#example-tree .rb-derivation");
    await page.locator("#example-tree .rb-derivation.rb-outline").waitFor();
    const [nodes, hidden] = [derivation.locator(".rb-node:visible"), derivation.locator(".rb-more + .rb-long")];
    const [whole, abbreviated] = [await nodes.count(), await hidden.count()];
    await press(derivation, "Show what is left out");
    assert.equal(await hidden.count(), abbreviated - 1);
    await press(derivation, "Premises");
    assert.equal(await nodes.count(), 1);
    await press(derivation, "Expand all");
    await press(derivation, "As tree");
    assert.equal(await nodes.count(), whole);
    assert.ok(await derivation.locator(".rb-scroll").evaluate((box) => box.scrollWidth > box.clientWidth));
  }, PHONE));

test("a rule's name shows the rule, which leads to it and to the examples that use it", () =>
  visit(`${sites.wasm}examples.html`, async (page) => {
    await page.locator("#example-tree").getByRole("link", { name: "TIF" }).tap();
    await shows(page.locator(".rb-card .rb-conclusion"), "if e1 then e2 else e3");
    await page.getByRole("link", { name: "Go to the rule" }).tap();
    await shows(page.locator(".rb-rule:target"), "TIF");
    await page.goBack();
    await page.locator(".rb-rule").getByRole("link", { name: "TWICE", exact: true }).tap();
    await page.locator(".rb-card").getByRole("link", { name: "1.1" }).tap();
    await shows(page.locator(".rb-example:target"), "twice 21");
  }, PHONE));

test("text from a program, a rule or a comment stays text", () =>
  visit(`${sites.wasm}hostile.html`, async (page) => {
    const stillText = async () => {
      assert.equal(await page.locator("img, main script").count(), 0);
      await shows(page.locator("#example-comment .rb-derivation"), "</script><img/src=x/onerror=alert`3`>");
      await shows(page.locator("#example-comment .rb-program"), "</script><img src=x onerror=alert(4)>");
      await shows(page.locator("#example-program .rb-excerpt"), "/script><img src=x onerror=alert(5)>");
    };
    await stillText();
    await page.evaluate(() => document.querySelectorAll(".rb-answer").forEach((answer) => answer.replaceChildren()));
    for (const example of await page.locator(".rb-example").all()) {
      await press(example, "Edit");
      await press(example, "Run");
    }
    await page.locator("#example-comment a.rb-rule-name").first().hover();
    await shows(page.locator(".rb-card"), "</script><img");
    await stillText();
    await page.locator(".rb-definition").nth(1).locator(".rb-source summary").click();
    await press(page.locator(".rb-definition").nth(1), "Playground");
    await shows(page.locator(".rb-playground-page summary"), "</script><img");
    assert.equal(await page.locator("img, main script").count(), 0);
  }));

test("a static book offers no run, and its traces still step", async () =>
  visit(`${await hostFixture(["--no-wasm"])}examples.html`, async (page) => {
    await press(page, "Step through");
    await press(page, "Next →");
    await shows(page.locator(".rb-trace .rb-current"), "l := 3");
    assert.equal(await page.getByRole("button", { name: /^(Run|Edit|Check|Derivation|Predict)$/ }).count(), 0);
  }));

test("a served page follows its chapter, and shows why a build fails", async () => {
  const book = scratch();
  cpSync(FIXTURE, book, { recursive: true });
  await visit(`${await serve(book)}examples.html`, async (page) => {
    await page.waitForResponse(/site\/build/);
    appendFileSync(join(book, "src/examples.md"), "\nA new sentence.\n");
    await shows(page.locator("main"), "A new sentence.");
    appendFileSync(join(book, "src/examples.md"), "\n[TNOTHING](rule:l1)\n");
    await shows(page.getByRole("alert"), "no rule `TNOTHING`");
  }, DESK);
});
