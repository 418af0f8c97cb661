//! Closing: passing arcs and loans along links, until nothing new follows.

use slotmap::DefaultKey as Key;
use smallvec::SmallVec;

use super::{Context, Sharing, SharingLink, Task};
use crate::base::{Meter, Result, Work};
use crate::disjunctions::structure::nodes::{ArcLabel, Nodes, REST};
use crate::features::Node;
use crate::store::Store;

/// Mirrors may number this many, plus so many for each other node. Beyond that, loans serve.
const MIRRORS: usize = 10_000;
const MIRRORS_PER_NODE: usize = 16;

pub(super) struct Closing<'a> {
    pub sharing: &'a mut Sharing,
    pub nodes: &'a mut Nodes,
    pub store: &'a mut Store,
    pub meter: Meter,
    /// How long the path to a mirror may be.
    pub depth: usize,
}

impl Closing<'_> {
    pub(super) fn run(mut self) -> Result<()> {
        while let Some(task) = self.sharing.agenda.pop_front() {
            match task {
                Task::Link(key) => self.follow_link(key),
                Task::Arc(node, feature) => self.follow_arc(node, feature),
            }
            if self.sharing.has_contexts
                && let Err(halt) = self.meter.check()
            {
                self.sharing.agenda.clear();
                return Err(halt.because("the sharing has too many cases"));
            }
        }
        Ok(())
    }

    /// Copies, since drawing their consequences adds to the table.
    fn entries(&mut self, pick: impl Fn(&Sharing) -> &[Key]) -> SmallVec<[SharingLink; 2]> {
        let keys = pick(self.sharing);
        let table = &self.sharing.table;
        self.meter.record(Work::Item, keys.len());
        keys.iter().map(|&key| table[key].clone()).collect()
    }

    fn link(&mut self, ends: [Node; 2], context: Context, note: u32) {
        let searched = self
            .sharing
            .link(ends, context, note, self.nodes, self.store);
        self.pay_for_search(searched);
    }

    /// A search of a few links is covered by the price of the task that makes it.
    fn pay_for_search(&mut self, links: usize) {
        self.meter.record(Work::Item, links / 8);
    }

    fn follow_link(&mut self, key: Key) {
        let link = self.sharing.table[key].clone();
        if link.feature.is_some() {
            for along in self.entries(|sharing| sharing.links.get(link.from)) {
                self.pass_loan(&link, &along);
            }
            for rival in self.entries(|sharing| sharing.loans.get(link.from)) {
                if rival.feature == link.feature
                    && let Some(both) = link.context.and(&rival.context)
                {
                    self.link([link.to, rival.to], both, link.note);
                }
            }
            return;
        }
        for end in [link.from, link.to] {
            let arcs: SmallVec<[_; 8]> = self.nodes.arcs(end).collect();
            for (feature, daughter) in arcs {
                self.pass_arc(end, feature, daughter, &link);
            }
            for loan in self.entries(|sharing| sharing.loans.get(end)) {
                self.pass_loan(&loan, &link);
            }
        }
    }

    fn follow_arc(&mut self, node: Node, feature: ArcLabel) {
        let node = self.nodes.graph.find(node);
        let Some(daughter) = self.nodes.daughter(node, feature) else {
            return;
        };
        for along in self.entries(|sharing| sharing.links.get(node)) {
            self.pass_arc(node, feature, daughter, &along);
        }
        for loan in self.entries(|sharing| sharing.loans.get(node)) {
            if loan.feature == Some(feature) {
                self.link([daughter, loan.to], loan.context, loan.note);
            }
        }
    }

    fn pass_arc(&mut self, mother: Node, feature: ArcLabel, daughter: Node, along: &SharingLink) {
        let other = along.other(mother);
        // In `x = {@a | @b}`, `a` has no use for the features that `x` has from `b`.
        let is_excluded = |&key: &Key| self.sharing.table[key].context.excludes(&along.context);
        if self.nodes.is_mirror(daughter)
            && self.nodes.daughter(other, feature).is_none()
            && self.sharing.links.get(daughter).iter().all(is_excluded)
        {
            self.sharing.withheld.insert(daughter);
        } else {
            self.offer(other, feature, daughter, along.context.clone(), along.note);
        }
    }

    fn pass_loan(&mut self, loan: &SharingLink, along: &SharingLink) {
        if let (Some(feature), Some(both)) = (loan.feature, loan.context.and(&along.context)) {
            let note = along.note.max(loan.note);
            self.offer(along.other(loan.from), feature, loan.to, both, note);
        }
    }

    /// Says that in `context` the `feature` of `node` is `to`.
    fn offer(&mut self, node: Node, feature: ArcLabel, to: Node, context: Context, note: u32) {
        self.meter.record(Work::Item, 1);
        if let Some(daughter) = self.nodes.daughter(node, feature) {
            return self.link([daughter, to], context, note);
        }
        if self.may_mirror(node, feature) {
            self.sharing.agenda.push_back(Task::Arc(node, feature));
            let mirror = self.nodes.add_leased(node, feature, self.store);
            return self.link([mirror, to], context, note);
        }
        self.pay_for_search(self.sharing.loans.get(node).len());
        let loans = self.sharing.loans.get(node);
        let says_so = |loan: &SharingLink| {
            loan.feature == Some(feature) && loan.to == to && context.implies(&loan.context)
        };
        if !loans.iter().any(|&key| says_so(&self.sharing.table[key])) {
            let key = self.sharing.enter(SharingLink {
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

    /// Whether there is room for a mirror, and its feature has not come round again.
    fn may_mirror(&self, node: Node, feature: ArcLabel) -> bool {
        let (leased, others) = self.nodes.census();
        let is_new = |(at, (_, above))| at < self.depth && (above != feature || feature == REST);
        leased < MIRRORS + MIRRORS_PER_NODE * others
            && self.nodes.ancestry(node).enumerate().all(is_new)
    }
}
