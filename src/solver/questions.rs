//! Choosing what to ask next.
//!
//! Structures propose candidates, with masses from one pass over the graph. The best are those nearest to half the
//! mass, since either answer then removes the most. Only the few that are chosen are counted exactly.

use std::fmt;

use smallvec::smallvec;

use super::{Candidate, Solver};
use crate::base::Result;
use crate::readings::{Count, Survey};
use crate::store::{ABSENT, Kind, Var};

/// Masses closer than this are taken to be equal, so that rounding does not decide the order.
const TOLERANCE: f64 = 1e-9;

/// A fact not yet told that some readings meet and some do not.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    fact: String,
    prompt: String,
    count: Count,
    mass: f64,
}

impl Question {
    /// What to tell if the answer is yes. For no, put `not ` before it.
    pub fn fact(&self) -> &str {
        &self.fact
    }

    /// How many readings telling the fact would leave.
    pub fn count(&self) -> &Count {
        &self.count
    }

    /// The probability mass of those readings. With no weights, it is their share of the count.
    pub fn mass(&self) -> f64 {
        self.mass
    }
}

/// The question as one would put it to a person.
impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.prompt)
    }
}

/// A candidate that is known to split the readings.
struct Chosen<'a> {
    author: usize,
    candidate: &'a Candidate,
    count: Count,
    mass: f64,
}

/// How far from an even split, in steps of the tolerance.
fn imbalance(mass: f64) -> u64 {
    ((mass.min(1.0) - 0.5).abs() / TOLERANCE).round() as u64
}

impl Solver {
    /// Up to `limit` questions, the one that splits the probability mass most evenly first. Questions that would
    /// split the readings in the same way are asked once. While two readings remain there is a question.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn questions(&self, limit: usize) -> Result<Vec<Question>> {
        self.survey(|survey| {
            if survey.count() <= 1 {
                return Vec::new();
            }
            let mut proposed = vec![Vec::new(); self.structures.0.len()];
            self.structures
                .iter()
                .zip(&mut proposed)
                .for_each(|(structure, own)| structure.propose(survey, own));
            let readable = choose(survey, &proposed, limit, |author, key| {
                self.structures.0[author].ask(key)
            });
            if !readable.is_empty() || limit == 0 {
                return readable;
            }
            choose(
                survey,
                &[self.rank_candidates(survey)],
                limit,
                |_, [var, rank]| {
                    let (name, alternative) =
                        (self.name(Var(var)), self.value_name(Var(var), rank));
                    (
                        format!("rank {name} = {rank}"),
                        format!("is {name} alternative {alternative}?"),
                    )
                },
            )
        })
    }

    fn rank_candidates(&self, survey: Survey<'_>) -> Vec<Candidate> {
        let store = survey.store();
        let mut candidates = Vec::new();
        for var in store
            .variables()
            .filter(|&var| matches!(store.kind(var), Kind::Rank | Kind::Node))
        {
            let ranks = survey.spread(var).values;
            if ranks.len() > 1 && self.given_name(var).is_some() {
                let candidate = |&(rank, mass): &(u32, f64)| Candidate {
                    any_of: smallvec![var.is(rank)],
                    mass,
                    key: [var.0, rank],
                };
                candidates.extend(
                    ranks
                        .iter()
                        .filter(|(rank, _)| *rank != ABSENT)
                        .map(candidate),
                );
            }
        }
        candidates
    }
}

fn choose(
    survey: Survey<'_>,
    proposed: &[Vec<Candidate>],
    limit: usize,
    ask: impl Fn(usize, [u32; 2]) -> (String, String),
) -> Vec<Question> {
    let mut ranked: Vec<(usize, &Candidate)> = proposed
        .iter()
        .enumerate()
        .flat_map(|(author, own)| own.iter().map(move |candidate| (author, candidate)))
        .collect();
    ranked.sort_by_cached_key(|(_, candidate)| {
        (imbalance(candidate.mass), candidate.mass > 1.0 - TOLERANCE)
    });
    let total = survey.count();
    // Each comparison is a pass over the graph. Once these are used up, a tie is taken for a repeat.
    let mut comparisons = limit.saturating_mul(3);
    let mut chosen: Vec<Chosen<'_>> = Vec::new();
    for (author, candidate) in ranked {
        let looks_certain = candidate.mass > 1.0 - TOLERANCE;
        if chosen.len() == limit || (looks_certain && !chosen.is_empty()) {
            break;
        }
        let is_repeat = |other: &Chosen<'_>| {
            if imbalance(other.candidate.mass) != imbalance(candidate.mass) {
                return false;
            }
            let Some(left) = comparisons.checked_sub(1) else {
                return true;
            };
            let (either, _) =
                survey.share(&[&candidate.any_of[..], &other.candidate.any_of].concat());
            let is_opposite =
                either == total && (other.mass + candidate.mass - 1.0).abs() < TOLERANCE;
            let is_repeat = either == other.count || is_opposite;
            comparisons = if is_repeat { left } else { comparisons };
            is_repeat
        };
        if (looks_certain && survey.is_certain(&candidate.any_of))
            || chosen.iter().rev().take(4).any(is_repeat)
        {
            continue;
        }
        let (count, mass) = survey.share(&candidate.any_of);
        if count > 0 && count < total {
            chosen.push(Chosen {
                author,
                candidate,
                count,
                mass,
            });
        }
    }
    chosen.sort_by_key(|chosen| imbalance(chosen.mass));
    let question = |Chosen {
                        author,
                        candidate,
                        count,
                        mass,
                    }: Chosen<'_>| {
        let (fact, prompt) = ask(author, candidate.key);
        Question {
            fact,
            prompt,
            count,
            mass,
        }
    };
    chosen.into_iter().map(question).collect()
}
