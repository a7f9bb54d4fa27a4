// Keeps a copy of the book for use without a network, if the reader asks, and tells of a new edition.

import { button, make, tools } from "./dom.js";
import { ENGINE } from "./engine.js";
import { notify } from "./notices.js";

const TOP = new URL("..", import.meta.url).href;

/** A browser has service workers only on a secure page, and may refuse them with the rest of storage. */
async function registration() {
  try {
    const found = await navigator.serviceWorker.getRegistration(TOP);
    return found?.scope === TOP ? found : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Tells whether a worker gets to one of the states, rather than failing.
 * @param {ServiceWorker | null} worker
 * @param {ServiceWorkerState[]} states
 * @returns {Promise<boolean>}
 */
function reaches(worker, states) {
  return new Promise((resolve) => {
    const look = () => {
      if (!worker || worker.state === "redundant") resolve(false);
      else if (states.includes(worker.state)) resolve(true);
    };
    worker?.addEventListener("statechange", look);
    look();
  });
}

/** Offers a new edition once it is whole. Every tab changes over at once, so that none mixes two. */
export async function watchEditions() {
  const kept = await registration();
  if (!kept?.active) return;
  const offer = () => notify("edition", "A new edition of the book is ready. Your work is kept.", [button("Open it", () => kept.waiting?.postMessage("take over"))]);
  const follow = async () => (await reaches(kept.installing ?? kept.waiting, ["installed"])) && offer();
  navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
  kept.addEventListener("updatefound", follow);
  follow();
  // With no network there is no news.
  if (navigator.onLine) kept.update().catch(() => undefined);
}

async function removeCopy() {
  await (await registration())?.unregister();
  for (const name of await caches.keys()) if (name.startsWith(`${TOP} `)) await caches.delete(name);
}

/** Tells whether the whole book is now kept. */
async function makeCopy() {
  const { installing, waiting, active } = await navigator.serviceWorker.register(`${TOP}offline-worker.js`, { updateViaCache: "none" });
  if (await reaches(installing ?? waiting ?? active, ["activated"])) return true;
  await removeCopy();
  return false;
}

/** The part of the dialog that makes and removes the copy. Under `rulebook serve` the server is the engine. */
export function offlineControls() {
  if (ENGINE !== "wasm") return [];
  const [state, actions] = [make("p", { role: "status" }), tools()];
  const show = (/** @type {string} */ words, /** @type {HTMLElement[]} */ ...buttons) => {
    const hadFocus = actions.contains(document.activeElement);
    state.textContent = words;
    actions.replaceChildren(...buttons);
    if (hadFocus) buttons[0]?.focus();
  };
  const showKept = () => show("The whole book is kept in this browser, and works without a network.", remove);
  const showAbsent = () => show("This browser can keep the whole book, so that it works without a network.", keep);
  const keep = button("Keep the book offline", async () => {
    if (keep.hasAttribute("aria-disabled")) return;
    keep.setAttribute("aria-disabled", "true");
    state.textContent = "Fetching the book…";
    const isKept = await makeCopy().catch(() => false);
    keep.removeAttribute("aria-disabled");
    if (!isKept) return show("The book could not be kept. Check the connection, and that this browser lets the site store data.", keep);
    showKept();
    watchEditions();
  });
  const remove = button("Remove the copy", () => removeCopy().then(showAbsent));
  if (isSecureContext) registration().then((kept) => (kept?.active ? showKept() : showAbsent()));
  else show("A browser keeps a book for offline use only if its address starts with https.");
  return [make("h3", {}, "Offline"), state, actions];
}
