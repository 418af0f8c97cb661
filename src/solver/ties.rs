//! Ties: a value variable of one structure that stands for a path of another, as in `z = @w3.cat`.
//!
//! A parse has no variable for such a path. But it can list the path's values, and give a literal
//! for each, so selections between those literals and the variable serve for every structure.
//!
//! **Invariant.** A tie rules out no reading by itself. Its variable has the path's value, or the
//! borrower's *nothing* where a reading lacks the path or leaves it open. A free variable would not
//! do for an open path: binding it would not bind the parse, nor other paths that share its value.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::language::Compiler;
use super::links::Link;
use super::{Moment, Solver, Structure, Structures};
use crate::base::{Error, Limits, Result};
use crate::readings::{Readings, Stuck, Survey};
use crate::store::{FactKey, Lit, Origin, Rule, Set, Store, Var, WatcherId};

/// How a structure lists the value of a path that some reading leaves open.
const OPEN: &str = "_";

/// A variable that should stand for a path of another structure.
#[derive(Clone)]
pub(crate) struct Borrowed {
    pub path: String,
    pub var: Var,
    /// The borrower's note for the line that names the path.
    pub note: u32,
    /// It is an error if no structure has the path. Otherwise the tie waits for the problem to
    /// grow.
    pub is_required: bool,
}

#[derive(Clone, Default)]
pub(super) struct Ties {
    by_fact: BTreeMap<Option<FactKey>, Vec<Tie>>,
    pub links: BTreeMap<FactKey, Link>,
    /// What is known of each path, until the problem grows.
    ranges: HashMap<String, Range>,
}

#[derive(Clone)]
struct Tie {
    path: String,
    var: Var,
    origin: Origin,
    range: Option<Range>,
    watchers: Vec<WatcherId>,
}

/// The atoms that a path can have under any facts, and the structure that has it.
#[derive(Clone, PartialEq)]
pub(super) struct Range {
    pub lender: usize,
    pub values: Vec<String>,
}

impl Tie {
    fn borrower(&self) -> usize {
        self.origin.author.into()
    }
}

impl Ties {
    pub(super) fn forget(&mut self, fact: FactKey) {
        self.by_fact.remove(&Some(fact));
        self.links.remove(&fact);
    }

    fn has(&self, var: Var, fact: Option<FactKey>) -> bool {
        let owners = [None, fact].map(|owner| self.by_fact.get(&owner));
        let mut ties = owners.into_iter().flatten().flatten();
        ties.any(|tie| tie.var == var)
    }
}

impl Structures {
    /// What a structure other than `borrower` says of `path`.
    fn range(&self, path: &str, borrower: Option<usize>, survey: Survey<'_>) -> Result<Range> {
        for (lender, structure) in self.iter().enumerate() {
            if Some(lender) != borrower
                && let Some(listed) = structure.values(path, survey)?
            {
                let mut seen = BTreeSet::new();
                let is_new_atom = |value: &String| value != OPEN && seen.insert(value.clone());
                let values = listed.into_iter().filter(is_new_atom).collect();
                return Ok(Range { lender, values });
            }
        }
        Err(Error::unknown(format!("there is no path `{path}`"))
            .with_hint("name a word or a phrase, as in `w3.cat`"))
    }
}

impl Solver {
    /// An error unless a structure other than the first of type `S` has this path.
    pub(crate) fn check_lent<S: Structure>(&self, path: &str) -> Result<()> {
        let borrower = self.structures.position::<S>();
        let survey = Survey::empty(self.store(), self.budget());
        self.structures.range(path, borrower, survey).map(drop)
    }

    /// Ties for good what the structures borrowed as the problem grew.
    pub(crate) fn tie_borrowed(&mut self) -> Result<()> {
        self.trace(Moment::Start);
        let tied = self.compiler(Origin::default()).tie_borrowed();
        self.settle();
        self.trace(Moment::Grown);
        tied
    }
}

