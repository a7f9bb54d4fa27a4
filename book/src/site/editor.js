// A text area that grows with its text, numbers and indents its lines, and underlines the place of an error in it.

import { make, VERBATIM } from "./dom.js";

export const hint = () =>
  make("p", { class: "rb-hint" }, "Ctrl+Enter runs. Symbols can be typed in ASCII: -> for →, => for ⇒, \\ for λ, <= for ≤.");

const INDENT = "  ";

export class Editor {
  /** After Escape, Tab leaves the box wherever the caret is. */
  #isLeaving = false;

  /**
   * @param {string} text
   * @param {string} label What a screen reader calls it.
   * @param {() => unknown} submit Called on Ctrl+Enter.
   */
  constructor(text, label, submit) {
    this.area = make("textarea", { "aria-label": label, ...VERBATIM });
    this.copy = make("pre", { class: "rb-program", "aria-hidden": "true" });
    this.element = make("div", { class: "rb-editor" }, this.copy, this.area);
    this.text = text;
    this.area.addEventListener("input", () => this.underline(null));
    this.area.addEventListener("beforeinput", (event) => this.#keepIndentation(event));
    this.area.addEventListener("keydown", (event) => {
      if (event.key === "Tab" && !this.#isLeaving) this.#indent(event);
      if (event.key !== "Shift") this.#isLeaving = event.key === "Escape";
      // mdbook would move the focus on Escape.
      if (this.#isLeaving) event.stopPropagation();
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      submit();
    });
  }

  /** What stands on the caret's line before it. */
  #lineSoFar() {
    const before = this.text.slice(0, this.area.selectionStart);
    return before.slice(before.lastIndexOf("\n") + 1);
  }

  /**
   * Types in place of the selection, in a way that the browser can undo.
   * @param {string} text
   */
  #type(text) {
    if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
    this.area.setRangeText(text, this.area.selectionStart, this.area.selectionEnd, "end");
    this.area.dispatchEvent(new Event("input", { bubbles: true }));
  }

  /** A new line starts as far in as the one above. @param {InputEvent} event */
  #keepIndentation(event) {
    const [margin] = this.#lineSoFar().match(/^[ \t]+/) ?? [];
    if (event.inputType !== "insertLineBreak" || !margin) return;
    event.preventDefault();
    this.#type(`\n${margin}`);
  }

  /** In the margin of a later line, Tab indents and Shift+Tab takes that back. @param {KeyboardEvent} event */
  #indent(event) {
    const [margin, { selectionStart, selectionEnd }] = [this.#lineSoFar(), this.area];
    const isInMargin = selectionStart === selectionEnd && selectionStart > margin.length && margin.trim() === "";
    if (!isInMargin || (event.shiftKey && margin === "")) return;
    event.preventDefault();
    if (event.shiftKey) this.area.selectionStart -= Math.min(margin.length, INDENT.length);
    this.#type(event.shiftKey ? "" : INDENT);
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.underline(null);
  }

  /** @param {import("./engine.js").Place | null} place */
  underline(place) {
    // The last space gives a final empty line its height, and an error at the end something to underline.
    const text = `${this.text} `;
    this.area.setAttribute("aria-invalid", String(place !== null));
    this.element.classList.toggle("rb-numbered", text.includes("\n"));
    if (!place) return this.copy.replaceChildren(row(), numbered(text));
    const start = Math.min(offset(text, place.line, place.column), text.length - 1);
    const end = Math.max(offset(text, place.end_line, place.end_column), start + 1);
    const wrong = make("span", { class: "rb-wrong" }, numbered(text.slice(start, end)));
    this.copy.replaceChildren(row(), numbered(text.slice(0, start)), wrong, numbered(text.slice(end)));
  }
}

/** The start of a line, where the style sheet puts its number. */
const row = () => make("span", { class: "rb-row" });

/** @param {string} text */
function numbered(text) {
  const lines = new DocumentFragment();
  for (const line of text.split(/(?<=\n)/)) lines.append(line, ...(line.endsWith("\n") ? [row()] : []));
  return lines;
}

/**
 * The engine counts characters from 1, and JavaScript counts UTF-16 units from 0.
 * @param {string} text
 * @param {number} line
 * @param {number} column
 */
function offset(text, line, column) {
  const lines = text.split("\n");
  const before = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  return before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
}
