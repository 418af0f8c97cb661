//! Rules between nearby words: `remove`, `select` and `prefer`.
//!
//! Each word carries a *window*: for each offset, one bit for each rule, set if the word could meet the rule's
//! conditions from there. The rules that apply at a word are then the AND of a few rows, however many there are.
//!
//! Only what is undecided is posted. A soft rule that leaves one word open joins that word's own weights, and all
//! those that leave the same two open become one watcher.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Fusion;
use super::class::Class;
use super::dependencies::Network;
use super::profile::Profile;
use super::rules::{Condition, Quantifier, Rules, Selection};
use super::test::Passes;
use crate::store::{Lit, Set, Store};
use crate::structures::shared_tree::Analysis;

/// What a rule still needs at one place: for each word, its position and the ranks that would do.
pub(super) type Case = SmallVec<[(usize, Set); 4]>;

/// The layout of a grammar's windows.
pub(super) struct Selector {
    /// One for each row.
    offsets: Vec<isize>,
    /// Words in a row.
    width: usize,
    /// The tests and the window of the place beyond either end of a sentence.
    edge: (Passes, Vec<u64>),
}

impl Selector {
    pub(super) fn new(rules: &Rules) -> Self {
        let mut offsets: Vec<isize> = conditions(rules).map(|(_, condition)| condition.offset).collect();
        offsets.sort_unstable();
        offsets.dedup();
        let passes = rules.tests.run(None);
        let mut selector = Self { offsets, width: rules.selections.len().div_ceil(64), edge: (passes, Vec::new()) };
        let mut window = selector.window(rules, &selector.edge.0);
        selector.quantify(rules, &[&selector.edge.0], &mut window);
        selector.edge.1 = window;
        selector
    }

    #[inline]
    fn row(&self, offset: isize) -> usize {
        self.offsets.partition_point(|&own| own < offset)
    }

    fn clear(&self, window: &mut [u64], offset: isize, rule: usize) {
        window[self.row(offset) * self.width + rule / 64] &= !(1 << (rule % 64));
    }

    /// The window of one analysis, for the conditions on the chosen one.
    pub(super) fn window(&self, rules: &Rules, passes: &Passes) -> Vec<u64> {
        let mut window = vec![!0; self.offsets.len() * self.width];
        for (rule, condition) in conditions(rules) {
            if condition.quantifier == Quantifier::Chosen && !passes.has(condition.test) {
                self.clear(&mut window, condition.offset, rule);
            }
        }
        window
    }

    /// The window of a word with these analyses.
    pub(super) fn merge(&self, rules: &Rules, profiles: &[Arc<Profile>]) -> Vec<u64> {
        let mut window = vec![0; self.offsets.len() * self.width];
        for profile in profiles {
            window.iter_mut().zip(&profile.window).for_each(|(bits, own)| *bits |= own);
        }
        self.quantify(rules, &profiles.iter().map(|profile| &profile.passes).collect::<Vec<_>>(), &mut window);
        window
    }

    fn quantify(&self, rules: &Rules, analyses: &[&Passes], window: &mut [u64]) {
        for (rule, condition) in conditions(rules) {
            let meets = |passes: &&Passes| passes.has(condition.test);
            let is_possible = match condition.quantifier {
                Quantifier::Chosen => true,
                Quantifier::Some => analyses.iter().any(meets),
                Quantifier::All => analyses.iter().all(meets),
                Quantifier::None => condition.agreement.is_some() || !analyses.iter().any(meets),
            };
            if !is_possible {
                self.clear(window, condition.offset, rule);
            }
        }
    }
}

fn conditions(rules: &Rules) -> impl Iterator<Item = (usize, &Condition)> {
    rules.selections.iter().enumerate().flat_map(|(at, rule)| rule.conditions.iter().map(move |own| (at, own)))
}

impl Condition {
    fn is_met(&self, profile: &Profile, own: &Analysis) -> bool {
        let share = |feature: &u32| {
            own.values(*feature).zip(profile.analysis.values(*feature)).is_none_or(|(a, b)| a.intersects(b))
        };
        profile.passes.has(self.test)
            && self.agreement.as_ref().is_none_or(|agreement| agreement.features.iter().all(share) == agreement.agrees)
    }
}

