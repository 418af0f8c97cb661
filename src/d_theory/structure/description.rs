//! The paper's underspecified representation *R*, as plain data. The parser adds to it, and never
//! changes it.
//!
//! Each word has an [`Entry`]: its trees, and their [`LeftExpectation`]s, each of which lists the
//! [`Expectation`]s of earlier words that it may match. So a word mentions only earlier words.
//!
//! Every expectation has a [`Port`] on one line, in the order of the lists. A match is an arc
//! between two ports, and the matches of one derivation never cross. Only a far slot has no port.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use typed_index_collections::TiVec;

use super::elementary::{ElementaryTree, Node, Side, Slot};
use super::representation::Representation;
use super::tag::{Socket, Tag};
use crate::d_theory::ids::{ExpectationId, SocketId, TreeId};
use crate::sentence::Sentence;
use crate::store::Set;

/// One of a word's trees, by its position among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Choice {
    pub word: usize,
    pub index: usize,
}

/// A right expectation, or something else that a left expectation may choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Target {
    /// The substitution node that the description starts as.
    Start,
    Slot(Choice, usize),
    /// The root or foot of a tree that waits for a later word.
    Root(Choice),
    /// The site is in the tree of a later word.
    Later,
    /// The tree waits under nothing in particular, since it may be in a far slot.
    Aside,
    /// What is expected once nothing else is.
    End,
}

/// A link in the right expectation list. The list forks where the description is ambiguous, and its
/// tails are shared.
#[derive(Clone, Debug)]
pub(crate) struct Expectation {
    pub target: Target,
    pub is_optional: bool,
    pub next: Vec<ExpectationId>,
}

/// A word, counted from 1, and a place within it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Port(usize, u32);

/// A node of an elementary representation, or `None` for the start.
pub(crate) type Place = Option<(usize, usize)>;

/// One alternative of a left expectation, with all that it excludes.
#[derive(Clone, Debug)]
pub(crate) struct Match {
    pub target: Target,
    pub arc: Option<[Port; 2]>,
    /// The two words that it joins, if no tree can wrap round the path between them. Two such
    /// matches never interleave, even in far slots.
    pub joins: Option<[usize; 2]>,
    /// The node that it fills.
    pub fills: Option<Place>,
    /// The word whose tree it attaches.
    pub attaches: Option<usize>,
    /// A port that a later word must still be able to reach.
    pub keeps_open: Option<Port>,
}

#[derive(Clone, Debug)]
pub(crate) enum Purpose {
    /// Where the word's tree attaches.
    Site,
    /// What the word's tree lies under, for as long as it waits (case 3).
    Under,
    /// Which earlier word fills a left slot. It gives that slot in each of the word's trees that
    /// has it.
    Slot(Vec<Option<usize>>),
}

/// A root, a foot or a left slot that a word's trees share, with all that it may match.
#[derive(Clone, Debug)]
pub(crate) struct LeftExpectation {
    pub name: String,
    pub purpose: Purpose,
    /// The lowest first. Rank `r` is `matches[r - 1]`.
    pub matches: Vec<Match>,
    /// The ranks, or absence, that each of the word's trees allows.
    pub allowed: Vec<Set>,
    /// The first word that any match concerns.
    pub reach: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// The word's trees that are compatible with the words before it, and their weights.
    pub trees: Vec<(TreeId, f64)>,
    pub representation: Representation,
    /// The site first, then what it waits under, then its left slots from the outermost in.
    pub attachments: Vec<LeftExpectation>,
    /// The expectations that may head the list after this word.
    pub heads: Vec<ExpectationId>,
}

#[derive(Clone)]
pub(crate) struct Underspecified {
    pub grammar: Arc<Tag>,
    pub sentence: Sentence,
    /// One for each word, up to the first that has no compatible tree.
    pub entries: Vec<Entry>,
    pub expectations: TiVec<ExpectationId, Expectation>,
    /// The steps spent so far, which count against a limit.
    pub work: usize,
}

