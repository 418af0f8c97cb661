//! A lexicalised tree-adjoining grammar, with what can be known before any sentence: which trees
//! fit which slots.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use hashbrown::{HashMap, HashSet};
use typed_index_collections::TiVec;

use super::elementary::{ElementaryTree, Extent, Node, Role, Side, Slot};
use crate::base::deep;
use crate::d_theory::ids::{SocketId, TreeId, TreeSet};
use crate::sentence::Punctuation;

/// Trees with their weights.
pub(crate) type Family = Arc<[(TreeId, f64)]>;

/// What all the slots of one kind accept.
#[derive(Default)]
pub(crate) struct Socket {
    /// The trees that attach here with their anchor in the slot, sorted.
    pub fits: Vec<TreeId>,
    /// The trees that may lie here without attaching here, sorted: those in the far slots of a tree
    /// that wraps round the node from the other side.
    pub strays: Vec<TreeId>,
    /// The trees that adjoin at the node with their far slots here.
    wrappers: Vec<TreeId>,
    pub left_corners: OnceLock<TreeSet>,
}

pub(crate) struct Tag {
    pub text: String,
    pub punctuation: Punctuation,
    pub trees: TiVec<TreeId, ElementaryTree>,
    /// The substitution node that a description starts as.
    pub start: Node,
    pub sockets: TiVec<SocketId, Socket>,
    pub lexicon: HashMap<String, Vec<Family>>,
    pub labels: BTreeSet<String>,
    /// For each tree, the trees that may wait directly after it while it waits itself.
    pub followers: TiVec<TreeId, OnceLock<TreeSet>>,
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
type SocketKey<'a> = (Role, &'a str, Option<&'a [TreeId]>, Side);

/// The sockets found so far.
struct Sockets<'a> {
    trees: &'a TiVec<TreeId, ElementaryTree>,
    by_root: HashMap<&'a str, Vec<TreeId>>,
    known: HashMap<SocketKey<'a>, SocketId>,
    sockets: TiVec<SocketId, Socket>,
}

/// What a walk round one tree finds.
struct Layout {
    slots: Vec<Slot>,
    extents: Vec<Extent>,
}

impl<'a> Sockets<'a> {
    fn of(&mut self, node: &'a Node, side: Side) -> SocketId {
        let only = node.only.as_deref();
        let key = (node.role, &*node.label, only, side);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let mut socket = Socket::default();
        for &id in self.by_root.get(&*node.label).into_iter().flatten() {
            let tree = &self.trees[id];
            let may_attach = only.is_none_or(|only| only.binary_search(&id).is_ok())
                && tree.foot.is_some() == (node.role == Role::Interior)
                && (tree.root().role == Role::Anchor) == (node.role == Role::Word);
            match tree.anchor_side() {
                _ if !may_attach => {}
                Some(anchor) if anchor != side => socket.wrappers.push(id),
                _ => socket.fits.push(id),
            }
        }
        let id = self.sockets.push_and_get_key(socket);
        self.known.insert(key, id);
        id
    }

    /// Walks round `node`, which starts at `point`, and returns the point after it.
    fn walk(&mut self, nodes: &'a [Node], node: usize, point: usize, layout: &mut Layout) -> usize {
        let here = &nodes[node];
        // A slot must be filled if its node must, and has no other.
        let slot = |side, point, socket, is_only: bool| Slot {
            node,
            side,
            point,
            socket,
            is_far: false,
            is_obligatory: here.is_obligatory && is_only,
        };
        if here.role != Role::Interior {
            if here.is_obligatory {
                let socket = self.of(here, Side::Left);
                layout.slots.push(slot(Side::Left, point, socket, true));
            }
            let top = [point, point + 1];
            layout.extents[node] = Extent { top, bottom: top };
            return point + 1;
        }
        let [left, right] = [Side::Left, Side::Right].map(|side| self.of(here, side));
        let [no_left, no_right] = [left, right].map(|socket| self.sockets[socket].fits.is_empty());
        let width = usize::from(here.is_obligatory || !no_left || !no_right);
        if width > 0 {
            layout.slots.push(slot(Side::Left, point, left, no_right));
        }
        let mut end = point + width;
        for &daughter in &here.daughters {
            end = deep(|| self.walk(nodes, daughter, end, layout));
        }
        if width > 0 {
            layout.slots.push(slot(Side::Right, end, right, no_left));
        }
        layout.extents[node] = Extent {
            top: [point, end + width],
            bottom: [point + width, end],
        };
        end + width
    }
}

impl Tag {
    pub(crate) fn new(
        text: &str,
        trees: Vec<ElementaryTree>,
        start: Node,
        lexicon: HashMap<String, Vec<Family>>,
    ) -> Self {
        let mut trees = TiVec::from(trees);
        let (layouts, mut sockets) = lay_out(&trees, &start);
        let mut uses = BTreeSet::new();
        let mut has_left_offshoots = false;
        for (tree, Layout { slots, extents }) in trees.iter_mut().zip(layouts) {
            (tree.slots, tree.extents) = (slots, extents);
            let anchor = tree.anchor_point();
            let foot = tree.foot.map(|foot| tree.extents[foot].top[0]);
            for slot in &mut tree.slots {
                slot.is_far = foot.is_some_and(|foot| (slot.point < foot) != (anchor < foot));
                uses.insert((slot.socket, slot.point < anchor, slot.is_far));
            }
            for (node, Extent { top, bottom }) in tree.nodes.iter().zip(&tree.extents) {
                has_left_offshoots |=
                    node.role == Role::Interior && bottom[1] <= anchor && top[0] < top[1];
            }
        }
        for socket in sockets.keys() {
            sockets[socket].strays = strays(socket, &trees, &sockets);
        }
        for (socket, is_left, is_far) in uses {
            for &id in &sockets[socket].fits {
                trees[id].can_wait |= is_left;
                trees[id].can_wait_aside |= is_left && is_far;
                trees[id].can_stray |= is_far;
            }
        }
        let nodes = trees.iter().flat_map(|tree| &tree.nodes).chain([&start]);
        let labelled = nodes.filter(|node| !matches!(node.role, Role::Anchor | Role::Word));
        Self {
            punctuation: Punctuation::of(text),
            text: text.to_owned(),
            labels: labelled.map(|node| node.label.clone()).collect(),
            followers: trees.iter().map(|_| OnceLock::new()).collect(),
            trees,
            start,
            sockets,
            lexicon,
            has_left_offshoots,
        }
    }

