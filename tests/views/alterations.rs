//! The checker fails a trace whose conflicts, counts or readings were altered.

use covary::{Grammar, Solver, Trace};
use serde_json::{Value, json};

use crate::{events, record, solver, sound, story};

/// The first fault, once `field` of the last event of a `kind` is `value`.
fn fault(trace: &str, kind: &str, field: &str, value: Value) -> String {
    sound(trace);
    let mut events: Vec<Value> = trace
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let event = events
        .iter_mut()
        .rfind(|event| event["event"] == kind)
        .unwrap();
    assert_ne!(event[field], value);
    event[field] = value;
    let altered: String = events.iter().map(|event| format!("{event}\n")).collect();
    let report = Trace::from_text(&altered).unwrap().check();
    assert!(!report.passed(), "{kind}.{field}");
    report.findings()[0].details().message().into()
}

fn telling(start: impl FnOnce() -> Solver, facts: &[&str]) -> String {
    record(|| {
        let mut solver = start();
        for fact in facts {
            _ = solver.tell(fact);
        }
    })
}

#[test]
fn a_conflict_can_neither_lose_nor_gain_a_fact() {
    let description = || solver("a = {p | q}\nb = {p | q}\nif a = p then c = p");
    let mut traces = vec![telling(description, &["b = p", "a = p", "c = q"])];
    for name in ["english", "english-tag"] {
        let parse = || {
            Grammar::load(name)
                .unwrap()
                .parse("I saw a man with a telescope")
                .unwrap()
        };
        traces.push(telling(parse, &["NP[0..1]", "w4 -> w1", "NP[2..7]"]));
    }
    for trace in traces {
        let fault = |conflict| fault(&trace, "refuse", "conflict", conflict);
        assert!(fault(json!([])).contains("leave a reading"));
        assert!(fault(json!([1])).contains("leave a reading"));
        assert!(fault(json!([1, 2])).contains("does not need fact 1"));
        assert!(fault(json!([2, 2])).contains("each once"));
        assert!(fault(json!([2, 3])).contains("earlier facts"));
    }
    assert!(fault(&story(), "refuse", "kind", json!("syntax")).contains("only a conflict"));
}

#[test]
fn a_conflict_may_blame_less_than_its_failure_rests_on() {
    let description = || solver("a = {p | q}\nif a = p then b = p\nif a = q then b = p");
    let trace = telling(description, &["a = p", "b = q"]);
    assert_eq!(events(&trace, "refuse")[0]["conflict"], json!([]));
    assert!(sound(&trace).check().to_string().contains("0 conflicts"));
    assert!(fault(&trace, "refuse", "conflict", json!([1])).contains("does not need"));
}

#[test]
fn a_small_problem_is_counted_again() {
    let trace = telling(
        || solver("a = {p | q | r | s | t}\nb = {p | q | r | s | t}\nif a = p then b = p"),
        &[],
    );
    for count in ["0", "20", "22", "999"] {
        assert!(fault(&trace, "settle", "count", json!(count)).contains("allow 21"));
    }
    assert!(fault(&trace, "settle", "count", json!("many")).contains("digits"));
}

#[test]
fn a_large_count_is_held_to_its_bounds() {
    let chain: String = (0..40)
        .map(|at| format!("x{at} = {{p | q}}\nif x{at} = p then x{} = q\n", at + 1))
        .collect();
    let fault = |facts: &[&str], count: &str| {
        fault(
            &telling(|| solver(&chain), facts),
            "settle",
            "count",
            json!(count),
        )
    };
    assert!(fault(&[], "2000000000000").contains("product of the domains"));
    assert!(fault(&[], "3").contains("listed"));
    assert!(fault(&["x0 = p"], "1000000000").contains("earlier count"));
    assert!(fault(&["x0 = p", "x1 = p"], "5000").contains("earlier count"));
}

#[test]
fn a_listed_reading_must_be_one() {
    let trace = story();
    assert!(fault(&trace, "settle", "best", json!([3])).contains("breaks a constraint"));
    assert!(fault(&trace, "settle", "unused", json!([[0, [1]]])).contains("unused"));
}

#[test]
fn a_choice_of_very_many_alternatives_is_checked() {
    let atoms: Vec<_> = (0..20_000).map(|at| format!("v{at}")).collect();
    let description = format!("a = {{{}}}", atoms.join(" | "));
    sound(&telling(|| solver(&description), &["a = !v3"]));
}
