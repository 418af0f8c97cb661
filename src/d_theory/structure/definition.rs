//! Conditions that depend on a chain of attachments, such as a span, and on words that may be still
//! to come.
//!
//! Such a condition is *sure* in some readings of an unfinished sentence and *possible* in more. It
//! is an open value between the two, so either a fact or its negation keeps the readings that could
//! go either way. Each new word defines it again, with the same variables, and at the end the two
//! agree.

use std::collections::BTreeMap;

use super::TreeDescription;
use super::conditions::Relation;
use super::tour::Map;
use super::wording::Note;
use crate::store::{ABSENT, FactKey, Lit, Set, Store, Var, WatcherId};

#[derive(Clone)]
pub(super) struct Definition {
    owner: Option<FactKey>,
    text: String,
    /// The variable that stands for the condition, if it stands for nothing else.
    var: Option<Var>,
    /// While later words may change what the condition comes to.
    relation: Option<Relation>,
    parts: Parts,
}

/// What a condition comes to, given the words so far.
pub(super) struct Bounds {
    pub sure: Lit,
    pub possible: Lit,
    /// No later word can change them.
    pub is_final: bool,
}

/// The variables and watchers of one definition. Each variable is present exactly when its guard
/// says.
#[derive(Clone, Default)]
pub(super) struct Parts {
    vars: Vec<Var>,
    used: usize,
    watchers: Vec<WatcherId>,
}

impl Definition {
    pub(super) fn name(&self, var: Var) -> Option<&str> {
        (self.var == Some(var)).then_some(&self.text)
    }
}

impl Parts {
    fn declare(&mut self, store: &mut Store) -> Var {
        if self.used == self.vars.len() {
            self.vars.push(store.optional_rank(1));
        }
        self.used += 1;
        self.vars[self.used - 1]
    }

    pub(super) fn any(&mut self, store: &mut Store, mut lits: Vec<Lit>) -> Lit {
        lits.retain(|lit| !lit.set.is_empty());
        match &lits[..] {
            [] => Lit::FALSE,
            _ if lits.contains(&Lit::TRUE) => Lit::TRUE,
            [first, ..] if lits.iter().all(|lit| lit.var == first.var) => {
                let sets = lits.iter().map(|lit| &lit.set);
                first
                    .var
                    .among(sets.fold(Set::EMPTY, |all, set| &all | set))
            }
            _ => {
                let var = self.declare(store);
                self.watchers.push(store.guard(var, lits));
                var.present()
            }
        }
    }

    pub(super) fn all(&mut self, store: &mut Store, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(store, lits.into_iter().map(|lit| !lit).collect())
    }

    /// For each point on the way from a seed to a goal, a literal that holds when a seed does and
    /// the steps that are there lead from it to the point. The steps of one reading have no cycle,
    /// so the guards decide every literal.
    pub(super) fn reach<P: Copy + Ord>(
        &mut self,
        store: &mut Store,
        map: &Map<P>,
        seeds: Vec<(P, Lit)>,
        goals: impl IntoIterator<Item = P>,
    ) -> BTreeMap<P, Lit> {
        let mut ways: BTreeMap<P, Vec<Lit>> = BTreeMap::new();
        for (point, lit) in seeds {
            ways.entry(point).or_default().push(lit);
        }
        let mut reached = BTreeMap::new();
        for point in map.between(ways.keys().copied(), goals) {
            match ways.get(&point) {
                Some(seeds) if seeds.contains(&Lit::TRUE) => reached.insert(point, Lit::TRUE),
                _ => reached.insert(point, self.declare(store).present()),
            };
        }
        for (point, lit) in reached.iter().filter(|(_, lit)| **lit != Lit::TRUE) {
            let mut arrivals = ways.remove(point).unwrap_or_default();
            for step in map.entering(*point) {
                if let Some(from) = reached.get(&step.from) {
                    arrivals.push(self.all(store, step.when.iter().chain([from]).cloned()));
                }
            }
            self.watchers.push(store.guard(lit.var, arrivals));
        }
        reached
    }
}

impl TreeDescription {
    /// The literal for a relation. What it posts belongs to the fact being told.
    pub(super) fn define(&mut self, text: &str, relation: Relation, store: &mut Store) -> Lit {
        let origin = store.origin;
        self.note(store, Note::Definition);
        let mut parts = Parts::default();
        let bounds = self.bounds(&relation, &mut parts, store);
        let (lit, relation) = if bounds.is_final {
            (bounds.sure, None)
        } else {
            let lit = self.open_value(&relation, store).present();
            bind(&lit, bounds, &mut parts, store);
            (lit, Some(relation))
        };
        store.origin = origin;
        let is_dedicated =
            relation.is_some() || (parts.vars.contains(&lit.var) && !lit.set.contains(ABSENT));
        let var = is_dedicated.then_some(lit.var);
        self.definitions.push(Definition {
            owner: origin.fact,
            text: text.to_owned(),
            var,
            relation,
            parts,
        });
        lit
    }

    /// All the facts about one open condition share its value, so that no two of them can settle it
    /// differently.
    fn open_value(&mut self, relation: &Relation, store: &mut Store) -> Var {
        if let Some((_, var)) = self.open_values.iter().find(|(known, _)| known == relation) {
            return *var;
        }
        let var = store.on_behalf_of(None, |store| store.value([ABSENT, 1].into_iter().collect()));
        self.open_values.push((relation.clone(), var));
        var
    }

    /// Defines each open condition again, and adds the watchers that this replaces to `stale`.
    pub(super) fn redefine(&mut self, store: &mut Store, stale: &mut Vec<WatcherId>) {
        let mut definitions = std::mem::take(&mut self.definitions);
        for definition in &mut definitions {
            let (Some(var), Some(relation)) = (definition.var, &definition.relation) else {
                continue;
            };
            let parts = &mut definition.parts;
            self.note(store, Note::Definition);
            stale.append(&mut parts.watchers);
            parts.used = 0;
            store.on_behalf_of(definition.owner, |store| {
                let bounds = self.bounds(relation, parts, store);
                bind(&var.present(), bounds, parts, store);
                for &spare in &parts.vars[parts.used..] {
                    parts.watchers.push(store.guard(spare, []));
                }
            });
        }
        self.definitions = definitions;
    }

    pub(super) fn forget_definitions(&mut self, fact: FactKey) {
        self.definitions
            .retain(|definition| definition.owner != Some(fact));
    }
}

fn bind(lit: &Lit, Bounds { sure, possible, .. }: Bounds, parts: &mut Parts, store: &mut Store) {
    parts.watchers.push(store.select([sure], lit.clone()));
    parts.watchers.push(store.select([lit.clone()], possible));
}
