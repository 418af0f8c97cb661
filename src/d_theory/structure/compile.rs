//! Putting the description in the store, one word at a time.
//!
//! **Invariant.** A word's variables and the selections between them are posted once and stay. Only what depends on
//! the words still to come is provisional: it is withdrawn, and posted afresh, when one arrives.

use std::sync::OnceLock;

use super::description::{Choice, LeftExpectation, Match, Place, Port, Purpose, Target};
use super::elementary::Role;
use super::wording::{Meaning, Note};
use super::{Link, TreeDescription, WordVars};
use crate::store::{ABSENT, Lit, Set, Store, Var, WatcherId};

/// In an unfinished sentence, the weights of a tree that still waits and of a slot that must still be filled. They make
/// the reading that assumes least about later words the heaviest.
const WAITING: f64 = 0.05;
const UNFILLED: f64 = 0.5;

/// What an obligatory expectation asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    /// Something attaches at this place.
    Filler(Place),
    /// A later word takes the tree of this word.
    Host(usize),
}

/// How a word still to come could meet a need.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Prospect {
    None,
    /// Unless an arc passes over this port.
    Through(Port),
    Any,
}

#[derive(Clone)]
pub(super) struct Obligation {
    need: Need,
    /// When the need arises.
    when: Lit,
    prospect: Prospect,
    /// Present when the words so far meet the need, or it does not arise.
    met: Option<Var>,
    /// The watcher in force, and how many ways to meet the need it knows.
    posted: Option<(WatcherId, usize)>,
}

impl Obligation {
    pub(super) fn start() -> Self {
        Self {
            need: Need::Filler(None),
            when: Lit::TRUE,
            prospect: Prospect::Any,
            met: None,
            posted: None,
        }
    }
}

/// The ranks of the matches that pass a test.
pub(super) fn ranks(attachment: &LeftExpectation, test: impl Fn(&Match) -> bool) -> Set {
    attachment
        .matches
        .iter()
        .zip(1..)
        .filter(|(own, _)| test(own))
        .map(|(_, rank)| rank)
        .collect()
}

impl TreeDescription {
    /// Posts what the description has gained, and what follows if the sentence has ended.
    pub(crate) fn update(&mut self, store: &mut Store) {
        self.diagnosis = OnceLock::new();
        for word in self.words.len()..self.description.entries.len() {
            self.post_word(word, store);
        }
        if self.description.has_failed() {
            self.note(store, Note::Failure);
            store.require(Lit::FALSE);
            return;
        }
        // Withdrawing last keeps one id from naming two watchers within a step of a trace.
        let mut stale = std::mem::take(&mut self.provisional);
        (0..self.obligations.len()).for_each(|at| self.post_obligation(at, store, &mut stale));
        self.post_word_order(store);
        self.redefine(store, &mut stale);
        stale
            .into_iter()
            .for_each(|watcher| store.withdraw(watcher));
        self.suggest_order(store);
    }

    /// The last word first. Once its matches are known, the words under each of its arcs are a piece by themselves.
    fn suggest_order(&self, store: &mut Store) {
        let own = self
            .words
            .iter()
            .enumerate()
            .flat_map(|(word, vars)| vars.in_order().map(move |var| (word, var)));
        let mut order: Vec<_> = own.chain(self.placed.iter().copied()).collect();
        order.sort_by_key(|&(word, _)| std::cmp::Reverse(word));
        store.suggest_order(order.into_iter().map(|(_, var)| var));
    }

