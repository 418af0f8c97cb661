//! Shared trees, the fusion parser and the `.uqt` format, through the public API.

mod english;
mod explanations;
mod facts;
mod format;
mod model;
mod oracle;
mod paper;
mod random;
mod typed;

use covary::{Grammar, Notation, Solver};

fn grammar(text: &str) -> Grammar {
    Grammar::from_text(text, Notation::Uqt).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn paper(sentence: &str) -> Solver {
    grammar(include_str!("../../examples/papers/shared-trees.uqt"))
        .parse(sentence)
        .unwrap()
}

/// The readings in Penn brackets, sorted.
fn trees(solver: &Solver) -> Vec<String> {
    let mut trees: Vec<String> = solver
        .readings()
        .unwrap()
        .map(|reading| reading.to_string())
        .collect();
    trees.sort();
    trees
}

/// A copy of `solver` that has been told `fact`, or `None` if it refuses that as a conflict.
fn told(solver: &Solver, fact: &str) -> Option<Solver> {
    let mut solver = solver.clone();
    match solver.tell(fact) {
        Ok(_) => Some(solver),
        Err(error) if error.kind() == covary::ErrorKind::Conflict => None,
        Err(error) => panic!("{fact}: {error}"),
    }
}

/// How many readings meet `fact`.
fn meeting(solver: &Solver, fact: &str) -> usize {
    told(solver, fact).map_or(0, |solver| {
        solver.count().unwrap().to_string().parse().unwrap()
    })
}

fn telescopes(k: usize) -> String {
    format!("I saw a man{}", " with a telescope".repeat(k))
}
