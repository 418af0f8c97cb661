//! Facts files: saved decisions, one fact to a line.
//!
//! A bracket may run over several lines, and `#` starts a comment. A line `#> WORDS` says that the
//! facts below it, up to the next such line, are about that sentence only, so one file can hold the
//! decisions of a whole treebank.

use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use covary::{Error, ErrorKind, FactId, Limits, Place, Result, Solver};

use crate::brackets::{Brackets, Setting};
use crate::{input, output};

const SENTENCE: &str = "#>";

pub struct FactsFile {
    name: String,
    /// The first is about every problem.
    sections: Vec<Section>,
}

#[derive(Default)]
struct Section {
    sentence: Option<String>,
    /// How many lines of the file come before it.
    lines_before: usize,
    /// As written, with its comments.
    text: String,
    is_used: AtomicBool,
}

impl Section {
    fn is_about(&self, sentence: Option<&str>) -> bool {
        let both = self.sentence.as_deref().zip(sentence);
        both.is_some_and(|(a, b)| a.split_whitespace().eq(b.split_whitespace()))
    }
}

impl FactsFile {
    pub fn load(path: &Path, limits: Limits) -> Result<Self> {
        let mut sections = Vec::new();
        let mut section = Section::default();
        for (lines_before, line) in input::read(path, limits)?.lines().enumerate() {
            if let Some(sentence) = line.trim_start().strip_prefix(SENTENCE) {
                sections.push(section);
                section = Section {
                    sentence: Some(sentence.trim().into()),
                    lines_before,
                    ..Section::default()
                };
            }
            section.text.extend([line, "\n"]);
        }
        sections.push(section);
        let name = path.display().to_string();
        Ok(Self { name, sections })
    }

    /// Tells each fact that is about `sentence`, whatever becomes of the others. Errors are placed
    /// in the file. A fact that names something unknown waits for the others, which may bring it in.
    pub fn replay(&self, solver: &mut Solver, sentence: Option<&str>) -> Vec<Result<FactId>> {
        let mut waiting = Vec::new();
        for section in &self.sections {
            if section.sentence.is_some() && !section.is_about(sentence) {
                continue;
            }
            section.is_used.store(true, Ordering::Relaxed);
            for (line, fact) in split_facts(&section.text) {
                waiting.push((section.lines_before + line, fact));
            }
        }
        let mut outcomes = Vec::new();
        loop {
            let mut unknown = Vec::new();
            let mut may_be_known_now = false;
            for (line, fact) in std::mem::take(&mut waiting) {
                match self.tell(solver, &fact, line) {
                    Err(error) if error.kind() == ErrorKind::Unknown => {
                        unknown.push((line, Err(error)));
                        waiting.push((line, fact));
                    }
                    told => {
                        may_be_known_now |= told.is_ok() && !unknown.is_empty();
                        outcomes.push((line, told));
                    }
                }
            }
            if !may_be_known_now {
                outcomes.append(&mut unknown);
                break;
            }
        }
        // Facts in the order of their telling, and then errors in the order of their lines.
        outcomes.sort_by_key(|(line, told)| told.is_err().then_some(*line));
        outcomes.into_iter().map(|(_, told)| told).collect()
    }

    fn tell(&self, solver: &mut Solver, fact: &str, line: usize) -> Result<FactId> {
        let told = solver.tell_from(fact, &format!("{}:{line}", self.name));
        told.map_err(|error| {
            let whole = || Place::within(fact, 0..fact.len());
            let place = error.place().cloned().unwrap_or_else(whole);
            error
                .with_place(place.starting_on_line(line))
                .in_file(&self.name)
        })
    }

