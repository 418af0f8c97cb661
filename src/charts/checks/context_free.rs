//! Mistakes that do not stop a grammar from loading. Each check takes linear time.

use hashbrown::{HashMap, HashSet};

use crate::base::{Error, Finding, Result};
use crate::charts::parser::context_free::{Backbone, Symbol};
use crate::charts::structure::forest::{Components, Lists, cycle_warning};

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
    errors.extend((more > 0).then(|| Error::invalid(format!("there are {more} more {kind}"))));
    errors.into_iter().map(Finding::warning).collect()
}

impl Backbone {
    /// Undefined, unproductive and unreachable symbols. It is an error if the start symbol covers nothing.
    pub(crate) fn check_symbols(&self) -> Vec<Finding> {
        let pairs: Vec<_> = self
            .numbered()
            .map(|(number, rule)| (rule.mother, number))
            .collect();
        let rules = Lists::group(self.labels.len(), &pairs);
        let (productive, reachable) = (self.productive(), self.reachable(&rules));
        let labels = 0..self.labels.len() as u32;
        let defined = labels.clone().filter(|&label| !rules[label].is_empty());
        let name = |label| self.labels.text(label);

        let undefined = |label: u32| {
            let error = Error::unknown(format!("`{}` is undefined: it has no rule", name(label)))
                .with_hint("give it one or, if it is a word, put it in quotes");
            let is_word = self.words.get(name(label)).is_some();
            let error = if is_word {
                error
            } else {
                error.suggesting(name(label), defined.clone().map(name))
            };
            self.blame(error, label, self.mentions[label as usize])
        };
        let unproductive = |label: u32| {
            let first = rules[label][0];
            let mut needs = self
                .daughters(first)
                .iter()
                .filter_map(|symbol| symbol.label());
            let culprit = needs
                .find(|&daughter| !productive[daughter as usize])
                .unwrap_or(label);
            let error = Error::invalid(format!(
                "`{}` is unproductive: it can cover no words",
                name(label)
            ));
            let hint = format!(
                "each of its rules needs a symbol that covers none; the first needs `{}`",
                name(culprit)
            );
            self.blame_rule(error.with_hint(hint), first)
        };
        let unreachable = |label: u32| {
            let cause = format!(
                "`{}` is unreachable from the start symbol `{}`",
                name(label),
                name(self.start)
            );
            let error = Error::invalid(cause)
                .with_hint("use it in a rule, or name another start symbol with `%start`");
            self.blame_rule(error, rules[label][0])
        };

        let mut findings = Vec::new();
        if !productive[self.start as usize] {
            let cause = if rules[self.start].is_empty() {
                undefined(self.start)
            } else {
                unproductive(self.start)
            };
            let mut error = Error::invalid(format!(
                "no sentence has a reading, since the start symbol {}",
                cause.message()
            ));
            error = cause
                .place()
                .cloned()
                .into_iter()
                .fold(error, Error::with_place);
            findings.push(Finding::error(
                cause.hint().into_iter().fold(error, Error::with_hint),
            ));
        }
        let dead = labels.filter(|&label| label != self.start && !productive[label as usize]);
        let (without_rules, with_rules): (Vec<_>, Vec<_>) =
            dead.partition(|&label| rules[label].is_empty());
        findings.extend(report(without_rules, "undefined symbols", undefined));
        findings.extend(report(with_rules, "unproductive symbols", unproductive));
        let unused = defined.clone().filter(|&label| !reachable[label as usize]);
        findings.extend(report(unused, "unreachable symbols", unreachable));
        findings
    }

    fn reachable(&self, rules: &Lists<u32>) -> Vec<bool> {
        let (mut reachable, mut stack) = (vec![false; self.labels.len()], vec![self.start]);
        while let Some(label) = stack.pop() {
            if !std::mem::replace(&mut reachable[label as usize], true) {
                stack.extend(
                    rules[label]
                        .iter()
                        .flat_map(|&rule| self.daughters(rule))
                        .filter_map(|one| one.label()),
                );
            }
        }
        reachable
    }

    /// Groups of rules by which a symbol can stand above itself over the same words.
    pub(crate) fn check_cycles(&self) -> Vec<Finding> {
        let nullable = self.nullable();
        let is_solid =
            |symbol: &&Symbol| symbol.label().is_none_or(|label| !nullable[label as usize]);
        let (mut edges, mut rules) = (Vec::new(), Vec::new());
        for (number, rule) in self.numbered() {
            let solid = self.daughters(number).iter().filter(is_solid).count();
            // A daughter can cover all of its mother's words when the others can be empty.
            let alone = self
                .daughters(number)
                .iter()
                .filter(|symbol| solid == usize::from(is_solid(symbol)));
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
        let repeats = self
            .numbered()
            .filter(|(number, rule)| !seen.insert((rule.mother, self.daughters(*number))));
        report(repeats, "repeated rules", |(rule, _)| {
            let error = Error::invalid(format!("the rule `{}` is repeated", self.rule_text(rule)));
            self.blame_rule(
                error.with_hint("it counts once, and weights are not added: the highest holds"),
                rule,
            )
        })
    }

    /// As in NLTK, the probabilities of each left side must come close to 1, and are not rescaled.
    pub(crate) fn check_probabilities(&self) -> Result<()> {
        let mut sums = vec![0.0; self.labels.len()];
        self.rules
            .iter()
            .for_each(|rule| sums[rule.mother as usize] += rule.weight);
        let is_off = |sum: f64| sum <= 0.99 || sum >= 1.01;
        let Some((number, rule)) = self
            .numbered()
            .find(|(_, rule)| is_off(sums[rule.mother as usize]))
        else {
            return Ok(());
        };
        let sum = (sums[rule.mother as usize] * 1e6).round() / 1e6;
        let error = Error::invalid(format!("the probabilities of `{}` sum to {sum}", self.labels.text(rule.mother)))
            .with_hint("make them sum to 1, give or take 0.01; an alternative without one, such as [0.5], has 0");
        Err(self.blame_rule(error, number))
    }
}
