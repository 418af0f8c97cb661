//! Facts, questions and explanations about one sentence, and their wording.

use covary::{ErrorKind, Solver};
use insta::assert_snapshot;

use super::{TELESCOPE, attachment, cfg, count};

fn telescope() -> Solver {
    attachment().parse(TELESCOPE).unwrap()
}

#[test]
fn each_kind_of_fact_settles_the_attachment() {
    for fact in [
        "NP[2..7]",
        "[2..7]",
        "not VP[1..4]",
        r#"NP["a man with a telescope"]"#,
        "(VP (V saw) (NP ... a man with a telescope))",
        "if w1.cat = V then not [1..4]",
        "rank VP[1..7] = 1",
    ] {
        let mut solver = telescope();
        solver.tell(fact).unwrap();
        let expected = "(S (NP (Pro I)) (VP (V saw) (NP (NP (Det a) (N man)) (PP (P with) (NP (Det a) (N telescope))))))";
        assert_eq!(super::trees(&solver), [expected], "{fact}");
    }
}

#[test]
fn a_missing_node_is_a_conflict_and_a_missing_label_an_error() {
    let kind = |fact| telescope().tell(fact).unwrap_err().kind();
    for fact in ["PP[0..2]", "w0.cat = N", "(NP (Det a) man)"] {
        assert_eq!(kind(fact), ErrorKind::Conflict, "{fact}");
    }
    for fact in [
        "XP[0..2]",
        "NP[2..8]",
        "w0.cat = XP",
        "(XP (Pro I))",
        "w0.num = sg",
        "NP[0..1].cat = NP",
        "w4 -> w1",
    ] {
        assert_eq!(kind(fact), ErrorKind::Unknown, "{fact}");
    }
}

#[test]
fn a_word_in_a_longer_rule_takes_its_mothers_category() {
    let mut solver = cfg("S -> A | B\nA -> X 'a' X X\nB -> X 'a' X X\nX -> 'x' | 'x' 'x'")
        .parse("x a x x x")
        .unwrap();
    assert_eq!(solver.values("w1.cat").unwrap(), ["A", "B"]);
    solver.tell("w1.cat != A").unwrap();
    assert_eq!(count(&solver), "2");
    assert!(
        solver
            .readings()
            .unwrap()
            .all(|reading| reading.value("w1.cat").unwrap() == "B")
    );
}

#[test]
fn questions_and_what_is_settled_use_the_sentences_words() {
    let solver = attachment()
        .parse("I saw her duck with a telescope")
        .unwrap();
    let questions = solver.questions(5).unwrap().into_iter();
    let questions: String = questions
        .map(|question| format!("{}: {question} {}\n", question.fact(), question.count()))
        .collect();
    assert_snapshot!(format!(
        "{} readings\n{questions}{}",
        count(&solver),
        solver.settled().unwrap().join("\n")
    ));
}

#[test]
fn a_crossing_bracket_is_explained() {
    let mut solver = telescope();
    solver.tell("NP[2..7]").unwrap();
    let changes: String = solver
        .changes()
        .iter()
        .map(|change| format!("{change}\n"))
        .collect();
    assert_snapshot!(format!("{changes}\n{}", solver.why("VP[1..4]").unwrap()));
}

#[test]
fn trees_with_the_same_constituents_still_get_a_question() {
    let mut solver = cfg("S -> S | 'a'").parse("a").unwrap();
    let question = solver.questions(1).unwrap().remove(0);
    assert_eq!(question.fact(), "rank S[0..1] = 1");
    solver.tell(question.fact()).unwrap();
    assert_eq!(super::trees(&solver), ["(S (S a))"]);
}

#[test]
fn an_explanation_names_an_alternative_by_its_daughters() {
    let mut solver = telescope();
    solver.tell("VP[1..4]").unwrap();
    let prose = solver.why("rank VP[1..7] = 2").unwrap().to_string();
    assert!(
        prose.contains("VP[1..7] cannot be built from V[1..2] NP[2..7]"),
        "{prose}"
    );
}
