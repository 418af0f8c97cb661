//! One word at a time, with facts in between.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use covary::{
    Commitment, Description, ErrorKind, Grammar, Limits, Notation, Trace, TraceLayer, Verdict,
};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::{Context, SubscriberExt};

use crate::{count, english, grammar, prefix, push, referent};

#[test]
fn facts_keep_their_ids_as_words_arrive() {
    let mut solver = prefix(&english(), "I saw a man with");
    let id = solver.tell("w4 -> w1").unwrap();
    assert_eq!(push(&mut solver, "a telescope in the park"), []);
    solver.finish().unwrap();
    assert_eq!(
        (count(&solver), solver.fact(id).unwrap().text()),
        (2, "w4 -> w1")
    );
    solver.retract(id).unwrap();
    assert_eq!(count(&solver), 5);
}

#[test]
fn a_span_that_ends_at_the_last_word_waits_for_the_next() {
    let mut solver = prefix(&english(), "I saw a man with a telescope");
    assert_eq!(
        solver.tell("NP[1..7]").unwrap_err().kind(),
        ErrorKind::Conflict
    );
    solver.tell("not NP[5..7]").unwrap();
    assert_eq!(push(&mut solver, "box"), []);

    let mut solver = prefix(&english(), "I saw a man");
    solver.tell("not NP[2..4]").unwrap();
    let garden_path = solver.finish().unwrap().unwrap();
    assert_eq!(
        garden_path.to_string(),
        "garden path at the end of the sentence: gave up fact 1 (`not NP[2..4]`)"
    );
    assert_eq!(count(&solver), 1);
}

#[test]
fn facts_about_one_open_condition_must_agree() {
    let mut solver = prefix(&english(), "I saw a man");
    assert_eq!(solver.why("NP[2..4]").unwrap().verdict(), Verdict::Open);
    let id = solver.tell("not NP[2..4]").unwrap();
    assert_eq!(
        solver.why("NP[\"a man\"]").unwrap().verdict(),
        Verdict::Excluded
    );
    assert_eq!(solver.tell("NP[2..4]").unwrap_err().conflict(), [id]);
    solver.retract(id).unwrap();
    solver.tell("NP[2..4]").unwrap();
}

#[test]
fn a_word_retracts_only_the_facts_in_its_conflict() {
    let mut solver = prefix(&english(), "I know the answer");
    let [kept, lost] =
        ["w0 -> w1", "w3 -> w1"].map(|fact| solver.tell_from(fact, "a guess").unwrap());
    let garden_path = solver.push_word("is").unwrap().unwrap();
    assert_eq!(
        garden_path
            .given_up()
            .iter()
            .map(|fact| fact.id())
            .collect::<Vec<_>>(),
        [lost]
    );
    assert!(solver.fact(kept).is_some() && solver.fact(lost).is_none());
}

#[test]
fn the_parser_gives_up_its_own_facts_before_the_callers() {
    let mut solver = english().begin(Commitment::StandardReferent).unwrap();
    push(&mut solver, "the horse raced past the barn");
    let own = solver
        .tell("if w2.tree = transitive-reduced then w2 -> w1")
        .unwrap();
    assert!(solver.push_word("fell").unwrap().is_some());
    assert!(solver.fact(own).is_some());
}

#[test]
fn an_impossible_word_leaves_no_reading_and_retracts_nothing() {
    let mut solver = prefix(&english(), "John fell");
    let id = solver.tell("w0 -> w1").unwrap();
    assert_eq!(push(&mut solver, "slept today"), []);
    assert_eq!((solver.finish().unwrap(), count(&solver)), (None, 0));
    assert!(solver.diagnosis().unwrap().contains("at word 2, \"slept\""));
    assert_eq!(
        solver.tell("NP[2..4]").unwrap_err().kind(),
        ErrorKind::Conflict
    );
    solver.retract(id).unwrap();
}

#[test]
fn weights_guide_a_commitment() {
    let garden_paths = |weight| {
        let grammar = grammar(&format!(
            r#"tree name = (N "n")
               tree main = (S N! (V "v")) [{weight}]
               tree reduced = (N N* (V "v"))
               tree last = (S N! (V "w"))"#
        ));
        push(
            &mut grammar.begin(Commitment::StandardReferent).unwrap(),
            "n v w",
        )
        .len()
    };
    assert_eq!([1.0, 0.001].map(garden_paths), [1, 0]);
}

#[test]
fn soft_facts_move_the_standard_referent() {
    let mut solver = english().parse("John said Mary left today").unwrap();
    let low = referent(&solver);
    solver.tell("prefer 2: w4 -> w1").unwrap();
    assert_ne!(referent(&solver), low);
}

#[test]
fn clones_go_their_own_ways() {
    let shared = prefix(&english(), "I know the answer");
    let [mut short, mut long] = [shared.clone(), shared.clone()];
    push(&mut long, "is wrong");
    assert_eq!(
        [&mut short, &mut long].map(|solver| solver.finish().map(|_| count(solver)).unwrap()),
        [1, 1]
    );
    assert!(shared.is_unfinished() && !short.is_unfinished());
}

