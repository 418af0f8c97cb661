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
use crate::charts::structure::category::{FALSE, NAME, SLASH, Style};
use crate::charts::structure::feature_forest::{Found, Symbol, follow};
use crate::charts::structure::forest::{Daughter, Lattice, largest_pieces};
use crate::features::{Clash, Content, Node};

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
            Ok(None) => self.pieces(&mut table, lattice, budget, false),
            // The search for a tree was given up.
            Err(_) => self.pieces(&mut table, lattice, budget, true),
        };
        lines.extend(unknown);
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
    fn pieces(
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
    fn constituents(&self) -> impl Iterator<Item = (EntryId, u32, Range<u32>)> {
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

    /// A clash in a tree that has the fewest. One between sisters says the most, and then one over
    /// few words.
    fn clash(&mut self, lattice: &Lattice) -> Option<String> {
        let clashes = |link: &Link| {
            self.daughter(link)
                .map(|(_, category)| self.clashes(link, category))
        };
        let fewest = self.roots.iter().map(clashes).min()?;
        let mut links: Vec<Link> = self
            .roots
            .iter()
            .filter(|root| clashes(root) == fewest)
            .copied()
            .collect();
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
    fn describe(&mut self, link: &Link, lattice: &Lattice) -> Option<String> {
        let rules = self.rules;
        let rule = self.rule_of(link);
        let words = lattice.quote(self.span(link));
        let (daughter_span, category) = self.daughter(link)?;
        let label = rules.labels.text(self.table.label(category));
        let daughter = if daughter_span.is_empty() {
            format!("an empty {label}")
        } else {
            format!("the {label} {}", lattice.quote(daughter_span.clone()))
        };

        let state = &self.table.states[link.state as usize];
        let found = &self.table.categories[category as usize];
        let space = &mut self.table.space;
        let mut thaw = || {
            let wanted = state.categories.thaw(&mut space.graph)[1];
            let given = found.features.thaw(&mut space.graph)[0];
            [wanted, given]
        };
        let [wanted, given] = thaw();
        // Unifying blurs which value came from where, so a second pair is kept as it was.
        let intact = thaw();
        let Clash { path, values } = space.graph.unify(wanted, given).err()?;
        let values = match intact.map(|category| follow(&space.graph, category, &path)) {
            [Found::Value(wanted), Found::Value(given)] => [wanted, given],
            _ => values,
        };
        let feature = path.last().copied().unwrap_or(NAME);
        let show = |value: Node| match space.graph.content(value) {
            Content::Atom(FALSE) if feature == SLASH => "no gap".into(),
            // Only its interacting features are at hand, so it is not spelt out.
            Content::Structure(_) if feature == SLASH => "a gap".into(),
            Content::Structure(_) => "a structure".into(),
            _ => space.writer(Style::Value).value_of(feature, value),
        };
        let [wanted, given] = values.map(show);
        let path = rules.path_text(&path);
        let source = match rule == rules.start_rule() {
            true => format!("the start category, `{}`", rules.text(rule)),
            false => format!("the rule `{}`", rules.text(rule)),
        };
        Some(format!(
            "{words}: {path} is {wanted} against {given} in {daughter}, by {source} on line {}",
            rules.line(rule)
        ))
    }
}
