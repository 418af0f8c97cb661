//! A lexicalised tree-adjoining grammar, with what can be known before any sentence: which trees fit which slots.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use hashbrown::{HashMap, HashSet};

use super::elementary::{ElementaryTree, Extent, Node, Role, Side, Slot, TreeId};
use crate::base::deep;

/// Trees with their weights.
pub(crate) type Family = Arc<[(TreeId, f64)]>;

/// What all the slots of one kind accept.
#[derive(Default)]
pub(crate) struct Socket {
    /// The trees that attach here with their anchor in the slot, sorted.
    pub fits: Vec<TreeId>,
    /// The trees that may lie here without attaching here, sorted: those in the far slots of a tree that wraps round
    /// the node from the other side.
    pub strays: Vec<TreeId>,
    pub left_corners: OnceLock<Vec<bool>>,
}

pub(crate) struct Tag {
    pub text: String,
    pub trees: Vec<ElementaryTree>,
    /// The substitution node that a description starts as. Its socket is the first.
    pub start: Node,
    pub sockets: Vec<Socket>,
    pub lexicon: HashMap<String, Vec<Family>>,
    pub labels: BTreeSet<String>,
    /// For each tree, the trees that may wait directly after it while it waits itself.
    pub followers: Vec<OnceLock<Vec<bool>>>,
    /// Some tree has a node that may cover words, all of them before its anchor.
    pub has_left_offshoots: bool,
}

impl Socket {
    pub(crate) fn takes(&self, tree: TreeId) -> bool {
        self.fits.binary_search(&tree).is_ok()
    }

    pub(crate) fn passes(&self, tree: TreeId) -> bool {
        self.strays.binary_search(&tree).is_ok()
    }
}

/// All that decides which trees fit a slot: its node's role, label and constraint, and its side.
type Demand<'a> = (Role, &'a str, Option<&'a [TreeId]>, Side);

/// The sockets found so far.
struct Sockets<'a> {
    trees: &'a [ElementaryTree],
    by_root: HashMap<&'a str, Vec<TreeId>>,
    known: HashMap<Demand<'a>, usize>,
    sockets: Vec<Socket>,
    /// For each socket, the trees that adjoin at its node with their far slots in it.
    wrappers: Vec<Vec<TreeId>>,
}

impl<'a> Sockets<'a> {
    fn of(&mut self, node: &'a Node, side: Side) -> usize {
        let key = (node.role, &*node.label, node.only.as_deref(), side);
        *self.known.entry(key).or_insert_with(|| {
            let may_attach = |&id: &TreeId| {
                let tree = &self.trees[id];
                node.only
                    .as_ref()
                    .is_none_or(|only| only.binary_search(&id).is_ok())
                    && tree.foot.is_some() == (node.role == Role::Interior)
                    && (tree.root().role == Role::Anchor) == (node.role == Role::Word)
            };
            let attaching = self
                .by_root
                .get(&*node.label)
                .into_iter()
                .flatten()
                .copied()
                .filter(may_attach);
            let (fits, wrappers) = attaching
                .partition(|&id| self.trees[id].anchor_side().is_none_or(|own| own == side));
            self.sockets.push(Socket {
                fits,
                ..Socket::default()
            });
            self.wrappers.push(wrappers);
            self.sockets.len() - 1
        })
    }

    /// Walks round `node`, which starts at `point`, and returns the point after it.
    fn walk(
        &mut self,
        tree: &'a ElementaryTree,
        node: usize,
        point: usize,
        tour: &mut Tour,
    ) -> usize {
        let own = &tree.nodes[node];
        let slot = |side, point, socket, is_obligatory| Slot {
            node,
            side,
            point,
            socket,
            is_far: false,
            is_obligatory,
        };
        if own.role != Role::Interior {
            if own.is_obligatory {
                tour.slots
                    .push(slot(Side::Left, point, self.of(own, Side::Left), true));
            }
            tour.extents[node] = Extent {
                top: [point, point + 1],
                bottom: [point, point + 1],
            };
            return point + 1;
        }
        let sockets = [Side::Left, Side::Right].map(|side| self.of(own, side));
        let [no_left, no_right] = sockets.map(|socket| self.sockets[socket].fits.is_empty());
        let width = usize::from(own.is_obligatory || !no_left || !no_right);
        if width > 0 {
            tour.slots.push(slot(
                Side::Left,
                point,
                sockets[0],
                own.is_obligatory && no_right,
            ));
        }
        let end = own.daughters.iter().fold(point + width, |at, &daughter| {
            deep(|| self.walk(tree, daughter, at, tour))
        });
        if width > 0 {
            tour.slots.push(slot(
                Side::Right,
                end,
                sockets[1],
                own.is_obligatory && no_left,
            ));
        }
        tour.extents[node] = Extent {
            top: [point, end + width],
            bottom: [point + width, end],
        };
        end + width
    }
}

struct Tour {
    slots: Vec<Slot>,
    extents: Vec<Extent>,
}

