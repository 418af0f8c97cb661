//! Why the store was never offered an attachment whose labels fit a line of the grammar.
//!
//! The filters by dependency relations work before there is a store, and so leave no reasons in it.
//! This keeps enough to find theirs again when someone asks.

use std::sync::Arc;

use super::links::Links;
use super::rules::Dependency;
use super::spines::{Spines, Use};
use crate::shared_trees::structure::{Attachment, NO_VALUE};
use crate::store::Set;

/// What is wrong with an attachment. The nearest misses sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flaw {
    /// A level of a word cannot be completed, because of the line or the law behind the note.
    Incomplete {
        word: usize,
        level: u32,
        note: u32,
    },
    /// The two words have no value of this feature in common.
    Disagreement(u32),
    /// A word between the two has no attachment there.
    Gap,
    Distance,
    Side,
}

/// An attachment whose labels fit a line.
pub(crate) struct Offer {
    pub attachment: Attachment,
    /// The ranks of the head's analyses that allow it.
    pub hosts: Set,
    /// `None` if only the store can say whether a reading has it.
    pub flaw: Option<Flaw>,
}

/// What the filters of one sentence worked from.
#[derive(Default)]
pub(crate) struct Offers {
    dependencies: Arc<[Dependency]>,
    spines: Vec<Arc<Spines>>,
    pruned: Vec<Vec<(Attachment, Flaw)>>,
}

impl Offers {
    pub(super) fn new(dependencies: Arc<[Dependency]>, links: &[Links]) -> Self {
        Self {
            dependencies,
            spines: links.iter().map(|links| links.spines.clone()).collect(),
            pruned: links.iter().map(|links| links.pruned.clone()).collect(),
        }
    }

    /// The note of the line that killed a pruned attachment of `word` to `head`.
    pub(crate) fn note_against(&self, word: usize, head: Option<usize>) -> Option<u32> {
        self.pruned
            .get(word)?
            .iter()
            .find_map(|(way, flaw)| match *flaw {
                Flaw::Incomplete { note, .. } if way.head() == head => Some(note),
                _ => None,
            })
    }

    /// The note of a dependency's line.
    pub(crate) fn note_of(&self, rule: u32) -> u32 {
        self.dependencies[rule as usize].note
    }

    /// Everything that the labels would let a word be, given the attachments that it `has`.
    pub(crate) fn of(&self, word: usize, has: &[Attachment]) -> Vec<Offer> {
        let flaw_of = |way: &Attachment| {
            let mut pruned = self.pruned[word].iter();
            match pruned.find(|(other, _)| other.is_same(way)) {
                Some(&(_, flaw)) => Some(flaw),
                None => (!has.iter().any(|other| other.is_same(way))).then_some(Flaw::Gap),
            }
        };
        let mut offers = Vec::new();
        let spines = &self.spines[word];
        for head in (0..self.spines.len()).filter(|&head| head != word) {
            for top in &spines.upward.list {
                let rule = &self.dependencies[top.rule as usize];
                let hosts = self.spines[head].downward.list.iter();
                for host in hosts.filter(|host| host.rule == top.rule) {
                    let attachment = rule.attachment(top, head, host);
                    let clash = || self.disagreement(rule, (word, top), (head, host));
                    let flaw = rule.misplaces(word, head).or_else(|| flaw_of(&attachment));
                    offers.push(Offer {
                        flaw: flaw.or_else(clash),
                        hosts: host.analyses.clone(),
                        attachment,
                    });
                }
            }
        }
        for attachment in spines.roots.list.iter().map(Use::as_root) {
            offers.push(Offer {
                flaw: flaw_of(&attachment),
                hosts: Set::EMPTY,
                attachment,
            });
        }
        offers
    }

    fn disagreement(
        &self,
        rule: &Dependency,
        dependent: (usize, &Use),
        head: (usize, &Use),
    ) -> Option<Flaw> {
        let clashes = |&feature: &u32| {
            let values =
                |(word, used): (usize, &Use)| self.spines[word].uqt.values(feature, &used.analyses);
            let [ours, theirs] = [dependent, head].map(values);
            !ours.intersects(&theirs) && !ours.contains(NO_VALUE) && !theirs.contains(NO_VALUE)
        };
        let feature = rule.agree.iter().copied().find(clashes);
        feature.map(Flaw::Disagreement)
    }
}
