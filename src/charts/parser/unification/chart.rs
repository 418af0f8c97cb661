//! The chart: bottom-up, from left to right, and packed on the interacting features.
//!
//! **Invariant.** An entry is a state or a category of the [`Table`] over a span, and is made once.
//! Each way to make it is a link. Entries that pack together cannot be told apart by any later
//! unification.

use std::ops::Range;

use hashbrown::HashMap;

use super::Unification;
use super::openings::Openings;
use super::table::{CategoryId, Outcome, StateId, Step, Table, UNEVALUATED};
use crate::base::{Budget, Error, Halt, Limits, Meter, Result, Work};
use crate::charts::structure::feature_forest::{Rules, Symbol};
use crate::charts::structure::forest::{Daughter, Lattice};

/// Empty constituents are everywhere, so a clash with one is seldom the cause, and counts this much
/// more.
const EMPTY_SURCHARGE: u8 = 2;

/// An index into [`Chart::entries`].
pub(super) type EntryId = u32;

pub(super) struct Entry {
    pub outcome: Outcome,
    pub span: Range<u32>,
    /// How many clashes were forgiven within it: a diagnosis lets some failed unifications pass.
    pub clashes: u8,
    /// How many constituents its first link stacks over its span.
    height: u32,
    first_link: u32,
    last_link: u32,
}

/// A step from `state` over the daughter `last`. `before` is the entry that holds `state`, unless
/// that is the first state of its rule.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub state: StateId,
    pub before: Option<EntryId>,
    pub last: Option<Daughter>,
    pub is_forgiven: bool,
    /// See [`Step::is_doubtful`].
    pub is_doubtful: bool,
    /// The entry's next link, or 0.
    next: u32,
}

/// An entry whose rule needs more daughters.
#[derive(Clone, Copy)]
pub(super) struct Active {
    pub entry: EntryId,
    pub state: StateId,
}

/// An entry that is a whole constituent.
#[derive(Clone, Copy)]
struct Passive {
    entry: EntryId,
    category: CategoryId,
}

pub(super) struct Chart<'a> {
    pub table: &'a mut Table,
    pub entries: Vec<Entry>,
    /// The links of the start rule, one for each root.
    pub roots: Vec<Link>,
    pub rules: &'a Rules,
    openings: &'a Openings,
    meter: Meter,
    /// How many items the meter allowed at first.
    allowance: usize,
    /// The limit on constituents stacked over one span.
    nesting: usize,
    /// How many clashes an entry may hold. Only a diagnosis allows any.
    tolerance: u8,
    links: Vec<Link>,
    /// The entries that wait at a position for a symbol.
    waiting: HashMap<(u32, Symbol), Vec<Active>>,
    /// The position being filled. The rest concerns the entries that end there.
    end: u32,
    /// The entries by outcome, start and clashes.
    numbers: HashMap<(Outcome, u32, u8), EntryId>,
    agenda: Vec<EntryId>,
    /// The empty constituents, by label.
    empties: HashMap<u32, Vec<Passive>>,
}

impl Link {
    pub(super) fn new(state: StateId, before: Option<EntryId>, last: Option<Daughter>) -> Self {
        Self {
            state,
            before,
            last,
            is_forgiven: false,
            is_doubtful: false,
            next: 0,
        }
    }

    /// The entries that it is made of.
    pub(super) fn parts(&self) -> impl Iterator<Item = EntryId> + use<> {
        self.before
            .into_iter()
            .chain(self.last.and_then(Daughter::node))
    }
}

