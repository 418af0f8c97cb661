//! A sentence's shared tree, as variables in the store.
//!
//! Each word brings a unary quasi-tree ([`Uqt`]): its categories, and the phrases that each may
//! project. Two rank variables choose within it: the word's analysis, and its [`Attachment`], which
//! is the quasi-tree's root. Fusing the quasi-trees gives one [`SharedTree`], each of whose nodes
//! is a rank variable too.
//!
//! **Invariant.** The analyses and the attachments are the only choices. Every other node is
//! decided by them, so no reading is counted twice, and a node holds only phrases that no reading
//! has together, so none is lost.

mod attachment;
mod conditions;
mod full;
mod fuse;
mod grounds;
mod interface;
mod nodes;
mod questions;
mod sketch;
mod tree;
mod uqt;
mod vocabulary;
mod wording;

use std::sync::Arc;

use hashbrown::HashMap;

pub(crate) use attachment::{Attachment, Placed, Site};
pub use tree::{Dominance, Edge, NeutralProjection, NodeValue, SharedNode, SharedTree};
pub(crate) use uqt::{Analysis, Level, NO_VALUE, Name, Uqt, ranks_where};
pub(crate) use vocabulary::{Feature, Law, Vocabulary};

use crate::sentence::Sentence;
use crate::shared_trees::parser::Offers;
use crate::store::{FactKey, Lit, Set, Var};

/// One word of a sentence, with the variables that choose within its quasi-tree.
#[derive(Clone)]
pub(crate) struct Word {
    pub uqt: Arc<Uqt>,
    /// For each analysis.
    pub lemmas: Vec<String>,
    pub analysis: Var,
    /// Rank `r` is `attachments[r - 1]`.
    pub head: Var,
    pub attachments: Vec<Attachment>,
    /// The value variable of each feature that some analysis has.
    pub features: Vec<(u32, Var)>,
}

/// A category or a phrase that a reading may have: one level of one word's quasi-tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Phrase {
    word: usize,
    level: u32,
}

/// What a variable stands for.
#[derive(Clone, Copy)]
enum Named {
    Analysis(usize),
    Head(usize),
    Feature(usize, u32),
    Node(usize),
}

/// A variable that stands for a part of a tree fact.
#[derive(Clone)]
struct Part {
    owner: Option<FactKey>,
    /// Holds when the reading has that part.
    lit: Lit,
    name: String,
}

/// A sentence's shared tree in the store.
#[derive(Clone)]
pub(crate) struct SharedParse {
    sentence: Sentence,
    vocabulary: Arc<Vocabulary>,
    /// Empty if the grammar lacks one of the words.
    words: Vec<Word>,
    /// For each word, the ranks of the attachments that filtering left.
    filtered: Vec<Set>,
    /// Empty if filtering leaves no reading.
    tree: SharedTree,
    /// For each node of the tree.
    nodes: Vec<Var>,
    names: HashMap<Var, Named>,
    parts: HashMap<Var, Part>,
    offers: Arc<Offers>,
    diagnosis: Option<String>,
}

impl Word {
    /// Holds when the word's attachment passes `test`.
    fn attached(&self, test: impl Fn(&Attachment) -> bool) -> Lit {
        self.head.among(ranks_where(&self.attachments, test))
    }

    /// Holds when the word's spine has this level.
    fn reaches(&self, level: u32) -> Lit {
        self.attached(|attachment| self.uqt.reaches(attachment.top, level))
    }

    fn attachment(&self, rank: u32) -> Option<&Attachment> {
        self.attachments.get((rank as usize).checked_sub(1)?)
    }

    fn among<'a>(&'a self, ranks: &Set) -> Vec<&'a Attachment> {
        let ranks = ranks.listed();
        ranks.filter_map(|rank| self.attachment(rank)).collect()
    }
}

impl SharedParse {
    fn level(&self, phrase: Phrase) -> &Level {
        self.words[phrase.word].uqt.level(phrase.level)
    }
}
