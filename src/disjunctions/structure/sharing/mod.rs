//! Sharing that the graph cannot do by joining two nodes: it holds in some readings only, or a fact
//! may take it back, or the nodes have variables already.
//!
//! A *link* says that two nodes are one in some context, and is an equality in the store.
//!
//! **Invariant.** After [`Sharing::close`], whatever arc one end of a link has, the other end has
//! too, and the two daughters are linked. An end that lacked the arc gets a *mirror* node. Mirrors
//! could go on for ever, as in `x = {@x.next | end}`, so where a feature comes round again the end
//! gets a *loan* instead: "in this context, my `next` is that node". Loans make no nodes, so
//! closing always ends, and they lose nothing.

mod closing;
mod context;
mod index;
mod stranding;

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use slotmap::{DefaultKey as Key, SlotMap};
use smallvec::SmallVec;

use closing::Closing;
pub(super) use context::Context;
use index::{Index, SHORT};

use super::nodes::{ArcLabel, Nodes, posting};
use crate::base::{Budget, Meter, Result, Work};
use crate::features::Node;
use crate::store::{FactKey, Lit, Store, Var, WatcherId};

/// In this context `from`, or for a loan its `feature`, is `to`.
#[derive(Clone, Debug)]
struct SharingLink {
    from: Node,
    feature: Option<ArcLabel>,
    to: Node,
    context: Context,
    note: u32,
    watcher: Option<WatcherId>,
}

impl SharingLink {
    fn other(&self, end: Node) -> Node {
        if end == self.from { self.to } else { self.from }
    }
}

/// Something new, whose consequences are still to be drawn.
#[derive(Clone, Copy)]
enum Task {
    Link(Key),
    Arc(Node, ArcLabel),
}

#[derive(Clone, Default)]
pub(crate) struct Sharing {
    table: SlotMap<Key, SharingLink>,
    /// Links by either end, loans by borrower, loans by the node lent, and both by the facts that
    /// they need.
    links: Index<Node>,
    loans: Index<Node>,
    lent: Index<Node>,
    by_fact: Index<FactKey>,
    /// Mirrors that were not passed along some link, since nothing constrains them in its context.
    withheld: HashSet<Node>,
    agenda: VecDeque<Task>,
    /// Some link has had a context. Until then there are no cases to multiply, and closing needs no
    /// limit.
    pub(super) has_contexts: bool,
}

impl Sharing {
    pub(super) fn has_loans(&self) -> bool {
        !self.loans.is_empty()
    }

    pub(super) fn is_lent(&self, node: Node, feature: ArcLabel) -> bool {
        let mut loans = self.loans.get(node).iter();
        loans.any(|&key| self.table[key].feature == Some(feature))
    }

    /// The nodes that `node` is linked to in some context.
    pub(crate) fn partners(&self, node: Node) -> impl Iterator<Item = Node> {
        let links = self.links.get(node).iter();
        links.map(move |&key| self.table[key].other(node))
    }

    /// The literal that holds when some chain of links in force joins two nodes.
    pub(super) fn joins(
        &self,
        [from, to]: [Node; 2],
        store: &mut Store,
        meter: &mut Meter,
    ) -> Result<Lit> {
        // For each node, the weakest contexts in which a chain reaches it.
        let mut reached: HashMap<Node, Vec<Context>> = HashMap::new();
        let mut queue = VecDeque::from([(from, Context::default())]);
        while let Some((node, context)) = queue.pop_front() {
            let known = reached.entry(node).or_default();
            meter.record(Work::Item, 1 + known.len());
            meter.check()?;
            if known.iter().any(|weaker| context.implies(weaker)) {
                continue;
            }
            known.push(context.clone());
            if node != to {
                for link in self.links.get(node).iter().map(|&key| &self.table[key]) {
                    queue.extend(
                        context
                            .and(&link.context)
                            .map(|both| (link.other(node), both)),
                    );
                }
            }
        }
        let mut chains = Vec::new();
        for context in reached.remove(&to).unwrap_or_default() {
            let mut holds: Vec<_> = context
                .ranks
                .iter()
                .map(|&(var, rank)| var.is(rank))
                .collect();
            for &fact in &context.facts {
                holds.push(store.switch(fact));
            }
            chains.push(store.all(holds));
        }
        Ok(store.any(chains))
    }

    /// The pairs of nodes that are one, given which ranks hold.
    pub(super) fn pairs(
        &self,
        holds: impl Fn(Var, u32) -> bool,
    ) -> impl Iterator<Item = (Node, Node)> {
        let is_in_force = move |link: &&SharingLink| {
            let mut ranks = link.context.ranks.iter();
            link.feature.is_none() && ranks.all(|&(var, rank)| holds(var, rank))
        };
        self.table
            .values()
            .filter(is_in_force)
            .map(|link| (link.from, link.to))
    }

    /// Notes that `node` has a new arc.
    #[inline]
    pub(super) fn grown(&mut self, node: Node, feature: ArcLabel) {
        if !self.table.is_empty() {
            self.agenda.push_back(Task::Arc(node, feature));
        }
    }

    /// Notes that more is now said of `node`.
    pub(super) fn wake(&mut self, node: Node, nodes: &Nodes) {
        let was_withheld = self.withheld.remove(&node);
        if was_withheld && let Some((mother, feature)) = nodes.ancestry(node).next() {
            self.agenda.push_back(Task::Arc(mother, feature));
        }
    }

