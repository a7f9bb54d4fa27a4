// The dialog "Your work": what is kept, a file to carry it in, and the copy of the book for offline use.

import { button, make, reason, tools } from "./dom.js";
import { offlineControls } from "./offline.js";
import { isList } from "./progress.js";
import { everything, piecesIn, replace, saveToFile, work } from "./work.js";

const NOUNS = { answer: "answered problem", example: "edited example", rules: "edited definition", playground: "playground" };

const summary = make("p");
const news = make("div", { class: "rb-feedback", role: "status" });

/**
 * @param {number} count
 * @param {string} noun
 */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @param {string} words
 * @param {HTMLElement[]} buttons
 */
const say = (words, ...buttons) => news.replaceChildren(make("p", {}, words), tools(...buttons));

function summarise() {
  const names = [...everything().keys()];
  const counts = Object.entries(NOUNS).flatMap(([kind, noun]) => {
    const count = names.filter((name) => name.includes(`#${kind}:`)).length;
    return count > 0 ? [counted(count, noun)] : [];
  });
  const kept = counts.length > 0 ? `So far: ${counts.join(", ")}.` : "There is nothing yet.";
  summary.textContent = `Your answers and edits are kept in this browser, and are sent nowhere. ${kept}`;
}

/** Adds a file's work to what is here, and asks before it replaces any. @param {File} file */
async function load(file) {
  const [loaded, here] = [await piecesIn(file), everything()];
  const added = loaded.filter(([name]) => !here.has(name));
  const differing = loaded.filter(([name, piece]) =>
    here.has(name) && !isList(name) && JSON.stringify(here.get(name)) !== JSON.stringify(piece));
  replace(added);
  const done = `Loaded ${counted(added.filter(([name]) => !isList(name)).length, "new piece")} of work.`;
  if (differing.length === 0) return say(done);
  const take = button("Take the file's", () => {
    replace(differing);
    say(`Replaced ${counted(differing.length, "piece")} of work.`);
  });
  say(`${done} In ${counted(differing.length, "place")} the file differs from what is here.`, take, button("Keep what is here", () => say(done)));
}

function erase() {
  const confirm = button("Erase it all", () => {
    replace([...everything().keys()].map((name) => [name, undefined]));
    say("Your work is erased.");
  });
  say("This erases your work in every chapter, and cannot be undone.", confirm, button("Keep it", () => news.replaceChildren()));
}

function build() {
  const picker = make("input", { type: "file", accept: ".json,application/json", hidden: "" });
  picker.addEventListener("change", async () => {
    for (const file of picker.files ?? []) await load(file).catch((error) => say(reason(error)));
    // Otherwise choosing the same file again would be no change.
    picker.value = "";
  });
  const dialog = make("dialog", { class: "rb-dialog", "aria-labelledby": "rb-your-work" });
  const actions = tools(button("Save to a file", saveToFile, { class: "rb-primary" }), button("Load a file", () => picker.click()), button("Erase", erase));
  const head = make("header", {}, make("h2", { id: "rb-your-work" }, "Your work"), tools(button("Close", () => dialog.close())));
  dialog.append(head, summary, actions, picker, news, ...offlineControls());
  // mdbook would turn the page, or start a search.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  dialog.addEventListener("close", () => news.replaceChildren());
  work.addEventListener("change", () => dialog.open && summarise());
  return document.body.appendChild(dialog);
}

/** @type {HTMLDialogElement | undefined} */
let built;

export function openYourWork() {
  summarise();
  (built ??= build()).showModal();
}
