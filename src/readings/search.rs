//! Compiling one part of the residue to a graph.
//!
//! Branch on a variable, propagate, drop the watchers that are now satisfied, and split what is
//! left into pieces that no watcher links. A piece that comes up again is compiled once, which is
//! what makes the result a graph.
//!
//! Readings differ only in ranks, so a branch must separate ranks: it is on a rank variable, or on
//! a value that a rank decides. A piece with neither is one reading, if some values satisfy it.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::descend::{Marks, Pending};
use super::graph::{Builder, Graph, NodeId};
use super::overlay::{Overlay, View};
use super::split::{Piece, Splitter};
use super::{Stuck, order};
use crate::base::{Budget, deep};
use crate::store::{ABSENT, Domains, Kind, Lit, Rule, Store, Var};

/// Looking at this many variables and watchers counts as one step, as a branch does.
const LOOKS_PER_STEP: usize = 32;

/// A node, or `None` where there is no reading.
pub(super) type Compiled = Result<Option<NodeId>, Stuck>;

/// Buffers that searches share, so that a small part costs few allocations. A clone starts empty.
#[derive(Default)]
pub(super) struct Workspace {
    pub overlay: Overlay,
    pub splitter: Splitter,
    builder: Builder,
    memo: Memo,
}

impl Workspace {
    pub(super) fn find_part(&mut self, store: &Store, seeds: &[Var]) -> Piece {
        self.splitter.find_part(store, &self.overlay, seeds)
    }
}

impl Clone for Workspace {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// The pieces compiled so far, by their whole keys: a collision cannot change a count.
#[derive(Default)]
pub(super) struct Memo {
    table: HashTable<(u64, Range<usize>, Option<NodeId>)>,
    keys: Vec<u32>,
    hasher: DefaultHashBuilder,
}

impl Memo {
    pub(super) fn get(&self, key: &[u32]) -> Option<Option<NodeId>> {
        let found = self.table.find(self.hasher.hash_one(key), |(_, range, _)| {
            self.keys[range.clone()] == *key
        });
        found.map(|(_, _, node)| *node)
    }

    pub(super) fn insert(&mut self, key: &[u32], node: Option<NodeId>) {
        let hash = self.hasher.hash_one(key);
        let start = self.keys.len();
        self.keys.extend_from_slice(key);
        let entry = (hash, start..self.keys.len(), node);
        self.table.insert_unique(hash, entry, |(hash, ..)| *hash);
    }

    fn clear(&mut self) {
        // Emptying a table takes time that follows its capacity, which the next small part should
        // not pay.
        if self.table.capacity() > 4096 {
            *self = Self::default();
        }
        self.table.clear();
        self.keys.clear();
    }
}

pub(super) struct Search<'a> {
    pub store: &'a Store,
    pub overlay: &'a mut Overlay,
    pub splitter: &'a mut Splitter,
    pub builder: &'a mut Builder,
    pub memo: &'a mut Memo,
    pub marks: Marks,
    budget: &'a Budget,
    branches: usize,
    root: Piece,
}

/// Compiles `part`, which the workspace's splitter has just found, together with the forest if
/// `markers` is given.
pub(super) fn compile(
    store: &Store,
    workspace: &mut Workspace,
    budget: &Budget,
    part: &Piece,
    markers: Option<Vec<Var>>,
) -> Result<Option<Graph>, Stuck> {
    workspace.overlay.work = 0;
    order::arrange(store, &mut workspace.splitter, part);
    let mut search = Search {
        store,
        overlay: &mut workspace.overlay,
        splitter: &mut workspace.splitter,
        builder: &mut workspace.builder,
        memo: &mut workspace.memo,
        marks: Marks::default(),
        budget,
        branches: 0,
        root: part.clone(),
    };
    let root = match markers {
        Some(markers) => search.forest(part, markers),
        None => search.piece(part),
    };
    workspace.overlay.undo_to(0);
    workspace.memo.clear();
    let graph = workspace.builder.finish();
    Ok(root?.map(|_| graph))
}

