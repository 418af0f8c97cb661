//! Typed literals. One is made without a solver, so it keeps its values until a solver numbers
//! them.

use std::any::Any;
use std::fmt::Debug;
use std::ops::Not;
use std::sync::Arc;

use smallvec::SmallVec;

use super::codebook::{AnyCodebook, Codebook};
use super::handle::Id;
use super::{Atom, Handle};
use crate::store::Set;

/// Says that one rank or variable has one of some values, as in `gender.is(Fem)`. `!` negates it,
/// and the negation also holds where the variable is absent.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub(super) id: Id,
    pub(super) is_negated: bool,
    pub(super) values: Values,
}

#[derive(Clone, Debug)]
pub(super) enum Values {
    Any,
    Ranks(Set),
    Atoms(Arc<dyn Atoms>),
}

/// Values whose type is not at hand.
pub(super) trait Atoms: Any + Debug + Send + Sync {
    /// `None` if the codebook is for another type.
    fn encode(&self, codebook: &dyn AnyCodebook) -> Option<Set>;

    fn is_within(&self, other: &dyn Atoms) -> bool;
}

impl<T: Atom> Atoms for SmallVec<[T; 1]> {
    fn encode(&self, codebook: &dyn AnyCodebook) -> Option<Set> {
        let codebook: &Codebook<T> = (codebook as &dyn Any).downcast_ref()?;
        let mut codes = codebook.write();
        Some(self.iter().map(|value| codes.code(value)).collect())
    }

    fn is_within(&self, other: &dyn Atoms) -> bool {
        let other: Option<&Self> = (other as &dyn Any).downcast_ref();
        other.is_some_and(|other| self.iter().all(|value| other.contains(value)))
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, Self::Any) => true,
            (Self::Ranks(a), Self::Ranks(b)) => a == b,
            (Self::Atoms(a), Self::Atoms(b)) => a.is_within(&**b) && b.is_within(&**a),
            _ => false,
        }
    }
}

impl Literal {
    pub(super) fn new(id: Id, values: Values) -> Self {
        Self {
            id,
            is_negated: false,
            values,
        }
    }

    pub(super) fn of_ranks(id: Id, ranks: Set) -> Self {
        Self::new(id, Values::Ranks(ranks))
    }

    pub(super) fn of_presence(id: Id) -> Self {
        Self::new(id, Values::Any)
    }

    pub(super) fn of_atoms<T: Atom>(id: Id, values: impl IntoIterator<Item = T>) -> Self {
        let values: SmallVec<[T; 1]> = values.into_iter().collect();
        Self::new(id, Values::Atoms(Arc::new(values)))
    }

    /// Whether it holds when `handle` has this value. `None` if it is about another handle.
    pub fn allows<H: Handle>(&self, handle: H, value: &H::Value) -> Option<bool> {
        let is_listed = || match &self.values {
            Values::Any => true,
            Values::Ranks(ranks) => {
                let rank = (value as &dyn Any).downcast_ref();
                rank.is_some_and(|&rank| ranks.contains(rank))
            }
            Values::Atoms(atoms) => SmallVec::from([value.clone()]).is_within(&**atoms),
        };
        (handle.id() == self.id).then(|| is_listed() != self.is_negated)
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(mut self) -> Self {
        self.is_negated = !self.is_negated;
        self
    }
}
