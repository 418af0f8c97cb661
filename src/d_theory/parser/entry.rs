//! One step of the parser (section 4): the trees of a word that fit become its entry in the description.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::matching::{Combination, Matcher};
use crate::base::{Limits, Result};
use crate::d_theory::structure::description::{
    Choice, Entry, Expectation, LeftExpectation, Match, Port, Purpose, Target, Underspecified,
};
use crate::d_theory::structure::elementary::{ElementaryTree, Side};
use crate::d_theory::structure::representation::Representation;
use crate::store::{ABSENT, Set};

/// What a word adds to a description.
pub(super) struct Addition {
    word: String,
    /// `None` if no tree fits.
    entry: Option<Entry>,
    expectations: Vec<Expectation>,
    work: usize,
}

impl Addition {
    pub(super) fn add_to(self, description: &mut Underspecified) {
        description.sentence.words.push(self.word);
        description.entries.extend(self.entry);
        description.expectations.extend(self.expectations);
        description.work = self.work;
    }
}

/// Works out what a word adds. Past a limit, nothing has changed.
pub(super) fn read(description: &Underspecified, word: &str, limits: &Limits) -> Result<Addition> {
    limits.check_sentence_words(description.sentence.words.len() + 1)?;
    let mut addition = Addition {
        word: word.to_owned(),
        entry: None,
        expectations: Vec::new(),
        work: description.work,
    };
    if description.has_failed() {
        return Ok(addition);
    }
    let (mut matcher, mut trees, mut combinations) =
        (Matcher::new(description), Vec::new(), Vec::new());
    for (id, weight) in description.grammar.trees_of(word) {
        if let Some(combination) = matcher.combine(id) {
            trees.push((id, weight));
            combinations.push(combination);
        }
        limits.check_chart_items(description.work + matcher.steps)?;
    }
    if trees.is_empty() {
        return Ok(addition);
    }
    let elementary: Vec<_> = trees
        .iter()
        .map(|&(id, _)| &description.grammar.trees[id])
        .collect();
    let representation = Representation::of(&elementary);
    let word = Word {
        description,
        at: description.entries.len(),
        trees: &elementary,
        representation: &representation,
        combinations: &combinations,
    };
    let attachments = [vec![word.site(), word.under()], word.left_slots()].concat();
    let heads = word.right_lists(&mut addition.expectations);
    addition.work += matcher.steps + pairs(description, &attachments);
    limits.check_chart_items(addition.work)?;
    addition.entry = Some(Entry {
        trees,
        representation,
        attachments,
        heads,
    });
    Ok(addition)
}

/// How many pairs of matches the store's selection watchers will be worked out from.
fn pairs(description: &Underspecified, attachments: &[LeftExpectation]) -> usize {
    let size = |attachments: &[LeftExpectation]| {
        attachments
            .iter()
            .map(|own| own.matches.len())
            .sum::<usize>()
    };
    let earlier = |own: &LeftExpectation| {
        description.entries[own.reach..]
            .iter()
            .map(|entry| size(&entry.attachments))
            .sum::<usize>()
    };
    attachments
        .iter()
        .map(|own| own.matches.len() * (earlier(own) + size(attachments)))
        .sum()
}

struct Word<'a> {
    description: &'a Underspecified,
    at: usize,
    trees: &'a [&'a ElementaryTree],
    representation: &'a Representation,
    combinations: &'a [Combination],
}

