//! Why a value or a reading is gone, and why one is still here.

use std::collections::BTreeSet;

use super::{Lines, citing, names, no_variable};
use crate::base::text::{list, normalise};
use crate::base::{Error, Result};
use crate::solver::trace::event::VariableKind;
use crate::views::Trace;
use crate::views::trace::history::{History, Life, Moment, Reading};
use crate::views::trace::{ABSENT, Fate};

/// This many of the watchers on a value are named.
const WATCHERS: usize = 6;

impl Trace {
    /// The causal slice behind a removal (`#12`), or why something is gone or still there at the
    /// end of the trace: a value (`gender = masc`), each value of a variable (`gender`), or a
    /// listed reading (`reading 2`).
    ///
    /// # Errors
    /// If the trace has no such thing.
    pub fn why(&self, subject: &str) -> Result<String> {
        let subject = &*normalise(subject.trim());
        let text = self.each_solver("", |history, lines| history.write_why(subject, lines));
        if !text.trim().is_empty() {
            return Ok(text);
        }

        let name = subject
            .rsplit_once('=')
            .map_or(subject, |(name, _)| name.trim_end());
        let is_numbered = subject
            .trim_start_matches("reading")
            .trim_start_matches([' ', '#'])
            .parse::<u64>()
            .is_ok();
        if is_numbered || names(&self.solvers).any(|known| known == name) {
            return Err(Error::unknown(format!("the trace has nothing on `{subject}`"))
                .with_hint("ask about `#12`, `NAME`, `NAME = VALUE` or `reading 2`, as the trace shows them"));
        }
        Err(no_variable(name, &self.solvers))
    }

    /// The readings that the trace lists at its end: the best that are left, and earlier ones that
    /// are gone.
    pub fn readings(&self) -> String {
        self.each_solver("the trace lists no reading", |history, lines| {
            let fates = history.fates().pop().unwrap_or_default();
            if let Some(step) = history.steps.last().filter(|_| !fates.is_empty()) {
                lines.push(0, history.count(step));
            }
            for (id, fate) in fates {
                lines.push(1, history.reading_line(id, fate));
            }
        })
    }
}

impl History {
    fn write_why(&self, subject: &str, lines: &mut Lines) {
        let now = self.last_moment();
        let named = |name: &str| -> Vec<u32> {
            let is_it = |id: &u32| {
                self.variable(*id).name.as_deref() == Some(name)
                    && self.variable(*id).life.covers(now)
            };
            (0..self.variables.len() as u32).filter(is_it).collect()
        };
        let whole = named(subject);
        for &id in &whole {
            for &value in self.variable(id).labels.keys() {
                self.write_value(id, value, lines);
            }
            if self.domain(id, now).is_open() {
                let state = "is still open: nothing has fixed its value";
                lines.push(0, format!("{subject} {state}"));
                self.write_watchers(id, lines);
            }
        }
        if let Some((name, value)) = subject.rsplit_once('=').filter(|_| whole.is_empty()) {
            let (name, value) = (name.trim_end(), value.trim_start());
            let is_it = |label: &str| {
                let (rank, gloss) = label
                    .strip_suffix(')')
                    .and_then(|label| label.split_once(" ("))
                    .unwrap_or_default();
                [label, rank, gloss].contains(&value) && !value.is_empty()
            };
            for id in named(name.strip_prefix("rank ").unwrap_or(name)) {
                for (&value, label) in &self.variable(id).labels {
                    if is_it(label) {
                        self.write_value(id, value, lines);
                    }
                }
            }
        } else if let Some(Ok(number)) = subject
            .strip_prefix("reading")
            .map(|number| number.trim().parse())
        {
            self.write_reading(number, lines);
        } else if let Ok(id) = subject.trim_start_matches('#').parse::<u32>()
            && let Some(removal) = self.removals.get(id as usize)
        {
            lines.push(0, format!("#{id}: {}", self.effect(removal)));
            self.write_slice(id, removal.life.from, lines);
            if removal.life.until != Life::FOREVER {
                let undoing = self.title(self.step_of(removal.life.until));
                lines.push(1, format!("it was undone later, at {undoing}"));
            }
        }
    }

