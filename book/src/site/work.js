// Keeps the reader's work in the browser. The book's page on the reader's work describes the format.
//
// Each piece has a key of its own, and is written only when the reader changes it. So two tabs never erase each other.

import { button, make } from "./dom.js";
import { dismiss, notify } from "./notices.js";

/** @typedef {Record<string, string>} Piece */

const FORMAT = "rulebook-work";
const VERSION = 1;
const TOP = new URL("..", import.meta.url).pathname;
/** Books on one host share its storage. The space keeps one book's path from being the start of another's. */
const PREFIX = `${FORMAT}/${VERSION}${TOP} `;
/** A browser stores about five million characters. */
const LARGEST_FILE = 20 << 20;

/** What storage did not take, by name. Null stands for a removal. @type {Map<string, string | null>} */
const unsaved = new Map();
/** The pieces that this page shows. @type {Map<string, {text: string | null, show: (piece?: Piece) => void}>} */
const shown = new Map();

/** Sends `change` when any piece may have changed. */
export const work = new EventTarget();

/**
 * The name of the chapter at a path. A host may drop `.html`, and the site's top is a copy of the first chapter.
 * @param {string} path
 */
export function chapterAt(path) {
  const name = (/** @type {string} */ own) => own.slice(TOP.length).replace(/\.html$/, "");
  const first = document.querySelector("#mdbook-sidebar .chapter a[href]");
  return ["", "index"].includes(name(path)) && first instanceof HTMLAnchorElement ? name(first.pathname) : name(path);
}

/** @param {string} name */
function read(name) {
  if (unsaved.has(name)) return unsaved.get(name) ?? null;
  try {
    return localStorage.getItem(PREFIX + name);
  } catch {
    return null;
  }
}

function storedNames() {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
  } catch {
    return [];
  }
}

/**
 * Stores these texts, and tries again those that storage refused before.
 * @param {[string, string | null][]} texts
 */
function write(texts) {
  for (const [name, text] of texts) unsaved.set(name, text);
  let isFull = false;
  for (const [name, text] of unsaved) {
    try {
      if (text === null) localStorage.removeItem(PREFIX + name);
      else localStorage.setItem(PREFIX + name, text);
      unsaved.delete(name);
    } catch (error) {
      isFull = error instanceof DOMException && error.name === "QuotaExceededError";
    }
  }
  const cause = isFull ? "This browser's storage is full" : "This browser blocks storage";
  const words = `${cause}, so your latest work lasts only until you leave the page.`;
  if ([...unsaved.values()].some((text) => text !== null)) notify("unsaved", words, [button("Save to a file", saveToFile)]);
  else dismiss("unsaved");
  work.dispatchEvent(new Event("change"));
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, unknown>}
 */
const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * @param {unknown} value
 * @returns {value is Piece}
 */
const isPiece = (value) => isRecord(value) && Object.values(value).every((text) => typeof text === "string");

/**
 * @param {string} text
 * @returns {unknown} Nothing, unless the text is JSON.
 */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** @param {string} name */
function pieceNamed(name) {
  const text = read(name);
  if (text === null) return undefined;
  const piece = parsed(text);
  if (isPiece(piece)) return piece;
  notify("damaged", "Some of your saved work is damaged, and is left out.", [button("Discard it", discardDamaged)]);
  return undefined;
}

function discardDamaged() {
  write(storedNames().filter((name) => !isPiece(parsed(read(name) ?? ""))).map((name) => [name, null]));
  dismiss("damaged");
}

/** Every sound piece of this book, by its name, which is `CHAPTER#KIND:IDENTITY`. */
export function everything() {
  /** @type {Map<string, Piece>} */
  const pieces = new Map();
  for (const name of new Set([...storedNames(), ...unsaved.keys()].sort())) {
    const piece = pieceNamed(name);
    if (piece) pieces.set(name, piece);
  }
  return pieces;
}

/** Shows what has changed outside this page. */
function catchUp() {
  for (const [name, place] of shown) {
    if (read(name) === place.text) continue;
    place.text = read(name);
    place.show(pieceNamed(name));
  }
  work.dispatchEvent(new Event("change"));
}

addEventListener("storage", ({ key }) => (key === null || key.startsWith(PREFIX)) && catchUp());
// A page that the Back button wakes has missed the events.
addEventListener("pageshow", ({ persisted }) => persisted && catchUp());

/** One piece of work on this page. */
export class Slot {
  /**
   * @param {string} kind
   * @param {string} identity It tells the piece from others of its kind, in this edition and the next.
   * @param {(piece?: Piece) => void} show Called when another tab or a file changes the piece.
   */
  constructor(kind, identity, show) {
    const name = `${chapterAt(location.pathname)}#${kind}:${identity}`;
    this.name = name;
    for (let copy = 2; shown.has(this.name); copy += 1) this.name = `${name}.${copy}`;
    this.place = { text: read(this.name), show };
    shown.set(this.name, this.place);
  }

  get piece() {
    return pieceNamed(this.name);
  }

  /** @param {Piece | undefined} piece Nothing, when the page is as the book has it. */
  keep(piece) {
    const text = piece ? JSON.stringify(piece) : null;
    if (text === this.place.text) return;
    this.place.text = text;
    write([[this.name, text]]);
  }
}

/**
 * An identity for a text: its hash by FNV-1a. Saved work is found by it, so it never changes within a version.
 * @param {string} text
 */
export function fingerprint(text) {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16);
}

/** @param {[string, Piece | undefined][]} pieces */
export function replace(pieces) {
  write(pieces.map(([name, piece]) => [name, piece ? JSON.stringify(piece) : null]));
  catchUp();
}

export function saveToFile() {
  const text = JSON.stringify({ format: FORMAT, version: VERSION, pieces: Object.fromEntries(everything()) }, null, 2);
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  make("a", { href, download: `${FORMAT}.json` }).click();
}

/**
 * The pieces of a saved file. It is taken whole or not at all.
 * @param {File} file
 */
export async function piecesIn(file) {
  const saved = file.size <= LARGEST_FILE ? parsed(await file.text()) : undefined;
  if (!isRecord(saved) || saved.format !== FORMAT) throw new Error("This is not a file of saved work.");
  if (typeof saved.version === "number" && saved.version !== VERSION) {
    throw new Error(`This file is in format ${saved.version}, and this copy of the book reads format ${VERSION}.`);
  }
  if (saved.version !== VERSION || !isRecord(saved.pieces) || !Object.values(saved.pieces).every(isPiece)) {
    throw new Error("This file is damaged, so nothing was loaded.");
  }
  return /** @type {[string, Piece][]} */ (Object.entries(saved.pieces));
}
