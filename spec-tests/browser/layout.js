// Finds text that cannot be read: squeezed into a sliver, lying over other text, or cut off. It knows none of our classes.

/** @typedef {import("playwright-core").Page} Page */

/**
 * Runs in the page, so it may use nothing outside itself.
 * @param {boolean} nearby Whether to pass over the parts of a chapter that are more than a screen out of view.
 * @returns {string[]} One line for each fault.
 */
function findFaults(nearby) {
  /** @typedef {{left: number, right: number, top: number, bottom: number}} Box */
  /** @typedef {{element: Element, text: string, size: number, lines: Box[]}} Run One text node, as it is laid out. */

  /** How many pixels of error are put down to rounding and to the side bearings of letters. */
  const SLACK = 2;
  /** A box is a sliver if it is narrower than this many ems, and its lines hold fewer than this many characters. */
  const NARROW = 5;
  const FEW = 4;

  const faults = new Set();
  const style = (/** @type {Element} */ element) => getComputedStyle(element);
  const isClear = (/** @type {string} */ colour) => /^rgba\(.*, 0\)$/.test(colour);
  const describe = (/** @type {{element: Element, text: string}} */ { element, text }) =>
    `“${text.trim().slice(0, 40)}” in ${[element.localName, ...element.classList].join(".")}`;

  /** The element, then those around it that can clip it. @param {Element} element */
  function ancestry(element) {
    const chain = [element];
    while (element.parentElement && style(element).position !== "fixed") chain.push((element = element.parentElement));
    return chain;
  }

  /** @returns {Run[]} */
  function visibleRuns() {
    const isFar = (/** @type {Box} */ box) => box.bottom < -innerHeight || box.top > 2 * innerHeight;
    const parts = [...document.querySelectorAll("main > *, body > aside, #mdbook-searchresults")];
    const runs = [];
    for (const part of parts.filter((it) => !(nearby && isFar(it.getBoundingClientRect())))) {
      const walker = document.createTreeWalker(part, NodeFilter.SHOW_TEXT);
      while (walker.nextNode()) {
        const { parentElement: element, textContent: text } = walker.currentNode;
        if (!text?.trim() || !element?.checkVisibility({ visibilityProperty: true, opacityProperty: true })) continue;
        // Words that are meant for a screen reader alone.
        if (style(element).clipPath !== "none") continue;
        const range = document.createRange();
        // A space at the end of a line may hang out of its box.
        const lines = [...text.matchAll(text.length > 2000 ? /\S[^]*\S/g : /\S+/g)].flatMap((word) => {
          range.setStart(walker.currentNode, word.index);
          range.setEnd(walker.currentNode, word.index + word[0].length);
          return [...range.getClientRects()].filter((box) => box.width > 0);
        });
        const size = parseFloat(style(element).fontSize);
        // A line's box is as high as the font's tallest letters, so only its middle is sure to hold ink.
        const inked = lines.map(({ left, right, top, bottom }) => {
          const middle = (top + bottom) / 2;
          return { left, right, top: middle - size / 3, bottom: middle + size / 3 };
        });
        runs.push({ element, text, size, lines: inked });
      }
    }
    return runs;
  }

  /** @param {Run[]} runs */
  function findSlivers(runs) {
    /** @type {Map<Element, Run[]>} */
    const blocks = new Map();
    for (const run of runs.filter(({ element }) => !element.closest("math"))) {
      let block = run.element;
      while (block.parentElement && ["inline", "contents"].includes(style(block).display)) block = block.parentElement;
      if (!blocks.has(block)) blocks.set(block, []);
      blocks.get(block)?.push(run);
    }
    for (const [element, own] of blocks) {
      const { size } = own[0];
      const text = own.map((run) => run.text).join("");
      const boxes = own.flatMap((run) => run.lines).sort((one, other) => one.top - other.top);
      const lines = 1 + boxes.filter((box, index) => index > 0 && box.top - boxes[index - 1].top > 0.7 * size).length;
      const wrapped = lines - (style(element).whiteSpace.startsWith("pre") ? text.trim().split("\n").length - 1 : 0);
      const width = Math.max(...boxes.map((box) => box.right)) - Math.min(...boxes.map((box) => box.left));
      if (wrapped >= 3 && width < NARROW * size && text.trim().length / lines < FEW) {
        faults.add(`sliver: ${describe({ element, text })} takes ${lines} lines of ${Math.round(width)} px`);
      }
    }
  }

  /**
   * Reports the part of a line that no scrolling brings into view, and gives the part that is in view now.
   * @param {Run} run
   * @param {Element[]} clippers
   * @param {Box} line
   */
  function clip(run, clippers, line) {
    const shown = { ...line };
    const reached = { ...line };
    for (const clipper of clippers) {
      const frame = clipper.getBoundingClientRect();
      const { overflowX, overflowY } = style(clipper);
      const axes = /** @type {const} */ ([
        ["left", "right", overflowX, clipper.scrollLeft, clipper.scrollWidth],
        ["top", "bottom", overflowY, clipper.scrollTop, clipper.scrollHeight],
      ]);
      for (const [start, end, overflow, scrolled, extent] of axes.filter((axis) => axis[2] !== "visible")) {
        const scrolls = overflow === "auto" || overflow === "scroll";
        const first = frame[start] - (scrolls ? scrolled : 0);
        const last = scrolls ? first + extent : frame[end];
        if (reached[start] < first - SLACK || reached[end] > last + SLACK) faults.add(`cut off: ${describe(run)}`);
        // Scrolling brings it inside this frame, so the frames further out need only hold this one.
        reached[start] = Math.min(Math.max(reached[start], frame[start]), frame[end]);
        reached[end] = Math.max(Math.min(reached[end], frame[end]), frame[start]);
        shown[start] = Math.max(shown[start], frame[start]);
        shown[end] = Math.min(shown[end], frame[end]);
      }
    }
    if (reached.left < -SLACK || reached.right > innerWidth + SLACK) faults.add(`cut off: ${describe(run)} leaves the screen`);
    return shown;
  }

  /** @param {Run[]} runs */
  function findCutsAndOverlaps(runs) {
    const clips = (/** @type {Element} */ it) => style(it).overflow !== "visible" && style(it).display !== "inline" && !it.matches("html, body");
    // A card or a banner lies over the page on purpose, on a background of its own.
    const covers = (/** @type {Element} */ it) => /absolute|fixed/.test(style(it).position) && !isClear(style(it).backgroundColor);
    const pieces = runs.flatMap((run) => {
      const chain = ancestry(run.element);
      const clippers = chain.filter(clips);
      const [layer, formula] = [chain.find(covers), run.element.closest("math")];
      const boxes = run.lines.map((line) => clip(run, clippers, line));
      return isClear(style(run.element).color) ? [] : boxes.map((box) => ({ run, layer, formula, ...box }));
    });
    pieces.sort((one, other) => one.top - other.top);
    pieces.forEach((one, index) => {
      for (let next = index + 1; pieces[next]?.top < one.bottom - SLACK; next += 1) {
        const other = pieces[next];
        // A formula stacks its accents and scripts, and a subscript is tucked under its prime.
        const isStacked = (one.formula && one.formula === other.formula) || other.run.element.closest("sub")?.parentElement === one.run.element;
        const shared = Math.min(one.right, other.right) - Math.max(one.left, other.left);
        if (one.layer === other.layer && !isStacked && shared > SLACK && other.bottom > other.top) {
          faults.add(`overlap: ${describe(one.run)} and ${describe(other.run)}`);
        }
      }
    });
  }

  // The text of a text area is no node of the page.
  for (const element of document.querySelectorAll("textarea")) {
    const isCut = element.value && style(element).overflowY === "hidden" && element.scrollHeight > element.clientHeight + SLACK;
    if (isCut) faults.add(`cut off: ${describe({ element, text: element.value })}`);
  }
  const runs = visibleRuns();
  findSlivers(runs);
  findCutsAndOverlaps(runs);
  return [...faults];
}

