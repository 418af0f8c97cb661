//! A context-free grammar as it was written.

use std::sync::Arc;

use crate::base::Error;
use crate::charts::structure::forest::{Lists, terminal};
use crate::features::Symbols;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Label(u32),
    Word(u32),
}

impl Symbol {
    pub(crate) fn label(self) -> Option<u32> {
        if let Self::Label(label) = self {
            Some(label)
        } else {
            None
        }
    }
}

pub(crate) struct Rule {
    pub mother: u32,
    pub weight: f64,
    /// Where its left side stands in the source.
    pub at: usize,
    daughters_end: usize,
}

/// Numbered symbols and rules, with their places in the source. Rules are numbered from 0 in the
/// order given.
pub(crate) struct Backbone {
    pub(crate) labels: Arc<Symbols>,
    pub(crate) words: Symbols,
    pub(crate) rules: Vec<Rule>,
    daughters: Vec<Symbol>,
    /// Where each label first stands in the source.
    pub(crate) mentions: Vec<usize>,
    pub(crate) start: u32,
    source: Box<str>,
}

/// A [`Backbone`] that is still being read.
#[derive(Default)]
pub(crate) struct Draft {
    labels: Symbols,
    words: Symbols,
    rules: Vec<Rule>,
    daughters: Vec<Symbol>,
    mentions: Vec<usize>,
}

impl Draft {
    /// The number of a label that stands at byte `at` of the source.
    #[inline]
    pub(crate) fn label(&mut self, name: &str, at: usize) -> u32 {
        let label = self.labels.intern(name);
        if label as usize == self.mentions.len() {
            self.mentions.push(at);
        }
        label
    }

    #[inline]
    pub(crate) fn word(&mut self, word: &str) -> Symbol {
        Symbol::Word(self.words.intern(word))
    }

    /// Adds a daughter to the next rule.
    #[inline]
    pub(crate) fn daughter(&mut self, symbol: Symbol) {
        self.daughters.push(symbol);
    }

    /// Ends a rule whose left side stands at byte `at` of the source.
    #[inline]
    pub(crate) fn rule(&mut self, mother: u32, weight: f64, at: usize) {
        self.rules.push(Rule {
            mother,
            weight,
            at,
            daughters_end: self.daughters.len(),
        });
    }

    /// `None` if there is no rule. Without `start`, the first left side is the start symbol.
    pub(crate) fn finish(self, start: Option<u32>, source: &str) -> Option<Backbone> {
        let start = start.unwrap_or(self.rules.first()?.mother);
        Some(Backbone {
            labels: Arc::new(self.labels),
            words: self.words,
            rules: self.rules,
            daughters: self.daughters,
            mentions: self.mentions,
            start,
            source: source.into(),
        })
    }
}

impl Backbone {
    #[inline]
    pub(crate) fn daughters(&self, rule: u32) -> &[Symbol] {
        let start = rule
            .checked_sub(1)
            .map_or(0, |before| self.rules[before as usize].daughters_end);
        &self.daughters[start..self.rules[rule as usize].daughters_end]
    }

    /// Each rule with its number.
    pub(crate) fn numbered(&self) -> impl Iterator<Item = (u32, &Rule)> {
        (0..).zip(&self.rules)
    }

    /// Which labels can be empty.
    pub(crate) fn nullable(&self) -> Vec<bool> {
        self.derivable(false)
    }

    /// Which labels cover some string, perhaps an empty one.
    pub(crate) fn productive(&self) -> Vec<bool> {
        self.derivable(true)
    }

    /// The labels that have a tree, with or without words. Each rule counts down the daughters that
    /// it still lacks.
    fn derivable(&self, with_words: bool) -> Vec<bool> {
        let lacks = |rule| {
            self.daughters(rule)
                .iter()
                .filter(|symbol| !with_words || symbol.label().is_some())
                .count()
        };
        let mut lacking: Vec<usize> = self.numbered().map(|(rule, _)| lacks(rule)).collect();
        let mut ready: Vec<u32> = (0..)
            .zip(&lacking)
            .filter(|(_, lacks)| **lacks == 0)
            .map(|(rule, _)| rule)
            .collect();
        let mut derivable = vec![false; self.labels.len()];
        if ready.is_empty() {
            return derivable;
        }
        let uses = |(rule, _)| {
            self.daughters(rule)
                .iter()
                .filter_map(move |symbol| Some((symbol.label()?, rule)))
        };
        let uses: Vec<_> = self.numbered().flat_map(uses).collect();
        let uses = Lists::group(self.labels.len(), &uses);
        while let Some(rule) = ready.pop() {
            let mother = self.rules[rule as usize].mother;
            if derivable[mother as usize] {
                continue;
            }
            derivable[mother as usize] = true;
            for &user in &uses[mother] {
                lacking[user as usize] -= 1;
                if lacking[user as usize] == 0 {
                    ready.push(user);
                }
            }
        }
        derivable
    }

    /// A rule in NLTK's notation.
    pub(crate) fn rule_text(&self, rule: u32) -> String {
        let daughters = self.daughters(rule).iter().map(|symbol| match *symbol {
            Symbol::Label(label) => format!(" {}", self.labels.text(label)),
            Symbol::Word(word) => format!(" {}", terminal(self.words.text(word))),
        });
        format!(
            "{} ->{}",
            self.labels.text(self.rules[rule as usize].mother),
            daughters.collect::<String>()
        )
    }

    /// Points `error` at `label`, which stands at byte `at` of the source.
    pub(crate) fn blame(&self, error: Error, label: u32, at: usize) -> Error {
        error.at(&self.source, at..at + self.labels.text(label).len())
    }

    pub(crate) fn blame_rule(&self, error: Error, rule: u32) -> Error {
        let Rule { mother, at, .. } = self.rules[rule as usize];
        self.blame(error, mother, at)
    }
}
