//! The grammar specialised to a sentence.

use insta::assert_snapshot;

use super::{TELESCOPE, attachment, cfg, count, trees, without_spans};

#[test]
fn each_label_carries_its_span() {
    assert_snapshot!(
        attachment()
            .parse(TELESCOPE)
            .unwrap()
            .specialised_grammar()
            .unwrap()
    );
}

#[test]
fn a_fact_that_links_sisters_splits_them() {
    let mut solver = cfg("S -> X X\nX -> A | B\nA -> 'x'\nB -> 'x'")
        .parse("x x")
        .unwrap();
    solver.tell("if A[0..1] then A[1..2]").unwrap();
    let again = cfg(&solver.specialised_grammar().unwrap())
        .parse("x x")
        .unwrap();
    let mut exported: Vec<String> = trees(&again)
        .iter()
        .map(|tree| without_spans(tree))
        .collect();
    exported.sort();
    assert_eq!(exported.len(), 3);
    assert_eq!(exported, trees(&solver));
}

#[test]
fn a_rule_with_very_many_splits_stays_packed() {
    let solver = cfg("S -> X X X X X X X X\nX -> 'x' | X 'x'")
        .parse_words(&["x"; 24])
        .unwrap();
    let text = solver.specialised_grammar().unwrap();
    assert_eq!(count(&solver), "245157");
    assert!(text.contains("-part>") && text.lines().count() < 2_000);
    assert_eq!(
        count(&cfg(&text).parse_words(&["x"; 24]).unwrap()),
        "245157"
    );
}

#[test]
fn no_reading_gives_no_grammar() {
    let error = attachment()
        .parse("I saw")
        .unwrap()
        .specialised_grammar()
        .unwrap_err();
    assert!(error.hint().unwrap().contains("start symbol"));
}
