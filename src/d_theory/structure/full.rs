//! A reading in full: its derived tree, with each word's tree and site wherever it has a choice.
//! Once the sentence is finished that is a fact too, which this reading alone meets.

use std::collections::BTreeMap;

use super::TreeDescription;
use super::conditions::{Relation, WordPath, property};
use super::derived::Form;
use super::description::Target;
use super::elementary::{Role, Side};
use crate::base::{Error, Result};
use crate::readings::Assignment;
use crate::sentence::{Detail, DetailedTree, Encoding, LocalTree, Subject};
use crate::store::{ABSENT, Lit, Store};

/// Where a word attaches, or else waits, in one reading.
struct WordPlace {
    path: &'static str,
    name: String,
    /// Its tree could attach, or wait, elsewhere.
    has_rivals: bool,
}

impl TreeDescription {
    pub(super) fn in_full(&self, reading: &Assignment) -> String {
        let tree = self.derived_tree(reading, Form::Full).to_string();
        let mut rest = Vec::new();
        for word in self.adrift(reading) {
            let path = |name| format!("w{word}.{name}");
            let tree = self.description.tree(self.choice_in(word, reading));
            rest.push(Detail::is(path("tree"), &tree.name));
            let place = self.place_in(word, reading);
            rest.extend(place.map(|place| Detail::is(path(place.path), place.name)));
        }
        if rest.is_empty() {
            return tree;
        }
        Detail::after(&format!("{tree} "), &rest)
    }

    /// The words that the tree leaves out. Until the end, a word may wait under one that is in its
    /// own far slot, and then neither hangs from the root.
    fn adrift(&self, reading: &Assignment) -> Vec<usize> {
        let mut above = BTreeMap::new();
        for link in self.links_in(reading) {
            above.extend(link.host().map(|host| (link.dependent.word, host)));
        }
        for (word, place) in self.waiting_in(reading) {
            above.extend(place.map(|(host, _)| (word, host)));
        }
        let words = self.words.len();
        let climb = |word| std::iter::successors(Some(word), |word| above.get(word).copied());
        let is_adrift = |&word: &usize| climb(word).nth(words).is_some();
        (0..words).filter(is_adrift).collect()
    }

    /// What a reading chooses for a word. The paths name it unless it `is_alone` under its node.
    pub(super) fn details(&self, word: usize, is_alone: bool, reading: &Assignment) -> Vec<Detail> {
        let entry = &self.description.entries[word];
        let choice = self.choice_in(word, reading);
        // Until the end, a tree that fits a far slot may print out of its turn.
        let may_be_displaced = !self.is_finished && self.description.tree(choice).can_stray;
        let detail = |path: &str, value: String| match is_alone && !may_be_displaced {
            true => Detail::is(path, value),
            false => Detail::is(format!("w{word}.{path}"), value),
        };
        let mut details = Vec::new();
        if entry.trees.len() > 1 || may_be_displaced {
            details.push(detail("tree", self.description.tree(choice).name.clone()));
        }
        let place = self
            .place_in(word, reading)
            .filter(|place| place.has_rivals);
        details.extend(place.map(|place| detail(place.path, place.name)));
        details
    }

    fn place_in(&self, word: usize, reading: &Assignment) -> Option<WordPlace> {
        let choice = self.choice_in(word, reading);
        let links = || self.links.iter().filter(|link| link.dependent == choice);
        if let Some(link) = links().find(|link| link.holds(reading)) {
            let name = self.target_name(link.site);
            return Some(WordPlace {
                path: "site",
                has_rivals: links().any(|other| self.target_name(other.site) != name),
                name,
            });
        }
        let under = self.description.entries[word].under();
        let index = reading.rank(self.words[word].under()?).checked_sub(1)?;
        let allowed = under.allowed[choice.index].listed();
        let places = allowed.filter(|&rank| rank != ABSENT).count() + links().count();
        Some(WordPlace {
            path: "under",
            name: self.waiting_place(under.matches[index as usize].target),
            has_rivals: places > 1,
        })
    }

    /// A word may wait on either side of a node that is right of its anchor.
    fn waiting_place(&self, target: Target) -> String {
        let name = self.target_name(target);
        let Target::Slot(host, slot) = target else {
            return name;
        };
        let slot = self.description.slot(host, slot);
        let is_interior = self.description.tree(host).nodes[slot.node].role == Role::Interior;
        if is_interior && slot.side == Side::Left {
            format!("left of {name}")
        } else {
            name
        }
    }

    pub(super) fn read_details(&self, text: &str) -> Result<Option<DetailedTree>> {
        let is_label = |label: &str| self.description.grammar.labels.contains(label);
        self.description.sentence.detailed_tree(text, is_label)
    }

    /// The literal for a tree and all its details.
    pub(super) fn detailed_literal(
        &mut self,
        text: &str,
        tree: DetailedTree,
        store: &mut Store,
    ) -> Result<Lit> {
        let mut lits = Vec::new();
        for (node, details) in &tree {
            self.check_node(&node.mother)?;
            for detail in details {
                let (word, property, values) = self.demand(node, detail)?;
                let mut options = self.options(word, property);
                options.retain(|(name, _)| values.contains(name));
                lits.push(store.any(options.into_iter().flat_map(|(_, lits)| lits)));
            }
        }
        let nodes = tree.into_iter().map(|(node, _)| node).collect();
        lits.push(self.relation_literal(text, Relation::Nodes(nodes), store));
        Ok(store.all(lits))
    }

    /// The word and the property that a detail is about, and its values.
    fn demand<'a>(
        &self,
        node: &LocalTree,
        detail: &'a Detail,
    ) -> Result<(usize, WordPath, &'a [String])> {
        let hint = "write it as in `(V[tree=transitive] saw)`, or name the word, as in `w1.tree`";
        let misplaced = || Error::unknown(format!("`{detail}` is about no word")).with_hint(hint);
        let Detail::Is { path, values } = detail else {
            return Err(misplaced());
        };
        let span = &node.mother.span;
        let (subject, path) = match self.description.sentence.path(path)? {
            Some(named) => named,
            None if span.len() == 1 => (Subject::Word(span.start), &**path),
            None => return Err(misplaced()),
        };
        let (word, property) = property(&subject, path)?;
        for value in values {
            self.check_value(property, value)?;
        }
        Ok((word, property, values))
    }
}
