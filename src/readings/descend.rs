//! Compiling a forest, with the watchers that reach into it through markers.
//!
//! A forest is interaction-free already, so a node that no marker concerns is copied as it is, once. A marker travels
//! down only into the daughters that can reach it. It becomes present at an alternative that it names, and absent when
//! no pending node can reach it any more. So only the nodes between linked markers are split, and only by the values
//! that cross them.

use std::ops::Range;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::Stuck;
use super::graph::NodeId;
use super::search::{Compiled, Search};
use super::split::{FOREST, Piece};
use crate::base::deep;
use crate::store::{ABSENT, Domains, Lit, Rule, Store, Var};

type Few<T> = SmallVec<[T; 16]>;

/// Nodes that are present but have no rank yet, and the markers that they have yet to decide.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    nodes: &'a [Var],
    marks: &'a [u32],
}

impl Pending<'_> {
    pub(super) const NONE: Self = Self {
        nodes: &[],
        marks: &[],
    };
}

/// The markers that matter, numbered, and which of them each node can reach.
#[derive(Default)]
pub(super) struct Marks {
    /// Each marker, and the alternatives that make it present.
    markers: Vec<(Var, Box<[Lit]>)>,
    words: usize,
    reach: Vec<u64>,
    /// The copies of the nodes that no marker concerns.
    plain: Vec<Option<NodeId>>,
}

impl Marks {
    fn new(store: &Store, markers: Vec<Var>) -> Self {
        let guard = |marker| {
            store
                .watchers_of(marker)
                .find_map(|id| match &store.network()[id].rule {
                    Rule::Guard { var, any_of } if *var == marker => Some((marker, any_of.clone())),
                    _ => None,
                })
        };
        let markers: Vec<_> = markers.into_iter().filter_map(guard).collect();
        let (forest, words) = (store.forest(), markers.len().div_ceil(64));
        let mut reach = vec![0; forest.end() * words];
        for (mark, (_, any_of)) in markers.iter().enumerate() {
            for lit in any_of.iter().filter(|lit| lit.is_possible(store)) {
                reach[lit.var.index() * words + mark / 64] |= 1 << (mark % 64);
            }
        }
        for node in store
            .variables()
            .take(forest.end())
            .filter(|&var| words > 0 && forest.arity(var) > 0)
        {
            let (below, here) = reach.split_at_mut(node.index() * words);
            for daughter in ranks(store, node).flat_map(|rank| forest.daughters(node, rank)) {
                here.iter_mut()
                    .zip(&below[daughter.index() * words..][..words])
                    .for_each(|(own, more)| *own |= more);
            }
        }
        Self {
            markers,
            words,
            reach,
            plain: vec![None; forest.end()],
        }
    }

    pub(super) fn is_in_use(&self) -> bool {
        !self.plain.is_empty()
    }

    #[inline]
    fn var(&self, mark: u32) -> Var {
        self.markers[mark as usize].0
    }

    #[inline]
    fn reaches(&self, node: Var, mark: u32) -> bool {
        self.reach[node.index() * self.words + mark as usize / 64] >> (mark % 64) & 1 == 1
    }

    #[inline]
    fn names(&self, mark: u32, node: Var, rank: u32) -> bool {
        let any_of = &self.markers[mark as usize].1;
        any_of
            .binary_search_by_key(&node, |lit| lit.var)
            .is_ok_and(|at| any_of[at].set.contains(rank))
    }
}

#[inline]
fn ranks(store: &Store, node: Var) -> impl Iterator<Item = u32> {
    store.domain(node).listed().filter(|&rank| rank != ABSENT)
}

