// The playground's list of the blocks that define a language, each with its editor.

import { make } from "./dom.js";
import { BlockEditor, blocksOf, edits } from "./edits.js";

/** What a block holds, in a few words. @param {import("./engine.js").Block} block */
function describe({ kind, text }) {
  const names = [...text.matchAll(/^\s*[-─]{3,}\s*\((.+)\)\s*$/gm)].map(([, name]) => name);
  return `${kind}: ${names.join(", ") || `${text.trim().split("\n")[0].slice(0, 48)} …`}`;
}

export class BlockList {
  element = make("div");
  /** The editors of the blocks that are shown, each with the text that was last applied. @type {Map<BlockEditor, string>} */
  #editors = new Map();

  /**
   * Lists the blocks of a language, then those of each language that it extends.
   * @param {string} chosen
   * @param {Record<string, string>} drafts As `drafts` gave them.
   */
  async show(chosen, drafts = {}) {
    const [listed, seen, editors] = [/** @type {HTMLElement[]} */ ([]), new Set(), new Map()];
    for (let language = chosen; language && !seen.has(language); ) {
      seen.add(language);
      const [own, books] = [await blocksOf(edits.blocks, language), await blocksOf([], language)];
      for (const [index, block] of own.entries()) {
        const [typeset, badge] = [make("div", { class: "rb-typeset" }), make("span", { class: "rb-yours" }, " · changed")];
        const applied = (/** @type {string} */ text) => {
          editors.set(editor, text);
          badge.hidden = text === books[index]?.text.trimEnd();
        };
        const editor = new BlockEditor(language, index + 1, drafts[`${language} ${index + 1}`] ?? block.text.trimEnd(), typeset, applied);
        applied(block.text.trimEnd());
        const summary = make("summary", {}, `${language} ${describe(block)}`, badge);
        listed.push(make("details", { class: "rb-source" }, summary, typeset, ...editor.elements));
      }
      language = own.find((block) => block.extends)?.extends ?? "";
    }
    this.#editors = editors;
    this.element.replaceChildren(...listed);
  }

  /** The blocks that were typed in since they were applied. */
  #typedIn() {
    return [...this.#editors].filter(([block, applied]) => block.editor.text.trimEnd() !== applied).map(([block]) => block);
  }

  /** The texts that are not applied yet. */
  drafts() {
    return Object.fromEntries(this.#typedIn().map(({ language, number, editor }) => [`${language} ${number}`, editor.text]));
  }

  /** Applies them, and tells whether all are well formed. */
  async apply() {
    for (const block of this.#typedIn()) {
      if (await block.apply()) continue;
      block.editor.element.closest("details")?.setAttribute("open", "");
      block.editor.area.focus();
      return false;
    }
    return true;
  }
}
