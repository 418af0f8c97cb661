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

/// The value that all the facts about one open condition share. It outlives them, and keeps its
/// name.
#[derive(Clone)]
pub(super) struct OpenValue {
    relation: Relation,
    var: Var,
    name: String,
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
    /// The variables whose steps tell a reader something. The others' are not shown.
    names: Vec<(Var, String)>,
}

impl Definition {
    fn name(&self, var: Var) -> Option<&str> {
        if self.var == Some(var) {
            return Some(&self.text);
        }
        // The next word would give a part another meaning.
        let mut names = self.parts.names.iter().filter(|_| self.relation.is_none());
        names
            .find(|(named, _)| *named == var)
            .map(|(_, name)| &**name)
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

    /// Names the variable of `lit`, if that is a part whose presence it asks for.
    pub(super) fn name(&mut self, lit: &Lit, name: impl FnOnce() -> String) {
        if self.is_presence(lit) {
            self.names.push((lit.var, name()));
        }
    }

    fn is_presence(&self, lit: &Lit) -> bool {
        self.vars.contains(&lit.var) && !lit.set.contains(ABSENT)
    }

    /// The same literal, as the presence of a part if it was the absence of one.
    fn affirmed(&mut self, store: &mut Store, lit: Lit) -> Lit {
        if !self.vars.contains(&lit.var) || self.is_presence(&lit) {
            return lit;
        }
        let var = self.declare(store);
        self.watchers.push(store.guard(var, [lit]));
        var.present()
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
            (parts.affirmed(store, bounds.sure), None)
        } else {
            let lit = self.open_value(text, &relation, store).present();
            bind(&lit, bounds, &mut parts, store);
            (lit, Some(relation))
        };
        store.origin = origin;
        let is_dedicated = relation.is_some() || parts.is_presence(&lit);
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
    fn open_value(&mut self, text: &str, relation: &Relation, store: &mut Store) -> Var {
        if let Some(known) = self.open_values.iter().find(|it| it.relation == *relation) {
            return known.var;
        }
        let var = store.on_behalf_of(None, |store| store.value([ABSENT, 1].into_iter().collect()));
        self.open_values.push(OpenValue {
            relation: relation.clone(),
            var,
            name: relation.name(text),
        });
        var
    }

    /// The name of a variable that stands for a condition, or for a named part of one.
    pub(super) fn defined_name(&self, var: Var) -> Option<&str> {
        let open = self.open_values.iter().find(|open| open.var == var);
        let defined = || self.definitions.iter().find_map(|it| it.name(var));
        open.map(|open| &*open.name).or_else(defined)
    }

    /// The condition that `var` is a part of.
    pub(super) fn whole_of(&self, var: Var) -> Option<&str> {
        let mut definitions = self.definitions.iter();
        let whole = definitions.find(|it| it.parts.vars.contains(&var))?;
        Some(&whole.text)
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
            parts.names.clear();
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
