//! One reading, and the ways to pick one.

use std::fmt;
use std::sync::Arc;

use super::{Solver, Structure, Structures};
use crate::base::{Result, Tree};
use crate::readings::{Assignment, Count, Ranking, Readings, Whole};

/// One way to resolve every disjunction. It prints on one line, a tree in Penn brackets.
#[derive(Clone)]
pub struct Reading {
    pub(super) structures: Structures,
    assignment: Assignment,
    pub(super) probability: f64,
}

impl Reading {
    /// The tree, if the problem is a sentence.
    pub fn tree(&self) -> Option<Tree> {
        self.structures.find(|it| it.tree(&self.assignment))
    }

    /// The value of a path in this reading, or `None` if the reading has no such path.
    pub fn value(&self, path: &str) -> Option<String> {
        self.structures
            .find(|it| it.value_in(path, &self.assignment))
    }

    /// The natural logarithm of the product of its weights: those of its alternatives and of the
    /// soft facts it meets.
    pub fn log_weight(&self) -> f64 {
        self.assignment.log_weight
    }

    /// Its share of the weight of all the readings that were left when it was picked.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// The reading on one line, with enough detail that no other reading of the problem looks the
    /// same: the features, roles or rules that its plain form leaves out.
    pub fn full(&self) -> String {
        self.joined(|structure| structure.full_text(&self.assignment))
    }

    fn joined(&self, text_of: impl Fn(&dyn Structure) -> String) -> String {
        let texts = self.structures.iter().map(text_of);
        let texts: Vec<_> = texts.filter(|text| !text.is_empty()).collect();
        texts.join(" ")
    }

    pub(crate) fn assignment(&self) -> &Assignment {
        &self.assignment
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.joined(|structure| structure.text(&self.assignment)))
    }
}

impl fmt::Debug for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Reading")
            .field(&format_args!("{self}"))
            .finish()
    }
}

impl Solver {
    /// Every reading, one at a time and without backtracking. Later facts do not affect the
    /// iterator.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn readings(&self) -> Result<impl Iterator<Item = Reading> + use<>> {
        self.pick(|whole| (0..).map_while(move |index| whole.nth(&Count::from(index))))
    }

    /// The reading at `index` in the order of [`readings`](Self::readings), from 0, without
    /// visiting those before it.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn nth(&self, index: &Count) -> Result<Option<Reading>> {
        Ok(self.pick(|whole| whole.nth(index).into_iter())?.next())
    }

    /// The readings, heaviest first, each found only when asked for: `best()?.take(k)` gives the k
    /// best.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn best(&self) -> Result<impl Iterator<Item = Reading> + use<>> {
        self.pick(Ranking::new)
    }

    /// Endless independent draws, each reading with its probability. The same seed gives the same
    /// draws.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn samples(&self, seed: u64) -> Result<impl Iterator<Item = Reading> + use<>> {
        let mut random = fastrand::Rng::with_seed(seed);
        self.pick(|whole| std::iter::repeat_with(move || whole.sample(&mut random)))
    }

    fn pick<I: Iterator<Item = Assignment>, F: FnOnce(Arc<Whole>) -> I>(
        &self,
        choose: F,
    ) -> Result<Picked<I>> {
        let whole = self.query(Readings::whole)?.flatten();
        Ok(Picked {
            structures: self.structures.clone(),
            from: whole.map(|whole| (choose(whole.clone()), whole)),
        })
    }
}

struct Picked<I> {
    structures: Structures,
    from: Option<(I, Arc<Whole>)>,
}

impl<I: Iterator<Item = Assignment>> Iterator for Picked<I> {
    type Item = Reading;

    fn next(&mut self) -> Option<Reading> {
        let (assignments, whole) = self.from.as_mut()?;
        let assignment = assignments.next()?;
        Some(Reading {
            structures: self.structures.clone(),
            probability: whole.probability(&assignment),
            assignment,
        })
    }
}
