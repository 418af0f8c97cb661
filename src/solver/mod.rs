//! The solver: the public face of the store and its readings.
//!
//! It holds [`Structure`]s, which put variables and watchers in the store and lend their
//! vocabulary. Facts, conflicts, questions and explanations are written once, here, and so work for
//! every front end.

mod batch;
mod change;
mod conflict;
mod engine;
mod explain;
mod facts;
mod growth;
mod language;
mod links;
mod queries;
mod questions;
mod reading;
mod retraction;
mod structure;
mod suppliers;
#[cfg(test)]
mod tests;
mod ties;
pub(crate) mod trace;
mod typed;
mod wording;

use std::any::Any;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use hashbrown::HashMap;
use slotmap::SecondaryMap;

pub use change::Change;
use engine::Engine;
pub use explain::{Explanation, Inference, Verdict};
pub use facts::Fact;
pub use questions::Question;
pub use reading::Reading;
pub(crate) use structure::{Candidate, Structure};
pub(crate) use ties::Borrowed;
use trace::{Moment, Tracer};
pub use typed::{Arguments, Atom, Builder, Domain, Handle, Literal, Rank, Variable, Watch};

use crate::base::picture::Picture;
use crate::base::{Budget, Limits, Result};
use crate::store::{FactKey, Lit, Origin, Set, Store, Var};

/// One ambiguous problem, with all its readings packed, and the facts told about it so far.
///
/// What it answers depends on the set of live facts, never on their order. A method that fails
/// changes nothing.
///
/// Cloning takes constant time: clones share everything until one of them changes, and that one
/// then copies the store's flat arrays. Grammars and compiled readings stay shared.
#[derive(Clone, Default)]
pub struct Solver {
    engine: Engine,
    structures: Structures,
    ledger: Arc<Ledger>,
    /// What the last tell or retraction touched, with the domains before it.
    changed: Arc<Vec<(Var, Set)>>,
    tracer: Tracer,
}

/// The facts as they were told.
#[derive(Clone, Default)]
struct Ledger {
    facts: SecondaryMap<FactKey, Fact>,
    accepted: u64,
    /// For a variable that stands for a condition: the literal that says it holds, and the
    /// condition as typed.
    conditions: HashMap<Var, (Lit, String)>,
    ties: ties::Ties,
    aftermath: retraction::Aftermath,
}

/// The structures in the order they were added, which is the [`Origin::author`] of their watchers.
#[derive(Clone, Default)]
struct Structures(Vec<Arc<dyn Structure>>);

impl Structures {
    fn iter(&self) -> impl Iterator<Item = &dyn Structure> {
        self.0.iter().map(|structure| &**structure)
    }

    /// The first answer that some structure gives.
    fn find<T>(&self, ask: impl FnMut(&dyn Structure) -> Option<T>) -> Option<T> {
        self.iter().find_map(ask)
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.find(|structure| structure.value_name(var, value))
    }

    fn pictures(&self) -> Vec<Picture> {
        self.iter().filter_map(Structure::picture).collect()
    }

    fn get_mut(&mut self, author: usize) -> &mut dyn Structure {
        let shared = &mut self.0[author];
        if Arc::get_mut(shared).is_none() {
            *shared = shared.duplicate();
        }
        Arc::get_mut(shared).expect("a fresh copy is not shared")
    }

    fn first<S: Structure>(&self) -> Option<&S> {
        self.iter()
            .find_map(|structure| (structure as &dyn Any).downcast_ref())
    }

    fn position<S: Structure>(&self) -> Option<usize> {
        self.iter()
            .position(|structure| (structure as &dyn Any).is::<S>())
    }

    /// The first structure of type `S`, with the store set to post in its name.
    fn author<S: Structure>(&mut self, store: &mut Store) -> Option<&mut S> {
        let author = self.position::<S>()?;
        store.origin = Origin {
            author: author as u16,
            note: 0,
            ..store.origin
        };
        (self.get_mut(author) as &mut dyn Any).downcast_mut()
    }
}

impl Solver {
    /// A solver with nothing in it, and so with one reading.
    pub fn new() -> Self {
        Self::default()
    }

    /// The limits in force.
    pub fn limits(&self) -> Limits {
        self.engine.budget.limits
    }

    /// Changes the limits, and so the counting budget.
    pub fn set_limits(&mut self, limits: Limits) {
        self.engine.budget.limits = limits;
    }

    /// While `flag` is set, any search stops with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted). The caller clears it.
    pub fn interrupt_on(&mut self, flag: Arc<AtomicBool>) {
        self.engine.budget.interrupt = Some(flag);
    }

    pub(crate) fn with_budget(budget: &Budget) -> Self {
        let mut solver = Self::new();
        solver.engine.budget = budget.clone();
        solver
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.engine.budget
    }

    pub(crate) fn store(&self) -> &Store {
        self.engine.store()
    }

    pub(crate) fn has_structures(&self) -> bool {
        !self.structures.0.is_empty()
    }

    /// The first structure of type `S`.
    pub(crate) fn structure<S: Structure>(&self) -> Option<&S> {
        self.structures.first()
    }

    /// Adds a structure, which `compile` puts in the store. It may leave the problem with no
    /// reading.
    pub(crate) fn add_structure<S: Structure>(&mut self, compile: impl FnOnce(&mut Store) -> S) {
        self.trace(Moment::Start);
        let store = self.engine.store_mut();
        store.origin = Origin {
            fact: None,
            author: self.structures.0.len() as u16,
            note: 0,
        };
        self.structures.0.push(Arc::new(compile(store)));
        self.settle();
        self.trace(Moment::Grown);
    }

    /// Lets the first structure of type `S` add to the problem itself. Nothing undoes that, so
    /// `grow` must find its errors before it posts. `None` if there is no such structure.
    pub(crate) fn grow<S: Structure, T>(
        &mut self,
        grow: impl FnOnce(&mut S, &mut Store) -> T,
    ) -> Option<T> {
        self.trace(Moment::Start);
        let store = self.engine.store_mut();
        store.origin = Origin::default();
        let grown = grow(self.structures.author(store)?, store);
        let author = self.structures.position::<S>()?;
        self.compiler(Origin::default()).retie(author);
        self.settle();
        self.trace(Moment::Grown);
        Some(grown)
    }

    /// Adds a rule in the language of facts to the problem itself, as the work of the first
    /// structure of type `S`.
    pub(crate) fn add_rule<S: Structure>(&mut self, text: &str, note: u32) -> Result<()> {
        let author = self.structures.position::<S>().unwrap_or_default() as u16;
        self.trace(Moment::Start);
        let origin = Origin {
            fact: None,
            author,
            note,
        };
        let posted = self.compiler(origin).post(text);
        self.settle();
        self.trace(Moment::Grown);
        posted
    }

    fn compiler(&mut self, origin: Origin) -> language::Compiler<'_> {
        let budget = self.budget().clone();
        let store = self.engine.store_mut();
        store.origin = origin;
        let ledger = Arc::make_mut(&mut self.ledger);
        language::Compiler {
            store,
            structures: &mut self.structures,
            conditions: &mut ledger.conditions,
            ties: &mut ledger.ties,
            budget,
        }
    }

    /// Propagates, and keeps what changed for [`changes`](Self::changes).
    fn settle(&mut self) {
        self.engine.settle(Arc::make_mut(&mut self.changed));
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("facts", &self.facts())
            .finish_non_exhaustive()
    }
}