impl LeftExpectation {
    /// The ranks of the matches that pass a test.
    pub(super) fn ranks(&self, test: impl Fn(&Match) -> bool) -> Set {
        let passing = (1..).zip(&self.matches).filter(|(_, one)| test(one));
        passing.map(|(rank, _)| rank).collect()
    }
}

impl Entry {
    pub(super) fn site(&self) -> &LeftExpectation {
        &self.attachments[0]
    }

    pub(super) fn under(&self) -> &LeftExpectation {
        &self.attachments[1]
    }

    /// Whether no two trees have a site in common, so that a selection on the site needs none on
    /// the tree.
    pub(crate) fn site_decides_tree(&self) -> bool {
        let site = self.site();
        let counts = site.allowed.iter().map(|ranks| ranks.listed().count());
        counts.sum::<usize>() == site.matches.len()
    }
}

impl Port {
    const START: Self = Self(0, 0);

    /// Where the tree of `word` attaches to an earlier one: past all its left slots.
    pub(crate) fn site(word: usize) -> Self {
        Self(word + 1, u32::MAX / 2)
    }

    /// Where a later tree takes it: before all its right slots.
    pub(crate) fn root(word: usize) -> Self {
        Self(word + 1, u32::MAX / 2 + 1)
    }

    /// The inner slots come first on the left, and last on the right, so that the arcs of one word
    /// nest.
    pub(crate) fn slot(
        word: usize,
        representation: &Representation,
        shared: usize,
        side: Side,
    ) -> Self {
        let [anchor, _] = representation.nodes[representation.anchor].visit;
        let [enter, leave] = representation.nodes[shared].visit;
        let visit = if side == Side::Left { enter } else { leave };
        if visit < anchor {
            Self(word + 1, anchor - visit)
        } else {
            Self(word + 1, u32::MAX - (visit - anchor))
        }
    }
}

impl Match {
    pub(crate) fn covers(&self, port: Port) -> bool {
        self.arc
            .is_some_and(|[left, right]| left < port && port < right)
    }

    /// Whether no derivation has both.
    pub(crate) fn excludes(&self, other: &Self) -> bool {
        let blocks = |a: &Self, b: &Self| b.keeps_open.is_some_and(|port| a.covers(port));
        cross(&self.arc, &other.arc)
            || cross(&self.joins, &other.joins)
            || blocks(self, other)
            || blocks(other, self)
            || (self.fills.is_some() && self.fills == other.fills)
            || (self.attaches.is_some() && self.attaches == other.attaches)
    }
}

fn cross<T: Ord>(a: &Option<[T; 2]>, b: &Option<[T; 2]>) -> bool {
    let (Some(a), Some(b)) = (a, b) else {
        return false;
    };
    let (first, second) = if a[0] < b[0] { (a, b) } else { (b, a) };
    first[0] < second[0] && second[0] < first[1] && first[1] < second[1]
}

impl Target {
    pub(crate) fn choice(self) -> Option<Choice> {
        match self {
            Self::Slot(choice, _) | Self::Root(choice) => Some(choice),
            _ => None,
        }
    }

    pub(crate) fn word(self) -> Option<usize> {
        Some(self.choice()?.word)
    }
}

impl Underspecified {
    pub(crate) fn new(grammar: Arc<Tag>) -> Self {
        let obligatory = |target, next| Expectation {
            target,
            is_optional: false,
            next,
        };
        let start = obligatory(Target::Start, vec![ExpectationId::END]);
        Self {
            grammar,
            sentence: Sentence::default(),
            entries: Vec::new(),
            expectations: vec![start, obligatory(Target::End, Vec::new())].into(),
            work: 0,
        }
    }

    /// The description as it was after its first `words` words.
    pub(crate) fn prefix(&self, words: usize) -> Self {
        let mut prefix = self.clone();
        prefix.sentence.words.truncate(words);
        prefix.entries.truncate(words);
        prefix
    }

    /// Whether some word had no compatible tree.
    pub(crate) fn has_failed(&self) -> bool {
        self.entries.len() < self.sentence.words.len()
    }

