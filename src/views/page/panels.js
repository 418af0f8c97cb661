// The parts of the page. Each long list is cut to a window, so a step costs the same in a trace of any size.

import { byId, choice, html, note, replace, row } from "./dom.js";
import { drawForest, isSmall } from "./forest.js";
import { Moment } from "./history.js";

/** @typedef {import("./dom.js").View} PanelView */

/** How many steps and changes are listed on each side of the current one, and how many choices in all. */
const REACH = 40;

/** @type {Record<string, string>} */
const SIGNS = { problem: "○", fact: "+", refusal: "✗", retraction: "↺" };
/** @type {Record<string, string>} */
const LEGENDS = {
  "attribute-value matrix": "Braces hold alternatives. Those with the same name covary, rank by rank.",
  "shared tree":
    "Braces hold a node's values. ⋈ hands its daughters upward; + is primary and − secondary dominance. A dotted arrow is a place to attach to.",
  "tree description": "A dashed line is a domination link. A dotted arrow is another site to attach to.",
  forest: "Numbered rings are the ways to build the node above them.",
  tree: "Part of one tree of a large forest. 2/5 means that two of a node's five ways are left. Click a node to unfold it and to see them.",
};

/**
 * The items near `centre`, with a button for those beyond each end.
 * @param {number} length
 * @param {number} centre
 * @param {(at: number) => HTMLElement} item
 * @param {(at: number) => void} jump
 */
function windowed(length, centre, item, jump) {
  const [from, to] = [Math.max(0, centre - REACH), Math.min(length, centre + REACH + 1)];
  /** @type {(count: number, word: string, at: number) => HTMLElement | false} */
  const more = (count, word, at) =>
    count > 0 && html("li", {}, row({ click: () => jump(at) }, "…", `${count} ${word}`));
  return [
    more(from, "earlier", from - 1),
    ...Array.from({ length: to - from }, (_, at) => item(from + at)),
    more(length - to, "later", to),
  ];
}

/** @param {PanelView} view */
export function showTimeline({ now, subject, go }) {
  const { history, step } = now;
  const isOnChange = subject !== null && "change" in subject;
  /** @param {number} at */
  const toChange = (at) => go(new Moment(history, now.index, at + 1), { change: step.events[at] });
  /** @param {number} at */
  const change = (at) => {
    const event = step.events[at];
    const attributes = {
      class: at < now.shown ? "" : "later",
      "aria-current": isOnChange && at === now.shown - 1,
      click: () => toChange(at),
    };
    if (event.act === "remove")
      return html("li", {}, row(attributes, `#${event.removal}`, history.removals[event.removal].effect));
    return html("li", {}, row(attributes, event.act === "fail" ? "✗" : "↺", event.text));
  };
  /** @param {number} index */
  const toStep = (index) => go(new Moment(history, index), isOnChange ? null : subject);
  /** @param {number} index */
  const item = (index) => {
    const { kind, title, count } = history.steps[index];
    const attributes = { class: `step ${kind}`, "aria-current": index === now.index, click: () => toStep(index) };
    const changes =
      index === now.index &&
      html("ol", { class: "events" }, ...windowed(step.events.length, isOnChange ? now.shown : 0, change, toChange));
    return html(
      "li",
      {},
      row(attributes, SIGNS[kind], title, kind === "refusal" ? `refused; still ${count}` : count),
      changes,
    );
  };
  replace("timeline", [
    html("h2", {}, "Timeline"),
    html("ol", {}, ...windowed(history.steps.length, now.index, item, toStep)),
  ]);
  reveal(byId("timeline"), [...byId("timeline").querySelectorAll('[aria-current="true"]')].at(-1));
}

/**
 * Scrolls a pane, and never the page, until something in it can be seen.
 * @param {HTMLElement} pane
 * @param {Element | null | undefined} target
 */
function reveal(pane, target) {
  const [outer, inner] = [pane.getBoundingClientRect(), target?.getBoundingClientRect()];
  if (inner && (inner.top < outer.top || inner.bottom > outer.bottom))
    pane.scrollTop += inner.top - outer.top - outer.height / 3;
  if (inner && (inner.left < outer.left || inner.right > outer.right))
    pane.scrollLeft += inner.left - outer.left - outer.width / 3;
}

/** @param {PanelView} view */
export function showStatus({ now: { step, shown, isSettled } }) {
  const count = isSettled ? step.count : `change ${shown} of ${step.events.length}`;
  const remark = step.remark && html("p", { class: "remark" }, `✗ ${step.remark}`);
  const undone =
    step.kind === "refusal" &&
    step.events.length > 1 &&
    note("The picture shows how far it got before all of that was undone.");
  replace("status", [html("b", {}, step.title), html("span", { id: "count" }, count), remark, undone]);
}

/** @type {unknown} The drawings on show, which need only be marked again. */
let drawn = null;

