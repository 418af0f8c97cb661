//! Fusion (sections 4 and 5 of the paper): from a row of filtered quasi-trees to one shared tree.
//!
//! A tree under construction has an open root. Its values are the phrases that its daughters are
//! bound for, such as NP+ from a noun and NP- from a determiner. Two steps alternate, and neither
//! is ever undone:
//!
//! - **Fusion** unifies the roots of two neighbours, when a phrase of one has a daughter in the
//!   other.
//! - **⋈-projection** turns the saturated values of a root into a node, and pushes the others up to
//!   a new root.
//!
//! **Invariant.** The trees cover the sentence in order, each phrase becomes a value of exactly one
//! node, and the values of a node exclude each other. So there are no more nodes than phrases.

use std::ops::Range;

use hashbrown::HashMap;

use super::{
    Attachment, Dominance, Edge, NeutralProjection, NodeValue, Phrase, Placed, SharedNode,
    SharedParse, SharedTree,
};

/// A value of an open root: a daughter below it, on its way to this phrase.
#[derive(Clone, Copy, PartialEq)]
struct Bound {
    mother: usize,
    dominance: Dominance,
}

/// A phrase that has survived filtering.
struct Item {
    phrase: Phrase,
    mothers: Vec<Bound>,
    /// The words that its daughters come from.
    reach: Range<usize>,
    /// How many of its daughters have no node yet.
    awaited: usize,
    /// Whether the level under it has a node.
    is_grounded: bool,
    /// Its node, and its value there.
    home: Option<(usize, usize)>,
}

#[derive(Default)]
struct OpenTree {
    span: Range<usize>,
    daughters: Vec<usize>,
    root: Vec<Bound>,
}

struct Fuser<'a> {
    parse: &'a SharedParse,
    /// For each word, the attachments that are left.
    left: &'a [Vec<&'a Attachment>],
    items: Vec<Item>,
    trees: Vec<OpenTree>,
    nodes: Vec<SharedNode>,
}

impl SharedParse {
    /// The shared tree of the attachments that are `left`. `is_certain` says whether every reading
    /// has one of some phrases, and may err toward no.
    pub(super) fn fuse(
        &self,
        left: &[Vec<&Attachment>],
        is_certain: impl Fn(&[Phrase]) -> bool,
    ) -> SharedTree {
        let mut fuser = Fuser {
            parse: self,
            left,
            items: self.items(left),
            trees: Vec::new(),
            nodes: Vec::new(),
        };
        fuser.plant_words();
        while let Some(item) = fuser.lowest() {
            let tree = fuser.gather(item);
            fuser.project(tree, item);
        }
        let mut tree = fuser.finish();
        for node in &mut tree.nodes[self.words.len()..] {
            let phrases = node.values.iter().flat_map(|value| &value.phrases);
            let phrases: Vec<Phrase> = phrases.copied().collect();
            node.is_optional = !is_certain(&phrases);
        }
        tree
    }

    /// The phrases that the attachments use, in order, each linked to those that it may be a
    /// daughter of.
    fn items(&self, left: &[Vec<&Attachment>]) -> Vec<Item> {
        let mut phrases = Vec::new();
        for (word, attachments) in left.iter().enumerate() {
            for attachment in attachments {
                let spine = &self.words[word].uqt.level(attachment.top).spine;
                phrases.extend(spine.listed().map(|level| Phrase { word, level }));
            }
        }
        phrases.sort_unstable();
        phrases.dedup();
        let index: HashMap<Phrase, usize> = phrases.iter().copied().zip(0..).collect();
        let item = |&phrase: &Phrase| Item {
            phrase,
            mothers: Vec::new(),
            reach: phrase.word..phrase.word + 1,
            awaited: 0,
            is_grounded: false,
            home: None,
        };
        let mut items: Vec<Item> = phrases.iter().map(item).collect();
        let mut link = |daughter: Phrase, mother: Phrase, dominance| {
            let (Some(&from), Some(&mother)) = (index.get(&daughter), index.get(&mother)) else {
                return;
            };
            let bound = Bound { mother, dominance };
            if !items[from].mothers.contains(&bound) {
                items[from].mothers.push(bound);
                let Item { awaited, reach, .. } = &mut items[mother];
                *awaited += 1;
                *reach = reach.start.min(daughter.word)..reach.end.max(daughter.word + 1);
            }
        };
        for &phrase in &phrases {
            if let Some((level, dominance)) = self.level(phrase).below {
                link(Phrase { level, ..phrase }, phrase, dominance);
            }
        }
        for (word, attachments) in left.iter().enumerate() {
            for attachment in attachments {
                if let Some(site) = attachment.site {
                    let level = attachment.top;
                    link(Phrase { word, level }, site.phrase(), site.dominance);
                }
            }
        }
        items
    }
}

