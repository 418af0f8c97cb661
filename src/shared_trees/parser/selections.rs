//! Rules between nearby words, `remove`, `select` and `prefer`, as watchers.
//!
//! Only what is undecided is posted. A soft rule that leaves one word open joins that word's own weights, and all
//! those that leave the same two open become one watcher.

use smallvec::SmallVec;

use super::dependencies::Dependencies;
use crate::store::{ABSENT, Lit, Set, Store};

/// The log weights of the pairs of analyses of two words, in a row for each analysis of the first.
struct Pair {
    words: [usize; 2],
    log_weights: SmallVec<[f64; 16]>,
}

impl Dependencies<'_> {
    /// Posts the rules, and the weights of the analyses. Hard rules leave the `loose` words alone. Unless `is_strict`,
    /// nothing is posted for a rule that the words' analyses decide outright.
    pub(super) fn post_selections(&self, loose: &[bool], is_strict: bool, store: &mut Store) {
        let (words, mut pairs) = (self.classes, Vec::<Pair>::new());
        let (mut starts, mut weights) = (
            Vec::with_capacity(words.len()),
            Vec::with_capacity(3 * words.len()),
        );
        for word in words {
            starts.push(weights.len());
            weights.extend(word.profiles.iter().map(|profile| profile.log_weight));
        }
        let lit = |(position, ranks): &(usize, Set)| self.analyses[*position].among(ranks.clone());
        self.parser.each_case(words, is_strict, |at, rule, case| {
            match (rule.log_weight, &case[..]) {
                (_, []) if !is_strict => {}
                (Some(weight), []) => weights[starts[at]..][..words[at].profiles.len()]
                    .iter_mut()
                    .for_each(|own| *own += weight),
                (Some(weight), [(word, ranks)]) => {
                    ranks
                        .listed()
                        .for_each(|rank| weights[starts[*word] + rank as usize - 1] += weight);
                }
                (Some(weight), [(a, rows), (b, columns)]) => {
                    let width = words[*b].profiles.len();
                    let index = pairs
                        .iter()
                        .rposition(|pair| pair.words == [*a, *b])
                        .unwrap_or_else(|| {
                            let log_weights =
                                SmallVec::from_elem(0.0, words[*a].profiles.len() * width);
                            pairs.push(Pair {
                                words: [*a, *b],
                                log_weights,
                            });
                            pairs.len() - 1
                        });
                    for row in rows.listed() {
                        let row = &mut pairs[index].log_weights[(row as usize - 1) * width..];
                        columns
                            .listed()
                            .for_each(|column| row[column as usize - 1] += weight);
                    }
                }
                (Some(weight), _) => {
                    store.origin.note = rule.note;
                    store.prefer(case.iter().map(lit), weight.exp());
                }
                (None, _)
                    if case
                        .iter()
                        .any(|(position, _)| loose.get(*position) == Some(&true)) => {}
                (None, _) => {
                    store.origin.note = rule.note;
                    // With nothing left open, the word's own analyses are what fails.
                    let otherwise = if case.is_empty() {
                        self.analyses[at].is(ABSENT)
                    } else {
                        Lit::FALSE
                    };
                    store.select(case.iter().map(lit), otherwise);
                }
            }
        });
        store.origin.note = 0;
        for Pair {
            words: [a, b],
            log_weights,
        } in pairs
        {
            let columns = words[b].profiles.len() as u32;
            store.prefer_by_ranks(
                self.analyses[a],
                self.analyses[b],
                columns,
                log_weights[..].into(),
            );
        }
        for ((word, &var), start) in words.iter().zip(&self.analyses).zip(starts) {
            let own = &weights[start..][..word.profiles.len()];
            if (is_strict || own.len() > 1) && own.iter().any(|&weight| weight != 0.0) {
                store.weigh_by_logs(var, own.iter().copied());
            }
        }
    }
}
