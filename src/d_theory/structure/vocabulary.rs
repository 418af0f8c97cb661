//! What a tree description lends the solver.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::conditions::{PROPERTIES, Property, gathered, property};
use super::{Link, TreeDescription, occurs};
use crate::base::picture::Picture;
use crate::base::{Budget, Result, Tree};
use crate::readings::{Assignment, Survey};
use crate::solver::{Candidate, Structure};
use crate::store::{FactKey, Lit, Set, Store, Var};

/// What a question is about, the more readable first. `None` is a word's head.
const TOPICS: [Option<Property>; 4] = [
    Some(Property::Category),
    None,
    Some(Property::Site),
    Some(Property::Tree),
];

/// A fact about one word.
struct Answer {
    fact: String,
    prompt: String,
    any_of: Vec<Lit>,
    /// The word that it says this one depends on.
    head: Option<usize>,
}

impl TreeDescription {
    fn answers(&self, word: usize, topic: Option<Property>) -> Vec<Answer> {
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
    fn live_answers(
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

    fn live_links(&self, survey: Survey<'_>) -> Vec<&Link> {
        self.links
            .iter()
            .filter(|link| occurs(&link.lit, survey))
            .collect()
    }

    /// The literals under which a property has a value, counting a site as `later` only until that word comes.
    fn current_options(&self, word: usize, property: Property) -> Vec<(String, Vec<Lit>)> {
        let mut options = self.options(word, property);
        if let Some((_, later)) = options.last_mut().filter(|_| property == Property::Site) {
            *later = vec![self.waits(word)];
        }
        options
    }
}

impl Structure for TreeDescription {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(
        &mut self,
        text: &str,
        store: &mut Store,
        _budget: &Budget,
    ) -> Result<Option<Lit>> {
        self.read_condition(text, store)
    }

    fn forget(&mut self, fact: FactKey, _: &mut Store) {
        self.forget_definitions(fact);
    }

    fn examples(&self) -> &'static str {
        "`NP[2..4]`, `w3.cat = N`, `w4 -> w1`, `w1 dominates w3` or `w4.site = w1.VP`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        let word: usize = name.strip_prefix('w')?.split_once('.')?.0.parse().ok()?;
        self.words
            .get(word)?
            .in_order()
            .find(|&var| self.var_name(var).is_some_and(|own| own == name))
    }

    fn name(&self, var: Var) -> Option<String> {
        self.var_name(var)
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        self.rank_name(var, value)
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        self.meanings.get(&var).filter(|_| !values.is_open())?;
        let name = |value| {
            self.rank_name(var, value)
                .unwrap_or_else(|| "absent".into())
        };
        Some((self.var_name(var)?, values.listed().map(name).collect()))
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.notes
            .get(note as usize - 1)
            .map(|&note| self.note_text(note))
    }

    fn paths(&self) -> Vec<String> {
        let words = 0..self.description.sentence.words.len();
        words
            .flat_map(|word| PROPERTIES.map(|(name, _)| format!("w{word}.{name}")))
            .collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        let Some((subject, path)) = self.description.sentence.path(path)? else {
            return Ok(None);
        };
        let (word, property) = property(subject, path)?;
        let options = self.current_options(word, property).into_iter();
        Ok(Some(
            options
                .filter(|(_, lits)| lits.iter().any(|lit| occurs(lit, survey)))
                .map(|(value, _)| value)
                .collect(),
        ))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        let live = self.live_links(survey);
        let certain = |word, topic| {
            let (_, first) = self
                .live_answers(word, topic, &live, survey)
                .into_iter()
                .next()?;
            survey.is_certain(&first.any_of).then_some(first.fact)
        };
        let attachment = |word| certain(word, None).or_else(|| certain(word, Some(Property::Site)));
        (0..self.words.len())
            .flat_map(|word| [certain(word, Some(Property::Category)), attachment(word)])
            .flatten()
            .collect()
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        let live = self.live_links(survey);
        for (kind, topic) in TOPICS.into_iter().enumerate() {
            for word in 0..self.words.len() {
                for (index, Answer { any_of, .. }) in self.live_answers(word, topic, &live, survey)
                {
                    let mass = any_of
                        .iter()
                        .filter_map(|lit| survey.spread(lit.var).mass(&lit.set))
                        .sum();
                    candidates.push(Candidate {
                        any_of: any_of.into(),
                        mass,
                        key: [(word * TOPICS.len() + kind) as u32, index],
                    });
                }
            }
        }
    }

    fn ask(&self, [about, index]: [u32; 2]) -> (String, String) {
        let (word, kind) = (about as usize / TOPICS.len(), about as usize % TOPICS.len());
        let Answer { fact, prompt, .. } =
            self.answers(word, TOPICS[kind]).swap_remove(index as usize);
        (fact, prompt)
    }

    fn tree(&self, reading: &Assignment) -> Option<Tree> {
        Some(self.derived_tree(reading))
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let (subject, path) = self.description.sentence.path(path).ok()??;
        let (word, property) = property(subject, path).ok()?;
        let holds = |(_, lits): &(String, Vec<Lit>)| lits.iter().any(|lit| lit.is_certain(reading));
        self.current_options(word, property)
            .into_iter()
            .find(holds)
            .map(|(value, _)| value)
    }

    fn diagnosis(&self) -> Option<String> {
        self.diagnosis.get_or_init(|| self.diagnose()).clone()
    }

    fn picture(&self) -> Option<Picture> {
        self.diagram().map(Picture::Description)
    }
}
