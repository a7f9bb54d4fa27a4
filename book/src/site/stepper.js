// Walks through a trace one step at a time.

import { all, button, caution, make, one, reason, tools } from "./dom.js";
import { enhanceDerivations } from "./derivation.js";
import { ask, ENGINE } from "./engine.js";
import { Prediction } from "./prediction.js";

/** A longer trace starts with only its first rows in view. The style sheet says how many. */
const LONG = 32;

/**
 * @param {HTMLElement} parent
 * @param {import("./engine.js").Message} [message] What the traces answer.
 */
export function enhanceTraces(parent, message) {
  for (const trace of all(parent, ".rb-trace")) {
    const rows = all(trace, ":scope > table > tbody");
    if (rows.length > 1) addStepper(trace, rows, ENGINE ? message : undefined);
    if (rows.length <= LONG) continue;
    const rest = tools(
      button(`Show all ${rows.length - 1} steps`, () => {
        trace.classList.remove("rb-clipped");
        rest.remove();
      }),
    );
    rest.classList.add("rb-rest");
    trace.classList.add("rb-clipped");
    one(trace, "table").after(rest);
  }
}

/**
 * @param {HTMLElement} trace
 * @param {HTMLElement[]} rows The start, then each step.
 * @param {import("./engine.js").Message} [message]
 */
function addStepper(trace, rows, message) {
  const last = rows.length - 1;
  let current = 0;
  let explaining = false;
  const position = make("output");
  const back = button("← Back", () => go(current - 1));
  const next = button("Next →", () => go(current + 1), { class: "rb-primary" });
  const why = button("Derivation", () => {
    explaining = !explaining;
    go(current);
  });
  const prediction = message && new Prediction(message, (step) => {
    next.focus({ preventScroll: true });
    go(step)?.then(() => document.activeElement === next && prediction?.focus());
  });
  const isPredicting = () => prediction?.element.isConnected;
  const start = button("Step through", () => setStepping(true));
  const predict = button("Predict", () => {
    if (prediction) one(trace, "table").after(prediction.element);
    current = 0;
    setStepping(true);
  });
  const starts = [start, ...(prediction ? [predict] : [])];
  const controls = [position, back, next, ...(message ? [why] : []), button("All steps", () => setStepping(false))];
  const bar = tools(...starts);
  trace.prepend(bar);

  /** @param {boolean} stepping */
  function setStepping(stepping) {
    trace.classList.toggle("rb-stepping", stepping);
    bar.replaceChildren(...(stepping ? controls : starts));
    if (!stepping) prediction?.element.remove();
    explaining &&= stepping;
    go(current);
    (stepping ? next : start).focus();
  }

  /** @param {number} step */
  function go(step) {
    current = Math.max(0, Math.min(step, last));
    rows.forEach((row, index) => {
      row.classList.toggle("rb-current", index === current);
      row.classList.toggle("rb-previous", index === current - 1);
    });
    trace.classList.toggle("rb-midway", trace.classList.contains("rb-stepping") && current < last);
    position.value = `${current} of ${last}`;
    back.setAttribute("aria-disabled", String(current === 0));
    next.setAttribute("aria-disabled", String(current === last));
    why.setAttribute("aria-pressed", String(explaining));
    why.hidden = current === 0 || rows[current].querySelector(".rb-why:not(.rb-asked-for)") !== null;
    for (const old of all(trace, ".rb-asked-for")) old.remove();
    if (explaining && !why.hidden && message) explain(rows[current], { ...message, want: { step: current } });
    if (!isPredicting()) return undefined;
    return current < last ? prediction?.askAbout(current + 1) : void prediction?.finish();
  }

  trace.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last }[event.key];
    const scrolls = event.target instanceof Element && event.target.matches(".rb-scroll");
    if (step === undefined || scrolls || event.altKey || !trace.classList.contains("rb-stepping")) return;
    // mdbook would turn the page.
    event.stopPropagation();
    event.preventDefault();
    go(step);
    if (!trace.contains(document.activeElement) || why.hidden) next.focus();
  });
}

/**
 * @param {HTMLElement} row
 * @param {import("./engine.js").Message} message
 */
async function explain(row, message) {
  const cell = make("td", { colspan: String(one(row, "tr").children.length) });
  row.append(make("tr", { class: "rb-why rb-asked-for" }, cell));
  try {
    cell.innerHTML = (await ask(message)).content;
    enhanceDerivations(cell);
  } catch (error) {
    cell.append(caution(`No answer: ${reason(error)}.`));
  }
}
