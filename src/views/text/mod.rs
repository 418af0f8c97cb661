//! A trace as text: each fact with its cascade beneath it. Nothing from the trace reaches a
//! terminal raw.

mod summary;
mod why;

use hashbrown::HashMap;

use super::Trace;
use super::trace::Fate;
use super::trace::history::{Act, Action, History, Moment, Step, Verdict};
use super::wording::counted;
use crate::base::{Error, Result, printable};

/// A cascade is indented no deeper than this.
const DEEPEST: usize = 12;
/// A step names this many of the readings that it took.
const LOST_READINGS: usize = 3;

/// Which part of a trace [`Trace::cascade`] shows. By default that is all but the watchers that
/// only waited.
///
/// An entry is shown if it meets every kind of filter that is set, and any one of each kind.
#[derive(Clone, Debug, Default)]
pub struct TraceFilter {
    variables: Vec<String>,
    watchers: Vec<String>,
    facts: Vec<u64>,
    shows_waiting: bool,
}

impl TraceFilter {
    /// Keeps what happened to a path or name, or to the paths and spans under it: `agr` takes in
    /// `agr.num`.
    #[must_use]
    pub fn variable(mut self, name: &str) -> Self {
        self.variables
            .push(crate::base::text::normalise(name.trim()).into());
        self
    }

    /// Keeps the work of the watchers of one kind, such as `selection`, or whose rule contains this
    /// text.
    #[must_use]
    pub fn watcher(mut self, text: &str) -> Self {
        self.watchers
            .push(crate::base::text::normalise(text).into());
        self
    }

    /// Keeps the telling and the retraction of one fact.
    #[must_use]
    pub fn fact(mut self, number: u64) -> Self {
        self.facts.push(number);
        self
    }

    /// Also shows each time that a watcher ran and residuated.
    #[must_use]
    pub fn waiting(mut self) -> Self {
        self.shows_waiting = true;
        self
    }

    fn is_narrow(&self) -> bool {
        !(self.variables.is_empty() && self.watchers.is_empty())
    }

    fn keeps_step(&self, history: &History, step: &Step) -> bool {
        let is_wanted = |fact: usize| self.facts.contains(&history.facts[fact].number);
        self.facts.is_empty()
            || match step.action {
                Action::Tell(fact) | Action::Retract(fact) => is_wanted(fact),
                Action::Build => (0..history.facts.len())
                    .any(|fact| is_recalled(history, fact) && is_wanted(fact)),
                Action::Grow => false,
            }
    }

    fn keeps(&self, history: &History, act: Act) -> bool {
        let (watcher, variables, kind) = match act {
            Act::Remove(id) | Act::Restore(id) | Act::Uphold(id) => {
                let removal = history.removal(id);
                (removal.watcher, vec![removal.variable], &*removal.kind)
            }
            Act::Fail(id) => {
                let failure = &history.failures[id];
                (failure.watcher, vec![failure.variable], "")
            }
            Act::Residuate(id) if self.shows_waiting => {
                (id, history.watcher(id).constraint.variables(), "")
            }
            _ => return false,
        };
        let is_named = |name: &String| {
            variables
                .iter()
                .filter_map(|&id| history.variable(id).name.as_ref())
                .any(|given| is_under(given, name))
        };
        let is_by = |text: &String| text == kind || history.describe(watcher).contains(text);
        (self.variables.is_empty() || self.variables.iter().any(is_named))
            && (self.watchers.is_empty() || self.watchers.iter().any(is_by))
    }

    /// A filter that names nothing is a slip, and not an empty answer.
    fn validate(&self, solvers: &[History]) -> Result<()> {
        for wanted in &self.variables {
            if !names(solvers).any(|name| is_under(name, wanted)) {
                return Err(no_variable(wanted, solvers));
            }
        }
        let is_told = |number| {
            solvers
                .iter()
                .flat_map(|history| &history.facts)
                .any(|fact| fact.number == number)
        };
        match self.facts.iter().find(|&&number| !is_told(number)) {
            Some(wrong) => Err(Error::unknown(format!("the trace has no fact {wrong}"))
                .with_hint("facts count from 1")),
            None => Ok(()),
        }
    }
}

