//! The fusion parser.
//!
//! 1. Each word gets its unary quasi-tree (`lexicon`, `class`, `spines`).
//! 2. The dependencies that could link the quasi-trees become watchers (`links`, `prune`,
//!    `dependencies`), as do the rules between nearby words (`windows`, `selections`). Propagation
//!    then filters the quasi-trees. `offers` can say why an attachment was left out.
//! 3. What is left is fused, neighbour with neighbour, into one shared tree.
//!
//! **Invariant.** No step chooses a reading or keeps a table of spans: there are two variables for
//! each word, and one for each node.

mod blame;
mod class;
mod dependencies;
mod diagnosis;
mod judge;
mod lexicon;
mod links;
mod offers;
pub(crate) mod patterns;
mod profiles;
mod prune;
mod quasi_tree;
pub(crate) mod rules;
mod scans;
mod selections;
mod spines;
mod unmatched;
mod windows;

use std::sync::Arc;

use dependencies::Dependencies;
pub(crate) use judge::{Detail, Fate};
pub(crate) use lexicon::{Cache, Entry, Part, UNKNOWN};
pub(crate) use offers::{Flaw, Offer, Offers};
pub use quasi_tree::QuasiTree;
use rules::{Dependency, Rules};
pub(crate) use unmatched::Unmatched;
use windows::Windows;

use crate::base::{Budget, Finding, Result, text};
use crate::sentence::{Parser, Punctuation, Sentence, cut, unknown_word};
use crate::shared_trees::structure::{SharedParse, Vocabulary};
use crate::solver::Solver;
use crate::store::Lit;

/// A `.uqt` grammar, ready to parse.
pub(crate) struct Fusion {
    pub(crate) rules: Rules,
    /// Those of the rules, for each parse to explain itself with.
    dependencies: Arc<[Dependency]>,
    vocabulary: Arc<Vocabulary>,
    windows: Windows,
    punctuation: Punctuation,
}

impl Fusion {
    pub(crate) fn new(rules: Rules, vocabulary: Vocabulary) -> Self {
        Self {
            windows: Windows::new(&rules),
            dependencies: rules.dependencies[..].into(),
            rules,
            vocabulary: Arc::new(vocabulary),
            punctuation: Punctuation::Strict,
        }
    }

    /// Takes punctuation as the grammar's `text` asks.
    pub(crate) fn punctuated_as(self, text: &str) -> Self {
        Self {
            punctuation: Punctuation::of(text),
            ..self
        }
    }

    /// The grammar's default share of a word's mass below which a filter drops an analysis.
    pub(crate) fn threshold(&self) -> Option<f64> {
        self.rules.threshold
    }

    /// Whether the grammar asks a filter to leave out its phrases by default.
    pub(crate) fn is_shallow(&self) -> bool {
        self.rules.is_shallow
    }

    /// The line or the law behind a note.
    pub(crate) fn reason(&self, note: u32) -> &str {
        self.vocabulary.reason(note).unwrap_or_default()
    }

    /// A solver that holds the shared tree of these words.
    pub(crate) fn parse_entries(&self, words: &[&Entry], budget: &Budget) -> Result<Solver> {
        self.parse_guessing(words, &[], budget)
    }

    /// The same, where the `guessed` words are not in the lexicon. A wrong guess is the likeliest
    /// cause of a failure.
    fn parse_guessing(
        &self,
        words: &[&Entry],
        guessed: &[String],
        budget: &Budget,
    ) -> Result<Solver> {
        let with_guesses = |diagnosis: String| match guessed {
            [] => diagnosis,
            _ => format!(
                "{diagnosis}; the lexicon lacks {}, so the grammar had to guess",
                text::list(guessed, "and")
            ),
        };
        budget.limits.check_sentence_words(words.len())?;
        let sentence = Sentence {
            words: words.iter().map(|word| word.form().to_owned()).collect(),
        };
        let classes: Vec<_> = words.iter().map(|word| &*word.class).collect();
        let mut meter = budget.meter();
        let links = self.links(&classes, &[], &mut meter)?;
        if words.is_empty() {
            return Ok(self.without_reading(sentence, "the sentence is empty".into(), budget));
        }
        let offers = Offers::new(self.dependencies.clone(), &links);
        if let Some(diagnosis) = diagnosis::unlinked(words, &links, &offers) {
            let diagnosis = with_guesses(diagnosis);
            return Ok(self.without_reading(sentence, diagnosis, budget));
        }
        let mut solver = Solver::with_budget(budget);
        let mut posted = Ok(());
        solver.add_structure(|store| {
            let vocabulary = self.vocabulary.clone();
            let mut vars = Dependencies::new(self, &classes, links, store);
            vars.post_features(store);
            vars.post_unlinked(store);
            posted = vars.post_dependencies(store, &meter);
            if posted.is_err() {
                return SharedParse::new(sentence, vocabulary, Vec::new());
            }
            vars.post_selections(&[], true, store);
            let failure = store.propagate().err();
            let diagnosis = failure.map(|stop| with_guesses(vars.diagnose(&stop, words, store)));
            let parse =
                SharedParse::new(sentence, vocabulary, vars.into_words(words)).with_offers(offers);
            match diagnosis {
                Some(diagnosis) => parse.with_diagnosis(diagnosis),
                None => parse.fused(store),
            }
        });
        posted.map(|()| solver)
    }

    fn without_reading(&self, sentence: Sentence, diagnosis: String, budget: &Budget) -> Solver {
        let mut solver = Solver::with_budget(budget);
        solver.add_structure(|store| {
            store.require(Lit::FALSE);
            SharedParse::new(sentence, self.vocabulary.clone(), Vec::new())
                .with_diagnosis(diagnosis)
        });
        solver
    }
}

impl Parser for Fusion {
    fn words<'a>(&self, sentence: &'a str) -> Vec<&'a str> {
        cut(sentence, self, self.punctuation)
    }

    fn parse(self: Arc<Self>, words: &[&str], budget: &Budget) -> Result<Solver> {
        let mut cache = Cache::default();
        let mut entries = Vec::new();
        let mut guessed = Vec::new();
        for word in words {
            let Some(entry) = self.look_up(&mut cache, word)? else {
                let diagnosis = unknown_word(word, self.rules.lexicon.keys().map(String::as_str));
                return Ok(self.without_reading(Sentence::new(words), diagnosis, budget));
            };
            entries.push(entry);
            if self.listings(word).is_none() {
                guessed.push(format!("`{word}`"));
            }
        }
        self.parse_guessing(&entries.iter().collect::<Vec<_>>(), &guessed, budget)
    }

    fn check(&self) -> Vec<Finding> {
        self.findings()
    }
}
