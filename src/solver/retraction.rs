//! Taking a fact back, and with it the facts that cannot stand without it.
//!
//! Most facts only remove readings, so their going harms no other. One that holds a disjunction
//! also makes a name present, one that gives a node features brings in their paths, and other facts
//! may rest on those.

use std::collections::BTreeSet;
use std::sync::Arc;

use hashbrown::HashSet;

use super::{Fact, Moment, Solver};
use crate::base::{Error, ErrorKind, FactId, Result};
use crate::store::{FactKey, Origin};

/// What the last retraction did besides dropping its fact.
#[derive(Clone, Default)]
pub(super) struct Aftermath {
    also_retracted: Vec<Fact>,
    /// The fact, if the problem has no reading without it and no other fact is to blame.
    was_needed: Option<Fact>,
}

impl Aftermath {
    pub(super) fn diagnosis(&self) -> Option<String> {
        let fact = self.was_needed.as_ref()?;
        Some(format!("the problem needs a name that {fact} made present"))
    }
}

impl Solver {
    /// Takes back any live fact, in place. The cost follows what the fact touched, not how many
    /// came after it.
    ///
    /// A fact may take others with it: those that need a name or a path which only it brought in,
    /// those that test a fresh name whose number changes, and those that leave no reading once its
    /// names are absent.
    /// [`also_retracted`](Self::also_retracted) lists them.
    ///
    /// # Errors
    /// [`ErrorKind::Stale`] if the fact was retracted already.
    pub fn retract(&mut self, id: FactId) -> Result<()> {
        if self.fact(id).is_none() {
            return Err(
                Error::new(ErrorKind::Stale, format!("fact {id} is not live"))
                    .with_hint("it was retracted already, or belongs to another problem"),
            );
        }
        let key = id.key.into();
        let mut aftermath = Aftermath::default();
        if self.structures.iter().any(|it| it.is_supported_by(key)) {
            // Stopping half way would leave facts that cannot stand.
            let interrupt = self.engine.budget.interrupt.take();
            aftermath = self.retract_with_dependents(id);
            self.engine.budget.interrupt = interrupt;
        } else {
            self.retract_alone(key);
        }
        Arc::make_mut(&mut self.ledger).aftermath = aftermath;
        Ok(())
    }

    /// The other facts that the last [retraction](Self::retract) took with it, oldest first. The
    /// next fact to be accepted empties the list.
    pub fn also_retracted(&self) -> &[Fact] {
        &self.ledger.aftermath.also_retracted
    }

    fn retract_with_dependents(&mut self, id: FactId) -> Aftermath {
        let had_readings = !self.is_known_empty();
        let mut going = BTreeSet::from([id]);
        let mut gone = Vec::new();
        let mut changed = Vec::new();
        while let Some(next) = going.pop_last() {
            let key = next.key.into();
            gone.push(self.ledger.facts[key].clone());
            let stranded = self.retract_alone(key);
            going.extend(stranded.into_iter().map(|key| self.id_of(key)));
            changed.extend(self.changed.iter().cloned());
            if going.is_empty() && had_readings && self.is_known_empty() {
                going.extend(self.untenable_facts());
            }
        }
        let mut seen = HashSet::new();
        changed.retain(|(var, _)| seen.insert(*var));
        self.changed = Arc::new(changed);
        let fact = gone.remove(0);
        gone.sort_unstable_by_key(Fact::id);
        Aftermath {
            also_retracted: gone,
            was_needed: (had_readings && self.is_known_empty()).then_some(fact),
        }
    }

    /// One step of the trace. Returns the facts that named something which went with this one.
    fn retract_alone(&mut self, key: FactKey) -> Vec<FactKey> {
        self.trace(Moment::Start);
        self.trace(Moment::Retracting(key));
        let stranded = self.drop_fact(key);
        self.settle();
        self.trace(Moment::Dropped);
        stranded
    }

    /// The same without propagating, as for a fact that is refused.
    pub(super) fn drop_fact(&mut self, key: FactKey) -> Vec<FactKey> {
        let store = self.engine.store_mut();
        let ledger = Arc::make_mut(&mut self.ledger);
        let mut stranded = Vec::new();
        for author in 0..self.structures.0.len() {
            store.origin = Origin {
                author: author as u16,
                ..Origin::default()
            };
            let structure = self.structures.get_mut(author);
            structure.forget(key, store);
            stranded.extend(structure.take_stranded());
        }
        for var in store.variables_of(key) {
            ledger.conditions.remove(var);
        }
        store.retract(key);
        ledger.ties.forget(key);
        ledger.facts.remove(key);
        stranded
    }

    /// The facts that would be refused if all were told afresh, oldest first. A refused fact is
    /// tried again, since a later one may make its name present. None if that leaves no reading
    /// either.
    fn untenable_facts(&self) -> Vec<FactId> {
        let mut trial = self.clone().untraced();
        let mut refused: Vec<FactId> = self.facts().into_iter().map(Fact::id).collect();
        trial.set_aside(&refused, true);
        loop {
            let tried = std::mem::take(&mut refused);
            for &id in &tried {
                trial.set_aside(&[id], false);
                if trial.is_known_empty() {
                    trial.set_aside(&[id], true);
                    refused.push(id);
                }
            }
            if refused.len() == tried.len() {
                break;
            }
        }
        if trial.is_known_empty() {
            return Vec::new();
        }
        refused
    }

    fn set_aside(&mut self, facts: &[FactId], is_suspended: bool) {
        let keys = facts.iter().map(|id| id.key.into());
        self.engine.store_mut().set_suspended(keys, is_suspended);
        self.settle();
    }
}
