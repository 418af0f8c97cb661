//! The built-in grammar.

use covary::{Commitment, Count, ErrorKind, Verdict};

use crate::{count, english, prefix, push, referent};

fn attachments(k: usize) -> String {
    format!("I saw a man{}", " with a telescope".repeat(k))
}

#[test]
fn the_grammar_passes_its_check() {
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
fn ordinary_ambiguity_causes_no_retraction_even_when_committing() {
    for (sentence, readings) in [
        ("I know the answer", 1),
        ("I know the answer is wrong", 1),
        ("I know the answer to the question is wrong", 1),
        ("fruit flies like an orange", 2),
        ("fruit flies through the air", 1),
        ("who does John annoy", 1),
        ("John ate the fruit cake", 1),
    ] {
        assert_eq!(
            count(&english().parse(sentence).unwrap()),
            readings,
            "{sentence}"
        );
        for commitment in [Commitment::Reduced, Commitment::StandardReferent] {
            let mut solver = english().begin(commitment).unwrap();
            assert_eq!(push(&mut solver, sentence), [], "{sentence}");
            assert_eq!(solver.finish().unwrap(), None, "{sentence}");
            assert_eq!(
                count(&solver),
                if commitment == Commitment::Reduced {
                    readings
                } else {
                    1
                },
                "{sentence}"
            );
        }
    }
}

#[test]
fn the_standard_referent_attaches_today_to_left() {
    let solver = english().parse("John said Mary left today").unwrap();
    assert_eq!(count(&solver), 2);
    let referent = solver.standard_referent().unwrap().unwrap();
    assert_eq!(referent.value("w4.site").unwrap(), "w3.VP");
    assert!((referent.probability() - 0.5).abs() < 1e-9);
    insta::assert_snapshot!(referent, @"(S (NP (PN John)) (VP (V said) (S (NP (PN Mary)) (VP (VP (V left)) (Adv today)))))");
}

#[test]
fn the_horse_is_a_garden_path_only_when_committing() {
    let sentence = "the horse raced past the barn fell";
    let mut patient = prefix(&english(), sentence);
    assert_eq!(patient.finish().unwrap(), None);

    let mut eager = english().begin(Commitment::StandardReferent).unwrap();
    let [garden_path] = &push(&mut eager, sentence)[..] else {
        panic!("expected one garden path")
    };
    assert_eq!(
        (garden_path.position(), garden_path.word()),
        (6, Some("fell"))
    );
    insta::assert_snapshot!(garden_path, @r#"garden path at word 6, "fell": gave up fact 2 (`w1 -> w2`, from the standard referent)"#);
    assert_eq!(eager.finish().unwrap(), None);
    assert_eq!((count(&patient), referent(&patient)), (1, referent(&eager)));
}

#[test]
fn an_object_that_turns_out_to_be_a_subject_is_a_garden_path() {
    let mut solver = english().begin(Commitment::StandardReferent).unwrap();
    let [garden_path] = &push(&mut solver, "while Mary mended the sock fell")[..] else {
        panic!("expected one")
    };
    assert_eq!(
        (garden_path.word(), garden_path.given_up()[0].text()),
        (Some("fell"), "w2 dominates w4")
    );
}

#[test]
fn prepositional_phrases_give_catalan_numbers_in_a_description_of_linear_size() {
    let (mut catalan, mut sizes) = (1_u64, Vec::new());
    for k in 0..=8 {
        catalan = catalan * (4 * k + 2) / (k + 2);
        let solver = english().parse(&attachments(k as usize)).unwrap();
        assert_eq!(count(&solver), catalan);
        let sketch = solver.sketch().unwrap().unwrap();
        let nodes = |line: &str| {
            line.rsplit_once(" at ")
                .unwrap()
                .0
                .matches(['(', '↓', '*'])
                .count()
        };
        sizes.push(sketch.lines().map(nodes).sum::<usize>());
    }
    assert!(
        sizes[1..]
            .windows(2)
            .all(|pair| pair[1] - pair[0] == sizes[2] - sizes[1]),
        "{sizes:?}"
    );
    assert_eq!(
        english().parse(&attachments(20)).unwrap().count().unwrap(),
        Count::from(24_466_267_020)
    );
}

#[test]
fn a_stacked_modifier_depends_on_what_it_modifies() {
    let left = |fact| {
        let mut solver = english().parse(&attachments(2)).unwrap();
        solver.tell(fact).unwrap();
        count(&solver)
    };
    assert_eq!(
        [
            "w7 -> w1",
            "w7 -> w3",
            "w7 -> w6",
            "NP[2..10]",
            "not NP[2..7]"
        ]
        .map(left),
        [2, 1, 2, 2, 3]
    );
}

#[test]
fn facts_about_a_long_chain_stay_within_a_small_budget() {
    let mut solver = english().parse(&attachments(14)).unwrap();
    let mut limits = solver.limits();
    limits.counting_steps = 300_000;
    solver.set_limits(limits);
    for fact in ["not NP[5..40]", "w43 -> w1", "not w10 dominates w34"] {
        let before = count(&solver);
        solver.tell(fact).unwrap();
        assert!(count(&solver) < before, "{fact}");
    }
}

#[test]
fn each_construction_parses() {
    for (sentence, readings) in [
        ("John gave Mary a book", 1),
        ("John put the book on the table", 1),
        ("John said that Mary left", 1),
        ("John told her that Bill left", 1),
        ("John wants to leave", 1),
        ("John persuaded Mary to sing", 1),
        ("John wonders who Mary saw", 1),
        ("John wonders whether Mary left", 1),
        ("John is a teacher", 1),
        ("John has been watching the birds", 1),
        ("the letter was written by Mary", 1),
        ("John does not like very old cheese", 1),
        ("John quickly left", 1),
        ("does John like Mary", 1),
        ("is the answer wrong", 1),
        ("why did John leave", 1),
        ("who left", 1),
        ("which book has he read", 1),
        ("who does John think Mary saw", 1),
        ("who does John think Bill said Mary saw", 1),
        ("who does John think left", 1),
        ("who does John think Mary saw today", 2),
        ("the man who left smiled", 1),
        ("the man that John saw smiled", 1),
        ("the rat the cat the dog chased bit slept", 1),
        ("the man holding a telescope smiled", 1),
        ("the fruit cake box fell", 2),
        ("today John left and Mary stayed", 2),
        ("John left and saw the dog and the cat", 1),
        ("John slept Mary", 0),
        ("who does John annoy Mary", 0),
        ("who John annoy", 0),
        ("John will left", 0),
    ] {
        assert_eq!(
            count(&english().parse(sentence).unwrap()),
            readings,
            "{sentence}"
        );
    }
}

#[test]
fn a_sentence_with_no_reading_says_where_and_what_was_expected() {
    let why = |sentence| {
        let solver = english().parse(sentence).unwrap();
        assert_eq!(count(&solver), 0);
        solver.diagnosis().unwrap()
    };
    insta::assert_snapshot!(why("John annoyed the of"), @r#"the sentence fails at word 3, "of": expected a word that takes the Det before it"#);
    insta::assert_snapshot!(why("John saw the man slept"), @r#"the sentence fails at word 4, "slept": expected N, a modifier of NP, a modifier of VP, a modifier of S or the end"#);
    insta::assert_snapshot!(why("John slept Mary"), @r#"the sentence fails at word 2, "Mary": expected a modifier of VP, a modifier of S or the end"#);
    insta::assert_snapshot!(why("John put the book"), @"the sentence ends too soon: expected N, PP or a modifier of NP");
    insta::assert_snapshot!(why(""), @"the sentence ends too soon: expected S");
    insta::assert_snapshot!(why("john left"), @"the grammar lacks the word `john`; it has `John`, in another letter case");
    assert_eq!(
        english().parse("The dog barked").unwrap().count().unwrap(),
        1
    );
    assert_eq!(english().parse("John left").unwrap().diagnosis(), None);
}

#[test]
fn why_speaks_of_words_and_attachments() {
    let mut solver = english().parse(&attachments(2)).unwrap();
    solver.tell("w4 -> w1").unwrap();
    let explanation = solver.why("w7.site = w1.VP").unwrap();
    assert_eq!(explanation.verdict(), Verdict::Excluded);
    insta::assert_snapshot!(explanation, @"
    `w7.site = w1.VP` cannot hold, because of fact 1 (`w4 -> w1`).
      1. w4.site must be w1.VP: fact 1 (`w4 -> w1`)
      2. w7.site must be w6.NP in noun or w4.VP in pp-on-verb: w4.site and w7.site may not cross, share a node, or disagree on a tree
    ");
}

#[test]
fn what_the_sentence_lacks_is_an_error_and_not_a_conflict() {
    let mut solver = english().parse("John left today").unwrap();
    let mut kind = |fact| solver.tell(fact).unwrap_err().kind();
    for fact in [
        "XP[0..1]",
        "NP[0..9]",
        "w0.cat = Noun",
        "w0.tree = nmae",
        "w2.site = w1.PP",
        "w0.case = nom",
        "w0 dominates w3",
    ] {
        assert_eq!(kind(fact), ErrorKind::Unknown, "{fact}");
    }
    for fact in [
        "NP[0..2]",
        "w0.cat = V",
        "w0.tree = pronoun",
        "w2.site = w0.NP",
        "w0 dominates w1",
    ] {
        assert_eq!(kind(fact), ErrorKind::Conflict, "{fact}");
    }
    assert_eq!(kind("w0 dominates left"), ErrorKind::Syntax);
}

#[test]
fn a_sentence_parses_as_people_type_it() {
    let grammar = crate::english();
    let count = |sentence| crate::count(&grammar.parse(sentence).unwrap());
    for (typed, plain) in [
        (
            "“The cat saw a dog in the park.”",
            "the cat saw a dog in the park",
        ),
        ("'Yesterday, Sue left!'", "yesterday Sue left"),
        (
            "Sue said, \"Tom didn’t leave...\"",
            "Sue said Tom did not leave",
        ),
        (
            "We're happy; Tom’s old dog slept.",
            "we are happy and the old dog slept",
        ),
    ] {
        assert!(count(plain) > 0, "{plain}");
        assert_eq!(count(typed), count(plain), "{typed}");
    }
    assert_eq!(count("?"), 0);
}
