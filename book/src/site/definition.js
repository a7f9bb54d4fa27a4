// Lets the reader change a chapter's `syntax` and `rules` blocks, which the page's examples then follow.

import { all, button, make, one, reason, tools } from "./dom.js";
import { BlockEditor, edits, withBlock } from "./edits.js";
import { toFragment } from "./link.js";
import { dismiss, notify } from "./notices.js";
import { fingerprint, Slot } from "./work.js";

/**
 * A button that opens the playground, if the book has one.
 * @param {HTMLElement} element
 * @param {() => Promise<Record<string, string> | undefined>} fields What it opens with.
 */
export function playgroundButton({ dataset: { playground } }, fields) {
  const go = async () => {
    const ready = await fields();
    if (ready) location.href = playground + (await toFragment({ fields: ready, edits: edits.blocks }));
  };
  return playground ? [button("Playground", go)] : [];
}

/** @type {Definition[]} */
const definitions = [];

class Definition {
  /** @param {HTMLElement} element */
  constructor(element) {
    const { language = "", block } = element.dataset;
    this.element = element;
    this.typeset = one(element, ".rb-typeset");
    this.source = one(element, ".rb-source");
    this.listing = one(this.source, ".rb-program");
    this.original = /** @type {HTMLElement} */ (this.typeset.cloneNode(true));
    /** The book's text, and the one that the examples follow. */
    this.text = this.applied = this.listing.textContent;
    this.block = new BlockEditor(language, Number(block), this.text, this.typeset, (text) => {
      this.applied = text;
      this.keep();
      this.mark();
    });
    const fields = async () => ((await this.block.apply()) ? { language, command: "theorems" } : undefined);
    this.block.tools.append(...playgroundButton(element, fields));
    this.block.editor.area.addEventListener("input", () => this.keep());
    this.notice = tools(make("span", {}, "You have changed this definition."), button("Reset", () => reset([this])));
    this.notice.classList.add("rb-yours");
    this.editBar = tools(button("Edit", () => this.listing.click()));
    this.offerEditing();
    this.slot = new Slot("rules", fingerprint(`${language}\n${this.text}`), (piece) => {
      if (this.show(piece)) follow();
    });
  }

  offerEditing() {
    if (!this.source.hasAttribute("open")) {
      one(this.source, "summary").firstChild?.replaceWith("Edit ");
      return this.edit();
    }
    this.source.classList.add("rb-editable");
    this.listing.after(this.editBar);
    this.listing.addEventListener("click", () => {
      this.edit();
      this.block.editor.area.focus();
    });
  }

  edit() {
    this.editBar.remove();
    this.listing.replaceWith(...this.block.elements);
  }

  get isEdited() {
    return this.applied !== this.text;
  }

  keep() {
    const { applied, block: { editor } } = this;
    this.slot.keep(this.isEdited || editor.text !== this.text ? { typed: editor.text, applied } : undefined);
  }

  /**
   * Takes its texts from saved work, and tells whether the applied one has changed.
   * @param {import("./work.js").Piece} [piece]
   */
  show(piece) {
    const before = this.applied;
    this.applied = piece?.applied ?? this.text;
    this.block.reset(piece?.typed ?? this.applied);
    if (piece) this.edit();
    if (this.block.editor.text.trimEnd() !== this.applied) this.source.setAttribute("open", "");
    if (this.applied !== before) this.typeset.replaceChildren(...this.original.cloneNode(true).childNodes);
    this.mark();
    return this.applied !== before;
  }

  /** Marks the block if it is the reader's, and in it each rule that the book lacks. */
  mark() {
    this.element.classList.toggle("rb-edited", this.isEdited);
    if (this.isEdited) this.element.prepend(this.notice);
    else this.notice.remove();
    // The book's HTML has line breaks between elements, and the engine's has none.
    const textOf = (/** @type {Element} */ rule) => rule.textContent?.replace(/\s/g, "");
    const books = all(this.original, ".rb-rule").map(textOf);
    for (const rule of all(this.typeset, ".rb-rule")) rule.classList.toggle("rb-edited", !books.includes(textOf(rule)));
  }
}

/** Counts the calls of `follow`, so that a later one takes over. */
let turn = 0;

/** Makes the examples follow each block's applied text. All count at once, since one may need another. */
async function follow() {
  const own = (turn += 1);
  const edited = definitions.filter((definition) => definition.isEdited);
  /** @type {import("./engine.js").Block[]} */
  let blocks = [];
  try {
    for (const { block, applied } of edited) blocks = await withBlock(blocks, block.language, block.number, applied);
  } catch (error) {
    return notify("no rules", `Your rules are kept, but cannot be used now: ${reason(error)}.`, []);
  }
  if (own !== turn) return;
  edits.set(blocks);
  for (const definition of edited) {
    if (own === turn && !(await definition.block.show(blocks))) definition.source.setAttribute("open", "");
    definition.mark();
  }
}

/** @param {Definition[]} chosen */
function reset(chosen) {
  for (const definition of chosen) {
    definition.show();
    definition.keep();
  }
  follow();
}

export function enlivenDefinitions() {
  definitions.push(...all(document, ".rb-definition").map((element) => new Definition(element)));
  if (definitions.length === 0) return;
  const restore = button("Restore the book's", () => reset(definitions));
  edits.addEventListener("change", () => {
    if (edits.blocks.length > 0) notify("rules", "The examples on this page follow your rules.", [restore]);
    else dismiss("rules");
  });
  for (const definition of definitions) definition.show(definition.slot.piece);
  if (definitions.some((definition) => definition.isEdited)) follow();
}
