//! Checking that a conflict leaves no reading, and needs each of its facts.
//!
//! A minimal conflict may blame fewer or other facts than the recorded failure rests on, so a
//! difference alone is no fault. It takes a reading, or a smaller conflict, to show one.

use std::collections::BTreeSet;

use hashbrown::HashSet;

use super::Checker;
use super::search::{Fuel, GaveUp, Search};

use crate::views::trace::history::{Act, Action, History, Moment, Step, Verdict};

/// The error of a conflict that may list too much says that this ran out.
const NOT_MINIMAL: &str = "; the counting budget ran out";

/// A refused fact, and the facts that are blamed for it, as indexes.
struct Conflict<'a> {
    history: &'a History,
    refused: usize,
    blamed: HashSet<usize>,
    /// Just before the refusal.
    moment: Moment,
}

impl Checker<'_> {
    pub(super) fn conflicts(&mut self, fuel: &mut Fuel) {
        let history = self.history;
        let widening = history.widening_facts();
        for step in &history.steps {
            let Action::Tell(refused) = step.action else {
                continue;
            };
            let fact = &history.facts[refused];
            let Some(Verdict::Refused {
                is_conflict: true,
                error,
                conflict: blamed,
            }) = &fact.verdict
            else {
                continue;
            };
            let refusal = fact.life.until;
            let conflict = Conflict {
                history,
                refused,
                blamed: blamed.iter().copied().collect(),
                moment: refusal - 1,
            };
            if !conflict.covers_failure(step) {
                match conflict.leaves_reading(&widening, fuel) {
                    Ok(false) => {}
                    Ok(true) => self.fault(
                        refusal,
                        "the fact and those that it blames leave a reading".into(),
                    ),
                    Err(GaveUp) => self.tally.searches += 1,
                }
            }
            let is_spare =
                |fact: &&usize| !widening.contains(*fact) && conflict.stands_without(**fact, fuel);
            if !error.contains(NOT_MINIMAL)
                && let Some(&spare) = blamed.iter().find(is_spare)
            {
                let number = history.facts[spare].number;
                self.fault(refusal, format!("the conflict does not need fact {number}"));
            }
        }
    }
}

impl Conflict<'_> {
    fn includes(&self, fact: usize) -> bool {
        fact == self.refused || self.blamed.contains(&fact)
    }

    /// Whether the step has a failure that rests on no other fact.
    fn covers_failure(&self, step: &Step) -> bool {
        let history = self.history;
        history.acts(step).any(|(moment, act)| {
            let Act::Fail(failure) = act else {
                return false;
            };
            let failure = &history.failures[failure];
            let premises = history.slice(&failure.because, moment).into_iter();
            let watchers = premises
                .map(|id| history.removal(id).watcher)
                .chain([failure.watcher]);
            watchers
                .filter_map(|id| history.asserting_fact(id))
                .all(|fact| self.includes(fact))
        })
    }

    fn leaves_reading(&self, widening: &BTreeSet<usize>, fuel: &mut Fuel) -> Result<bool, GaveUp> {
        let mut search = Search::new(self.history, self.moment, |fact| self.includes(fact), fuel)?;
        if !search.has_reading()? {
            return Ok(false);
        }
        let is_set_aside = |&fact: &usize| {
            !self.includes(fact) && self.history.facts[fact].life.covers(self.moment)
        };
        if search.is_exact() && !widening.iter().any(is_set_aside) {
            Ok(true)
        } else {
            Err(GaveUp)
        }
    }

    fn stands_without(&self, spare: usize, fuel: &mut Fuel) -> bool {
        let is_chosen = |fact| fact != spare && self.includes(fact);
        let search = Search::new(self.history, self.moment, is_chosen, fuel);
        matches!(
            search.and_then(|mut search| search.has_reading()),
            Ok(false)
        )
    }
}
