//! What the readings agree on, and what to ask where they do not.

use smallvec::smallvec;

use super::conditions::{PROPERTIES, Property};
use super::{Phrase, SharedParse};
use crate::base::Result;
use crate::readings::{Assignment, Survey};
use crate::sentence::{Answer, Proposition, Subject, WordQuestions};
use crate::solver::Candidate;
use crate::store::{Domains, Lit};

impl WordQuestions for SharedParse {
    type Topic = Property;

    /// The most readable first.
    fn topics(&self, word: usize) -> Vec<Property> {
        let features = self.words[word].features.iter();
        let mut topics = vec![Property::Category, Property::Head];
        topics.extend(features.map(|&(feature, _)| Property::Feature(feature)));
        topics.extend([Property::Lemma, Property::Role]);
        topics
    }

    fn answers(&self, word: usize, property: Property) -> Vec<Answer<'_>> {
        let answer = |(value, lit)| Answer {
            proposition: self.proposition(word, property, value, &lit),
            any_of: smallvec![lit],
        };
        let alternatives = self.alternatives(word, property);
        alternatives.into_iter().map(answer).collect()
    }
}

impl SharedParse {
    pub(super) fn property_name(&self, property: Property) -> &str {
        if let Property::Feature(feature) = property {
            return &self.vocabulary.features[feature as usize].name;
        }
        let found = PROPERTIES.iter().find(|(_, other)| *other == property);
        found.map_or("", |(name, _)| name)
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
                let left = self.left(*word, property, survey);
                return Ok(left.into_iter().map(|(value, _)| value).collect());
            }
            Subject::Node(node) => node,
        };
        let mut values = Vec::new();
        for phrase in self.phrases_for(node) {
            let covers = self.covers(phrase, &node.span);
            for (value, lit) in self.left(phrase.word, property, survey) {
                if !values.contains(&value) && survey.allows(covers.iter().chain([&lit]))? {
                    values.push(value);
                }
            }
        }
        Ok(values)
    }

    /// A property in one reading. An undecided feature gives its values with `|` between them.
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
                self.phrases_for(node).into_iter().find(is_there)?.word
            }
        };
        let alternatives = self.alternatives(word, property).into_iter();
        let held = alternatives.filter(|(_, lit)| reading.domain(lit.var).intersects(&lit.set));
        held.map(|(name, _)| name).reduce(|a, b| format!("{a}|{b}"))
    }

    /// Every dependency that is decided, and whatever else the lexicon left open and is so no more.
    pub(super) fn settled_facts(&self, survey: Survey<'_>) -> Vec<String> {
        let mut facts = Vec::new();
        for word in 0..self.words.len() {
            for property in self.topics(word) {
                if property == Property::Role {
                    continue;
                }
                let [(value, lit)] = &self.left(word, property, survey)[..] else {
                    continue;
                };
                let is_news = property == Property::Head
                    || !survey.store().declared_domain(lit.var).is_subset(&lit.set);
                if is_news && survey.spread(lit.var).mass(&!&lit.set).is_none() {
                    let settled = self.proposition(word, property, value.clone(), lit);
                    facts.push(settled.to_string());
                }
            }
        }
        facts
    }

    /// One of a word's [`alternatives`](Self::alternatives).
    fn proposition(
        &self,
        word: usize,
        property: Property,
        value: String,
        lit: &Lit,
    ) -> Proposition<'_> {
        if property == Property::Head {
            let rank = lit.set.listed().next();
            let head = rank.and_then(|rank| self.words[word].attachment(rank)?.head());
            return Proposition::Arc {
                dependent: word,
                head,
            };
        }
        let is_plain = |c: char| c.is_alphanumeric() || "_-+'".contains(c);
        Proposition::Feature {
            subject: Subject::Word(word),
            path: self.property_name(property),
            is_quoted: value.is_empty() || !value.chars().all(is_plain),
            value,
        }
    }

    pub(super) fn proposals(&self, survey: Survey<'_>) -> Vec<Candidate> {
        // A feature that an analysis leaves open splits no readings: some would meet both answers.
        let is_decided = |word: usize, feature| {
            let word = &self.words[word];
            let analysis = |&(rank, _): &(u32, f64)| &word.uqt.analyses[rank as usize - 1];
            let live = survey.spread(word.analysis).values;
            live.iter()
                .all(|value| analysis(value).cell(feature).is_single())
        };
        let order = |word, property, proposition: &Proposition<'_>| match (property, proposition) {
            (Property::Category, _) => Some(0),
            (_, Proposition::Arc { head: Some(_), .. }) => Some(1),
            (Property::Head, _) => Some(2),
            (Property::Feature(feature), _) if !is_decided(word, feature) => None,
            _ => Some(3),
        };
        self.candidates(self.words.len(), survey, order)
    }

    /// A word in quotation marks, with its number if the sentence has it twice.
    pub(super) fn mention(&self, word: usize) -> String {
        let form = &self.sentence.words[word];
        let uses = self.sentence.words.iter().filter(|other| *other == form);
        if uses.count() > 1 {
            format!("'{form}' (w{word})")
        } else {
            format!("'{form}'")
        }
    }
}
