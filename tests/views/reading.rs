use covary::{ErrorKind, Limits, Severity, Trace, TraceFilter};

use crate::{hostile_parse, record, solver, sound, story};

fn load(bytes: &[u8]) -> covary::Result<Trace> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Trace::load(&file, Limits::default())
}

fn cascade(trace: &Trace) -> String {
    trace.cascade(&TraceFilter::default()).unwrap()
}

fn first_fault(text: &str) -> String {
    let report = Trace::from_text(text).unwrap().check();
    assert!(!report.passed());
    report.findings()[0].details().message().into()
}

#[test]
fn a_trace_that_is_cut_anywhere_opens_with_a_warning() {
    let whole = record(|| _ = solver("été = {é | è}").tell("été = é").unwrap());
    let inside_characters = whole
        .char_indices()
        .filter(|(_, c)| !c.is_ascii())
        .map(|(at, _)| at + 1);
    for end in (1..whole.len() - 1)
        .step_by(13)
        .chain(inside_characters)
        .chain(whole.match_indices("\n{").map(|m| m.0 + 1))
    {
        let trace =
            load(&whole.as_bytes()[..end]).unwrap_or_else(|error| panic!("cut at {end}: {error}"));
        let report = trace.check();
        assert!(
            report.passed() && report.findings()[0].severity() == Severity::Warning,
            "cut at {end}"
        );
        assert!(trace.html().contains("cut short") && !cascade(&trace).contains('Ã'));
    }
}

