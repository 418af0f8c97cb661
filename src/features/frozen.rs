//! Feature structures outside any graph: flat, immutable, and cut down to the paths that matter.
//!
//! **Invariant.** The encoding is canonical. Structures with the same values and the same sharing
//! freeze to equal words, whatever their nodes were called, so a chart can pack on them by hashing.

use std::sync::Arc;

use smallvec::SmallVec;

use super::graph::Cell;
use super::{Feature, Graph, Node};
use crate::base::deep;

/// The low bits of a word say what it starts. The rest is an atom, a node's number, or a count of
/// parts.
const TAG_BITS: u32 = 3;
const ATOM: u32 = 0;
const OPEN: u32 = 1;
/// A node that was written before, by its number.
const AGAIN: u32 = 2;
/// Each feature and its value follow.
const STRUCTURE: u32 = 3;
/// The operator follows, and then each position and its argument.
const FORMULA: u32 = 4;

/// A sequence of values, which may share nodes, in preorder.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Frozen(Arc<[u32]>);

/// A set of feature paths, with all their prefixes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Paths {
    /// Every path below this one belongs too.
    is_whole: bool,
    /// Below this path, even an open value that is shared with nothing is kept.
    is_verbatim: bool,
    /// The atom that stands in for any atom or formula at this path.
    mask: Option<u32>,
    /// Sorted by feature.
    next: Vec<(Feature, Paths)>,
}

impl Paths {
    pub(crate) const ALL: &'static Self = &Self {
        is_whole: true,
        is_verbatim: false,
        mask: None,
        next: Vec::new(),
    };
    pub(crate) const VERBATIM: &'static Self = &Self {
        is_whole: true,
        is_verbatim: true,
        mask: None,
        next: Vec::new(),
    };

    pub(crate) fn is_empty(&self) -> bool {
        !self.is_whole && self.next.is_empty()
    }

    /// Adds `path`, and all that lies below it if `is_whole`.
    pub(crate) fn insert(&mut self, path: &[Feature], is_whole: bool) {
        self.reach(path).is_whole |= is_whole;
    }

    /// Adds `path` and all that lies below it, down to the features that say nothing.
    pub(crate) fn insert_verbatim(&mut self, path: &[Feature]) {
        *self.reach(path) = Self::VERBATIM.clone();
    }

    /// Adds `path`, if it is new, only to show whether it has a value: any atom or formula there
    /// freezes as the atom `mask`.
    pub(crate) fn insert_masked(&mut self, path: &[Feature], mask: u32) {
        let known = path.iter().try_fold(&*self, |here, &next| here.after(next));
        if known.is_none() {
            self.reach(path).mask = Some(mask);
        }
    }

    /// Adds `path` and returns its end, or else the first prefix that is whole already.
    fn reach(&mut self, path: &[Feature]) -> &mut Self {
        let mut here = self;
        for &feature in path {
            if here.is_whole {
                break;
            }
            let at = here.next.partition_point(|next| next.0 < feature);
            if here.next.get(at).is_none_or(|next| next.0 != feature) {
                here.next.insert(at, (feature, Self::default()));
            }
            here = &mut here.next[at].1;
        }
        here
    }

    fn keeping(&self) -> Keeping {
        if self.is_verbatim {
            Keeping::Verbatim
        } else {
            Keeping::Plain
        }
    }

    /// The features that the listed paths start with.
    pub(crate) fn features(&self) -> impl Iterator<Item = Feature> {
        self.next.iter().map(|next| next.0)
    }

    /// What is left of the paths that start with `feature`, if any does.
    pub(crate) fn after(&self, feature: Feature) -> Option<&Self> {
        if self.is_whole {
            return Some(Self::ALL);
        }
        let at = self.next.binary_search_by_key(&feature, |next| next.0);
        Some(&self.next[at.ok()?].1)
    }
}

impl Frozen {
    /// Its size, in words.
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// Copies the values into `graph`, with nodes of their own.
    pub(crate) fn thaw(&self, graph: &mut Graph) -> SmallVec<[Node; 8]> {
        let mut thaw = Thaw {
            words: self.0.iter(),
            graph,
            numbered: SmallVec::new(),
        };
        let mut values = SmallVec::new();
        while thaw.words.len() > 0 {
            values.push(thaw.value());
        }
        values
    }
}

