//! The features that the readings agree on, and those that are worth a question.
//!
//! A forest has too many features to split it by each. So a few readings are built whole, and compared. They only
//! suggest where to look: whatever is then said of a feature comes from its [`Split`], and is exact.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::FeatureForest;
use super::demand::Scope;
use super::reading::Resolved;
use super::split::{Branch, Query, Split, Transition, is_simple, show};
use crate::base::{Budget, Meter, Share};
use crate::charts::structure::category::{FALSE, NAME, SLASH, Style};
use crate::charts::structure::forest::Packed;
use crate::features::Content;
use crate::readings::Survey;
use crate::sentence::Constituent;
use crate::solver::Candidate;
use crate::store::{Lit, Set};

/// How many readings are compared.
const SAMPLES: usize = 12;
/// How many features are split for one round of questions, and how many levels down they may lie.
const MOST_ASKED: usize = 200;
const DEEPEST: usize = 4;

/// The first half of the key of a question about a feature. The forest's own keys are lower.
pub(super) const FEATURE: u32 = u32::MAX;

/// The length of a span, its start and a label: the order in which constituents are asked about.
type Subject = (u32, u32, u32);

/// What the samples show of one constituent.
#[derive(Default)]
struct Seen {
    /// How many categories it had.
    count: usize,
    /// For each path, the first value, and how many categories had just that.
    paths: BTreeMap<Vec<u32>, (String, usize)>,
}

impl FeatureForest {
    /// The first and the last reading, and some in between.
    fn compare(&self, narrowed: &Packed, samples: usize, depth: usize) -> BTreeMap<Subject, Seen> {
        let (mut all, mut random) = (
            BTreeMap::<Subject, Seen>::new(),
            fastrand::Rng::with_seed(0),
        );
        for sample in 0..samples {
            let Resolved { space, categories } = Resolved::new(&self.rules, narrowed, |node| {
                match narrowed.alternatives(node) {
                    alternatives if sample == 0 => alternatives.first(),
                    alternatives if sample == 1 => alternatives.last(),
                    alternatives => {
                        alternatives.get(random.u32(..alternatives.len() as u32) as usize)
                    }
                }
            });
            for (node, category) in categories {
                let node = narrowed.node(node);
                let seen = all
                    .entry((node.end - node.start, node.start, node.label))
                    .or_default();
                seen.count += 1;
                let mut stack = vec![(Vec::new(), category)];
                while let Some((path, value)) = stack.pop() {
                    match space.graph.content(value) {
                        Content::Open => {}
                        Content::Structure(arcs) if path.len() < depth => {
                            stack.extend(arcs.iter().map(|&(feature, value)| {
                                ([&path[..], &[feature]].concat(), value)
                            }));
                        }
                        Content::Structure(_) if depth > 1 => {}
                        _ if path == [NAME] => {}
                        Content::Atom(atom)
                            if path.last() == Some(&SLASH) && (atom == FALSE || path.len() > 1) => {
                        }
                        _ => {
                            let text = show(&space, &path, Some(value), Style::Value);
                            let (first, count) =
                                seen.paths.entry(path).or_insert_with(|| (text.clone(), 0));
                            *count += usize::from(*first == text);
                        }
                    }
                }
            }
        }
        all
    }

    fn query_for(
        &self,
        (len, start, label): Subject,
        path: Vec<u32>,
        example: &str,
    ) -> (String, Query) {
        let (label, span) = (
            self.rules.labels.text(label),
            start as usize..(start + len) as usize,
        );
        let name = format!("{label}[{span:?}].{}", self.rules.path_text(&path));
        let nodes = self.forest.nodes_for(&Constituent {
            label: Some(label.into()),
            span,
        });
        (
            name,
            Query {
                nodes: nodes.unwrap_or_default().to_vec(),
                is_lexical: false,
                path,
                is_whole: !is_simple(example),
            },
        )
    }

    /// Splits within one feature's share of the work that is left.
    fn affordable_split(
        &self,
        scope: &Scope<'_>,
        query: &Query,
        left: &mut Meter,
    ) -> Option<Split> {
        let share = Budget::new(self.limits).meter_for(Share::Question);
        left.lend(share.items_left(), |meter| Split::new(scope, query, meter))
    }

