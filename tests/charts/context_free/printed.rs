//! Grammars as NLTK prints them, when it has induced them from a treebank.

use covary::{Grammar, GrammarOptions, Notation, Solver};

use super::{cfg, count, trees};

const LABELS: [&str; 19] = [
    "PRP$",
    ".",
    ",",
    ":",
    "$",
    "#",
    "%",
    "''",
    "``",
    "-LRB-",
    "-NONE-",
    "$(",
    "(",
    "ADVP|PRT",
    "NP-SBJ=2",
    "S+VP",
    "S|<NP-VP>",
    "S|<''-.>^<S>",
    "NP|<#--LRB->",
];

fn pcfg(text: &str) -> Grammar {
    Grammar::from_text(text, Notation::Pcfg).unwrap()
}

/// Two readings, of which the heavier has `label` over its second word.
fn parse_with(label: &str) -> Solver {
    let text = format!(
        "S -> A {label} [0.99995]\nS -> A A [5e-05]\n{label} -> 'b' [1.0]\nA -> 'a' [0.5] | 'b' [0.5]"
    );
    pcfg(&text).parse("a b").unwrap()
}

#[test]
fn a_treebank_s_labels_work_in_facts_and_trees() {
    for label in LABELS {
        let solver = parse_with(label);
        let best = solver.best().unwrap().next().unwrap();
        assert_eq!(best.tree().unwrap().children()[1].label(), label);

        let questions = solver.questions(5).unwrap();
        let asked = questions.iter().map(|question| question.fact().to_owned());
        let facts = [
            format!("{label}[1..2]"),
            format!("{label}[\"b\"]"),
            format!("not {label}[1..2]"),
            format!("if A[0..1] then {label}[1..2]"),
            format!("w1.cat = {label}"),
            best.to_string(),
        ];
        for fact in asked.chain(facts) {
            let mut solver = solver.clone();
            solver
                .tell(&fact)
                .unwrap_or_else(|error| panic!("{fact}: {error}"));
            assert_eq!(count(&solver), "1", "{fact}");
        }
    }
}

#[test]
fn a_treebank_s_labels_are_exported() {
    for label in LABELS {
        let exported = parse_with(label).specialised_grammar().unwrap();
        let again = pcfg(&exported).parse("a b").unwrap();
        let best = again.best().unwrap().next().unwrap();
        assert_eq!(count(&again), "2");
        assert_eq!(
            best.tree().unwrap().children()[1].label(),
            format!("{label}<1-2>")
        );
        assert!((best.probability() - 0.99995 / (0.99995 + 5e-05 * 0.5)).abs() < 1e-6);
    }
}

#[test]
fn the_header_names_the_start_and_words_have_escapes() {
    let text = r#"Grammar with 2 productions (start state = S)
        CD -> '3\\/4' '\'"' '\xa0' 'a\b' [1.0]
        S -> CD [1.0]"#;
    let words = ["3\\/4", "'\"", "\u{a0}", "a\\b"];
    let solver = pcfg(text).parse_words(&words).unwrap();
    assert!(trees(&solver)[0].starts_with("(S (CD"));
    let exported = pcfg(&solver.specialised_grammar().unwrap());
    assert_eq!(count(&exported.parse_words(&words).unwrap()), "1");
}

#[test]
fn what_nltk_reads_keeps_its_meaning() {
    let grammar = cfg("S -> A|B ''\n# -> 'b'\nA -> '\\\\'\nB -> 'b'");
    assert_eq!(count(&grammar.parse("\\\\").unwrap()), "1");
    assert_eq!(count(&grammar.parse_words(&["b", ""]).unwrap()), "1");
}

#[test]
fn any_weights_are_taken_on_request() {
    let text = "S -> A [2e3] | 'a' [0.25]\nA -> 'a' [0.5]";
    assert!(Grammar::from_text(text, Notation::Pcfg).is_err());
    let mut options = GrammarOptions::default();
    options.unnormalised = true;
    let solver = Grammar::from_reader(text.as_bytes(), options)
        .unwrap()
        .parse("a")
        .unwrap();
    let best = solver.best().unwrap().next().unwrap();
    assert!((best.log_weight() - 1000_f64.ln()).abs() < 1e-6);
    assert_eq!(
        count(
            &pcfg(&solver.specialised_grammar().unwrap())
                .parse("a")
                .unwrap()
        ),
        "2"
    );
}

#[test]
fn a_slip_is_not_taken_for_a_label() {
    for (text, line) in [
        ("S -> NP NP\nNP -> 'a'\nNP, -> 'b'", 3),
        ("S -> NP VP\nNP|VP -> 'a'", 2),
        ("%S -> NP\nS -> 'a'", 1),
        (";S -> NP\nS -> 'a'", 1),
        ("S -> A/?x\nA/?x -> 'a'", 1),
    ] {
        let error = Grammar::from_text(text, Notation::Cfg).unwrap_err();
        assert_eq!(error.place().unwrap().line(), line, "{text}");
    }
    for text in [
        "S+VP -> 'a'",
        "S -> B|. B\n. -> 'a'\nB -> 'b' |",
        "%start .\nS -> 'b'\n. -> 'a'",
    ] {
        assert_eq!(cfg(text).parse("a").unwrap().count().unwrap(), 1, "{text}");
    }
}

#[test]
fn a_notation_is_not_guessed_so_as_to_misread() {
    let read = |text: &str| Grammar::from_reader(text.as_bytes(), GrammarOptions::default());
    let gapped = read("S -> A/B\nA/?x -> C/?x\nC/B -> 'a'").unwrap();
    assert_eq!(gapped.parse("a").unwrap().count().unwrap(), 1);
    for weight in ["1,0", "1/1", "100%", "-1"] {
        let error = read(&format!("S -> 'a' [{weight}]")).unwrap_err();
        assert_eq!(error.message(), "expected a probability");
    }
}

#[test]
fn a_label_may_hold_a_joiner() {
    let grammar = cfg("S -> حرف\u{200c}اضافه | क्\u{200d}ष\nحرف\u{200c}اضافه -> 'از'");
    let mut solver = grammar.parse("از").unwrap();
    solver.tell("حرف\u{200c}اضافه[0..1]").unwrap();
    assert_eq!(solver.count().unwrap(), 1);
}
