//! Sets of values as sorted lists. This is slower than the store's sets, and shares nothing with
//! them.

use crate::solver::trace::event::{Constraint, Test, Values};

/// The value of a variable that is not present.
pub(in crate::views) const ABSENT: u32 = 0;

impl Values {
    pub(in crate::views) fn one(value: u32) -> Self {
        Self::Only(vec![value])
    }

    /// The members of a finite set, or the values that an open set lacks.
    pub(in crate::views) fn listed(&self) -> &[u32] {
        let (Self::Only(listed) | Self::AllBut { not: listed }) = self;
        listed
    }

    pub(in crate::views) fn is_open(&self) -> bool {
        matches!(self, Self::AllBut { .. })
    }

    pub(in crate::views) fn is_empty(&self) -> bool {
        !self.is_open() && self.listed().is_empty()
    }

    pub(in crate::views) fn is_single(&self) -> bool {
        !self.is_open() && self.listed().len() == 1
    }

    pub(in crate::views) fn contains(&self, value: u32) -> bool {
        self.listed().binary_search(&value).is_ok() != self.is_open()
    }

    pub(in crate::views) fn meets(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Only(members), other) | (other, Self::Only(members)) => {
                members.iter().any(|&v| other.contains(v))
            }
            _ => true,
        }
    }

    pub(in crate::views) fn is_within(&self, other: &Self) -> bool {
        match self {
            Self::Only(members) => members.iter().all(|&value| other.contains(value)),
            Self::AllBut { .. } => self.minus(other).is_empty(),
        }
    }

    pub(in crate::views) fn minus(&self, other: &Self) -> Self {
        self.combine(other, |mine, theirs| mine && !theirs)
    }

    pub(in crate::views) fn and(&self, other: &Self) -> Self {
        self.combine(other, |mine, theirs| mine && theirs)
    }

    pub(in crate::views) fn plus(&self, other: &Self) -> Self {
        self.combine(other, |mine, theirs| mine || theirs)
    }

    /// All of these together. Adding them one by one would take quadratic time.
    pub(in crate::views) fn union<'a>(sets: impl Iterator<Item = &'a Self>) -> Self {
        let (open, finite): (Vec<_>, Vec<_>) = sets.partition(|set| set.is_open());
        let mut members: Vec<u32> = finite.into_iter().flat_map(Self::listed).copied().collect();
        members.sort_unstable();
        members.dedup();
        open.into_iter()
            .fold(Self::Only(members), |union, set| union.plus(set))
    }

    fn combine(&self, other: &Self, keeps: fn(bool, bool) -> bool) -> Self {
        let is_open = keeps(self.is_open(), other.is_open());
        let mut listed = [self.listed(), other.listed()].concat();
        listed.retain(|&value| keeps(self.contains(value), other.contains(value)) != is_open);
        listed.sort_unstable();
        listed.dedup();
        if is_open {
            Self::AllBut { not: listed }
        } else {
            Self::Only(listed)
        }
    }
}

impl Constraint {
    pub(in crate::views) fn tests(&self) -> &[Test] {
        match self {
            Self::Clause { any_of: tests }
            | Self::Guard { any_of: tests, .. }
            | Self::Equal { unless: tests, .. } => tests,
            Self::Table { .. } | Self::Function { .. } | Self::Preference { .. } => &[],
        }
    }

    pub(in crate::views) fn variables(&self) -> Vec<u32> {
        let mut variables = match self {
            Self::Clause { .. } => Vec::new(),
            Self::Table { rank, value, .. } => vec![*rank, *value],
            Self::Guard { variable, .. } => vec![*variable],
            Self::Equal { pair, .. } => pair.to_vec(),
            Self::Function { arguments, result } => [arguments, &[*result][..]].concat(),
            Self::Preference { variables } => variables.clone(),
        };
        variables.extend(self.tests().iter().map(|test| test.0));
        variables
    }
}
