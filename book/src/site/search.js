// Answers mdbook's search bar. The build puts this script after the sections' text, where mdbook's index would be.

/**
 * @typedef {{title: string, body: string, breadcrumbs: string}} Section
 * @typedef {{name: string, language: string, address: string, text: string, variant: boolean}} Rule
 * @typedef {{bool: string, expand: boolean, fields: Record<keyof Section, {boost: number}>}} Options
 * @typedef {{ref: number, doc: {body: string, breadcrumbs: string}}} Result
 * @typedef {{stemmer: (word: string) => string, Index: {load: unknown}}} Lunr
 */

(() => {
  const mdbook = /** @type {{elasticlunr: Lunr, search: {doc_urls: string[]}}} */ (/** @type {unknown} */ (window));
  const stem = mdbook.elasticlunr.stemmer;

  /** What a reader types for a symbol that the keyboard lacks. */
  const SYMBOLS = new Map(Object.entries({
    "|-": "⊢", "->": "→", "=>": "⇒", "|->": "↦", "<=": "≤", ">=": "≥",
    alpha: "α", beta: "β", gamma: "γ", lambda: "λ", sigma: "σ", tau: "τ",
  }));
  /** What a word counts for when it only starts like the one that is sought. */
  const PARTLY = 0.2;
  /** How many words of a section are shown before the first that is sought, and how many in all. */
  const BEFORE = 8;
  const SHOWN = 30;

  /** Without case or accents. The stroke of ≠ is no accent. @param {string} text */
  const fold = (text) => text.normalize("NFKD").replace(/(\p{L})\p{M}+/gu, "$1").normalize().toLowerCase();
  const literally = (/** @type {string} */ text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const asHtml = (/** @type {string} */ text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

  /**
   * Patterns for a term as a whole word, and for the words that start like it.
   * @param {string} term
   * @param {boolean} expand
   */
  function patternsOf(term, expand) {
    // mdbook puts a space before a subscript. A symbol or a Greek letter may touch its neighbours.
    const spelt = (/** @type {string} */ text) =>
      (/^[a-z\d]/.test(text) ? "(?<![a-z\\d])" : "") +
      literally(text).replace(/(?<=\p{L})-(?=\p{L})/gu, "[- ]").replace(/(?<=\p{L})(?=\d)/gu, " ?");
    const symbol = SYMBOLS.has(term) ? `|${SYMBOLS.get(term)}` : "";
    const whole = spelt(term) + (/[a-z\d]$/.test(term) ? "(?![a-z\\d])" : "") + symbol;
    const root = /^[a-z]{5,}$/.test(term) ? stem(term).replace(/[ei]$/, "") : term;
    const start = spelt(term.startsWith(root) && root.length >= 4 ? root : term) + symbol;
    return { whole: new RegExp(whole, "g"), start: new RegExp(expand ? start : whole, "g") };
  }

  /**
   * @param {string} text
   * @param {ReturnType<typeof patternsOf>} patterns
   */
  function count(text, { whole, start }) {
    const starts = text.match(start)?.length ?? 0;
    return starts && PARTLY * starts + (1 - PARTLY) * (text.match(whole)?.length ?? 0);
  }

  /**
   * The words around the first one that is sought.
   * @param {string} body
   * @param {ReturnType<typeof patternsOf>[]} terms
   */
  function excerpt(body, terms) {
    const words = body.split(/\s+/);
    const text = fold(words.join("\n"));
    const places = [...terms.map((term) => term.whole), ...terms.map((term) => term.start)].map((it) => text.replaceAll("\n", " ").search(it));
    const before = text.slice(0, places.find((place) => place >= 0) ?? 0).split("\n").length - 1;
    return words.slice(Math.max(0, before - BEFORE)).slice(0, SHOWN).join(" ");
  }

  class Index {
    /** @param {{sections: Record<string, Section>, rules: Rule[]}} book */
    constructor({ sections, rules }) {
      this.sections = Object.entries(sections).map(([ref, section]) => {
        const folded = { title: fold(section.title), body: fold(section.body), breadcrumbs: fold(section.breadcrumbs) };
        return { ref: Number(ref), section, folded };
      });
      this.usualLength = this.sections.reduce((sum, { folded }) => sum + folded.body.length, 1) / this.sections.length;
      this.rules = rules.map((rule) => ({ ref: mdbook.search.doc_urls.push(rule.address) - 1, ...rule }));
    }

    /**
     * The rules that are named, then the sections, then the variants of those rules.
     * @param {string} query
     * @param {Options} options
     * @returns {Result[]}
     */
    search(query, options) {
      const terms = fold(query).split(/\s+/).filter((term) => term !== "");
      const rules = (/** @type {boolean} */ variants) =>
        this.rulesNamed(terms).filter(({ variant }) => variant === variants).map(({ ref, name, language, text }) => {
          const breadcrumbs = asHtml(`${name}, ${variants ? "as it is changed in" : "a rule of"} ${language}`);
          return { ref, doc: { body: text, breadcrumbs } };
        });
      return [...rules(false), ...this.sectionsWith(terms, options), ...rules(true)];
    }

    /** Besides a rule's name, the terms may hold its language and the word "rule". @param {string[]} terms */
    rulesNamed(terms) {
      return this.rules.filter(({ name, language }) => {
        const others = terms.filter((term) => fold(name) !== term && fold(name) !== SYMBOLS.get(term));
        return others.length < terms.length && others.every((term) => term === "rule" || term === fold(language));
      });
    }

    /**
     * Ranks by BM25: a rare term counts for more, and a repeated one for less each time, the less in a long section.
     * @param {string[]} terms
     * @param {Options} options
     * @returns {Result[]}
     */
    sectionsWith(terms, { bool, expand, fields }) {
      const patterns = terms.map((term) => patternsOf(term, expand));
      const saturated = (/** @type {number} */ times, length = 1) => times / (times + 0.3 + 0.9 * length);
      const scored = this.sections.map(({ ref, section, folded }) => {
        const weights = patterns.map((term) =>
          fields.title.boost * saturated(count(folded.title, term)) +
          fields.breadcrumbs.boost * saturated(count(folded.breadcrumbs, term)) +
          fields.body.boost * saturated(count(folded.body, term), folded.body.length / this.usualLength));
        return { ref, section, weights };
      });
      const rarity = terms.map((_, index) => Math.log(1 + scored.length / (1 + scored.filter((it) => it.weights[index] > 0).length)));
      const score = (/** @type {number[]} */ weights) => weights.reduce((sum, weight, index) => sum + weight * rarity[index], 0);
      return scored
        .filter(({ weights }) => score(weights) > 0 && !(bool === "AND" && weights.includes(0)))
        .sort((one, other) => score(other.weights) - score(one.weights))
        .map(({ ref, section }) => ({
          ref,
          // mdbook shows only the first results, so only their excerpts are made.
          doc: { breadcrumbs: asHtml(section.breadcrumbs), get body() { return excerpt(section.body, patterns); } },
        }));
    }
  }

  mdbook.elasticlunr.Index.load = (/** @type {ConstructorParameters<typeof Index>[0]} */ book) => new Index(book);
  // mdbook compares stems to choose the words that it sets in bold.
  mdbook.elasticlunr.stemmer = (word) => stem(fold(word));
  // It searches when a key is released, but a symbol is often pasted or picked from a palette.
  const bar = document.getElementById("mdbook-searchbar");
  bar?.addEventListener("input", () => bar.dispatchEvent(new KeyboardEvent("keyup")));
})();
