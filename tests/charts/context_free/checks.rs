//! What `Grammar::check` finds, and what a sentence with no reading is told.

use covary::Grammar;
use insta::assert_snapshot;

use super::{attachment, cfg};

fn findings(text: &str) -> String {
    cfg(text)
        .check()
        .iter()
        .map(|finding| format!("{finding}\n"))
        .collect()
}

#[test]
fn the_example_grammars_are_clean() {
    assert!(attachment().check().is_empty());
    assert!(
        Grammar::load("examples/grammars/harbour.pcfg")
            .unwrap()
            .check()
            .is_empty()
    );
}

#[test]
fn each_kind_of_mistake_is_found() {
    assert_snapshot!(findings(
        "S -> NP Verb | NP Vreb | Loop | A\nNP -> 'we' | we | 'we'\nVerb -> 'go'\nLoop -> 'x' Loop\nSpare -> 'y'\n\
         A -> E B E | 'a'\nB -> A\nE ->"
    ));
}

#[test]
fn a_start_symbol_that_covers_nothing_is_an_error() {
    assert_snapshot!(findings("%start s\nS -> 'a'") + &findings("S -> S 'a'"));
}

#[test]
fn recursion_that_consumes_a_word_is_no_cycle() {
    assert_eq!(findings("S -> S S | E S 'a' | 'a'\nE ->"), "");
    assert!(findings("S -> S S | 'a' |").contains("the rule `S -> S S` is a cycle"));
}

#[test]
fn findings_of_one_kind_are_bounded() {
    let text: String = (0..5_000).map(|number| format!(" | X{number}")).collect();
    let findings = cfg(&format!("S -> 'a'{text}")).check();
    assert_eq!(findings.len(), 101);
    assert_eq!(
        findings[100].details().message(),
        "there are 4900 more undefined symbols"
    );
}

#[test]
fn a_sentence_with_no_reading_is_told_why() {
    let diagnosis = |sentence| {
        format!(
            "{sentence:?}\n{}\n\n",
            attachment().parse(sentence).unwrap().diagnosis().unwrap()
        )
    };
    let sentences = [
        "i saw a man.",
        "I saw a telscope",
        "a man with a telescope",
        "I saw a man a telescope with",
        "I saw",
        "",
    ];
    assert_snapshot!(sentences.map(diagnosis).concat());
}
