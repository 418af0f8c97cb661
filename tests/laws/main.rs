//! The solver's promises, on every front end, alone and beside a description.
//!
//! A case is a session of random tells and retractions. The oracle is a fresh solver that is given
//! the live facts, or the readings listed one by one.

mod facts;
mod problems;
mod queries;
mod session;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use problems::Problem;

/// Plays sessions on `problem`. Unless some of them refuse a fact, they prove little.
fn holds_on(problem: &Problem) {
    let cases = std::env::var("PROPTEST_CASES").map_or(10, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1997),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..Config::default()
    };
    let refusals = Cell::new(0);
    let steps = prop::collection::vec(any::<u64>().no_shrink(), 1..12);
    let outcome = TestRunner::new(config).run(&steps, |steps| {
        refusals.set(refusals.get() + session::play(problem, &steps));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(refusals.get() > 0);
}

macro_rules! laws {
    (alone: $($alone:ident),*; beside: $($beside:ident),*) => {
        mod alone {
            $(#[test] fn $alone() { crate::holds_on(&crate::problems::$alone()) })*
        }
        mod beside_a_description {
            $(#[test] fn $beside() { crate::holds_on(&crate::problems::$beside().beside()) })*
        }
    };
}

laws! {
    alone: nested, entries, cfg, cyclic, pcfg, lattice, fcfg, uqt, english, french, tag, word_by_word;
    beside: cfg, pcfg, fcfg, uqt, english, french, tag, word_by_word
}
