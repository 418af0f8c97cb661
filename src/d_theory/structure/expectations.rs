//! The right expectation list of the description (section 5.1), and what it says about a sentence that fails.

use std::cmp::Reverse;

use super::TreeDescription;
use super::compile::{Need, ranks};
use super::description::{Port, Target};
use super::elementary::{Role, Side};
use crate::base::text;
use crate::readings::Survey;
use crate::sentence::unknown_word;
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
    /// The expectations that are open in some reading, innermost first. Those of one shared node are listed as one.
    pub(crate) fn expectations(&self, survey: Survey<'_>) -> Vec<String> {
        let open = self.open_expectations(survey, false);
        let key = |own: &Wanted<'_>| {
            (
                own.target.choice().map(|choice| choice.word),
                self.description.port(own.target),
                own.is_lowering,
            )
        };
        let show = |same: &[Wanted<'_>]| {
            let labels = distinct(same.iter().map(|own| own.label)).join("|");
            let need = if same.iter().all(|own| own.is_obligatory) {
                "obligatory"
            } else {
                "optional"
            };
            let kind = if same[0].is_lowering {
                "lowering"
            } else {
                "substitution"
            };
            let owner = same[0]
                .target
                .choice()
                .map_or("the sentence".into(), |choice| self.word_name(choice.word));
            let part = match same[0].target {
                Target::Root(_) if same[0].is_lowering => "root ",
                Target::Root(_) => "foot ",
                _ => "",
            };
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
        let (listed, _) =
            description.scan(description.heads(), |own| own.is_optional || !only_next);
        let mut targets: Vec<Target> = listed
            .into_iter()
            .map(|at| description.expectations[at].target)
            .collect();
        // A far slot has no place in the list, since it lies wherever the tree has adjoined.
        if !only_next
            || targets
                .iter()
                .filter_map(|&own| description.socket(own))
                .any(|own| !own.strays.is_empty())
        {
            for choice in description.all_choices() {
                targets.extend(
                    description
                        .tree(choice)
                        .far_slots(Side::Right)
                        .map(|slot| Target::Slot(choice, slot)),
                );
            }
        }
        targets.retain(|&target| !only_next || self.may_be_next(target, survey.store()));
        let mut open: Vec<_> = targets
            .into_iter()
            .filter_map(|target| self.wanted(target))
            .collect();
        open.retain(|own| !survey.is_certain(&self.closed(own.target)));
        open.sort_by_key(|own| {
            (
                Reverse(description.port(own.target)),
                own.target.choice().map(|choice| Reverse(choice.word)),
                own.is_lowering,
                own.target,
            )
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
        let mut lits: Vec<Lit> = target
            .choice()
            .map(|choice| !self.chosen(choice))
            .into_iter()
            .collect();
        match (target, self.description.place(target)) {
            (Target::Root(choice), _) => lits.push(!self.waits(choice.word)),
            (_, place) => lits.extend(
                place
                    .into_iter()
                    .flat_map(|place| self.ways(Need::Filler(place)))
                    .cloned(),
            ),
        }
        lits.extend(
            self.description
                .port(target)
                .into_iter()
                .flat_map(|port| self.covering(port)),
        );
        lits
    }

    fn covering(&self, port: Port) -> impl Iterator<Item = Lit> {
        let entries = self.description.entries.iter().zip(&self.words);
        let attachments =
            entries.flat_map(|(entry, vars)| entry.attachments.iter().zip(&vars.attachments));
        let lits = attachments
            .filter_map(move |(own, var)| Some((*var)?.among(ranks(own, |own| own.covers(port)))));
        lits.filter(|lit| !lit.set.is_empty())
    }

    /// The length of the longest prefix that has readings. Most often that is every word that has an entry.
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
            return Some(unknown_word(
                word,
                grammar.lexicon.keys().map(String::as_str),
            ));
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
        let expected = expected(
            &self.replica(read, false),
            read < words.len() && !fails(read, true),
        );
        Some(format!(
            "the sentence {place}{}",
            expected
                .map(|list| format!(": expected {list}"))
                .unwrap_or_default()
        ))
    }
}

/// What the next word could have been part of, in prose.
fn expected(prefix: &Solver, may_end: bool) -> Option<String> {
    let posted = prefix.structure::<TreeDescription>()?;
    let phrase = |own: Wanted<'_>| match (
        own.target,
        own.is_lowering,
        posted.description.node(own.target),
    ) {
        (Target::Root(_), true, _) => format!("a word that takes the {} before it", own.label),
        (_, true, _) => format!("a modifier of {}", own.label),
        (_, _, Some(node)) if node.role == Role::Word => format!("\"{}\"", own.label),
        _ => own.label.to_owned(),
    };
    let phrases = prefix.survey(|survey| {
        let mut open = posted.open_expectations(survey, true);
        open.sort_by_key(|own| !own.is_obligatory);
        distinct(
            open.into_iter()
                .map(phrase)
                .chain(may_end.then(|| "the end".into())),
        )
    });
    phrases
        .ok()
        .filter(|phrases| !phrases.is_empty())
        .map(|phrases| text::list(&phrases, "or"))
}

pub(super) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