/**
 * Runs in the page. Checks once an interaction, or an answer that came later, has been drawn.
 * @param {typeof findFaults} find
 */
function watch(find) {
  let isDue = false;
  const check = () => {
    if (!isDue) return;
    isDue = false;
    for (const fault of find(true)) console.error(`layout at ${innerWidth} px, ${fault}`);
  };
  const schedule = () => {
    isDue = true;
    requestAnimationFrame(() => requestAnimationFrame(check));
  };
  // A test may act again before the next frame, and the state between the two actions counts too.
  for (const type of ["pointerdown", "keydown", "beforeinput", "rulebook-check-layout"]) addEventListener(type, check, true);
  for (const type of ["click", "keyup", "input", "change", "toggle"]) addEventListener(type, schedule, true);
  addEventListener("load", () => new MutationObserver(schedule).observe(document.body, { childList: true, subtree: true }));
}

/**
 * The faults of the whole page as it is now.
 * @param {Page} page
 */
export const layoutFaults = (page) => page.evaluate(findFaults, false);

/**
 * Makes each page check its layout after each interaction, and report a fault as an error on its console.
 * @param {import("playwright-core").BrowserContext} context
 */
export const watchLayout = (context) => context.addInitScript(`(${watch})(${findFaults})`);

/**
 * Runs the check that the last interaction still waits for.
 * @param {Page} page
 */
export const finishWatching = (page) => page.evaluate(() => dispatchEvent(new Event("rulebook-check-layout")));
