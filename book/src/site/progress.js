// Shows in the contents how many of each chapter's problems are solved.

import { all, make } from "./dom.js";
import { chapterAt, everything, Slot, work } from "./work.js";

/** The names of this page's problems. @type {string[]} */
const problems = [];

/** Makes a piece count as a problem of this chapter. It is solved when it has `solved`. @param {Slot} slot */
export const countAsProblem = (slot) => problems.push(slot.name);

/** Whether a piece only lists a chapter's problems, and so is not the reader's own work. @param {string} name */
export const isList = (name) => name.endsWith("#problems:all");

/** For each chapter in which the reader has answered a problem, its link in the contents and its score. */
export function scores() {
  const pieces = everything();
  const links = /** @type {HTMLAnchorElement[]} */ (all(document, "#mdbook-sidebar .chapter a[href]:not([href*='#'])"));
  return links.flatMap((link) => {
    const names = pieces.get(`${chapterAt(link.pathname)}#problems:all`)?.names?.split(" ") ?? [];
    const solved = names.filter((name) => pieces.get(name)?.solved).length;
    return names.some((name) => pieces.has(name)) ? [{ link, solved, total: names.length }] : [];
  });
}

function showScores() {
  for (const old of all(document, ".rb-score")) old.remove();
  for (const { link, solved, total } of scores()) {
    const label = `${solved} of ${total} problems solved`;
    const score = make("span", { class: "rb-score", role: "img", "aria-label": label, title: label }, `${solved}/${total}`);
    score.classList.toggle("rb-complete", solved === total);
    link.after(score);
  }
}

/** Other pages learn this chapter's problems from a list, which is written once it has an answer. */
export function showProgress() {
  const list = new Slot("problems", "all", () => undefined);
  const update = () => {
    const pieces = everything();
    // Two tabs may hold two editions, and must not take turns to correct the list.
    if (document.hasFocus() && problems.some((name) => pieces.has(name))) list.keep({ names: problems.join(" ") });
    showScores();
  };
  work.addEventListener("change", update);
  update();
}
