//! Facts, questions and explanations on a shared tree.

use covary::{ErrorKind, Solver};
use insta::assert_snapshot;

use crate::{grammar, meeting, paper, telescopes, told, trees};

fn eleve(sentence: &str) -> Solver {
    let text = "
        word Det[gender=m|f]: l'
        word N[gender=m|f]: élève
        word Adj[gender=f]: belle
        word Adj[gender=m]: beau
        word N[gender=f] | V[lemma=porter]: porte
        project N -> NP
        project V -> VP
        attach Det before NP agree gender
        attach Adj after NP agree gender
        root NP | VP
    ";
    grammar(text).parse(sentence).unwrap()
}

#[test]
fn a_dependency_decides_an_attachment_until_it_is_retracted() {
    let mut solver = paper(&telescopes(2));
    let before = solver.sketch().unwrap();
    let fact = solver.tell("w4 -> w1").unwrap();
    assert_eq!(solver.values("w7.head").unwrap(), ["w1", "w6"]);
    assert_eq!(solver.tell("w7 -> w3").unwrap_err().conflict(), [fact]);
    assert_snapshot!(solver.why("w7 -> w3").unwrap(), @r"
    `w7 -> w3` cannot hold, because of fact 1 (`w4 -> w1`).
      1. 'with' (w4) must be attached to 'saw': fact 1 (`w4 -> w1`)
      2. 'with' (w7) cannot be attached to 'man': attachments may not cross
    ");
    solver.retract(fact).unwrap();
    assert_eq!(solver.sketch().unwrap(), before);
}

#[test]
fn the_drawing_lifts_a_daughter_whose_site_is_decided() {
    assert_snapshot!(told(&paper(&telescopes(1)), "w4 -> w1").unwrap().sketch().unwrap().unwrap(), @r"
    S
    ├─ NP ─ Pro+ ·· w0 I
    ├─ VP+
    │  ├─ V+ ······ w1 saw
    │  └─ NP
    │     ├─ Det ·· w2 a
    │     └─ N+ ··· w3 man
    └─ PP
       ├─ Prep+ ··· w4 with
       └─ NP
          ├─ Det ·· w5 a
          └─ N+ ··· w6 telescope
    ");
}

#[test]
fn questions_are_put_in_words() {
    let ask = |solver: Solver| {
        solver
            .questions(5)
            .unwrap()
            .iter()
            .map(|own| format!("{}: {own}", own.fact()))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ask(paper(&telescopes(1))),
        ["w4 -> w1: does 'with' attach to 'saw'?"]
    );
    assert_eq!(
        ask(paper("la porte")),
        ["w0.cat = Pro: is 'la' read as Pro?"]
    );
}

#[test]
fn readings_that_print_alike_still_have_a_question() {
    let text = "word A: a\nword B: b\nproject B -> X\nattach A before X\nattach A before X weight 2\nroot X";
    let solver = grammar(text).parse("a b").unwrap();
    assert_eq!(solver.count().unwrap(), 2);
    assert_eq!(meeting(&solver, solver.questions(1).unwrap()[0].fact()), 1);
}

#[test]
fn spans_trees_and_rules_work_as_for_any_parse() {
    let solver = paper(&telescopes(1));
    for (fact, count) in [
        ("NP[2..7]", 1),
        ("not NP[\"a man\"]", 1),
        ("[4..7]", 2),
        ("VP[0..2]", 0),
        ("NP[2..2]", 0),
        ("(NP (Det a) (N man))", 1),
        ("(VP (V saw) (NP ... a man with a telescope))", 1),
        ("(PP with (NP ... a telescope))", 0),
        ("NP[2..4].number = sg", 1),
        ("NP[2..4].number != sg", 0),
        ("if w4 -> w1 then NP[2..7]", 1),
        ("w3.role = object", 2),
    ] {
        assert_eq!(meeting(&solver, fact), count, "{fact}");
    }
    assert_eq!(solver.values("NP[2..7].lemma").unwrap(), ["man"]);
    assert!(
        told(&solver, "w4 -> w1")
            .unwrap()
            .values("NP[2..7].lemma")
            .unwrap()
            .is_empty()
    );
}

#[test]
fn what_the_grammar_lacks_is_an_error_and_not_a_conflict() {
    let mut solver = paper(&telescopes(1));
    for fact in [
        "XP[0..1]",
        "w3.colour = red",
        "w3.number = dual",
        "w3.cat = Noun",
        "w9 -> w1",
        "w3.head = w9",
        "w3.role = x",
    ] {
        assert_eq!(
            solver.tell(fact).unwrap_err().kind(),
            ErrorKind::Unknown,
            "{fact}"
        );
    }
    assert_eq!(
        solver.tell("w3.numbre = sg").unwrap_err().hint(),
        Some("did you mean `number`?")
    );
}

#[test]
fn a_feature_with_several_values_multiplies_no_count_and_is_shared_by_all_agreements() {
    assert_eq!(eleve("l'élève").count().unwrap(), 1);
    assert_eq!(eleve("l'élève").values("w0.gender").unwrap(), ["f", "m"]);
    assert_eq!(eleve("l'élève belle").values("w0.gender").unwrap(), ["f"]);
    assert_eq!(eleve("l'élève belle beau").count().unwrap(), 0);
    assert_eq!(
        told(&eleve("l'élève"), "w0.gender = m")
            .unwrap()
            .values("w1.gender")
            .unwrap(),
        ["m"]
    );
}

#[test]
fn morphology_prunes_syntax() {
    assert_eq!(
        trees(&told(&eleve("porte"), "w0.gender = f").unwrap()),
        ["(NP (N porte))"]
    );
    assert_eq!(
        trees(&told(&eleve("porte"), "w0.lemma = porter").unwrap()),
        ["(VP (V porte))"]
    );
}

#[test]
fn a_sentence_with_no_reading_says_why() {
    let why = |solver: Solver| {
        assert_eq!(solver.count().unwrap(), 0);
        assert_eq!(meeting(&solver, "[0..0]"), 0);
        solver.diagnosis().unwrap()
    };
    assert_snapshot!(why(paper("I saw a men")), @"the grammar lacks the word `men`; did you mean `man`?");
    assert_snapshot!(why(paper("man a")), @"no dependency of the grammar links `a` (w1) to another word, and it cannot be a root");
    assert_snapshot!(why(paper("")), @"the sentence is empty");
    assert!(
        why(paper("les porte"))
            .contains("attach Det before NP[cat=N|Adj] as det agree gender, number")
    );
}
