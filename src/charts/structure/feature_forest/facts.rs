//! Facts about features, and trees whose labels have features.

use std::ops::Range;

use super::FeatureForest;
use super::demand::Scope;
use super::rules::{Found, MOTHER, follow};
use super::split::{Query, Split, is_simple, show};
use super::trial::{Feature, Features};
use crate::base::{Budget, Error, Meter, Result};
use crate::charts::structure::category::{NAME, Reader, SLASH, Style};
use crate::charts::structure::forest::Packed;
use crate::features::{Content, Graph};
use crate::readings::{Assignment, Survey};
use crate::sentence::{Claim, LocalTree, Subject, TRACE};
use crate::solver::Structure;
use crate::store::{Lit, Store};

/// A tree fact, with the features taken off its labels.
pub(super) struct StrippedTree {
    pub bare: String,
    /// For each labelled node, from the top down.
    labels: Vec<StrippedLabel>,
}

struct StrippedLabel {
    is_trace: bool,
    features: Features,
}

impl StrippedTree {
    /// The features of each node of `pattern`, which was read from the bare tree and may have lost
    /// its traces.
    pub(super) fn features_of(&self, pattern: &[LocalTree]) -> Vec<Features> {
        let mut labels = self.labels.iter();
        let mut features = Vec::new();
        for LocalTree { mother, .. } in pattern {
            let is_trace = mother.label.as_ref().map(|label| label == TRACE);
            let label = is_trace.and_then(|is_trace| labels.find(|it| it.is_trace == is_trace));
            features.push(label.map_or_else(Features::new, |it| it.features.clone()));
        }
        features
    }
}

/// Whether the forest itself knows this path, as it does `w3.cat`.
pub(super) fn is_plain(subject: &Subject, path: &str) -> bool {
    matches!((subject, path), (Subject::Word(_), "cat" | "word"))
}

impl FeatureForest {
    pub(super) fn query(&self, subject: &Subject, path: Vec<u32>) -> Result<Query> {
        let packed = self.forest.packed();
        let mut nodes = match subject {
            Subject::Node(constituent) => self.forest.nodes_for(constituent)?.to_vec(),
            // A word has the features of the constituent that holds it and no other word.
            Subject::Word(at) => {
                let leaves = self.forest.leaves_at(*at as u32).iter().filter(|leaf| {
                    let node = packed.node(leaf.node);
                    let word = self.forest.lattice().word(leaf.word);
                    !node.is_part && (node.start, node.end) == (word.start, word.end)
                });
                leaves.map(|leaf| leaf.node).collect()
            }
        };
        nodes.sort_unstable();
        nodes.dedup();
        Ok(Query {
            nodes,
            is_lexical: matches!(subject, Subject::Word(_)),
            path,
            is_whole: true,
        })
    }

    /// The limits of the parse, with the caller's interrupt.
    pub(super) fn budget_for(&self, caller: &Budget) -> Budget {
        Budget {
            limits: self.limits,
            ..caller.clone()
        }
    }

    pub(super) fn split(
        &self,
        scope: &Scope<'_>,
        query: &Query,
        meter: &mut Meter,
    ) -> Result<Split> {
        if let Some(split) = Split::new(scope, query, meter) {
            return Ok(split);
        }
        meter.check()?;
        let path = self.rules.path_text(&query.path);
        let error = meter
            .halt()
            .because(&format!("`{path}` has too many values to tell apart"));
        let raise = error.hint().unwrap_or_default();
        let hint = format!("ask about a path inside it or a shorter phrase, or {raise}");
        Err(error.with_hint(hint))
    }

