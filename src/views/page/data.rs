//! A history as the page's script reads it. history.js has the same types.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::base::picture::{Picture, When};
use crate::base::printable;
use crate::solver::trace::event::{Test, Values, VariableKind};
use crate::views::svg;
use crate::views::svg::canvas::{Look, Mark, OPEN};
use crate::views::trace::Fate;
use crate::views::trace::history::{self, Act, Action, History, Life, Moment, Verdict};

/// Prose, with control characters spelt out.
struct Text(String);

impl Serialize for Text {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&printable(&self.0))
    }
}

/// From and until.
type Span = (Moment, Moment);

#[derive(Serialize)]
pub(super) struct Timeline<'a> {
    variables: Vec<Variable<'a>>,
    watchers: Vec<Watcher>,
    facts: Vec<Text>,
    removals: Vec<Removal<'a>>,
    steps: Vec<Step<'a>>,
    readings: Vec<Reading>,
    drawings: Vec<Vec<Drawing<'a>>>,
}

#[derive(Serialize)]
struct Variable<'a> {
    name: Text,
    kind: VariableKind,
    declared: &'a Values,
    labels: BTreeMap<u32, Text>,
    life: Span,
    removals: &'a [u32],
    watchers: &'a [u32],
}

#[derive(Serialize)]
struct Watcher {
    text: Option<Text>,
    variables: Vec<u32>,
    life: Span,
}

#[derive(Serialize)]
struct Removal<'a> {
    variable: u32,
    values: &'a Values,
    effect: Text,
    cause: Text,
    fact: Option<usize>,
    reasons: &'a [(Moment, Vec<u32>)],
    life: Span,
}

#[derive(Serialize)]
struct Step<'a> {
    kind: &'static str,
    title: Text,
    count: String,
    remark: Option<Text>,
    conflict: &'a [usize],
    /// Its first moment, and its last before any refusal is undone.
    span: Span,
    events: Vec<Event<'a>>,
    drawing: Option<usize>,
    fates: Vec<(u32, &'static str, usize)>,
    unused: &'a [Test],
}

#[derive(Serialize)]
#[serde(tag = "act", rename_all = "snake_case")]
enum Event<'a> {
    Remove {
        at: Moment,
        removal: u32,
    },
    Restore {
        at: Moment,
        removal: u32,
        text: Text,
    },
    Fail {
        at: Moment,
        text: Text,
        cause: Text,
        fact: Option<usize>,
        because: &'a [u32],
    },
}

