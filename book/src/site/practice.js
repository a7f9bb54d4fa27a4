// "Another one": puts a new problem of the same kind below an exercise, in place of the last.

import { button, caution, make, reason, tools } from "./dom.js";
import { edits } from "./edits.js";
import { ask } from "./engine.js";

/**
 * @param {HTMLElement} exercise
 * @param {(exercise: HTMLElement) => void} enliven Gives a new exercise its fields and buttons.
 */
export function offerPractice(exercise, enliven) {
  const model = [...exercise.querySelectorAll("[data-practice]")].at(-1);
  if (!model) return;
  const request = JSON.parse(model.getAttribute("data-request") ?? "");
  const place = make("div");
  let running = new AbortController();
  const another = async () => {
    running.abort();
    const { signal } = (running = new AbortController());
    const [seed] = crypto.getRandomValues(new Uint32Array(1));
    place.setAttribute("aria-busy", "true");
    try {
      const reply = await ask({ request, edits: edits.blocks, want: { another: seed } }, signal);
      signal.throwIfAborted();
      // The engine's typesetter has escaped every text in it.
      place.innerHTML = reply.content;
      const fresh = place.querySelector(".rb-exercise");
      if (fresh instanceof HTMLElement) enliven(fresh);
      /** @type {HTMLElement | null} */ (place.querySelector(".rb-task :is(textarea, button)"))?.focus();
    } catch (error) {
      if (signal.aborted) return;
      place.replaceChildren(caution(`No new problem: ${reason(error)}.`));
    }
    place.removeAttribute("aria-busy");
  };
  exercise.after(make("div", { class: "rb-practice" }, place, tools(button("Another one", another))));
}
