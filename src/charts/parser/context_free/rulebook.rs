//! What a forest may ask of a context-free grammar.

use std::ops::Range;

use super::earley::{self, Goal};
use super::{ContextFree, Symbol};
use crate::base::Budget;
use crate::charts::structure::forest::{Lattice, Member, Rulebook, Shape};

impl Rulebook for ContextFree {
    fn shapes(&self) -> Vec<Shape<'_>> {
        let grammar = &self.grammar;
        let member = |symbol: &Symbol| match *symbol {
            Symbol::Label(label) => Member::Label(label),
            Symbol::Word(word) => Member::Word(grammar.words.text(word)),
        };
        let shapes = grammar.numbered().map(|(number, rule)| Shape {
            mother: rule.mother,
            daughters: grammar.daughters(number).iter().map(member).collect(),
        });
        shapes.collect()
    }

    fn rule_text(&self, rule: u32) -> String {
        self.grammar.rule_text(rule)
    }

    fn pieces(&self, lattice: &Lattice, budget: &Budget) -> Option<Vec<(u32, Range<u32>)>> {
        let words = self.numbers(lattice);
        let goal = Goal::Pieces(self.grammar.labels.len() as u32);
        let chart = earley::parse(&self.tries, lattice, &words, goal, budget).ok()?;
        let found = chart.constituents.iter();
        Some(found.map(|it| (it.label, it.start..it.end)).collect())
    }
}
