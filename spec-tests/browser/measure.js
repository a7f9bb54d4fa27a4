// Prints the engine's size, and how long each example of the book takes to run again once the engine is loaded.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { askAll, bookRequests, cleanUp, DESK, host, SITE, visit } from "./support.js";

const SLOW = 50;

const engine = readFileSync(join(SITE, "site/engine.wasm"));
console.log(`engine: ${engine.length} bytes, ${gzipSync(engine).length} gzipped`);

const site = await host(SITE);
// A search for counterexamples tries thousands of programs, so it is timed only when `theorems` is the argument.
const wantsSearches = process.argv[2] === "theorems";
const sections = bookRequests().filter(({ request }) => (request.command === "theorems") === wantsSearches);
await visit(`${site}playground.html`, async (page) => {
  const twice = await askAll(page, site, sections.flatMap(({ request }) => [{ request }, { request }]));
  const timed = sections.map((section, index) => ({ ...section, time: twice[2 * index + 1].time }));
  timed.sort((one, other) => one.time - other.time);
  const at = (/** @type {number} */ share) => `${timed[Math.floor((timed.length - 1) * share)].time.toFixed(1)} ms`;
  const slow = timed.filter(({ time }) => time >= SLOW);
  console.log(`${timed.length} commands: median ${at(0.5)}, 90% within ${at(0.9)}, ${slow.length} take ${SLOW} ms or more`);
  for (const { chapter, request, time } of slow) console.log(`${time.toFixed(0)} ms\t${chapter}\t${JSON.stringify(request).slice(0, 110)}`);
}, DESK);
await cleanUp();
