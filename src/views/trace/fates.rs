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
    /// For each step, the readings that it lists, and then those listed earlier that are known to
    /// be gone.
    pub(in crate::views) fn fates(&self) -> Vec<Vec<(u32, Fate)>> {
        let mut all: Vec<Vec<(u32, Fate)>> = Vec::with_capacity(self.steps.len());
        for (index, step) in self.steps.iter().enumerate() {
            let outcome = step.outcome.as_ref();
            let best = outcome.map_or(&[][..], |outcome| &outcome.best);
            let lists_all = outcome.is_some_and(|last| last.count == Some(best.len().to_string()));
            let earlier = all.last().filter(|_| !step.reshapes);
            let mut fates: Vec<_> = best.iter().map(|&id| (id, Fate::Left)).collect();
            for &(id, was) in earlier.into_iter().flatten() {
                let reading = &self.readings[id as usize];
                let is_it = |&listed: &u32| self.readings[listed as usize].number == reading.number;
                if fates.len() == best.len() + REMEMBERED || best.iter().any(is_it) {
                    continue;
                }
                let fate = match (self.fatal_removal(reading, was, step), was) {
                    (Some(removal), _) => Fate::Removed(removal),
                    (None, _) if !lists_all => continue,
                    (None, Fate::Excluded(_)) => was,
                    (None, _) => Fate::Excluded(index),
                };
                fates.push((id, fate));
            }
            all.push(fates);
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
            _ => self.acts(step).find_map(|(_, act)| match act {
                Act::Remove(id) if is_fatal(&id) => Some(id),
                _ => None,
            }),
        }
    }
}
