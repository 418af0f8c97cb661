//! The matrix with every alternative, as a trace carries it.

use hashbrown::HashMap;

use super::Placement;
use crate::base::deep;
use crate::base::picture::{Cell, Picture};
use crate::disjunctions::notation::{Path, Step, Term};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::atoms::NodeShape;
use crate::disjunctions::structure::nodes::{FIRST, REST, ROOT};
use crate::features::Node;

struct CellTable<'a> {
    matrix: &'a Matrix,
    placement: Placement,
    cells: Vec<Cell>,
    drawn: HashMap<Node, u32>,
}

impl Matrix {
    pub(in crate::disjunctions::structure) fn cells(&self) -> Picture {
        let mut drawing = CellTable {
            matrix: self,
            placement: Placement::new(self, Term::clone),
            cells: Vec::new(),
            drawn: HashMap::new(),
        };
        drawing.node(ROOT);
        Picture::Matrix {
            cells: drawing.cells,
        }
    }
}

fn label(step: &Step) -> String {
    Path(vec![step.clone()]).to_string()
}

impl CellTable<'_> {
    fn add(&mut self, cell: Cell) -> u32 {
        self.cells.push(cell);
        self.cells.len() as u32 - 1
    }

    fn node(&mut self, node: Node) -> u32 {
        if let Some(&cell) = self.drawn.get(&node) {
            return cell;
        }
        // The place is taken first, since the node may be its own descendant.
        let index = self.add(Cell::Atom { text: "_".into() });
        self.drawn.insert(node, index);
        let open = self.placement.open.remove(&node).unwrap_or_default();
        let mut parts = Vec::from_iter(deep(|| self.settled(node, &open)));
        for term in &open {
            parts.push(self.cell(term));
        }
        if parts.len() > 1 {
            let parts = parts.into_iter().map(|part| self.add(part)).collect();
            self.cells[index as usize] = Cell::All { parts };
        } else if let Some(only) = parts.pop() {
            self.cells[index as usize] = only;
        }
        index
    }

    /// What there is to draw of a node besides its `open` disjunctions.
    fn settled(&mut self, node: Node, open: &[Term]) -> Option<Cell> {
        let nodes = &self.matrix.nodes;
        if let Some(items) = self.items(node) {
            let items = items.into_iter().map(|item| self.node(item)).collect();
            return Some(Cell::List { items });
        }
        let turn = |feature| self.placement.turns.get(&(node, feature)).copied();
        let mut arcs: Vec<_> = nodes
            .arcs(node)
            .filter(|arc| open.is_empty() || turn(arc.0).is_some())
            .collect();
        arcs.sort_by_key(|arc| turn(arc.0).unwrap_or(usize::MAX));
        if arcs.is_empty() {
            let is_vague = |part: &Term| {
                matches!(
                    part,
                    Term::Any | Term::Share(_) | Term::Among(_) | Term::Except(_)
                )
            };
            if !open.iter().all(|choice| choice.parts().any(is_vague)) {
                return None;
            }
            if let Some(var) = nodes.var(node) {
                return Some(Cell::Value { var: var.0 });
            }
        }
        let mut features = Vec::new();
        for (feature, daughter) in arcs {
            features.push((label(&nodes.step(feature)), self.node(daughter)));
        }
        Some(Cell::Features { features })
    }

    /// The items of a list that the description spells out to its end.
    fn items(&self, mut node: Node) -> Option<Vec<Node>> {
        let nodes = &self.matrix.nodes;
        let mut items = Vec::new();
        while nodes.shape(node) == Some(NodeShape::Cell)
            && items.len() <= self.matrix.limits.nesting
        {
            items.push(nodes.daughter(node, FIRST)?);
            node = nodes.daughter(node, REST)?;
        }
        (!items.is_empty() && self.placement.ends.contains(&node)).then_some(items)
    }

    fn term(&mut self, term: &Term) -> u32 {
        let cell = deep(|| self.cell(term));
        self.add(cell)
    }

    fn cell(&mut self, term: &Term) -> Cell {
        let cells: Vec<_> =
            std::iter::successors(term.as_cell(), |(_, rest)| rest.as_cell()).collect();
        match term {
            _ if matches!(cells.last().map_or(term, |(_, rest)| rest), Term::Nil) => Cell::List {
                items: cells.iter().map(|(item, _)| self.term(item)).collect(),
            },
            Term::Arcs(arcs) if cells.is_empty() => Cell::Features {
                features: arcs
                    .iter()
                    .map(|(step, value)| (label(step), self.term(value)))
                    .collect(),
            },
            Term::All(parts) => Cell::All {
                parts: parts.iter().map(|part| self.term(part)).collect(),
            },
            Term::Choice(choice) => {
                let named = self.matrix.choices.get(&choice.name);
                Cell::Disjunction {
                    name: choice.name.to_string(),
                    var: named.map_or(0, |named| named.var.0),
                    alternatives: term.parts().map(|part| self.term(part)).collect(),
                }
            }
            _ => Cell::Atom {
                text: term.to_string(),
            },
        }
    }
}