/** @param {PanelView} view */
export function showFigure(view) {
  const { now, subject } = view;
  const drawings = now.history.drawings[now.step.drawing ?? -1] ?? [];
  const figure = byId("figure");
  if (drawn !== drawings || drawings.some((drawing) => "nodes" in drawing)) {
    drawn = drawings;
    // The markup is covary's own, with the trace's text escaped in it.
    replace(
      "figure",
      drawings.map((drawing) =>
        "nodes" in drawing ? drawForest(drawing, view) : document.createRange().createContextualFragment(drawing.svg),
      ),
    );
  }
  const choices = new Map(subject && "reading" in subject ? now.history.readings[subject.reading].choices : []);
  const change = subject && "change" in subject && subject.change.act === "remove" ? subject.change.removal : -1;
  const asked = subject && "tests" in subject ? JSON.stringify(subject.tests) : "";
  for (const element of figure.querySelectorAll("[data-when]")) {
    const when = element.getAttribute("data-when") ?? "[]";
    /** @type {import("./history.js").Test[]} */
    const tests = JSON.parse(when);
    const standing = now.standing(tests);
    const isChosen =
      when === asked ||
      tests.every(([variable, values]) => values.includes(choices.get(variable) ?? -1)) ||
      (standing === "gone" && now.removers(tests).includes(change));
    element.setAttribute(
      "class",
      `${standing}${standing === "gone" && now.isFresh(tests) ? " fresh" : ""}${isChosen ? " chosen" : ""}`,
    );
  }
  const kinds = drawings.map((drawing) => ("nodes" in drawing && !isSmall(drawing) ? "tree" : drawing.kind));
  const marks = [
    figure.querySelector(".gone") && "Struck out: gone.",
    figure.querySelector(".fresh") && "Dotted box: taken by this step.",
    figure.querySelector(".unused") && "Wavy: in no reading.",
  ];
  replace("legend", [[...new Set(kinds.map((kind) => LEGENDS[kind])), ...marks].filter(Boolean).join(" ")]);
  fit(figure);
  if (choices.size === 0)
    reveal(figure, figure.querySelector(".chosen:has(> .area)") ?? figure.querySelector(".fresh:has(> .area)"));
}

/**
 * Shrinks a picture to the room that there is, but never so far that it cannot be read.
 * @param {HTMLElement} figure
 */
function fit(figure) {
  const SMALLEST = 0.8;
  const room = matchMedia("(min-width: 900px)").matches
    ? innerHeight * (document.body.classList.contains("tall") ? 1 : 0.62) - 130
    : Infinity;
  for (const picture of figure.querySelectorAll("svg")) {
    const { width, height } = picture.viewBox.baseVal;
    const scale = Math.max(SMALLEST, Math.min(1.15, figure.clientWidth / width, room / height));
    Object.assign(picture.style, {
      width: `${Math.floor(width * scale)}px`,
      height: `${Math.floor(height * scale)}px`,
    });
  }
}

/** @param {PanelView} view */
export function showReadings({ now, subject, go }) {
  const { readings } = now.history;
  const asked = subject && "reading" in subject ? readings[subject.reading].number : 0;
  const left = now.step.fates.filter(([, fate]) => fate === "left").length;
  const isPartial = left > 0 && parseInt(now.step.count, 10) !== left;
  // In a short list each keeps its place from step to step. In a long one, those that are left come first.
  const fates = now.fates();
  if (fates.length <= 6) fates.sort((a, b) => readings[a[0]].number - readings[b[0]].number);
  const rows = fates.map(([id, fate]) => {
    const { number, text } = readings[id];
    const attributes = {
      class: fate === "left" ? "left" : "gone",
      "aria-current": number === asked,
      click: () => go(now, { reading: id }),
    };
    return html(
      "li",
      {},
      row(attributes, `${fate === "left" ? "✓" : "✗"} ${number}`, html("span", { class: "reading" }, text)),
    );
  });
  const heading = isPartial
    ? `The best ${left} of ${now.step.count}${fates.length > left ? ", then some that are gone" : ""}`
    : "Readings";
  replace("readings", rows.length > 0 ? [html("h2", {}, heading), html("ul", {}, ...rows)] : []);
}

/**
 * The choices that this step touched, and then the others.
 * @param {PanelView} view
 */
export function showChoices(view) {
  const { now } = view;
  const { variables, removals } = now.history;
  const wanted = /** @type {HTMLInputElement} */ (byId("search")).value.trim().toLowerCase();
  /** @type {Set<number>} */
  const listed = new Set();
  /** @param {number} id */
  const offer = (id) => {
    const { kind, life, name } = variables[id];
    const isChoice = wanted
      ? name.toLowerCase().includes(wanted)
      : now.values(id).filter((value) => value > 0 || kind !== "node").length > 1;
    if (kind !== "condition" && now.covers(life) && isChoice) listed.add(id);
  };
  const touched = now.isSettled
    ? now.step.events.slice(0, 5 * REACH)
    : now.step.events.slice(0, now.shown).slice(-REACH).reverse();
  for (const event of touched) {
    if (event.act !== "fail") offer(removals[event.removal].variable);
  }
  for (let id = 0; id < variables.length && listed.size <= REACH; id++) offer(id);
  const rows = [...listed].slice(0, REACH).map((id) => choice(view, id, 8));
  replace("choices", [
    ...rows,
    listed.size > REACH && note("There are more: find one by name."),
    listed.size === 0 && note("None."),
  ]);
}