impl<'a> Chart<'a> {
    pub(super) fn parse(
        grammar: &'a Unification,
        table: &'a mut Table,
        lattice: &Lattice,
        tolerance: u8,
        budget: &Budget,
        meter: Meter,
    ) -> Result<Self> {
        meter.check()?;
        let rules = &*grammar.rules;
        let mut chart = Self {
            openings: grammar.openings(&table.plan),
            table,
            entries: Vec::new(),
            roots: Vec::new(),
            rules,
            allowance: meter.items_left(),
            meter,
            nesting: budget.limits.nesting,
            tolerance,
            links: Vec::new(),
            waiting: HashMap::new(),
            end: 0,
            numbers: HashMap::new(),
            agenda: Vec::new(),
            empties: HashMap::new(),
        };
        let mut words: Vec<_> = (0..).zip(lattice.words()).collect();
        words.sort_by_key(|(_, word)| word.end);
        chart.fill()?;
        for ending in words.chunk_by(|a, b| a.1.end == b.1.end) {
            chart.end = ending[0].1.end;
            chart.numbers.clear();
            chart.empties.clear();
            for &(index, word) in ending {
                if let Some(known) = rules.words.get(&word.text) {
                    chart.scan(index, Symbol::Word(known), word.start)?;
                }
            }
            chart.fill()?;
        }
        chart.find_roots();
        Ok(chart)
    }

    #[inline]
    pub(super) fn entry(&self, entry: EntryId) -> &Entry {
        &self.entries[entry as usize]
    }

    /// How many links it has.
    pub(super) fn size(&self) -> usize {
        self.links.len()
    }

    pub(super) fn has_doubtful_link(&self) -> bool {
        self.links.iter().any(|link| link.is_doubtful)
    }

    fn first_link(&self, entry: EntryId) -> &Link {
        &self.links[self.entry(entry).first_link as usize]
    }

    pub(super) fn links(&self, entry: EntryId) -> impl Iterator<Item = &Link> {
        std::iter::successors(Some(self.first_link(entry)), |link| {
            (link.next > 0).then(|| &self.links[link.next as usize])
        })
    }

    pub(super) fn rule_of(&self, link: &Link) -> u32 {
        self.table.states[link.state as usize].rule
    }

    /// The entries that wait at `position` for `symbol`.
    pub(super) fn waiting_for(&self, position: u32, symbol: Symbol) -> &[Active] {
        self.waiting
            .get(&(position, symbol))
            .map_or(&[], Vec::as_slice)
    }

    /// Steps over the word at `index` in the lattice, which ends here.
    fn scan(&mut self, index: u32, word: Symbol, start: u32) -> Result<()> {
        let last = Some(Daughter::Word(index));
        for &rule in self.openings.rules_starting_with(Some(word)) {
            let state = self.table.first(self.rules, rule);
            self.take(Link::new(state, None, last), start)?;
        }
        for Active { entry, state } in self.waiting_for(start, word).to_vec() {
            let start = self.entry(entry).span.start;
            self.take(Link::new(state, Some(entry), last), start)?;
        }
        Ok(())
    }

    /// Takes a step that has no category to unify with.
    fn take(&mut self, link: Link, start: u32) -> Result<()> {
        let clashes = link.before.map_or(0, |before| self.entry(before).clashes);
        match self.table.step(self.rules, link.state, None) {
            Some(step) => self.add(step, start, clashes, link),
            None => Ok(()),
        }
    }

    /// Makes every entry that ends here. The newest goes first, so that a rule that never stops is
    /// soon found out.
    fn fill(&mut self) -> Result<()> {
        for &rule in self.openings.rules_starting_with(None) {
            let state = self.table.first(self.rules, rule);
            self.take(Link::new(state, None, None), self.end)?;
        }
        while let Some(entry) = self.agenda.pop() {
            match self.entry(entry).outcome {
                Outcome::State(state) => self.wait(entry, state)?,
                Outcome::Category(category) => self.offer(Passive { entry, category })?,
            }
        }
        Ok(())
    }