    /// Posts an elementary representation as a controlled disjunction, and its attachments.
    fn post_word(&mut self, word: usize, store: &mut Store) {
        let description = self.description.clone();
        let entry = &description.entries[word];
        let tree = store.rank(entry.trees.len() as u32);
        store.weigh(tree, entry.trees.iter().map(|(_, weight)| *weight));
        // A category goes by the rank of the first tree that has it.
        let categories: Vec<_> = description
            .choices(word)
            .map(|choice| &description.tree(choice).category)
            .collect();
        let first =
            |category| categories.iter().take_while(|&own| own != category).count() as u32 + 1;
        let category = store.value(categories.iter().map(first).collect());
        self.note(store, Note::Representation(word));
        store.covary(
            tree,
            category,
            categories.iter().map(|category| Set::one(first(category))),
        );
        self.meanings.extend([
            (tree, Meaning::Tree(word)),
            (category, Meaning::Category(word)),
        ]);
        self.words.push(WordVars {
            tree,
            attachments: Vec::new(),
        });
        for (at, attachment) in entry.attachments.iter().enumerate() {
            let arity = attachment.matches.len() as u32;
            let var = match attachment.purpose {
                Purpose::Site => Some(store.rank(arity)),
                Purpose::Under if self.is_finished || arity == 0 => None,
                _ => Some(store.optional_rank(arity)),
            };
            if let Some(var) = var {
                self.meanings
                    .insert(var, Meaning::LeftExpectation(word, at));
                self.note(store, Note::Representation(word));
                store.covary(tree, var, attachment.allowed.iter().cloned());
                self.post_selections(attachment, var, store);
                self.add_links(word, attachment, var);
            }
            self.words[word].attachments.push(var);
        }
        self.add_obligations(word, store);
    }

    /// What each match of a new attachment rules out among the variables before it.
    fn post_selections(&mut self, attachment: &LeftExpectation, var: Var, store: &mut Store) {
        let description = self.description.clone();
        let mut tables: Vec<(Var, Vec<Set>, Note)> = Vec::new();
        let cells = |cell: &dyn Fn(&Match) -> Set| attachment.matches.iter().map(cell).collect();
        for (word, vars) in self.words.iter().enumerate().skip(attachment.reach) {
            let entry = &description.entries[word];
            let host = |own: &Match| own.target.choice().filter(|choice| choice.word == word);
            if !entry.site_decides_tree() {
                let tree =
                    |own: &Match| host(own).map_or(Set::ANY, |choice| self.chosen(choice).set);
                tables.push((vars.tree, cells(&tree), Note::Host(var, word)));
            }
            for (earlier, other) in entry.attachments.iter().zip(&vars.attachments) {
                let compatible = |own: &Match| {
                    let foreign = host(own).map(|choice| {
                        &Set::ranks(earlier.matches.len() as u32) - &earlier.allowed[choice.index]
                    });
                    let foreign = foreign
                        .filter(|_| matches!(earlier.purpose, Purpose::Site))
                        .unwrap_or_default();
                    !&(&ranks(earlier, |other| own.excludes(other)) | &foreign)
                };
                tables.extend(
                    other.map(|other| (other, cells(&compatible), Note::Crossing(var, other))),
                );
            }
        }
        for obligation in &self.obligations {
            if let (Prospect::Through(port), Some(met)) = (obligation.prospect, obligation.met) {
                let closed = |own: &Match| {
                    if own.covers(port) {
                        met.present().set
                    } else {
                        Set::ANY
                    }
                };
                tables.push((met, cells(&closed), Note::Passing(var, obligation.need)));
            }
        }
        for (other, cells, note) in tables
            .into_iter()
            .filter(|table| table.1.iter().any(|cell| *cell != Set::ANY))
        {
            self.note(store, note);
            store.select_by_rank(var, other, cells);
        }
    }

    fn add_links(&mut self, word: usize, attachment: &LeftExpectation, var: Var) {
        for own in self.description.choices(word) {
            for rank in attachment.allowed[own.index]
                .listed()
                .filter(|&rank| rank != ABSENT)
            {
                let (dependent, site) = match (
                    &attachment.purpose,
                    attachment.matches[rank as usize - 1].target,
                ) {
                    (Purpose::Site, site @ (Target::Start | Target::Slot(..))) => (own, site),
                    (Purpose::Slot(slots), Target::Root(earlier)) => (
                        earlier,
                        slots[own.index].map_or(Target::End, |slot| Target::Slot(own, slot)),
                    ),
                    _ => continue,
                };
                let (lit, tree) = (var.is(rank), self.chosen(own));
                let filled = self.description.place(site).map(Need::Filler);
                for need in filled
                    .into_iter()
                    .chain((dependent != own).then_some(Need::Host(dependent.word)))
                {
                    let ways = self.ways.entry(need).or_default();
                    match ways.last_mut() {
                        Some(last) if last.var == var => last.set = &last.set | &lit.set,
                        _ => ways.push(lit.clone()),
                    }
                }
                self.links.push(Link {
                    dependent,
                    site,
                    lit,
                    tree,
                });
            }
        }
    }

