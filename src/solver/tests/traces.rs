//! Traces of random problems against the checker: the true ones pass, and forged ones fail.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Seek};

use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};
use tracing_subscriber::layer::SubscriberExt;

use super::check;
use super::model::{Constraint, Model, Name, Test, constraint, model, tell};
use crate::{Trace, TraceFilter, TraceLayer};

/// Facts, each with a number that says whether to retract one afterwards, and which.
type Script = (Model, Vec<(Constraint, u8)>);

fn script() -> impl Strategy<Value = Script> {
    (model(), vec((constraint(), any::<u8>()), 3..10))
}

/// Runs a script, and records it from the fact at `first` on, or from the start.
fn record((model, facts): &Script, first: Option<usize>) -> Vec<Value> {
    let mut file = tempfile::tempfile().unwrap();
    let layer = TraceLayer::new(file.try_clone().unwrap());
    let listen =
        || tracing::subscriber::set_default(tracing_subscriber::registry().with(layer.clone()));
    let mut _listening = first.is_none().then(listen);
    let (mut solver, mut live) = (model.solver(), Vec::new());
    for (at, (fact, choice)) in facts.iter().enumerate() {
        if first == Some(at) {
            _listening = Some(listen());
        }
        live.extend(tell(&mut solver, fact));
        if choice % 3 == 0 && !live.is_empty() {
            solver
                .retract(live.remove(usize::from(choice / 3) % live.len()))
                .unwrap();
        }
    }
    layer.finish().unwrap();
    let mut text = String::new();
    file.rewind()
        .and_then(|()| file.read_to_string(&mut text))
        .unwrap();
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn open(events: &[Value]) -> Trace {
    Trace::from_text(
        &events
            .iter()
            .map(|event| format!("{event}\n"))
            .collect::<String>(),
    )
    .unwrap()
}

fn faults(events: &[Value]) -> String {
    open(events)
        .check()
        .findings()
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn of_kind<'a>(events: &'a [Value], kind: &'a str) -> impl DoubleEndedIterator<Item = &'a Value> {
    events.iter().filter(move |event| event["event"] == kind)
}

/// The things that `came` and have not `gone`, by id.
fn standing<'a>(
    events: &'a [Value],
    id: &str,
    [came, gone]: [&'a str; 2],
) -> BTreeMap<u64, &'a Value> {
    let mut standing: BTreeMap<_, _> = of_kind(events, came)
        .map(|event| (event[id].as_u64().unwrap(), event))
        .collect();
    of_kind(events, gone).for_each(|event| _ = standing.remove(&event[id].as_u64().unwrap()));
    standing
}

/// The trace with one more step, well formed in every way, that holds `forged` and leaves so many
/// `removals`.
fn with_step(events: &[Value], mut forged: Value, removals: usize) -> Vec<Value> {
    forged["solver"] = json!(1);
    let settle = json!({"event": "settle", "solver": 1, "removals": removals});
    [
        events,
        &[
            json!({"event": "grow", "solver": 1}),
            forged,
            settle,
            json!({"event": "end"}),
        ],
    ]
    .concat()
}

#[test]
fn every_trace_passes_the_checker() {
    let seen = RefCell::new(BTreeSet::new());
    check(
        150,
        0.5,
        (script(), prop::option::weighted(0.3, 0..3_usize)),
        |(script, first)| {
            let events = record(&script, first);
            assert_eq!(faults(&events), "");
            let trace = open(&events);
            assert!(
                trace
                    .cascade(&TraceFilter::default().waiting())
                    .unwrap()
                    .contains("=>")
            );
            let kinds = events
                .iter()
                .flat_map(|event| [&event["event"], &event["constraint"]["type"]]);
            seen.borrow_mut()
                .extend(kinds.filter_map(Value::as_str).map(String::from));
            of_kind(&events, "restore").next().is_some()
        },
    );
    let wanted = [
        "recall",
        "residuate",
        "fail",
        "refuse",
        "clause",
        "table",
        "guard",
        "equal",
        "function",
    ];
    assert_eq!(
        wanted.iter().find(|kind| !seen.borrow().contains(**kind)),
        None
    );
}

#[test]
fn a_removal_that_loses_one_of_two_reasons_is_upheld_on_the_other() {
    let names = vec![
        Name {
            weights: vec![1, 1],
            guard: Vec::new()
        };
        4
    ];
    let model = Model {
        names,
        domains: vec![0b0111; 2],
        forest: Vec::new(),
        constraints: Vec::new(),
    };
    let is_first = |name| Test::Rank(name, 0b10);
    let either = Constraint::Select(vec![Test::Any(vec![is_first(0), is_first(1)])], is_first(2));
    let facts = [
        (Constraint::Select(vec![], is_first(0)), 1),
        (Constraint::Select(vec![], is_first(1)), 1),
        (either, 0),
    ];
    let mut events = record(&(model, facts.into()), None);
    assert_eq!(faults(&events), "");
    events.remove(
        events
            .iter()
            .position(|event| event["event"] == "uphold")
            .unwrap(),
    );
    assert!(faults(&events).contains("rests on this, and is not restored"));
}

#[test]
fn no_reason_can_remove_what_a_reading_has_or_fail_while_it_is_left() {
    check(40, 0.5, script(), |script| {
        let events = record(&script, None);
        let Some(best) = of_kind(&events, "settle").next_back().unwrap()["best"][0].as_u64() else {
            return false;
        };
        let ranks = of_kind(&events, "reading").nth(best as usize).unwrap()["ranks"]
            .as_array()
            .unwrap();
        let because: Vec<u64> = standing(&events, "removal", ["remove", "restore"])
            .into_keys()
            .collect();
        let watchers = standing(&events, "watcher", ["post", "withdraw"]);
        let watchers: Vec<_> = watchers
            .into_values()
            .filter(|post| post["constraint"]["type"] != "function")
            .collect();
        let mut reached_logic = false;
        for (post, choice) in watchers.iter().rev().take(6).zip(ranks.iter().cycle()) {
            let declared = of_kind(&events, "declare")
                .nth(choice[0].as_u64().unwrap() as usize)
                .unwrap();
            let at = declared["values"]
                .as_array()
                .unwrap()
                .iter()
                .position(|value| *value == choice[1])
                .unwrap();
            let mut forged = json!({
                "event": "fail", "variable": choice[0], "watcher": post["watcher"], "fact": post["fact"], "because": because,
                "removal": of_kind(&events, "remove").count(), "name": declared["name"], "kind": "selection",
                "values": [choice[1]], "labels": [declared["labels"][at]],
            });
            assert!(
                faults(&with_step(&events, forged.clone(), because.len()))
                    .contains("can still be met")
            );
            forged["event"] = json!("remove");
            let faults = faults(&with_step(&events, forged, because.len() + 1));
            reached_logic |= faults.contains("does not follow");
            assert!(
                faults.contains("does not follow") || faults.contains("removes every value"),
                "{faults}"
            );
        }
        reached_logic
    });
}

#[test]
fn a_removal_whose_reason_stands_cannot_be_restored() {
    check(40, 0.7, script(), |script| {
        let events = record(&script, None);
        let removals = standing(&events, "removal", ["remove", "restore"]);
        for removal in removals.keys().rev().take(3) {
            let forged = with_step(
                &events,
                json!({"event": "restore", "removal": removal}),
                removals.len() - 1,
            );
            assert!(faults(&forged).contains("though its reason still stands"));
        }
        assert_eq!(
            faults(&with_step(
                &events,
                json!({"event": "of a later version"}),
                removals.len()
            )),
            ""
        );
        !removals.is_empty()
    });
}

#[test]
fn no_line_that_changes_the_state_can_be_left_out() {
    const NEEDED: [&str; 8] = [
        "tell", "retract", "declare", "remove", "restore", "accept", "refuse", "settle",
    ];
    check(
        30,
        0.9,
        (script(), any::<prop::sample::Index>()),
        |(script, index)| {
            let events = record(&script, None);
            // Nothing rests on the declaration of a variable that no watcher narrows.
            let is_narrowed = |at: usize| {
                of_kind(&events, "remove")
                    .any(|removal| removal["variable"] == events[at]["variable"])
            };
            let matters = |at: usize| events[at]["event"] != "declare" || is_narrowed(at);
            for kind in NEEDED {
                // Without its very last `settle` a trace is only cut short.
                let places: Vec<_> = (0..events.len() - 2)
                    .filter(|&at| events[at]["event"] == kind && matters(at))
                    .collect();
                if let Some(&at) = places.get(index.index(places.len().max(1))) {
                    let forged = [&events[..at], &events[at + 1..]].concat();
                    assert!(!open(&forged).check().passed(), "{}", events[at]);
                }
            }
            of_kind(&events, "remove").next().is_some()
        },
    );
}
