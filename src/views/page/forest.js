// A packed forest over its words. A small one is drawn whole. Of a large one only a part of one tree is drawn, with a
// tally at each node that has other ways, and a triangle over the words of each that is folded.

import { svg } from "./dom.js";
import { partToShow } from "./forest-part.js";

/**
 * @typedef {import("./history.js").Forest} Forest
 * @typedef {import("./history.js").Test} Test
 * @typedef {{text: string, tally: string, shape: "word" | "phrase" | "node" | "pack", start: number, end: number, when: Test[],
 *   level: number, width: number, x: number, edges: {to: Item, when: Test[]}[]}} Item
 */

/** A forest is small up to this many nodes, and this many alternatives beyond each node's first. */
const SMALL = { nodes: 60, choices: 4 };
const ROW = 40;
const DEEPEST = 1000;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = '14px system-ui, "Segoe UI", "DejaVu Sans", sans-serif';

/** @param {Forest} forest */
export const isSmall = ({ nodes }) =>
  nodes.length <= SMALL.nodes && nodes.reduce((sum, node) => sum + node.alternatives.length - 1, 0) <= SMALL.choices;

/**
 * The words, nodes and packed alternatives to draw, daughters first.
 * @param {Forest} forest
 * @param {import("./dom.js").View} view
 */
function gather(forest, view) {
  const { nodes, words } = forest;
  const part = isSmall(forest) ? null : partToShow(nodes, view);
  /** @type {Item[]} */
  const items = [];
  /** @type {(item: Omit<Item, "level" | "width" | "x">) => Item} */
  const add = (item) => {
    const level = ["word", "phrase"].includes(item.shape)
      ? 0
      : 1 + Math.max(0, ...item.edges.map(({ to }) => to.level));
    const width = Math.max(12, ruler.measureText(item.text + (item.tally && ` ${item.tally}`)).width) + 8;
    items.push({ ...item, level, width, x: 0 });
    return items[items.length - 1];
  };
  /** @type {Map<number, Item>} By first word. */
  const leaves = new Map();
  /** @type {(start: number, end: number) => Item} */
  const leaf = (start, end) => {
    const text = end - start > 2 ? `${words[start]} … ${words[end - 1]}` : words.slice(start, end).join(" ");
    const shape = end - start > 1 ? "phrase" : "word";
    const item = leaves.get(start) ?? add({ text, tally: "", shape, start, end, when: [], edges: [] });
    leaves.set(start, item);
    return item;
  };

  /** @type {Map<number, Item[]>} */
  const made = new Map();
  /** @type {(id: number, rank: number, depth: number) => Item["edges"]} */
  const edges = (id, rank, depth) => {
    const node = nodes[id];
    const daughters = node.alternatives[rank - 1] ?? [];
    if (part && !part.unfolded.has(id)) return [{ to: leaf(node.start, node.end), when: [] }];
    const covered = Array.from({ length: node.end - node.start }, (_, at) => node.start + at);
    const bare = covered
      .filter((at) => daughters.every((d) => at < nodes[d].start || at >= nodes[d].end))
      .map((at) => leaf(at, at + 1));
    const below = [...daughters.flatMap((daughter) => visit(daughter, depth + 1)), ...bare].sort(
      (a, b) => a.start - b.start,
    );
    return below.map((to) => ({ to, when: [[node.var, [rank]]] }));
  };
  /** @type {(id: number, depth: number) => Item[]} A node that is only a piece of one rule hands up its daughters. */
  const visit = (id, depth) => {
    if (made.has(id) || depth > DEEPEST) return made.get(id) ?? [];
    made.set(id, []);
    const { var: variable, label, start, end, alternatives } = nodes[id];
    const all = alternatives.map((_, at) => at + 1);
    const ranks = part ? [part.rank(id)] : all;
    const left = all.filter((rank) => view.now.standing([[variable, [rank]]]) === "live").length;
    const tally = part && all.length > 1 ? `${left}/${all.length}` : "";
    /** @type {(rank: number) => Item["edges"][0]} */
    const pack = (rank) => {
      const when = /** @type {Test[]} */ ([[variable, [rank]]]);
      return {
        to: add({ text: String(rank), tally: "", shape: "pack", start, end, when, edges: edges(id, rank, depth) }),
        when,
      };
    };
    const below = ranks.length > 1 ? ranks.map(pack) : edges(id, ranks[0], depth);
    const isShown = label !== "" || all.length > 1;
    const item = () =>
      add({ text: label || "•", tally, shape: "node", start, end, when: [[variable, all]], edges: below });
    made.set(id, isShown ? [item()] : below.map(({ to }) => to));
    return made.get(id) ?? [];
  };
  if (nodes.length > 0) visit(part?.top ?? 0, 0);
  // Rings hang just under their node. So does everything in a single tree, whose lines then never cross.
  for (const { level, edges: below } of items.toReversed()) {
    below
      .filter(({ to }) => to.shape === "pack" || (part && to.shape === "node"))
      .forEach(({ to }) => (to.level = level - 1));
  }
  return { items, leaves };
}

