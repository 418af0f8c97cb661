//! The specialised grammar, and the test for being interaction-free.

use covary::{Grammar, Notation};

use super::{ATTACHMENTS, PASTURE, attached, catalan, count, grammar, parse};

#[test]
fn agreement_becomes_constant_and_meanings_keep_their_variables() {
    let solver = parse(PASTURE, "the sheep found a pen");
    let text = solver.specialised_grammar().unwrap();
    assert!(grammar(&text).is_interaction_free());
    assert_eq!(
        parse(&text, "the sheep found a pen")
            .values("S_0_5[0..5].SEM")
            .unwrap(),
        solver.values("S[0..5].SEM").unwrap()
    );
    insta::assert_snapshot!(text);
}

#[test]
fn the_export_is_small_and_follows_the_facts() {
    let mut solver = parse(ATTACHMENTS, &attached(12));
    solver.tell("NP[2..27]").unwrap();
    let text = solver.specialised_grammar().unwrap();
    assert!(text.lines().count() < 1_000 && grammar(&text).is_interaction_free());
    assert_eq!(count(&parse(&text, &attached(12))), catalan(12));
}

#[test]
fn derivations_that_come_to_one_text_stay_apart() {
    for rules in [
        "S -> A[f=1] | A",
        "S[g=?x] -> A[f=1, g=?x]\nS[g=?y] -> A[g=?y]",
    ] {
        let solver = parse(&format!("{rules}\nA[f=1, g=1] -> 'a'\nA[f=2] -> 'b'"), "a");
        let text = solver.specialised_grammar().unwrap();
        assert_eq!(count(&parse(&text, "a")), "2", "{text}");
    }
}

#[test]
fn a_grammar_is_interaction_free_unless_different_values_can_meet() {
    let lexicon = "A[f=1] -> 'a'\nB[f=2, g=[h=1]] -> 'b'";
    for (rule, is_free) in [
        ("S[l=?x, r=?y] -> A[f=?x] B[f=?y]", true),
        ("S -> A[f=?x] B[f=?x]", false),
        ("S -> A[f=?x] A[f=?x]", true),
        ("S -> A[f=?x] B[g=[h=?x]]", true),
        ("S -> A[f=?x] B[g=?x]", false),
        ("S -> A[f=2]", false),
        ("S -> A/B", false),
    ] {
        assert_eq!(
            grammar(&format!("{rule}\n{lexicon}")).is_interaction_free(),
            is_free,
            "{rule}"
        );
    }
    assert!(
        Grammar::from_text("S -> 'a'", Notation::Cfg)
            .unwrap()
            .is_interaction_free()
    );
}
