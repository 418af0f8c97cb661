//! What the readings agree on, and what to ask where they do not.

use std::collections::BTreeSet;

use super::conditions::{WORD_PATHS, WordPath, gathered};
use super::{Link, TreeDescription, occurs};
use crate::readings::Survey;
use crate::sentence::{Answer, Proposition, Subject, WordQuestions};
use crate::solver::Candidate;
use crate::store::Lit;

/// What a question about a word is about, the more readable first.
#[derive(Clone, Copy)]
pub(crate) enum Topic {
    Category,
    Head,
    Site,
    Tree,
}

impl WordQuestions for TreeDescription {
    type Topic = Topic;

    fn topics(&self, _: usize) -> Vec<Topic> {
        vec![Topic::Category, Topic::Head, Topic::Site, Topic::Tree]
    }

    fn answers(&self, word: usize, topic: Topic) -> Vec<Answer<'_>> {
        let property = match topic {
            Topic::Head => return self.arcs(word),
            Topic::Category => WordPath::Category,
            Topic::Site => WordPath::Site,
            Topic::Tree => WordPath::Tree,
        };
        let answer = |(value, lits): (String, Vec<Lit>)| Answer {
            proposition: Proposition::Feature {
                subject: Subject::Word(word),
                path: WORD_PATHS[property as usize].0,
                value,
                is_quoted: false,
            },
            any_of: lits.into(),
        };
        let options = self.options(word, property);
        options.into_iter().map(answer).collect()
    }
}

/// Whether a word's own links are the only way for this to hold, given its indirect heads.
fn is_exact(proposition: &Proposition<'_>, indirect: Option<&BTreeSet<usize>>) -> bool {
    let Proposition::Arc {
        head: Some(head), ..
    } = proposition
    else {
        return true;
    };
    indirect.is_some_and(|heads| !heads.contains(head))
}

impl TreeDescription {
    fn arcs(&self, dependent: usize) -> Vec<Answer<'_>> {
        let is_direct = |link: &&Link| link.dependent.word == dependent && !self.is_stacked(link);
        let links = self.links.iter().filter(is_direct);
        let by_head = gathered(links.map(|link| (link.host(), link.lit.clone())));
        let answer = |(head, lits): (_, Vec<Lit>)| Answer {
            proposition: Proposition::Arc { dependent, head },
            any_of: lits.into(),
        };
        by_head.into_iter().map(answer).collect()
    }

    /// The words that `word` may depend on through a chain of stacked modifiers, which its own
    /// links do not show. `None` if it may stack on a word still to come, and so depend on any.
    fn indirect_heads(
        &self,
        word: usize,
        live: &[&Link],
        survey: Survey<'_>,
    ) -> Option<BTreeSet<usize>> {
        let mut agenda = vec![word];
        let mut seen = BTreeSet::new();
        let mut heads = BTreeSet::new();
        while let Some(next) = agenda.pop() {
            if self.may_wait_to_adjoin(next) && occurs(&self.waits(next), survey) {
                return None;
            }
            for link in live.iter().filter(|link| link.dependent.word == next) {
                let Some(host) = link.host() else { continue };
                if self.is_stacked(link) {
                    if seen.insert(host) {
                        agenda.push(host);
                    }
                } else if next != word {
                    heads.insert(host);
                }
            }
        }
        Some(heads)
    }

    fn all_indirect_heads(&self, survey: Survey<'_>) -> Vec<Option<BTreeSet<usize>>> {
        let is_live = |link: &&Link| occurs(&link.lit, survey);
        let live: Vec<&Link> = self.links.iter().filter(is_live).collect();
        let heads = |word| self.indirect_heads(word, &live, survey);
        (0..self.words.len()).map(heads).collect()
    }

    pub(super) fn proposals(&self, survey: Survey<'_>) -> Vec<Candidate> {
        let indirect = self.all_indirect_heads(survey);
        self.candidates(self.words.len(), survey, |word, topic, proposition| {
            is_exact(proposition, indirect[word].as_ref()).then_some(topic as u8)
        })
    }

    /// For each word its category, and its head or else its site, as far as they are decided.
    pub(super) fn settled_facts(&self, survey: Survey<'_>) -> Vec<String> {
        let mut facts = Vec::new();
        for (word, indirect) in self.all_indirect_heads(survey).iter().enumerate() {
            let certain = |topic| {
                let first = self.answers(word, topic).into_iter().find(|answer| {
                    is_exact(&answer.proposition, indirect.as_ref())
                        && answer.any_of.iter().any(|lit| occurs(lit, survey))
                })?;
                let is_certain = survey.is_certain(&first.any_of);
                is_certain.then(|| first.proposition.to_string())
            };
            facts.extend(certain(Topic::Category));
            facts.extend(certain(Topic::Head).or_else(|| certain(Topic::Site)));
        }
        facts
    }

    /// As [`options`](Self::options), but a site is `later` only until that word comes.
    pub(super) fn current_options(
        &self,
        word: usize,
        property: WordPath,
    ) -> Vec<(String, Vec<Lit>)> {
        let mut options = self.options(word, property);
        if property == WordPath::Site
            && let Some((_, later)) = options.last_mut()
        {
            *later = vec![self.waits(word)];
        }
        options
    }
}
