//! Saying why an input has no reading.
//!
//! Most unifications that fail belong to no sensible analysis. So the input is parsed again,
//! forgiving ever more clashes, until it has a tree. The clashes of that tree are what stands
//! between it and a reading.

use std::ops::Range;

use hashbrown::HashSet;

use super::Unification;
use super::chart::{Active, Chart, EntryId, Link};
use super::table::{CategoryId, Outcome, Table};
use crate::base::{Budget, Result, Share};
use crate::charts::structure::feature_forest::{Meeting, Symbol};
use crate::charts::structure::forest::{Daughter, Lattice, empty_word, largest_pieces};
use crate::features::Graph;

/// How many clashes each attempt forgives.
const TOLERANCES: [u8; 5] = [1, 2, 4, 8, 32];

impl Unification {
    pub(super) fn diagnose(&self, lattice: &Lattice, budget: &Budget) -> String {
        let unknown = self.unknown(lattice);
        if lattice.is_sentence()
            && let Some(unknown) = unknown
        {
            return unknown;
        }
        let mut table = self.new_table();
        let mut lines = match self.forgiven_clash(&mut table, lattice, budget) {
            Ok(Some(clash)) => vec![clash],
            // No tree fits even the names of the categories, so no clash is to blame.
            Ok(None) => self.piece_lines(&mut table, lattice, budget, false),
            // The search for a tree was given up.
            Err(_) => self.piece_lines(&mut table, lattice, budget, true),
        };
        lines.extend(unknown);
        lines.extend(empty_word(&self.rules.words));
        lines.join("\n")
    }

    /// A clash in a tree that is found by forgiving as few as possible.
    fn forgiven_clash(
        &self,
        table: &mut Table,
        lattice: &Lattice,
        budget: &Budget,
    ) -> Result<Option<String>> {
        for tolerance in TOLERANCES {
            let meter = budget.meter_for(Share::Advice);
            let mut chart = Chart::parse(self, table, lattice, tolerance, budget, meter)?;
            if let Some(clash) = chart.clash(lattice) {
                return Ok(Some(clash));
            }
        }
        Ok(None)
    }

    /// A line on the largest constituents, and perhaps one on the widest clash between them.
    fn piece_lines(
        &self,
        table: &mut Table,
        lattice: &Lattice,
        budget: &Budget,
        with_clash: bool,
    ) -> Vec<String> {
        let chart = Chart::parse(self, table, lattice, 0, budget, budget.meter()).ok();
        let name = |label| self.rules.labels.text(label);
        let found: Vec<_> = chart
            .iter()
            .flat_map(Chart::constituents)
            .map(|(_, label, span)| (name(label), span))
            .collect();
        let start = name(self.rules.rule(self.rules.start_rule()).mother);
        let mut lines = vec![largest_pieces(lattice, start, &found)];
        if with_clash
            && let Some(mut chart) = chart
            && let Some(clash) = chart.widest_clash(lattice)
        {
            lines.push(format!("the widest clash is in {clash}"));
        }
        lines
    }
}

