//! Minimal conflicts.
//!
//! The reasons on record show some facts that suffice for a failure, but not that each is needed,
//! and a failure that only search finds has no reasons at all. So subsets of the facts are tried,
//! on a copy, by suspending the others.

use std::collections::VecDeque;

use hashbrown::HashSet;

use super::{Engine, Solver};
use crate::base::{Error, ErrorKind, text};
use crate::readings::Stuck;
use crate::store::{FactKey, Lit, Store, irreducible};

/// The facts to blame, and an engine in which they and the refused fact are the only relevant ones
/// in force.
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
        let leaving = old.iter().filter(|key| !is_new.contains(key));
        let coming = new.iter().filter(|key| !is_old.contains(key));
        let store = self.engine.store_mut();
        store.set_suspended(leaving.copied(), true);
        store.set_suspended(coming.copied(), false);
        self.engine.settle(&mut Vec::new());
    }

    /// Keeps as few of the facts in force as still leave no reading, and says whether each is known
    /// to be needed.
    fn least(&mut self) -> Result<(Vec<FactKey>, bool), Stuck> {
        let suspects = self.in_force.clone();
        let mut is_minimal = true;
        let facts = irreducible(&suspects, |facts| {
            self.keep_only(facts);
            match self.engine.has_readings() {
                Ok(exist) => Ok(!exist),
                Err(Stuck::Interrupted) => Err(Stuck::Interrupted),
                Err(_) => {
                    is_minimal = false;
                    Ok(false)
                }
            }
        })?;
        if facts.len() < suspects.len() || self.in_force.len() < suspects.len() {
            self.keep_only(&facts);
        }
        Ok((facts, is_minimal))
    }
}

impl Solver {
    /// The error for facts that are posted, and have left no reading.
    pub(super) fn refusal(&self, refused: &[FactKey]) -> Error {
        let blamed = self.blame(refused).and_then(|blame| {
            let mut trial = Trial {
                engine: blame.engine.clone(),
                in_force: refused.to_vec(),
            };
            let clashing = if refused.len() > 1 {
                trial.least()?.0
            } else {
                Vec::new()
            };
            Ok((blame, clashing))
        });
        let (blame, clashing) = match blamed {
            Ok(blamed) => blamed,
            Err(stuck) => return self.stuck(stuck),
        };
        let clashing = if clashing.is_empty() {
            &refused[..1]
        } else {
            &clashing
        };
        let quoted = clashing
            .iter()
            .map(|&key| format!("`{}`", self.ledger.facts[key].text().trim()));
        let text = text::list(&quoted.collect::<Vec<_>>(), "and");
        let [holds, conflicts] = match clashing.len() {
            1 => ["holds", "conflicts"],
            _ => ["hold together", "together conflict"],
        };
        let cited: Vec<_> = blame.facts.iter().map(|&key| self.cite(key)).collect();
        let mut message = match &*cited {
            [] => format!("{text} {holds} in no reading, whatever the other facts"),
            _ => format!("{text} {conflicts} with {}", text::list(&cited, "and")),
        };
        if !cited.is_empty() && !blame.is_minimal {
            message += "; the counting budget ran out, so some may not be needed";
        }
        let hint = match cited.len() {
            0 => "ask `why` to see what rules it out",
            1 => "retract that fact first",
            _ => "retract one of those facts first",
        };
        let error = Error::new(ErrorKind::Conflict, message).with_hint(hint);
        error.blaming(blame.facts.iter().map(|&key| self.id_of(key)).collect())
    }

    pub(super) fn blame(&self, refused: &[FactKey]) -> Result<Blame, Stuck> {
        let mut engine = self.engine.clone();
        let mut suspects = Vec::new();
        if self.ledger.facts.len() > 1 {
            engine.store_mut().keep_journal(false);
            let mut without = Trial {
                engine,
                in_force: refused.to_vec(),
            };
            without.keep_only(&[]);
            // If the rest has a reading, only facts that watchers link to this one can be at fault.
            suspects = if without.engine.has_readings().unwrap_or(false) {
                linked_facts(self.store(), refused)
            } else {
                let all = self.facts().into_iter().map(|fact| fact.id().key.into());
                let refused: HashSet<&FactKey> = refused.iter().collect();
                all.filter(|key| !refused.contains(key)).collect()
            };
            without.keep_only(refused);
            engine = without.engine;
        }
        let mut trial = Trial {
            engine,
            in_force: suspects,
        };

        let (mut facts, is_minimal) = trial.least()?;
        self.add_suppliers(&mut facts, refused);
        facts.sort_unstable_by_key(|&key| self.id_of(key));
        Ok(Blame {
            facts,
            is_minimal,
            engine: trial.engine,
        })
    }
}

/// The other facts that any chain of watchers links to `given`, nearest first.
fn linked_facts(store: &Store, given: &[FactKey]) -> Vec<FactKey> {
    let watchers = given.iter().flat_map(|&fact| store.watchers_of_fact(fact));
    let mut queue: VecDeque<_> = watchers.copied().collect();
    let mut seen_watchers = HashSet::new();
    let mut seen_vars: HashSet<_> = [Lit::TRUE.var].into();
    let mut seen_facts: HashSet<_> = given.iter().copied().collect();
    let mut facts = Vec::new();
    while let Some(id) = queue.pop_front() {
        if !seen_watchers.insert(id) {
            continue;
        }
        let watcher = &store.watchers()[id];
        if let Some(key) = watcher.origin.fact
            && seen_facts.insert(key)
        {
            facts.push(key);
            // A fact's watchers come and go together, so it links their variables too.
            queue.extend(store.watchers_of_fact(key));
        }
        for var in watcher.rule.variables() {
            if seen_vars.insert(var) {
                queue.extend(store.watchers_of(var));
            }
        }
    }
    facts
}
