//! Nodes over words: a tree, a shared tree, or a description with its dashed domination links.
//!
//! Each subtree has a strip of the page to itself, and each depth a row, so nodes never overlap.

use super::canvas::{Block, LINE, Look, Mark, brace};
use crate::base::picture::{Diagram, DiagramNode, Label, Link, LinkStyle};
use crate::base::{Tree, deep};

/// The space between neighbours, and between rows.
const GAP: (i32, i32) = (14, 22);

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
        let mut node = DiagramNode {
            labels: Vec::new(),
            word: None,
        };
        if !tree.is_word() {
            node.labels.push(Label {
                text: tree.label().into(),
                when: Vec::new(),
            });
        }
        let lowest = match tree.children() {
            [only] => only,
            _ => tree,
        };
        if lowest.is_word() {
            node.word = Some(diagram.words.len() as u32);
            diagram.words.push(lowest.label().into());
        } else {
            pending.extend(tree.children().iter().rev().map(|child| (child, Some(id))));
        }
        diagram.nodes.push(node);
        if let Some(mother) = mother {
            diagram.links.push(Link {
                mother,
                daughter: id,
                style: LinkStyle::Solid,
                when: Vec::new(),
            });
        }
    }
    diagram
}

pub(super) fn draw(diagram: &Diagram, look: &dyn Look) -> Block {
    let mut layout = Layout::new(diagram, look);
    // An arrow may swing out beyond the outermost node.
    let mut styles = diagram.links.iter().map(|link| link.style);
    let has_arrow = styles.any(|style| style == LinkStyle::Site);
    let margin = if has_arrow { 16 } else { 0 };
    let (mut width, mut roots) = (margin, Vec::new());
    let mut has_mother = vec![false; layout.spots.len()];
    for &daughter in layout.spots.iter().flat_map(|spot| &spot.daughters) {
        has_mother[daughter] = true;
    }
    // Whatever a cycle hides from the true roots becomes a root too.
    for root in (0..has_mother.len())
        .filter(|&id| !has_mother[id])
        .chain(0..has_mother.len())
    {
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
    for spot in nodes {
        heights[spot.depth] = heights[spot.depth].max(spot.block.height);
    }
    let (mut tops, mut top) = (Vec::new(), 0);
    for height in &heights {
        tops.push(top);
        top += height + GAP.1;
    }
    let baseline = (top - GAP.1 / 2).max(0);
    let frame = |id: u32| {
        let Spot {
            block, depth, x, ..
        } = &nodes[id as usize];
        let top = tops[*depth];
        Frame {
            x: *x,
            half: block.width / 2,
            top,
            bottom: top + block.height,
            foot: top + heights[*depth],
        }
    };

    let mut page = Block::sized(width + margin, baseline + 2 * LINE - 4);
    for link in &diagram.links {
        let (mother, daughter) = (frame(link.mother), frame(link.daughter));
        page.markup += &line(link, mother, daughter, look.mark(&link.when)).markup;
    }
    for ((spot, node), id) in nodes.iter().zip(&diagram.nodes).zip(0..) {
        let frame = frame(id);
        if let Some(word) = node.word {
            let (x, bottom, word_x) = (frame.x, frame.bottom, words[word as usize].x);
            page.path("stem", &format!("M{x} {bottom}L{word_x} {baseline}"));
        }
        page.place(frame.x - frame.half, frame.top, &spot.block);
    }
    for word in words {
        page.place(word.x - word.block.width / 2, baseline, &word.block);
    }
    page
}

/// The box of a node, and the foot of its row.
struct Frame {
    x: i32,
    half: i32,
    top: i32,
    bottom: i32,
    foot: i32,
}

impl Frame {
    /// The middle of the left side for -1, and of the right for 1.
    fn side(&self, side: i32) -> (i32, i32) {
        (
            self.x + side * (self.half + 2),
            (self.top + self.bottom) / 2,
        )
    }
}

/// A line between two nodes, and a point halfway along it.
struct Route {
    path: String,
    middle: (i32, i32),
}

/// An arrow rises to the near side of a site above. To any other it swings out round the far side.
/// Its head is drawn on `line`.
fn arrow(site: Frame, daughter: Frame, line: &mut Block) -> Route {
    let toward = if daughter.x < site.x { -1 } else { 1 };
    let is_above = site.bottom < daughter.top;
    let side = if is_above { toward } else { -toward };
    let (x, y) = site.side(side);
    let (mut from, mut bend) = ((daughter.x, daughter.top), (x + side * 64, y));
    if !is_above {
        from = daughter.side(side);
        bend.1 = (from.1 + y) / 2;
    } else if side * (from.0 - x) >= 24 {
        bend.0 = from.0;
    }
    let (back_x, back_y) = (x + side * 7, y + (bend.1 - y).clamp(-64, 64) / 10);
    let head = format!("M{back_x} {}L{x} {y}L{back_x} {}", back_y - 4, back_y + 4);
    line.path("name", &head);
    Route {
        path: format!("M{} {}Q{} {} {x} {y}", from.0, from.1, bend.0, bend.1),
        middle: ((from.0 + 2 * bend.0 + x) / 4, (from.1 + 2 * bend.1 + y) / 4),
    }
}

/// A branch leaves its mother's row straight down, so that it misses a taller neighbour.
fn branch(mother: Frame, daughter: Frame) -> Route {
    let (x, bottom, foot) = (mother.x, mother.bottom, mother.foot);
    Route {
        path: format!("M{x} {bottom}V{foot}L{} {}", daughter.x, daughter.top),
        middle: ((x + daughter.x) / 2, (foot + daughter.top) / 2),
    }
}

/// A link. One that is gone gets a cross, since a line cannot be struck out.
fn line(link: &Link, mother: Frame, daughter: Frame, mark: Mark) -> Block {
    let mut line = Block::default();
    let (class, Route { path, middle }) = match link.style {
        LinkStyle::Site => ("site", arrow(mother, daughter, &mut line)),
        LinkStyle::Dashed => ("dashed", branch(mother, daughter)),
        LinkStyle::Solid => ("solid", branch(mother, daughter)),
    };
    let (x, y) = middle;
    line.path(class, &path);
    if mark == Mark::Deferred && !link.when.is_empty() {
        line.markup += &format!("<circle class=\"area\" cx=\"{x}\" cy=\"{y}\" r=\"8\"/>");
        line.path("reach", &path);
    }
    if mark != Mark::Live && !link.when.is_empty() {
        line.path("cross", &format!("M{} {}l8 8m0 -8l-8 8", x - 4, y - 4));
    }
    line.marked(mark, &link.when)
}

impl Layout {
    fn new(diagram: &Diagram, look: &dyn Look) -> Self {
        let first_word = diagram.nodes.len();
        let node = |node: &DiagramNode| {
            let label = |label: &Label| {
                Block::text(&label.text, "").marked(look.mark(&label.when), &label.when)
            };
            let labels: Vec<_> = node
                .labels
                .iter()
                .filter(|l| look.mark(&l.when) != Mark::Hidden)
                .map(label)
                .collect();
            let mut block = Block::column(&labels, 0, true);
            if labels.len() > 1 {
                block = block.fenced(brace);
            }
            Spot {
                block,
                ..Spot::default()
            }
        };
        let word = |(word, number): (&String, usize)| {
            let number = Block::text(&number.to_string(), "small quiet");
            Spot {
                block: Block::column(&[Block::text(word, "word"), number], -4, true),
                ..Spot::default()
            }
        };
        let mut spots: Vec<Spot> = diagram.nodes.iter().map(node).collect();
        spots.extend(diagram.words.iter().zip(0..).map(word));
        for link in &diagram.links {
            if link.style != LinkStyle::Site {
                spots[link.mother as usize]
                    .daughters
                    .push(link.daughter as usize);
            }
        }
        for (spot, node) in spots.iter_mut().zip(&diagram.nodes) {
            if let Some(word) = node.word {
                spot.daughters.push(first_word + word as usize);
            }
        }
        Self { spots, first_word }
    }

    /// Gives a node its depth and its strip, and keeps the daughters that no other mother has
    /// taken. Returns the first word under it, or a number past them all.
    fn measure(&mut self, id: usize, depth: usize) -> usize {
        self.spots[id].is_placed = true;
        self.spots[id].depth = depth;
        let mut daughters: Vec<(usize, usize)> = Vec::new();
        for daughter in std::mem::take(&mut self.spots[id].daughters) {
            if !self.spots[daughter].is_placed {
                let first = deep(|| self.measure(daughter, depth + 1));
                // A node's own word comes last in the list, and belongs before the daughters that
                // follow it.
                let is_word = daughter >= self.first_word;
                let at = daughters
                    .iter()
                    .position(|other| is_word && first < other.0 && other.0 < usize::MAX);
                daughters.insert(at.unwrap_or(daughters.len()), (first, daughter));
            }
        }
        let (firsts, daughters): (Vec<usize>, Vec<usize>) = daughters.into_iter().unzip();
        let below = self.strips(&daughters);
        let spot = &mut self.spots[id];
        spot.strip = below.max((spot.block.width + GAP.0 + 1) / 2 * 2);
        spot.daughters = daughters;
        let word = id.checked_sub(self.first_word);
        firsts.into_iter().chain(word).min().unwrap_or(usize::MAX)
    }

    fn strips(&self, spots: &[usize]) -> i32 {
        spots.iter().map(|&id| self.spots[id].strip).sum()
    }

    fn place(&mut self, id: usize, left: i32) {
        let (daughters, strip) = (self.spots[id].daughters.clone(), self.spots[id].strip);
        let mut x = left + (strip - self.strips(&daughters)) / 2;
        for &daughter in &daughters {
            deep(|| self.place(daughter, x));
            x += self.spots[daughter].strip;
        }
        let between = daughters
            .first()
            .zip(daughters.last())
            .map(|(&a, &b)| (self.spots[a].x + self.spots[b].x) / 2);
        let half = (self.spots[id].block.width + GAP.0) / 2;
        self.spots[id].x = between
            .unwrap_or(left + strip / 2)
            .clamp(left + half, left + strip - half);
    }
}
