//! The one work meter. Every loop whose length follows the input spends on it, so it is also where
//! work is stopped.
//!
//! **Invariant.** The same input spends the same amount on every run: work is counted, never timed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Error, Limits, Result};

/// What a caller allows: its limits, and a flag by which it can stop the work.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub limits: Limits,
    pub interrupt: Option<Arc<AtomicBool>>,
}

/// The kinds of work that count against the limit `chart-items`. The number is the price, in
/// sixteenths of an item.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Work {
    /// An attempt at a step, which may come to nothing.
    Attempt = 1,
    /// A pair of alternatives that must be tested against each other.
    Pair = 2,
    /// A machine word of a feature structure that is kept.
    Word = 4,
    /// An item, a link or a search step.
    Item = 16,
    /// A transition of an automaton, with its entry in a table.
    Transition = 256,
}

/// Work that is worth only a part of the limit `chart-items`, since there is an answer without it.
/// The number divides the limit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Share {
    /// Looking for a rule that builds ever larger categories.
    Growth = 10,
    /// One attempt at saying why there is no reading, or all the questions about features together.
    Advice = 20,
    /// One way of cutting a grammar's cycles, before a coarser one is tried.
    Cycles = 50,
    /// The questions about one feature.
    Question = 200,
}

/// Why a meter stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The work passed `chart-items`, which stands at this number.
    Spent(usize),
    Interrupted,
}

/// Counts the work on one task.
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    spent: u64,
    allowance: u64,
    /// The limit as the caller set it, for the error.
    chart_items: usize,
    interrupt: Option<Arc<AtomicBool>>,
}

fn price(work: Work, amount: usize) -> u64 {
    (amount as u64).saturating_mul(work as u64)
}

#[inline]
fn is_raised(flag: Option<&AtomicBool>) -> bool {
    flag.is_some_and(|flag| flag.load(Ordering::Relaxed))
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            limits,
            interrupt: None,
        }
    }

    /// A meter for one task, such as parsing one sentence.
    pub(crate) fn meter(&self) -> Meter {
        Meter {
            spent: 0,
            allowance: price(Work::Item, self.limits.chart_items),
            chart_items: self.limits.chart_items,
            interrupt: self.interrupt.clone(),
        }
    }

    /// A meter that allows only a share of the limit.
    pub(crate) fn meter_for(&self, share: Share) -> Meter {
        Meter {
            allowance: price(Work::Item, self.limits.chart_items / share as usize),
            ..self.meter()
        }
    }

    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        is_raised(self.interrupt.as_deref())
    }
}

impl Meter {
    /// Records work, and says whether more may follow.
    #[inline]
    pub(crate) fn spend(&mut self, work: Work, amount: usize) -> Result<(), Halt> {
        self.record(work, amount);
        self.check()
    }

    /// Records work in a loop that is too tight to stop. A later [`check`](Self::check) must
    /// follow.
    #[inline]
    pub(crate) fn record(&mut self, work: Work, amount: usize) {
        self.spent = self.spent.saturating_add(price(work, amount));
    }

    /// Pays in advance for work that can be left undone. If it is refused, nothing is spent.
    pub(crate) fn afford(&mut self, work: Work, amount: usize) -> Result<(), Halt> {
        let before = self.spent;
        let outcome = self.spend(work, amount);
        if outcome.is_err() {
            self.spent = before;
        }
        outcome
    }

    /// Runs a part of the task that may take at most `items` of what is left.
    pub(crate) fn lend<T>(&mut self, items: usize, part: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.allowance;
        self.allowance = whole.min(self.spent.saturating_add(price(Work::Item, items)));
        let outcome = part(self);
        self.allowance = whole;
        outcome
    }

    /// Allows `items` more.
    pub(crate) fn extend(&mut self, items: usize) {
        self.allowance = self.allowance.saturating_add(price(Work::Item, items));
    }

    pub(crate) fn items_left(&self) -> usize {
        (self.allowance.saturating_sub(self.spent) / Work::Item as u64) as usize
    }

    /// Why a task that gave up did so: it was interrupted, or else it was too much.
    pub(crate) fn halt(&self) -> Halt {
        self.check().err().unwrap_or(Halt::Spent(self.chart_items))
    }

    /// Whether more work may follow.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Halt> {
        if is_raised(self.interrupt.as_deref()) {
            Err(Halt::Interrupted)
        } else if self.spent > self.allowance {
            Err(Halt::Spent(self.chart_items))
        } else {
            Ok(())
        }
    }
}

impl Halt {
    /// The error for this halt. `cause` says what was too much.
    #[cold]
    pub(crate) fn because(self, cause: &str) -> Error {
        match self {
            Self::Spent(limit) => Limits::passed("chart-items", limit, cause),
            Self::Interrupted => Error::interrupted(),
        }
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        halt.because("the sentence takes too much work to parse")
    }
}
