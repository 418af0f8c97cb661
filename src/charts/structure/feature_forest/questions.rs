//! The features that the readings agree on, and those that are worth a question.
//!
//! A forest has too many features to split it by each. So a few readings are built whole, and
//! compared. They only suggest where to look: whatever is then said of a feature comes from its
//! [`Split`], and is exact.

use std::collections::BTreeMap;
use std::sync::PoisonError;

use hashbrown::{HashMap, HashSet};

use super::FeatureForest;
use super::demand::Scope;
use super::reading::Resolved;
use super::split::{Query, Split, is_simple, show};
use crate::base::{Budget, Meter, Share};
use crate::charts::structure::category::{FALSE, NAME, SLASH, Style, Workspace};
use crate::charts::structure::forest::Packed;
use crate::features::{Content, Node, Symbols};
use crate::readings::Survey;
use crate::sentence::{Constituent, Proposition, Subject, Voice, candidate};
use crate::solver::Candidate;
use crate::store::{Lit, Set};

/// How many readings are compared.
const SAMPLES: usize = 12;
/// How many features are split for one round of questions, and how many levels down they may lie.
const MOST_ASKED: usize = 200;
const DEEPEST: usize = 4;

/// The first half of the key of a question about a feature. The forest's own keys are lower.
pub(super) const FEATURE: u32 = u32::MAX;

/// The questions proposed so far. The second half of a key is an index into both lists.
#[derive(Default)]
pub(super) struct Asked {
    facts: Symbols,
    prompts: Vec<String>,
}

/// A label over a span. Phrases are asked about in the order of these fields.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Phrase {
    len: u32,
    start: u32,
    label: u32,
}

/// What the samples show of one phrase.
#[derive(Default)]
struct Seen {
    /// How many categories it had.
    count: usize,
    /// For each path, the first value, and how many categories had just that.
    paths: BTreeMap<Vec<u32>, (String, usize)>,
}

impl Seen {
    /// Counts a category, and its values at paths of up to `depth` features.
    fn add(&mut self, space: &Workspace, category: Node, depth: usize) {
        self.count += 1;
        let mut stack = vec![(Vec::new(), category)];
        while let Some((path, value)) = stack.pop() {
            match space.graph.content(value) {
                Content::Open => {}
                Content::Structure(arcs) if path.len() < depth => {
                    for &(feature, value) in arcs {
                        stack.push(([&path[..], &[feature]].concat(), value));
                    }
                }
                Content::Structure(_) if depth > 1 => {}
                _ if path == [NAME] => {}
                Content::Atom(atom)
                    if path.last() == Some(&SLASH) && (atom == FALSE || path.len() > 1) => {}
                _ => {
                    let text = show(space, &path, Some(value), Style::Value);
                    let (first, same) = self.paths.entry(path).or_insert_with(|| (text.clone(), 0));
                    *same += usize::from(*first == text);
                }
            }
        }
    }
}

impl FeatureForest {
    /// Builds the first reading, the last, and then random ones.
    fn compare(&self, narrowed: &Packed, samples: usize, depth: usize) -> BTreeMap<Phrase, Seen> {
        let mut all = BTreeMap::<Phrase, Seen>::new();
        let mut random = fastrand::Rng::with_seed(0);
        for sample in 0..samples {
            let Resolved { space, categories } = Resolved::new(&self.rules, narrowed, |node| {
                let alternatives = narrowed.alternatives(node);
                match sample {
                    0 => alternatives.first(),
                    1 => alternatives.last(),
                    _ => alternatives.get(random.u32(..alternatives.len() as u32) as usize),
                }
            });
            for (node, category) in categories {
                let node = narrowed.node(node);
                let phrase = Phrase {
                    len: node.end - node.start,
                    start: node.start,
                    label: node.label,
                };
                all.entry(phrase).or_default().add(&space, category, depth);
            }
        }
        all
    }

    fn constituent(&self, Phrase { len, start, label }: Phrase) -> Constituent {
        Constituent {
            label: Some(self.rules.labels.text(label).into()),
            span: start as usize..(start + len) as usize,
        }
    }

    /// The query for a path at which some reading has the value `example`.
    fn query_for(&self, phrase: Phrase, path: Vec<u32>, example: &str) -> Query {
        let nodes = self.forest.nodes_for(&self.constituent(phrase));
        Query {
            nodes: nodes.unwrap_or_default().to_vec(),
            is_lexical: false,
            path,
            is_whole: !is_simple(example),
        }
    }

