//! The D-theory parser and the `.tag` format.

mod english;
mod enumerator;
mod explanations;
mod format;
mod incremental;
mod paper;
mod random;

use covary::{Commitment, GardenPath, Grammar, Notation, Solver};

fn english() -> Grammar {
    Grammar::load("english-tag").unwrap()
}

fn grammar(text: &str) -> Grammar {
    Grammar::from_text(text, Notation::Tag).unwrap()
}

fn count(solver: &Solver) -> u64 {
    solver.count().unwrap().to_u64().unwrap()
}

/// Pushes the words of `text`, and returns the garden paths.
fn push(solver: &mut Solver, text: &str) -> Vec<GardenPath> {
    text.split_whitespace()
        .filter_map(|word| solver.push_word(word).unwrap())
        .collect()
}

/// An unfinished sentence.
fn prefix(grammar: &Grammar, text: &str) -> Solver {
    let mut solver = grammar.begin(Commitment::Reduced).unwrap();
    assert_eq!(push(&mut solver, text), []);
    solver
}

fn referent(solver: &Solver) -> String {
    solver.standard_referent().unwrap().unwrap().to_string()
}
