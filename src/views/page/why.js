// The answer to "why is this gone?" and "why is this still here?", for whatever was clicked.

import { choice, html, note, row } from "./dom.js";
import { ABSENT, contains } from "./history.js";

/**
 * @typedef {import("./dom.js").View} WhyView
 * @typedef {import("./dom.js").Child} Part
 */

/** A long chain shows this many links from each end, and a long list this many items. */
const ENDS = 20;
const FEW = 6;

/** @type {(sign: string, text: string) => HTMLElement} */
const verdict = (sign, text) => html("h3", {}, `${sign} ${text}`);

/** @type {(lead: string, items: string[]) => HTMLElement} */
function grounds(lead, items) {
  const shown = items.slice(0, FEW).map((item) => html("li", {}, html("b", {}, item)));
  return html(
    "div",
    { class: "grounds" },
    lead,
    html("ul", {}, ...shown),
    items.length > FEW && note(`and ${items.length - FEW} more`),
  );
}

/**
 * The facts behind some removals, and the links that lead back to those facts. A link leads to its own moment.
 * @param {WhyView} view
 * @param {number[]} last
 * @param {import("./history.js").Failure} [failure] What the removals led to.
 * @returns {Part[]}
 */
function chain({ now, go }, last, failure) {
  const { removals, facts } = now.history;
  const slice = now.slice(last);
  const cited = [...new Set([...slice.map((id) => removals[id].fact), failure?.fact].flatMap((fact) => fact ?? []))];
  /** @type {(cause: string, because: number[]) => string} */
  const gloss = (cause, because) =>
    because.length === 0
      ? cause
      : `${cause}; from #${because.slice(0, FEW).join(" #")}${because.length > FEW ? " …" : ""}`;
  /** @param {number} id */
  const link = (id) => {
    const { effect, cause, life } = removals[id];
    const click = () => go(now.at(life[0]), { change: { act: "remove", at: life[0], removal: id } });
    return html("li", {}, row({ click }, `#${id}`, effect, gloss(cause, now.because(id))));
  };
  const hidden = slice.length - 2 * ENDS;
  const gap = html("li", {}, note(`… ${hidden} more links …`));
  const links =
    hidden > 0 ? [...slice.slice(0, ENDS).map(link), gap, ...slice.slice(-ENDS).map(link)] : slice.map(link);
  const end =
    failure &&
    html(
      "li",
      {},
      row(
        { click: () => go(now.at(failure.at), { change: failure }) },
        "✗",
        failure.text,
        gloss(failure.cause, failure.because),
      ),
    );
  return [
    grounds(
      cited.length > 0 ? "Because of" : "The problem itself says so, whatever the facts.",
      cited.sort((a, b) => a - b).map((fact) => facts[fact]),
    ),
    html("ol", { class: "chain" }, end, ...links),
  ];
}

/**
 * The rules that tie a variable to choices that are still open.
 * @param {WhyView} view
 * @param {number} variable
 */
function ties({ now }, variable) {
  const { variables, watchers } = now.history;
  const texts = new Set();
  for (const id of now.isUndecided(variable) ? variables[variable].watchers : []) {
    const { text, life, variables: others } = watchers[id];
    if (
      texts.size < FEW &&
      text &&
      now.covers(life) &&
      others.some((other) => other !== variable && now.isUndecided(other))
    )
      texts.add(text);
  }
  return (
    texts.size > 0 &&
    html(
      "div",
      {},
      "These tie it to choices that are still open:",
      html("ul", { class: "note" }, ...[...texts].map((text) => html("li", {}, text))),
    )
  );
}

/**
 * @param {WhyView} view
 * @param {import("./history.js").Test[]} tests
 * @returns {Part[]}
 */
