//! Variables, and literals: the statement that a variable's value lies in a set.

use std::ops::Not;

use super::{Domains, Set};

/// The value of a rank variable whose guard fails. Ranks count from 1.
pub(crate) const ABSENT: u32 = 0;

/// A variable of one store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub u32);

/// The part that a variable plays in a reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A disjunction's name. Readings differ exactly in their ranks.
    Rank,
    /// A rank variable that is a node of a forest. See [`Store::plant`](super::Store::plant).
    Node,
    /// An atom-valued slot. It needs some value, but multiplies no count.
    Value,
    /// Present when a reading passes through certain alternatives of the forest.
    Marker,
    /// A truth value that the ranks decide.
    Derived,
    /// It went with its fact, and its slot awaits another use.
    Free,
}

/// Says that `var` has one of the values in `set`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lit {
    pub var: Var,
    pub set: Set,
}

impl Var {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn is(self, value: u32) -> Lit {
        self.among(Set::one(value))
    }

    #[inline]
    pub(crate) fn among(self, set: Set) -> Lit {
        Lit { var: self, set }
    }

    #[inline]
    pub(crate) fn present(self) -> Lit {
        !self.is(ABSENT)
    }
}

impl Lit {
    pub(crate) const TRUE: Self = Self {
        var: Var(0),
        set: Set::ANY,
    };
    pub(crate) const FALSE: Self = Self {
        var: Var(0),
        set: Set::EMPTY,
    };

    #[inline]
    pub(crate) fn is_possible(&self, domains: &impl Domains) -> bool {
        domains.domain(self.var).intersects(&self.set)
    }

    #[inline]
    pub(crate) fn is_certain(&self, domains: &impl Domains) -> bool {
        domains.domain(self.var).is_subset(&self.set)
    }

    #[inline]
    pub(crate) fn is_undecided(&self, domains: &impl Domains) -> bool {
        self.is_possible(domains) && !self.is_certain(domains)
    }
}

impl Not for &Lit {
    type Output = Lit;
    #[inline]
    fn not(self) -> Lit {
        self.var.among(!&self.set)
    }
}

impl Not for Lit {
    type Output = Lit;
    #[inline]
    fn not(self) -> Lit {
        !&self
    }
}