    /// Lets an entry wait for its next daughter, and tries the empty constituents found so far.
    fn wait(&mut self, entry: EntryId, state: StateId) -> Result<()> {
        let Some(next) = self.table.states[state as usize].next else {
            return Ok(());
        };
        self.waiting
            .entry((self.end, next))
            .or_default()
            .push(Active { entry, state });
        let Symbol::Label(label) = next else {
            return Ok(());
        };
        if let Some(empties) = self.empties.get_mut(&label) {
            // The list is taken out while the chart changes, and then put back.
            let empties = std::mem::take(empties);
            for &empty in &empties {
                self.combine(Some(entry), state, empty)?;
            }
            self.empties.insert(label, empties);
        }
        Ok(())
    }

    /// Offers a constituent to the rules that it can begin, and to the entries that wait for it.
    fn offer(&mut self, found: Passive) -> Result<()> {
        let label = self.table.label(found.category);
        let start = self.entry(found.entry).span.start;
        let clashes = self.entry(found.entry).clashes;
        let candidates = self
            .openings
            .rules_starting_with(Some(Symbol::Label(label)));
        if start == self.end {
            self.empties.entry(label).or_default().push(found);
        }
        if clashes < self.tolerance {
            for &rule in candidates {
                let state = self.table.first(self.rules, rule);
                self.combine(None, state, found)?;
            }
        } else {
            self.meter.record(Work::Attempt, candidates.len());
            for at in self.table.begin(self.rules, found.category, candidates) {
                let (state, step) = self.table.begun[at];
                let link = Link::new(state, None, Some(Daughter::Node(found.entry)));
                self.add(step, start, clashes, link)?;
            }
        }
        let key = (start, Symbol::Label(label));
        if let Some(waiting) = self.waiting.get_mut(&key) {
            let waiting = std::mem::take(waiting);
            for &Active { entry, state } in &waiting {
                self.combine(Some(entry), state, found)?;
            }
            self.waiting.insert(key, waiting);
            self.meter.check()?;
        }
        Ok(())
    }

    /// Steps from `state` over `daughter`, if they unify or their clash can be forgiven.
    #[inline]
    fn combine(
        &mut self,
        before: Option<EntryId>,
        state: StateId,
        daughter: Passive,
    ) -> Result<()> {
        let Passive { entry, category } = daughter;
        self.meter.record(Work::Attempt, 1);
        let mut step = self.table.step(self.rules, state, Some(category));
        if step.is_none() && self.tolerance == 0 {
            return Ok(());
        }
        let link = Link {
            is_forgiven: step.is_none(),
            ..Link::new(state, before, Some(Daughter::Node(entry)))
        };
        let clashes = self.clashes(&link, category);
        let start = self.entry(before.unwrap_or(entry)).span.start;
        if clashes > self.tolerance {
            return Ok(());
        }
        if link.is_forgiven {
            step = self.table.skip(self.rules, state);
        }
        match step {
            Some(step) => self.add(step, start, clashes, link),
            None => Ok(()),
        }
    }

    /// How many clashes a link over `category` has forgiven, within its parts and in itself.
    pub(super) fn clashes(&self, link: &Link, category: CategoryId) -> u8 {
        let is_empty = link
            .parts()
            .last()
            .is_some_and(|daughter| self.entry(daughter).span.is_empty());
        let surcharge = if is_empty { EMPTY_SURCHARGE } else { 0 };
        let in_itself = if link.is_forgiven {
            self.table.clashes(link.state, category).max(1) + surcharge
        } else {
            0
        };
        link.parts().fold(in_itself, |all, part| {
            all.saturating_add(self.entry(part).clashes)
        })
    }

