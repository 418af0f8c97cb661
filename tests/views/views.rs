use covary::{ErrorKind, Grammar, Trace, TraceFilter};
use insta::assert_snapshot;

use crate::{HOSTILE, MOBILE, hostile_parse, record, solver, sound, story};

fn filtered(filter: TraceFilter) -> String {
    sound(&story()).cascade(&filter).unwrap()
}

fn told(description: &str, facts: &[&str]) -> Trace {
    sound(&record(|| {
        let mut solver = solver(description);
        facts.iter().for_each(|fact| _ = solver.tell(fact).unwrap());
    }))
}

#[test]
fn each_fact_has_its_cascade_beneath_it() {
    assert_snapshot!(filtered(TraceFilter::default()));
}

#[test]
fn filters_keep_a_variable_a_watcher_or_a_fact() {
    let all = TraceFilter::default;
    let filters = [
        all().variable("head"),
        all().watcher("selection"),
        all().watcher("line 4").fact(1),
        all().variable("J").waiting(),
    ];
    assert_snapshot!(filters.map(filtered).join("\n"));
}

#[test]
fn a_filter_or_question_that_names_nothing_is_an_error() {
    let mut trace = sound(&story());
    assert_eq!(
        trace
            .cascade(&TraceFilter::default().variable("gendre"))
            .unwrap_err()
            .hint(),
        Some("did you mean `gender`?")
    );
    assert_eq!(
        trace
            .cascade(&TraceFilter::default().fact(3))
            .unwrap_err()
            .kind(),
        ErrorKind::Unknown
    );
    for subject in ["999", "gendre = fem", "gender = neuter", "reading 9", ""] {
        assert_eq!(
            trace.why(subject).unwrap_err().kind(),
            ErrorKind::Unknown,
            "{subject}"
        );
    }
    assert_eq!(trace.keep_solver(2).unwrap_err().kind(), ErrorKind::Unknown);
}

#[test]
fn why_says_what_took_a_thing_and_what_keeps_one() {
    let (narrowed, open) = (told(MOBILE, &["gender = fem"]), told(MOBILE, &[]));
    let answers = [
        narrowed.why("head = noun"),
        narrowed.why("reading 1"),
        open.why("J = 2"),
        sound(&story()).why("#5"),
    ];
    assert_snapshot!(answers.map(Result::unwrap).join("\n"));
}

#[test]
fn what_only_counting_rules_out_is_not_called_possible() {
    let trace = told(
        "x = {a | b}\ny = {c | d}",
        &["if x = a then y = c", "if x = a then y = d"],
    );
    assert_snapshot!(
        [
            trace.why("x = a").unwrap(),
            trace.why("reading 1").unwrap(),
            trace.readings()
        ]
        .join("\n")
    );
}

#[test]
fn the_summary_has_the_rules_that_fired_and_those_that_never_did() {
    assert_snapshot!(told(MOBILE, &["gender = fem", "head = adj"]).summary(4));
}

#[test]
fn a_sentence_with_no_reading_says_why() {
    let grammar = Grammar::load("examples/grammars/attachment.cfg").unwrap();
    let trace = sound(&record(|| _ = grammar.parse("I saw a mam").unwrap()));
    assert!(
        trace
            .cascade(&TraceFilter::default())
            .unwrap()
            .contains("lacks the word `mam`")
    );
}

#[test]
fn a_users_text_stays_text() {
    let trace = sound(&record(|| {
        _ = hostile_parse()
            .tell_from("S[0..2]", &format!("{HOSTILE}\nfact 9: forged"))
            .unwrap()
    }));
    for text in [
        trace.cascade(&TraceFilter::default()).unwrap(),
        trace.why("reading 1").unwrap(),
        trace.summary(9),
    ] {
        assert!(
            text.contains("</script><b>&\"\\u{1b}[2J")
                && !text.contains('\u{1b}')
                && !text.contains("\nfact 9"),
            "{text}"
        );
    }
    let page = trace.html();
    assert!(!page.contains("<b>") && !page.contains('\u{1b}'));
    assert_eq!(page.matches("</script>").count(), 2);
}

#[test]
fn readings_that_look_alike_are_listed_in_full() {
    let mut full = Vec::new();
    let trace = record(|| {
        let solver = solver("x = {I: a | a}\ny = {J: b | c}");
        full.extend(solver.readings().unwrap().map(|reading| reading.full()));
    });
    let listed = sound(&trace).readings();
    assert!(
        full.iter().all(|reading| listed.contains(reading)),
        "{listed}"
    );
}

#[test]
fn a_variable_with_no_name_is_put_as_what_it_stands_for() {
    let cascade = |trace: String| sound(&trace).cascade(&TraceFilter::default()).unwrap();
    let nested = cascade(record(|| {
        let mut solver = solver("a = {K: p | {M: q | r}}\nb = _");
        let fact = solver.tell("b = {K: p | {M: x | y}}").unwrap();
        solver.retract(fact).unwrap();
    }));
    assert!(nested.contains("fact 1 must hold"), "{nested}");
    let parsed = cascade(record(|| {
        let grammar = Grammar::load("english-tag").unwrap();
        let mut solver = grammar.parse("I saw a man with a telescope").unwrap();
        solver.tell("NP[2..7]").unwrap();
    }));
    for text in [nested, parsed] {
        assert!(!text.contains("condition "), "{text}");
    }
}
