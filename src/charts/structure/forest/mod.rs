//! Parse forests, whichever chart parser made them.
//!
//! A parser reads a [`Lattice`] and describes what it found to a [`Builder`]. That gives a
//! [`Packed`] forest, which is the grammar specialised to the input in Dymetman's *Charts,
//! Interaction-Free Grammars, and the Compact Representation of Ambiguity*. A [`Forest`] is a
//! packed forest planted in the store, with the words to talk about it.
//!
//! **Invariant.** Node `i` is the variable `first + i`, and its alternative `k` is rank `k + 1`.

mod builder;
mod components;
mod diagnosis;
mod exact;
mod facts;
mod grounds;
mod interface;
mod lattice;
mod lists;
mod outline;
mod packed;
mod prose;
mod questions;
mod rulebook;
mod sisters;
mod trees;
mod unfold;
mod wording;

use std::sync::{Arc, OnceLock};

use hashbrown::HashMap;

pub(crate) use builder::Builder;
pub(crate) use components::Components;
pub(crate) use diagnosis::{
    EMPTY_WORD, cycle_warning, empty_word, largest_pieces, shortened, unknown_words,
};
pub(crate) use grounds::{is_settled, nearest_clash};
pub use lattice::Lattice;
pub(crate) use lists::Lists;
pub(crate) use outline::Twig;
pub(crate) use packed::{Alternative, Daughter, Node, Packed};
pub(crate) use rulebook::{Member, Rulebook, Shape, Wanted, WantedValue, terminal};

use crate::base::{Budget, Finding, Result};
use crate::features::Symbols;
use crate::readings::{Assignment, Survey};
use crate::sentence::Sentence;
use crate::store::{Lit, Store, Var};

/// What a parser made of its input.
pub(crate) struct Parse {
    pub lattice: Lattice,
    /// Every label of the grammar, whether or not this forest has it.
    pub labels: Arc<Symbols>,
    pub rulebook: Arc<dyn Rulebook>,
    pub packed: Packed,
    /// Whether the grammar's rules have probabilities.
    pub is_probabilistic: bool,
    pub warnings: Vec<Finding>,
    /// Says why `packed` is empty. It runs at most once, and only if someone asks.
    pub diagnose: Box<dyn Fn(&Lattice) -> String + Send + Sync>,
}

/// A parse, and indexes that are built when first needed, since most forests are only counted.
struct IndexedParse {
    parse: Parse,
    sentence: OnceLock<Sentence>,
    constituents: OnceLock<Vec<u32>>,
    leaves: OnceLock<Vec<facts::Leaf>>,
    node_names: OnceLock<Symbols>,
    variants: OnceLock<Vec<(u32, u32)>>,
    diagnosis: OnceLock<String>,
}

/// A packed forest in the store. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct Forest {
    shared: Arc<IndexedParse>,
    first: Var,
    /// What the variables that live facts have added stand for.
    helpers: HashMap<Var, String>,
}

impl Forest {
    pub(crate) fn plant(parse: Parse, store: &mut Store) -> Self {
        let shared = IndexedParse {
            parse,
            sentence: OnceLock::new(),
            constituents: OnceLock::new(),
            leaves: OnceLock::new(),
            node_names: OnceLock::new(),
            variants: OnceLock::new(),
            diagnosis: OnceLock::new(),
        };
        Self::plant_shared(Arc::new(shared), store)
    }

    fn plant_shared(shared: Arc<IndexedParse>, store: &mut Store) -> Self {
        let packed = &shared.parse.packed;
        let mut first = Lit::TRUE.var;
        if packed.is_empty() {
            store.require(Lit::FALSE);
        } else {
            let daughters = |alternative| packed.daughter_nodes(alternative);
            let alternatives = |node| packed.alternatives(node).iter().map(daughters);
            first = store.plant(packed.ids().map(alternatives));
        }
        for node in packed.ids() {
            let alternatives = packed.alternatives(node).iter();
            let weights = alternatives.map(|alternative| alternative.weight);
            if weights.clone().any(|weight| weight != 1.0) {
                store.weigh(Var(first.0 + node), weights);
            }
        }
        Self {
            shared,
            first,
            helpers: HashMap::new(),
        }
    }

    pub(crate) fn parse(&self) -> &Parse {
        &self.shared.parse
    }

    pub(crate) fn packed(&self) -> &Packed {
        &self.parse().packed
    }

    pub(crate) fn lattice(&self) -> &Lattice {
        &self.parse().lattice
    }

    pub(crate) fn var(&self, node: u32) -> Var {
        Var(self.first.0 + node)
    }

    pub(crate) fn node_of(&self, var: Var) -> Option<u32> {
        var.0
            .checked_sub(self.first.0)
            .filter(|node| self.packed().ids().contains(node))
    }

    pub(crate) fn label(&self, node: u32) -> &str {
        self.parse().labels.text(self.packed().node(node).label)
    }

    /// The alternative that `reading` takes at `node`, unless the node is absent.
    pub(crate) fn chosen(&self, node: u32, reading: &Assignment) -> Option<&Alternative> {
        self.packed()
            .alternatives(node)
            .get(reading.rank(self.var(node)).checked_sub(1)? as usize)
    }

    /// A forest of exactly the trees that the facts leave, in which a node's `origin` is a node of
    /// this forest. Weights are probabilities: those of a node's alternatives sum to 1, and a
    /// tree's product is its share of the mass.
    pub(crate) fn narrowed(&self, survey: Survey<'_>, budget: &Budget) -> Result<Packed> {
        let packed = self.packed();
        let mut narrowed = Packed::default();

        let Some(root) = packed.root() else {
            return Ok(narrowed);
        };
        let copies = survey
            .narrowed_forest(self.var(root), &mut budget.meter())
            .map_err(|halt| halt.because("the facts split the forest too finely"))?;
        for copy in copies {
            let origin = copy.node.0 - self.first.0;
            for rewriting in copy.alternatives {
                let alternative = &packed.alternatives(origin)[rewriting.rank as usize - 1];
                let mut copies = rewriting.daughters.into_iter().map(Daughter::Node);
                let follow = |&old: &Daughter| match old {
                    Daughter::Node(_) => copies.next().unwrap_or(old),
                    Daughter::Word(_) => old,
                };
                let copy = alternative.over(
                    packed.daughters(alternative).iter().map(follow),
                    &mut narrowed.daughters,
                );
                narrowed.alternatives.push(Alternative {
                    weight: rewriting.share,
                    ..copy
                });
            }
            narrowed.push(Node {
                origin,
                ..*packed.node(origin)
            });
        }
        Ok(narrowed
            .root()
            .map_or_else(Packed::default, |root| narrowed.rooted_at(root)))
    }

    fn sentence(&self) -> &Sentence {
        self.shared.sentence.get_or_init(|| Sentence {
            words: self.lattice().slots(),
        })
    }
}
