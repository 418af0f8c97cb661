//! From the chart to a forest: only what lies under a root.

use hashbrown::HashMap;

use super::chart::{Chart, Link};
use super::table::{Outcome, State};
use crate::charts::structure::forest::{Builder, Daughter};

/// A state with one link is spelt out in its mother's alternative, up to this many daughters.
const MOST_SPELT_OUT: usize = 8;

impl Chart<'_> {
    /// Node 0 is the root.
    pub(super) fn harvest(&self, end: u32) -> Builder {
        let mut builder = Builder::default();
        builder.part(self.rules.rule(self.rules.start_rule()).mother, 0..end);
        let (mut nodes, mut daughters) = (HashMap::new(), Vec::new());
        let mut pending: Vec<(u32, &Link)> = self.roots.iter().map(|link| (0, link)).collect();
        let mut next = 0;
        while let Some(&(node, link)) = pending.get(next) {
            next += 1;
            self.daughters(link, &mut daughters);
            for daughter in &mut daughters {
                let Daughter::Node(entry) = daughter else {
                    continue;
                };
                *entry = *nodes.entry(*entry).or_insert_with_key(|&entry| {
                    let span = self.entries[entry as usize].span.clone();
                    let node = match self.entries[entry as usize].outcome {
                        Outcome::Category(category) => {
                            builder.node(self.table.categories[category as usize].label, span)
                        }
                        Outcome::State(state) => builder.part(
                            self.rules
                                .rule(self.table.states[state as usize].rule)
                                .mother,
                            span,
                        ),
                    };
                    pending.extend(self.links(entry).map(|link| (node, link)));
                    node
                });
            }
            let State { rule, dot, .. } = self.table.states[link.state as usize];
            builder.alternative(
                node,
                &daughters,
                rule,
                dot + u32::from(link.last.is_some()),
                1.0,
            );
        }
        builder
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
