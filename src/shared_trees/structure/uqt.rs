//! Unary quasi-trees: all that one word may project, with one daughter to each mother.

use std::sync::Arc;

use super::Dominance;
use crate::store::Set;

/// A category or a phrase's label.
pub(crate) type Name = Arc<str>;

/// What a feature's variable holds when the word's analysis lacks the feature. Values count from 1.
pub(crate) const NO_VALUE: u32 = 0;

#[derive(Clone, Debug)]
pub(crate) struct Analysis {
    pub category: Name,
    /// The values that it allows, for each feature that it has.
    pub features: Vec<(u32, Set)>,
}

/// One value of the quasi-tree: a category, or a phrase above one.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    pub label: Name,
    /// The level that projects it, and how. A category has none.
    pub below: Option<(u32, Dominance)>,
    /// This level and all those under it. Their indexes grow from the category up.
    pub spine: Set,
}

/// The quasi-tree of a word. For *ferme*, it has the levels V and VP, N and NP, Adj and AP.
#[derive(Clone, Debug, Default)]
pub(crate) struct Uqt {
    /// Rank `r` is `analyses[r - 1]`.
    pub analyses: Vec<Analysis>,
    pub levels: Vec<Level>,
}

impl Analysis {
    #[inline]
    pub(crate) fn values(&self, feature: u32) -> Option<&Set> {
        let (_, values) = self.features.iter().find(|(known, _)| *known == feature)?;
        Some(values)
    }

    /// What the feature's variable may hold when this analysis is chosen.
    pub(crate) fn cell(&self, feature: u32) -> Set {
        self.values(feature).map_or(Set::one(NO_VALUE), Set::clone)
    }
}

impl Uqt {
    #[inline]
    pub(crate) fn level(&self, level: u32) -> &Level {
        &self.levels[level as usize]
    }

    /// Whether a word that projects as far as `top` has `level`.
    #[inline]
    pub(crate) fn reaches(&self, top: u32, level: u32) -> bool {
        self.level(top).spine.contains(level)
    }

    /// The category under `level`.
    pub(crate) fn category(&self, level: u32) -> u32 {
        self.level(level).spine.listed().next().unwrap_or(level)
    }

    /// What a feature's variable may hold under the analyses of these ranks.
    pub(crate) fn values(&self, feature: u32, ranks: &Set) -> Set {
        let cell = |rank: u32| self.analyses[rank as usize - 1].cell(feature);
        Set::union(ranks.listed().map(cell))
    }

    /// The features that some analysis has, in order.
    pub(crate) fn features(&self) -> Vec<u32> {
        let features = self.analyses.iter().flat_map(|analysis| &analysis.features);
        let features: Set = features.map(|(feature, _)| *feature).collect();
        features.listed().collect()
    }
}

/// The ranks, counted from 1, of the alternatives that pass `test`.
#[inline]
pub(crate) fn ranks_where<T>(alternatives: &[T], test: impl Fn(&T) -> bool) -> Set {
    let passing = (1..).zip(alternatives).filter(|(_, one)| test(one));
    passing.map(|(rank, _)| rank).collect()
}
