// Gives each question of an exercise its field or its buttons, and shows the engine's mark.

import { all, button, caution, make, one, reason, tools } from "./dom.js";
import { Builder } from "./builder.js";
import { Editor } from "./editor.js";
import { edits } from "./edits.js";
import { Runner } from "./runner.js";

/** @typedef {import("./engine.js").Message} Message */

/**
 * One question. Its element fires `rb-answer` when the answer changes, and `rb-marked` when `status` does. Both bubble.
 */
export class Attempt {
  /** The status of the mark that is shown, if one is. */
  status = "";
  #runner = new Runner();
  #feedback = make("div", { class: "rb-feedback", "aria-live": "polite" });
  /** @type {Editor | undefined} */
  #editor;
  /** @type {HTMLElement[]} */
  #buttons = [];
  #isPrinted = true;
  /** @type {Builder | undefined} */
  #builder;

  /**
   * @param {HTMLElement} element
   * @param {() => Message} message The request that the question is about, as it now stands.
   * @param {string} identity Under which a derivation that is being built is kept.
   */
  constructor(element, message, identity) {
    this.element = element;
    this.identity = identity;
    this.message = message;
    const label = one(element, ".rb-label").textContent;
    const choices = element.querySelector(".rb-choices");
    if (choices) choices.replaceWith(this.#choose(label, all(choices, "li")));
    else one(element, ".rb-label").after(this.#write(label));
    element.append(this.#feedback);
    edits.addEventListener("change", () => this.#show(""));
  }

  /**
   * @param {string} label
   * @param {HTMLElement[]} choices
   */
  #choose(label, choices) {
    this.#buttons = choices.map((item) => {
      const value = item.dataset.choice ?? "";
      const choose = () => {
        this.answer = value;
        this.#fire("rb-answer");
        this.check();
      };
      const choice = button("", choose, { value, "aria-pressed": "false" });
      choice.append(...item.childNodes);
      return choice;
    });
    return make("div", { class: "rb-choices", role: "group", "aria-label": label }, ...this.#buttons, this.#runner.stopButton);
  }

  /** @param {string} label */
  #write(label) {
    const editor = (this.#editor = new Editor(this.element.dataset.start ?? "", `Your answer: ${label}`, () => this.check()));
    const isWork = "work" in this.element.dataset;
    if (isWork) one(this.element, ".rb-hint").append(" Leave ? for what is still to do. Ctrl+Enter checks.");
    else editor.area.enterKeyHint = "go";
    editor.area.addEventListener("keydown", (event) => {
      if (isWork || event.key !== "Enter" || event.shiftKey || event.isComposing || event.defaultPrevented) return;
      event.preventDefault();
      this.check();
    });
    editor.area.addEventListener("input", () => {
      this.#show("");
      this.#fire("rb-answer");
    });
    const check = button("Check", () => this.check(), { class: "rb-primary" });
    const builder = (this.#builder = this.#build(editor, check));
    const controls = tools(check, ...(builder ? [builder.opener] : []), this.#runner.stopButton);
    return make("div", { class: "rb-attempt" }, editor.element, ...(builder ? [builder.element] : []), controls);
  }

  /**
   * The builder, if a derivation is asked. It takes the text box's place, and writes in it.
   * @param {Editor} editor
   * @param {HTMLElement} check
   */
  #build(editor, check) {
    const { kind } = this.element.dataset;
    if (kind !== "derivation" && kind !== "goals") return undefined;
    return new Builder(this.identity, "Build it by clicking", {
      message: this.message,
      writesGoals: kind === "goals",
      text: () => editor.text,
      write: (text, isFinished) => {
        this.answer = text;
        this.#fire("rb-answer");
        if (isFinished) this.check();
      },
      toggled: (isOpen) => [editor.element, check, one(this.element, ".rb-hint")].forEach((part) => (part.hidden = isOpen)),
    });
  }

  get answer() {
    return this.#editor?.text ?? this.#buttons.find((choice) => choice.ariaPressed === "true")?.getAttribute("value") ?? "";
  }

  set answer(text) {
    if (this.#editor) this.#editor.text = text;
    for (const choice of this.#buttons) choice.setAttribute("aria-pressed", String(choice.getAttribute("value") === text));
    this.#show("");
  }

  /**
   * Takes the mark away after an edit of the program. The author's answers and hints are about the printed one.
   * @param {boolean} isPrinted
   */
  follow(isPrinted) {
    this.#isPrinted = isPrinted;
    this.element.hidden = !isPrinted && "stated" in this.element.dataset;
    this.#builder?.close();
    this.#show("");
  }

  /** Says that the answer, which comes from saved work, was marked right. This needs no engine. */
  recall() {
    const badge = make("span", { class: "rb-badge", "data-status": "ok" }, "right");
    this.#feedback.replaceChildren(make("p", { class: "rb-summary" }, badge, " You solved this before."));
  }

  async check() {
    const { question, kind } = this.element.dataset;
    try {
      if (this.answer.trim() === "") throw new Error("Write your answer first.");
      const message = { ...this.message(), question: this.#isPrinted ? question : kind, want: { mark: this.answer } };
      const [reply] = await this.#runner.run([[this.#feedback, message]]);
      if (!reply) return;
      this.#editor?.underline(reply.place?.file ? null : reply.place);
      this.#show(reply.status);
    } catch (error) {
      this.#feedback.replaceChildren(caution(reason(error)));
    }
  }

  /** @param {string} status */
  #show(status) {
    if (status === "") {
      this.#runner.cancel();
      this.#feedback.replaceChildren();
      this.#editor?.underline(null);
    }
    if (status === this.status) return;
    this.status = this.element.dataset.status = status;
    this.#fire("rb-marked");
  }

  /** @param {string} name */
  #fire(name) {
    this.element.dispatchEvent(new CustomEvent(name, { bubbles: true, detail: this }));
  }
}
