//! Nodes over words: a tree, a shared tree, or a description with its dashed domination links.
//!
//! Each subtree has a strip of the page to itself, and each depth a row, so nodes never overlap.

use super::canvas::{Block, LINE, Look, Mark, brace};
use crate::base::picture::{Diagram, DiagramNode, Label, Link, LinkStyle};
use crate::base::{Tree, deep};

/// The space between neighbours, and between rows.
const GAP: (i32, i32) = (14, 30);

/// Where a node is drawn.
#[derive(Default)]
struct Spot {
    block: Block,
    daughters: Vec<usize>,
    is_placed: bool,
    depth: usize,
    /// The width of its strip.
    strip: i32,
    x: i32,
}

struct Layout {
    /// The diagram's nodes, and after them its words.
    spots: Vec<Spot>,
    first_word: usize,
}

/// A tree as a diagram.
pub(super) fn of_tree(tree: &Tree) -> Diagram {
    let (mut diagram, mut pending) = (Diagram::default(), vec![(tree, None)]);
    while let Some((tree, mother)) = pending.pop() {
        let id = diagram.nodes.len() as u32;
        let word =
            if tree.is_word() { Some(tree) } else { tree.children().first().filter(|_| tree.children().len() == 1) };
        let word = word.filter(|word| word.is_word()).map(|word| {
            diagram.words.push(word.label().into());
            diagram.words.len() as u32 - 1
        });
        let labels = (!tree.is_word()).then(|| Label { text: tree.label().into(), when: Vec::new() });
        diagram.nodes.push(DiagramNode { labels: labels.into_iter().collect(), word });
        diagram.links.extend(mother.map(|mother| Link {
            mother,
            daughter: id,
            style: LinkStyle::Solid,
            when: Vec::new(),
        }));
        pending.extend(tree.children().iter().rev().filter(|_| word.is_none()).map(|child| (child, Some(id))));
    }
    diagram
}

pub(super) fn draw(diagram: &Diagram, look: &dyn Look) -> Block {
    let mut layout = Layout::new(diagram, look);
    let (mut width, mut roots) = (0, Vec::new());
    let mut has_mother = vec![false; layout.spots.len()];
    layout.spots.iter().flat_map(|spot| &spot.daughters).for_each(|&daughter| has_mother[daughter] = true);
    // Whatever a cycle hides from the true roots becomes a root too.
    for root in (0..has_mother.len()).filter(|&id| !has_mother[id]).chain(0..has_mother.len()) {
        if !layout.spots[root].is_placed {
            roots.push((layout.measure(root, 0), root));
        }
    }
    roots.sort_unstable();
    for (_, root) in roots {
        layout.place(root, width);
        width += layout.spots[root].strip;
    }

    let (nodes, words) = layout.spots.split_at(layout.first_word);
    let mut heights = vec![0; nodes.iter().map(|spot| spot.depth + 1).max().unwrap_or(0)];
    nodes.iter().for_each(|spot| heights[spot.depth] = heights[spot.depth].max(spot.block.height));
    let tops: Vec<i32> = heights.iter().scan(0, |y, height| Some(std::mem::replace(y, *y + height + GAP.1))).collect();
    let baseline = tops.last().zip(heights.last()).map_or(0, |(top, height)| top + height + GAP.1 / 2);
    let top = |spot: &Spot| tops[spot.depth];
    let bottom = |spot: &Spot| top(spot) + spot.block.height;

    let mut page = Block::sized(width, baseline + 2 * LINE - 4);
    for link in &diagram.links {
        let (mother, daughter) = (&nodes[link.mother as usize], &nodes[link.daughter as usize]);
        let mut line = Block::default();
        if link.style == LinkStyle::Site {
            // From the daughter's top, round to the near side of the site.
            let side = if daughter.x < mother.x { -1 } else { 1 };
            let (x, y) = (mother.x + side * (mother.block.width / 2 + 2), top(mother) + mother.block.height / 2);
            let rise = y.min(top(daughter) - GAP.1);
            line.path("site", &format!("M{} {}Q{} {rise} {x} {y}", daughter.x, top(daughter), daughter.x));
            line.path("name", &format!("M{} {}L{x} {y}L{} {}", x + side * 7, y - 4, x + side * 7, y + 4));
        } else {
            // A line leaves its mother's row straight down, so that it misses a taller neighbour.
            let class = if link.style == LinkStyle::Dashed { "dashed" } else { "solid" };
            let foot = top(mother) + heights[mother.depth];
            line.path(class, &format!("M{} {}V{foot}L{} {}", mother.x, bottom(mother), daughter.x, top(daughter)));
        }
        page.markup += &line.marked(look.mark(&link.when), &link.when).markup;
    }
    for (spot, node) in nodes.iter().zip(&diagram.nodes) {
        if let Some(word) = node.word {
            page.path("stem", &format!("M{} {}L{} {baseline}", spot.x, bottom(spot), words[word as usize].x));
        }
        page.place(spot.x - spot.block.width / 2, top(spot), &spot.block);
    }
    words.iter().for_each(|word| page.place(word.x - word.block.width / 2, baseline, &word.block));
    page
}

