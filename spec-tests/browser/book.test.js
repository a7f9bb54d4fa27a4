// What holds of every page of the real book, on a plain file server under a sub-path.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { askAll, bookRequests, CHAPTERS, cleanUp, DESK, faultsOf, host, htmlOf, PHONE, playground, press, serve, shows, SITE, visit } from "./support.js";

after(cleanUp);
const site = await host(SITE);

/** @param {import("./support.js").Page} page */
const unfold = (page) => page.evaluate(() => document.querySelectorAll("details").forEach((it) => (it.open = true)));

for (const [language, program, answer] of [
  ["l1", "(fn x:int => x + 1000) 234", "1234"],
  ["l2", "if 2 >= 1 then 1000 + 234 else 0", "1234"],
  ["l2ref", "let r: ref int = new 1000 in !r + 234", "1234"],
  ["imp", "x := 1000 + 234", "x ↦ 1234"],
  ["hofl", "(\\x. x + 1000) 234", "1234"],
  ["hofl-eager", "(\\x. x + 1000) 234", "1234"],
  ["unify", "f(x, b) = f(zebra(b), y)", "x = zebra(b)"],
]) {
  test(`an example in ${language} is edited and run, and no engine is loaded before`, async () => {
    const start = language === "unify" ? `{"command":"unify","programs"` : `{"command":"run","language":"${language}"`;
    const isIt = (/** @type {string} */ example) => example.startsWith('"') && example.includes(start.replaceAll('"', "&quot;"));
    const found = CHAPTERS.find((chapter) => htmlOf(chapter).split('class="rb-example').slice(1).some(isIt));
    await visit(site + (found ?? assert.fail("the book has no such example")), async (page, requests) => {
      const example = page.locator(`.rb-example:not(.rb-exercise):has([data-request^='${start}'])`).first();
      await unfold(page);
      await press(example, "Edit");
      await example.getByLabel("The program").fill(program);
      assert.deepEqual(requests.filter((url) => /\.wasm|worker|catalogue/.test(url)), []);
      await press(example, "Run");
      await shows(example.locator(".rb-results"), answer);
    });
  });
}

test("every example gives the same report in WebAssembly as natively", async ({ signal }) => {
  // The searches for counterexamples take minutes in all, so those of one chapter stand for them.
  const isQuick = (/** @type {{chapter: string, request: {command: string}}} */ it) =>
    it.request.command !== "theorems" || it.chapter === "workshop/testing-theorems.html";
  const sections = bookRequests().filter(isQuick);
  assert.ok(sections.length > 100);
  // The browser's Unicode tables stand in for the crate's.
  for (const program of ["λ𝑥. 𝑥 − 1", "λnu\u0301mero. n\u00famero", "λﬁ. ﬁ x₁′ ŷ x̂", "한\u0301 \u0301 ½ \0"]) {
    const request = { command: "parse", language: "hofl", programs: [program] };
    sections.push({ chapter: "none", request });
  }
  const messages = sections.map(({ request }) => ({ request, want: { export: "json" } }));
  /** @type {string[][]} */
  const [inWasm, natively] = [[], []];
  const collect = (/** @type {string} */ at, /** @type {string[]} */ reports) =>
    visit(`${at}playground.html`, async (page) => reports.push(...(await askAll(page, at, messages)).map((it) => it.content)), DESK);
  await Promise.all([collect(site, inWasm), serve(new URL("../../book", import.meta.url).pathname, signal).then((at) => collect(at, natively))]);
  sections.forEach((section, index) => {
    assert.equal(JSON.parse(inWasm[index]).command, section.request.command);
    assert.deepEqual({ section, report: JSON.parse(inWasm[index]) }, { section, report: JSON.parse(natively[index]) });
  });
});

test("the engine is at most 1,250 kB gzipped", () => {
  const size = gzipSync(readFileSync(join(SITE, "site/engine.wasm"))).length;
  assert.ok(size <= 1_250_000, `${size} bytes`);
});

/**
 * Neither the page nor mdbook's frame inside it scrolls sideways.
 * @param {import("./support.js").Page} page
 */
async function fitsItsWidth(page) {
  const excess = await page.evaluate(() => [...document.querySelectorAll("html, body, .content")].map((box) => box.scrollWidth - box.clientWidth));
  assert.deepEqual(excess, [0, 0, 0], page.url());
}

test("with no JavaScript every rule, example and solution can be read, and fits a phone", () =>
  visit(site + CHAPTERS[0], async (page) => {
    for (const chapter of CHAPTERS) {
      await page.goto(site + chapter);
      await unfold(page);
      const parts = await page.evaluate(() =>
        [...document.querySelectorAll(".rb-rule, .rb-program, .rb-answer, .rb-long, .rb-node, .rb-trace tbody")].map((part) => part.checkVisibility()),
      );
      assert.ok(parts.length >= htmlOf(chapter).split('class="rb-answer"').length - 1 && !parts.includes(false), chapter);
      await fitsItsWidth(page);
    }
  }, { ...PHONE, javaScriptEnabled: false }));

/** @type {[string, import("playwright-core").BrowserContextOptions][]} */
const LOOKS = [["light, on a phone", PHONE], ["dark, on a desk", { ...DESK, colorScheme: "dark" }]];
for (const [look, options] of LOOKS) {
  test(`${look}: no page scrolls sideways or has a fault of layout, and axe-core finds nothing serious`, () =>
    visit(site + CHAPTERS[0], async (page) => {
      const busy = playground(site, { language: "imp", command: "derive", "beside-command": "denote", program: "x := 1 + 2" });
      const faults = [];
      for (const address of [busy, ...CHAPTERS.map((chapter) => site + chapter)]) {
        await page.goto(address);
        if (address === busy) await page.locator(".rb-pane:nth-child(2) .rb-question:not([aria-busy]) .rb-report").waitFor();
        await unfold(page);
        await fitsItsWidth(page);
        faults.push(...(await faultsOf(page)).map((fault) => `${address}: ${fault}`));
      }
      assert.deepEqual(faults, []);
    }, options));
}

test("the print page is dark on light, with its solutions open and no controls", () =>
  visit(`${site}index.html`, async (page) => {
    await page.addInitScript(() => (window.print = () => undefined));
    await page.goto(`${site}print.html`);
    await page.emulateMedia({ media: "print" });
    const printed = await page.evaluate(() => {
      dispatchEvent(new Event("beforeprint"));
      const visible = (/** @type {string} */ selector) => [...new Set([...document.querySelectorAll(selector)].map((it) => it.checkVisibility()))];
      return { answers: visible(".rb-answer, .rb-trace tbody, .rb-node"), controls: visible(".rb-tools, .rb-attempt"), ink: getComputedStyle(document.body).color };
    });
    assert.deepEqual(printed, { answers: [true], controls: [false], ink: "rgb(0, 0, 0)" });
  }, { ...DESK, colorScheme: "dark" }));
