//! The feature graph and its unification.
//!
//! **Invariant.** Unified nodes form a class, and only its representative has content. A
//! structure's arcs are sorted by feature. Two nodes are joined before their arcs are, so a cycle
//! ends the walk like any other sharing.

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::base::deep;

/// A node of one [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub u32);

/// The number of a feature. The caller keeps its name.
pub(crate) type Feature = u32;

/// A feature and its value.
pub(crate) type Arc = (Feature, Node);

/// Fills the room after the arcs of a structure that may grow.
const VACANT: Arc = (u32::MAX, Node(u32::MAX));

/// What is known of a node. Atoms and features are numbers whose meaning the caller keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content<'a> {
    Open,
    Atom(u32),
    Structure(&'a [Arc]),
    /// An operator and its arguments, such as a tuple. It is compared whole: unifying it binds
    /// nothing inside.
    Formula(u32, &'a [Arc]),
}

/// How a node is stored. `start` and `len` locate its arcs in [`Graph::arcs`]. For a formula, the
/// arc at `start` holds the operator, and `len` arguments follow it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cell {
    Open,
    Atom(u32),
    Structure {
        start: u32,
        len: u32,
    },
    Formula {
        start: u32,
        len: u32,
    },
    /// Unified with this node, which is nearer to the representative.
    Forward(Node),
}

/// Two values that do not unify, and the features that lead to them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Clash {
    pub path: Vec<Feature>,
    pub values: [Node; 2],
}

/// Any number of feature structures, which may share nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub(super) cells: Vec<Cell>,
    pub(super) arcs: Vec<Arc>,
}

impl Graph {
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn open(&mut self) -> Node {
        self.add(Cell::Open)
    }

    pub(crate) fn atom(&mut self, atom: u32) -> Node {
        self.add(Cell::Atom(atom))
    }

    /// A structure with these arcs, which are sorted by feature.
    pub(crate) fn structure(&mut self, arcs: &[Arc]) -> Node {
        let start = self.arcs.len() as u32;
        self.arcs.extend_from_slice(arcs);
        self.add(Cell::Structure {
            start,
            len: arcs.len() as u32,
        })
    }

    pub(crate) fn formula(&mut self, operator: u32, arguments: &[Node]) -> Node {
        let start = self.arcs.len() as u32;
        self.arcs.push((operator, VACANT.1));
        self.arcs.extend((0..).zip(arguments.iter().copied()));
        self.add(Cell::Formula {
            start,
            len: arguments.len() as u32,
        })
    }

    /// Forgets what is known of `node`, and makes it one with `value`.
    pub(crate) fn replace(&mut self, node: Node, value: Node) {
        let (node, value) = (self.find(node), self.find(value));
        if node != value {
            self.cells[node.0 as usize] = self.cells[value.0 as usize];
            self.cells[value.0 as usize] = Cell::Forward(node);
        }
    }

