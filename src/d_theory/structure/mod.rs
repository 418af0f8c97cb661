//! A description of trees that grows word by word, and the variables that stand for it.
//!
//! A word's elementary representation is a rank variable over its trees. Each of its left
//! expectations is a rank variable over the earlier expectations that it may match, and covaries
//! with the first. Selection watchers keep matches from crossing and from using a node or a tree
//! twice. In *John said Mary left today*, everything is settled but `w4.site`, whose two ranks are
//! the verb phrases of *left* and *said*.
//!
//! **Invariant.** Once the sentence is finished, the readings are exactly its derivations. Before
//! that, a reading gives each word a tree, and either a site or the expectation that it waits
//! under; and every derivation of every longer sentence agrees with some reading.

mod compile;
mod conditions;
mod definition;
mod derived;
pub(crate) mod description;
pub(crate) mod elementary;
mod expectations;
mod full;
mod grounds;
mod interface;
mod picture;
mod questions;
pub(crate) mod representation;
mod sketch;
mod spans;
pub(crate) mod tag;
mod tour;
mod wording;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

use compile::{Need, Obligation};

use definition::{Definition, OpenValue};
use description::{Choice, LeftExpectation, Target, Underspecified};
use tour::Point;
use wording::{Meaning, Note};

use crate::base::{Budget, Limits};
use crate::readings::Survey;
use crate::solver::Solver;
use crate::store::{Domains, Lit, Store, Var, WatcherId};

/// A description, with the variables that stand for it in one store.
#[derive(Clone)]
pub(crate) struct TreeDescription {
    pub description: Arc<Underspecified>,
    pub is_finished: bool,
    /// Whether the parser asserts its standard referent after each word.
    pub commits: bool,
    /// For replicas. A diagnosis is kept, so no interruption may cut it short.
    limits: Limits,
    words: Vec<WordVars>,
    links: Vec<Link>,
    obligations: Vec<Obligation>,
    /// The matches that meet each need.
    ways: BTreeMap<Need, Vec<Lit>>,
    /// The watchers that keep far slots in order, which the next word replaces.
    provisional: Vec<WatcherId>,
    positions: BTreeMap<Point, Var>,
    /// The positions of a finished sentence, each with its word.
    placed: Vec<(usize, Var)>,
    definitions: Vec<Definition>,
    open_values: Vec<OpenValue>,
    meanings: HashMap<Var, Meaning>,
    notes: Vec<Note>,
    diagnosis: OnceLock<Option<String>>,
}

#[derive(Clone)]
struct WordVars {
    tree: Var,
    /// One for each left expectation of the word's entry, unless it can never be present.
    attachments: Vec<Option<Var>>,
}

/// A substitution or adjunction that some reading may have.
#[derive(Clone)]
struct Link {
    dependent: Choice,
    /// A slot, or the start.
    site: Target,
    /// The match. It fixes the tree of the earlier of the two words.
    lit: Lit,
    /// Fixes the tree of the later one.
    tree: Lit,
}

impl Link {
    fn holds(&self, reading: &impl Domains) -> bool {
        self.lit.is_certain(reading) && self.tree.is_certain(reading)
    }

    /// The word that it attaches to, or `None` for the root.
    fn host(&self) -> Option<usize> {
        self.site.word()
    }
}

/// Whether some reading meets `lit`.
fn occurs(lit: &Lit, survey: Survey<'_>) -> bool {
    survey.spread(lit.var).mass(&lit.set).is_some()
}

impl TreeDescription {
    /// Posts a description.
    pub(crate) fn new(
        description: Underspecified,
        is_finished: bool,
        limits: Limits,
        store: &mut Store,
    ) -> Self {
        let mut posted = Self {
            description: Arc::new(description),
            is_finished,
            commits: false,
            limits,
            words: Vec::new(),
            links: Vec::new(),
            obligations: vec![Obligation::start()],
            ways: BTreeMap::new(),
            provisional: Vec::new(),
            positions: BTreeMap::new(),
            placed: Vec::new(),
            definitions: Vec::new(),
            open_values: Vec::new(),
            meanings: HashMap::new(),
            notes: Vec::new(),
            diagnosis: OnceLock::new(),
        };
        posted.update(store);
        posted
    }

    /// A solver for the first `words` words alone, with no facts.
    fn replica(&self, words: usize, is_finished: bool) -> Solver {
        let mut solver = Solver::with_budget(&Budget::new(self.limits)).untraced();
        let prefix = self.description.prefix(words);
        solver.add_structure(|store| Self::new(prefix, is_finished, self.limits, store));
        solver
    }

    /// The choices in the order in which the standard referent settles them (section 6): the newest
    /// word's first. The lower rank is the shorter domination link.
    pub(crate) fn newest_first(&self) -> Vec<Var> {
        let words = self.words.iter().rev();
        words.flat_map(WordVars::in_order).collect()
    }

    fn chosen(&self, choice: Choice) -> Lit {
        self.words[choice.word].tree.is(choice.index as u32 + 1)
    }

    fn choice_in(&self, word: usize, reading: &impl Domains) -> Choice {
        let rank = reading.domain(self.words[word].tree).single().unwrap_or(1);
        let index = rank as usize - 1;
        Choice { word, index }
    }

    /// Says that the site of `word` is in the tree of a later word, come or not.
    fn later(&self, word: usize) -> Lit {
        let site = self.description.entries[word].site();
        let later = |var: Var| var.among(site.ranks(|way| way.target == Target::Later));
        self.words[word].site().map_or(Lit::FALSE, later)
    }

    /// Says that the later word has not come.
    fn waits(&self, word: usize) -> Lit {
        self.words[word].under().map_or(Lit::FALSE, Var::present)
    }

    /// Each word that may wait, with what it may wait under.
    fn unders(&self) -> impl Iterator<Item = (usize, &LeftExpectation, Var)> {
        self.words.iter().enumerate().filter_map(|(word, vars)| {
            Some((word, self.description.entries[word].under(), vars.under()?))
        })
    }

    fn ways(&self, need: Need) -> &[Lit] {
        self.ways.get(&need).map_or(&[], Vec::as_slice)
    }

    /// Whether the link only stacks one modifier on another.
    fn is_stacked(&self, link: &Link) -> bool {
        let Target::Slot(host, slot) = link.site else {
            return false;
        };
        let tree = self.description.tree(host);
        tree.is_stacking_site(tree.slots[slot].node)
    }
}

impl WordVars {
    fn site(&self) -> Option<Var> {
        self.attachments[0]
    }

    fn under(&self) -> Option<Var> {
        self.attachments[1]
    }

    fn in_order(&self) -> impl Iterator<Item = Var> {
        let first = [self.site(), self.under(), Some(self.tree)];
        let slots = self.attachments[2..].iter().copied();
        first.into_iter().chain(slots).flatten()
    }
}
