//! What each kind of watcher means.
//!
//! A watcher is a pure function from domains to narrowings. It keeps no state, so the same code serves the store,
//! the search for readings, and the replay that checks a reason. One run reaches the watcher's own fixpoint.

use std::collections::VecDeque;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use smallvec::SmallVec;

use super::{ABSENT, Lit, Origin, Set, Var};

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

/// Which of the paper's relations a table stands for. They propagate alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The pair of *controlling* (the value narrows the rank) and *controlled* (the rank narrows the value).
    Covariation,
    /// All the *selections* from one variable to another.
    Selection,
}

/// The values that each rank of a table allows.
#[derive(Clone, Debug)]
pub(crate) enum Cells {
    /// The commonest case, held in place to save a cache miss: one small atom for each rank, or [`ANY_ATOM`].
    Atoms([u8; INLINE_CELLS]),
    /// A range of the network's array of one-word sets.
    Words(Range<u32>),
    Sets(Arc<Vec<Set>>),
}

const INLINE_CELLS: usize = 15;
const ANY_ATOM: u8 = u8::MAX;

#[inline]
fn atom_word(atom: u8) -> u64 {
    1_u64.checked_shl(atom.into()).unwrap_or(!0)
}

/// A user's closure: from the values of its arguments to the values left for its result, or a failure.
pub(super) type Body = dyn Fn(&[u32]) -> Result<Set, String> + Send + Sync;

pub(crate) struct Function {
    pub arguments: Vec<Var>,
    pub result: Var,
    pub(super) body: Box<Body>,
}

/// A residuating function failed or panicked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub watcher: WatcherId,
    pub message: String,
}

/// A constraint. Each list of literals is sorted by variable, and names none twice.
#[derive(Clone)]
pub(crate) enum Rule {
    Require(Lit),
    /// Rank `r` needs `value` to lie in cell `r`. An absent rank needs nothing.
    Table {
        rank: Var,
        value: Var,
        cells: Cells,
        role: Role,
    },
    /// At least one literal holds. "If A and B then C" is `[not A, not B, C]`, so the contrapositive comes free.
    Selection(Box<[Lit]>),
    /// `var` is present exactly when one of the literals holds.
    Guard {
        var: Var,
        any_of: Box<[Lit]>,
    },
    /// The two variables have the same value, unless one of the literals holds.
    Equal {
        pair: [Var; 2],
        unless: Box<[Lit]>,
    },
    /// Residuates until every argument has one value.
    Function(Arc<Function>),
    /// Removes nothing, but weighs the readings in which all the literals hold.
    Prefer {
        all_of: Box<[Lit]>,
        log_weight: f64,
    },
    /// All the soft selections between two names that are always present: a row of `columns` log weights for each
    /// rank of the first.
    Affinity {
        pair: [Var; 2],
        columns: u32,
        log_weights: Arc<[f64]>,
    },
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
pub(crate) struct Network {
    pub(super) watchers: Vec<Watcher>,
    pub(super) free: Vec<WatcherId>,
    pub(super) words: Vec<u64>,
}

impl Rule {
    /// The literals that the rule tests.
    #[inline]
    pub(crate) fn literals(&self) -> &[Lit] {
        match self {
            Self::Require(lit) => std::slice::from_ref(lit),
            Self::Selection(lits)
            | Self::Guard { any_of: lits, .. }
            | Self::Equal { unless: lits, .. }
            | Self::Prefer { all_of: lits, .. } => lits,
            Self::Table { .. } | Self::Function(_) | Self::Affinity { .. } => &[],
        }
    }

    /// Visits the variables that the rule reads whole, and not through a literal.
    #[inline]
    pub(crate) fn for_each_operand(&self, mut visit: impl FnMut(Var)) {
        match self {
            Self::Table { rank, value, .. } => [*rank, *value].into_iter().for_each(visit),
            Self::Guard { var, .. } => visit(*var),
            Self::Equal { pair, .. } | Self::Affinity { pair, .. } => pair.iter().copied().for_each(visit),
            Self::Function(function) => function.arguments.iter().copied().chain([function.result]).for_each(visit),
            Self::Require(_) | Self::Selection(_) | Self::Prefer { .. } => {}
        }
    }

