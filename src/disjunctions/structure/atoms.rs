//! What a node's variable can be: absent, a structure, a list cell, the empty list, or an atom.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use crate::disjunctions::notation::{Step, Term, Text};
use crate::features::Symbols;
use crate::store::{ABSENT, Set};

pub(super) const NIL: u32 = 3;
const FIRST_ATOM: u32 = 4;

/// The two values that have arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NodeShape {
    Structure = 1,
    Cell = 2,
}

impl NodeShape {
    /// What a node must be for `step` to lead anywhere.
    pub(super) fn before(step: &Step) -> Self {
        match step {
            Step::Feature(_) => Self::Structure,
            Step::First | Step::Rest => Self::Cell,
        }
    }

    pub(super) fn of_arcs(arcs: &[(Step, Term)]) -> Self {
        arcs.first()
            .map_or(Self::Structure, |(step, _)| Self::before(step))
    }

    pub(super) fn of_values(values: &Set) -> Option<Self> {
        [Self::Structure, Self::Cell]
            .into_iter()
            .find(|&shape| values.single() == Some(shape as u32))
    }

    pub(super) fn set(self) -> Set {
        Set::one(self as u32)
    }
}

/// Every value but absence.
pub(super) fn present() -> Set {
    !&Set::one(ABSENT)
}

pub(super) fn is_atom(value: u32) -> bool {
    value >= FIRST_ATOM
}

/// Whether a value is an atom or the empty list, and so says all there is of its node.
pub(super) fn is_leaf(value: u32) -> bool {
    is_atom(value) || value == NIL
}

/// The atoms met so far. Residuating functions read and extend the table from inside the store, so
/// it is shared. That is safe among clones too: it only grows, and a new atom changes no domain.
#[derive(Clone, Default)]
pub(crate) struct AtomTable(Arc<RwLock<Symbols>>);

impl AtomTable {
    #[inline]
    fn read(&self) -> RwLockReadGuard<'_, Symbols> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The value that stands for an atom, which is entered if it is new.
    #[inline]
    pub(super) fn value(&self, text: &str) -> u32 {
        if let Some(symbol) = self.read().get(text) {
            return FIRST_ATOM + symbol;
        }
        let mut symbols = self.0.write().unwrap_or_else(PoisonError::into_inner);
        FIRST_ATOM + symbols.intern(text)
    }

    /// Sets of values such that any two values met so far, or one of them and one yet to come, lie
    /// on different sides of some set. Each is one bit of their numbers.
    pub(super) fn masks(&self) -> Vec<Set> {
        let end = FIRST_ATOM + self.read().iter().count() as u32;
        let mask = |bit: u32| {
            (0..end)
                .filter(|value| (value + 1) >> bit & 1 == 1)
                .collect()
        };
        (0..=end.ilog2()).map(mask).collect()
    }

    pub(crate) fn text(&self, value: u32) -> Option<Text> {
        let symbol = value.checked_sub(FIRST_ATOM)?;
        Some(self.read().text(symbol).into())
    }
}
