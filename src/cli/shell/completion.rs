//! Completing commands, file names, paths and values.

use covary::Solver;
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::commands;

/// Knows the problem as it stood at the last prompt.
#[derive(Default)]
pub struct Completion {
    pub solver: Option<Solver>,
    files: FilenameCompleter,
}

impl Completion {
    /// What may follow `before`.
    fn words(&self, before: &str) -> Vec<String> {
        let mut words = Vec::new();
        if matches!(before.trim(), "" | "help") {
            words.extend(commands::names().map(String::from));
        }
        let Some(solver) = &self.solver else {
            return words;
        };
        let compared = before.trim_end().strip_suffix('=');
        match compared.and_then(|rest| rest.trim_end_matches('!').split_whitespace().last()) {
            Some(path) => {
                let values = solver.values(path).unwrap_or_default();
                words.extend(values.into_iter().filter(|value| value != "_"));
            }
            None if before.trim() == "retract" => {
                words.extend(solver.facts().iter().map(|fact| fact.id().to_string()))
            }
            None => words.extend(solver.paths()),
        }
        words
    }
}

impl Completer for Completion {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(|c: char| !c.is_whitespace() && c != '=');
        let (start, mut words) = match before.split_whitespace().next() {
            Some("load" | "add" | "save" | "replay") => {
                let (start, files) = self.files.complete_path(line, cursor)?;
                let names = files.into_iter().map(|file| file.replacement);
                (start, names.collect())
            }
            _ => {
                let mut words = self.words(before);
                words.retain(|word| word.starts_with(&line[before.len()..cursor]));
                (before.len(), words)
            }
        };
        words.retain(|word| !word.contains(char::is_control));
        words.sort();
        words.dedup();
        Ok((start, words))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}
impl Validator for Completion {}
impl Helper for Completion {}
