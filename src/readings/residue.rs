//! The cache of compiled parts. A change costs a recount of its own part only.

use std::sync::{Arc, OnceLock};

use dashu_int::UBig;
use hashbrown::HashSet;
use slotmap::{Key, SlotMap};

use super::count::product;
use super::search::{Workspace, compile};
use super::split::is_forest_guard;
use super::survey::Tally;
use super::{Graph, Stuck};
use crate::base::Budget;
use crate::store::{ABSENT, Domains, Kind, Store, Var};

slotmap::new_key_type! {
    /// Dropping a part makes its key stale, which releases all its variables at once.
    pub(super) struct PartKey;
}

/// Variables that waiting watchers link, and their graph.
pub(super) struct Part {
    /// Without the forest's nodes.
    vars: Vec<Var>,
    /// `None` where the part has no reading.
    graph: Result<Option<Arc<Graph>>, Stuck>,
    pub tally: OnceLock<Tally>,
}

impl Part {
    pub(super) fn graph(&self) -> Option<&Arc<Graph>> {
        self.graph.as_ref().ok()?.as_ref()
    }
}

/// A set of variables that can be listed in time that follows its size.
#[derive(Clone, Default)]
pub(super) struct Backlog {
    vars: Vec<Var>,
    is_listed: Vec<bool>,
}

impl Backlog {
    /// Variables that are newer than the last [`take`](Self::take) count as listed already.
    #[inline]
    pub(super) fn add(&mut self, var: Var) {
        if self.is_listed.get(var.index()) == Some(&false) {
            self.is_listed[var.index()] = true;
            self.vars.push(var);
        }
    }

    /// Empties the set into `into`, adding every variable that the store has gained.
    pub(super) fn take(&mut self, store: &Store, into: &mut Vec<Var>) {
        for var in &self.vars {
            self.is_listed[var.index()] = false;
        }
        into.clear();
        into.append(&mut self.vars);
        into.extend((self.is_listed.len()..store.variables().len()).map(|index| Var(index as u32)));
        self.is_listed.resize(store.variables().len(), false);
    }
}

#[derive(Clone, Default)]
pub(super) struct Residue {
    parts: SlotMap<PartKey, Arc<Part>>,
    owners: Vec<PartKey>,
    /// The one part that holds every node and marker.
    forest: PartKey,
    /// The parts that have no reading or no graph, in the order found.
    troubled: Vec<PartKey>,
    changed: Backlog,
    /// Variables whose part was dropped, and is not compiled again yet.
    homeless: Vec<Var>,
    /// The limit on counting steps under which the troubled parts were tried.
    steps: usize,
    count: OnceLock<UBig>,
}

impl Residue {
    pub(super) fn notice(&mut self, var: Var) {
        self.changed.add(var);
    }

    /// The part of a variable. One with a single value has none, nor has a value that nothing
    /// watches.
    #[inline]
    pub(super) fn part(&self, store: &Store, var: Var) -> Option<(PartKey, &Part)> {
        let key = if store.kind(var) == Kind::Node {
            self.forest
        } else {
            self.owners[var.index()]
        };
        self.parts.get(key).map(|part| (key, &**part))
    }

    pub(super) fn count(&self) -> &UBig {
        self.count.get_or_init(|| {
            let graphs = self.parts.values().filter_map(|part| part.graph());
            product(&graphs.map(|graph| graph.count()).collect::<Vec<_>>())
        })
    }

    /// The graphs of all the parts, in an order that owes nothing to the order of changes.
    pub(super) fn graphs(&self) -> Vec<&Arc<Graph>> {
        let mut parts: Vec<_> = self.parts.iter().collect();
        parts.sort_by_cached_key(|(key, part)| {
            (*key != self.forest, part.vars.iter().min().copied())
        });
        parts.iter().filter_map(|(_, part)| part.graph()).collect()
    }

