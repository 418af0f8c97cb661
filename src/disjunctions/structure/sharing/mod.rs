//! Sharing that the graph cannot do by joining two nodes: it holds in some readings only, or a fact may take it back,
//! or the nodes have variables already.
//!
//! A *link* says that two nodes are one in some context, and is an equality in the store.
//!
//! **Invariant.** After [`Sharing::close`], whatever arc one end of a link has, the other end has too, and the two
//! daughters are linked. An end that lacked the arc gets a *mirror* node. Mirrors could go on for ever, as in
//! `x = {@x.next | end}`, so where a feature comes round again the end gets a *loan* instead: "in this context, my
//! `next` is that node". Loans make no nodes, so closing always ends, and they lose nothing.

mod closing;
mod context;

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use slotmap::{DefaultKey as Key, SlotMap};
use smallvec::SmallVec;

use closing::Closing;
pub(super) use context::Context;

use super::nodes::{Nodes, posting};
use crate::base::{Limits, Result};
use crate::features::Node;
use crate::store::{FactKey, Store, Var, WatcherId};

/// In this context `from`, or for a loan its `feature`, is `to`.
#[derive(Clone, Debug)]
struct Link {
    from: Node,
    feature: Option<u32>,
    to: Node,
    context: Context,
    note: u32,
    watcher: Option<WatcherId>,
}

impl Link {
    fn other(&self, end: Node) -> Node {
        if end == self.from { self.to } else { self.from }
    }
}

/// Something new, whose consequences are still to be drawn.
#[derive(Clone, Copy)]
enum Task {
    Link(Key),
    Arc(Node, u32),
}

#[derive(Clone, Default)]
pub(crate) struct Sharing {
    table: SlotMap<Key, Link>,
    /// Links by either end, loans by borrower, loans by the node lent, and both by the facts that they need.
    links: Index<Node>,
    loans: Index<Node>,
    lent: Index<Node>,
    by_fact: Index<FactKey>,
    /// Mirrors that were not passed along some link, since nothing constrains them in its context.
    withheld: HashSet<Node>,
    agenda: VecDeque<Task>,
    steps: usize,
    /// Some link has had a context. Until then there are no cases to multiply, and closing needs no limit.
    pub has_contexts: bool,
}

#[derive(Clone)]
struct Index<K>(HashMap<K, SmallVec<[Key; 2]>>);

impl<K> Default for Index<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Copy + Eq + std::hash::Hash> Index<K> {
    fn get(&self, by: K) -> &[Key] {
        self.0.get(&by).map_or(&[], |keys| keys)
    }

    fn add(&mut self, by: K, key: Key) {
        self.0.entry(by).or_default().push(key);
    }

    fn remove(&mut self, by: K, key: Key) {
        if let Some(keys) = self.0.get_mut(&by) {
            keys.iter()
                .rposition(|&other| other == key)
                .map(|at| keys.remove(at));
            keys.is_empty().then(|| self.0.remove(&by));
        }
    }

    fn take(&mut self, by: K) -> SmallVec<[Key; 2]> {
        self.0.remove(&by).unwrap_or_default()
    }
}

impl Sharing {
    pub(super) fn has_loans(&self) -> bool {
        !self.loans.0.is_empty()
    }

    pub(super) fn is_lent(&self, node: Node, feature: u32) -> bool {
        self.loans
            .get(node)
            .iter()
            .any(|&key| self.table[key].feature == Some(feature))
    }

    /// The nodes that `node` is linked to in some context.
    pub(crate) fn partners(&self, node: Node) -> impl Iterator<Item = Node> {
        self.links
            .get(node)
            .iter()
            .map(move |&key| self.table[key].other(node))
    }

    /// The pairs of nodes that are one, given which ranks hold.
    pub(super) fn pairs(
        &self,
        holds: impl Fn(Var, u32) -> bool,
    ) -> impl Iterator<Item = (Node, Node)> {
        let is_in_force = move |link: &&Link| {
            link.context
                .ranks
                .iter()
                .all(|&(var, rank)| holds(var, rank))
        };
        self.table
            .values()
            .filter(|link| link.feature.is_none())
            .filter(is_in_force)
            .map(|link| (link.from, link.to))
    }

    /// Notes that `node` has a new arc.
    #[inline]
    pub(super) fn grown(&mut self, node: Node, feature: u32) {
        if !self.table.is_empty() {
            self.agenda.push_back(Task::Arc(node, feature));
        }
    }

    /// Notes that more is now said of `node`.
    pub(super) fn wake(&mut self, node: Node, nodes: &Nodes) {
        if self.withheld.remove(&node) {
            self.agenda.extend(
                nodes
                    .ancestry(node)
                    .next()
                    .map(|(mother, feature)| Task::Arc(mother, feature)),
            );
        }
    }

