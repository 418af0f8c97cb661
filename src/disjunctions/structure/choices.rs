//! The names of disjunctions, as rank variables.
//!
//! **Invariant.** After [`Choices::guard`], a name is present exactly when one of its occurrences
//! is: an embedded disjunction has a rank only within the alternative around it. A name that only
//! facts have brought in goes with the last of them, and strands the facts that test it.

use hashbrown::HashMap;
use smol_str::format_smolstr;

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
    /// The facts that test a name which has gone.
    pub stranded: Vec<FactKey>,
    /// For the stem of a fresh name, a number up to which all are taken.
    taken: HashMap<Text, u32>,
}

#[derive(Clone, Copy)]
pub(super) struct NamedRank {
    pub var: Var,
    pub arity: u32,
    /// The first statement that has it, or 0 if that was a fact.
    pub note: u32,
}

/// A fresh name: `case~1` from the stem `case~`, and `w1~I` and then `w1~I~2` from `w1~I`.
pub(super) fn numbered(stem: &Text, number: u32) -> Text {
    match number {
        _ if stem.ends_with('~') => format_smolstr!("{stem}{number}"),
        1 => stem.clone(),
        _ => format_smolstr!("{stem}~{number}"),
    }
}

/// The stem and the number of a name that looks fresh.
fn unnumbered(name: &str) -> Option<(Text, u32)> {
    let (before, last) = name.rsplit_once('~')?;
    Some(match last.parse() {
        Ok(number) if before.contains('~') => (before.into(), number),
        Ok(number) => (format_smolstr!("{before}~"), number),
        Err(_) => (name.into(), 1),
    })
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
            let var = store.on_behalf_of(lease, |store| store.optional_rank(usage.arity));
            self.embedded.insert(symbol, Presence::new(var, lease));
            var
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
        if let Some((stem, _)) = lease.and_then(|_| unnumbered(name)) {
            let mut taken = self.numbers_taken(&stem);
            while self.get(&numbered(&stem, taken + 1)).is_some() {
                taken += 1;
            }
            self.taken.insert(stem, taken);
        }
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

    pub(super) fn forget(&mut self, fact: FactKey, store: &mut Store) {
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
            self.drop_if_unused(symbol, fact, store);
        }
    }

    /// Drops a leased name that has lost its last occurrence with `fact`.
    fn drop_if_unused(&mut self, symbol: u32, fact: FactKey, store: &mut Store) {
        let (Some(presence), Some(NamedRank { var, .. })) =
            (self.embedded.get_mut(&symbol), self.named[symbol as usize])
        else {
            return;
        };
        let Some(lease) = presence.lease.filter(|_| !presence.occurs_in_facts()) else {
            return;
        };
        let tests = store
            .watchers_of(var)
            .filter(|&id| Some(id) != presence.guard());
        let testers: Vec<_> = tests.map(|id| store.watchers()[id].origin.fact).collect();
        if testers.contains(&None) {
            // A description tests it, so it stays, and is absent.
            presence.lease = None;
            return;
        }
        let others = testers.into_iter().flatten().filter(|&other| other != fact);
        self.stranded.extend(others);
        self.named[symbol as usize] = None;
        self.by_var[var.index()] = NONE;
        self.embedded.remove(&symbol);
        if let Some((stem, number)) = unnumbered(self.names.text(symbol))
            && let Some(taken) = self.taken.get_mut(&stem)
        {
            *taken = number.saturating_sub(1).min(*taken);
        }
        store.retract(lease);
    }
}
