//! The facts that a conflict needs for the names which it tests.
//!
//! A name that only facts have stays while they are set aside, since otherwise dropping a fact
//! could make a conflict. So no trial shows that they are needed, and they are added afterwards.

use hashbrown::HashSet;

use super::Solver;
use crate::store::{FactKey, Var};

impl Solver {
    /// Adds to `blamed` a fact for each name that none of them, nor a description, brings in.
    pub(super) fn add_suppliers(&self, blamed: &mut Vec<FactKey>, refused: &[FactKey]) {
        let mut agenda: Vec<_> = blamed.iter().chain(refused).copied().collect();
        let mut cited: HashSet<_> = agenda.iter().copied().collect();
        let mut seen = HashSet::new();
        while let Some(fact) = agenda.pop() {
            for var in self.newly_tested(fact, &mut seen) {
                let suppliers = self.structures.find(|it| it.suppliers(var));
                let suppliers = suppliers.unwrap_or_default();
                if !suppliers.iter().any(|key| cited.contains(key))
                    && let Some(oldest) = suppliers.into_iter().min_by_key(|&key| self.id_of(key))
                {
                    cited.insert(oldest);
                    blamed.push(oldest);
                    agenda.push(oldest);
                }
            }
        }
    }

    /// The variables that `fact` watches, itself or through helpers, less those already `seen`.
    fn newly_tested(&self, fact: FactKey, seen: &mut HashSet<Var>) -> Vec<Var> {
        let store = self.store();
        let watchers = store.watchers_of_fact(fact).iter();
        let mut stack: Vec<Var> = watchers
            .flat_map(|&id| store.watchers()[id].rule.variables())
            .collect();
        let mut tested = Vec::new();
        while let Some(var) = stack.pop() {
            if !seen.insert(var) {
                continue;
            }
            if store.is_helper(var) {
                stack.extend(
                    self.definition(var)
                        .into_iter()
                        .flatten()
                        .map(|lit| lit.var),
                );
            } else {
                tested.push(var);
            }
        }
        tested
    }
}
