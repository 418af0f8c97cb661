//! What each kind of watcher means.
//!
//! A watcher is a pure function from domains to narrowings. It keeps no state, so the same code
//! serves the store, the search for readings, and the replay that checks a reason. One run reaches
//! the watcher's own fixpoint.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use super::table::Cells;
use super::{ABSENT, Fault, Lit, Origin, Rule, Set, Var};

/// Any source of domains: the store's own, or a view of them.
pub(crate) trait Domains {
    fn domain(&self, var: Var) -> &Set;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WatcherId(pub u32);

impl WatcherId {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub(crate) struct Watcher {
    pub rule: Rule,
    pub origin: Origin,
    /// False once withdrawn, and while its fact is suspended.
    pub is_live: bool,
    pub(super) is_queued: bool,
    /// A retraction has yet to check that its removals still follow.
    pub(super) is_suspect: bool,
}

/// All the watchers, in flat arrays.
#[derive(Clone, Default)]
pub(crate) struct Watchers {
    pub(super) all: Vec<Watcher>,
    pub(super) free: Vec<WatcherId>,
    /// The cells of tables, where each is a set of one word.
    pub(super) words: Vec<u64>,
}

impl Index<WatcherId> for Watchers {
    type Output = Watcher;
    #[inline]
    fn index(&self, id: WatcherId) -> &Watcher {
        &self.all[id.index()]
    }
}

impl IndexMut<WatcherId> for Watchers {
    #[inline]
    fn index_mut(&mut self, id: WatcherId) -> &mut Watcher {
        &mut self.all[id.index()]
    }
}

impl Watchers {
    /// Every id in use, and those of withdrawn watchers too.
    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = WatcherId> + use<> {
        (0..self.all.len() as u32).map(WatcherId)
    }

    /// Frees the id of a withdrawn watcher, and its cells if they are the newest.
    pub(super) fn release(&mut self, id: WatcherId, rule: &Rule) {
        self.free.push(id);
        if let Rule::Table { cells, .. } = rule
            && let Cells::Words(range) = cells
            && range.end as usize == self.words.len()
        {
            self.words.truncate(range.start as usize);
        }
    }

    #[inline]
    pub(super) fn wake(&mut self, id: WatcherId, woken: &mut VecDeque<WatcherId>) {
        if !self[id].is_queued {
            self[id].is_queued = true;
            woken.push_back(id);
        }
    }

    pub(super) fn suspect(&mut self, id: WatcherId, suspects: &mut VecDeque<WatcherId>) {
        if !self[id].is_suspect {
            self[id].is_suspect = true;
            suspects.push_back(id);
        }
    }

    /// Pushes literals that must hold and are not yet certain. One that is impossible means that no
    /// reading is left.
    #[inline]
    pub(crate) fn revise(
        &self,
        id: WatcherId,
        domains: &impl Domains,
        out: &mut Vec<Lit>,
    ) -> Result<(), Fault> {
        let mut need = |lit: Lit| {
            if !lit.is_certain(domains) {
                out.push(lit);
            }
        };
        match &self[id].rule {
            Rule::Require(lit) => need(lit.clone()),
            Rule::Table {
                rank, value, cells, ..
            } => {
                let (ranks, values) = (domains.domain(*rank), domains.domain(*value));
                let (kept, allowed) = self.supports(cells, ranks, values);
                if kept != *ranks {
                    out.push(rank.among(kept));
                }
                if allowed != *values {
                    out.push(value.among(allowed));
                }
            }
            Rule::Selection(lits) => need_one_of(lits, domains, need),
            Rule::Guard { var, any_of } => {
                let present = var.present();
                if !present.is_possible(domains) {
                    for lit in any_of {
                        need(!lit);
                    }
                } else if any_of.iter().any(|lit| lit.is_certain(domains)) {
                    need(present);
                } else if present.is_certain(domains) {
                    need_one_of(any_of, domains, need);
                } else if !any_of.iter().any(|lit| lit.is_possible(domains)) {
                    need(!present);
                }
            }
            Rule::Equal { pair, unless } => {
                let [a, b] = pair;
                let common = domains.domain(*a) & domains.domain(*b);
                if !unless.iter().any(|lit| lit.is_possible(domains)) {
                    need(a.among(common.clone()));
                    need(b.among(common));
                } else if common.is_empty() {
                    need_one_of(unless, domains, need);
                }
            }
            Rule::Function(function) => {
                if let Some(result) = function.call(id, |var| domains.domain(var).single())? {
                    need(function.result.among(result));
                }
            }
            Rule::Prefer { .. } | Rule::Affinity { .. } => {}
        }
        Ok(())
    }