    /// Visits every variable of the rule. One may come twice.
    #[inline]
    pub(crate) fn for_each_variable(&self, mut visit: impl FnMut(Var)) {
        self.for_each_operand(&mut visit);
        self.literals().iter().for_each(|lit| visit(lit.var));
    }

    #[inline]
    pub(crate) fn literal_on(&self, var: Var) -> Option<&Lit> {
        let lits = self.literals();
        lits.binary_search_by_key(&var, |lit| lit.var).ok().map(|at| &lits[at])
    }

    /// Whether what becomes of `var`, one of the rule's variables, can still matter to it.
    #[inline]
    pub(crate) fn links(&self, var: Var, domains: &impl Domains) -> bool {
        match self {
            Self::Guard { var: guarded, .. } if *guarded == var => var.present().is_undecided(domains),
            Self::Equal { pair, .. } if pair.contains(&var) => !domains.domain(var).is_single(),
            Self::Table { .. } | Self::Function(_) | Self::Affinity { .. } => !domains.domain(var).is_single(),
            _ => self.literal_on(var).is_some_and(|lit| lit.is_undecided(domains)),
        }
    }

    /// Visits every variable, with whether the rule [`links`](Self::links) it.
    #[inline]
    pub(crate) fn for_each_link(&self, domains: &impl Domains, mut visit: impl FnMut(Var, bool)) {
        self.for_each_operand(|var| visit(var, self.links(var, domains)));
        self.literals().iter().for_each(|lit| visit(lit.var, lit.is_undecided(domains)));
    }

    pub(crate) fn variables(&self) -> SmallVec<[Var; 4]> {
        let mut variables = SmallVec::new();
        self.for_each_variable(|var| variables.push(var));
        variables
    }
}

impl std::ops::Index<WatcherId> for Network {
    type Output = Watcher;
    #[inline]
    fn index(&self, id: WatcherId) -> &Watcher {
        &self.watchers[id.index()]
    }
}

impl Network {
    /// Every id in use, and those of withdrawn watchers too.
    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = WatcherId> + use<> {
        (0..self.watchers.len() as u32).map(WatcherId)
    }

    /// Stores a table's cells in the smallest form that holds them.
    #[inline]
    pub(super) fn keep(&mut self, cells: impl IntoIterator<Item = Set>) -> Cells {
        let (start, mut cells) = (self.words.len(), cells.into_iter());
        let mut atoms = Some([ANY_ATOM; INLINE_CELLS]);
        while let Some(cell) = cells.next() {
            let Some(word) = cell.as_word() else {
                let earlier = self.words.drain(start..).map(Set::from_word);
                return Cells::Sets(Arc::new(earlier.chain([cell]).chain(cells).collect()));
            };
            match (atoms.as_mut().and_then(|atoms| atoms.get_mut(self.words.len() - start)), cell.single()) {
                (Some(slot), Some(atom)) => *slot = atom as u8,
                _ if cell == Set::ANY => {}
                _ => atoms = None,
            }
            self.words.push(word);
        }
        let Some(atoms) = atoms else { return Cells::Words(start as u32..self.words.len() as u32) };
        self.words.truncate(start);
        Cells::Atoms(atoms)
    }

    /// Frees the id of a withdrawn watcher, and its cells if they are the newest.
    pub(super) fn release(&mut self, id: WatcherId, rule: &Rule) {
        self.free.push(id);
        if let Rule::Table { cells: Cells::Words(range), .. } = rule
            && range.end as usize == self.words.len()
        {
            self.words.truncate(range.start as usize);
        }
    }

    #[inline]
    pub(super) fn wake(&mut self, id: WatcherId, woken: &mut VecDeque<WatcherId>) {
        if !std::mem::replace(&mut self.watchers[id.index()].is_queued, true) {
            woken.push_back(id);
        }
    }

