//! What a feature forest lends the solver. Whatever is not about a feature goes to the plain
//! forest.

use std::cell::RefCell;
use std::sync::Arc;

use super::{FeatureForest, facts, questions};
use crate::base::picture::Picture;
use crate::base::{Budget, Finding, Result, Tree};
use crate::charts::structure::category::Style;
use crate::charts::structure::forest::is_settled;
use crate::readings::{Assignment, Survey};
use crate::sentence::Claim;
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

impl Structure for FeatureForest {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    /// A text loses its quotes, unless it would then be taken for a number or a truth value.
    fn lent_atom<'a>(&self, value: &'a str) -> &'a str {
        let is_plain = |text: &&str| {
            !text.contains('\\')
                && text.parse::<i128>().is_err()
                && !["True", "False", "None"].contains(text)
        };
        let text = value
            .strip_prefix('\'')
            .and_then(|it| it.strip_suffix('\''));
        text.filter(is_plain).unwrap_or(value)
    }

    fn condition(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<Option<Lit>> {
        if let Some(tree) = self.strip(text)? {
            return self.tree_literal(&tree, store, budget);
        }
        match self.forest.claim(text)? {
            Some(Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            }) if !facts::is_plain(&subject, path) => self
                .feature_literal(&subject, path, is_equal, value, store, budget)
                .map(Some),
            _ => self.forest.condition(text, store, budget),
        }
    }

    fn statement(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<bool> {
        let Some(tree) = self.strip(text)? else {
            return self.forest.statement(text, store, budget);
        };
        let features = self.tree_features(&tree, store, budget)?;
        let is_posted = self.forest.statement(&tree.bare, store, budget)?;
        if is_posted {
            for lit in features {
                store.require(lit);
            }
        }
        Ok(is_posted)
    }

    fn forget(&mut self, fact: FactKey, store: &mut Store) {
        self.forest.forget(fact, store);
    }

    fn examples(&self) -> &'static str {
        "`NP[2..7]`, `w3.cat = N`, `NP[0..2].AGR.num = sg`, \
         `S[0..2].SEM = <walk(john)>` or `(NP[NUM=pl] ... the sheep)`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        self.forest.choice(name)
    }

    fn name(&self, var: Var) -> Option<String> {
        self.forest.name(var)
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        Some(self.forest.value_name(var, value)? + &self.source_of(var, value).unwrap_or_default())
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        let category = |node| self.distinctive_category(node);
        let node = self.forest.node_of(var)?;
        let (subject, predicates) = self.forest.prose(node, values, &category);
        let predicate = |(rank, predicate): (u32, String)| {
            predicate + &self.source_of(var, rank).unwrap_or_default()
        };
        Some((
            subject,
            values.listed().zip(predicates).map(predicate).collect(),
        ))
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.forest.rule(note)
    }

    fn grounds(&self, condition: &str, holds: bool, _: &Store, budget: &Budget) -> Option<String> {
        let budget = &self.budget_for(budget);
        if !is_settled(self.alone(budget), condition, holds) {
            return None;
        }
        self.reason(condition, holds, budget)
    }

    fn paths(&self) -> Vec<String> {
        [self.forest.paths(), self.feature_paths()].concat()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        match self.forest.path(path)? {
            Some((subject, path)) if !facts::is_plain(&subject, path) => {
                self.feature_values(&subject, path, survey).map(Some)
            }
            _ => self.forest.values(path, survey),
        }
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        [self.forest.settled(survey), self.settled_features(survey)].concat()
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        self.forest.propose(survey, candidates);
        self.feature_candidates(survey, candidates);
    }

    fn ask(&self, key: [u32; 2]) -> (String, String) {
        match key {
            [questions::FEATURE, number] => self.question(number),
            _ => self.forest.ask(key),
        }
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        let resolved = self.resolve(reading);
        let writer = RefCell::new(resolved.space.writer(Style::Category));
        self.forest
            .tree_with(reading, &|node| match resolved.category(node) {
                Some(category) => writer.borrow_mut().category(category),
                None => String::new(),
            })
    }

    fn full_text(&self, reading: &Assignment) -> String {
        let alone = || self.alone(&Budget::new(self.limits));
        self.forest
            .exact_text(self.text(reading), reading, true, alone)
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        match self.forest.path(path).ok()?? {
            (subject, path) if !facts::is_plain(&subject, path) => {
                self.feature_in(&subject, path, reading)
            }
            _ => self.forest.value_in(path, reading),
        }
    }

    fn diagnosis(&self) -> Option<String> {
        self.forest.diagnosis()
    }

    fn warnings(&self) -> Vec<Finding> {
        self.forest.warnings()
    }

    fn picture(&self) -> Option<Picture> {
        self.forest.picture()
    }
}

impl FeatureForest {
    /// Alternatives may differ in nothing but their rules, so their names end with this.
    fn source_of(&self, var: Var, rank: u32) -> Option<String> {
        let alternatives = self.forest.packed().alternatives(self.forest.node_of(var)?);
        let rule = alternatives.get(rank.checked_sub(1)? as usize)?.rule;
        (rule != self.rules.start_rule()).then(|| format!(" by line {}", self.rules.line(rule)))
    }
}
