//! A shared tree's variables and their values in words.

use super::{Named, SharedParse};
use crate::store::Set;

impl SharedParse {
    pub(super) fn spell(&self, named: Named) -> String {
        match named {
            Named::Analysis(word) => format!("w{word}"),
            Named::Head(word) => format!("w{word}.head"),
            Named::Feature(word, feature) => format!(
                "w{word}.{}",
                self.vocabulary.features[feature as usize].name
            ),
            Named::Node(word) if word < self.words.len() => format!("w{word}.cat"),
            Named::Node(node) => format!("n{node}"),
        }
    }

    /// An analysis as a grammar would write it, with only what sets it apart from the word's others.
    pub(super) fn analysis_name(&self, word: usize, rank: u32) -> Option<String> {
        let (word, at) = (&self.words[word], (rank as usize).checked_sub(1)?);
        let analysis = word.uqt.analyses.get(at)?;
        let rivals = || {
            word.uqt
                .analyses
                .iter()
                .zip(&word.lemmas)
                .filter(|own| own.0.category == analysis.category)
        };
        let mut details = Vec::new();
        if rivals().any(|(_, lemma)| *lemma != word.lemmas[at]) {
            details.push(format!("lemma={}", word.lemmas[at]));
        }
        for (feature, values) in &analysis.features {
            if rivals().any(|(rival, _)| rival.values(*feature) != Some(values)) {
                let feature = &self.vocabulary.features[*feature as usize];
                let names: Vec<_> = values
                    .listed()
                    .filter_map(|value| feature.value_name(value))
                    .collect();
                details.push(format!("{}={}", feature.name, names.join("|")));
            }
        }
        let details = if details.is_empty() {
            String::new()
        } else {
            format!("[{}]", details.join(", "))
        };
        Some(format!("{}{details}", analysis.category))
    }

    /// Some of a word's attachments: by their head alone where they are all those to it, and otherwise in full.
    pub(super) fn attachments_in_prose(&self, at: usize, ranks: &Set) -> Vec<String> {
        let (word, mut phrases) = (&self.words[at], Vec::new());
        for (rank, way) in ranks
            .listed()
            .filter_map(|rank| Some((rank, word.attachment(rank)?)))
        {
            let phrase = match way.head() {
                _ if !word
                    .attached(|other| other.head() == way.head())
                    .set
                    .is_subset(ranks) =>
                {
                    self.attachment_name(at, rank).unwrap_or_default()
                }
                Some(head) => format!("attached to {}", self.mention(head)),
                None => "a root".into(),
            };
            phrases.extend((!phrases.contains(&phrase)).then_some(phrase));
        }
        phrases
    }

    /// A level's label, with its category if another of the word's categories projects that label too.
    fn level_name(&self, word: usize, level: u32) -> String {
        let uqt = &self.words[word].uqt;
        let (label, category) = (&uqt.level(level).label, uqt.category(level));
        let has_twin = (0..)
            .zip(&uqt.levels)
            .any(|(at, own)| own.label == *label && uqt.category(at) != category);
        if has_twin {
            format!("{label}[cat={}]", uqt.level(category).label)
        } else {
            label.to_string()
        }
    }

    pub(super) fn attachment_name(&self, word: usize, rank: u32) -> Option<String> {
        let attachment = self.words[word].attachment(rank)?;
        let top = self.level_name(word, attachment.top);
        let Some(site) = attachment.site else {
            return Some(format!("{top} as a root"));
        };
        let mother = self.level_name(site.word, site.level);
        let role = site
            .role
            .map(|role| format!(" as {}", self.vocabulary.roles[role as usize]))
            .unwrap_or_default();
        Some(format!(
            "{top}{role} in the {mother} of {}",
            self.mention(site.word)
        ))
    }
}
