//! The names of disjunctions, as rank variables.
//!
//! **Invariant.** After [`Choices::guard`], a name is present exactly when one of its occurrences
//! is: an embedded disjunction has a rank only within the alternative around it. A name that only
//! facts have brought in goes with the last of them.

use hashbrown::HashMap;

use super::names::NameUse;
use super::nodes::posting;
use crate::features::Symbols;
use crate::store::{FactKey, Lit, Store, Var, WatcherId};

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
    by_fact: HashMap<FactKey, Vec<u32>>,
}

#[derive(Clone, Copy)]
pub(super) struct NamedRank {
    pub var: Var,
    pub arity: u32,
    /// The first statement that has it, or 0 if that was a fact.
    pub note: u32,
}

#[derive(Clone, Default)]
struct Presence {
    /// For each occurrence, whose it is and when it is there.
    reasons: Vec<(Option<FactKey>, Lit)>,
    guard: Option<WatcherId>,
    /// Owns the variable of a name that no description has.
    lease: Option<FactKey>,
}

impl Choices {
    #[inline]
    pub(super) fn get(&self, name: &str) -> Option<NamedRank> {
        self.named[self.names.get(name)? as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, NamedRank)> {
        self.names
            .iter()
            .zip(&self.named)
            .filter_map(|(name, named)| Some((name, (*named)?)))
    }

    pub(super) fn of_var(&self, var: Var) -> Option<&str> {
        let symbol = *self.by_var.get(var.index())?;
        (symbol != NONE).then(|| self.names.text(symbol))
    }

    /// Declares a name that is new. Its source's notes start at `first_note`.
    pub(super) fn declare(
        &mut self,
        name: &str,
        usage: NameUse,
        first_note: u32,
        store: &mut Store,
    ) -> Var {
        let symbol = self.names.intern(name);
        let mut lease = None;
        if store.origin.fact.is_some() {
            lease = Some(store.new_fact());
        }
        let var = if usage.is_outermost && lease.is_none() {
            store.rank(usage.arity)
        } else {
            self.embedded.entry(symbol).or_default().lease = lease;
            store.on_behalf_of(lease, |store| store.optional_rank(usage.arity))
        };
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
        var
    }

    /// Notes an occurrence of a name within the alternatives `ranks`.
    #[inline]
    pub(super) fn occurs(&mut self, var: Var, ranks: &[(Var, u32)], store: &mut Store) {
        let symbol = self.by_var[var.index()];
        let Some(presence) = self.embedded.get_mut(&symbol) else {
            return;
        };
        let fact = store.origin.fact;
        let mut switch = None;
        if let Some(fact) = fact {
            self.by_fact.entry(fact).or_default().push(symbol);
            // Explaining a conflict may switch a fact off. A leased name then stays, and is free.
            if presence.lease.is_none() {
                switch = Some(store.switch(fact));
            }
        } else {
            presence.lease = None;
        }
        let within = ranks.iter().map(|&(var, rank)| var.is(rank));
        let is_there = store.all(within.chain(switch));
        presence.reasons.push((fact, is_there));
        self.stale.push(symbol);
    }

    /// Brings the guards up to date.
    pub(super) fn guard(&mut self, store: &mut Store) {
        self.stale.sort_unstable();
        self.stale.dedup();
        let mut unused = Vec::new();
        for symbol in self.stale.drain(..) {
            let named = &mut self.named[symbol as usize];
            let (Some(presence), Some(NamedRank { var, .. })) =
                (self.embedded.get_mut(&symbol), *named)
            else {
                continue;
            };
            if let Some(guard) = presence.guard.take() {
                store.withdraw(guard);
            }
            if let Some(lease) = presence.lease
                && presence.reasons.is_empty()
            {
                *named = None;
                self.by_var[var.index()] = NONE;
                self.embedded.remove(&symbol);
                unused.push(lease);
            } else {
                let reasons = presence.reasons.iter().map(|(_, lit)| lit.clone());
                presence.guard = Some(posting(store, None, 0, |store| store.guard(var, reasons)));
            }
        }
        // Only now does no guard of ours read these variables.
        for lease in unused {
            store.retract(lease);
        }
    }

    pub(super) fn forget(&mut self, fact: FactKey, store: &mut Store) {
        let Some(symbols) = self.by_fact.remove(&fact) else {
            return;
        };
        for symbol in &symbols {
            if let Some(presence) = self.embedded.get_mut(symbol) {
                presence.reasons.retain(|(by, _)| *by != Some(fact));
            }
        }
        self.stale.extend(symbols);
        self.guard(store);
    }
}
