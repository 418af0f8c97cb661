//! NLTK's feature grammars, through the public API.

mod checks;
mod clashes;
mod export;
mod facts;
mod fuzz;
mod naive;
mod printing;
mod properties;
mod reader;
mod terms;
mod twins;

use covary::{Grammar, Notation, Solver};

const PASTURE: &str = include_str!("../../../examples/grammars/pasture.fcfg");

/// Every attachment builds a different structure.
const ATTACHMENTS: &str = "
    %start S
    S[SEM=[act=?act, who=?who]] -> NP[NUM=?n, SEM=?who] VP[NUM=?n, SEM=?act]
    VP[NUM=?n, SEM=[is=?verb, to=?object]] -> V[NUM=?n, SEM=?verb] NP[SEM=?object]
    VP[NUM=?n, SEM=[core=?core, place=?place]] -> VP[NUM=?n, SEM=?core] PP[SEM=?place]
    NP[NUM=?n, SEM=[core=?core, place=?place]] -> NP[NUM=?n, SEM=?core] PP[SEM=?place]
    PP[SEM=?object] -> 'among' NP[SEM=?object]
    NP[SEM=fish] -> 'fish'
    NP[NUM=pl, SEM=reed] -> 'reeds'
    V[NUM=sg, SEM=follow] -> 'follows'";

/// A sentence of [`ATTACHMENTS`] with `catalan(attachments + 1)` readings, and
/// `3 + 2 * attachments` words.
fn attached(attachments: usize) -> String {
    format!("fish follows fish{}", " among reeds".repeat(attachments))
}

fn catalan(n: u128) -> String {
    (0..n)
        .fold(1, |number, n| number * 2 * (2 * n + 1) / (n + 2))
        .to_string()
}

fn grammar(text: &str) -> Grammar {
    Grammar::from_text(text, Notation::Fcfg).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn parse(text: &str, sentence: &str) -> Solver {
    grammar(text).parse(sentence).unwrap()
}

fn count(solver: &Solver) -> String {
    solver.count().unwrap().to_string()
}

/// How many readings `fact` would leave.
fn count_with(solver: &Solver, fact: &str) -> String {
    let mut solver = solver.clone();
    match solver.tell(fact) {
        Ok(_) => count(&solver),
        Err(error) if error.kind() == covary::ErrorKind::Conflict => "0".into(),
        Err(error) => panic!("{fact}: {error}"),
    }
}

fn readings(solver: &Solver) -> Vec<String> {
    let mut readings: Vec<String> = solver
        .readings()
        .unwrap()
        .map(|reading| reading.to_string())
        .collect();
    readings.sort();
    readings
}