    fn add_obligations(&mut self, word: usize, store: &mut Store) {
        let description = self.description.clone();
        let mut found: Vec<Obligation> = Vec::new();
        let mut add = |need, when: Lit, prospect| match found
            .iter_mut()
            .find(|known| known.need == need && known.prospect == prospect)
        {
            Some(known) => known.when.set = &known.when.set | &when.set,
            None => found.push(Obligation {
                need,
                when,
                prospect,
                met: None,
                posted: None,
            }),
        };
        if !self.later(word).set.is_empty() {
            add(Need::Host(word), self.later(word), Prospect::Any);
        }
        for choice in description.choices(word) {
            for (node, prospect) in self.prospects(choice) {
                add(
                    Need::Filler(Some((word, description.shared(choice, node)))),
                    self.chosen(choice),
                    prospect,
                );
            }
        }
        let is_open = !self.is_finished;
        for obligation in found
            .iter_mut()
            .filter(|own| is_open && own.prospect != Prospect::None)
        {
            let met = *obligation.met.insert(store.optional_rank(1));
            self.meanings.insert(met, Meaning::Met(obligation.need));
            self.note(store, Note::Waiting(obligation.need));
            match (obligation.need, self.words[word].attachments[1]) {
                (Need::Host(_), Some(under)) => {
                    store.weigh(
                        under,
                        description.entries[word].attachments[1]
                            .matches
                            .iter()
                            .map(|_| WAITING),
                    );
                    store.guard(under, [!met.present()])
                }
                _ => store.prefer([!met.present()], UNFILLED),
            };
        }
        self.obligations.append(&mut found);
    }

    /// The nodes at which something must attach, but for the left substitution nodes: their attachments see to those.
    fn prospects(&self, choice: Choice) -> Vec<(usize, Prospect)> {
        let (description, tree) = (&self.description, self.description.tree(choice));
        let prospect = |node: usize| {
            let is_usable = |&slot: &usize| {
                let own = &tree.slots[slot];
                own.node == node
                    && own.point > tree.anchor_point()
                    && !description.grammar.sockets[own.socket].fits.is_empty()
            };
            let last = (0..tree.slots.len())
                .rfind(is_usable)
                .map(|slot| description.port(Target::Slot(choice, slot)));
            last.map_or(Prospect::None, |port| {
                port.map_or(Prospect::Any, Prospect::Through)
            })
        };
        let is_owed = |&node: &usize| {
            let is_left_leaf = tree.nodes[node].role != Role::Interior && node < tree.trunk[0];
            tree.nodes[node].is_obligatory && !is_left_leaf
        };
        (0..tree.nodes.len())
            .filter(is_owed)
            .map(|node| (node, prospect(node)))
            .collect()
    }

    fn post_obligation(&mut self, at: usize, store: &mut Store, stale: &mut Vec<WatcherId>) {
        let Obligation {
            need,
            when,
            prospect,
            met,
            posted,
        } = self.obligations[at].clone();
        let is_due = self.is_finished || prospect == Prospect::None;
        let ways = self.ways(need).to_vec();
        let is_current = !self.is_finished && posted.is_some_and(|(_, known)| known == ways.len());
        if is_current || (!is_due && met.is_none()) {
            return;
        }
        self.note(store, Note::Obligation(need));
        let watcher = match met {
            Some(met) if !is_due => store.guard(met, ways.iter().cloned().chain([!when])),
            _ => store.select(ways.iter().map(|way| !way).chain([when]), Lit::FALSE),
        };
        if let Some(met) = met.filter(|_| is_due) {
            store.require(met.present());
        }
        stale.extend(posted.map(|(old, _)| old));
        self.obligations[at].posted = Some((watcher, ways.len()));
    }
}