    /// The literal for `subject.path = value`. With `!=`, the node exists and has no such value.
    pub(super) fn feature_literal(
        &self,
        subject: &Subject,
        path: &str,
        is_equal: bool,
        value: &str,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Lit> {
        let mut query = self.query(subject, self.rules.read_path(path, &self.limits)?)?;
        let key = self.key(&query.path, value)?;
        query.is_whole = !is_simple(&key);
        let packed = self.forest.packed();
        let scope = Scope::new(&self.rules, packed, &[]);
        let split = self.split(&scope, &query, &mut self.budget_for(budget).meter())?;
        let has_value = split.literal(&key, &self.forest, store);
        if is_equal {
            return Ok(has_value);
        }
        let mut ways = Vec::new();
        for &node in &query.nodes {
            for (rank, alternative) in (1..).zip(packed.alternatives(node)) {
                if query.concerns(packed, node, alternative) {
                    ways.push(self.forest.var(node).is(rank));
                }
            }
        }
        let exists = store.any(ways);
        Ok(store.all([exists, !has_value]))
    }

    pub(super) fn key(&self, path: &[u32], text: &str) -> Result<String> {
        self.restyled(path, text, Style::Key)
    }

    /// A value as typed, in `style`. A word needs no quotes, and `+` and `-` are the truth values.
    pub(super) fn restyled(&self, path: &[u32], text: &str, style: Style) -> Result<String> {
        let mut space = self.rules.workspace();
        let text = match text {
            "+" => "True",
            "-" => "False",
            text => text,
        };
        let mut reader = Reader::new(text, 0, &mut space, &self.limits);
        reader.is_fact = true;
        let read = reader.value().and_then(|value| match reader.rest() {
            "" => Ok(value),
            rest => Err(
                Error::syntax(format!("`{}` follows the value", rest.trim())).with_hint(
                    "write a value as the grammar does, and put a text with spaces in quotes",
                ),
            ),
        });
        let value = match read {
            Err(_) if !text.contains(|c: char| c.is_whitespace() || "[]<>(){}'\"".contains(c)) => {
                space.graph.atom(space.atoms.text(text))
            }
            // The place would be within the value, and not within the fact.
            read => read.map_err(|error| {
                Error::new(error.kind(), error.message())
                    .with_hint(error.hint().unwrap_or_default())
            })?,
        };
        space.evaluate(&[value]);
        Ok(show(&space, path, Some(value), style))
    }

    /// Paths are endless, so this lists only the features that each constituent's rules give it.
    pub(super) fn feature_paths(&self) -> Vec<String> {
        let packed = self.forest.packed();
        let mut graph = Graph::default();
        let mut paths = Vec::new();
        for node in packed.ids().filter(|&node| !packed.node(node).is_part) {
            let label = self.forest.label(node);
            let span = packed.node(node).span();
            let alternatives = packed.alternatives(node).iter();
            let mut rules: Vec<u32> = alternatives.map(|alternative| alternative.rule).collect();
            rules.sort_unstable();
            rules.dedup();
            for rule in rules {
                graph.clear();
                let categories = self.rules.rule(rule).thaw(&mut graph);
                let Some(mother) = graph.get(categories, MOTHER) else {
                    continue;
                };
                for &(feature, _) in graph.arcs(mother) {
                    if feature != NAME && feature != SLASH {
                        let name = self.rules.feature_name(feature);
                        paths.push(format!("{label}[{span:?}].{name}"));
                    }
                }
            }
        }
        paths.sort();
        paths.dedup();
        paths
    }

    pub(super) fn feature_values(
        &self,
        subject: &Subject,
        path: &str,
        survey: Survey<'_>,
    ) -> Result<Vec<String>> {
        let query = self.query(subject, self.rules.read_path(path, &self.limits)?)?;
        let budget = self.budget_for(survey.budget());
        let narrowed = self.forest.narrowed(survey, &budget)?;
        let scope = Scope::new(&self.rules, &narrowed, &[]);
        let query = query.among_copies(&narrowed);
        Ok(self.split(&scope, &query, &mut budget.meter())?.values)
    }

    /// Of several nodes with the subject's label and span, this takes the highest.
    pub(super) fn feature_in(
        &self,
        subject: &Subject,
        path: &str,
        reading: &Assignment,
    ) -> Option<String> {
        let path = self.rules.read_path(path, &self.limits).ok()?;
        let query = self.query(subject, path).ok()?;
        let is_meant = |&node: &u32| {
            self.forest
                .chosen(node, reading)
                .is_some_and(|chosen| query.concerns(self.forest.packed(), node, chosen))
        };
        let node = query.nodes.iter().copied().rfind(is_meant)?;
        let resolved = self.resolve(reading);
        let value = match follow(&resolved.space.graph, resolved.category(node)?, &query.path) {
            Found::Value(value) => Some(value),
            Found::Open => None,
            Found::Nowhere => return None,
        };
        Some(show(&resolved.space, &query.path, value, Style::Value))
    }

    /// `None` unless the fact is a tree in which some label has features.
    pub(super) fn strip(&self, tree: &str) -> Result<Option<StrippedTree>> {
        if !tree.starts_with('(') {
            return Ok(None);
        }
        let mut bare = String::new();
        let mut labels = Vec::new();
        let mut has_features = false;
        let mut rest = tree;
        while let Some(at) = rest.find(['(', '\\']) {
            // A backslash takes the next character with it, which may be a bracket.
            let is_escape = rest[at..].starts_with('\\');
            let taken = rest[at..].chars().take(if is_escape { 2 } else { 1 });
            let end = at + taken.map(char::len_utf8).sum::<usize>();
            bare.push_str(&rest[..end]);
            rest = &rest[end..];
            if is_escape {
                continue;
            }
            rest = rest.trim_start();
            // A category that contains itself is printed `(1)S[f->(1)]`.
            let mark = rest
                .strip_prefix('(')
                .map(|mark| mark.trim_start_matches(char::is_numeric));
            let category = mark.and_then(|mark| mark.strip_prefix(')')).unwrap_or(rest);
            let label_end = category.find(|c: char| c.is_whitespace() || "[/()".contains(c));
            let (label, after) = category.split_at(label_end.unwrap_or(category.len()));
            if label.is_empty() {
                continue;
            }
            let mut features = Features::new();
            if after.starts_with(['[', '/']) {
                let (written, end) = self.label_features(tree, tree.len() - rest.len())?;
                features = written;
                bare.extend([label, " "]);
                rest = &tree[end..];
                has_features = true;
            }
            labels.push(StrippedLabel {
                is_trace: label == TRACE,
                features,
            });
        }
        bare.push_str(rest);
        Ok(has_features.then_some(StrippedTree { bare, labels }))
    }

    /// What the category at `at` says, and where it ends. A variable says nothing, and a slash only
    /// gives a name.
    fn label_features(&self, tree: &str, at: usize) -> Result<(Features, usize)> {
        let mut space = self.rules.workspace();
        let mut reader = Reader::new(tree, at, &mut space, &self.limits);
        reader.is_fact = true;
        let category = reader.category()?;
        let end = reader.at;
        space.evaluate(&[category]);
        let mut features = Features::new();
        for &(feature, _) in space.graph.arcs(category) {
            let path = match feature {
                NAME => continue,
                SLASH => vec![SLASH, NAME],
                feature => self
                    .rules
                    .read_path(space.atoms.name(feature), &self.limits)?,
            };
            if let Found::Value(value) = follow(&space.graph, category, &path)
                && (feature != SLASH || matches!(space.graph.content(value), Content::Atom(_)))
            {
                let key = show(&space, &path, Some(value), Style::Key);
                let text = show(&space, &path, Some(value), Style::Value);
                features.push(Feature { path, key, text });
            }
        }
        Ok((features, end))
    }

    /// Literals that, given the bare tree, all hold exactly when its nodes have their features.
    pub(super) fn tree_features(
        &self,
        tree: &StrippedTree,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Vec<Lit>> {
        let Some(Claim::Tree(nodes)) = self.forest.claim(&tree.bare)? else {
            return Ok(Vec::new());
        };
        let spans: Vec<Range<usize>> = nodes.iter().map(|node| node.mother.span.clone()).collect();
        let scope = Scope::new(&self.rules, self.forest.packed(), &spans);
        let mut meter = self.budget_for(budget).meter();
        let mut lits = Vec::new();
        let features = tree.features_of(&nodes);
        for (node, features) in nodes.into_iter().zip(&features) {
            let subject = Subject::Node(node.mother);
            for Feature { path, key, .. } in features {
                let query = Query {
                    is_whole: !is_simple(key),
                    ..self.query(&subject, path.clone())?
                };
                let split = self.split(&scope, &query, &mut meter)?;
                lits.push(split.literal(key, &self.forest, store));
            }
        }
        Ok(lits)
    }

    pub(super) fn tree_literal(
        &mut self,
        tree: &StrippedTree,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Lit>> {
        let Some(shape) = self.forest.condition(&tree.bare, store, budget)? else {
            return Ok(None);
        };
        let features = self.tree_features(tree, store, budget)?;
        Ok(Some(store.all(features.into_iter().chain([shape]))))
    }
}

impl Query {
    /// The same query on a narrowed forest, whose nodes are copies.
    pub(super) fn among_copies(&self, narrowed: &Packed) -> Self {
        let nodes = narrowed.ids().filter(|&copy| {
            self.nodes
                .binary_search(&narrowed.node(copy).origin)
                .is_ok()
        });
        Self {
            nodes: nodes.collect(),
            path: self.path.clone(),
            ..*self
        }
    }
}