    /// The `occupants` of some sockets, and those of the `inner` sockets of each occupant, and so
    /// on.
    pub(crate) fn trees_within<'a, Trees, Inner>(
        &'a self,
        mut agenda: Vec<SocketId>,
        occupants: impl Fn(&'a Socket) -> Trees,
        inner: impl Fn(&'a ElementaryTree) -> Inner,
    ) -> TreeSet
    where
        Trees: Iterator<Item = &'a TreeId>,
        Inner: IntoIterator<Item = SocketId>,
    {
        let mut found = TreeSet::default();
        let mut seen = HashSet::new();
        while let Some(socket) = agenda.pop() {
            if seen.insert(socket) {
                for &id in occupants(&self.sockets[socket]) {
                    if !found.contains(id) {
                        found.insert(id);
                        agenda.extend(inner(&self.trees[id]));
                    }
                }
            }
        }
        found
    }

    /// Whether a tree that adjoins with words on both sides may come between the anchor of
    /// `dependent` and the anchor of `host`, when the first attaches at this slot of the second.
    pub(crate) fn may_wrap_between(
        &self,
        dependent: &ElementaryTree,
        host: &ElementaryTree,
        site: &Slot,
    ) -> bool {
        // A domination link is on the way from the anchor to a point if just one of the two is
        // below it.
        let is_on_the_way = |tree: &ElementaryTree, slot: &Slot, point: Option<usize>| {
            let [start, end] = tree.extents[slot.node].bottom;
            let is_below = |point| (start..end).contains(&point);
            !self.sockets[slot.socket].strays.is_empty()
                && is_below(tree.anchor_point()) != point.is_some_and(is_below)
        };
        let foot = dependent.foot.filter(|_| host.trunk.contains(&site.node));
        let foot = foot.map(|foot| dependent.extents[foot].top[0]);
        let in_dependent = |slot| is_on_the_way(dependent, slot, foot);
        let in_host =
            |slot: &Slot| slot.node != site.node && is_on_the_way(host, slot, Some(site.point));
        dependent.slots.iter().any(in_dependent) || host.slots.iter().any(in_host)
    }

    /// What the lexicon gives a word as it is written, or else in lower case. Loose punctuation
    /// lets a curly apostrophe stand for a straight one.
    pub(crate) fn families_of(&self, word: &str) -> Option<&Vec<Family>> {
        let lower = || self.lexicon.get(&word.to_lowercase());
        let straight = || self.lexicon.get(&word.to_lowercase().replace('’', "'"));
        let listed = self.lexicon.get(word).or_else(lower);
        match self.punctuation {
            Punctuation::Strict => listed,
            Punctuation::Loose => listed.or_else(straight),
        }
    }

    /// The trees that `word` anchors, with their weights. One that is listed twice counts once, as
    /// first listed.
    pub(crate) fn trees_of(&self, word: &str) -> Vec<(TreeId, f64)> {
        let Some(families) = self.families_of(word) else {
            return Vec::new();
        };
        let mut seen = HashSet::new();
        let mut trees = Vec::new();
        for &(id, weight) in families.iter().flat_map(|family| family.iter()) {
            if seen.insert(id) {
                trees.push((id, weight));
            }
        }
        trees
    }
}

fn lay_out(
    trees: &TiVec<TreeId, ElementaryTree>,
    start: &Node,
) -> (Vec<Layout>, TiVec<SocketId, Socket>) {
    let mut by_root: HashMap<&str, Vec<TreeId>> = HashMap::new();
    for (id, tree) in trees.iter_enumerated() {
        by_root.entry(&tree.root().label).or_default().push(id);
    }
    let mut found = Sockets {
        trees,
        by_root,
        known: HashMap::new(),
        sockets: TiVec::new(),
    };
    found.of(start, Side::Left);
    let mut layouts = Vec::new();
    for tree in trees {
        let mut layout = Layout {
            slots: Vec::new(),
            extents: vec![Extent::default(); tree.nodes.len()],
        };
        found.walk(&tree.nodes, 0, 0, &mut layout);
        layouts.push(layout);
    }
    (layouts, found.sockets)
}

/// The trees that fit the far slots of a socket's wrappers, or those of a wrapper in such a slot,
/// and so on.
fn strays(
    socket: SocketId,
    trees: &TiVec<TreeId, ElementaryTree>,
    sockets: &TiVec<SocketId, Socket>,
) -> Vec<TreeId> {
    let mut agenda = vec![socket];
    let mut seen = HashSet::new();
    let mut found = BTreeSet::new();
    while let Some(socket) = agenda.pop() {
        let wrappers = sockets[socket].wrappers.iter();
        let slots = wrappers.flat_map(|&id| &trees[id].slots);
        for slot in slots.filter(|slot| slot.is_far) {
            if seen.insert(slot.socket) {
                found.extend(&sockets[slot.socket].fits);
                agenda.push(slot.socket);
            }
        }
    }
    found.into_iter().collect()
}
