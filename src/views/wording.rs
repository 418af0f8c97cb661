//! The entries of a history in the user's own names and words. The text and the page say the same
//! things.

use super::trace::ABSENT;
use super::trace::history::{Action, Fact, Failure, History, Removal, Step, Verdict};
use crate::base::text::list;
use crate::solver::trace::event::{Constraint, Test, Values, VariableKind};

/// A list of values in prose is cut to this many.
const LISTED: usize = 4;
/// A variable with no name is put as what it stands for, to this depth.
const DEEPEST: usize = 3;

/// `1 fact`, `2 facts`.
pub(super) fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

fn brief(items: impl ExactSizeIterator<Item = String>, conjunction: &str) -> String {
    let more = items.len().saturating_sub(LISTED);
    let mut shown: Vec<_> = items.take(LISTED).collect();
    if more > 0 {
        shown.push(format!("{more} more"));
    }
    list(&shown, conjunction)
}

impl Fact {
    pub(super) fn title(&self) -> String {
        let source = self
            .source
            .as_ref()
            .map(|source| format!(" (from {source})"))
            .unwrap_or_default();
        format!("fact {}: {}{source}", self.number, self.text.trim())
    }

    pub(super) fn is_refused(&self) -> bool {
        matches!(self.verdict, Some(Verdict::Refused { .. }))
    }
}

impl History {
    /// A variable's name, or else what it stands for.
    pub(super) fn name(&self, id: u32) -> String {
        match self.definition(id) {
            Some(cases) => format!("({})", self.spelt_out(cases, true, DEEPEST)),
            None => self.short_name(id),
        }
    }

    fn short_name(&self, id: u32) -> String {
        let variable = self.variable(id);
        if let Some(name) = &variable.name {
            name.clone()
        } else if let Some(fact) = self.switching_fact(id) {
            format!("fact {}", fact.number)
        } else if variable.declared.is_single() {
            "the problem".into()
        } else {
            "some other choice".into()
        }
    }

    /// For a variable with no name, the cases of which one holds exactly when it is present.
    fn definition(&self, id: u32) -> Option<&[Test]> {
        if self.variable(id).name.is_some() {
            return None;
        }
        let cases = self.watcher(self.guards(id).next()?).constraint.tests();
        (!cases.is_empty()).then_some(cases)
    }

    /// The fact that a variable stands for, if all it says is whether that fact is in force.
    fn switching_fact(&self, id: u32) -> Option<&Fact> {
        let variable = self.variable(id);
        if variable.name.is_some() || !self.is_switch(id) {
            return None;
        }
        let mut watchers = variable.watchers.iter();
        let fact = watchers.find_map(|&watcher| self.asserting_fact(watcher))?;
        Some(&self.facts[fact])
    }

    pub(super) fn label(&self, variable: u32, value: u32) -> String {
        self.variable(variable)
            .labels
            .get(&value)
            .cloned()
            .unwrap_or_else(|| value.to_string())
    }

    fn labels(&self, variable: u32, values: &Values, conjunction: &str) -> String {
        let label = |&value: &u32| self.label(variable, value);
        brief(values.listed().iter().map(label), conjunction)
    }

    /// For a condition, whether it holds when it has these values. A nameless choice of one
    /// alternative counts as one.
    fn truth(&self, id: u32, values: &Values) -> Option<bool> {
        let variable = self.variable(id);
        match variable.kind {
            VariableKind::Condition => Some(self.labels(id, values, "or") == "true"),
            VariableKind::Rank
                if variable.name.is_none() && variable.declared.listed() == [ABSENT, 1] =>
            {
                Some(!values.contains(ABSENT))
            }
            _ => None,
        }
    }

    /// A name as a sentence has it, where a condition needs setting off.
    fn subject(&self, id: u32) -> String {
        let variable = self.variable(id);
        match &variable.name {
            Some(name) if variable.kind == VariableKind::Condition && !name.starts_with('"') => {
                format!("`{name}`")
            }
            _ => self.name(id),
        }
    }

