// Asks the reader about a step before the stepper shows it. The engine writes the choices, and the reply to each.

import { all, caution, make, reason } from "./dom.js";
import { ask } from "./engine.js";

export class Prediction {
  #questions = make("div");
  #reply = make("p", { class: "rb-reply", role: "status" });
  element = make("div", { class: "rb-predicting" }, this.#questions, this.#reply);
  /** For each step that the reader has tried, whether no choice was wrong. @type {Map<number, boolean>} */
  #tried = new Map();
  /** The step that is asked about. */
  #step = 0;

  /**
   * @param {import("./engine.js").Message} message What the trace answers.
   * @param {(step: number) => void} reveal Called when a step has been predicted.
   */
  constructor(message, reveal) {
    this.message = message;
    this.reveal = reveal;
  }

  /** Asks nothing more, and says how it went. */
  finish() {
    this.#step = 0;
    this.#questions.replaceChildren();
    const right = [...this.#tried.values()].filter(Boolean).length;
    this.#reply.textContent = this.#tried.size > 0 ? `You predicted ${right} of ${this.#tried.size} steps at the first try.` : "";
  }

  /** @param {number} step Counted from 1. */
  async askAbout(step) {
    this.#step = step;
    this.#reply.replaceChildren();
    // The old questions keep their room until the new ones come.
    this.#questions.inert = true;
    try {
      const { content } = await ask({ ...this.message, want: { predict: step } });
      if (this.#step !== step) return;
      this.#questions.innerHTML = content;
      this.#pose(all(this.#questions, "fieldset"), step);
    } catch (error) {
      this.#questions.replaceChildren(caution(`No answer: ${reason(error)}.`));
    }
    this.#questions.inert = false;
  }

  focus() {
    all(this.#questions, "fieldset:enabled button")[0]?.focus({ preventScroll: true });
  }

  /**
   * Shows the first of the questions, and the rest once it is answered.
   * @param {HTMLElement[]} questions
   * @param {number} step
   */
  #pose([question, ...later], step) {
    for (const other of later) other.hidden = true;
    question?.removeAttribute("hidden");
    question?.addEventListener("click", ({ target }) => {
      const choice = target instanceof Element && target.closest("button");
      if (!choice) return;
      const isRight = "right" in choice.dataset;
      this.#tried.set(step, isRight && (this.#tried.get(step) ?? true));
      choice.classList.add(isRight ? "rb-right" : "rb-mistaken");
      const objection = choice.nextElementSibling;
      if (!isRight) return this.#reply.replaceChildren(objection instanceof HTMLTemplateElement ? objection.content.cloneNode(true) : "");
      if (later.length === 0) return this.#succeed(step);
      question.setAttribute("disabled", "");
      this.#reply.textContent = "Yes, that part.";
      this.#pose(later, step);
      this.focus();
    });
  }

  /** @param {number} step */
  #succeed(step) {
    this.reveal(step);
    this.#reply.prepend(`Yes: step ${step} is shown above. `);
  }
}
