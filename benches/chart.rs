//! The chart parser, from loading a grammar to exact counts, and a treebanker's steps on the most
//! ambiguous sentences.
//!
//! ```sh
//! cargo bench --bench chart                                   # a generated grammar, at one and ten times the size
//! cargo bench --bench chart -- GRAMMAR SENTENCES [--times 10] [--peer 'perl marpa.pl']...
//! ```
//!
//! A line of SENTENCES is `COUNT : words`, as in NLTK's large grammars, and a wrong count fails the
//! run. A peer is given the same two files, and prints `load_s=` and `parse_s=`. `--times` runs
//! again on that many copies of the grammar under one start symbol. Times are CPU time, and the
//! median of several runs.

mod support;

use std::error::Error;
use std::fmt::Write;
use std::process::Command;

use covary::{Grammar, Notation, Solver};
use support::{cpu_seconds, median};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNS: usize = 5;

/// A sentence, and its count if that is known.
type Case = (String, Option<String>);

fn main() -> Result<()> {
    let (mut files, mut peers, mut times) = (Vec::new(), Vec::new(), None);
    let mut arguments = support::arguments().into_iter();
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--peer" => peers.push(arguments.next().ok_or("--peer needs a command")?),
            "--times" => times = Some(arguments.next().ok_or("--times needs a number")?.parse()?),
            _ => files.push(argument),
        }
    }
    let (text, cases) = match &files[..] {
        [] => {
            times = times.or(Some(10));
            generated()
        }
        [grammar, sentences] => (read(grammar)?, cases(&read(sentences)?)),
        _ => return Err("give a grammar and its sentences, or nothing".into()),
    };
    let load = || {
        files
            .first()
            .map_or_else(|| Grammar::from_text(&text, Notation::Cfg), Grammar::load)
    };
    let (parse_s, whole_s) = whole_run("covary", load, &cases)?;
    for peer in &peers {
        compare(peer, &files, parse_s, whole_s)?;
    }
    treebank(&load()?, &cases)?;
    if let Some(times) = times {
        let larger = copies(&text, times);
        let scaled = |count: &String| {
            count
                .parse::<u128>()
                .ok()
                .map(|count| (count * times as u128).to_string())
        };
        let cases: Vec<Case> = cases
            .iter()
            .map(|(words, count)| (words.clone(), count.as_ref().and_then(scaled)))
            .collect();
        let (_, larger_s) = whole_run(
            "larger",
            || Grammar::from_text(&larger, Notation::Cfg),
            &cases,
        )?;
        println!("times={times} growth={:.1}", larger_s / whole_s);
    }
    Ok(())
}

fn read(path: &str) -> Result<String> {
    Ok(covary::decode(std::fs::read(path)?)?)
}

fn cases(text: &str) -> Vec<Case> {
    let lines = text
        .lines()
        .filter(|line| !line.starts_with('#') && !line.trim().is_empty());
    let case = |line: &str| match line
        .split_once(':')
        .filter(|(count, _)| count.trim().parse::<u128>().is_ok())
    {
        Some((count, words)) => (words.to_owned(), Some(count.trim().to_owned())),
        None => (line.to_owned(), None),
    };
    lines.map(case).collect()
}

/// Returns the time for parsing, which includes filling the store, and the time for the whole run.
fn whole_run(
    name: &str,
    load: impl Fn() -> covary::Result<Grammar>,
    cases: &[Case],
) -> Result<(f64, f64)> {
    let mut runs = Vec::new();
    for _ in 0..RUNS {
        let (grammar, load_s) = cpu_seconds(&load);
        let (grammar, mut parse_s, mut count_s) = (grammar?, 0.0, 0.0);
        for (sentence, expected) in cases {
            let (solver, parsing) = cpu_seconds(|| grammar.parse(sentence));
            let (count, counting) = cpu_seconds(|| solver?.count().map(|count| count.to_string()));
            let count = count?;
            if let Some(expected) = expected.as_ref().filter(|&expected| *expected != count) {
                return Err(
                    format!("{count} readings instead of {expected} for: {sentence}").into(),
                );
            }
            (parse_s, count_s) = (parse_s + parsing, count_s + counting);
        }
        runs.push([load_s, parse_s, count_s, load_s + parse_s + count_s]);
    }
    let [load_s, parse_s, count_s, whole_s] =
        [0, 1, 2, 3].map(|at| median(runs.iter().map(|run| run[at]).collect()));
    let sentences = cases.len();
    println!(
        "run={name} sentences={sentences} load_s={load_s:.4} parse_s={parse_s:.4} count_s={count_s:.4} whole_s={whole_s:.4}"
    );
    Ok((parse_s, whole_s))
}

