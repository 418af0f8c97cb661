//! What a tree description lends the solver.

use std::sync::Arc;

use super::conditions::{WORD_PATHS, property};
use super::derived::Form;
use super::{TreeDescription, occurs};
use crate::base::picture::Picture;
use crate::base::{Budget, Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::sentence::{Voice, WordQuestions};
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

impl Structure for TreeDescription {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store, _: &Budget) -> Result<Option<Lit>> {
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
            .find(|&var| self.var_name(var).is_some_and(|other| other == name))
    }

    fn name(&self, var: Var) -> Option<String> {
        self.var_name(var)
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.rank_name(var, value)
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        self.prose(var, values)
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.notes
            .get(note as usize - 1)
            .map(|&note| self.note_text(note))
    }

    fn grounds(&self, condition: &str, holds: bool, store: &Store, _: &Budget) -> Option<String> {
        self.grounds_for(condition, holds, store)
    }

    fn paths(&self) -> Vec<String> {
        let words = 0..self.description.sentence.words.len();
        words
            .flat_map(|word| WORD_PATHS.map(|(name, _)| format!("w{word}.{name}")))
            .collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        let Some((subject, path)) = self.description.sentence.path(path)? else {
            return Ok(None);
        };
        let (word, property) = property(&subject, path)?;
        let options = self.current_options(word, property).into_iter();
        let live = options.filter(|(_, lits)| lits.iter().any(|lit| occurs(lit, survey)));
        Ok(Some(live.map(|(value, _)| value).collect()))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        self.settled_facts(survey)
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        candidates.extend(self.proposals(survey));
    }

    fn ask(&self, key: [u32; 2]) -> (String, String) {
        let mention = |at: usize| format!("\"{}\" (w{at})", self.description.sentence.words[at]);
        self.proposed(key)
            .ask(Voice::Tag, |span| mention(span.start))
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        Some(self.derived_tree(reading, Form::Plain))
    }

    fn full_text(&self, reading: &Assignment) -> String {
        self.in_full(reading)
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let (subject, path) = self.description.sentence.path(path).ok()??;
        let (word, property) = property(&subject, path).ok()?;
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
