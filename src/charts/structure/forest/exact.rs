//! Naming exactly one reading.
//!
//! A tree as a fact may be met by several readings: it can lie inside a taller tree over the same
//! words, its words can spell several paths of a lattice, and its open values match anything. What
//! follows `exactly` closes those gaps, as in `(S (V put)) exactly through 0 2 by rules 1 2`.

use std::fmt;

use hashbrown::HashMap;

use super::{Daughter, Forest};
use crate::base::{Budget, Error, Result};
use crate::readings::Assignment;
use crate::solver::{Solver, Structure};

/// Says that a tree is the whole reading. Either list may be left empty.
#[derive(Default)]
pub(super) struct Exactly {
    /// The positions between the words, from the first to the last.
    pub through: Vec<u32>,
    /// For each node from the top down, the [variant](Forest::variant) of its rule.
    pub variants: Vec<u32>,
}

impl Exactly {
    /// Cuts a condition into its tree and what follows that, if it ends so.
    pub(super) fn split(text: &str) -> Result<(&str, Option<Self>)> {
        let end = text.rfind(')').map_or(0, |at| at + 1);
        let mut tokens = text[end..].split_whitespace().peekable();
        if !text.starts_with('(') || end == 0 || tokens.next() != Some("exactly") {
            return Ok((text, None));
        }
        let mut exactly = Self::default();
        let mut is_well_formed = true;
        for (keywords, numbers) in [
            (&["through"][..], &mut exactly.through),
            (&["by", "rules"], &mut exactly.variants),
        ] {
            if tokens.peek() != keywords.first() {
                continue;
            }
            is_well_formed &= tokens.by_ref().take(keywords.len()).eq(keywords.to_vec());
            while let Some(number) = tokens.peek().and_then(|token| token.parse().ok()) {
                numbers.push(number);
                tokens.next();
            }
            is_well_formed &= !numbers.is_empty();
        }
        if is_well_formed && tokens.next().is_none() {
            return Ok((&text[..end], Some(exactly)));
        }
        Err(Error::syntax("cannot read what follows `exactly`")
            .at(text, end..text.len())
            .with_hint("write it as in `(S (V go)) exactly through 0 1 by rules 1 2`, or shorter"))
    }
}

impl fmt::Display for Exactly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("exactly")?;
        for (keywords, numbers) in [("through", &self.through), ("by rules", &self.variants)] {
            if !numbers.is_empty() {
                write!(f, " {keywords}")?;
            }
            for number in numbers {
                write!(f, " {number}")?;
            }
        }
        Ok(())
    }
}

impl Forest {
    /// The place of a rule among those with the same labels and words, from 1. Unlike its line,
    /// that outlasts most changes to a grammar.
    pub(super) fn variant(&self, rule: u32) -> u32 {
        self.variants()[rule as usize].0
    }

    /// For each rule, its variant and how many there are.
    fn variants(&self) -> &[(u32, u32)] {
        self.shared.variants.get_or_init(|| {
            let shapes = self.parse().rulebook.shapes();
            let mut counts = HashMap::new();
            let mut places = Vec::new();
            for shape in &shapes {
                let count = counts.entry(shape).or_insert(0);
                *count += 1;
                places.push(*count);
            }
            let totals = shapes.iter().map(|shape| counts[shape]);
            places.into_iter().zip(totals).collect()
        })
    }

    /// A solver with nothing in it but this forest, as `wrap` presents it.
    pub(crate) fn alone<S: Structure>(
        &self,
        budget: &Budget,
        wrap: impl FnOnce(Self) -> S,
    ) -> Solver {
        let mut solver = Solver::with_budget(budget).untraced();
        solver.add_structure(|store| wrap(Self::plant_shared(self.shared.clone(), store)));
        solver
    }

    /// The tree `plain` of a reading, followed by as much as it takes for no other reading to meet
    /// it. `alone` makes a solver to try that in.
    pub(crate) fn exact_text(
        &self,
        plain: String,
        reading: &Assignment,
        has_features: bool,
        alone: impl FnOnce() -> Solver,
    ) -> String {
        let (nodes, words) = self.members(reading);
        let lattice = self.lattice();
        let mut exactly = Exactly::default();
        let texts: Vec<&str> = words.iter().map(|&at| &*lattice.word(at).text).collect();
        if !lattice.is_sentence() && lattice.locate(&texts).is_err() {
            let ends = words.iter().map(|&at| lattice.word(at).end);
            exactly.through = [0].into_iter().chain(ends).collect();
        }
        let rules = nodes
            .iter()
            .filter_map(|&node| Some(self.chosen(node, reading)?.rule));
        if has_features
            && rules
                .clone()
                .any(|rule| self.variants()[rule as usize].1 > 1)
        {
            exactly.variants = rules.map(|rule| self.variant(rule)).collect();
        }
        let may_be_inner = nodes
            .first()
            .is_some_and(|&top| self.namesakes(top).len() > 1);
        let selects_itself = || {
            let mut solver = alone();
            solver.tell(&plain).is_ok() && solver.count().is_ok_and(|count| count == 1)
        };
        let is_in_doubt = may_be_inner || !exactly.variants.is_empty();
        if exactly.through.is_empty() && (!is_in_doubt || selects_itself()) {
            return plain;
        }
        format!("{plain} {exactly}")
    }

    /// The constituents of a reading from the top down, and its words.
    fn members(&self, reading: &Assignment) -> (Vec<u32>, Vec<u32>) {
        let packed = self.packed();
        let mut nodes = Vec::new();
        let mut words = Vec::new();
        let mut stack = Vec::from_iter(packed.root().map(Daughter::Node));
        while let Some(next) = stack.pop() {
            match next {
                Daughter::Word(word) => words.push(word),
                Daughter::Node(node) => {
                    if !packed.node(node).is_part {
                        nodes.push(node);
                    }
                    if let Some(chosen) = self.chosen(node, reading) {
                        stack.extend(packed.daughters(chosen).iter().rev());
                    }
                }
            }
        }
        (nodes, words)
    }
}
