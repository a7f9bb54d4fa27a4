// Small helpers for building the page's controls. Text is always set as text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @param {string} words
 * @param {() => unknown} action
 * @param {Record<string, string>} attributes
 */
export function button(words, action, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, words);
  element.addEventListener("click", action);
  return element;
}

/** @param {(Node | string)[]} children */
export const tools = (...children) => make("div", { class: "rb-tools" }, ...children);

/**
 * @param {ParentNode} parent
 * @param {string} selector
 */
export const all = (parent, selector) => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);

/**
 * An element that the typesetter always writes.
 * @param {ParentNode} parent
 * @param {string} selector
 */
export function one(parent, selector) {
  const element = parent.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`the page has no ${selector}`);
  return element;
}

/** @param {string} words */
export const caution = (words) => make("p", { class: "rb-caution" }, words);

/** @param {unknown} error */
export const reason = (error) => (error instanceof Error ? error.message : String(error));

/** Keeps a phone from rewriting what is typed. */
export const VERBATIM = { spellcheck: "false", autocapitalize: "off", autocomplete: "off", autocorrect: "off" };

/** The way from this page to the site's top. */
export const ROOT = "../".repeat(
  location.pathname.split("/").length - new URL("..", import.meta.url).pathname.split("/").length,
);
