//! Rules that can come out alike over the same daughters, and so count once.
//!
//! NLTK's chart identifies a complete edge by its rule, with each variable replaced by what the
//! daughters have bound it to. Over a plural noun, `NP[NUM=?n] -> N[NUM=?n]` and
//! `NP[NUM=pl] -> N[NUM=pl]` are therefore one edge. A variable that is still open keeps its name.
//!
//! Loading finds the *twins*: the pairs of rules for which that can happen. Most variables of one
//! twin *correspond* to a variable of the other, which stands in the same places. Their values are
//! equal whatever they are, so it only matters whether they have any, and a meaning that both rules
//! build in the same way stays factored. The other variables are *compared*.

use hashbrown::{HashMap, HashSet};

use super::kin::{Synonyms, kin};
use crate::charts::structure::category::Workspace;
use crate::charts::structure::feature_forest::{Rule, Rules, Symbol, Variable};
use crate::charts::structure::forest::Components;
use crate::features::{Content, Feature, Graph, Node};

/// Each two rules of a kind are set against each other, unless that takes more tests than this.
const MOST_TESTS: usize = 1 << 18;

/// Two rules that can come out alike.
pub(super) struct Pair {
    /// The one that is used where they do, and the one that gives way.
    pub rules: [u32; 2],
    /// For each of them, the names of the variables whose values matter.
    pub compared: [Vec<Feature>; 2],
}

#[derive(Default)]
pub(super) struct Twins {
    /// Sorted by the rule that gives way, and then by the other.
    pub pairs: Vec<Pair>,
    /// Of each rule that has a twin.
    pub variables: HashMap<u32, Vec<Variable>>,
    /// The rules that are too many of a kind to look for twins among.
    pub crowded: HashSet<u32>,
    pub synonyms: Synonyms,
}

/// A rule as it is written, in a graph that it shares with the rules that it is set against.
struct Pattern {
    rule: u32,
    categories: Node,
    /// Each with its node.
    variables: Vec<(Variable, Node)>,
}

impl Twins {
    /// The twins among `candidates`, which are in order and of which none repeats another.
    pub(super) fn among(rules: &Rules, candidates: &[u32]) -> Self {
        let mut families = HashMap::<_, Vec<u32>>::new();
        for &number in candidates {
            let rule = rules.rule(number);
            let family = families.entry((rule.mother, &rule.daughters));
            family.or_default().push(number);
        }
        let unary = |rule: &Rule| match *rule.daughters {
            [Symbol::Label(daughter)] => Some((rule.mother, daughter)),
            _ => None,
        };
        let edges: Vec<_> = rules.rules.iter().filter_map(unary).collect();
        let components = Components::new(rules.labels.len(), &edges);
        let is_on_cycle =
            |rule| unary(rule).is_some_and(|edge| components.of(edge.0) == components.of(edge.1));

        let mut twins = Self {
            synonyms: Synonyms::of(rules),
            ..Self::default()
        };
        let mut space = rules.workspace();
        for family in families.values().filter(|family| family.len() > 1) {
            let may_cycle = is_on_cycle(rules.rule(family[0]));
            for kin in kin(rules, family, &twins.synonyms, &mut space.graph) {
                twins.add_pairs(rules, &kin, may_cycle, &mut space);
            }
        }
        let pairs = &mut twins.pairs;
        pairs.sort_unstable_by_key(|pair| (pair.rules[1], pair.rules[0]));
        twins
    }

    /// The first rule in the source is used. A cycle is cut where a rule recurs, so there the most
    /// specific is used instead: it is the one that can come out like that over any daughter.
    fn add_pairs(&mut self, rules: &Rules, kin: &[u32], may_cycle: bool, space: &mut Workspace) {
        space.graph.clear();
        let mut patterns: Vec<Pattern> = kin
            .iter()
            .map(|&rule| Pattern::new(rules, rule, &mut space.graph))
            .collect();
        // Two fixed rules are alike only if one repeats the other.
        let is_fixed = |it: &Pattern| it.variables.is_empty() && self.synonyms.is_empty();
        let general = patterns.iter().filter(|it| !is_fixed(it));
        if general.count().saturating_mul(kin.len()) > MOST_TESTS {
            return self.crowded.extend(kin);
        }
        if may_cycle {
            patterns.sort_by_key(|pattern| pattern.variables.len());
        }

        for (at, one) in patterns.iter().enumerate() {
            if is_fixed(one) {
                continue;
            }
            let before = patterns[..at].iter().filter(|it| is_fixed(it));
            let before = before.map(|other| [other, one]);
            let after = patterns[at + 1..].iter().map(|other| [one, other]);
            for both in before.chain(after) {
                let Some(compared) = compared_variables(space, &self.synonyms, both) else {
                    continue;
                };
                let both = both.map(|pattern| pattern.rule);
                for rule in both {
                    let variables = self.variables.entry(rule);
                    variables.or_insert_with(|| rules.variables(rule));
                }
                self.pairs.push(Pair {
                    rules: both,
                    compared,
                });
            }
        }
    }

    /// The pairs in which `rule` gives way.
    pub(super) fn pairs_of(&self, rule: u32) -> &[Pair] {
        let start = self.pairs.partition_point(|pair| pair.rules[1] < rule);
        let end = self.pairs.partition_point(|pair| pair.rules[1] <= rule);
        &self.pairs[start..end]
    }

