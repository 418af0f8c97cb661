//! The right expectation list of the description (section 5.1), and what it says about a sentence
//! that fails.

use std::cmp::Reverse;

use super::TreeDescription;
use super::compile::Need;
use super::description::{Match, Port, Target};
use super::elementary::{Role, Side};
use crate::base::text;
use crate::readings::Survey;
use crate::sentence::{distinct, unknown_word};
use crate::solver::Solver;
use crate::store::Lit;

/// An expectation of one tree.
struct Wanted<'a> {
    target: Target,
    label: &'a str,
    is_obligatory: bool,
    is_lowering: bool,
}

impl TreeDescription {
    /// The expectations that are open in some reading, innermost first. Those of one shared node
    /// are listed as one.
    pub(crate) fn expectations(&self, survey: Survey<'_>) -> Vec<String> {
        let open = self.open_expectations(survey, false);
        let key = |wanted: &Wanted<'_>| {
            let port = self.description.port(wanted.target);
            (wanted.target.word(), port, wanted.is_lowering)
        };
        let show = |same: &[Wanted<'_>]| {
            let labels = distinct(same.iter().map(|wanted| wanted.label)).join("|");
            let is_optional = same.iter().any(|wanted| !wanted.is_obligatory);
            let need = if is_optional {
                "optional"
            } else {
                "obligatory"
            };
            let (part, kind) = match (same[0].target, same[0].is_lowering) {
                (Target::Root(_), true) => ("root ", "lowering"),
                (Target::Root(_), false) => ("foot ", "substitution"),
                (_, true) => ("", "lowering"),
                (_, false) => ("", "substitution"),
            };
            let word = same[0].target.word();
            let owner = word.map_or("the sentence".into(), |word| self.word_name(word));
            format!("{part}{labels} of {owner} ({need} {kind})")
        };
        open.chunk_by(|a, b| key(a) == key(b)).map(show).collect()
    }

    /// `only_next` stops at the first obligatory expectation of each fork of the list.
    fn open_expectations(&self, survey: Survey<'_>, only_next: bool) -> Vec<Wanted<'_>> {
        let description = &self.description;
        if self.is_finished || !survey.has_readings() {
            return Vec::new();
        }
        let heads = description.heads();
        let (listed, _) = description.scan(heads, |right| right.is_optional || !only_next);
        let listed = listed.iter().map(|&at| &description.expectations[at]);
        let mut targets: Vec<Target> = listed.map(|right| right.target).collect();
        // A far slot has no place in the list, since it lies wherever the tree has adjoined.
        let mut sockets = targets.iter().filter_map(|&at| description.socket(at));
        if !only_next || sockets.any(|socket| !socket.strays.is_empty()) {
            for choice in description.all_choices() {
                let far = description.tree(choice).far_slots(Side::Right);
                targets.extend(far.map(|slot| Target::Slot(choice, slot)));
            }
        }
        targets.retain(|&target| !only_next || self.may_be_next(target, survey.store()));
        let mut open: Vec<_> = targets.iter().filter_map(|&at| self.wanted(at)).collect();
        open.retain(|wanted| !survey.is_certain(&self.closed(wanted.target)));
        open.sort_by_key(|wanted| {
            let port = Reverse(description.port(wanted.target));
            let word = wanted.target.word().map(Reverse);
            (port, word, wanted.is_lowering, wanted.target)
        });
        open
    }

    fn wanted(&self, target: Target) -> Option<Wanted<'_>> {
        if let Target::Root(choice) = target {
            let tree = self.description.tree(choice);
            return Some(Wanted {
                target,
                label: &tree.root().label,
                is_obligatory: true,
                is_lowering: tree.foot.is_none(),
            });
        }
        let node = self.description.node(target)?;
        let is_usable = !self.description.socket(target)?.fits.is_empty();
        let is_lowering = node.role == Role::Interior;
        is_usable.then_some(Wanted {
            target,
            label: &node.label,
            is_obligatory: node.is_obligatory,
            is_lowering,
        })
    }

    /// Literals of which one holds when no later word can match `target`.
    fn closed(&self, target: Target) -> Vec<Lit> {
        let mut lits = Vec::new();
        if let Some(choice) = target.choice() {
            lits.push(!self.chosen(choice));
        }
        if let Target::Root(choice) = target {
            lits.push(!self.waits(choice.word));
        } else if let Some(place) = self.description.place(target) {
            lits.extend_from_slice(self.ways(Need::Filler(place)));
        }
        if let Some(port) = self.description.port(target) {
            lits.extend(self.covering(port));
        }
        lits
    }

    fn covering(&self, port: Port) -> impl Iterator<Item = Lit> {
        let entries = self.description.entries.iter().zip(&self.words);
        let lefts =
            entries.flat_map(|(entry, vars)| entry.attachments.iter().zip(&vars.attachments));
        let covers = move |way: &Match| way.covers(port);
        let lits = lefts.filter_map(move |(left, &var)| Some(var?.among(left.ranks(covers))));
        lits.filter(|lit| !lit.set.is_empty())
    }

    /// The length of the longest prefix that has readings. Most often that is every word that has
    /// an entry.
    pub(super) fn readable_words(&self) -> usize {
        let has_readings = |&words: &usize| !self.replica(words, false).is_known_empty();
        let lengths: Vec<usize> = (1..=self.description.entries.len()).collect();
        if lengths.last().is_none_or(has_readings) {
            lengths.len()
        } else {
            lengths.partition_point(has_readings)
        }
    }

    /// Where the sentence fails whatever the facts, and what was expected there.
    pub(super) fn diagnose(&self) -> Option<String> {
        let (grammar, words) = (&self.description.grammar, &self.description.sentence.words);
        let unknown = words.iter().find(|word| grammar.trees_of(word).is_empty());
        if let Some(word) = unknown {
            let known = grammar.lexicon.keys().map(String::as_str);
            return Some(unknown_word(word, known));
        }
        let fails = |words, is_finished| self.replica(words, is_finished).is_known_empty();
        if !self.description.has_failed() && !fails(words.len(), self.is_finished) {
            return None;
        }
        let read = self.readable_words();
        let place = match words.get(read) {
            Some(word) => format!("fails at word {read}, \"{word}\""),
            None => "ends too soon".into(),
        };
        let may_end = read < words.len() && !fails(read, true);
        Some(match expected(&self.replica(read, false), may_end) {
            Some(list) => format!("the sentence {place}: expected {list}"),
            None => format!("the sentence {place}"),
        })
    }
}

/// What the next word could have been part of, in prose.
fn expected(prefix: &Solver, may_end: bool) -> Option<String> {
    let posted = prefix.structure::<TreeDescription>()?;
    let phrase = |wanted: Wanted<'_>| {
        let label = wanted.label;
        let role = posted.description.node(wanted.target).map(|node| node.role);
        match (wanted.target, wanted.is_lowering) {
            (Target::Root(_), true) => format!("a word that takes the {label} before it"),
            (_, true) => format!("a modifier of {label}"),
            _ if role == Some(Role::Word) => format!("\"{label}\""),
            _ => label.to_owned(),
        }
    };
    let open = prefix.survey(|survey| posted.open_expectations(survey, true));
    let mut open = open.ok()?;
    open.sort_by_key(|wanted| !wanted.is_obligatory);
    let end = may_end.then(|| "the end".into());
    let phrases = distinct(open.into_iter().map(phrase).chain(end));
    (!phrases.is_empty()).then(|| text::list(&phrases, "or"))
}