    fn write_value(&self, id: u32, value: u32, lines: &mut Lines) {
        let now = self.last_moment();
        let subject = format!("{} = {}", self.name(id), self.label(id, value));
        if let Some(removal) = self
            .standing(id, now)
            .find(|&removal| self.removal(removal).values.contains(value))
        {
            lines.push(0, format!("{subject} is gone"));
            return self.write_slice(removal, now, lines);
        }
        if !self.variable(id).declared.contains(value) {
            return lines.push(0, format!("{subject} was never possible"));
        }
        let outcome = self.steps.last().and_then(|step| step.outcome.as_ref());
        let mut unused = outcome.iter().flat_map(|last| &last.unused);
        if unused.any(|(variable, values)| *variable == id && values.contains(value)) {
            let state = "is in no reading, though no single watcher can remove it";
            lines.push(0, format!("{subject} {state}"));
            return self.write_watchers(id, lines);
        }
        let state = "is still here: no watcher rules it out";
        lines.push(0, format!("{subject} {state}"));
        let mut readings = outcome
            .into_iter()
            .flat_map(|last| &last.best)
            .map(|&id| &self.readings[id as usize]);
        let is_absence = self.variable(id).kind == VariableKind::Node && value == ABSENT;
        let example = readings.find(|reading| {
            let chosen = reading
                .ranks
                .iter()
                .chain(&reading.values)
                .find(|choice| choice.0 == id);
            chosen.map_or(is_absence, |choice| choice.1 == value)
        });
        if let Some(Reading { number, text, .. }) = example {
            lines.push(1, format!("it is in reading {number}: {text}"));
        }
        self.write_watchers(id, lines);
    }

    /// The watchers that tie an undecided variable to others that are undecided.
    fn write_watchers(&self, id: u32, lines: &mut Lines) {
        let now = self.last_moment();
        let is_open = |variable: u32| !self.domain(variable, now).is_single();
        let mut described = Vec::new();
        for &watcher_id in self.variable(id).watchers.iter().filter(|_| is_open(id)) {
            let watcher = self.watcher(watcher_id);
            let waits = |other| other != id && is_open(other);
            if described.len() < WATCHERS
                && watcher.life.covers(now)
                && watcher.text.is_some()
                && watcher.constraint.variables().into_iter().any(waits)
            {
                let text = self.describe(watcher_id);
                if !described.contains(&text) {
                    lines.push(1, format!("it is tied to open choices by {text}"));
                    described.push(text);
                }
            }
        }
    }

    fn write_reading(&self, number: usize, lines: &mut Lines) {
        let is_it = |(id, _): &&(u32, Fate)| self.readings[*id as usize].number == number;
        let fates = self.fates();
        let Some((step, &(id, fate))) = fates
            .iter()
            .enumerate()
            .rev()
            .find_map(|(step, fates)| Some((step, fates.iter().find(is_it)?)))
        else {
            return;
        };
        lines.push(0, self.reading_line(id, fate));
        match fate {
            Fate::Left => lines.push(1, "it meets every fact in force"),
            Fate::Removed(removal) => {
                self.write_slice(removal, self.steps[step].entries.end - 1, lines)
            }
            Fate::Excluded(since) => {
                let cause = "each of its choices survives alone, but not all together";
                lines.push(1, format!("{cause}, since {}", self.title(since)));
            }
        }
        if step + 1 < fates.len() {
            let last = self.title(step);
            let note = format!("that is as of {last}; later steps do not list it");
            lines.push(1, note);
        }
    }

    fn write_slice(&self, last: u32, moment: Moment, lines: &mut Lines) {
        let slice = self.slice(&[last], moment);
        for &id in &slice {
            let premises = citing(self.removal(id).because(moment));
            lines.push(1, self.removal_line(id) + &premises);
        }
        let facts: BTreeSet<usize> = slice
            .iter()
            .filter_map(|&id| self.asserting_fact(self.removal(id).watcher))
            .collect();
        let facts: Vec<_> = facts.iter().map(|&fact| self.facts[fact].title()).collect();
        match facts[..] {
            [] => lines.push(1, "it rests on the problem alone"),
            _ => lines.push(1, format!("it rests on {}", list(&facts, "and"))),
        }
    }
}