struct Thaw<'a> {
    words: std::slice::Iter<'a, u32>,
    graph: &'a mut Graph,
    numbered: SmallVec<[Node; 32]>,
}

impl Thaw<'_> {
    #[inline]
    fn word(&mut self) -> u32 {
        *self.words.next().expect("a frozen value is complete")
    }

    #[inline]
    fn value(&mut self) -> Node {
        let word = self.word();
        match (word & ((1 << TAG_BITS) - 1), word >> TAG_BITS) {
            (ATOM, atom) => self.graph.atom(atom),
            (AGAIN, number) => self.numbered[number as usize],
            (OPEN, _) => self.number(Cell::Open),
            (tag, len) => deep(|| self.compound(tag, len)),
        }
    }

    fn compound(&mut self, tag: u32, len: u32) -> Node {
        let start = self.graph.arcs.len() as u32;
        let node = self.number(if tag == FORMULA {
            Cell::Formula { start, len }
        } else {
            Cell::Structure { start, len }
        });
        if tag == FORMULA {
            let operator = self.word();
            self.graph.arcs.push((operator, node));
        }
        let first = self.graph.arcs.len();
        self.graph.arcs.resize(first + len as usize, (0, node));
        for at in first..first + len as usize {
            let feature = self.word();
            let value = self.value();
            self.graph.arcs[at] = (feature, value);
        }
        node
    }

    /// Adds a node that a later [`AGAIN`] may refer to.
    #[inline]
    fn number(&mut self, cell: Cell) -> Node {
        let node = self.graph.add(cell);
        self.numbered.push(node);
        node
    }
}

/// How much of an arc is kept, from the least to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Keeping {
    #[default]
    Nothing,
    Masked,
    Plain,
    Verbatim,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// How many kept arcs and roots lead here.
    uses: u32,
    /// How all that lies below is kept.
    whole: Keeping,
    /// From 1, once written.
    number: u32,
}

/// The buffers that freezing needs.
#[derive(Clone, Default)]
pub(crate) struct Freezer {
    visits: Vec<Visit>,
    /// For each arc of the graph.
    kept: Vec<Keeping>,
    /// What masked arcs lead to.
    mask: u32,
    numbered: u32,
    words: Vec<u32>,
}

impl Freezer {
    /// Freezes each root with the arcs that lie on its paths. A shared node keeps the arcs of every
    /// path to it. A feature whose value is open and shared with nothing says nothing, and is left
    /// out unless it is wanted verbatim.
    pub(crate) fn freeze<'a>(
        &mut self,
        graph: &Graph,
        roots: impl IntoIterator<Item = (Node, &'a Paths), IntoIter: Clone>,
    ) -> Frozen {
        self.visits.clear();
        self.visits.resize(graph.cells.len(), Visit::default());
        self.kept.clear();
        self.kept.resize(graph.arcs.len(), Keeping::Nothing);
        self.words.clear();
        self.numbered = 0;
        let roots = roots
            .into_iter()
            .map(|(root, paths)| (graph.find(root), paths));
        for (root, paths) in roots.clone() {
            self.visits[root.0 as usize].uses += 1;
            self.keep(graph, root, paths);
        }
        for (root, _) in roots {
            self.write(graph, root);
        }
        Frozen(self.words.as_slice().into())
    }

    /// The first pass: marks the arcs on `paths`, and counts the uses of each node.
    #[inline]
    fn keep(&mut self, graph: &Graph, node: Node, paths: &Paths) {
        let (arcs, paths) = match graph.cells[node.0 as usize] {
            Cell::Structure { start, len } => (start..start + len, paths),
            Cell::Formula { start, len } if paths.is_whole => (start + 1..start + 1 + len, paths),
            Cell::Formula { start, len } => (start + 1..start + 1 + len, Paths::ALL),
            _ => return,
        };
        let visit = &mut self.visits[node.0 as usize];
        if visit.whole >= paths.keeping() {
            return;
        }
        if paths.is_whole {
            visit.whole = paths.keeping();
        }
        deep(|| self.keep_arcs(graph, arcs, paths));
    }

