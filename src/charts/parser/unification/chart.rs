//! The chart: bottom-up, from left to right, and packed on the interacting features.
//!
//! **Invariant.** An entry is a state or a category of the [`Table`] over a span, and is made once. Each way to make it
//! is a link. Entries that pack together cannot be told apart by any later unification.

use std::ops::Range;

use hashbrown::HashMap;

use super::Unification;
use super::table::{Outcome, Step, Table};
use crate::base::{Budget, Error, Halt, Limits, Meter, Result, Work};
use crate::charts::structure::feature_forest::{Rules, Symbol};
use crate::charts::structure::forest::{Daughter, Lattice};

/// Empty constituents are everywhere, so a clash with one is seldom the cause, and counts this much more.
const EMPTY_SURCHARGE: u8 = 2;

pub(super) struct Entry {
    pub outcome: Outcome,
    pub span: Range<u32>,
    /// How many clashes were forgiven within it.
    pub clashes: u8,
    /// How many constituents its first link stacks over its span.
    height: u32,
    first_link: u32,
    last_link: u32,
}

/// A step from `state`, which `before` reached unless it is a rule's first, over the daughter `last`.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub state: u32,
    pub before: Option<u32>,
    pub last: Option<Daughter>,
    pub is_forgiven: bool,
    /// The entry's next link, or 0.
    next: u32,
}

pub(super) struct Chart<'a> {
    pub table: &'a mut Table,
    pub entries: Vec<Entry>,
    /// The links of the start rule, one for each root.
    pub roots: Vec<Link>,
    pub rules: &'a Rules,
    grammar: &'a Unification,
    meter: Meter,
    /// The items that the meter allowed at first, and the limit `nesting`.
    allowance: usize,
    nesting: usize,
    /// How many clashes an entry may hold. Only a diagnosis allows any.
    tolerance: u8,
    links: Vec<Link>,
    /// The states that wait at a position for a symbol, each after its entry.
    waiting: HashMap<(u32, Symbol), Vec<(u32, u32)>>,
    /// The position being filled. The rest concerns the entries that end there.
    end: u32,
    numbers: HashMap<(Outcome, u32, u8), u32>,
    agenda: Vec<u32>,
    /// The empty constituents, each with its category, by label.
    empties: HashMap<u32, Vec<(u32, u32)>>,
}

impl Link {
    pub(super) fn new(state: u32, before: Option<u32>, last: Option<Daughter>) -> Self {
        Self {
            state,
            before,
            last,
            is_forgiven: false,
            next: 0,
        }
    }

