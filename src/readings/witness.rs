//! One known reading, kept to prove cheaply that a new fact leaves some.
//!
//! **Invariant.** The witness satisfies every watcher but the unchecked ones and those of new
//! variables. Each value is in its domain, unless the variable is in the backlog. Mending
//! is a complete depth-first search that keeps old values wherever it can and looks only where
//! something changed, so its cost follows what a fact touched and not the size of the part.

use super::Assignment;
use super::overlay::{Overlay, View};
use super::residue::Backlog;

use crate::store::{ABSENT, Lit, Rule, Set, Store, Var, WatcherId};

/// An atom that nothing mentions. One is enough, since no watcher asks two variables to differ.
const UNMENTIONED: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(super) struct Witness {
    values: Vec<u32>,
    backlog: Backlog,
    /// Variables from this index on are new.
    first_new: usize,
    unchecked: Vec<WatcherId>,
    agenda: Vec<Var>,
}

/// A choice whose other side is untried, with the overlay's depth and the place on the agenda when
/// it was made.
struct Decision {
    lit: Lit,
    depth: usize,
    next: usize,
}

impl Witness {
    pub(super) fn notice(&mut self, var: Var) {
        self.backlog.add(var);
    }

    pub(super) fn notice_watcher(&mut self, id: WatcherId) {
        // If nobody asks for a reading, the list must not grow without end.
        if self.unchecked.len() > self.first_new.max(1000) {
            self.distrust();
        } else {
            self.unchecked.push(id);
        }
    }

    /// Takes every variable for new.
    fn distrust(&mut self) {
        self.backlog = Backlog::default();
        self.first_new = 0;
        self.unchecked.clear();
    }

    /// Takes the ranks of a true reading as the values to keep. Its open values are still to be
    /// found.
    pub(super) fn adopt(&mut self, reading: &Assignment) {
        self.values = reading.domains().iter().map(any_value).collect();
        self.distrust();
    }

    pub(super) fn is_known(&self) -> bool {
        !self.values.is_empty()
    }

    /// Whether a reading exists, or `None` after `patience` failures with no progress.
    pub(super) fn mend(
        &mut self,
        store: &Store,
        overlay: &mut Overlay,
        patience: usize,
    ) -> Option<bool> {
        overlay.fit(store);
        self.values.resize(store.variables().len(), UNMENTIONED);
        self.backlog.take(store, &mut self.agenda);
        let found = self.search(store, overlay, patience);
        if found == Some(true) {
            let narrowed = (0..).map_while(|n| overlay.narrowed(n));
            for var in self.agenda.iter().copied().chain(narrowed) {
                self.values[var.index()] = self.value(var, overlay.over(store));
            }
            self.first_new = self.values.len();
            self.unchecked.clear();
        } else {
            for &var in &self.agenda {
                self.backlog.add(var);
            }
        }
        overlay.undo_to(0);
        found
    }

    fn search(&self, store: &Store, overlay: &mut Overlay, patience: usize) -> Option<bool> {
        let is_live = |id| store.watchers()[id].is_live;
        let mut decisions: Vec<Decision> = Vec::new();

        let mut next = 0;
        let (mut furthest, mut failures) = (0, 0);
        while let Some(doubted) = self.to_examine(next, store, overlay) {
            let view = overlay.over(store);
            let is_broken = |&&id: &&WatcherId| is_live(id) && !self.satisfies(store, id, view);
            let Some(&broken) = doubted.iter().find(is_broken) else {
                next += 1;
                continue;
            };
            let mut lit = self.choose(&store.watchers()[broken].rule, view)?;
            decisions.push(Decision {
                lit: lit.clone(),
                depth: overlay.depth(),
                next,
            });
            while !overlay.assume(store, &[lit], is_live).ok()? {
                if next > furthest {
                    furthest = next;
                    failures = 0;
                }
                failures += 1;
                let Some(decision) = decisions.pop() else {
                    return Some(false);
                };
                if failures > patience {
                    return None;
                }
                overlay.undo_to(decision.depth);
                lit = !decision.lit;
                next = decision.next;
            }
        }
        Some(true)
    }

    /// The `n`-th batch of watchers to examine: each unchecked one, then those of the agenda, and
    /// then those of what the search has narrowed. A variable that keeps its value breaks nothing.
    #[inline]
    fn to_examine<'a>(
        &'a self,
        n: usize,
        store: &'a Store,
        overlay: &Overlay,
    ) -> Option<&'a [WatcherId]> {
        let Some(n) = n.checked_sub(self.unchecked.len()) else {
            return Some(&self.unchecked[n..=n]);
        };
        let var = match self.agenda.get(n) {
            Some(&var) => var,
            None => overlay.narrowed(n - self.agenda.len())?,
        };
        let is_kept = var.index() < self.first_new
            && overlay
                .over(store)
                .get(var)
                .contains(self.values[var.index()]);
        Some(if is_kept {
            &[]
        } else {
            store.wakeful_watchers_of(var)
        })
    }

    /// The old value while it is still possible, and otherwise any.
    #[inline]
    fn value(&self, var: Var, view: View<'_>) -> u32 {
        let (old, domain) = (self.values[var.index()], view.get(var));
        if domain.contains(old) {
            old
        } else {
            any_value(domain)
        }
    }

    fn satisfies(&self, store: &Store, id: WatcherId, view: View<'_>) -> bool {
        let watchers = store.watchers();
        let value_of = |var| self.value(var, view);
        let any_holds = |lits: &[Lit]| lits.iter().any(|lit| lit.set.contains(value_of(lit.var)));
        match &watchers[id].rule {
            Rule::Require(_) | Rule::Prefer { .. } | Rule::Affinity { .. } => true,
            Rule::Table {
                rank, value, cells, ..
            } => {
                let allowed = watchers.cell(cells, value_of(*rank));
                allowed.contains(value_of(*value))
            }
            Rule::Selection(lits) => any_holds(lits),
            Rule::Guard { var, any_of } => (value_of(*var) != ABSENT) == any_holds(any_of),
            Rule::Equal { pair, unless } => {
                value_of(pair[0]) == value_of(pair[1]) || any_holds(unless)
            }
            Rule::Function(function) => {
                let known = |var| Some(value_of(var)).filter(|&value| value != UNMENTIONED);
                match function.call(id, known) {
                    Ok(Some(allowed)) => allowed.contains(value_of(function.result)),
                    Ok(None) => true,
                    Err(_) => false,
                }
            }
        }
    }

    /// What to try for a broken rule: keeping an old value, or else some value, or else making a
    /// literal true.
    fn choose(&self, rule: &Rule, view: View<'_>) -> Option<Lit> {
        let mut open = rule.variables();
        open.retain(|&mut var| rule.links(var, &view) && self.value(var, view) != UNMENTIONED);
        let can_keep = |var: &&Var| view.get(**var).contains(self.values[var.index()]);
        if let Some(&var) = open.iter().find(can_keep).or(open.first()) {
            return Some(var.is(self.value(var, view)));
        }
        let mut literals = rule.literals().iter();
        literals.find(|lit| lit.is_undecided(&view)).cloned()
    }
}

fn any_value(domain: &Set) -> u32 {
    match domain.listed().next() {
        Some(value) if !domain.is_open() => value,
        _ => UNMENTIONED,
    }
}
