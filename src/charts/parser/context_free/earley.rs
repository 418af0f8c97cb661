//! Earley's algorithm over [`Tries`], looking one word ahead.
//!
//! An *item* says that a stretch of the input leads from the root of a trie to a state. It *waits*
//! for each label that may come next, but only if that label can begin with the next word. The
//! first item to wait for a label at a position predicts it there. A label that can be empty is
//! also stepped over at once, so an empty constituent wakes nobody.
//!
//! **Invariant.** There is one item for a state and a span, and one constituent for a label and a
//! span. Each way to reach an item is one [`Link`].

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::trie::{Labels, StateId, Tries};
use crate::base::{Budget, Meter, Result, Work};
use crate::charts::structure::forest::{Daughter, Lattice};

/// An index into [`Chart::items`].
pub(super) type ItemId = u32;
/// An index into [`Chart::constituents`].
pub(super) type ConstituentId = u32;

/// Ends a list, and stands for the item at the root of a trie, which has no daughters.
pub(super) const NONE: u32 = u32::MAX;
/// Tables start with room for an ordinary sentence, since growing them was a tenth of its time.
const ROOM: usize = 1024;
/// The inner loop goes to the meter only once it has made this many items.
const BATCH: usize = 1024;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub state: StateId,
    pub start: u32,
    pub end: u32,
    /// The head of its list of links.
    links: u32,
    /// The next item that completes the same constituent.
    sibling: ItemId,
}

/// A shorter item, and the daughter that follows it.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub before: ItemId,
    pub last: Daughter,
    next: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Constituent {
    pub label: u32,
    pub start: u32,
    pub end: u32,
    /// The head of the list of items that complete it.
    items: ItemId,
}

/// What follows when the daughter that an item waits for turns up.
#[derive(Clone, Copy)]
struct Move {
    before: ItemId,
    start: u32,
    state: StateId,
}

/// Where a parse may begin.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// With this label at position 0.
    Start(u32),
    /// With any label below this one, anywhere.
    Pieces(u32),
}

pub(super) struct Chart {
    pub items: Vec<Item>,
    links: Vec<Link>,
    pub constituents: Vec<Constituent>,
    /// The last position that any item reached.
    pub furthest: u32,
}

impl Chart {
    pub(super) fn links(&self, item: ItemId) -> impl Iterator<Item = &Link> {
        let first = self.links.get(self.items[item as usize].links as usize);
        std::iter::successors(first, |link| self.links.get(link.next as usize))
    }

    /// The items that complete a constituent, one for each rule.
    pub(super) fn completions(&self, constituent: ConstituentId) -> impl Iterator<Item = ItemId> {
        let real = |item: ItemId| Some(item).filter(|&item| item != NONE);
        let first = real(self.constituents[constituent as usize].items);
        std::iter::successors(first, move |&item| real(self.items[item as usize].sibling))
    }
}

struct Parser<'a> {
    tries: &'a Tries,
    lattice: &'a Lattice,
    chart: Chart,
    /// For a position and a label, the head of a list in `waiters`.
    waiting: HashMap<(u32, u32), u32>,
    /// Each move, with the index of the next in its list.
    waiters: Vec<(Move, u32)>,
    /// For each position, the moves over the words that end there.
    scanned: Vec<Vec<(Move, Daughter)>>,
    /// Moves over words so far, and a share of the failed tries, which are many only in a very wide
    /// lattice.
    scans: usize,
    meter: Meter,
    /// How many of the items made the meter has been told of.
    paid: usize,
    here: u32,
    /// The words that start here, as their index in the lattice and their number in the grammar.
    ahead: Vec<(u32, u32)>,
    /// The labels that can begin with one of those words, or be empty.
    viable: Labels,
    /// What ends here, by its start and its state or label.
    items: HashMap<(u32, StateId), ItemId>,
    constituents: HashMap<(u32, u32), ConstituentId>,
    agenda: Vec<(Move, Daughter)>,
    predicted: Vec<u32>,
}

/// Fills a chart. `words` gives the grammar's number for each word of the lattice.
pub(super) fn parse(
    tries: &Tries,
    lattice: &Lattice,
    words: &[Option<u32>],
    goal: Goal,
    budget: &Budget,
) -> Result<Chart> {
    let mut parser = Parser {
        tries,
        lattice,
        chart: Chart {
            items: Vec::with_capacity(ROOM),
            links: Vec::with_capacity(ROOM),
            constituents: Vec::with_capacity(ROOM),
            furthest: 0,
        },
        waiting: HashMap::with_capacity(ROOM),
        waiters: Vec::with_capacity(ROOM),
        scanned: vec![Vec::new(); lattice.end() as usize + 1],
        scans: 0,
        meter: budget.meter(),
        paid: 0,
        here: 0,
        ahead: Vec::new(),
        viable: tries.nullable.clone(),
        items: HashMap::with_capacity(ROOM / 8),
        constituents: HashMap::with_capacity(ROOM / 8),
        agenda: Vec::new(),
        predicted: Vec::new(),
    };
    for here in 0..=lattice.end() {
        let goals = match goal {
            Goal::Start(start) if here == 0 => start..start + 1,
            Goal::Start(_) if parser.scanned[here as usize].is_empty() => continue,
            Goal::Start(_) => 0..0,
            Goal::Pieces(labels) => 0..labels,
        };
        parser.arrive(here, words);
        for label in goals {
            if parser.viable.contains(label) {
                parser.waiting.insert((here, label), NONE);
                parser.predicted.push(label);
            }
        }
        parser.close()?;
    }
    Ok(parser.chart)
}

