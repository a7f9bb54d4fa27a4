// The derivation builder's controls. The engine takes the reader's choices, and typesets what comes of them.

import { all, button, caution, make, one, reason, tools } from "./dom.js";
import { Editor } from "./editor.js";
import { edits } from "./edits.js";
import { ask } from "./engine.js";
import { fingerprint, Slot } from "./work.js";

/**
 * @typedef {import("./engine.js").Message} Message
 * @typedef {"look" | "hint" | "finish" | {read: string} | {apply: {rule: string, way?: number}}} Deed
 * @typedef {object} Host What the builder stands in.
 * @property {() => Message} message The request whose derivation is built, as it now stands.
 * @property {boolean} [writesGoals] Whether a goal-oriented derivation is asked for.
 * @property {() => string} [text] The host's own text of the derivation, if it has one.
 * @property {(text: string, isFinished: boolean) => void} [write] Called after each choice.
 * @property {(isOpen: boolean) => void} [toggled]
 */

const VIEWS = { tree: "Tree", outline: "Outline", goals: "Goals" };
/** On a screen narrower than this, the builder starts with an outline. */
const NARROW = 600;
/** A tree shrinks as far as this to fit its box, and then scrolls. */
const SMALLEST = 0.8;

export class Builder {
  /** The engine reads these, and the page only keeps them. @type {unknown[]} */
  #choices = [];
  #goal = 0;
  #view = "";
  /** The fingerprints of the request that the choices are about, and of the text that they gave. */
  #about = "";
  #written = "";
  /** Deeds are answered in turn, since each builds on the last. @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #waiting = 0;
  #choosing = make("div", { class: "rb-choosing" });
  #said = make("div", { class: "rb-said", "aria-live": "polite" });
  #draft = make("div");
  #editor = new Editor("", "The derivation as text", () => this.#read());
  #typing = make("div", { class: "rb-typing", hidden: "" }, this.#editor.element, tools(button("Build from this text", () => this.#read())));
  #undo = button("Undo", () => this.#act("look", () => this.#choices.slice(0, -1)));
  #restart = button("Start again", () => this.#act("look", () => []));
  #help = tools(button("Hint", () => this.#act("hint")), button("Finish this routine branch", () => this.#act("finish")));
  #views = Object.entries(VIEWS).map(([view, words]) => button(words, () => this.#look(view), { value: view }));
  element = make("div", { class: "rb-builder", role: "group", "aria-label": "Derivation builder", tabindex: "-1", hidden: "" });

  /**
   * @param {string} identity Under which its choices are kept.
   * @param {string} words Those of the button that opens it.
   * @param {Host} host
   */
  constructor(identity, words, host) {
    this.host = host;
    this.words = words;
    this.opener = button(words, () => this.#toggle(), { "aria-expanded": "false" });
    this.slot = new Slot("builder", identity, () => this.#restore());
    const asText = host.write ? [] : [this.#switch("Text", (isOn) => (this.#typing.hidden = !isOn))];
    this.#help.append(this.#switch("Show the rules", (isOn) => this.element.classList.toggle("rb-in-full", isOn)));
    const bar = make("div", { class: "rb-bar" }, tools(...this.#views, ...asText), tools(this.#undo, this.#restart));
    this.element.append(bar, this.#choosing, this.#help, this.#said, this.#draft, this.#typing);
    this.element.addEventListener("click", (event) => this.#click(event));
    this.element.addEventListener("keydown", (event) => this.#key(event));
    edits.addEventListener("change", () => this.refresh());
    this.#restore();
  }

  /**
   * @param {string} words
   * @param {(isOn: boolean) => unknown} set
   */
  #switch(words, set) {
    const control = button(words, () => {
      control.ariaPressed = String(control.ariaPressed !== "true");
      set(control.ariaPressed === "true");
    }, { "aria-pressed": "false" });
    return control;
  }

  #restore() {
    const piece = this.slot.piece ?? {};
    this.#choices = listIn(piece.choices);
    this.#about = piece.about ?? "";
    this.#written = piece.written ?? "";
    const usual = innerWidth < NARROW ? "outline" : "tree";
    this.#view = Object.hasOwn(VIEWS, piece.view) ? piece.view : this.host.writesGoals ? "goals" : usual;
    this.#label();
    this.refresh();
  }

  #keep() {
    const piece = { choices: JSON.stringify(this.#choices), about: this.#about, written: this.#written, view: this.#view };
    this.slot.keep(this.#choices.length > 0 ? piece : undefined);
  }

  #label() {
    const [isOpen, closing] = [!this.element.hidden, this.host.write ? "Type it instead" : "Close the builder"];
    this.opener.textContent = isOpen ? closing : this.#choices.length > 0 ? "Go on building" : this.words;
    this.opener.ariaExpanded = String(isOpen);
  }

  async #toggle() {
    this.element.hidden = !this.element.hidden;
    this.#label();
    this.host.toggled?.(!this.element.hidden);
    if (this.element.hidden) return;
    const text = this.host.text?.();
    this.element.focus({ preventScroll: true });
    await this.#act(text === undefined || fingerprint(text) === this.#written ? "look" : { read: text });
    this.element.scrollIntoView({ block: "nearest" });
  }

  /** Follows a change of the program or of the rules. */
  refresh() {
    if (!this.element.hidden) this.#act("look");
  }

  close() {
    if (!this.element.hidden) this.#toggle();
  }

  /** @param {string} view */
  async #look(view) {
    this.#view = view;
    await this.#act("look");
    if (this.slot.piece?.about === this.#about) this.#keep();
  }

  async #read() {
    await this.#act({ read: this.#editor.text });
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    const { rule, way, goal } = (target instanceof Element ? target.closest("button")?.dataset : undefined) ?? {};
    if (rule) this.#act({ apply: { rule, ...(way && { way: Number(way) }) } });
    if (!goal) return;
    this.#goal = Number(goal);
    this.#act("look").then(() => all(this.#choosing, "button")[0]?.focus());
  }

  /** Arrows move among the rules, and so does typing the start of a name. @param {KeyboardEvent} event */
  #key(event) {
    if (event.target instanceof HTMLTextAreaElement || event.altKey) return;
    const rules = all(this.#choosing, "button");
    const at = rules.findIndex((rule) => rule === event.target);
    if (event.ctrlKey || event.metaKey) {
      if (event.key !== "z") return;
      this.#undo.click();
    } else if (at >= 0) {
      const moves = { ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1, Home: 0, End: -1 };
      const place = /** @type {Record<string, number | undefined>} */ (moves)[event.key];
      const next = place === undefined ? this.#named(rules, at, event) : rules.at(place % rules.length);
      if (!next) return;
      for (const rule of rules) rule.tabIndex = rule === next ? 0 : -1;
      next.focus();
    } else if (!event.key.startsWith("Arrow")) return;
    // mdbook would turn the page, or open its search.
    event.stopPropagation();
    if (at >= 0 || event.key === "z") event.preventDefault();
  }

  #typed = { letters: "", time: 0 };

  /**
   * The rule whose name starts with what was typed in the last second.
   * @param {HTMLElement[]} rules
   * @param {number} at
   * @param {KeyboardEvent} event
   */
  #named(rules, at, { key, timeStamp }) {
    if (key.length !== 1 || key === " ") return undefined;
    const letters = (timeStamp - this.#typed.time < 1000 ? this.#typed.letters : "") + key.toLowerCase();
    this.#typed = { letters, time: timeStamp };
    return rules.find((rule) => rule.dataset.rule?.toLowerCase().startsWith(letters)) ?? rules[at];
  }

  /**
   * @param {Deed} deed
   * @param {() => unknown[]} [undone] Gives the choices that are kept, if some are taken back.
   */
  #act(deed, undone) {
    this.#waiting += 1;
    this.element.ariaBusy = "true";
    const answered = this.#queue.then(() => this.#ask(deed, undone?.()));
    return (this.#queue = answered.catch((error) => this.#said.replaceChildren(caution(`No answer: ${reason(error)}.`))).then(() => {
      this.#waiting -= 1;
      if (this.#waiting === 0) this.element.ariaBusy = null;
    }));
  }

  /**
   * @param {Deed} deed
   * @param {unknown[]} [kept]
   */
  async #ask(deed, kept) {
    const message = this.host.message();
    const about = fingerprint(JSON.stringify(message.request));
    // The choices for another program stay in storage until one is made for this.
    const earlier = about === this.#about ? this.#choices : [];
    const build = { choices: kept?.slice(0, earlier.length) ?? earlier, goal: kept ? 0 : this.#goal, deed, view: this.#view };
    const { content, draft } = await ask({ ...message, want: { build: { ...build, writes_goals: this.host.writesGoals ?? false } } });
    const hadFocus = this.element === document.activeElement || [this.#choosing, this.#said].some((it) => it.contains(document.activeElement));
    const tried = typeof deed === "object" && "apply" in deed ? deed.apply.rule : undefined;
    this.#show(content, draft);
    if (!draft) return;
    const isRead = typeof deed === "object" && "read" in deed;
    const isChoice = kept !== undefined || draft.chosen;
    this.#goal = draft.goal ?? 0;
    if (!isRead) this.#editor.text = draft.text;
    if (isChoice || isRead || about === this.#about) [this.#choices, this.#about] = [draft.choices, about];
    if (isChoice) {
      this.#written = fingerprint(draft.text);
      this.host.write?.(draft.text, draft.finished);
    }
    if (isChoice || isRead) this.#keep();
    if (hadFocus || deed === "hint" || (deed === "finish" && draft.finished)) this.#focus(isChoice ? undefined : tried);
  }

  /** @param {string} [tried] The rule that was refused. */
  #focus(tried) {
    const rules = all(this.#choosing, "button");
    const rule = rules.find((it) => it.matches(".rb-hinted") || it.dataset.rule === tried) ?? rules[0];
    for (const other of rules) other.tabIndex = other === rule ? 0 : -1;
    (all(this.#said, "button")[0] ?? rule ?? this.element).focus({ preventScroll: true });
  }

  /**
   * @param {string} content
   * @param {import("./engine.js").Draft} [draft] None comes if there is nothing to build.
   */
  #show(content, draft) {
    this.#typed.time = -Infinity;
    const parts = make("div");
    // The engine's typesetter has escaped every text in it.
    parts.innerHTML = content;
    this.#choosing.replaceChildren(...(draft ? one(parts, ".rb-choosing").childNodes : []));
    this.#said.replaceChildren(...(draft ? one(parts, ".rb-said") : parts).childNodes);
    this.#draft.replaceChildren(...(draft ? [one(parts, ".rb-draft")] : []));
    this.#help.hidden = (draft?.goal ?? null) === null;
    for (const control of [this.#undo, this.#restart]) control.ariaDisabled = String(!draft?.choices.length);
    for (const view of this.#views) view.ariaPressed = String(view.value === this.#view);
    all(this.#choosing, "button").forEach((rule, index) => (rule.tabIndex = index === 0 ? 0 : -1));
    all(this.#draft, ".rb-goal > .rb-line > .rb-conclusion").forEach((conclusion, index) => {
      const goal = make("button", { type: "button", "data-goal": String(index), "aria-pressed": String(index === draft?.goal) });
      goal.append(...conclusion.childNodes);
      conclusion.append(goal);
    });
    this.#fit();
  }

  /** Shrinks a wide tree, and scrolls it to the selected goal, or else to its root. */
  #fit() {
    const [box] = all(this.#draft, ".rb-tree > .rb-scroll");
    if (!box) return;
    const fit = box.clientWidth / box.scrollWidth;
    if (fit < 1) box.style.setProperty("--rb-fit", String(Math.max(fit - 0.02, SMALLEST)));
    const { left, width } = (box.querySelector("[aria-pressed=true]") ?? one(box, ".rb-conclusion")).getBoundingClientRect();
    box.scrollLeft = left - box.getBoundingClientRect().left - Math.max(0, box.clientWidth - width) / 2;
  }
}

/**
 * The list that a saved text holds. The engine refuses what is no choice.
 * @param {string | undefined} text
 * @returns {unknown[]}
 */
function listIn(text) {
  try {
    const list = JSON.parse(text ?? "[]");
    return Array.isArray(list) ? list : [];
  } catch {
    return [];
  }
}
