//! Sets of values: finite, or *open*, which is everything but a finite set.
//!
//! An open set stands for "any atom, even one never mentioned", so naming a new atom changes no
//! domain.

use std::borrow::Borrow;
use std::fmt;
use std::ops::{BitAnd, BitOr, Not, Sub};
use std::sync::Arc;

/// Values below this are bits of one word.
const WORD: u32 = 63;
const OPEN: u64 = 1 << WORD;

/// A set of values. Work on small values touches one word and never allocates.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Set {
    /// Bit `v` for each small value. The top bit says whether large values belong by default.
    low: u64,
    /// The large values that go against that default: sorted, and never empty.
    high: Option<Arc<Vec<u32>>>,
}

impl Set {
    pub(crate) const EMPTY: Self = Self::from_word(0);
    pub(crate) const ANY: Self = Self::from_word(!0);

    #[inline]
    pub(super) const fn from_word(low: u64) -> Self {
        Self { low, high: None }
    }

    #[inline]
    pub(super) fn as_word(&self) -> Option<u64> {
        self.high.is_none().then_some(self.low)
    }

    #[inline]
    pub(crate) fn one(value: u32) -> Self {
        if value < WORD {
            Self::from_word(1 << value)
        } else {
            let high = Some(Arc::new(vec![value]));
            Self { low: 0, high }
        }
    }

    /// The ranks `1..=arity`.
    #[inline]
    pub(crate) fn ranks(arity: u32) -> Self {
        if arity < WORD {
            Self::from_word((2 << arity) - 2)
        } else {
            (1..=arity).collect()
        }
    }

    /// The union of many sets, in time that follows their total size.
    #[inline]
    pub(crate) fn union(sets: impl IntoIterator<Item = impl Borrow<Self>>) -> Self {
        let mut union = Self::EMPTY;
        let mut large = Vec::new();
        for set in sets {
            let set: &Self = set.borrow();
            if set.is_open() {
                union = &union | set;
            } else {
                union.low |= set.low;
                large.extend_from_slice(set.high());
            }
        }
        if large.is_empty() {
            return union;
        }
        &union
            | &Self {
                low: 0,
                high: sorted(large),
            }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.low == 0 && self.high.is_none()
    }

    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.low & OPEN != 0
    }

    /// The value, if there is exactly one.
    #[inline]
    pub(crate) fn single(&self) -> Option<u32> {
        match &self.high {
            None => {
                (self.low.is_power_of_two() && !self.is_open()).then(|| self.low.trailing_zeros())
            }
            Some(high) => (self.low == 0 && high.len() == 1).then(|| high[0]),
        }
    }

    #[inline]
    pub(crate) fn is_single(&self) -> bool {
        self.single().is_some()
    }

    #[inline]
    pub(crate) fn contains(&self, value: u32) -> bool {
        if value < WORD {
            self.low >> value & 1 == 1
        } else {
            self.is_open() != self.high().binary_search(&value).is_ok()
        }
    }

    #[inline]
    pub(crate) fn intersects(&self, other: &Self) -> bool {
        self.low & other.low != 0
            || ((self.high.is_some() || other.high.is_some()) && self.share_large(other))
    }

    #[inline]
    pub(crate) fn is_subset(&self, other: &Self) -> bool {
        self.low & !other.low == 0
            && ((self.high.is_none() && other.high.is_none()) || !self.share_large(&!other))
    }

    /// Keeps only what is in `kept`, and returns the rest.
    #[inline(always)]
    pub(super) fn split_off(&mut self, kept: &Self) -> Self {
        if self.high.is_none() && kept.high.is_none() {
            let rest = self.low & !kept.low;
            self.low ^= rest;
            return Self::from_word(rest);
        }
        let rest = &*self - kept;
        *self = &*self & kept;
        rest
    }

    /// The members of a finite set, or the values that an open set lacks, in order.
    #[inline]
    pub(crate) fn listed(&self) -> impl Iterator<Item = u32> {
        let mut bits = if self.is_open() { !self.low } else { self.low };
        let mut high = self.high().iter();
        std::iter::from_fn(move || {
            if bits == 0 {
                return high.next().copied();
            }
            let value = bits.trailing_zeros();
            bits &= bits - 1;
            Some(value)
        })
    }

    /// Roughly what it costs to run a table over this domain, where a small one costs 1.
    #[inline]
    pub(crate) fn cost(&self) -> usize {
        let small = if self.is_open() {
            0
        } else {
            self.low.count_ones() as usize
        };
        match self.high().len() {
            0 => 1 + small / 9,
            large => 2 * (small + large),
        }
    }

    /// Appends an encoding that no other set has, and that is no prefix of another.
    #[inline]
    pub(crate) fn encode(&self, key: &mut Vec<u32>) {
        key.extend([
            self.low as u32,
            (self.low >> 32) as u32,
            self.high().len() as u32,
        ]);
        key.extend_from_slice(self.high());
    }

    #[inline]
    fn high(&self) -> &[u32] {
        self.high.as_deref().map_or(&[], Vec::as_slice)
    }

    /// For two sets that are not both open.
    #[cold]
    fn share_large(&self, other: &Self) -> bool {
        let other_is_shorter = !other.is_open() && other.high().len() < self.high().len();
        let (finite, rest) = if self.is_open() || other_is_shorter {
            (other, self)
        } else {
            (self, other)
        };
        finite.high().iter().any(|&value| rest.contains(value))
    }

    #[inline]
    fn combine(&self, other: &Self, op: fn(u64, u64) -> u64) -> Self {
        let low = op(self.low, other.low);
        if self.high.is_none() && other.high.is_none() {
            return Self::from_word(low);
        }
        let high = self.combine_large(other, op);
        Self { low, high }
    }

    #[cold]
    fn combine_large(&self, other: &Self, op: fn(u64, u64) -> u64) -> Option<Arc<Vec<u32>>> {
        let default = op(self.low, other.low) >> WORD;
        let is_listed =
            |value| op(self.contains(value).into(), other.contains(value).into()) & 1 != default;
        let (mut many, mut few) = (self.high(), other.high());
        let mut keeps_many = op(!self.low, other.low) >> WORD != default;
        if many.len() < few.len() {
            std::mem::swap(&mut many, &mut few);
            keeps_many = op(self.low, !other.low) >> WORD != default;
        }
        // The values that only the longer list has all fare alike, so they are copied in runs.
        let mut high = Vec::new();
        for &value in few {
            let (run, rest) = many.split_at(many.partition_point(|&other| other < value));
            many = rest.strip_prefix(&[value]).unwrap_or(rest);
            if keeps_many {
                high.extend_from_slice(run);
            }
            if is_listed(value) {
                high.push(value);
            }
        }
        if keeps_many {
            high.extend_from_slice(many);
        }
        (!high.is_empty()).then(|| Arc::new(high))
    }
}