fn compare(peer: &str, files: &[String], parse_s: f64, whole_s: f64) -> Result<()> {
    let mut words = peer.split_whitespace();
    let output = Command::new(words.next().ok_or("the peer's command is empty")?)
        .args(words)
        .args(files)
        .output()?;
    let printed = String::from_utf8(output.stdout)?;
    let figure = |key: &str| {
        let value = printed
            .split_whitespace()
            .find_map(|field| field.strip_prefix(key)?.parse::<f64>().ok());
        value.ok_or_else(|| {
            format!(
                "`{peer}` printed no {key}: {}",
                String::from_utf8_lossy(&output.stderr)
            )
        })
    };
    let (load, parse) = (figure("load_s=")?, figure("parse_s=")?);
    let (parse_speedup, whole_speedup) = (parse / parse_s, (load + parse) / whole_s);
    println!(
        "peer={peer:?} load_s={load} parse_s={parse} parse_speedup={parse_speedup:.2} whole_speedup={whole_speedup:.1}"
    );
    Ok(())
}

/// Answers the best question about each of the most ambiguous sentences, yes and no in turn, until
/// one reading is left. A step is a tell, the new count and three questions.
fn treebank(grammar: &Grammar, cases: &[Case]) -> Result<()> {
    let mut solvers = Vec::new();
    for (sentence, _) in cases {
        let solver = grammar.parse(sentence)?;
        solvers.push((solver.count()?, sentence));
    }
    solvers.sort_by(|a, b| b.0.cmp(&a.0));
    let mut steps = Vec::new();
    for (_, sentence) in solvers.iter().take(5) {
        let runs = (0..RUNS)
            .map(|_| answer_all(grammar.parse(sentence)?))
            .collect::<Result<Vec<_>>>()?;
        steps.extend(
            (0..runs[0].len()).map(|step| median(runs.iter().map(|run| run[step]).collect())),
        );
    }
    if let Some(slowest) = steps.iter().copied().reduce(f64::max) {
        let (most, count) = (&solvers[0].0, steps.len());
        println!(
            "most_readings={most} steps={count} step_ms={:.3} slowest_step_ms={:.3}",
            median(steps) * 1e3,
            slowest * 1e3
        );
    }
    Ok(())
}

fn answer_all(mut solver: Solver) -> Result<Vec<f64>> {
    let (mut times, mut questions) = (Vec::new(), solver.questions(3)?);
    while let Some(question) = questions.first() {
        let fact = format!(
            "{}{}",
            if times.len() % 2 == 0 { "not " } else { "" },
            question.fact()
        );
        let (next, time) = cpu_seconds(|| {
            solver.tell(&fact)?;
            solver.count()?;
            solver.questions(3)
        });
        questions = next?;
        times.push(time);
    }
    Ok(times)
}

/// Copies of a grammar that share their words, so that every sentence has that many times the work
/// and the readings. Words must hold no spaces.
fn copies(text: &str, times: usize) -> String {
    let lines = || text.lines().filter(|line| !line.starts_with(['#', '%']));
    let named = text
        .lines()
        .filter_map(|line| line.strip_prefix("%start"))
        .next_back();
    let start = named
        .or_else(|| lines().find_map(|line| line.split_whitespace().next()))
        .unwrap_or_default()
        .trim();
    let mut larger = String::new();
    for copy in 0..times {
        _ = writeln!(larger, "ALL -> {start}^{copy}");
        for line in lines() {
            for token in line.split_whitespace() {
                let is_label = !token.starts_with(['"', '\'', '|', '-']);
                _ = if is_label {
                    write!(larger, "{token}^{copy} ")
                } else {
                    write!(larger, "{token} ")
                };
            }
            larger.push('\n');
        }
    }
    larger
}

/// A grammar of attachment, compounds and coordination, and sentences of up to 40 words.
fn generated() -> (String, Vec<Case>) {
    let mut text = String::from(
        "S -> NP VP | S C S\nNP -> D Nom | NP PP | NP C NP\nNom -> N | Nom Nom\nVP -> V NP | VP PP | VP C VP\nPP -> P NP\n",
    );
    for (category, words) in [("N", 3_000), ("V", 1_000), ("P", 50), ("D", 10), ("C", 3)] {
        (0..words).for_each(|word| {
            _ = writeln!(text, "{category} -> '{}{word}'", category.to_lowercase())
        });
    }
    let sentence = |number: usize| {
        let tail = (0..number % 10).map(|at| {
            format!(
                " {} d{at} n{number} n{at}",
                ["p1", "p2", "c0"][(number + at) % 3]
            )
        });
        (
            format!("d0 n{number} v{number} d1 n7{}", tail.collect::<String>()),
            None,
        )
    };
    (text, (0..100).map(sentence).collect())
}