impl Search<'_> {
    /// Compiles every forest of the store, with `part`: all that is linked to the `markers`.
    pub(super) fn forest(&mut self, part: &Piece, markers: Vec<Var>) -> Compiled {
        self.marks = Marks::new(self.store, markers);
        let marks: Vec<u32> = (0..self.marks.markers.len() as u32).collect();
        let node = self.builder.begin();
        self.edge(
            part,
            &[],
            None,
            Pending {
                nodes: self.store.forest().roots(),
                marks: &marks,
            },
        )?;
        Ok(self.builder.end_node(node))
    }

    /// Gives the open edge a child for each independent group of `pieces` and pending nodes.
    /// False if one of them has no reading.
    pub(super) fn children(
        &mut self,
        pieces: Range<usize>,
        pending: Pending<'_>,
    ) -> Result<bool, Stuck> {
        let Pending { nodes, marks } = pending;
        let is_shared = |&mark: &u32| {
            nodes
                .iter()
                .filter(|&&node| self.marks.reaches(node, mark))
                .nth(1)
                .is_some()
        };
        let is_tangled = |mark: &u32| match self.view().get(self.marks.var(*mark)).single() {
            Some(value) => value != ABSENT && is_shared(mark),
            None => true,
        };
        if marks.iter().any(is_tangled) {
            return self.tangled_children(pieces, pending);
        }
        for &node in nodes {
            let marks: Few<u32> = marks
                .iter()
                .copied()
                .filter(|&mark| self.marks.reaches(node, mark))
                .collect();
            let child = self.group(
                &[],
                Pending {
                    nodes: &[node],
                    marks: &marks,
                },
            )?;
            if !self.adopt(child) {
                return Ok(false);
            }
        }
        for index in pieces {
            let child = self.piece(&self.splitter.piece(index))?;
            if !self.adopt(child) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same, where an undecided or shared marker ties pieces and nodes together.
    fn tangled_children(
        &mut self,
        pieces: Range<usize>,
        Pending { nodes, marks }: Pending<'_>,
    ) -> Result<bool, Stuck> {
        const UNWANTED: usize = usize::MAX;
        // The group of each node, and then of each piece.
        let mut groups: Vec<usize> = (0..nodes.len() + pieces.len()).collect();
        let mut kept = Few::new();
        for &mark in marks {
            let marker = self.marks.var(mark);
            let mut tied: Few<usize> = (0..nodes.len())
                .filter(|&at| self.marks.reaches(nodes[at], mark))
                .collect();
            match self.view().get(marker).single() {
                // Each node can avoid a marker by itself.
                Some(ABSENT) => tied.clear(),
                Some(_) => {}
                None => {
                    let piece = self.splitter.piece_of(marker);
                    let member = nodes.len() + piece - pieces.start;
                    if !self.splitter.piece(piece).is_watched {
                        groups[member] = UNWANTED;
                        continue;
                    }
                    tied.push(member);
                }
            }
            kept.push(mark);
            let tied: Few<usize> = tied.iter().map(|&member| groups[member]).collect();
            let first = tied.iter().copied().min().unwrap_or(UNWANTED);
            groups
                .iter_mut()
                .filter(|group| tied.contains(group))
                .for_each(|group| *group = first);
        }
        for first in (0..groups.len()).filter(|&member| groups[member] == member) {
            let child = if first < nodes.len() {
                let members = (first..groups.len()).filter(|&member| groups[member] == first);
                let tied: Few<usize> = members
                    .clone()
                    .filter_map(|at| Some(pieces.start + at.checked_sub(nodes.len())?))
                    .collect();
                let nodes: Few<Var> = members.filter_map(|at| nodes.get(at).copied()).collect();
                let reached =
                    |mark: &u32| nodes.iter().any(|&node| self.marks.reaches(node, *mark));
                let marks: Few<u32> = kept.iter().copied().filter(reached).collect();
                self.group(
                    &tied,
                    Pending {
                        nodes: &nodes,
                        marks: &marks,
                    },
                )?
            } else {
                self.piece(&self.splitter.piece(pieces.start + first - nodes.len()))?
            };
            if !self.adopt(child) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Compiles pending nodes together with the pieces that their markers tie them to.
    fn group(&mut self, pieces: &[usize], pending: Pending<'_>) -> Compiled {
        let Pending { nodes, marks } = pending;
        if marks.is_empty() {
            return Ok(Some(self.plain(nodes[0])));
        }
        let (view, table) = (self.overlay.over(self.store), &self.marks);
        let state = |&mark: &u32| mark * 3 + view.get(table.var(mark)).single().unwrap_or(2);
        let key = [FOREST + 1, nodes.len() as u32]
            .into_iter()
            .chain(nodes.iter().map(|node| node.0));
        let piece = self
            .splitter
            .join(pieces, key.chain(marks.iter().map(state)));
        if let Some(known) = self.memo.get(self.splitter.key(&piece)) {
            return Ok(known);
        }
        let node = self.builder.begin();
        deep(|| match self.crossing_marker(pending) {
            Some(marker) => [1, ABSENT]
                .iter()
                .try_for_each(|&value| self.edge(&piece, &[marker.is(value)], None, pending)),
            None => self.expand(&piece, pending),
        })?;
        let node = self.builder.end_node(node);
        self.memo.insert(self.splitter.key(&piece), node);
        Ok(node)
    }

    /// Adds an edge for each alternative of the first pending node.
    fn expand(
        &mut self,
        piece: &Piece,
        Pending { nodes, marks }: Pending<'_>,
    ) -> Result<(), Stuck> {
        let (store, node) = (self.store, nodes[0]);
        let (mut next, mut open, mut decisions) = (Few::new(), Few::new(), Vec::new());
        'alternatives: for rank in ranks(store, node) {
            next.clear();
            next.extend_from_slice(store.forest().daughters(node, rank));
            next.extend_from_slice(&nodes[1..]);
            open.clear();
            decisions.clear();
            for &mark in marks {
                let is_named = self.marks.names(mark, node, rank);
                if !is_named && next.iter().any(|&node| self.marks.reaches(node, mark)) {
                    open.push(mark);
                    continue;
                }
                let marker = self.marks.var(mark);
                match self.view().get(marker).single() {
                    Some(value) if value != u32::from(is_named) => continue 'alternatives,
                    Some(_) => {}
                    None => decisions.push(marker.is(is_named.into())),
                }
            }
            self.edge(
                piece,
                &decisions,
                Some((node, rank)),
                Pending {
                    nodes: &next,
                    marks: &open,
                },
            )?;
        }
        Ok(())
    }

    /// An undecided marker under a later pending node that watchers link to one under the first. Deciding those
    /// parts the nodes, where expanding both would multiply their alternatives.
    fn crossing_marker(&self, Pending { nodes, marks }: Pending<'_>) -> Option<Var> {
        let (first, later) = nodes.split_first().filter(|(_, later)| !later.is_empty())?;
        let (network, view) = (self.store.network(), self.view());
        let undecided_under = |nodes: &[Var]| -> Vec<Var> {
            let reached = marks
                .iter()
                .filter(|&&mark| nodes.iter().any(|&node| self.marks.reaches(node, mark)));
            reached
                .map(|&mark| self.marks.var(mark))
                .filter(|&var| !view.get(var).is_single())
                .collect()
        };
        let (mut frontier, goals) = (undecided_under(&[*first]), undecided_under(later));
        let mut seen: HashSet<Var> = frontier.iter().copied().collect();
        while !frontier.is_empty() {
            if let Some(found) = frontier.iter().filter(|var| goals.contains(var)).min() {
                return Some(*found);
            }
            for var in std::mem::take(&mut frontier) {
                let waiting = |&id: &_| self.splitter.is_awake(id) && network.is_waiting(id, &view);
                let rules = self
                    .store
                    .watchers_of(var)
                    .filter(waiting)
                    .map(|id| &network[id].rule);
                for rule in rules.filter(|rule| rule.links(var, &view)) {
                    rule.for_each_link(&view, |other, is_linked| {
                        if is_linked && seen.insert(other) {
                            frontier.push(other);
                        }
                    });
                }
            }
        }
        None
    }

    /// Copies a node that no marker concerns. Propagation has left only alternatives whose daughters have readings.
    fn plain(&mut self, node: Var) -> NodeId {
        if let Some(copy) = self.marks.plain[node.index()] {
            return copy;
        }
        let (store, begun) = (self.store, self.builder.begin());
        for rank in ranks(store, node) {
            let edge = self.builder.begin();
            self.builder.settle(node, rank);
            for &daughter in store.forest().daughters(node, rank) {
                let child = self.marks.plain[daughter.index()]
                    .unwrap_or_else(|| deep(|| self.plain(daughter)));
                self.builder.add_child(child);
            }
            self.builder.end_edge(edge, store.log_weight(node, rank));
        }
        *self.marks.plain[node.index()].insert(self.builder.commit(begun))
    }
}
