//! Facts files: saved decisions, one fact to a line.
//!
//! A bracket may run over several lines, and `#` starts a comment. A line `#> WORDS` says that the facts below it, up
//! to the next such line, are about that sentence only, so one file can hold the decisions of a whole treebank.

use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use covary::{Error, ErrorKind, FactId, Limits, Place, Result, Solver};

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
    line: usize,
    /// As written, with its comments.
    text: String,
    facts: Vec<(usize, String)>,
    is_used: AtomicBool,
}

fn same_words(a: &str, b: &str) -> bool {
    a.split_whitespace().eq(b.split_whitespace())
}

impl FactsFile {
    pub fn load(path: &Path, limits: Limits) -> Result<Self> {
        Ok(Self::read(
            &input::read(path, limits)?,
            path.display().to_string(),
        ))
    }

    fn read(text: &str, name: String) -> Self {
        let (mut sections, mut section, mut depth) = (Vec::new(), Section::default(), 0);
        for (line, number) in text.lines().zip(1..) {
            if let Some(sentence) = line.trim_start().strip_prefix(SENTENCE) {
                let next = Section {
                    sentence: Some(sentence.trim().into()),
                    line: number,
                    ..Section::default()
                };
                sections.push(std::mem::replace(&mut section, next));
                depth = 0;
            }
            _ = writeln!(section.text, "{line}");
            // Only an indented line or a closing bracket goes on with a fact, so one missing bracket spoils one fact.
            let goes_on = depth > 0 && line.starts_with([' ', '\t', ')', ']', '}', '|', '>']);
            depth = if goes_on { depth } else { 0 };
            let content = without_comment(line, &mut depth);
            match section.facts.last_mut() {
                Some((_, fact)) if goes_on => _ = write!(fact, "\n{content}"),
                _ if content.trim().is_empty() => {}
                _ => section.facts.push((number, content.into())),
            }
        }
        sections.push(section);
        Self { name, sections }
    }

    /// Tells each fact that is about `sentence`, whatever becomes of the others. Errors are placed in the file.
    pub fn replay(&self, solver: &mut Solver, sentence: Option<&str>) -> Vec<Result<FactId>> {
        let applies = |section: &&Section| {
            section
                .sentence
                .as_ref()
                .is_none_or(|own| sentence.is_some_and(|other| same_words(own, other)))
        };
        let sections = self
            .sections
            .iter()
            .filter(applies)
            .inspect(|section| section.is_used.store(true, Ordering::Relaxed));
        let tell = |(line, fact): &(usize, String)| {
            solver
                .tell_from(fact, &format!("{}:{line}", self.name))
                .map_err(|error| {
                    let place = error
                        .place()
                        .cloned()
                        .unwrap_or_else(|| Place::within(fact, 0..fact.len()));
                    error
                        .with_place(place.starting_on_line(*line))
                        .in_file(&self.name)
                })
        };
        sections
            .flat_map(|section| &section.facts)
            .map(tell)
            .collect()
    }

    /// A warning about decisions whose sentences never came up. One sentence is expected to use only its own.
    pub fn unused(&self, is_batch: bool) -> Option<Error> {
        let unused: Vec<_> = self.sections[1..]
            .iter()
            .filter(|section| !section.is_used.load(Ordering::Relaxed))
            .collect();
        let first = unused.first()?;
        let heading = first.text.lines().next()?;
        (is_batch || unused.len() == self.sections.len() - 1).then(|| {
            let others = if unused.len() > 1 {
                format!(", nor were those about {} more", unused.len() - 1)
            } else {
                String::new()
            };
            Error::new(
                ErrorKind::Unknown,
                format!("these facts are about another sentence, and were not told{others}"),
            )
            .with_place(Place::within(heading, 0..heading.len()).starting_on_line(first.line))
            .in_file(&self.name)
            .with_hint(format!("remove the `{SENTENCE}` line to tell them anyway"))
        })
    }
}

/// Saves the live facts, atomically. What the file says about other sentences stays.
pub fn save(path: &Path, solver: &Solver, sentence: Option<&str>, limits: Limits) -> Result<()> {
    let mut own = sentence
        .map(|sentence| {
            format!(
                "{SENTENCE} {}\n",
                sentence.split_whitespace().collect::<Vec<_>>().join(" ")
            )
        })
        .unwrap_or_default();
    solver
        .facts()
        .iter()
        .for_each(|fact| _ = writeln!(own, "{}", fact.text().trim().replace('\n', "\n ")));
    let old = if path.is_file() {
        FactsFile::load(path, limits)?.sections
    } else {
        Vec::new()
    };
    let is_other = |section: &&Section| {
        section
            .sentence
            .as_ref()
            .is_some_and(|other| sentence.is_none_or(|own| !same_words(own, other)))
    };
    let others = old
        .iter()
        .filter(is_other)
        .map(|section| section.text.as_str())
        .collect::<String>();
    // A treebank's opening lines concern all its sentences. Any other file is simply replaced.
    let opening = old
        .first()
        .filter(|_| sentence.is_some() && old.len() > 1)
        .map_or("", |section| &section.text);
    output::save(
        path,
        &if sentence.is_some() {
            format!("{opening}{others}{own}")
        } else {
            own + &others
        },
    )
}

/// Cuts off a comment, and follows the depth of brackets.
fn without_comment<'a>(line: &'a str, depth: &mut usize) -> &'a str {
    let (mut is_quoted, mut is_escaped, mut previous, mut last_visible) = (false, false, ' ', ' ');
    // In a tree, `#` and `"` are words like any other.
    let is_tree = line.trim_start().starts_with(['(', ')']);
    for (at, c) in line.char_indices() {
        match c {
            _ if is_escaped => {}
            '"' if !is_tree => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '#' if previous.is_whitespace() && last_visible != '=' && (*depth == 0 || !is_tree) => {
                return line[..at].trim_end();
            }
            '(' => *depth += 1,
            '[' | '{' | '<' if !is_tree => *depth += 1,
            '>' if !is_tree && previous != '-' => *depth = depth.saturating_sub(1),
            ')' => *depth = depth.saturating_sub(1),
            ']' | '}' if !is_tree => *depth = depth.saturating_sub(1),
            _ => {}
        }
        (is_escaped, previous) = (c == '\\' && !is_escaped, c);
        last_visible = if c.is_whitespace() { last_visible } else { c };
    }
    line.trim_end()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn facts(text: &str) -> Vec<(usize, String)> {
        FactsFile::read(text, String::new())
            .sections
            .into_iter()
            .flat_map(|section| section.facts)
            .collect()
    }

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
        assert_eq!(
            facts(text),
            wanted.map(|(line, fact)| (line, fact.to_owned()))
        );
    }
}
