//! What the readings agree on, and what to ask where they do not.

use std::collections::BTreeSet;

use super::conditions::{Property, gathered};
use super::{Link, TreeDescription, occurs};
use crate::readings::Survey;
use crate::store::Lit;

/// What a question is about, the more readable first. `None` is a word's head.
pub(super) const TOPICS: [Option<Property>; 4] = [
    Some(Property::Category),
    None,
    Some(Property::Site),
    Some(Property::Tree),
];

/// A fact about one word.
pub(super) struct Answer {
    pub fact: String,
    pub prompt: String,
    pub any_of: Vec<Lit>,
    /// The word that it says this one depends on.
    head: Option<usize>,
}

impl TreeDescription {
    pub(super) fn answers(&self, word: usize, topic: Option<Property>) -> Vec<Answer> {
        let quoted =
            |word: usize| format!("\"{}\" (w{word})", self.description.sentence.words[word]);
        let own = quoted(word);
        let Some(property) = topic else {
            let links = self
                .links
                .iter()
                .filter(|link| link.dependent.word == word && !self.is_stacked(link));
            let answer = |(head, any_of): (Option<usize>, _)| {
                let (fact, prompt) = match head {
                    Some(head) => (
                        format!("w{word} -> w{head}"),
                        format!("does {own} depend on {}?", quoted(head)),
                    ),
                    None => (format!("w{word} -> root"), format!("is {own} the root?")),
                };
                Answer {
                    fact,
                    prompt,
                    any_of,
                    head,
                }
            };
            return gathered(links.map(|link| (link.host(), link.lit.clone())))
                .into_iter()
                .map(answer)
                .collect();
        };
        let answer = |(value, any_of): (String, _)| {
            let (path, prompt) = match (property, &*value) {
                (Property::Category, _) => ("cat", format!("is {own} of category {value}?")),
                (Property::Tree, _) => ("tree", format!("does {own} anchor the tree {value}?")),
                (Property::Site, "later") => {
                    ("site", format!("does {own} attach to a later word?"))
                }
                (Property::Site, _) => ("site", format!("does {own} attach at {value}?")),
            };
            Answer {
                fact: format!("w{word}.{path} = {value}"),
                prompt,
                any_of,
                head: None,
            }
        };
        self.options(word, property)
            .into_iter()
            .map(answer)
            .collect()
    }

    /// The words that `word` may depend on through a chain of stacked modifiers, so that its own links do not tell.
    /// `None` if it may stack on a word still to come, and so depend on any.
    fn indirect_heads(
        &self,
        word: usize,
        live: &[&Link],
        survey: Survey<'_>,
    ) -> Option<BTreeSet<usize>> {
        let (mut agenda, mut seen, mut heads) = (vec![word], BTreeSet::new(), BTreeSet::new());
        while let Some(next) = agenda.pop() {
            if self.may_wait_to_adjoin(next) && occurs(&self.waits(next), survey) {
                return None;
            }
            for (link, host) in live
                .iter()
                .filter(|link| link.dependent.word == next)
                .filter_map(|link| Some((link, link.host()?)))
            {
                if self.is_stacked(link) {
                    agenda.extend(seen.insert(host).then_some(host));
                } else if next != word {
                    heads.insert(host);
                }
            }
        }
        Some(heads)
    }

    /// The answers on one topic that some reading gives, with their positions among all.
    pub(super) fn live_answers(
        &self,
        word: usize,
        topic: Option<Property>,
        live: &[&Link],
        survey: Survey<'_>,
    ) -> Vec<(u32, Answer)> {
        let indirect = if topic.is_none() {
            self.indirect_heads(word, live, survey)
        } else {
            None
        };
        let is_exact = |answer: &Answer| {
            answer.head.is_none_or(|head| {
                indirect
                    .as_ref()
                    .is_some_and(|heads| !heads.contains(&head))
            })
        };
        let answers = (0..).zip(self.answers(word, topic));
        answers
            .filter(|(_, own)| is_exact(own) && own.any_of.iter().any(|lit| occurs(lit, survey)))
            .collect()
    }

    pub(super) fn live_links(&self, survey: Survey<'_>) -> Vec<&Link> {
        self.links
            .iter()
            .filter(|link| occurs(&link.lit, survey))
            .collect()
    }

    /// The literals under which a property has a value, counting a site as `later` only until that word comes.
    pub(super) fn current_options(
        &self,
        word: usize,
        property: Property,
    ) -> Vec<(String, Vec<Lit>)> {
        let mut options = self.options(word, property);
        if let Some((_, later)) = options.last_mut().filter(|_| property == Property::Site) {
            *later = vec![self.waits(word)];
        }
        options
    }
}
