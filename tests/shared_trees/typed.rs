//! Sentences as people type them.

use covary::Grammar;

use crate::{grammar, trees};

fn english(sentence: &str) -> Vec<String> {
    trees(&Grammar::load("english").unwrap().parse(sentence).unwrap())
}

#[test]
fn punctuation_that_the_grammar_lacks_is_left_out() {
    let plain = english("The cat saw Kim's dog.");
    assert_eq!(plain.len(), 1);
    for typed in [
        "“The cat saw Kim's dog.”",
        "\"The cat saw Kim's dog\".",
        "'The cat saw Kim's dog.'",
        "‘The cat’ saw “Kim's dog”.",
        "« The cat saw (Kim's dog). »",
    ] {
        assert_eq!(english(typed), plain, "{typed}");
    }
    assert_eq!(english("(We saw Alice)"), english("We saw Alice"));
}

#[test]
fn english_takes_the_usual_stops_and_commas() {
    for typed in [
        "Did Bob sleep?!",
        "We waited...",
        "Alice said, “Bob slept.”",
        "Alice slept, but Bob waited.",
        "Alice slept; Bob waited.",
        "We saw Alice, Bob, and Mary.",
    ] {
        assert!(!english(typed).is_empty(), "{typed}");
    }
}

#[test]
fn words_that_the_grammar_guesses_at_keep_their_numbers() {
    let french = Grammar::load("french").unwrap();
    let parse = |sentence| trees(&french.parse(sentence).unwrap());
    for typed in ["«Le chat dort…»", "‘Le chat dort”", "Le “chat” dort"] {
        assert_eq!(parse(typed), parse("Le chat dort"), "{typed}");
    }
}

#[test]
fn only_a_grammar_that_asks_for_it_leaves_anything_out() {
    let text = "word N: cat\nroot N\n";
    let strict = grammar(text);
    let loose = grammar(&format!("{text}#! loose punctuation\n"));
    for typed in ["cat .", "cat!", "“cat”", "( cat )"] {
        assert!(trees(&strict.parse(typed).unwrap()).is_empty(), "{typed}");
        assert_eq!(trees(&loose.parse(typed).unwrap()).len(), 1, "{typed}");
    }
    assert!(trees(&loose.parse_words(&["cat", "."]).unwrap()).is_empty());
}

#[test]

fn a_guessed_word_keeps_its_own_marks() {
    let solver = grammar("guess _: X").parse("Dr. jusqu' f(x)").unwrap();
    assert_eq!(trees(&solver), [r"(TOP (X Dr.) (X jusqu') (X f\(x\)))"]);
}
