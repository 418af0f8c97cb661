//! The propagation store: variables, watchers, facts, and a reason for every removal. It knows
//! nothing of language.
//!
//! This is section 4 of Blache's *Disambiguating with Controlled Disjunctions*. A disjunction's
//! name is a rank variable, and watchers tie it to values and to other ranks.
//!
//! **Invariant.** After [`Store::propagate`] succeeds, no watcher can remove anything more, and
//! every value that is gone has a [`Removal`] that follows from one watcher and from earlier
//! removals. Watchers are monotone, so this fixpoint depends only on which watchers are live. A
//! value that survives need not occur in a reading.

mod build;
mod forest;
mod function;
mod lists;
mod propagate;
mod reason;
mod retract;
mod rule;
mod set;
mod table;
mod variable;
mod watcher;

use std::collections::VecDeque;

use hashbrown::HashMap;
use slotmap::SlotMap;
use smallvec::SmallVec;

pub(crate) use forest::AndOrGraph;
pub(crate) use function::Fault;
use lists::Crowd;
pub(crate) use propagate::{Step, Stop};
use reason::Removals;
pub(crate) use reason::{Removal, irreducible};
pub(crate) use rule::Rule;
pub(crate) use set::Set;
pub(crate) use table::Role;
pub(crate) use variable::{ABSENT, Kind, Lit, Var};
pub(crate) use watcher::{Domains, Watcher, WatcherId, Watchers};

/// No index.
const NIL: u32 = u32::MAX;

slotmap::new_key_type! {
    /// Names a fact. The key of a retracted fact matches nothing.
    pub(crate) struct FactKey;
}

/// Who is posting: stamped on each new watcher.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The fact that takes the watcher with it when it goes, or none for the problem itself.
    pub fact: Option<FactKey>,
    /// Which of the solver's structures can describe the watcher.
    pub author: u16,
    /// The author's own index of the line or rule behind it. Zero says nothing.
    pub note: u32,
}

/// What a fact takes with it when it goes.
#[derive(Clone, Debug, Default)]
struct Holdings {
    watchers: SmallVec<[WatcherId; 2]>,
    variables: SmallVec<[Var; 2]>,
    /// A variable that is present while the fact holds, and the watcher that turns it off
    /// otherwise.
    switch: Option<(Var, WatcherId)>,
}

/// What propagation needs of a variable, kept together so that one cache line serves.
#[derive(Clone, Debug)]
struct Slot {
    domain: Set,
    /// The first `wakeful` of these wake when the domain narrows. The rest only require a literal,
    /// which then stays true.
    watchers: SmallVec<[WatcherId; 6]>,
    wakeful: u32,
    /// The newest entry of its list in [`Removals`].
    removals: u32,
    kind: Kind,
    is_helper: bool,
    /// Its list of watchers has a [`Crowd`].
    is_crowded: bool,
    touched: bool,
}

/// Variables and the watchers between them.
#[derive(Clone)]
pub(crate) struct Store {
    /// Stamped on whatever is posted next.
    pub origin: Origin,
    slots: Vec<Slot>,
    free_slots: Vec<Var>,
    crowds: HashMap<Var, Crowd>,
    watchers: Watchers,
    removals: Removals,
    facts: SlotMap<FactKey, Holdings>,
    forest: AndOrGraph,
    /// For each variable that has weights, where they start in `log_weights`.
    weight_starts: Vec<u32>,
    log_weights: Vec<f64>,
    priorities: Vec<u32>,
    suggested: u32,
    /// Watchers that have never run. Each runs only when `woken` is empty, so that its cascade
    /// stays in cache.
    fresh: VecDeque<WatcherId>,
    woken: VecDeque<WatcherId>,
    /// A buffer for what one watcher needs.
    narrowings: Vec<Lit>,
    /// Counts the runs of watchers, and so dates each removal.
    clock: u64,
    touched: Vec<(Var, Set)>,
    /// Variables from this index on are new since `touched` was last taken, and are not listed in
    /// it.
    first_new: usize,
    /// The watchers that have come into force on older variables since that was last taken.
    arrived: Vec<WatcherId>,
    journal: Option<Vec<Step>>,
}