    /// The entries that it is made of.
    pub(super) fn parts(&self) -> impl Iterator<Item = u32> + use<> {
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
            table,
            entries: Vec::new(),
            roots: Vec::new(),
            rules,
            grammar,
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
                rules.words.get(&word.text).map_or(Ok(()), |known| {
                    chart.scan(index, Symbol::Word(known), word.start)
                })?;
            }
            chart.fill()?;
        }
        chart.find_roots();
        Ok(chart)
    }

    pub(super) fn links(&self, entry: u32) -> impl Iterator<Item = &Link> {
        let first = &self.links[self.entries[entry as usize].first_link as usize];
        std::iter::successors(Some(first), |link| {
            (link.next > 0).then(|| &self.links[link.next as usize])
        })
    }

    pub(super) fn rule_of(&self, link: &Link) -> u32 {
        self.table.states[link.state as usize].rule
    }

    /// The states that wait at `position` for `symbol`, each after its entry.
    pub(super) fn waiting_for(&self, position: u32, symbol: Symbol) -> &[(u32, u32)] {
        self.waiting
            .get(&(position, symbol))
            .map_or(&[], Vec::as_slice)
    }

    fn scan(&mut self, index: u32, word: Symbol, start: u32) -> Result<()> {
        let last = Some(Daughter::Word(index));
        for &rule in self.grammar.rules_starting_with(Some(word)) {
            let state = self.table.first(self.rules, rule);
            self.take(Link::new(state, None, last), start)?;
        }
        for (before, state) in self.waiting_for(start, word).to_vec() {
            self.take(
                Link::new(state, Some(before), last),
                self.entries[before as usize].span.start,
            )?;
        }
        Ok(())
    }

    /// Takes a step that has no category to unify with.
    fn take(&mut self, link: Link, start: u32) -> Result<()> {
        let clashes = link
            .before
            .map_or(0, |before| self.entries[before as usize].clashes);
        self.table
            .step(self.rules, link.state, None)
            .map_or(Ok(()), |step| self.add(step, start, clashes, link))
    }

    /// Makes every entry that ends here. The newest goes first, so that a rule that never stops is soon found out.
    fn fill(&mut self) -> Result<()> {
        for &rule in self.grammar.rules_starting_with(None) {
            let state = self.table.first(self.rules, rule);
            self.take(Link::new(state, None, None), self.end)?;
        }
        while let Some(entry) = self.agenda.pop() {
            match self.entries[entry as usize].outcome {
                Outcome::State(state) => self.wait(entry, state)?,
                Outcome::Category(category) => self.offer(entry, category)?,
            }
        }
        Ok(())
    }

    fn wait(&mut self, entry: u32, state: u32) -> Result<()> {
        let Some(next) = self.table.states[state as usize].next else {
            return Ok(());
        };
        self.waiting
            .entry((self.end, next))
            .or_default()
            .push((entry, state));
        let Symbol::Label(label) = next else {
            return Ok(());
        };
        let Some(empties) = self.empties.get_mut(&label).map(std::mem::take) else {
            return Ok(());
        };
        empties
            .iter()
            .try_for_each(|&empty| self.combine((Some(entry), state), empty))?;
        self.empties.insert(label, empties);
        Ok(())
    }

    fn offer(&mut self, entry: u32, category: u32) -> Result<()> {
        let (label, Entry { span, clashes, .. }) = (
            self.table.categories[category as usize].label,
            &self.entries[entry as usize],
        );
        let (start, clashes, candidates) = (
            span.start,
            *clashes,
            self.grammar.rules_starting_with(Some(Symbol::Label(label))),
        );
        if start == self.end {
            self.empties
                .entry(label)
                .or_default()
                .push((entry, category));
        }
        if clashes < self.tolerance {
            for &rule in candidates {
                let state = self.table.first(self.rules, rule);
                self.combine((None, state), (entry, category))?;
            }
        } else {
            self.meter.record(Work::Attempt, candidates.len());
            for at in self.table.begin(self.rules, category, candidates) {
                let (state, step) = self.table.begun[at];
                self.add(
                    step,
                    start,
                    clashes,
                    Link::new(state, None, Some(Daughter::Node(entry))),
                )?;
            }
        }
        let key = (start, Symbol::Label(label));
        let Some(waiting) = self.waiting.get_mut(&key).map(std::mem::take) else {
            return Ok(());
        };
        waiting.iter().try_for_each(|&(before, state)| {
            self.combine((Some(before), state), (entry, category))
        })?;
        self.waiting.insert(key, waiting);
        Ok(self.meter.check()?)
    }

    #[inline]
    fn combine(
        &mut self,
        (before, state): (Option<u32>, u32),
        (daughter, category): (u32, u32),
    ) -> Result<()> {
        self.meter.record(Work::Attempt, 1);
        let step = self.table.step(self.rules, state, Some(category));
        if step.is_none() && self.tolerance == 0 {
            return Ok(());
        }
        let link = Link {
            is_forgiven: step.is_none(),
            ..Link::new(state, before, Some(Daughter::Node(daughter)))
        };
        let clashes = self.clashes(&link, category);
        let start = self.entries[before.unwrap_or(daughter) as usize].span.start;
        if clashes > self.tolerance {
            return Ok(());
        }
        step.or_else(|| self.table.skip(self.rules, state))
            .map_or(Ok(()), |step| self.add(step, start, clashes, link))
    }

    /// How many clashes a link over `category` has forgiven, within its parts and in itself.
    pub(super) fn clashes(&self, link: &Link, category: u32) -> u8 {
        let is_empty = link
            .parts()
            .last()
            .is_some_and(|daughter| self.entries[daughter as usize].span.is_empty());
        let surcharge = if is_empty { EMPTY_SURCHARGE } else { 0 };
        let own = if link.is_forgiven {
            self.table.clashes(link.state, category).max(1) + surcharge
        } else {
            0
        };
        link.parts().fold(own, |all, part| {
            all.saturating_add(self.entries[part as usize].clashes)
        })
    }

    fn add(
        &mut self,
        Step { outcome, size }: Step,
        start: u32,
        clashes: u8,
        link: Link,
    ) -> Result<()> {
        let (number, fresh) = (self.links.len() as u32, self.entries.len() as u32);
        self.links.push(link);
        self.meter.record(Work::Item, 1);
        let entry = *self
            .numbers
            .entry((outcome, start, clashes))
            .or_insert(fresh);
        if let Some(known) = self.entries.get_mut(entry as usize) {
            self.links[std::mem::replace(&mut known.last_link, number) as usize].next = number;
            return Ok(());
        }
        let span = start..self.end;
        let below = self
            .below(&link, &span)
            .map_or(0, |below| self.entries[below as usize].height);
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
        if is_too_high || size == u32::MAX || self.meter.check().is_err() {
            return Err(self.refusal(entry, is_too_high, size == u32::MAX));
        }
        Ok(())
    }

    /// The highest of a link's parts that cover all of `span`.
    fn below(&self, link: &Link, span: &Range<u32>) -> Option<u32> {
        let covering = link
            .parts()
            .filter(|&part| self.entries[part as usize].span == *span);
        covering.max_by_key(|&part| self.entries[part as usize].height)
    }

    /// Says which limit `entry` has passed, and names the rule that is stacked most often below it.
    #[cold]
    fn refusal(&self, entry: u32, is_too_high: bool, is_unevaluated: bool) -> Error {
        /// A rule that is stacked this often over one span is taken for the cause of any limit.
        const SUSPECT: usize = 8;
        let halt = self.meter.halt();
        if halt == Halt::Interrupted {
            return halt.into();
        }
        let span = &self.entries[entry as usize].span;
        let first_link = |entry: u32| &self.links[self.entries[entry as usize].first_link as usize];
        let stack =
            std::iter::successors(Some(entry), |&entry| self.below(first_link(entry), span));
        let stack = stack
            .filter(|&entry| matches!(self.entries[entry as usize].outcome, Outcome::Category(_)));
        let mut rules: Vec<u32> = stack.map(|entry| self.rule_of(first_link(entry))).collect();
        rules.sort_unstable();
        let most = rules
            .chunk_by(u32::eq)
            .rev()
            .max_by_key(|same| same.len())
            .filter(|same| is_too_high || same.len() >= SUSPECT);
        let (rule, cause, hint) = match most {
            Some(same) => (
                same[0],
                "builds ever larger categories over the same words",
                "make it take in a word each time",
            ),
            None if is_unevaluated => {
                let rule = self.rule_of(first_link(entry));
                (
                    rule,
                    "builds a value that is too large or has no normal form",
                    "only a value that is compared must be built",
                )
            }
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

    fn find_roots(&mut self) {
        let state = self.table.first(self.rules, self.rules.start_rule());
        for entry in 0..self.entries.len() as u32 {
            if let Entry {
                outcome: Outcome::Category(category),
                ref span,
                ..
            } = self.entries[entry as usize]
                && *span == (0..self.end)
                && self.table.states[state as usize].next
                    == Some(Symbol::Label(
                        self.table.categories[category as usize].label,
                    ))
            {
                let is_forgiven = self.table.step(self.rules, state, Some(category)).is_none();
                let link = Link {
                    is_forgiven,
                    ..Link::new(state, None, Some(Daughter::Node(entry)))
                };
                self.roots.extend(
                    Some(link).filter(|link| self.clashes(link, category) <= self.tolerance),
                );
            }
        }
    }
}
