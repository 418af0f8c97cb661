//! Choosing what to ask next.
//!
//! Structures propose candidates, with masses from one pass over the graph. The best are those
//! nearest to half the mass, since either answer then removes the most. Only the few that are
//! chosen are counted exactly.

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

impl Chosen<'_> {
    /// Whether a candidate of the same imbalance holds in the same readings, or in just the others.
    fn splits_like(&self, candidate: &Candidate, survey: Survey<'_>) -> bool {
        let (either, _) = survey.share(&[&candidate.any_of[..], &self.candidate.any_of].concat());
        let masses_add_up = (self.mass + candidate.mass - 1.0).abs() < TOLERANCE;
        either == self.count || (masses_add_up && either == survey.count())
    }
}

/// How far from an even split, in steps of the tolerance.
fn imbalance(mass: f64) -> u64 {
    ((mass.min(1.0) - 0.5).abs() / TOLERANCE).round() as u64
}

impl Solver {
    /// Up to `limit` questions, the one that splits the probability mass most evenly first.
    /// Questions that would split the readings in the same way are asked once. While two readings
    /// remain there is a question.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn questions(&self, limit: usize) -> Result<Vec<Question>> {
        self.survey(|survey| {
            if survey.count() <= 1 {
                return Vec::new();
            }
            let mut proposed = vec![Vec::new(); self.structures.0.len()];
            for (structure, candidates) in self.structures.iter().zip(&mut proposed) {
                structure.propose(survey, candidates);
            }
            let readable = choose(survey, &proposed, limit, |author, key| {
                self.structures.0[author].ask(key)
            });
            if !readable.is_empty() || limit == 0 {
                return readable;
            }
            let ask_rank = |_, [var, rank]: [u32; 2]| {
                let (name, alternative) = (self.name(Var(var)), self.value_name(Var(var), rank));
                let prompt = format!("is {name} alternative {alternative}?");
                (format!("rank {name} = {rank}"), prompt)
            };
            choose(survey, &[self.rank_candidates(survey)], limit, ask_rank)
        })
    }

    fn rank_candidates(&self, survey: Survey<'_>) -> Vec<Candidate> {
        let store = survey.store();
        let mut candidates = Vec::new();
        let is_choice = |&var: &Var| matches!(store.kind(var), Kind::Rank | Kind::Node);
        for var in store.variables().filter(is_choice) {
            let ranks = survey.spread(var).values;
            if ranks.len() <= 1 || self.given_name(var).is_none() {
                continue;
            }
            for (rank, mass) in ranks.into_iter().filter(|&(rank, _)| rank != ABSENT) {
                candidates.push(Candidate {
                    any_of: smallvec![var.is(rank)],
                    mass,
                    key: [var.0, rank],
                });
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
    let mut ranked: Vec<(usize, &Candidate)> = Vec::new();
    for (author, candidates) in proposed.iter().enumerate() {
        ranked.extend(candidates.iter().map(|candidate| (author, candidate)));
    }
    ranked.sort_by_cached_key(|(_, candidate)| {
        (imbalance(candidate.mass), candidate.mass > 1.0 - TOLERANCE)
    });
    let total = survey.count();
    // Finding a repeat costs a pass over the graph. Past this many, a tie is taken for one.
    let mut repeats_left = limit.saturating_mul(3);
    let mut chosen: Vec<Chosen<'_>> = Vec::new();
    for (author, candidate) in ranked {
        let looks_certain = candidate.mass > 1.0 - TOLERANCE;
        if chosen.len() == limit || (looks_certain && !chosen.is_empty()) {
            break;
        }
        if looks_certain && survey.is_certain(&candidate.any_of) {
            continue;
        }
        let repeats = |other: &Chosen<'_>| {
            imbalance(other.candidate.mass) == imbalance(candidate.mass)
                && (repeats_left == 0 || other.splits_like(candidate, survey))
        };
        if chosen.iter().rev().take(4).any(repeats) {
            repeats_left = repeats_left.saturating_sub(1);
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
    let question = |chosen: Chosen<'_>| {
        let (fact, prompt) = ask(chosen.author, chosen.candidate.key);
        Question {
            fact,
            prompt,
            count: chosen.count,
            mass: chosen.mass,
        }
    };
    chosen.into_iter().map(question).collect()
}
