//! Finding where the rules between nearby words apply.
//!
//! Each word carries a *window*: a row for each offset, with a bit for each rule, set if the word
//! could meet the rule's conditions from there. The rules that apply at a word are then the AND of
//! a few rows, however many there are.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Fusion;
use super::class::{Class, Profile};
use super::patterns::{Passes, TestId};
use super::rules::{Agreement, Condition, Quantifier, Rules, Selection};
use crate::shared_trees::structure::{Analysis, ranks_where};
use crate::store::Set;

/// What a rule still needs at one place: for each undecided word in order, its position and the
/// ranks that would do.
pub(super) type Case = SmallVec<[(usize, Set); 4]>;

/// Which rules to look for.
#[derive(Clone, Copy)]
pub(super) enum Scope<'a> {
    All,
    /// Those that may concern an ambiguous word.
    Undecided,
    /// Those whose bit is set, in a row like a window's.
    Among(&'a [u64]),
}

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
    /// One row, set where a rule has a scan, and so may concern any word.
    scanning: Vec<u64>,
    /// What holds of the place beyond either end of a sentence.
    pub edge: Passes,
    edge_window: Vec<u64>,
}

/// The place in a window that is cleared if a pattern does not match.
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
        let conditions = rules.selections.iter().flat_map(|rule| &rule.conditions);
        let mut offsets: Vec<isize> = conditions.map(|condition| condition.offset).collect();
        offsets.sort_unstable();
        offsets.dedup();
        let width = rules.selections.len().div_ceil(64);
        let (mut chosen, mut quantified) = (Vec::new(), Vec::new());
        let mut concerns = vec![0; offsets.len() * width];
        let mut scanning = vec![0; width];
        for (at, rule) in rules.selections.iter().enumerate() {
            scanning[at / 64] |= u64::from(!rule.scans.is_empty()) << (at % 64);
            for condition in &rule.conditions {
                let row = offsets.partition_point(|&offset| offset < condition.offset);
                let index = row * width + at / 64;
                let bit = Bit {
                    test: condition.test,
                    index: index as u32,
                    mask: 1 << (at % 64),
                };
                match condition.quantifier {
                    Quantifier::Chosen => {
                        chosen.push(bit);
                        concerns[index] |= bit.mask;
                    }
                    Quantifier::None if condition.agreement.is_some() => {}
                    quantifier => quantified.push((quantifier, bit)),
                }
            }
        }
        let mut windows = Self {
            offsets,
            width,
            chosen,
            quantified,
            concerns,
            scanning,
            edge: rules.tests.run(None),
            edge_window: Vec::new(),
        };
        let mut edge_window = windows.of_analysis(&windows.edge);
        windows.quantify([&windows.edge].into_iter(), &mut edge_window);
        windows.edge_window = edge_window;
        windows
    }

    pub(super) fn of_analysis(&self, passes: &Passes) -> Vec<u64> {
        let mut window = vec![!0; self.concerns.len()];
        for bit in &self.chosen {
            bit.keep_if(passes.has(bit.test), &mut window);
        }
        window
    }

    pub(super) fn of_word(&self, profiles: &[Arc<Profile>]) -> Vec<u64> {
        let mut window = vec![0; self.concerns.len()];
        for profile in profiles {
            for (bits, more) in window.iter_mut().zip(&profile.window) {
                *bits |= more;
            }
        }
        self.quantify(profiles.iter().map(|profile| &profile.passes), &mut window);
        window
    }

    fn quantify<'a>(
        &self,
        analyses: impl ExactSizeIterator<Item = &'a Passes> + Clone,
        window: &mut [u64],
    ) {
        for (quantifier, bit) in &self.quantified {
            let meeting = analyses.clone().filter(|passes| passes.has(bit.test));
            bit.keep_if(quantifier.accepts(meeting.count(), analyses.len()), window);
        }
    }
}

impl Quantifier {
    /// Whether a condition can hold of a word, `meeting` of whose analyses meet it.
    #[inline]
    pub(super) fn accepts(self, meeting: usize, all: usize) -> bool {
        match self {
            Self::Chosen | Self::Some => meeting > 0,
            Self::None => meeting == 0,
            Self::All => meeting == all,
        }
    }
}

impl Condition {
    /// `target` is the analysis of the word that the rule is about.
    #[inline]
    fn is_met(&self, profile: &Profile, target: &Analysis) -> bool {
        let is_shared = |&feature: &u32| {
            let both = target.values(feature).zip(profile.analysis.values(feature));
            both.is_none_or(|(a, b)| a.intersects(b))
        };
        let holds = |wanted: &Agreement| wanted.features.iter().all(is_shared) == wanted.agrees;
        profile.passes.has(self.test) && self.agreement.as_ref().is_none_or(holds)
    }