    /// The log weight that a soft watcher gives every reading within these domains.
    #[inline]
    pub(crate) fn earned(&self, id: WatcherId, domains: &impl Domains) -> f64 {
        if !self[id].is_live {
            return 0.0;
        }
        let all_certain = |lits: &[Lit]| lits.iter().all(|lit| lit.is_certain(domains));
        match &self[id].rule {
            Rule::Prefer { all_of, log_weight } if all_certain(all_of) => *log_weight,
            Rule::Affinity {
                pair,
                columns,
                log_weights,
            } => shared_weight(*pair, *columns, log_weights, domains).unwrap_or(0.0),
            _ => 0.0,
        }
    }

    /// Whether the watcher can still remove or weigh something, given domains at a fixpoint.
    #[inline]
    pub(crate) fn is_waiting(&self, id: WatcherId, domains: &impl Domains) -> bool {
        let none_certain = |lits: &[Lit]| !lits.iter().any(|lit| lit.is_certain(domains));
        if !self[id].is_live {
            return false;
        }
        match &self[id].rule {
            Rule::Require(_) => false,
            Rule::Table {
                rank, value, cells, ..
            } => {
                let values = domains.domain(*value);
                let mut ranks = domains.domain(*rank).listed();
                ranks.any(|rank| !values.is_subset(&self.cell(cells, rank)))
            }
            Rule::Selection(lits) => none_certain(lits),
            Rule::Guard { var, any_of } => {
                domains.domain(*var).single() != Some(ABSENT) && none_certain(any_of)
            }
            Rule::Equal { pair, unless } => {
                let [a, b] = pair.map(|var| domains.domain(var));
                !(a.is_single() && a == b) && none_certain(unless)
            }
            Rule::Function(function) => {
                let is_unknown = |&var: &Var| !domains.domain(var).is_single();
                function.arguments.iter().any(is_unknown)
            }
            Rule::Affinity {
                pair,
                columns,
                log_weights,
            } => shared_weight(*pair, *columns, log_weights, domains).is_none(),
            Rule::Prefer { all_of, .. } => {
                all_of.iter().all(|lit| lit.is_possible(domains))
                    && !all_of.iter().all(|lit| lit.is_certain(domains))
            }
        }
    }
}

/// The log weight of every pair of ranks that is left, if they all have the same.
#[inline]
fn shared_weight(
    [a, b]: [Var; 2],
    columns: u32,
    log_weights: &[f64],
    domains: &impl Domains,
) -> Option<f64> {
    let mut shared = None;
    for row in domains.domain(a).listed() {
        for column in domains.domain(b).listed() {
            let weight = log_weights[((row - 1) * columns + column - 1) as usize];
            match shared {
                None => shared = Some(weight),
                Some(first) if first != weight => return None,
                Some(_) => {}
            }
        }
    }
    shared
}

/// Unit propagation: needs the only one of `lits` that can hold, or an impossible one if none can.
#[inline]
fn need_one_of(lits: &[Lit], domains: &impl Domains, mut need: impl FnMut(Lit)) {
    let mut possible = lits.iter().filter(|lit| lit.is_possible(domains));
    match (possible.next(), possible.next()) {
        (None, _) => need(lits.last().map_or(Lit::FALSE, Lit::clone)),
        (Some(only), None) => need(only.clone()),
        _ => {}
    }
}