impl Word<'_> {
    fn site(&self) -> LeftExpectation {
        let targets = self
            .combinations
            .iter()
            .map(|own| (own.sites.clone(), false))
            .collect();
        self.attachment("site".into(), Purpose::Site, targets, |target| Match {
            target,
            arc: self
                .description
                .port(target)
                .map(|port| [port, Port::site(self.at)]),
            joins: self.joins(target),
            fills: self.description.place(target),
            attaches: (target != Target::Later).then_some(self.at),
            keeps_open: None,
        })
    }

    fn joins(&self, site: Target) -> Option<[usize; 2]> {
        let (Target::Slot(host, slot), description) = (site, self.description) else {
            return None;
        };
        let may_wrap = |(tree, own): (&&ElementaryTree, &Combination)| {
            description.grammar.may_wrap_between(
                tree,
                description.tree(host),
                description.slot(host, slot),
            ) && own.sites.contains(&site)
        };
        (!self.trees.iter().zip(self.combinations).any(may_wrap)).then_some([host.word, self.at])
    }

    /// A tree that waits holds the place of the later word that will match the expectation above it.
    fn under(&self) -> LeftExpectation {
        let description = self.description;
        let targets = |(tree, own): (&&ElementaryTree, &Combination)| match own.sites.last() {
            Some(Target::Later) if tree.can_wait_aside => (vec![Target::Aside], true),
            Some(Target::Later) => (
                own.under
                    .iter()
                    .map(|&at| description.expectations[at].target)
                    .collect(),
                true,
            ),
            _ => (Vec::new(), true),
        };
        let targets = self
            .trees
            .iter()
            .zip(self.combinations)
            .map(targets)
            .collect();
        self.attachment("under".into(), Purpose::Under, targets, |target| Match {
            target,
            arc: description
                .port(target)
                .map(|port| [port, Port::site(self.at)]),
            joins: None,
            // Where trees may stray, what comes next need not attach to this expectation itself.
            fills: description.place(target).filter(|_| {
                description
                    .socket(target)
                    .is_some_and(|own| own.strays.is_empty())
            }),
            attaches: if let Target::Root(own) = target {
                (!description.tree(own).can_stray).then_some(own.word)
            } else {
                None
            },
            keeps_open: (target != Target::Aside).then_some(Port::root(self.at)),
        })
    }

    /// One attachment for each left slot of the elementary representation, shared by the trees that use it alike.
    fn left_slots(&self) -> Vec<LeftExpectation> {
        let mut shared = BTreeMap::new();
        for (index, (tree, own)) in self.trees.iter().zip(self.combinations).enumerate() {
            for (at, fillers) in &own.fillers {
                let slot = &tree.slots[*at];
                let node = self.representation.shared[index][slot.node];
                let port = Port::slot(self.at, self.representation, node, slot.side);
                let key = (
                    Reverse(port),
                    node,
                    slot.is_far,
                    tree.node_name(slot.node),
                    tree.is_stacking_site(slot.node),
                );
                shared
                    .entry(key)
                    .or_insert_with(|| vec![None; self.trees.len()])[index] = Some((*at, fillers));
            }
        }
        let mut names = ["tree", "cat", "site", "under"].map(String::from).to_vec();
        let attachment = |((Reverse(port), node, is_far, mut name, _), uses): (
            (_, _, bool, String, _),
            Vec<_>,
        )| {
            while names.contains(&name) {
                name.push('\'');
            }
            names.push(name.clone());
            let targets = |(tree, own): (&&ElementaryTree, &Option<(usize, &Vec<Target>)>)| {
                own.map_or((Vec::new(), true), |(slot, fillers)| {
                    (fillers.clone(), !tree.slots[slot].is_obligatory)
                })
            };
            let targets = self.trees.iter().zip(&uses).map(targets).collect();
            let purpose = Purpose::Slot(uses.iter().map(|own| own.map(|(slot, _)| slot)).collect());
            let may_wrap = |filler: Choice| {
                let (grammar, filler) = (&self.description.grammar, self.description.tree(filler));
                let mut uses = self
                    .trees
                    .iter()
                    .zip(&uses)
                    .filter_map(|(tree, own)| Some((tree, (*own)?.0)));
                uses.any(|(tree, slot)| grammar.may_wrap_between(filler, tree, &tree.slots[slot]))
            };
            self.attachment(name, purpose, targets, |target| Match {
                target,
                arc: self
                    .description
                    .port(target)
                    .filter(|_| !is_far)
                    .map(|root| [root, port]),
                joins: target
                    .choice()
                    .filter(|own| !may_wrap(*own))
                    .map(|own| [own.word, self.at]),
                fills: Some(Some((self.at, node))),
                attaches: target.choice().map(|choice| choice.word),
                keeps_open: None,
            })
        };
        shared.into_iter().map(attachment).collect()
    }

    /// `targets` has what each tree may match, and whether it may match nothing.
    fn attachment(
        &self,
        name: String,
        purpose: Purpose,
        targets: Vec<(Vec<Target>, bool)>,
        describe: impl Fn(Target) -> Match,
    ) -> LeftExpectation {
        let order = |&target: &Target| {
            (
                Reverse(self.description.port(target)),
                Reverse(target.choice().map(|choice| choice.word)),
                target,
            )
        };
        let mut all: Vec<Target> = targets.iter().flat_map(|(own, _)| own).copied().collect();
        all.sort_by_cached_key(order);
        all.dedup();
        let rank = |target| {
            all.binary_search_by_key(&order(target), order)
                .unwrap_or_default() as u32
                + 1
        };
        let allowed = targets.iter().map(|(own, is_optional)| {
            own.iter()
                .map(rank)
                .chain(is_optional.then_some(ABSENT))
                .collect::<Set>()
        });
        let first_word = |&target: &Target| {
            if target == Target::Start {
                Some(0)
            } else {
                target.choice().map(|own| own.word)
            }
        };
        let reach = all.iter().filter_map(first_word).min().unwrap_or(self.at);
        LeftExpectation {
            name,
            purpose,
            allowed: allowed.collect(),
            matches: all.iter().copied().map(describe).collect(),
            reach,
        }
    }

    /// Puts the right expectation list of each tree in front of what its matches have left. Returns the new heads.
    fn right_lists(&self, added: &mut Vec<Expectation>) -> Vec<usize> {
        let mut add = |target, is_optional, next| {
            added.push(Expectation {
                target,
                is_optional,
                next,
            });
            self.description.expectations.len() + added.len() - 1
        };
        let mut heads = Vec::new();
        for (index, (tree, own)) in self.trees.iter().zip(self.combinations).enumerate() {
            let choice = Choice {
                word: self.at,
                index,
            };
            let mut next = own.after.clone();
            if !own.under.is_empty() {
                next.push(add(Target::Root(choice), false, own.under.clone()));
            }
            for slot in tree.expectations(Side::Right).into_iter().rev() {
                next = vec![add(
                    Target::Slot(choice, slot),
                    !tree.slots[slot].is_obligatory,
                    next,
                )];
            }
            heads.append(&mut next);
        }
        heads
    }
}
