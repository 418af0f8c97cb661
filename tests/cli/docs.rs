//! Runs every `console` block of the README and the manual, and compares the output. A line `...`
//! matches any lines.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::COVARY;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
    let manual = ["docs", "traces", "examples"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(Path::new(ROOT).join(folder)).unwrap());
    let pages = manual
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.chain([Path::new(ROOT).join("README.md")]).collect()
}

/// Each command with the lines that it should print. A command goes on over lines that start with
/// `> `.
fn commands(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            match (
                line.strip_prefix("$ "),
                line.strip_prefix("> "),
                commands.last_mut(),
            ) {
                (Some(command), ..) => commands.push((command.into(), Vec::new())),
                (_, Some(more), Some((command, lines))) if lines.is_empty() => {
                    *command += &format!("\n{more}")
                }
                (.., last) => last.expect("a block starts with a command").1.push(line),
            }
        }
    }
    commands
}

fn matches(wanted: &[&str], got: &[&str]) -> bool {
    match wanted.split_first() {
        None => got.iter().all(|line| line.is_empty()),
        Some((first, rest)) if first.trim() == "..." => {
            (0..=got.len()).any(|skipped| matches(rest, &got[skipped..]))
        }
        Some((first, rest)) => {
            first.trim_end() == got.first().unwrap_or(&"").trim_end()
                && matches(rest, got.get(1..).unwrap_or_default())
        }
    }
}

#[test]
#[cfg(unix)]
fn examples_print_what_the_pages_say() {
    let path = format!(
        "{}:{}",
        Path::new(COVARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let (mut ran, mut wrong) = (0, Vec::new());
    for page in pages() {
        // Examples may write files, so they run in a folder that only links to the project's.
        let folder = tempfile::tempdir().unwrap();
        for linked in ["examples", "grammars", "traces", "tests"] {
            std::os::unix::fs::symlink(Path::new(ROOT).join(linked), folder.path().join(linked))
                .unwrap();
        }
        for (command, wanted) in commands(&std::fs::read_to_string(&page).unwrap()) {
            let script = format!(
                "exec 2>&1\n{}",
                command.replace("cargo run --release --", "covary")
            );
            let output = Command::new("sh")
                .args(["-c", &script])
                .env("PATH", &path)
                .env("NO_COLOR", "1")
                .current_dir(&folder)
                .output()
                .unwrap();
            let got = String::from_utf8_lossy(&output.stdout);
            if !matches(&wanted, &got.lines().collect::<Vec<_>>()) {
                wrong.push(format!("{}\n$ {command}\n{got}", page.display()));
            }
            ran += 1;
        }
    }
    assert!(
        wrong.is_empty(),
        "these print something else:\n\n{}",
        wrong.join("\n")
    );
    assert!(ran > 20, "only {ran} examples were found");
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text
            .split("```")
            .step_by(2)
            .flat_map(|part| part.split('`').step_by(2));
        for target in prose
            .flat_map(|part| part.split("](").skip(1))
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            assert!(
                target.contains("://") || page.parent().unwrap().join(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