#[derive(Serialize)]
struct Reading {
    number: usize,
    text: Text,
    choices: Vec<(u32, u32)>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Drawing<'a> {
    Drawn { kind: &'static str, svg: String },
    Forest(&'a Picture),
}

/// What to call a solver in the list of them.
pub(super) fn title(history: &History) -> String {
    let mut title = format!("solver {}", history.number);
    if let Some(original) = history.copy_of {
        title += &format!(" (a copy of {original})");
    }
    let words = history
        .steps
        .last()
        .map(|step| history.words(step).join(" "));
    if let Some(words) = words.filter(|words| !words.is_empty()) {
        title += &format!(": {words}");
    }
    title
}

impl<'a> Timeline<'a> {
    pub(super) fn of(history: &'a History) -> Self {
        let span = |life: Life| (life.from, life.until.min(history.entries.len()));
        let variable = |(variable, id): (&'a history::Variable, u32)| Variable {
            name: Text(history.name(id)),
            kind: if variable.name.is_some() {
                variable.kind
            } else {
                VariableKind::Condition
            },
            declared: &variable.declared,
            labels: variable
                .labels
                .iter()
                .map(|(&value, label)| (value, Text(label.clone())))
                .collect(),
            life: span(variable.life),
            removals: &variable.removals,
            watchers: &variable.watchers,
        };
        let watcher = |(watcher, id): (&history::Watcher, u32)| Watcher {
            text: watcher.text.as_ref().map(|_| Text(history.describe(id))),
            variables: watcher
                .text
                .as_ref()
                .map(|_| watcher.constraint.variables())
                .unwrap_or_default(),
            life: span(watcher.life),
        };
        let removal = |removal: &'a history::Removal| Removal {
            variable: removal.variable,
            values: &removal.values,
            effect: Text(history.effect(removal)),
            cause: Text(history.cause(removal)),
            fact: history.asserting_fact(removal.watcher),
            reasons: &removal.reasons,
            life: span(removal.life),
        };
        let reading = |reading: &history::Reading| Reading {
            number: reading.number,
            text: Text(reading.text.clone()),
            choices: [&reading.ranks[..], &reading.values].concat(),
        };
        let drawing = |picture| match svg::draw(picture, history) {
            Some((block, kind)) => Drawing::Drawn {
                kind,
                svg: block.element(kind, ""),
            },
            None => Drawing::Forest(picture),
        };
        Self {
            variables: history.variables.iter().zip(0..).map(variable).collect(),
            watchers: history.watchers.iter().zip(0..).map(watcher).collect(),
            facts: history
                .facts
                .iter()
                .map(|fact| Text(fact.title()))
                .collect(),
            removals: history.removals.iter().map(removal).collect(),
            steps: history
                .fates()
                .iter()
                .enumerate()
                .map(|(index, fates)| Step::of(history, index, fates))
                .collect(),
            readings: history.readings.iter().map(reading).collect(),
            drawings: history
                .drawings
                .iter()
                .map(|pictures| pictures.iter().map(drawing).collect())
                .collect(),
        }
    }
}

impl<'a> Step<'a> {
    fn of(history: &'a History, index: usize, fates: &[(u32, Fate)]) -> Self {
        let step = &history.steps[index];
        let (kind, conflict) = match step.action {
            Action::Build | Action::Grow => ("problem", &[][..]),
            Action::Retract(_) => ("retraction", &[][..]),
            Action::Tell(fact) => match &history.facts[fact].verdict {
                Some(Verdict::Refused { conflict, .. }) => ("refusal", &conflict[..]),
                _ => ("fact", &[][..]),
            },
        };
        let event = |(at, act)| match act {
            Act::Remove(removal) => Some(Event::Remove { at, removal }),
            Act::Restore(removal) => Some(Event::Restore {
                at,
                removal,
                text: Text(history.restoration(history.removal(removal))),
            }),
            Act::Fail(id) => {
                let failure = &history.failures[id];
                Some(Event::Fail {
                    at,
                    text: Text(history.failure(failure)),
                    cause: Text(history.describe(failure.watcher)),
                    fact: history.asserting_fact(failure.watcher),
                    because: &failure.because,
                })
            }
            _ => None,
        };
        let fate = |&(id, fate): &(u32, Fate)| match fate {
            Fate::Left => (id, "left", 0),
            Fate::Removed(removal) => (id, "removed", removal as usize),
            Fate::Excluded(step) => (id, "excluded", step),
        };
        let last = history.acts(step).map(|(moment, _)| moment).last();
        Self {
            kind,
            title: Text(history.title(index)),
            count: history.count(step),
            remark: history.remark(step).map(Text),
            conflict,
            span: (step.entries.start, last.unwrap_or(step.entries.start)),
            events: history.acts(step).filter_map(event).collect(),
            drawing: step.drawing,
            fates: fates.iter().map(fate).collect(),
            unused: step.outcome.as_ref().map_or(&[], |outcome| &outcome.unused),
        }
    }
}

impl Look for History {
    fn mark(&self, _: &[When]) -> Mark {
        Mark::Deferred
    }

    fn atoms(&self, var: u32) -> Vec<(u32, String)> {
        let variable = self.variable(var);
        let open = variable.declared.is_open().then(|| (OPEN, "_".to_owned()));
        let possible = variable
            .labels
            .iter()
            .filter(|(value, _)| variable.declared.contains(**value));
        open.into_iter()
            .chain(possible.map(|(&value, label)| (value, label.clone())))
            .collect()
    }
}
