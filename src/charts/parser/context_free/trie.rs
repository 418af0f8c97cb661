//! The rules, arranged for parsing.
//!
//! The right sides of one label form a trie, so rules that begin alike share their work, and a repeated rule is one
//! path. A *state* is a node of a trie, and the number of a label is also the state at the root of its own.

use std::sync::OnceLock;

use hashbrown::HashMap;

use super::backbone::{Backbone, Symbol};
use crate::charts::structure::forest::Lists;

/// How many bytes may go into remembering which labels can begin with each word.
const REMEMBERED_BYTES: usize = 64 << 20;

#[derive(Clone, Copy)]
pub(super) struct State {
    pub mother: u32,
    /// The rule that ends here.
    pub rule: Option<u32>,
    takes_words: bool,
}

/// A set of labels.
#[derive(Clone)]
pub(super) struct Labels(Box<[u64]>);

impl Labels {
    fn none_of(labels: usize) -> Self {
        Self(vec![0; labels.div_ceil(64)].into())
    }

    #[inline]
    pub(super) fn contains(&self, label: u32) -> bool {
        self.0[label as usize / 64] >> (label % 64) & 1 == 1
    }

    fn add(&mut self, more: &Self) {
        self.0
            .iter_mut()
            .zip(&more.0)
            .for_each(|(own, more)| *own |= more);
    }

    /// False if it was there already.
    #[inline]
    fn insert(&mut self, label: u32) -> bool {
        let is_new = !self.contains(label);
        self.0[label as usize / 64] |= 1 << (label % 64);
        is_new
    }
}

pub(super) struct Tries {
    states: Vec<State>,
    /// From each state, the labels that may come next and where they lead.
    pub over_labels: Lists<(u32, u32)>,
    over_words: HashMap<(u32, u32), u32>,
    pub nullable: Labels,
    /// For each label and each word, the mothers whose first word it can supply as their *left corner*.
    label_corners: Lists<u32>,
    word_corners: Lists<u32>,
    /// For each word, the labels that can begin with it, once a sentence has needed them. A table of all left
    /// corners would be quadratic in the grammar, and would have to be built before the first sentence.
    beginners: Vec<OnceLock<Labels>>,
    labels: usize,
}

impl Tries {
    pub(super) fn new(grammar: &Backbone) -> Self {
        let labels = grammar.labels.len();
        let mut nullable = Labels::none_of(labels);
        (0..)
            .zip(grammar.nullable())
            .filter(|(_, is)| *is)
            .for_each(|(label, _)| _ = nullable.insert(label));
        let fresh = |mother| State {
            mother,
            rule: None,
            takes_words: false,
        };
        let mut states: Vec<State> = (0..labels as u32).map(fresh).collect();
        let (mut by_label, mut over_words) = (
            HashMap::with_capacity(grammar.rules.len()),
            HashMap::with_capacity(grammar.words.len()),
        );
        let (mut over_labels, mut label_corners, mut word_corners) =
            (Vec::new(), Vec::new(), Vec::new());
        for (number, rule) in grammar.numbered() {
            let (mut state, mut is_corner) = (rule.mother, true);
            for &symbol in grammar.daughters(number) {
                let (steps, corners, key) = match symbol {
                    Symbol::Label(label) => (&mut by_label, &mut label_corners, label),
                    Symbol::Word(word) => (&mut over_words, &mut word_corners, word),
                };
                state = *steps.entry((state, key)).or_insert_with(|| {
                    let next = states.len() as u32;
                    states.push(fresh(rule.mother));
                    corners.extend(is_corner.then_some((key, rule.mother)));
                    match symbol {
                        Symbol::Label(label) => over_labels.push((state, (label, next))),
                        Symbol::Word(_) => states[state as usize].takes_words = true,
                    }
                    next
                });
                is_corner &= symbol.label().is_some_and(|label| nullable.contains(label));
            }
            let ending = &mut states[state as usize].rule;
            if ending.is_none_or(|twin| grammar.rules[twin as usize].weight < rule.weight) {
                *ending = Some(number);
            }
        }
        Self {
            over_labels: Lists::group(states.len(), &over_labels),
            states,
            over_words,
            nullable,
            label_corners: Lists::group(labels, &label_corners),
            word_corners: Lists::group(grammar.words.len(), &word_corners),
            beginners: vec![
                OnceLock::new();
                grammar
                    .words
                    .len()
                    .min(REMEMBERED_BYTES / labels.div_ceil(8))
            ],
            labels,
        }
    }

    #[inline]
    pub(super) fn state(&self, state: u32) -> State {
        self.states[state as usize]
    }

    #[inline]
    pub(super) fn over_word(&self, state: u32, word: u32) -> Option<u32> {
        if self.state(state).takes_words {
            self.over_words.get(&(state, word)).copied()
        } else {
            None
        }
    }

    /// The labels that can begin with one of `words`, or be empty.
    pub(super) fn viable(&self, words: impl Iterator<Item = u32>) -> Labels {
        let mut viable = self.nullable.clone();
        for word in words {
            match self.beginners.get(word as usize) {
                Some(kept) => viable.add(kept.get_or_init(|| self.beginning_with(word))),
                None => viable.add(&self.beginning_with(word)),
            }
        }
        viable
    }

    fn beginning_with(&self, word: u32) -> Labels {
        let (mut found, mut stack) = (Labels::none_of(self.labels), vec![&self.word_corners[word]]);
        while let Some(mothers) = stack.pop() {
            for &mother in mothers {
                if found.insert(mother) {
                    stack.push(&self.label_corners[mother]);
                }
            }
        }
        found
    }
}
