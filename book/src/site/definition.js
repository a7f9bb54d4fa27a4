// Lets the reader change a chapter's `syntax` and `rules` blocks, which the page's examples then follow.

import { all, button, make, one, tools } from "./dom.js";
import { BlockEditor, edits } from "./edits.js";
import { toFragment } from "./link.js";

/**
 * A button that opens the playground, if the book has one.
 * @param {HTMLElement} element
 * @param {() => Promise<Record<string, string> | undefined>} fields What it opens with.
 */
export function playgroundButton({ dataset: { playground } }, fields) {
  const go = async () => {
    const ready = await fields();
    if (ready) location.href = playground + (await toFragment({ fields: ready, edits: edits.blocks }));
  };
  return playground ? [button("Playground", go)] : [];
}

/** @param {HTMLElement} definition */
function enliven(definition) {
  const { language = "", block } = definition.dataset;
  const [typeset, source] = [one(definition, ".rb-typeset"), one(definition, ".rb-source")];
  const listing = one(source, ".rb-program");
  const [text, original] = [listing.textContent, typeset.cloneNode(true)];
  const editor = new BlockEditor(language, Number(block), text, typeset);
  const open = playgroundButton(definition, async () =>
    (await editor.apply()) ? { language, command: "theorems" } : undefined,
  );
  editor.tools.append(...open);
  const edit = () => listing.replaceWith(...editor.elements);
  if (source.hasAttribute("open")) {
    source.classList.add("rb-editable");
    const bar = tools(button("Edit", () => listing.click()));
    listing.after(bar);
    listing.addEventListener("click", () => {
      bar.remove();
      edit();
      editor.editor.area.focus();
    });
  } else {
    one(source, "summary").firstChild?.replaceWith("Edit ");
    edit();
  }
  edits.addEventListener("change", () => {
    const now = edits.blocks.filter((edited) => edited.language === language)[Number(block) - 1];
    definition.classList.toggle("rb-edited", now !== undefined && now.text.trimEnd() !== text);
  });
  return () => {
    editor.reset(text);
    typeset.replaceChildren(...original.cloneNode(true).childNodes);
  };
}

export function enlivenDefinitions() {
  const resets = all(document, ".rb-definition").map(enliven);
  if (resets.length === 0) return;
  const restore = button("Restore the book's", () => {
    for (const reset of resets) reset();
    edits.set([]);
  });
  const banner = make("aside", { class: "rb-banner", hidden: "" }, tools("The examples on this page follow your rules.", restore));
  document.body.append(banner);
  edits.addEventListener("change", () => (banner.hidden = edits.blocks.length === 0));
}
