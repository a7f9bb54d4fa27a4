// Notices at the foot of the screen. Each has a name, and is shown once however often it is given.

import { button, make, tools } from "./dom.js";

const banner = make("aside", { class: "rb-banner rb-notices", "aria-label": "Notices", "aria-live": "polite" });
document.body.append(banner);

/** A notice that the reader has closed stays here, so that it does not come back. @type {Map<string, HTMLElement>} */
const notices = new Map();

/**
 * @param {string} name
 * @param {string} words
 * @param {HTMLElement[]} buttons
 */
export function notify(name, words, buttons) {
  if (notices.has(name)) return;
  const notice = tools(make("span", {}, words), ...buttons, button("×", () => notice.remove(), { "aria-label": "Close" }));
  notices.set(name, notice);
  banner.append(notice);
}

/** @param {string} name */
export function dismiss(name) {
  notices.get(name)?.remove();
  notices.delete(name);
}
