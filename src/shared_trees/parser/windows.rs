//! Finding where the rules between nearby words apply.
//!
//! Each word carries a *window*: a row for each offset, with a bit for each rule, set if the word could meet the rule's
//! conditions from there. The rules that apply at a word are then the AND of a few rows, however many there are.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Fusion;
use super::class::{Class, Profile};
use super::patterns::{Passes, TestId};
use super::rules::{Condition, Quantifier, Rules, Selection};
use crate::shared_trees::structure::Analysis;
use crate::store::Set;

/// What a rule still needs at one place: for each undecided word in order, its position and the ranks that would do.
pub(super) type Case = SmallVec<[(usize, Set); 4]>;

/// The layout of a grammar's windows.
pub(super) struct Windows {
    /// One for each row.
    offsets: Vec<isize>,
    /// Machine words in a row.
    width: usize,
    /// The conditions on a chosen analysis.
    chosen: Vec<Bit>,
    /// The other conditions, less those that a word cannot decide alone.
    quantified: Vec<(Quantifier, Bit)>,
    /// Set where a rule has a condition on the chosen analysis.
    concerns: Vec<u64>,
    /// What holds of the place beyond either end of a sentence.
    edge: Passes,
    edge_window: Vec<u64>,
}

/// The place in a window that a failed test clears.
#[derive(Clone, Copy)]
struct Bit {
    test: TestId,
    index: u32,
    mask: u64,
}

impl Bit {
    #[inline]
    fn keep_if(self, holds: bool, window: &mut [u64]) {
        window[self.index as usize] &= !(self.mask * u64::from(!holds));
    }
}

impl Windows {
    pub(super) fn new(rules: &Rules) -> Self {
        let mut offsets: Vec<isize> = rules
            .selections
            .iter()
            .flat_map(|rule| &rule.conditions)
            .map(|own| own.offset)
            .collect();
        offsets.sort_unstable();
        offsets.dedup();
        let width = rules.selections.len().div_ceil(64);
        let (mut chosen, mut quantified, mut concerns) =
            (Vec::new(), Vec::new(), vec![0; offsets.len() * width]);
        for (at, rule) in rules.selections.iter().enumerate() {
            for Condition {
                offset,
                quantifier,
                test,
                agreement,
            } in &rule.conditions
            {
                let index = offsets.partition_point(|own| own < offset) * width + at / 64;
                let bit = Bit {
                    test: *test,
                    index: index as u32,
                    mask: 1 << (at % 64),
                };
                match quantifier {
                    Quantifier::Chosen => {
                        chosen.push(bit);
                        concerns[index] |= bit.mask;
                    }
                    Quantifier::None if agreement.is_some() => {}
                    _ => quantified.push((*quantifier, bit)),
                }
            }
        }
        let edge = rules.tests.run(None);
        let windows = Self {
            offsets,
            width,
            chosen,
            quantified,
            concerns,
            edge,
            edge_window: Vec::new(),
        };
        let mut edge_window = windows.of_analysis(&windows.edge);
        windows.quantify(|| [&windows.edge].into_iter(), &mut edge_window);
        Self {
            edge_window,
            ..windows
        }
    }

    pub(super) fn of_analysis(&self, passes: &Passes) -> Vec<u64> {
        let mut window = vec![!0; self.concerns.len()];
        self.chosen
            .iter()
            .for_each(|bit| bit.keep_if(passes.has(bit.test), &mut window));
        window
    }

    pub(super) fn of_word(&self, profiles: &[Arc<Profile>]) -> Vec<u64> {
        let mut window = vec![0; self.concerns.len()];
        for profile in profiles {
            window
                .iter_mut()
                .zip(&profile.window)
                .for_each(|(bits, own)| *bits |= own);
        }
        self.quantify(
            || profiles.iter().map(|profile| &profile.passes),
            &mut window,
        );
        window
    }

    fn quantify<'a, I: ExactSizeIterator<Item = &'a Passes>>(
        &self,
        analyses: impl Fn() -> I,
        window: &mut [u64],
    ) {
        for (quantifier, bit) in &self.quantified {
            let meeting = analyses().filter(|passes| passes.has(bit.test)).count();
            bit.keep_if(quantifier.accepts(meeting, analyses().len()), window);
        }
    }
}

impl Quantifier {
    /// Whether a condition can hold of a word, `meeting` of whose analyses meet it.
    #[inline]
    fn accepts(self, meeting: usize, all: usize) -> bool {
        match self {
            Self::Chosen | Self::Some => meeting > 0,
            Self::None => meeting == 0,
            Self::All => meeting == all,
        }
    }
}

