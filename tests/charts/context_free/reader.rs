//! Reading `.cfg` and `.pcfg` files as NLTK does.

use covary::{Grammar, Notation};
use insta::assert_snapshot;

use super::{cfg, count, trees};

fn errors(notation: Notation, texts: &[&str]) -> String {
    texts
        .iter()
        .map(|text| {
            format!(
                "{text:?}\n  {}\n",
                Grammar::from_text(text, notation).unwrap_err()
            )
        })
        .collect()
}

#[test]
fn lines_are_joined_and_comments_skipped() {
    let grammar = cfg(
        "# no continuation \\\nX -> 'no'\n  % start X\n\tS -> A \\\n  '#' | \\\n\nA -> 'a'\n%start \\\n S",
    );
    assert_eq!(trees(&grammar.parse("a #").unwrap()), ["(S (A a) #)"]);
    assert_eq!(trees(&grammar.parse("").unwrap()), ["(S)"]);
}

#[test]
fn a_last_backslash_needs_no_newline() {
    assert_eq!(count(&cfg("S -> 'a' \\").parse("a").unwrap()), "1");
}

#[test]
fn labels_and_words_follow_nltk() {
    let grammar =
        cfg("S ->NP-SBJ/é^<1>|/1\nNP-SBJ/é^<1> -> 'a\\'\"it's\"'a b'''\n/1 -> संज्ञा\nसंज्ञा -> '\"'");
    assert_eq!(
        count(&grammar.parse_words(&["a\\", "it's", "a b", ""]).unwrap()),
        "1"
    );
    assert_eq!(trees(&grammar.parse("\"").unwrap()), ["(S (/1 (संज्ञा \")))"]);
}

#[test]
fn a_repeated_rule_counts_once_with_its_highest_probability() {
    let grammar =
        Grammar::from_text("S -> [.9] 'a' [0.3] | 'a' [.7] | 'b'", Notation::Pcfg).unwrap();
    let weights = |word| {
        grammar
            .parse(word)
            .unwrap()
            .best()
            .unwrap()
            .map(|best| best.log_weight().exp())
            .collect::<Vec<_>>()
    };
    assert!(matches!(weights("a")[..], [weight] if (weight - 0.7).abs() < 1e-6));
    assert_eq!(weights("b"), [0.0]);
}

#[test]
fn mistakes_in_a_cfg_are_placed() {
    let texts = [
        "# nothing\n%start S",
        "S->A",
        "S A -> B",
        "S ⇒ A",
        "S -> PRP$",
        "S -> -NONE-",
        "S -> A # comment",
        "S -> A \\\n# comment\n B",
        "S -> A\n | B",
        "S -> A \\\n  'it's'",
        "S -> ‘a’",
        "S -> A B -> C",
        "'a' -> S",
        "S -> A [0.5]",
        "S -> NP[n=sg]",
        "%begin S",
        "%start",
        "%start S T",
    ];
    assert_snapshot!(errors(Notation::Cfg, &texts));
}

#[test]
fn mistakes_in_a_pcfg_are_placed() {
    let texts = [
        "S -> 'a' [1.5]",
        "S -> 'a' [-1e0]",
        "S -> 'a' [ 1 ]",
        "S -> 'a' [1",
        "S -> A [1]\nA -> 'a' [.5] | 'b' [.49]",
    ];
    assert_snapshot!(errors(Notation::Pcfg, &texts));
}
