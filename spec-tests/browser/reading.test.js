// What a reader of the real book needs besides its examples: search, a skip link, and formulas that are well set.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { cleanUp, DESK, host, hostFixture, isAccessible, press, scratch, shows, SITE, visit } from "./support.js";

// This hides the machine's mathematical fonts from the browser.
const fonts = join(scratch(), "fonts.conf");
writeFileSync(fonts, "<fontconfig><include>/etc/fonts/fonts.conf</include><selectfont><rejectfont><glob>*Math*</glob><glob>*math*</glob></rejectfont></selectfont></fontconfig>");
process.env.FONTCONFIG_FILE = fonts;

after(cleanUp);
const site = await host(SITE);

/**
 * Pastes a query into the search bar, and gives each result.
 * @param {import("./support.js").Page} page
 * @param {string} query
 */
async function search(page, query) {
  const bar = page.locator("#mdbook-searchbar");
  if (!(await bar.isVisible())) await page.locator("#mdbook-search-toggle").click();
  await bar.fill(query);
  await shows(page.locator("#mdbook-searchresults-header"), `for '${query}'`);
  return page.locator("#mdbook-searchresults li").evaluateAll((items) =>
    items.map((item) => ({ title: item.children[0].textContent, address: item.children[0].getAttribute("href") ?? "", text: item.textContent })),
  );
}

test("search finds keywords and symbols, and ignores accents", () =>
  visit(`${site}index.html`, async (page) => {
    const cases = [["while"], ["if"], ["let"], ["β"], ["⊢"], [":="], ["λ"], ["occur-check"], ["|-", "⊢"], ["semantica", "semântica"], ["SEMÂNTICA", "semântica"], ["substitutions", "substitut"]];
    for (const [query, shown = query] of cases) {
      const found = await search(page, query);
      assert.ok(found.slice(0, 5).some(({ text }) => text.toLowerCase().includes(shown)), `${query}: ${JSON.stringify(found)}`);
    }
    assert.deepEqual(await search(page, "zzz("), []);
  }));

for (const [name, language] of [["TAPP", "l1"], ["whtt", "imp"]]) {
  test(`search leads to the real ${name} before a broken one`, () =>
    visit(`${site}index.html`, async (page) => {
      const found = await search(page, name);
      assert.equal(found[0].title, `${name}, a rule of ${language}`);
      assert.ok(found.some(({ address }) => address.includes("break-a-rule")));
      await page.locator("#mdbook-searchresults a").first().click();
      await shows(page.locator(".rb-rule:target"), name);
      assert.doesNotMatch(page.url(), /workshop/);
    }));
}

test("a search in the address is answered", () =>
  visit(`${site}index.html?search=%CE%B2`, (page) => shows(page.locator("#mdbook-searchresults"), "β"), DESK));

test("the first tab offers to skip to the text", () =>
  visit(`${site}introduction.html`, async (page) => {
    await page.keyboard.press("Tab");
    const link = page.getByRole("link", { name: "Skip to the text" });
    assert.ok(await link.evaluate((it) => it === document.activeElement && it.getBoundingClientRect().top >= 0));
    await page.keyboard.press("Enter");
    await page.keyboard.press("Tab");
    assert.equal(await page.locator("main :focus").count(), 1);
  }));

test("with no mathematical font installed, a subscript drops, a prime stays near its letter and a brace grows", async () =>
  visit(`${await hostFixture(["--no-wasm"])}formulas.html`, async (page) => {
    await page.evaluate(() => document.fonts.ready);
    const box = async (/** @type {string} */ selector) => (await page.locator(selector).first().boundingBox()) ?? assert.fail(selector);
    const [letter, subscript] = [await box("msub > mi"), await box("msub > mn")];
    assert.ok(subscript.y + subscript.height > letter.y + letter.height + 2, "the subscript sits on the baseline");
    const [primed, prime] = [await box("msup > mi"), await box("msup > mo")];
    assert.ok(prime.y + prime.height > primed.y - 2, "the prime floats");
    assert.ok((await box("math[display=block] mo:text-is('{')")).height > 0.8 * (await box("mtable")).height, "the brace is short");
  }, DESK));

test("a broken rule stands beside its original, and the reader's program is tried on the theorems", () =>
  visit(`${site}workshop/break-a-rule.html`, async (page) => {
    const sides = page.locator(".rb-definition[data-language=l1-any-order] .rb-comparison .rb-conclusion");
    assert.deepEqual(await sides.allTextContents(), ["v op e2 → v op e′2", "e1 op e2 → e1 op e′2"]);
    await shows(page.locator(".rb-definition[data-language=l1-no-app1] .rb-comparison"), /The original.*APP1.*Broken.*without APP1/s);
    const challenge = page.locator(".rb-challenge[data-language=l1-any-order]");
    for (const [program, reply] of [["(1 + 2) + 3", "Try another"], ["1 +", "syntax-error"], ["(1 + 2) + (30 + 4)", /breaks a theorem.*determinism refuted/s]]) {
      await challenge.getByRole("textbox").fill(String(program));
      await press(challenge, "Try it");
      await shows(challenge, reply);
    }
    await isAccessible(page);
    await page.reload();
    await shows(challenge, "Yes, your program");
    assert.equal(await challenge.getByRole("textbox").inputValue(), "(1 + 2) + (30 + 4)");
  }));