    fn keep_arcs(&mut self, graph: &Graph, arcs: std::ops::Range<u32>, paths: &Paths) {
        let mut listed = &paths.next[..];
        for at in arcs.map(|at| at as usize) {
            let (feature, value) = graph.arcs[at];
            while listed.first().is_some_and(|next| next.0 < feature) {
                listed = &listed[1..];
            }
            let below = match listed.first() {
                _ if paths.is_whole => paths,
                Some((next, below)) if *next == feature => below,
                _ => continue,
            };
            let value = graph.find(value);
            if let Some(mask) = below.mask
                && let Cell::Atom(_) | Cell::Formula { .. } = graph.cells[value.0 as usize]
            {
                self.mask = mask;
                self.kept[at] = self.kept[at].max(Keeping::Masked);
                continue;
            }
            if self.kept[at] < Keeping::Plain {
                self.visits[value.0 as usize].uses += 1;
            }
            self.kept[at] = self.kept[at].max(paths.keeping());
            self.keep(graph, value, below);
        }
    }

    /// The second pass: writes a node and its marked arcs.
    #[inline]
    fn write(&mut self, graph: &Graph, node: Node) {
        let visit = &mut self.visits[node.0 as usize];
        match graph.cells[node.0 as usize] {
            Cell::Atom(atom) => self.words.push(atom << TAG_BITS | ATOM),
            _ if visit.number > 0 => self.words.push((visit.number - 1) << TAG_BITS | AGAIN),
            cell => {
                self.numbered += 1;
                visit.number = self.numbered;
                match cell {
                    Cell::Structure { start, len } => {
                        deep(|| self.write_arcs(graph, STRUCTURE, start, len))
                    }
                    Cell::Formula { start, len } => {
                        deep(|| self.write_arcs(graph, FORMULA, start + 1, len))
                    }
                    _ => self.words.push(OPEN),
                }
            }
        }
    }

    fn write_arcs(&mut self, graph: &Graph, tag: u32, start: u32, len: u32) {
        let header = self.words.len();
        self.words.push(tag);
        if tag == FORMULA {
            self.words.push(graph.arcs[start as usize - 1].0);
        }
        for at in start as usize..(start + len) as usize {
            let (feature, value) = graph.arcs[at];
            let value = graph.find(value);
            let is_idle = matches!(graph.cells[value.0 as usize], Cell::Open)
                && self.visits[value.0 as usize].uses == 1;
            match self.kept[at] {
                Keeping::Nothing => continue,
                Keeping::Plain if is_idle && tag == STRUCTURE => continue,
                Keeping::Masked => self.words.extend([feature, self.mask << TAG_BITS | ATOM]),
                Keeping::Plain | Keeping::Verbatim => {
                    self.words.push(feature);
                    self.write(graph, value);
                }
            }
            self.words[header] += 1 << TAG_BITS;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_node_keeps_the_arcs_of_every_path_to_it() {
        let (mut graph, mut freezer) = (Graph::default(), Freezer::default());
        let [a, b, c, idle] = [graph.atom(7), graph.atom(8), graph.atom(9), graph.open()];
        let shared = graph.structure(&[(0, a), (1, b), (2, c), (3, idle)]);
        let root = graph.structure(&[(0, shared), (1, shared), (2, c)]);
        let mut paths = Paths::default();
        for path in [[0, 0], [1, 1], [1, 3]] {
            paths.insert(&path, false);
        }
        let frozen = freezer.freeze(&graph, [(root, &paths)]);

        let copy = frozen.thaw(&mut graph)[0];
        let features = |node| graph.arcs(node).iter().map(|arc| arc.0).collect::<Vec<_>>();
        assert_eq!(features(copy), [0, 1]);
        assert_eq!(graph.get(copy, 0), graph.get(copy, 1));
        assert_eq!(features(graph.get(copy, 0).unwrap()), [0, 1]);
        assert_eq!(freezer.freeze(&graph, [(copy, Paths::ALL)]), frozen);
    }
}
