// Converts between a request and the texts of a form, whose names are the command line's flags.

/** @typedef {import("./engine.js").Request} Request */

const NUMBERS = ["approx", "seed", "cases"];
const SWITCHES = ["unchecked", "parens", "draw", "all", "count", "rounds"];
export const PROGRAMS = ["program", "second"];

/**
 * @param {string} name
 * @param {string} text
 */
function number(name, text) {
  const value = Number(text.replaceAll("_", ""));
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new Error(`Write a whole number for ${name}.`);
}

/**
 * @param {Record<string, string>} fields
 * @returns {Request}
 */
export function toRequest({ command, ...fields }) {
  /** @type {Request} */
  const request = { command, programs: PROGRAMS.filter((name) => name in fields).map((name) => fields[name]) };
  for (const [name, text] of Object.entries(fields)) {
    if (text.trim() === "" || PROGRAMS.includes(name)) continue;
    if (name === "fuel") request.limits = { fuel: text.trim() === "none" ? "none" : { units: number(name, text) } };
    else if (name === "count" && command === "practice") request.problems = number(name, text);
    else if (name === "only") request.only = text.split(",").map((part) => part.trim());
    else request[name] = NUMBERS.includes(name) ? number(name, text) : SWITCHES.includes(name) || text;
  }
  return request;
}

/**
 * @param {Request} request
 * @returns {Record<string, string>}
 */
export function toFields({ programs = [], limits, ...flags }) {
  const fuel = /** @type {{fuel?: string | {units: number}} | undefined} */ (limits)?.fuel;
  return Object.fromEntries([
    ...Object.entries(flags).map(([name, value]) => [name === "problems" ? "count" : name, String(value)]),
    ...programs.map((text, index) => [PROGRAMS[index], text]),
    ...(fuel ? [["fuel", typeof fuel === "string" ? fuel : String(fuel.units)]] : []),
  ]);
}