    /// Compiles what has changed. False if there is no reading.
    pub(super) fn refresh(
        &mut self,
        store: &Store,
        workspace: &mut Workspace,
        budget: &Budget,
    ) -> Result<bool, Stuck> {
        self.drop_changed(store);
        if self.steps != budget.limits.counting_steps {
            self.steps = budget.limits.counting_steps;
            for key in self.troubled.clone() {
                self.drop_part(key);
            }
        }
        workspace.overlay.fit(store);
        workspace.splitter.fit(store);
        if !store.forest().roots().is_empty() && !self.parts.contains_key(self.forest) {
            self.forest = self.add_forest(store, workspace, budget)?;
        }
        while let Some(&var) = self.homeless.last() {
            let is_flat = !matches!(store.kind(var), Kind::Node | Kind::Marker);
            if is_flat
                && !store.domain(var).is_single()
                && !self.parts.contains_key(self.owners[var.index()])
            {
                let piece = workspace.find_part(store, &[var]);
                if piece.is_watched || store.kind(var) != Kind::Value {
                    let vars = workspace.splitter.vars(&piece).to_vec();
                    self.add(vars, compile(store, workspace, budget, &piece, None))?;
                }
            }
            self.homeless.pop();
        }
        self.troubled.retain(|&key| self.parts.contains_key(key));
        let troubles = || self.troubled.iter().map(|&key| &self.parts[key].graph);
        // One part with no reading settles the question, however hard the others are.
        if troubles().any(Result::is_ok) {
            return Ok(false);
        }
        troubles()
            .find_map(|graph| graph.clone().err())
            .map_or(Ok(true), Err)
    }

    fn drop_changed(&mut self, store: &Store) {
        let is_first = self.owners.is_empty();
        let mut changed = Vec::new();
        self.changed.take(store, &mut changed);
        self.owners.resize(store.variables().len(), PartKey::null());
        if is_first {
            self.homeless.append(&mut changed);
            return;
        }
        let mut seen = HashSet::new();
        for &var in &changed {
            self.drop_part(match store.kind(var) {
                Kind::Node | Kind::Marker => self.forest,
                _ => self.owners[var.index()],
            });
            // A change may make a watcher link, or stop linking, variables that did not change
            // themselves.
            for id in store.watchers_of(var) {
                if is_forest_guard(store, id) {
                    continue;
                }
                if seen.insert(id) {
                    for other in store.watchers()[id].rule.variables() {
                        self.drop_part(self.owners[other.index()]);
                        self.homeless.push(other);
                    }
                }
            }
        }
        self.homeless.append(&mut changed);
    }

    fn drop_part(&mut self, key: PartKey) {
        if let Some(part) = self.parts.remove(key) {
            self.homeless.extend(&part.vars);
            self.count.take();
        }
    }

    fn add_forest(
        &mut self,
        store: &Store,
        workspace: &mut Workspace,
        budget: &Budget,
    ) -> Result<PartKey, Stuck> {
        let is_marker = |&var: &Var| store.kind(var) == Kind::Marker;
        let markers: Vec<Var> = store.variables().filter(is_marker).collect();
        let waits = |id| !is_forest_guard(store, id) && store.watchers().is_waiting(id, store);
        // Propagation has enforced the absent ones in full, and one that nothing watches constrains
        // nothing.
        let (mut mattering, mut undecided) = (Vec::new(), Vec::new());
        for &marker in &markers {
            match store.domain(marker).single() {
                Some(value) if value != ABSENT => mattering.push(marker),
                None if store.watchers_of(marker).any(waits) => {
                    mattering.push(marker);
                    undecided.push(marker);
                }
                _ => {}
            }
        }
        let piece = workspace.find_part(store, &undecided);
        let vars = [workspace.splitter.vars(&piece), &markers].concat();
        let graph = compile(store, workspace, budget, &piece, Some(mattering));
        self.add(vars, graph)
    }

    fn add(
        &mut self,
        vars: Vec<Var>,
        graph: Result<Option<Graph>, Stuck>,
    ) -> Result<PartKey, Stuck> {
        if matches!(graph, Err(Stuck::Interrupted)) {
            return Err(Stuck::Interrupted);
        }
        let graph = graph.map(|graph| graph.map(Arc::new));
        let key = self.parts.insert(Arc::new(Part {
            vars,
            graph,
            tally: OnceLock::new(),
        }));
        for var in &self.parts[key].vars {
            self.owners[var.index()] = key;
        }
        if self.parts[key].graph().is_none() {
            self.troubled.push(key);
        }
        self.count.take();
        Ok(key)
    }
}