/**
 * Gives each item its x: over what it covers, and clear of the others in its row.
 * @param {Item[]} items
 * @param {Map<number, Item>} leaves
 * @param {string[]} words
 */
function arrange(items, leaves, words) {
  /** @type {Item[][]} */
  const rows = [];
  items.forEach((item) => (rows[item.level] ??= []).push(item));
  /** @param {Item} item */
  const isOverOneLeaf = ({ start, end }) => leaves.get(start)?.end === end;
  const columns = words.map(() => 0);
  for (const row of rows.filter(Boolean)) {
    const needs = words.map(() => 0);
    row.filter(isOverOneLeaf).forEach(({ start, width }) => (needs[start] += width + 14));
    needs.forEach((need, at) => (columns[at] = Math.max(columns[at], need)));
  }
  const borders = [0];
  columns.forEach((width, at) => borders.push(borders[at] + width));
  for (const row of rows.filter(Boolean)) {
    for (const item of row) {
      const [first, last] = [item.edges[0]?.to, item.edges.at(-1)?.to];
      item.x =
        first && last && !isOverOneLeaf(item) ? (first.x + last.x) / 2 : (borders[item.start] + borders[item.end]) / 2;
    }
    row.sort((a, b) => a.x - b.x);
    // Neighbours that would touch form a run, which is centred on where its members want to be.
    /** @type {{members: Item[], left: number, width: number}[]} */
    const runs = [];
    for (const item of row) {
      let run = { members: [item], left: item.x - item.width / 2 - 6, width: item.width + 12 };
      for (let last = runs.at(-1); last && last.left + last.width > run.left; last = runs.at(-1)) {
        runs.pop();
        run = {
          members: [...last.members, ...run.members],
          left: (last.left + run.left - last.width) / 2,
          width: last.width + run.width,
        };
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
  arrange(items, leaves, forest.words);
  const top = items.reduce((level, item) => Math.max(level, item.level), 0);
  const left = items.reduce((x, item) => Math.min(x, item.x - item.width / 2), 0) - 12;
  const width = Math.ceil(items.reduce((x, item) => Math.max(x, item.x + item.width / 2), 0) + 12 - left);
  /** @type {(item: Item) => number} The top of an item. */
  const y = (item) => (top - item.level) * ROW;
  /** @type {(when: Test[]) => Record<string, string>} */
  const tied = (when) => (when.length > 0 ? { "data-when": JSON.stringify(when) } : {});

  const lines = items.flatMap((item) =>
    item.edges.map(({ to, when }) => {
      const [from, half] = [`M${item.x} ${y(item) + 22}`, to.width / 2];
      const d = to.shape === "phrase" ? `${from}L${to.x - half} ${y(to)}h${to.width}Z` : `${from}L${to.x} ${y(to)}`;
      return svg("g", tied(when), svg("path", { d, class: to.level === 0 ? "stem" : "solid" }));
    }),
  );
  const labels = items.map((item) => {
    const box = { x: -item.width / 2, width: item.width, height: 22, rx: item.shape === "pack" ? 11 : 4 };
    const look = { word: "word", phrase: "word", node: "", pack: "small name" }[item.shape];
    return svg(
      "g",
      { ...tied(item.when), transform: `translate(${item.x} ${y(item)})` },
      svg("rect", { ...box, class: item.shape === "pack" ? "pack" : "ground" }),
      item.level > 0 && svg("rect", { ...box, class: "area" }),
      svg(
        "text",
        { y: 16, class: look },
        item.text,
        item.tally && svg("tspan", { class: "small name" }, ` ${item.tally}`),
      ),
      item.level === 0 &&
        svg("text", { y: 33, class: "small quiet" }, `${item.start}${item.shape === "phrase" ? `..${item.end}` : ""}`),
    );
  });
  const height = top * ROW + 58;
  const picture = svg("svg", {
    class: "picture",
    width,
    height,
    viewBox: `${left} -12 ${width} ${height}`,
    "aria-label": "forest",
  });
  [...lines, ...labels].forEach((part) => picture.append(part));
  return picture;
}
