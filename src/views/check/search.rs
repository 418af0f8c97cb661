//! A plain backtracking search over the constraints that a trace states.
//!
//! It is meant to be believed, not to be fast: it has no cache, and gives up when its fuel is gone.
//!
//! **Invariant.** Once each domain lies wholly inside or outside every set that it is tested with,
//! and narrowing has not failed, every constraint but a user's function is met. Open variables that
//! must be equal can share a value that nobody mentions.

use std::cmp::Reverse;

use crate::base::deep;
use crate::solver::trace::event::{Constraint, Test, Values, VariableKind};
use crate::views::trace::ABSENT;
use crate::views::trace::history::{History, Moment, Variable};

/// One search may take this many looks at a variable or a test.
const LOOKS_PER_SEARCH: usize = 300_000;
/// Going through so many values of a set counts as one look.
const VALUES_PER_LOOK: usize = 16;

/// The looks that are left, for all searches and for the present one.
#[derive(Clone)]
pub(super) struct Fuel {
    in_all: usize,
    for_this: usize,
}

/// The search cannot tell: its fuel is gone, or the count is too large for it.
pub(super) struct GaveUp;

/// Nothing can meet some constraint.
struct Unmet;

impl Fuel {
    pub(super) fn new(in_all: usize) -> Self {
        Self {
            in_all,
            for_this: 0,
        }
    }

    fn burn(&mut self, looks: usize) -> Result<(), GaveUp> {
        self.for_this = self.for_this.checked_sub(looks).ok_or(GaveUp)?;
        self.in_all -= looks;
        Ok(())
    }
}

pub(super) struct Search<'a> {
    history: &'a History,
    moment: Moment,
    fuel: &'a mut Fuel,
    is_in_force: Vec<bool>,
    domains: Vec<Values>,
    /// Each narrowed variable with its domain before, and how many of those have been followed up.
    trail: Vec<(u32, Values)>,
    followed: usize,
}

impl<'a> Search<'a> {
    /// The problem at a moment, with what only the `chosen` facts assert.
    pub(super) fn new(
        history: &'a History,
        moment: Moment,
        is_chosen: impl Fn(usize) -> bool,
        fuel: &'a mut Fuel,
    ) -> Result<Self, GaveUp> {
        fuel.for_this = fuel.in_all.min(LOOKS_PER_SEARCH);
        fuel.burn(history.variables.len() + history.watchers.len())?;
        let is_in_force = |id| {
            history.watcher(id).life.covers(moment)
                && history.asserting_fact(id).is_none_or(&is_chosen)
        };
        Ok(Self {
            history,
            moment,
            fuel,
            is_in_force: (0..history.watchers.len() as u32)
                .map(is_in_force)
                .collect(),
            domains: history
                .variables
                .iter()
                .map(|variable| variable.declared.clone())
                .collect(),
            trail: Vec::new(),
            followed: 0,
        })
    }

    /// Whether it heeds every constraint. A user's function is not in the trace, so with one the
    /// search may find too many readings.
    pub(super) fn is_exact(&self) -> bool {
        let mut in_force = self
            .history
            .watchers
            .iter()
            .zip(&self.is_in_force)
            .filter(|(_, is)| **is);
        !in_force.any(|(watcher, _)| matches!(watcher.constraint, Constraint::Function { .. }))
    }

    pub(super) fn has_reading(&mut self) -> Result<bool, GaveUp> {
        Ok(self.by_parts(|_, _| false)? > 0)
    }

    pub(super) fn count(&mut self) -> Result<u128, GaveUp> {
        self.by_parts(Self::is_choice)
    }

    /// Whether readings differ in this variable. A name that a fact left behind has no guard any
    /// more, and counts for nothing.
    fn is_choice(&self, id: u32) -> bool {
        let variable = self.history.variable(id);
        let is_guarded = || {
            self.history
                .guards(id)
                .any(|guard| self.is_in_force[guard as usize])
        };
        matches!(variable.kind, VariableKind::Rank | VariableKind::Node)
            && (!variable.declared.contains(ABSENT) || is_guarded())
    }

    /// Whether narrowing alone leaves room for all of these at once.
    pub(super) fn allows(&mut self, tests: impl IntoIterator<Item = Test>) -> Result<bool, GaveUp> {
        let is_met = tests
            .into_iter()
            .all(|(variable, values)| self.keep(variable, &values).is_ok());
        Ok(is_met && self.start()?)
    }