#[test]
fn a_reason_that_cites_a_fact_never_told_fails() {
    let whole = story();
    let untold: String = whole
        .lines()
        .filter(|line| !line.contains(r#""text":"gender = fem""#))
        .flat_map(|l| [l, "\n"])
        .collect();
    assert_eq!(
        first_fault(&untold),
        "this cites fact 1, which was never told"
    );
    let miscited = whole.replacen(r#""fact":1,"because""#, r#""fact":9,"because""#, 1);
    assert_eq!(
        first_fault(&miscited),
        "this cites fact 9, which was never told"
    );
}

#[test]
fn a_removal_cannot_be_reworded_or_lose_its_premises() {
    let whole = story();
    assert!(
        first_fault(&whole.replacen(r#""labels":["masc"]"#, r#""labels":["fem"]"#, 1))
            .contains("and not `fem`")
    );
    assert!(
        first_fault(&whole.replacen(r#""because":[3]"#, r#""because":[]"#, 1))
            .contains("does not follow")
    );
}

#[test]
fn what_is_not_a_trace_is_an_error_at_its_line() {
    let error = Trace::from_text(&story().replacen("{\"event\":\"build\"", "oops", 1)).unwrap_err();
    assert_eq!(
        (error.kind(), error.place().unwrap().line()),
        (ErrorKind::Syntax, 2)
    );
    assert!(
        Trace::from_text(&story().replacen("\"version\":1", "\"version\":2", 1))
            .unwrap_err()
            .message()
            .contains("version 2")
    );
    for text in [
        "",
        "\n",
        "gender = fem",
        "{\"op\":\"count\"}",
        &"[".repeat(100_000),
    ] {
        assert_eq!(
            Trace::from_text(text).unwrap_err().kind(),
            ErrorKind::Syntax
        );
    }
}

#[test]
fn later_events_and_fields_are_skipped_and_traces_may_be_joined() {
    let whole = story();
    let richer = whole.replace(
        "{\"event\":\"accept\",",
        "{\"event\":\"sneeze\",\"solver\":1}\n{\"event\":\"accept\",\"mood\":[],",
    );
    assert_eq!(cascade(&sound(&richer)), cascade(&sound(&whole)));
    assert!(cascade(&sound(&whole.repeat(2))).contains("== solver 2"));
}

#[test]
fn a_trace_may_be_saved_in_any_common_way() {
    let whole = record(|| _ = solver("x = {é | e}").tell("x = é").unwrap());
    let wide: Vec<u8> = format!("\u{feff}{whole}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let latin: Vec<u8> = whole.chars().map(|c| c as u8).collect();
    let texts = [
        format!("\u{feff}{whole}"),
        whole.replace('\n', "\r\n\r\n"),
        whole.replace('é', "e\u{301}"),
        whole.trim().into(),
    ];
    for bytes in texts
        .map(String::into_bytes)
        .into_iter()
        .chain([wide, latin])
    {
        let trace = load(&bytes).unwrap();
        assert!(trace.findings().is_empty());
        assert_eq!(cascade(&trace), cascade(&sound(&whole)));
    }
}

/// Changes one number, or drops, repeats or moves one line.
fn mutate(lines: &mut Vec<String>, random: &mut fastrand::Rng) {
    let (at, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
    let digits: Vec<usize> = lines[at]
        .match_indices(|c: char| c.is_ascii_digit())
        .map(|(at, _)| at)
        .collect();
    match (random.u8(..10), random.choice(digits)) {
        (0, _) => drop(lines.remove(at)),
        (1, _) => lines.insert(at, lines[other].clone()),
        (2, _) => lines.swap(at, other),
        (3, _) => {
            lines[at] = lines[at]
                .replacen("\"values\":[", "\"values\":{\"not\":[", 1)
                .replacen("],\"labels", "]},\"labels", 1)
        }
        (_, Some(digit)) => lines[at].replace_range(
            digit..=digit,
            random
                .choice(["0", "1", "2", "3", "7", "4294967295"])
                .unwrap(),
        ),
        _ => {}
    }
}

#[test]
fn no_damage_makes_a_view_panic() {
    let parse = |grammar| {
        covary::Grammar::load(grammar)
            .unwrap()
            .parse("I saw a man with a telescope")
            .unwrap()
    };
    let seeds = [
        story(),
        record(|| _ = hostile_parse().tell("S[0..2]").unwrap()),
        record(|| _ = parse("english").tell("w4 -> w1").unwrap()),
        record(|| _ = parse("english-tag").tell("NP[2..7]").unwrap()),
    ];
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let (mut random, mut opened, mut failed) = (fastrand::Rng::with_seed(7), 0, 0);
    for seed in seeds.iter().cycle().take(rounds) {
        let mut lines: Vec<String> = seed.lines().map(String::from).collect();
        (0..random.usize(1..4)).for_each(|_| mutate(&mut lines, &mut random));
        let Ok(trace) = Trace::from_text(&lines.join("\n")) else {
            continue;
        };
        opened += 1;
        failed += usize::from(!trace.check().passed());
        _ = (
            trace.cascade(&TraceFilter::default().waiting()),
            trace.summary(3),
            trace.readings(),
            trace.html(),
        );
        _ = ["0", "3", "gender", "reading 1", "reading 2", "w4.head"]
            .map(|subject| trace.why(subject));
    }
    assert!(
        opened > rounds / 2 && failed > opened / 4 && failed < opened,
        "{opened} opened and {failed} failed"
    );
}

#[test]
fn a_rank_keeps_its_labels_when_the_fact_that_gave_them_goes() {
    let trace = crate::record(|| {
        let mut solver = crate::solver("b = _\nc = _");
        let first = solver.tell("b = {K: p | q}").unwrap();
        solver.tell("c = {K: x | y}").unwrap();
        solver.retract(first).unwrap();
        solver.tell("rank K = 1").unwrap();
    });
    crate::sound(&trace);
    let relabelled = |label| trace.replace(r#"["2 (q)"]"#, label);
    assert_ne!(relabelled(""), trace);
    // Stored traces have the later label.
    crate::sound(&relabelled(r#"["2 (y)"]"#));
    assert!(first_fault(&relabelled(r#"["1 (x)"]"#)).contains("and not"));
}
