//! The description's variables and watchers in words.

use super::compile::Need;
use super::description::{Choice, Place, Target};
use super::elementary::{Role, Side};
use super::tour::positions_in_prose;
use super::{Link, TreeDescription};
use crate::base::text;
use crate::store::{ABSENT, Set, Store, Var};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Tree(usize),
    Category(usize),
    /// A word, and the position of the attachment in its entry.
    LeftExpectation(usize, usize),
    Met(Need),
}

/// Why a watcher was posted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Note {
    Representation(usize),
    /// An attachment needs a certain tree of this earlier word.
    Host(Var, usize),
    Crossing(Var, Var),
    /// An attachment passes over an obligatory expectation.
    Passing(Var, Need),
    Obligation(Need),
    Waiting(Need),
    WordOrder,
    Definition,
    Failure,
}

impl TreeDescription {
    /// Stamps what is posted next.
    pub(super) fn note(&mut self, store: &mut Store, note: Note) {
        let mut recent = self.notes.iter().rev().take(4);
        let known = recent.position(|&known| known == note);
        if known.is_none() {
            self.notes.push(note);
        }
        store.origin.note = (self.notes.len() - known.unwrap_or(0)) as u32;
    }

    pub(super) fn note_text(&self, note: Note) -> String {
        let name = |var| self.var_name(var).unwrap_or_default();
        match note {
            Note::Representation(word) => {
                format!("the elementary representation of {}", self.word_name(word))
            }
            Note::Host(var, word) => {
                let host = self.word_name(word);
                format!("{} can match only what the tree of {host} has", name(var))
            }
            Note::Crossing(a, b) => {
                let [a, b] = [a, b].map(name);
                format!("{b} and {a} may not cross, share a node, or disagree on a tree")
            }
            Note::Passing(var, need) => {
                let need = self.need_name(need);
                format!(
                    "{} may not pass over {need} while it is obligatory",
                    name(var)
                )
            }
            Note::Obligation(Need::Host(word)) => {
                format!("the tree of {} must attach somewhere", self.word_name(word))
            }
            Note::Obligation(need) => format!(
                "{} is obligatory in the trees that have it",
                self.need_name(need)
            ),
            Note::Waiting(need) => format!("{} may wait for a later word", self.need_name(need)),
            Note::WordOrder => "the words of wrapping trees come in order".into(),
            Note::Definition => "spans and dependencies follow from the attachments".into(),
            Note::Failure => "a word has no tree that fits the words before it".into(),
        }
    }

    pub(super) fn var_name(&self, var: Var) -> Option<String> {
        let Some(&meaning) = self.meanings.get(&var) else {
            return self.defined_name(var).map(String::from);
        };
        Some(match meaning {
            Meaning::Tree(word) => format!("w{word}.tree"),
            Meaning::Category(word) => format!("w{word}.cat"),
            Meaning::LeftExpectation(word, at) => format!(
                "w{word}.{}",
                self.description.entries[word].attachments[at].name
            ),
            Meaning::Met(need) => format!("a match for {}", self.need_name(need)),
        })
    }

    pub(super) fn rank_name(&self, var: Var, value: u32) -> Option<String> {
        let Some(&meaning) = self.meanings.get(&var) else {
            return self
                .defined_name(var)
                .map(|_| (value != ABSENT).to_string());
        };
        let index = (value as usize).checked_sub(1)?;
        let description = &self.description;
        let tree_of = |word| Some(description.tree(description.choices(word).nth(index)?));
        match meaning {
            Meaning::Tree(word) => Some(tree_of(word)?.name.clone()),
            Meaning::Category(word) => Some(tree_of(word)?.category.clone()),
            Meaning::LeftExpectation(word, at) => {
                let matches = &description.entries[word].attachments[at].matches;
                let target = matches.get(index)?.target;
                let mut name = self.target_name(target);
                if let Some(choice) = target.choice()
                    && description.entries[choice.word].trees.len() > 1
                {
                    name += &format!(" in {}", description.tree(choice).name);
                }
                Some(name)
            }
            Meaning::Met(_) => Some("found".into()),
        }
    }

    /// A subject for `var`, and what `values` say of it. The parts of a condition and the positions
    /// have only this and no name, so that an explanation passes over their many steps.
    pub(super) fn prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        if self.meanings.contains_key(&var) {
            let name = |value| {
                self.rank_name(var, value)
                    .unwrap_or_else(|| "absent".into())
            };
            let names = (!values.is_open()).then(|| values.listed().map(name).collect());
            return self.var_name(var).zip(names);
        }
        if self.defined_name(var).is_some() {
            return None;
        }
        if let Some(whole) = self.whole_of(var) {
            let subject = format!("a way to attach the words that `{whole}` looks at");
            let is_absent = values.contains(ABSENT);
            let state = if is_absent { "absent" } else { "present" };
            return Some((subject, vec![state.into()]));
        }
        let word = self.word_placed_by(var)?;
        let subject = format!("an edge of a node in the tree of {}", self.word_name(word));
        Some((subject, positions_in_prose(values)))
    }

    pub(super) fn word_name(&self, word: usize) -> String {
        format!("w{word} \"{}\"", self.description.sentence.words[word])
    }

    /// What `wN.site` is when it has this target.
    pub(super) fn target_name(&self, target: Target) -> String {
        match target {
            Target::Start => "root".into(),
            Target::Slot(host, slot) => {
                let node = self.description.slot(host, slot).node;
                let name = self.description.tree(host).node_name(node);
                format!("w{}.{name}", host.word)
            }
            Target::Root(choice) => format!("w{}", choice.word),
            Target::Later => "later".into(),
            Target::Aside => "aside".into(),
            Target::End => "the end".into(),
        }
    }

    fn need_name(&self, need: Need) -> String {
        match need {
            Need::Filler(place) => self.place_name(place),
            Need::Host(word) => format!("the tree of {}", self.word_name(word)),
        }
    }

    fn place_name(&self, place: Place) -> String {
        let Some((word, shared)) = place else {
            return format!("the root {}", self.description.grammar.start.label);
        };
        let mut labels: Vec<&str> = Vec::new();
        let members = &self.description.entries[word].representation.nodes[shared].members;
        for (index, member) in members.iter().enumerate() {
            let Some(node) = *member else { continue };
            let node = &self.description.tree(Choice { word, index }).nodes[node];
            if node.is_obligatory && !labels.contains(&&*node.label) {
                labels.push(&node.label);
            }
        }
        let labels = text::list(&labels, "or");
        format!("the {labels} of {}", self.word_name(word))
    }

    /// Which case of section 5.2 a link is. The paper goes by the later word's expectation.
    pub(super) fn case(&self, link: &Link) -> &'static str {
        let Target::Slot(host, slot) = link.site else {
            return "2b";
        };
        let tree = self.description.tree(host);
        let node = self.description.slot(host, slot).node;
        let has_foot_first =
            self.description.tree(link.dependent).anchor_side() == Some(Side::Right);
        match (link.dependent.word < host.word, tree.nodes[node].role) {
            (_, Role::Interior) if has_foot_first => "1b",
            (true, Role::Interior) if node > 0 => "2a",
            (true, Role::Substitution | Role::Word) => "1a",
            _ => "2b",
        }
    }
}
