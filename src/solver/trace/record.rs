//! From the store's journal to events.
//!
//! The store uses its ids again and a trace never does, so a record maps the one to the other. It
//! reports the net effect of a stretch of journal in a fixed order: what went, what came, and then
//! what propagation did.
//!
//! **Invariant.** At the end of a step, the watcher and the stated premises of every standing
//! removal stand too.

use hashbrown::HashMap;

use super::event::{Constraint, Event, Test, Values, VariableKind};
use crate::solver::Solver;
use crate::store::{Domains, FactKey, Kind, Lit, Removal, Rule, Set, Step, Stop, Var, WatcherId};

/// What one solver has said so far.
#[derive(Default)]
pub(super) struct Record {
    solver: u64,
    variables: Ids,
    watchers: Ids,
    /// What each variable was called when it was declared. A condition may be spelt in several
    /// ways.
    names: Vec<Option<String>>,
    /// What each value of a named variable was first called. A rank's label shows one of the places
    /// that use its name, and a retraction may take that place away.
    labels: HashMap<(u32, u32), String>,
    /// The removals that stand, each with its id.
    standing: HashMap<Var, Vec<(Removal, u32)>>,
    standing_count: u64,
    removals: u32,
    /// For each standing removal, those that have cited it.
    dependents: HashMap<u32, Vec<(Var, u32)>>,
    has_begun: bool,
}

/// The trace's id for each of the store's.
#[derive(Default)]
struct Ids {
    of: Vec<Option<u32>>,
    used: u32,
}

impl Ids {
    fn get(&self, index: usize) -> Option<u32> {
        self.of.get(index).copied().flatten()
    }

    fn assign(&mut self, index: usize) -> u32 {
        self.of.resize(self.of.len().max(index + 1), None);
        self.used += 1;
        *self.of[index].insert(self.used - 1)
    }

    fn forget(&mut self, index: usize) -> Option<u32> {
        self.of.get_mut(index)?.take()
    }
}

pub(super) fn values(set: &Set) -> Values {
    let listed = set.listed().collect();
    if set.is_open() {
        Values::AllBut { not: listed }
    } else {
        Values::Only(listed)
    }
}

impl Solver {
    pub(super) fn variable_kind(&self, var: Var) -> VariableKind {
        match self.store().kind(var) {
            Kind::Rank => VariableKind::Rank,
            Kind::Node => VariableKind::Node,
            Kind::Value if !self.store().is_helper(var) => VariableKind::Value,
            _ => VariableKind::Condition,
        }
    }

    fn owner(&self, watcher: WatcherId) -> Option<u64> {
        let key = self.store().watchers()[watcher].origin.fact?;
        Some(self.ledger.facts.get(key)?.id().number())
    }

    /// A forest's own guards are nobody's constraint, and far too many to put into words.
    fn is_forest_guard(&self, watcher: WatcherId) -> bool {
        let store = self.store();
        let rule = &store.watchers()[watcher].rule;
        matches!(*rule, Rule::Guard { var, .. } if store.kind(var) == Kind::Node)
    }
}

impl Record {
    pub(super) fn new(solver: u64) -> Self {
        Self {
            solver,
            ..Self::default()
        }
    }

    pub(super) fn emit(&self, event: Event) {
        event.emit(self.solver);
    }

    /// How many removals stand.
    pub(super) fn standing(&self) -> u64 {
        self.standing_count
    }

    /// Opens a step that says all there is to say about the solver as it stands.
    pub(super) fn describe(&mut self, solver: &Solver) {
        self.emit(Event::Build {});
        let facts = solver.facts();
        for fact in &facts {
            let (text, source) = (fact.text().into(), fact.source().map(Into::into));
            self.emit(Event::Recall {
                fact: fact.id().number(),
                text,
                source,
            });
        }
        let (store, watchers) = (solver.store(), solver.store().watchers());
        let mut removals: Vec<_> = store
            .variables()
            .flat_map(|var| store.removals(var).map(move |r| (var, r)))
            .collect();
        removals.sort_by_key(|(_, removal)| removal.time);
        let mut steps: Vec<Step> = store.variables().skip(1).map(Step::Declared).collect();
        steps.extend(watchers.ids().map(Step::Posted));
        steps.extend(removals.iter().map(|&(var, r)| Step::Removed {
            var,
            values: r.values.clone(),
            watcher: r.watcher,
        }));
        match solver.engine.stop() {
            Some(Stop::Failed { watcher, needs }) => steps.push(Step::Failed {
                watcher: *watcher,
                needs: needs.clone(),
            }),
            _ => {
                let waiting = watchers.ids().filter(|&id| watchers.is_waiting(id, store));
                steps.extend(waiting.map(Step::Residuated));
            }
        }
        let keys: Vec<_> = facts.iter().map(|fact| fact.id().key.into()).collect();
        self.follow(solver, &steps, &keys);
    }