impl<'a> Search<'a> {
    #[inline]
    pub(super) fn view(&self) -> View<'_> {
        self.overlay.over(self.store)
    }

    /// Compiles a piece that has no node of the forest.
    pub(super) fn piece(&mut self, piece: &Piece) -> Compiled {
        if let Some(known) = self.memo.get(self.splitter.key(piece)) {
            return Ok(known);
        }
        let node = deep(|| self.branch(piece))?;
        self.memo.insert(self.splitter.key(piece), node);
        Ok(node)
    }

    fn branch(&mut self, piece: &Piece) -> Compiled {
        let vars = self.splitter.vars(piece);
        let Some(&var) = vars.iter().find(|&&var| self.separates_ranks(var)) else {
            return self.satisfy(piece);
        };
        let node = self.builder.begin();
        let domain = self.view().get(var).clone();
        for value in domain.listed() {
            if piece.is_watched {
                self.edge(piece, &[var.is(value)], None, Pending::NONE)?;
            } else {
                let edge = self.builder.begin();
                self.builder.settle(var, value);
                self.builder
                    .end_edge(edge, self.store.log_weight(var, value));
            }
        }
        Ok(self.builder.end_node(node))
    }

    /// Whether no two values of `var` go with the same ranks.
    fn separates_ranks(&self, var: Var) -> bool {
        let (watchers, view) = (self.store.watchers(), self.view());
        let decides = |rule: &Rule| match rule {
            Rule::Table {
                rank, value, cells, ..
            } if *value == var => {
                let decided = |rank| {
                    rank != ABSENT && (&watchers.cell(cells, rank) & view.get(var)).is_single()
                };
                view.get(*rank).listed().all(decided)
            }
            _ => false,
        };
        let mut ids = self.store.watchers_of(var);
        self.store.kind(var) != Kind::Value
            || ids.any(|id| watchers[id].is_live && decides(&watchers[id].rule))
    }

    /// Compiles a piece of value variables to a single reading that keeps each variable's possible
    /// values.
    fn satisfy(&mut self, piece: &Piece) -> Compiled {
        let view = self.overlay.over(self.store);
        let vars = self.splitter.vars(piece);

        let Some(cases) = vars.iter().find_map(|&var| self.cases_of(var)) else {
            // Only plain equalities are left, whose variables have equal domains, and functions of
            // open values.
            let fill = |leaf: &mut Builder| {
                for &var in vars {
                    leaf.settle_among(var.among(view.get(var).clone()));
                }
            };
            return Ok(Some(self.builder.leaf(0.0, fill)));
        };
        let node = self.builder.begin();
        for case in cases {
            self.edge(piece, &[case], None, Pending::NONE)?;
        }
        match self.builder.end_node(node) {
            Some(node) => Ok(Some(self.builder.collapse(node))),
            None => Ok(None),
        }
    }

    /// The cases of a value variable that the first watcher to wait on it tells apart.
    fn cases_of(&self, var: Var) -> Option<Vec<Lit>> {
        let (watchers, view) = (self.store.watchers(), self.view());
        let domain = view.get(var);
        for id in self.store.watchers_of(var) {
            if !watchers.is_waiting(id, &view) {
                continue;
            }
            let rule = &watchers[id].rule;
            if let Rule::Function(function) = rule
                && function.arguments.contains(&var)
                && !domain.is_open()
            {
                return Some(domain.listed().map(|value| var.is(value)).collect());
            }
            if let Some(lit) = rule.literal_on(var)
                && lit.is_undecided(&view)
            {
                return Some(vec![lit.clone(), !lit]);
            }
        }
        None
    }

    /// Adds an edge to the open node for the readings of `piece` and `pending` in which `decisions`
    /// hold, if there are any. `chosen` is a node of the forest and the rank that this edge gives
    /// it.
    pub(super) fn edge(
        &mut self,
        piece: &Piece,
        decisions: &[Lit],
        chosen: Option<(Var, u32)>,
        pending: Pending<'_>,
    ) -> Result<(), Stuck> {
        self.spend()?;
        let edge = self.builder.begin();
        let depth = self.overlay.depth();
        let stacks = self.splitter.depth();
        let store = self.store;
        let is_awake = |id| self.splitter.is_awake(id);
        if decisions.is_empty() || self.overlay.assume(store, decisions, is_awake)? {
            let mut log_weight = 0.0;
            let mut settle = |var, value| {
                self.builder.settle(var, value);
                log_weight += store.log_weight(var, value);
            };
            if let Some((node, rank)) = chosen {
                settle(node, rank);
            }
            let pieces = self.splitter.split(store, self.overlay, piece, settle);
            let earned = |id| store.watchers().earned(id, &self.view());
            log_weight += self.splitter.preferences(piece).map(earned).sum::<f64>();
            if self.children(pieces, pending)? {
                self.builder.end_edge(edge, log_weight);
            } else {
                self.builder.abandon(edge);
            }
        }
        self.splitter.undo_to(stacks);
        self.overlay.undo_to(depth);
        Ok(())
    }

    /// Gives the open edge this child. False if it has no reading.
    #[inline]
    pub(super) fn adopt(&mut self, child: Option<NodeId>) -> bool {
        if let Some(child) = child {
            self.builder.add_child(child);
        }
        child.is_some()
    }

    /// Counts one branch against the budget.
    #[inline]
    fn spend(&mut self) -> Result<(), Stuck> {
        self.branches += 1;
        if self.budget.is_interrupted() {
            return Err(Stuck::Interrupted);
        }
        let steps = self.branches + (self.splitter.looks + self.overlay.work) / LOOKS_PER_STEP;
        if steps <= self.budget.limits.counting_steps {
            return Ok(());
        }
        let mut entangled = self.splitter.vars(&self.root).to_vec();
        entangled.retain(|&var| !self.store.domain(var).is_single());
        if self.marks.is_in_use() {
            entangled.extend(self.store.forest().roots());
        }
        Err(Stuck::Entangled(entangled.into()))
    }
}
