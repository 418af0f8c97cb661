//! Facts about spans and words, as literals on the forest's nodes.

use std::ops::Range;

use super::{Daughter, Forest};
use crate::base::{Error, Result, Tree};
use crate::sentence::{Claim, Constituent, ELLIPSES, Sentence, Subject, TRACE};
use crate::store::{Lit, Store};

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
        if self == Self::Category {
            "cat"
        } else {
            "word"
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
    match (
        subject,
        WORD_FEATURES
            .into_iter()
            .find(|feature| feature.name() == path),
    ) {
        (Subject::Word(at), Some(feature)) => Ok((*at as u32, feature)),
        _ => Err(
            Error::unknown(format!("this grammar has no feature `{path}` here")).with_hint(
                "a word has a category, as in `w3.cat = N`, and a spelling, as in `w3.word = man`",
            ),
        ),
    }
}

impl Forest {
    /// Reads a condition as [`Sentence::claim`] does, with spans as positions of the lattice.
    pub(crate) fn claim<'a>(&self, text: &'a str) -> Result<Option<Claim<'a>>> {
        let Some(path) = self.spelt_path(text)? else {
            return self.sentence().claim(text);
        };
        let mut claim = self.sentence_along(&path).claim(text)?;
        match &mut claim {
            Some(
                Claim::Node(node)
                | Claim::Feature {
                    subject: Subject::Node(node),
                    ..
                },
            ) => self.place(node, &path),
            Some(Claim::Tree(nodes)) => nodes
                .iter_mut()
                .flat_map(|node| {
                    node.daughters
                        .iter_mut()
                        .flatten()
                        .chain([&mut node.mother])
                })
                .for_each(|node| self.place(node, &path)),
            _ => {}
        }
        Ok(claim)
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

    /// In a lattice with several paths, the words by which a tree or a quoted span says where it is.
    pub(super) fn spelt_path(&self, text: &str) -> Result<Option<Vec<u32>>> {
        let lattice = self.lattice();
        if lattice.is_sentence() {
            Ok(None)
        } else if text.starts_with('(') {
            let tree = Tree::parse(text)?;
            let (mut words, mut stack) = (Vec::new(), vec![&tree]);
            while let Some(tree) = stack.pop() {
                words.extend(tree.is_word().then_some(tree.label()));
                stack.extend(
                    tree.children()
                        .iter()
                        .rev()
                        .filter(|child| child.label() != TRACE),
                );
            }
            let is_in_lattice = |text: &str| lattice.words().iter().any(|word| *word.text == *text);
            words.retain(|&word| !ELLIPSES.contains(&word) || is_in_lattice(word));
            lattice.locate(&words).map(Some)
        } else {
            let inside = text
                .split_once('[')
                .filter(|(label, _)| !label.contains([' ', '=', '.']));
            let Some((phrase, _)) =
                inside.and_then(|(_, rest)| rest.strip_prefix('"')?.split_once("\"]"))
            else {
                return Ok(None);
            };
            lattice
                .locate(&phrase.split_whitespace().collect::<Vec<_>>())
                .map(Some)
        }
    }

    fn sentence_along(&self, path: &[u32]) -> Sentence {
        Sentence {
            words: path
                .iter()
                .map(|&word| self.lattice().word(word).text.to_string())
                .collect(),
        }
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
                (
                    packed.node(id).start,
                    packed.node(id).end,
                    packed.node(id).label,
                    id,
                )
            });
            nodes
        })
    }

    /// The nodes that a fact means by a label and a span. A label that the grammar lacks is an error.
    pub(crate) fn nodes_for(&self, Constituent { label, span }: &Constituent) -> Result<&[u32]> {
        let label = label
            .as_deref()
            .map(|label| self.label_number(label))
            .transpose()?;
        let order = |&node: &u32| {
            let node = self.packed().node(node);
            (
                node.span().start,
                node.span().end,
                label.map(|_| node.label),
            )
                .cmp(&(span.start, span.end, label))
        };
        let nodes = self.constituents();
        Ok(&nodes[nodes.partition_point(|node| order(node).is_lt())
            ..nodes.partition_point(|node| order(node).is_le())])
    }

    fn label_number(&self, label: &str) -> Result<u32> {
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
            let (packed, mut leaves) = (self.packed(), Vec::new());
            for node in packed.ids() {
                for (rank, alternative) in (1..).zip(packed.alternatives(node)) {
                    leaves.extend(packed.daughters(alternative).iter().filter_map(|daughter| {
                        match *daughter {
                            Daughter::Word(word) => Some(Leaf { word, node, rank }),
                            Daughter::Node(_) => None,
                        }
                    }));
                }
            }
            leaves.sort_by_key(|leaf| leaf.word);
            leaves
        })
    }

    /// The uses of the words that start at `position`.
    pub(crate) fn leaves_at(&self, position: u32) -> &[Leaf] {
        let (leaves, words) = (self.leaves(), self.lattice().leaving(position));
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

    pub(super) fn literal(&self, text: &str, store: &mut Store) -> Result<Option<Lit>> {
        Ok(Some(match self.claim(text)? {
            None => return Ok(None),
            Some(Claim::Node(node)) => self.some_node(&node, store)?,
            Some(Claim::Tree(nodes)) => {
                let lits = self.tree_literals(text, &nodes, store)?;
                store.all(lits)
            }
            Some(Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            }) => {
                let (at, feature) = word_feature(&subject, path)?;
                let value = value
                    .strip_prefix('"')
                    .and_then(|inner| inner.strip_suffix('"'))
                    .unwrap_or(value);
                if feature == WordFeature::Category {
                    self.label_number(value)?;
                }
                let leaves = self
                    .leaves_at(at)
                    .iter()
                    .filter(|leaf| (self.value_of(leaf, feature) == value) == is_equal);
                store.any(leaves.map(|leaf| self.leaf_lit(leaf)))
            }
            Some(Claim::Dependency { .. }) => {
                return Err(Error::unknown(
                    "this grammar has no heads, so no word depends on another",
                )
                .with_hint("name the phrase instead, as in `NP[2..7]`"));
            }
        }))
    }

    fn some_node(&self, node: &Constituent, store: &mut Store) -> Result<Lit> {
        Ok(store.any(
            self.nodes_for(node)?
                .iter()
                .map(|&node| self.var(node).present()),
        ))
    }

    /// Posts a constituent or a tree that is told outright, and rules out every node that crosses it. Counting would
    /// find that for itself, but this way propagation does, and so traces and explanations can show it.
    pub(super) fn assert(&mut self, text: &str, store: &mut Store) -> Result<bool> {
        let (lits, spans): (_, Vec<Range<usize>>) = match self.claim(text) {
            Ok(Some(Claim::Node(node))) => (vec![self.some_node(&node, store)?], vec![node.span]),
            Ok(Some(Claim::Tree(nodes))) => (
                self.tree_literals(text, &nodes, store)?,
                nodes.into_iter().map(|node| node.mother.span).collect(),
            ),
            _ => return Ok(false),
        };
        let subject = if text.starts_with('(') {
            "the tree"
        } else {
            text
        };
        for lit in lits {
            let lit = store.any([lit]);
            self.remember(
                &lit,
                if subject == text {
                    text
                } else {
                    "a piece of the tree"
                }
                .into(),
                store,
            );
            store.require(lit);
        }
        let cross = |a: &Range<usize>, b: &Range<usize>| {
            a.start < b.start && b.start < a.end && a.end < b.end
        };
        let crossing = self.packed().ids().filter(|&node| {
            let own = self.packed().node(node).span();
            spans
                .iter()
                .any(|span| cross(span, &own) || cross(&own, span))
        });
        let note = std::mem::replace(&mut store.origin.note, NO_CROSSING);
        let crossed = store.any(crossing.map(|node| self.var(node).present()));
        store.origin.note = note;
        if crossed != Lit::FALSE {
            self.remember(&crossed, format!("\"something crosses {subject}\""), store);
            store.require(!crossed);
        }
        Ok(true)
    }

    fn remember(&mut self, lit: &Lit, meaning: String, store: &Store) {
        self.helpers.extend(
            store
                .origin
                .fact
                .filter(|_| store.is_helper(lit.var))
                .map(|fact| (fact, lit.var, meaning)),
        );
    }
}
