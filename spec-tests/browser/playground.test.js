// The playground of the real book, on a plain file server.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";
import { cleanUp, DESK, host, isAccessible, playground, press, shows, SITE, visit } from "./support.js";

after(cleanUp);
const site = await host(SITE);
const HOSTILE = "</script><img src=x onerror=alert(1)>";

/** @param {import("./support.js").Page} page */
const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());

test("a broken rule gives a counterexample, and a shared link holds the rule", () =>
  visit(playground(site, { language: "l1", command: "type", program: "if true then 1 else false" }), async (page) => {
    await shows(page.locator(".rb-pane .rb-fault"), "TIF");
    const block = page.locator("details.rb-source", { hasText: /TIF\b/ }).first();
    await block.locator("summary").click();
    const text = await block.getByRole("textbox").inputValue();
    await block.getByRole("textbox").fill(text.replace("e3 : T", "e3 : T'"));
    await press(page, "Test the theorems");
    await shows(page.locator(".rb-pane .rb-theorems li:has(.rb-counterexample)"), /preservation.*refuted.*if/);
    await press(page, "Copy link");
    await shows(page.getByRole("status"), "The link is copied");
    const link = await clipboard(page);
    assert.match(link, /#v=1&.*&edits=/);
    await visit(link, async (reopened) => {
      await shows(reopened.locator(".rb-pane .rb-results"), "int");
      assert.equal(await reopened.getByLabel("The program").inputValue(), "if true then 1 else false");
      await press(reopened, "Restore the book's rules");
      await shows(reopened.locator(".rb-pane .rb-fault"), "TIF");
    }, DESK);
  }));

test("the playground is a click from any page, and opens with a result in a student's words", () =>
  visit(`${site}pisa/imp.html`, async (page) => {
    await page.locator("#mdbook-menu-bar").getByRole("link", { name: "Playground" }).click();
    await page.locator(".rb-pane .rb-report[data-status=ok] .rb-trace").waitFor();
    await isAccessible(page);
    const groupOf = (/** @type {string} */ name) => page.locator(`[name=language] optgroup:has([value=${name}])`).getAttribute("label");
    assert.match(`${await groupOf("l2")} / ${await groupOf("hofl")} / ${await groupOf("l1-any-order")}`, /^UFRGS.* \/ Pisa.* \/ Break a rule$/);
    const named = await page.locator("form label:has([name])").evaluateAll((labels) =>
      labels.filter((label) => label.firstChild?.textContent === label.querySelector("[name]")?.getAttribute("name")).length);
    assert.equal(named, 0);
    await page.getByLabel("Question").first().selectOption({ label: "Find its type" });
    await shows(page.locator(".rb-pane .rb-results"), /^type/);
    for (const summary of await page.locator("form summary").all()) await summary.click();
    await isAccessible(page);
  }));

test("another language brings an example of its own, and leaves the reader's program alone", () =>
  visit(`${site}playground.html`, async (page) => {
    const [language, program] = [page.locator("[name=language]"), page.getByLabel("The program")];
    for (const name of ["l2", "l2ref", "imp", "hofl", "hofl-eager", "unify"]) {
      await language.selectOption(name);
      await shows(page.locator(".rb-pane:not(:has([aria-busy]))"), await language.locator(":checked").innerText());
      assert.equal(await page.locator(".rb-pane .rb-report").getAttribute("data-status"), "ok", name);
    }
    await program.fill("1000 + 234");
    await language.selectOption("l1");
    await page.locator("[name=command]").selectOption("run");
    await shows(page.locator(".rb-pane .rb-results"), "1234");
  }, DESK));

test("each tab keeps what was typed in it, run or not, and a new visit finds the latest", () =>
  visit(playground(site, { language: "l1", command: "type", program: "if true then 1 else false" }), async (page) => {
    await shows(page.locator(".rb-pane .rb-fault"), "TIF");
    const block = page.locator("details.rb-source", { hasText: /TIF\b/ }).first();
    await block.locator("summary").click();
    await block.getByRole("textbox").fill((await block.getByRole("textbox").inputValue()).replace("e3 : T", "e3 : T'"));
    await page.getByLabel("The program").fill("if true then 2 else false");
    await page.reload();
    await shows(page.locator(".rb-pane .rb-results"), "int");
    await block.getByText("changed").first().waitFor();
    await page.waitForURL(/then\+2.*edits=/);

    const other = await page.context().newPage();
    await other.goto(`${site}playground.html`);
    await shows(other.locator(".rb-pane .rb-results"), "int");
    await press(other, "Restore the book's rules");
    await shows(other.locator(".rb-pane .rb-fault"), "TIF");
    await other.getByLabel("The program").fill("true");
    await page.reload();
    await shows(page.locator(".rb-pane .rb-results"), "int");
    assert.equal(await page.getByLabel("The program").inputValue(), "if true then 2 else false");
  }, DESK));

test("lazy stands beside eager", () =>
  visit(`${site}playground.html`, async (page) => {
    await page.getByRole("link", { name: "lazy beside eager" }).click();
    await page.locator(".rb-pane:nth-child(1) .rb-report[data-status=ok]").waitFor();
    await page.locator(".rb-pane:nth-child(2) .rb-report[data-status=diverges]").waitFor();
  }));

test("the slider finds the approximant at which the denotation meets the run", () =>
  visit(`${site}playground.html`, async (page) => {
    await page.getByRole("link", { name: "operational beside denotational" }).click();
    await shows(page.locator(".rb-pane").first(), "y ↦ 6");
    await page.locator(".rb-pane:nth-child(2) .rb-report[data-status=bottom]").waitFor();
    await page.getByRole("slider").fill("4");
    await shows(page.locator(".rb-pane:nth-child(2) .rb-report[data-status=ok]"), "y ↦ 6");
    await page.getByRole("slider").fill("3");
    await page.locator(".rb-pane:nth-child(2) .rb-report[data-status=bottom]").waitFor();
  }));

test("each of the other starting points has an answer", () =>
  visit(`${site}playground.html`, async (page) => {
    for (const [name, part] of [["small steps", ".rb-trace"], ["a typing derivation", ".rb-derivation"], ["a unification", ".rb-goals"]]) {
      await page.getByRole("main").getByRole("link", { name, exact: true }).click();
      await page.locator(`.rb-pane .rb-report[data-status=ok] ${part}`).waitFor();
    }
  }));

test("an answer is copied as LaTeX", () =>
  visit(playground(site, { language: "imp", command: "derive", program: "x := 1" }), async (page) => {
    await press(page, "Copy as LaTeX");
    await shows(page.getByRole("status"), "The LaTeX is copied");
    assert.match(await clipboard(page), /\\begin\{prooftree\}[^]*assign/);
  }));

test("text from a shared link stays text", async () => {
  const edits = deflateSync(JSON.stringify([{ kind: "rules", language: "l1", extends: "common", text: HOSTILE }])).toString("base64url");
  const base = { language: "l2", command: "run", program: "1" };
  for (const key of ["v", "language", "command", "program", "store", "fuel", "edits"]) {
    const fields = key === "edits" ? { ...base, language: "l1", edits } : { ...base, [key]: HOSTILE };
    await visit(playground(site, fields), async (page) => {
      await shows(page.locator(".rb-playground-page :is(.rb-caution, .rb-fault)"), key === "fuel" ? "whole number" : /onerror|script/);
      assert.equal(await page.locator("img, main script").count(), 0);
    });
  }
});

test("a link that was cut short says so", () =>
  visit(playground(site, { language: "l1", command: "run", program: "1", edits: "eJyLrlbKzs" }), (page) =>
    shows(page.getByRole("status"), "damaged"),
  ));

test("a term nested 10,000 deep does not crash the worker", () =>
  visit(playground(site, { language: "l1", command: "parse", program: "0" }), async (page) => {
    const depth = 10_000;
    await page.getByLabel("The program").fill(`${"(1 + ".repeat(depth)}0${")".repeat(depth)}`);
    for (const language of ["l1", "hofl"]) {
      await page.locator("[name=language]").selectOption(language);
      for (const [command, answer] of [["run", "value10000"], ["type", "typeint"], ["parse", "term1 + (1 + "]]) {
        await page.locator("[name=command]").selectOption(command);
        const title = await page.locator("[name=language] :checked, [name=command] :checked").allInnerTexts();
        await shows(page.locator(".rb-pane:not(:has([aria-busy]))"), title.join(" · "));
        await shows(page.locator(".rb-pane .rb-results"), answer);
      }
    }
  }));