    pub(super) fn link(
        &mut self,
        [from, to]: [Node; 2],
        context: Context,
        note: u32,
        nodes: &mut Nodes,
        store: &mut Store,
    ) {
        let known =
            std::cmp::min_by_key(self.links.get(from), self.links.get(to), |keys| keys.len());
        let says_so = |link: &Link| {
            [[from, to], [to, from]].contains(&[link.from, link.to])
                && context.implies(&link.context)
        };
        self.steps += known.len() / 8;
        if from == to || known.iter().any(|&key| says_so(&self.table[key])) {
            return;
        }
        // One fact owns the watcher, and any others switch it on.
        let owner = context.facts.first().copied();
        let watcher = posting(
            store,
            owner,
            if owner.is_some() { 0 } else { note },
            |store| {
                let switches: Vec<_> = context
                    .facts
                    .iter()
                    .skip(1)
                    .map(|&fact| store.switch(fact))
                    .collect();
                let conditions = context
                    .ranks
                    .iter()
                    .map(|&(var, rank)| var.is(rank))
                    .chain(switches);
                let then = match (nodes.shape(from), nodes.shape(to)) {
                    (Some(one), Some(other)) if one == other => return None,
                    (Some(shape), _) => nodes.among(to, shape.set(), store),
                    (_, Some(shape)) => nodes.among(from, shape.set(), store),
                    (None, None) => {
                        let [a, b] = [from, to].map(|node| nodes.declare(node, store));
                        return Some(store.equate(conditions, a, b));
                    }
                };
                Some(store.select(conditions, then))
            },
        );
        let key = self.enter(Link {
            from,
            feature: None,
            to,
            context,
            note,
            watcher,
        });
        for end in [from, to] {
            self.links.add(end, key);
            self.wake(end, nodes);
        }
    }

    fn enter(&mut self, link: Link) -> Key {
        self.has_contexts |= !Context::default().implies(&link.context);
        let key = self.table.insert(link);
        self.table[key]
            .context
            .facts
            .iter()
            .for_each(|&fact| self.by_fact.add(fact, key));
        self.agenda.push_back(Task::Link(key));
        key
    }

    /// Draws the consequences of the new links and arcs.
    pub(super) fn close(
        &mut self,
        nodes: &mut Nodes,
        store: &mut Store,
        limits: &Limits,
    ) -> Result<()> {
        self.steps = 0;
        while let Some(task) = self.agenda.pop_front() {
            let mut closing = Closing {
                sharing: self,
                nodes,
                store,
                depth: limits.nesting,
            };
            match task {
                Task::Link(key) => closing.link(key),
                Task::Arc(node, feature) => closing.arc(node, feature),
            }
            if self.has_contexts && self.steps > limits.chart_items {
                self.agenda.clear();
                return Err(Limits::passed(
                    "chart-items",
                    limits.chart_items,
                    "the sharing has too many cases",
                ));
            }
        }
        Ok(())
    }

    /// Drops the links that need `fact`, and then the leased nodes that nothing needs.
    pub(super) fn forget(&mut self, fact: FactKey, nodes: &mut Nodes, store: &mut Store) {
        let mut suspects = nodes.forget(fact);
        for link in self
            .by_fact
            .take(fact)
            .into_iter()
            .rev()
            .filter_map(|key| self.remove(key))
        {
            // The fact's own watchers go with it.
            link.watcher
                .filter(|_| link.context.facts[0] != fact)
                .into_iter()
                .for_each(|id| store.withdraw(id));
            suspects.extend([link.from, link.to]);
        }
        let (mut needed, mut unneeded) = (HashSet::new(), Vec::new());
        let mut is_doomed = HashSet::new();
        while let Some(node) = suspects.pop() {
            if !nodes.is_mirror(node) || needed.contains(&node) || is_doomed.contains(&node) {
                continue;
            }
            let (group, is_needed) = self.group(node, |other| {
                !nodes.is_mirror(other) || needed.contains(&other)
            });
            if is_needed {
                needed.extend(group);
            } else {
                suspects.extend(
                    group
                        .iter()
                        .flat_map(|&node| nodes.arcs(node))
                        .map(|(_, daughter)| daughter),
                );
                is_doomed.extend(group.iter().copied());
                unneeded.extend(group);
            }
        }
        for &node in &unneeded {
            let keys = [
                self.links.take(node),
                self.loans.take(node),
                self.lent.take(node),
            ];
            keys.into_iter()
                .flatten()
                .for_each(|key| drop(self.remove(key)));
            self.withheld.remove(&node);
        }
        unneeded
            .into_iter()
            .for_each(|node| nodes.remove(node, store));
    }

    /// Nodes that links join to `node`: all of them, or those met before one that `is_needed`.
    fn group(&self, node: Node, is_needed: impl Fn(Node) -> bool) -> (Vec<Node>, bool) {
        let (mut group, mut seen, mut next) = (vec![node], HashSet::<_>::from([node]), 0);
        while let Some(&member) = group.get(next) {
            if self.partners(member).any(&is_needed) {
                return (group, true);
            }
            group.extend(self.partners(member).filter(|&other| seen.insert(other)));
            next += 1;
        }
        (group, false)
    }

    fn remove(&mut self, key: Key) -> Option<Link> {
        let link = self.table.remove(key)?;
        if link.feature.is_some() {
            self.loans.remove(link.from, key);
            self.lent.remove(link.to, key);
        } else {
            [link.from, link.to]
                .into_iter()
                .for_each(|end| self.links.remove(end, key));
        }
        link.context
            .facts
            .iter()
            .for_each(|&fact| self.by_fact.remove(fact, key));
        Some(link)
    }
}
