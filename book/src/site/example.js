// Makes each example live: it can be edited, run and reset, and an exercise marks an answer.

import { all, button, caution, make, one, reason, tools, VERBATIM } from "./dom.js";
import { playgroundButton } from "./definition.js";
import { Editor, hint } from "./editor.js";
import { edits } from "./edits.js";
import { ENGINE } from "./engine.js";
import { Attempt } from "./exercise.js";
import { toFields, toRequest } from "./fields.js";
import { offerPractice } from "./practice.js";
import { enhance, faultInProgram, Runner } from "./runner.js";

/** The flags whose values are a part of the example, and so are edited with it. */
const EDITABLE = ["second", "store", "input", "env", "is", "var", "with", "vars", "approx", "table", "seed", "cases"];
/** The commands whose answers would give away how a trace beside them ends. */
const OUTCOMES = ["run", "derive", "denote"];

/** One `---` section of an example. */
class Question {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.answer = one(element, ".rb-answer");
    this.original = this.answer.cloneNode(true);
    /** @type {import("./engine.js").Request} */
    this.request = JSON.parse(element.dataset.request ?? "");
    /** @type {HTMLInputElement[]} */
    this.inputs = [];
    this.answer.setAttribute("aria-live", "polite");
    element.classList.toggle("rb-outcome", OUTCOMES.includes(this.request.command));
    // A short command leaves room on its line for the answer's buttons.
    one(element, ".rb-asked").classList.toggle("rb-short", one(element, ".rb-asked").textContent.length < 45);
    enhance(this.answer, { request: this.request });
  }

  /** @param {() => unknown} submit */
  edit(submit) {
    const fields = Object.entries(toFields(this.request)).filter(([name]) => EDITABLE.includes(name));
    this.inputs = fields.map(([name, value]) => make("input", { name, value, ...VERBATIM }));
    if (fields.length === 0) return;
    const labels = this.inputs.map((input) => make("label", {}, input.name === "second" ? "second program" : input.name, input));
    const row = make("div", { class: "rb-fields" }, ...labels);
    row.addEventListener("keydown", (event) => event.key === "Enter" && submit());
    one(this.element, ".rb-asked").after(row);
    one(this.element, ".rb-command span").hidden = true;
  }

  /** @param {string | undefined} program */
  fields(program) {
    const fields = { ...toFields(this.request), ...Object.fromEntries(this.inputs.map((it) => [it.name, it.value])) };
    return program === undefined || !("program" in fields) ? fields : { ...fields, program };
  }

  /** @param {string | undefined} program */
  message(program) {
    const { format } = this.element.dataset;
    const request = { ...toRequest(this.fields(program)), limits: this.request.limits };
    return { request, edits: edits.blocks, ...(format && { want: { export: format } }) };
  }

  reset() {
    this.inputs = [];
    this.element.querySelector(".rb-fields")?.remove();
    one(this.element, ".rb-command span").hidden = false;
    this.answer.replaceChildren(...this.original.cloneNode(true).childNodes);
    enhance(this.answer, { request: this.request });
  }
}

class Example {
  runner = new Runner();
  /** @type {Editor | undefined} */
  editor;
  editing = make("div", { class: "rb-editing" }, hint());
  editButton = button("Edit", () => this.edit());
  runButton = button("Run", () => this.run());
  resetButton = button("Reset", () => this.reset(), { hidden: "" });

  /**
   * @param {HTMLElement} element
   * @param {Question[]} questions
   */
  constructor(element, questions) {
    this.questions = questions;
    this.listing = element.querySelector(":scope > .rb-program");
    const open = playgroundButton(element, async () => questions[questions.length - 1].fields(this.editor?.text));
    const { editButton, runButton, resetButton, runner } = this;
    one(element, ".rb-head").append(tools(editButton, resetButton, runner.stopButton, runButton, ...open));
    element.classList.add("rb-editable");
    this.listing?.addEventListener("click", () => getSelection()?.isCollapsed && this.edit());
    if (!this.listing) editButton.remove();
    this.element = element;
    this.attempts = questions.flatMap((question) =>
      all(question.element, ".rb-task").map((task) => new Attempt(task, () => question.message(this.editor?.text))),
    );
    if (element.matches(".rb-exercise")) runButton.textContent = "Run and show the solution";
    element.addEventListener("input", ({ target }) => target instanceof Element && !target.closest(".rb-task") && this.followEdit());
  }

  /** Tells the questions of an exercise that the program or a flag has changed. */
  followEdit() {
    const isPrinted =
      (!this.editor || this.editor.text === this.listing?.textContent) &&
      this.questions.every(({ inputs }) => inputs.every((input) => input.value === input.defaultValue));
    if (isPrinted && !this.element.matches(".rb-altered")) return;
    this.element.classList.toggle("rb-altered", !isPrinted);
    for (const attempt of this.attempts) attempt.follow(isPrinted);
  }

  edit() {
    if (!this.listing) return;
    this.editor = new Editor(this.listing.textContent, "The program", () => this.run());
    this.listing.replaceWith(this.editor.element, this.editing);
    for (const question of this.questions) question.edit(() => this.run());
    this.showEditing(true);
    this.editor.area.focus();
  }

  /** @param {boolean} editing */
  showEditing(editing) {
    this.editButton.hidden = editing;
    this.resetButton.hidden = !editing;
    this.runButton.classList.toggle("rb-primary", editing);
  }

  /** @param {boolean} reveal Whether to unfold the solutions, as a reader who asks for the run expects. */
  async run(reveal = true) {
    /** @type {[HTMLElement, import("./engine.js").Message][]} */
    const jobs = [];
    for (const question of this.questions) {
      if (reveal) question.element.querySelector(".rb-solution")?.setAttribute("open", "");
      try {
        jobs.push([question.answer, question.message(this.editor?.text)]);
      } catch (error) {
        question.answer.replaceChildren(caution(reason(error)));
      }
    }
    this.resetButton.hidden &&= !reveal;
    const replies = await this.runner.run(jobs);
    this.editor?.underline(faultInProgram(replies));
  }

  reset() {
    this.runner.cancel();
    if (this.listing) this.editor?.element.replaceWith(this.listing);
    this.editor = undefined;
    this.editing.remove();
    for (const question of this.questions) question.reset();
    this.followEdit();
    this.showEditing(false);
    this.runButton.focus();
    if (edits.blocks.length > 0) this.run(false);
  }
}

export function enlivenExamples() {
  const examples = new Map();
  const enliven = (/** @type {HTMLElement} */ element) => {
    const questions = all(element, ".rb-question").map((question) => new Question(question));
    if (ENGINE) examples.set(element, new Example(element, questions));
  };
  for (const element of all(document, ".rb-example")) {
    enliven(element);
    if (ENGINE) offerPractice(element, enliven);
  }
  // After a change of rules each example runs again as it comes into view, one at a time, since some search at length.
  let queue = Promise.resolve();
  const stale = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        stale.unobserve(target);
        queue = queue.then(() => examples.get(target).run(false));
      }
    },
    { rootMargin: "100% 0px" },
  );
  edits.addEventListener("change", () => examples.forEach((_, element) => stale.observe(element)));
}
