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

  /** @param {string} language */
  async blocksOf(language) {
    const own = (/** @type {Block[]} */ blocks) => blocks.filter((block) => block.language === language);
    return own(this.blocks).length > 0 ? own(this.blocks) : own((await catalogue()).blocks);
  }

  /**
   * The edits as they would be with another text in one block.
   * @param {string} language
   * @param {number} number The block's place among its language's, from 1.
   * @param {string} text
   */
  async with(language, number, text) {
    const original = (await catalogue()).blocks.filter((block) => block.language === language);
    const blocks = (await this.blocksOf(language)).map((block, index) =>
      index + 1 === number ? { ...block, text: `${text.trimEnd()}\n` } : block,
    );
    const isOriginal = blocks.every((block, index) => block.text.trimEnd() === original[index]?.text.trimEnd());
    return [...this.blocks.filter((block) => block.language !== language), ...(isOriginal ? [] : blocks)];
  }
}

export const edits = new Edits();

export class BlockEditor {
  #runner = new Runner();
  #feedback = make("div", { class: "rb-feedback", "aria-live": "polite" });

  /**
   * @param {string} language
   * @param {number} number
   * @param {string} text
   * @param {HTMLElement} typeset Where the block is shown once it is applied.
   */
  constructor(language, number, text, typeset) {
    this.language = language;
    this.number = number;
    this.typeset = typeset;
    this.editor = new Editor(text, `Block ${number} of ${language}`, () => this.apply());
    const apply = button("Apply", () => this.apply(), { class: "rb-primary" });
    this.tools = tools(apply, button("Test the theorems", () => this.#test()), this.#runner.stopButton);
    this.elements = [this.editor.element, this.tools, this.#feedback];
  }

  /** Makes the text count, unless the language is then malformed. Tells whether it does. */
  async apply() {
    const { language, number } = this;
    // If the catalogue cannot be loaded, the run below fails too and says why.
    const blocks = await edits.with(language, number, this.editor.text).catch(() => edits.blocks);
    const message = { request: { command: "rules", language }, want: { block: number }, edits: blocks };
    const [reply] = await this.#runner.run([[this.#feedback, message]]);
    this.editor.underline(reply?.place?.file === `${language} block ${number}` ? reply.place : null);
    if (reply?.status !== "ok") return false;
    this.typeset.replaceChildren(...this.#feedback.childNodes);
    if (JSON.stringify(blocks) !== JSON.stringify(edits.blocks)) edits.set(blocks);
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
