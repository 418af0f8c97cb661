//! Mistakes that do not stop a grammar from loading. Each check takes linear time.

use hashbrown::{HashMap, HashSet};

use crate::base::{Error, Finding, Result};
use crate::charts::parser::context_free::{Backbone, Symbol};
use crate::charts::structure::forest::{Components, EMPTY_WORD, Lists, cycle_warning};

/// No more findings of one kind than this are spelt out.
const MOST: usize = 100;

/// Describes the first of the `culprits`, and counts the rest.
pub(crate) fn report<T>(
    culprits: impl IntoIterator<Item = T>,
    kind: &str,
    describe: impl FnMut(T) -> Error,
) -> Vec<Finding> {
    let mut culprits = culprits.into_iter();
    let mut errors: Vec<Error> = culprits.by_ref().take(MOST).map(describe).collect();
    let more = culprits.count();
    if more > 0 {
        errors.push(Error::invalid(format!("there are {more} more {kind}")));
    }
    errors.into_iter().map(Finding::warning).collect()
}

/// Makes an error of `cause`, which says why the start symbol covers nothing.
fn no_readings(cause: &Error) -> Finding {
    let message = cause.message();
    let mut error = Error::invalid(format!(
        "no sentence has a reading, since the start symbol {message}"
    ));
    if let Some(place) = cause.place() {
        error = error.with_place(place.clone());
    }
    if let Some(hint) = cause.hint() {
        error = error.with_hint(hint);
    }
    Finding::error(error)
}

impl Backbone {
    /// Undefined, unproductive and unreachable symbols, and empty words. It is an error if the
    /// start symbol covers nothing.
    pub(crate) fn check_symbols(&self) -> Vec<Finding> {
        let pairs: Vec<_> = self
            .numbered()
            .map(|(number, rule)| (rule.mother, number))
            .collect();
        let rules = Lists::group(self.labels.len(), &pairs);
        let productive = self.productive();
        let reachable = self.reachable(&rules);
        let labels = 0..self.labels.len() as u32;
        let is_defined = |label: u32| !rules[label].is_empty();
        let defined = labels.clone().filter(|&label| is_defined(label));
        let undefined = |label| self.undefined(label, defined.clone());
        let unproductive = |label: u32| self.unproductive(rules[label][0], &productive);
        let unreachable = |label: u32| self.unreachable(rules[label][0]);

        let mut findings = Vec::new();
        if !productive[self.start as usize] {
            let cause = if is_defined(self.start) {
                unproductive(self.start)
            } else {
                undefined(self.start)
            };
            findings.push(no_readings(&cause));
        }
        let dead = labels.filter(|&label| label != self.start && !productive[label as usize]);
        let (with_rules, without_rules): (Vec<_>, Vec<_>) =
            dead.partition(|&label| is_defined(label));
        findings.extend(report(without_rules, "undefined symbols", undefined));
        findings.extend(report(with_rules, "unproductive symbols", unproductive));
        let unused = defined.filter(|&label| !reachable[label as usize]);
        findings.extend(report(unused, "unreachable symbols", unreachable));
        findings.extend(self.empty_words());
        findings
    }

    /// Rules with `''`, which is often meant as an empty right side.
    fn empty_words(&self) -> Vec<Finding> {
        let Some(empty) = self.words.get("").map(Symbol::Word) else {
            return Vec::new();
        };
        let rules = self.numbered().map(|(rule, _)| rule);
        let culprits = rules.filter(|&rule| self.daughters(rule).contains(&empty));
        report(culprits, "rules with an empty word", |rule| {
            let cause = format!("the rule `{}` never applies", self.rule_text(rule));
            self.blame_rule(Error::invalid(cause).with_hint(EMPTY_WORD), rule)
        })
    }

    fn undefined(&self, label: u32, defined: impl Iterator<Item = u32>) -> Error {
        let name = self.labels.text(label);
        let mut error = Error::unknown(format!("`{name}` is undefined: it has no rule"))
            .with_hint("give it one or, if it is a word, put it in quotes");
        if self.words.get(name).is_none() {
            error = error.suggesting(name, defined.map(|label| self.labels.text(label)));
        }
        self.blame(error, label, self.mentions[label as usize])
    }

