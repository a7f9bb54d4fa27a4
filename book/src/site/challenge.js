// Lets the reader propose a counterexample to the theorems of a language whose rule is broken.

import { all, button, caution, make, tools, VERBATIM } from "./dom.js";
import { Editor } from "./editor.js";
import { edits } from "./edits.js";
import { toRequest } from "./fields.js";
import { countAsProblem } from "./progress.js";
import { faultInProgram, Runner } from "./runner.js";
import { Slot } from "./work.js";

/** @type {Record<string, string>} */
const VERDICTS = {
  refuted: "Yes, your program breaks a theorem.",
  unrefuted: "No theorem was found to fail on this program. Try another.",
  limit: "It is not known whether this program breaks a theorem.",
};

/** @param {HTMLElement} element */
function enliven(element) {
  const { language = "" } = element.dataset;
  const runner = new Runner();
  const editor = new Editor("", "A program that breaks a theorem", check);
  const store = make("input", { placeholder: "optional, such as x=1", ...VERBATIM });
  const verdict = make("p", { class: "rb-reply", role: "status" });
  const feedback = make("div", { class: "rb-feedback" });
  const slot = new Slot("answer", `counterexample/${language}`, show);
  const typed = () => ({ program: editor.text, store: store.value });

  /** @param {import("./work.js").Piece} [piece] */
  function show(piece) {
    editor.text = piece?.program ?? "";
    store.value = piece?.store ?? "";
    clear();
    if (piece?.solved) verdict.textContent = VERDICTS.refuted;
  }

  function clear() {
    runner.cancel();
    verdict.replaceChildren();
    feedback.replaceChildren();
  }

  async function check() {
    clear();
    if (editor.text.trim() === "") return feedback.append(caution("Write a program first."));
    const request = toRequest({ command: "theorems", language, on: editor.text, store: store.value });
    const replies = await runner.run([[feedback, { request, edits: edits.blocks }]]);
    editor.underline(faultInProgram(replies));
    verdict.textContent = VERDICTS[replies[0]?.status] ?? "";
    if (replies[0]?.status === "refuted") slot.keep({ ...typed(), solved: "yes" });
  }

  element.addEventListener("input", () => {
    clear();
    slot.keep(editor.text || store.value ? typed() : undefined);
  });
  store.addEventListener("keydown", (event) => event.key === "Enter" && check());
  editor.area.placeholder = "A program that breaks a theorem";
  const fields = "store" in element.dataset ? [make("div", { class: "rb-fields" }, make("label", {}, "Starting store", store))] : [];
  element.append(editor.element, ...fields, tools(button("Try it", check, { class: "rb-primary" }), runner.stopButton), verdict, feedback);
  countAsProblem(slot);
  show(slot.piece);
}

export function enlivenChallenges() {
  for (const element of all(document, ".rb-challenge")) enliven(element);
}
