// Sends messages to the engine: WebAssembly in a worker, or `rulebook serve`. Nothing is loaded until the first one.

import { ROOT } from "./dom.js";

/**
 * @typedef {{command: string, language?: string, programs?: string[], [flag: string]: unknown}} Request
 * @typedef {{kind: string, language: string, extends?: string, text: string}} Block
 * @typedef {{file?: string, line: number, column: number, end_line: number, end_column: number}} Place
 * @typedef {{export: string} | {step: number} | {predict: number} | {mark: string} | {another: number} | {block: number} | {build: object}} Want
 * @typedef {{request: Request, want?: Want, question?: string, edits?: Block[]}} Message
 * @typedef {{choices: unknown[], goal: number | null, text: string, chosen: boolean, finished: boolean}} Draft
 * @typedef {{status: string, content: string, place: Place | null, draft?: Draft}} Reply
 */

const IS_PRINT_PAGE = /\/print(\.html)?$/.test(location.pathname);

/** `wasm`, `server`, or nothing on a page that is only read. */
export const ENGINE = IS_PRINT_PAGE ? undefined : document.querySelector("[data-engine]")?.getAttribute("data-engine");

/**
 * @param {string} name
 * @param {RequestInit} [options]
 */
export async function load(name, options) {
  const response = await fetch(new URL(name, import.meta.url), options);
  if (response.ok) return response;
  const isOurs = response.headers.get("Content-Type")?.startsWith("text/plain");
  throw new Error(isOurs ? await response.text() : `${name} cannot be loaded (${response.status})`);
}

/**
 * Keeps a success, and tries again after a failure, since a phone's connection comes and goes.
 * @template T
 * @param {() => Promise<T>} start
 */
export function once(start) {
  /** @type {Promise<T> | undefined} */
  let started;
  return () =>
    (started ??= start().catch((error) => {
      started = undefined;
      throw error;
    }));
}

/** @type {() => Promise<{blocks: Block[]}>} */
export const catalogue = once(async () => (await load("catalogue.json")).json());

// Compiling from bytes asks nothing of the server's media types.
const compiled = once(async () => WebAssembly.compile(await (await load("engine.wasm")).arrayBuffer()));

/** A worker never gives memory back, so one that holds more bytes than this is ended after its reply. */
const MOST_KEPT = 64 << 20;

/** The workers that are free. A long run keeps its own, so that it holds up no other. @type {Worker[]} */
const idle = [];

/**
 * @param {object} message
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
async function askWorker(message, signal) {
  const [module, book] = await Promise.all([compiled(), catalogue()]);
  signal.throwIfAborted();
  const used = idle.pop();
  const worker = used ?? new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  return new Promise((resolve, reject) => {
    const end = (/** @type {unknown} */ error) => {
      worker.terminate();
      reject(error);
    };
    const stop = () => end(signal.reason);
    signal.addEventListener("abort", stop);
    worker.onerror = () => end(new Error("the engine cannot be started"));
    worker.onmessage = ({ data }) => {
      signal.removeEventListener("abort", stop);
      if (data.failure) return end(new Error(`the engine gave up, perhaps for want of memory (${data.failure})`));
      if (idle.length > 0 || data.memory > MOST_KEPT) worker.terminate();
      else idle.push(worker);
      resolve(data.reply);
    };
    worker.postMessage(used ? { message } : { module, catalogue: book, message });
  });
}

/**
 * @param {object} message
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
async function askServer(message, signal) {
  const run = crypto.randomUUID();
  const stop = () => navigator.sendBeacon(new URL(`stop?${run}`, import.meta.url));
  const finished = new AbortController();
  signal.addEventListener("abort", stop, { signal: finished.signal });
  addEventListener("pagehide", stop, { signal: finished.signal });
  try {
    const headers = { "Content-Type": "application/json" };
    return await (await load(`answer?${run}`, { method: "POST", headers, body: JSON.stringify(message), signal })).json();
  } finally {
    finished.abort();
  }
}

/**
 * @param {Message} message
 * @param {AbortSignal} signal Stops the run.
 */
export function ask(message, signal = new AbortController().signal) {
  return (ENGINE === "server" ? askServer : askWorker)({ ...message, root: ROOT }, signal);
}
