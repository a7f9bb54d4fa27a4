// The book works with its host gone, and a new edition replaces the old one whole.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { BINARY, cleanUp, DESK, FIXTURE, host, isAccessible, press, scratch, shows, SITE, visit } from "./support.js";

/** @typedef {import("./support.js").Page} Page */

after(cleanUp);

/** @param {(sources: string) => void} change */
function edition(change) {
  const [book, out] = [scratch(), scratch()];
  cpSync(FIXTURE, book, { recursive: true, dereference: true });
  change(join(book, "src"));
  execFileSync(BINARY, ["book", book, "--out", out, "--wasm", join(SITE, "site/engine.wasm")]);
  return out;
}

const first = edition(() => undefined);
const second = edition((sources) => {
  const chapter = join(sources, "examples.md");
  writeFileSync(chapter, readFileSync(chapter, "utf8").replace("# Examples\n", "# Examples\n\nSecond edition.\n\n```l1\n1\n--- run\n1\n```\n"));
  appendFileSync(join(sources, "formulas.md"), "\nSecond edition.\n");
});

const folder = scratch();
const site = await host(folder);
const upload = (/** @type {string} */ built) => cpSync(built, folder, { recursive: true });
const caches = (/** @type {Page} */ page) => page.evaluate(() => window.caches.keys());

/** @param {Page} page */
async function keepOffline(page) {
  await press(page, "Your work");
  await press(page, "Keep the book offline");
  await shows(page.getByRole("dialog"), "The whole book is kept");
}

/** Looks for a new edition, and gives the state in which fetching it ends. @param {Page} page */
const update = (page) => page.evaluate(async () => {
  const kept = await navigator.serviceWorker.ready;
  // A worker that fails may be gone before the update is reported, and an update may join one that a tab had started.
  let found = kept.installing;
  kept.addEventListener("updatefound", () => (found = kept.installing));
  for (let tries = 0; tries < 10 && !found; tries++) await kept.update().then(() => new Promise((resolve) => setTimeout(resolve, 300)));
  const worker = found;
  while (worker?.state === "installing") await new Promise((resolve) => worker.addEventListener("statechange", resolve));
  return worker?.state;
});

test("after one visit, pages that were never opened run and are searched with no network", () => {
  upload(first);
  return visit(`${site}formulas.html`, async (page, requests) => {
    await page.getByRole("button", { name: "Your work" }).waitFor();
    assert.deepEqual(requests.filter((url) => /\.wasm|worker/.test(url)), []);
    await keepOffline(page);
    await isAccessible(page);
    await page.context().setOffline(true);
    rmSync(folder, { recursive: true });

    await page.goto(site);
    const example = page.locator("#example-doubled");
    await press(example, "Edit");
    await example.getByLabel("The program").fill("twice 8");
    await press(example, "Playground");
    await shows(page.locator(".rb-pane .rb-results"), "16");
    await page.goto(`${site}sheet.html?search=hostile`);
    await shows(page.locator("#mdbook-searchresults"), "Hostile text");

    await press(page, "Your work");
    await press(page, "Remove the copy");
    await shows(page.getByRole("dialog"), "can keep the whole book");
    assert.deepEqual(await caches(page), []);
    upload(first);
  });
});

test("a new edition is taken only when whole, by every tab at once, and the work carries over", () => {
  upload(first);
  return visit(`${site}examples.html`, async (page) => {
    await keepOffline(page);
    await press(page.getByRole("dialog"), "Close");
    const unnamed = page.locator(".rb-example", { hasText: "2 + 2" });
    await press(unnamed, "Edit");
    await unnamed.getByLabel("The program").fill("2 + 2 + 30");
    const other = await page.context().newPage();
    await other.goto(`${site}formulas.html`);
    const [old] = await caches(page);

    upload(second);
    cpSync(join(first, "formulas.html"), join(folder, "formulas.html"));
    assert.equal(await update(page), "redundant");
    upload(second);
    await page.reload();
    await shows(page.locator(".rb-notices"), "A new edition");
    assert.doesNotMatch(await page.locator("main").innerText(), /Second edition/);
    await isAccessible(page);

    await press(page, "Open it");
    for (const tab of [page, other]) await shows(tab.locator("main"), "Second edition.");
    await unnamed.scrollIntoViewIfNeeded();
    await shows(unnamed.locator(".rb-results"), "34");
    const now = await caches(page);
    assert.ok(now.length === 1 && now[0] !== old, String(now));
    // The visit is made again at the other width.
    upload(first);
  });
});

test("a copy that cannot be made whole is not made", () => {
  upload(first);
  appendFileSync(join(folder, "sheet.html"), "<!-- changed by the host -->");
  return visit(`${site}formulas.html`, async (page) => {
    await press(page, "Your work");
    await press(page, "Keep the book offline");
    await shows(page.getByRole("dialog"), "could not be kept");
    assert.deepEqual(await caches(page), []);
  }, DESK);
});
