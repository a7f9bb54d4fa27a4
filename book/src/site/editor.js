// A text area that grows with its text, and underlines the place of an error in it.

import { make, VERBATIM } from "./dom.js";

export const hint = () =>
  make("p", { class: "rb-hint" }, "Ctrl+Enter runs. Symbols can be typed in ASCII: -> for →, => for ⇒, \\ for λ, <= for ≤.");

export class Editor {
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
    this.area.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      submit();
    });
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
    if (!place) return this.copy.replaceChildren(text);
    const start = Math.min(offset(text, place.line, place.column), text.length - 1);
    const end = Math.max(offset(text, place.end_line, place.end_column), start + 1);
    const wrong = make("span", { class: "rb-wrong" }, text.slice(start, end));
    this.copy.replaceChildren(text.slice(0, start), wrong, text.slice(end));
  }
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