impl Parser<'_> {
    fn arrive(&mut self, here: u32, words: &[Option<u32>]) {
        self.here = here;
        self.chart.furthest = here;
        self.ahead.clear();
        self.ahead.extend(
            self.lattice
                .leaving(here)
                .filter_map(|index| Some((index, words[index as usize]?))),
        );
        self.viable = self.tries.viable(self.ahead.iter().map(|(_, word)| *word));
        self.items.clear();
        self.constituents.clear();
        self.agenda
            .extend(std::mem::take(&mut self.scanned[here as usize]));
    }

    /// Finds everything that ends here.
    fn close(&mut self) -> Result<()> {
        loop {
            if let Some((step, last)) = self.agenda.pop() {
                self.advance(step, last);
            } else if let Some(label) = self.predicted.pop() {
                if self.tries.state(label).rule.is_some() {
                    let item = self.add_item(label, self.here, NONE);
                    self.complete(item, label, self.here);
                }
                self.wait(NONE, self.here, label);
            } else {
                return self.pay();
            }
            if self.made() >= self.paid + BATCH {
                self.pay()?;
            }
        }
    }

    /// The work done so far, in items.
    fn made(&self) -> usize {
        self.chart.links.len() + self.waiters.len() + self.scans
    }

    fn pay(&mut self) -> Result<()> {
        self.meter.spend(Work::Item, self.made() - self.paid)?;
        self.paid = self.made();
        Ok(())
    }

    /// Makes a move over the daughter `last`. The item that it reaches goes on only if it is new.
    #[inline]
    fn advance(&mut self, step: Move, last: Daughter) {
        let Move {
            before,
            start,
            state,
        } = step;
        let link = self.chart.links.len() as u32;
        match self.items.entry((start, state)) {
            Entry::Occupied(item) => {
                let item = &mut self.chart.items[*item.get() as usize];
                let next = std::mem::replace(&mut item.links, link);
                self.chart.links.push(Link { before, last, next });
            }
            Entry::Vacant(slot) => {
                slot.insert(self.chart.items.len() as u32);
                self.chart.links.push(Link {
                    before,
                    last,
                    next: NONE,
                });
                let item = self.add_item(state, start, link);
                let reached = self.tries.state(state);
                if reached.rule.is_some() {
                    self.complete(item, reached.mother, start);
                }
                self.wait(item, start, state);
            }
        }
    }

    fn add_item(&mut self, state: StateId, start: u32, links: u32) -> ItemId {
        self.chart.items.push(Item {
            state,
            start,
            end: self.here,
            links,
            sibling: NONE,
        });
        self.chart.items.len() as u32 - 1
    }

    fn complete(&mut self, item: ItemId, label: u32, start: u32) {
        let constituent = self.constituent(label, start);
        let head = &mut self.chart.constituents[constituent as usize].items;
        self.chart.items[item as usize].sibling = *head;
        *head = item;
    }

    /// The constituent that ends here. A new one wakes whatever waits for it.
    fn constituent(&mut self, label: u32, start: u32) -> ConstituentId {
        let slot = match self.constituents.entry((start, label)) {
            Entry::Occupied(known) => return *known.get(),
            Entry::Vacant(slot) => slot,
        };
        let constituent = self.chart.constituents.len() as ConstituentId;
        slot.insert(constituent);
        self.chart.constituents.push(Constituent {
            label,
            start,
            end: self.here,
            items: NONE,
        });
        if start < self.here {
            let mut waiter = self.waiting[&(start, label)];
            while let Some(&(step, next)) = self.waiters.get(waiter as usize) {
                self.agenda.push((step, Daughter::Node(constituent)));
                waiter = next;
            }
        }
        constituent
    }

    /// Lets the item `before`, which is in `state`, look for its next daughter.
    #[inline]
    fn wait(&mut self, before: ItemId, start: u32, state: StateId) {
        let move_to = |state| Move {
            before,
            start,
            state,
        };
        for &(label, state) in &self.tries.over_labels[state] {
            if !self.viable.contains(label) {
                continue;
            }
            let step = move_to(state);
            let head = match self.waiting.entry((self.here, label)) {
                Entry::Occupied(head) => head.into_mut(),
                Entry::Vacant(slot) => {
                    self.predicted.push(label);
                    slot.insert(NONE)
                }
            };
            let next = std::mem::replace(head, self.waiters.len() as u32);
            self.waiters.push((step, next));
            if self.tries.nullable.contains(label) {
                let empty = self.constituent(label, self.here);
                self.agenda.push((step, Daughter::Node(empty)));
            }
        }
        self.scans += self.ahead.len() / 16;
        for &(index, word) in &self.ahead {
            if let Some(state) = self.tries.over_word(state, word) {
                self.scans += 1;
                let end = self.lattice.word(index).end as usize;
                self.scanned[end].push((move_to(state), Daughter::Word(index)));
            }
        }
    }
}
