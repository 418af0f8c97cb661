//! Nodes and alternatives as an explanation speaks of them.
//!
//! A constituent is `NP[2..7]` only where that fact means it and no other node. Namesakes are told
//! apart by their features, as in `N[NUM=pl] "fish"`, or else they are counted.

use super::{Daughter, Forest};
use crate::store::Set;

/// A constituent's label with the features that set it apart from its namesakes, if it has any.
pub(crate) type Category<'a> = &'a dyn Fn(u32) -> Option<String>;

impl Forest {
    /// A node as a subject, and what each of `ranks` says of it, to follow "is" or "must be".
    pub(crate) fn prose(
        &self,
        node: u32,
        ranks: &Set,
        category: Category<'_>,
    ) -> (String, Vec<String>) {
        let mention = self.mention(node, category);
        let subject = if !self.packed().node(node).is_part {
            mention
        } else if self.packed().root() == Some(node) {
            "the sentence".into()
        } else {
            format!("the start of {} {mention}", self.label(node))
        };
        let predicate = |rank| self.predicate(node, rank, category);
        (subject, ranks.listed().map(predicate).collect())
    }

    fn predicate(&self, node: u32, rank: u32, category: Category<'_>) -> String {
        let mention = |daughter: &Daughter| match *daughter {
            Daughter::Node(node) => format!(" {}", self.mention(node, category)),
            Daughter::Word(word) => format!(" \"{}\"", self.lattice().word(word).text),
        };
        match self.daughters_at(node, rank) {
            None => "absent".into(),
            Some([]) => "built from nothing".into(),
            Some(daughters) => {
                let daughters: String = daughters.iter().map(mention).collect();
                format!("built from{daughters}")
            }
        }
    }

    fn mention(&self, node: u32, category: Category<'_>) -> String {
        let mut alike = self.namesakes(node);
        let label = self.label(node);
        let span = self.packed().node(node).span();
        let mention = if self.packed().node(node).is_part {
            let symbols = self.packed_symbols(node).join(" ");
            format!("({symbols} over {})", self.words_of(node))
        } else if alike.len() > 1
            && let Some(described) = category(node)
        {
            alike.retain(|&other| category(other).as_ref() == Some(&described));
            format!("{described} {}", self.words_of(node))
        } else {
            format!("{label}[{span:?}]")
        };
        match alike.iter().position(|&other| other == node) {
            Some(at) if alike.len() > 1 => format!("{mention} (use {} of {})", at + 1, alike.len()),
            _ => mention,
        }
    }

    /// The words of a node, with their span unless they show it themselves.
    fn words_of(&self, node: u32) -> String {
        let span = self.packed().node(node).span();
        if span.is_empty() || !self.lattice().is_sentence() {
            return format!("[{span:?}]");
        }
        let quote = self.lattice().quote(span.start as u32..span.end as u32);
        let words = &self.sentence().words;
        let phrase = &words[span.clone()];
        match words.windows(span.len()).filter(|it| *it == phrase).count() {
            1 => quote,
            _ => format!("{quote} at [{span:?}]"),
        }
    }
}
