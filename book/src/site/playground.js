// The playground: any command in any language, two of them side by side, under rules that the reader can change.

import { all, button, caution, make, one, reason, tools, VERBATIM } from "./dom.js";
import { Editor, hint } from "./editor.js";
import { BlockEditor, edits } from "./edits.js";
import { ask } from "./engine.js";
import { PROGRAMS, toRequest } from "./fields.js";
import { fromFragment, toFragment } from "./link.js";
import { faultInProgram, Runner } from "./runner.js";

const FIRST_SIGHT = { language: "l1", command: "steps", program: "(fn x:int => x + 1) (2 + 3)" };
/** The last approximant that the slider reaches. */
const SLIDER = 12;

const page = one(document, ".rb-playground-page");
const form = one(page, "form");
const controls = /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ (all(form, "[name]"));
const control = (/** @type {string} */ name) => controls.filter((it) => it.name === name)[0];
const editors = ["The program", "The second program"].map((label) => new Editor("", label, run));
const slider = make("input", { type: "range", min: "0", max: String(SLIDER + 1), "aria-label": "The approximant" });
const sliderWords = make("span");
const notice = make("div", { class: "rb-feedback", role: "status" });
const panes = make("div", { class: "rb-panes" });
const blocks = make("div");
const runner = new Runner();
/** The editors of the blocks that are shown, each with the text that was last applied. @type {Map<BlockEditor, string>} */
const blockEditors = new Map();

/** @param {HTMLInputElement | HTMLSelectElement} it */
const isSwitch = (it) => it instanceof HTMLInputElement && it.type === "checkbox";

/** The language and command of each pane. */
function sides() {
  const [language, command, otherLanguage, otherCommand] = ["language", "command", "beside-language", "beside-command"].map(
    (name) => control(name).value,
  );
  const beside = { language: otherLanguage || language, command: otherCommand || command };
  return [{ language, command }, ...(otherLanguage || otherCommand ? [beside] : [])];
}

/**
 * @param {Element} element A field, or something in one.
 * @param {string} command
 */
const isFlagOf = (element, command) =>
  element.closest("label")?.dataset.commands?.split(" ").includes(command) ?? false;

/** @param {string} command */
const programsOf = (command) =>
  Number(all(control("command"), "option").find((option) => option.textContent === command)?.dataset.programs);

/**
 * The texts of the fields that `command` reads.
 * @param {string} command
 * @returns {Record<string, string>}
 */
function fieldsOf(command) {
  const flags = controls.filter((it) => isFlagOf(it, command));
  return Object.fromEntries([
    ...flags.map((it) => [it.name, isSwitch(it) ? (it.matches(":checked") ? "true" : "") : it.value]),
    ...editors.slice(0, programsOf(command)).map((editor, index) => [PROGRAMS[index], editor.text]),
  ]);
}

function showFields() {
  const commands = sides().map(({ command }) => command);
  for (const label of all(form, "[data-commands]")) label.hidden = !commands.some((it) => isFlagOf(label, it));
  editors.forEach((editor, index) => (editor.element.hidden = commands.every((it) => programsOf(it) <= index)));
  const approximant = control("approx").value;
  slider.value = approximant || slider.max;
  sliderWords.textContent = approximant ? `approximant ${approximant}` : "the fixed point";
}

async function address() {
  const choices = controls.filter((it) => !it.closest("[data-commands]")).map((it) => [it.name, it.value]);
  const fields = Object.assign(Object.fromEntries(choices), ...sides().map(({ command }) => fieldsOf(command)));
  return new URL(await toFragment({ fields, edits: edits.blocks }), location.href).href;
}

/**
 * Copies a text, or shows it where the browser allows no copying.
 * @param {string} text
 * @param {string} noun
 */
async function copy(text, noun) {
  try {
    await navigator.clipboard.writeText(text);
    notice.replaceChildren(make("p", { class: "rb-hint" }, `${noun} is copied.`));
  } catch {
    notice.replaceChildren(caution(`${noun} could not be copied, so here it is:`), make("pre", { class: "rb-export" }, text));
  }
}

/** Shows why `action` fails, if it does. @param {() => Promise<unknown>} action */
const noting = (action) => action().catch((error) => notice.replaceChildren(caution(reason(error))));

/** Applies the blocks that were typed in since, and tells whether all are well formed. */
async function applyBlocks() {
  for (const [editor, applied] of blockEditors) {
    if (editor.editor.text === applied) continue;
    if (!(await editor.apply())) {
      editor.editor.element.closest("details")?.setAttribute("open", "");
      editor.editor.area.focus();
      return false;
    }
    blockEditors.set(editor, editor.editor.text);
  }
  return true;
}

