//! The filter with `french`: its speed, and its memory on ten times the text.
//!
//! `cargo bench --bench filter -- [STREAM] [PEER COMMAND...]`
//!
//! The peer, such as `cg-proc -w fra-cat.rlx.bin`, gets the stream on its standard input. Whole
//! runs are timed as processes by the wall clock, grammar loading included, and the fastest counts.

mod support;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use covary::{FilterOptions, Grammar};
use support::{cpu_seconds, microseconds, peak_mb};

/// The words of the test text, shuffled two at a time into a text of about 30,000.
fn generated() -> Vec<u8> {
    let words: Vec<&str> = include_str!("../tests/corpus/french.apertium")
        .split_inclusive('$')
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    (0..15_000)
        .flat_map(|_| {
            words[random.usize(..words.len() - 2)..][..2]
                .concat()
                .into_bytes()
        })
        .collect()
}

fn whole_run(command: &[String], stream: &Path, runs: usize) -> f64 {
    let run = |_| {
        let mut process = Command::new(&command[0]);
        process
            .args(&command[1..])
            .stdin(File::open(stream).expect("the stream should open"))
            .stdout(Stdio::null());
        let (status, time) = microseconds(|| process.status().expect("the command should start"));
        assert!(status.success(), "{} failed", command[0]);
        time / 1e6
    };
    (0..runs).map(run).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = support::arguments();
    let mut scratch = tempfile::NamedTempFile::new()?;
    if arguments.is_empty() {
        scratch.write_all(&generated())?;
    }
    let stream = arguments.first().map_or(scratch.path(), Path::new);

    let (grammar, load) = cpu_seconds(|| Grammar::load("french"));
    let grammar = grammar?;
    println!("load_s={load:.4}");
    for times in [1, 10] {
        let mut input: Box<dyn Read> = Box::new(io::empty());
        for _ in 0..times {
            input = Box::new(input.chain(File::open(stream)?));
        }
        let (summary, time) =
            cpu_seconds(|| grammar.filter(input, io::sink(), FilterOptions::default(), drop));
        let (words, removed) = summary.map(|summary| (summary.words, summary.removed))?;
        println!(
            "times={times} words={words} removed={removed} filter_s={time:.4} peak_mb={:.1}",
            peak_mb()
        );
    }

    let Some(binary) = option_env!("CARGO_BIN_EXE_covary") else {
        return Ok(());
    };
    let own = whole_run(&[binary, "filter", "french"].map(String::from), stream, 10);
    println!("whole_run_s={own:.4}");
    if let [_, peer @ ..] = &arguments[..]
        && !peer.is_empty()
    {
        let peer = whole_run(peer, stream, 3);
        println!("peer_whole_run_s={peer:.4} speedup={:.1}", peer / own);
    }
    Ok(())
}
