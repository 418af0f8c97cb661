// The part of a large forest that matters: one tree, bent to pass through whatever is being asked about, and unfolded
// only around it. With nothing asked, it is the best reading, unfolded where the step first touched the forest.

/**
 * @typedef {import("./history.js").ForestNode} PartNode
 * @typedef {[number, number]} Way A node, and one of its ranks.
 * @typedef {{top: number, rank: (node: number) => number, unfolded: Set<number>}} ForestPart
 */

/** The tree starts this many nodes above the one that is asked about. */
const ANCESTORS = 3;
/** It is unfolded until it has this many leaves. */
const LEAVES = 9;

/**
 * The variable and the ranks that a subject is about.
 * @param {import("./dom.js").View} view
 * @returns {import("./history.js").Test}
 */
function askedAbout({ now, subject }) {
  if (subject && "tests" in subject) return subject.tests[0];
  if (!subject || !("change" in subject) || subject.change.act === "fail") return [-1, []];
  const { variable, values } = now.history.removals[subject.change.removal];
  return [variable, Array.isArray(values) ? values : []];
}

/**
 * The first node that the step changed.
 * @param {PartNode[]} nodes
 * @param {import("./history.js").Moment} now
 */
function firstTouched(nodes, { step, history }) {
  const touched = step.events.flatMap((change) =>
    change.act === "fail" ? [] : history.removals[change.removal].variable,
  );
  const variable = touched.find((id) => history.variables[id].kind === "node");
  return step.kind === "problem" ? undefined : nodes.find((node) => node.var === variable);
}

/**
 * @param {PartNode[]} nodes
 * @param {import("./dom.js").View} view
 * @returns {ForestPart}
 */
export function partToShow(nodes, view) {
  const { now, subject } = view;
  const reading = subject && "reading" in subject ? subject.reading : now.fates()[0]?.[0];
  const chosen = new Map(now.history.readings[reading]?.choices);
  /** @type {(way: Way) => number} */
  const merit = ([node, rank]) =>
    chosen.get(nodes[node].var) === rank
      ? 3
      : ["gone", "unused", "live"].indexOf(now.standing([[nodes[node].var, [rank]]]));
  /** @type {(ways: Way[]) => Way | undefined} */
  const best = (ways) => ways.map((way) => ({ way, merit: merit(way) })).sort((a, b) => b.merit - a.merit)[0]?.way;
  /** @type {(node: number) => Way[]} */
  const waysOf = (node) => nodes[node].alternatives.map((_, at) => [node, at + 1]);

  /** @type {Map<number, number>} From the node that is asked about, upward. */
  const path = new Map();
  const [variable, ranks] = askedAbout(view);
  const asked = nodes.findIndex((node) => node.var === variable);
  if (asked >= 0) {
    let way = best(waysOf(asked).filter(([, rank]) => ranks.includes(rank))) ?? best(waysOf(asked));
    while (way && path.size <= ANCESTORS && !path.has(way[0])) {
      const [daughter, rank] = way;
      path.set(daughter, rank);
      way = best(
        nodes.flatMap((node, id) => waysOf(id).filter(([, r]) => node.alternatives[r - 1].includes(daughter))),
      );
    }
  }
  /** @param {number} node */
  const rank = (node) => path.get(node) ?? best(waysOf(node))?.[1] ?? 1;
  const top = [...path.keys()].at(-1) ?? 0;

  const focus = nodes[asked] ?? firstTouched(nodes, now);
  /** @param {number} id */
  const urgency = (id) => {
    const { start, end, label } = nodes[id];
    if (path.has(id) || label === "" || end - start <= 1) return Infinity;
    return end - start + (focus && start <= focus.start && focus.end <= end ? 1e6 : 0);
  };
  const [unfolded, frontier] = [new Set(), [top]];
  for (let leaves = 1; frontier.length > 0;) {
    const [next] = frontier.splice(frontier.map(urgency).indexOf(Math.max(...frontier.map(urgency))), 1);
    if (unfolded.has(next) || (leaves >= LEAVES && urgency(next) < Infinity)) continue;
    const daughters = nodes[next].alternatives[rank(next) - 1] ?? [];
    unfolded.add(next);
    frontier.push(...daughters);
    leaves += Math.max(0, daughters.length - 1);
  }
  return { top, rank, unfolded };
}