fn sorted(mut values: Vec<u32>) -> Option<Arc<Vec<u32>>> {
    values.sort();
    values.dedup();
    (!values.is_empty()).then(|| Arc::new(values))
}

impl FromIterator<u32> for Set {
    #[inline]
    fn from_iter<I: IntoIterator<Item = u32>>(values: I) -> Self {
        let (mut low, mut high) = (0, Vec::new());
        for value in values {
            if value < WORD {
                low |= 1 << value
            } else {
                high.push(value)
            }
        }
        let high = if high.is_empty() { None } else { sorted(high) };
        Self { low, high }
    }
}

impl BitAnd for &Set {
    type Output = Set;
    #[inline]
    fn bitand(self, other: Self) -> Set {
        self.combine(other, |a, b| a & b)
    }
}

impl BitOr for &Set {
    type Output = Set;
    #[inline]
    fn bitor(self, other: Self) -> Set {
        self.combine(other, |a, b| a | b)
    }
}

impl Sub for &Set {
    type Output = Set;
    #[inline]
    fn sub(self, other: Self) -> Set {
        self.combine(other, |a, b| a & !b)
    }
}

impl Not for &Set {
    type Output = Set;
    #[inline]
    fn not(self) -> Set {
        Set {
            low: !self.low,
            high: self.high.clone(),
        }
    }
}

impl fmt::Debug for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_open() { "not " } else { "" })?;
        f.debug_set().entries(self.listed()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Values on both sides of the word's edge, and one that no set lists.
    const PROBES: [u32; 6] = [0, 62, 63, 64, 900, 901];

    #[test]
    fn every_operation_agrees_with_membership() {
        let finite = (0..32_u32).map(|mask| {
            (0..5)
                .filter(|bit| mask >> bit & 1 == 1)
                .map(|bit| PROBES[bit])
                .collect::<Set>()
        });
        let sets: Vec<Set> = finite.flat_map(|set| [!&set, set]).collect();
        let members = |set: &Set| {
            (0..6)
                .map(|bit| u32::from(set.contains(PROBES[bit])) << bit)
                .sum::<u32>()
        };
        // Equal members must mean equal sets, since domains are compared and hashed.
        let with = |wanted| sets.iter().find(|set| members(set) == wanted).cloned();
        for (a, b) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a, b))) {
            let (x, y) = (members(a), members(b));
            assert_eq!(
                [a & b, a | b, a - b, Set::union([a.clone(), b.clone()])].map(Some),
                [x & y, x | y, x & !y, x | y].map(with)
            );
            assert_eq!((a.intersects(b), a.is_subset(b)), (x & y != 0, x & !y == 0));
        }
    }
}