    fn unproductive(&self, first_rule: u32, productive: &[bool]) -> Error {
        let label = self.rules[first_rule as usize].mother;
        let culprit = self
            .daughters(first_rule)
            .iter()
            .filter_map(|symbol| symbol.label())
            .find(|&daughter| !productive[daughter as usize]);
        let name = self.labels.text(label);
        let error = Error::invalid(format!("`{name}` is unproductive: it can cover no words"));
        let hint = format!(
            "each of its rules needs a symbol that covers none; the first needs `{}`",
            self.labels.text(culprit.unwrap_or(label))
        );
        self.blame_rule(error.with_hint(hint), first_rule)
    }

    fn unreachable(&self, first_rule: u32) -> Error {
        let name = self.labels.text(self.rules[first_rule as usize].mother);
        let start = self.labels.text(self.start);
        let cause = format!("`{name}` is unreachable from the start symbol `{start}`");
        let hint = "use it in a rule, or name another start symbol with `%start`";
        self.blame_rule(Error::invalid(cause).with_hint(hint), first_rule)
    }

    fn reachable(&self, rules: &Lists<u32>) -> Vec<bool> {
        let mut reachable = vec![false; self.labels.len()];
        let mut stack = vec![self.start];
        while let Some(label) = stack.pop() {
            if !reachable[label as usize] {
                reachable[label as usize] = true;
                let daughters = rules[label].iter().flat_map(|&rule| self.daughters(rule));
                stack.extend(daughters.filter_map(|symbol| symbol.label()));
            }
        }
        reachable
    }

    /// Groups of rules by which a symbol can stand above itself over the same words.
    pub(crate) fn check_cycles(&self) -> Vec<Finding> {
        let nullable = self.nullable();
        let needs_words =
            |symbol: &&Symbol| symbol.label().is_none_or(|label| !nullable[label as usize]);
        let mut edges = Vec::new();
        // The rule behind each edge.
        let mut rules = Vec::new();
        for (number, rule) in self.numbered() {
            let nonempty = self.daughters(number).iter().filter(needs_words).count();
            // A daughter can cover all of its mother's words when the others can be empty.
            let alone = self
                .daughters(number)
                .iter()
                .filter(|symbol| nonempty == usize::from(needs_words(symbol)));
            edges.extend(alone.filter_map(|symbol| Some((rule.mother, symbol.label()?))));
            rules.resize(edges.len(), number);
        }
        let components = Components::new(self.labels.len(), &edges);
        let mut cycles: HashMap<u32, Vec<u32>> = HashMap::new();
        for ((mother, daughter), rule) in edges.into_iter().zip(rules) {
            if components.of(mother) == components.of(daughter) {
                cycles.entry(components.of(mother)).or_default().push(rule);
            }
        }
        let mut cycles: Vec<Vec<u32>> = cycles.into_values().collect();
        cycles.sort();
        report(cycles, "cycles", |mut rules| {
            rules.dedup();
            self.blame_rule(cycle_warning(&rules, |rule| self.rule_text(rule)), rules[0])
        })
    }

    pub(crate) fn check_repeats(&self) -> Vec<Finding> {
        let mut seen = HashSet::new();
        let mut repeats = Vec::new();
        for (number, rule) in self.numbered() {
            let is_new = seen.insert((rule.mother, self.daughters(number)));
            if !is_new {
                repeats.push(number);
            }
        }
        report(repeats, "repeated rules", |rule| {
            let error = Error::invalid(format!("the rule `{}` is repeated", self.rule_text(rule)));
            let hint = "it counts once, and weights are not added: the highest holds";
            self.blame_rule(error.with_hint(hint), rule)
        })
    }

    /// As in NLTK, the probabilities of each left side must come close to 1, and are not rescaled.
    pub(crate) fn check_probabilities(&self) -> Result<()> {
        let mut sums = vec![0.0; self.labels.len()];
        for rule in &self.rules {
            sums[rule.mother as usize] += rule.weight;
        }
        let is_off = |sum: f64| sum <= 0.99 || sum >= 1.01;
        let Some((number, rule)) = self
            .numbered()
            .find(|(_, rule)| is_off(sums[rule.mother as usize]))
        else {
            return Ok(());
        };
        let sum = (sums[rule.mother as usize] * 1e6).round() / 1e6;
        let name = self.labels.text(rule.mother);
        let error = Error::invalid(format!("the probabilities of `{name}` sum to {sum}"));
        let hint = "make them sum to 1, give or take 0.01; \
                    an alternative without one, such as [0.5], has 0";
        Err(self.blame_rule(error.with_hint(hint), number))
    }
}
