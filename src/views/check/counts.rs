//! Checking what a `settle` says of the readings.
//!
//! A small problem is counted again. Any count is held to the readings that its step lists, to the
//! product of the domains, and to the counts before it.

use std::cmp::Ordering;

use hashbrown::{HashMap, HashSet};

use super::Checker;
use super::search::{Fuel, GaveUp, Search};
use crate::solver::trace::event::{Test, Values, VariableKind};
use crate::views::trace::ABSENT;
use crate::views::trace::history::{Action, History, Moment, Outcome, Reading, Step, Verdict};

/// The cause of a fault.
type Checked = Result<(), String>;

impl Checker<'_> {
    pub(super) fn counts(&mut self, fuel: &mut Fuel) {
        let history = self.history;
        let reshaping = reshaping_steps(history);
        let mut earlier = Earlier::default();
        for (index, (step, most)) in history.steps.iter().zip(log_products(history)).enumerate() {
            let Some(outcome) = &step.outcome else {
                continue;
            };
            if step.action == Action::Grow || reshaping.contains(&index) {
                earlier = Earlier::default();
            }
            let end = step.entries.end - 1;
            let checks = [
                earlier.admit(history, step, outcome.count.as_deref()),
                within_bounds(history, step, outcome, most),
                self.recount(outcome, end, fuel),
            ];
            if let Some(cause) = checks.into_iter().rev().find_map(Result::err) {
                self.faults.push((outcome.line, cause));
            }
        }
        for piece in &history.pieces {
            if let Some(outcome) = &piece.outcome
                && let Err(cause) = self.recount(outcome, piece.entries.end - 1, fuel)
            {
                self.faults.push((outcome.line, cause));
            }
        }
    }

    pub(super) fn readings(&mut self, fuel: &mut Fuel) {
        for step in self.history.steps.iter().chain(&self.history.pieces) {
            if let Some(outcome) = &step.outcome
                && let Err(cause) = listing(self.history, outcome, step.entries.end - 1, fuel)
            {
                self.faults.push((outcome.line, cause));
            }
        }
    }

    fn recount(&mut self, outcome: &Outcome, end: Moment, fuel: &mut Fuel) -> Checked {
        let Some(count) = &outcome.count else {
            return Ok(());
        };
        let mut again = || {
            let mut search = Search::new(self.history, end, |_| true, fuel)?;
            Ok((search.count()?.to_string(), search.is_exact()))
        };
        match again() {
            Ok((found, true)) if found == *count => Ok(()),
            Ok((found, is_exact)) if is_exact || compare(&found, count).is_lt() => Err(format!(
                "the count is {count}, but the constraints allow {found}"
            )),
            Ok(_) | Err(GaveUp) => {
                self.tally.counts += 1;
                Ok(())
            }
        }
    }
}

/// Compares two decimal numbers.
fn compare(a: &str, b: &str) -> Ordering {
    (a.len(), a).cmp(&(b.len(), b))
}

/// The counts since the problem last changed its shape.
#[derive(Default)]
struct Earlier<'a> {
    last: Option<&'a str>,
    /// The facts told since one was retracted out of turn, each with the count before it.
    before: Vec<(usize, Option<&'a str>)>,
}

impl<'a> Earlier<'a> {
    /// A fact adds no reading, and a retraction takes none. Undoing a fact brings its count back.
    fn admit(&mut self, history: &History, step: &Step, count: Option<&'a str>) -> Checked {
        let last = std::mem::replace(&mut self.last, count);
        let (known, is_allowed): (_, fn(Ordering) -> bool) = match step.action {
            Action::Tell(fact)
                if matches!(history.facts[fact].verdict, Some(Verdict::Refused { .. })) =>
            {
                (last, Ordering::is_eq)
            }
            Action::Tell(fact) => {
                self.before.push((fact, last));
                (last, Ordering::is_le)
            }
            Action::Retract(fact) => match self.before.pop_if(|(newest, _)| *newest == fact) {
                Some((_, before)) => (before, Ordering::is_eq),
                None => {
                    self.before.clear();
                    (last, Ordering::is_ge)
                }
            },
            Action::Build | Action::Grow => return Ok(()),
        };
        match count.zip(known) {
            Some((count, known)) if !is_allowed(compare(count, known)) => Err(format!(
                "the count is {count}, which does not fit the earlier count {known}"
            )),
            _ => Ok(()),
        }
    }
}

