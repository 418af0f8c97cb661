//! From the chart to a forest: only what lies under a root.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::chart::{Chart, EntryId, Link};
use super::table::{Outcome, State};
use crate::charts::structure::forest::{Builder, Daughter};

/// A partial rule that was reached in only one way gets no node: its daughters go straight into the
/// alternative that uses it, up to this many.
const MOST_SPELT_OUT: usize = 8;

impl Chart<'_> {
    /// Node 0 is the root.
    pub(super) fn harvest(&self, end: u32) -> Builder {
        let mut builder = Builder::default();
        builder.part(self.rules.rule(self.rules.start_rule()).mother, 0..end);
        let mut nodes = HashMap::new();
        let mut daughters = Vec::new();
        let mut pending: Vec<(u32, &Link)> = self.roots.iter().map(|link| (0, link)).collect();
        let mut next = 0;
        while let Some(&(node, link)) = pending.get(next) {
            next += 1;
            self.daughters(link, &mut daughters);
            for daughter in &mut daughters {
                let Daughter::Node(entry) = *daughter else {
                    continue;
                };
                let node = match nodes.entry(entry) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(slot) => {
                        let node = self.add_node(entry, &mut builder);
                        slot.insert(node);
                        pending.extend(self.links(entry).map(|link| (node, link)));
                        node
                    }
                };
                *daughter = Daughter::Node(node);
            }
            let State { rule, dot, .. } = self.table.states[link.state as usize];
            let dot = dot + u32::from(link.last.is_some());
            builder.alternative(node, &daughters, rule, dot, 1.0);
        }
        builder
    }

    fn add_node(&self, entry: EntryId, builder: &mut Builder) -> u32 {
        let span = self.entry(entry).span.clone();
        match self.entry(entry).outcome {
            Outcome::Category(category) => builder.node(self.table.label(category), span),
            Outcome::State(state) => {
                let rule = self.rules.rule(self.table.states[state as usize].rule);
                builder.part(rule.mother, span)
            }
        }
    }

    /// The entries and words under a link, from left to right.
    fn daughters(&self, link: &Link, daughters: &mut Vec<Daughter>) {
        daughters.clear();
        daughters.extend(link.last);
        let mut before = link.before;
        while let Some(entry) = before.take() {
            let mut links = self.links(entry);
            match (links.next(), links.next()) {
                (Some(only), None) if daughters.len() < MOST_SPELT_OUT => {
                    daughters.extend(only.last);
                    before = only.before;
                }
                _ => daughters.push(Daughter::Node(entry)),
            }
        }
        daughters.reverse();
    }
}