    /// In how many ways the choices that are counted can be fixed.
    fn by_parts(&mut self, is_counted: fn(&Self, u32) -> bool) -> Result<u128, GaveUp> {
        if !self.start()? {
            return Ok(0);
        }
        let mut product = 1_u128;
        for mut part in self.parts() {
            // A forest's mothers are declared after their daughters.
            part.sort_by_cached_key(|&variable| (!self.is_choice(variable), Reverse(variable)));
            let counted = part.partition_point(|&variable| is_counted(self, variable));
            let ways = self.ways(&part, counted)?;
            product = product.checked_mul(ways).ok_or(GaveUp)?;
        }
        Ok(product)
    }

    /// The undecided variables, in groups that no watcher links.
    fn parts(&self) -> Vec<Vec<u32>> {
        let history = self.history;
        let is_open = |(variable, domain): (&Variable, &Values)| {
            variable.life.covers(self.moment) && !domain.is_single()
        };
        let mut is_left: Vec<bool> = history
            .variables
            .iter()
            .zip(&self.domains)
            .map(is_open)
            .collect();
        let mut is_unseen = self.is_in_force.clone();
        let mut parts = Vec::new();
        for first in 0..is_left.len() as u32 {
            let mut part = Vec::new();
            let mut pending = vec![first];
            while let Some(variable) = pending.pop() {
                if !is_left[variable as usize] {
                    continue;
                }
                is_left[variable as usize] = false;
                part.push(variable);
                for &id in &history.variable(variable).watchers {
                    if is_unseen[id as usize] {
                        is_unseen[id as usize] = false;
                        pending.extend(history.watcher(id).constraint.variables());
                    }
                }
            }
            if !part.is_empty() {
                parts.push(part);
            }
        }
        parts
    }

    /// The ways to fix the first `counted` of these variables so that the rest can be fixed too.
    fn ways(&mut self, variables: &[u32], counted: usize) -> Result<u128, GaveUp> {
        let is_open = |variable: &u32| !self.domain(*variable).is_single();
        let next = variables.iter().position(is_open);
        self.fuel.burn(next.unwrap_or(variables.len()) + 1)?;
        let Some(at) = next else { return Ok(1) };
        let mut ways = 0;
        for case in self.cases(variables[at])? {
            let before = self.trail.len();
            if self.keep(variables[at], &case).is_ok() && self.follow()? {
                ways += deep(|| self.ways(&variables[at + 1..], counted.saturating_sub(at + 1)))?;
            }
            for (variable, domain) in self.trail.drain(before..).rev() {
                self.domains[variable as usize] = domain;
            }
            self.followed = before;
            if ways > 0 && at >= counted {
                break;
            }
        }
        Ok(ways)
    }

    /// Each value of a variable. Of an open one, those that a watcher mentions, and then the rest.
    fn cases(&mut self, variable: u32) -> Result<Vec<Values>, GaveUp> {
        let domain = self.domain(variable).clone();
        if !domain.is_open() {
            return Ok(domain.listed().iter().copied().map(Values::one).collect());
        }
        let mut mentioned = vec![ABSENT];
        for &id in &self.history.variable(variable).watchers {
            let constraint = &self.history.watcher(id).constraint;
            let tests = constraint.tests().iter().filter(|test| test.0 == variable);
            mentioned.extend(tests.flat_map(|test| test.1.listed()));
            if let Constraint::Table { cells, .. } = constraint {
                mentioned.extend(cells.iter().flat_map(Values::listed));
            }
            self.fuel.burn(constraint.tests().len() + 1)?;
        }
        self.fuel.burn(mentioned.len())?;
        mentioned.retain(|&value| domain.contains(value));
        mentioned.sort_unstable();
        mentioned.dedup();
        let rest = domain.minus(&Values::Only(mentioned.clone()));
        Ok(mentioned
            .into_iter()
            .map(Values::one)
            .chain([rest])
            .collect())
    }

    /// Applies every constraint, and follows that up. False if one cannot be met.
    fn start(&mut self) -> Result<bool, GaveUp> {
        for id in 0..self.is_in_force.len() as u32 {
            if !self.apply(id)? {
                return Ok(false);
            }
        }
        self.follow()
    }

