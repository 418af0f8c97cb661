//! Parses "I saw a man" followed by k times "with a telescope", and counts its Catalan(k + 1)
//! readings.
//!
//! `cargo bench --bench fusion [-- K ...]`

use std::time::Duration;

use covary::{Grammar, Notation, Result};
use cpu_time::ThreadTime;

const RUNS: usize = 7;

fn main() -> Result<()> {
    let given: Vec<usize> = std::env::args()
        .filter_map(|argument| argument.parse().ok())
        .collect();
    let sizes = if given.is_empty() {
        vec![5, 10, 20, 40]
    } else {
        given
    };
    let paper = Grammar::from_text(
        include_str!("../examples/papers/shared-trees.uqt"),
        Notation::Uqt,
    )?;
    for (name, grammar) in [("paper", paper), ("english", Grammar::load("english")?)] {
        for &k in &sizes {
            let sentence = format!("I saw a man{}", " with a telescope".repeat(k));
            let mut times = (0..RUNS)
                .map(|_| time(&grammar, &sentence))
                .collect::<Result<Vec<_>>>()?;
            times.sort_by_key(|[parse, count]| *parse + *count);
            let [parse_ms, count_ms] = times[RUNS / 2].map(|time| time.as_secs_f64() * 1e3);
            let solver = grammar.parse(&sentence)?;
            let nodes = solver.shared_tree()?.map_or(0, |tree| tree.nodes().len());
            println!(
                "grammar={name} k={k} nodes={nodes} readings={} parse_ms={parse_ms:.2} count_ms={count_ms:.2} total_ms={:.2}",
                solver.count()?,
                parse_ms + count_ms
            );
        }
    }
    Ok(())
}

/// The CPU time to parse, and then to count.
fn time(grammar: &Grammar, sentence: &str) -> Result<[Duration; 2]> {
    let start = ThreadTime::now();
    let solver = grammar.parse(sentence)?;
    let parsed = start.elapsed();
    solver.count()?;
    Ok([parsed, start.elapsed() - parsed])
}
