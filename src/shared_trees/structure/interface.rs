//! What a shared tree lends the solver.

use std::sync::Arc;

use super::tree::NEUTRAL;
use super::{Law, NO_VALUE, Named, Phrase, SharedParse};
use crate::base::picture::Picture;
use crate::base::{Budget, Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::sentence::{Encoding, Subject, Voice, WordQuestions};
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

impl Structure for SharedParse {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store, _: &Budget) -> Result<Option<Lit>> {
        let note = std::mem::replace(&mut store.origin.note, Law::Span.note());
        let lit = self.read_condition(text, store);
        store.origin.note = note;
        lit
    }

    fn forget(&mut self, fact: FactKey, _: &mut Store) {
        self.parts.retain(|_, part| part.owner != Some(fact));
    }

    fn examples(&self) -> &'static str {
        "`w4 -> w1`, `w3.cat = N`, `NP[2..7]` or a tree in brackets"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        let is_choice =
            |named: &Named| !matches!(named, Named::Feature(..)) && self.spell(*named) == name;
        self.names
            .iter()
            .find(|(_, named)| is_choice(named))
            .map(|(var, _)| *var)
    }

    fn name(&self, var: Var) -> Option<String> {
        if let Some(part) = self.parts.get(&var) {
            let not = if part.lit == var.present() {
                ""
            } else {
                "not "
            };
            return Some(format!("{not}{}", part.name));
        }
        self.names.get(&var).map(|&named| self.spell(named))
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        match *self.names.get(&var)? {
            Named::Analysis(word) => self.analysis_name(word, value),
            Named::Head(word) => self.attachment_name(word, value),
            Named::Feature(..) if value == NO_VALUE => Some("none".into()),
            Named::Feature(_, feature) => self.vocabulary.features[feature as usize]
                .value_name(value)
                .map(Into::into),
            Named::Node(node) => {
                let values = &self.tree.nodes[node].values;
                let value = values.get((value as usize).checked_sub(1)?);
                Some(value.map_or(NEUTRAL, |value| &value.label).into())
            }
        }
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        if let Some(part) = self.parts.get(&var) {
            let is_there = values.intersects(&part.lit.set);
            let state = if is_there { "present" } else { "absent" };
            return Some((part.name.clone(), vec![state.into()]));
        }
        let names = || {
            values
                .listed()
                .filter_map(|value| self.value_name(var, value))
                .collect()
        };
        Some(match *self.names.get(&var)? {
            Named::Head(word) => (self.mention(word), self.attachments_in_prose(word, values)),
            Named::Feature(word, feature) => {
                let feature = &self.vocabulary.features[feature as usize].name;
                (format!("the {feature} of {}", self.mention(word)), names())
            }
            Named::Node(node) if node >= self.words.len() => {
                let node = &self.tree.nodes[node];
                let words = self.sentence.quote(node.span());
                (format!("the node {node} over {words}"), names())
            }
            Named::Analysis(word) | Named::Node(word) => (self.mention(word), names()),
        })
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.vocabulary.reason(note).map(Into::into)
    }

    fn grounds(&self, condition: &str, holds: bool, _: &Store, _: &Budget) -> Option<String> {
        self.grounds_for(condition, holds)
    }

    fn paths(&self) -> Vec<String> {
        let of = |word| {
            let properties = self.topics(word).into_iter();
            properties.map(move |property| format!("w{word}.{}", self.property_name(property)))
        };
        (0..self.words.len()).flat_map(of).collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        let Some((subject, path)) = self.sentence.path(path)? else {
            return Ok(None);
        };
        if let Subject::Node(node) = &subject {
            self.check_node(node)?;
        }
        self.left_of(&subject, self.property(path)?, survey)
            .map(Some)
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        self.settled_facts(survey)
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.remaining(survey).to_string())
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        candidates.extend(self.proposals(survey));
    }

    fn ask(&self, key: [u32; 2]) -> (String, String) {
        let voice = if self.vocabulary.is_chunked {
            Voice::Chunks
        } else {
            Voice::Tree
        };
        self.proposed(key)
            .ask(voice, |span| self.mention(span.start))
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        self.contract(reading, &|phrase| self.level(phrase).label.to_string())
    }

    fn full_text(&self, reading: &Assignment) -> String {
        let label = |phrase: Phrase| self.full_label(phrase, reading);
        let tree = self.contract(reading, &label);
        tree.map(|tree| tree.to_string()).unwrap_or_default()
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let (subject, path) = self.sentence.path(path).ok()??;
        self.value_of(&subject, self.property(path).ok()?, reading)
    }

    fn diagnosis(&self) -> Option<String> {
        self.diagnosis.clone()
    }

    fn picture(&self) -> Option<Picture> {
        Some(Picture::SharedTree(self.diagram()))
    }
}
