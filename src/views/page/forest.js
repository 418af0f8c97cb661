// A packed forest over its words. A small one is drawn whole. Of a large one only a single tree is drawn: the best
// reading, bent to pass through whatever is being asked about, with a tally at each node that has other ways.

import { svg } from "./dom.js";
import { ABSENT } from "./history.js";

/**
 * @typedef {import("./history.js").Forest} Forest
 * @typedef {import("./history.js").Test} Test
 * @typedef {{text: string, tally: string, shape: "word" | "node" | "pack", start: number, end: number, when: Test[],
 *   level: number, width: number, x: number, edges: {to: Item, when: Test[]}[]}} Item
 */

/** A forest is small up to this many nodes, and this many alternatives beyond each node's first. */
const SMALL = { nodes: 60, choices: 4 };
const ROW = 44;
const DEEPEST = 1000;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = '14px system-ui, "Segoe UI", "DejaVu Sans", sans-serif';

/** @param {Forest} forest */
export const isSmall = ({ nodes }) =>
  nodes.length <= SMALL.nodes && nodes.reduce((sum, node) => sum + node.alternatives.length - 1, 0) <= SMALL.choices;

/**
 * The variable and the ranks that a subject is about.
 * @param {import("./dom.js").View} view
 * @returns {Test | undefined}
 */
function focus({ now, subject }) {
  if (subject && "tests" in subject) return subject.tests[0];
  const removal = subject && "change" in subject && subject.change.act !== "fail" && now.history.removals[subject.change.removal];
  return removal && Array.isArray(removal.values) ? [removal.variable, removal.values] : undefined;
}

/**
 * The one rank to draw at each node of a large forest.
 * @param {Forest} forest
 * @param {import("./dom.js").View} view
 * @returns {(node: number) => number}
 */
function oneTree({ nodes }, view) {
  const { now, subject } = view;
  const reading = subject && "reading" in subject ? subject.reading : now.fates()[0]?.[0];
  const ranks = new Map(now.history.readings[reading]?.choices);
  /** @type {(node: number, rank: number) => number} How much to prefer an alternative. */
  const merit = (node, rank) =>
    ranks.get(nodes[node].var) === rank ? 3 : ["gone", "unused", "live"].indexOf(now.standing([[nodes[node].var, [rank]]]));
  /** @type {(options: number[][]) => number[] | undefined} */
  const best = (options) =>
    options.map(([node, rank]) => [node, rank, merit(node, rank)]).reduce((a, b) => (b[2] > a[2] ? b : a), [-1, 0, -1]);
  /** @type {(node: number) => number[][]} */
  const ways = (node) => nodes[node].alternatives.map((_, at) => [node, at + 1]);

  const bent = new Map();
  const [variable, values] = focus(view) ?? [-1, []];
  let node = nodes.findIndex((candidate) => candidate.var === variable);
  if (node >= 0) {
    /** @type {number[][][]} */
    const mothers = nodes.map(() => []);
    nodes.forEach(({ alternatives }, mother) =>
      alternatives.forEach((daughters, at) => daughters.forEach((daughter) => mothers[daughter].push([mother, at + 1]))),
    );
    const asked = ways(node).filter(([, rank]) => values.includes(rank) && rank !== ABSENT);
    let way = best(asked.length > 0 ? asked : ways(node));
    while (way && way[0] >= 0 && !bent.has(way[0])) {
      [node] = way;
      bent.set(node, way[1]);
      way = best(mothers[node]);
    }
  }
  return (at) => bent.get(at) ?? best(ways(at))?.[1] ?? 1;
}

/**
 * The words, nodes and packed alternatives to draw, daughters first.
 * @param {Forest} forest
 * @param {import("./dom.js").View} view
 */
function gather(forest, view) {
  const { nodes, words } = forest;
  const only = isSmall(forest) ? null : oneTree(forest, view);
  /** @type {Item[]} */
  const items = [];
  /** @type {(item: Omit<Item, "level" | "width" | "x">) => Item} */
  const add = (item) => {
    const level = item.shape === "word" ? 0 : 1 + Math.max(0, ...item.edges.map(({ to }) => to.level));
    const width = Math.max(12, ruler.measureText(item.text + (item.tally && ` ${item.tally}`)).width) + 8;
    items.push({ ...item, level, width, x: 0 });
    return items[items.length - 1];
  };
  const leaves = words.map((text, start) => add({ text, tally: "", shape: "word", start, end: start + 1, when: [], edges: [] }));

  /** @type {Map<number, Item[]>} */
  const made = new Map();
  /** @type {(id: number, rank: number, depth: number) => Item["edges"]} */
  const edges = (id, rank, depth) => {
    const node = nodes[id];
    const daughters = node.alternatives[rank - 1] ?? [];
    const bare = leaves.slice(node.start, node.end).filter(({ start }) => daughters.every((d) => start < nodes[d].start || start >= nodes[d].end));
    const below = [...daughters.flatMap((daughter) => visit(daughter, depth + 1)), ...bare].sort((a, b) => a.start - b.start);
    return below.map((to) => ({ to, when: [[node.var, [rank]]] }));
  };
  /** @type {(id: number, depth: number) => Item[]} A node that is only a piece of one rule hands up its daughters. */
  const visit = (id, depth) => {
    if (made.has(id) || depth > DEEPEST) return made.get(id) ?? [];
    made.set(id, []);
    const { var: variable, label, start, end, alternatives } = nodes[id];
    const all = alternatives.map((_, at) => at + 1);
    const ranks = only ? [only(id)] : all;
    const left = all.filter((rank) => view.now.standing([[variable, [rank]]]) === "live").length;
    const tally = only && all.length > 1 ? `${left}/${all.length}` : "";
    /** @type {(rank: number) => Item["edges"][0]} */
    const pack = (rank) => {
      const when = /** @type {Test[]} */ ([[variable, [rank]]]);
      return { to: add({ text: String(rank), tally: "", shape: "pack", start, end, when, edges: edges(id, rank, depth) }), when };
    };
    const below = ranks.length > 1 ? ranks.map(pack) : edges(id, ranks[0], depth);
    const isShown = label !== "" || all.length > 1;
    const item = () => add({ text: label || "•", tally, shape: "node", start, end, when: [[variable, all]], edges: below });
    made.set(id, isShown ? [item()] : below.map(({ to }) => to));
    return made.get(id) ?? [];
  };
  if (nodes.length > 0) visit(0, 0);
  return { items, leaves };
}