    /// Applies the constraints on each variable that has been narrowed, until none is.
    fn follow(&mut self) -> Result<bool, GaveUp> {
        while let Some(&(variable, _)) = self.trail.get(self.followed) {
            self.followed += 1;
            for &id in &self.history.variable(variable).watchers {
                if !self.apply(id)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn apply(&mut self, watcher: u32) -> Result<bool, GaveUp> {
        let constraint = &self.history.watcher(watcher).constraint;
        self.fuel.burn(self.looks(constraint))?;
        Ok(!self.is_in_force[watcher as usize] || self.narrow(constraint).is_ok())
    }

    /// What it costs to narrow by a constraint.
    fn looks(&self, constraint: &Constraint) -> usize {
        let looks = |values: &Values| 1 + values.listed().len() / VALUES_PER_LOOK;
        let with_domain = |variable| looks(self.domain(variable));
        let tests = constraint.tests().iter();
        let for_tests: usize = tests
            .map(|(variable, values)| looks(values).max(with_domain(*variable)))
            .sum();
        for_tests
            + match constraint {
                Constraint::Table { value, cells, .. } => {
                    with_domain(*value) + cells.iter().map(looks).sum::<usize>()
                }
                Constraint::Equal { pair: [a, b], .. } => with_domain(*a).max(with_domain(*b)),
                _ => 1,
            }
    }

    fn narrow(&mut self, constraint: &Constraint) -> Result<(), Unmet> {
        match constraint {
            Constraint::Clause { any_of } => self.need_one(any_of),
            Constraint::Table { rank, value, cells } => self.narrow_table(*rank, *value, cells),
            Constraint::Guard { variable, any_of } => self.narrow_guard(*variable, any_of),
            Constraint::Equal {
                pair: [a, b],
                unless,
            } => {
                let shared = self.domain(*a).and(self.domain(*b));
                if shared.is_empty() {
                    return self.need_one(unless);
                }
                if !unless.iter().any(|test| self.can_hold(test)) {
                    self.keep(*a, &shared)?;
                    self.keep(*b, &shared)?;
                }
                Ok(())
            }
            Constraint::Function { .. } | Constraint::Preference { .. } => Ok(()),
        }
    }

    fn narrow_table(&mut self, rank: u32, value: u32, cells: &[Values]) -> Result<(), Unmet> {
        let any = Values::AllBut { not: Vec::new() };
        let mut ranks = Vec::new();
        let mut allowed = Vec::new();
        for &rank in self.domain(rank).listed() {
            let cell = (rank as usize)
                .checked_sub(1)
                .and_then(|at| cells.get(at))
                .unwrap_or(&any);
            if cell.meets(self.domain(value)) {
                ranks.push(rank);
                allowed.push(cell);
            }
        }
        self.keep(rank, &Values::Only(ranks))?;
        self.keep(value, &Values::union(allowed.into_iter()))
    }

    fn narrow_guard(&mut self, variable: u32, any_of: &[Test]) -> Result<(), Unmet> {
        let absent = Values::one(ABSENT);
        if !self.domain(variable).contains(ABSENT) {
            self.need_one(any_of)
        } else if self.domain(variable).is_single() {
            any_of
                .iter()
                .try_for_each(|(other, values)| self.exclude(*other, values))
        } else if any_of
            .iter()
            .any(|(other, values)| self.domain(*other).is_within(values))
        {
            self.exclude(variable, &absent)
        } else if any_of.iter().any(|test| self.can_hold(test)) {
            Ok(())
        } else {
            self.keep(variable, &absent)
        }
    }

    fn need_one(&mut self, tests: &[Test]) -> Result<(), Unmet> {
        let mut possible = tests.iter().filter(|test| self.can_hold(test));
        match (possible.next(), possible.next()) {
            (None, _) => Err(Unmet),
            (Some((variable, values)), None) => self.keep(*variable, values),
            _ => Ok(()),
        }
    }

    fn domain(&self, variable: u32) -> &Values {
        &self.domains[variable as usize]
    }

    fn can_hold(&self, (variable, values): &Test) -> bool {
        self.domain(*variable).meets(values)
    }

    fn keep(&mut self, variable: u32, values: &Values) -> Result<(), Unmet> {
        if self.domain(variable).is_within(values) {
            return Ok(());
        }
        self.shrink(variable, self.domain(variable).and(values))
    }

    fn exclude(&mut self, variable: u32, values: &Values) -> Result<(), Unmet> {
        if !self.domain(variable).meets(values) {
            return Ok(());
        }
        self.shrink(variable, self.domain(variable).minus(values))
    }

    fn shrink(&mut self, variable: u32, left: Values) -> Result<(), Unmet> {
        if left.is_empty() {
            return Err(Unmet);
        }
        let before = std::mem::replace(&mut self.domains[variable as usize], left);
        self.trail.push((variable, before));
        Ok(())
    }
}
