//! What a tree description lends the solver.

use std::sync::Arc;

use super::conditions::{PROPERTIES, Property, property};
use super::questions::{Answer, TOPICS};
use super::{TreeDescription, occurs};
use crate::base::picture::Picture;
use crate::base::{Budget, Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

impl Structure for TreeDescription {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(
        &mut self,
        text: &str,
        store: &mut Store,
        _budget: &Budget,
    ) -> Result<Option<Lit>> {
        self.read_condition(text, store)
    }

    fn forget(&mut self, fact: FactKey, _: &mut Store) {
        self.forget_definitions(fact);
    }

    fn examples(&self) -> &'static str {
        "`NP[2..4]`, `w3.cat = N`, `w4 -> w1`, `w1 dominates w3` or `w4.site = w1.VP`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        let word: usize = name.strip_prefix('w')?.split_once('.')?.0.parse().ok()?;
        self.words
            .get(word)?
            .in_order()
            .find(|&var| self.var_name(var).is_some_and(|own| own == name))
    }

    fn name(&self, var: Var) -> Option<String> {
        self.var_name(var)
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.rank_name(var, value)
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        self.meanings.get(&var).filter(|_| !values.is_open())?;
        let name = |value| {
            self.rank_name(var, value)
                .unwrap_or_else(|| "absent".into())
        };
        Some((self.var_name(var)?, values.listed().map(name).collect()))
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.notes
            .get(note as usize - 1)
            .map(|&note| self.note_text(note))
    }

    fn paths(&self) -> Vec<String> {
        let words = 0..self.description.sentence.words.len();
        words
            .flat_map(|word| PROPERTIES.map(|(name, _)| format!("w{word}.{name}")))
            .collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        let Some((subject, path)) = self.description.sentence.path(path)? else {
            return Ok(None);
        };
        let (word, property) = property(subject, path)?;
        let options = self.current_options(word, property).into_iter();
        Ok(Some(
            options
                .filter(|(_, lits)| lits.iter().any(|lit| occurs(lit, survey)))
                .map(|(value, _)| value)
                .collect(),
        ))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        let live = self.live_links(survey);
        let certain = |word, topic| {
            let (_, first) = self
                .live_answers(word, topic, &live, survey)
                .into_iter()
                .next()?;
            survey.is_certain(&first.any_of).then_some(first.fact)
        };
        let attachment = |word| certain(word, None).or_else(|| certain(word, Some(Property::Site)));
        (0..self.words.len())
            .flat_map(|word| [certain(word, Some(Property::Category)), attachment(word)])
            .flatten()
            .collect()
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        let live = self.live_links(survey);
        for (kind, topic) in TOPICS.into_iter().enumerate() {
            for word in 0..self.words.len() {
                for (index, Answer { any_of, .. }) in self.live_answers(word, topic, &live, survey)
                {
                    let mass = any_of
                        .iter()
                        .filter_map(|lit| survey.spread(lit.var).mass(&lit.set))
                        .sum();
                    candidates.push(Candidate {
                        any_of: any_of.into(),
                        mass,
                        key: [(word * TOPICS.len() + kind) as u32, index],
                    });
                }
            }
        }
    }

    fn ask(&self, [about, index]: [u32; 2]) -> (String, String) {
        let (word, kind) = (about as usize / TOPICS.len(), about as usize % TOPICS.len());
        let Answer { fact, prompt, .. } =
            self.answers(word, TOPICS[kind]).swap_remove(index as usize);
        (fact, prompt)
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        Some(self.derived_tree(reading))
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let (subject, path) = self.description.sentence.path(path).ok()??;
        let (word, property) = property(subject, path).ok()?;
        let holds = |(_, lits): &(String, Vec<Lit>)| lits.iter().any(|lit| lit.is_certain(reading));
        self.current_options(word, property)
            .into_iter()
            .find(holds)
            .map(|(value, _)| value)
    }

    fn diagnosis(&self) -> Option<String> {
        self.diagnosis.get_or_init(|| self.diagnose()).clone()
    }

    fn picture(&self) -> Option<Picture> {
        self.diagram().map(Picture::Description)
    }
}
