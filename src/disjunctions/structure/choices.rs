//! The names of disjunctions, as rank variables.
//!
//! **Invariant.** After [`Choices::guard`], a name is present exactly when one of its occurrences
//! is: an embedded disjunction has a rank only within the alternative around it. A name that only
//! facts have brought in goes with the last of them, and strands the facts that test it.

use hashbrown::HashMap;
use smol_str::format_smolstr;

use super::fresh::{FreshNames, numbered, unnumbered};
use super::names::NameUse;
use super::presence::Presence;
use crate::disjunctions::notation::Text;
use crate::features::Symbols;
use crate::store::{FactKey, Lit, Store, Var};

const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Choices {
    names: Symbols,
    named: Vec<Option<NamedRank>>,
    by_var: Vec<u32>,
    /// The names that may be absent.
    embedded: HashMap<u32, Presence>,
    /// Those whose guards are out of date.
    stale: Vec<u32>,
    /// Each fact's occurrences: the name, and when it is there.
    by_fact: HashMap<FactKey, Vec<(u32, Lit)>>,

    /// For the stem of a fresh name, a number up to which all are taken.
    taken: HashMap<Text, u32>,
    /// The names whose numbers may change. In `names` they have only a placeholder.
    fresh: FreshNames,
}

#[derive(Clone, Copy)]
pub(super) struct NamedRank {
    pub var: Var,
    pub arity: u32,
    /// The first statement that has it, or 0 if that was a fact.
    pub note: u32,
}

impl Choices {
    /// A number up to which every name with this stem is taken.
    pub(super) fn numbers_taken(&self, stem: &str) -> u32 {
        self.taken.get(stem).copied().unwrap_or(0)
    }

    pub(super) fn occur_in(&self, fact: FactKey) -> bool {
        self.by_fact.contains_key(&fact)
    }

