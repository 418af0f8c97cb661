//! The checker. It uses nothing of the store: not its sets, its watchers or its queue.
//!
//! For a removal it takes the declared domains, strikes out only what
//! the stated premises removed, gives the variable the removed values, and confirms that nothing
//! can then meet the watcher's constraint. A failure is the same with no values given. Premises are
//! older than what they support, so by induction every removal follows from the problem and the
//! facts in force.
//!
//! Conflicts and counts come with no such reasons, so a plain `search` tries them as far as it can.

mod conflicts;
mod counts;
mod search;

use std::fmt;

use hashbrown::HashMap;

use search::Fuel;

use super::Trace;
use super::trace::ABSENT;
use super::trace::history::{Act, Action, History, Life, Moment, Verdict};
use super::wording::counted;
use crate::base::{Error, Finding, Severity};
use crate::solver::trace::event::{Constraint, Test, Values};

/// A report names this many faults at most.
const MOST_FINDINGS: usize = 20;
/// The searches for conflicts, for counts and for readings may each take so many looks at a
/// variable or a test in all, and some more for each line of the trace.
const LOOKS: usize = 1_000_000;
const LOOKS_PER_ENTRY: usize = 50;

/// What [`Trace::check`] found. It prints as a summary of what was confirmed, and of what was taken
/// as recorded.
#[derive(Clone, Debug, Default)]
pub struct TraceReport {
    findings: Vec<Finding>,
    tally: Tally,
}

#[derive(Clone, Debug, Default)]
struct Tally {
    facts: usize,
    removals: usize,
    restorations: usize,
    failures: usize,
    functions: usize,
    searches: usize,
    counts: usize,
}

impl TraceReport {
    /// Whether no finding is an error. A trace that is cut short passes if all that it has is
    /// sound.
    pub fn passed(&self) -> bool {
        self.findings
            .iter()
            .all(|finding| finding.severity() != Severity::Error)
    }

    /// The first faults, each with its line, and a warning if the trace is cut short.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// How many steps rest on what a user's function returned, which the checker takes as recorded.
    pub fn function_steps(&self) -> usize {
        self.tally.functions
    }
}

impl fmt::Display for TraceReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.passed() {
            return f.write_str("the trace does not hold");
        }
        let facts = counted(self.tally.facts, "fact");
        let removals = counted(self.tally.removals, "removal");
        let restorations = counted(self.tally.restorations, "restoration");
        let failures = counted(self.tally.failures, "failure");
        let functions = counted(self.tally.functions, "step");
        let searches = counted(self.tally.searches, "conflict");
        let counts = counted(self.tally.counts, "count");
        write!(
            f,
            "the trace holds: {facts}, {removals}, {restorations} and {failures}\n\
             taken as recorded: {functions} by functions, {searches} found by search, and {counts}"
        )
    }
}

impl Trace {
    /// Confirms that every removal and failure follows from its stated reason, that only what lost
    /// its reason was restored, and that nothing outlived its reason. Conflicts, counts and
    /// readings are confirmed as far as a bounded search can. The checker shares no code with the
    /// solver.
    pub fn check(&self) -> TraceReport {
        let mut tally = Tally::default();
        let mut faults = Vec::new();
        let entries: usize = self
            .solvers
            .iter()
            .map(|history| history.entries.len())
            .sum();
        let mut conflict_fuel = Fuel::new(LOOKS + LOOKS_PER_ENTRY * entries);
        let mut count_fuel = conflict_fuel.clone();
        let mut reading_fuel = conflict_fuel.clone();
        for history in &self.solvers {
            let mut checker = Checker {
                history,
                tally: &mut tally,
                faults: &mut faults,
            };
            checker.steps();
            checker.removals();
            checker.conflicts(&mut conflict_fuel);
            checker.counts(&mut count_fuel);
            checker.readings(&mut reading_fuel);
        }
        faults.sort();
        faults.dedup();
        let finding = |(line, cause)| Finding::error(self.at_line(Error::invalid(cause), line));
        let findings = faults
            .into_iter()
            .take(MOST_FINDINGS)
            .map(finding)
            .chain(self.findings().iter().cloned());
        TraceReport {
            findings: findings.collect(),
            tally,
        }
    }
}

struct Checker<'a> {
    history: &'a History,
    tally: &'a mut Tally,
    /// Lines and causes.
    faults: &'a mut Vec<(usize, String)>,
}

/// The declared domains, less what some removals took.
struct Premises<'a> {
    history: &'a History,
    narrowed: HashMap<u32, Values>,
}

