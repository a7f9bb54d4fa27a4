// What a reader does with the questions of an exercise.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { askAll, cleanUp, FIXTURE, host, hostFixture, isAccessible, PHONE, press, serve, shows, SITE, visit } from "./support.js";

after(cleanUp);
const chapter = `${await serve(FIXTURE)}exercises.html`;

/**
 * @param {import("./support.js").Page} page
 * @param {string} kind
 */
const task = (page, kind) => page.locator(`.rb-task[data-kind="${kind}"]`).first();

/**
 * Types an answer, presses Enter, and waits for these words in the mark.
 * @param {import("playwright-core").Locator} question
 * @param {string} answer
 * @param {string | RegExp} words
 */
async function answers(question, answer, words, key = "Enter") {
  await question.getByRole("textbox").fill(answer);
  await question.getByRole("textbox").press(key);
  await shows(question.locator(".rb-feedback"), words);
}

for (const [screen, options] of Object.entries({ desk: {}, phone: PHONE })) {
  test(`${screen}: each question has its own field, and Enter checks it`, () =>
    visit(chapter, async (page) => {
      await answers(task(page, "value"), "idk", /not understood.*Expected: a value/);
      await answers(task(page, "value"), "value 10", /wrong The assignment comes first/);
      await answers(task(page, "store"), "20", /unfinished.*now give the store/);
      await answers(task(page, "store"), "l = 2", /^right/);
      await answers(task(page, "trace"), "-> 3 + 3 [OP1, OP+]\n-> 7 [OP+]", /^wrong/, "Control+Enter");
      assert.equal(await task(page, "trace").locator(".rb-editor .rb-wrong").textContent(), "-> 7 [OP+]");
      assert.equal(await page.locator("#example-counter .rb-answer").first().isVisible(), false);
    }, options));

  test(`${screen}: a choice is made by a button`, () =>
    visit(chapter, async (page) => {
      await press(task(page, "outcome"), "It gets stuck");
      await shows(task(page, "outcome").locator(".rb-feedback"), /^wrong/);
      await press(task(page, "outcome"), "It ends normally");
      await shows(task(page, "outcome").locator(".rb-feedback"), /^right/);
      assert.deepEqual(await task(page, "outcome").locator("[aria-pressed=true]").allTextContents(), ["It ends normally"]);
      await press(task(page, "choice"), "!l * 10");
      await shows(task(page, "choice").locator(".rb-feedback"), "SEQ2 steps only");
    }, options));
}

test("a mark goes when the answer or the program changes, and an edited program is marked as it stands", () =>
  visit(chapter, async (page) => {
    const [exercise, value] = [page.locator("#example-counter"), task(page, "value")];
    await answers(value, "20", /^right/);
    await value.getByRole("textbox").press("0");
    assert.equal(await value.locator(".rb-feedback").textContent(), "");
    await answers(value, "20", /^right/);
    await press(exercise, "Edit");
    await exercise.getByLabel("The program").fill("!l * 3");
    assert.equal(await value.locator(".rb-feedback").textContent(), "");
    assert.equal(await task(page, "choice").isVisible(), false);
    await answers(value, "10", /wrong the program ends with another value/);
    await answers(value, "3", /^right/);
    await press(exercise, "Reset");
    assert.equal(await value.locator(".rb-feedback").textContent(), "");
    assert.equal(await task(page, "choice").isVisible(), true);
  }));

test("only a button that says so shows the solution", () =>
  visit(chapter, async (page) => {
    const exercise = page.locator("#example-trace");
    assert.equal(await exercise.getByRole("button", { name: "Run", exact: true }).count(), 0);
    await press(exercise, "Run and show the solution");
    await shows(exercise.locator(".rb-key"), "How many steps does it take? 2");
  }));

for (const engine of ["server", "wasm"]) {
  test(`${engine}: Another one gives a new problem, which takes its own solution as right`, async () =>
    visit(engine === "server" ? chapter : `${await hostFixture()}exercises.html`, async (page) => {
      const practice = page.locator("#example-trace + .rb-practice");
      await press(practice, "Another one");
      const first = await practice.locator(".rb-exercise > .rb-program").textContent();
      assert.equal(await practice.locator(".rb-answer").isVisible(), false);
      const [{ content }] = await askAll(page, new URL(".", page.url()).href, [
        { request: { command: "steps", language: "l1", programs: [first] }, want: { export: "json" } },
      ]);
      const steps = /** @type {{term: string, rules: string[]}[]} */ (JSON.parse(content).steps);
      const trace = steps.map(({ term, rules }) => `-> ${term}  [${rules}]`).join("\n");
      await answers(practice.locator(".rb-task"), trace, /^right/, "Control+Enter");
      await press(practice, "Another one");
      await practice.locator(".rb-feedback:empty").waitFor({ state: "attached" });
      assert.equal(await practice.locator(".rb-exercise").count(), 1);
    }));
}

test("a proof is checked in its field, which starts from the skeleton of its cases", async () =>
  visit(`${await host(SITE)}workshop/proving.html`, async (page) => {
    const question = page.locator('#example-prove-successor .rb-task[data-kind="proof"]');
    const skeleton = await question.getByRole("textbox").inputValue();
    const first = skeleton.replace("?", "so Z + S m = S m  by zero");
    const last = (/** @type {string} */ fact) => first.replace("?", `have ${fact}  by the induction hypothesis\n    so S n1 + S m = S (S k1)  by succ`);
    await answers(question, first, /^unfinished.*succ/, "Control+Enter");
    await answers(question, last("n1 + S m = k1"), /^wrong/, "Control+Enter");
    assert.equal(await question.locator(".rb-editor .rb-wrong").textContent(), "have n1 + S m = k1  by the induction hypothesis");
    await isAccessible(page);
    await answers(question, last("n1 + S m = S k1"), /^right/, "Control+Enter");
  }));
