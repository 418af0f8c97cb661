//! Compiling one part of the residue to a graph.
//!
//! Branch on a variable, propagate, drop the watchers that are now satisfied, and split what is left into pieces that
//! no watcher links. A piece that comes up again is compiled once, which is what makes the result a graph.
//!
//! Readings differ only in ranks, so a branch must separate ranks: it is on a rank variable, or on a value that a
//! rank decides. A piece with neither is one reading, if some values satisfy it.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::descend::{Marks, Pending};
use super::graph::{Builder, Graph, NodeId};
use super::overlay::{Overlay, View};
use super::split::{Piece, Splitter};
use super::{Stuck, order};
use crate::base::Budget;
use crate::base::deep;
use crate::store::{ABSENT, Domains, Kind, Lit, Rule, Store, Var};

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
        let (hash, start) = (self.hasher.hash_one(key), self.keys.len());
        self.keys.extend_from_slice(key);
        self.table
            .insert_unique(hash, (hash, start..self.keys.len(), node), |(hash, ..)| {
                *hash
            });
    }

    fn clear(&mut self) {
        // Emptying a table takes time that follows its capacity, which the next small part should not pay.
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
    root: Range<usize>,
}

/// Compiles `part`, which the workspace's splitter has just found, together with the forest if `markers` is given.
pub(super) fn compile(
    store: &Store,
    workspace: &mut Workspace,
    budget: &Budget,
    part: &Piece,
    markers: Option<Vec<Var>>,
) -> Result<Option<Graph>, Stuck> {
    let Workspace {
        overlay,
        splitter,
        builder,
        memo,
    } = workspace;
    overlay.work = 0;
    order::arrange(store, splitter, part);
    let (marks, root) = (Marks::default(), part.vars.clone());
    let mut search = Search {
        store,
        overlay,
        splitter,
        builder,
        memo,
        marks,
        budget,
        branches: 0,
        root,
    };
    let root = match markers {
        Some(markers) => search.forest(part, markers),
        None => search.piece(part),
    };
    overlay.undo_to(0);
    memo.clear();
    let graph = builder.finish();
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
        let (network, view) = (self.store.network(), self.view());
        let decides = |rule: &Rule| match rule {
            Rule::Table {
                rank, value, cells, ..
            } if *value == var => {
                let decided = |rank| {
                    rank != ABSENT && (&network.cell(cells, rank) & view.get(var)).is_single()
                };
                view.get(*rank).listed().all(decided)
            }
            _ => false,
        };
        self.store.kind(var) != Kind::Value
            || self
                .store
                .watchers_of(var)
                .any(|id| network[id].is_live && decides(&network[id].rule))
    }

    /// Compiles a piece of value variables to a single reading that keeps each variable's possible values.
    fn satisfy(&mut self, piece: &Piece) -> Compiled {
        let (network, view) = (self.store.network(), self.overlay.over(self.store));
        let vars = self.splitter.vars(piece);
        let test_of = |&var: &Var| {
            let waiting = self
                .store
                .watchers_of(var)
                .filter(|&id| network.is_waiting(id, &view));
            waiting
                .map(|id| &network[id].rule)
                .find_map(|rule| match rule {
                    Rule::Function(function)
                        if function.arguments.contains(&var) && !view.get(var).is_open() =>
                    {
                        Some(view.get(var).listed().map(|value| var.is(value)).collect())
                    }
                    _ => rule
                        .literal_on(var)
                        .filter(|lit| lit.is_undecided(&view))
                        .map(|lit| vec![lit.clone(), !lit]),
                })
        };
        let Some(cases): Option<Vec<Lit>> = vars.iter().find_map(test_of) else {
            // Only plain equalities are left, whose variables have equal domains, and functions of open values.
            let fill = |leaf: &mut Builder| {
                vars.iter()
                    .for_each(|&var| leaf.settle_among(var.among(view.get(var).clone())))
            };
            return Ok(Some(self.builder.leaf(0.0, fill)));
        };
        let node = self.builder.begin();
        for case in cases {
            self.edge(piece, &[case], None, Pending::NONE)?;
        }
        Ok(self
            .builder
            .end_node(node)
            .map(|node| self.builder.collapse(node)))
    }

    /// Adds an edge to the open node for the readings of `piece` and `pending` in which `decisions` hold, if there are
    /// any. `chosen` is a node of the forest and the rank that this edge gives it.
    pub(super) fn edge(
        &mut self,
        piece: &Piece,
        decisions: &[Lit],
        chosen: Option<(Var, u32)>,
        pending: Pending<'_>,
    ) -> Result<(), Stuck> {
        self.spend()?;
        let (edge, depth, stacks) = (
            self.builder.begin(),
            self.overlay.depth(),
            self.splitter.depth(),
        );
        let splitter = &*self.splitter;
        let mut holds = decisions.is_empty()
            || self
                .overlay
                .assume(self.store, decisions, |id| splitter.is_awake(id))?;
        let mut log_weight = 0.0;
        if holds {
            let (store, builder) = (self.store, &mut *self.builder);
            let mut settle = |var, value| {
                builder.settle(var, value);
                log_weight += store.log_weight(var, value);
            };
            chosen
                .into_iter()
                .for_each(|(node, rank)| settle(node, rank));
            let pieces = self.splitter.split(store, self.overlay, piece, settle);
            log_weight += self
                .splitter
                .preferences(piece)
                .map(|id| store.network().earned(id, &self.view()))
                .sum::<f64>();
            holds = self.children(pieces, pending)?;
        }
        if holds {
            self.builder.end_edge(edge, log_weight)
        } else {
            self.builder.abandon(edge)
        }
        self.splitter.undo_to(stacks);
        self.overlay.undo_to(depth);
        Ok(())
    }

    #[inline]
    pub(super) fn adopt(&mut self, child: Option<NodeId>) -> bool {
        child.map(|child| self.builder.add_child(child)).is_some()
    }

    #[inline]
    fn spend(&mut self) -> Result<(), Stuck> {
        self.branches += 1;
        if self.budget.is_interrupted() {
            return Err(Stuck::Interrupted);
        }
        if self.branches + (self.splitter.looks + self.overlay.work) / 32
            <= self.budget.limits.counting_steps
        {
            return Ok(());
        }
        let root = Piece {
            vars: self.root.clone(),
            ..Piece::EMPTY
        };
        let is_open = |var: &Var| !self.store.domain(*var).is_single();
        let named = self.splitter.vars(&root).iter().chain(
            self.store
                .forest()
                .roots()
                .iter()
                .filter(|_| self.marks.is_in_use()),
        );
        Err(Stuck::Entangled(
            named
                .copied()
                .filter(|var| is_open(var) || self.store.kind(*var) == Kind::Node)
                .collect(),
        ))
    }
}
