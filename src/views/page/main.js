// The page's state, which is a moment and a subject, and the keys and clicks that change it.

import { byId, html, replace } from "./dom.js";
import { Moment } from "./history.js";
import { showChoices, showFigure, showReadings, showStatus, showTimeline } from "./panels.js";
import { explain } from "./why.js";

const blocks = [...document.querySelectorAll("script[data-title]")];
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const solvers = /** @type {HTMLSelectElement} */ (byId("solver"));

/** @type {import("./dom.js").View} */
let view;

/** @type {import("./dom.js").View["go"]} */
function go(now, subject) {
  // Each list is made afresh, so the keyboard's place in it has to be put back.
  const pane = document.activeElement?.closest("#timeline, #lists");
  const isForgotten =
    subject && "tests" in subject && subject.tests.some(([id]) => !now.covers(now.history.variables[id].life));
  view = { now, subject: isForgotten ? null : subject, go };
  slider.value = String(now.index);
  [showStatus, showFigure, showTimeline, showReadings, showChoices].forEach((show) => show(view));
  const close = view.subject && html("button", { "aria-label": "Close", click: () => go(now, null) }, "×");
  replace("why", [html("h2", {}, "Why", close), ...explain(view)]);
  byId("why").classList.toggle("open", view.subject !== null);
  byId("why").scrollTop = 0;
  const current = [...(pane?.querySelectorAll('[aria-current="true"]') ?? [])].at(-1);
  if (current instanceof HTMLElement && document.activeElement === document.body)
    current.focus({ preventScroll: true });
}

/**
 * A value or a reading stays chosen from step to step, so that one can watch it go.
 * @param {number} index
 */
function toStep(index) {
  go(new Moment(view.now.history, index), view.subject && "change" in view.subject ? null : view.subject);
}

/**
 * Moves by one change, into the neighbouring step where this one has no more.
 * @param {1 | -1} direction
 */
function byChange(direction) {
  const { history, index, shown, step } = view.now;
  const isOnChange = view.subject !== null && "change" in view.subject;
  let [at, next] = [index, isOnChange ? shown + direction : direction > 0 ? 1 : step.events.length];
  if (next < 1 || next > step.events.length) {
    if (!history.steps[index + direction]) return;
    at += direction;
    next = direction > 0 ? 1 : Infinity;
  }
  const now = new Moment(history, at, next);
  go(now, now.shown > 0 ? { change: now.step.events[now.shown - 1] } : null);
}

function openSolver() {
  /** @type {import("./history.js").SolverHistory} */
  const history = JSON.parse(blocks[solvers.selectedIndex].textContent ?? "");
  slider.max = String(history.steps.length - 1);
  go(new Moment(history, Infinity), null);
  // A tall picture gets a column to itself. That is decided once, so that nothing jumps from step to step.
  const { width = 0, height = 0 } = byId("figure").querySelector("svg")?.viewBox.baseVal ?? {};
  document.body.classList.toggle("tall", height > 0.6 * width && height > 0.62 * innerHeight - 100);
  showFigure(view);
}

/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowLeft: () => toStep(view.now.index - 1),
  ArrowRight: () => toStep(view.now.index + 1),
  ArrowUp: () => byChange(-1),
  ArrowDown: () => byChange(1),
  Home: () => toStep(0),
  End: () => toStep(Infinity),
  Escape: () => go(view.now, null),
};

function listen() {
  const buttons = { back: KEYS.ArrowLeft, forward: KEYS.ArrowRight, up: KEYS.ArrowUp, down: KEYS.ArrowDown };
  Object.entries(buttons).forEach(([id, act]) => byId(id).addEventListener("click", act));
  slider.addEventListener("input", () => toStep(Number(slider.value)));
  solvers.addEventListener("change", openSolver);
  byId("search").addEventListener("input", () => showChoices(view));
  addEventListener("resize", () => showFigure(view));
  byId("figure").addEventListener("click", ({ target }) => {
    const when = target instanceof Element && target.closest("[data-when]")?.getAttribute("data-when");
    go(view.now, when ? { tests: JSON.parse(when) } : null);
  });
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target === byId("search") || event.target === solvers;
    if (isTyping || event.altKey || event.ctrlKey || event.metaKey || !Object.hasOwn(KEYS, event.key)) return;
    event.preventDefault();
    KEYS[event.key]();
  });
}

if (blocks.length === 0) {
  replace("status", ["No solver did anything in this trace."]);
} else {
  replace(
    "solver",
    blocks.map((block) => html("option", {}, block.getAttribute("data-title"))),
  );
  solvers.hidden = blocks.length < 2;
  listen();
  openSolver();
}