    pub(super) fn suspect(&mut self, id: WatcherId, suspects: &mut VecDeque<WatcherId>) {
        if !std::mem::replace(&mut self.watchers[id.index()].is_suspect, true) {
            suspects.push_back(id);
        }
    }

    /// What `rank` allows.
    #[inline]
    pub(crate) fn cell(&self, cells: &Cells, rank: u32) -> Set {
        let at = rank.wrapping_sub(1) as usize;
        match cells {
            Cells::Atoms(atoms) if at < atoms.len() => Set::from_word(atom_word(atoms[at])),
            Cells::Words(range) if at < range.len() => Set::from_word(self.words[range.start as usize + at]),
            Cells::Sets(sets) if at < sets.len() => sets[at].clone(),
            _ => Set::ANY,
        }
    }

    /// Pushes literals that must hold and are not yet certain. One that is impossible means that no reading is left.
    #[inline]
    pub(crate) fn revise(&self, id: WatcherId, domains: &impl Domains, out: &mut Vec<Lit>) -> Result<(), Fault> {
        let mut need = |lit: Lit| {
            if !lit.is_certain(domains) {
                out.push(lit);
            }
        };
        match &self[id].rule {
            Rule::Require(lit) => need(lit.clone()),
            Rule::Table { rank, value, cells, .. } => {
                let (ranks, values) = (domains.domain(*rank), domains.domain(*value));
                let (kept, allowed) = self.supports(cells, ranks, values);
                if kept != *ranks {
                    out.push(rank.among(kept));
                }
                if allowed != *values {
                    out.push(value.among(allowed));
                }
            }
            Rule::Selection(lits) => last_hope(lits, domains).into_iter().for_each(need),
            Rule::Guard { var, any_of } => {
                let present = var.present();
                if !present.is_possible(domains) {
                    any_of.iter().for_each(|lit| need(!lit));
                } else if any_of.iter().any(|lit| lit.is_certain(domains)) {
                    need(present);
                } else if present.is_certain(domains) {
                    last_hope(any_of, domains).into_iter().for_each(need);
                } else if !any_of.iter().any(|lit| lit.is_possible(domains)) {
                    need(!present);
                }
            }
            Rule::Equal { pair: [a, b], unless } => {
                let common = domains.domain(*a) & domains.domain(*b);
                if !unless.iter().any(|lit| lit.is_possible(domains)) {
                    need(a.among(common.clone()));
                    need(b.among(common));
                } else if common.is_empty() {
                    last_hope(unless, domains).into_iter().for_each(need);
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

    /// The ranks that some value supports, and the values that those ranks allow. A value that stands at several
    /// ranks keeps them all: the paper's listing commits to the first, which loses readings.
    #[inline]
    fn supports(&self, cells: &Cells, ranks: &Set, values: &Set) -> (Set, Set) {
        if let Some([kept, allowed]) = self.word_supports(cells, ranks, values) {
            return (Set::from_word(kept), Set::from_word(allowed));
        }
        let kept: Set = ranks.listed().filter(|&rank| self.cell(cells, rank).intersects(values)).collect();
        let allowed = &Set::union(kept.listed().map(|rank| self.cell(cells, rank))) & values;
        (kept, allowed)
    }

    /// The same where every set is one word.
    #[inline(always)]
    pub(super) fn word_supports(&self, cells: &Cells, ranks: &Set, values: &Set) -> Option<[u64; 2]> {
        #[inline(always)]
        fn scan(mut ranks: u64, values: u64, cell: impl Fn(usize) -> Option<u64>) -> [u64; 2] {
            let (mut kept, mut allowed) = (0, 0);
            while ranks != 0 {
                let rank = ranks.trailing_zeros();
                let common = cell(rank.wrapping_sub(1) as usize).unwrap_or(!0) & values;
                kept |= u64::from(common != 0) << rank;
                allowed |= common;
                ranks &= ranks - 1;
            }
            [kept, allowed]
        }
        let (ranks, values) = (ranks.as_word()?, values.as_word()?);
        match cells {
            Cells::Atoms(atoms) => Some(scan(ranks, values, |at| atoms.get(at).copied().map(atom_word))),
            Cells::Words(range) => {
                let cells = &self.words[range.start as usize..range.end as usize];
                Some(scan(ranks, values, |at| cells.get(at).copied()))
            }
            Cells::Sets(_) => None,
        }
    }

    /// The log weight that a soft watcher gives every reading within these domains.
    #[inline]
    pub(crate) fn earned(&self, id: WatcherId, domains: &impl Domains) -> f64 {
        match &self[id].rule {
            Rule::Prefer { all_of, log_weight }
                if self[id].is_live && all_of.iter().all(|lit| lit.is_certain(domains)) =>
            {
                *log_weight
            }
            Rule::Affinity { pair, columns, log_weights } if self[id].is_live => {
                shared_weight(*pair, *columns, log_weights, domains).unwrap_or(0.0)
            }
            _ => 0.0,
        }
    }

    /// Whether the watcher can still remove or weigh something, given domains at a fixpoint.
    #[inline]
    pub(crate) fn is_waiting(&self, id: WatcherId, domains: &impl Domains) -> bool {
        let none_certain = |lits: &[Lit]| !lits.iter().any(|lit| lit.is_certain(domains));
        let watcher = &self[id];
        watcher.is_live
            && match &watcher.rule {
                Rule::Require(_) => false,
                Rule::Table { rank, value, cells, .. } => {
                    let values = domains.domain(*value);
                    domains.domain(*rank).listed().any(|rank| !values.is_subset(&self.cell(cells, rank)))
                }
                Rule::Selection(lits) => none_certain(lits),
                Rule::Guard { var, any_of } => domains.domain(*var).single() != Some(ABSENT) && none_certain(any_of),
                Rule::Equal { pair: [a, b], unless } => {
                    let (a, b) = (domains.domain(*a), domains.domain(*b));
                    !(a.is_single() && a == b) && none_certain(unless)
                }
                Rule::Function(function) => function.arguments.iter().any(|&var| !domains.domain(var).is_single()),
                Rule::Affinity { pair, columns, log_weights } => {
                    shared_weight(*pair, *columns, log_weights, domains).is_none()
                }
                Rule::Prefer { all_of, .. } => {
                    all_of.iter().all(|lit| lit.is_possible(domains))
                        && !all_of.iter().all(|lit| lit.is_certain(domains))
                }
            }
    }
}

/// The log weight of every pair of ranks that is left, if they all have the same.
#[inline]
fn shared_weight([a, b]: [Var; 2], columns: u32, log_weights: &[f64], domains: &impl Domains) -> Option<f64> {
    let mut shared = None;
    for row in domains.domain(a).listed() {
        for column in domains.domain(b).listed() {
            let weight = log_weights[((row - 1) * columns + column - 1) as usize];
            if *shared.get_or_insert(weight) != weight {
                return None;
            }
        }
    }
    shared
}

/// Where one of `lits` must hold: the only one that can, or an impossible one if none can.
#[inline]
fn last_hope(lits: &[Lit], domains: &impl Domains) -> Option<Lit> {
    let mut possible = lits.iter().filter(|lit| lit.is_possible(domains));
    match (possible.next(), possible.next()) {
        (None, _) => Some(lits.last().map_or(Lit::FALSE, Lit::clone)),
        (Some(only), None) => Some(only.clone()),
        _ => None,
    }
}

impl Function {
    /// The values left for the result, or `None` while an argument is unknown.
    pub(crate) fn call(&self, watcher: WatcherId, value: impl Fn(Var) -> Option<u32>) -> Result<Option<Set>, Fault> {
        let Some(values) = self.arguments.iter().map(|&var| value(var)).collect::<Option<SmallVec<[u32; 4]>>>() else {
            return Ok(None);
        };
        // The closure sees only a copy of its arguments, so a panic cannot leave the store half changed.
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.body)(&values))).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("it panicked: {}", text.unwrap_or("no message")))
        });
        outcome.map(Some).map_err(|message| Fault { watcher, message })
    }
}
