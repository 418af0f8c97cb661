use std::io::{self, Write};

use covary::{ErrorKind, FeaturePath, Grammar, Limits, Notation, TraceLayer};
use serde_json::json;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::layer::SubscriberExt;

use crate::{MOBILE, Tape, events, record, solver, sound, story};

#[test]
fn version_one_stays_as_it_is() {
    let trace = record(|| {
        let mut solver = solver("x = {N: a | b}");
        let first = solver.tell_from(" x != a", "a test").unwrap();
        solver.tell("x = a").unwrap_err();
        solver.retract(first).unwrap();
    });
    insta::assert_snapshot!(trace);
}

#[test]
fn a_deep_tree_is_spelt_out_down_to_its_nodes() {
    let rules = "S -> A[F=?f] | S S\nS[F=?f] -> S[F=?f] B[F=?f]\nA[F=x] -> B[F=x]\nA[F=y] -> B[F=y]\nB[F=x] -> 'a'\nB[F=y] -> 'a'";
    let grammar = Grammar::from_text(rules, Notation::Fcfg).unwrap();
    let trace = record(|| {
        let mut solver = grammar.parse("a a a").unwrap();
        solver
            .tell("not (S (S (S (A (B a))) (B a)) (B a))")
            .unwrap();
    });
    assert!(trace.contains("exactly when") && !trace.contains("other choice"));
}

#[test]
fn the_same_work_gives_the_same_trace() {
    assert_eq!(story(), story());
}

#[test]
fn a_late_subscriber_hears_all_that_it_needs() {
    let mut solver = solver(MOBILE);
    let feminine = solver.tell("gender = fem").unwrap();
    let first = record(|| solver.retract(feminine).unwrap());
    assert_eq!(events(&first, "recall")[0]["text"], "gender = fem");
    assert!(!events(&first, "restore").is_empty());
    // Another subscriber takes over at once, and then one after a gap.
    let second = record(|| _ = solver.tell("gender = masc").unwrap());
    solver.tell("head = noun").unwrap();
    let third = record(|| _ = solver.tell("head = adj").unwrap_err());
    assert_eq!(events(&third, "recall").len(), 2);
    [first, second, third]
        .iter()
        .for_each(|text| _ = sound(text));
}

#[test]
fn two_subscribers_may_take_turns() {
    let (mut solver, tapes) = (solver(MOBILE), [Tape::default(), Tape::default()]);
    let listen = |tape: &Tape| {
        tracing::Dispatch::new(tracing_subscriber::registry().with(TraceLayer::new(tape.clone())))
    };
    let subscribers = tapes.each_ref().map(listen);
    for subscriber in subscribers.iter().cycle().take(4) {
        tracing::dispatcher::with_default(subscriber, || solver.tell("gender = fem").unwrap());
    }
    drop(subscribers);
    tapes.iter().for_each(|tape| _ = sound(&tape.text()));
}

#[test]
fn a_clone_that_changes_is_a_solver_of_its_own_and_a_query_is_silent() {
    let trace = record(|| {
        let mut solver = solver(MOBILE);
        let (mut what_if, idle) = (solver.clone(), solver.clone());
        what_if.tell("head = noun").unwrap();
        solver.tell("gender = fem").unwrap();
        idle.why("head = noun").unwrap();
        solver.why("head = noun").unwrap();
    });
    sound(&trace);
    let begins: Vec<_> = events(&trace, "begin")
        .iter()
        .map(|event| json!([event["solver"], event["copy_of"]]))
        .collect();
    assert_eq!(begins, [json!([1, null]), json!([2, 1])]);
    assert_eq!(
        events(&trace, "tell")
            .iter()
            .map(|event| event["solver"].clone())
            .collect::<Vec<_>>(),
        [2, 1]
    );
}

#[test]
fn threads_may_share_a_trace() {
    let trace = record(|| {
        let dispatch = tracing::dispatcher::get_default(Clone::clone);
        let churn = || {
            let mut solver = solver(MOBILE);
            (0..30)
                .try_for_each(|_| {
                    solver
                        .tell("gender = fem")
                        .and_then(|id| solver.retract(id))
                })
                .unwrap();
        };
        std::thread::scope(|scope| {
            (0..4).for_each(|_| {
                _ = scope.spawn(|| tracing::dispatcher::with_default(&dispatch, churn))
            })
        });
    });
    assert!(sound(&trace).check().to_string().contains("120 facts"));
}

