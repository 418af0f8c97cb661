//! Minimal conflicts.
//!
//! The reasons on record show some facts that suffice for a failure, but not that each is needed, and a failure that
//! only search finds has no reasons at all. So subsets of the facts are tried, on a copy, by suspending the others.

use hashbrown::HashSet;

use super::{Engine, Solver};
use crate::base::{Error, ErrorKind, text};
use crate::readings::Stuck;
use crate::store::{FactKey, Lit, Store, irreducible};

/// The facts to blame, and an engine in which they and the refused fact are the only relevant ones in force.
pub(super) struct Blame {
    /// Oldest first.
    pub facts: Vec<FactKey>,
    /// False if the budget ran out on some subset, whose missing fact was then kept to be safe.
    pub is_minimal: bool,
    pub engine: Engine,
}

/// An engine in which any subset of some facts can be put in force.
struct Trial {
    engine: Engine,
    in_force: Vec<FactKey>,
}

impl Trial {
    fn keep_only(&mut self, facts: &[FactKey]) {
        let before = std::mem::replace(&mut self.in_force, facts.to_vec());
        let shared = before.iter().zip(facts).take_while(|(a, b)| a == b).count();
        let (old, new) = (&before[shared..], &facts[shared..]);
        let (is_old, is_new): (HashSet<_>, HashSet<_>) =
            (old.iter().collect(), new.iter().collect());
        let store = self.engine.store_mut();
        store.set_suspended(
            old.iter().filter(|key| !is_new.contains(key)).copied(),
            true,
        );
        store.set_suspended(
            new.iter().filter(|key| !is_old.contains(key)).copied(),
            false,
        );
        self.engine.settle(&mut Vec::new());
    }
}

impl Solver {
    /// The error for a fact that is posted, and has left no reading.
    pub(super) fn refusal(&self, refused: FactKey) -> Error {
        let blame = match self.blame(refused) {
            Ok(blame) => blame,
            Err(stuck) => return self.stuck(stuck),
        };
        let text = self.ledger.facts[refused].text().trim();
        let error = if blame.facts.is_empty() {
            Error::new(
                ErrorKind::Conflict,
                format!("`{text}` holds in no reading, whatever the other facts"),
            )
            .with_hint("ask `why` to see what rules it out")
        } else {
            let facts: Vec<_> = blame.facts.iter().map(|&key| self.cite(key)).collect();
            let doubt = if blame.is_minimal {
                ""
            } else {
                "; the counting budget ran out, so some may not be needed"
            };
            Error::new(
                ErrorKind::Conflict,
                format!(
                    "`{text}` conflicts with {}{doubt}",
                    text::list(&facts, "and")
                ),
            )
            .with_hint(if facts.len() == 1 {
                "retract that fact first"
            } else {
                "retract one of those facts first"
            })
        };
        error.blaming(
            blame
                .facts
                .iter()
                .map(|&key| self.ledger.facts[key].id())
                .collect(),
        )
    }

    pub(super) fn blame(&self, refused: FactKey) -> Result<Blame, Stuck> {
        let mut engine = self.engine.clone();
        let mut suspects = Vec::new();
        if self.ledger.facts.len() > 1 {
            engine.store_mut().keep_journal(false);
            let mut without = Trial {
                engine,
                in_force: vec![refused],
            };
            without.keep_only(&[]);
            // If the rest has a reading, only facts that watchers link to this one can be at fault.
            suspects = if without.engine.has_readings().unwrap_or(false) {
                linked_facts(self.store(), refused)
            } else {
                self.facts()
                    .iter()
                    .map(|fact| fact.id().key.into())
                    .filter(|&key| key != refused)
                    .collect()
            };
            without.keep_only(&[refused]);
            engine = without.engine;
        }
        let mut trial = Trial {
            engine,
            in_force: suspects.clone(),
        };
        let mut is_minimal = true;
        let mut facts = irreducible(&suspects, |facts| {
            trial.keep_only(facts);
            match trial.engine.has_readings() {
                Ok(exist) => Ok(!exist),
                Err(Stuck::Interrupted) => Err(Stuck::Interrupted),
                Err(_) => {
                    is_minimal = false;
                    Ok(false)
                }
            }
        })?;
        if facts.len() < suspects.len() || trial.in_force.len() < suspects.len() {
            trial.keep_only(&facts);
        }
        facts.sort_unstable_by_key(|&key| self.ledger.facts[key].id());
        Ok(Blame {
            facts,
            is_minimal,
            engine: trial.engine,
        })
    }
}

/// The other facts that any chain of watchers links to `fact`, nearest first.
fn linked_facts(store: &Store, fact: FactKey) -> Vec<FactKey> {
    let mut watchers = store.watchers_of_fact(fact).to_vec();
    let mut seen_watchers: HashSet<_> = watchers.iter().copied().collect();
    let (mut seen_vars, mut seen_facts): (HashSet<_>, HashSet<_>) =
        ([Lit::TRUE.var].into(), [fact].into());
    let (mut facts, mut next) = (Vec::new(), 0);
    while let Some(watcher) = watchers.get(next).map(|&id| &store.network()[id]) {
        next += 1;
        if let Some(key) = watcher.origin.fact.filter(|&key| seen_facts.insert(key)) {
            facts.push(key);
            // A fact's watchers come and go together, so it links their variables too.
            watchers.extend(
                store
                    .watchers_of_fact(key)
                    .iter()
                    .filter(|&&id| seen_watchers.insert(id)),
            );
        }
        for var in watcher
            .rule
            .variables()
            .into_iter()
            .filter(|&var| seen_vars.insert(var))
        {
            watchers.extend(
                store
                    .watchers_of(var)
                    .filter(|&id| seen_watchers.insert(id)),
            );
        }
    }
    facts
}
