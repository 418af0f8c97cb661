//! Facts about spans and words, as literals on the forest's nodes.

use std::ops::Range;

use super::exact::Exactly;
use super::{Daughter, Forest};
use crate::base::{Error, Result, Tree};
use crate::sentence::{
    Claim, Constituent, ELLIPSES, Encoding, LocalTree, Sentence, Subject, TRACE, Traces,
};
use crate::store::{Lit, Store, Var};

/// The note on the watchers that rule out whatever crosses a told constituent.
pub(super) const NO_CROSSING: u32 = u32::MAX;

/// What a fact may say of a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum WordFeature {
    /// The label of its mother, as NLTK's `Tree.pos` has it.
    Category,
    /// Which of a lattice's words it is.
    Text,
}

pub(super) const WORD_FEATURES: [WordFeature; 2] = [WordFeature::Category, WordFeature::Text];

impl WordFeature {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Category => "cat",
            Self::Text => "word",
        }
    }
}

/// An alternative that has a word among its daughters.
#[derive(Clone, Copy)]
pub(crate) struct Leaf {
    pub word: u32,
    pub node: u32,
    pub rank: u32,
}

pub(super) fn word_feature(subject: &Subject, path: &str) -> Result<(u32, WordFeature)> {
    let feature = WORD_FEATURES.into_iter().find(|known| known.name() == path);
    match (subject, feature) {
        (Subject::Word(at), Some(feature)) => Ok((*at as u32, feature)),
        _ => Err(
            Error::unknown(format!("this grammar has no feature `{path}` here")).with_hint(
                "a word has a category, as in `w3.cat = N`, and a spelling, as in `w3.word = man`",
            ),
        ),
    }
}

impl Encoding for Forest {
    fn check_label(&self, label: &str) -> Result<()> {
        self.label_number(label).map(drop)
    }

    fn tree_literal(
        &mut self,
        text: &str,
        nodes: Vec<LocalTree>,
        store: &mut Store,
    ) -> Result<Lit> {
        let lits = self.tree_literals(text, &nodes, store)?;
        Ok(store.all(lits))
    }

    fn node_literal(&mut self, _: &str, node: Constituent, store: &mut Store) -> Result<Lit> {
        let nodes = self.nodes_for(&node)?;
        Ok(store.any(nodes.iter().map(|&node| self.var(node).present())))
    }

    fn feature_literal(
        &self,
        subject: &Subject,
        path: &str,
        is_equal: bool,
        value: &str,
        store: &mut Store,
    ) -> Result<Lit> {
        let (at, feature) = word_feature(subject, path)?;
        if feature == WordFeature::Category {
            self.check_label(value)?;
        }
        let meets = |leaf: &&Leaf| (self.value_of(leaf, feature) == value) == is_equal;
        let leaves = self.leaves_at(at).iter().filter(meets);
        Ok(store.any(leaves.map(|leaf| self.leaf_lit(leaf))))
    }
}

