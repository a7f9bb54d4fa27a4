// The playground: any command in any language, two of them side by side, under rules that the reader can change.

import { all, button, caution, make, one, reason, tools, VERBATIM } from "./dom.js";
import { Builder } from "./builder.js";
import { Editor, hint } from "./editor.js";
import { edits } from "./edits.js";
import { ask } from "./engine.js";
import { PROGRAMS, toFields, toRequest } from "./fields.js";
import { fromFragment, toFragment } from "./link.js";
import { BlockList } from "./playground-blocks.js";
import { faultInProgram, Runner } from "./runner.js";
import { Slot } from "./work.js";

/** The last approximant that the slider reaches. */
const SLIDER = 12;
/** The least time between two changes of the address, in milliseconds. A browser refuses a page that hurries. */
const PAUSE = 400;

const page = one(document, ".rb-playground-page");
const form = one(page, "form");
const controls = /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ (all(form, "[name]"));
const control = (/** @type {string} */ name) => controls.filter((it) => it.name === name)[0];
const editors = ["The program", "The second program"].map((label) => new Editor("", label, run));
const slider = make("input", { type: "range", min: "0", max: String(SLIDER + 1), "aria-label": "The approximant" });
const sliderWords = make("span");
const notice = make("div", { class: "rb-feedback", role: "status" });
const panes = make("div", { class: "rb-panes" });
const blocks = new BlockList();
const runner = new Runner();
/** What the reader last did here. A tab that is open keeps its own state in its address, and does not follow. */
const slot = new Slot("playground", "last", () => undefined);

const builder = new Builder("last", "Build the derivation", {
  message: () => ({ request: toRequest({ ...fieldsOf(sides()[0].command), ...sides()[0] }), edits: edits.blocks }),
  toggled: (isOpen) => (panes.hidden = isOpen),
});

/** The fields of an example of each language that has one. @type {Map<string, Record<string, string>>} */
const samples = new Map(all(control("language"), "[data-sample]").map((option) => {
  const language = option.getAttribute("value") ?? "";
  return [language, { ...toFields(JSON.parse(option.dataset.sample ?? "")), language }];
}));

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

/**
 * @param {string} name
 * @param {string | undefined} value
 */
const optionOf = (name, value) => all(control(name), "option").find((option) => option.getAttribute("value") === value);

/** @param {string} command */
const programsOf = (command) => Number(optionOf("command", command)?.dataset.programs);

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
  builder.opener.hidden = optionOf("command", commands[0])?.dataset.builds === undefined;
  if (builder.opener.hidden) builder.close();
  const approximant = control("approx").value;
  slider.value = approximant || slider.max;
  sliderWords.textContent = approximant ? `approximant ${approximant}` : "the fixed point";
}

function fragment() {
  const choices = controls.filter((it) => !it.closest("[data-commands]")).map((it) => [it.name, it.value]);
  const fields = Object.assign(Object.fromEntries(choices), ...sides().map(({ command }) => fieldsOf(command)));
  return toFragment({ fields, edits: edits.blocks });
}

/** The state as it is kept: its link, and the texts of blocks that no link holds yet. */
const state = async () => ({ ...blocks.drafts(), link: await fragment() });

let isPausing = false;
let isBehind = false;

/** Puts the state in the address, from which a reload takes it. */
async function updateAddress() {
  isBehind = isPausing;
  if (isPausing) return;
  isPausing = true;
  setTimeout(() => {
    isPausing = false;
    if (isBehind) updateAddress();
  }, PAUSE);
  const now = await state();
  // Safari may still refuse, and the next change will try again.
  await (async () => history.replaceState(now, "", now.link))().catch(() => undefined);
}

