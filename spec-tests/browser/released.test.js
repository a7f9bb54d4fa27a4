// A playground link of release 0.1.0 opens whole.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { inflateSync } from "node:zlib";
import { cleanUp, host, shows, SITE, visit } from "./support.js";

after(cleanUp);
const site = await host(SITE);
const fixture = (/** @type {string} */ name) => readFileSync(new URL(`../released/${name}`, import.meta.url), "utf8");
const link = fixture("link.txt").trim();

test("the link holds the edits that the other tests use", () => {
  const packed = new URLSearchParams(link.split("#")[1]).get("edits") ?? "";
  assert.deepEqual(JSON.parse(inflateSync(Buffer.from(packed, "base64url")).toString()), JSON.parse(fixture("link-edits.json")));
});

// By the book's own TIF, the first answer would be a type error.
test("a link of the first release opens with its program, its two questions and its rules", () =>
  visit(site + link, async (page) => {
    const answers = page.locator("main [data-status=ok]");
    await shows(answers.nth(0), "bool");
    await shows(answers.nth(1), "false");
    assert.equal(await page.getByLabel("The program").inputValue(), "if false then 1 else false");
  }));