impl Chart<'_> {
    /// Each constituent's entry, label and span.
    pub(super) fn constituents(&self) -> impl Iterator<Item = (EntryId, u32, Range<u32>)> {
        let entries = (0..).zip(&self.entries);
        entries.filter_map(|(id, entry)| match entry.outcome {
            Outcome::Category(category) => {
                Some((id, self.table.label(category), entry.span.clone()))
            }
            Outcome::State(_) => None,
        })
    }

    /// Of the clashes between sisters in a single feature, one that covers the most words.
    fn widest_clash(&mut self, lattice: &Lattice) -> Option<String> {
        let links = self
            .constituents()
            .filter(|(.., span)| !span.is_empty())
            .flat_map(|(found, label, span)| {
                let waiting = self.waiting_for(span.start, Symbol::Label(label)).iter();
                waiting.map(move |&Active { entry, state }| {
                    Link::new(state, Some(entry), Some(Daughter::Node(found)))
                })
            });
        let is_narrow = |link: &Link| {
            self.daughter(link)
                .is_some_and(|(_, category)| self.table.clashes(link.state, category) == 1)
        };
        let link = links
            .filter(is_narrow)
            .max_by_key(|link| self.span(link).len())?;
        self.describe(&link, lattice)
    }

    /// The span and the category of the constituent that a link takes in.
    fn daughter(&self, link: &Link) -> Option<(&Range<u32>, CategoryId)> {
        let entry = self.entry(link.last.and_then(Daughter::node)?);
        if let Outcome::Category(category) = entry.outcome {
            Some((&entry.span, category))
        } else {
            None
        }
    }

    /// The words that a link has taken in.
    fn span(&self, link: &Link) -> Range<u32> {
        let last = self.daughter(link).map_or(0..0, |(span, _)| span.clone());
        match link.before {
            Some(before) => self.entry(before).span.start..last.end,
            None => last,
        }
    }

    /// The words of one way to make the two parts of a link. A lattice may have others there.
    fn words_under(&self, before: Option<EntryId>, last: Option<Daughter>) -> Vec<u32> {
        let mut words = Vec::new();
        let mut stack = vec![last, before.map(Daughter::Node)];
        while let Some(next) = stack.pop() {
            match next {
                Some(Daughter::Word(word)) => words.push(word),
                // Empty constituents can nest widely, and have no words to find.
                Some(Daughter::Node(entry)) if !self.entry(entry).span.is_empty() => {
                    let first = self.links(entry).take(1);
                    stack.extend(first.flat_map(|it| [it.last, it.before.map(Daughter::Node)]));
                }
                _ => {}
            }
        }
        words
    }

    /// How many clashes were forgiven in a link over a constituent, and under it.
    pub(super) fn clashes_of(&self, link: &Link) -> Option<u8> {
        let (_, category) = self.daughter(link)?;
        Some(self.clashes(link, category))
    }

    /// A clash in a tree that has the fewest.
    fn clash(&mut self, lattice: &Lattice) -> Option<String> {
        let fewest = self.roots.iter().map(|root| self.clashes_of(root)).min()?;
        let mut roots = self.roots.clone();
        roots.retain(|root| self.clashes_of(root) == fewest);
        self.clash_under(roots, lattice)
    }

    /// A clash in one of `links` or under it. One between sisters says the most, and then one over
    /// few words.
    pub(super) fn clash_under(
        &mut self,
        mut links: Vec<Link>,
        lattice: &Lattice,
    ) -> Option<String> {
        let mut seen = HashSet::new();
        let mut next = 0;
        while let Some(link) = links.get(next).copied() {
            next += 1;
            for part in link.parts() {
                if self.entry(part).clashes > 0 && seen.insert(part) {
                    links.extend(self.links(part));
                }
            }
        }
        let forgiven = links.into_iter().filter(|link| link.is_forgiven);
        let link = forgiven.min_by_key(|link| {
            let is_empty = self.daughter(link).is_none_or(|(span, _)| span.is_empty());
            (is_empty, link.before.is_none(), self.span(link).len())
        })?;
        self.describe(&link, lattice)
    }

    /// Repeats the unification that fails in `link`, and says which values clash.
    pub(super) fn describe(&mut self, link: &Link, lattice: &Lattice) -> Option<String> {
        let (_, category) = self.daughter(link)?;
        let label = self.table.label(category);
        let meeting = Meeting {
            rule: self.rule_of(link),
            words: self.words_under(link.before, link.last),
            other: self
                .rules
                .mention(label, &self.words_under(None, link.last), lattice),
        };
        let state = &self.table.states[link.state as usize];
        let found = &self.table.categories[category as usize];
        let thaw = |graph: &mut Graph| {
            [
                state.categories.thaw(graph)[1],
                found.features.thaw(graph)[0],
            ]
        };
        self.rules
            .clash(meeting, lattice, &mut self.table.space, thaw)
    }
}