    /// The features of the root that every reading has. They hold what the sentence as a whole means.
    pub(super) fn settled_features(&self, survey: Survey<'_>) -> Vec<String> {
        let budget = Budget::new(self.limits);
        let Ok(narrowed) = self.forest.narrowed(survey, &budget) else {
            return Vec::new();
        };
        let samples = if survey.count() == 1 { 1 } else { 2 };
        let root = (
            self.forest.lattice().end(),
            0,
            self.rules.rule(self.rules.start_rule()).mother,
        );
        let Some(Seen { count, paths }) = self.compare(&narrowed, samples, 1).remove(&root) else {
            return Vec::new();
        };
        let (scope, mut left) = (Scope::new(&self.rules, &narrowed, &[]), budget.meter());
        let mut facts = Vec::new();
        for (path, (value, _)) in paths.into_iter().filter(|(_, (_, same))| *same == count) {
            let (name, query) = self.query_for(root, path, &value);
            let is_only_value = |split: Split| split.values.len() == 1;
            // The root is a structure in every reading, so each yields a value for one of its own features.
            if samples == 1
                || self
                    .affordable_split(&scope, &query.among_copies(&narrowed), &mut left)
                    .is_some_and(is_only_value)
            {
                facts.push(format!("{name} = {value}"));
            }
        }
        facts.sort();
        facts
    }

    /// Features in which readings differ, from the shortest phrases up.
    pub(super) fn feature_candidates(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        let budget = Budget::new(self.limits);
        let Ok(narrowed) = self.forest.narrowed(survey, &budget) else {
            return;
        };
        let varying = self
            .compare(&narrowed, SAMPLES, DEEPEST)
            .into_iter()
            .flat_map(|(subject, Seen { count, paths })| {
                paths
                    .into_iter()
                    .filter(move |(_, (_, same))| *same < count)
                    .map(move |(path, (value, _))| (subject, path, value))
            });
        // A question must be a fact that can be told, so it is split over the whole forest, as the fact would be.
        let (scope, mut left) = (
            Scope::new(&self.rules, self.forest.packed(), &[]),
            budget.meter_for(Share::Advice),
        );
        for (subject @ (len, start, label), path, example) in varying.take(MOST_ASKED) {
            let (name, query) = self.query_for(subject, path, &example);
            let Some(split) = self.affordable_split(&scope, &query, &mut left) else {
                continue;
            };
            let (words, label) = (
                self.forest.lattice().quote(start..start + len),
                self.rules.labels.text(label),
            );
            let phrase = if len == 0 {
                format!("the empty {label} at {start}")
            } else {
                format!("the {label} {words}")
            };
            for (value, (any_of, mass)) in self.plain_values(&split, survey) {
                let (value, path) = (
                    &split.values[value as usize],
                    self.rules.path_text(&query.path),
                );
                let prompt = match value.as_str() {
                    "_" => format!("does {phrase} leave {path} open?"),
                    _ => format!("does {phrase} have {path} = {value}?"),
                };
                if (query.is_whole || is_simple(value))
                    && self.reads_back(&name, &query.path, value, &split)
                {
                    candidates.push(Candidate {
                        any_of,
                        mass,
                        key: [FEATURE, self.remember(format!("{name} = {value}"), prompt)],
                    });
                }
            }
        }
    }

    /// Whether a fact with this subject and value would mean them. A grammar can build values that it could not spell.
    fn reads_back(&self, name: &str, path: &[u32], value: &str, split: &Split) -> bool {
        let is_same_path = |text| {
            self.rules
                .read_path(text, &self.limits)
                .is_ok_and(|read| read == path)
        };
        let number = self
            .key(path, value)
            .ok()
            .and_then(|key| split.keys.get(&key));
        matches!(self.forest.path(name), Ok(Some((_, text))) if is_same_path(text))
            && number.is_some_and(|number| split.values[number as usize] == value)
    }

    /// The values that, in the present readings, follow from single alternatives: each with those and their mass.
    fn plain_values(
        &self,
        split: &Split,
        survey: Survey<'_>,
    ) -> BTreeMap<u32, (SmallVec<[Lit; 1]>, f64)> {
        let (mut plain, mut mixed) = (
            BTreeMap::<u32, (SmallVec<[Lit; 1]>, f64)>::new(),
            HashSet::new(),
        );
        let mut live_states = HashSet::new();
        for node in &split.nodes {
            let var = self.forest.var(node.node);
            let spread = survey.spread(var);
            for Branch {
                rank,
                inputs,
                transitions,
            } in &node.branches
            {
                let Some(mass) = spread.mass(&Set::one(*rank)) else {
                    continue;
                };
                let is_live = |one: &&Transition| {
                    inputs
                        .iter()
                        .zip(&one.from)
                        .all(|(&input, &state)| live_states.contains(&(input, state)))
                };
                let live: Vec<&Transition> = transitions.iter().filter(is_live).collect();
                let mut counts = HashMap::<u32, usize>::new();
                for transition in &live {
                    live_states.insert((node.node, transition.to));
                    let values: HashSet<u32> = transition.yields.iter().copied().collect();
                    values
                        .into_iter()
                        .for_each(|value| *counts.entry(value).or_default() += 1);
                }
                for (value, count) in counts {
                    let (any_of, total) = plain.entry(value).or_default();
                    any_of.push(var.is(*rank));
                    *total += mass;
                    mixed.extend((count < live.len()).then_some(value));
                }
            }
        }
        plain.retain(|value, _| !mixed.contains(value));
        plain
    }
}
