//! What the readings of a sentence say of each analysis, for a filter.
//!
//! The watchers are those of a parse. The nodes are left out, since the analyses and attachments
//! decide them.
//!
//! Where the watchers allow no reading, the words that they entangle are set *loose*: they take
//! part in no dependency and no hard rule. The rest of the sentence is then judged again, so a gap
//! in the grammar costs only its own stretch.

use fixedbitset::FixedBitSet;

use super::class::Class;
use super::dependencies::Dependencies;
use super::{Entry, Fusion};
use crate::base::{Budget, Error, Limits, Result};
use crate::readings::{Ranking, Readings, Stuck, Survey};
use crate::shared_trees::structure::Law;
use crate::store::{Domains, Rule, Stop, Store, Var, Watcher, WatcherId};

/// Up to this many words, counting from left to right beats finding an order that cuts chains in
/// the middle.
const SHORT: usize = 60;

/// How much to work out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Detail {
    /// Whether to post the dependencies, and not only the rules between nearby words.
    pub phrases: bool,
    /// Whether to fill in `is_best`.
    pub best: bool,
    /// Whether to fill in `against`.
    pub reasons: bool,
}

/// What becomes of one analysis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    Kept {
        /// The share of the weight of the readings that have it.
        mass: f64,
        /// Whether the heaviest reading has it.
        is_best: bool,
        /// The `prefer` that counts most against it, when the other words have their likeliest
        /// analyses.
        against: Option<u32>,
    },
    /// No reading has it.
    Removed { note: u32 },
    /// Its word is loose.
    Uncovered,
}

impl Fusion {
    /// Whether the grammar says more of a sentence's tree than that each word stands alone.
    fn has_phrases(&self) -> bool {
        self.rules.says_roots
            || !self.rules.projections.is_empty()
            || !self.rules.dependencies.is_empty()
    }

    fn has_scans(&self) -> bool {
        let mut rules = self.rules.selections.iter();
        rules.any(|rule| !rule.scans.is_empty())
    }

    /// Why counting a sentence stopped.
    fn refusal(&self, why: &Stuck, limits: &Limits) -> Error {
        if let Stuck::Interrupted = why {
            return Error::interrupted();
        }
        let cause = "the sentence is too entangled to count exactly";
        let error = Limits::passed("counting-steps", limits.counting_steps, cause);
        if !self.has_scans() {
            return error;
        }
        let raise = error.hint().unwrap_or_default();
        let hint = format!("put `can` or `only` in some scans' tests, or {raise}");
        error.with_hint(hint)
    }

    /// Replaces `fates` with one for each analysis that came from the analyser, word after word.
    pub(crate) fn judge(
        &self,
        words: &[&Entry],
        detail: Detail,
        budget: &Budget,
        fates: &mut Vec<Fate>,
    ) -> Result<()> {
        budget.limits.check_sentence_words(words.len())?;
        let classes: Vec<&Class> = words.iter().map(|word| &*word.class).collect();
        let stuck = |why| self.refusal(&why, &budget.limits);
        // Dependencies are counted from one end, which is slow for scans along a long sentence.
        // Without scans they stay, since the order decides which of two equal readings is best.
        let is_cut_in_the_middle = words.len() > SHORT && !self.has_phrases() && self.has_scans();
        let posts_phrases = detail.phrases && !is_cut_in_the_middle;
        let mut loose = vec![false; words.len()];
        fates.clear();
        loop {
            let mut meter = budget.meter();
            let mut links = Vec::new();
            if posts_phrases {
                links = self.links(&classes, &loose, &mut meter)?;
                for (is_loose, links) in loose.iter_mut().zip(&links) {
                    *is_loose |= links.attachments.is_empty();
                }
                if !self.vocabulary.is_chunked && loose.contains(&true) {
                    break;
                }
            }
            let mut store = Store::default();
            let mut vars = Dependencies::new(self, &classes, links, &mut store);
            if posts_phrases {
                vars.post_dependencies(&mut store, &meter)?;
            } else if words.len() <= SHORT {
                store.suggest_order(vars.analyses.iter().copied());
            }
            vars.post_selections(&loose, false, &mut store);
            let suspects: Vec<WatcherId> = match store.propagate() {
                Err(Stop::Failed { watcher, .. }) => vec![watcher],
                Err(Stop::Fault(_)) => break,
                Ok(()) => {
                    let mut readings = Readings::default();
                    let survey = readings.survey(&store, budget).map_err(stuck)?;
                    if survey.has_readings() {
                        let mut all = vars.fates(&loose, survey);
                        if detail.best
                            && let Some(whole) = readings.whole(&store, budget).map_err(stuck)?
                            && let Some(best) = Ranking::new(whole).next()
                        {
                            vars.mark_best(|var| best.rank(var), &mut all);
                        }
                        if detail.reasons {
                            vars.blame(&mut all);
                        }
                        let mut start = 0;
                        for word in words {
                            let end = start + word.lemmas().len();
                            if word.is_analysed {
                                fates.extend_from_slice(&all[start..end]);
                            }
                            start = end;
                        }
                        return Ok(());
                    }
                    let watchers = store.watchers();
                    let is_waiting = |&id: &WatcherId| watchers.is_waiting(id, &store);
                    watchers.ids().filter(is_waiting).collect()
                }
            };
            if !vars.loosen(suspects, &store, &mut loose) {
                break;
            }
        }
        let analyses = words
            .iter()
            .filter(|word| word.is_analysed)
            .map(|word| word.lemmas().len())
            .sum();
        fates.resize(analyses, Fate::Uncovered);
        Ok(())
    }
}

