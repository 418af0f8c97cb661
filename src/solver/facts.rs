//! Telling facts, and the ledger of those that are live.

use std::fmt;
use std::sync::Arc;

use super::language::Compiler;
use super::retraction::Aftermath;
use super::{Moment, Solver, Structure};
use crate::base::{Error, FactId, Result, text};
use crate::readings::Stuck;
use crate::store::{FactKey, Origin, Store};

/// A live fact, as it was told.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fact {
    id: FactId,
    text: Box<str>,
    source: Option<Box<str>>,
    pub(super) is_exact: bool,
}

impl Fact {
    /// What to retract it by.
    pub fn id(&self) -> FactId {
        self.id
    }

    /// The fact as it was typed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Who told it, if the caller said.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// False if its acceptance rests on propagation alone: the counting budget ran out, or the
    /// solver was told to [do no more](Solver::propagate_only).
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }
}

/// The fact as messages cite it: by its number, its text and its source.
impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fact {} (`{}`", self.id, self.text.trim())?;
        if let Some(source) = self.source() {
            write!(f, ", from {source}")?;
        }
        f.write_str(")")
    }
}

impl Solver {
    /// Tells a fact, such as `gender = fem`, `not NP[2..7]`, `if w4 -> w1 then topic = instrument`,
    /// or the soft fact `prefer 3: w2.cat = N`. Each call makes a fact of its own, even when the
    /// text repeats.
    ///
    /// # Errors
    /// The fact is refused, with [`Conflict`](crate::ErrorKind::Conflict), exactly when no reading
    /// would remain. [`Error::conflict`] then lists a minimal set of earlier facts: with all of
    /// them this one is impossible, and without any one it is not. It is also an error if the text
    /// is malformed, or names something that the problem lacks.
    pub fn tell(&mut self, fact: &str) -> Result<FactId> {
        self.tell_text(fact, None)
    }

    /// Tells a fact and notes where it came from. Conflicts, explanations and traces name the
    /// source.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell).
    pub fn tell_from(&mut self, fact: &str, source: &str) -> Result<FactId> {
        self.tell_text(fact, Some(source))
    }

    fn tell_text(&mut self, fact: &str, source: Option<&str>) -> Result<FactId> {
        self.try_fact(fact, source, |compiler| {
            compiler.post(&text::normalise(fact))
        })
    }

    /// Tells a fact that the first structure of type `S` posts itself. `text` is how it is shown.
    pub(crate) fn tell_with<S: Structure>(
        &mut self,
        text: &str,
        source: Option<&str>,
        post: impl FnOnce(&mut S, &mut Store) -> Result<()>,
    ) -> Result<FactId> {
        self.try_fact(text, source, |compiler| {
            let Some(structure) = compiler.structures.author(compiler.store) else {
                let message = format!("this solver has nothing that `{text}` could be about");
                return Err(Error::unknown(message));
            };
            post(structure, compiler.store)?;
            compiler.tie_borrowed()
        })
    }

    pub(super) fn try_fact(
        &mut self,
        text: &str,
        source: Option<&str>,
        post: impl FnOnce(&mut Compiler<'_>) -> Result<()>,
    ) -> Result<FactId> {
        self.trace(Moment::Start);
        let (key, posted) = self.open_fact(text, source, post);
        self.trace(Moment::Posted(key));
        let mut changed = Vec::new();
        let verdict = posted.and_then(|()| {
            self.engine.settle(&mut changed);
            self.trace(Moment::Propagated);
            self.judge(&[key])
        });
        if let Err(error) = &verdict {
            self.trace(Moment::Refused(key, error));
            self.drop_fact(key);
            self.engine.settle(&mut changed);
            self.trace(Moment::Dropped);
        }
        let is_exact = verdict?;
        self.changed = Arc::new(changed);
        let ledger = Arc::make_mut(&mut self.ledger);
        ledger.accepted += 1;
        ledger.aftermath = Aftermath::default();
        ledger.facts[key].is_exact = is_exact;
        self.trace(Moment::Accepted(key));
        Ok(self.id_of(key))
    }

    /// Refuses these facts, which are posted and propagated, or says whether accepting them is
    /// exact.
    pub(super) fn judge(&self, facts: &[FactKey]) -> Result<bool> {
        match self.engine.has_readings() {
            Ok(true) => Ok(!self.engine.only_propagates),
            Err(Stuck::Entangled(_)) => Ok(false),
            Ok(false) => Err(self.refusal(facts)),
            Err(stuck) => Err(self.stuck(stuck)),
        }
    }

    /// Enters a fact and posts its watchers, but does not propagate.
    pub(super) fn open_fact<T>(
        &mut self,
        text: &str,
        source: Option<&str>,
        post: impl FnOnce(&mut Compiler<'_>) -> T,
    ) -> (FactKey, T) {
        let key = self.engine.store_mut().new_fact();
        let ledger = Arc::make_mut(&mut self.ledger);
        let id = FactId::new(ledger.accepted + 1, key);
        let fact = Fact {
            id,
            text: text.into(),
            source: source.map(Box::from),
            is_exact: true,
        };
        ledger.facts.insert(key, fact);
        let origin = Origin {
            fact: Some(key),
            ..Origin::default()
        };
        (key, post(&mut self.compiler(origin)))
    }

    /// While this is on, a fact is refused only if propagation shows that no reading is left, and a
    /// conflict is minimal in that sense. No tell searches. Queries stay exact, so a count may be
    /// 0.
    pub fn propagate_only(&mut self, is_on: bool) {
        self.engine.only_propagates = is_on;
    }

    /// Numbers later facts above `number`, so that a program which goes from one problem to the
    /// next never shows one number for two facts.
    pub fn number_facts_after(&mut self, number: u64) {
        let accepted = &mut Arc::make_mut(&mut self.ledger).accepted;
        *accepted = number.min(u64::MAX / 2).max(*accepted);
    }

    pub(super) fn id_of(&self, key: FactKey) -> FactId {
        self.ledger.facts[key].id
    }

    /// A live fact.
    pub fn fact(&self, id: FactId) -> Option<&Fact> {
        let fact = self.ledger.facts.get(id.key.into());
        fact.filter(|fact| fact.id == id)
    }

    /// The live facts, oldest first.
    pub fn facts(&self) -> Vec<&Fact> {
        let mut facts: Vec<&Fact> = self.ledger.facts.values().collect();
        facts.sort_unstable_by_key(|fact| fact.id);
        facts
    }
}
