//! The readings in which a link or a loan is in force.

use smallvec::SmallVec;

use crate::store::{FactKey, Var};

/// Ranks that hold and facts that are live, both sorted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Context {
    pub(super) ranks: SmallVec<[(Var, u32); 2]>,
    pub(super) facts: SmallVec<[FactKey; 1]>,
}

impl Context {
    pub(crate) fn new(ranks: &[(Var, u32)], fact: Option<FactKey>) -> Self {
        let mut context = Self {
            ranks: ranks.into(),
            facts: fact.into_iter().collect(),
        };
        context.ranks.sort_unstable();
        context
    }

    pub(super) fn excludes(&self, other: &Self) -> bool {
        let mut ranks = self.ranks.iter();
        ranks.any(|&(var, rank)| other.ranks.iter().any(|at| at.0 == var && at.1 != rank))
    }

    pub(super) fn implies(&self, other: &Self) -> bool {
        other.ranks.iter().all(|rank| self.ranks.contains(rank))
            && other.facts.iter().all(|fact| self.facts.contains(fact))
    }

    pub(super) fn and(&self, other: &Self) -> Option<Self> {
        if self.excludes(other) {
            return None;
        }
        let mut both = self.clone();
        let ranks = other.ranks.iter().filter(|rank| !self.ranks.contains(rank));
        let facts = other.facts.iter().filter(|fact| !self.facts.contains(fact));
        both.ranks.extend(ranks.copied());
        both.facts.extend(facts.copied());
        both.ranks.sort_unstable();
        both.facts.sort_unstable();
        Some(both)
    }
}