impl Dependencies<'_> {
    /// One for each analysis of each word.
    fn fates(&self, loose: &[bool], survey: Survey<'_>) -> Vec<Fate> {
        let kept = |mass| Fate::Kept {
            mass,
            is_best: false,
            against: None,
        };
        let mut fates = Vec::with_capacity(2 * self.classes.len());
        for (word, class) in self.classes.iter().enumerate() {
            let ranks = 1..=class.profiles.len() as u32;
            match class.profiles.len() {
                _ if loose[word] => fates.extend(ranks.map(|_| Fate::Uncovered)),
                1 => fates.push(kept(1.0)),
                _ => {
                    let left = survey.spread(self.analyses[word]).values;
                    let fate = |rank| match left.iter().find(|(value, _)| *value == rank) {
                        Some(&(_, mass)) => kept(mass),
                        None => Fate::Removed {
                            note: self.cause(word, rank, survey.store()),
                        },
                    };
                    fates.extend(ranks.map(fate));
                }
            }
        }
        fates
    }

    /// The note of the watcher that removed an analysis, or that removed the last attachment which
    /// allowed it.
    fn cause(&self, word: usize, rank: u32, store: &Store) -> u32 {
        let note = |watcher| store.watchers()[watcher].origin.note;
        let removal = store
            .removals(self.analyses[word])
            .find(|removal| removal.values.contains(rank));
        let direct = removal.map_or(Law::Search.note(), |removal| note(removal.watcher));
        if direct != Law::Spine.note() {
            return direct;
        }
        let ways = &self.links[word].attachments;
        let allows = |way: u32| ways[way as usize - 1].analyses.contains(rank);
        let last = store
            .removals(self.heads[word])
            .find(|removal| removal.values.listed().any(allows));
        last.map_or(Law::Unlinked.note(), |removal| note(removal.watcher))
    }

    /// Where each word's fates start, and where the last word's end.
    pub(super) fn starts(&self) -> Vec<usize> {
        let mut starts = vec![0];
        for (word, class) in self.classes.iter().enumerate() {
            starts.push(starts[word] + class.profiles.len());
        }
        starts
    }

    fn mark_best(&self, rank: impl Fn(Var) -> u32, fates: &mut [Fate]) {
        for (&var, start) in self.analyses.iter().zip(self.starts()) {
            if let Fate::Kept { is_best, .. } = &mut fates[start + rank(var) as usize - 1] {
                *is_best = true;
            }
        }
    }

    /// Sets loose the words that hard watchers link to the `suspects`. A variable with one value
    /// links nothing. Returns whether any of them was not loose already.
    fn loosen(&self, mut suspects: Vec<WatcherId>, store: &Store, loose: &mut [bool]) -> bool {
        let mut seen = FixedBitSet::with_capacity(store.variables().len());
        let mut loosened_any = false;
        while let Some(id) = suspects.pop() {
            let Watcher { rule, origin, .. } = &store.watchers()[id];
            // The links that only soft rules read have no note.
            let is_soft_link = matches!(rule, Rule::Guard { .. }) && origin.note == 0;
            if is_soft_link || matches!(rule, Rule::Prefer { .. } | Rule::Affinity { .. }) {
                continue;
            }
            let is_open = |var: &Var| {
                !store.domain(*var).is_single() || store.removals(*var).next().is_some()
            };
            let is_stuck = !rule.variables().iter().any(is_open);
            for var in rule.variables() {
                if seen.contains(var.index()) || !(is_stuck || is_open(&var)) {
                    continue;
                }
                seen.insert(var.index());
                if !is_stuck {
                    suspects.extend(store.watchers_of(var));
                }
                if let Some(word) = self.word_of(var)
                    && !loose[word]
                {
                    loose[word] = true;
                    loosened_any = true;
                }
            }
        }
        loosened_any
    }
}
