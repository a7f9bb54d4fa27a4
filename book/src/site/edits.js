// The reader's changes to the definitions, and the editor of one block.

import { button, make, tools } from "./dom.js";
import { Editor } from "./editor.js";
import { catalogue } from "./engine.js";
import { Runner } from "./runner.js";

/** @typedef {import("./engine.js").Block} Block */

/** Every block of each language that is changed. It sends `change` when they do. */
class Edits extends EventTarget {
  /** @type {Block[]} */
  blocks = [];

  /** @param {Block[]} blocks */
  set(blocks) {
    this.blocks = blocks;
    this.dispatchEvent(new Event("change"));
  }
}

export const edits = new Edits();

/**
 * The blocks of a language under these edits.
 * @param {Block[]} edited
 * @param {string} language
 */
export async function blocksOf(edited, language) {
  const own = (/** @type {Block[]} */ blocks) => blocks.filter((block) => block.language === language);
  return own(edited).length > 0 ? own(edited) : own((await catalogue()).blocks);
}

/**
 * The edits as they would be with another text in one block.
 * @param {Block[]} edited
 * @param {string} language
 * @param {number} number The block's place among its language's, from 1.
 * @param {string} text
 */
export async function withBlock(edited, language, number, text) {
  const original = await blocksOf([], language);
  const blocks = (await blocksOf(edited, language)).map((block, index) =>
    index + 1 === number ? { ...block, text: `${text.trimEnd()}\n` } : block,
  );
  const isOriginal = blocks.every((block, index) => block.text.trimEnd() === original[index]?.text.trimEnd());
  return [...edited.filter((block) => block.language !== language), ...(isOriginal ? [] : blocks)];
}

export class BlockEditor {
  #runner = new Runner();
  #feedback = make("div", { class: "rb-feedback", "aria-live": "polite" });

  /**
   * @param {string} language
   * @param {number} number
   * @param {string} text
   * @param {HTMLElement} typeset Where the block is shown once it is applied.
   * @param {(text: string) => void} applied Called when a text has been applied.
   */
  constructor(language, number, text, typeset, applied) {
    this.applied = applied;
    this.language = language;
    this.number = number;
    this.typeset = typeset;
    this.editor = new Editor(text, `Block ${number} of ${language}`, () => this.apply());
    const apply = button("Apply", () => this.apply(), { class: "rb-primary" });
    this.tools = tools(apply, button("Test the theorems", () => this.#test()), this.#runner.stopButton);
    this.elements = [this.editor.element, this.tools, this.#feedback];
  }

  /**
   * Typesets the block as these edits have it, or says why the language is malformed. Tells whether it is sound.
   * @param {Block[]} blocks
   */
  async show(blocks) {
    const { language, number } = this;
    const message = { request: { command: "rules", language }, want: { block: number }, edits: blocks };
    const [reply] = await this.#runner.run([[this.#feedback, message]]);
    this.editor.underline(reply?.place?.file === `${language} block ${number}` ? reply.place : null);
    if (reply?.status === "ok") this.typeset.replaceChildren(...this.#feedback.childNodes);
    return reply?.status === "ok";
  }

  /** Makes the text count, unless the language is then malformed. Tells whether it does. */
  async apply() {
    const text = this.editor.text.trimEnd();
    // If the catalogue cannot be loaded, the run below fails too and says why.
    const blocks = await withBlock(edits.blocks, this.language, this.number, text).catch(() => edits.blocks);
    if (!(await this.show(blocks))) return false;
    if (JSON.stringify(blocks) !== JSON.stringify(edits.blocks)) edits.set(blocks);
    this.applied(text);
    return true;
  }

  async #test() {
    if (!(await this.apply())) return;
    const request = { command: "theorems", language: this.language };
    await this.#runner.run([[this.#feedback, { request, edits: edits.blocks }]]);
  }

  /** @param {string} text */
  reset(text) {
    this.#runner.cancel();
    this.editor.text = text;
    this.#feedback.replaceChildren();
  }
}
