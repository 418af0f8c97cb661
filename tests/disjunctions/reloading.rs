//! After any retraction, the live facts load in a fresh solver and give the same answers there.

use covary::{Description, ErrorKind, Solver};

use crate::{count, solver};

fn also_retracted(solver: &Solver) -> Vec<&str> {
    let facts = solver.also_retracted().iter();
    facts.map(|fact| fact.text()).collect()
}

#[test]
fn the_facts_about_a_path_go_with_the_last_fact_that_brings_it_in() {
    let mut words = solver("x = _\ny = _\nz = _");
    let sources = ["x = [f: _]", "x = [f: !c]"].map(|fact| words.tell(fact).unwrap());
    words.tell("y = @x").unwrap();
    let users = ["x.f != b", "y.f = @z", "if x.f = a then z = a"];
    for fact in users {
        words.tell(fact).unwrap();
    }
    words.retract(sources[0]).unwrap();
    assert!(words.also_retracted().is_empty());
    words.retract(sources[1]).unwrap();
    assert_eq!(also_retracted(&words), users);
    assert_eq!(words.paths(), ["x", "y", "z"]);
}

#[test]
fn the_facts_about_a_shared_path_go_with_the_sharing() {
    let mut words = solver("x.f = {a | b}\ny = _");
    let sharing = words.tell("y = @x").unwrap();
    words.tell("y.f = a").unwrap();
    words.retract(sharing).unwrap();
    assert_eq!(also_retracted(&words), ["y.f = a"]);
    assert_eq!(count(&words), 2);
}

#[test]
fn one_alternative_does_not_keep_a_path_for_another() {
    let mut words = solver("x = _\nbase.f = a\neither = {@x | @base}");
    let source = words.tell("x = [f: _]").unwrap();
    words.tell("x.f != c").unwrap();
    let either = words.tell("either.f = a").unwrap();
    words.retract(source).unwrap();
    assert_eq!(also_retracted(&words), ["x.f != c"]);
    words.tell("x.f != d").unwrap();
    words.retract(either).unwrap();
    assert_eq!(also_retracted(&words), ["x.f != d"]);
    assert_eq!(
        words.tell("x.f != c").unwrap_err().kind(),
        ErrorKind::Unknown
    );
}

#[test]
fn a_conflict_cites_one_fact_that_brings_in_its_name() {
    let mut words = solver("b = _\nc = _\nd = _");
    let facts = ["d = x", "b = {K: p | q}", "c = {K: r | s}", "rank K != 1"];
    let [_, first, _, test] = facts.map(|fact| words.tell(fact).unwrap());
    assert_eq!(
        words.tell("rank K != 2").unwrap_err().conflict(),
        [first, test]
    );
    for fact in ["rank K = 2", "if rank K = 1 then d = y"] {
        assert_eq!(words.why(fact).unwrap().facts(), [first, test], "{fact}");
    }
}

#[test]
fn fresh_names_close_up() {
    let mut words = solver("x = _");
    let facts = ["x = {a | b | c}", "x = {b | c}", "x = {c | b}"];
    let facts = facts.map(|fact| words.tell(fact).unwrap());
    words.tell("rank x~1 != 1").unwrap();
    words.tell("rank x~3 = 1").unwrap();
    words.retract(facts[1]).unwrap();
    assert_eq!(also_retracted(&words), ["rank x~3 = 1"]);
    let gone = words.tell("rank x~3 = 1").unwrap_err();
    assert_eq!(gone.kind(), ErrorKind::Unknown);
    words.tell("rank x~2 = 1").unwrap();
    assert_eq!(words.values("x").unwrap(), ["c"]);
}

#[test]
fn a_fresh_name_that_a_description_tests_keeps_its_number() {
    let mut words = solver("x = _");
    let first = words.tell("x = {a | b}").unwrap();
    words.tell("x = {b | a}").unwrap();
    let rule = Description::from_text("rank x~2 = 1").unwrap();
    words.add(&rule).unwrap();
    words.retract(first).unwrap();
    words.tell("rank x~2 != 2").unwrap();
    assert_eq!(words.values("x").unwrap(), ["b"]);
}

const PROBLEM: &str = "entry e { f = {I: a | b}\ng = {a | a}\nif rank I = 1 then g = a }
                       x = _\ny = _\nz = _\nbase = [f: {a | b}]\nring = [n: @ring, v: _]";
const FACTS: &[&str] = &[
    "x = [f: _]",
    "x = [f: {a | b}]",
    "x = e()",
    "x = @y",
    "y = @base",
    "y = @ring",
    "y = [g: [h: a]]",
    "x.f != c",
    "x.g.h = a",
    "y.f = @z",
    "y.f = {a | a}",
    "y.n.n.v = a",
    "z = {a | b}",
    "z = {_ | _ | _}",
    "z = {K: _ | _}",
    "rank K = 1",
    "rank z~1 != 1",
    "rank z~2 = 2",
    "rank x~I = 2",
    "prefer 2: rank x~I~2 = 1",
    "if x.f = a then z = a",
];

/// All that does not depend on the order of listing.
fn answers(solver: &Solver) -> [Vec<String>; 3] {
    let readings = solver.readings().unwrap().map(|reading| reading.full());
    let mut answers = [
        readings.collect(),
        solver.paths(),
        solver.settled().unwrap(),
    ];
    for answer in &mut answers {
        // A path round a cycle is always there, but is listed only once something has named it.
        answer.retain(|line| !line.contains(".n.n"));
        answer.sort();
    }
    answers
}

/// A fact may need what only a later one brings in now, so one that fails waits for the others.
fn reloaded(live: &Solver) -> Solver {
    let mut fresh = solver(PROBLEM);
    let mut waiting: Vec<_> = live.facts().iter().map(|fact| fact.text()).collect();
    while !waiting.is_empty() {
        let told = waiting.iter().position(|fact| fresh.tell(fact).is_ok());
        waiting.remove(told.unwrap_or_else(|| panic!("{waiting:?} of {live:?} do not load")));
    }
    fresh
}

#[test]
fn the_live_facts_reload() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut dependents = 0;
    for _ in 0..150 {
        let mut live = solver(PROBLEM);
        for _ in 0..20 {
            let facts = live.facts();
            if facts.len() < random.usize(2..9) {
                _ = live.tell(FACTS[random.usize(..FACTS.len())]);
                continue;
            }
            let gone = facts[random.usize(..facts.len())].clone();
            live.retract(gone.id()).unwrap();
            dependents += live.also_retracted().len();
            let fresh = reloaded(&live);
            assert_eq!(answers(&live), answers(&fresh), "{live:?} after {gone}");
        }
    }
    assert!(dependents > 30, "{dependents}");
}
