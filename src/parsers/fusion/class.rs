//! An ambiguity class: the quasi-tree that words with the same analyses share, and the statements that apply to it.

use std::sync::Arc;

use super::Fusion;
use super::profile::Profile;
use super::rules::ProjectionKind;
use crate::store::Set;
use crate::structures::shared_tree::{Dominance, Level, Uqt};

pub(super) struct Class {
    /// For each analysis.
    pub profiles: Vec<Arc<Profile>>,
    pub uqt: Arc<Uqt>,
    /// As in [`Selector`](super::Selector).
    pub window: Vec<u64>,
    /// Dependencies that take a level as their dependent.
    pub upward: Uses,
    /// Dependencies that give a level a daughter.
    pub downward: Uses,
    pub needs: Uses,
    pub roots: Uses,
}

/// The statements of one kind that apply to a quasi-tree.
#[derive(Default)]
pub(super) struct Uses {
    pub list: Vec<Use>,
    /// Every `rule` in the list.
    pub rules: Set,
}

/// A statement that applies to one level, under some analyses.
pub(super) struct Use {
    pub level: u32,
    pub rule: u32,
    pub analyses: Set,
}

impl Uses {
    fn add(&mut self, level: u32, rules: &Set, analysis: &Set) {
        self.rules = &self.rules | rules;
        for rule in rules.listed() {
            match self.list.iter_mut().find(|own| own.level == level && own.rule == rule) {
                Some(own) => own.analyses = &own.analyses | analysis,
                None => self.list.push(Use { level, rule, analyses: analysis.clone() }),
            }
        }
    }
}

impl Class {
    pub(super) fn every_analysis(&self) -> Set {
        Set::ranks(self.profiles.len() as u32)
    }

    /// The ranks of the analyses that pass `test`.
    #[inline]
    pub(super) fn ranks(&self, test: impl Fn(&Profile) -> bool) -> Set {
        (1..).zip(&self.profiles).filter(|(_, profile)| test(profile)).map(|(rank, _)| rank).collect()
    }
}

impl Fusion {
    /// Merges the spines of the analyses, so that those of one category share their levels.
    pub(super) fn class(&self, profiles: Vec<Arc<Profile>>) -> Class {
        let mut uqt = Uqt { analyses: profiles.iter().map(|own| own.analysis.clone()).collect(), levels: Vec::new() };
        let [mut upward, mut downward, mut needs, mut roots] = <[Uses; 4]>::default();
        let mut origins: Vec<Option<(u32, ProjectionKind)>> = Vec::new();
        for (rank, profile) in (1..).zip(&profiles) {
            let (analysis, mut levels) = (Set::one(rank), Vec::<u32>::new());
            for step in &profile.steps {
                let origin = step.below.map(|(below, kind)| (levels[below], kind));
                let known = uqt
                    .levels
                    .iter()
                    .zip(&origins)
                    .position(|(level, own)| *own == origin && level.label == step.label);
                let level = known.unwrap_or(uqt.levels.len()) as u32;
                if known.is_none() {
                    let under = origin.map_or(Set::EMPTY, |(below, _)| uqt.level(below).spine.clone());
                    let below = origin.map(|(below, kind)| match kind {
                        ProjectionKind::Headed => (below, Dominance::Primary),
                        _ => (below, Dominance::Secondary),
                    });
                    uqt.levels.push(Level { label: step.label.clone(), below, spine: &under | &Set::one(level) });
                    origins.push(origin);
                }
                levels.push(level);
                upward.add(level, &step.upward, &analysis);
                downward.add(level, &step.downward, &analysis);
                needs.add(level, &step.needs, &analysis);
                roots.add(level, &step.root.iter().map(|&line| line as u32).collect(), &analysis);
            }
        }
        let window = self.selector.merge(&self.rules, &profiles);
        Class { profiles, uqt: Arc::new(uqt), window, upward, downward, needs, roots }
    }
}
