//! A shared tree's variables and their values in words.

use super::{Attachment, Named, Phrase, SharedParse, Site};
use crate::sentence::Detail;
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
        let at = (rank as usize).checked_sub(1)?;
        let category = &self.words[word].uqt.analyses.get(at)?.category;
        Some(Detail::after(category, &self.differences(word, at)))
    }

    /// Such as `the NP of 'man'`.
    pub(super) fn phrase_name(&self, Phrase { word, level }: Phrase) -> String {
        format!(
            "the {} of {}",
            self.level_name(word, level),
            self.mention(word)
        )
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
        Some(self.way_name(word, self.words[word].attachment(rank)?))
    }

    pub(super) fn way_name(&self, word: usize, way: &Attachment) -> String {
        let top = self.level_name(word, way.top);
        match way.site {
            Some(site) => {
                let mother = self.phrase_name(site.phrase());
                format!("{top}{} in {mother}", self.as_role(site))
            }
            None => format!("{top} as a root"),
        }
    }

    pub(super) fn role_of(&self, way: &Attachment) -> Option<&str> {
        Some(&self.vocabulary.roles[way.site?.role? as usize])
    }

    /// ` as subject`, or nothing if the site has no role.
    pub(super) fn as_role(&self, site: Site) -> String {
        let name = |role| format!(" as {}", self.vocabulary.roles[role as usize]);
        site.role.map(name).unwrap_or_default()
    }
}