    /// Links two nodes, unless a link says so already. Returns how many links it had to search.
    pub(super) fn link(
        &mut self,
        [from, to]: [Node; 2],
        context: Context,
        note: u32,
        nodes: &mut Nodes,
        store: &mut Store,
    ) -> usize {
        let mut known =
            std::cmp::min_by_key(self.links.get(from), self.links.get(to), |keys| keys.len());
        // Where many facts link the same nodes, it is enough that this one does not repeat itself.
        if known.len() > SHORT
            && let [fact] = context.facts[..]
        {
            known = std::cmp::min_by_key(known, self.by_fact.get(fact), |keys| keys.len());
        }
        let says_so = |link: &SharingLink| {
            link.feature.is_none()
                && [[from, to], [to, from]].contains(&[link.from, link.to])
                && context.implies(&link.context)
        };
        let searched = known.len();
        if from == to || known.iter().any(|&key| says_so(&self.table[key])) {
            return searched;
        }
        // One fact owns the watcher, and any others switch it on.
        let owner = context.facts.first().copied();
        let store_note = if owner.is_some() { 0 } else { note };
        let watcher = posting(store, owner, store_note, |store| {
            let mut conditions: SmallVec<[_; 2]> = SmallVec::new();
            conditions.extend(context.ranks.iter().map(|&(var, rank)| var.is(rank)));
            for &fact in context.facts.iter().skip(1) {
                conditions.push(store.switch(fact));
            }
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
        });
        let key = self.enter(SharingLink {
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
        searched
    }

    fn enter(&mut self, link: SharingLink) -> Key {
        self.has_contexts |= !Context::default().implies(&link.context);
        let key = self.table.insert(link);
        for &fact in &self.table[key].context.facts {
            self.by_fact.add(fact, key);
        }
        self.agenda.push_back(Task::Link(key));
        key
    }

    /// Draws the consequences of the new links and arcs.
    pub(super) fn close(
        &mut self,
        nodes: &mut Nodes,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<()> {
        if self.agenda.is_empty() {
            return Ok(());
        }
        // An interrupted description is undone from a copy. A fact has no copy, so it runs on.
        let meter = match store.origin.fact {
            Some(_) => Budget::new(budget.limits).meter(),
            None => budget.meter(),
        };
        let closing = Closing {
            sharing: self,
            nodes,
            store,
            meter,
            depth: budget.limits.nesting,
        };
        closing.run()
    }

    pub(super) fn needs(&self, fact: FactKey) -> bool {
        !self.by_fact.get(fact).is_empty()
    }

    /// Drops the links that need `fact`, and then the leased nodes that nothing needs. Returns the
    /// facts that name a path which nothing brings in any more.
    pub(super) fn forget(
        &mut self,
        fact: FactKey,
        nodes: &mut Nodes,
        store: &mut Store,
    ) -> Vec<FactKey> {
        let mut suspects = nodes.forget(fact);
        // Naming a mirror passes it on to alternatives that would not otherwise have it.
        let mirrors = suspects.iter().filter(|&&node| nodes.is_mirror(node));
        let passed_on: Vec<_> = mirrors.flat_map(|&node| self.partners(node)).collect();
        suspects.extend(passed_on);
        for key in self.by_fact.take(fact).into_iter().rev() {
            let Some(link) = self.remove(key) else {
                continue;
            };
            // The watchers that the fact owns go with it.
            if let Some(watcher) = link.watcher
                && link.context.facts[0] != fact
            {
                store.withdraw(watcher);
            }
            suspects.extend([link.from, link.to]);
        }
        let stranded = self.stranded(suspects.clone(), nodes);
        self.drop_unneeded(suspects, nodes, store);
        stranded
    }

    fn drop_unneeded(&mut self, mut suspects: Vec<Node>, nodes: &mut Nodes, store: &mut Store) {
        let mut needed = HashSet::new();
        let mut unneeded = Vec::new();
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
                for &member in &group {
                    suspects.extend(nodes.arcs(member).map(|(_, daughter)| daughter));
                    is_doomed.insert(member);
                }
                unneeded.extend(group);
            }
        }
        for &node in &unneeded {
            let mut keys = self.links.take(node);
            keys.extend(self.loans.take(node));
            keys.extend(self.lent.take(node));
            for key in keys {
                self.remove(key);
            }
            self.withheld.remove(&node);
        }
        for node in unneeded {
            nodes.remove(node, store);
        }
    }

    /// Nodes that links join to `node`: all of them, or those met before one that `is_needed`.
    fn group(&self, node: Node, is_needed: impl Fn(Node) -> bool) -> (Vec<Node>, bool) {
        let mut group = vec![node];
        let mut seen = HashSet::<_>::from([node]);
        let mut next = 0;
        while let Some(&member) = group.get(next) {
            if self.partners(member).any(&is_needed) {
                return (group, true);
            }
            for other in self.partners(member) {
                if seen.insert(other) {
                    group.push(other);
                }
            }
            next += 1;
        }
        (group, false)
    }

    fn remove(&mut self, key: Key) -> Option<SharingLink> {
        let link = self.table.remove(key)?;
        if link.feature.is_some() {
            self.loans.remove(link.from, key);
            self.lent.remove(link.to, key);
        } else {
            self.links.remove(link.from, key);
            self.links.remove(link.to, key);
        }
        for &fact in &link.context.facts {
            self.by_fact.remove(fact, key);
        }
        Some(link)
    }
}
