//! Typed facts, and the way back from a conflict or an explanation to them.

use super::Literal;
use crate::base::{FactId, Result};
use crate::solver::language::Compiler;
use crate::solver::{Explanation, Inference, Solver};
use crate::store::{Lit, Rule};

impl Solver {
    /// Tells a typed fact. For a rule or a soft fact, see [`assume`](Self::assume).
    ///
    /// # Errors
    /// As for [`tell`](Self::tell), and [`ErrorKind::Stale`](crate::ErrorKind::Stale) for a handle
    /// from another solver.
    pub fn assert(&mut self, fact: Literal) -> Result<FactId> {
        let (text, lit) = self.spell(&fact)?;
        self.try_fact(&text, None, |compiler| require(compiler, lit))
    }

    /// Tells many typed facts at once, as [`tell_all`](Self::tell_all) does.
    ///
    /// # Errors
    /// As for [`tell_all`](Self::tell_all) and [`assert`](Self::assert).
    pub fn assert_all(&mut self, facts: impl IntoIterator<Item = Literal>) -> Result<Vec<FactId>> {
        let facts = facts.into_iter().map(|fact| self.spell(&fact));
        let facts = facts.collect::<Result<Vec<_>>>()?;
        self.try_facts(&facts, None, |compiler, _, lit| {
            require(compiler, lit.clone())
        })
    }

    /// [`why`](Self::why), for a typed fact.
    ///
    /// # Errors
    /// As for [`why`](Self::why) and [`assert`](Self::assert).
    pub fn explain(&self, fact: Literal) -> Result<Explanation> {
        let (text, lit) = self.spell(&fact)?;
        self.why_with(&text, |_| Ok(lit))
    }

    /// What a live fact says, if it is one literal on a handle. So a
    /// [conflict](crate::Error::conflict) can be read in the caller's own types.
    pub fn literal(&self, fact: FactId) -> Option<Literal> {
        let &[only] = self
            .store()
            .watchers_of_fact(self.fact(fact)?.id().key.into())
        else {
            return None;
        };
        match &self.store().watchers()[only].rule {
            Rule::Require(lit) => self.registry().ok()?.literal(lit),
            _ => None,
        }
    }

    /// What a step of one of this solver's explanations concludes, if it is about a handle.
    pub fn conclusion(&self, step: &Inference) -> Option<Literal> {
        self.registry().ok()?.literal(&step.conclusion)
    }

    fn spell(&self, fact: &Literal) -> Result<(String, Lit)> {
        let registry = self.registry()?;
        let lit = registry.lit(fact)?;
        Ok((registry.text_of(&lit), lit))
    }
}

fn require(compiler: &mut Compiler<'_>, lit: Lit) -> Result<()> {
    compiler.store.require(lit);
    Ok(())
}
