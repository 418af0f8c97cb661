//! Putting the description in the store, one word at a time.
//!
//! **Invariant.** A word's variables and the selections between them are posted once and stay. Only
//! what depends on the words still to come is provisional: it is withdrawn, and posted afresh, when
//! one arrives.

use std::sync::OnceLock;

use super::description::{Choice, LeftExpectation, Match, Place, Port, Purpose, Target};
use super::elementary::{Role, Slot};
use super::wording::{Meaning, Note};
use super::{Link, TreeDescription, WordVars};
use crate::store::{ABSENT, Lit, Set, Store, Var, WatcherId};

/// In an unfinished sentence, the weights of a tree that still waits and of a slot that must still
/// be filled. They make the reading that assumes least about later words the heaviest.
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
        Self::new(Need::Filler(None), Lit::TRUE, Prospect::Any)
    }

    fn new(need: Need, when: Lit, prospect: Prospect) -> Self {
        Self {
            need,
            when,
            prospect,
            met: None,
            posted: None,
        }
    }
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
        for at in 0..self.obligations.len() {
            self.post_obligation(at, store, &mut stale);
        }
        self.post_word_order(store);
        self.redefine(store, &mut stale);
        for watcher in stale {
            store.withdraw(watcher);
        }
        self.suggest_order(store);
    }

    /// The last word first. Once its matches are known, the words under each of its arcs are a
    /// piece by themselves.
    fn suggest_order(&self, store: &mut Store) {
        let words = self.words.iter().enumerate();
        let choices = words.flat_map(|(word, vars)| vars.in_order().map(move |var| (word, var)));
        let mut order: Vec<_> = choices.chain(self.placed.iter().copied()).collect();
        order.sort_by_key(|&(word, _)| std::cmp::Reverse(word));
        store.suggest_order(order.into_iter().map(|(_, var)| var));
    }

    /// Posts an elementary representation as a controlled disjunction, and its left expectations.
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
        let first = |category| categories.iter().take_while(|&c| c != category).count() as u32 + 1;
        let category = store.value(categories.iter().map(first).collect());
        self.note(store, Note::Representation(word));
        let cells = categories.iter().map(|category| Set::one(first(category)));
        store.covary(tree, category, cells);
        self.meanings.insert(tree, Meaning::Tree(word));
        self.meanings.insert(category, Meaning::Category(word));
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

    /// What each match of a new left expectation rules out among the variables before it.
    fn post_selections(&mut self, attachment: &LeftExpectation, var: Var, store: &mut Store) {
        let description = self.description.clone();
        let mut tables: Vec<(Var, Vec<Set>, Note)> = Vec::new();
        let cells = |cell: &dyn Fn(&Match) -> Set| attachment.matches.iter().map(cell).collect();
        for (word, vars) in self.words.iter().enumerate().skip(attachment.reach) {
            let entry = &description.entries[word];
            let host = |way: &Match| way.target.choice().filter(|choice| choice.word == word);
            if !entry.site_decides_tree() {
                let tree = |way: &Match| host(way).map_or(Set::ANY, |host| self.chosen(host).set);
                tables.push((vars.tree, cells(&tree), Note::Host(var, word)));
            }
            for (earlier, other) in entry.attachments.iter().zip(&vars.attachments) {
                let Some(other) = *other else { continue };
                let compatible = |way: &Match| {
                    let excluded = earlier.ranks(|other| way.excludes(other));
                    // A match with one tree of the word also rules out the sites of its others.
                    let foreign = match (&earlier.purpose, host(way)) {
                        (Purpose::Site, Some(host)) => {
                            &Set::ranks(earlier.matches.len() as u32) - &earlier.allowed[host.index]
                        }
                        _ => Set::EMPTY,
                    };
                    !&(&excluded | &foreign)
                };
                tables.push((other, cells(&compatible), Note::Crossing(var, other)));
            }
        }
        for obligation in &self.obligations {
            if let (Prospect::Through(port), Some(met)) = (obligation.prospect, obligation.met) {
                let closed = |way: &Match| {
                    if way.covers(port) {
                        met.present().set
                    } else {
                        Set::ANY
                    }
                };
                tables.push((met, cells(&closed), Note::Passing(var, obligation.need)));
            }
        }
        for (other, cells, note) in tables {
            if cells.iter().any(|cell| *cell != Set::ANY) {
                self.note(store, note);
                store.select_by_rank(var, other, cells);
            }
        }
    }

    fn add_links(&mut self, word: usize, attachment: &LeftExpectation, var: Var) {
        for choice in self.description.choices(word) {
            let ranks = attachment.allowed[choice.index].listed();
            for rank in ranks.filter(|&rank| rank != ABSENT) {
                let target = attachment.matches[rank as usize - 1].target;
                let (dependent, site) = match (&attachment.purpose, target) {
                    (Purpose::Site, Target::Start | Target::Slot(..)) => (choice, target),
                    (Purpose::Slot(slots), Target::Root(earlier)) => {
                        let site = slots[choice.index].map(|slot| Target::Slot(choice, slot));
                        (earlier, site.unwrap_or(Target::End))
                    }
                    _ => continue,
                };
                let lit = var.is(rank);
                if let Some(place) = self.description.place(site) {
                    self.add_way(Need::Filler(place), &lit);
                }
                if dependent != choice {
                    self.add_way(Need::Host(dependent.word), &lit);
                }
                self.links.push(Link {
                    dependent,
                    site,
                    lit,
                    tree: self.chosen(choice),
                });
            }
        }
    }

    fn add_way(&mut self, need: Need, lit: &Lit) {
        let ways = self.ways.entry(need).or_default();
        match ways.last_mut() {
            Some(last) if last.var == lit.var => last.set = &last.set | &lit.set,
            _ => ways.push(lit.clone()),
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
            None => found.push(Obligation::new(need, when, prospect)),
        };
        if !self.later(word).set.is_empty() {
            add(Need::Host(word), self.later(word), Prospect::Any);
        }
        for choice in description.choices(word) {
            for (node, prospect) in self.prospects(choice) {
                let place = description.place_of(choice, node);
                add(Need::Filler(place), self.chosen(choice), prospect);
            }
        }
        for obligation in &mut found {
            if self.is_finished || obligation.prospect == Prospect::None {
                continue;
            }
            let met = store.optional_rank(1);
            obligation.met = Some(met);
            self.meanings.insert(met, Meaning::Met(obligation.need));
            self.note(store, Note::Waiting(obligation.need));
            match (obligation.need, self.words[word].under()) {
                (Need::Host(_), Some(under)) => {
                    let matches = &description.entries[word].under().matches;
                    store.weigh(under, matches.iter().map(|_| WAITING));
                    store.guard(under, [!met.present()])
                }
                _ => store.prefer([!met.present()], UNFILLED),
            };
        }
        self.obligations.append(&mut found);
    }

    /// The nodes at which something must attach, but for the left substitution nodes: their left
    /// expectations see to those.
    fn prospects(&self, choice: Choice) -> Vec<(usize, Prospect)> {
        let (description, tree) = (&self.description, self.description.tree(choice));
        let prospect = |node: usize| {
            let is_usable = |slot: &Slot| {
                slot.node == node
                    && slot.point > tree.anchor_point()
                    && !description.grammar.sockets[slot.socket].fits.is_empty()
            };
            let Some(last) = tree.slots.iter().rposition(is_usable) else {
                return Prospect::None;
            };
            let port = description.port(Target::Slot(choice, last));
            port.map_or(Prospect::Any, Prospect::Through)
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
        if is_due && let Some(met) = met {
            store.require(met.present());
        }
        if let Some((old, _)) = posted {
            stale.push(old);
        }
        self.obligations[at].posted = Some((watcher, ways.len()));
    }
}
