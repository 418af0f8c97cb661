//! The part of a chart that lies under one constituent, as a forest.
//!
//! An item that was reached in only one way is no choice, so its daughters go straight into the
//! alternatives that use it. Any other item that does not end a rule becomes a *part*: a node for
//! the first few daughters of a rule.

use super::backbone::Backbone;
use super::earley::{Chart, ConstituentId, ItemId, Link, NONE};
use super::trie::Tries;
use crate::charts::structure::forest::{Builder, Daughter};

#[derive(Clone, Copy)]
enum Source {
    Constituent(ConstituentId),
    Item(ItemId),
}

struct Harvest<'a> {
    chart: &'a Chart,
    tries: &'a Tries,
    builder: Builder,
    /// The builder's node for each constituent and each item, if it has one yet.
    constituents: Vec<u32>,
    items: Vec<u32>,
    /// Nodes whose alternatives are still to be added.
    agenda: Vec<(u32, Source)>,
    daughters: Vec<Daughter>,
}

/// Node 0 of the result is `root`. Alternatives come in the order of their rules in the grammar.
pub(super) fn harvest(
    chart: &Chart,
    root: ConstituentId,
    grammar: &Backbone,
    tries: &Tries,
) -> Builder {
    let mut harvest = Harvest {
        chart,
        tries,
        builder: Builder::default(),
        constituents: vec![NONE; chart.constituents.len()],
        items: vec![NONE; chart.items.len()],
        agenda: Vec::new(),
        daughters: Vec::new(),
    };
    harvest.node(Source::Constituent(root));
    let mut rules = Vec::new();
    while let Some((node, source)) = harvest.agenda.pop() {
        match source {
            Source::Item(item) => harvest.alternatives(node, item, NONE, 1.0),
            Source::Constituent(constituent) => {
                let rule_of = |item: ItemId| {
                    Some((tries.state(chart.items[item as usize].state).rule?, item))
                };
                rules.extend(chart.completions(constituent).filter_map(rule_of));
                rules.sort_unstable();
                for (rule, item) in rules.drain(..) {
                    harvest.alternatives(node, item, rule, grammar.rules[rule as usize].weight);
                }
            }
        }
    }
    harvest.builder
}

impl Harvest<'_> {
    fn node(&mut self, source: Source) -> Daughter {
        let known = match source {
            Source::Constituent(index) => &mut self.constituents[index as usize],
            Source::Item(index) => &mut self.items[index as usize],
        };
        if *known == NONE {
            *known = match source {
                Source::Constituent(index) => {
                    let found = self.chart.constituents[index as usize];
                    self.builder.node(found.label, found.start..found.end)
                }
                Source::Item(index) => {
                    let item = self.chart.items[index as usize];
                    self.builder
                        .part(self.tries.state(item.state).mother, item.start..item.end)
                }
            };
            self.agenda.push((*known, source));
        }
        Daughter::Node(*known)
    }

    fn alternatives(&mut self, node: u32, item: ItemId, rule: u32, weight: f64) {
        let mut links = self.chart.links(item).peekable();
        if links.peek().is_none() {
            self.builder.alternative(node, &[], rule, 0, weight);
        }
        for link in links {
            self.gather(link);
            self.builder
                .alternative(node, &self.daughters, rule, 0, weight);
        }
    }

    /// Leaves the daughters that end with `link` in `self.daughters`.
    fn gather(&mut self, link: &Link) {
        self.daughters.clear();
        let mut link = link;
        loop {
            let last = match link.last {
                Daughter::Node(constituent) => self.node(Source::Constituent(constituent)),
                word => word,
            };
            self.daughters.push(last);
            if link.before == NONE {
                break;
            }
            let mut links = self.chart.links(link.before);
            let (Some(only), None) = (links.next(), links.next()) else {
                let part = self.node(Source::Item(link.before));
                self.daughters.push(part);
                break;
            };
            link = only;
        }
        self.daughters.reverse();
    }
}
