//! The `.tag` reader and its check.

use covary::{Commitment, ErrorKind, Grammar, Notation};
use fastrand::Rng;

use crate::{count, grammar, referent};

const SAMPLE: &str = r##"# Every part of the format.
start S{clause}
tree name = (NP (N <>))
tree verb = (S NP↓ (VP@OA{aux} (V ◇) (NP@NA) (P "up"))) [2]
tree aux = (VP@NA (Aux "will") VP*)
family clause = verb [1.5]
words Zoé "#1" "a \"b\""
    it = name
words give = clause [0.5]
"##;

#[test]
fn every_part_of_the_format_is_read() {
    let grammar = grammar(SAMPLE);
    let solver = grammar.parse("#1 will give up").unwrap();
    assert_eq!(
        referent(&solver),
        "(S (NP (N #1)) (VP (Aux will) (VP (V give) (NP) (P up))))"
    );
    assert!((solver.best().unwrap().next().unwrap().log_weight() - 1.5_f64.ln()).abs() < 1e-9);
    assert_eq!(solver.values("w3.cat").unwrap(), ["P"]);
    assert_eq!(
        count(
            &grammar
                .parse_words(&["a \"b\"", "will", "give", "up"])
                .unwrap()
        ),
        1
    );
    assert_eq!(count(&grammar.parse("Zoe\u{301} give up").unwrap()), 0);
    assert!(grammar.check().is_empty());
}

#[test]
fn a_tree_listed_twice_counts_once() {
    let grammar = grammar("tree s = (S <>)\nfamily f = s s\nwords a a = s f\nwords a = s [3]");
    assert_eq!(count(&grammar.parse("a").unwrap()), 1);
}

#[test]
fn ill_formed_trees_and_statements_are_placed() {
    let errors = [
        "tree t = (S NP!)",
        "tree t = (S <> (V <>))",
        "tree t = (S <> S* S*)",
        "tree t = (S <> VP*)",
        "tree t = (S <> NP)",
        "tree t = (S <> S*@NA)",
        "tree t = (S (NP! <>))",
        "tree t = (S@XA <>)",
        "tree t = (S@NA{t} <>)",
        "tree t = (S{} <>)",
        "tree t = (S{u} <>)",
        "tree t = (S (V <>)",
        "tree t = (S <>))",
        "tree t = (S <>) [0]",
        "tree t = (S \"a)",
        "tree t (S <>)",
        "tree t = (S <>)\ntree t = (S <>)",
        "tree t = (S <>)\nfamily f = g\nfamily g = t f",
        "tree noun = (S <>)\nwords a = nuon",
        "tree t = (S \"a\")\nwords b = t",
        "tree t = (S <>)\nwords a b\nwords c = t",
        "tree t = (S <>) [1e300]\nwords a = t [1e300]",
        "start S\nstart T",
        "word a = t",
        "# nothing",
    ];
    let report = |text: &str| {
        format!(
            "{}\n  {}\n",
            text.replace('\n', " ⏎ "),
            Grammar::from_text(text, Notation::Tag).unwrap_err()
        )
    };
    insta::assert_snapshot!(errors.map(report).concat());
}

#[test]
fn check_finds_trees_of_no_use() {
    let findings = |text| {
        grammar(text)
            .check()
            .iter()
            .map(|finding| format!("{finding}\n"))
            .collect::<String>()
    };
    insta::assert_snapshot!(findings(
        "tree s = (S (V <>))
         tree again = (S (V <>))
         tree unused = (S <> S!)
         tree lost = (PP <>)
         tree hungry = (S <> Np!)
         tree endless = (S@OA <>)
         tree picky = (S{s} <>)
         words a = s again lost hungry endless picky"
    ));
    assert!(
        findings("start T\ntree s = (S \"a\")")
            .starts_with("error: line 1, column 7: no sentence has a derivation")
    );
}

#[test]
fn huge_trees_and_deep_families_are_refused() {
    let wide = Grammar::from_text(
        &format!("tree t = (S <> {})", "S! ".repeat(100_000)),
        Notation::Tag,
    );
    assert!(wide.unwrap_err().message().contains("more than 1000 nodes"));
    let tree = format!(
        "tree t = {}<>{}",
        "(S ".repeat(100_000),
        ")".repeat(100_000)
    );
    let families: String = (0..1000)
        .map(|n| format!("family f{n} = f{}\n", n + 1))
        .collect();
    for text in [tree, format!("{families}tree f1000 = (S <>)")] {
        assert_eq!(
            Grammar::from_text(&text, Notation::Tag).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn no_mutation_of_a_grammar_panics() {
    let rounds = std::env::var("FUZZ_ROUNDS")
        .ok()
        .and_then(|rounds| rounds.parse().ok())
        .unwrap_or(2_000);
    let pieces: Vec<&str> = SAMPLE
        .split_inclusive([' ', '(', ')', '{', '\n', '@'])
        .collect();
    let (mut random, mut loaded) = (Rng::with_seed(6), 0);
    for _ in 0..rounds {
        let mut text = pieces.clone();
        for _ in 0..random.usize(1..4) {
            let (at, other) = (
                random.usize(..text.len()),
                pieces[random.usize(..pieces.len())],
            );
            match random.u8(..4) {
                0 => drop(text.remove(at)),
                1 => text.insert(at, other),
                2 => text[at] = other,
                _ => text.insert(
                    at,
                    ["\"", "\\", "é", "*", "!", "\n", "(S) ", "S* ", "VP! "][random.usize(..9)],
                ),
            }
        }
        let Ok(grammar) = Grammar::from_text(&text.concat(), Notation::Tag) else {
            continue;
        };
        loaded += 1;
        grammar.check();
        let mut solver = grammar.begin(Commitment::StandardReferent).unwrap();
        for word in ["it", "will", "give", "up"] {
            solver.push_word(word).unwrap();
        }
        solver.finish().unwrap();
        assert_eq!(
            solver.sketch().unwrap().is_none(),
            solver.diagnosis().is_some()
        );
    }
    assert!(
        loaded > rounds / 20,
        "only {loaded} mutations were grammars"
    );
}
