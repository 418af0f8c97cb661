//! What a grammar makes of one analysis: which tests it meets, and what it projects.

use super::Fusion;
use super::rules::{ProjectionKind, Rules};
use super::test::{Passes, Subject};
use crate::base::{Error, ErrorKind, Result};
use crate::store::Set;
use crate::structures::shared_tree::{Analysis, Name};

/// Labels that all project each other have a spine for every order, so their number needs a bound.
const MOST_STEPS: usize = 500;

pub(super) struct Profile {
    /// Unique within a cache.
    pub id: u32,
    pub analysis: Analysis,
    pub log_weight: f64,
    pub passes: Passes,
    /// As in [`Selector`](super::Selector).
    pub window: Vec<u64>,
    /// The category first, and each phrase after the step below it.
    pub steps: Vec<Step>,
}

/// A category or a phrase of one analysis, with the statements that apply to it.
pub(super) struct Step {
    pub label: Name,
    pub below: Option<(usize, ProjectionKind)>,
    /// The dependencies that take it as a dependent.
    pub upward: Set,
    /// Those that give it a daughter.
    pub downward: Set,
    pub needs: Set,
    /// The first `root` or `chunk` line that it meets.
    pub root: Option<usize>,
}

impl Fusion {
    pub(super) fn profile(&self, id: u32, subject: &Subject<'_>, log_weight: f64) -> Result<Profile> {
        let passes = self.rules.tests.run(Some(subject));
        let (window, steps) = (self.selector.window(&self.rules, &passes), steps(&self.rules, subject, &passes)?);
        Ok(Profile { id, analysis: subject.analysis.clone(), log_weight, passes, window, steps })
    }
}

fn steps(rules: &Rules, subject: &Subject<'_>, word: &Passes) -> Result<Vec<Step>> {
    let mut waiting = std::collections::VecDeque::from([(subject.analysis.category.clone(), None)]);
    let (mut steps, mut passes) = (Vec::<Step>::new(), word.clone());
    while let Some((label, below)) = waiting.pop_front() {
        let at = steps.len();
        if let Some((_, kind)) = below {
            rules.tests.rerun(subject, &label, kind == ProjectionKind::Coordination, &mut passes);
        }
        let spine = std::iter::successors(below, |&(step, _): &(usize, _)| steps[step].below);
        let is_new = |new: &Name| *new != label && spine.clone().all(|(step, _)| steps[step].label != *new);
        let before = waiting.len();
        for projection in rules.projections.iter().filter(|own| passes.has(own.source) && is_new(&own.label)) {
            let next = (projection.label.clone(), Some((at, projection.kind)));
            if (below.is_none() || projection.kind != ProjectionKind::Coordination) && !waiting.contains(&next) {
                waiting.push_back(next);
            }
        }
        if at + waiting.len() > MOST_STEPS {
            let cause = format!("the category `{}` projects more than {MOST_STEPS} phrases", subject.analysis.category);
            return Err(Error::new(ErrorKind::Limit, cause).with_hint("look for `project` lines that form a cycle"));
        }
        let is_top = below.is_some() || waiting.len() == before;
        let dependencies = || (0..).zip(&rules.dependencies);
        let is_phrase = below.is_some();
        steps.push(Step {
            upward: dependencies().filter(|(_, own)| is_top && passes.has(own.dependent)).map(|own| own.0).collect(),
            downward: dependencies().filter(|(_, own)| is_phrase && passes.has(own.host)).map(|own| own.0).collect(),
            needs: (0..)
                .zip(&rules.needs)
                .filter(|(_, own)| is_phrase && passes.has(own.phrase))
                .map(|own| own.0)
                .collect(),
            root: rules.roots.iter().position(|root| is_top && passes.has(root.top)),
            label,
            below,
        });
    }
    Ok(steps)
}
