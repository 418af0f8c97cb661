//! What a node's variable can be: absent, a structure, a list cell, the empty list, or an atom.

use std::sync::{Arc, PoisonError, RwLock};

use crate::disjunctions::notation::{Step, Term, Text};
use crate::features::Symbols;
use crate::store::{ABSENT, Set};

pub(super) const NIL: u32 = 3;
const FIRST_ATOM: u32 = 4;

/// The two values that have arcs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Structure = 1,
    Cell = 2,
}

impl Shape {
    /// What a node must be for `step` to lead anywhere.
    pub(super) fn before(step: &Step) -> Self {
        if matches!(step, Step::Feature(_)) {
            Self::Structure
        } else {
            Self::Cell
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

/// The atoms met so far. Residuating functions read and extend the table from inside the store, so it is shared.
/// That is safe among clones too: it only grows, and a new atom changes no domain.
#[derive(Clone, Default)]
pub(crate) struct Atoms(Arc<RwLock<Symbols>>);

impl Atoms {
    #[inline]
    pub(super) fn value(&self, text: &str) -> u32 {
        let known = self
            .0
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(text);
        FIRST_ATOM
            + known.unwrap_or_else(|| {
                self.0
                    .write()
                    .unwrap_or_else(PoisonError::into_inner)
                    .intern(text)
            })
    }

    pub(crate) fn text(&self, value: u32) -> Option<Text> {
        let symbol = value.checked_sub(FIRST_ATOM)?;
        Some(
            self.0
                .read()
                .unwrap_or_else(PoisonError::into_inner)
                .text(symbol)
                .into(),
        )
    }
}
