//! The names of disjunctions, as rank variables.
//!
//! **Invariant.** After [`Choices::guard`], a name is present exactly when one of its occurrences is. A name that only
//! facts have brought in goes with the last of them.

use hashbrown::HashMap;

use super::names::Use;
use super::nodes::posting;
use crate::features::Symbols;
use crate::store::{FactKey, Lit, Store, Var, WatcherId};

const NONE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Choices {
    names: Symbols,
    named: Vec<Option<Named>>,
    by_var: Vec<u32>,
    /// The names that may be absent.
    embedded: HashMap<u32, Presence>,
    /// Those whose guards are out of date.
    stale: Vec<u32>,
    by_fact: HashMap<FactKey, Vec<u32>>,
}

#[derive(Clone, Copy)]
pub(super) struct Named {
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
    pub(super) fn get(&self, name: &str) -> Option<Named> {
        self.named[self.names.get(name)? as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, Named)> {
        self.names
            .iter()
            .zip(&self.named)
            .filter_map(|(name, named)| Some((name, (*named)?)))
    }

    pub(super) fn of_var(&self, var: Var) -> Option<&str> {
        self.by_var
            .get(var.index())
            .filter(|&&symbol| symbol != NONE)
            .map(|&symbol| self.names.text(symbol))
    }

    /// Declares a name that is new. Its source's notes start at `first_note`.
    pub(super) fn declare(
        &mut self,
        name: &str,
        usage: Use,
        first_note: u32,
        store: &mut Store,
    ) -> Var {
        let (symbol, lease) = (
            self.names.intern(name),
            store.origin.fact.map(|_| store.new_fact()),
        );
        let var = if usage.is_outermost && lease.is_none() {
            store.rank(usage.arity)
        } else {
            self.embedded.insert(
                symbol,
                Presence {
                    lease,
                    ..Presence::default()
                },
            );
            store.on_behalf_of(lease, |store| store.optional_rank(usage.arity))
        };
        let note = if lease.is_some() {
            0
        } else {
            first_note + usage.index
        };
        self.named
            .resize(self.named.len().max(symbol as usize + 1), None);
        self.named[symbol as usize] = Some(Named {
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
        let (symbol, fact) = (self.by_var[var.index()], store.origin.fact);
        let Some(presence) = self.embedded.get_mut(&symbol) else {
            return;
        };
        presence.lease = presence.lease.filter(|_| fact.is_some());
        // While a conflict is being explained, a fact may be set aside. Its own names then stay, and are free.
        let switch = fact
            .filter(|_| presence.lease.is_none())
            .map(|fact| store.switch(fact));
        presence.reasons.push((
            fact,
            store.all(ranks.iter().map(|&(var, rank)| var.is(rank)).chain(switch)),
        ));
        fact.into_iter()
            .for_each(|fact| self.by_fact.entry(fact).or_default().push(symbol));
        self.stale.push(symbol);
    }

    /// Brings the guards up to date.
    pub(super) fn guard(&mut self, store: &mut Store) {
        self.stale.sort_unstable();
        self.stale.dedup();
        let mut unused = Vec::new();
        for symbol in self.stale.drain(..) {
            let named = &mut self.named[symbol as usize];
            let (Some(presence), Some(Named { var, .. })) =
                (self.embedded.get_mut(&symbol), *named)
            else {
                continue;
            };
            presence
                .guard
                .take()
                .into_iter()
                .for_each(|guard| store.withdraw(guard));
            if let (Some(lease), true) = (presence.lease, presence.reasons.is_empty()) {
                (*named, self.by_var[var.index()]) = (None, NONE);
                self.embedded.remove(&symbol);
                unused.push(lease);
            } else {
                let reasons = presence.reasons.iter().map(|(_, lit)| lit.clone());
                presence.guard = Some(posting(store, None, 0, |store| store.guard(var, reasons)));
            }
        }
        // Only now does no guard of ours read these variables.
        unused.into_iter().for_each(|lease| store.retract(lease));
    }

    pub(super) fn forget(&mut self, fact: FactKey, store: &mut Store) {
        let Some(symbols) = self.by_fact.remove(&fact) else {
            return;
        };
        for symbol in &symbols {
            self.embedded
                .get_mut(symbol)
                .into_iter()
                .for_each(|own| own.reasons.retain(|(by, _)| *by != Some(fact)));
        }
        self.stale.extend(symbols);
        self.guard(store);
    }
}
