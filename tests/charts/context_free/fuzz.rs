//! Damaged grammars, lattices and facts get an answer or an error, and never a panic.
//! `COVARY_FUZZ_ROUNDS` makes the run longer.

use covary::{ErrorKind, Grammar, Lattice, Notation, Solver};

use super::cfg;

const GRAMMAR: &str = "% start S\n# a comment\nS -> A B [0.5] | \\\n  S E [.5]\nA -> 'x' [0.6] | A A [0.4]\nB -> \"y\" [1]\nE -> [0.9] | E E [0.1]\n";
const SCRAPS: [&str; 26] = [
    "\\\n",
    "\n",
    " ",
    "|",
    "->",
    "'",
    "\"",
    "[",
    "]",
    "..",
    "%",
    "#",
    "(",
    ")",
    "...",
    "é",
    "\u{a0}",
    "\0",
    "S",
    "E",
    "0",
    "2",
    "99999999999999999999",
    "=",
    "not ",
    "x",
];

fn mutants(seed: &str) -> impl Iterator<Item = String> {
    let mut random = fastrand::Rng::with_seed(7);
    let rounds =
        std::env::var("COVARY_FUZZ_ROUNDS").map_or(1_500, |rounds| rounds.parse().unwrap());
    (0..rounds).map(move |_| {
        let mut text: Vec<char> = seed.chars().collect();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=text.len());
            let end = text.len().min(start + random.usize(..4));
            text.splice(
                start..end,
                SCRAPS
                    .get(random.usize(..SCRAPS.len() + 6))
                    .unwrap_or(&"")
                    .chars(),
            );
        }
        text.into_iter().collect()
    })
}

fn exercise(solver: &Solver) {
    let has_readings = solver.count().unwrap() > 0;
    assert_eq!(solver.diagnosis().is_none(), has_readings);
    assert_eq!(
        solver
            .best()
            .unwrap()
            .next()
            .and_then(|reading| reading.tree())
            .is_some(),
        has_readings
    );
    assert_eq!(solver.specialised_grammar().is_ok(), has_readings);
    for question in solver.questions(1).unwrap() {
        solver.clone().tell(question.fact()).unwrap();
    }
}

#[test]
fn damaged_grammars() {
    let mut loaded = 0;
    let unweighted: String = GRAMMAR
        .split('[')
        .map(|piece| piece.split_once(']').map_or(piece, |(_, rest)| rest))
        .collect();
    for (seed, notation) in [(GRAMMAR, Notation::Pcfg), (&unweighted, Notation::Cfg)] {
        for text in mutants(seed) {
            match Grammar::from_text(&text, notation) {
                Ok(grammar) => {
                    loaded += 1;
                    assert!(
                        grammar
                            .check()
                            .iter()
                            .all(|finding| finding.details().place().is_some())
                    );
                    exercise(&grammar.parse("x x y").unwrap());
                }
                Err(error) => assert!(
                    error.place().is_some() && error.hint().is_some(),
                    "{text:?}: {error}"
                ),
            }
        }
    }
    assert!(loaded > 100);
}

#[test]
fn damaged_lattices() {
    let (grammar, mut read) = (cfg("S -> S S | 'x' | 'y' | 'x y' | '\"'"), 0);
    for text in mutants(r#"x|y[0.5] x y "x y"[1..3][2] "\"" | x"#) {
        match text.parse::<Lattice>() {
            Ok(lattice) => {
                read += 1;
                assert_eq!(lattice.to_string().parse::<Lattice>().unwrap(), lattice);
                exercise(&grammar.parse_lattice(&lattice).unwrap());
            }
            Err(error) => assert!(
                error.place().is_some() && error.hint().is_some(),
                "{text:?}: {error}"
            ),
        }
    }
    assert!(read > 100);
}

#[test]
fn damaged_facts() {
    let grammar = Grammar::from_text(GRAMMAR, Notation::Pcfg).unwrap();
    for input in ["x x x y", "x x x y x[0..2]"] {
        let mut solver = grammar.parse_lattice(&input.parse().unwrap()).unwrap();
        let (before, mut accepted) = (solver.count().unwrap(), 0);
        for seed in [
            "(S (A ... x x (A x)) (B y))",
            r#"if A["x x x"] and w0.cat = A then not E[4..4]"#,
        ] {
            for text in mutants(seed) {
                match solver.tell(&text) {
                    Ok(id) => accepted += usize::from(solver.retract(id).is_ok()),
                    Err(error) => {
                        assert!(
                            error.kind() == ErrorKind::Conflict || error.place().is_some(),
                            "{text:?}: {error}"
                        )
                    }
                }
            }
        }
        assert!(accepted > 10);
        assert_eq!(solver.count().unwrap(), before);
    }
}
