//! What became of each reading that a trace lists.

use super::history::{Act, History, Moment, Reading, Step};
use super::values::ABSENT;
use crate::solver::trace::event::VariableKind;

/// A step remembers this many readings that are gone.
const REMEMBERED: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::views) enum Fate {
    Left,
    /// This removal took one of its choices.
    Removed(u32),
    /// Since this step it is not among the readings, though each of its choices survives.
    Excluded(usize),
}

impl History {
    /// For each step, the readings that it lists, and then those listed earlier that are known to be gone.
    pub(in crate::views) fn fates(&self) -> Vec<Vec<(u32, Fate)>> {
        let mut all: Vec<Vec<(u32, Fate)>> = Vec::with_capacity(self.steps.len());
        for (index, step) in self.steps.iter().enumerate() {
            let best = step
                .outcome
                .as_ref()
                .map_or(&[][..], |outcome| &outcome.best);
            let is_whole = step
                .outcome
                .as_ref()
                .is_some_and(|outcome| outcome.count == Some(best.len().to_string()));
            let number = |id: u32| self.readings[id as usize].number;
            let before = all
                .last()
                .filter(|_| !step.reshapes)
                .map_or(&[][..], Vec::as_slice);
            let unlisted = before
                .iter()
                .filter(|(id, _)| best.iter().all(|&listed| number(listed) != number(*id)));
            let gone = unlisted.filter_map(|&(id, was)| {
                let removal = self
                    .fatal_removal(&self.readings[id as usize], was, step)
                    .map(Fate::Removed);
                let since = if let Fate::Excluded(since) = was {
                    since
                } else {
                    index
                };
                Some((id, removal.or(is_whole.then_some(Fate::Excluded(since)))?))
            });
            all.push(
                best.iter()
                    .map(|&id| (id, Fate::Left))
                    .chain(gone.take(REMEMBERED))
                    .collect(),
            );
        }
        all
    }

    /// The oldest removal that stands after `step` and takes a choice of the reading.
    fn fatal_removal(&self, reading: &Reading, was: Fate, step: &Step) -> Option<u32> {
        let end: Moment = step.entries.end - 1;
        let is_fatal = |&id: &u32| {
            let removal = self.removal(id);
            let rank = match reading
                .ranks
                .binary_search_by_key(&removal.variable, |&(variable, _)| variable)
            {
                Ok(at) => Some(reading.ranks[at].1),
                Err(_) => {
                    (self.variable(removal.variable).kind == VariableKind::Node).then_some(ABSENT)
                }
            };
            removal.life.covers(end) && rank.is_some_and(|rank| removal.values.contains(rank))
        };
        let is_restored = |id| !self.removal(id).life.covers(end);
        match was {
            Fate::Removed(id) if is_restored(id) => (0..self.removals.len() as u32).find(is_fatal),
            Fate::Removed(id) => Some(id),
            _ => self
                .acts(step)
                .filter_map(|(_, act)| {
                    if let Act::Remove(id) = act {
                        Some(id)
                    } else {
                        None
                    }
                })
                .find(is_fatal),
        }
    }
}
