//! Parsing one word at a time, with facts in between.

use std::fmt;
use std::sync::Arc;

use super::entry;
use crate::base::{Budget, Error, Limits, Result, text};
use crate::d_theory::structure::TreeDescription;
use crate::d_theory::structure::description::Underspecified;
use crate::d_theory::structure::tag::Tag;

use crate::solver::{Fact, Reading, Solver};

/// The source of the facts that the parser tells.
const REFERENT: &str = "the standard referent";

/// How much the D-theory parser asserts as it goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Commitment {
    /// Only what the words require. No word then makes it take anything back.
    #[default]
    Reduced,
    /// After each word, also the attachments of its [standard referent](Solver::standard_referent),
    /// as facts whose source is `the standard referent`.
    StandardReferent,
}

/// A word, or the end of the sentence, contradicted some facts, and they were retracted. It prints
/// as prose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GardenPath {
    position: usize,
    word: Option<String>,
    given_up: Vec<Fact>,
}

impl GardenPath {
    /// The position of the word, from 0. For the end of the sentence, the number of words.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The word, or `None` for the end of the sentence.
    pub fn word(&self) -> Option<&str> {
        self.word.as_deref()
    }

    /// The facts that were retracted: one from each minimal conflict, each followed by those that
    /// [went with it](Solver::also_retracted).
    pub fn given_up(&self) -> &[Fact] {
        &self.given_up
    }
}

impl fmt::Display for GardenPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facts: Vec<String> = self.given_up.iter().map(Fact::to_string).collect();
        match &self.word {
            Some(word) => write!(f, "garden path at word {}, \"{word}\"", self.position)?,
            None => f.write_str("garden path at the end of the sentence")?,
        }
        write!(f, ": gave up {}", text::list(&facts, "and"))
    }
}

/// A solver whose description is one substitution node.
pub(crate) fn begin(grammar: Arc<Tag>, commitment: Commitment, limits: Limits) -> Solver {
    let mut solver = Solver::with_budget(&Budget::new(limits));
    solver.add_structure(|store| {
        let mut posted = TreeDescription::new(Underspecified::new(grammar), false, limits, store);
        posted.commits = commitment == Commitment::StandardReferent;
        posted
    });
    solver
}

impl Solver {
    /// Adds the next word to a sentence that [`Grammar::begin`](crate::Grammar::begin) started.
    /// Facts and their ids carry on, unless the word contradicts them: it then retracts one fact of
    /// each minimal conflict, the parser's own before the caller's and the newest first, and
    /// returns the garden path.
    ///
    /// The word is taken as it is, and never cut.
    ///
    /// A word that is unknown, or cannot come here, is not an error: the count becomes 0, no fact
    /// is retracted, and [`diagnosis`](Self::diagnosis) says why. To try a word, push it on a
    /// clone.
    ///
    /// # Errors
    /// If no sentence is [unfinished](Self::is_unfinished), it would pass one of the [`Limits`], or
    /// the work is interrupted.
    pub fn push_word(&mut self, word: &str) -> Result<Option<GardenPath>> {
        let word = text::normalise(word);
        let description = &self.unfinished()?.description;
        let position = description.sentence.words.len();
        let addition = entry::read(description, &word, self.budget())?;
        self.unless_interrupted(|solver| {
            solver.grow(|posted: &mut TreeDescription, store| {
                addition.add_to(Arc::make_mut(&mut posted.description));
                posted.update(store);
            });
            let garden_path = solver.give_up(position, Some(&word));
            solver.commit();
            garden_path
        })
    }

    /// Ends the sentence, so that the readings are exactly its derivations. Like a word, that may
    /// contradict facts.
    ///
    /// # Errors
    /// If no sentence is [unfinished](Self::is_unfinished), or the work is interrupted.
    pub fn finish(&mut self) -> Result<Option<GardenPath>> {
        let position = self.unfinished()?.description.sentence.words.len();
        self.unless_interrupted(|solver| {
            solver.grow(|posted: &mut TreeDescription, store| {
                posted.is_finished = true;
                posted.update(store);
            });
            solver.give_up(position, None)
        })
    }

    /// Whether this holds a sentence that has been begun and not finished. Its readings are then
    /// partial: each word has a tree, and either a site or a node that it waits under. Their trees
    /// have `...` where words are to come.
    pub fn is_unfinished(&self) -> bool {
        self.unfinished().is_ok()
    }

    /// The description's right expectation list: where the next words can attach in some reading,
    /// innermost first. It is empty unless a sentence is [unfinished](Self::is_unfinished).
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn expectations(&self) -> Result<Vec<String>> {
        match self.unfinished() {
            Ok(posted) => self.survey(|survey| posted.expectations(survey)),
            Err(_) => Ok(Vec::new()),
        }
    }

    /// The default reading of a sentence under a tree-adjoining grammar: of the heaviest readings,
    /// the one that attaches the newest word lowest, then the word before it, and so on. For any
    /// other problem it is the best reading.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn standard_referent(&self) -> Result<Option<Reading>> {
        let order = self.structure().map(TreeDescription::newest_first);
        self.first_best(&order.unwrap_or_default())
    }

    fn unfinished(&self) -> Result<&TreeDescription> {
        match self.structure::<TreeDescription>() {
            Some(posted) if !posted.is_finished => Ok(posted),
            Some(_) => Err(Error::invalid("the sentence is finished").with_hint("begin another")),
            None => Err(Error::invalid("no sentence has been begun")
                .with_hint("begin one with a .tag grammar")),
        }
    }

    /// Takes a step whose searches an interruption may cut short. Nothing but a copy can undo
    /// growth, so one is kept if there is a flag to raise.
    fn unless_interrupted<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> Result<T> {
        if self.budget().interrupt.is_none() {
            return Ok(step(self));
        }
        self.budget().meter().check()?;
        let before = self.clone();
        let outcome = step(self);
        if let Err(halt) = self.budget().meter().check() {
            *self = before;
            return Err(halt.into());
        }
        Ok(outcome)
    }

    fn give_up(&mut self, position: usize, word: Option<&str>) -> Option<GardenPath> {
        let mut given_up = Vec::new();
        let priority = |fact: &Fact| (is_commitment(fact), fact.id());
        while let Some(fact) = self.contradicted_facts().into_iter().max_by_key(priority) {
            self.retract(fact.id()).ok()?;
            given_up.push(fact);
            given_up.extend_from_slice(self.also_retracted());
        }
        (!given_up.is_empty()).then(|| GardenPath {
            position,
            word: word.map(String::from),
            given_up,
        })
    }

    /// Tells what the standard referent has gained. If the budget does not stretch to finding it,
    /// there is nothing to commit to, and the word stands.
    fn commit(&mut self) {
        let Some(posted @ TreeDescription { commits: true, .. }) = self.structure() else {
            return;
        };
        let Ok(Some(referent)) = self.standard_referent() else {
            return;
        };
        let mut facts = self
            .survey(|survey| posted.assertions(referent.assignment(), survey))
            .unwrap_or_default();
        let told = self.facts();
        let commitments = || told.iter().filter(|fact| is_commitment(fact));
        facts.retain(|text| commitments().all(|fact| fact.text() != text));
        for fact in facts {
            if self.tell_from(&fact, REFERENT).is_err() {
                return;
            }
        }
    }
}

fn is_commitment(fact: &Fact) -> bool {
    fact.source() == Some(REFERENT)
}
