//! The description as text: what is left of each word's elementary representation, and its sites.

use super::description::Choice;
use super::elementary::{Node, Role};
use super::{TreeDescription, occurs};
use crate::base::deep;
use crate::readings::Survey;
use crate::sentence::distinct;
use crate::sentence::word_rows;

/// A longer list of sites is cut.
const SITES: usize = 5;
/// A wider tree does not widen its column.
const WIDEST: usize = 60;

/// A node as the `.tag` format writes it.
pub(super) fn marked(node: &Node) -> String {
    match node.role {
        Role::Substitution => format!("{}↓", node.label),
        Role::Foot => format!("{}*", node.label),
        Role::Word => format!("\"{}\"", node.label),
        Role::Interior | Role::Anchor => node.label.clone(),
    }
}

impl TreeDescription {
    pub(super) fn draw(&self, survey: Survey<'_>) -> String {
        if self.words.is_empty() {
            return marked(&self.description.grammar.start);
        }
        let cells = |word| {
            let live = self.live_choices(word, survey);
            let tree = self.bracketed(&live, 0, live.len()).unwrap_or_default();
            (tree, self.sites(word, survey))
        };
        let words: Vec<_> = (0..self.words.len()).map(cells).collect();
        word_rows(&words, "  ", WIDEST).join("\n")
    }

    pub(super) fn live_choices(&self, word: usize, survey: Survey<'_>) -> Vec<Choice> {
        self.description
            .choices(word)
            .filter(|&choice| occurs(&self.chosen(choice), survey))
            .collect()
    }

    /// The nodes that a shared node is in some of a word's trees.
    pub(super) fn members(&self, live: &[Choice], shared: usize) -> Vec<(Choice, usize)> {
        let member = |&choice: &Choice| {
            let representation = &self.description.entries[choice.word].representation;
            Some((choice, representation.nodes[shared].members[choice.index]?))
        };
        live.iter().filter_map(member).collect()
    }

    /// A shared node, with `?` if it is in fewer than `expected` of the trees.
    fn bracketed(&self, live: &[Choice], shared: usize, expected: usize) -> Option<String> {
        let word = live.first()?.word;
        let representation = &self.description.entries[word].representation;
        if shared == representation.anchor {
            return Some(self.description.sentence.words[word].clone());
        }
        let members = self.members(live, shared);
        let daughters = representation.nodes[shared].daughters.iter();
        let daughters: Vec<_> = daughters
            .filter_map(|&daughter| deep(|| self.bracketed(live, daughter, members.len())))
            .collect();
        if members.is_empty() {
            return daughters.into_iter().next();
        }
        let nodes = || {
            members
                .iter()
                .map(|&(choice, node)| &self.description.tree(choice).nodes[node])
        };
        let is_trunk = members
            .iter()
            .any(|(choice, node)| self.description.tree(*choice).trunk.contains(node));
        let is_optional = members.len() < if is_trunk { live.len() } else { expected };
        let label = distinct(nodes().map(marked)).join("|") + if is_optional { "?" } else { "" };
        let is_leaf = nodes().all(|node| node.role != Role::Interior);
        Some(if is_leaf {
            label
        } else {
            format!("({})", [vec![label], daughters].concat().join(" "))
        })
    }

    /// Where a word may attach, lowest first, each with its case of section 5.2.
    fn sites(&self, word: usize, survey: Survey<'_>) -> String {
        let mut links: Vec<_> = self
            .links
            .iter()
            .filter(|link| link.dependent.word == word && occurs(&link.lit, survey))
            .collect();
        links.sort_by_key(|link| (link.lit.var, link.lit.set.single()));
        let mut sites = distinct(
            links
                .iter()
                .map(|link| format!("{} ({})", self.target_name(link.site), self.case(link))),
        );
        if sites.len() > SITES {
            let more = sites.len() - (SITES - 1);
            sites.splice(SITES - 1.., [format!("{more} more")]);
        }
        if occurs(&self.waits(word), survey) {
            sites.push("later (3)".into());
        }
        format!("at {}", sites.join(" | "))
    }
}