    #[inline]
    pub(super) fn get(&self, name: &str) -> Option<NamedRank> {
        let named = |symbol: u32| self.named[symbol as usize];
        let written = self.names.get(name).and_then(named);
        written.or_else(|| named(self.fresh.symbol(name)?))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Text> {
        self.named
            .iter()
            .flatten()
            .filter_map(|named| self.of_var(named.var))
    }

    fn symbol_of(&self, var: Var) -> Option<u32> {
        self.by_var
            .get(var.index())
            .copied()
            .filter(|&symbol| symbol != NONE)
    }

    pub(super) fn of_var(&self, var: Var) -> Option<Text> {
        let symbol = self.symbol_of(var)?;
        let written = || self.names.text(symbol).into();
        Some(self.fresh.name(symbol).unwrap_or_else(written))
    }

    /// Notes that a fact, or else a description, calls `var` by the name that it has now.
    #[inline]
    pub(super) fn cite(&mut self, var: Var, fact: Option<FactKey>) {
        if let Some(symbol) = self.symbol_of(var) {
            self.fresh.cite(symbol, fact);
        }
    }

    /// The facts in which a name occurs, unless a description has it too.
    pub(super) fn suppliers(&self, var: Var) -> Option<Vec<FactKey>> {
        let symbol = self.symbol_of(var)?;
        self.embedded.get(&symbol)?.lease?;
        let has_it =
            |occurrences: &[(u32, Lit)]| occurrences.iter().any(|(name, _)| *name == symbol);
        let facts = self
            .by_fact
            .iter()
            .filter(|(_, occurrences)| has_it(occurrences));
        Some(facts.map(|(&fact, _)| fact).collect())
    }

    /// What the fresh names of `fact` have become, where that differs.
    pub(super) fn renamings(&self, fact: FactKey) -> HashMap<Text, Text> {
        self.fresh.renamings(fact)
    }

    /// Declares a name that is new, and may be a fact's fresh one. Its source's notes start at
    /// `first_note`.
    pub(super) fn declare(
        &mut self,
        name: &str,
        usage: NameUse,
        is_fresh: bool,
        first_note: u32,
        store: &mut Store,
    ) -> Var {
        let mut lease = None;
        if store.origin.fact.is_some() {
            lease = Some(store.new_fact());
        }
        let is_embedded = !usage.is_outermost || lease.is_some();
        let var = if is_embedded {
            store.on_behalf_of(lease, |store| store.optional_rank(usage.arity))
        } else {
            store.rank(usage.arity)
        };
        let symbol = self.intern(name, var, store.origin.fact.filter(|_| is_fresh));
        if is_embedded {
            self.embedded.insert(symbol, Presence::new(var, lease));
        }
        let note = match lease {
            Some(_) => 0,
            None => first_note + usage.index.0,
        };
        self.named
            .resize(self.named.len().max(symbol as usize + 1), None);
        self.named[symbol as usize] = Some(NamedRank {
            var,
            arity: usage.arity,
            note,
        });
        self.by_var
            .resize(self.by_var.len().max(var.index() + 1), NONE);
        self.by_var[var.index()] = symbol;
        if let Some((stem, _)) = lease.and_then(|_| unnumbered(name)) {
            let mut taken = self.numbers_taken(&stem);
            while self.get(&numbered(&stem, taken + 1)).is_some() {
                taken += 1;
            }
            self.taken.insert(stem, taken);
        }
        var
    }

    /// The symbol for a new name. `owner` is the fact that was given it, if it is fresh.
    fn intern(&mut self, name: &str, var: Var, owner: Option<FactKey>) -> u32 {
        if let Some(owner) = owner
            && let Some(place) = self.fresh.as_next(name)
        {
            // No name that can be written has a space.
            let symbol = self.names.intern(&format_smolstr!(" {}", var.index()));
            self.fresh.give(place, symbol, owner);
            return symbol;
        }
        self.names.intern(name)
    }

    /// Notes an occurrence of a name within the alternatives `ranks`.
    #[inline]
    pub(super) fn occurs(&mut self, var: Var, ranks: &[(Var, u32)], store: &mut Store) {
        let symbol = self.by_var[var.index()];
        let Some(presence) = self.embedded.get_mut(&symbol) else {
            return;
        };
        let fact = store.origin.fact;
        if fact.is_none() && presence.lease.is_some() {
            presence.lease = None;
            if let Some(named) = &mut self.named[symbol as usize] {
                named.note = store.origin.note;
            }
        }
        // Explaining a conflict may switch a fact off. A leased name then stays, and is free.
        let switch = fact
            .filter(|_| presence.lease.is_none())
            .map(|fact| store.switch(fact));
        let within = ranks.iter().map(|&(var, rank)| var.is(rank));
        let is_there = store.all(within.chain(switch));
        if let Some(fact) = fact {
            let occurrences = self.by_fact.entry(fact).or_default();
            occurrences.push((symbol, is_there.clone()));
            presence.add(is_there, store);
        } else {
            presence.add_lasting(is_there);
        }
        self.stale.push(symbol);
    }

    /// Brings the guards up to date.
    pub(super) fn guard(&mut self, store: &mut Store) {
        self.stale.sort_unstable();
        self.stale.dedup();
        for symbol in self.stale.drain(..) {
            if let Some(presence) = self.embedded.get_mut(&symbol) {
                presence.post(store);
            }
        }
    }

    /// Returns the facts that test a name which goes with `fact`, or changes its number.
    pub(super) fn forget(&mut self, fact: FactKey, store: &mut Store) -> Vec<FactKey> {
        let mut stranded = self.fresh.forget(fact);
        for (symbol, is_there) in self.by_fact.remove(&fact).unwrap_or_default() {
            if let Some(presence) = self.embedded.get_mut(&symbol) {
                presence.remove(&is_there);
                self.stale.push(symbol);
            }
        }
        let weakened = self.stale.clone();
        self.guard(store);
        // Only now does no other guard of ours read the names that may go.
        for symbol in weakened {
            stranded.extend(self.drop_if_unused(symbol, store));
        }
        stranded.retain(|&other| other != fact);
        stranded
    }

    /// Drops a leased name that has lost its last occurrence, and returns the facts that test it.
    fn drop_if_unused(&mut self, symbol: u32, store: &mut Store) -> Vec<FactKey> {
        let (Some(presence), Some(NamedRank { var, .. })) =
            (self.embedded.get_mut(&symbol), self.named[symbol as usize])
        else {
            return Vec::new();
        };
        let Some(lease) = presence.lease.filter(|_| !presence.occurs_in_facts()) else {
            return Vec::new();
        };
        let tests = store
            .watchers_of(var)
            .filter(|&id| Some(id) != presence.guard());
        let testers: Vec<_> = tests.map(|id| store.watchers()[id].origin.fact).collect();
        if testers.contains(&None) || self.fresh.is_pinned(symbol) {
            // A description relies on it, so it stays, and is absent.
            presence.lease = None;
            return Vec::new();
        }
        self.named[symbol as usize] = None;
        self.by_var[var.index()] = NONE;
        self.embedded.remove(&symbol);
        let freed = self.fresh.remove(symbol);
        if let Some((stem, number)) = freed.or_else(|| unnumbered(self.names.text(symbol)))
            && let Some(taken) = self.taken.get_mut(&stem)
        {
            *taken = (number - 1).min(*taken);
        }
        store.retract(lease);
        testers.into_iter().flatten().collect()
    }
}
