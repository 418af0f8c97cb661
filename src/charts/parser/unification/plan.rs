//! What one parse keeps of each category and rule.
//!
//! The first parse keeps the interacting features, and whether the variables of
//! [twins](super::twins) have values. That settles nearly every count. Where the forest still has a
//! [`Doubt`], the input is parsed again, with the whole of just those values that decide it.

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::HashMap;

use super::twins::Twins;
use crate::charts::structure::feature_forest::{Flow, Probe, Rules, Variable};
use crate::features::{Feature, Paths};

/// A part of a count that depends on values which the first parse leaves out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    /// Whether these twins come out alike.
    Twins([u32; 2]),
    /// How often these rules can be stacked before one comes out as it did before. They are sorted.
    Cycle(Vec<u32>),
}

pub(super) struct Plan {
    /// The doubts that it settles, sorted.
    pub settles: Vec<Doubt>,
    pub twins: Arc<Twins>,
    /// Whether unreachable rules take part, as they do in a diagnosis.
    pub has_all_rules: bool,
    /// The features that interact. Those that do so for the most labels come first.
    pub interacting: Vec<Feature>,
    /// For each label.
    kept: Vec<Paths>,
    /// For each rule whose states hold the values of its variables, what they hold.
    bindings: HashMap<u32, Paths>,
    /// For each rule of a cycle, the variables that tell its uses apart.
    turning: HashMap<u32, Paths>,
}

impl Plan {
    /// The plan of a parse that settles `doubts`.
    pub(super) fn new(rules: &Rules, twins: &Arc<Twins>, doubts: Vec<Doubt>) -> Self {
        let mut probes: Vec<Probe<'_>> = Vec::new();
        let mut bindings = HashMap::<u32, Paths>::new();
        for (&rule, variables) in &twins.variables {
            let paths = bindings.entry(rule).or_default();
            for variable in variables {
                paths.insert(&[variable.name], false);
                probes.extend(variable.probes(rules.rule(rule), false));
            }
        }

        let mut turning = HashMap::<u32, Paths>::new();
        let mut wanted = Vec::new();
        for doubt in &doubts {
            let variables = doubt.variables(rules, twins);
            if let Doubt::Cycle(_) = doubt {
                for (rule, variable) in &variables {
                    let paths = turning.entry(*rule).or_default();
                    paths.insert_verbatim(&[variable.name]);
                }
            }
            wanted.extend(variables);
        }
        for (rule, variable) in &wanted {
            let paths = bindings.entry(*rule).or_default();
            paths.insert_verbatim(&[variable.name]);
            probes.extend(variable.probes(rules.rule(*rule), true));
        }

        let labels = rules.labels.len();
        Self {
            settles: doubts,
            twins: Arc::clone(twins),
            has_all_rules: false,
            interacting: interacting_features(&rules.flow, labels),
            kept: rules.flow.kept(labels, &probes),
            bindings,
            turning,
        }
    }

    /// The plan of a diagnosis. It counts nothing, and names even the pieces that no sentence uses.
    pub(super) fn for_diagnosis(rules: &Rules) -> Self {
        let labels = rules.labels.len();
        let all: Vec<_> = rules.rules.iter().collect();
        let has_unreachable = all.iter().any(|rule| !rules.is_reachable(rule));
        let wider = has_unreachable.then(|| Flow::of(&all, labels, 0));
        let flow = wider.as_ref().unwrap_or(&rules.flow);
        Self {
            settles: Vec::new(),
            twins: Arc::default(),
            has_all_rules: true,
            interacting: interacting_features(flow, labels),
            kept: flow.kept(labels, &[]),
            bindings: HashMap::new(),
            turning: HashMap::new(),
        }
    }

    pub(super) fn kept(&self, label: u32) -> &Paths {
        &self.kept[label as usize]
    }

    pub(super) fn bindings(&self, rule: u32) -> Option<&Paths> {
        self.bindings.get(&rule)
    }

    pub(super) fn turning(&self, rule: u32) -> Option<&Paths> {
        self.turning.get(&rule)
    }
}

impl Doubt {
    /// The variables whose values decide it, each with its rule.
    pub(super) fn variables(&self, rules: &Rules, twins: &Twins) -> Vec<(u32, Variable)> {
        let mut deciding = Vec::new();
        match self {
            Self::Twins(both) => {
                for (&rule, names) in both.iter().zip(&twins.pair(*both).compared) {
                    let variables = rules.variables(rule).into_iter();
                    let compared = variables.filter(|variable| names.contains(&variable.name));
                    deciding.extend(compared.map(|variable| (rule, variable)));
                }
            }
            Self::Cycle(cycle) => deciding = turning_variables(rules, cycle),
        }
        deciding
    }
}

/// The variables whose values can change on the way round a cycle, each with its rule. The others
/// stand at a path that every rule of the cycle hands up untouched, and so stay factored.
fn turning_variables(rules: &Rules, cycle: &[u32]) -> Vec<(u32, Variable)> {
    let mut mothers: Vec<u32> = cycle.iter().map(|&rule| rules.rule(rule).mother).collect();
    mothers.sort_unstable();
    let mut variables = Vec::new();
    let mut handed_up = HashMap::<Vec<u32>, usize>::new();
    for &number in cycle {
        let rule = rules.rule(number);
        let is_on_cycle = |label| mothers.binary_search(&label).is_ok();
        let positions: Vec<u32> = (1..=rule.daughters.len() as u32)
            .filter(|&position| rule.label(position).is_some_and(is_on_cycle))
            .collect();
        for variable in rules.variables(number) {
            let path = match (&variable.sources[..], &variable.targets[..]) {
                ([], _) => continue,
                ([source], [target])
                    if positions == source[..1]
                        && source[1..] == target[1..]
                        && !variable.is_in_formula =>
                {
                    *handed_up.entry(source[1..].to_vec()).or_default() += 1;
                    Some(source[1..].to_vec())
                }
                _ => None,
            };
            variables.push((number, variable, path));
        }
    }
    variables
        .into_iter()
        .filter(|(.., path)| path.as_ref().is_none_or(|it| handed_up[it] < cycle.len()))
        .map(|(rule, variable, _)| (rule, variable))
        .collect()
}

/// The features that interact for some label, from the most labels to the fewest.
fn interacting_features(flow: &Flow, labels: usize) -> Vec<Feature> {
    let mut uses = HashMap::<Feature, usize>::new();
    for label in 0..labels as u32 {
        for feature in flow.interacting(label).features() {
            *uses.entry(feature).or_default() += 1;
        }
    }
    let mut features: Vec<Feature> = uses.keys().copied().collect();
    features.sort_unstable_by_key(|feature| (Reverse(uses[feature]), *feature));
    features
}
