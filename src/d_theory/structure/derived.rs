//! One reading: its derived tree, and what it asserts.

use std::collections::BTreeMap;

use super::description::{Choice, Place, Target};
use super::elementary::{Node, Role, Side};
use super::{Link, TreeDescription, occurs};
use crate::base::{Tree, deep};
use crate::readings::{Assignment, Survey};
use crate::sentence::Detail;

/// As the first daughter, says that later words will fill in a node.
const OPEN: &str = "...";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Plain,
    /// The node above each word shows what the reading chooses for it.
    Full,
}

struct Derivation<'a> {
    posted: &'a TreeDescription,
    reading: &'a Assignment,
    form: Form,
    fillers: BTreeMap<Place, Choice>,
    /// The trees that wait for a later word, by the node that dominates them.
    waiting: BTreeMap<Place, Vec<Choice>>,
}

impl Derivation<'_> {
    /// `foot` is the bottom quasi-node that an auxiliary tree wraps.
    fn node(&self, choice: Choice, node: usize, foot: &mut Option<Tree>) -> Tree {
        let description = &self.posted.description;
        let Node {
            label,
            role,
            daughters,
            ..
        } = &description.tree(choice).nodes[node];
        let place = description.place_of(choice, node);
        match role {
            Role::Anchor => Tree::word(&description.sentence.words[choice.word]),
            Role::Foot => foot
                .take()
                .unwrap_or_else(|| Tree::node(label, vec![Tree::word(OPEN)])),
            Role::Substitution | Role::Word => self.filled(place, label, None),
            Role::Interior => {
                let subtree = |&daughter: &usize| deep(|| self.node(choice, daughter, foot));
                let words = daughters.iter().filter_map(|&at| self.word_at(choice, at));
                let full = self.label(label, words, daughters.len());
                let bottom = Tree::node(full, daughters.iter().map(subtree).collect());
                self.filled(place, label, Some(bottom))
            }
        }
    }

    /// The word that a node of a tree is, if it is one.
    fn word_at(&self, choice: Choice, node: usize) -> Option<usize> {
        let description = &self.posted.description;
        match description.tree(choice).nodes[node].role {
            Role::Anchor => Some(choice.word),
            Role::Word => Some(self.fillers.get(&description.place_of(choice, node))?.word),
            _ => None,
        }
    }

    /// The label of a node with so many `daughters`, of which these are `words`.
    fn label(&self, label: &str, words: impl Iterator<Item = usize>, daughters: usize) -> String {
        let words = words.filter(|_| self.form == Form::Full);
        let details =
            words.flat_map(|word| self.posted.details(word, daughters == 1, self.reading));
        Detail::after(label, &details.collect::<Vec<_>>())
    }

    fn filled(&self, place: Place, label: &str, mut bottom: Option<Tree>) -> Tree {
        let whole = match self.fillers.get(&place) {
            Some(&filler) => Some(deep(|| self.node(filler, 0, &mut bottom))),
            None => bottom,
        };
        match (whole, self.waiting.get(&place)) {
            (Some(whole), None) => whole,
            (whole, waiting) => {
                let mut daughters = vec![Tree::word(OPEN)];
                daughters.extend(whole);
                let waiting = waiting.map_or(&[][..], Vec::as_slice);
                for &choice in waiting {
                    daughters.push(deep(|| self.node(choice, 0, &mut None)));
                }
                let words = waiting.iter().filter_map(|&choice| self.word_at(choice, 0));
                Tree::node(self.label(label, words, daughters.len()), daughters)
            }
        }
    }
}

impl TreeDescription {
    /// What each word that waits in a reading waits under. One that waits after another is under
    /// the same node.
    pub(super) fn waiting_in(&self, reading: &Assignment) -> BTreeMap<usize, Place> {
        let mut places = BTreeMap::new();
        for (word, under, var) in self.unders() {
            if !var.present().is_certain(reading) {
                continue;
            }
            let place = match under.matches[reading.rank(var) as usize - 1].target {
                Target::Root(sister) => places.get(&sister.word).copied(),
                target => self.description.place(target),
            };
            places.insert(word, place.flatten());
        }
        places
    }

    pub(super) fn links_in(&self, reading: &Assignment) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(|link| link.holds(reading))
    }

    pub(super) fn derived_tree(&self, reading: &Assignment, form: Form) -> Tree {
        let filler = |link: &Link| Some((self.description.place(link.site)?, link.dependent));
        let mut derivation = Derivation {
            posted: self,
            reading,
            form,
            fillers: self.links_in(reading).filter_map(filler).collect(),
            waiting: BTreeMap::new(),
        };
        for (word, place) in self.waiting_in(reading) {
            let choice = self.choice_in(word, reading);
            derivation.waiting.entry(place).or_default().push(choice);
        }
        derivation.filled(None, &self.description.grammar.start.label, None)
    }

    /// The facts that commit to a reading, as weak as section 5.2 makes them. An earlier node only
    /// dominates the root that matches it (case 2b), so that a later word can still come between
    /// the two.
    pub(crate) fn assertions(&self, reading: &Assignment, survey: Survey<'_>) -> Vec<String> {
        let links = self.links_in(reading);
        let links: BTreeMap<_, _> = links.map(|link| (link.dependent.word, link)).collect();
        // Section 7 licenses only the projection that a word's trees share, while it may yet modify
        // the next word.
        let newest = self.words.len().checked_sub(1).filter(|&word| {
            occurs(&self.waits(word), survey)
                && self.auxiliary(word).any(|tree| occurs(&tree, survey))
        });
        let assertion = |(&word, &link): (&usize, &&Link)| {
            let host = link.host().filter(|&host| Some(host) != newest)?;
            if host < word
                && self.description.tree(link.dependent).anchor_side() != Some(Side::Right)
            {
                return Some(format!("w{host} dominates w{word}"));
            }
            let above = |link: &&Link| links.get(&link.host()?).copied();
            let mut chain = std::iter::successors(Some(link), above).take(links.len());
            let lowest = chain.find(|link| !self.is_stacked(link))?;
            let head = lowest.host().filter(|&head| Some(head) != newest)?;
            Some(format!("w{word} -> w{head}"))
        };
        links.iter().filter_map(assertion).collect()
    }
}
