//! A shared tree's variables and their values in words.

use super::{Named, SharedParse, Site};
use crate::store::Set;

impl SharedParse {
    pub(super) fn spell(&self, named: Named) -> String {
        match named {
            Named::Analysis(word) => format!("w{word}"),
            Named::Head(word) => format!("w{word}.head"),
            Named::Feature(word, feature) => {
                let feature = &self.vocabulary.features[feature as usize];
                format!("w{word}.{}", feature.name)
            }
            Named::Node(word) if word < self.words.len() => format!("w{word}.cat"),
            Named::Node(node) => format!("n{node}"),
        }
    }

    /// An analysis as a grammar would write it, with only what sets it apart from its rivals.
    pub(super) fn analysis_name(&self, word: usize, rank: u32) -> Option<String> {
        let word = &self.words[word];
        let at = (rank as usize).checked_sub(1)?;
        let analysis = word.uqt.analyses.get(at)?;
        let rivals = || {
            let all = word.uqt.analyses.iter().zip(&word.lemmas);
            all.filter(|(rival, _)| rival.category == analysis.category)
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
        if details.is_empty() {
            return Some(analysis.category.to_string());
        }
        Some(format!("{}[{}]", analysis.category, details.join(", ")))
    }

    /// Some of a word's attachments: by their head alone if they are all those to it, else in full.
    pub(super) fn attachments_in_prose(&self, at: usize, ranks: &Set) -> Vec<String> {
        let word = &self.words[at];
        let mut phrases = Vec::new();
        for rank in ranks.listed() {
            let Some(way) = word.attachment(rank) else {
                continue;
            };
            let to_same_head = word.attached(|other| other.head() == way.head());
            let phrase = if !to_same_head.set.is_subset(ranks) {
                self.attachment_name(at, rank).unwrap_or_default()
            } else if let Some(head) = way.head() {
                format!("attached to {}", self.mention(head))
            } else {
                "a root".into()
            };
            if !phrases.contains(&phrase) {
                phrases.push(phrase);
            }
        }
        phrases
    }

    /// A level's label, with its category if another of the word's categories projects it too.
    fn level_name(&self, word: usize, level: u32) -> String {
        let uqt = &self.words[word].uqt;
        let label = &uqt.level(level).label;
        let category = uqt.category(level);
        let has_twin = (0..)
            .zip(&uqt.levels)
            .any(|(at, other)| other.label == *label && uqt.category(at) != category);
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
        let role = self.as_role(site);
        let head = self.mention(site.word);
        Some(format!("{top}{role} in the {mother} of {head}"))
    }

    /// ` as subject`, or nothing if the site has no role.
    pub(super) fn as_role(&self, site: Site) -> String {
        let name = |role| format!(" as {}", self.vocabulary.roles[role as usize]);
        site.role.map(name).unwrap_or_default()
    }
}
