//! Matching the left expectation list of one tree against the description's right expectation list
//! (section 5.2).
//!
//! Both lists run from the inside out, so matching takes them in step. An optional expectation may
//! be passed over, and an obligatory one may not. The description's list forks wherever it is
//! ambiguous, and all forks are followed at once.

use super::left_corner;
use crate::d_theory::ids::{ExpectationId, TreeId};
use crate::d_theory::structure::description::{Choice, Expectation, Target, Underspecified};
use crate::d_theory::structure::elementary::{ElementaryTree, Side, Slot};

/// Every way in which a tree may combine with the description.
#[derive(Default)]
pub(super) struct Combination {
    /// For each left slot that can be filled, the earlier trees that may fill it.
    pub fillers: Vec<(usize, Vec<Target>)>,
    /// Where the tree itself may attach.
    pub sites: Vec<Target>,
    /// What is expected next once it has attached.
    pub after: Vec<ExpectationId>,
    /// What it may wait under.
    pub under: Vec<ExpectationId>,
}

/// Why a tree is structurally incompatible with a description.
pub(crate) enum Misfit {
    /// No earlier word can fill this node.
    Unfilled(usize),
    /// The tree can neither attach nor wait.
    Unexpected,
}

/// Where matching stops, for a tree that does not [`combine`](Matcher::combine).
pub(crate) fn misfit(description: &Underspecified, id: TreeId) -> Misfit {
    let tree = &description.grammar.trees[id];
    let mut matcher = Matcher::new(description);
    let mut open = matcher.first.clone();
    for slot in tree.expectations(Side::Left) {
        open = matcher.match_slot(tree, slot, open, &mut Combination::default());
        if open.is_empty() {
            return Misfit::Unfilled(tree.slots[slot].node);
        }
    }
    let mut far = tree.far_slots(Side::Left).map(|slot| &tree.slots[slot]);
    match far.find(|slot| slot.is_obligatory && far_fillers(description, slot).is_empty()) {
        Some(slot) => Misfit::Unfilled(slot.node),
        None => Misfit::Unexpected,
    }
}

/// The earlier trees that may wait for a far slot on the left.
fn far_fillers(description: &Underspecified, slot: &Slot) -> Vec<Target> {
    let socket = &description.grammar.sockets[slot.socket];
    let fits = |&filler: &Choice| {
        socket.takes(description.tree_id(filler)) && description.may_wait(filler)
    };
    let fillers = description.all_choices().filter(fits);
    fillers.map(Target::Root).collect()
}

