//! Rules between nearby words, `remove`, `select` and `prefer`, as watchers.
//!
//! Only what is undecided is posted. A soft rule that leaves one word open joins that word's own
//! weights, and all those that leave the same two open become one watcher.

use smallvec::SmallVec;

use super::dependencies::Dependencies;
use super::rules::Selection;
use super::scans::Chains;
use super::windows::Scope;
use crate::store::{ABSENT, Lit, Set, Store};

/// The log weights of the pairs of analyses of two words, in a row for each analysis of the first.
struct Pair {
    words: [usize; 2],
    log_weights: SmallVec<[f64; 16]>,
}

impl Dependencies<'_> {
    /// Posts the rules, and the weights of the analyses. Hard rules leave the `loose` words alone.
    /// Unless `is_strict`, nothing is posted for a rule that the words' analyses decide outright.
    pub(super) fn post_selections(&self, loose: &[bool], is_strict: bool, store: &mut Store) {
        let words = self.classes;
        let mut pairs: Vec<Pair> = Vec::new();
        let mut starts = Vec::with_capacity(words.len());
        let mut weights = Vec::with_capacity(3 * words.len());
        for word in words {
            starts.push(weights.len());
            weights.extend(word.profiles.iter().map(|profile| profile.log_weight));
        }
        let is_loose = |(position, _): &(usize, Set)| loose.get(*position) == Some(&true);
        let lit = |(position, ranks): &(usize, Set)| self.analyses[*position].among(ranks.clone());
        let mut chains = Chains::new(self, loose);
        let scope = if is_strict {
            Scope::All
        } else {
            Scope::Undecided
        };
        self.parser.each_case(words, scope, |at, rule, case| {
            if rule.log_weight.is_none() && case.iter().any(is_loose) {
                return;
            }
            if !rule.scans.is_empty() {
                let Some(scanned) = chains.literals(rule, at, case, store) else {
                    return;
                };
                if !scanned.is_empty() {
                    return post(rule, case.iter().map(lit).chain(scanned), store);
                }
            }
            match (rule.log_weight, &case[..]) {
                (_, []) if !is_strict => {}
                (Some(weight), []) => {
                    for total in &mut weights[starts[at]..][..words[at].profiles.len()] {
                        *total += weight;
                    }
                }
                (Some(weight), [(word, ranks)]) => {
                    for rank in ranks.listed() {
                        weights[starts[*word] + rank as usize - 1] += weight;
                    }
                }
                (Some(weight), [(a, rows), (b, columns)]) => {
                    let width = words[*b].profiles.len();
                    let known = pairs.iter().rposition(|pair| pair.words == [*a, *b]);
                    let index = known.unwrap_or(pairs.len());
                    if known.is_none() {
                        pairs.push(Pair {
                            words: [*a, *b],
                            log_weights: SmallVec::from_elem(0.0, words[*a].profiles.len() * width),
                        });
                    }
                    for row in rows.listed() {
                        let row = &mut pairs[index].log_weights[(row as usize - 1) * width..];
                        for column in columns.listed() {
                            row[column as usize - 1] += weight;
                        }
                    }
                }
                // With nothing left open, the word's own analyses are what fails.
                (None, []) => {
                    store.origin.note = rule.note;
                    store.require(self.analyses[at].is(ABSENT));
                }
                _ => post(rule, case.iter().map(lit), store),
            }
        });
        chains.suggest_order(store);
        store.origin.note = 0;
        for pair in pairs {
            let [a, b] = pair.words.map(|word| self.analyses[word]);
            let columns = words[pair.words[1]].profiles.len() as u32;
            store.prefer_by_ranks(a, b, columns, pair.log_weights[..].into());
        }
        for ((word, &var), start) in words.iter().zip(&self.analyses).zip(starts) {
            let logs = &weights[start..][..word.profiles.len()];
            if (is_strict || logs.len() > 1) && logs.iter().any(|&weight| weight != 0.0) {
                store.weigh_by_logs(var, logs.iter().copied());
            }
        }
    }
}

/// One watcher that weighs, or forbids, the readings in which all of `conditions` hold.
fn post(rule: &Selection, conditions: impl Iterator<Item = Lit>, store: &mut Store) {
    store.origin.note = rule.note;
    match rule.log_weight {
        Some(weight) => store.prefer(conditions, weight.exp()),
        None => store.select(conditions, Lit::FALSE),
    };
}
