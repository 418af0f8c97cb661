//! What the readings agree on, and what to ask where they do not.

use smallvec::smallvec;

use super::conditions::{PROPERTIES, Property, quote};
use super::{Phrase, SharedParse};
use crate::base::Result;
use crate::readings::{Assignment, Survey};
use crate::sentence::Subject;
use crate::solver::Candidate;
use crate::store::{Domains, Lit};

impl SharedParse {
    /// The properties of a word, the most readable first.
    pub(super) fn properties(&self, word: usize) -> Vec<Property> {
        let features = self.words[word]
            .features
            .iter()
            .map(|own| Property::Feature(own.0));
        [Property::Category, Property::Head]
            .into_iter()
            .chain(features)
            .chain([Property::Lemma, Property::Role])
            .collect()
    }

    pub(super) fn property_name(&self, property: Property) -> &str {
        match property {
            Property::Feature(feature) => &self.vocabulary.features[feature as usize].name,
            _ => PROPERTIES
                .iter()
                .find(|own| own.1 == property)
                .map_or("", |own| own.0),
        }
    }

    /// The values that a word's property has in some reading.
    pub(super) fn left(
        &self,
        word: usize,
        property: Property,
        survey: Survey<'_>,
    ) -> Vec<(String, Lit)> {
        let mut alternatives = self.alternatives(word, property);
        if let Some(spread) = alternatives.first().map(|(_, lit)| survey.spread(lit.var)) {
            alternatives.retain(|(_, lit)| spread.mass(&lit.set).is_some());
        }
        alternatives
    }

    /// The values that a word's or a node's property has in some reading.
    pub(super) fn left_of(
        &self,
        subject: &Subject,
        property: Property,
        survey: Survey<'_>,
    ) -> Result<Vec<String>> {
        let node = match subject {
            Subject::Word(word) => {
                return Ok(self
                    .left(*word, property, survey)
                    .into_iter()
                    .map(|own| own.0)
                    .collect());
            }
            Subject::Node(node) => node,
        };
        let mut values = Vec::new();
        for phrase in self.candidates(node) {
            let covers = self.covers(phrase, &node.span);
            for (value, lit) in self.left(phrase.word, property, survey) {
                if !values.contains(&value) && survey.allows(covers.iter().chain([&lit]))? {
                    values.push(value);
                }
            }
        }
        Ok(values)
    }

    /// A property in one reading. A feature that it leaves undecided gives its values with `|` between them.
    pub(super) fn value_of(
        &self,
        subject: &Subject,
        property: Property,
        reading: &Assignment,
    ) -> Option<String> {
        let word = match subject {
            Subject::Word(word) => *word,
            Subject::Node(node) => {
                let is_there = |&phrase: &Phrase| {
                    self.covers(phrase, &node.span)
                        .iter()
                        .all(|lit| lit.is_certain(reading))
                };
                self.candidates(node).into_iter().find(is_there)?.word
            }
        };
        let alternatives = self.alternatives(word, property).into_iter();
        let held = alternatives.filter(|(_, lit)| reading.domain(lit.var).intersects(&lit.set));
        held.map(|(name, _)| name).reduce(|a, b| format!("{a}|{b}"))
    }

    /// Every dependency that is decided, and whatever else the lexicon had left open and the readings do not.
    pub(super) fn settled_facts(&self, survey: Survey<'_>) -> Vec<String> {
        let mut facts = Vec::new();
        for word in 0..self.words.len() {
            for property in self
                .properties(word)
                .into_iter()
                .filter(|&own| own != Property::Role)
            {
                let [(value, lit)] = &self.left(word, property, survey)[..] else {
                    continue;
                };
                let is_news = property == Property::Head
                    || !survey.store().declared_domain(lit.var).is_subset(&lit.set);
                if is_news && survey.spread(lit.var).mass(&!&lit.set).is_none() {
                    facts.push(self.fact(word, property, value));
                }
            }
        }
        facts
    }

    fn fact(&self, word: usize, property: Property, value: &str) -> String {
        match property {
            Property::Head => format!("w{word} -> {value}"),
            _ => format!(
                "w{word}.{} = {}",
                self.property_name(property),
                quote(value)
            ),
        }
    }

    /// A candidate's key is its word, and its place among these.
    fn askable(&self, word: usize) -> Vec<(Property, String, Lit)> {
        let of = |property| {
            self.alternatives(word, property)
                .into_iter()
                .map(move |(name, lit)| (property, name, lit))
        };
        self.properties(word).into_iter().flat_map(of).collect()
    }

    pub(super) fn add_candidates(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        let mut found = Vec::new();
        for (at, word) in self.words.iter().enumerate() {
            let analyses = survey.spread(word.analysis);
            // A feature that an analysis leaves open splits no readings: some would meet both answers.
            let is_decided = |feature| {
                analyses.values.iter().all(|(rank, _)| {
                    word.uqt.analyses[*rank as usize - 1]
                        .cell(feature)
                        .is_single()
                })
            };
            for (key, (property, name, lit)) in (0..).zip(self.askable(at)) {
                let Some(mass) = survey.spread(lit.var).mass(&lit.set) else {
                    continue;
                };
                let readability = match property {
                    Property::Category => 0,
                    Property::Head if name == "root" => 2,
                    Property::Head => 1,
                    Property::Feature(feature) if !is_decided(feature) => continue,
                    _ => 3,
                };
                found.push((
                    readability,
                    Candidate {
                        any_of: smallvec![lit],
                        mass,
                        key: [at as u32, key],
                    },
                ));
            }
        }
        found.sort_by_key(|(readability, _)| *readability);
        candidates.extend(found.into_iter().map(|(_, candidate)| candidate));
    }

    pub(super) fn question(&self, [word, key]: [u32; 2]) -> (String, String) {
        let word = word as usize;
        let (property, value, lit) = self.askable(word).swap_remove(key as usize);
        let own = self.mention(word);
        let prompt = match property {
            Property::Category => format!("is {own} read as {value}?"),
            Property::Head => match self.words[word]
                .among(&lit.set)
                .first()
                .and_then(|way| way.head())
            {
                Some(head) => format!("does {own} attach to {}?", self.mention(head)),
                None if self.vocabulary.is_chunked => format!("does {own} head a chunk?"),
                None => format!("does {own} head the sentence?"),
            },
            Property::Lemma => format!("is {own} a form of '{value}'?"),
            _ => format!(
                "does {own} have the {} {value}?",
                self.property_name(property)
            ),
        };
        (self.fact(word, property, &value), prompt)
    }

    /// A word in quotation marks, with its number if the sentence has it twice.
    pub(super) fn mention(&self, word: usize) -> String {
        let form = &self.sentence.words[word];
        let is_repeated = self
            .sentence
            .words
            .iter()
            .filter(|other| *other == form)
            .count()
            > 1;
        if is_repeated {
            format!("'{form}' (w{word})")
        } else {
            format!("'{form}'")
        }
    }
}
