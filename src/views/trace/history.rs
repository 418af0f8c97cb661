//! All that happened in one solver, in a form that can be looked at as of any moment.
//!
//! A moment is an index of [`History::entries`], and stands for the state just after that entry.
//! Everything that comes and goes has a [`Life`], so no view replays anything.
//!
//! **Invariant.** Every id in a history is in range, and each premise is older than what it
//! supports. Whether the steps are sound is for the checker to say.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::values::ABSENT;
use crate::base::picture::Picture;
use crate::solver::trace::event::{Constraint, Test, Values, VariableKind};

pub(in crate::views) type Moment = usize;

/// The moments at which something stands.
#[derive(Clone, Copy, Debug)]
pub(in crate::views) struct Life {
    pub from: Moment,
    pub until: Moment,
}

impl Life {
    pub(in crate::views) const FOREVER: Moment = Moment::MAX;

    pub(in crate::views) fn from(from: Moment) -> Self {
        Self {
            from,
            until: Self::FOREVER,
        }
    }

    pub(in crate::views) fn covers(self, moment: Moment) -> bool {
        (self.from..self.until).contains(&moment)
    }
}

#[derive(Debug, Default)]
pub(in crate::views) struct History {
    pub number: u64,
    pub copy_of: Option<u64>,
    pub entries: Vec<Entry>,
    pub steps: Vec<Step>,
    /// The earlier pieces of steps that are shown as one. Only the checker looks at them.
    pub pieces: Vec<Step>,
    pub variables: Vec<Variable>,
    pub watchers: Vec<Watcher>,
    /// One for each tell. A refused fact shares its number with the next.
    pub facts: Vec<Fact>,
    pub removals: Vec<Removal>,
    pub failures: Vec<Failure>,
    pub readings: Vec<Reading>,
    pub drawings: Vec<Vec<Picture>>,
}

#[derive(Debug)]
pub(in crate::views) struct Entry {
    pub line: usize,
    pub act: Act,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::views) enum Act {
    /// A change of what stands, such as a new step or a withdrawn watcher.
    Turn,
    Residuate(u32),
    Remove(u32),
    Restore(u32),
    Uphold(u32),
    Fail(usize),
    Refuse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::views) enum Action {
    Build,
    Grow,
    Tell(usize),
    Retract(usize),
}

#[derive(Debug)]
pub(in crate::views) struct Step {
    pub action: Action,
    /// Never empty.
    pub entries: Range<Moment>,
    /// The latest of [`History::drawings`].
    pub drawing: Option<usize>,
    /// Whether choices came or went, so that earlier readings cannot be compared with later ones.
    pub reshapes: bool,
    /// `None` where the trace is cut short.
    pub outcome: Option<Outcome>,
}

#[derive(Debug)]
pub(in crate::views) struct Outcome {
    pub line: usize,
    pub count: Option<String>,
    pub uncounted: Option<String>,
    pub diagnosis: Option<String>,
    pub best: Vec<u32>,
    pub unused: Vec<Test>,
}

#[derive(Debug)]
pub(in crate::views) struct Variable {
    pub kind: VariableKind,
    pub name: Option<String>,
    pub declared: Values,
    pub labels: BTreeMap<u32, String>,
    pub life: Life,
    pub removals: Vec<u32>,
    pub watchers: Vec<u32>,
}

#[derive(Debug)]
pub(in crate::views) struct Watcher {
    pub fact: Option<usize>,
    pub rule: Option<String>,
    pub text: Option<String>,
    pub constraint: Constraint,
    pub life: Life,
}

#[derive(Debug)]
pub(in crate::views) struct Fact {
    pub number: u64,
    pub text: String,
    pub source: Option<String>,
    pub life: Life,
    pub verdict: Option<Verdict>,
    pub variables: Vec<u32>,
}

#[derive(Debug)]
pub(in crate::views) enum Verdict {
    /// Accepted before the recording began.
    Recalled,
    Accepted {
        is_exact: bool,
    },
    Refused {
        is_conflict: bool,
        error: String,
        conflict: Vec<usize>,
    },
}

#[derive(Debug)]
pub(in crate::views) struct Removal {
    pub variable: u32,
    pub values: Values,
    /// What the variable had just afterwards.
    pub left: Values,
    pub watcher: u32,
    pub kind: String,
    /// Its premises from each moment on: the first, and those that it was upheld on.
    pub reasons: Vec<(Moment, Vec<u32>)>,
    pub life: Life,
}

#[derive(Debug)]
pub(in crate::views) struct Failure {
    pub watcher: u32,
    pub variable: u32,
    pub because: Vec<u32>,
}

#[derive(Debug)]
pub(in crate::views) struct Reading {
    /// From 1. Listings that have the same ranks have the same number.
    pub number: usize,
    pub text: String,
    pub ranks: Vec<(u32, u32)>,
    pub values: Vec<(u32, u32)>,
}

impl Removal {
    pub(in crate::views) fn because(&self, moment: Moment) -> &[u32] {
        let given = self.reasons.partition_point(|(from, _)| *from <= moment);
        let (_, premises) = &self.reasons[given.saturating_sub(1)];
        premises
    }
}