impl Condition {
    #[inline]
    fn is_met(&self, profile: &Profile, own: &Analysis) -> bool {
        let share = |feature: &u32| {
            own.values(*feature)
                .zip(profile.analysis.values(*feature))
                .is_none_or(|(a, b)| a.intersects(b))
        };
        profile.passes.has(self.test)
            && self
                .agreement
                .as_ref()
                .is_none_or(|agreement| agreement.features.iter().all(share) == agreement.agrees)
    }
}

impl Fusion {
    /// Visits each way in which a rule may apply, with the rule's own word. The cases of one rule there are disjoint.
    /// Unless `is_strict`, a rule is passed over where it concerns no ambiguous word.
    pub(super) fn each_case(
        &self,
        words: &[&Class],
        is_strict: bool,
        mut visit: impl FnMut(usize, &Selection, &Case),
    ) {
        let Windows {
            offsets,
            width,
            concerns,
            edge,
            edge_window,
            ..
        } = &self.windows;
        let mut rows: SmallVec<[(&[u64], bool); 8]> = SmallVec::new();
        let mut case = Case::new();
        for (at, word) in words.iter().enumerate() {
            rows.clear();
            rows.extend(offsets.iter().map(|&offset| match near(words, at, offset) {
                Some((_, word)) => (&word.window[..], word.profiles.len() > 1),
                None => (&edge_window[..], false),
            }));
            for (column, rules) in self.rules.selections.chunks(64).enumerate() {
                let (mut possible, mut open) =
                    (!0_u64 >> (64 - rules.len()), if is_strict { !0 } else { 0 });
                for (index, (window, is_ambiguous)) in (column..).step_by(*width).zip(&rows) {
                    possible &= window[index];
                    open |= concerns[index] * u64::from(*is_ambiguous);
                }
                let mut bits = possible & open;
                while bits != 0 {
                    let rule = &rules[bits.trailing_zeros() as usize];
                    bits &= bits - 1;
                    // Agreement depends on the word's own analysis, so each of those is a case.
                    let compares = rule
                        .conditions
                        .iter()
                        .any(|condition| condition.agreement.is_some());
                    let ranks = if compares {
                        1..=word.profiles.len() as u32
                    } else {
                        0..=0
                    };
                    for rank in ranks {
                        if find_case(rule, words, edge, (at, rank), &mut case) {
                            visit(at, rule, &case);
                        }
                    }
                }
            }
        }
    }
}

#[inline]
fn near<'a>(words: &[&'a Class], at: usize, offset: isize) -> Option<(usize, &'a Class)> {
    let position = at.checked_add_signed(offset)?;
    Some((position, words.get(position)?))
}

/// Finds what a rule that passed the windows at `at` still needs, if its word has the analysis `rank`, or with 0 any.
/// False if the rule cannot apply.
#[inline]
fn find_case(
    rule: &Selection,
    words: &[&Class],
    edge: &Passes,
    (at, rank): (usize, u32),
    case: &mut Case,
) -> bool {
    let own = &words[at].profiles[rank.saturating_sub(1) as usize];
    case.clear();
    if rank > 0 && words[at].profiles.len() > 1 {
        case.push((at, Set::one(rank)));
    }
    for condition in &rule.conditions {
        let is_chosen = condition.quantifier == Quantifier::Chosen;
        let holds = match near(words, at, condition.offset) {
            // The edge has no features, so it agrees with everything.
            None => {
                let is_met = edge.has(condition.test)
                    && condition.agreement.as_ref().is_none_or(|own| own.agrees);
                condition.quantifier.accepts(is_met.into(), 1)
            }
            Some((_, word))
                if condition.agreement.is_none() && (!is_chosen || word.profiles.len() == 1) =>
            {
                true
            }
            Some(_) if is_chosen && rank > 0 && condition.offset == 0 => {
                condition.is_met(own, &own.analysis)
            }
            Some((position, word)) if is_chosen => {
                let ranks = word.ranks(|profile| condition.is_met(profile, &own.analysis));
                ranks == word.every_analysis() || require(case, position, ranks)
            }
            Some((_, word)) => {
                let meeting = word
                    .profiles
                    .iter()
                    .filter(|profile| condition.is_met(profile, &own.analysis))
                    .count();
                condition.quantifier.accepts(meeting, word.profiles.len())
            }
        };
        if !holds {
            return false;
        }
    }
    true
}

/// Adds to a case that a word has one of `ranks`. False if that leaves it none.
#[inline]
fn require(case: &mut Case, position: usize, ranks: Set) -> bool {
    let at = case
        .iter()
        .take_while(|(other, _)| *other < position)
        .count();
    match case.get_mut(at).filter(|(other, _)| *other == position) {
        Some((_, earlier)) => *earlier = &*earlier & &ranks,
        None => case.insert(at, (position, ranks)),
    }
    !case[at].1.is_empty()
}
