//! Which rules fired most, and which never did.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Lines;
use crate::solver::trace::event::Constraint;
use crate::views::Trace;
use crate::views::trace::history::{Action, History};
use crate::views::wording::counted;

impl Trace {
    /// The size of the trace, then the `most` rules that fired most and the first `most` that never
    /// did. The watchers of one rule count together, across all solvers.
    pub fn summary(&self, most: usize) -> String {
        let mut firings: BTreeMap<String, usize> = BTreeMap::new();
        for history in &self.solvers {
            let mut fired = vec![0; history.watchers.len()];
            for removal in &history.removals {
                fired[removal.watcher as usize] += 1;
            }
            for failure in &history.failures {
                fired[failure.watcher as usize] += 1;
            }
            for (id, fired) in (0..).zip(fired) {
                if let Some(rule) = history.rule(id) {
                    *firings.entry(rule).or_default() += fired;
                }
            }
        }
        let (mut fired, idle): (Vec<_>, Vec<_>) =
            firings.into_iter().partition(|(_, times)| *times > 0);
        fired.sort_by_key(|(_, times)| Reverse(*times));

        let total = |size: fn(&History) -> usize| self.solvers.iter().map(size).sum::<usize>();
        let facts = self.solvers.iter().flat_map(|history| &history.facts);
        let refused = facts.filter(|fact| fact.is_refused()).count();
        let steps = self.solvers.iter().flat_map(|history| &history.steps);
        let retractions = steps.filter(|step| matches!(step.action, Action::Retract(_)));
        let retracted = retractions.count();
        let mut lines = Lines::default();
        let sizes = [
            counted(self.solvers.len(), "solver"),
            counted(total(|history| history.variables.len()), "variable"),
            counted(total(|history| history.watchers.len()), "watcher"),
            format!(
                "{} ({refused} refused, {retracted} retracted)",
                counted(total(|history| history.facts.len()), "fact")
            ),
            counted(total(|history| history.removals.len()), "removal"),
        ];
        lines.push(0, sizes.join(", "));
        let width = fired
            .first()
            .map_or(1, |(_, times)| times.to_string().len());
        for (heading, rules) in [("fired most", fired), ("never fired", idle)] {
            let none = if rules.is_empty() { " none" } else { "" };
            lines.push(0, format!("{heading}:{none}"));
            for (rule, times) in rules.iter().take(most) {
                lines.push(1, format!("{times:>width$}  {rule}"));
            }
            if rules.len() > most {
                let more = counted(rules.len() - most, "more rule");
                lines.push(1, format!("and {more}"));
            }
        }
        lines.0
    }
}

impl History {
    /// The rule that a watcher counts for. A preference has nothing to fire.
    fn rule(&self, id: u32) -> Option<String> {
        let watcher = self.watcher(id);
        match watcher.constraint {
            Constraint::Preference { .. } => None,
            Constraint::Guard { .. } if watcher.rule.is_none() => {
                Some("guards, which say when a choice is present".into())
            }
            _ => Some(self.describe(id)),
        }
    }
}