impl History {
    pub(in crate::views) fn variable(&self, id: u32) -> &Variable {
        &self.variables[id as usize]
    }

    pub(in crate::views) fn watcher(&self, id: u32) -> &Watcher {
        &self.watchers[id as usize]
    }

    pub(in crate::views) fn removal(&self, id: u32) -> &Removal {
        &self.removals[id as usize]
    }

    /// The fact that a watcher speaks for. A guard only defines, whoever posted it.
    pub(in crate::views) fn asserting_fact(&self, watcher: u32) -> Option<usize> {
        let watcher = self.watcher(watcher);
        watcher
            .fact
            .filter(|_| !matches!(watcher.constraint, Constraint::Guard { .. }))
    }

    /// The watchers that say, or said, when a variable is present.
    pub(in crate::views) fn guards(&self, id: u32) -> impl Iterator<Item = u32> {
        self.variable(id).watchers.iter().copied().filter(move |&watcher| {
            matches!(self.watcher(watcher).constraint, Constraint::Guard { variable, .. } if variable == id)
        })
    }

    /// Whether a variable is more than a test on others, as one is that has a guard and one value.
    pub(in crate::views) fn is_path_or_name(&self, id: u32) -> bool {
        let Variable { kind, declared, .. } = self.variable(id);
        let is_defined =
            *declared == Values::Only(vec![ABSENT, 1]) && self.guards(id).next().is_some();
        *kind != VariableKind::Condition && !is_defined
    }

    /// Whether a variable is a condition that nothing defines, so that only a fact can decide it.
    pub(in crate::views) fn is_switch(&self, id: u32) -> bool {
        let variable = self.variable(id);
        variable.kind == VariableKind::Condition
            && !variable.declared.is_single()
            && self.guards(id).next().is_none()
    }

    /// The facts that do more than narrow: they brought a path or a name, or hold a switch that
    /// makes one present. A trace does not say what becomes of those while the fact is set aside.
    pub(in crate::views) fn widening_facts(&self) -> BTreeSet<usize> {
        let switches = (0..self.variables.len() as u32).filter(|&id| self.is_switch(id));
        let holders = switches
            .flat_map(|id| &self.variable(id).watchers)
            .filter_map(|&watcher| self.asserting_fact(watcher));
        let is_path_or_name = |&id: &u32| self.is_path_or_name(id);
        let bringers = (0..self.facts.len())
            .filter(|&fact| self.facts[fact].variables.iter().any(is_path_or_name));
        holders.chain(bringers).collect()
    }

    pub(in crate::views) fn last_moment(&self) -> Moment {
        self.entries.len().saturating_sub(1)
    }

    /// The index of the step that a moment falls in, or one past the last.
    pub(in crate::views) fn step_of(&self, moment: Moment) -> usize {
        self.steps
            .partition_point(|step| step.entries.end <= moment)
    }

    /// What a step did, without the undoing of a refused fact, or what growth undid only to do it
    /// again.
    pub(in crate::views) fn acts(&self, step: &Step) -> impl Iterator<Item = (Moment, Act)> {
        let acts = step
            .entries
            .clone()
            .map(|moment| (moment, self.entries[moment].act));
        let is_redone = move |id| {
            let Removal {
                variable, values, ..
            } = self.removal(id);
            step.action == Action::Grow
                && !self.domain(*variable, step.entries.end - 1).meets(values)
        };
        acts.take_while(|(_, act)| *act != Act::Refuse)
            .filter(move |(_, act)| !matches!(act, Act::Restore(id) if is_redone(*id)))
    }

    /// The removals from a variable that stand at a moment.
    pub(in crate::views) fn standing(
        &self,
        variable: u32,
        moment: Moment,
    ) -> impl Iterator<Item = u32> {
        self.variable(variable)
            .removals
            .iter()
            .copied()
            .filter(move |&id| self.removal(id).life.covers(moment))
    }

    pub(in crate::views) fn domain(&self, variable: u32, moment: Moment) -> Values {
        let declared = self.variable(variable).declared.clone();
        self.standing(variable, moment)
            .fold(declared, |left, id| left.minus(&self.removal(id).values))
    }

    /// These removals and all that they rest on, oldest first.
    pub(in crate::views) fn slice(&self, last: &[u32], moment: Moment) -> BTreeSet<u32> {
        let (mut slice, mut pending) = (BTreeSet::new(), last.to_vec());
        while let Some(id) = pending.pop() {
            if slice.insert(id) {
                pending.extend(self.removal(id).because(moment));
            }
        }
        slice
    }

    /// The sentence as a step has it.
    pub(in crate::views) fn words(&self, step: &Step) -> &[String] {
        let pictures = step
            .drawing
            .map_or(&[][..], |drawing| &self.drawings[drawing]);
        pictures.iter().find_map(Picture::words).unwrap_or_default()
    }

    /// Whether the problem is one sentence that comes word by word, and nothing else.
    pub(in crate::views) fn is_word_by_word(&self, step: &Step) -> bool {
        step.drawing
            .is_some_and(|drawing| matches!(self.drawings[drawing][..], [Picture::Description(_)]))
    }
}