/**
 * Gives each item its x: over what it covers, and clear of the others in its row.
 * @param {Item[]} items
 * @param {Item[]} leaves
 */
function arrange(items, leaves) {
  /** @type {Item[][]} */
  const rows = [];
  items.forEach((item) => (rows[item.level] ??= []).push(item));
  const columns = leaves.map(() => 0);
  for (const row of rows.filter(Boolean)) {
    const needs = leaves.map(() => 0);
    row.filter(({ start, end }) => end === start + 1).forEach(({ start, width }) => (needs[start] += width + 14));
    needs.forEach((need, at) => (columns[at] = Math.max(columns[at], need)));
  }
  const borders = [0];
  columns.forEach((width, at) => borders.push(borders[at] + width));
  for (const row of rows.filter(Boolean)) {
    for (const item of row) {
      const [first, last] = [item.edges[0]?.to, item.edges.at(-1)?.to];
      item.x = first && last && item.end > item.start + 1 ? (first.x + last.x) / 2 : (borders[item.start] + borders[item.end]) / 2;
    }
    row.sort((a, b) => a.x - b.x);
    // Neighbours that would touch form a run, which is centred on where its members want to be.
    /** @type {{members: Item[], left: number, width: number}[]} */
    const runs = [];
    for (const item of row) {
      let run = { members: [item], left: item.x - item.width / 2 - 6, width: item.width + 12 };
      for (let last = runs.at(-1); last && last.left + last.width > run.left; last = runs.at(-1)) {
        runs.pop();
        run = { members: [...last.members, ...run.members], left: (last.left + run.left - last.width) / 2, width: last.width + run.width };
      }
      runs.push(run);
    }
    for (const { members, left } of runs) {
      members.reduce((x, item) => (item.x = x + 6 + item.width / 2) + item.width / 2 + 6, left);
    }
  }
}

/**
 * @param {Forest} forest
 * @param {import("./dom.js").View} view
 */
export function drawForest(forest, view) {
  const { items, leaves } = gather(forest, view);
  arrange(items, leaves);
  const top = items.reduce((level, item) => Math.max(level, item.level), 0);
  const left = items.reduce((x, item) => Math.min(x, item.x - item.width / 2), 0) - 12;
  const width = Math.ceil(items.reduce((x, item) => Math.max(x, item.x + item.width / 2), 0) + 12 - left);
  /** @type {(item: Item) => number} The top of an item. */
  const y = (item) => (top - item.level) * ROW;
  /** @type {(when: Test[]) => Record<string, string>} */
  const tied = (when) => (when.length > 0 ? { "data-when": JSON.stringify(when) } : {});

  const lines = items.flatMap((item) =>
    item.edges.map(({ to, when }) => {
      const d = `M${item.x} ${y(item) + 22}L${to.x} ${y(to)}`;
      return svg("g", tied(when), svg("path", { d, class: to.shape === "word" ? "stem" : "solid" }));
    }),
  );
  const labels = items.map((item) => {
    const box = { x: -item.width / 2, width: item.width, height: 22, rx: item.shape === "pack" ? 11 : 4 };
    const look = { word: "word", node: "", pack: "small name" }[item.shape];
    return svg(
      "g",
      { ...tied(item.when), transform: `translate(${item.x} ${y(item)})` },
      svg("rect", { ...box, class: item.shape === "pack" ? "pack" : "ground" }),
      item.shape !== "word" && svg("rect", { ...box, class: "area" }),
      svg("text", { y: 16, class: look }, item.text, item.tally && svg("tspan", { class: "small name" }, ` ${item.tally}`)),
      item.shape === "word" && svg("text", { y: 33, class: "small quiet" }, String(item.start)),
    );
  });
  const height = top * ROW + 58;
  const picture = svg("svg", { class: "picture", width, height, viewBox: `${left} -12 ${width} ${height}`, "aria-label": "forest" });
  [...lines, ...labels].forEach((part) => picture.append(part));
  return picture;
}
