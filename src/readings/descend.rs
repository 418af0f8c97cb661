//! Compiling a forest, with the watchers that reach into it through markers.
//!
//! A forest is interaction-free already, so a node that no marker concerns is copied as it is,
//! once. A marker travels down only into the daughters that can reach it. It becomes present at an
//! alternative that it names, and absent when no pending node can reach it any more. So only the
//! nodes between linked markers are split, and only by the values that cross them.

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

impl<'a> Pending<'a> {
    pub(super) const NONE: Self = Self::new(&[], &[]);

    const fn new(nodes: &'a [Var], marks: &'a [u32]) -> Self {
        Self { nodes, marks }
    }
}

/// The markers that matter, numbered, and which of them each node can reach.
#[derive(Default)]
pub(super) struct Marks {
    /// Each marker, and the alternatives that make it present.
    markers: Vec<(Var, Box<[Lit]>)>,
    words: usize,
    /// A row of `words` words for each node, with a bit for each marker.
    reach: Vec<u64>,
    /// The copies of the nodes that no marker concerns.
    plain: Vec<Option<NodeId>>,
}

impl Marks {
    fn new(store: &Store, markers: Vec<Var>) -> Self {
        let guard = |marker| {
            let mut ids = store.watchers_of(marker);
            ids.find_map(|id| match &store.watchers()[id].rule {
                Rule::Guard { var, any_of } if *var == marker => Some((marker, any_of.clone())),
                _ => None,
            })
        };
        let markers: Vec<_> = markers.into_iter().filter_map(guard).collect();
        let forest = store.forest();
        let words = markers.len().div_ceil(64);
        let mut reach = vec![0; forest.end() * words];
        for (mark, (_, any_of)) in markers.iter().enumerate() {
            for lit in any_of.iter().filter(|lit| lit.is_possible(store)) {
                reach[lit.var.index() * words + mark / 64] |= 1 << (mark % 64);
            }
        }
        let nodes = store.variables().take(forest.end());
        for node in nodes.filter(|&var| words > 0 && forest.arity(var) > 0) {
            let (below, here) = reach.split_at_mut(node.index() * words);
            for daughter in ranks(store, node).flat_map(|rank| forest.daughters(node, rank)) {
                let row = &below[daughter.index() * words..][..words];
                for (word, more) in here.iter_mut().zip(row) {
                    *word |= more;
                }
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

    /// Those of `marks` that one of `nodes` can reach.
    #[inline]
    fn under(&self, nodes: &[Var], marks: &[u32]) -> Few<u32> {
        let is_reached = |&mark: &u32| nodes.iter().any(|&node| self.reaches(node, mark));
        marks.iter().copied().filter(is_reached).collect()
    }

    /// Whether this alternative makes the marker present.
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
        let pending = Pending::new(self.store.forest().roots(), &marks);
        self.edge(part, &[], None, pending)?;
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
            let mut reaching = nodes.iter().filter(|&&node| self.marks.reaches(node, mark));
            reaching.nth(1).is_some()
        };
        let is_tangled = |mark: &u32| match self.view().get(self.marks.var(*mark)).single() {
            Some(value) => value != ABSENT && is_shared(mark),
            None => true,
        };
        if marks.iter().any(is_tangled) {
            return self.tangled_children(pieces, pending);
        }
        for &node in nodes {
            let marks = self.marks.under(&[node], marks);
            let child = self.group(&[], Pending::new(&[node], &marks))?;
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
            for group in &mut groups {
                if tied.contains(group) {
                    *group = first;
                }
            }
        }
        for first in (0..groups.len()).filter(|&member| groups[member] == member) {
            let child = if first < nodes.len() {
                let (mut tied_nodes, mut tied_pieces) = (Few::new(), Few::new());
                for member in (first..groups.len()).filter(|&member| groups[member] == first) {
                    match nodes.get(member) {
                        Some(&node) => tied_nodes.push(node),
                        None => tied_pieces.push(pieces.start + member - nodes.len()),
                    }
                }
                let marks = self.marks.under(&tied_nodes, &kept);
                self.group(&tied_pieces, Pending::new(&tied_nodes, &marks))?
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
        let view = self.overlay.over(self.store);
        // A marker is absent (0), present (1) or undecided (2).
        let state = |&mark: &u32| mark * 3 + view.get(self.marks.var(mark)).single().unwrap_or(2);
        let key = [FOREST + 1, nodes.len() as u32]
            .into_iter()
            .chain(nodes.iter().map(|node| node.0))
            .chain(marks.iter().map(state));
        let piece = self.splitter.join(pieces, key);
        if let Some(known) = self.memo.get(self.splitter.key(&piece)) {
            return Ok(known);
        }
        let node = self.builder.begin();
        deep(|| match self.crossing_marker(pending) {
            Some(marker) => {
                self.edge(&piece, &[marker.is(1)], None, pending)?;
                self.edge(&piece, &[marker.is(ABSENT)], None, pending)
            }
            None => self.expand(&piece, pending),
        })?;
        let node = self.builder.end_node(node);
        self.memo.insert(self.splitter.key(&piece), node);
        Ok(node)
    }

    /// Adds an edge for each alternative of the first pending node.
    fn expand(&mut self, piece: &Piece, pending: Pending<'_>) -> Result<(), Stuck> {
        let Pending { nodes, marks } = pending;
        let store = self.store;
        let node = nodes[0];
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
            let pending = Pending::new(&next, &open);
            self.edge(piece, &decisions, Some((node, rank)), pending)?;
        }
        Ok(())
    }

    /// An undecided marker under a later pending node that watchers link to one under the first.
    /// Deciding those parts the nodes, where expanding both would multiply their alternatives.
    fn crossing_marker(&self, Pending { nodes, marks }: Pending<'_>) -> Option<Var> {
        let (first, later) = nodes.split_first().filter(|(_, later)| !later.is_empty())?;
        let (watchers, view) = (self.store.watchers(), self.view());
        let undecided_under = |nodes: &[Var]| -> Vec<Var> {
            let reached = self.marks.under(nodes, marks).into_iter();
            let markers = reached.map(|mark| self.marks.var(mark));
            markers.filter(|&var| !view.get(var).is_single()).collect()
        };
        let (mut frontier, goals) = (undecided_under(&[*first]), undecided_under(later));
        let mut seen: HashSet<Var> = frontier.iter().copied().collect();
        while !frontier.is_empty() {
            if let Some(found) = frontier.iter().filter(|var| goals.contains(var)).min() {
                return Some(*found);
            }
            for var in std::mem::take(&mut frontier) {
                for id in self.store.watchers_of(var) {
                    let rule = &watchers[id].rule;
                    let is_waiting = self.splitter.is_awake(id) && watchers.is_waiting(id, &view);
                    if !is_waiting || !rule.links(var, &view) {
                        continue;
                    }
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

    /// Copies a node that no marker concerns. Propagation has left only alternatives whose
    /// daughters have readings.
    fn plain(&mut self, node: Var) -> NodeId {
        if let Some(copy) = self.marks.plain[node.index()] {
            return copy;
        }
        let store = self.store;
        let begun = self.builder.begin();
        for rank in ranks(store, node) {
            let edge = self.builder.begin();
            self.builder.settle(node, rank);
            for &daughter in store.forest().daughters(node, rank) {
                let child = match self.marks.plain[daughter.index()] {
                    Some(copy) => copy,
                    None => deep(|| self.plain(daughter)),
                };
                self.builder.add_child(child);
            }
            self.builder.end_edge(edge, store.log_weight(node, rank));
        }
        let copy = self.builder.commit(begun);
        self.marks.plain[node.index()] = Some(copy);
        copy
    }
}
