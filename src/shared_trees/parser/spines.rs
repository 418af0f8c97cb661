//! From a word's analyses to its unary quasi-tree, and to the statements that apply to each level
//! of that.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Fusion;
use super::class::{Class, Profile};
use super::patterns::Passes;
use super::rules::{ProjectionKind, Rules};
use crate::base::{Error, ErrorKind, Result};
use crate::shared_trees::structure::{Dominance, Level, Name, Uqt};
use crate::store::Set;

/// Labels that all project each other have a spine for every order, so their number needs a bound.
const MOST_LEVELS: usize = 500;

#[derive(Default)]
pub(crate) struct Spines {
    pub uqt: Arc<Uqt>,
    /// Dependencies that take a level as their dependent.
    pub upward: Uses,
    /// Dependencies that give a level a daughter.
    pub downward: Uses,
    pub needs: Uses,
    /// For each level and analysis, the first `root` or `chunk` line that applies.
    pub roots: Uses,
    /// For each level, the one below it and how that projects.
    origins: Vec<Origin>,
}

type Origin = Option<(u32, ProjectionKind)>;

/// The statements of one kind that apply to a quasi-tree.
#[derive(Default)]
pub(crate) struct Uses {
    pub list: Vec<Use>,
    /// Every `rule` in the list.
    pub rules: Set,
}

/// A statement that applies to one level, under some analyses.
pub(crate) struct Use {
    pub level: u32,
    pub rule: u32,
    pub analyses: Set,
}

impl Uses {
    fn add(&mut self, level: u32, rank: u32, rules: impl IntoIterator<Item = usize>) {
        for rule in rules.into_iter().map(|rule| rule as u32) {
            self.rules = &self.rules | &Set::one(rule);
            let is_same = |known: &&mut Use| known.level == level && known.rule == rule;
            let analyses = Set::one(rank);
            match self.list.iter_mut().find(is_same) {
                Some(known) => known.analyses = &known.analyses | &analyses,
                None => self.list.push(Use {
                    level,
                    rule,
                    analyses,
                }),
            }
        }
    }
}

impl Fusion {
    pub(crate) fn spines(&self, class: &Class) -> Result<Arc<Spines>> {
        let grow = || {
            let mut spines = Spines::default();
            let mut uqt = Uqt::default();
            for (rank, profile) in (1..).zip(&class.profiles) {
                uqt.analyses.push(profile.analysis.clone());
                spines.grow(&self.rules, &mut uqt, rank, profile)?;
            }
            spines.uqt = Arc::new(uqt);
            Ok(Arc::new(spines))
        };
        class.spines.get_or_init(grow).clone()
    }
}

impl Spines {
    /// Adds all that one analysis projects. Analyses of one category share their levels.
    fn grow(&mut self, rules: &Rules, uqt: &mut Uqt, rank: u32, profile: &Profile) -> Result<()> {
        let mut waiting: VecDeque<(Name, Origin)> =
            VecDeque::from([(profile.analysis.category.clone(), None)]);
        let mut passes = profile.passes.clone();
        while let Some((label, origin)) = waiting.pop_front() {
            if let Some((_, kind)) = origin {
                let coordinates = kind == ProjectionKind::Coordination;
                rules.tests.rerun(&label, coordinates, &mut passes);
            }
            let level = self.level(uqt, label, origin);
            let is_new = |label: &Name| {
                let mut spine = uqt.level(level).spine.listed();
                spine.all(|below| uqt.level(below).label != *label)
            };
            let mut must_project = false;
            for projection in &rules.projections {
                if !passes.has(projection.source) || !is_new(&projection.label) {
                    continue;
                }
                let next = (projection.label.clone(), Some((level, projection.kind)));
                let coordinates = projection.kind == ProjectionKind::Coordination;
                must_project |= origin.is_none() && !coordinates;
                if (origin.is_none() || !coordinates) && !waiting.contains(&next) {
                    waiting.push_back(next);
                }
            }
            if uqt.levels.len() + waiting.len() > MOST_LEVELS {
                let cause = format!(
                    "a word of category `{}` projects over {MOST_LEVELS} phrases",
                    profile.analysis.category
                );
                return Err(Error::new(ErrorKind::Limit, cause)
                    .with_hint("look for `project` lines that form a cycle"));
            }
            self.add_uses(rules, &passes, level, rank, !must_project);
        }
        Ok(())
    }

    fn level(&mut self, uqt: &mut Uqt, label: Name, origin: Origin) -> u32 {
        let mut known = uqt.levels.iter().zip(&self.origins);
        if let Some(at) = known.position(|(level, from)| *from == origin && level.label == label) {
            return at as u32;
        }
        let level = uqt.levels.len() as u32;
        let under = origin.map_or(Set::EMPTY, |(below, _)| uqt.level(below).spine.clone());
        let below = origin.map(|(below, kind)| match kind {
            ProjectionKind::Headed => (below, Dominance::Primary),
            _ => (below, Dominance::Secondary),
        });
        uqt.levels.push(Level {
            label,
            below,
            spine: &under | &Set::one(level),
        });
        self.origins.push(origin);
        level
    }

    fn add_uses(&mut self, rules: &Rules, passes: &Passes, level: u32, rank: u32, is_top: bool) {
        let dependencies = || 0..rules.dependencies.len();
        if is_top {
            let upward = dependencies().filter(|&at| passes.has(rules.dependencies[at].dependent));
            self.upward.add(level, rank, upward);
            let root = rules.roots.iter().position(|root| passes.has(root.top));
            self.roots.add(level, rank, root);
        }
        if self.origins[level as usize].is_some() {
            let downward = dependencies().filter(|&at| passes.has(rules.dependencies[at].host));
            self.downward.add(level, rank, downward);
            let needs = (0..rules.needs.len()).filter(|&at| passes.has(rules.needs[at].phrase));
            self.needs.add(level, rank, needs);
        }
    }
}