#[test]
fn only_an_unfinished_sentence_takes_words() {
    let other = Grammar::from_text("S -> 'a'", Notation::Cfg).unwrap();
    assert_eq!(
        other.begin(Commitment::Reduced).unwrap_err().kind(),
        ErrorKind::Invalid
    );
    for mut solver in [
        english().parse("John left").unwrap(),
        other.parse("a").unwrap(),
    ] {
        assert_eq!(
            solver.push_word("today").unwrap_err().kind(),
            ErrorKind::Invalid
        );
        assert_eq!(solver.finish().unwrap_err().kind(), ErrorKind::Invalid);
        assert_eq!(
            (solver.expectations().unwrap(), count(&solver)),
            (vec![], 1)
        );
    }
}

#[test]
fn each_budget_gives_a_refusal_that_names_it() {
    let limited = |change: fn(&mut Limits)| {
        let (mut grammar, mut limits) = (english(), Limits::default());
        change(&mut limits);
        grammar.set_limits(limits);
        grammar
    };
    let sentence = format!("I saw a man{}", " with a telescope".repeat(10));
    let error = limited(|limits| limits.chart_items = 500)
        .parse(&sentence)
        .unwrap_err();
    assert!(error.message().contains("`chart-items`"), "{error}");
    let error = limited(|limits| limits.counting_steps = 20)
        .parse(&sentence)
        .unwrap()
        .count()
        .unwrap_err();
    assert!(error.message().contains("`counting-steps`"), "{error}");

    let mut solver = prefix(&limited(|limits| limits.sentence_words = 2), "John left");
    assert_eq!(
        solver.push_word("today").unwrap_err().kind(),
        ErrorKind::Limit
    );
    assert_eq!(solver.finish().map(|_| count(&solver)).unwrap(), 1);
}

#[test]
fn a_trace_holds_across_words_and_garden_paths() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("words.jsonl");
    let layer = TraceLayer::new(std::fs::File::create(&path).unwrap());
    tracing::subscriber::with_default(tracing_subscriber::registry().with(layer.clone()), || {
        for (start, rest) in [
            ("I know the horse", "raced past the barn fell"),
            ("who does the horse", "think Mary saw today"),
        ] {
            let mut solver = english().begin(Commitment::StandardReferent).unwrap();
            push(&mut solver, start);
            solver.tell("not NP[2..4]").unwrap();
            let garden_paths = push(&mut solver, rest);
            assert!(solver.finish().unwrap().is_some() || !garden_paths.is_empty());
        }
    });
    layer.finish().unwrap();
    let report = Trace::load(&path, Limits::default()).unwrap().check();
    assert!(report.passed(), "{:?}", report.findings());
}

#[test]
fn no_token_is_cut_or_lost_unless_a_whole_sentence_is_loosely_punctuated() {
    let strict = grammar("tree s = (S (V <>))\nwords go don't = s");
    for typed in ["go !", "go!", "don’t"] {
        assert_eq!(count(&strict.parse(typed).unwrap()), 0, "{typed}");
    }
    for word in [",", "left.", "didn't"] {
        let solver = prefix(&english(), &format!("John {word}"));
        assert!(solver.diagnosis().unwrap().contains(&format!("`{word}`")));
    }
}

/// Raises a flag at the first event of a trace, which is in the middle of the work.
struct Interrupter(Arc<AtomicBool>);

impl<S: tracing::Subscriber> Layer<S> for Interrupter {
    fn on_event(&self, _: &tracing::Event<'_>, _: Context<'_, S>) {
        self.0.store(true, Ordering::Relaxed);
    }
}

#[test]
fn an_interrupted_word_or_end_changes_nothing() {
    let mut solver = english().begin(Commitment::StandardReferent).unwrap();
    push(&mut solver, "the horse raced past the barn");
    let flag = Arc::new(AtomicBool::new(false));
    solver.interrupt_on(flag.clone());
    let state = |solver: &covary::Solver| (solver.facts().len(), solver.sketch().unwrap());
    let before = state(&solver);
    for word in [Some("fell"), None] {
        let subscriber = tracing_subscriber::registry().with(Interrupter(flag.clone()));
        let outcome = tracing::subscriber::with_default(subscriber, || match word {
            Some(word) => solver.push_word(word),
            None => solver.finish(),
        });
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Interrupted);
        flag.store(false, Ordering::Relaxed);
        assert!(solver.is_unfinished());
        assert_eq!(state(&solver), before);
    }
    assert!(solver.push_word("fell").unwrap().is_some());
}

#[test]
fn a_garden_path_lists_the_facts_that_go_with_the_one_given_up() {
    let mut solver = prefix(&english(), "I know");
    let rule = "size = _\nif size = small then w1.tree = transitive\n\
                if size = large then w1.tree = transitive";
    solver.add(&Description::from_text(rule).unwrap()).unwrap();
    let facts = ["size = {Z: small | large}", "rank Z = 2"];
    for fact in facts {
        solver.tell(fact).unwrap();
    }
    let paths = push(&mut solver, "he slept");
    let end = solver.finish().unwrap();
    let given_up = paths.iter().chain(&end).flat_map(|path| path.given_up());
    assert_eq!(given_up.map(|fact| fact.text()).collect::<Vec<_>>(), facts);
}
