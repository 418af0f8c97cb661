//! The parse forest of a feature grammar: the grammar specialised to a sentence and made interaction-free, as in
//! Dymetman's *Charts, Interaction-Free Grammars, and the Compact Representation of Ambiguity*.
//!
//! The chart has already split its nodes by every feature that can [interact](flow), so any alternatives may be
//! combined, and the store sees a plain [`Forest`]. The features themselves are not stored. They are replayed from the
//! rules: all of them for one [reading], or one of them over [all readings](split).
//!
//! **Invariant.** Every tree of the forest is a derivation whose unifications succeed.

mod demand;
mod export;
mod facts;
mod flow;
mod literal;
mod questions;
mod reading;
mod rules;
mod split;
mod wires;

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use reading::Resolved;
pub(crate) use rules::{Found, MOTHER, Rule, Rules, Symbol, follow};

use super::category::{NAME, SLASH, Style};
use super::forest::Forest;
use crate::base::picture::Picture;
use crate::base::{Budget, Finding, Limits, Result, Tree};
use crate::features::Symbols;
use crate::readings::{Assignment, Survey};
use crate::sentence::Claim;
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

/// The questions proposed so far, by number: their facts, and their prompts.
type Asked = (Symbols, Vec<String>);

/// A forest whose alternatives name the rules of a feature grammar. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct FeatureForest {
    forest: Forest,
    rules: Arc<Rules>,
    limits: Limits,
    asked: Arc<Mutex<Asked>>,
}

impl FeatureForest {
    /// The root of `forest` is a part, built by the start rule. A part comes first among its sisters, and an
    /// alternative's payload is the position in its rule of its last daughter.
    pub(crate) fn new(forest: Forest, rules: Arc<Rules>, limits: Limits) -> Self {
        Self {
            forest,
            rules,
            limits,
            asked: Arc::default(),
        }
    }

    fn resolve(&self, reading: &Assignment) -> Resolved {
        Resolved::new(&self.rules, self.forest.packed(), |node| {
            self.forest.chosen(node, reading)
        })
    }

    /// Alternatives may differ in nothing but their rules, so their names end with this.
    fn source_of(&self, var: Var, rank: u32) -> Option<String> {
        let alternatives = self.forest.packed().alternatives(self.forest.node_of(var)?);
        let rule = alternatives.get(rank.checked_sub(1)? as usize)?.rule;
        (rule != self.rules.start_rule()).then(|| format!(" by line {}", self.rules.line(rule)))
    }

    fn remember(&self, fact: String, prompt: String) -> u32 {
        let (facts, prompts) = &mut *self.asked.lock().unwrap_or_else(PoisonError::into_inner);
        let number = facts.intern(&fact);
        prompts.extend((number as usize == prompts.len()).then_some(prompt));
        number
    }
}

impl Structure for FeatureForest {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<Option<Lit>> {
        if text.starts_with('(')
            && let Some((bare, features)) = self.strip(text)?
        {
            return self.tree_literal(&bare, &features, store, budget);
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
        let stripped = if text.starts_with('(') {
            self.strip(text)?
        } else {
            None
        };
        let Some((bare, features)) = stripped else {
            return self.forest.statement(text, store, budget);
        };
        let features = self.tree_features(&bare, &features, store, budget)?;
        let is_posted = self.forest.statement(&bare, store, budget)?;
        features
            .into_iter()
            .filter(|_| is_posted)
            .for_each(|lit| _ = store.require(lit));
        Ok(is_posted)
    }

    fn forget(&mut self, fact: FactKey, store: &mut Store) {
        self.forest.forget(fact, store);
    }

    fn examples(&self) -> &'static str {
        "`NP[2..7]`, `w3.cat = N`, `NP[0..2].AGR.num = sg`, `S[0..2].SEM = <walk(john)>` or `(NP[NUM=pl] ... the sheep)`"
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
        let (subject, predicates) = self.forest.in_prose(var, values)?;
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

    /// Of the endless paths, these are the features that each constituent's own rules give it.
    fn paths(&self) -> Vec<String> {
        let (packed, mut space, mut paths) =
            (self.forest.packed(), self.rules.workspace(), Vec::new());
        for node in packed.ids().filter(|&node| !packed.node(node).is_part) {
            let mut rules: Vec<u32> = packed
                .alternatives(node)
                .iter()
                .map(|alternative| alternative.rule)
                .collect();
            rules.sort_unstable();
            rules.dedup();
            for rule in rules {
                space.graph.clear();
                let categories = self.rules.rule(rule).thaw(&mut space.graph);
                let arcs = space
                    .graph
                    .get(categories, MOTHER)
                    .map_or(&[][..], |mother| space.graph.arcs(mother));
                let (label, span) = (self.forest.label(node), packed.node(node).span());
                let features = arcs
                    .iter()
                    .map(|arc| arc.0)
                    .filter(|&feature| feature != NAME && feature != SLASH);
                paths.extend(features.map(|feature| {
                    format!("{label}[{span:?}].{}", self.rules.feature_name(feature))
                }));
            }
        }
        paths.sort();
        paths.dedup();
        [self.forest.paths(), paths].concat()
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
        let [questions::FEATURE, number] = key else {
            return self.forest.ask(key);
        };
        let (facts, prompts) = &*self.asked.lock().unwrap_or_else(PoisonError::into_inner);
        (
            facts.text(number).to_owned(),
            prompts[number as usize].clone(),
        )
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        let resolved = self.resolve(reading);
        let writer = RefCell::new(resolved.space.writer(Style::Category));
        let label = |node| {
            resolved
                .category(node)
                .map(|category| writer.borrow_mut().category(category))
        };
        self.forest
            .tree_with(reading, &|node| label(node).unwrap_or_default())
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