    /// The ranks of a word under which the condition holds of it.
    pub(super) fn ranks(&self, word: &Class, target: &Analysis) -> Set {
        let meeting = ranks_where(&word.profiles, |profile| self.is_met(profile, target));
        match self.quantifier {
            Quantifier::Chosen => meeting,
            quantifier if quantifier.accepts(meeting.listed().count(), word.profiles.len()) => {
                word.every_analysis()
            }
            _ => Set::EMPTY,
        }
    }

    /// The edge has no features, so it agrees with everything.
    #[inline]
    pub(super) fn holds_at(&self, edge: &Passes) -> bool {
        let agrees = self.agreement.as_ref().is_none_or(|wanted| wanted.agrees);
        let is_met = edge.has(self.test) && agrees;
        self.quantifier.accepts(is_met.into(), 1)
    }
}

impl Fusion {
    /// Visits each way in which a rule may apply, with the rule's own word. The cases of one rule
    /// there are disjoint. Its scans are left to the visitor.
    pub(super) fn each_case<'a>(
        &'a self,
        words: &[&Class],
        scope: Scope<'_>,
        mut visit: impl FnMut(usize, &'a Selection, &Case),
    ) {
        let windows = &self.windows;
        let mut rows: SmallVec<[(&[u64], bool); 8]> = SmallVec::new();
        let mut case = Case::new();
        for (at, word) in words.iter().enumerate() {
            rows.clear();
            for &offset in &windows.offsets {
                rows.push(match near(words, at, offset) {
                    Some((_, word)) => (&word.window[..], word.profiles.len() > 1),
                    None => (&windows.edge_window[..], false),
                });
            }
            for (column, rules) in self.rules.selections.chunks(64).enumerate() {
                let mut possible = !0_u64 >> (64 - rules.len());
                let mut open = !0;
                match scope {
                    Scope::All => {}
                    Scope::Undecided => open = windows.scanning[column],
                    Scope::Among(wanted) => possible &= wanted[column],
                }
                for (index, (window, is_ambiguous)) in (column..).step_by(windows.width).zip(&rows)
                {
                    possible &= window[index];
                    open |= windows.concerns[index] * u64::from(*is_ambiguous);
                }
                let mut bits = possible & open;
                while bits != 0 {
                    let rule = &rules[bits.trailing_zeros() as usize];
                    bits &= bits - 1;
                    // Agreement depends on the word's own analysis, so each of those is a case.
                    let ranks = if rule.has_agreement() {
                        1..=word.profiles.len() as u32
                    } else {
                        0..=0
                    };
                    for rank in ranks {
                        if find_case(rule, words, &windows.edge, (at, rank), &mut case) {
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

/// Finds what a rule that passed the windows at `at` still needs, if its word has the analysis
/// `rank`, or with 0 any. False if the rule cannot apply.
#[inline]
fn find_case(
    rule: &Selection,
    words: &[&Class],
    edge: &Passes,
    (at, rank): (usize, u32),
    case: &mut Case,
) -> bool {
    let target = &words[at].profiles[rank.saturating_sub(1) as usize];
    case.clear();
    if rank > 0 && words[at].profiles.len() > 1 {
        case.push((at, Set::one(rank)));
    }
    for condition in &rule.conditions {
        let is_chosen = condition.quantifier == Quantifier::Chosen;
        let agreement = condition.agreement.as_ref();
        let is_met = |profile: &Arc<Profile>| condition.is_met(profile, &target.analysis);
        let holds = match near(words, at, condition.offset) {
            None => condition.holds_at(edge),
            Some((_, word)) if agreement.is_none() && (!is_chosen || word.profiles.len() == 1) => {
                true
            }
            Some(_) if is_chosen && rank > 0 && condition.offset == 0 => is_met(target),
            Some((position, word)) if is_chosen => {
                let ranks = ranks_where(&word.profiles, is_met);
                if ranks != word.every_analysis() && !require(case, position, ranks) {
                    return false;
                }
                true
            }
            Some((_, word)) => {
                let meeting = word.profiles.iter().filter(|other| is_met(other)).count();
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
    let at = case.iter().take_while(|(word, _)| *word < position).count();
    match case.get_mut(at).filter(|(other, _)| *other == position) {
        Some((_, earlier)) => *earlier = &*earlier & &ranks,
        None => case.insert(at, (position, ranks)),
    }
    !case[at].1.is_empty()
}