/** @param {import("./engine.js").Request[]} requests */
async function show(requests) {
  while (panes.children.length > requests.length) panes.lastChild?.remove();
  const jobs = requests.map((request, index) => {
    const message = { request, edits: edits.blocks };
    const latex = () => noting(async () => copy((await ask({ ...message, want: { export: "latex" } })).content, "The LaTeX"));
    const head = make("div", { class: "rb-head" }, `${request.language} · ${request.command}`, tools(button("Copy as LaTeX", latex)));
    // The old answer stays until the new one comes, so that the page does not jump under the slider.
    const answer = make("div", { class: "rb-question", "aria-live": "polite" });
    const pane = panes.children[index] ?? panes.appendChild(make("div", { class: "rb-pane" }, make("div"), answer));
    pane.firstChild?.replaceWith(head);
    return /** @type {[HTMLElement, typeof message]} */ ([one(pane, ".rb-question"), message]);
  });
  editors[0].underline(faultInProgram(await runner.run(jobs)));
}

function run() {
  return noting(async () => {
    notice.replaceChildren();
    if (!(await applyBlocks())) return;
    const shown = show(sides().map((side) => toRequest({ ...fieldsOf(side.command), ...side })));
    const link = await address();
    // Safari refuses a page that does this too often, and the next run will do it again.
    await (async () => history.replaceState(null, "", link))().catch(() => undefined);
    await shown;
  });
}

/** What a block holds, in a few words. @param {import("./engine.js").Block} block */
function describe({ kind, text }) {
  const names = [...text.matchAll(/^\s*[-─]{3,}\s*\((.+)\)\s*$/gm)].map(([, name]) => name);
  return `${kind}: ${names.join(", ") || `${text.trim().split("\n")[0].slice(0, 48)} …`}`;
}

/** Lists the blocks of the chosen language, then those of each language that it extends. */
async function showBlocks() {
  const listed = [];
  const seen = new Set();
  blockEditors.clear();
  for (let language = control("language").value; language && !seen.has(language); ) {
    seen.add(language);
    const own = await edits.blocksOf(language);
    for (const [index, block] of own.entries()) {
      const typeset = make("div", { class: "rb-typeset" });
      const editor = new BlockEditor(language, index + 1, block.text.trimEnd(), typeset);
      blockEditors.set(editor, editor.editor.text);
      const summary = make("summary", {}, `${language} ${describe(block)}`);
      listed.push(make("details", { class: "rb-source" }, summary, typeset, ...editor.elements));
    }
    language = own.find((block) => block.extends)?.extends ?? "";
  }
  blocks.replaceChildren(...listed);
}

/** @param {import("./link.js").State} state */
async function restore({ fields, edits: changed }) {
  const unknown = [];
  for (const it of controls) {
    const isChoice = it.name === "language" || it.name === "command";
    const value = fields[it.name] ?? (isChoice ? it.value : "");
    if (it instanceof HTMLInputElement && isSwitch(it)) it.checked = value === "true";
    else if (it instanceof HTMLInputElement || [...it.options].some((option) => option.value === value)) it.value = value;
    else unknown.push(`${it.name} “${value}”`);
  }
  editors.forEach((editor, index) => (editor.text = fields[PROGRAMS[index]] ?? ""));
  edits.blocks = changed;
  showFields();
  showEdited();
  await showBlocks();
  if (unknown.length > 0) throw new Error(`This book has no ${unknown.join(" and no ")}.`);
}

/** Follows the page's address, and tells whether it held a state. */
async function follow() {
  const state = await fromFragment(location.hash);
  if (!state) return false;
  await restore(state);
  page.scrollIntoView();
  await run();
  return true;
}

const restoreButton = button("Restore the book's rules", () => noting(async () => {
  edits.blocks = [];
  showEdited();
  await showBlocks();
  await run();
}));
const editedNote = tools(make("span", { class: "rb-caution" }, "The rules are changed."), restoreButton);

function showEdited() {
  editedNote.hidden = edits.blocks.length === 0;
}

function build() {
  const theorems = () => noting(async () => {
    if (await applyBlocks()) await show([{ command: "theorems", language: control("language").value }]);
  });
  const share = () => noting(async () => (await applyBlocks()) && copy(await address(), "The link"));
  const buttons = [button("Run", run, { class: "rb-primary" }), runner.stopButton, button("Test the theorems", theorems)];
  one(form, ".rb-programs").append(...editors.map((editor) => editor.element), hint());
  form.append(tools(...buttons, button("Copy link", share)), editedNote);
  control("approx").closest("label")?.after(make("label", { "data-commands": "denote" }, sliderWords, slider));
  for (const input of all(form, "input")) for (const [name, value] of Object.entries(VERBATIM)) input.setAttribute(name, value);
  form.hidden = false;
  page.replaceChildren(form, notice, panes, make("p", { class: "rb-caption" }, "The definition, yours to change"), blocks);

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target instanceof HTMLInputElement && run());
  form.addEventListener("change", showFields);
  control("language").addEventListener("change", () => noting(async () => (await applyBlocks()) && showBlocks()));
  slider.addEventListener("input", () => {
    control("approx").value = slider.value === slider.max ? "" : slider.value;
    showFields();
    run();
  });
  edits.addEventListener("change", showEdited);
  addEventListener("hashchange", () => noting(follow));
}

build();
showFields();
showEdited();
noting(async () => (await follow()) || restore({ fields: FIRST_SIGHT, edits: [] }));