    /// Opens a step in which the problem grew.
    pub(super) fn grow(&mut self, solver: &Solver, steps: &[Step]) {
        self.emit(if self.has_begun {
            Event::Grow {}
        } else {
            Event::Build {}
        });
        self.follow(solver, steps, &[]);
    }

    /// Reports a stretch of the journal, in which `facts` may have declared variables.
    pub(super) fn follow(&mut self, solver: &Solver, steps: &[Step], facts: &[FactKey]) {
        let store = solver.store();
        self.has_begun = true;
        for step in steps {
            match step {
                Step::Withdrawn(id) => {
                    if let Some(watcher) = self.watchers.forget(id.index()) {
                        self.emit(Event::Withdraw { watcher });
                    }
                }
                Step::Declared(var) => _ = self.variables.forget(var.index()),
                _ => {}
            }
        }
        // Removals that lose a premise, and so must be justified anew if they still stand.
        let mut shaken = Vec::new();
        let mut last_restored = HashMap::new();
        for (at, step) in steps.iter().enumerate() {
            if let Step::Restored { var, values, .. } = step {
                last_restored.insert((var, values), at);
                shaken.extend(self.restore(*var, values));
            }
        }
        self.announce(solver, steps, facts);
        shaken.sort_unstable_by_key(|&(_, id)| id);
        shaken.dedup();
        for (var, id) in shaken {
            self.uphold(solver, var, id);
        }
        for (at, step) in steps.iter().enumerate() {
            match step {
                Step::Removed { var, values, .. } => {
                    let is_undone = last_restored.get(&(var, values)) > Some(&at);
                    if !is_undone
                        && let Some(removal) = store.removals(*var).find(|r| r.values == *values)
                    {
                        self.remove(solver, *var, removal);
                    }
                }
                &Step::Residuated(id)
                    if store.watchers()[id].is_live && !solver.is_forest_guard(id) =>
                {
                    let watcher = self.watcher(solver, id);
                    self.emit(Event::Residuate { watcher });
                }
                Step::Failed { watcher, needs } if at + 1 == steps.len() => {
                    self.fail(solver, *watcher, needs)
                }
                _ => {}
            }
        }
    }

    /// Reports the variables and watchers that came in these steps and are still there.
    fn announce(&mut self, solver: &Solver, steps: &[Step], facts: &[FactKey]) {
        let store = solver.store();
        let mut owners = HashMap::new();
        for &key in facts {
            for &var in store.variables_of(key) {
                owners.insert(var, solver.id_of(key).number());
            }
        }
        for step in steps {
            match *step {
                Step::Declared(var)
                    if store.kind(var) != Kind::Free
                        && self.variables.get(var.index()).is_none() =>
                {
                    self.declare(solver, var, owners.get(&var).copied());
                }
                Step::Posted(id) if store.watchers()[id].is_live => _ = self.watcher(solver, id),
                _ => {}
            }
        }
    }

    /// The id of a variable. The store's constant is declared only when something mentions it.
    pub(super) fn variable(&mut self, solver: &Solver, var: Var) -> u32 {
        self.variables
            .get(var.index())
            .unwrap_or_else(|| self.declare(solver, var, None))
    }

    fn declare(&mut self, solver: &Solver, var: Var, fact: Option<u64>) -> u32 {
        let variable = self.variables.assign(var.index());
        let domain = solver.store().declared_domain(var);
        let name = solver.given_name(var);
        self.names.push(name.clone());
        let labels = self.labels(solver, var, &domain);
        self.emit(Event::Declare {
            variable,
            kind: solver.variable_kind(var),
            name,
            values: values(&domain),
            labels,
            fact,
        });
        variable
    }

    fn labels(&mut self, solver: &Solver, var: Var, set: &Set) -> Vec<String> {
        let variable = self.variable(solver, var);
        let is_named = self.names[variable as usize].is_some();
        let label = |value| {
            let now = || solver.value_name(var, value);
            if is_named {
                self.labels
                    .entry((variable, value))
                    .or_insert_with(now)
                    .clone()
            } else {
                now()
            }
        };
        set.listed().map(label).collect()
    }

    /// The id of a live watcher. One that was posted asleep is announced when it first acts.
    fn watcher(&mut self, solver: &Solver, id: WatcherId) -> u32 {
        if let Some(watcher) = self.watchers.get(id.index()) {
            return watcher;
        }
        let constraint = self.constraint(solver, id);
        let watcher = self.watchers.assign(id.index());
        let text = (!solver.is_forest_guard(id)).then(|| solver.meaning(id));
        self.emit(Event::Post {
            watcher,
            fact: solver.owner(id),
            rule: solver.rule_of(id),
            text,
            constraint,
        });
        watcher
    }

