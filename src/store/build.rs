//! Declaring variables and posting watchers. Nothing runs until [`Store::propagate`].
//!
//! What is posted must hold under any set of facts, so no method here simplifies by looking at
//! current domains.

use std::sync::Arc;

use smallvec::SmallVec;

use super::function::{Failure, Function};
use super::{ABSENT, Kind, Lit, NIL, Role, Rule, Set, Slot, Step, Store, Var, Watcher, WatcherId};

impl Store {
    /// A name with `arity` alternatives that is always present.
    pub(crate) fn rank(&mut self, arity: u32) -> Var {
        self.declare(Kind::Rank, Set::ranks(arity))
    }

    /// A name that may be [`ABSENT`]. Without a [`guard`](Self::guard), absence counts as one more
    /// alternative.
    pub(crate) fn optional_rank(&mut self, arity: u32) -> Var {
        self.declare(Kind::Rank, &Set::ranks(arity) | &Set::one(ABSENT))
    }

    /// A value variable. [`Set::ANY`] leaves it open.
    pub(crate) fn value(&mut self, domain: Set) -> Var {
        self.declare(Kind::Value, domain)
    }

    /// The controlling and controlled watchers between a rank and a value, or between two ranks.
    /// `cells` gives, for each rank from 1, what `value` may then be.
    pub(crate) fn covary(
        &mut self,
        rank: Var,
        value: Var,
        cells: impl IntoIterator<Item = Set>,
    ) -> WatcherId {
        self.table(rank, value, cells, Role::Covariation)
    }

    /// Every selection from `rank` to `value` as one watcher, which is faster than one each.
    pub(crate) fn select_by_rank(
        &mut self,
        rank: Var,
        value: Var,
        cells: impl IntoIterator<Item = Set>,
    ) -> WatcherId {
        self.table(rank, value, cells, Role::Selection)
    }

    pub(crate) fn require(&mut self, lit: Lit) -> WatcherId {
        let lit = self.off_forest(lit);
        self.post(Rule::Require(lit))
    }

    /// If all of `conditions` hold, so does `then`. [`Lit::FALSE`] forbids them together.
    pub(crate) fn select(
        &mut self,
        conditions: impl IntoIterator<Item = Lit>,
        then: Lit,
    ) -> WatcherId {
        let lits = self.clause(conditions.into_iter().map(|lit| !lit).chain([then]));
        match &*lits {
            [only] => self.post(Rule::Require(only.clone())),
            _ => self.post(Rule::Selection(lits)),
        }
    }

    /// Makes `var` present exactly when one of `any_of` holds.
    pub(crate) fn guard(&mut self, var: Var, any_of: impl IntoIterator<Item = Lit>) -> WatcherId {
        let any_of = self.clause(any_of);
        self.post(Rule::Guard { var, any_of })
    }

    /// If all of `conditions` hold, `a` and `b` have the same value.
    pub(crate) fn equate(
        &mut self,
        conditions: impl IntoIterator<Item = Lit>,
        a: Var,
        b: Var,
    ) -> WatcherId {
        if a == b {
            return self.require(Lit::TRUE);
        }
        let unless = self.clause(conditions.into_iter().map(|lit| !lit));
        let pair = [a, b];
        self.post(Rule::Equal { pair, unless })
    }

    /// Once every argument has one value, `result` must lie in what `body` returns. A test has no
    /// result, and returns [`Set::ANY`] or [`Set::EMPTY`].
    pub(crate) fn function(
        &mut self,
        arguments: Vec<Var>,
        result: Option<Var>,
        body: impl Fn(&[u32]) -> Result<Set, Failure> + Send + Sync + 'static,
    ) -> WatcherId {
        let result = result.unwrap_or(Lit::TRUE.var);
        self.post(Rule::Function(Arc::new(Function {
            arguments,
            result,
            body: Box::new(body),
        })))
    }

    /// Multiplies by `weight` the readings in which all of `conditions` hold.
    pub(crate) fn prefer(
        &mut self,
        conditions: impl IntoIterator<Item = Lit>,
        weight: f64,
    ) -> WatcherId {
        let mut all_of = self.clause(conditions.into_iter().map(|lit| !lit));
        for lit in &mut all_of {
            *lit = !&*lit;
        }
        let log_weight = log(weight);
        self.post(Rule::Prefer { all_of, log_weight })
    }

    /// Every soft selection between two names as one watcher: the logarithm of a weight for each
    /// pair of ranks, in a row of `columns` for each rank of `a`. Both names must always be
    /// present.
    pub(crate) fn prefer_by_ranks(
        &mut self,
        a: Var,
        b: Var,
        columns: u32,
        log_weights: Arc<[f64]>,
    ) -> WatcherId {
        let is_always_present = |var| !self.declared_domain(var).contains(ABSENT);
        debug_assert!(a != b && is_always_present(a) && is_always_present(b));
        self.post(Rule::Affinity {
            pair: [a, b],
            columns,
            log_weights,
        })
    }

    /// Gives every alternative of a rank variable its weight, from rank 1, for as long as the
    /// variable lives.
    pub(crate) fn weigh(&mut self, var: Var, weights: impl IntoIterator<Item = f64>) {
        self.weigh_by_logs(var, weights.into_iter().map(log));
    }

    /// The same, given the weights' logarithms.
    pub(crate) fn weigh_by_logs(&mut self, var: Var, log_weights: impl IntoIterator<Item = f64>) {
        self.touch(var);
        self.weight_starts.resize(self.slots.len(), NIL);
        self.weight_starts[var.index()] = self.log_weights.len() as u32;
        self.log_weights.push(0.0);
        self.log_weights.extend(log_weights);
    }

