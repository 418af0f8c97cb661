//! What a tree description lends the solver.

use std::sync::Arc;

use super::conditions::{PROPERTIES, Property, gathered, property};
use super::{TreeDescription, occurs};
use crate::base::picture::Picture;
use crate::base::{Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Store, Var};

/// What a question is about, the more readable first. `None` is a word's head.
const TOPICS: [Option<Property>; 4] = [Some(Property::Category), None, Some(Property::Site), Some(Property::Tree)];

impl TreeDescription {
    /// The facts on one topic about one word, each with its wording as a question and its literals.
    fn answers(&self, word: usize, topic: Option<Property>) -> Vec<(String, String, Vec<Lit>)> {
        let quoted = |word: usize| format!("\"{}\" (w{word})", self.description.sentence.words[word]);
        let Some(property) = topic else {
            let own = self.links.iter().filter(|link| link.dependent.word == word && !self.is_stacked(link));
            let answer = |(head, lits): (Option<usize>, _)| match head {
                Some(head) => {
                    (format!("w{word} -> w{head}"), format!("does {} depend on {}?", quoted(word), quoted(head)), lits)
                }
                None => (format!("w{word} -> root"), format!("is {} the root?", quoted(word)), lits),
            };
            return gathered(own.map(|link| (link.host(), link.lit.clone()))).into_iter().map(answer).collect();
        };
        let answer = |(value, lits): (String, _)| {
            let (path, prompt) = match (property, &*value) {
                (Property::Category, _) => ("cat", format!("is {} of category {value}?", quoted(word))),
                (Property::Tree, _) => ("tree", format!("does {} anchor the tree {value}?", quoted(word))),
                (Property::Site, "later") => ("site", format!("does {} attach to a later word?", quoted(word))),
                (Property::Site, _) => ("site", format!("does {} attach at {value}?", quoted(word))),
            };
            (format!("w{word}.{path} = {value}"), prompt, lits)
        };
        self.options(word, property).into_iter().map(answer).collect()
    }

    /// Whether a word's own links say what it depends on, with no chain of stacked modifiers to follow.
    fn has_plain_head(&self, word: usize, survey: Survey<'_>) -> bool {
        let stacked = self.links.iter().filter(|link| link.dependent.word == word && self.is_stacked(link));
        let may_stack_later = self.may_wait_to_adjoin(word) && occurs(&self.waits(word), survey);
        !may_stack_later && !stacked.into_iter().any(|link| occurs(&link.lit, survey))
    }

    /// The literals under which a property has a value, counting a site as `later` only until that word comes.
    fn current_options(&self, word: usize, property: Property) -> Vec<(String, Vec<Lit>)> {
        let mut options = self.options(word, property);
        if let Some((_, later)) = options.last_mut().filter(|_| property == Property::Site) {
            *later = vec![self.waits(word)];
        }
        options
    }
}

impl Structure for TreeDescription {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store) -> Result<Option<Lit>> {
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
        self.words.get(word)?.in_order().find(|&var| self.var_name(var).is_some_and(|own| own == name))
    }

    fn name(&self, var: Var) -> Option<String> {
        self.var_name(var)
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.rank_name(var, value)
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.notes.get(note as usize - 1).map(|&note| self.note_text(note))
    }

    fn paths(&self) -> Vec<String> {
        let words = 0..self.description.sentence.words.len();
        words.flat_map(|word| PROPERTIES.map(|(name, _)| format!("w{word}.{name}"))).collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        let Some((subject, path)) = self.description.sentence.path(path)? else { return Ok(None) };
        let (word, property) = property(subject, path)?;
        let options = self.current_options(word, property).into_iter();
        Ok(Some(
            options.filter(|(_, lits)| lits.iter().any(|lit| occurs(lit, survey))).map(|(value, _)| value).collect(),
        ))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        let mut facts = Vec::new();
        for word in 0..self.words.len() {
            let head = if self.has_plain_head(word, survey) { None } else { Some(Property::Site) };
            for (fact, _, lits) in
                [Some(Property::Category), head].into_iter().flat_map(|topic| self.answers(word, topic))
            {
                if lits.iter().any(|lit| occurs(lit, survey)) && survey.is_certain(&lits) {
                    facts.push(fact);
                }
            }
        }
        facts
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        for (kind, topic) in TOPICS.into_iter().enumerate() {
            for word in (0..self.words.len()).filter(|&word| topic.is_some() || self.has_plain_head(word, survey)) {
                for ((_, _, lits), index) in self.answers(word, topic).into_iter().zip(0..) {
                    let mass = lits.iter().filter_map(|lit| survey.spread(lit.var).mass(&lit.set)).reduce(|a, b| a + b);
                    let key = [(word * TOPICS.len() + kind) as u32, index];
                    candidates.extend(mass.map(|mass| Candidate { any_of: lits.into(), mass, key }));
                }
            }
        }
    }

    fn ask(&self, [about, index]: [u32; 2]) -> (String, String) {
        let (word, kind) = (about as usize / TOPICS.len(), about as usize % TOPICS.len());
        let (fact, prompt, _) = self.answers(word, TOPICS[kind]).swap_remove(index as usize);
        (fact, prompt)
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        Some(self.derived_tree(reading))
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let (subject, path) = self.description.sentence.path(path).ok()??;
        let (word, property) = property(subject, path).ok()?;
        let holds = |(_, lits): &(String, Vec<Lit>)| lits.iter().any(|lit| lit.is_certain(reading));
        self.current_options(word, property).into_iter().find(holds).map(|(value, _)| value)
    }

    fn diagnosis(&self) -> Option<String> {
        self.diagnosis.get_or_init(|| self.diagnose()).clone()
    }

    fn picture(&self) -> Option<Picture> {
        self.diagram().map(Picture::Description)
    }
}
