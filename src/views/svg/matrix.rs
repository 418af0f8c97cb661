//! Attribute-value matrices, with a brace and a name for each controlled disjunction.

use hashbrown::HashMap;

use super::canvas::{Block, LINE, Look, Mark, angle, brace, square};
use crate::base::deep;
use crate::base::picture::{Cell, When};

/// Past this many cells, the rest of a matrix is left out.
const MOST_CELLS: usize = 1_000;

struct Painter<'a> {
    cells: &'a [Cell],
    look: &'a dyn Look,
    /// How many times each cell is reached.
    uses: Vec<u32>,
    tags: HashMap<u32, usize>,
    drawn: usize,
}

pub(super) fn draw(cells: &[Cell], look: &dyn Look) -> Block {
    if cells.is_empty() {
        return Block::default().fenced(square);
    }
    let mut painter = Painter {
        cells,
        look,
        uses: vec![0; cells.len()],
        tags: HashMap::new(),
        drawn: 0,
    };
    let mut pending = vec![0];
    while let Some(id) = pending.pop() {
        painter.uses[id as usize] += 1;
        match &cells[id as usize] {
            _ if painter.uses[id as usize] > 1 => {}
            Cell::Disjunction {
                var, alternatives, ..
            } => pending.extend(painter.shown(*var, alternatives).map(|a| a.0)),
            cell => pending.extend(cell.parts()),
        }
    }
    painter.cell(0)
}

impl<'a> Painter<'a> {
    /// The alternatives to draw, each with the rank that it needs.
    fn shown(
        &self,
        var: u32,
        alternatives: &'a [u32],
    ) -> impl Iterator<Item = (u32, [When; 1])> + use<'a> {
        let look = self.look;
        let ranked = (1..).zip(alternatives);
        let ranked = ranked.map(move |(rank, &cell)| (cell, [When::is(var, rank)]));
        ranked.filter(move |(_, when)| look.mark(when) != Mark::Hidden)
    }

    /// A cell that is reached twice has a boxed number, and is spelt out the first time only.
    fn cell(&mut self, id: u32) -> Block {
        let cell = &self.cells[id as usize];
        self.drawn += 1;
        if self.uses[id as usize] < 2 || matches!(cell, Cell::Atom { .. }) {
            return deep(|| self.content(cell));
        }
        let (next, is_new) = (self.tags.len() + 1, !self.tags.contains_key(&id));
        let mut tag = Block::text(&self.tags.entry(id).or_insert(next).to_string(), "small");
        tag.markup += &format!(
            "<rect class=\"tag\" y=\"4\" width=\"{}\" height=\"{}\"/>",
            tag.width,
            LINE - 6
        );
        if is_new {
            Block::row(&[tag, deep(|| self.content(cell))], 5)
        } else {
            tag
        }
    }

    /// Draws items while there is room, and then says how many are left.
    fn each<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut draw: impl FnMut(&mut Self, T) -> Block,
    ) -> Vec<Block> {
        let (mut items, mut blocks) = (items.peekable(), Vec::new());
        while let Some(item) = items.next_if(|_| self.drawn < MOST_CELLS) {
            blocks.push(draw(self, item));
        }
        let more = items.count();
        if more > 0 {
            blocks.push(Block::text(&format!("… {more} more"), "quiet"));
        }
        blocks
    }

    fn content(&mut self, cell: &'a Cell) -> Block {
        match cell {
            Cell::Atom { text } => Block::text(text, ""),
            Cell::Value { var } => self.value(*var),
            Cell::Features { features } => {
                let names = features
                    .iter()
                    .take(MOST_CELLS)
                    .map(|(name, _)| Block::text(name, "quiet").width);
                let width = names.max().unwrap_or(0);
                let rows = self.each(features.iter(), |painter, (name, value)| {
                    let mut name = Block::text(name, "quiet");
                    name.width = width;
                    Block::row(&[name, painter.cell(*value)], 10)
                });
                Block::column(&rows, 4, false).fenced(square)
            }
            Cell::List { items } => self.cells(items, ",").fenced(angle),
            Cell::All { parts } => self.cells(parts, "&"),
            Cell::Disjunction {
                name,
                var,
                alternatives,
            } => {
                let shown: Vec<_> = self.shown(*var, alternatives).collect();
                if let ([(only, _)], 2..) = (&shown[..], alternatives.len()) {
                    return self.cell(*only);
                }
                let rows = self.each(shown.into_iter(), |painter, (cell, when)| {
                    let rank = Block::text(&when[0].values[0].to_string(), "small name");
                    Block::row(&[rank, painter.cell(cell)], 3)
                        .marked(painter.look.mark(&when), &when)
                });
                let mut block = Block::column(&rows, 2, false).fenced(brace);
                let name = Block::text(name, "name");
                block.place(block.width, block.height - LINE + 3, &name);
                block.width += name.width;
                block
            }
        }
    }

    fn cells(&mut self, cells: &[u32], separator: &str) -> Block {
        let blocks = self.each(cells.iter(), |painter, &cell| painter.cell(cell));
        joined(blocks, separator)
    }

    fn value(&mut self, var: u32) -> Block {
        const MOST_ATOMS: usize = 12;
        let mut blocks = Vec::new();
        for (value, text) in self.look.atoms(var) {
            let when = [When::is(var, value)];
            match self.look.mark(&when) {
                Mark::Hidden => {}
                _ if blocks.len() == MOST_ATOMS => {
                    blocks.push(Block::text("…", "quiet"));
                    break;
                }
                mark => blocks.push(Block::text(&text, "").marked(mark, &when)),
            }
        }
        joined(blocks, "|")
    }
}

fn joined(blocks: Vec<Block>, separator: &str) -> Block {
    let parted = blocks
        .into_iter()
        .flat_map(|block| [Block::text(separator, "quiet"), block]);
    Block::row(&parted.skip(1).collect::<Vec<_>>(), 2)
}
