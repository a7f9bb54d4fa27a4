// Runs messages for one part of a page, shows their replies, and offers to stop them.

import { button, caution, make, reason } from "./dom.js";
import { ask } from "./engine.js";
import { enhanceDerivations } from "./derivation.js";
import { enhanceTraces } from "./stepper.js";

/** @typedef {import("./engine.js").Message} Message */

/** How long a run lasts, in milliseconds, before a button to stop it appears. */
const NOTICEABLE = 200;

/**
 * Adds the controls to a typeset answer.
 * @param {HTMLElement} answer
 * @param {Message} [message] What it answers.
 */
export function enhance(answer, message) {
  enhanceDerivations(answer);
  enhanceTraces(answer, message);
}

export class Runner {
  #running = new AbortController();
  stopButton = button("Stop", () => this.#running.abort(new Error("Stopped.")), { hidden: "" });

  /** Drops the run under way, and leaves its place in the page as it is. */
  cancel() {
    this.#running.abort(null);
  }

  /**
   * Shows each message's reply in its element, in turn. A later call takes over from this one.
   * @param {[HTMLElement, Message][]} jobs
   * @returns {Promise<import("./engine.js").Reply[]>} The replies that came.
   */
  async run(jobs) {
    this.cancel();
    const running = (this.#running = new AbortController());
    const timer = setTimeout(() => (this.stopButton.hidden = false), NOTICEABLE);
    const replies = [];
    for (const [target] of jobs) target.setAttribute("aria-busy", "true");
    for (const [target, message] of jobs) {
      try {
        running.signal.throwIfAborted();
        const reply = await ask(message, running.signal);
        running.signal.throwIfAborted();
        show(target, message, reply.content);
        replies.push(reply);
      } catch (error) {
        if (running.signal.reason === null) break;
        target.replaceChildren(caution(running.signal.aborted ? reason(error) : `No answer: ${reason(error)}.`));
      }
      target.removeAttribute("aria-busy");
    }
    clearTimeout(timer);
    if (running === this.#running) {
      this.stopButton.hidden = true;
      for (const [target] of jobs) target.removeAttribute("aria-busy");
    }
    return replies;
  }
}

/**
 * @param {HTMLElement} target
 * @param {Message} message
 * @param {string} content
 */
function show(target, message, content) {
  if (message.want && "export" in message.want) return target.replaceChildren(make("pre", { class: "rb-export" }, content));
  // The engine's typesetter has escaped every text in it.
  target.innerHTML = content;
  enhance(target, message);
}

/**
 * Where a reply blames the program itself, and not a flag or a rule.
 * @param {import("./engine.js").Reply[]} replies
 */
export const faultInProgram = (replies) => replies.find(({ place }) => place && !place.file)?.place ?? null;
