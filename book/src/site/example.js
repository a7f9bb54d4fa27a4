// Makes each example live: it can be edited, run and reset, and an exercise marks an answer.

import { all, button, caution, make, one, reason, tools, VERBATIM } from "./dom.js";
import { keepAnswers } from "./answers.js";
import { Builder } from "./builder.js";
import { playgroundButton } from "./definition.js";
import { Editor, hint } from "./editor.js";
import { edits } from "./edits.js";
import { ENGINE } from "./engine.js";
import { Attempt } from "./exercise.js";
import { toFields, toRequest } from "./fields.js";
import { offerPractice } from "./practice.js";
import { enhance, faultInProgram, Runner } from "./runner.js";
import { fingerprint, Slot } from "./work.js";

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

  /**
   * Lets the reader build the derivation, which is hidden meanwhile.
   * @param {string} identity
   * @param {() => string | undefined} program
   */
  offerBuilder(identity, program) {
    const message = () => this.message(program());
    const builder = new Builder(identity, "Build it yourself", { message, toggled: (isOpen) => (this.answer.hidden = isOpen) });
    this.element.append(builder.element, make("div", { class: "rb-tools rb-offer" }, builder.opener));
    return builder;
  }

  reset() {
    this.inputs = [];
    this.element.querySelector(".rb-fields")?.remove();
    one(this.element, ".rb-command span").hidden = false;
    this.answer.replaceChildren(...this.original.cloneNode(true).childNodes);
    enhance(this.answer, { request: this.request });
  }
}

/** An example whose answers are out of date runs again as it comes into view, one at a time, since some search at length. */
const stale = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      stale.unobserve(target);
      queue = queue.then(() => examples.get(target)?.run(false));
    }
  },
  { rootMargin: "100% 0px" },
);
/** @type {Promise<unknown>} */
let queue = Promise.resolve();
/** @type {Map<Element, Example>} */
const examples = new Map();

/**
 * An example's name, or else what it asks. Neither changes when an edition adds an example before it.
 * @param {HTMLElement} element
 */
function identityOf(element) {
  if (element.id.startsWith("example-")) return encodeURIComponent(element.id.slice("example-".length));
  return fingerprint(all(element, ".rb-language, :scope > .rb-program, .rb-command").map((part) => part.textContent).join("\n"));
}

class Example {
  runner = new Runner();
  /** @type {Editor | undefined} */
  editor;
  editing = make("div", { class: "rb-editing" }, hint());
  editButton = button("Edit", () => this.edit()?.area.focus());
  runButton = button("Run", () => this.run());
  resetButton = button("Reset", () => {
    this.reset();
    this.keep();
    this.runButton.focus();
  }, { hidden: "" });

  /**
   * @param {HTMLElement} element
   * @param {Question[]} questions
   */
  constructor(element, questions) {
    this.element = element;
    const identity = identityOf(element);
    this.questions = questions;
    this.listing = element.querySelector(":scope > .rb-program");
    const open = playgroundButton(element, async () => questions[questions.length - 1].fields(this.editor?.text));
    const { editButton, runButton, resetButton, runner } = this;
    one(element, ".rb-head").append(tools(editButton, resetButton, runner.stopButton, runButton, ...open));
    element.classList.add("rb-editable");
    this.listing?.addEventListener("click", () => getSelection()?.isCollapsed && this.edit()?.area.focus());
    if (!this.listing) editButton.remove();
    const tasks = questions.flatMap((question) => all(question.element, ".rb-task").map((task) => ({ question, task })));
    this.attempts = tasks.map(({ question, task }, index) =>
      new Attempt(task, () => question.message(this.editor?.text), `${identity} ${index + 1}`),
    );
    this.builders = questions.flatMap((question, index) =>
      "builds" in question.element.dataset ? [question.offerBuilder(`${identity} ${index + 1}`, () => this.editor?.text)] : [],
    );
    if (element.matches(".rb-exercise")) runButton.textContent = "Run and show the solution";
    this.slot = new Slot("example", identity, (piece) => this.show(piece));
    if (this.slot.piece) this.show(this.slot.piece);
    if (this.attempts.length > 0) keepAnswers(element, identity, this.attempts);
  }

  /** Each field in which the example is edited, by the name under which it is kept. */
  fields() {
    const flags = this.questions.flatMap(({ inputs }, index) => inputs.map((input) => [`${index + 1} ${input.name}`, input]));
    const fields = this.editor ? [["program", this.editor.area], ...flags] : [];
    return /** @type {[string, HTMLInputElement | HTMLTextAreaElement][]} */ (fields);
  }

  /** What differs from the book, if anything does. */
  changes() {
    const changed = this.fields().filter(([, field]) => field.value !== field.defaultValue);
    return changed.length > 0 ? Object.fromEntries(changed.map(([name, field]) => [name, field.value])) : undefined;
  }

  keep() {
    this.followEdit();
    this.slot.keep(this.changes());
  }

  /** Marks the example if it is edited, and tells the questions of an exercise. */
  followEdit() {
    const isPrinted = this.changes() === undefined;
    if (isPrinted && !this.element.matches(".rb-altered")) return;
    this.element.classList.toggle("rb-altered", !isPrinted);
    for (const attempt of this.attempts) attempt.follow(isPrinted);
  }

  /** @param {import("./work.js").Piece} [piece] */
  show(piece) {
    if (!piece) return this.reset();
    this.edit();
    for (const [name, field] of this.fields()) field.value = piece[name] ?? field.defaultValue;
    this.editor?.underline(null);
    this.followEdit();
    stale.observe(this.element);
  }

  edit() {
    if (!this.listing || this.editor) return this.editor;
    this.editor = new Editor(this.listing.textContent, "The program", () => this.run());
    this.listing.replaceWith(this.editor.element, this.editing);
    for (const question of this.questions) question.edit(() => this.run());
    this.editor.area.defaultValue = this.listing.textContent;
    for (const [, field] of this.fields()) field.addEventListener("input", () => this.keep());
    this.showEditing(true);
    return this.editor;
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
    for (const builder of this.builders) builder.refresh();
    const replies = await this.runner.run(jobs);
    this.editor?.underline(faultInProgram(replies));
  }

  reset() {
    this.runner.cancel();
    if (this.listing) this.editor?.element.replaceWith(this.listing);
    this.editor = undefined;
    this.editing.remove();
    for (const question of this.questions) question.reset();
    for (const builder of this.builders) builder.refresh();
    this.followEdit();
    this.showEditing(false);
    if (edits.blocks.length > 0) this.run(false);
  }
}

export function enlivenExamples() {
  const enliven = (/** @type {HTMLElement} */ element) => {
    const questions = all(element, ".rb-question").map((question) => new Question(question));
    if (ENGINE) examples.set(element, new Example(element, questions));
  };
  for (const element of all(document, ".rb-example")) {
    enliven(element);
    if (ENGINE) offerPractice(element, enliven);
  }
  edits.addEventListener("change", () => examples.forEach((_, element) => stale.observe(element)));
}
