//! Whether a rule finds its other daughters on each side of one, by their labels alone.

use std::ops::Range;

use hashbrown::HashMap;

use super::{Lattice, Member, Shape};

/// For a member and one of its ends, the other ends that it can have.
type Steps<'a> = HashMap<(Member<'a>, u32), Vec<u32>>;

/// The words of an input, and all that can be built over them.
#[derive(Default)]
pub(super) struct Pieces<'a> {
    rightwards: Steps<'a>,
    leftwards: Steps<'a>,
}

impl<'a> Pieces<'a> {
    pub(super) fn new(built: &[(u32, Range<u32>)], lattice: &'a Lattice) -> Self {
        let mut pieces = Self::default();
        for (label, span) in built {
            pieces.add(Member::Label(*label), span.start, span.end);
        }
        for word in lattice.words() {
            pieces.add(Member::Word(&word.text), word.start, word.end);
        }
        pieces
    }

    fn add(&mut self, member: Member<'a>, start: u32, end: u32) {
        self.rightwards
            .entry((member, start))
            .or_default()
            .push(end);
        self.leftwards.entry((member, end)).or_default().push(start);
    }

    /// Whether `shape` has `daughter` in a place where, over `span`, it finds all its sisters.
    pub(super) fn has_sisters(
        &self,
        shape: &Shape<'_>,
        daughter: Member<'_>,
        span: &Range<u32>,
    ) -> bool {
        let all = &shape.daughters;
        (0..all.len()).any(|at| {
            all[at] == daughter
                && can_walk(&self.leftwards, span.start, all[..at].iter().rev())
                && can_walk(&self.rightwards, span.end, all[at + 1..].iter())
        })
    }
}

fn can_walk<'a>(
    steps: &Steps<'a>,
    from: u32,
    members: impl Iterator<Item = &'a Member<'a>>,
) -> bool {
    let mut reached = vec![from];
    for &member in members {
        let further = reached.iter().filter_map(|&at| steps.get(&(member, at)));
        reached = further.flatten().copied().collect();
        reached.sort_unstable();
        reached.dedup();
    }
    !reached.is_empty()
}