impl Layout {
    fn new(diagram: &Diagram, look: &dyn Look) -> Self {
        let first_word = diagram.nodes.len();
        let node = |node: &DiagramNode| {
            let label = |label: &Label| Block::text(&label.text, "").marked(look.mark(&label.when), &label.when);
            let labels: Vec<_> = node.labels.iter().filter(|l| look.mark(&l.when) != Mark::Hidden).map(label).collect();
            let column = Block::column(&labels, 0, true);
            Spot { block: if labels.len() > 1 { column.fenced(brace) } else { column }, ..Spot::default() }
        };
        let word = |(word, number): (&String, usize)| {
            let lines = [Block::text(word, "word"), Block::text(&number.to_string(), "small quiet")];
            Spot { block: Block::column(&lines, -4, true), ..Spot::default() }
        };
        let mut spots: Vec<Spot> =
            diagram.nodes.iter().map(node).chain(diagram.words.iter().zip(0..).map(word)).collect();
        for link in diagram.links.iter().filter(|link| link.style != LinkStyle::Site) {
            spots[link.mother as usize].daughters.push(link.daughter as usize);
        }
        for (spot, node) in spots.iter_mut().zip(&diagram.nodes) {
            spot.daughters.extend(node.word.map(|word| first_word + word as usize));
        }
        Self { spots, first_word }
    }

    /// Gives a node its depth and its strip, and keeps the daughters that no other mother has taken.
    /// Returns the first word under it, or a number past them all.
    fn measure(&mut self, id: usize, depth: usize) -> usize {
        (self.spots[id].is_placed, self.spots[id].depth) = (true, depth);
        let mut daughters: Vec<(usize, usize)> = Vec::new();
        for daughter in std::mem::take(&mut self.spots[id].daughters) {
            if !self.spots[daughter].is_placed {
                let first = deep(|| self.measure(daughter, depth + 1));
                // A node's own word comes last in the list, and belongs before the daughters that follow it.
                let is_word = daughter >= self.first_word;
                let at = daughters.iter().position(|other| is_word && first < other.0 && other.0 < usize::MAX);
                daughters.insert(at.unwrap_or(daughters.len()), (first, daughter));
            }
        }
        let below: i32 = daughters.iter().map(|&(_, daughter)| self.spots[daughter].strip).sum();
        let spot = &mut self.spots[id];
        spot.strip = below.max(spot.block.width + GAP.0);
        spot.daughters = daughters.iter().map(|&(_, daughter)| daughter).collect();
        let own = id.checked_sub(self.first_word);
        daughters.iter().map(|&(first, _)| first).chain(own).min().unwrap_or(usize::MAX)
    }

    fn place(&mut self, id: usize, left: i32) {
        let (daughters, strip) = (self.spots[id].daughters.clone(), self.spots[id].strip);
        let mut x = left + (strip - daughters.iter().map(|&daughter| self.spots[daughter].strip).sum::<i32>()) / 2;
        for &daughter in &daughters {
            deep(|| self.place(daughter, x));
            x += self.spots[daughter].strip;
        }
        let between = daughters.first().zip(daughters.last()).map(|(&a, &b)| (self.spots[a].x + self.spots[b].x) / 2);
        let half = (self.spots[id].block.width + GAP.0) / 2;
        self.spots[id].x = between.unwrap_or(left + strip / 2).clamp(left + half, left + strip - half);
    }
}
