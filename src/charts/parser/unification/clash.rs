//! Saying why an input has no reading.
//!
//! Most unifications that fail belong to no sensible analysis. So the input is parsed again, forgiving ever more
//! clashes, until it has a tree. The clashes of that tree are what stands between it and a reading.

use std::ops::Range;

use hashbrown::HashSet;

use super::Unification;
use super::chart::{Chart, Link};
use super::table::{Outcome, State};
use crate::base::{Budget, Share};
use crate::charts::structure::category::{FALSE, NAME, SLASH, Style};
use crate::charts::structure::feature_forest::{Found, Symbol, follow};
use crate::charts::structure::forest::{Daughter, Lattice, largest_pieces};
use crate::features::{Clash, Content, Node};

const TOLERANCES: [u8; 5] = [1, 2, 4, 8, 32];

impl Unification {
    pub(super) fn diagnose(&self, lattice: &Lattice, budget: &Budget) -> String {
        let unknown = self.unknown(lattice);
        if let Some(unknown) = unknown.as_ref().filter(|_| lattice.is_sentence()) {
            return unknown.clone();
        }
        let mut table = self.new_table();
        let mut attempts = TOLERANCES.into_iter().map(|tolerance| {
            let meter = budget.meter_for(Share::Advice);
            Chart::parse(self, &mut table, lattice, tolerance, budget, meter)
                .map(|mut chart| chart.clash(lattice))
        });
        let lines = match attempts.find_map(Result::transpose) {
            Some(Ok(clash)) => [Some(clash), None],
            // Either no tree fits even the names of the categories, or the search for one has been given up.
            outcome => {
                let mut chart =
                    Chart::parse(self, &mut table, lattice, 0, budget, budget.meter()).ok();
                let found: Vec<_> = chart.iter().flat_map(Chart::constituents).collect();
                let name = |label| self.rules.labels.text(label);
                let found: Vec<_> = found
                    .into_iter()
                    .map(|(_, label, span)| (name(label), span))
                    .collect();
                let pieces = largest_pieces(
                    lattice,
                    name(self.rules.rule(self.rules.start_rule()).mother),
                    &found,
                );
                let clash = chart
                    .as_mut()
                    .filter(|_| outcome.is_some())
                    .and_then(|chart| chart.widest_clash(lattice));
                [
                    Some(pieces),
                    clash.map(|clash| format!("the widest clash is in {clash}")),
                ]
            }
        };
        lines
            .into_iter()
            .chain([unknown])
            .flatten()
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl Chart<'_> {
    /// Each constituent's entry, label and span.
    fn constituents(&self) -> impl Iterator<Item = (u32, u32, Range<u32>)> {
        (0..)
            .zip(&self.entries)
            .filter_map(|(number, entry)| match entry.outcome {
                Outcome::Category(category) => Some((
                    number,
                    self.table.categories[category as usize].label,
                    entry.span.clone(),
                )),
                Outcome::State(_) => None,
            })
    }

    /// Of the clashes between sisters in a single feature, one that covers the most words.
    fn widest_clash(&mut self, lattice: &Lattice) -> Option<String> {
        let links = self
            .constituents()
            .filter(|(.., span)| !span.is_empty())
            .flat_map(|(entry, label, span)| {
                let waiting = self.waiting_for(span.start, Symbol::Label(label)).iter();
                waiting.map(move |&(before, state)| {
                    Link::new(state, Some(before), Some(Daughter::Node(entry)))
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

    /// The entry and the category that a link takes in.
    fn daughter(&self, link: &Link) -> Option<(&Range<u32>, u32)> {
        let entry = &self.entries[link.last.and_then(Daughter::node)? as usize];
        if let Outcome::Category(category) = entry.outcome {
            Some((&entry.span, category))
        } else {
            None
        }
    }

    /// The words that a link has taken in.
    fn span(&self, link: &Link) -> Range<u32> {
        let last = self.daughter(link).map_or(0..0, |(span, _)| span.clone());
        link.before.map_or(last.start, |before| {
            self.entries[before as usize].span.start
        })..last.end
    }

    /// A clash in a tree that has the fewest. One between sisters says the most, and then one over few words.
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
        let (mut seen, mut next) = (HashSet::new(), 0);
        while let Some(link) = links.get(next).copied() {
            next += 1;
            for part in link
                .parts()
                .filter(|&part| self.entries[part as usize].clashes > 0 && seen.insert(part))
            {
                links.extend(self.links(part));
            }
        }
        let forgiven = links.into_iter().filter(|link| link.is_forgiven);
        let link = forgiven.min_by_key(|link| {
            let is_empty = self.daughter(link).is_none_or(|(span, _)| span.is_empty());
            (is_empty, link.before.is_none(), self.span(link).len())
        })?;
        self.describe(&link, lattice)
    }

    fn describe(&mut self, link: &Link, lattice: &Lattice) -> Option<String> {
        let (rules, span) = (self.rules, self.span(link));
        let (daughter_span, category) = self
            .daughter(link)
            .map(|(span, category)| (span.clone(), category))?;
        let (
            State {
                rule, categories, ..
            },
            found,
        ) = (
            &self.table.states[link.state as usize],
            &self.table.categories[category as usize],
        );
        let space = &mut self.table.space;
        let mut thaw = || {
            [
                categories.thaw(&mut space.graph)[1],
                found.features.thaw(&mut space.graph)[0],
            ]
        };
        // Unifying blurs which value came from where, so a second pair is kept as it was.
        let ([wanted, given], intact) = (thaw(), thaw());
        let Clash { path, values } = space.graph.unify(wanted, given).err()?;
        let values = match intact.map(|category| follow(&space.graph, category, &path)) {
            [Found::Value(wanted), Found::Value(given)] => [wanted, given],
            _ => values,
        };
        let feature = path.last().copied().unwrap_or(NAME);
        let show = |value: Node| match space.graph.content(value) {
            Content::Atom(FALSE) if feature == SLASH => "no gap".into(),
            // Only its interacting features are at hand, so it is not spelt out.
            Content::Structure(_) => if feature == SLASH {
                "a gap"
            } else {
                "a structure"
            }
            .into(),
            _ => space.writer(Style::Value).value_of(feature, value),
        };
        let ([wanted, given], path, words) = (
            values.map(show),
            rules.path_text(&path),
            lattice.quote(span),
        );
        let label = rules.labels.text(found.label);
        let daughter = if daughter_span.is_empty() {
            format!("an empty {label}")
        } else {
            format!("the {label} {}", lattice.quote(daughter_span))
        };
        let source = match *rule == rules.start_rule() {
            true => format!("the start category, `{}`", rules.text(*rule)),
            false => format!("the rule `{}`", rules.text(*rule)),
        };
        Some(format!(
            "{words}: {path} is {wanted} against {given} in {daughter}, by {source} on line {}",
            rules.line(*rule)
        ))
    }
}