    pub(crate) fn choices(&self, word: usize) -> impl Iterator<Item = Choice> + use<> {
        (0..self.entries[word].trees.len()).map(move |index| Choice { word, index })
    }

    pub(crate) fn all_choices(&self) -> impl Iterator<Item = Choice> {
        (0..self.entries.len()).flat_map(|word| self.choices(word))
    }

    pub(crate) fn tree_id(&self, choice: Choice) -> TreeId {
        self.entries[choice.word].trees[choice.index].0
    }

    pub(crate) fn tree(&self, choice: Choice) -> &ElementaryTree {
        &self.grammar.trees[self.tree_id(choice)]
    }

    /// Whether the tree's site may be in the tree of a later word.
    pub(crate) fn may_wait(&self, choice: Choice) -> bool {
        let site = self.entries[choice.word].site();
        let last = site.matches.last().map(|last| last.target);
        last == Some(Target::Later)
            && site.allowed[choice.index].contains(site.matches.len() as u32)
    }

    pub(crate) fn slot(&self, choice: Choice, slot: usize) -> &Slot {
        &self.tree(choice).slots[slot]
    }

    /// The node that a tree would attach at to meet an expectation.
    pub(crate) fn node(&self, target: Target) -> Option<&Node> {
        match target {
            Target::Start => Some(&self.grammar.start),
            Target::Slot(choice, slot) => {
                Some(&self.tree(choice).nodes[self.slot(choice, slot).node])
            }
            _ => None,
        }
    }

    pub(crate) fn socket(&self, target: Target) -> Option<&Socket> {
        match target {
            Target::Start => Some(&self.grammar.sockets[SocketId::START]),
            Target::Slot(choice, slot) => {
                Some(&self.grammar.sockets[self.slot(choice, slot).socket])
            }
            _ => None,
        }
    }

    pub(crate) fn shared(&self, choice: Choice, node: usize) -> usize {
        self.entries[choice.word].representation.shared[choice.index][node]
    }

    /// The place that a node of one of a word's trees has among them all.
    pub(crate) fn place_of(&self, choice: Choice, node: usize) -> Place {
        Some((choice.word, self.shared(choice, node)))
    }

    pub(crate) fn place(&self, target: Target) -> Option<Place> {
        match target {
            Target::Start => Some(None),
            Target::Slot(choice, slot) => Some(self.place_of(choice, self.slot(choice, slot).node)),
            _ => None,
        }
    }

    pub(crate) fn port(&self, target: Target) -> Option<Port> {
        match target {
            Target::Start => Some(Port::START),
            Target::Root(choice) => Some(Port::root(choice.word)),
            Target::Slot(choice, slot) => {
                let slot = self.slot(choice, slot);
                let representation = &self.entries[choice.word].representation;
                let node = self.shared(choice, slot.node);
                (!slot.is_far).then(|| Port::slot(choice.word, representation, node, slot.side))
            }
            _ => None,
        }
    }

    /// The expectations that may head the right expectation list.
    pub(crate) fn heads(&self) -> &[ExpectationId] {
        let last = self.entries.last();
        last.map_or(&[ExpectationId::START], |entry| &entry.heads)
    }

    /// The expectations that can be reached from `heads` by passing over those that `skips` allows,
    /// and the number of steps that it took.
    pub(crate) fn scan(
        &self,
        heads: &[ExpectationId],
        skips: impl Fn(&Expectation) -> bool,
    ) -> (Vec<ExpectationId>, usize) {
        let mut seen = FixedBitSet::with_capacity(self.expectations.len());
        let mut steps = 0;
        let mut visit = |next: &[ExpectationId], found: &mut Vec<_>| {
            steps += next.len();
            for &id in next {
                if !seen.put(id.into()) {
                    found.push(id);
                }
            }
        };
        let mut found = Vec::new();
        visit(heads, &mut found);
        let mut done = 0;
        while let Some(&id) = found.get(done) {
            done += 1;
            if skips(&self.expectations[id]) {
                visit(&self.expectations[id].next, &mut found);
            }
        }
        (found, steps)
    }
}
