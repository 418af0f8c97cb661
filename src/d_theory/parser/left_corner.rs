//! The paper's *LC*: which trees may wait under an expectation, because a later tree could take
//! them and go on to match it. A determiner may wait under `NP↓` and under `S↓`, and a sentence may
//! not wait under `NP↓`.

use crate::d_theory::ids::{SocketId, TreeId, TreeSet};
use crate::d_theory::structure::description::{Target, Underspecified};
use crate::d_theory::structure::elementary::{ElementaryTree, Side};
use crate::d_theory::structure::tag::{Socket, Tag};

/// Whether `tree` may wait with `target` as the next expectation to be matched.
pub(super) fn admits(description: &Underspecified, target: Target, tree: TreeId) -> bool {
    let grammar = &*description.grammar;
    let corners = match (target, description.socket(target)) {
        (Target::Root(choice), _) => {
            let waiting = description.tree_id(choice);
            grammar.followers[waiting].get_or_init(|| corners(grammar, followers(grammar, waiting)))
        }
        (_, Some(socket)) => socket.left_corners.get_or_init(|| {
            let seeds = occupants(socket).flat_map(|&id| outermost(&grammar.trees[id]));
            corners(grammar, seeds.collect())
        }),
        _ => return false,
    };
    corners.contains(tree)
}

fn occupants(socket: &Socket) -> impl Iterator<Item = &TreeId> {
    socket.fits.iter().chain(&socket.strays)
}

/// The sockets of `slots`, from the last back to the first that is obligatory.
fn inward(tree: &ElementaryTree, slots: &[usize]) -> Vec<SocketId> {
    let is_obligatory = |&slot: &usize| tree.slots[slot].is_obligatory;
    let start = slots.iter().rposition(is_obligatory).unwrap_or(0);
    let socket = |&slot: &usize| tree.slots[slot].socket;
    slots[start..].iter().map(socket).collect()
}

/// The sockets that may hold a tree's first word.
fn outermost(tree: &ElementaryTree) -> Vec<SocketId> {
    inward(tree, &tree.expectations(Side::Left))
}

/// The sockets that may come next after one that holds `waiting`, on the left of the same anchor.
fn followers(grammar: &Tag, waiting: TreeId) -> Vec<SocketId> {
    let mut sockets = Vec::new();
    for tree in &grammar.trees {
        let slots = tree.expectations(Side::Left);
        for (at, &slot) in slots.iter().enumerate() {
            let socket = tree.slots[slot].socket;
            let is_stray = grammar.sockets[socket].passes(waiting);
            if is_stray || grammar.sockets[socket].takes(waiting) {
                sockets.extend(inward(tree, &slots[..at]));
            }
            if is_stray {
                sockets.push(socket);
            }
        }
    }
    sockets
}

/// The trees that may be first in one of these sockets, however deep.
fn corners(grammar: &Tag, sockets: Vec<SocketId>) -> TreeSet {
    grammar.trees_within(sockets, occupants, outermost)
}
