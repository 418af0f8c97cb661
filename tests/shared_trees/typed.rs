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
fn quotation_marks_are_words_where_the_grammar_guesses_at_them() {
    let french = Grammar::load("french").unwrap();
    let parse = |sentence| trees(&french.parse(sentence).unwrap());
    assert_eq!(parse("“L’ami dort.”"), parse("“ L’ ami dort . ”"));
    assert_eq!(parse("«Le chat dort…»"), parse("« Le chat dort … »"));
    assert_eq!(parse("'Le chat dort'"), parse("' Le chat dort '"));
}

#[test]
fn a_guessed_word_keeps_its_own_marks() {
    let solver = grammar("guess _: X").parse("Dr. jusqu' f(x)").unwrap();
    assert_eq!(trees(&solver), [r"(TOP (X Dr.) (X jusqu') (X f\(x\)))"]);
}