pub(super) struct Matcher<'a> {
    description: &'a Underspecified,
    /// The expectations that a tree's first left expectation may match.
    first: Vec<ExpectationId>,
    /// The work done since the caller last took it.
    pub steps: usize,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(description: &'a Underspecified) -> Self {
        let mut matcher = Self {
            description,
            first: Vec::new(),
            steps: 0,
        };
        matcher.first = matcher.up_to_obligatory(description.heads());
        matcher
    }

    /// `None` if the tree is structurally incompatible with the description.
    pub(super) fn combine(&mut self, id: TreeId) -> Option<Combination> {
        let tree = &self.description.grammar.trees[id];
        let mut found = Combination::default();
        let mut open = self.first.clone();
        for slot in tree.expectations(Side::Left) {
            open = self.match_slot(tree, slot, open, &mut found);
        }
        let is_stray = self.match_root(id, &open, &mut found);
        if open.is_empty() || !self.match_far_slots(id, is_stray, &mut found) {
            return None;
        }
        if tree.can_wait && (!found.under.is_empty() || (is_stray && tree.can_wait_aside)) {
            found.sites.push(Target::Later);
        }
        (!found.sites.is_empty()).then_some(found)
    }

    /// Matches a left slot with a tree that waits: a substitution node with its root (case 1a), or
    /// a lowering node with its foot (case 2a, or 2b for the root). Returns what the next left
    /// expectation may match.
    fn match_slot(
        &mut self,
        tree: &ElementaryTree,
        slot: usize,
        mut open: Vec<ExpectationId>,
        found: &mut Combination,
    ) -> Vec<ExpectationId> {
        let description = self.description;
        let socket = &description.grammar.sockets[tree.slots[slot].socket];
        let waiting = open.iter().filter_map(|&at| {
            let right = &description.expectations[at];
            match right.target {
                Target::Root(choice) => Some((description.tree_id(choice), right)),
                _ => None,
            }
        });
        let taken = waiting.clone().filter(|&(id, _)| socket.takes(id));
        let matched: Vec<&Expectation> = taken.map(|(_, right)| right).collect();
        self.steps += open.len();
        if !socket.strays.is_empty() {
            // Any number of trees may lie here, for the far slots of a tree that adjoins from the
            // right.
            let passed = waiting.filter(|&(id, _)| socket.passes(id));
            let beyond: Vec<_> = passed.flat_map(|(_, right)| &right.next).copied().collect();
            let (beyond, steps) = description.scan(&beyond, |right| match right.target {
                Target::Root(choice) => socket.passes(description.tree_id(choice)),
                _ => right.is_optional,
            });
            self.steps += steps;
            open = description.scan(&[open, beyond].concat(), |_| false).0;
        }
        if tree.slots[slot].is_obligatory {
            open.clear();
        }
        if matched.is_empty() {
            return open;
        }
        let fillers = matched.iter().map(|right| right.target).collect();
        found.fillers.push((slot, fillers));
        open.extend(matched.iter().flat_map(|right| &right.next));
        self.up_to_obligatory(&open)
    }

    /// Matches the last left expectation: a foot with a lowering node (case 1b), or a root with a
    /// substitution node (case 2b). The tree may also wait under an expectation that it is a left
    /// corner of (case 3). Returns whether it may lie in the far slot of a tree that has wrapped
    /// round an open node.
    fn match_root(&mut self, id: TreeId, open: &[ExpectationId], found: &mut Combination) -> bool {
        let description = self.description;
        let mut is_stray = false;
        self.steps += open.len();
        for &at in open {
            let expectation = &description.expectations[at];
            let socket = description.socket(expectation.target);
            if socket.is_some_and(|socket| socket.takes(id)) {
                found.sites.push(expectation.target);
                found.after.extend(&expectation.next);
            }
            if socket.is_some_and(|socket| socket.passes(id)) {
                is_stray = true;
                found.after.push(at);
            }
            if left_corner::admits(description, expectation.target, id) {
                found.under.push(at);
            }
        }
        self.steps += found.after.len();
        found.after.sort_unstable();
        found.after.dedup();
        is_stray
    }

    /// A far slot is in no list, so it is matched by label alone, and the store keeps its words in
    /// order. False if an obligatory one has no match.
    fn match_far_slots(&mut self, id: TreeId, is_stray: bool, found: &mut Combination) -> bool {
        let description = self.description;
        let (tree, sockets) = (&description.grammar.trees[id], &description.grammar.sockets);
        if tree.can_stray && (is_stray || !found.under.is_empty()) {
            for host in description.all_choices() {
                for slot in description.tree(host).far_slots(Side::Right) {
                    if sockets[description.slot(host, slot).socket].takes(id) {
                        found.sites.push(Target::Slot(host, slot));
                    }
                }
                self.steps += 1;
            }
        }
        for slot in tree.far_slots(Side::Left) {
            let fillers = far_fillers(description, &tree.slots[slot]);
            self.steps += description.all_choices().count();
            if !fillers.is_empty() {
                found.fillers.push((slot, fillers));
            } else if tree.slots[slot].is_obligatory {
                return false;
            }
        }
        true
    }

    fn up_to_obligatory(&mut self, heads: &[ExpectationId]) -> Vec<ExpectationId> {
        let (found, steps) = self.description.scan(heads, |right| right.is_optional);
        self.steps += steps;
        found
    }
}
