// Runs the engine off the page's thread. Ending this worker is how a run is stopped.

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} rulebook_buffer
 * @property {() => number} rulebook_open
 * @property {() => number} rulebook_reply
 */

/** Unicode's tables, which the engine borrows from the browser. -1 stands for no character. */
const unicode = {
  /** @type {(form: number, first: number, second: number, index: number) => number} */
  normalised(form, first, second, index) {
    const text = String.fromCodePoint(first, ...(second < 0 ? [] : [second]));
    return [...text.normalize(["NFC", "NFD", "NFKC"][form])][index]?.codePointAt(0) ?? -1;
  },
  is_mark: (/** @type {number} */ character) => Number(/\p{M}/u.test(String.fromCodePoint(character))),
};

/** @type {Exports} */
let engine;

/** @param {number} length */
function buffer(length) {
  // The call may grow the memory, so it comes first. An address past 2 GiB arrives as a negative number.
  const address = engine.rulebook_buffer(length) >>> 0;
  return new Uint8Array(engine.memory.buffer, address, length);
}

/** @param {unknown} value */
function put(value) {
  const bytes = new TextEncoder().encode(JSON.stringify(value));
  buffer(bytes.length).set(bytes);
}

/** @param {MessageEvent<{module?: WebAssembly.Module, catalogue?: unknown, message: unknown}>} event */
async function answer({ data: { module, catalogue, message } }) {
  if (module) {
    engine = /** @type {Exports} */ (/** @type {unknown} */ ((await WebAssembly.instantiate(module, { unicode })).exports));
    put(catalogue);
    if (!engine.rulebook_open()) throw new Error("it does not match this book; load the page again");
  }
  put(message);
  return JSON.parse(new TextDecoder().decode(buffer(engine.rulebook_reply())));
}

self.addEventListener("message", (event) => {
  answer(event).then(
    (reply) => self.postMessage({ reply, memory: engine.memory.buffer.byteLength }),
    (error) => self.postMessage({ failure: String(error) }),
  );
});
