//! Many facts at once: all are posted, and then there is one propagation and one search.

use std::sync::Arc;

use super::language::Compiler;
use super::retraction::Aftermath;
use super::{Moment, Solver};
use crate::base::{FactId, Result, text};

impl Solver {
    /// Tells facts together, which is faster than one by one. All are accepted or none is, and each
    /// can be retracted by itself. The ids are in the order of the facts.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell). A refusal names the facts of the batch that clash, and
    /// [`Error::conflict`](crate::Error::conflict) lists a minimal set of earlier facts with which
    /// the batch is impossible.
    pub fn tell_all(&mut self, facts: &[impl AsRef<str>]) -> Result<Vec<FactId>> {
        self.tell_texts(facts, None)
    }

    /// The same, with a note of where the facts came from.
    ///
    /// # Errors
    /// As for [`tell_all`](Self::tell_all).
    pub fn tell_all_from(
        &mut self,
        facts: &[impl AsRef<str>],
        source: &str,
    ) -> Result<Vec<FactId>> {
        self.tell_texts(facts, Some(source))
    }

    fn tell_texts(
        &mut self,
        facts: &[impl AsRef<str>],
        source: Option<&str>,
    ) -> Result<Vec<FactId>> {
        let facts: Vec<_> = facts.iter().map(|fact| (fact.as_ref(), ())).collect();
        self.try_facts(&facts, source, |compiler, fact, ()| {
            compiler.post(&text::normalise(fact))
        })
    }

    /// Tells each text, with what `post` makes of it and its detail.
    pub(super) fn try_facts<T>(
        &mut self,
        facts: &[(impl AsRef<str>, T)],
        source: Option<&str>,
        post: impl Fn(&mut Compiler<'_>, &str, &T) -> Result<()>,
    ) -> Result<Vec<FactId>> {
        self.trace(Moment::Start);
        if !self.tracer.is_on() {
            return self.try_together(facts, source, &post);
        }
        // A trace has one step for each fact, so a copy finds out first whether all can be told.
        self.clone().untraced().try_together(facts, source, &post)?;
        let mut ids = Vec::new();
        for (fact, detail) in facts {
            let fact = fact.as_ref();
            match self.try_fact(fact, source, |compiler| post(compiler, fact, detail)) {
                Ok(id) => ids.push(id),
                Err(error) => {
                    for id in ids.into_iter().rev() {
                        self.retract(id)?;
                    }
                    return Err(error);
                }
            }
        }
        Ok(ids)
    }

    fn try_together<T>(
        &mut self,
        facts: &[(impl AsRef<str>, T)],
        source: Option<&str>,
        post: &impl Fn(&mut Compiler<'_>, &str, &T) -> Result<()>,
    ) -> Result<Vec<FactId>> {
        let accepted = self.ledger.accepted;
        let mut keys = Vec::with_capacity(facts.len());
        let mut changed = Vec::new();
        let mut posted = Ok(());
        for (fact, detail) in facts {
            let fact = fact.as_ref();
            let key;
            (key, posted) = self.open_fact(fact, source, |compiler| post(compiler, fact, detail));
            keys.push(key);
            Arc::make_mut(&mut self.ledger).accepted += 1;
            if posted.is_err() {
                break;
            }
        }
        let verdict = posted.and_then(|()| {
            self.engine.settle(&mut changed);
            if keys.is_empty() {
                Ok(true)
            } else {
                self.judge(&keys)
            }
        });
        if verdict.is_err() {
            for &key in keys.iter().rev() {
                self.drop_fact(key);
            }
            self.engine.settle(&mut changed);
            Arc::make_mut(&mut self.ledger).accepted = accepted;
        }
        let is_exact = verdict?;
        self.changed = Arc::new(changed);
        let ledger = Arc::make_mut(&mut self.ledger);
        ledger.aftermath = Aftermath::default();
        for &key in &keys {
            ledger.facts[key].is_exact = is_exact;
        }
        Ok(keys.into_iter().map(|key| self.id_of(key)).collect())
    }
}