impl Tag {
    pub(crate) fn new(
        text: &str,
        mut trees: Vec<ElementaryTree>,
        start: Node,
        lexicon: HashMap<String, Vec<Family>>,
    ) -> Self {
        let (tours, mut sockets, wrappers) = tours(&trees, &start);
        for (tree, Tour { slots, extents }) in trees.iter_mut().zip(tours) {
            (tree.slots, tree.extents) = (slots, extents);
            let anchor = tree.anchor_point();
            if let Some(foot) = tree.foot.map(|foot| tree.extents[foot].top[0]) {
                tree.slots
                    .iter_mut()
                    .for_each(|slot| slot.is_far = (slot.point < foot) != (anchor < foot));
            }
        }
        for socket in 0..sockets.len() {
            sockets[socket].strays = strays(socket, &trees, &sockets, &wrappers);
        }
        let uses = trees.iter().flat_map(|tree| {
            tree.slots
                .iter()
                .map(|slot| (slot.socket, slot.point < tree.anchor_point(), slot.is_far))
        });
        for (socket, is_left, is_far) in uses.collect::<BTreeSet<_>>() {
            for &id in &sockets[socket].fits {
                trees[id].can_wait |= is_left;
                trees[id].can_wait_aside |= is_left && is_far;
                trees[id].can_stray |= is_far;
            }
        }
        let has_left_offshoots = trees.iter().any(|tree| {
            let is_offshoot = |(node, Extent { bottom, .. }): (&Node, &Extent)| {
                node.role == Role::Interior && bottom[1] <= tree.anchor_point()
            };
            tree.nodes
                .iter()
                .zip(&tree.extents)
                .any(|pair| is_offshoot(pair) && pair.1.top[0] < pair.1.top[1])
        });
        let nodes = trees.iter().flat_map(|tree| &tree.nodes).chain([&start]);
        let labelled = nodes.filter(|node| !matches!(node.role, Role::Anchor | Role::Word));
        let labels = labelled.map(|node| node.label.clone()).collect();
        let followers = trees.iter().map(|_| OnceLock::new()).collect();
        Self {
            text: text.to_owned(),
            trees,
            start,
            sockets,
            lexicon,
            labels,
            followers,
            has_left_offshoots,
        }
    }

    /// Whether a tree that adjoins with words on both sides may come between the anchor of `dependent` and the anchor
    /// of `host`, when the first attaches at this slot of the second.
    pub(crate) fn may_wrap_between(
        &self,
        dependent: &ElementaryTree,
        host: &ElementaryTree,
        site: &Slot,
    ) -> bool {
        // A domination link is on the way from the anchor to a point if just one of the two is below it.
        let is_on_the_way = |tree: &ElementaryTree, slot: &Slot, point: Option<usize>| {
            let [start, end] = tree.extents[slot.node].bottom;
            let is_below = |point| (start..end).contains(&point);
            !self.sockets[slot.socket].strays.is_empty()
                && is_below(tree.anchor_point()) != point.is_some_and(is_below)
        };
        let foot = dependent
            .foot
            .filter(|_| host.trunk.contains(&site.node))
            .map(|foot| dependent.extents[foot].top[0]);
        dependent
            .slots
            .iter()
            .any(|slot| is_on_the_way(dependent, slot, foot))
            || host
                .slots
                .iter()
                .any(|slot| slot.node != site.node && is_on_the_way(host, slot, Some(site.point)))
    }

    /// The trees that `word` anchors, with their weights. One that is listed twice counts once, as first listed.
    pub(crate) fn trees_of(&self, word: &str) -> Vec<(TreeId, f64)> {
        let mut seen = HashSet::new();
        let listed = self
            .lexicon
            .get(word)
            .or_else(|| self.lexicon.get(&word.to_lowercase()))
            .into_iter()
            .flatten()
            .flat_map(|family| family.iter().copied());
        listed.filter(|(tree, _)| seen.insert(*tree)).collect()
    }
}

fn tours(trees: &[ElementaryTree], start: &Node) -> (Vec<Tour>, Vec<Socket>, Vec<Vec<TreeId>>) {
    let mut by_root: HashMap<&str, Vec<TreeId>> = HashMap::new();
    trees
        .iter()
        .enumerate()
        .for_each(|(id, tree)| by_root.entry(&tree.root().label).or_default().push(id));
    let mut found = Sockets {
        trees,
        by_root,
        known: HashMap::new(),
        sockets: Vec::new(),
        wrappers: Vec::new(),
    };
    found.of(start, Side::Left);
    let tour = |tree: &'_ ElementaryTree| Tour {
        slots: Vec::new(),
        extents: vec![Extent::default(); tree.nodes.len()],
    };
    let mut tours: Vec<Tour> = trees.iter().map(tour).collect();
    for (tree, tour) in trees.iter().zip(&mut tours) {
        found.walk(tree, 0, 0, tour);
    }
    (tours, found.sockets, found.wrappers)
}

/// The trees that fit the far slots of a socket's wrappers, or those of a wrapper in such a slot, and so on.
fn strays(
    socket: usize,
    trees: &[ElementaryTree],
    sockets: &[Socket],
    wrappers: &[Vec<TreeId>],
) -> Vec<TreeId> {
    let (mut agenda, mut seen, mut found) = (vec![socket], HashSet::new(), BTreeSet::new());
    while let Some(socket) = agenda.pop() {
        let far = wrappers[socket]
            .iter()
            .flat_map(|&id| &trees[id].slots)
            .filter(|slot| slot.is_far);
        for slot in far.filter(|slot| seen.insert(slot.socket)) {
            found.extend(&sockets[slot.socket].fits);
            agenda.push(slot.socket);
        }
    }
    found.into_iter().collect()
}