impl Default for Store {
    fn default() -> Self {
        let mut store = Self {
            origin: Origin::default(),
            slots: Vec::new(),
            free_slots: Vec::new(),
            crowds: HashMap::new(),
            watchers: Watchers::default(),
            removals: Removals::default(),
            facts: SlotMap::default(),
            forest: AndOrGraph::default(),
            weight_starts: Vec::new(),
            log_weights: Vec::new(),
            priorities: Vec::new(),
            suggested: 0,
            fresh: VecDeque::new(),
            woken: VecDeque::new(),
            narrowings: Vec::new(),
            clock: 0,
            touched: Vec::new(),
            first_new: 0,
            arrived: Vec::new(),
            journal: None,
        };
        // Variable 0 is the constant behind `Lit::TRUE` and `Lit::FALSE`.
        store.declare(Kind::Derived, Set::one(1));
        store
    }
}

impl Domains for Store {
    #[inline]
    fn domain(&self, var: Var) -> &Set {
        &self.slots[var.index()].domain
    }
}

impl Store {
    pub(crate) fn variables(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.slots.len() as u32).map(Var)
    }

    #[inline]
    pub(crate) fn kind(&self, var: Var) -> Kind {
        self.slots[var.index()].kind
    }

    /// Whether `var` stands for a condition on other variables, as those made by [`any`](Self::any)
    /// do.
    pub(crate) fn is_helper(&self, var: Var) -> bool {
        self.slots[var.index()].is_helper
    }

    #[inline]
    pub(crate) fn watchers(&self) -> &Watchers {
        &self.watchers
    }

    pub(crate) fn forest(&self) -> &AndOrGraph {
        &self.forest
    }

    /// Every watcher that mentions `var`.
    #[inline]
    pub(crate) fn watchers_of(&self, var: Var) -> impl Iterator<Item = WatcherId> {
        self.slots[var.index()].watchers.iter().copied()
    }

    /// The watchers that may have more to say when `var` narrows.
    #[inline]
    pub(crate) fn wakeful_watchers_of(&self, var: Var) -> &[WatcherId] {
        let slot = &self.slots[var.index()];
        &slot.watchers[..slot.wakeful as usize]
    }

    /// The logarithm of the weight of one alternative.
    #[inline]
    pub(crate) fn log_weight(&self, var: Var, rank: u32) -> f64 {
        match self.weight_starts.get(var.index()) {
            None | Some(&NIL) => 0.0,
            Some(&start) => self.log_weights[start as usize + rank as usize],
        }
    }

    /// Where `var` stands in the order given to [`suggest_order`](Self::suggest_order).
    pub(crate) fn priority(&self, var: Var) -> Option<u32> {
        self.priorities
            .get(var.index())
            .copied()
            .filter(|&priority| priority != NIL)
    }

    /// Hands over each older variable whose domain or watchers have changed since the last call,
    /// with the domain it had.
    pub(crate) fn take_touched(&mut self, into: &mut Vec<(Var, Set)>) {
        for (var, _) in &self.touched {
            self.slots[var.index()].touched = false;
        }
        for slot in &mut self.slots[self.first_new..] {
            slot.touched = false;
        }
        self.first_new = self.slots.len();
        into.clear();
        std::mem::swap(&mut self.touched, into);
    }

    /// Hands over the watchers that have come into force since the last call. It leaves out those
    /// that only require a literal, and may leave out those of a variable that is new too.
    pub(crate) fn take_arrived(&mut self) -> impl Iterator<Item = WatcherId> {
        self.arrived.drain(..)
    }

    #[inline]
    fn touch(&mut self, var: Var) {
        let slot = &mut self.slots[var.index()];
        if !slot.touched {
            slot.touched = true;
            self.touched.push((var, slot.domain.clone()));
        }
    }
}
