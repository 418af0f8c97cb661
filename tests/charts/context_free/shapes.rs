//! Grammars of awkward shapes: cycles, empty rules, and very deep or very wide forests.

use covary::{ErrorKind, Limits};

use super::{cfg, count, trees};

#[test]
fn a_rule_does_not_recur_over_the_same_words() {
    let solver = cfg("S -> S | 'a'").parse("a").unwrap();
    assert_eq!(trees(&solver), ["(S (S a))", "(S a)"]);
    assert_eq!(
        solver.warnings()[0].details().message(),
        "the rule `S -> S` is a cycle"
    );
}

#[test]
fn a_cycle_that_the_sentence_does_not_use_gives_no_warning() {
    assert!(
        cfg("S -> 'a' | B\nB -> B | 'b'")
            .parse("a")
            .unwrap()
            .warnings()
            .is_empty()
    );
}

#[test]
fn a_tangled_cycle_is_cut_shorter_and_says_so() {
    let others: String = (0..7).map(|label| format!("A{label} | ")).collect();
    let text: String = (0..7)
        .map(|label| format!("A{label} -> {others}'a'\n"))
        .collect();
    let solver = cfg(&text).parse("a").unwrap();
    assert!(
        solver.warnings()[0]
            .details()
            .hint()
            .unwrap()
            .contains("more than 4 of its constituents")
    );
    // Walks from A0 that repeat no edge: 1 of no step, 7 of one, 48 of two and 324 of three.
    assert_eq!(count(&solver), "380");
}

#[test]
fn each_use_of_an_empty_constituent_chooses_for_itself() {
    let mut solver = cfg("S -> E E 'a' E\nE -> | F\nF ->").parse("a").unwrap();
    assert_eq!(count(&solver), "8");
    solver.tell("(S (E) (E (F)) a (E ...))").unwrap();
    assert_eq!(
        trees(&solver),
        ["(S (E) (E (F)) a (E (F)))", "(S (E) (E (F)) a (E))"]
    );
}

#[test]
fn empty_alternatives_that_exclude_each_other_stay_shared() {
    let level = |at: usize| {
        format!(
            "E{at} -> L{at} | R{at}\nL{at} -> E{0}\nR{at} -> E{0}\n",
            at + 1
        )
    };
    let text: String = (0..100).map(level).collect();
    assert_eq!(
        count(&cfg(&(text + "E100 ->")).parse("").unwrap()),
        (1_u128 << 100).to_string()
    );
}

#[test]
fn binary_trees_come_in_catalan_numbers() {
    let mut solver = cfg("S -> S S | 'a'").parse_words(&["a"; 30]).unwrap();
    assert_eq!(count(&solver), "1002242216651368");
    solver.tell("S[1..30]").unwrap();
    assert_eq!(count(&solver), "263747951750360");
}

#[test]
fn a_long_unary_chain_needs_no_deep_stack() {
    let text: String = (0..30_000)
        .map(|at| format!("A{at} -> A{}\n", at + 1))
        .collect();
    let grammar = cfg(&(text + "A30000 -> 'a'"));
    assert!(grammar.check().is_empty());
    let solver = grammar.parse("a").unwrap();
    assert_eq!(trees(&solver)[0].matches('(').count(), 30_001);
    assert_eq!(solver.settled().unwrap().len(), 30_001);
}

#[test]
fn too_much_work_is_refused_by_name() {
    let doubling: String = (0..60)
        .map(|at| format!("E{at} -> E{0} E{0}\n", at + 1))
        .collect();
    let mut limits = Limits::default();
    limits.chart_items = 5_000;
    for (text, words) in [("S -> S S | 'a'".to_owned(), 100), (doubling + "E60 ->", 0)] {
        let mut grammar = cfg(&text);
        grammar.set_limits(limits);
        let error = grammar.parse_words(&vec!["a"; words]).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Limit && error.message().contains("chart-items"),
            "{error}"
        );
    }
}