function whyValue(view, tests) {
  const { now, go } = view;
  const { variables, readings, steps } = now.history;
  /** @param {import("./history.js").Test} test */
  const say = ([variable, values]) => {
    const isWhole =
      now.values(variable).every((value) => value === ABSENT || values.includes(value)) &&
      variables[variable].kind !== "value";
    const some = values
      .slice(0, FEW)
      .map((value) => now.label(variable, value))
      .join(" or ");
    return isWhole
      ? variables[variable].name
      : `${variables[variable].name} = ${some}${values.length > FEW ? " …" : ""}`;
  };
  const subject = tests.map(say).join(" with ");
  const others = [html("h2", {}, "Its alternatives"), ...tests.map(([variable]) => choice(view, variable, 200))];
  const standing = now.standing(tests);
  if (standing === "gone") return [verdict("✗", `${subject} is gone`), ...chain(view, now.removers(tests)), ...others];

  const tied = tests.map(([variable]) => ties(view, variable));
  if (standing === "unused") {
    /** @type {(step: import("./history.js").Step) => boolean} */
    const lacks = ({ unused }) =>
      tests.some(([id, values]) =>
        unused.some(([other, those]) => other === id && values.some((value) => contains(those, value))),
      );
    const since = steps[steps.findLastIndex((step, index) => index < now.index && !lacks(step)) + 1];
    const cause = grounds("No single rule removes it, but every way to complete it has broken one since", [
      since.title,
    ]);
    return [verdict("≁", `${subject} is in no reading`), cause, ...tied, ...others];
  }
  /** @param {number} id */
  const meets = (id) => {
    const choices = new Map(readings[id].choices);
    return tests.every(([variable, values]) =>
      values.includes(choices.get(variable) ?? (variables[variable].kind === "node" ? ABSENT : -1)),
    );
  };
  const [example] = now.fates().find(([id, fate]) => fate === "left" && meets(id)) ?? [];
  const reading =
    example !== undefined &&
    row(
      { click: () => go(now, { reading: example }) },
      "✓",
      `It is in reading ${readings[example].number}:`,
      html("span", { class: "reading" }, readings[example].text),
    );
  const isOnly = tests.length === 1 && !now.isUndecided(tests[0][0]);
  const rivals = now
    .values(tests[0][0])
    .flatMap((value) => (tests[0][1].includes(value) ? [] : (now.remover(tests[0][0], value) ?? [])));
  if (isOnly && rivals.length > 0)
    return [verdict("✓", `${subject} is all that is left`), ...chain(view, rivals), ...others];
  return [
    verdict("✓", `${subject} is still here`),
    html("p", {}, "No fact or rule in force rules it out."),
    reading,
    ...tied,
    ...others,
  ];
}

/**
 * @param {WhyView} view
 * @param {number} id
 * @returns {Part[]}
 */
function whyReading(view, id) {
  const { readings, steps } = view.now.history;
  const { number, text } = readings[id];
  const [, fate, by] = view.now.fates().find(([other]) => readings[other].number === number) ?? [];
  const shown = html("p", { class: "reading" }, text);
  if (by === undefined) return [verdict("?", `Reading ${number} is not listed at this step`), shown];
  if (fate === "removed") return [verdict("✗", `Reading ${number} is gone`), ...chain(view, [by]), shown];
  if (fate === "excluded") {
    return [
      verdict("✗", `Reading ${number} is gone`),
      grounds("Each of its choices survives alone, but not all together, since", [steps[by].title]),
      shown,
    ];
  }
  return [
    verdict("✓", `Reading ${number} is still here`),
    html("p", {}, "It meets every fact in force. In the picture, its choices are outlined."),
    shown,
  ];
}

/**
 * @param {WhyView} view
 * @param {import("./history.js").Change} change
 * @returns {Part[]}
 */
function whyChange(view, change) {
  const { step, history } = view.now;
  if (change.act === "fail")
    return [verdict("✗", `No reading is left: ${change.text}`), ...chain(view, change.because, change)];
  const { effect, variable } = history.removals[change.removal];
  const others = history.variables[variable].kind !== "condition" && choice(view, variable, 200);
  if (change.act === "remove") return [verdict(`#${change.removal}`, effect), ...chain(view, [change.removal]), others];
  return [
    verdict("↺", change.text),
    grounds(`#${change.removal} (${effect}) lost its reason at`, [step.title]),
    others,
  ];
}

/**
 * @param {WhyView} view
 * @returns {Part[]}
 */
export function explain(view) {
  const { now, subject } = view;
  if (subject && "tests" in subject) return whyValue(view, subject.tests);
  if (subject) return "reading" in subject ? whyReading(view, subject.reading) : whyChange(view, subject.change);
  const failure = now.step.events.find((change) => change.act === "fail");
  if (now.step.kind === "refusal" && now.step.conflict.length > 0 && !failure) {
    const facts = grounds(
      "No single rule shows it, but no reading meets it together with",
      now.step.conflict.map((fact) => now.history.facts[fact]),
    );
    return [verdict("✗", "The fact is refused"), facts];
  }
  if (failure && now.isSettled) return whyChange(view, failure);
  return [
    html(
      "p",
      {},
      "Click a reading, or a value in the picture. If it is struck out, you see the chain of reasons back to the facts. If not, you see why it is still here.",
    ),
  ];
}
