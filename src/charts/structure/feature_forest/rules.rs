//! A feature grammar as data.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::flow::Flow;
use crate::base::{Error, Limits, Place, Result};
use crate::charts::structure::category::{Atoms, NAME, SLASH, Style, Workspace};
use crate::charts::structure::forest::{Alternative, Lists};
use crate::features::{Content, Frozen, Graph, Node, Symbols};

/// The position of a rule's mother. Its daughters count from 1.
pub(crate) const MOTHER: u32 = 0;
/// In a message, a rule that is longer than this is shown without its features.
const LONGEST_SHOWN: usize = 160;
/// What a fact calls a category's name and its slash, unless the grammar has features of these
/// names.
const SPECIAL_FEATURES: [(&str, u32); 2] = [("cat", NAME), ("slash", SLASH)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    Label(u32),
    Word(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub mother: u32,
    pub daughters: Box<[Symbol]>,
    /// Two structures: one has the rule's categories by position, and the other its variables by
    /// name.
    pub categories: Frozen,
    /// Where the source has it.
    pub range: Range<usize>,
}

/// The rules of one grammar. The last is the *start rule*: its one daughter is the start category.
pub(crate) struct Rules {
    pub rules: Vec<Rule>,
    pub labels: Arc<Symbols>,
    pub words: Symbols,
    pub atoms: Arc<Atoms>,
    /// Of the reachable rules.
    pub flow: Flow,
    /// For each label, whether the start category leads to it.
    is_reachable: Vec<bool>,
    /// Whether the source has a `%start` line.
    pub has_start_line: bool,
    source: Box<str>,
    line_ends: OnceLock<Vec<usize>>,
    features: OnceLock<Vec<u32>>,
}

impl Rule {
    /// A fresh copy of the categories, by position.
    pub(crate) fn thaw(&self, graph: &mut Graph) -> Node {
        self.categories.thaw(graph)[0]
    }

    /// The label of the category at `position`, unless that is a word.
    pub(crate) fn label(&self, position: u32) -> Option<u32> {
        match position
            .checked_sub(1)
            .map(|at| self.daughters[at as usize])
        {
            None => Some(self.mother),
            Some(Symbol::Label(label)) => Some(label),
            Some(Symbol::Word(_)) => None,
        }
    }
}

/// The position in its rule of the daughter of `alternative` that has `following` others after it.
/// An alternative's payload is the position of its last daughter.
pub(super) fn position(alternative: &Alternative, following: usize) -> u32 {
    alternative.payload - following as u32
}

impl Rules {
    pub(crate) fn new(
        rules: Vec<Rule>,
        [labels, words]: [Symbols; 2],
        atoms: Atoms,
        source: &str,
        has_start_line: bool,
    ) -> Self {
        let mut rules = Self {
            is_reachable: reachable_labels(&rules, labels.len()),
            rules,
            labels: Arc::new(labels),
            words,
            atoms: Arc::new(atoms),
            flow: Flow::default(),
            has_start_line,
            source: source.into(),
            line_ends: OnceLock::new(),
            features: OnceLock::new(),
        };
        let mut reachable: Vec<&Rule> = rules.rules.iter().collect();
        reachable.retain(|rule| rules.is_reachable(rule));
        rules.flow = Flow::of(&reachable, rules.labels.len(), 0);
        rules
    }

    /// Whether the start category leads to a rule, going by the names of categories alone.
    pub(crate) fn is_reachable(&self, rule: &Rule) -> bool {
        self.is_reachable[rule.mother as usize]
    }

    pub(crate) fn rule(&self, rule: u32) -> &Rule {
        &self.rules[rule as usize]
    }

    pub(crate) fn start_rule(&self) -> u32 {
        self.rules.len() as u32 - 1
    }

    pub(crate) fn is_interaction_free(&self) -> bool {
        Flow::is_interaction_free(&self.rules, self.labels.len())
    }

    pub(crate) fn workspace(&self) -> Workspace {
        Workspace::new(Atoms::extending(&self.atoms))
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn place(&self, rule: u32) -> Place {
        Place::within(&self.source, self.rule(rule).range.clone())
    }

    pub(crate) fn line(&self, rule: u32) -> usize {
        let ends = self
            .line_ends
            .get_or_init(|| memchr::memchr_iter(b'\n', self.source.as_bytes()).collect());
        1 + ends.partition_point(|&end| end < self.rule(rule).range.start)
    }

    /// A rule on one line, for a message.
    pub(crate) fn text(&self, rule: u32) -> String {
        let mut space = self.workspace();
        let thawed = self.rule(rule).categories.thaw(&mut space.graph);
        let categories = self.write(rule, &space, thawed[0], thawed[1]);
        if categories.len() <= LONGEST_SHOWN {
            return categories;
        }
        self.join(rule, |_, label| format!("{}[…]", self.labels.text(label)))
    }

    /// A rule with these categories in place of its own, and with its variables under their own
    /// names.
    pub(super) fn write(
        &self,
        rule: u32,
        space: &Workspace,
        categories: Node,
        variables: Node,
    ) -> String {
        let mut writer = space.writer(Style::Category);
        for &(name, node) in space.graph.arcs(variables) {
            writer.suggest(node, space.atoms.name(name));
        }
        self.join(rule, |position, _| {
            space
                .graph
                .get(categories, position)
                .map(|node| writer.category(node))
                .unwrap_or_default()
        })
    }

    fn join(&self, number: u32, mut category: impl FnMut(u32, u32) -> String) -> String {
        let rule = self.rule(number);
        let mut text = if number == self.start_rule() {
            "%start".into()
        } else {
            category(MOTHER, rule.mother) + " ->"
        };
        for (position, symbol) in (1..).zip(&rule.daughters) {
            text.push(' ');
            text += &match *symbol {
                Symbol::Label(label) => category(position, label),
                Symbol::Word(word) if self.words.text(word).contains('\'') => {
                    format!("\"{}\"", self.words.text(word))
                }
                Symbol::Word(word) => format!("'{}'", self.words.text(word)),
            };
        }
        text
    }

    /// Every feature that some category has, at any depth, sorted.
    fn features(&self) -> &[u32] {
        self.features.get_or_init(|| {
            let mut graph = Graph::default();
            let mut features = HashSet::new();
            for rule in &self.rules {
                graph.clear();
                let outer = rule.categories.thaw(&mut graph);
                let inner = (0..graph.len() as u32)
                    .map(Node)
                    .filter(|node| !outer.contains(node));
                features.extend(inner.flat_map(|node| graph.arcs(node)).map(|arc| arc.0));
            }
            let mut features: Vec<u32> = features.into_iter().collect();
            features.sort_unstable();
            features
        })
    }

    fn feature(&self, name: &str) -> Option<u32> {
        if let Some(feature) = self.atoms.find_text(name)
            && self.features().binary_search(&feature).is_ok()
        {
            return Some(feature);
        }
        let special = SPECIAL_FEATURES.iter().find(|special| special.0 == name)?;
        Some(special.1)
    }

    /// Reads a path such as `AGR.num`. A feature's own name may hold dots too.
    pub(super) fn read_path(&self, text: &str, limits: &Limits) -> Result<Vec<u32>> {
        let mut path = Vec::new();
        let mut rest = text;
        loop {
            limits.check_nesting(path.len())?;
            let mut ends = rest
                .match_indices('.')
                .map(|(at, _)| at)
                .take(8)
                .chain([rest.len()]);
            let Some((end, feature)) =
                ends.find_map(|end| Some((end, self.feature(&rest[..end])?)))
            else {
                let name = rest.split('.').next().unwrap_or(rest);
                let known = self
                    .features()
                    .iter()
                    .map(|&known| self.feature_name(known));
                return Err(
                    Error::unknown(format!("the grammar has no feature `{name}`"))
                        .with_hint("name a feature of the category, as in `NP[0..2].AGR.num`")
                        .suggesting(name, known),
                );
            };
            path.push(feature);
            let Some(more) = rest.get(end + 1..) else {
                return Ok(path);
            };
            rest = more;
        }
    }

    pub(crate) fn feature_name(&self, feature: u32) -> &str {
        let special = SPECIAL_FEATURES
            .iter()
            .find(|special| special.1 == feature && self.feature(special.0) == Some(feature));
        special.map_or_else(|| self.atoms.name(feature), |special| special.0)
    }

    pub(crate) fn path_text(&self, path: &[u32]) -> String {
        path.iter()
            .map(|&feature| self.feature_name(feature))
            .collect::<SmallVec<[_; 4]>>()
            .join(".")
    }
}

/// For each label, whether the last of `rules` leads to it.
pub(crate) fn reachable_labels(rules: &[Rule], labels: usize) -> Vec<bool> {
    let mut edges = Vec::new();
    for rule in rules {
        let daughters = (1..=rule.daughters.len() as u32).filter_map(|at| rule.label(at));
        edges.extend(daughters.map(|daughter| (rule.mother, daughter)));
    }
    let daughters = Lists::group(labels, &edges);
    let mut is_reachable = vec![false; labels];
    let mut pending = Vec::from_iter(rules.last().map(|start| start.mother));
    while let Some(label) = pending.pop() {
        if !is_reachable[label as usize] {
            is_reachable[label as usize] = true;
            pending.extend(&daughters[label]);
        }
    }
    is_reachable
}

/// Where `path` leads from a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Found {
    Value(Node),
    /// Nothing fixes it: a variable, or a feature that is absent.
    Open,
    /// It runs through an atom or a formula.
    Nowhere,
}

pub(crate) fn follow(graph: &Graph, mut node: Node, path: &[u32]) -> Found {
    for &feature in path {
        match (graph.get(node, feature), graph.content(node)) {
            (Some(next), _) => node = next,
            (None, Content::Open | Content::Structure(_)) => return Found::Open,
            (None, _) => return Found::Nowhere,
        }
    }
    if graph.content(node) == Content::Open {
        Found::Open
    } else {
        Found::Value(node)
    }
}
