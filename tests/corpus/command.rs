//! What only the binary decides: messages and exit statuses.

use std::io::{Seek, Write};
use std::process::{Command, Stdio};

use crate::FRENCH_APERTIUM;

fn command(arguments: &[&str], input: &str) -> Command {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes())
        .and_then(|()| file.rewind())
        .unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_covary"));
    command.arg("filter").args(arguments).stdin(file);
    command
}

fn run(arguments: &[&str], input: &str) -> (Option<i32>, String, String) {
    let output = command(arguments, input).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

const INPUT: &str = "^une/un<det><ind><f><sg>$ ^tour/tour<n><m><sg>/tour<n><f><sg>$\n";
const OUTPUT: &str = "^une/un<det><ind><f><sg>$ ^tour/tour<n><f><sg>$\n";

#[test]
fn it_takes_cg_procs_flags() {
    assert_eq!(
        run(&["-w", "-z", "-1", "french"], INPUT),
        (Some(0), OUTPUT.into(), String::new())
    );
}

#[test]
fn null_flush_may_follow_the_programs_name() {
    let status = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_covary"));
        command.args(arguments).output().unwrap().status.code()
    };
    assert_eq!(status(&["-z", "filter", "-w", "french"]), Some(0));
    assert_eq!(status(&["-z", "-z", "filter", "-z", "french"]), Some(0));
    assert_eq!(status(&["-z", "parse", "french", "la tour"]), Some(2));
}

#[test]
fn the_summary_names_the_rules_that_never_matched() {
    let (_, _, message) = run(&["french", "--summary"], INPUT);
    let start = "words: 2, analyses: 3, removed: 1\nnever matched: line ";
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn a_truncated_stream_is_written_up_to_the_error() {
    let (status, output, message) = run(&["french"], &format!("{INPUT}^de/de<p"));
    assert_eq!((status, &*output), (Some(2), OUTPUT));
    assert!(message.contains("standard input:2:1"), "{message}");
}

#[test]
fn a_limit_is_reported_and_gives_status_2() {
    let (status, output, message) = run(&["french", "--max-sentence-words", "1"], INPUT);
    assert_eq!((status, &*output), (Some(2), INPUT));
    assert!(message.contains("`sentence-words` is 1"), "{message}");
}

#[test]
fn plain_text_passes_with_a_warning() {
    let (status, output, message) = run(&["french"], "une tour\n");
    assert_eq!((status, &*output), (Some(0), "une tour\n"));
    assert!(message.contains("no analysed words"), "{message}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut command = command(&["french"], &FRENCH_APERTIUM.repeat(100));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}
