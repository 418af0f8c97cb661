//! One step of the parser (section 4): the trees of a word that fit become its entry in the
//! description.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::matching::{Combination, Matcher};
use crate::base::{Budget, Result, Work};
use crate::d_theory::ids::ExpectationId;
use crate::d_theory::structure::description::{
    Choice, Entry, Expectation, LeftExpectation, Match, Place, Port, Purpose, Target,
    Underspecified,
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
pub(super) fn read(description: &Underspecified, word: &str, budget: &Budget) -> Result<Addition> {
    let length = description.sentence.words.len() + 1;
    budget.limits.check_sentence_words(length)?;
    let mut addition = Addition {
        word: word.to_owned(),
        entry: None,
        expectations: Vec::new(),
        work: description.work,
    };
    if description.has_failed() {
        return Ok(addition);
    }
    let mut meter = budget.meter();
    meter.record(Work::Item, description.work);
    let mut matcher = Matcher::new(description);
    let mut trees = Vec::new();
    let mut elementary = Vec::new();
    let mut combinations = Vec::new();
    for (id, weight) in description.grammar.trees_of(word) {
        if let Some(combination) = matcher.combine(id) {
            trees.push((id, weight));
            elementary.push(&description.grammar.trees[id]);
            combinations.push(combination);
        }
        let steps = std::mem::take(&mut matcher.steps);
        meter.spend(Work::Item, steps)?;
        addition.work += steps;
    }
    if trees.is_empty() {
        return Ok(addition);
    }
    let representation = Representation::of(&elementary);
    let word = NextWord {
        description,
        at: description.entries.len(),
        trees: &elementary,
        representation: &representation,
        combinations: &combinations,
    };
    let attachments = [vec![word.site(), word.under()], word.left_slots()].concat();
    let heads = word.right_lists(&mut addition.expectations);
    let pairs = pairs(description, &attachments);
    meter.spend(Work::Item, pairs)?;
    addition.work += pairs;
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
    let size = |list: &[LeftExpectation]| list.iter().map(|left| left.matches.len()).sum::<usize>();
    let mut pairs = 0;
    for left in attachments {
        let entries = description.entries[left.reach..].iter();
        let earlier: usize = entries.map(|entry| size(&entry.attachments)).sum();
        pairs += left.matches.len() * (earlier + size(attachments));
    }
    pairs
}

/// The word being read, with the trees of it that fit.
struct NextWord<'a> {
    description: &'a Underspecified,
    at: usize,
    trees: &'a [&'a ElementaryTree],
    representation: &'a Representation,
    combinations: &'a [Combination],
}

/// What one tree may match with a left expectation.
struct Options {
    targets: Vec<Target>,
    /// Whether it may match nothing.
    is_optional: bool,
}

/// What the left slots of several trees must have in common to be one expectation. The outermost
/// sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SlotKey {
    port: Reverse<Port>,
    node: usize,
    is_far: bool,
    name: String,
    is_stacking_site: bool,
}

/// For each tree that has it, a slot and the earlier trees that may fill it.
type SlotUses<'a> = Vec<Option<&'a (usize, Vec<Target>)>>;

impl Options {
    fn new(targets: Vec<Target>, is_optional: bool) -> Self {
        Self {
            targets,
            is_optional,
        }
    }
}

impl<'a> NextWord<'a> {
    fn combined(&self) -> impl Iterator<Item = (&'a ElementaryTree, &'a Combination)> {
        self.trees.iter().copied().zip(self.combinations)
    }

    fn arc_to_site(&self, target: Target) -> Option<[Port; 2]> {
        Some([self.description.port(target)?, Port::site(self.at)])
    }

    fn site(&self) -> LeftExpectation {
        let sites = |found: &Combination| Options::new(found.sites.clone(), false);
        let options = self.combinations.iter().map(sites).collect();
        self.expectation("site".into(), Purpose::Site, options, |target| Match {
            target,
            arc: self.arc_to_site(target),
            joins: self.joins(target),
            fills: self.description.place(target),
            attaches: (target != Target::Later).then_some(self.at),
            keeps_open: None,
        })
    }

    fn joins(&self, site: Target) -> Option<[usize; 2]> {
        let Target::Slot(host, slot) = site else {
            return None;
        };
        let grammar = &self.description.grammar;
        let host_tree = self.description.tree(host);
        let may_wrap = self.combined().any(|(tree, found)| {
            grammar.may_wrap_between(tree, host_tree, &host_tree.slots[slot])
                && found.sites.contains(&site)
        });
        (!may_wrap).then_some([host.word, self.at])
    }

    /// A tree that waits holds the place of the later word that will match the expectation above
    /// it.
    fn under(&self) -> LeftExpectation {
        let description = self.description;
        let target = |&at: &ExpectationId| description.expectations[at].target;
        let targets = self
            .combined()
            .map(|(tree, found)| match found.sites.last() {
                Some(Target::Later) if tree.can_wait_aside => vec![Target::Aside],
                Some(Target::Later) => found.under.iter().map(target).collect(),
                _ => Vec::new(),
            });
        let options = targets.map(|targets| Options::new(targets, true)).collect();
        // Where trees may stray, what comes next need not attach to this expectation itself.
        let filled = |target| -> Option<Place> {
            let has_strays = !description.socket(target)?.strays.is_empty();
            description.place(target).filter(|_| !has_strays)
        };
        self.expectation("under".into(), Purpose::Under, options, |target| Match {
            target,
            arc: self.arc_to_site(target),
            joins: None,
            fills: filled(target),
            attaches: match target {
                Target::Root(sister) if !description.tree(sister).can_stray => Some(sister.word),
                _ => None,
            },
            keeps_open: (target != Target::Aside).then_some(Port::root(self.at)),
        })
    }