    pub(super) fn pair(&self, [used, yielding]: [u32; 2]) -> &Pair {
        let pairs = self.pairs_of(yielding);
        &pairs[pairs.partition_point(|pair| pair.rules[0] < used)]
    }
}

impl Pattern {
    fn new(rules: &Rules, rule: u32, graph: &mut Graph) -> Self {
        let thawed = rules.rule(rule).categories.thaw(graph);
        let variables = rules.variables(rule).into_iter().filter_map(|variable| {
            let node = graph.get(thawed[1], variable.name)?;
            Some((variable, node))
        });
        Self {
            rule,
            categories: thawed[0],
            variables: variables.collect(),
        }
    }

    fn variable(&self, node: Node) -> Option<&Variable> {
        let (variable, _) = self.variables.iter().find(|entry| entry.1 == node)?;
        Some(variable)
    }

    /// The variables at or below `node`. Those inside formulas count if `enters_formulas`.
    fn variables_below(&self, graph: &Graph, node: Node, enters_formulas: bool) -> Vec<&Variable> {
        let mut seen = HashSet::new();
        let mut pending = vec![node];
        let mut found = Vec::new();
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                found.extend(self.variable(node));
                let parts = match enters_formulas {
                    true => graph.parts(node),
                    false => graph.arcs(node),
                };
                pending.extend(parts.iter().map(|part| part.1));
            }
        }
        found
    }
}

/// For each rule, the names of the variables on whose values it depends whether the two come out
/// alike. `None` if they never do.
fn compared_variables(
    space: &Workspace,
    synonyms: &Synonyms,
    both: [&Pattern; 2],
) -> Option<[Vec<Feature>; 2]> {
    let graph = &space.graph;
    let mut compared: Vec<&Variable> = Vec::new();
    let mut seen = HashSet::new();
    let mut pending = vec![both.map(|pattern| pattern.categories)];
    while let Some(nodes) = pending.pop() {
        if !seen.insert(nodes) || is_built_alike(graph, both, nodes) {
            continue;
        }
        match nodes.map(|node| graph.content(node)) {
            [Content::Structure(one), Content::Structure(other)] => {
                pending.extend(paired(one, other)?);
            }
            [Content::Atom(one), Content::Atom(other)] if synonyms.are_equal(one, other) => {}
            _ if must_differ(space, both, nodes) => return None,
            _ => {
                for (pattern, node) in both.into_iter().zip(nodes) {
                    compared.extend(pattern.variables_below(graph, node, true));
                }
            }
        }
    }
    let is_compared = |variable: &&Variable| {
        let is_it = |other: &&Variable| std::ptr::eq(*variable, *other);
        let mut others = compared.iter();
        others.any(|other| is_it(other) || variable.corresponds_to(other))
    };
    Some(both.map(|pattern| {
        let variables = pattern.variables.iter().map(|(variable, _)| variable);
        variables.filter(is_compared).map(|one| one.name).collect()
    }))
}

/// Whether two values are one atom, corresponding variables, or one formula of such values.
fn is_built_alike(graph: &Graph, both: [&Pattern; 2], nodes: [Node; 2]) -> bool {
    match nodes.map(|node| graph.content(node)) {
        [Content::Atom(one), Content::Atom(other)] => one == other,
        [Content::Open, Content::Open] => {
            match (both[0].variable(nodes[0]), both[1].variable(nodes[1])) {
                (Some(one), Some(other)) => one.corresponds_to(other),
                _ => false,
            }
        }
        [Content::Formula(f, one), Content::Formula(g, other)] if f == g => paired(one, other)
            .is_some_and(|mut parts| parts.all(|nodes| is_built_alike(graph, both, nodes))),
        _ => false,
    }
}

/// Whether no daughters can make two values equal. They are not built alike, and at most one is a
/// structure.
fn must_differ(space: &Workspace, both: [&Pattern; 2], nodes: [Node; 2]) -> bool {
    let graph = &space.graph;
    // A variable that no daughter binds stays open, and no value is a part of itself.
    let rules_out = |side: usize| {
        let other = 1 - side;
        let variable = both[side].variable(nodes[side]);
        match (variable, graph.content(nodes[other])) {
            (Some(variable), Content::Atom(_)) => variable.sources.is_empty(),

            (Some(variable), Content::Structure(_)) => {
                let parts = both[other].variables_below(graph, nodes[other], false);
                variable.sources.is_empty() || parts.iter().any(|it| it.corresponds_to(variable))
            }
            (Some(variable), Content::Formula(..)) => {
                let parts = space.lasting_arguments(nodes[other]).into_iter();
                let mut parts = parts.filter_map(|part| both[other].variable(part));
                parts.any(|it| it.corresponds_to(variable))
            }
            _ => false,
        }
    };
    match nodes.map(|node| graph.content(node)) {
        [Content::Open, _] | [_, Content::Open] => rules_out(0) || rules_out(1),
        [Content::Structure(_), _] | [_, Content::Structure(_)] => true,
        [Content::Atom(_), Content::Atom(_)] => true,
        _ => space.terms_must_differ(nodes),
    }
}

/// The values of two lists of arcs, side by side. `None` if their features differ.
pub(super) fn paired<'a>(
    one: &'a [(Feature, Node)],
    other: &'a [(Feature, Node)],
) -> Option<impl Iterator<Item = [Node; 2]> + 'a> {
    let pairs = one.iter().zip(other);
    let is_matched = one.len() == other.len() && pairs.clone().all(|(a, b)| a.0 == b.0);
    is_matched.then(|| pairs.map(|(a, b)| [a.1, b.1]))
}
