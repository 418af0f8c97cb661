// One solver's history, as data.rs writes it, and what stands at a moment of it. Nothing here replays or infers.

/**
 * @typedef {number[] | {not: number[]}} Values
 * @typedef {[number, number]} Span From one moment, until another.
 * @typedef {[number, number[]]} Test A variable, and values of which it must keep one.
 * @typedef {{name: string, kind: string, declared: Values, labels: Record<number, string>, life: Span,
 *   removals: number[], watchers: number[]}} Variable
 * @typedef {{text: string | null, variables: number[], life: Span}} Watcher
 * @typedef {{variable: number, values: Values, effect: string, cause: string, fact: number | null,
 *   reasons: [number, number[]][], life: Span}} Removal
 * @typedef {{act: "fail", at: number, text: string, cause: string, fact: number | null, because: number[]}} Failure
 * @typedef {{act: "remove", at: number, removal: number} | {act: "restore", at: number, removal: number, text: string}
 *   | Failure} Change
 * @typedef {[number, "left" | "removed" | "excluded", number]} Fate A reading, and the removal or step that took it.
 * @typedef {{kind: string, title: string, count: string, remark: string | null, conflict: number[], span: Span,
 *   events: Change[], drawing: number | null, fates: Fate[], unused: [number, Values][]}} Step
 * @typedef {{number: number, text: string, choices: [number, number][]}} Reading
 * @typedef {{var: number, label: string, start: number, end: number, alternatives: number[][]}} ForestNode
 * @typedef {{kind: "forest", words: string[], nodes: ForestNode[]}} Forest
 * @typedef {{variables: Variable[], watchers: Watcher[], facts: string[], removals: Removal[], steps: Step[],
 *   readings: Reading[], drawings: (Forest | {kind: string, svg: string})[][]}} SolverHistory
 * @typedef {{tests: Test[]} | {change: Change} | {reading: number}} Subject What is being asked about.
 * @typedef {"live" | "unused" | "gone"} Standing
 */

export const ABSENT = 0;
/** Stands for every atom that is never mentioned. */
export const OPEN = 2 ** 32 - 1;

/** @type {(values: Values, value: number) => boolean} */
export const contains = (values, value) =>
  Array.isArray(values) ? values.includes(value) : !values.not.includes(value);

/** A history as of one moment: within step `index`, after the first `shown` of its changes. */
export class Moment {
  /**
   * @param {SolverHistory} history
   * @param {number} index
   * @param {number} [shown] All of them by default.
   */
  constructor(history, index, shown = Infinity) {
    this.history = history;
    this.index = Math.max(0, Math.min(index, history.steps.length - 1));
    this.step = history.steps[this.index];
    this.shown = Math.min(shown, this.step.events.length);
    this.isSettled = this.shown === this.step.events.length;
    this.time = this.isSettled ? this.step.span[1] : this.step.events[this.shown].at - 1;
    const known = this.isSettled
      ? this.step
      : this.step.kind === "retraction"
        ? undefined
        : history.steps[this.index - 1];
    this.unused = new Map(known?.unused);
  }

  /** @param {Span} life */
  covers(life) {
    return life[0] <= this.time && this.time < life[1];
  }

  /**
   * The standing removal that took a value.
   * @param {number} variable
   * @param {number} value
   */
  remover(variable, value) {
    const { variables, removals } = this.history;
    return variables[variable].removals.find(
      (id) => this.covers(removals[id].life) && contains(removals[id].values, value),
    );
  }

  /**
   * @param {Test[]} tests
   * @returns {Standing}
   */
  standing(tests) {
    /** @type {Standing} */
    let standing = "live";
    for (const [variable, values] of tests) {
      const { declared } = this.history.variables[variable];
      const left = values.filter((value) => contains(declared, value) && this.remover(variable, value) === undefined);
      if (left.length === 0) return "gone";
      if (left.every((value) => contains(this.unused.get(variable) ?? [], value))) standing = "unused";
    }
    return standing;
  }

  /**
   * The removals that broke a test: of several broken tests, the one that broke first.
   * @param {Test[]} tests
   */
  removers(tests) {
    const broken = tests.filter((test) => this.standing([test]) === "gone");
    const each = broken.map(([variable, values]) => values.flatMap((value) => this.remover(variable, value) ?? []));
    return [...new Set(each.sort((a, b) => Math.max(...a) - Math.max(...b))[0])];
  }

  /**
   * Whether it was this step that broke the tests.
   * @param {Test[]} tests
   */
  isFresh(tests) {
    return (
      this.step.kind !== "problem" &&
      this.removers(tests).some((id) => this.history.removals[id].life[0] >= this.step.span[0])
    );
  }

  /**
   * The values of a variable that have a name, with `OPEN` if it starts out open.
   * @param {number} variable
   */
  values(variable) {
    const { declared, labels } = this.history.variables[variable];
    return Array.isArray(declared)
      ? declared
      : [
          OPEN,
          ...Object.keys(labels)
            .map(Number)
            .filter((v) => contains(declared, v)),
        ];
  }

  /** @param {number} variable */
  isUndecided(variable) {
    const left = this.values(variable).filter((value) => this.remover(variable, value) === undefined);
    return left.length > 1 || left[0] === OPEN;
  }

  /**
   * @param {number} variable
   * @param {number} value
   */
  label(variable, value) {
    return value === OPEN ? "any other" : (this.history.variables[variable].labels[value] ?? String(value));
  }

  /** @param {number} removal */
  because(removal) {
    const { reasons } = this.history.removals[removal];
    return (reasons.findLast(([from]) => from <= this.time) ?? reasons[0])[1];
  }

  /**
   * These removals and all that they rest on, newest first.
   * @param {number[]} last
   */
  slice(last) {
    const slice = new Set(last);
    for (const id of slice) this.because(id).forEach((premise) => slice.add(premise));
    return [...slice].sort((a, b) => b - a);
  }

  /**
   * The listed readings. Part-way through a step, one that has yet to go is still left.
   * @returns {Fate[]}
   */
  fates() {
    /** @type {(fate: Fate) => boolean} */
    const isEarly = ([, fate, by]) =>
      fate === "removed" ? this.history.removals[by].life[0] > this.time : by === this.index && !this.isSettled;
    return this.step.fates.map((fate) => (isEarly(fate) ? [fate[0], "left", 0] : fate));
  }

  /**
   * The moment just after a change at `time`.
   * @param {number} time
   */
  at(time) {
    const index = this.history.steps.findLastIndex((step) => step.span[0] <= time);
    return new Moment(
      this.history,
      index,
      this.history.steps[index].events.findLastIndex((change) => change.at <= time) + 1,
    );
  }
}
