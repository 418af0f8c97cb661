//! What tracing costs: off, filtered out, for the facts alone and in full. Then how long a trace
//! takes to open.
//!
//! `cargo bench --bench trace -- [WORDS]`
//!
//! The work is to tell and retract one small fact for each word of a chain, which is where a hook
//! weighs most. Add `--features tracing/max_level_off` for the baseline, in which the hooks are
//! compiled out.

mod support;

use std::hint::black_box;

use covary::{Description, Limits, Trace, TraceFilter, TraceLayer};
use support::cpu_seconds;
use tracing::level_filters::{LevelFilter, STATIC_MAX_LEVEL};
use tracing_subscriber::layer::SubscriberExt;

/// The least of this many runs is reported.
const RUNS: usize = 15;

/// Words that agree in pairs.
fn network(words: usize) -> Description {
    let word = |at| {
        let agreement = if at % 2 == 1 {
            format!("if w{}.num = sg then w{at}.num = sg\n", at - 1)
        } else {
            String::new()
        };
        format!(
            "w{at} = [num: {{W{at}: sg | pl | pl}}, case: {{W{at}: nom | nom | acc}}]\n{agreement}"
        )
    };
    Description::from_text(&(0..words).map(word).collect::<String>())
        .expect("the network should be well formed")
}

/// CPU nanoseconds for each tell or retraction.
fn work(description: &Description, facts: &[String]) -> f64 {
    let mut solver = description
        .solver()
        .expect("the network should have a reading");
    let ((), seconds) = cpu_seconds(|| {
        let ids: Vec<_> = facts
            .iter()
            .map(|fact| solver.tell(fact).expect("the fact should be accepted"))
            .collect();
        ids.into_iter()
            .for_each(|id| solver.retract(id).expect("the fact should be live"));
    });
    seconds * 1e9 / (2 * facts.len()) as f64
}

fn main() {
    let words = support::arguments().first().map_or(4_000, |words| {
        words.parse().expect("WORDS should be a number")
    });
    let (description, facts): (_, Vec<_>) = (
        network(words),
        (0..words).map(|at| format!("w{at}.num = sg")).collect(),
    );
    let least = |runs| {
        (0..runs)
            .map(|_| work(&description, &facts))
            .fold(f64::INFINITY, f64::min)
    };
    let has_hooks = STATIC_MAX_LEVEL == LevelFilter::TRACE;
    println!(
        "words={words} hooks={} off_ns={:.0}",
        if has_hooks { "in" } else { "compiled_out" },
        least(RUNS)
    );
    if !has_hooks {
        return;
    }
    let under = |level: LevelFilter, layer: TraceLayer, runs| {
        tracing::subscriber::with_default(
            tracing_subscriber::registry().with(level).with(layer),
            || least(runs),
        )
    };
    println!(
        "filtered_out_ns={:.0}",
        under(LevelFilter::INFO, TraceLayer::new(std::io::sink()), RUNS)
    );
    println!(
        "facts_only_ns={:.0}",
        under(LevelFilter::DEBUG, TraceLayer::new(std::io::sink()), RUNS)
    );
    let file = tempfile::NamedTempFile::new().expect("there should be a folder for scratch files");
    let layer = TraceLayer::new(file.reopen().expect("the file should open"));
    println!("full_ns={:.0}", under(LevelFilter::TRACE, layer, 1));

    let text = std::fs::read_to_string(&file).expect("the trace should be there");
    let (trace, load_s) =
        cpu_seconds(|| Trace::load(&file, Limits::default()).expect("the trace should open"));
    let (report, check_s) = cpu_seconds(|| trace.check());
    assert!(
        report.passed() && report.findings().is_empty(),
        "{:?}",
        report.findings()
    );
    let (_, text_s) = cpu_seconds(|| black_box(trace.cascade(&TraceFilter::default())));
    let (page, html_s) = cpu_seconds(|| trace.html());
    println!(
        "events={} trace_mb={:.1} page_mb={:.1}",
        text.lines().count(),
        text.len() as f64 / 1e6,
        page.len() as f64 / 1e6
    );
    println!("load_s={load_s:.3} check_s={check_s:.3} text_s={text_s:.3} html_s={html_s:.3}");
}
