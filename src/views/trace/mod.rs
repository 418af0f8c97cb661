//! Reading a trace file.

mod fates;
pub(super) mod history;
mod read;
mod values;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use hashbrown::HashMap;
use serde::Deserialize;

pub(super) use fates::Fate;
use history::History;
use read::Reader;
pub(super) use values::ABSENT;

use crate::base::decode::{decode_log, unmarked};
use crate::base::{Error, Finding, Limits, Place, Result, text};
use crate::solver::trace::event::{Event, VERSION};

/// A recorded trace: what one or more solvers were told, and all that followed.
///
/// Record one with [`TraceLayer`](crate::TraceLayer). It holds everything needed to view it and to
/// [`check`](Self::check) it.
pub struct Trace {
    pub(super) solvers: Vec<History>,
    findings: Vec<Finding>,
    text: String,
    file: Option<String>,
}

/// The field that says whose event a line is.
#[derive(Deserialize)]
struct Address {
    solver: Option<u64>,
}

impl Trace {
    /// Reads a trace from a file. One that was cut short, or that contradicts itself, opens up to
    /// that line, and [`findings`](Self::findings) says so.
    ///
    /// # Errors
    /// If the file cannot be read, is not a trace, or is in a later version of the format.
    pub fn load(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        let file = path.as_ref().display().to_string();
        let load = || -> Result<Self> {
            let (text, warnings) = decode_log(text::read_bytes(path.as_ref(), &limits)?)?;
            let mut trace = Self::read(text, Some(file.clone()))?;
            let warnings = warnings.into_iter().map(|warning| warning.in_file(&file));
            trace.findings.extend(warnings);
            Ok(trace)
        };
        load().map_err(|error| error.in_file(&file))
    }

    /// Reads a trace from its text.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn from_text(text: &str) -> Result<Self> {
        Self::read(text.into(), None)
    }

    fn read(mut text: String, file: Option<String>) -> Result<Self> {
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut trace = Self {
            solvers: Vec::new(),
            findings: Vec::new(),
            text,
            file,
        };
        let (mut readers, mut current) = (Vec::<Reader>::new(), HashMap::new());
        let numbered = trace
            .text
            .lines()
            .map(|line| unmarked(line).trim())
            .zip(1..);
        let mut lines = numbered.filter(|(line, _)| !line.is_empty()).peekable();
        let (mut flaw, mut is_whole, mut last_line) = (None, false, 0);
        while let Some((line, number)) = lines.next() {
            last_line = number;
            let (solver, event) = match parse(line) {
                Ok(parsed) => parsed,
                Err(error) if lines.peek().is_none() && error.is_eof() && line.starts_with('{') => {
                    is_whole = false;
                    break;
                }
                Err(error) => return Err(trace.unreadable(&error, number)),
            };
            is_whole = matches!(event, Event::End);
            let taken = match (event, solver) {
                (Event::End | Event::Unknown, _) => Ok(()),
                (Event::Begin { version, .. }, _) if version != VERSION => {
                    let cause = format!(
                        "the trace is in version {version}, and this covary reads version {VERSION}"
                    );
                    return Err(trace
                        .at_line(Error::invalid(cause), number)
                        .with_hint("use a newer covary"));
                }
                (_, None) => Err("this event names no solver".into()),
                (Event::Begin { copy_of, .. }, Some(solver)) => {
                    // Numbering afresh keeps apart the solvers of traces that were joined end to
                    // end.
                    let copy_of = copy_of
                        .and_then(|original| current.get(&original))
                        .map(|&at| at as u64 + 1);
                    current.insert(solver, readers.len());
                    let history = History {
                        number: readers.len() as u64 + 1,
                        copy_of,
                        ..History::default()
                    };
                    readers.push(Reader::new(history));
                    Ok(())
                }
                (event, Some(solver)) => match current.get(&solver) {
                    Some(&at) => readers[at].take(event, number),
                    None => Err(format!(
                        "solver {solver} has no `begin`: a trace needs every event, down to TRACE"
                    )),
                },
            };
            if let Err(cause) = taken {
                flaw = Some(Finding::error(trace.at_line(Error::invalid(cause), number)));
                break;
            }
        }
        if last_line == 0 {
            return Err(
                Error::syntax("the trace is empty").with_hint("record one with `--trace FILE`")
            );
        }
        trace.solvers = readers.into_iter().map(Reader::finish).collect();
        let is_settled = |solver: &History| {
            solver
                .steps
                .last()
                .is_none_or(|step| step.outcome.is_some())
        };
        if flaw.is_none() && !(is_whole && trace.solvers.iter().all(is_settled)) {
            let cut = Error::syntax("the trace is cut short")
                .with_hint("what was recorded up to here can still be used");
            flaw = Some(Finding::warning(trace.at_line(cut, last_line)));
        }
        trace.findings.extend(flaw);
        Ok(trace)
    }

    /// What stopped the reading early: a warning if the trace is cut short, and an error if an
    /// event cites something that does not stand, such as a fact that was never told. A stray
    /// byte in the file gets a warning too.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Keeps only one solver. They count from 1 in the order of their first events.
    ///
    /// # Errors
    /// If the trace has no such solver.
    pub fn keep_solver(&mut self, number: u64) -> Result<()> {
        if self.solvers.iter().all(|solver| solver.number != number) {
            let hint = format!("it has {}, and they count from 1", self.solvers.len());
            return Err(Error::unknown(format!("the trace has no solver {number}")).with_hint(hint));
        }
        self.solvers.retain(|solver| solver.number == number);
        Ok(())
    }

    /// Places an error at a whole line, of which a long one is shown in part.
    pub(super) fn at_line(&self, error: Error, line: usize) -> Error {
        let text = self.text.lines().nth(line - 1).unwrap_or_default();
        let shown: String = text.chars().take(240).collect();
        let error = error.with_place(Place::within(&shown, 0..shown.len()).starting_on_line(line));
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }

    fn unreadable(&self, error: &serde_json::Error, line: usize) -> Error {
        let cause = error.to_string();
        let cause = cause
            .rsplit_once(" at line ")
            .map_or(&*cause, |(cause, _)| cause);
        self.at_line(
            Error::syntax(format!("this is not an event of a trace: {cause}")),
            line,
        )
        .with_hint("a trace is a .jsonl file that `--trace` wrote, with one event on each line")
    }
}

fn parse(line: &str) -> serde_json::Result<(Option<u64>, Event)> {
    let read = |line: &str| {
        let Address { solver } = serde_json::from_str(line)?;
        Ok((solver, serde_json::from_str(line)?))
    };
    match text::normalise(line) {
        // Composing accents would spoil an escape such as `\n` that has one after it.
        Cow::Owned(composed) => read(&composed).or_else(|_| read(line)),
        Cow::Borrowed(line) => read(line),
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trace")
            .field("file", &self.file)
            .field("solvers", &self.solvers.len())
            .finish_non_exhaustive()
    }
}
