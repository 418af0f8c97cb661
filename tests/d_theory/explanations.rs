//! What the grammar alone rules out, and readings in full.

use covary::Solver;
use insta::assert_snapshot;

use crate::{count, english, prefix};

fn full(solver: &Solver) -> Vec<String> {
    let readings = solver.readings().unwrap();
    readings.map(|reading| reading.full()).collect()
}

#[test]
fn a_missing_arc_span_or_tree_names_what_the_grammar_lacks() {
    let solver = english().parse("Sue found the key under a mat").unwrap();
    let facts = [
        "w2 -> w1",
        "w2 -> w3",
        "w2 -> w6",
        "w3 -> root",
        "w4.site = w1.S",
        "w3.cat = V",
        "w1.tree = transitive-who",
        "w4 dominates w1",
        "w1 dominates w4",
        "NP[3..4]",
        "(NP (Det the) (V key))",
        "(VP (V found) (Det the) (N key))",
    ];
    let answers = facts.map(|fact| solver.why(fact).unwrap().to_string());
    assert_snapshot!(answers.join("\n\n"));
}

#[test]
fn the_readings_of_a_prefix_show_their_trees() {
    assert_snapshot!(full(&prefix(&english(), "we know")).join("\n"), @r"
    (S (NP (Pro we)) (VP (V[tree=transitive] know) (NP ...)))
    (S (NP (Pro we)) (VP (V[tree=sentential] know) (S ...)))
    (S (NP (Pro we)) (VP (V[tree=interrogative] know) (S ...)))
    ");
}

#[test]
fn a_full_reading_brings_back_itself_alone() {
    let solver = english()
        .parse("Sue quickly found the key under a mat today")
        .unwrap();
    for text in full(&solver) {
        let mut told = solver.clone();
        told.tell(&text).unwrap();
        assert_eq!((count(&told), full(&told)), (1, vec![text]));
    }
}

#[test]
fn two_spellings_of_an_open_span_have_one_name() {
    let mut solver = prefix(&english(), "Sue found the key");
    let name = |solver: &Solver| {
        let why = solver.why("not NP[2..4]").unwrap();
        why.steps().last().unwrap().name().to_owned()
    };
    let first = solver.tell("(NP ... the key)").unwrap();
    assert_eq!(name(&solver), "NP[2..4]");
    solver.retract(first).unwrap();
    solver.tell("NP[\"the key\"]").unwrap();
    assert_eq!(name(&solver), "NP[2..4]");
}

#[test]
fn a_lone_word_and_a_stacked_one_get_their_own_reasons() {
    let solver = english().parse("Sue left early today").unwrap();
    let why = |fact| solver.why(fact).unwrap().to_string();
    assert!(why("PN[0..1]").ends_with("that fits has it alone under PN."));
    assert!(why("w3 -> w2").contains("depend on what w2 \"early\" modifies"));
}
