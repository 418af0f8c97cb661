//! The built-in grammar `english`.

use covary::Grammar;
use insta::assert_snapshot;

use crate::{telescopes, trees};

fn english() -> Grammar {
    Grammar::load("english").unwrap()
}

#[test]
fn it_has_no_warnings() {
    assert_eq!(
        english()
            .check()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>(),
        [""; 0]
    );
}

#[test]
fn plain_sentences_have_the_readings_that_a_speaker_finds() {
    let english = english();
    for (sentence, count) in [
        ("The dog barks.", 1),
        ("She gave the boy a big red book.", 1),
        (
            "John's sister doesn't like the old man who lives in London.",
            2,
        ),
        ("Why did the cat eat the fish?", 1),
        ("I think that he is sleeping", 1),
        ("The letter was written by a student", 1),
        ("John, Mary and Bob sing and dance", 1),
        ("Open the door!", 1),
        ("I can't swim", 1),
        ("Yesterday, Priya walked slowly to the 2 shops", 1),
        ("We want to eat pizza with a fork", 3),
        ("I saw her duck", 2),
        ("time flies like an arrow", 3),
        ("the dogs barks", 0),
        ("him saw she", 0),
        ("dog sleeps", 0),
        ("the dog sleeps a cat", 0),
        ("big the dog barks", 0),
        ("he sings and dance", 0),
    ] {
        let solver = english.parse(sentence).unwrap();
        assert_eq!(
            solver.count().unwrap(),
            count,
            "{sentence}: {:#?} {:?}",
            trees(&solver),
            solver.diagnosis()
        );
    }
}

#[test]
fn a_list_has_every_bracketing() {
    let sentence = format!(
        "{} {}",
        ["John"; 6].join(" and "),
        ["sing"; 4].join(" and ")
    );
    assert_eq!(english().parse(&sentence).unwrap().count().unwrap(), 42 * 5);
}

#[test]
fn the_telescope_is_one_tree_with_one_open_choice() {
    assert_snapshot!(english().parse(&telescopes(1)).unwrap().sketch().unwrap().unwrap(), @r"
    S
    ├─ NP ─ Pro+ ········ w0 I
    └─ VP+
       ├─ V+ ············ w1 saw
       └─ {NP | ⋈}
          ├─ Det ········ w2 a
          ├─ N+ ········· w3 man
          └─ PP
             ├─ Prep+ ··· w4 with       -> {w1 saw | w3 man}
             └─ NP
                ├─ Det ·· w5 a
                └─ N+ ··· w6 telescope
    ");
}

#[test]
fn a_failure_names_the_words_that_were_guessed() {
    let diagnosis = covary::Grammar::load("english")
        .unwrap()
        .parse("The jelly barked")
        .unwrap()
        .diagnosis()
        .unwrap();
    assert!(
        diagnosis.contains("the lexicon lacks `jelly`"),
        "{diagnosis}"
    );
}
