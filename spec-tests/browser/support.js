// A plain file server, a browser, and pages that fail their test on a console error, a fault of layout or a request to
// another host.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, resolve } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { finishWatching, layoutFaults, watchLayout } from "./layout.js";

/** @typedef {import("playwright-core").Page} Page */

export const BINARY = process.env.RULEBOOK ?? assert.fail("set RULEBOOK to the binary, or run .ci/browser");
export const SITE = process.env.RULEBOOK_SITE ?? assert.fail("set RULEBOOK_SITE to the built book, or run .ci/browser");
export const DESK = { viewport: { width: 1280, height: 720 } };
export const PHONE = { viewport: { width: 375, height: 700 }, hasTouch: true };

const SUB_PATH = "/courses/semantics/";
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };

/** Each chapter's path in the built book. */
export const CHAPTERS = readdirSync(SITE, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".html") && !/^(404|print|toc|index)\.html$/.test(path))
  .sort();

/** @param {string} chapter */
export const htmlOf = (chapter) => readFileSync(join(SITE, chapter), "utf8");

/** @type {(() => unknown)[]} */
const cleanUps = [];

/** Ends all that this module started. */
export async function cleanUp() {
  for (const end of cleanUps.splice(0).reverse()) await end();
}

/**
 * Serves a folder under a sub-path, and gives its address.
 * @param {string} folder
 */
export async function host(folder) {
  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(new URL(request.url ?? "", "http://localhost").pathname);
    const file = path.startsWith(SUB_PATH) && (await readFile(join(folder, path.slice(SUB_PATH.length))).catch(() => null));
    response.writeHead(file ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" });
    response.end(file || "");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  cleanUps.push(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}${SUB_PATH}`;
}

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "rulebook-browser-"));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The small book beside these tests, whose examples they can rely on. */
export const FIXTURE = new URL("fixture", import.meta.url).pathname;

/**
 * Builds the small book, and gives its address.
 * @param {string[]} flags
 */
export function hostFixture(flags = ["--wasm", join(SITE, "site/engine.wasm")]) {
  const out = scratch();
  execFileSync(BINARY, ["book", FIXTURE, "--out", out, ...flags]);
  return host(out);
}

/**
 * Starts `rulebook serve`, and gives its address.
 * @param {string} book
 * @param {AbortSignal} [until] Stops it before the tests are over.
 */
export async function serve(book, until) {
  const server = spawn(BINARY, ["serve", book, "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
  cleanUps.push(() => server.kill());
  until?.addEventListener("abort", () => server.kill());
  const [news] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
  return String(news).match(/http:\S+/)?.[0] ?? assert.fail("the server did not start");
}

/** @type {Promise<import("playwright-core").Browser> | undefined} */
let browser;

async function launch() {
  const name = process.env.CHROMIUM ?? "chromium";
  const executablePath = process.env.PATH?.split(delimiter).map((folder) => resolve(folder, name)).find(existsSync);
  const started = await chromium.launch({ executablePath: executablePath ?? assert.fail(`${name} is not on the PATH`) });
  cleanUps.push(() => started.close());
  return started;
}

/**
 * Opens `address` for `use`, which also gets the address of each request made so far. Unless `options` choose a
 * viewport, it does so twice: on a desk and on a phone. The layout is checked after each interaction.
 * @param {string} address
 * @param {(page: Page, requests: string[]) => Promise<unknown>} use
 * @param {import("playwright-core").BrowserContextOptions} options
 */
export async function visit(address, use, options = {}) {
  if (!options.viewport) {
    for (const screen of [DESK, PHONE]) await visit(address, use, { ...screen, ...options });
    return;
  }
  const context = await (await (browser ??= launch())).newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
  context.setDefaultTimeout(Number(process.env.RULEBOOK_PATIENCE_MS ?? 60_000));
  /** @type {string[]} */
  const errors = [];
  /** @type {string[]} */
  const requests = [];
  context.on("console", (message) => message.type() === "error" && errors.push(`${message.text()} ${message.location().url}`));
  context.on("weberror", (error) => errors.push(String(error.error().stack)));
  context.on("request", (request) => requests.push(request.url()));
  try {
    await watchLayout(context);
    const page = await context.newPage();
    await page.goto(address);
    await use(page, requests);
    await finishWatching(page);
  } finally {
    await context.close();
    assert.deepEqual(errors, []);
  }
  assert.deepEqual(requests.filter((url) => new URL(url).origin !== new URL(address).origin), []);
}

/**
 * What is wrong with the whole page as it is now: its layout, and what axe-core finds serious.
 * @param {Page} page
 */
export async function faultsOf(page) {
  await page.evaluate(axe.source);
  const { violations } = /** @type {axe.AxeResults} */ (await page.evaluate("axe.run({ resultTypes: ['violations'] })"));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  return [...(await layoutFaults(page)), ...serious.map(({ id, nodes }) => `${id} at ${nodes[0].target}: ${nodes[0].failureSummary}`)];
}

/**
 * Asserts that the page has no such fault. With `RULEBOOK_SCREENSHOTS` set to a folder, also leaves a picture there.
 * @param {Page} page
 */
export async function isAccessible(page) {
  await page.locator("[aria-busy]").first().waitFor({ state: "detached" });
  const folder = process.env.RULEBOOK_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${readdirSync(folder).length + 1}.png`) });
  assert.deepEqual(await faultsOf(page), []);
}

/**
 * Presses the button with these words.
 * @param {Page | import("playwright-core").Locator} within
 * @param {string} name
 */
export const press = (within, name) => within.getByRole("button", { name, exact: true }).first().click();

/**
 * Waits until the element shows this text.
 * @param {import("playwright-core").Locator} element
 * @param {string | RegExp} text
 */
export const shows = (element, text) =>
  element.filter({ hasText: text }).first().waitFor().catch(async () => {
    assert.fail(`expected ${text}, found ${JSON.stringify(await element.allTextContents())}`);
  });

/**
 * A link to the playground of the book at `site`.
 * @param {string} site
 * @param {Record<string, string>} fields
 */
export const playground = (site, fields) => `${site}playground.html#${new URLSearchParams({ v: "1", ...fields })}`;

/**
 * Sends messages to a page's engine. Gives each reply's content, and the milliseconds that it took.
 * @param {Page} page
 * @param {string} site
 * @param {object[]} messages
 */
export function askAll(page, site, messages) {
  return page.evaluate(async ([module, all]) => {
    const { ask } = await import(module);
    const replies = [];
    for (const message of all) {
      const start = performance.now();
      replies.push({ content: String((await ask(message)).content), time: performance.now() - start });
    }
    return replies;
  }, /** @type {const} */ ([`${site}site/engine.js`, messages]));
}

/** @returns {{chapter: string, request: {command: string}}[]} The request of each section of each example. */
export function bookRequests() {
  const unescaped = (/** @type {string} */ text) =>
    text.replace(/&(quot|lt|gt|#39|amp);/g, (_, name) => `"<>'&`[["quot", "lt", "gt", "#39", "amp"].indexOf(name)]);
  return CHAPTERS.flatMap((chapter) =>
    [...htmlOf(chapter).matchAll(/ data-request="([^"]+)"/g)].map(([, json]) => ({ chapter, request: JSON.parse(unescaped(json)) })),
  );
}
