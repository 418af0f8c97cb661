//! Context-free grammars, from their text to facts about their forests.

mod checks;
mod export;
mod facts;
mod fuzz;
mod lattices;
mod naive;
mod printed;
mod properties;
mod reader;
mod shapes;

use covary::{Grammar, Notation, Solver};

const TELESCOPE: &str = "I saw a man with a telescope";

fn cfg(text: &str) -> Grammar {
    Grammar::from_text(text, Notation::Cfg).unwrap()
}

fn attachment() -> Grammar {
    Grammar::load("examples/grammars/attachment.cfg").unwrap()
}

fn count(solver: &Solver) -> String {
    solver.count().unwrap().to_string()
}

/// Every reading, sorted.
fn trees(solver: &Solver) -> Vec<String> {
    let mut trees: Vec<String> = solver
        .readings()
        .unwrap()
        .map(|reading| reading.to_string())
        .collect();
    trees.sort();
    trees
}

/// A tree of a specialised grammar, with `NP` for `NP<2-7>`.
fn without_spans(tree: &str) -> String {
    tree.split('<')
        .map(|piece| piece.split_once('>').map_or(piece, |(_, after)| after))
        .collect()
}