    /// One expectation for each left slot of the elementary representation, shared by the trees
    /// that use it alike.
    fn left_slots(&self) -> Vec<LeftExpectation> {
        let mut shared: BTreeMap<SlotKey, SlotUses<'_>> = BTreeMap::new();
        for (index, (tree, found)) in self.combined().enumerate() {
            for used @ &(slot, _) in &found.fillers {
                let slot = &tree.slots[slot];
                let node = self.representation.shared[index][slot.node];
                let key = SlotKey {
                    port: Reverse(Port::slot(self.at, self.representation, node, slot.side)),
                    node,
                    is_far: slot.is_far,
                    name: tree.node_name(slot.node),
                    is_stacking_site: tree.is_stacking_site(slot.node),
                };
                let unused = || vec![None; self.trees.len()];
                shared.entry(key).or_insert_with(unused)[index] = Some(used);
            }
        }
        let mut names = ["tree", "cat", "site", "under"].map(String::from).to_vec();
        let mut slots = Vec::new();
        for (mut key, uses) in shared {
            while names.contains(&key.name) {
                key.name.push('\'');
            }
            names.push(key.name.clone());
            slots.push(self.left_slot(key, &uses));
        }
        slots
    }

    fn left_slot(&self, key: SlotKey, uses: &SlotUses<'_>) -> LeftExpectation {
        let description = self.description;
        let users = || self.trees.iter().zip(uses);
        let options = users().map(|(tree, used)| match used {
            Some((slot, fillers)) => {
                Options::new(fillers.clone(), !tree.slots[*slot].is_obligatory)
            }
            None => Options::new(Vec::new(), true),
        });
        let purpose = Purpose::Slot(uses.iter().map(|&used| Some(used?.0)).collect());
        let may_wrap = |filler: Choice| {
            let (grammar, filler) = (&description.grammar, description.tree(filler));
            let mut slots = users().filter_map(|(tree, &used)| Some((tree, &tree.slots[used?.0])));
            slots.any(|(tree, slot)| grammar.may_wrap_between(filler, tree, slot))
        };
        self.expectation(key.name, purpose, options.collect(), |target| {
            let root = description.port(target).filter(|_| !key.is_far);
            let unwrapped = target.choice().filter(|&filler| !may_wrap(filler));
            Match {
                target,
                arc: root.map(|root| [root, key.port.0]),
                joins: unwrapped.map(|filler| [filler.word, self.at]),
                fills: Some(Some((self.at, key.node))),
                attaches: target.word(),
                keeps_open: None,
            }
        })
    }

    /// Merges the `options` of the word's trees into one list of matches.
    fn expectation(
        &self,
        name: String,
        purpose: Purpose,
        options: Vec<Options>,
        describe: impl Fn(Target) -> Match,
    ) -> LeftExpectation {
        let order = |&target: &Target| {
            (
                Reverse((self.description.port(target), target.word())),
                target,
            )
        };
        let targets = options.iter().flat_map(|options| &options.targets);
        let mut all: Vec<Target> = targets.copied().collect();
        all.sort_by_cached_key(order);
        all.dedup();
        let rank = |target| {
            let position = all.binary_search_by_key(&order(target), order);
            position.unwrap_or_default() as u32 + 1
        };
        let allowed = options.iter().map(|options| -> Set {
            let absence = options.is_optional.then_some(ABSENT);
            options.targets.iter().map(rank).chain(absence).collect()
        });
        let first_word = |&target: &Target| match target {
            Target::Start => Some(0),
            _ => target.word(),
        };
        LeftExpectation {
            name,
            purpose,
            allowed: allowed.collect(),
            matches: all.iter().copied().map(describe).collect(),
            reach: all.iter().filter_map(first_word).min().unwrap_or(self.at),
        }
    }

    /// Puts the right expectation list of each tree in front of what its matches have left. Returns
    /// the new heads.
    fn right_lists(&self, added: &mut Vec<Expectation>) -> Vec<ExpectationId> {
        let mut add = |target, is_optional, next| {
            added.push(Expectation {
                target,
                is_optional,
                next,
            });
            ExpectationId::from(self.description.expectations.len() + added.len() - 1)
        };
        let mut heads = Vec::new();
        let word = self.at;
        for (index, (tree, found)) in self.combined().enumerate() {
            let choice = Choice { word, index };
            let mut next = found.after.clone();
            if !found.under.is_empty() {
                next.push(add(Target::Root(choice), false, found.under.clone()));
            }
            for slot in tree.expectations(Side::Right).into_iter().rev() {
                let is_optional = !tree.slots[slot].is_obligatory;
                next = vec![add(Target::Slot(choice, slot), is_optional, next)];
            }
            heads.append(&mut next);
        }
        heads
    }
}
