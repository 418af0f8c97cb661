//! The rules, arranged for parsing.
//!
//! The right sides of one label form a trie, so rules that begin alike share their work, and a
//! repeated rule is one path. A *state* is a node of a trie, and the number of a label is also the
//! state at the root of its own.

use std::sync::OnceLock;

use hashbrown::HashMap;

use super::backbone::{Backbone, Symbol};
use crate::charts::structure::forest::Lists;

/// How many bytes may go into remembering which labels can begin with each word.
const REMEMBERED_BYTES: usize = 64 << 20;

/// The number of a [`State`].
pub(super) type StateId = u32;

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
        for (bits, more) in self.0.iter_mut().zip(&more.0) {
            *bits |= more;
        }
    }

    #[inline]
    fn insert(&mut self, label: u32) {
        self.0[label as usize / 64] |= 1 << (label % 64);
    }
}

pub(super) struct Tries {
    states: Vec<State>,
    /// From each state, the labels that may come next and where they lead.
    pub over_labels: Lists<(u32, StateId)>,
    /// Where a word leads from a state.
    over_words: HashMap<(StateId, u32), StateId>,
    pub nullable: Labels,
    /// For each label and each word, the mothers whose first word it can supply as their *left
    /// corner*.
    label_corners: Lists<u32>,
    word_corners: Lists<u32>,
    /// For each word, the labels that can begin with it, once a sentence has needed them. A table
    /// of all left corners would be quadratic in the grammar, and would have to be built before the
    /// first sentence.
    beginners: Vec<OnceLock<Labels>>,
    labels: usize,
}

impl Tries {
    pub(super) fn new(grammar: &Backbone) -> Self {
        let labels = grammar.labels.len();
        let mut nullable = Labels::none_of(labels);
        for (label, is_nullable) in (0..).zip(grammar.nullable()) {
            if is_nullable {
                nullable.insert(label);
            }
        }
        let fresh = |mother| State {
            mother,
            rule: None,
            takes_words: false,
        };
        let mut states: Vec<State> = (0..labels as u32).map(fresh).collect();
        let mut by_label = HashMap::with_capacity(grammar.rules.len());
        let mut over_words = HashMap::with_capacity(grammar.words.len());
        let mut over_labels = Vec::new();
        let mut label_corners = Vec::new();
        let mut word_corners = Vec::new();
        for (number, rule) in grammar.numbered() {
            let mut state = rule.mother;
            let mut is_corner = true;
            for &symbol in grammar.daughters(number) {
                let (steps, corners, key) = match symbol {
                    Symbol::Label(label) => (&mut by_label, &mut label_corners, label),
                    Symbol::Word(word) => (&mut over_words, &mut word_corners, word),
                };
                state = *steps.entry((state, key)).or_insert_with(|| {
                    let next = states.len() as u32;
                    states.push(fresh(rule.mother));
                    if is_corner {
                        corners.push((key, rule.mother));
                    }
                    match symbol {
                        Symbol::Label(label) => over_labels.push((state, (label, next))),
                        Symbol::Word(_) => states[state as usize].takes_words = true,
                    }
                    next
                });
                is_corner &= symbol.label().is_some_and(|label| nullable.contains(label));
            }
            // Of repeated rules, the first with the highest weight stands for all.
            let ending = &mut states[state as usize].rule;
            if ending.is_none_or(|twin| grammar.rules[twin as usize].weight < rule.weight) {
                *ending = Some(number);
            }
        }
        let remembered = grammar
            .words
            .len()
            .min(REMEMBERED_BYTES / labels.div_ceil(8));
        Self {
            over_labels: Lists::group(states.len(), &over_labels),
            states,
            over_words,
            nullable,
            label_corners: Lists::group(labels, &label_corners),
            word_corners: Lists::group(grammar.words.len(), &word_corners),
            beginners: vec![OnceLock::new(); remembered],
            labels,
        }
    }

    #[inline]
    pub(super) fn state(&self, state: StateId) -> State {
        self.states[state as usize]
    }

    #[inline]
    pub(super) fn over_word(&self, state: StateId, word: u32) -> Option<StateId> {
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
        let mut found = Labels::none_of(self.labels);
        let mut stack = vec![&self.word_corners[word]];
        while let Some(mothers) = stack.pop() {
            for &mother in mothers {
                if !found.contains(mother) {
                    found.insert(mother);
                    stack.push(&self.label_corners[mother]);
                }
            }
        }
        found
    }
}
