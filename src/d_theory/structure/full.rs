//! A reading in full: its derived tree, with each word's tree and site wherever it has a choice.
//! Once the sentence is finished that is a fact too, which this reading alone meets.

use super::TreeDescription;
use super::conditions::{Relation, WordPath, property};
use super::description::Target;
use super::elementary::{Role, Side};
use crate::base::{Error, Result};
use crate::readings::Assignment;
use crate::sentence::{Detail, DetailedTree, Encoding, LocalTree, Subject};
use crate::store::{ABSENT, Lit, Store};

impl TreeDescription {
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
        let links = || self.links.iter().filter(|link| link.dependent == choice);
        if let Some(link) = links().find(|link| link.holds(reading)) {
            let site = self.target_name(link.site);
            if links().any(|other| self.target_name(other.site) != site) {
                details.push(detail("site", site));
            }
        } else if let Some(under) = self.words[word].under()
            && let rank @ 1.. = reading.rank(under)
        {
            let allowed = entry.under().allowed[choice.index].listed();
            if allowed.filter(|&rank| rank != ABSENT).count() > 1 {
                let target = entry.under().matches[rank as usize - 1].target;
                details.push(detail("under", self.waiting_place(target)));
            }
        }
        details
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
