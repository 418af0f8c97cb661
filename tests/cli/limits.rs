//! Limits, closed pipes and full disks.

use std::io::Read;
use std::process::Stdio;

use crate::{Folder, words};

/// Pigeons that may not share a hole, and one hole too few: no reading, and no quick way to see it.
pub fn pigeons(count: usize) -> String {
    let holes: Vec<String> = (1..count).map(|hole| format!("h{hole}")).collect();
    let mut text: String = (0..count)
        .map(|pigeon| format!("p{pigeon} = {{P{pigeon}: {}}}\n", holes.join(" | ")))
        .collect();
    for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
        text.extend(
            holes
                .iter()
                .map(|hole| format!("if p{a} = {hole} then p{b} != {hole}\n")),
        );
    }
    text
}

#[test]
fn a_batch_goes_on_past_a_limit_and_names_it() {
    let folder = Folder::new();
    for (flag, limit) in [
        ("sentence-words", "20"),
        ("chart-items", "300"),
        ("file-bytes", "40"),
    ] {
        let run = folder.run(
            &[
                "parse",
                "binary.cfg",
                "--count",
                &format!("--max-{flag}"),
                limit,
            ],
            format!("a a a\n{}\na a\n", words(40)),
        );
        assert_eq!((run.status, run.out.as_str()), (2, "2\n?\n1\n"), "{flag}");
        assert!(
            run.err.contains(flag) && run.err.contains("standard input:2"),
            "{}",
            run.err
        );
    }
}

#[test]
fn past_the_counting_budget_the_entangled_names_are_given() {
    let run = Folder::new().with("hard.cd", pigeons(8)).run(
        &["solve", "hard.cd", "--count", "--max-counting-steps", "100"],
        "",
    );
    assert_eq!((run.status, run.out.as_str()), (2, "?\n"));
    assert!(
        run.err.contains("P0, P1") && run.err.contains("counting-steps"),
        "{}",
        run.err
    );
}

#[test]
fn deep_nesting_is_refused_and_overflows_nothing() {
    let folder = Folder::new()
        .with("deep.cd", format!("x = {}", "[f: ".repeat(100_000)))
        .with("deep.txt", "(S ".repeat(100_000));
    for arguments in [
        &["solve", "deep.cd"][..],
        &["parse", "binary.cfg", "a", "--facts", "deep.txt"],
    ] {
        let run = folder.run(arguments, "");
        assert!(
            run.status == 2 && run.err.contains("nesting") && run.err.len() < 2_000,
            "{}",
            run.err
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    let mut command = folder.command(&[
        "parse",
        "binary.cfg",
        &words(30),
        "--readings",
        "1000000000",
    ]);
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    let full = || {
        std::fs::File::options()
            .write(true)
            .open("/dev/full")
            .unwrap()
    };
    let outputs = [
        folder
            .command(&["solve", "mobile.cd"])
            .stdout(full())
            .output(),
        folder
            .command(&["solve", "mobile.cd", "--trace", "/dev/full"])
            .output(),
        folder
            .command(&["solve", "mobile.cd", "--svg", "/dev/full"])
            .output(),
    ];
    for output in outputs.map(Result::unwrap) {
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("No space left"));
    }
}

#[test]
fn links_and_their_clashes_each_have_the_whole_limit() {
    let sentence = "I saw a man with a telescope";
    let count = |limit| {
        let arguments = [
            "parse",
            "english",
            sentence,
            "--count",
            "--max-chart-items",
            limit,
        ];
        Folder::new().run(&arguments, "").out
    };
    assert_eq!([count("20"), count("5")], ["2\n", "?\n"]);
}
