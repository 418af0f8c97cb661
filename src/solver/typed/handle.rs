//! Handles: small, `Copy`, and good only in the solver that made them and in its later clones.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::{Atom, Literal};
use crate::store::Var;

/// A variable of the store, and which call of [`Solver::build`](crate::Solver::build) made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id {
    pub(super) var: Var,
    pub(super) stamp: u32,
}

/// Out of callers' reach, so that only this crate makes handles.
pub trait Sealed {
    fn id(&self) -> Id;
}

/// A [`Rank`] or a [`Variable`].
pub trait Handle: Sealed + Copy + Send + Sync + 'static {
    /// What it can be.
    type Value: Atom;
}

/// The name of a disjunction: which of its alternatives holds, counting from 1. Readings differ
/// exactly in their ranks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rank(pub(super) Id);

/// A slot for a value of type `T`. It multiplies no count: ranks decide it, or it stays open.
pub struct Variable<T>(Id, PhantomData<fn() -> T>);

impl Rank {
    /// Says that this alternative holds.
    pub fn is(self, rank: u32) -> Literal {
        self.among([rank])
    }

    /// Says that one of these alternatives holds.
    pub fn among(self, ranks: impl IntoIterator<Item = u32>) -> Literal {
        Literal::of_ranks(self.0, ranks.into_iter().collect())
    }

    /// Says that the alternative in which it is [embedded](super::Builder::embedded) holds.
    pub fn is_present(self) -> Literal {
        Literal::of_presence(self.0)
    }
}

impl<T: Atom> Variable<T> {
    pub(super) fn new(id: Id) -> Self {
        Self(id, PhantomData)
    }

    /// Says that it has this value.
    pub fn is(self, value: T) -> Literal {
        self.among([value])
    }

    /// Says that it has one of these values.
    pub fn among(self, values: impl IntoIterator<Item = T>) -> Literal {
        Literal::of_atoms(self.0, values)
    }

    /// Says that it has a value. A variable is absent with the disjunction that controls it.
    pub fn is_present(self) -> Literal {
        Literal::of_presence(self.0)
    }
}

impl Sealed for Rank {
    fn id(&self) -> Id {
        self.0
    }
}

impl Handle for Rank {
    type Value = u32;
}

impl<T> Sealed for Variable<T> {
    fn id(&self) -> Id {
        self.0
    }
}

impl<T: Atom> Handle for Variable<T> {
    type Value = T;
}

// Deriving these would ask the same of `T`.
impl<T> Clone for Variable<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Variable<T> {}

impl<T> PartialEq for Variable<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Variable<T> {}

impl<T> Hash for Variable<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl fmt::Debug for Rank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Rank({})", self.0.var.0)
    }
}

impl<T> fmt::Debug for Variable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Variable({})", self.0.var.0)
    }
}