fn names(solvers: &[History]) -> impl Iterator<Item = &str> {
    let variables = solvers.iter().flat_map(|history| &history.variables);
    variables.filter_map(|variable| variable.name.as_deref())
}

fn no_variable(wrong: &str, solvers: &[History]) -> Error {
    // A trace knows variables and not facts, so `w7 -> w3` is found under `w7.head`.
    let subject = wrong.split([' ', '-']).next().unwrap_or(wrong);
    let near: Vec<_> = names(solvers)
        .filter(|name| is_under(name, subject))
        .take(6)
        .map(|name| format!("`{name}`"))
        .collect();
    let hint = if near.is_empty() {
        "spell it as the trace does".into()
    } else {
        format!("it has {}", crate::base::text::list(&near, "and"))
    };
    Error::unknown(format!("the trace has no variable `{wrong}`"))
        .with_hint(hint)
        .suggesting(wrong, names(solvers))
}

fn is_under(name: &str, wanted: &str) -> bool {
    name.strip_prefix(wanted)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[', ' ']))
}

fn is_recalled(history: &History, fact: usize) -> bool {
    matches!(history.facts[fact].verdict, Some(Verdict::Recalled))
}

/// Lines that are safe to print.
#[derive(Default)]
struct Lines(String);

impl Lines {
    fn push(&mut self, depth: usize, text: impl AsRef<str>) {
        self.0.extend(std::iter::repeat_n("  ", depth.min(DEEPEST)));
        self.0 += &printable(text.as_ref()).replace('\n', " ");
        self.0.push('\n');
    }
}

impl Trace {
    /// Each fact with its cascade indented beneath it, and the count that it left.
    ///
    /// # Errors
    /// If the filter names a variable or a fact that the trace lacks.
    pub fn cascade(&self, filter: &TraceFilter) -> Result<String> {
        filter.validate(&self.solvers)?;
        Ok(self.each_solver("nothing to show", |history, lines| {
            history.write_cascade(filter, lines)
        }))
    }

    /// Joins what `write` says of each solver, under a heading where there are several.
    fn each_solver(&self, otherwise: &str, mut write: impl FnMut(&History, &mut Lines)) -> String {
        let mut parts = Vec::new();
        for history in &self.solvers {
            let mut lines = Lines::default();
            write(history, &mut lines);
            if lines.0.is_empty() {
                continue;
            }
            let number = history.number;
            let heading = match history.copy_of {
                _ if self.solvers.len() == 1 => String::new(),
                Some(original) => format!("== solver {number}, a copy of solver {original}\n"),
                None => format!("== solver {number}\n"),
            };
            parts.push(heading + &lines.0);
        }
        if parts.is_empty() {
            format!("{otherwise}\n")
        } else {
            parts.join("\n")
        }
    }
}

impl History {
    fn write_cascade(&self, filter: &TraceFilter, lines: &mut Lines) {
        let fates = self.fates();
        for (index, step) in self.steps.iter().enumerate() {
            if !filter.keeps_step(self, step) {
                continue;
            }
            let acts: Vec<_> = self
                .acts(step)
                .filter(|&(_, act)| filter.keeps(self, act))
                .collect();
            if acts.is_empty() && filter.is_narrow() {
                continue;
            }
            lines.push(0, self.title(index));
            for fact in (0..self.facts.len())
                .take_while(|&fact| step.action == Action::Build && is_recalled(self, fact))
            {
                lines.push(1, format!("told earlier, {}", self.facts[fact].title()));
            }
            for (depth, at) in self.nest(&acts) {
                lines.push(depth, self.entry(acts[at].0, acts[at].1));
            }
            if let Some(remark) = self.remark(step) {
                lines.push(1, remark);
            }
            lines.push(1, format!("=> {}", self.count(step)));
            if let Some(before) = index.checked_sub(1).filter(|_| !filter.is_narrow()) {
                self.write_lost(&fates[before], &fates[index], lines);
            }
        }
    }

    /// Puts each act beneath the latest of its premises. Gives depths and positions, in the order
    /// to print them.
    pub(super) fn nest(&self, acts: &[(Moment, Act)]) -> Vec<(usize, usize)> {
        let (mut positions, mut roots) = (HashMap::new(), Vec::new());
        let mut children = vec![Vec::new(); acts.len()];
        for (at, &(moment, act)) in acts.iter().enumerate() {
            let because = match act {
                Act::Remove(id) | Act::Restore(id) => self.removal(id).because(moment),
                Act::Fail(id) => &self.failures[id].because,
                _ => &[],
            };
            let is_undoing = matches!(act, Act::Restore(_));
            let parents = because.iter().map(|&id| positions.get(&(id, is_undoing)));
            match parents.flatten().max() {
                Some(&parent) => Vec::push(&mut children[parent], at),
                None => roots.push(at),
            }
            if let Act::Remove(id) | Act::Restore(id) = act {
                positions.insert((id, is_undoing), at);
            }
        }
        let mut pending: Vec<_> = roots.into_iter().rev().map(|at| (1, at)).collect();
        let mut order = Vec::new();
        while let Some((depth, at)) = pending.pop() {
            pending.extend(children[at].iter().rev().map(|&child| (depth + 1, child)));
            order.push((depth, at));
        }
        order
    }

    fn entry(&self, moment: Moment, act: Act) -> String {
        match act {
            Act::Remove(id) => self.removal_line(id),
            Act::Restore(id) => format!("#{id} undone: {}", self.restoration(self.removal(id))),
            Act::Uphold(id) => format!(
                "#{id} still holds{}",
                citing(self.removal(id).because(moment))
            ),
            Act::Residuate(id) => format!("waits: {}", self.describe(id)),
            Act::Fail(id) => {
                let failure = &self.failures[id];
                let (effect, cause) = (self.failure(failure), self.describe(failure.watcher));
                format!("fails: {effect}  [{cause}]{}", citing(&failure.because))
            }
            Act::Turn | Act::Refuse => String::new(),
        }
    }

    fn removal_line(&self, id: u32) -> String {
        let removal = self.removal(id);
        format!("#{id} {}  [{}]", self.effect(removal), self.cause(removal))
    }

    fn write_lost(&self, before: &[(u32, Fate)], after: &[(u32, Fate)], lines: &mut Lines) {
        let is_lost =
            |&&(id, fate): &&(u32, Fate)| fate != Fate::Left && before.contains(&(id, Fate::Left));
        let lost: Vec<_> = after.iter().filter(is_lost).collect();
        for &&(id, fate) in lost.iter().take(LOST_READINGS) {
            lines.push(1, self.reading_line(id, fate));
        }
        if lost.len() > LOST_READINGS {
            let more = counted(lost.len() - LOST_READINGS, "more listed reading");
            lines.push(1, format!("and {more}"));
        }
    }

    fn reading_line(&self, id: u32, fate: Fate) -> String {
        let fate = match fate {
            Fate::Left => "is left".into(),
            Fate::Removed(removal) => format!("is gone by #{removal}"),
            Fate::Excluded(_) => "is gone".into(),
        };
        let reading = &self.readings[id as usize];
        format!("reading {} {fate}: {}", reading.number, reading.text)
    }
}

/// `, from #1 #4`, or nothing.
fn citing(premises: &[u32]) -> String {
    const CITED: usize = 8;
    let cited: String = premises
        .iter()
        .take(CITED)
        .map(|id| format!(" #{id}"))
        .collect();
    match premises.len() {
        0 => String::new(),
        1..=CITED => format!(", from{cited}"),
        all => format!(", from{cited} and {} more", all - CITED),
    }
}