    fn constraint(&mut self, solver: &Solver, id: WatcherId) -> Constraint {
        let (store, watchers) = (solver.store(), solver.store().watchers());
        let rule = &watchers[id].rule;
        let mut number = |var: &Var| self.variable(solver, *var);
        let tests: Vec<Test> = rule
            .literals()
            .iter()
            .map(|lit| (number(&lit.var), values(&lit.set)))
            .collect();
        match rule {
            Rule::Require(_) | Rule::Selection(_) => Constraint::Clause { any_of: tests },
            Rule::Table {
                rank, value, cells, ..
            } => {
                let arity = store.declared_domain(*rank).listed().last().unwrap_or(0);
                let cells = (1..=arity)
                    .map(|rank| values(&watchers.cell(cells, rank)))
                    .collect();
                Constraint::Table {
                    rank: number(rank),
                    value: number(value),
                    cells,
                }
            }
            Rule::Guard { var, .. } => Constraint::Guard {
                variable: number(var),
                any_of: tests,
            },
            Rule::Equal { pair, .. } => Constraint::Equal {
                pair: pair.each_ref().map(number),
                unless: tests,
            },
            Rule::Function(function) => {
                let arguments = function.arguments.iter().map(&mut number).collect();
                Constraint::Function {
                    arguments,
                    result: number(&function.result),
                }
            }
            Rule::Prefer { .. } | Rule::Affinity { .. } => Constraint::Preference {
                variables: rule.variables().iter().map(number).collect(),
            },
        }
    }

    fn remove(&mut self, solver: &Solver, var: Var, removal: &Removal) {
        let (id, watcher) = (self.removals, self.watcher(solver, removal.watcher));
        let variable = self.variable(solver, var);
        let declared_name = self.names[variable as usize].clone();
        let event = Event::Remove {
            removal: id,
            variable,
            name: declared_name.or_else(|| solver.given_name(var)),
            values: values(&removal.values),
            labels: self.labels(solver, var, &removal.values),
            watcher,
            kind: solver.watcher_kind(removal.watcher, var).into(),
            fact: solver.owner(removal.watcher),
            because: self.justify(solver, var, removal, id),
        };
        self.emit(event);
        let standing = self.standing.entry(var).or_default();
        standing.push((removal.clone(), id));
        self.removals += 1;
        self.standing_count += 1;
    }

    /// Returns the removals that cited the one that is undone.
    fn restore(&mut self, var: Var, values: &Set) -> Vec<(Var, u32)> {
        let standing = self.standing.entry(var).or_default();
        let Some(at) = standing.iter().position(|(r, _)| r.values == *values) else {
            return Vec::new();
        };
        let (_, removal) = standing.swap_remove(at);
        self.standing_count -= 1;
        self.emit(Event::Restore { removal });
        self.dependents.remove(&removal).unwrap_or_default()
    }

    fn uphold(&mut self, solver: &Solver, var: Var, id: u32) {
        let mut standing = self.standing[&var].iter();
        if let Some((removal, _)) = standing.find(|entry| entry.1 == id).cloned() {
            let because = self.justify(solver, var, &removal, id);
            self.emit(Event::Uphold {
                removal: id,
                because,
            });
        }
    }

    fn justify(&mut self, solver: &Solver, var: Var, removal: &Removal, id: u32) -> Vec<u32> {
        let because = self.cite(solver.store().premises(var, removal));
        for &premise in &because {
            self.dependents.entry(premise).or_default().push((var, id));
        }
        because
    }

    /// The watcher rules out what the variable has left, and earlier removals took what would have
    /// suited it.
    fn fail(&mut self, solver: &Solver, id: WatcherId, Lit { var, set }: &Lit) {
        let store = solver.store();
        let rest = Removal::new(store.domain(*var).clone(), id, u64::MAX);
        let mut premises = store.premises(*var, &rest);
        let would_suit = |r: &&Removal| set.is_empty() || r.values.intersects(set);
        premises.extend(store.removals(*var).filter(would_suit).map(|r| (*var, r)));
        let (watcher, variable) = (self.watcher(solver, id), self.variable(solver, *var));
        self.emit(Event::Fail {
            watcher,
            variable,
            fact: solver.owner(id),
            because: self.cite(premises),
        });
    }

    fn cite(&self, premises: Vec<(Var, &Removal)>) -> Vec<u32> {
        let id = |(var, premise): (Var, &Removal)| {
            let mut standing = self.standing.get(&var)?.iter();
            let (_, id) = standing.find(|(removal, _)| removal.time == premise.time)?;
            Some(*id)
        };
        let mut ids: Vec<u32> = premises.into_iter().filter_map(id).collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }
}
