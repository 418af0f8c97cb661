//! The close of a step: the count, the best readings and the picture.
//!
//! None of these is needed to check a trace, and each can cost far more than the step did. So each
//! is left out where it would be dear, by rules that look at sizes and never at a clock.

use hashbrown::{HashMap, HashSet};

use super::Moment;
use super::event::{Event, Test, VariableKind};
use super::record::{Record, values};
use crate::base::picture::Picture;
use crate::readings::{Count, Stuck};
use crate::solver::{Reading, Solver};
use crate::store::{ABSENT, Domains, Kind, Set, Var};

/// The most that a count for the trace may spend on one part.
const COUNTING_STEPS: usize = 200_000;
/// A step lists this many readings, or fewer if together they would name more than [`CHOICES`]
/// variables.
const READINGS: usize = 12;
const CHOICES: usize = 2_400;
/// A problem is small up to this many variables, not counting a forest's nodes.
const SMALL: usize = 1_000;

/// A reading as a trace has it. Each pair is a variable and its value.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Listed {
    text: String,
    ranks: Vec<(u32, u32)>,
    values: Vec<(u32, u32)>,
}

#[derive(Default)]
pub(super) struct Outlook {
    /// After a count that was too large or too costly, this many steps go uncounted. It doubles
    /// each time, up to a length that keeps the cost of trying in proportion to the problem.
    pause: usize,
    pause_left: usize,
    readings: HashMap<Listed, u32>,
    /// The ranks of the listed readings that have each text.
    ranks_of: HashMap<String, HashMap<u32, u32>>,
    /// The texts that two readings have. A reading with more ranks than before is not another.
    shared_texts: HashSet<String>,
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
        if matches!(moment, Moment::Grown) {
            // Readings of a smaller problem are never shown beside these.
            self.ranks_of.clear();
        }
        let is_accepted = matches!(moment, Moment::Accepted(_));
        let is_first_fact = is_accepted && !self.has_told;
        self.has_told |= is_accepted;
        if is_small || is_first_fact || size >= 2 * self.drawn {
            self.drawn = size;
            self.draw(solver, record);
        }
        let count = self.count(solver);
        let (mut best, mut unused, mut diagnosis) = (None, None, None);
        match &count {
            Ok(count) if *count == 0 => diagnosis = solver.diagnosis(),
            Ok(_) if is_small => {
                if let Ok(readings) = solver.best() {
                    best =
                        Some(self.list(solver, record, &readings.take(most).collect::<Vec<_>>()));
                }
                unused = unused_values(solver, record);
            }
            _ => {}
        }
        record.emit(Event::Settle {
            removals: record.standing(),
            diagnosis,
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
        if count.is_ok() {
            self.pause = 0;
        } else {
            let longest = (solver.store().variables().len() / 100).max(15);
            self.pause_left = self.pause;
            self.pause = longest.min(2 * self.pause + 1);
        }
        count
    }

    /// The ids of some readings. Each is described the first time that it is listed.
    fn list(&mut self, solver: &Solver, record: &mut Record, readings: &[Reading]) -> Vec<u32> {
        let listings: Vec<_> = readings
            .iter()
            .map(|reading| Listed::new(solver, record, reading))
            .collect();
        for Listed { text, ranks, .. } in &listings {
            let known = self.ranks_of.entry_ref(text).or_default();
            for &(variable, rank) in ranks {
                if *known.entry(variable).or_insert(rank) != rank {
                    self.shared_texts.insert(text.clone());
                    break;
                }
            }
        }
        let id = |(listed, reading)| self.id(record, listed, reading);
        listings.into_iter().zip(readings).map(id).collect()
    }

    fn id(&mut self, record: &Record, listed: Listed, reading: &Reading) -> u32 {
        if let Some(&id) = self.readings.get(&listed) {
            return id;
        }
        let id = self.readings.len() as u32;
        self.readings.insert(listed.clone(), id);
        let has_lookalike = self.shared_texts.contains(&listed.text);
        record.emit(Event::Reading {
            reading: id,
            text: listed.text,
            full: has_lookalike.then(|| reading.full()),
            ranks: listed.ranks,
            values: listed.values,
        });
        id
    }
}

impl Listed {
    fn new(solver: &Solver, record: &mut Record, reading: &Reading) -> Self {
        let mut ranks = Vec::new();
        let mut values = Vec::new();
        for var in solver.store().variables() {
            let single = reading.assignment().domain(var).single();
            match (solver.variable_kind(var), single) {
                (VariableKind::Condition, _) | (VariableKind::Node, Some(ABSENT)) | (_, None) => {}
                (VariableKind::Value, Some(value)) => {
                    values.push((record.variable(solver, var), value))
                }
                (_, Some(rank)) => ranks.push((record.variable(solver, var), rank)),
            }
        }
        ranks.sort_unstable();
        Self {
            text: reading.to_string(),
            ranks,
            values,
        }
    }
}

/// The values that survive propagation, yet occur in no reading.
fn unused_values(solver: &Solver, record: &mut Record) -> Option<Vec<Test>> {
    let store = solver.store();
    let unused = solver.survey(|survey| {
        let mut unused = Vec::new();
        for var in store.variables() {
            if solver.variable_kind(var) == VariableKind::Condition || store.domain(var).is_single()
            {
                continue;
            }
            let spread = survey.spread(var);
            let absent = (store.kind(var) == Kind::Node).then_some(ABSENT);
            let used: Set = spread.values.iter().map(|v| v.0).chain(absent).collect();
            if spread.open.is_none() && !store.domain(var).is_subset(&used) {
                unused.push((var, store.domain(var) - &used));
            }
        }
        unused
    });
    let unused = unused.ok().filter(|unused| !unused.is_empty())?;
    let as_test = |(var, set): (Var, Set)| (record.variable(solver, var), values(&set));
    Some(unused.into_iter().map(as_test).collect())
}

impl Solver {
    /// The structures as their papers draw them.
    pub(crate) fn pictures(&self) -> Vec<Picture> {
        self.structures.pictures()
    }
}

impl Reading {
    /// The pictures of the problem that this is a reading of.
    pub(crate) fn pictures(&self) -> Vec<Picture> {
        self.structures.pictures()
    }

    pub(crate) fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.structures.value_name(var, value)
    }
}