    pub(crate) fn has_formulas(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| matches!(cell, Cell::Formula { .. }))
    }

    /// Forgets every node, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.cells.clear();
        self.arcs.clear();
    }

    #[inline]
    pub(super) fn add(&mut self, cell: Cell) -> Node {
        self.cells.push(cell);
        Node(self.cells.len() as u32 - 1)
    }

    /// The representative of a node's class.
    #[inline]
    pub(crate) fn find(&self, mut node: Node) -> Node {
        while let Cell::Forward(next) = self.cells[node.0 as usize] {
            node = next;
        }
        node
    }

    #[inline]
    pub(crate) fn content(&self, node: Node) -> Content<'_> {
        match self.cells[self.find(node).0 as usize] {
            Cell::Atom(atom) => Content::Atom(atom),
            Cell::Structure { start, len } => {
                Content::Structure(&self.arcs[start as usize..][..len as usize])
            }
            Cell::Formula { start, len } => Content::Formula(
                self.arcs[start as usize].0,
                &self.arcs[start as usize + 1..][..len as usize],
            ),
            Cell::Open | Cell::Forward(_) => Content::Open,
        }
    }

    /// The arcs of a structure. Other nodes have none.
    #[inline]
    pub(crate) fn arcs(&self, node: Node) -> &[Arc] {
        if let Content::Structure(arcs) = self.content(node) {
            arcs
        } else {
            &[]
        }
    }

    /// The arcs of a structure, or the arguments of a formula.
    #[inline]
    pub(crate) fn parts(&self, node: Node) -> &[Arc] {
        match self.content(node) {
            Content::Structure(parts) | Content::Formula(_, parts) => parts,
            Content::Open | Content::Atom(_) => &[],
        }
    }

    #[inline]
    pub(crate) fn get(&self, node: Node, feature: Feature) -> Option<Node> {
        let arcs = self.arcs(node);
        arcs.binary_search_by_key(&feature, |arc| arc.0)
            .ok()
            .map(|at| self.find(arcs[at].1))
    }

    /// Gives a node that is no atom a feature that it lacks. Room doubles, so a wide structure
    /// grows in linear time.
    pub(crate) fn insert(&mut self, node: Node, feature: Feature, value: Node) {
        let cell = self.find(node).0 as usize;
        let (mut start, len) = match self.cells[cell] {
            Cell::Structure { start, len } => (start as usize, len as usize),
            _ => (0, 0),
        };
        if len == 0 || self.arcs.get(start + len) != Some(&VACANT) {
            let moved = self.arcs.len();
            self.arcs.extend_from_within(start..start + len);
            self.arcs.resize(moved + 2 * len.max(2), VACANT);
            start = moved;
        }
        let arcs = &mut self.arcs[start..=start + len];
        let at = arcs.partition_point(|arc| arc.0 < feature);
        arcs.copy_within(at..len, at + 1);
        arcs[at] = (feature, value);
        self.cells[cell] = Cell::Structure {
            start: start as u32,
            len: len as u32 + 1,
        };
    }

    /// Takes a feature from a structure, if it has it.
    pub(crate) fn remove(&mut self, node: Node, feature: Feature) {
        let cell = self.find(node).0 as usize;
        let Cell::Structure { start, len } = &mut self.cells[cell] else {
            return;
        };
        let arcs = &mut self.arcs[*start as usize..][..*len as usize];
        if let Ok(at) = arcs.binary_search_by_key(&feature, |arc| arc.0) {
            arcs.copy_within(at + 1.., at);
            *len -= 1;
            arcs[*len as usize] = VACANT;
        }
    }

    /// Makes two nodes one. After a clash they are left partly joined.
    pub(crate) fn unify(&mut self, a: Node, b: Node) -> Result<(), Clash> {
        self.join::<false>(a, b)
    }

    /// Makes two nodes one, and passes over any clash. This is for replaying a unification that is
    /// known to succeed, on parts of its operands: a formula may then lack the arguments that made
    /// it equal to another.
    pub(crate) fn force(&mut self, a: Node, b: Node) {
        let _ = self.join::<true>(a, b);
    }

    #[inline]
    fn join<const FORCE: bool>(&mut self, a: Node, b: Node) -> Result<(), Clash> {
        let (a, b) = (self.shorten(a), self.shorten(b));
        // The older node stands for both, so a class keeps the name it first had.
        let (kept, gone) = (a.min(b), a.max(b));
        match (self.cells[kept.0 as usize], self.cells[gone.0 as usize]) {
            _ if a == b => return Ok(()),
            (_, Cell::Open) => {}
            (Cell::Open, known) => self.cells[kept.0 as usize] = known,
            (Cell::Atom(one), Cell::Atom(other)) if one == other => {}
            (Cell::Structure { .. }, Cell::Structure { .. }) => {
                return self.merge::<FORCE>(kept, gone);
            }
            (Cell::Formula { .. }, Cell::Formula { .. }) if self.is_same(a, b) => {}
            _ if FORCE => return Ok(()),
            _ => {
                return Err(Clash {
                    path: Vec::new(),
                    values: [a, b],
                });
            }
        }
        self.cells[gone.0 as usize] = Cell::Forward(kept);
        Ok(())
    }

    /// Joins two structures. The features of the narrower one are moved into the wider.
    fn merge<const FORCE: bool>(&mut self, kept: Node, gone: Node) -> Result<(), Clash> {
        if self.arcs(kept).len() < self.arcs(gone).len() {
            self.cells.swap(kept.0 as usize, gone.0 as usize);
        }
        let mut pairs = SmallVec::<[_; 8]>::new();
        for (feature, value) in SmallVec::<[Arc; 8]>::from_slice(self.arcs(gone)) {
            match self.get(kept, feature) {
                Some(kept_value) => pairs.push((feature, kept_value, value)),
                None => self.insert(kept, feature, value),
            }
        }
        self.cells[gone.0 as usize] = Cell::Forward(kept);
        for (feature, kept_value, value) in pairs {
            if let Err(mut clash) = deep(|| self.join::<FORCE>(kept_value, value)) {
                clash.path.insert(0, feature);
                return Err(clash);
            }
        }
        Ok(())
    }

    /// Whether two values are equal as they stand. An open node equals only itself.
    pub(crate) fn is_same(&self, a: Node, b: Node) -> bool {
        let mut pairs = vec![(a, b)];
        let mut seen = HashSet::new();
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (self.find(a), self.find(b));
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            let (one, other) = match (self.content(a), self.content(b)) {
                (Content::Atom(one), Content::Atom(other)) if one == other => continue,
                (Content::Structure(one), Content::Structure(other)) => (one, other),
                (Content::Formula(f, one), Content::Formula(g, other)) if f == g => (one, other),
                _ => return false,
            };
            let feature = |&(feature, _): &Arc| feature;
            if !one.iter().map(feature).eq(other.iter().map(feature)) {
                return false;
            }
            pairs.extend(one.iter().zip(other).map(|(one, other)| (one.1, other.1)));
        }
        true
    }

    /// Finds the representative, and points the nodes on the way straight at it.
    pub(crate) fn shorten(&mut self, mut node: Node) -> Node {
        let representative = self.find(node);
        while let Cell::Forward(next) = &mut self.cells[node.0 as usize] {
            node = std::mem::replace(next, representative);
        }
        representative
    }
}