impl Compiler<'_> {
    /// Ties what the structures have just borrowed, for the fact being told if there is one.
    pub(super) fn tie_borrowed(&mut self) -> Result<()> {
        let fact = self.store.origin.fact;
        if self.structures.0.len() < 2 {
            return Ok(());
        }
        for author in 0..self.structures.0.len() {
            for borrowed in self.structures.get_mut(author).take_borrowed() {
                if self.ties.has(borrowed.var, fact) {
                    continue;
                }
                let mut tie = Tie {
                    path: borrowed.path,
                    var: borrowed.var,
                    origin: Origin {
                        fact,
                        author: author as u16,
                        note: borrowed.note,
                    },
                    range: None,
                    watchers: Vec::new(),
                };
                match self.check_lent(&tie) {
                    Ok(()) => self.update(&mut tie)?,
                    Err(error) if borrowed.is_required => return Err(error),
                    Err(_) => {}
                }
                self.ties.by_fact.entry(fact).or_default().push(tie);
            }
        }
        Ok(())
    }

    /// Brings the ties up to date with a structure that has grown, and may have new values.
    pub(super) fn retie(&mut self, grown: usize) {
        let mut by_fact = std::mem::take(&mut self.ties.by_fact);
        self.ties.ranges.retain(|_, range| range.lender != grown);
        // Growth cannot be undone, so this must run to its end.
        self.budget.interrupt = None;
        for tie in by_fact.values_mut().flatten() {
            let is_affected = tie.range.as_ref().is_none_or(|range| range.lender == grown);
            if is_affected && self.check_lent(tie).is_ok() && self.update(tie).is_err() {
                // Past the counting budget, a variable that is free at least loses no reading.
                self.untie(tie);
            }
        }
        self.ties.by_fact = by_fact;
        self.relink();
    }

    fn check_lent(&self, tie: &Tie) -> Result<()> {
        let survey = Survey::empty(self.store, &self.budget);
        self.structures
            .range(&tie.path, Some(tie.borrower()), survey)
            .map(drop)
    }

    fn update(&mut self, tie: &mut Tie) -> Result<()> {
        let range = self.range(&tie.path, Some(tie.borrower()))?;
        if tie.range.as_ref() == Some(&range) {
            return Ok(());
        }
        self.untie(tie);
        let before = self.store.origin;
        let posted = self.post_selections(tie, &range);
        self.store.origin = before;
        tie.watchers = posted?;
        tie.range = Some(range);
        Ok(())
    }

    fn untie(&mut self, tie: &mut Tie) {
        tie.range = None;
        for watcher in tie.watchers.drain(..) {
            self.store.withdraw(watcher);
        }
    }

    pub(super) fn range(&mut self, path: &str, borrower: Option<usize>) -> Result<Range> {
        if let Some(range) = self.ties.ranges.get(path) {
            return Ok(range.clone());
        }
        let mut store = unconstrained(self.store, borrower);
        let mut readings = Readings::default();
        let survey = match store.propagate() {
            Ok(_) => readings.survey(&store, &self.budget),
            Err(_) => Ok(Survey::empty(&store, &self.budget)),
        };
        let survey = survey.map_err(|stuck| match stuck {
            Stuck::Interrupted => Error::interrupted(),
            _ => {
                let cause = format!("`{path}` is too entangled to list its values");
                Limits::passed("counting-steps", self.budget.limits.counting_steps, &cause)
            }
        })?;
        let range = self.structures.range(path, borrower, survey)?;
        let is_structure = |value: &String| value.starts_with('[') && value.ends_with(']');
        if range.values.iter().any(is_structure) {
            let cause = format!("`{path}` has features of its own");
            return Err(Error::invalid(cause).with_hint("share those features one by one"));
        }
        self.ties.ranges.insert(path.into(), range.clone());
        Ok(range)
    }

    fn post_selections(&mut self, tie: &Tie, range: &Range) -> Result<Vec<WatcherId>> {
        let borrower = self.structures.0[tie.borrower()].clone();
        self.store.origin = tie.origin;
        let mut cases = Vec::new();
        for value in &range.values {
            let lit = self.has_value(&tie.path, range.lender, value)?;
            let atom = self.structures.0[range.lender].lent_atom(value);
            if let Some(value) = borrower.borrowed_value(Some(atom)) {
                cases.push((value, lit));
            }
        }
        let mut watchers = Vec::new();
        // Two cases may hold at once, as for nested phrases with one label. The first then counts.
        let mut so_far = Set::EMPTY;
        for (value, lit) in cases {
            so_far = &so_far | &Set::one(value);
            watchers.push(self.store.select([tie.var.is(value)], lit.clone()));
            watchers.push(self.store.select([lit], tie.var.among(so_far.clone())));
        }
        let nothing: Set = borrower.borrowed_value(None).into_iter().collect();
        let is_in_range = tie.var.among(&so_far | &nothing);
        watchers.push(self.store.select([], is_in_range));
        Ok(watchers)
    }

    pub(super) fn has_value(&mut self, path: &str, lender: usize, value: &str) -> Result<Lit> {
        let before = self.store.origin;
        self.store.origin.author = lender as u16;
        self.store.origin.note = 0;
        let text = format!("{path} = {value}");
        let lender = self.structures.get_mut(lender);
        let read = lender.condition(&text, self.store, &self.budget);
        let lit = read.map(|lit| self.store.any(lit));
        self.store.origin = before;
        Ok(self.named(lit?, &text))
    }
}

/// A copy of the store in which neither a fact nor the borrower rules anything out.
fn unconstrained(store: &Store, borrower: Option<usize>) -> Store {
    let mut facts = BTreeSet::new();
    let mut borrowers = Vec::new();
    for id in store.watchers().ids() {
        let watcher = &store.watchers()[id];
        if !watcher.is_live || matches!(watcher.rule, Rule::Guard { .. }) {
            continue;
        }
        if let Some(fact) = watcher.origin.fact {
            facts.insert(fact);
        } else if Some(watcher.origin.author.into()) == borrower {
            borrowers.push(id);
        }
    }
    let mut copy = store.clone();
    copy.keep_journal(false);
    copy.set_suspended(facts, true);
    for id in borrowers.into_iter().rev() {
        copy.withdraw(id);
    }
    copy
}
