//! When a reading meets a unification already, so that telling it would add nothing.
//!
//! Two nodes meet `@` if links make them one, or if they have the same value at every path that
//! the problem has below them. Two open values do not: they may yet differ.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::atoms::NodeShape;
use super::compile::MatrixCompiler;
use super::source::Source;
use crate::base::{Result, deep};
use crate::disjunctions::notation::{Choice, Claim, Rule, Statement, Term, Text};
use crate::features::Node;
use crate::store::{Lit, Set};

/// The names that a unification brings in, and uses more than once, are tried in this many ways.
const MOST_CASES: u32 = 1024;

/// A rank for each of those names.
type Case<'a> = BTreeMap<&'a Text, u32>;

impl MatrixCompiler<'_> {
    /// The literal that holds when a reading meets the statements, unless they have too many cases.
    pub(super) fn meets(&mut self, source: &Source) -> Result<Option<Lit>> {
        let repeated = self.repeated_names(source);
        let multiply = |cases: u32, (_, arity): &(Text, u32)| cases.checked_mul(*arity);
        let Some(cases @ ..=MOST_CASES) = repeated.iter().try_fold(1, multiply) else {
            return Ok(None);
        };
        let mut ways = Vec::new();
        for mut digits in 0..cases {
            let mut case = Case::new();
            for (name, arity) in &repeated {
                case.insert(name, digits % arity + 1);
                digits /= arity;
            }
            let mut parts = Vec::new();
            for statement in source.statements() {
                parts.push(self.meets_statement(&statement, &case)?);
            }
            ways.push(self.store.all(parts));
        }
        Ok(Some(self.store.any(ways)))
    }

    /// The new names that occur more than once, with their arities.
    fn repeated_names(&self, source: &Source) -> Vec<(Text, u32)> {
        let mut uses = BTreeMap::<Text, usize>::new();
        for statement in source.statements() {
            for choice in statement.choices() {
                *uses.entry(choice.name.clone()).or_default() += 1;
            }
            if let Statement::Rule(rule) = &*statement {
                for test in rule.tests() {
                    if let Claim::Rank(name, _) = &test.claim {
                        *uses.entry(name.clone()).or_default() += 1;
                    }
                }
            }
        }
        uses.into_iter()
            .filter(|(name, times)| *times > 1 && self.matrix.choices.get(name).is_none())
            .filter_map(|(name, _)| source.names.get(&name).map(|usage| (name, usage.arity)))
            .collect()
    }

    fn meets_statement(&mut self, statement: &Statement, case: &Case<'_>) -> Result<Lit> {
        match statement {
            Statement::Unify(path, term) => {
                let node = self.reach(path)?;
                self.meets_term(node, term, case)
            }
            Statement::Rule(rule @ Rule { weight: None, .. }) => {
                let denials = rule.conditions.iter().map(|test| !test.clone());
                let mut ways = Vec::new();
                for test in denials.chain([rule.conclusion.clone()]) {
                    ways.push(match &test.claim {
                        Claim::Rank(name, rank) if case.contains_key(name) => {
                            truth((case[name] == *rank) != test.is_negated)
                        }
                        _ => self.test(&test)?,
                    });
                }
                Ok(self.store.any(ways))
            }
            _ => Ok(Lit::TRUE),
        }
    }

    fn meets_term(&mut self, node: Node, term: &Term, case: &Case<'_>) -> Result<Lit> {
        let head = self.matrix.head(term);
        let mut parts = vec![self.matrix.nodes.among(node, head, self.store)];
        match term {
            Term::Share(path) => {
                let target = self.reach(path)?;
                self.close()?;
                parts.push(self.are_one(node, target)?);
            }
            Term::Choice(choice) => parts.push(deep(|| self.meets_choice(node, choice, case))?),
            Term::Arcs(arcs) => {
                for (step, value) in arcs {
                    let daughter = self.daughter(node, step)?;
                    parts.push(deep(|| self.meets_term(daughter, value, case))?);
                }
            }
            Term::All(terms) => {
                for term in terms {
                    parts.push(deep(|| self.meets_term(node, term, case))?);
                }
            }
            _ => {}
        }
        Ok(self.store.all(parts))
    }

    fn meets_choice(&mut self, node: Node, choice: &Choice, case: &Case<'_>) -> Result<Lit> {
        let known = self.matrix.choices.get(&choice.name);
        let mut ways = Vec::new();
        for (rank, alternative) in (1..).zip(&choice.alternatives) {
            if case.get(&choice.name).is_none_or(|&chosen| chosen == rank) {
                let is_met = self.meets_term(node, alternative, case)?;
                let is_chosen = known.map(|named| named.var.is(rank));
                ways.push(self.store.all(is_chosen.into_iter().chain([is_met])));
            }
        }
        Ok(self.store.any(ways))
    }

    fn are_one(&mut self, a: Node, b: Node) -> Result<Lit> {
        let mut meter = self.budget.meter();
        let are_linked = self.matrix.sharing.joins([a, b], self.store, &mut meter)?;
        let masks = self.matrix.atoms.masks();
        let mut differences = Vec::new();
        let mut seen = HashSet::new();
        let mut pairs = vec![[a, b]];
        while let Some(pair @ [a, b]) = pairs.pop() {
            if a == b || !seen.insert(pair) {
                continue;
            }
            let are_apart = !self.matrix.sharing.joins(pair, self.store, &mut meter)?;
            let mut ways = self.head_differences(pair, &masks);
            for shape in [NodeShape::Structure, NodeShape::Cell] {
                let nodes = &self.matrix.nodes;
                let [ours, theirs] = pair.map(|node| -> BTreeMap<_, _> {
                    let arcs = nodes.arcs(node);
                    arcs.filter(|(arc, _)| arc.shape() == shape).collect()
                });
                for (feature, &daughter) in &ours {
                    pairs.extend(theirs.get(feature).map(|&other| [daughter, other]));
                }
                // What one of them has no arc for is open.
                let needed = if shape == NodeShape::Cell { 2 } else { 1 };
                if ours.len() < needed || !ours.keys().eq(theirs.keys()) {
                    ways.push(self.matrix.nodes.among(a, shape.set(), self.store));
                }
            }
            let differ = self.store.any(ways);
            differences.push(self.store.all([are_apart, differ]));
        }
        let are_alike = !self.store.any(differences);
        Ok(self.store.any([are_linked, are_alike]))
    }

    /// Literals of which one holds when two nodes have different values.
    fn head_differences(&mut self, [a, b]: [Node; 2], masks: &[Set]) -> Vec<Lit> {
        let mut ways = Vec::new();
        for mask in masks.iter().flat_map(|mask| [mask.clone(), !mask]) {
            let outside = self.matrix.nodes.among(b, !&mask, self.store);
            let inside = self.matrix.nodes.among(a, mask, self.store);
            ways.push(self.store.all([inside, outside]));
        }
        ways
    }
}

fn truth(holds: bool) -> Lit {
    if holds { Lit::TRUE } else { Lit::FALSE }
}
