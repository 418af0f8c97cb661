//! The ranks that a reading's values do not show, as in `{x | x}` or `{_ | [f: a]}`.

use std::collections::BTreeMap;

use crate::base::deep;
use crate::disjunctions::notation::{Statement, Term, Text};
use crate::disjunctions::structure::Matrix;
use crate::readings::Assignment;

/// The rank of each name that is present, or `None` where some occurrence shows it.
type Hidden = BTreeMap<Text, Option<u32>>;

impl Matrix {
    /// As facts, in the order of their names.
    pub(in crate::disjunctions::structure) fn hidden_ranks(
        &self,
        reading: &Assignment,
    ) -> Vec<String> {
        let mut hidden = Hidden::new();
        for statement in self.statements() {
            if let Statement::Unify(_, term) = &*statement {
                self.find_hidden(term, reading, &mut hidden);
            }
        }
        let fact = |(name, rank): (Text, Option<u32>)| Some(format!("rank {name} = {}", rank?));
        hidden.into_iter().filter_map(fact).collect()
    }

    fn find_hidden(&self, term: &Term, reading: &Assignment, hidden: &mut Hidden) {
        let Term::Choice(choice) = term else {
            for part in term.parts() {
                deep(|| self.find_hidden(part, reading, hidden));
            }
            return;
        };
        let named = self.choices.get(&choice.name);
        let rank = named.map_or(0, |named| reading.rank(named.var));
        let Some(chosen) = choice.alternatives.get((rank as usize).wrapping_sub(1)) else {
            return;
        };
        let mut rivals = (1..)
            .zip(&choice.alternatives)
            .filter(|(at, _)| *at != rank);
        if rivals.all(|(_, rival)| self.look_different(chosen, rival)) {
            hidden.insert(choice.name.clone(), None);
        } else {
            hidden.entry(choice.name.clone()).or_insert(Some(rank));
        }
        deep(|| self.find_hidden(chosen, reading, hidden));
    }

    /// Whether no node that has the one value prints like a node that has the other.
    fn look_different(&self, one: &Term, other: &Term) -> bool {
        let [ours, theirs] = [one, other].map(|term| self.head(term));
        if !ours.intersects(&theirs) {
            return true;
        }
        let (Term::Arcs(ours), Term::Arcs(theirs)) = (one, other) else {
            return false;
        };
        ours.iter().any(|(step, value)| {
            let mut rivals = theirs.iter().filter(|(other, _)| other == step);
            rivals.any(|(_, rival)| deep(|| self.look_different(value, rival)))
        })
    }
}
