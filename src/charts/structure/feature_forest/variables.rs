//! Where the variables and the constants of a rule stand.

use smallvec::smallvec;

use super::flow::Probe;
use super::rules::{MOTHER, Rule, Rules};
use super::wires::{self, Path};
use crate::features::{Content, Feature, Graph};

/// A variable of one rule. Each of its paths starts with a position in the rule.
pub(crate) struct Variable {
    pub name: Feature,
    /// Where daughters can bind it, in the order in which NLTK unifies.
    pub sources: Vec<Path>,
    /// Where the mother has it.
    pub targets: Vec<Path>,
    pub is_in_formula: bool,
    /// Unless this is set, the rule has too many paths to list, and `sources` are its daughters.
    pub is_located: bool,
}

impl Variable {
    /// Whether the same daughters give it and `other`, a variable of another rule, the same value.
    pub(crate) fn corresponds_to(&self, other: &Self) -> bool {
        self.is_located
            && other.is_located
            && self.sources == other.sources
            && (self.name == other.name || !self.sources.is_empty())
    }

    /// The probes that ask for its value.
    pub(crate) fn probes(&self, rule: &Rule, is_whole: bool) -> impl Iterator<Item = Probe<'_>> {
        self.sources.iter().filter_map(move |source| {
            Some(Probe {
                label: rule.label(source[0])?,
                path: &source[1..],
                is_whole: is_whole || !self.is_located,
            })
        })
    }
}

impl Rule {
    /// Each path that leads to an atom, with that atom. The order depends only on the paths.
    pub(crate) fn constants(&self, graph: &mut Graph) -> Vec<(Path, u32)> {
        let occurrences = wires::occurrences(self, graph).into_iter().flatten();
        occurrences
            .filter_map(|one| match graph.content(one.node) {
                Content::Atom(atom) if !one.is_argument => Some((one.path, atom)),
                _ => None,
            })
            .collect()
    }
}

impl Rules {
    /// The variables of a rule, in the order in which NLTK first meets them.
    pub(crate) fn variables(&self, number: u32) -> Vec<Variable> {
        let rule = self.rule(number);
        let mut graph = Graph::default();
        let occurrences = wires::occurrences(rule, &mut graph);
        // Thawing into an empty graph gives the same nodes each time.
        graph.clear();
        let named = rule.categories.thaw(&mut graph)[1];
        let order = |path: &Path| {
            let names = path[1..].iter().map(|&feature| self.atoms.name(feature));
            (path[0], names.collect::<Vec<_>>())
        };
        let mut variables = Vec::new();
        for &(name, node) in graph.arcs(named) {
            let mut variable = Variable {
                name,
                sources: Vec::new(),
                targets: Vec::new(),
                is_in_formula: false,
                is_located: occurrences.is_some(),
            };
            for one in occurrences.iter().flatten().filter(|one| one.node == node) {
                if one.is_argument {
                    variable.is_in_formula = true;
                } else if one.path[0] == MOTHER {
                    variable.targets.push(one.path.clone());
                } else {
                    variable.sources.push(one.path.clone());
                }
            }
            if !variable.is_located {
                let positions = 1..=rule.daughters.len() as u32;
                variable.sources = positions.map(|position| smallvec![position]).collect();
            }
            variable.sources.sort_by_key(order);
            variables.push(variable);
        }
        variables.sort_by_cached_key(|variable| variable.sources.first().map(order));
        variables
    }
}
