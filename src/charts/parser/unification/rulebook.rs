//! What a forest may ask of a feature grammar.
//!
//! To find what keeps a constituent out of the readings, the input is parsed again with some
//! [clashes](super::clash) forgiven, until a tree has it.

use std::ops::Range;

use hashbrown::HashMap;

use super::Unification;
use super::chart::{Chart, EntryId, Link};
use super::table::Outcome;
use crate::base::{Budget, Share};
use crate::charts::structure::category::Style;
use crate::charts::structure::feature_forest::{Found, Rule, Symbol, follow};
use crate::charts::structure::forest::{Daughter, Lattice, Lists, Member, Rulebook, Shape, Wanted};

/// How many clashes each attempt forgives. A tree that needs more is no near miss.
const TOLERANCES: [u8; 3] = [1, 2, 4];

/// A constituent with more clashes inside it than this was never meant.
const MOST_INSIDE: u8 = 2;

impl Rulebook for Unification {
    fn shapes(&self) -> Vec<Shape<'_>> {
        let rules = &self.rules;
        let member = |symbol: &Symbol| match *symbol {
            Symbol::Label(label) => Member::Label(label),
            Symbol::Word(word) => Member::Word(rules.words.text(word)),
        };
        let shape = |rule: &Rule| Shape {
            mother: rule.mother,
            daughters: rule.daughters.iter().map(member).collect(),
        };
        let written = &rules.rules[..rules.start_rule() as usize];
        written.iter().map(shape).collect()
    }

    fn rule_text(&self, rule: u32) -> String {
        self.rules.text(rule)
    }

    fn pieces(&self, lattice: &Lattice, budget: &Budget) -> Option<Vec<(u32, Range<u32>)>> {
        let mut table = self.new_table();
        let chart = Chart::parse(self, &mut table, lattice, 0, budget, budget.meter()).ok()?;
        let found = chart.constituents().map(|(_, label, span)| (label, span));
        Some(found.collect())
    }

    fn obstacle(&self, wanted: &Wanted<'_>, lattice: &Lattice, budget: &Budget) -> Option<String> {
        let mut table = self.new_table();
        for tolerance in TOLERANCES {
            let meter = budget.meter_for(Share::Advice);
            let chart = Chart::parse(self, &mut table, lattice, tolerance, budget, meter);
            let mut chart = chart.ok()?;
            let mut entries = chart.entries_for(wanted);
            let Some(fewest) = entries.iter().map(|&it| chart.entry(it).clashes).min() else {
                continue;
            };
            entries.retain(|&entry| chart.entry(entry).clashes == fewest);
            if fewest > 0 {
                // A forgiven clash forgets values, so it says nothing of one that is wanted.
                if wanted.value.is_some() || fewest > MOST_INSIDE {
                    return None;
                }
                let links = entries.iter().flat_map(|&entry| chart.links(entry));
                return chart.clash_under(links.copied().collect(), lattice);
            }
            if let Some(spine) = chart.spine(&entries) {
                return match spine.iter().rfind(|link| link.is_forgiven) {
                    Some(lowest) => chart.describe(lowest, lattice),
                    None => chart.clash_under(spine, lattice),
                };
            }
        }
        None
    }
}

impl Chart<'_> {
    fn entries_for(&mut self, wanted: &Wanted<'_>) -> Vec<EntryId> {
        let placed = self
            .constituents()
            .filter(|(_, label, span)| wanted.is_at(*label, span));
        let mut entries: Vec<EntryId> = placed.map(|(entry, ..)| entry).collect();
        if wanted.is_lexical {
            let takes_word = |link: &Link| matches!(link.last, Some(Daughter::Word(_)));
            entries.retain(|&entry| self.links(entry).any(takes_word));
        }
        if let Some(value) = wanted.value {
            entries.retain(|&entry| {
                let key = self.key_at(entry, value.path);
                key.is_some_and(|key| (key == value.key) == value.is_equal)
            });
        }
        entries
    }

    /// The key of the value that a constituent has at `path`, if the chart keeps one.
    fn key_at(&mut self, entry: EntryId, path: &[u32]) -> Option<String> {
        let Outcome::Category(category) = self.entry(entry).outcome else {
            return None;
        };
        let space = &mut self.table.space;
        let features = &self.table.categories[category as usize].features;
        let category = features.thaw(&mut space.graph)[0];
        let Found::Value(value) = follow(&space.graph, category, path) else {
            return None;
        };
        Some(space.writer(Style::Key).value_of(value))
    }

    /// The links from a root down to one of `targets`, in a tree with the fewest clashes.
    fn spine(&self, targets: &[EntryId]) -> Option<Vec<Link>> {
        let mut uses = Vec::new();
        for entry in 0..self.entries.len() as EntryId {
            for link in self.links(entry) {
                uses.extend(link.parts().map(|part| (part, (entry, link))));
            }
        }
        let uses = Lists::group(self.entries.len(), &uses);
        // For each entry above a target, the link and the part that lead down to it.
        let mut ways_down: HashMap<EntryId, Option<(&Link, EntryId)>> =
            targets.iter().map(|&target| (target, None)).collect();
        let mut stack = targets.to_vec();
        while let Some(part) = stack.pop() {
            for &(entry, link) in &uses[part] {
                if !ways_down.contains_key(&entry) {
                    ways_down.insert(entry, Some((link, part)));
                    stack.push(entry);
                }
            }
        }
        let top = |root: &Link| root.parts().find(|part| ways_down.contains_key(part));
        let roots = self.roots.iter().filter(|root| top(root).is_some());
        let root = roots.min_by_key(|root| self.clashes_of(root))?;
        let first = Some((root, top(root)?));
        let steps = std::iter::successors(first, |(_, part)| ways_down[part]);
        Some(steps.map(|(link, _)| *link).collect())
    }
}
