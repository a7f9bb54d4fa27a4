// Shows a rule beside its name: on hover, on focus, or on a tap.

import { all, make } from "./dom.js";

/** How long the pointer rests on a name, or away from its card, before the card follows. In milliseconds. */
const REST = 250;

/** The other pages that have been fetched. @type {Map<string, Promise<Document>>} */
const pages = new Map();
/** @type {HTMLElement | undefined} */
let card;
/** The name whose card is shown, or on its way. @type {HTMLAnchorElement | undefined} */
let shown;
let timer = 0;

/** @param {HTMLAnchorElement} link */
async function pageOf({ pathname }) {
  if (pathname === location.pathname) return document;
  const fetched = async () => new DOMParser().parseFromString(await (await fetch(pathname)).text(), "text/html");
  if (!pages.has(pathname)) pages.set(pathname, fetched());
  return pages.get(pathname)?.catch(() => void pages.delete(pathname));
}

function close() {
  card?.remove();
  card = shown = undefined;
}

/**
 * @param {HTMLAnchorElement} link
 * @returns {Promise<boolean>} Whether the rule was found.
 */
async function open(link) {
  close();
  shown = link;
  const id = decodeURIComponent(link.hash.slice(1));
  const page = await pageOf(link);
  const rule = page?.getElementById(id);
  if (!page || !rule) return false;
  if (shown !== link || card) return true;
  const copy = make("div", { class: "rb-rule" }, ...rule.cloneNode(true).childNodes);
  copy.querySelector("a")?.replaceWith(make("span", { class: "rb-rule-name" }, link.textContent));
  const uses = all(page, `[data-rule="${CSS.escape(id)}"] a`).flatMap((use) => {
    const href = new URL(use.getAttribute("href") ?? "", link.href).href;
    return [" ", make("a", { href, title: use.title }, use.textContent)];
  });
  const isHome = rule.contains(link);
  card = make("aside", { class: "rb-card", "aria-label": `The rule ${link.textContent}` });
  if (!isHome) card.append(make("div", { class: "rb-rules" }, copy), make("p", {}, make("a", { href: link.href }, "Go to the rule")));
  if (uses.length > 0) card.append(make("p", {}, "Used in", ...uses));
  if (!card.hasChildNodes()) return false;
  document.body.append(card);
  const name = link.getBoundingClientRect();
  const room = document.documentElement.clientWidth - card.offsetWidth - 10;
  const fitsBelow = name.bottom + card.offsetHeight + 12 < innerHeight;
  card.style.left = `${Math.max(10, Math.min(name.left - card.offsetWidth / 2, room))}px`;
  card.style.top = `${scrollY + (fitsBelow ? name.bottom + 6 : name.top - card.offsetHeight - 6)}px`;
  return true;
}

/** @param {Event} event */
const nameAt = ({ target }) =>
  target instanceof Element ? /** @type {HTMLAnchorElement | null} */ (target.closest("a.rb-rule-name")) : null;

/** @param {Event} event */
const inCard = ({ target }) => target instanceof Node && card?.contains(target);

export function showRuleCards() {
  let touching = false;
  const follow = (/** @type {Event} */ event) => {
    const link = nameAt(event);
    clearTimeout(timer);
    if (!inCard(event) && link !== shown) timer = window.setTimeout(() => (link ? open(link) : close()), REST);
  };
  document.addEventListener("pointerdown", (event) => (touching = event.pointerType !== "mouse"));
  document.addEventListener("pointerover", (event) => event.pointerType === "mouse" && follow(event));
  document.addEventListener("focusin", (event) => touching || follow(event));
  document.addEventListener("keydown", (event) => event.key === "Escape" && close());
  document.addEventListener("click", async (event) => {
    const link = nameAt(event);
    if (!link || !touching || link === shown) return void setTimeout(close);
    // A finger cannot hover, so its first tap shows the card.
    event.preventDefault();
    if (!(await open(link))) location.href = link.href;
  });
}
