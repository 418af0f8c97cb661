//! The close of a step: the count, the best readings and the picture.
//!
//! None of these is needed to check a trace, and each can cost far more than the step did. So each is left out where
//! it would be dear, by rules that look at sizes and never at a clock.

use hashbrown::HashMap;

use super::Moment;
use super::event::{Event, Test, VariableKind};
use super::record::{Record, values};
use crate::base::picture::Picture;
use crate::readings::{Count, Stuck};
use crate::solver::{Reading, Solver, Structure};
use crate::store::{ABSENT, Domains, Kind, Set, Var};

/// The most that a count for the trace may spend on one part.
const COUNTING_STEPS: usize = 200_000;
/// A step lists this many readings, or fewer if together they would name more than [`CHOICES`] variables.
const READINGS: usize = 12;
const CHOICES: usize = 2_400;
/// A problem is small up to this many variables, not counting a forest's nodes.
const SMALL: usize = 1_000;

/// A reading as a trace has it: its text, its ranks and its values.
type Listed = (String, Vec<(u32, u32)>, Vec<(u32, u32)>);

#[derive(Default)]
pub(super) struct Outlook {
    /// After a count that was too large or too costly, this many steps go uncounted. It doubles each time, up to
    /// a length that keeps the cost of trying in proportion to the problem.
    pause: usize,
    pause_left: usize,
    readings: HashMap<Listed, u32>,
    pictures: Vec<Picture>,
    /// How many variables there were at the last drawing.
    drawn: usize,
    has_told: bool,
}

impl Outlook {
    pub(super) fn settle(&mut self, solver: &Solver, record: &mut Record, moment: &Moment<'_>) {
        let store = solver.store();
        let size = store.variables().len();
        let choices = store
            .variables()
            .filter(|&var| store.kind(var) != Kind::Node)
            .take(SMALL + 1)
            .count();
        let (is_small, most) = (choices <= SMALL, READINGS.min(CHOICES / choices));
        let is_first_fact =
            matches!(moment, Moment::Accepted(_)) && !std::mem::replace(&mut self.has_told, true);
        if is_small || is_first_fact || size >= 2 * self.drawn {
            self.drawn = size;
            self.draw(solver, record);
        }
        let count = self.count(solver);
        let is_listed = is_small && count.as_ref().is_ok_and(|count| *count > 0);
        let best = is_listed.then(|| solver.best().ok()).flatten();
        let best = best.map(|best| {
            best.take(most)
                .map(|reading| self.list(solver, record, &reading))
                .collect()
        });
        let unused = is_listed.then(|| unused(solver, record)).flatten();
        record.emit(Event::Settle {
            removals: record.standing(),
            diagnosis: count
                .as_ref()
                .ok()
                .filter(|count| **count == 0)
                .and_then(|_| solver.diagnosis()),
            uncounted: count.as_ref().err().map(|&cause| cause.into()),
            count: count.ok().as_ref().map(Count::to_string),
            best,
            unused,
        });
    }

    fn draw(&mut self, solver: &Solver, record: &mut Record) {
        let mut pictures = solver.pictures();
        for picture in &mut pictures {
            picture.for_each_variable(|var| *var = record.variable(solver, Var(*var)));
        }
        if pictures != self.pictures {
            self.pictures.clone_from(&pictures);
            record.emit(Event::Draw { pictures });
        }
    }

    fn count(&mut self, solver: &Solver) -> Result<Count, &'static str> {
        if let Some(left) = self.pause_left.checked_sub(1) {
            self.pause_left = left;
            return Err("skipped");
        }
        let count = solver.engine.query(|readings, store, budget| {
            let mut brief = budget.clone();
            brief.limits.counting_steps = budget.limits.counting_steps.min(COUNTING_STEPS);
            readings.count(store, &brief)
        });
        let count = match count.map(Option::unwrap_or_default) {
            Ok(count) if count.to_f64().is_finite() => Ok(count),
            Ok(_) => Err("large"),
            Err(Stuck::Entangled(_)) => Err("costly"),
            Err(Stuck::Fault(_) | Stuck::Interrupted) => return Err("failed"),
        };
        self.pause_left = if count.is_ok() { 0 } else { self.pause };
        let longest = (solver.store().variables().len() / 100).max(15);
        self.pause = if count.is_ok() {
            0
        } else {
            longest.min(2 * self.pause + 1)
        };
        count
    }

    /// The id of a reading, which is described the first time that it is listed.
    fn list(&mut self, solver: &Solver, record: &mut Record, reading: &Reading) -> u32 {
        let (mut ranks, mut values) = (Vec::new(), Vec::new());
        for var in solver.store().variables() {
            match (
                solver.variable_kind(var),
                reading.assignment().domain(var).single(),
            ) {
                (VariableKind::Condition, _) | (VariableKind::Node, Some(ABSENT)) | (_, None) => {}
                (VariableKind::Value, Some(value)) => {
                    values.push((record.variable(solver, var), value))
                }
                (_, Some(rank)) => ranks.push((record.variable(solver, var), rank)),
            }
        }
        ranks.sort_unstable();
        let id = self.readings.len() as u32;
        let listed = self.readings.entry((reading.to_string(), ranks, values));
        *listed.or_insert_with_key(|(text, ranks, values)| {
            record.emit(Event::Reading {
                reading: id,
                text: text.clone(),
                ranks: ranks.clone(),
                values: values.clone(),
            });
            id
        })
    }
}

/// The values that survive propagation, yet occur in no reading.
fn unused(solver: &Solver, record: &mut Record) -> Option<Vec<Test>> {
    let store = solver.store();
    let unused = solver.survey(|survey| -> Vec<(Var, Set)> {
        let unused = |var| {
            let spread = survey.spread(var);
            let absent = (store.kind(var) == Kind::Node).then_some(ABSENT);
            let used: Set = spread
                .values
                .iter()
                .map(|(value, _)| *value)
                .chain(absent)
                .collect();
            Some((var, store.domain(var) - &used))
                .filter(|(_, unused)| spread.open.is_none() && !unused.is_empty())
        };
        let is_open = |&var: &Var| {
            solver.variable_kind(var) != VariableKind::Condition && !store.domain(var).is_single()
        };
        store
            .variables()
            .filter(is_open)
            .filter_map(unused)
            .collect()
    });
    let unused = unused.ok().filter(|unused| !unused.is_empty())?;
    Some(
        unused
            .iter()
            .map(|(var, set)| (record.variable(solver, *var), values(set)))
            .collect(),
    )
}

impl Solver {
    /// The structures as their papers draw them.
    pub(crate) fn pictures(&self) -> Vec<Picture> {
        self.structures
            .iter()
            .filter_map(Structure::picture)
            .collect()
    }
}

impl Reading {
    /// The pictures of the problem that this is a reading of.
    pub(crate) fn pictures(&self) -> Vec<Picture> {
        self.structures
            .iter()
            .filter_map(Structure::picture)
            .collect()
    }

    pub(crate) fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.structures
            .iter()
            .find_map(|structure| structure.value_name(var, value))
    }
}