    fn proposition<'a>(&self, phrase: Phrase, path: &'a str, value: &str) -> Proposition<'a> {
        Proposition::Feature {
            subject: Subject::Node(self.constituent(phrase)),
            path,
            value: value.to_owned(),
            is_quoted: false,
        }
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

    /// The features of the root that every reading has. They hold what the sentence as a whole
    /// means.
    pub(super) fn settled_features(&self, survey: Survey<'_>) -> Vec<String> {
        let budget = Budget::new(self.limits);
        let Ok(narrowed) = self.forest.narrowed(survey, &budget) else {
            return Vec::new();
        };
        let samples = if survey.count() == 1 { 1 } else { 2 };
        let root = Phrase {
            len: self.forest.lattice().end(),
            start: 0,
            label: self.rules.rule(self.rules.start_rule()).mother,
        };
        let Some(Seen { count, paths }) = self.compare(&narrowed, samples, 1).remove(&root) else {
            return Vec::new();
        };
        let scope = Scope::new(&self.rules, &narrowed, &[]);
        let mut left = budget.meter();
        let mut facts = Vec::new();
        for (path, (value, _)) in paths.into_iter().filter(|(_, (_, same))| *same == count) {
            let query = self.query_for(root, path, &value);
            if samples > 1 {
                // The root is a structure in every reading, so no reading is left out of the split.
                let split =
                    self.affordable_split(&scope, &query.among_copies(&narrowed), &mut left);
                if split.is_none_or(|split| split.values.len() != 1) {
                    continue;
                }
            }
            let path = self.rules.path_text(&query.path);
            facts.push(self.proposition(root, &path, &value).to_string());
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
        let samples = self.compare(&narrowed, SAMPLES, DEEPEST);
        let varying = samples.into_iter().flat_map(|(phrase, seen)| {
            let paths = seen.paths.into_iter();
            let paths = paths.filter(move |(_, (_, same))| *same < seen.count);
            paths.map(move |(path, (example, _))| (phrase, path, example))
        });
        // A question must be a fact that can be told, so it is split over the whole forest, as the
        // fact would be.
        let scope = Scope::new(&self.rules, self.forest.packed(), &[]);
        let mut left = budget.meter_for(Share::Advice);
        for (phrase, path, example) in varying.take(MOST_ASKED) {
            let query = self.query_for(phrase, path, &example);
            let Some(split) = self.affordable_split(&scope, &query, &mut left) else {
                continue;
            };
            let path = self.rules.path_text(&query.path);
            let name = format!("{}.{path}", self.constituent(phrase));
            let words = self
                .forest
                .lattice()
                .quote(phrase.start..phrase.start + phrase.len);
            for (value, any_of) in self.plain_values(&split, survey) {
                let value = &split.values[value as usize];
                let is_exact = query.is_whole || is_simple(value);
                if is_exact && self.reads_back(&name, &query.path, value, &split) {
                    let proposition = self.proposition(phrase, &path, value);
                    let (fact, prompt) = proposition.ask(Voice::Chart, |_| words.clone());
                    let number = self.remember(&fact, prompt);
                    candidates.extend(candidate(any_of, [FEATURE, number], survey));
                }
            }
        }
    }

    fn remember(&self, fact: &str, prompt: String) -> u32 {
        let mut asked = self.asked.lock().unwrap_or_else(PoisonError::into_inner);
        let number = asked.facts.intern(fact);
        if number as usize == asked.prompts.len() {
            asked.prompts.push(prompt);
        }
        number
    }

    /// The fact and the prompt that were remembered under `number`.
    pub(super) fn question(&self, number: u32) -> (String, String) {
        let asked = self.asked.lock().unwrap_or_else(PoisonError::into_inner);
        let fact = asked.facts.text(number).to_owned();
        (fact, asked.prompts[number as usize].clone())
    }

    /// Whether a fact with this subject and value would mean them. A grammar can build values that
    /// it could not spell.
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

    /// The values that, in the present readings, follow from single alternatives whatever their
    /// daughters choose. Each comes with those alternatives.
    fn plain_values(&self, split: &Split, survey: Survey<'_>) -> BTreeMap<u32, Vec<Lit>> {
        let mut plain = BTreeMap::<u32, Vec<Lit>>::new();
        // The values that some alternative yields with only some states of its daughters.
        let mut mixed = HashSet::new();
        let mut live_states = HashSet::new();
        for node in &split.nodes {
            let var = self.forest.var(node.node);
            let spread = survey.spread(var);
            for branch in &node.branches {
                if spread.mass(&Set::one(branch.rank)).is_none() {
                    continue;
                }
                let mut live = 0;
                let mut counts = HashMap::<u32, usize>::new();
                for transition in &branch.transitions {
                    let mut inputs = branch.inputs.iter().zip(&transition.from);
                    if !inputs.all(|(&input, &state)| live_states.contains(&(input, state))) {
                        continue;
                    }
                    live += 1;
                    live_states.insert((node.node, transition.to));
                    let values: HashSet<u32> = transition.yields.iter().copied().collect();
                    for value in values {
                        *counts.entry(value).or_default() += 1;
                    }
                }
                for (value, count) in counts {
                    plain.entry(value).or_default().push(var.is(branch.rank));
                    if count < live {
                        mixed.insert(value);
                    }
                }
            }
        }
        plain.retain(|value, _| !mixed.contains(value));
        plain
    }
}