/// The steps that do more than narrow the problem or undo that.
fn reshaping_steps(history: &History) -> HashSet<usize> {
    let variables = (0..history.variables.len() as u32).filter(|&id| history.is_path_or_name(id));
    let rules = history
        .watchers
        .iter()
        .filter(|watcher| watcher.fact.is_none());
    let lives = variables
        .map(|id| history.variable(id).life)
        .chain(rules.map(|watcher| watcher.life))
        .chain(
            history
                .widening_facts()
                .into_iter()
                .map(|fact| history.facts[fact].life),
        );
    let moments = lives.flat_map(|life| [life.from, life.until]);
    moments.map(|moment| history.step_of(moment)).collect()
}

fn is_choice(history: &History, variable: u32) -> bool {
    matches!(
        history.variable(variable).kind,
        VariableKind::Rank | VariableKind::Node
    )
}

/// After each step, the logarithm of the product of the sizes of all choices.
fn log_products(history: &History) -> Vec<f64> {
    let mut changes = vec![0.0; history.steps.len() + 1];
    for id in (0..history.variables.len() as u32).filter(|&id| is_choice(history, id)) {
        let variable = history.variable(id);
        // By how many values its domain grows, and when.
        let declared = variable.declared.listed().len() as isize;
        let mut turns = vec![(variable.life.from, declared - 1)];
        for removal in variable.removals.iter().map(|&id| history.removal(id)) {
            let removed = removal.values.listed().len() as isize;
            turns.extend([(removal.life.from, -removed), (removal.life.until, removed)]);
        }
        turns.retain(|turn| turn.0 < variable.life.until);
        turns.sort_unstable();
        let log = |size: isize| (size.max(1) as f64).ln();
        let mut size = 1;
        for (moment, growth) in turns {
            changes[history.step_of(moment)] += log(size + growth) - log(size);
            size += growth;
        }
        changes[history.step_of(variable.life.until)] -= log(size);
    }
    for step in 1..changes.len() {
        changes[step] += changes[step - 1];
    }
    changes
}

fn within_bounds(history: &History, step: &Step, outcome: &Outcome, log_most: f64) -> Checked {
    const ROUNDING: f64 = 1e-6;
    let Some(count) = &outcome.count else {
        return Ok(());
    };
    let number: f64 = count.parse().unwrap_or(f64::INFINITY);
    let is_exactly_accepted = matches!(step.action, Action::Tell(fact) if matches!(history.facts[fact].verdict, Some(Verdict::Accepted { is_exact: true })));
    let cause = if number.ln() > log_most + ROUNDING {
        "more than the product of the domains"
    } else if number < outcome.best.len() as f64 {
        "fewer than the readings that are listed"
    } else if number == 0.0 && is_exactly_accepted {
        "though the fact was accepted"
    } else {
        return Ok(());
    };
    Err(format!("the count is {count}, {cause}"))
}

/// The listed readings differ, meet the constraints, and have no value that is called unused.
fn listing(history: &History, outcome: &Outcome, end: Moment, fuel: &mut Fuel) -> Checked {
    let unused: HashMap<_, _> = outcome
        .unused
        .iter()
        .map(|(variable, values)| (*variable, values))
        .collect();
    let is_unused = |(variable, value): &(u32, u32)| {
        unused
            .get(variable)
            .is_some_and(|values| values.contains(*value))
    };
    let mut seen = HashSet::new();
    for &id in &outcome.best {
        let reading = &history.readings[id as usize];
        let mut is_allowed =
            || Search::new(history, end, |_| true, fuel)?.allows(tests(history, reading, end));
        let cause = if !seen.insert(id) {
            "is listed twice"
        } else if reading.ranks.iter().chain(&reading.values).any(is_unused) {
            "has a value that is called unused"
        } else if matches!(is_allowed(), Ok(false)) {
            "breaks a constraint"
        } else {
            continue;
        };
        return Err(format!("the reading with the id {id} {cause}"));
    }
    Ok(())
}

/// What a reading says of each variable. A node that it leaves out is absent.
fn tests<'a>(
    history: &'a History,
    reading: &'a Reading,
    end: Moment,
) -> impl Iterator<Item = Test> + 'a {
    let is_left_out = move |&id: &u32| {
        history.variable(id).kind == VariableKind::Node
            && history.variable(id).life.covers(end)
            && reading
                .ranks
                .binary_search_by_key(&id, |rank| rank.0)
                .is_err()
    };
    let absent = (0..history.variables.len() as u32)
        .filter(is_left_out)
        .map(|id| (id, ABSENT));
    let fixed = reading
        .ranks
        .iter()
        .chain(&reading.values)
        .copied()
        .chain(absent);
    fixed.map(|(variable, value)| (variable, Values::one(value)))
}
