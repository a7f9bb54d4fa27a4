// Starts a page's scripts. The page can be read without them.

import { all, button, make, one } from "./dom.js";
import { showRuleCards } from "./cards.js";
import { enlivenChallenges } from "./challenge.js";
import { enlivenDefinitions } from "./definition.js";
import { ENGINE, load } from "./engine.js";
import { enlivenExamples } from "./example.js";
import { watchEditions } from "./offline.js";
import { showProgress } from "./progress.js";
import { openYourWork } from "./your-work.js";

/** How often `rulebook serve` is asked for news of its build, in milliseconds. */
const POLL = 700;

/** Lets a keyboard and a finger work mdbook's page and ours without one disturbing the other. */
function adaptTheme() {
  document.getElementById("mdbook-sidebar-toggle")?.setAttribute("role", "button");
  for (const box of all(document, ".table-wrapper, main pre > code, .rb-formula.rb-display")) box.tabIndex = 0;
  const overflowing = new ResizeObserver((entries) => {
    for (const { target } of entries) if (target.scrollWidth > target.clientWidth) target.setAttribute("tabindex", "0");
  });
  for (const formula of all(document, ".rb-formula")) overflowing.observe(formula);
  // mdbook reads an arrow as turning the page, and a swipe as opening the contents.
  for (const type of ["keydown", "touchstart"]) {
    document.querySelector("main")?.addEventListener(type, (event) => {
      const isOurs = event.target instanceof Element && event.target.closest("[tabindex='0'], .rb-tools");
      if (isOurs && !(event instanceof KeyboardEvent && !event.key.startsWith("Arrow"))) event.stopPropagation();
    }, { passive: true });
  }
}

/** Puts the playground and the reader's work within reach of every page. */
function extendMenu() {
  const menu = make("div", { class: "rb-tools rb-menu" }, button("Your work", openYourWork));
  const href = one(document, "[data-engine]").dataset.playground;
  if (href) menu.prepend(make("a", { href }, "Playground"));
  document.querySelector("#mdbook-menu-bar .right-buttons")?.before(menu);
}

/** Paper cannot be unfolded. */
function printSolutions() {
  addEventListener("beforeprint", () => {
    const folded = all(document, "main details:not([open], .rb-source, .rb-uses)");
    const unfold = (/** @type {boolean} */ open) => folded.forEach((details) => details.toggleAttribute("open", open));
    unfold(true);
    addEventListener("afterprint", () => unfold(false), { once: true });
  }, { capture: true });
}

/** Loads the page again after each new build, and shows why one failed. */
async function followBuilds() {
  const reasons = make("pre", { class: "rb-export" });
  const banner = make("aside", { class: "rb-banner", role: "alert", hidden: "" }, reasons);
  document.body.append(banner);
  for (let known; ; await new Promise((resolve) => setTimeout(resolve, POLL))) {
    if (document.hidden) continue;
    // A server that has stopped may start again.
    const build = await load("build").then((response) => response.json(), () => undefined);
    if (!build) continue;
    if ((known ??= build.version) !== build.version) return location.reload();
    banner.hidden = !build.failure;
    if (reasons.textContent !== (build.failure ?? "")) reasons.textContent = build.failure;
  }
}

adaptTheme();
printSolutions();
showRuleCards();
enlivenExamples();
if (ENGINE) {
  enlivenDefinitions();
  enlivenChallenges();
  showProgress();
  extendMenu();
}
if (ENGINE === "wasm") watchEditions();
if (ENGINE && document.querySelector(".rb-playground-page")) import("./playground.js");
if (ENGINE === "server") followBuilds();
