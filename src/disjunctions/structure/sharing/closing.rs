//! One step of closing: passing arcs and loans along links.

use slotmap::DefaultKey as Key;
use smallvec::SmallVec;

use super::{Context, Link, Sharing, Task};
use crate::disjunctions::structure::nodes::{Nodes, REST};
use crate::features::Node;
use crate::store::Store;

/// Mirrors may number this many, and this many times the other nodes. After that there are only loans.
const MIRRORS: (usize, usize) = (10_000, 16);

pub(super) struct Closing<'a> {
    pub sharing: &'a mut Sharing,
    pub nodes: &'a mut Nodes,
    pub store: &'a mut Store,
    /// How long the path to a mirror may be.
    pub depth: usize,
}

impl Closing<'_> {
    fn entries(&mut self, pick: impl Fn(&Sharing) -> &[Key]) -> SmallVec<[Link; 2]> {
        let entries: SmallVec<_> = pick(self.sharing)
            .iter()
            .map(|&key| self.sharing.table[key].clone())
            .collect();
        self.sharing.steps += entries.len();
        entries
    }

    pub(super) fn link(&mut self, key: Key) {
        let link = self.sharing.table[key].clone();
        if link.feature.is_some() {
            self.entries(|sharing| sharing.links.get(link.from))
                .iter()
                .for_each(|along| self.pass_loan(&link, along));
            for rival in self.entries(|sharing| sharing.loans.get(link.from)) {
                if let Some(both) = link
                    .context
                    .and(&rival.context)
                    .filter(|_| rival.feature == link.feature)
                {
                    self.sharing
                        .link([link.to, rival.to], both, link.note, self.nodes, self.store);
                }
            }
            return;
        }
        for end in [link.from, link.to] {
            let arcs: SmallVec<[_; 8]> = self.nodes.arcs(end).collect();
            arcs.into_iter()
                .for_each(|(feature, daughter)| self.pass_arc(end, feature, daughter, &link));
            self.entries(|sharing| sharing.loans.get(end))
                .iter()
                .for_each(|loan| self.pass_loan(loan, &link));
        }
    }

    pub(super) fn arc(&mut self, node: Node, feature: u32) {
        let node = self.nodes.graph.find(node);
        let Some(daughter) = self.nodes.graph.get(node, feature) else {
            return;
        };
        self.entries(|sharing| sharing.links.get(node))
            .iter()
            .for_each(|along| self.pass_arc(node, feature, daughter, along));
        for loan in self
            .entries(|sharing| sharing.loans.get(node))
            .into_iter()
            .filter(|loan| loan.feature == Some(feature))
        {
            self.sharing.link(
                [daughter, loan.to],
                loan.context,
                loan.note,
                self.nodes,
                self.store,
            );
        }
    }

    fn pass_arc(&mut self, mother: Node, feature: u32, daughter: Node, along: &Link) {
        let (other, Sharing { links, table, .. }) = (along.other(mother), &*self.sharing);
        // In `x = {@a | @b}`, `a` has no use for the features that `x` has from `b`.
        let is_idle = || {
            links
                .get(daughter)
                .iter()
                .all(|&key| table[key].context.excludes(&along.context))
        };
        if self.nodes.is_mirror(daughter)
            && self.nodes.graph.get(other, feature).is_none()
            && is_idle()
        {
            self.sharing.withheld.insert(daughter);
        } else {
            self.offer(other, feature, daughter, along.context.clone(), along.note);
        }
    }

    fn pass_loan(&mut self, loan: &Link, along: &Link) {
        if let (Some(feature), Some(both)) = (loan.feature, loan.context.and(&along.context)) {
            self.offer(
                along.other(loan.from),
                feature,
                loan.to,
                both,
                along.note.max(loan.note),
            );
        }
    }

    /// Says that in `context` the `feature` of `node` is `to`.
    fn offer(&mut self, node: Node, feature: u32, to: Node, context: Context, note: u32) {
        self.sharing.steps += 1;
        let own = self
            .nodes
            .graph
            .get(node, feature)
            .or_else(|| self.mirror(node, feature));
        if let Some(own) = own {
            return self
                .sharing
                .link([own, to], context, note, self.nodes, self.store);
        }
        let Sharing {
            loans,
            table,
            steps,
            ..
        } = &mut *self.sharing;
        *steps += loans.get(node).len() / 8;
        let says_so = |loan: &Link| {
            loan.feature == Some(feature) && loan.to == to && context.implies(&loan.context)
        };
        if !loans.get(node).iter().any(|&key| says_so(&table[key])) {
            let key = self.sharing.enter(Link {
                from: node,
                feature: Some(feature),
                to,
                context,
                note,
                watcher: None,
            });
            self.sharing.loans.add(node, key);
            self.sharing.lent.add(to, key);
        }
    }

    fn mirror(&mut self, node: Node, feature: u32) -> Option<Node> {
        let (leased, others) = self.nodes.census();
        let is_new = |(at, (_, above))| at < self.depth && (above != feature || feature == REST);
        (leased < MIRRORS.0 + MIRRORS.1 * others
            && self.nodes.ancestry(node).enumerate().all(is_new))
        .then(|| {
            self.sharing.agenda.push_back(Task::Arc(node, feature));
            self.nodes.add_leased(node, feature, self.store)
        })
    }
}