#[test]
fn at_the_debug_level_there_are_only_the_facts() {
    let tape = Tape::default();
    let subscriber = tracing_subscriber::registry()
        .with(LevelFilter::DEBUG)
        .with(TraceLayer::new(tape.clone()));
    tracing::subscriber::with_default(subscriber, || {
        tracing::info!("not covary's");
        solver(MOBILE).tell("gender = fem").unwrap();
    });
    insta::assert_snapshot!(tape.text(), @r#"
    {"event":"tell","solver":1,"fact":1,"text":"gender = fem"}
    {"event":"accept","solver":1,"fact":1,"exact":true}
    {"event":"end"}
    "#);
}

#[test]
fn a_failed_write_is_reported_and_leaves_the_solver_alone() {
    struct FullDisk;
    impl Write for FullDisk {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let layer = TraceLayer::new(FullDisk);
    let _listening =
        tracing::subscriber::set_default(tracing_subscriber::registry().with(layer.clone()));
    assert_eq!(solver(MOBILE).count().unwrap(), 3);
    assert_eq!(layer.flush().unwrap_err().kind(), ErrorKind::Io);
    assert_eq!(layer.finish().unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn a_count_that_is_too_large_is_tried_less_and_less_often() {
    let trace = record(|| {
        let mut solver = solver(
            &(0..1_200)
                .map(|at| format!("x{at} = {{a | b}}\n"))
                .collect::<String>(),
        );
        (0..40).for_each(|at| _ = solver.tell(&format!("x{at} = a")).unwrap());
    });
    let settles = events(&trace, "settle");
    let tried = settles
        .iter()
        .filter(|settle| settle["uncounted"] == "large")
        .count();
    assert!(
        (3..8).contains(&tried) && settles.last().unwrap()["count"].is_null(),
        "{tried}"
    );
    assert!(sound(&trace).html().contains("over 10^308 readings"));
}

#[test]
fn a_count_past_the_budget_is_left_out_and_never_guessed() {
    let mut solver = solver(
        &(0..6)
            .map(|at| format!("x{at} = {{a | b | c | d | e | f}}\n"))
            .collect::<String>(),
    );
    for (late, atom) in (0..6).flat_map(|late| "abcdef".chars().map(move |atom| (late, atom))) {
        (0..late).for_each(|early| {
            _ = solver
                .tell(&format!("if x{early} = {atom} then x{late} != {atom}"))
                .unwrap()
        });
    }
    let mut limits = Limits::default();
    limits.counting_steps = 10;
    solver.set_limits(limits);
    let trace = record(|| _ = solver.tell("x0 != a").unwrap());
    assert_eq!(events(&trace, "settle")[0]["uncounted"], "costly");
    solver.set_limits(Limits::default());
    assert_eq!(solver.count().unwrap(), 600);
}

#[test]
fn what_a_function_returned_is_taken_as_recorded_and_counted() {
    let trace = record(|| {
        let mut solver = solver("number = {sg | pl}\nending = {zero | s}");
        let [number, ending] = ["number", "ending"].map(FeaturePath::new);
        solver
            .tell_function("plural", [&number], &ending, |[n]| {
                Ok([if n == "pl" { "s" } else { "zero" }])
            })
            .unwrap();
        solver.tell("number = pl").unwrap();
    });
    assert_eq!(sound(&trace).check().function_steps(), 1);
}

#[test]
fn every_front_end_leaves_a_sound_trace() {
    for grammar in ["english", "english-tag", "examples/grammars/attachment.cfg"] {
        let trace = record(|| {
            let mut solver = Grammar::load(grammar)
                .unwrap()
                .parse("I saw a man with a telescope in the park")
                .unwrap();
            let first = solver.tell("NP[2..7]").unwrap();
            solver.tell("not NP[2..7]").unwrap_err();
            solver.tell("no fact at all").unwrap_err();
            while let Some(question) = solver.questions(1).unwrap().pop() {
                solver.tell(&format!("not {}", question.fact())).unwrap();
            }
            solver.retract(first).unwrap();
        });
        sound(&trace);
        assert_eq!(
            events(&trace, "begin").len(),
            1,
            "{grammar} shows its scratch work"
        );
        assert!(
            !events(&trace, "draw").is_empty() && !events(&trace, "restore").is_empty(),
            "{grammar}"
        );
    }
}
