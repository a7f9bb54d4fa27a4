// The playground's state as a link's fragment. The book's page on hosting describes the format, which never changes
// within a version.

const VERSION = "1";
/** The most bytes that a link's rules may unpack to. */
const LONGEST = 4 << 20;

/**
 * @typedef {import("./engine.js").Block} Block
 * @typedef {{fields: Record<string, string>, edits: Block[]}} State
 */

/** @param {string} text */
async function pack(text) {
  const packed = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} packed */
async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks = [];
  for (let length = 0; length <= LONGEST; ) {
    const { done, value } = await reader.read();
    if (done) return new Blob(chunks).text();
    chunks.push(value);
    length += value.length;
  }
  throw new Error("too long");
}

/** @param {State} state */
export async function toFragment({ fields, edits }) {
  const parts = new URLSearchParams([["v", VERSION], ...Object.entries(fields).filter(([, value]) => value !== "")]);
  if (edits.length > 0) parts.set("edits", await pack(JSON.stringify(edits)));
  return `#${parts}`;
}

/** @param {Block} block */
const isBlock = ({ kind, language, text, extends: parent = "" }) =>
  ["syntax", "rules", "proof"].includes(kind) && [language, text, parent].every((part) => typeof part === "string");

/**
 * @param {string} fragment
 * @returns {Promise<State | undefined>} Nothing, if the fragment is a plain anchor.
 */
export async function fromFragment(fragment) {
  const { v, edits, ...fields } = Object.fromEntries(new URLSearchParams(fragment.slice(1)));
  if (v === undefined) return undefined;
  if (v !== VERSION) throw new Error(`This link is in format ${v}, and this copy of the book reads format ${VERSION}.`);
  try {
    const blocks = edits ? JSON.parse(await unpack(edits)) : [];
    if (blocks.every(isBlock)) return { fields, edits: blocks };
  } catch {
    // Each way to fail means the same to a reader.
  }
  throw new Error("The rules in this link are damaged. Perhaps it was cut short when it was sent.");
}
