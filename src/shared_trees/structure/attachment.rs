//! The values of a quasi-tree's root, and which two of them no ordinary tree has together.
//!
//! **Invariant.** If no two attachments of a reading [clash](Placed::clash), the reading is a
//! sequence of trees whose phrases cover unbroken runs of words. There is no cycle, since nothing
//! could lead back to the start of its longest link without crossing it. So tables on pairs of
//! words are enough.

use super::{Dominance, Law, Phrase, Uqt};
use crate::store::Set;

/// How high a word projects, and what becomes of that top.
#[derive(Clone, Debug)]
pub(crate) struct Attachment {
    pub top: u32,
    /// The ranks of the word's analyses that allow it.
    pub analyses: Set,
    /// `None` for a root.
    pub site: Option<Site>,
}

/// A phrase of another word, as a place to attach.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub word: usize,
    pub level: u32,
    /// The dependency of the grammar that allows it.
    pub rule: u32,
    pub role: Option<u32>,
    pub dominance: Dominance,
}

/// An attachment of the word at a position.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub word: usize,
    pub uqt: &'a Uqt,
    pub attachment: &'a Attachment,
}

impl Site {
    pub(super) fn phrase(self) -> Phrase {
        let Self { word, level, .. } = self;
        Phrase { word, level }
    }
}

impl Attachment {
    /// The dependency by which this attaches to `head`, if it does.
    #[inline]
    pub(crate) fn rule_to(&self, head: usize) -> Option<u32> {
        Some(self.site.filter(|site| site.word == head)?.rule)
    }

    /// The word that this makes its own word depend on.
    #[inline]
    pub(crate) fn head(&self) -> Option<usize> {
        self.site.map(|site| site.word)
    }

    /// Whether two attachments of one word are the same alternative.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let place = |way: &Self| way.site.map(|site| (site.phrase(), site.rule));
        self.top == other.top && place(self) == place(other)
    }

    /// Whether this makes a daughter of that level of that word.
    #[inline]
    pub(crate) fn is_in(&self, word: usize, level: u32) -> bool {
        self.site
            .is_some_and(|site| site.word == word && site.level == level)
    }
}

impl Placed<'_> {
    /// The law that forbids this together with the attachment of another word.
    #[inline]
    pub(crate) fn clash(self, other: Self, is_chunked: bool) -> Option<Law> {
        if self.attachment.site.is_none() && other.attachment.site.is_none() {
            return (!is_chunked).then_some(Law::OneRoot);
        }
        self.forbids(other).or_else(|| other.forbids(self))
    }

    #[inline]
    fn forbids(self, other: Self) -> Option<Law> {
        let site = self.attachment.site?;
        let (low, high) = (self.word.min(site.word), self.word.max(site.word));
        let is_under = |word| low < word && word < high;
        let theirs = other.attachment.site;
        if other.word == site.word {
            if !other.uqt.reaches(other.attachment.top, site.level) {
                return Some(Law::Site);
            }
            if other.attachment.head() == Some(self.word) {
                return Some(Law::Cycle);
            }
        }
        let crosses = match theirs {
            None => is_under(other.word),
            Some(theirs) if !is_under(other.word) => is_under(theirs.word),
            // Of two daughters on one side of a word, the nearer cannot be in the higher phrase.
            Some(theirs) if theirs.word == site.word => theirs.level > site.level,
            Some(theirs) => theirs.word < low || theirs.word > high,
        };
        crosses.then_some(Law::Crossing)
    }
}
