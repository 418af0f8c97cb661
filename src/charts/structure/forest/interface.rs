//! What a forest lends the solver.

use std::sync::Arc;

use super::{Forest, facts, is_settled};
use crate::base::picture::Picture;
use crate::base::{Budget, Finding, Limits, Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::sentence::Encoding;
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

impl Structure for Forest {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store, _: &Budget) -> Result<Option<Lit>> {
        match self.claim(text)? {
            Some(claim) => self.literal(text, claim, store).map(Some),
            None => Ok(None),
        }
    }

    fn statement(&mut self, text: &str, store: &mut Store, _: &Budget) -> Result<bool> {
        self.assert(text, store)
    }

    fn forget(&mut self, fact: FactKey, store: &mut Store) {
        for var in store.variables_of(fact) {
            self.helpers.remove(var);
        }
    }

    fn examples(&self) -> &'static str {
        r#"`NP[2..7]`, `not [2..7]`, `NP["a man"]`, `w3.cat = N` or `(PP (P with) (NP ... a telescope))`"#
    }

    fn choice(&self, name: &str) -> Option<Var> {
        self.node_named(name).map(|node| self.var(node))
    }

    fn name(&self, var: Var) -> Option<String> {
        if let Some(node) = self.node_of(var) {
            return Some(self.node_name(node).to_owned());
        }
        self.helpers.get(&var).cloned()
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.rewriting(self.node_of(var)?, value)
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        Some(self.prose(self.node_of(var)?, values, &|_| None))
    }

    fn rule(&self, note: u32) -> Option<String> {
        (note == facts::NO_CROSSING).then(|| "constituents cannot cross".into())
    }

    fn grounds(&self, condition: &str, holds: bool, _: &Store, budget: &Budget) -> Option<String> {
        let claim = self.claim(condition).ok()??;
        if !is_settled(self.alone(budget, |forest| forest), condition, holds) {
            return None;
        }
        self.reason(condition, &claim, holds, budget)
    }

    fn paths(&self) -> Vec<String> {
        let lattice = self.lattice();
        let mut paths = Vec::new();
        for at in (0..lattice.end()).filter(|&at| !lattice.leaving(at).is_empty()) {
            paths.push(format!("w{at}.cat"));
            if !lattice.is_sentence() {
                paths.push(format!("w{at}.word"));
            }
        }
        paths
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        let Some((subject, path)) = self.path(path)? else {
            return Ok(None);
        };
        let (at, feature) = facts::word_feature(&subject, path)?;
        let is_live = |leaf: &&facts::Leaf| {
            let spread = survey.spread(self.var(leaf.node));
            spread.mass(&Set::one(leaf.rank)).is_some()
        };
        let live = self.leaves_at(at).iter().filter(is_live);
        let values = live.map(|leaf| self.value_of(leaf, feature).to_owned());
        Ok(Some(values.collect()))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        self.certainties(survey)
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        candidates.extend(self.candidates(survey));
    }

    fn ask(&self, key: [u32; 2]) -> (String, String) {
        self.question(key)
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        self.tree_with(reading, &|node| self.label(node).to_owned())
    }

    fn full_text(&self, reading: &Assignment) -> String {
        let alone = || self.alone(&Budget::new(Limits::default()), |forest| forest);
        self.exact_text(self.text(reading), reading, false, alone)
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let (subject, path) = self.path(path).ok()??;
        let (at, feature) = facts::word_feature(&subject, path).ok()?;
        let leaf = self
            .leaves_at(at)
            .iter()
            .find(|leaf| reading.rank(self.var(leaf.node)) == leaf.rank)?;
        Some(self.value_of(leaf, feature).to_owned())
    }

    fn diagnosis(&self) -> Option<String> {
        let diagnose = || (self.parse().diagnose)(self.lattice());
        self.packed()
            .is_empty()
            .then(|| self.shared.diagnosis.get_or_init(diagnose).clone())
    }

    fn warnings(&self) -> Vec<Finding> {
        self.parse().warnings.clone()
    }

    fn picture(&self) -> Option<Picture> {
        (!self.packed().is_empty()).then(|| self.drawing())
    }
}