impl Fuser<'_> {
    /// Starts each word's tree: a node of its categories, under a root of their projections.
    fn plant_words(&mut self) {
        for word in 0..self.left.len() {
            let from = self.items.partition_point(|item| item.phrase.word < word);
            let to = self.items.partition_point(|item| item.phrase.word <= word);
            let categories: Vec<_> = (from..to)
                .filter(|&item| self.parse.level(self.items[item].phrase).below.is_none())
                .collect();
            self.trees.push(OpenTree {
                span: word..word + 1,
                ..OpenTree::default()
            });
            self.close(word, &categories);
        }
    }

    fn tree_of(&self, word: usize) -> usize {
        self.trees.partition_point(|tree| tree.span.end <= word)
    }

    /// The phrase to complete next: the narrowest whose daughters all have nodes. Phrases that
    /// could each contain the other would wait for ever, so then the narrowest goes first all the
    /// same.
    fn lowest(&self) -> Option<usize> {
        let open = || {
            (0..self.items.len())
                .filter(|&at| self.items[at].is_grounded && self.items[at].home.is_none())
        };
        let width = |&item: &usize| {
            let Range { start, end } = self.items[item].reach;
            self.trees[self.tree_of(end - 1)].span.end - self.trees[self.tree_of(start)].span.start
        };
        open()
            .filter(|&item| self.items[item].awaited == 0)
            .min_by_key(width)
            .or_else(|| open().min_by_key(width))
    }

    /// Fuses the tree of a phrase with its neighbours, until it holds every daughter that the
    /// phrase may have.
    fn gather(&mut self, item: usize) -> usize {
        let Range { start, end } = self.items[item].reach;
        let first = self.tree_of(start);
        while self.trees[first].span.end < end {
            let right = self.trees.remove(first + 1);
            let left = &mut self.trees[first];
            left.span.end = right.span.end;
            left.daughters.extend(right.daughters);
            left.root.extend(right.root);
        }
        first
    }

    /// Makes a node of `item`, and of each other saturated value of the root that can share a node
    /// with it.
    fn project(&mut self, tree: usize, item: usize) {
        let OpenTree { span, root, .. } = &self.trees[tree];
        let mut others: Vec<usize> = root.iter().map(|bound| bound.mother).collect();
        others.retain(|&other| other != item);
        others.sort_unstable();
        others.dedup();
        let mut kept = vec![item];
        for other in others {
            let Item { phrase, reach, .. } = &self.items[other];
            let is_within = span.start <= reach.start && reach.end <= span.end;
            let is_saturated = self.items[other].awaited == 0 && is_within;
            let excludes =
                |&kept: &usize| self.exclude_each_other(self.items[kept].phrase, *phrase);
            if is_saturated && kept.iter().all(excludes) {
                kept.push(other);
            }
        }
        kept.sort_unstable();
        self.close(tree, &kept);
    }

    /// Whether the two phrases provably occur in no reading together. The paper assumes so of any
    /// two values that meet in a root, which loses the readings where one is the sister or the
    /// daughter of the other.
    fn exclude_each_other(&self, a: Phrase, b: Phrase) -> bool {
        let ways = |Phrase { word, level }| {
            let uqt = &*self.parse.words[word].uqt;
            let reaching = self.left[word]
                .iter()
                .filter(move |way| uqt.reaches(way.top, level));
            reaching.map(move |&attachment| Placed {
                word,
                uqt,
                attachment,
            })
        };
        if a.word == b.word {
            return ways(a).all(|way| !way.uqt.reaches(way.attachment.top, b.level));
        }
        ways(a).all(|one| {
            ways(b).all(|other| one.clash(other, self.parse.vocabulary.is_chunked).is_some())
        })
    }

    /// Turns the root of a tree into a node with the values `kept`, and opens a new root above it.
    /// That holds their projections, and the old root's other values, which leave ⋈ behind.
    fn close(&mut self, tree: usize, kept: &[usize]) {
        let node = self.nodes.len();
        let mut values: Vec<NodeValue> = Vec::new();
        for &item in kept {
            let phrase = self.items[item].phrase;
            let label = &self.parse.level(phrase).label;
            let value = values
                .iter()
                .take_while(|known| known.label != *label)
                .count();
            if value == values.len() {
                values.push(NodeValue {
                    label: label.clone(),
                    phrases: Vec::new(),
                    edges: Vec::new(),
                });
            }
            values[value].phrases.push(phrase);
            self.items[item].home = Some((node, value));
        }
        let tree = &mut self.trees[tree];
        let root = &mut tree.root;
        root.retain(|bound| self.items[bound.mother].home.is_none());
        let is_pushed = |dominance| root.iter().any(|bound| bound.dominance == dominance);
        let mut projections = Vec::new();
        if is_pushed(Dominance::Primary) {
            projections.push(NeutralProjection::ByInclusion);
        }
        if is_pushed(Dominance::Secondary) {
            projections.push(NeutralProjection::ByDominanceType);
        }
        let daughters = std::mem::replace(&mut tree.daughters, vec![node]);
        self.nodes.push(SharedNode {
            span: tree.span.clone(),
            daughters,
            values,
            projections,
            is_optional: false,
        });
        for &item in kept {
            let word = self.items[item].phrase.word;
            for bound in self.items[item].mothers.clone() {
                let mother = &mut self.items[bound.mother];
                mother.awaited -= 1;
                mother.is_grounded |= mother.phrase.word == word;
                if mother.home.is_none() {
                    root.push(bound);
                }
            }
        }
    }

    fn finish(mut self) -> SharedTree {
        for item in &self.items {
            let Some((node, value)) = item.home else {
                continue;
            };
            let edges = &mut self.nodes[node].values[value].edges;
            for &Bound { mother, dominance } in &item.mothers {
                if let Some((node, value)) = self.items[mother].home {
                    let edge = Edge {
                        node,
                        value,
                        dominance,
                    };
                    if !edges.contains(&edge) {
                        edges.push(edge);
                    }
                }
            }
        }
        let roots = self.trees.into_iter().flat_map(|tree| tree.daughters);
        SharedTree {
            nodes: self.nodes,
            roots: roots.collect(),
            captions: Vec::new(),
        }
    }
}
