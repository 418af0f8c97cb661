//! A raised flag stops a parse, whatever the kind of grammar.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use covary::{ErrorKind, Grammar, Lattice, Notation, Result, Solver};

const CFG: &str = "S -> S S | 'fish'";
const FCFG: &str = "S[NUM=?n] -> S[NUM=?n] S\nS[NUM=pl] -> 'fish'";

/// `parse` is stopped while the flag is up, and finds its readings once it is down.
#[track_caller]
fn is_stopped(text: &str, notation: Notation, parse: impl Fn(&Grammar) -> Result<Solver>) {
    let mut grammar = Grammar::from_text(text, notation).unwrap();
    let flag = Arc::new(AtomicBool::new(true));
    grammar.interrupt_on(Arc::clone(&flag));
    let kind = parse(&grammar).err().map(|error| error.kind());
    assert_eq!(kind, Some(ErrorKind::Interrupted));

    flag.store(false, Ordering::Relaxed);
    assert_ne!(parse(&grammar).unwrap().count().unwrap().to_string(), "0");
}

#[test]
fn a_raised_flag_stops_the_parse_of_a_sentence() {
    let fish = |grammar: &Grammar| grammar.parse("fish fish fish");
    is_stopped(CFG, Notation::Cfg, fish);
    is_stopped(FCFG, Notation::Fcfg, fish);

    let english = |grammar: &Grammar| grammar.parse("the man saw the dog");
    is_stopped(
        include_str!("../../grammars/english.uqt"),
        Notation::Uqt,
        english,
    );
    is_stopped(
        include_str!("../../grammars/english.tag"),
        Notation::Tag,
        english,
    );
}

#[test]
fn a_raised_flag_stops_the_parse_of_a_lattice() {
    let lattice: Lattice = "fish fish fish[0..2]".parse().unwrap();
    is_stopped(CFG, Notation::Cfg, |grammar| {
        grammar.parse_lattice(&lattice)
    });
    is_stopped(FCFG, Notation::Fcfg, |grammar| {
        grammar.parse_lattice(&lattice)
    });
}