    /// Asks counting to branch on these variables first, in this order, after any suggested before.
    pub(crate) fn suggest_order(&mut self, order: impl IntoIterator<Item = Var>) {
        self.priorities.resize(self.slots.len(), NIL);
        for var in order {
            self.priorities[var.index()] = self.suggested;
            self.suggested += 1;
        }
    }

    /// A literal that holds exactly when one of `lits` does.
    pub(crate) fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let on_forest = |lit: &Lit| self.kind(lit.var) == Kind::Node && !lit.set.contains(ABSENT);
        let (nodes, mut rest): (Vec<_>, Vec<_>) = lits.into_iter().partition(on_forest);
        if !nodes.is_empty() {
            rest.push(self.stand_for(Kind::Marker, merged(nodes)));
        }
        let lits = self.clause(rest);
        match &*lits {
            [] => Lit::FALSE,
            [only] => only.clone(),
            _ if lits.iter().any(|lit| self.kind(lit.var) == Kind::Value) => {
                self.stand_for(Kind::Value, lits)
            }
            _ => self.stand_for(Kind::Derived, lits),
        }
    }

    /// A literal that holds exactly when all of `lits` do.
    pub(crate) fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.any(lits.into_iter().map(|lit| !lit))
    }

    /// Declares a helper that is present exactly when one of `any_of` holds.
    fn stand_for(&mut self, kind: Kind, any_of: Box<[Lit]>) -> Lit {
        let var = self.declare(kind, [ABSENT, 1].into_iter().collect());
        self.slots[var.index()].is_helper = true;
        self.post(Rule::Guard { var, any_of });
        var.present()
    }

    /// Counting relies on markers being the only watchers on a forest's nodes, besides the forest's
    /// own guards.
    fn off_forest(&mut self, lit: Lit) -> Lit {
        match self.kind(lit.var) {
            Kind::Node if lit.set.contains(ABSENT) => {
                !self.stand_for(Kind::Marker, Box::new([!lit]))
            }
            Kind::Node => self.stand_for(Kind::Marker, Box::new([lit])),
            _ => lit,
        }
    }

    /// A disjunction of literals, in the form that a [`Rule`] keeps.
    fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) -> Box<[Lit]> {
        let mut clause = Vec::new();
        for lit in lits {
            if !lit.set.is_empty() {
                clause.push(self.off_forest(lit));
            }
        }
        merged(clause)
    }

    fn table(
        &mut self,
        rank: Var,
        value: Var,
        cells: impl IntoIterator<Item = Set>,
        role: Role,
    ) -> WatcherId {
        debug_assert!(rank != value && self.kind(rank) == Kind::Rank);
        debug_assert!(self.kind(value) != Kind::Node);
        let cells = self.watchers.keep(cells);
        self.post(Rule::Table {
            rank,
            value,
            cells,
            role,
        })
    }

    pub(super) fn declare(&mut self, kind: Kind, domain: Set) -> Var {
        debug_assert!(!domain.is_empty());
        let slot = Slot {
            domain,
            watchers: SmallVec::new(),
            removals: NIL,
            wakeful: 0,
            kind,
            is_helper: false,
            is_crowded: false,
            touched: true,
        };
        // Only a fact's own variables fill gaps, so a structure may count on consecutive ids for
        // the rest.
        let var = if self.origin.fact.is_some()
            && let Some(var) = self.free_slots.pop()
        {
            let touched = self.slots[var.index()].touched;
            self.slots[var.index()] = Slot { touched, ..slot };
            self.touch(var);
            var
        } else {
            self.slots.push(slot);
            Var(self.slots.len() as u32 - 1)
        };
        if let Some(fact) = self.origin.fact {
            self.facts[fact].variables.push(var);
        }
        self.record(|| Step::Declared(var));
        var
    }

    #[inline]
    pub(super) fn post(&mut self, rule: Rule) -> WatcherId {
        let unused = WatcherId(self.watchers.all.len() as u32);
        let id = self.watchers.free.pop().unwrap_or(unused);
        let mut is_on_new = false;
        rule.for_each_variable(|var| {
            is_on_new |= var.index() >= self.first_new;
            self.touch(var);
            self.enlist(var, id, &rule);
        });
        if !is_on_new && !matches!(rule, Rule::Require(_)) {
            self.arrived.push(id);
        }
        let watcher = Watcher {
            rule,
            origin: self.origin,
            is_live: true,
            is_queued: true,
            is_suspect: false,
        };
        match self.watchers.all.get_mut(id.index()) {
            Some(old) => *old = watcher,
            None => self.watchers.all.push(watcher),
        }
        self.fresh.push_back(id);
        if let Some(fact) = self.origin.fact {
            self.facts[fact].watchers.push(id);
        }
        self.record(|| Step::Posted(id));
        id
    }
}

/// A logarithm, rounded so that sums of them are exact: equal weights then tie in whatever order
/// they were added.
fn log(weight: f64) -> f64 {
    const GRID: f64 = (1_u64 << 42) as f64;
    (weight.ln() * GRID).round() / GRID
}

/// Sorts a disjunction of literals by variable, and joins those that share one.
fn merged(mut lits: Vec<Lit>) -> Box<[Lit]> {
    lits.sort_by_key(|lit| lit.var);
    lits.dedup_by(|next, kept| {
        let same = next.var == kept.var;
        if same {
            kept.set = &kept.set | &next.set;
        }
        same
    });
    lits.into()
}
