//! What the grammar alone rules out, and readings in full.

use covary::{ErrorKind, Grammar, Solver};
use insta::assert_snapshot;

use crate::{grammar, meeting};

const CATS: &str = "word Det[num=sg]: a
word Det[num=pl]: some
word N[num=sg]: cat
word N[num=pl] | Tag: cats
word V: feed
word Adv: too
project N -> NP
project V -> VP
attach Det before NP as det agree num
need det: NP
attach NP after VP | NP as object
attach Tag after NP
attach Adv after NP | VP within 3
root VP";

fn why(solver: &Solver, fact: &str) -> String {
    solver.why(fact).unwrap().to_string()
}

fn full(solver: &Solver) -> Vec<String> {
    let readings = solver.readings().unwrap();
    readings.map(|reading| reading.full()).collect()
}

#[test]
fn a_missing_arc_span_or_tree_names_what_the_grammar_lacks() {
    let solver = grammar(CATS).parse("feed a cat some cats too").unwrap();
    let facts = [
        "w1 -> w0",
        "w3 -> w2",
        "w5 -> w0",
        "w2 -> root",
        "w1 -> w2",
        "w2.cat = V",
        "w2.num != sg",
        "VP[1..3]",
        "NP[2..3]",
        "(NP (NP (Det a) (N cat)) (NP ... some cats))",
        "(VP (V feed) (Det a) (N cat))",
    ];
    assert_snapshot!(facts.map(|fact| why(&solver, fact)).join("\n\n"));
}

#[test]
fn a_failed_agreement_shows_both_values() {
    let text = "word Det[num=sg]: a\nword N[num=pl]: cats\nproject N -> NP\n\
                attach Det before NP agree num";
    let answer = why(
        &grammar(text).parse("a cats").unwrap(),
        "(NP (Det a) (N cats))",
    );
    assert!(answer.contains("line 4"), "{answer}");
    assert!(answer.contains("the num of 'a' is sg and that of 'cats' is pl"));
}

#[test]
fn the_reason_is_the_same_line_at_any_length() {
    let grammar = grammar(&CATS.replace(" within 3", ""));
    for cats in [2, 20] {
        let sentence = format!("feed{} cats too", " a cat".repeat(cats));
        let solver = grammar.parse(&sentence).unwrap();
        let bare = 2 * cats + 1;
        for fact in [
            format!("w{} -> w{bare}", bare + 1),
            format!("w{bare}.cat = N"),
        ] {
            let answer = why(&solver, &fact);
            assert!(answer.contains("line 10: need det: NP"), "{answer}");
        }
    }
}

#[test]
fn a_word_that_is_cut_off_is_not_blamed_for_the_one_in_its_way() {
    let solver = grammar(CATS).parse("feed a too cat").unwrap();
    assert_eq!(solver.count().unwrap(), 0);
    assert_snapshot!(solver.diagnosis().unwrap(), @"`a` (w1) could attach to `cat` (w3), but not all the words between them can attach there");
}

#[test]
fn a_full_reading_shows_what_sets_it_apart() {
    let text = r#"word N[lemma="a, b"] | N[lemma=c] | N[lemma=c, num=sg|pl]: n
word A: a
project N -> NP
attach A before NP
attach A before NP weight 2
attach A before NP as mod
root NP"#;
    let solver = grammar(text).parse("a n").unwrap();
    let mut texts = full(&solver);
    texts.sort();
    for text in &texts {
        assert_eq!(meeting(&solver, text), 1, "{text}");
    }
    assert_snapshot!(texts.join("\n"));
}

#[test]
fn every_french_reading_differs_in_full() {
    let french = Grammar::load("french").unwrap();
    let solver = french.parse("le chat porte la ferme").unwrap();
    let mut texts = full(&solver);
    for text in texts.iter().step_by(7) {
        assert_eq!(meeting(&solver, text), 1, "{text}");
    }
    texts.sort();
    texts.dedup();
    assert_eq!(solver.count().unwrap(), texts.len() as u64);
}

#[test]
fn bad_details_are_errors() {
    let mut solver = grammar(CATS).parse("feed a cat").unwrap();
    let mut kind = |fact| solver.tell(fact).unwrap_err().kind();
    assert_eq!(kind("(N[num=sg cat)"), ErrorKind::Syntax);
    assert_eq!(kind("(N[] cat)"), ErrorKind::Syntax);
    assert_eq!(kind("(N[num] cat)"), ErrorKind::Syntax);
    assert_eq!(kind("(N[num=du] cat)"), ErrorKind::Unknown);
    assert_eq!(kind("(N[page 2] cat)"), ErrorKind::Unknown);
    assert_eq!(kind("(N[analysis 4000000000] cat)"), ErrorKind::Conflict);
    assert_eq!(kind("(N[num=pl] cat)"), ErrorKind::Conflict);
}

#[test]
fn a_phrase_that_nothing_could_change_says_so() {
    let solver = grammar(CATS).parse("feed a cat").unwrap();
    let answer = why(&solver, "NP[1..3]");
    assert!(
        answer.ends_with("leaves exactly \"a cat\" in it."),
        "{answer}"
    );
}