    /// That one of some cases holds, or that none does.
    fn spelt_out(&self, cases: &[Test], holds: bool, depth: usize) -> String {
        // A lone case that is itself defined needs no brackets of its own.
        if let [(id, values)] = cases
            && depth > 0
            && let Some(inner) = self.definition(*id)
            && let Some(sense) = self.truth(*id, &self.variable(*id).declared.and(values))
        {
            return self.spelt_out(inner, holds == sense, depth - 1);
        }
        let says = |(id, values): &Test| {
            let declared = &self.variable(*id).declared;
            let inside = if holds {
                declared.and(values)
            } else {
                declared.minus(values)
            };
            self.case(*id, &inside, depth)
        };
        brief(cases.iter().map(says), if holds { "or" } else { "and" })
    }

    /// That a variable has one of the values `inside`.
    fn case(&self, id: u32, inside: &Values, depth: usize) -> String {
        let variable = self.variable(id);
        let truth = self.truth(id, inside);
        if let Some((cases, holds)) = self.definition(id).zip(truth) {
            let Some(depth) = depth.checked_sub(1) else {
                return "other choices agree".into();
            };
            let text = self.spelt_out(cases, holds, depth);
            let is_list = text.contains(" or ") || text.contains(" and ");
            return if is_list { format!("({text})") } else { text };
        }
        let name = self.short_name(id);
        let outside = variable.declared.minus(inside);
        match truth {
            Some(true) => name,
            Some(false) => format!("not {name}"),
            _ if variable.kind != VariableKind::Value && outside == Values::one(ABSENT) => {
                format!("{name} is present")
            }
            _ if inside.is_open() || inside.is_empty() => {
                format!("{name} is not {}", self.labels(id, &outside, "or"))
            }
            _ => format!("{name} is {}", self.labels(id, inside, "or")),
        }
    }

    /// What a removal did, such as `gender loses masc, leaving fem`.
    pub(super) fn effect(&self, removal: &Removal) -> String {
        let (id, values, left) = (&removal.variable, &removal.values, &removal.left);
        let kind = self.variable(*id).kind;
        let name = self.subject(*id);
        let absent = Values::one(ABSENT);
        let is_ranked = matches!(kind, VariableKind::Rank | VariableKind::Node);
        // What an alternative comes to may be a long rule, so many are only counted.
        let lost = || match values.listed().len() {
            many @ 3.. if is_ranked => counted(many, "alternative"),
            _ => self.labels(*id, values, "and"),
        };
        match self.truth(*id, left) {
            Some(holds) => format!("{name} {} hold", if holds { "must" } else { "cannot" }),
            _ if *values == absent && (is_ranked || lost() == "absent") => {
                format!("{name} must be present")
            }
            _ if is_ranked && *left == absent => format!("{name} cannot be present"),
            _ if values.is_open() || (is_ranked && values.contains(ABSENT)) => {
                format!("{name} must be {}", self.labels(*id, left, "or"))
            }
            _ if left.is_single() => format!(
                "{name} loses {}, leaving {}",
                lost(),
                self.labels(*id, left, "or")
            ),
            _ => format!("{name} loses {}", lost()),
        }
    }

    /// The undoing of a removal.
    pub(super) fn restoration(&self, removal: &Removal) -> String {
        let (id, values) = (removal.variable, &removal.values);
        let name = self.subject(id);
        match self.variable(id).kind {
            _ if self.truth(id, values).is_some() => format!("{name} is undecided again"),
            VariableKind::Rank | VariableKind::Node if *values == Values::one(ABSENT) => {
                format!("{name} may be absent again")
            }
            _ if values.is_open() => format!("{name} is open again"),
            _ => format!("{name} regains {}", self.labels(id, values, "and")),
        }
    }

    /// A watcher as its author wrote it, or else by what it means.
    pub(super) fn describe(&self, id: u32) -> String {
        let watcher = self.watcher(id);
        let told = || self.asserting_fact(id).map(|fact| self.facts[fact].title());
        let retracted = || match watcher.constraint.variables()[..] {
            [only] => Some(format!(
                "fact {} is gone",
                self.switching_fact(only)?.number
            )),
            _ => None,
        };
        let stated = watcher.rule.clone().or_else(told).or_else(retracted);
        stated.unwrap_or_else(|| watcher.text.as_deref().unwrap_or("the forest").into())
    }

