// Making elements. Strings become text nodes, so nothing from a trace is ever read as markup.

import { OPEN } from "./history.js";

/**
 * @typedef {import("./history.js").Moment} Now
 * @typedef {import("./history.js").Subject} Subject
 * @typedef {{now: Now, subject: Subject | null, go: (now: Now, subject: Subject | null) => void}} View
 * @typedef {Node | string | null | false | undefined} Child
 * @typedef {Record<string, string | number | boolean | (() => void)>} Attributes
 */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes A function among them is what a click does.
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => HTMLElement} */
export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string, children: Child[]) => void} */
export const replace = (id, children) => byId(id).replaceChildren(...children.flatMap((child) => child || []));

/** @type {(text: string) => HTMLElement} */
export const note = (text) => html("p", { class: "note" }, text);

/**
 * A line that can be clicked: a sign, and text with a gloss beneath it.
 * @param {Attributes} attributes
 * @param {string} sign
 * @param {Child} text
 * @param {Child} [gloss]
 */
export function row(attributes, sign, text, gloss) {
  const body = html("span", { class: "grow" }, text, gloss && html("small", {}, gloss));
  return html(
    "button",
    { ...attributes, class: `row ${attributes.class ?? ""}` },
    html("span", { class: "sign" }, sign),
    body,
  );
}

/**
 * A variable's name, and a button for each of its first values.
 * @param {View} view
 * @param {number} variable
 * @param {number} most
 */
export function choice({ now, subject, go }, variable, most) {
  // That the problem itself has closed an open value is no news.
  const isStale =
    (now.history.removals[now.remover(variable, OPEN) ?? -1]?.life[0] ?? Infinity) <= now.history.steps[0].span[1];
  const values = now.values(variable).filter((value) => value !== OPEN || !isStale);
  const chips = values.slice(0, most).map((value) => {
    /** @type {import("./history.js").Test[]} */
    const tests = [[variable, [value]]];
    const isChosen = JSON.stringify(subject) === JSON.stringify({ tests });
    const look = `chip ${now.standing(tests)} ${now.isFresh(tests) ? "fresh" : ""}`;
    return html(
      "button",
      { class: look, "aria-current": isChosen, click: () => go(now, { tests }) },
      now.label(variable, value),
    );
  });
  const showAll = () => go(now, { tests: [[variable, values]] });
  const more =
    values.length > most && html("button", { class: "chip", click: showAll }, `${values.length - most} more…`);
  return html("div", { class: "choice" }, html("b", {}, now.history.variables[variable].name), ...chips, more);
}
