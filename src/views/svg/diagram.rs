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
        let word = if tree.is_word() {
            Some(tree)
        } else {
            tree.children()
                .first()
                .filter(|_| tree.children().len() == 1)
        };
        let word = word.filter(|word| word.is_word()).map(|word| {
            diagram.words.push(word.label().into());
            diagram.words.len() as u32 - 1
        });
        let labels = (!tree.is_word()).then(|| Label {
            text: tree.label().into(),
            when: Vec::new(),
        });
        diagram.nodes.push(DiagramNode {
            labels: labels.into_iter().collect(),
            word,
        });
        diagram.links.extend(mother.map(|mother| Link {
            mother,
            daughter: id,
            style: LinkStyle::Solid,
            when: Vec::new(),
        }));
        pending.extend(
            tree.children()
                .iter()
                .rev()
                .filter(|_| word.is_none())
                .map(|child| (child, Some(id))),
        );
    }
    diagram
}

pub(super) fn draw(diagram: &Diagram, look: &dyn Look) -> Block {
    let mut layout = Layout::new(diagram, look);
    // An arrow may swing out beyond the outermost node.
    let margin = if diagram
        .links
        .iter()
        .any(|link| link.style == LinkStyle::Site)
    {
        16
    } else {
        0
    };
    let (mut width, mut roots) = (margin, Vec::new());
    let mut has_mother = vec![false; layout.spots.len()];
    layout
        .spots
        .iter()
        .flat_map(|spot| &spot.daughters)
        .for_each(|&daughter| has_mother[daughter] = true);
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
    nodes
        .iter()
        .for_each(|spot| heights[spot.depth] = heights[spot.depth].max(spot.block.height));
    let tops: Vec<i32> = heights
        .iter()
        .scan(0, |y, height| {
            Some(std::mem::replace(y, *y + height + GAP.1))
        })
        .collect();
    let baseline = tops
        .last()
        .zip(heights.last())
        .map_or(0, |(top, height)| top + height + GAP.1 / 2);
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
        page.markup += &line(
            link,
            frame(link.mother),
            frame(link.daughter),
            look.mark(&link.when),
        )
        .markup;
    }
    for ((spot, node), id) in nodes.iter().zip(&diagram.nodes).zip(0..) {
        let Frame {
            x,
            half,
            top,
            bottom,
            ..
        } = frame(id);
        node.word.inspect(|&word| {
            page.path(
                "stem",
                &format!("M{x} {bottom}L{} {baseline}", words[word as usize].x),
            )
        });
        page.place(x - half, top, &spot.block);
    }
    words
        .iter()
        .for_each(|word| page.place(word.x - word.block.width / 2, baseline, &word.block));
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

/// A link. One that is gone gets a cross, since a line cannot be struck out.
fn line(link: &Link, mother: Frame, daughter: Frame, mark: Mark) -> Block {
    let mut line = Block::default();
    let (class, path, (x, y)) = if link.style == LinkStyle::Site {
        // An arrow rises to the near side of a site above. To any other it swings out round the far side.
        let (toward, is_above) = (
            if daughter.x < mother.x { -1 } else { 1 },
            mother.bottom < daughter.top,
        );
        let side = if is_above { toward } else { -toward };
        let (from, (x, y)) = (
            if is_above {
                (daughter.x, daughter.top)
            } else {
                daughter.side(side)
            },
            mother.side(side),
        );
        let is_clear = is_above && side * (from.0 - x) >= 24;
        let bend = (
            if is_clear { from.0 } else { x + side * 64 },
            if is_above { y } else { (from.1 + y) / 2 },
        );
        let back = if is_above {
            0
        } else {
            (bend.1 - y).clamp(-64, 64) / 10
        };
        line.path(
            "name",
            &format!(
                "M{0} {1}L{x} {y}L{0} {2}",
                x + side * 7,
                y + back - 4,
                y + back + 4
            ),
        );
        let middle = ((from.0 + 2 * bend.0 + x) / 4, (from.1 + 2 * bend.1 + y) / 4);
        (
            "site",
            format!("M{} {}Q{} {} {x} {y}", from.0, from.1, bend.0, bend.1),
            middle,
        )
    } else {
        // A line leaves its mother's row straight down, so that it misses a taller neighbour.
        let path = format!(
            "M{} {}V{}L{} {}",
            mother.x, mother.bottom, mother.foot, daughter.x, daughter.top
        );
        let class = if link.style == LinkStyle::Dashed {
            "dashed"
        } else {
            "solid"
        };
        (
            class,
            path,
            (
                (mother.x + daughter.x) / 2,
                (mother.foot + daughter.top) / 2,
            ),
        )
    };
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
            let column = Block::column(&labels, 0, true);
            Spot {
                block: if labels.len() > 1 {
                    column.fenced(brace)
                } else {
                    column
                },
                ..Spot::default()
            }
        };
        let word = |(word, number): (&String, usize)| {
            let lines = [
                Block::text(word, "word"),
                Block::text(&number.to_string(), "small quiet"),
            ];
            Spot {
                block: Block::column(&lines, -4, true),
                ..Spot::default()
            }
        };
        let mut spots: Vec<Spot> = diagram
            .nodes
            .iter()
            .map(node)
            .chain(diagram.words.iter().zip(0..).map(word))
            .collect();
        for link in diagram
            .links
            .iter()
            .filter(|link| link.style != LinkStyle::Site)
        {
            spots[link.mother as usize]
                .daughters
                .push(link.daughter as usize);
        }
        for (spot, node) in spots.iter_mut().zip(&diagram.nodes) {
            spot.daughters
                .extend(node.word.map(|word| first_word + word as usize));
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
                let at = daughters
                    .iter()
                    .position(|other| is_word && first < other.0 && other.0 < usize::MAX);
                daughters.insert(at.unwrap_or(daughters.len()), (first, daughter));
            }
        }
        let below: i32 = daughters
            .iter()
            .map(|&(_, daughter)| self.spots[daughter].strip)
            .sum();
        let spot = &mut self.spots[id];
        spot.strip = below.max((spot.block.width + GAP.0 + 1) / 2 * 2);
        spot.daughters = daughters.iter().map(|&(_, daughter)| daughter).collect();
        let own = id.checked_sub(self.first_word);
        daughters
            .iter()
            .map(|&(first, _)| first)
            .chain(own)
            .min()
            .unwrap_or(usize::MAX)
    }

    fn place(&mut self, id: usize, left: i32) {
        let (daughters, strip) = (self.spots[id].daughters.clone(), self.spots[id].strip);
        let mut x = left
            + (strip
                - daughters
                    .iter()
                    .map(|&daughter| self.spots[daughter].strip)
                    .sum::<i32>())
                / 2;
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