async function keep() {
  updateAddress();
  slot.keep({ ...(await state()), from: location.hash });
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

/** @param {import("./engine.js").Request[]} requests */
async function show(requests) {
  while (panes.children.length > requests.length) panes.lastChild?.remove();
  const jobs = requests.map((request, index) => {
    const message = { request, edits: edits.blocks };
    const latex = () => noting(async () => copy((await ask({ ...message, want: { export: "latex" } })).content, "The LaTeX"));
    const title = [optionOf("language", request.language), optionOf("command", request.command)].map((it) => it?.textContent);
    const head = make("div", { class: "rb-head" }, title.join(" · "), tools(button("Copy as LaTeX", latex)));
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
    if (!(await blocks.apply())) return;
    updateAddress();
    builder.refresh();
    await show(sides().map((side) => toRequest({ ...fieldsOf(side.command), ...side })));
  });
}

/**
 * Fills the form, and gives the choices that this book does not offer.
 * @param {Record<string, string>} fields
 */
function fill(fields) {
  const unknown = [];
  for (const it of controls) {
    const isChoice = it.name === "language" || it.name === "command";
    const value = fields[it.name] ?? (isChoice ? it.value : "");
    if (it instanceof HTMLInputElement && isSwitch(it)) it.checked = value === "true";
    else if (it instanceof HTMLInputElement || optionOf(it.name, value)) it.value = value;
    else unknown.push(`${it.name} “${value}”`);
    if (value) it.closest("details")?.setAttribute("open", "");
  }
  editors.forEach((editor, index) => (editor.text = fields[PROGRAMS[index]] ?? ""));
  showFields();
  return unknown;
}

/**
 * Shows the state in a link and its answer, and tells whether the link held one.
 * @param {string} link
 * @param {Record<string, string>} [drafts]
 */
async function open(link, drafts) {
  const found = await fromFragment(link);
  if (!found) return false;
  const unknown = fill(found.fields);
  edits.blocks = found.edits;
  showEdited();
  await blocks.show(control("language").value, drafts);
  if (unknown.length > 0) throw new Error(`This book has no ${unknown.join(" and no ")}.`);
  if (link === location.hash) page.scrollIntoView();
  await run();
  return true;
}

/** Opens with the address, or else with what the reader last did, or else with an example. */
async function start() {
  const last = slot.piece;
  // The last keys before a reload may not have reached the address.
  if (last?.link && history.state && last.from === location.hash) return open(last.link, last);
  if (await open(location.hash, history.state ?? undefined)) return;
  if (last?.link && (await open(last.link, last))) return;
  const [fields = {}] = samples.values();
  await open(await toFragment({ fields, edits: [] }));
}

/** A program that is still the book's gives way to one of the new language. */
async function changeLanguage() {
  const sample = samples.get(control("language").value);
  const isOwn = editors[0].text.trim() !== "" && [...samples.values()].every(({ program }) => program !== editors[0].text);
  if (sample && !isOwn) fill(sample);
  if (await blocks.apply()) await blocks.show(control("language").value);
}

/** A choice is answered at once, and typing waits for Run. @param {Event} event */
async function choose({ target }) {
  showFields();
  if (target === control("language")) await changeLanguage();
  keep();
  if (target instanceof Element && target.matches("select, [type=checkbox]")) await run();
}

const restoreButton = button("Restore the book's rules", () => noting(async () => {
  await blocks.show("");
  edits.set([]);
  await blocks.show(control("language").value);
  await run();
}));
const editedNote = tools(make("span", { class: "rb-caution" }, "The rules are changed."), restoreButton);

function showEdited() {
  editedNote.hidden = edits.blocks.length === 0;
}

function build() {
  const theorems = () => noting(async () => {
    builder.close();
    if (await blocks.apply()) await show([{ command: "theorems", language: control("language").value }]);
  });
  const share = () => noting(async () => (await blocks.apply()) && copy(new URL(await fragment(), location.href).href, "The link"));
  const buttons = [button("Run", run, { class: "rb-primary" }), runner.stopButton, builder.opener, button("Test the theorems", theorems)];
  one(form, ".rb-programs").append(...editors.map((editor) => editor.element), hint());
  form.append(tools(...buttons, button("Copy link", share)), editedNote);
  control("approx").closest("label")?.after(make("label", { "data-commands": "denote" }, sliderWords, slider));
  for (const input of all(form, "input")) for (const [name, value] of Object.entries(VERBATIM)) input.setAttribute(name, value);
  form.hidden = false;
  page.replaceChildren(form, notice, builder.element, panes, make("p", { class: "rb-caption" }, "The definition, yours to change"), blocks.element);

  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target instanceof HTMLInputElement && run());
  form.addEventListener("change", (event) => noting(() => choose(event)));
  page.addEventListener("input", keep);
  slider.addEventListener("input", () => {
    control("approx").value = slider.value === slider.max ? "" : slider.value;
    showFields();
    run();
  });
  edits.addEventListener("change", showEdited);
  edits.addEventListener("change", keep);
  addEventListener("hashchange", () => noting(() => open(location.hash, history.state ?? undefined)));
}

build();
showFields();
showEdited();
noting(start);