impl Forest {
    /// Reads a condition as [`Sentence::claim`] does, with spans as positions of the lattice.
    pub(crate) fn claim<'a>(&self, text: &'a str) -> Result<Option<Claim<'a>>> {
        let path = self.spelt_path(text)?;
        let (text, _) = Exactly::split(text)?;
        let Some(path) = path else {
            return self.sentence().claim_with(text, self.traces());
        };
        let mut claim = self.sentence_along(&path).claim_with(text, self.traces())?;
        match &mut claim {
            Some(
                Claim::Node(node)
                | Claim::Feature {
                    subject: Subject::Node(node),
                    ..
                },
            ) => self.place(node, &path),
            Some(Claim::Tree(nodes)) => {
                for node in nodes.iter_mut().flat_map(LocalTree::members_mut) {
                    self.place(node, &path);
                }
            }
            _ => {}
        }
        Ok(claim)
    }

    fn traces(&self) -> Traces {
        match self.parse().labels.get(TRACE) {
            Some(_) => Traces::Kept,
            None => Traces::Dropped,
        }
    }

    /// Reads a path as [`Sentence::path`] does, with spans as positions of the lattice.
    pub(crate) fn path<'a>(&self, text: &'a str) -> Result<Option<(Subject, &'a str)>> {
        let Some(path) = self.spelt_path(text)? else {
            return self.sentence().path(text);
        };
        let mut read = self.sentence_along(&path).path(text)?;
        if let Some((Subject::Node(node), _)) = &mut read {
            self.place(node, &path);
        }
        Ok(read)
    }

    /// In a lattice with several paths, the words by which a tree or a quoted span is placed.
    pub(super) fn spelt_path(&self, text: &str) -> Result<Option<Vec<u32>>> {
        let lattice = self.lattice();
        let (text, exactly) = Exactly::split(text)?;
        let through = exactly.unwrap_or_default().through;
        if lattice.is_sentence() && through.is_empty() {
            Ok(None)
        } else if text.starts_with('(') {
            let tree = Tree::parse(text)?;
            let path = |traces| self.path_of(&tree, traces, &through);
            path(self.traces())
                .or_else(|_| path(Traces::Dropped))
                .map(Some)
        } else if let Some((label, rest)) = text.split_once('[')
            && !label.contains([' ', '=', '.'])
            && let Some(quoted) = rest.strip_prefix('"')
            && let Some((phrase, _)) = quoted.split_once("\"]")
        {
            let words: Vec<&str> = phrase.split_whitespace().collect();
            lattice.locate(&words).map(Some)
        } else {
            Ok(None)
        }
    }

    /// The words of the lattice that `tree` has as its leaves, `through` these positions if any.
    fn path_of(&self, tree: &Tree, traces: Traces, through: &[u32]) -> Result<Vec<u32>> {
        let lattice = self.lattice();
        let mut words = Vec::new();
        let mut stack = vec![tree];
        while let Some(tree) = stack.pop() {
            if tree.is_word() {
                words.push(tree.label());
            }
            stack.extend(
                tree.children()
                    .iter()
                    .rev()
                    .filter(|child| traces.keeps(child)),
            );
        }
        let is_in_lattice = |text: &str| lattice.words().iter().any(|word| *word.text == *text);
        words.retain(|&word| !ELLIPSES.contains(&word) || is_in_lattice(word));
        if words.is_empty() || through.is_empty() {
            return lattice.locate(&words);
        }
        lattice.follow(&words, through)
    }

    fn sentence_along(&self, path: &[u32]) -> Sentence {
        let text = |&word: &u32| self.lattice().word(word).text.to_string();
        let words = path.iter().map(text).collect();
        Sentence { words }
    }

    /// Turns a span of `path` into a span of the lattice.
    fn place(&self, Constituent { span, .. }: &mut Constituent, path: &[u32]) {
        let word = |at: usize| self.lattice().word(path[at]);
        let position = |at: usize| {
            at.checked_sub(1)
                .map_or(word(0).start, |before| word(before).end) as usize
        };
        *span = position(span.start)..position(span.end);
    }

    /// Every node but the parts, sorted by span and then by label.
    pub(super) fn constituents(&self) -> &[u32] {
        self.shared.constituents.get_or_init(|| {
            let packed = self.packed();
            let mut nodes: Vec<u32> = packed
                .ids()
                .filter(|&node| !packed.node(node).is_part)
                .collect();
            nodes.sort_unstable_by_key(|&id| {
                let node = packed.node(id);
                (node.start, node.end, node.label, id)
            });
            nodes
        })
    }

    /// The nodes with a label and a span. A label that the grammar lacks is an error.
    pub(crate) fn nodes_for(&self, Constituent { label, span }: &Constituent) -> Result<&[u32]> {
        let label = label
            .as_deref()
            .map(|label| self.label_number(label))
            .transpose()?;
        let order = |&node: &u32| {
            let node = self.packed().node(node);
            let Range { start, end } = node.span();
            (start, end, label.map(|_| node.label)).cmp(&(span.start, span.end, label))
        };
        let nodes = self.constituents();
        let first = nodes.partition_point(|node| order(node).is_lt());
        Ok(&nodes[first..nodes.partition_point(|node| order(node).is_le())])
    }

    pub(super) fn label_number(&self, label: &str) -> Result<u32> {
        let labels = &self.parse().labels;
        labels.get(label).ok_or_else(|| {
            Error::unknown(format!("the grammar has no label `{label}`"))
                .with_hint("leave the label out to accept any, as in `[2..7]`")
                .suggesting(label, labels.iter())
        })
    }

    /// Every use of a word, sorted by word.
    pub(super) fn leaves(&self) -> &[Leaf] {
        self.shared.leaves.get_or_init(|| {
            let packed = self.packed();
            let mut leaves = Vec::new();
            for node in packed.ids() {
                for (rank, alternative) in (1..).zip(packed.alternatives(node)) {
                    for daughter in packed.daughters(alternative) {
                        if let Daughter::Word(word) = *daughter {
                            leaves.push(Leaf { word, node, rank });
                        }
                    }
                }
            }
            leaves.sort_by_key(|leaf| leaf.word);
            leaves
        })
    }

    /// The uses of the words that start at `position`.
    pub(crate) fn leaves_at(&self, position: u32) -> &[Leaf] {
        let leaves = self.leaves();
        let words = self.lattice().leaving(position);
        let before = |word| leaves.partition_point(|leaf| leaf.word < word);
        &leaves[before(words.start)..before(words.end)]
    }

    pub(super) fn leaf_lit(&self, leaf: &Leaf) -> Lit {
        self.var(leaf.node).is(leaf.rank)
    }

    pub(super) fn value_of(&self, leaf: &Leaf, feature: WordFeature) -> &str {
        match feature {
            WordFeature::Category => self.label(leaf.node),
            WordFeature::Text => &self.lattice().word(leaf.word).text,
        }
    }

    /// Posts a constituent or a tree that is told outright, and rules out every node that crosses
    /// it. Counting would find that for itself, but this way propagation does, and so traces and
    /// explanations can show it.
    pub(super) fn assert(&mut self, text: &str, store: &mut Store) -> Result<bool> {
        let mut spans = Vec::new();
        let (lits, whole, piece) = match self.claim(text) {
            Ok(Some(Claim::Node(node))) => {
                spans.push(node.span.clone());
                (vec![self.node_literal(text, node, store)?], text, text)
            }
            Ok(Some(Claim::Tree(nodes))) => {
                spans.extend(nodes.iter().map(|node| node.mother.span.clone()));
                let lits = self.tree_literals(text, &nodes, store)?;
                (lits, "the tree", "a piece of the tree")
            }
            _ => return Ok(false),
        };
        for lit in lits {
            let lit = store.any([lit]);
            self.remember(lit.var, piece.into(), store);
            store.require(lit);
        }
        let cross = |a: &Range<usize>, b: &Range<usize>| {
            a.start < b.start && b.start < a.end && a.end < b.end
        };
        let crossing = self.packed().ids().filter(|&node| {
            let span = self.packed().node(node).span();
            spans
                .iter()
                .any(|told| cross(told, &span) || cross(&span, told))
        });
        let note = std::mem::replace(&mut store.origin.note, NO_CROSSING);
        let crossed = store.any(crossing.map(|node| self.var(node).present()));
        store.origin.note = note;
        if crossed != Lit::FALSE {
            self.remember(crossed.var, format!("\"something crosses {whole}\""), store);
            store.require(!crossed);
        }
        Ok(true)
    }

    fn remember(&mut self, var: Var, meaning: String, store: &Store) {
        if store.origin.fact.is_some() && store.is_helper(var) {
            self.helpers.entry(var).or_insert(meaning);
        }
    }
}