    /// Why a removal happened, in terms of its watcher.
    pub(super) fn cause(&self, removal: &Removal) -> String {
        let watcher = self.watcher(removal.watcher);
        // A path's guard reads well as it is. Those of choices and conditions are long lists.
        let is_path = |id| self.variable(id).kind == VariableKind::Value;
        let guarded = match watcher.constraint {
            Constraint::Guard { variable, .. } if !is_path(variable) => variable,
            _ if removal.kind == "fact" => return self.describe(removal.watcher),
            _ => return format!("{}: {}", removal.kind, self.describe(removal.watcher)),
        };
        let truth = self.truth(guarded, &Values::one(1));
        let guard = watcher
            .rule
            .as_ref()
            .map(|rule| format!(" ({rule})"))
            .unwrap_or_default();
        let made_present =
            |removal: &Removal| removal.variable == guarded && removal.values.contains(ABSENT);
        let is_needed = removal.reasons[0]
            .1
            .iter()
            .any(|&premise| made_present(self.removal(premise)))
            || !self.variable(guarded).declared.contains(ABSENT);
        let name = self.subject(guarded);
        let sense = if truth == Some(false) { "fail" } else { "hold" };
        let cause = match (removal.variable == guarded, truth.is_some()) {
            (true, true) => "the choices made so far decide it".into(),
            (true, false) if made_present(removal) => "a choice that is made uses it".into(),
            (true, false) => "no choice that uses it is left".into(),
            (false, true) if is_needed => {
                format!("this is the only way left for {name} to {sense}")
            }
            (false, true) => format!("that would make {name} {sense}"),
            (false, false) if is_needed => format!("this is the only place left for {name}"),
            (false, false) => format!("that would use {name}"),
        };
        format!("guard: {cause}{guard}")
    }

    pub(super) fn failure(&self, failure: &Failure) -> String {
        match self.variable(failure.variable) {
            variable if variable.name.is_none() && variable.declared.is_single() => {
                "this cannot be met".into()
            }
            variable if self.truth(failure.variable, &variable.declared).is_some() => {
                format!(
                    "{} would have to both hold and fail",
                    self.subject(failure.variable)
                )
            }
            _ => format!("nothing is left for {}", self.subject(failure.variable)),
        }
    }

    /// The heading of a step.
    pub(super) fn title(&self, index: usize) -> String {
        let (step, words) = (&self.steps[index], self.words(&self.steps[index]));
        let known = index
            .checked_sub(1)
            .map_or(0, |before| self.words(&self.steps[before]).len());
        match (step.action, words.get(known..).unwrap_or_default()) {
            (Action::Tell(fact), _) => self.facts[fact].title(),
            (Action::Retract(fact), _) => format!("retract {}", self.facts[fact].title()),
            (Action::Build, []) => "the problem".into(),
            (Action::Grow, []) if self.is_word_by_word(step) => "the end of the sentence".into(),
            (Action::Grow, []) => "the problem grows".into(),
            (Action::Grow, [word]) => format!("word {known}: {word}"),
            (_, words) => format!("the sentence: {}", words.join(" ")),
        }
    }

    /// The count after a step, or why there is none.
    pub(super) fn count(&self, step: &Step) -> String {
        let Some(outcome) = &step.outcome else {
            return "cut short".into();
        };
        match (outcome.count.as_deref(), outcome.uncounted.as_deref()) {
            (Some("0"), _) => "no reading".into(),
            (Some(count), _) => counted(count, "reading"),
            (None, Some("large")) => "over 10^308 readings".into(),
            (None, Some("costly")) => "too costly to count".into(),
            (None, _) => "not counted".into(),
        }
    }

    /// What else a person should know about how a step ended.
    pub(super) fn remark(&self, step: &Step) -> Option<String> {
        let verdict = match step.action {
            Action::Tell(fact) => self.facts[fact].verdict.as_ref(),
            _ => None,
        };
        match verdict {
            Some(Verdict::Refused { error, .. }) => Some(format!("refused: {error}")),
            Some(Verdict::Accepted { is_exact: false }) => {
                Some("accepted on propagation alone".into())
            }
            _ => step.outcome.as_ref()?.diagnosis.clone(),
        }
    }
}