    /// A warning about decisions whose sentences never came up. One sentence is expected to use
    /// only its own.
    pub fn unused(&self, is_batch: bool) -> Option<Error> {
        let unused: Vec<_> = self.sections[1..]
            .iter()
            .filter(|section| !section.is_used.load(Ordering::Relaxed))
            .collect();
        let first = unused.first()?;
        let heading = first.text.lines().next()?;
        if !is_batch && unused.len() < self.sections.len() - 1 {
            return None;
        }
        let mut cause = "these facts are about another sentence, and were not told".to_owned();
        if unused.len() > 1 {
            _ = write!(cause, ", nor were those about {} more", unused.len() - 1);
        }
        let place = Place::within(heading, 0..heading.len());
        let warning = Error::new(ErrorKind::Unknown, cause)
            .with_place(place.starting_on_line(first.lines_before + 1))
            .with_hint(format!("remove the `{SENTENCE}` line to tell them anyway"));
        Some(warning.in_file(&self.name))
    }
}

/// Saves the live facts, atomically. What the file says about other sentences stays.
pub fn save(path: &Path, solver: &Solver, sentence: Option<&str>, limits: Limits) -> Result<()> {
    let mut live = String::new();
    if let Some(sentence) = sentence {
        let words: Vec<_> = sentence.split_whitespace().collect();
        _ = writeln!(live, "{SENTENCE} {}", words.join(" "));
    }
    for fact in solver.facts() {
        _ = writeln!(live, "{}", as_saved(fact.text()));
    }

    let old = if path.is_file() {
        FactsFile::load(path, limits)?.sections
    } else {
        Vec::new()
    };
    let others: String = old
        .iter()
        .filter(|section| section.sentence.is_some() && !section.is_about(sentence))
        .map(|section| section.text.as_str())
        .collect();
    // A treebank's opening lines concern all its sentences. Any other file is simply replaced.
    let text = match (sentence, &old[..]) {
        (Some(_), [opening, _, ..]) => format!("{}{others}{live}", opening.text),
        _ => live + &others,
    };
    output::save(path, &text)
}

/// A fact whose later lines are indented, and whose label `#` will not be taken for a comment.
fn as_saved(fact: &str) -> String {
    let line = format!(" {}", fact.trim()).replace(" #[", " \\#[");
    line.trim_start().replace('\n', "\n ")
}

/// The facts in a section, without comments, each with the number of its first line.
fn split_facts(text: &str) -> Vec<(usize, String)> {
    let mut facts: Vec<(usize, String)> = Vec::new();
    let mut depth = 0;
    for (number, line) in (1..).zip(text.lines()) {
        // Any other line starts afresh, so that one missing bracket spoils only one fact.
        let goes_on = depth > 0 && line.starts_with([' ', '\t', ')', ']', '}', '|', '>']);
        let content;
        (content, depth) = without_comment(line, if goes_on { depth } else { 0 });
        match facts.last_mut() {
            Some((_, fact)) if goes_on => fact.extend(["\n", content]),
            _ if content.is_empty() => {}
            _ => facts.push((number, content.into())),
        }
    }
    facts
}

/// A line up to its comment, and the depth of brackets there.
fn without_comment(line: &str, depth: usize) -> (&str, usize) {
    let is_tree = line.trim_start().starts_with(['(', ')']);
    let setting = if is_tree {
        Setting::TreeLine
    } else {
        Setting::Line
    };
    let mut open = Brackets::new(setting, depth);
    for (at, c) in line.char_indices() {
        if c == '#' && open.allow_comment() {
            return (line[..at].trim_end(), open.depth);
        }
        open.pass(c, &line[at..]);
    }
    (line.trim_end(), open.depth)
}

#[cfg(test)]
mod tests {
    #[test]
    fn comments_go_and_brackets_run_on() {
        let text = "# why\nNP[0..2] # sure\n\nx = \"a # b\"\n(S (X #)\n  (Y \"))\nNP[0..\n[1..2]\nl = <p,\n q>";
        let wanted = [
            (2, "NP[0..2]"),
            (4, "x = \"a # b\""),
            (5, "(S (X #)\n  (Y \"))"),
            (7, "NP[0.."),
            (8, "[1..2]"),
            (9, "l = <p,\n q>"),
        ];
        let wanted = wanted.map(|(line, fact)| (line, fact.to_owned()));
        assert_eq!(super::split_facts(text), wanted);
    }
}
