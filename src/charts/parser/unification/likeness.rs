//! Whether two [twins](super::twins) have come out alike over the daughters that both took in.

use hashbrown::{HashMap, HashSet};

use super::kin::Synonyms;
use super::twins::{Pair, Twins, paired};
use crate::base::deep;
use crate::charts::structure::category::{SLASH, Workspace};
use crate::charts::structure::feature_forest::{Rules, UNKNOWN, Variable};
use crate::features::{Content, Feature, Graph, Node};

/// Stands in for the value of two corresponding variables. Like [`UNKNOWN`], it is an atom that
/// grammars have no use for as a value.
const SAME: u32 = SLASH;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    Different,
    /// It depends on values that the chart has left out.
    Doubtful,
    Alike,
}

impl Twins {
    /// How two twins come out, given for each a structure of its variables' values. Unless
    /// `is_exact`, only the atoms among these values can be trusted.
    pub(super) fn likeness(
        &self,
        rules: &Rules,
        pair: &Pair,
        bindings: [Node; 2],
        is_exact: bool,
        space: &mut Workspace,
    ) -> Likeness {
        let instances = [0, 1].map(|side| {
            let rule = pair.rules[side];
            let graph = &mut space.graph;
            let thawed = rules.rule(rule).categories.thaw(graph);
            let values: Vec<(Feature, Node)> = self.variables[&rule]
                .iter()
                .map(|&Variable { name, .. }| {
                    let bound = graph.get(bindings[side], name);
                    let bound = bound.unwrap_or_else(|| graph.open());
                    let value = match graph.content(bound) {
                        Content::Open => bound,
                        _ if !pair.compared[side].contains(&name) => graph.atom(SAME),
                        Content::Structure(_) if !is_exact => graph.structure(&[]),
                        Content::Formula(..) if !is_exact => graph.atom(UNKNOWN),
                        _ => bound,
                    };
                    (name, value)
                })
                .collect();
            substitute(graph, thawed[1], &values);
            thawed[0]
        });
        if is_exact && space.evaluate(&instances).is_none() {
            return Likeness::Doubtful;
        }
        let mut comparison = Comparison {
            graph: &space.graph,
            synonyms: &self.synonyms,
            is_exact,
            partners: HashMap::new(),
            formulas: HashSet::new(),
        };
        comparison.of_rules(instances)
    }
}

/// Gives the `variables` of a rule their values. One that stays open becomes the atom of its name.
/// As in NLTK, several that have been made one take the name of the last.
fn substitute(graph: &mut Graph, variables: Node, values: &[(Feature, Node)]) {
    for &(name, value) in values.iter().rev() {
        if graph.content(value) == Content::Open {
            let name = graph.atom(name);
            graph.force(value, name);
        }
        if let Some(variable) = graph.get(variables, name) {
            graph.force(variable, value);
        }
    }
}

/// Compares two rules whose variables have been substituted. A real structure has at least a slash,
/// so an empty one stands for any.
struct Comparison<'a> {
    graph: &'a Graph,
    synonyms: &'a Synonyms,
    is_exact: bool,
    /// The open nodes and structures met so far, each with its counterpart in the other rule.
    partners: HashMap<Node, Node>,
    formulas: HashSet<[Node; 2]>,
}

impl Comparison<'_> {
    fn of_rules(&mut self, [one, other]: [Node; 2]) -> Likeness {
        let graph = self.graph;
        let mut likeness = Likeness::Alike;
        for (one, other) in graph.arcs(one).iter().zip(graph.arcs(other)) {
            // NLTK compares each category alone, so only variables are shared between them.
            self.partners
                .retain(|&node, _| graph.content(node) == Content::Open);
            likeness = likeness.min(self.of_values([one.1, other.1]));
        }
        likeness
    }

    fn of_values(&mut self, nodes: [Node; 2]) -> Likeness {
        let graph = self.graph;
        let nodes = nodes.map(|node| graph.find(node));
        match nodes.map(|node| graph.content(node)) {
            [Content::Structure([]), Content::Structure(_)]
            | [Content::Structure(_), Content::Structure([])] => Likeness::Doubtful,
            [Content::Structure(one), Content::Structure(other)] => {
                let known = self.meet(nodes);
                known.unwrap_or_else(|| self.of_parts(one, other))
            }
            [Content::Structure(_), _] | [_, Content::Structure(_)] => Likeness::Different,
            [Content::Atom(UNKNOWN), _] | [_, Content::Atom(UNKNOWN)] if !self.is_exact => {
                Likeness::Doubtful
            }
            [Content::Atom(one), Content::Atom(other)] if self.synonyms.are_equal(one, other) => {
                Likeness::Alike
            }
            [Content::Open, Content::Open] => self.meet(nodes).unwrap_or(Likeness::Alike),
            [Content::Formula(f, one), Content::Formula(g, other)] if f == g => {
                let is_new = self.formulas.insert(nodes);
                match is_new.then(|| self.of_parts(one, other)) {
                    Some(Likeness::Different) if !self.is_exact => Likeness::Doubtful,
                    likeness => likeness.unwrap_or(Likeness::Alike),
                }
            }
            // Formulas that have not been evaluated may come to anything.
            [Content::Formula(..), _] | [_, Content::Formula(..)] if !self.is_exact => {
                Likeness::Doubtful
            }
            _ => Likeness::Different,
        }
    }

    fn of_parts(&mut self, one: &[(Feature, Node)], other: &[(Feature, Node)]) -> Likeness {
        let Some(parts) = paired(one, other) else {
            return Likeness::Different;
        };
        let each = parts.map(|nodes| deep(|| self.of_values(nodes)));
        each.min().unwrap_or(Likeness::Alike)
    }

    /// Makes two nodes partners. If either has been met before, says whether they were then.
    fn meet(&mut self, [one, other]: [Node; 2]) -> Option<Likeness> {
        match (self.partners.get(&one), self.partners.get(&other)) {
            (None, None) => {
                self.partners.extend([(one, other), (other, one)]);
                None
            }
            (Some(&partner), _) if partner == other => Some(Likeness::Alike),
            _ => Some(Likeness::Different),
        }
    }
}
