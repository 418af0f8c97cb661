//! The paper's *LC*: which trees may wait under an expectation, because a later tree could take them and go on to
//! match it. A determiner may wait under `NP↓` and under `S↓`, and a sentence may not wait under `NP↓`.

use hashbrown::HashSet;

use crate::d_theory::structure::description::{Target, Underspecified};
use crate::d_theory::structure::elementary::{ElementaryTree, Side, TreeId};
use crate::d_theory::structure::tag::{Socket, Tag};

/// Whether `tree` may wait with `target` as the next expectation to be matched.
pub(super) fn admits(description: &Underspecified, target: Target, tree: TreeId) -> bool {
    let grammar = &*description.grammar;
    match (target, description.socket(target)) {
        (Target::Root(choice), _) => {
            let waiting = description.tree_id(choice);
            grammar.followers[waiting].get_or_init(|| corners(grammar, followers(grammar, waiting)))
                [tree]
        }
        (_, Some(socket)) => {
            let seeds = || {
                occupants(socket)
                    .flat_map(|id| outermost(&grammar.trees[id]))
                    .collect()
            };
            socket
                .left_corners
                .get_or_init(|| corners(grammar, seeds()))[tree]
        }
        _ => false,
    }
}

fn occupants(socket: &Socket) -> impl Iterator<Item = TreeId> {
    socket.fits.iter().chain(&socket.strays).copied()
}

/// The sockets of `slots`, from the last back to the first that is obligatory.
fn inward(tree: &ElementaryTree, slots: &[usize]) -> Vec<usize> {
    let start = slots
        .iter()
        .rposition(|&slot| tree.slots[slot].is_obligatory)
        .unwrap_or(0);
    slots[start..]
        .iter()
        .map(|&slot| tree.slots[slot].socket)
        .collect()
}

/// The sockets that may hold a tree's first word.
fn outermost(tree: &ElementaryTree) -> Vec<usize> {
    inward(tree, &tree.expectations(Side::Left))
}

/// The sockets that may come next after one that holds `waiting`, on the left of the same anchor.
fn followers(grammar: &Tag, waiting: TreeId) -> Vec<usize> {
    let mut sockets = Vec::new();
    for tree in &grammar.trees {
        let slots = tree.expectations(Side::Left);
        for (at, socket) in slots
            .iter()
            .map(|&slot| tree.slots[slot].socket)
            .enumerate()
        {
            let is_stray = grammar.sockets[socket].passes(waiting);
            if is_stray || grammar.sockets[socket].takes(waiting) {
                sockets.extend(
                    inward(tree, &slots[..at])
                        .into_iter()
                        .chain(is_stray.then_some(socket)),
                );
            }
        }
    }
    sockets
}

/// For each tree, whether it may be first in one of these sockets, however deep.
fn corners(grammar: &Tag, mut agenda: Vec<usize>) -> Vec<bool> {
    let (mut is_corner, mut seen) = (vec![false; grammar.trees.len()], HashSet::new());
    while let Some(socket) = agenda.pop() {
        if seen.insert(socket) {
            for id in occupants(&grammar.sockets[socket])
                .filter(|&id| !std::mem::replace(&mut is_corner[id], true))
            {
                agenda.extend(outermost(&grammar.trees[id]));
            }
        }
    }
    is_corner
}
