//! Typed answers.

use super::codebook::Codebook;
use super::registry::{Registry, foreign};
use super::{Atom, Handle};
use crate::base::Result;
use crate::readings::Survey;
use crate::solver::{Reading, Solver};
use crate::store::{ABSENT, Domains, Set, Var};

/// What a rank or a variable can still be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain<T> {
    values: Vec<T>,
    is_open: bool,
    may_be_absent: bool,
}

impl<T> Domain<T> {
    /// The values, in the order in which the solver first met them. Ranks are in their own order.
    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Whether it may also have values that are not listed, since nothing binds it.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Whether it may have no value, with the disjunction that it is embedded in.
    pub fn may_be_absent(&self) -> bool {
        self.may_be_absent
    }

    /// The value, if it is certain.
    pub fn single(&self) -> Option<&T> {
        match &self.values[..] {
            [only] if !self.is_open && !self.may_be_absent => Some(only),
            _ => None,
        }
    }
}

/// The codes that a variable has in some reading, and whether one leaves it open.
pub(super) fn occurring(survey: Survey<'_>, var: Var) -> (Set, bool) {
    let spread = survey.spread(var);
    (
        spread.values.iter().map(|&(code, _)| code).collect(),
        spread.open.is_some(),
    )
}

impl<T: Atom> Codebook<T> {
    /// `listed` must be finite.
    pub(super) fn domain(&self, listed: &Set, is_open: bool) -> Domain<T> {
        let codes = self.read();
        Domain {
            values: listed
                .listed()
                .filter_map(|code| codes.value(code).cloned())
                .collect(),
            is_open,
            may_be_absent: listed.contains(ABSENT),
        }
    }

    fn domain_of(&self, set: &Set) -> Domain<T> {
        if set.is_open() {
            return self.domain(&Set::EMPTY, true);
        }
        self.domain(set, false)
    }
}

impl Solver {
    /// Exactly what `handle` is in some reading.
    ///
    /// # Errors
    /// As for [`count`](Self::count), and [`ErrorKind::Stale`](crate::ErrorKind::Stale) for a
    /// handle from another solver.
    pub fn possible<H: Handle>(&self, handle: H) -> Result<Domain<H::Value>> {
        let codebook = self.registry()?.codebook(handle)?;
        let (codes, is_open) = self.survey(|survey| occurring(survey, handle.id().var))?;
        Ok(codebook.domain(&codes, is_open))
    }

    /// What propagation has left `handle`. It costs no search, and may include values that are in
    /// no reading.
    ///
    /// # Errors
    /// For a handle from another solver.
    pub fn domain<H: Handle>(&self, handle: H) -> Result<Domain<H::Value>> {
        let codebook = self.registry()?.codebook(handle)?;
        Ok(codebook.domain_of(self.store().domain(handle.id().var)))
    }

    /// Each [possible](Self::possible) value, with the share of the weight that the readings which
    /// can have it hold. One pass finds them for all variables, so asking about each is cheap.
    ///
    /// # Errors
    /// As for [`possible`](Self::possible).
    pub fn distribution<H: Handle>(&self, handle: H) -> Result<Vec<(H::Value, f64)>> {
        let codebook = self.registry()?.codebook(handle)?;
        let spread = self.survey(|survey| survey.spread(handle.id().var))?;
        let typed = |(code, mass): (u32, f64)| Some((codebook.value(code)?, mass.min(1.0)));
        Ok(spread.values.into_iter().filter_map(typed).collect())
    }
}

impl Reading {
    /// The value of `handle` in this reading. `None` if it is absent, or the ranks leave it
    /// several.
    ///
    /// # Errors
    /// For a handle from another solver, or one that is newer than the reading.
    pub fn get<H: Handle>(&self, handle: H) -> Result<Option<H::Value>> {
        let registry: &Registry = self.structures.first().ok_or_else(foreign)?;
        let codebook = registry.codebook(handle)?;
        let code = self.assignment().domain(handle.id().var).single();
        Ok(code.and_then(|code| codebook.value(code)))
    }
}
