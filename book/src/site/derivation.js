// Makes derivations fit: subtrees fold, long terms shrink, and a tree that is far too wide becomes an outline.

import { all, button, one, tools } from "./dom.js";

/** A tree shrinks as far as this to fit its box. Then it scrolls, up to `WIDEST` times the width of the box. */
const SMALLEST = 0.8;
const WIDEST = 1.2;
/** A derivation of more nodes than this starts with its deep subtrees folded. */
const LARGE = 60;
const UNFOLDED_DEPTH = 3;

/** What to do with each derivation when it first has a width. One in a folded solution has none. */
const pending = /** @type {WeakMap<Element, () => void>} */ (new WeakMap());
const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries.filter(({ contentRect }) => contentRect.width > 0)) {
    sizes.unobserve(target);
    // The font of the symbols changes a tree's width when it arrives.
    document.fonts.ready.then(() => requestAnimationFrame(() => pending.get(target)?.()));
  }
});

/** @param {HTMLElement} parent */
export function enhanceDerivations(parent) {
  for (const long of all(parent, ".rb-long")) {
    const more = button("…", () => more.remove(), { class: "rb-more", "aria-label": "Show what is left out" });
    more.title = long.textContent;
    long.before(more);
  }
  for (const derivation of all(parent, ".rb-derivation:is(.rb-tree, .rb-outline)")) enhance(derivation);
}

/**
 * @param {HTMLElement} node
 * @param {boolean} folded
 */
function fold(node, folded) {
  node.classList.toggle("rb-folded", folded);
  one(node, ":scope > .rb-line .rb-fold").setAttribute("aria-expanded", String(!folded));
}

/** @param {HTMLElement} derivation */
function enhance(derivation) {
  const box = one(derivation, ".rb-scroll");
  const parents = all(box, ".rb-node:has(> .rb-premises > .rb-node)");
  if (parents.length === 0) return;
  const isLarge = all(box, ".rb-node").length > LARGE;
  const deep = `.rb-node${" .rb-node".repeat(UNFOLDED_DEPTH)}`;
  for (const node of parents) {
    const toggle = () => fold(node, !node.classList.contains("rb-folded"));
    one(node, ".rb-label").append(button("", toggle, { class: "rb-fold", "aria-label": "Premises" }));
    fold(node, isLarge && node.matches(`${deep}.rb-derived`));
  }
  const setTree = (/** @type {boolean} */ isTree) => {
    derivation.classList.toggle("rb-tree", isTree);
    derivation.classList.toggle("rb-outline", !isTree);
    layout.textContent = isTree ? "As outline" : "As tree";
    box.style.removeProperty("--rb-fit");
    const fit = box.clientWidth / box.scrollWidth;
    if (fit < 1) box.style.setProperty("--rb-fit", String(Math.max(fit - 0.02, SMALLEST)));
    // The root stands in the middle.
    box.scrollLeft = isTree ? (box.scrollWidth - box.clientWidth) / 2 : 0;
  };
  const isTree = () => derivation.classList.contains("rb-tree");
  const layout = button(isTree() ? "As outline" : "As tree", () => setTree(!isTree()));
  const expand = button("Expand all", () => {
    for (const node of parents) fold(node, false);
    for (const more of all(box, ".rb-more")) more.remove();
  });
  derivation.prepend(tools(...(box.querySelector(".rb-more, .rb-folded") ? [expand] : []), layout));
  pending.set(derivation, () => setTree(isTree() && box.scrollWidth * SMALLEST <= box.clientWidth * WIDEST));
  sizes.observe(derivation);
}

// Paper does not scroll, so a tree wider than a page's text is printed as an outline.
const PAPER = 640;
addEventListener("beforeprint", () => {
  const wide = all(document, ".rb-derivation.rb-tree").filter((tree) => one(tree, ".rb-node").offsetWidth * SMALLEST > PAPER);
  for (const tree of wide) tree.classList.replace("rb-tree", "rb-outline");
  addEventListener("afterprint", () => wide.forEach((tree) => tree.classList.replace("rb-outline", "rb-tree")), { once: true });
});
