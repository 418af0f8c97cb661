//! Tables: what each rank allows of another variable. One table is the paper's *controlling* and
//! *controlled* together.

use std::ops::Range;
use std::sync::Arc;

use super::{Set, Watchers};

/// Which of the paper's relations a table stands for. They propagate alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The pair of *controlling* (the value narrows the rank) and *controlled* (the rank narrows
    /// the value).
    Covariation,
    /// All the *selections* from one variable to another.
    Selection,
}

/// The values that each rank of a table allows.
#[derive(Clone, Debug)]
pub(crate) enum Cells {
    /// The commonest case, held in place to save a cache miss: one small atom for each rank, or
    /// [`ANY_ATOM`].
    Atoms([u8; INLINE_CELLS]),
    /// A range of [`Watchers::words`].
    Words(Range<u32>),
    Sets(Arc<Vec<Set>>),
}

const INLINE_CELLS: usize = 15;
const ANY_ATOM: u8 = u8::MAX;

#[inline]
fn atom_word(atom: u8) -> u64 {
    1_u64.checked_shl(atom.into()).unwrap_or(!0)
}

impl Watchers {
    /// Stores a table's cells in the smallest form that holds them.
    #[inline]
    pub(super) fn keep(&mut self, cells: impl IntoIterator<Item = Set>) -> Cells {
        let start = self.words.len();
        let mut cells = cells.into_iter();
        let mut atoms = Some([ANY_ATOM; INLINE_CELLS]);
        while let Some(cell) = cells.next() {
            let Some(word) = cell.as_word() else {
                let earlier = self.words.drain(start..).map(Set::from_word);
                return Cells::Sets(Arc::new(earlier.chain([cell]).chain(cells).collect()));
            };
            let at = self.words.len() - start;
            match (&mut atoms, cell.single()) {
                (Some(atoms), Some(atom)) if at < INLINE_CELLS => atoms[at] = atom as u8,
                _ if cell == Set::ANY => {}
                _ => atoms = None,
            }
            self.words.push(word);
        }
        let Some(atoms) = atoms else {
            return Cells::Words(start as u32..self.words.len() as u32);
        };
        self.words.truncate(start);
        Cells::Atoms(atoms)
    }

    /// What `rank` allows.
    #[inline]
    pub(crate) fn cell(&self, cells: &Cells, rank: u32) -> Set {
        let at = rank.wrapping_sub(1) as usize;
        match cells {
            Cells::Atoms(atoms) if at < atoms.len() => Set::from_word(atom_word(atoms[at])),
            Cells::Words(range) if at < range.len() => {
                Set::from_word(self.words[range.start as usize + at])
            }
            Cells::Sets(sets) if at < sets.len() => sets[at].clone(),
            _ => Set::ANY,
        }
    }

    /// The ranks that some value supports, and the values that those ranks allow. A value that
    /// stands at several ranks keeps them all: the paper's listing commits to the first, which
    /// loses readings.
    #[inline]
    pub(super) fn supports(&self, cells: &Cells, ranks: &Set, values: &Set) -> (Set, Set) {
        if let Some([kept, allowed]) = self.word_supports(cells, ranks, values) {
            return (Set::from_word(kept), Set::from_word(allowed));
        }
        let kept: Set = ranks
            .listed()
            .filter(|&rank| self.cell(cells, rank).intersects(values))
            .collect();
        let allowed = &Set::union(kept.listed().map(|rank| self.cell(cells, rank))) & values;
        (kept, allowed)
    }

    /// The same where every set is one word.
    #[inline(always)]
    pub(super) fn word_supports(
        &self,
        cells: &Cells,
        ranks: &Set,
        values: &Set,
    ) -> Option<[u64; 2]> {
        #[inline(always)]
        fn scan(mut ranks: u64, values: u64, cell: impl Fn(usize) -> Option<u64>) -> [u64; 2] {
            let (mut kept, mut allowed) = (0, 0);
            while ranks != 0 {
                let rank = ranks.trailing_zeros();
                let common = cell(rank.wrapping_sub(1) as usize).unwrap_or(!0) & values;
                kept |= u64::from(common != 0) << rank;
                allowed |= common;
                ranks &= ranks - 1;
            }
            [kept, allowed]
        }
        let (ranks, values) = (ranks.as_word()?, values.as_word()?);
        match cells {
            Cells::Atoms(atoms) => Some(scan(ranks, values, |at| {
                atoms.get(at).copied().map(atom_word)
            })),
            Cells::Words(range) => {
                let cells = &self.words[range.start as usize..range.end as usize];
                Some(scan(ranks, values, |at| cells.get(at).copied()))
            }
            Cells::Sets(_) => None,
        }
    }
}
