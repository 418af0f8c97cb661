//! The `covary` command, run as users run it.
#![cfg(feature = "cli")]

mod batch;
mod docs;
mod facts;
mod limits;
mod requests;
mod saved;
#[cfg(unix)]
mod terminal;

use std::io::Write;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const COVARY: &str = env!("CARGO_BIN_EXE_covary");

const MOBILE: &str = include_str!("../../examples/papers/mobile.cd");
/// `n` words have the `n - 1`-th Catalan number of readings.
const BINARY: &str = "S -> S S | 'a'\n";

struct Run {
    status: i32,
    out: String,
    err: String,
}

/// A scratch folder that holds `mobile.cd` and `binary.cfg`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
            .with("mobile.cd", MOBILE)
            .with("binary.cfg", BINARY)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(COVARY);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env("COVARY_HISTORY", "history");
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    fn run(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(arguments);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
        std::thread::spawn(move || stdin.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run {
            status: output.status.code().expect("no signal"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

fn words(count: usize) -> String {
    vec!["a"; count].join(" ")
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let folder = Folder::new();
    for command in [
        "solve",
        "parse",
        "filter",
        "shell",
        "trace",
        "check",
        "completions",
    ] {
        let help = folder.run(&[command, "--help"], "").out;
        let examples = help
            .split_once("Example")
            .map_or("", |(_, examples)| examples);
        assert!(
            examples.contains(&format!("covary {command}")),
            "{command} has no example"
        );
    }
    assert!(
        folder
            .run(&["completions", "bash"], "")
            .out
            .contains("--max-counting-steps")
    );
}