impl Checker<'_> {
    fn fault(&mut self, moment: Moment, cause: String) {
        self.faults.push((self.history.entries[moment].line, cause));
    }

    fn steps(&mut self) {
        let history = self.history;
        self.tally.facts += history.facts.len();
        for step in &history.steps {
            let failed = history
                .acts(step)
                .find(|(_, act)| matches!(act, Act::Fail(_)));
            let Action::Tell(fact) = step.action else {
                continue;
            };
            if let (Some(Verdict::Accepted { .. }), Some((moment, _))) =
                (&history.facts[fact].verdict, failed)
            {
                let cause = "the fact is accepted in spite of this failure";
                self.fault(moment, cause.into());
            }
        }
        for (moment, entry) in history.entries.iter().enumerate() {
            let Act::Fail(failure) = entry.act else {
                continue;
            };
            let failure = &history.failures[failure];
            self.tally.failures += 1;
            // A watcher that demands the impossible has no variable to fail on.
            let watched = history.watcher(failure.watcher).constraint.variables();
            if !watched.is_empty() && !watched.contains(&failure.variable) {
                let cause = format!(
                    "watcher {} does not watch variable {}",
                    failure.watcher, failure.variable
                );
                self.fault(moment, cause);
            }
            if !self.rules_out(failure.watcher, &failure.because, None) {
                let id = failure.watcher;
                let cause = format!("watcher {id} can still be met, so this is no failure");
                self.fault(moment, cause);
            }
        }
        for (watcher, id) in history.watchers.iter().zip(0..) {
            if let Some(fact) = watcher.fact.map(|fact| &history.facts[fact])
                && self.outlives(watcher.life.until, fact.life)
            {
                let cause = format!("fact {} goes, and its watcher {id} stays", fact.number);
                self.fault(fact.life.until, cause);
            }
        }
    }

    fn removals(&mut self) {
        let history = self.history;
        for (removal, id) in history.removals.iter().zip(0..) {
            self.tally.removals += 1;
            if !can_be_called(&history.watcher(removal.watcher).constraint, &removal.kind) {
                let cause = format!(
                    "watcher {} is not of the kind `{}`",
                    removal.watcher, removal.kind
                );
                self.fault(removal.life.from, cause);
            }
            let supports = |because: &'_ [u32]| -> Vec<Life> {
                let premises = because.iter().map(|&premise| history.removal(premise).life);
                premises
                    .chain([history.watcher(removal.watcher).life])
                    .collect()
            };
            // Each reason stands until the next is given.
            let next_starts = removal.reasons[1..].iter().map(|(from, _)| *from);
            let ends = next_starts.chain([removal.life.until]);
            for ((from, because), until) in removal.reasons.iter().zip(ends) {
                let supposed = Some((removal.variable, &removal.values));
                if !self.rules_out(removal.watcher, because, supposed) {
                    let effect = history.effect(removal);
                    let cause = format!("`{effect}` does not follow from its stated reason");
                    self.fault(*from, cause);
                }
                let supports = supports(because);
                if let Some(lost) = supports.iter().find(|&&life| self.outlives(until, life)) {
                    let cause = format!("removal {id} rests on this, and is not restored");
                    self.fault(lost.until, cause);
                }
            }
            let until = removal.life.until;
            if until != Life::FOREVER {
                self.tally.restorations += 1;
                let supports = supports(removal.because(until));
                if supports.iter().all(|life| life.covers(until)) {
                    let cause = format!("removal {id} is restored, though its reason still stands");
                    self.fault(until, cause);
                }
            }
        }
    }

    /// Whether something that lasts `until` then is still there when the step in which its support
    /// went has settled.
    fn outlives(&self, until: Moment, support: Life) -> bool {
        let step = self.history.steps.get(self.history.step_of(support.until));
        step.is_some_and(|step| step.outcome.is_some() && until >= step.entries.end)
    }

    /// Whether the watcher cannot be met under these premises, with a variable confined to the
    /// `supposed` values.
    fn rules_out(
        &mut self,
        watcher: u32,
        because: &[u32],
        supposed: Option<(u32, &Values)>,
    ) -> bool {
        let mut premises = Premises {
            history: self.history,
            narrowed: HashMap::new(),
        };
        for removal in because.iter().map(|&id| self.history.removal(id)) {
            let left = premises.domain(removal.variable).minus(&removal.values);
            premises.narrowed.insert(removal.variable, left);
        }
        let constraint = &self.history.watcher(watcher).constraint;
        if let Constraint::Function { arguments, result } = constraint {
            self.tally.functions += 1;
            let could_run = arguments
                .iter()
                .all(|&argument| premises.domain(argument).is_single());
            return could_run && supposed.is_none_or(|(variable, _)| variable == *result);
        }
        if let Some((variable, values)) = supposed {
            premises.narrowed.insert(variable, values.clone());
        }
        !premises.can_meet(constraint)
    }
}

/// A kind that a later release may add fits any constraint.
fn can_be_called(constraint: &Constraint, kind: &str) -> bool {
    match kind {
        "fact" | "given" => matches!(constraint, Constraint::Clause { .. }),
        "controlling" | "controlled" => matches!(constraint, Constraint::Table { .. }),
        "selection" => matches!(
            constraint,
            Constraint::Clause { .. } | Constraint::Table { .. }
        ),
        "guard" => matches!(constraint, Constraint::Guard { .. }),
        "equality" => matches!(constraint, Constraint::Equal { .. }),
        "function" => matches!(constraint, Constraint::Function { .. }),
        _ => true,
    }
}

impl Premises<'_> {
    fn domain(&self, variable: u32) -> &Values {
        self.narrowed
            .get(&variable)
            .unwrap_or(&self.history.variable(variable).declared)
    }

    /// Errs only toward yes, where a constraint mentions a variable twice.
    fn can_meet(&self, constraint: &Constraint) -> bool {
        let can_hold = |(variable, values): &Test| self.domain(*variable).meets(values);
        let can_fail = |(variable, values): &Test| !self.domain(*variable).is_within(values);
        match constraint {
            Constraint::Clause { any_of } => any_of.iter().any(can_hold),
            Constraint::Table { rank, value, cells } => {
                self.domain(*rank).listed().iter().any(|&rank| {
                    let cell = (rank as usize).checked_sub(1).and_then(|at| cells.get(at));
                    cell.is_none_or(|cell| self.domain(*value).meets(cell))
                })
            }
            Constraint::Guard { variable, any_of } => {
                let is_absent = (*variable, Values::one(ABSENT));
                (can_fail(&is_absent) && any_of.iter().any(can_hold))
                    || (can_hold(&is_absent) && any_of.iter().all(can_fail))
            }
            Constraint::Equal {
                pair: [a, b],
                unless,
            } => self.domain(*a).meets(self.domain(*b)) || unless.iter().any(can_hold),
            Constraint::Function { .. } | Constraint::Preference { .. } => true,
        }
    }
}