    /// Adds `link` to the entry that `step` leads to. A new entry goes on the agenda.
    fn add(&mut self, step: Step, start: u32, clashes: u8, link: Link) -> Result<()> {
        let Step {
            outcome,
            size,
            is_doubtful,
        } = step;
        let number = self.links.len() as u32;
        let fresh = self.entries.len() as EntryId;
        self.links.push(Link {
            is_doubtful,
            ..link
        });
        self.meter.record(Work::Item, 1);
        let key = (outcome, start, clashes);
        let entry = *self.numbers.entry(key).or_insert(fresh);
        if let Some(known) = self.entries.get_mut(entry as usize) {
            self.links[known.last_link as usize].next = number;
            known.last_link = number;
            return Ok(());
        }
        let span = start..self.end;
        let below = self
            .below(&link, &span)
            .map_or(0, |below| self.entry(below).height);
        let height = below + u32::from(matches!(outcome, Outcome::Category(_)));
        self.entries.push(Entry {
            outcome,
            span,
            clashes,
            height,
            first_link: number,
            last_link: number,
        });
        self.agenda.push(entry);
        self.meter.record(Work::Word, size as usize);
        // A stack is no sign of growth until its labels must repeat.
        let is_too_high = (height as usize).saturating_sub(self.rules.labels.len()) > self.nesting;
        let is_unevaluated = size == UNEVALUATED;
        if is_too_high || is_unevaluated || self.meter.check().is_err() {
            return Err(self.refusal(entry, is_too_high, is_unevaluated));
        }
        Ok(())
    }

    /// The highest of a link's parts that cover all of `span`.
    fn below(&self, link: &Link, span: &Range<u32>) -> Option<EntryId> {
        let covering = link.parts().filter(|&part| self.entry(part).span == *span);
        covering.max_by_key(|&part| self.entry(part).height)
    }

    /// Says which limit `entry` has passed, and names the rule that is stacked most often below it.
    #[cold]
    fn refusal(&self, entry: EntryId, is_too_high: bool, is_unevaluated: bool) -> Error {
        /// A rule that is stacked this often over one span is taken for the cause of any limit.
        const SUSPECT: usize = 8;
        let halt = self.meter.halt();
        if halt == Halt::Interrupted {
            return halt.into();
        }
        let suspect = self
            .most_stacked(entry)
            .filter(|&(_, times)| is_too_high || times >= SUSPECT);
        let (rule, cause, hint) = match suspect {
            Some((rule, _)) => (
                rule,
                "builds ever larger categories over the same words",
                "make it take in a word each time",
            ),
            None if is_unevaluated => (
                self.rule_of(self.first_link(entry)),
                "builds a value that is too large or has no normal form",
                "only a value that is compared must be built",
            ),
            None => return halt.into(),
        };
        let cause = format!("the rule `{}` {cause}", self.rules.text(rule));
        let error = if is_too_high {
            Limits::passed("nesting", self.nesting, &cause)
        } else {
            Halt::Spent(self.allowance).because(&cause)
        };
        error.with_place(self.rules.place(rule)).with_hint(hint)
    }

    /// The rule that is used most often from `top` down over the same span, and how often.
    fn most_stacked(&self, top: EntryId) -> Option<(u32, usize)> {
        let span = &self.entry(top).span;
        let below = |&entry: &EntryId| self.below(self.first_link(entry), span);
        let mut rules: Vec<u32> = std::iter::successors(Some(top), below)
            .filter(|&entry| matches!(self.entry(entry).outcome, Outcome::Category(_)))
            .map(|entry| self.rule_of(self.first_link(entry)))
            .collect();
        rules.sort_unstable();
        let counts = rules.chunk_by(u32::eq).map(|same| (same[0], same.len()));
        counts.rev().max_by_key(|&(_, times)| times)
    }

    /// Applies the start rule to each constituent that covers the whole input.
    fn find_roots(&mut self) {
        let state = self.table.first(self.rules, self.rules.start_rule());
        let wanted = self.table.states[state as usize].next;
        for entry in 0..self.entries.len() as EntryId {
            if let Outcome::Category(category) = self.entry(entry).outcome
                && self.entry(entry).span == (0..self.end)
                && wanted == Some(Symbol::Label(self.table.label(category)))
            {
                let mut link = Link::new(state, None, Some(Daughter::Node(entry)));
                link.is_forgiven = self.table.step(self.rules, state, Some(category)).is_none();
                if self.clashes(&link, category) <= self.tolerance {
                    self.roots.push(link);
                }
            }
        }
    }
}
