//! Proposing questions about a parse.

use smallvec::SmallVec;

use super::Proposition;
use crate::readings::Survey;
use crate::solver::Candidate;
use crate::store::Lit;

/// A proposition, with the literals of which one holds when it does.
pub(crate) struct Answer<'a> {
    pub proposition: Proposition<'a>,
    pub any_of: SmallVec<[Lit; 1]>,
}

/// A parse whose choices are made word by word. A candidate's key is its word, and its place among
/// the answers on all of that word's topics.
pub(crate) trait WordQuestions {
    /// Something to ask of a word, such as its category or its head.
    type Topic: Copy;

    fn topics(&self, word: usize) -> Vec<Self::Topic>;

    /// Every answer, whether or not a reading gives it.
    fn answers(&self, word: usize, topic: Self::Topic) -> Vec<Answer<'_>>;

    /// The candidates about the first `words` words. `order` puts the more readable first, and
    /// gives `None` for an answer whose literals would not split the readings as its fact does.
    fn candidates(
        &self,
        words: usize,
        survey: Survey<'_>,
        order: impl Fn(usize, Self::Topic, &Proposition<'_>) -> Option<u8>,
    ) -> Vec<Candidate> {
        let mut found = Vec::new();
        for word in 0..words {
            for (index, (topic, answer)) in (0..).zip(self.all_answers(word)) {
                if let Some(candidate) = candidate(answer.any_of, [word as u32, index], survey)
                    && let Some(place) = order(word, topic, &answer.proposition)
                {
                    found.push((place, candidate));
                }
            }
        }
        found.sort_by_key(|(place, _)| *place);
        found.into_iter().map(|(_, candidate)| candidate).collect()
    }

    /// What a candidate asks.
    fn proposed(&self, [word, index]: [u32; 2]) -> Proposition<'_> {
        let mut answers: Vec<_> = self.all_answers(word as usize).collect();
        answers.swap_remove(index as usize).1.proposition
    }

    fn all_answers(&self, word: usize) -> impl Iterator<Item = (Self::Topic, Answer<'_>)> {
        self.topics(word).into_iter().flat_map(move |topic| {
            let answers = self.answers(word, topic).into_iter();
            answers.map(move |answer| (topic, answer))
        })
    }
}

/// The question whether one of `lits` holds, unless no reading meets any.
pub(crate) fn candidate(
    lits: impl IntoIterator<Item = Lit>,
    key: [u32; 2],
    survey: Survey<'_>,
) -> Option<Candidate> {
    let mut any_of = SmallVec::new();
    let mut mass = 0.0;
    for lit in lits {
        if lit.is_possible(survey.store())
            && let Some(more) = survey.spread(lit.var).mass(&lit.set)
        {
            mass += more;
            any_of.push(lit);
        }
    }
    (!any_of.is_empty()).then_some(Candidate { any_of, mass, key })
}
