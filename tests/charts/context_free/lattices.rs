//! Lattices: their text, and facts about their words.

use covary::{ErrorKind, Grammar, Lattice, Solver};
use insta::assert_snapshot;

use super::{cfg, count, trees};

fn visit() -> Solver {
    let grammar = cfg(
        "S -> V NP\nV -> 'visit' | 'leave'\nNP -> 'New York' | Adj N\nAdj -> 'New'\nN -> 'York'",
    );
    grammar
        .parse_lattice(
            &r#"visit[0.1] | leave[0.3] New York "New York"[1..3][4]"#
                .parse()
                .unwrap(),
        )
        .unwrap()
}

#[test]
fn the_weights_of_words_rank_the_readings() {
    let best = visit().best().unwrap().next().unwrap();
    assert_eq!(best.to_string(), r"(S (V leave) (NP New\ York))");
    assert!((best.probability() - 0.75 * 0.8).abs() < 1e-6);
}

#[test]
fn facts_choose_words_and_tokenisations() {
    assert_eq!(visit().values("w1.word").unwrap(), ["New", "New York"]);
    for (fact, left) in [
        ("w0.word = visit", "2"),
        (r#"w1.word = "New York""#, "2"),
        (r#"N["York"]"#, "2"),
        (r"(S (V visit) (NP ... New\ York))", "1"),
    ] {
        let mut solver = visit();
        solver.tell(fact).unwrap();
        assert_eq!(count(&solver), left, "{fact}");
    }
}

#[test]
fn a_path_through_an_unknown_word_is_skipped_with_a_warning() {
    let solver = cfg("S -> 'a' 'b'")
        .parse_lattice(&"a b|B".parse().unwrap())
        .unwrap();
    assert_eq!(trees(&solver), ["(S a b)"]);
    assert!(
        solver.warnings()[0]
            .details()
            .message()
            .contains("lacks the word `B`")
    );
}

#[test]
fn positions_may_be_skipped() {
    let solver = cfg("S -> 'a' B\nB -> 'b'")
        .parse_lattice(&"a[0..30] b[30..75]|a".parse().unwrap())
        .unwrap();
    assert_eq!(
        solver.settled().unwrap(),
        ["S[0..75]", "w0.cat = S", "w30.word = b", "w30.cat = B"]
    );
}

#[test]
fn a_lattice_reads_back_from_its_text() {
    let lattice = Lattice::new([
        (0..1, "|", 1.0),
        (0..1, "", 0.5),
        (0..2, "a \"b\\", 1e-9),
        (1..2, "10:30", 0.0),
    ])
    .unwrap();
    assert_eq!(lattice.to_string().parse::<Lattice>().unwrap(), lattice);
}

#[test]
fn mistakes_are_placed() {
    let texts = [
        "a |",
        "| a",
        "a[0..1][0..1]",
        "a[x]",
        "a[-1]",
        "\"a",
        "a\"b\"",
        "a[2..2]",
        "a|a",
        "a b[2..3]",
        "a b c[0..3]",
    ];
    assert_snapshot!(
        texts
            .map(|text| format!("{text:?}\n  {}\n", text.parse::<Lattice>().unwrap_err()))
            .concat()
    );
}

#[test]
fn a_lattice_is_held_to_the_sentence_limit() {
    let grammar = Grammar::load("examples/grammars/harbour.pcfg").unwrap();
    assert_eq!(
        grammar
            .parse_lattice(&"a[0..4000000000]".parse().unwrap())
            .unwrap_err()
            .kind(),
        ErrorKind::Limit
    );
}

#[test]
fn weights_that_leave_the_range_of_numbers_are_refused() {
    for text in ["a[1e-200] a[1e-200]", "a[1e200] a[1e200]"] {
        let error = cfg("S -> 'a' 'a'")
            .parse_lattice(&text.parse().unwrap())
            .unwrap_err();
        assert!(error.message().contains("out of range"), "{error}");
    }
}
