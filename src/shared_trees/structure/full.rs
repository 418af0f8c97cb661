//! A reading in full: its tree, with the details that tell it from every other. Such a tree is a
//! fact too, which that reading alone meets.
//!
//! A category shows what sets its analysis apart from the word's others. The top of a word that
//! depends on another shows its role, or else its head, so the daughter with neither is the anchor.

use super::conditions::Property;
use super::{Analysis, Attachment, Phrase, SharedParse, Site};
use crate::base::{Error, Result};
use crate::readings::Assignment;
use crate::sentence::Detail;
use crate::store::{Lit, Set};

/// The nouns of the numbered details.
const ANALYSIS: &str = "analysis";
const ATTACHMENT: &str = "attachment";
const LINE: &str = "line";

/// A detail whose names have been checked.
pub(super) enum Demand {
    Among(Property, Vec<String>),
    Analysis(u32),
    Attachment(u32),
    Line(u32),
}

impl SharedParse {
    pub(super) fn full_label(&self, phrase: Phrase, reading: &Assignment) -> String {
        let word = &self.words[phrase.word];
        let mut details = Vec::new();
        if self.level(phrase).below.is_none() {
            details = self.analysis_details(phrase.word, reading.rank(word.analysis));
        }
        let rank = reading.rank(word.head);
        if let Some(way) = word.attachment(rank).filter(|way| way.top == phrase.level) {
            details.extend(way.site.map(|site| self.site_detail(site)));
            details.extend(self.tie_break(phrase.word, way, rank));
        }
        Detail::after(&self.level(phrase).label, &details)
    }

    /// The lemma and the features in which an analysis differs from another of its category.
    pub(super) fn differences(&self, word: usize, at: usize) -> Vec<Detail> {
        let word = &self.words[word];
        let analysis = &word.uqt.analyses[at];
        let rivals = || {
            let all = word.uqt.analyses.iter().zip(&word.lemmas);
            all.filter(|(rival, _)| rival.category == analysis.category)
        };
        let mut details = Vec::new();
        if rivals().any(|(_, lemma)| *lemma != word.lemmas[at]) {
            details.push(Detail::is("lemma", &word.lemmas[at]));
        }
        for (feature, values) in &analysis.features {
            if rivals().any(|(rival, _)| rival.values(*feature) != Some(values)) {
                let feature = &self.vocabulary.features[*feature as usize];
                details.push(Detail::Is {
                    path: feature.name.clone(),
                    values: feature.value_names(values),
                });
            }
        }
        details
    }

    /// Those, and the analysis's number if another has all that it has.
    fn analysis_details(&self, at: usize, rank: u32) -> Vec<Detail> {
        let word = &self.words[at];
        let index = rank as usize - 1;
        let chosen = &word.uqt.analyses[index];
        let is_alike = |(rival, lemma): &(&Analysis, &String)| {
            let mut features = chosen.features.iter();
            rival.category == chosen.category
                && **lemma == word.lemmas[index]
                && features.all(|(feature, values)| rival.cell(*feature).intersects(values))
        };
        let mut details = self.differences(at, index);
        let all = word.uqt.analyses.iter().zip(&word.lemmas);
        if all.filter(is_alike).count() > 1 {
            details.push(Detail::numbered(ANALYSIS, rank));
        }
        details
    }

    fn site_detail(&self, site: Site) -> Detail {
        match site.role {
            Some(role) => Detail::is("role", &self.vocabulary.roles[role as usize]),
            None => Detail::is("head", format!("w{}", site.word)),
        }
    }

    /// What tells an attachment from those that would print alike: the line that allows it, or
    /// else its number.
    fn tie_break(&self, at: usize, way: &Attachment, rank: u32) -> Option<Detail> {
        let word = &self.words[at];
        let labels = |way: &Attachment| {
            let spine = word.uqt.level(way.top).spine.listed();
            spine.map(|level| &word.uqt.level(level).label)
        };
        let place = |way: &Attachment| {
            let site = way.site?;
            Some((site.word, site.role, &self.level(site.phrase()).label))
        };
        // Which of two such phrases the head has is for its own details to say.
        let choice = |way: &Attachment| (way.top, way.site.map(|site| site.rule));
        let is_rival = |other: &&Attachment| {
            choice(other) != choice(way)
                && place(other) == place(way)
                && labels(other).eq(labels(way))
        };
        let rivals: Vec<&Attachment> = word.attachments.iter().filter(is_rival).collect();
        if rivals.is_empty() {
            return None;
        }
        let is_telling = |line: &u32| rivals.iter().all(|it| self.line_of(it) != Some(*line));
        Some(match self.line_of(way).filter(is_telling) {
            Some(line) => Detail::numbered(LINE, line),
            None => Detail::numbered(ATTACHMENT, rank),
        })
    }

    fn line_of(&self, way: &Attachment) -> Option<u32> {
        let note = self.offers.note_of(way.site?.rule);
        self.vocabulary.line_number(note)
    }

    pub(super) fn demand(&self, detail: Detail) -> Result<Demand> {
        match detail {
            Detail::Is { path, values } => {
                let property = self.property(&path)?;
                for value in &values {
                    self.check_value(property, value)?;
                }
                Ok(Demand::Among(property, values))
            }
            Detail::Numbered { noun, number } => match &*noun {
                ANALYSIS => Ok(Demand::Analysis(number)),
                ATTACHMENT => Ok(Demand::Attachment(number)),
                LINE => Ok(Demand::Line(number)),
                _ => Err(Error::unknown(format!("a node has no `{noun} {number}`"))
                    .with_hint("write a feature as in `person=2`")),
            },
        }
    }

    /// What must all hold for a phrase to meet a demand. One about an attachment also says that the
    /// phrase is its word's top.
    pub(super) fn meets(&self, phrase: Phrase, demand: &Demand) -> Vec<Lit> {
        let word = &self.words[phrase.word];
        let is_top = word.attached(|way| way.top == phrase.level);
        match demand {
            Demand::Among(property, values) => {
                let mut alternatives = self.alternatives(phrase.word, *property);
                alternatives.retain(|(name, _)| values.contains(name));
                let sets = alternatives.iter().map(|(_, lit)| lit.set.clone());
                let among = |(_, lit): &(String, Lit)| lit.var.among(Set::union(sets));
                let lit = alternatives.first().map_or(Lit::FALSE, among);
                match property {
                    Property::Head | Property::Role => vec![lit, is_top],
                    _ => vec![lit],
                }
            }
            Demand::Analysis(rank) => {
                let ranks = Set::ranks(word.uqt.analyses.len() as u32);
                vec![word.analysis.among(&ranks & &Set::one(*rank))]
            }
            Demand::Attachment(rank) => vec![word.head.among(&is_top.set & &Set::one(*rank))],
            Demand::Line(line) => {
                vec![
                    word.attached(|way| self.line_of(way) == Some(*line)),
                    is_top,
                ]
            }
        }
    }
}
