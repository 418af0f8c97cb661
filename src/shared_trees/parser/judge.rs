//! What the readings of a sentence say of each analysis, for a filter.
//!
//! The watchers are those of a parse. The nodes are left out, since the analyses and attachments decide them.
//!
//! Where the watchers allow no reading, the words that they entangle are set *loose*: they take part in no dependency
//! and no hard rule. The rest of the sentence is then judged again, so a gap in the grammar costs only its own stretch.

use super::class::Class;
use super::dependencies::Dependencies;
use super::{Entry, Fusion};
use crate::base::{Budget, Limits, Result};
use crate::readings::{Ranking, Readings, Survey};
use crate::shared_trees::structure::Law;
use crate::store::{Domains, Rule, Stop, Store, Var, WatcherId};

/// Up to this many words, counting from left to right beats finding an order that cuts chains in the middle.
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
        /// The `prefer` that counts most against it, when the other words have their likeliest analyses.
        against: Option<u32>,
    },
    /// No reading has it.
    Removed { note: u32 },
    /// Its word is loose.
    Uncovered,
}

impl Fusion {
    /// Replaces `fates` with one for each analysis that came from the analyser, word after word.
    pub(crate) fn judge(
        &self,
        words: &[&Entry],
        detail: Detail,
        limits: &Limits,
        fates: &mut Vec<Fate>,
    ) -> Result<()> {
        limits.check_sentence_words(words.len())?;
        let classes: Vec<&Class> = words.iter().map(|word| &*word.class).collect();
        let budget = Budget::new(*limits);
        let stuck = |_| {
            Limits::passed(
                "counting-steps",
                budget.limits.counting_steps,
                "the sentence is too entangled to count exactly",
            )
        };
        let mut loose = vec![false; words.len()];
        fates.clear();
        loop {
            let links = if detail.phrases {
                self.links(&classes, &loose, limits)?
            } else {
                Vec::new()
            };
            loose
                .iter_mut()
                .zip(&links)
                .for_each(|(is_loose, own)| *is_loose |= own.attachments.is_empty());
            if detail.phrases && !self.vocabulary.is_chunked && loose.contains(&true) {
                break;
            }
            let mut store = Store::default();
            let mut network = Dependencies::new(self, &classes, links, &mut store);
            if detail.phrases {
                network.post_dependencies(&mut store);
            } else if words.len() <= SHORT {
                store.suggest_order(network.analyses.iter().copied());
            }
            network.post_selections(&loose, false, &mut store);
            let suspects: Vec<WatcherId> = match store.propagate() {
                Err(Stop::Failed { watcher, .. }) => vec![watcher],
                Err(Stop::Fault(_)) => break,
                Ok(()) => {
                    let mut readings = Readings::default();
                    let survey = readings.survey(&store, &budget).map_err(stuck)?;
                    if survey.has_readings() {
                        let mut all = network.fates(&loose, survey);
                        if detail.best {
                            let best = readings
                                .whole(&store, &budget)
                                .map_err(stuck)?
                                .and_then(|own| Ranking::new(own).next());
                            best.iter()
                                .for_each(|best| network.mark_best(|var| best.rank(var), &mut all));
                        }
                        if detail.reasons {
                            network.blame(&mut all);
                        }
                        let mut all = all.into_iter();
                        for word in words {
                            fates.extend(
                                all.by_ref()
                                    .take(word.lemmas().len())
                                    .filter(|_| word.is_analysed),
                            );
                        }
                        return Ok(());
                    }
                    store
                        .network()
                        .ids()
                        .filter(|&id| store.network().is_waiting(id, &store))
                        .collect()
                }
            };
            if !network.loosen(suspects, &store, &mut loose) {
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
                    fates.extend(
                        ranks.map(|rank| match left.iter().find(|own| own.0 == rank) {
                            Some(&(_, mass)) => kept(mass),
                            None => Fate::Removed {
                                note: self.cause(word, rank, survey.store()),
                            },
                        }),
                    );
                }
            }
        }
        fates
    }

    /// The note of the watcher that removed an analysis, or that removed the last attachment which allowed it.
    fn cause(&self, word: usize, rank: u32, store: &Store) -> u32 {
        let note = |watcher| store.network()[watcher].origin.note;
        let removal = store
            .removals(self.analyses[word])
            .find(|removal| removal.values.contains(rank));
        let own = removal.map_or(Law::Search.note(), |removal| note(removal.watcher));
        if own != Law::Spine.note() {
            return own;
        }
        let allows = |way: u32| {
            self.links[word].attachments[way as usize - 1]
                .analyses
                .contains(rank)
        };
        let last = store
            .removals(self.heads[word])
            .find(|removal| removal.values.listed().any(allows));
        last.map_or(Law::Unlinked.note(), |removal| note(removal.watcher))
    }

    /// Where each word's fates start, and where the last word's end.
    fn starts(&self) -> Vec<usize> {
        let ends = self.classes.iter().scan(0, |end, class| {
            *end += class.profiles.len();
            Some(*end)
        });
        std::iter::once(0).chain(ends).collect()
    }

    fn mark_best(&self, rank: impl Fn(Var) -> u32, fates: &mut [Fate]) {
        for (&var, start) in self.analyses.iter().zip(self.starts()) {
            if let Fate::Kept { is_best, .. } = &mut fates[start + rank(var) as usize - 1] {
                *is_best = true;
            }
        }
    }

    fn blame(&self, fates: &mut [Fate]) {
        let starts = self.starts();
        let mass = |fate: &Fate| {
            if let Fate::Kept { mass, .. } = fate {
                *mass
            } else {
                0.0
            }
        };
        let likeliest = |own: &[usize]| {
            let ranked = (1..).zip(&fates[own[0]..own[1]]);
            ranked
                .max_by(|a, b| mass(a.1).total_cmp(&mass(b.1)))
                .map_or(1, |own| own.0)
        };
        let likeliest: Vec<u32> = starts.windows(2).map(likeliest).collect();
        // For each analysis, what each rule gives it beyond what it gives the likeliest.
        let mut gains: Vec<Vec<(u32, f64)>> = vec![Vec::new(); fates.len()];
        self.parser.each_case(self.classes, false, |_, rule, case| {
            for (word, ranks) in case {
                let others_hold = case
                    .iter()
                    .all(|(other, own)| other == word || own.contains(likeliest[*other]));
                let Some(weight) = rule.log_weight.filter(|_| others_hold) else {
                    continue;
                };
                let gets = |rank| if ranks.contains(rank) { weight } else { 0.0 };
                for (rank, own) in (1..).zip(&mut gains[starts[*word]..starts[word + 1]]) {
                    let gain = gets(rank) - gets(likeliest[*word]);
                    match own.iter_mut().find(|(note, _)| *note == rule.note) {
                        Some((_, earlier)) => *earlier += gain,
                        None => own.push((rule.note, gain)),
                    }
                }
            }
        });
        for (fate, gains) in fates.iter_mut().zip(gains) {
            if let Fate::Kept { against, .. } = fate {
                *against = gains
                    .iter()
                    .filter(|own| own.1 < 0.0)
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .map(|own| own.0);
            }
        }
    }

    /// Sets loose the words that hard watchers link to the `suspects`. A variable with one value links nothing.
    /// Returns whether any of them was not loose already.
    fn loosen(&self, mut suspects: Vec<WatcherId>, store: &Store, loose: &mut [bool]) -> bool {
        let (mut is_seen, mut is_news) = (vec![false; store.variables().len()], false);
        while let Some(id) = suspects.pop() {
            let rule = &store.network()[id].rule;
            if matches!(rule, Rule::Prefer { .. } | Rule::Affinity { .. }) {
                continue;
            }
            let is_open = |var: &Var| {
                !store.domain(*var).is_single() || store.removals(*var).next().is_some()
            };
            let is_stuck = !rule.variables().iter().any(is_open);
            for var in rule
                .variables()
                .into_iter()
                .filter(|var| is_stuck || is_open(var))
            {
                if !std::mem::replace(&mut is_seen[var.index()], true) {
                    suspects.extend(store.watchers_of(var).filter(|_| !is_stuck));
                    is_news |= self
                        .word_of(var)
                        .is_some_and(|word| !std::mem::replace(&mut loose[word], true));
                }
            }
        }
        is_news
    }
}