impl Fusion {
    /// Visits each way in which a rule may apply, with the rule's own word. The cases of one rule there are disjoint.
    pub(super) fn each_case(&self, words: &[&Class], mut visit: impl FnMut(usize, &Selection, &Case)) {
        let Selector { offsets, width, edge } = &self.selector;
        let mut rules: SmallVec<[u64; 16]> = SmallVec::from_elem(0, *width);
        for at in 0..words.len() {
            rules.fill(!0);
            for (row, &offset) in offsets.iter().enumerate() {
                let window = near(words, at, offset).map_or(&edge.1, |(_, word)| &word.window);
                rules.iter_mut().zip(&window[row * width..]).for_each(|(bits, own)| *bits &= own);
            }
            for (first, mut bits) in (0..).step_by(64).zip(rules.iter().copied()) {
                while let Some(rule) =
                    self.rules.selections.get(first + bits.trailing_zeros() as usize).filter(|_| bits != 0)
                {
                    bits &= bits - 1;
                    if rule.conditions.iter().all(|condition| condition.agreement.is_none()) {
                        case(rule, words, &edge.0, at, None).iter().for_each(|case| visit(at, rule, case));
                        continue;
                    }
                    for rank in 1..=words[at].profiles.len() as u32 {
                        case(rule, words, &edge.0, at, Some(rank)).iter().for_each(|case| visit(at, rule, case));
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

/// What a rule that passed the windows at `at` still needs, if its word has the analysis `rank` or with `None` any.
#[inline]
fn case(rule: &Selection, words: &[&Class], edge: &Passes, at: usize, rank: Option<u32>) -> Option<Case> {
    let own = &words[at].profiles[rank.map_or(0, |rank| rank as usize - 1)].analysis;
    let mut case: Case = rank.map(|rank| (at, Set::one(rank))).into_iter().collect();
    for condition in &rule.conditions {
        let is_chosen = condition.quantifier == Quantifier::Chosen;
        let Some((position, word)) = near(words, at, condition.offset) else {
            // The edge has no features, so it agrees with everything.
            let is_met = edge.has(condition.test) && condition.agreement.as_ref().is_none_or(|own| own.agrees);
            if is_met == (condition.quantifier == Quantifier::None) {
                return None;
            }
            continue;
        };
        if condition.agreement.is_none() && (!is_chosen || word.profiles.len() == 1) {
            continue;
        }
        let ranks = word.ranks(|profile| condition.is_met(profile, own));
        match (condition.quantifier, case.iter_mut().find(|(other, _)| *other == position)) {
            (Quantifier::Chosen, Some((_, earlier))) => *earlier = &*earlier & &ranks,
            (Quantifier::Chosen, None) => case.push((position, ranks)),
            (Quantifier::Some, _) if !ranks.is_empty() => {}
            (Quantifier::None, _) if ranks.is_empty() => {}
            (Quantifier::All, _) if ranks == word.every_analysis() => {}
            _ => return None,
        }
    }
    if case.iter().any(|(_, ranks)| ranks.is_empty()) {
        return None;
    }
    case.retain(|(position, ranks)| *ranks != words[*position].every_analysis());
    case.sort_unstable_by_key(|(position, _)| *position);
    Some(case)
}

/// The log weights of the pairs of analyses of two words, in a row for each analysis of the first.
struct Pair {
    words: [usize; 2],
    log_weights: SmallVec<[f64; 16]>,
}

impl Network<'_> {
    /// Posts the rules, and the weights of the analyses. Hard rules leave the `loose` words alone. Unless `is_strict`,
    /// nothing is posted for a rule that the words' analyses decide outright.
    pub(super) fn post_selections(&self, loose: &[bool], is_strict: bool, store: &mut Store) {
        let (words, mut pairs) = (self.classes, Vec::<Pair>::new());
        let (mut starts, mut weights) = (Vec::with_capacity(words.len()), Vec::with_capacity(3 * words.len()));
        for word in words {
            starts.push(weights.len());
            weights.extend(word.profiles.iter().map(|profile| profile.log_weight));
        }
        let lit = |(position, ranks): &(usize, Set)| self.analyses[*position].among(ranks.clone());
        self.parser.each_case(words, |at, rule, case| match (rule.log_weight, &case[..]) {
            (_, []) if !is_strict => {}
            (Some(weight), []) => {
                weights[starts[at]..][..words[at].profiles.len()].iter_mut().for_each(|own| *own += weight)
            }
            (Some(weight), [(word, ranks)]) => {
                ranks.listed().for_each(|rank| weights[starts[*word] + rank as usize - 1] += weight);
            }
            (Some(weight), [(a, rows), (b, columns)]) => {
                let width = words[*b].profiles.len();
                let index = pairs.iter().rposition(|pair| pair.words == [*a, *b]).unwrap_or_else(|| {
                    let log_weights = SmallVec::from_elem(0.0, words[*a].profiles.len() * width);
                    pairs.push(Pair { words: [*a, *b], log_weights });
                    pairs.len() - 1
                });
                for row in rows.listed() {
                    let row = &mut pairs[index].log_weights[(row as usize - 1) * width..];
                    columns.listed().for_each(|column| row[column as usize - 1] += weight);
                }
            }
            (Some(weight), _) => {
                store.origin.note = rule.note;
                store.prefer(case.iter().map(lit), weight.exp());
            }
            (None, _) if case.iter().any(|(position, _)| loose.get(*position) == Some(&true)) => {}
            (None, _) => {
                store.origin.note = rule.note;
                // With nothing left open, the word's own analyses are what fails.
                let otherwise = if case.is_empty() { self.analyses[at].is(0) } else { Lit::FALSE };
                store.select(case.iter().map(lit), otherwise);
            }
        });
        store.origin.note = 0;
        for Pair { words: [a, b], log_weights } in pairs {
            let columns = words[b].profiles.len() as u32;
            store.prefer_by_ranks(self.analyses[a], self.analyses[b], columns, log_weights[..].into());
        }
        for ((word, &var), start) in words.iter().zip(&self.analyses).zip(starts) {
            let own = &weights[start..][..word.profiles.len()];
            if (is_strict || own.len() > 1) && own.iter().any(|&weight| weight != 0.0) {
                store.weigh(var, own.iter().map(|weight| weight.exp()));
            }
        }
    }
}
