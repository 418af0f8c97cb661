//! What a problem that grows needs of the solver: the facts that growth has contradicted, and a
//! default reading.

use super::{Fact, Reading, Solver};
use crate::base::Result;
use crate::store::{Domains, Lit, Origin, Var};

/// Log weights closer than this are equal, so that rounding does not break a tie.
const TOLERANCE: f64 = 1e-9;

impl Solver {
    /// The same solver, for work that no trace should show.
    pub(crate) fn untraced(mut self) -> Self {
        self.tracer = super::Tracer::silent();
        self.engine.store_mut().keep_journal(false);
        self
    }

    /// Whether there is no reading. False if the budget runs out first.
    pub(crate) fn is_known_empty(&self) -> bool {
        matches!(self.engine.has_readings(), Ok(false))
    }

    /// A minimal set of live facts that leaves no reading, oldest first. It is empty if there is a
    /// reading, and if the problem alone has none.
    pub(crate) fn contradicted_facts(&self) -> Vec<Fact> {
        if self.ledger.facts.is_empty() || !self.is_known_empty() {
            return Vec::new();
        }
        // With no reading left, even a fact that says nothing is refused, and for the same reasons.
        let mut copy = self.clone().untraced();
        let (nothing, ()) = copy.open_fact("", None, |_| ());
        let Ok(blame) = copy.blame(&[nothing]) else {
            return Vec::new();
        };
        let blamed = blame.facts.iter();
        blamed.map(|&key| self.ledger.facts[key].clone()).collect()
    }

    /// Of the heaviest readings, the one with the lowest rank for the first variable of `order`,
    /// then the second, and so on.
    pub(crate) fn first_best(&self, order: &[Var]) -> Result<Option<Reading>> {
        let Some(mut best) = self.best()?.next() else {
            return Ok(None);
        };
        let (log_weight, probability) = (best.log_weight(), best.probability());
        let mut settled = self.clone().untraced();
        for &var in order {
            loop {
                let lower = var.among((0..best.assignment().rank(var)).collect());
                if !lower.is_possible(settled.store()) {
                    break;
                }
                let mut trial = settled.clone();
                trial.narrow(lower);
                match trial.best()?.next() {
                    Some(other) if other.log_weight() > log_weight - TOLERANCE => best = other,
                    _ => break,
                }
            }
            if !settled.store().domain(var).is_single() {
                settled.narrow(var.is(best.assignment().rank(var)));
            }
        }
        best.probability = probability;
        Ok(Some(best))
    }

    fn narrow(&mut self, lit: Lit) {
        let store = self.engine.store_mut();
        store.origin = Origin::default();
        store.require(lit);
        self.settle();
    }
}
