//! Values that NLTK prints apart but unifies: `True` and `1`, or `<\x.rain(x)>` and `<\e.rain(e)>`.
//!
//! Unification compares atoms by number, so two such values need one number wherever a rule may
//! compare them. Everywhere else they keep their own spellings. To find those places, every
//! category is unified with all others of its name, with the atoms left out. Two values that can
//! meet in a parse then lie on one node, a *place*. So do a term and all that it is computed from.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use crate::charts::structure::category::{Atom, Atoms, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rule, reachable_labels};
use crate::features::{Content, Graph, Node, Paths};

/// The values that may come to share a number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Family {
    /// A truth value and its integer, by the truth value.
    Synonyms(u32),
    Terms,
}

/// A value of some family, where a rule has it.
struct Mention {
    rule: usize,
    /// Its number in the rule.
    node: Node,
    place: Node,
    family: Family,
    /// The value, or the operator of its formula.
    atom: u32,
    is_formula: bool,
}

/// Respells the values that may be compared, so that those which NLTK unifies are equal.
pub(super) fn reconcile(rules: &mut [Rule], labels: usize, space: &mut Workspace) {
    let synonyms = space.atoms.synonyms();
    let has_sorts = space.atoms.have_several_sorts(space.atoms.terms());
    if !has_sorts && !may_meet(rules, &synonyms, &space.atoms) {
        return;
    }
    let mut mentions = compared_mentions(rules, labels, &synonyms, &space.atoms);
    mentions.sort_by_key(|it| (it.place, it.family, it.atom));
    let mut changes = Vec::new();
    for group in mentions.chunk_by(|a, b| (a.place, a.family) == (b.place, b.family)) {
        let atoms = group.iter().map(|mention| mention.atom);
        match group[0].family {
            Family::Synonyms(_) => changes.extend(group.iter().map(|it| (it, group[0].atom))),
            Family::Terms if space.atoms.have_several_sorts(atoms) => {
                space.atoms.computes_without_sorts |= group.iter().any(|it| it.is_formula);
                for mention in group {
                    changes.push((mention, space.atoms.without_sorts(mention.atom)));
                }
            }
            Family::Terms => {}
        }
    }
    changes.retain(|&(mention, atom)| atom != mention.atom);
    changes.sort_by_key(|(mention, _)| mention.rule);
    for in_rule in changes.chunk_by(|a, b| a.0.rule == b.0.rule) {
        respell(&mut rules[in_rule[0].0.rule], in_rule, space);
    }
}

fn respell(rule: &mut Rule, changes: &[(&Mention, u32)], space: &mut Workspace) {
    let graph = &mut space.graph;
    graph.clear();
    let roots = rule.categories.thaw(graph);
    for &(mention, atom) in changes {
        let value = if mention.is_formula {
            let arguments: Vec<Node> = graph.parts(mention.node).iter().map(|it| it.1).collect();
            graph.formula(atom, &arguments)
        } else {
            graph.atom(atom)
        };
        graph.replace(mention.node, value);
    }
    // A set may now have a member twice.
    space.evaluate(&roots);
    rule.categories = space.freeze(roots.iter().map(|&root| (root, Paths::ALL)));
}

/// A quick test that spares most grammars the rest: whether a truth value and an integer of
/// `synonyms` stand under one feature, or under two that variables connect.
fn may_meet(rules: &[Rule], synonyms: &HashMap<u32, u32>, atoms: &Atoms) -> bool {
    if synonyms.is_empty() {
        return false;
    }
    // Each feature has the node of its own number, which comes to hold one of the two kinds.
    let mut kinds = Graph::default();
    for _ in 0..atoms.ceiling() {
        kinds.open();
    }
    let [truth, integer] = [0, 1].map(|kind| kinds.atom(kind));
    let mut graph = Graph::default();
    let mut first_features = Vec::new();
    for rule in rules {
        graph.clear();
        let roots = rule.categories.thaw(&mut graph);
        if graph.has_formulas() {
            return true;
        }
        first_features.clear();
        first_features.resize(graph.len(), None);
        let nodes = (0..graph.len() as u32).map(Node);
        let inner = nodes.filter(|node| !roots.contains(node));
        for &(feature, value) in inner.flat_map(|node| graph.arcs(node)) {
            let kind = match graph.content(value) {
                Content::Open => *first_features[value.0 as usize].get_or_insert(Node(feature)),
                Content::Atom(atom) => match atoms.get(atom) {
                    Err(Atom::Truth(_)) => truth,
                    Err(_) if synonyms.contains_key(&atom) => integer,
                    _ => continue,
                },
                _ => continue,
            };
            if kinds.unify(Node(feature), kind).is_err() {
                return true;
            }
        }
    }
    false
}

/// The mentions at places where values are compared. An unreachable rule compares nothing.
fn compared_mentions(
    rules: &[Rule],
    labels: usize,
    synonyms: &HashMap<u32, u32>,
    atoms: &Atoms,
) -> Vec<Mention> {
    let is_reachable = reachable_labels(rules, labels);
    let mut places = Graph::default();
    let mut by_label = HashMap::new();
    let mut demands = Vec::new();
    let mut sets = Vec::new();
    let mut mentions = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        if !is_reachable[rule.mother as usize] {
            continue;
        }
        let first = places.len() as u32;
        let categories = rule.thaw(&mut places);
        let nodes = first..places.len() as u32;
        for place in nodes.clone().map(Node) {
            let content = places.content(place);
            let (Content::Atom(atom) | Content::Formula(atom, _)) = content else {
                continue;
            };
            let family = match atoms.get(atom) {
                Err(Atom::Collection { is_set: true, .. }) => {
                    sets.push(place);
                    None
                }
                Err(Atom::Term(_)) => Some(Family::Terms),
                _ => synonyms.get(&atom).copied().map(Family::Synonyms),
            };
            mentions.extend(family.map(|family| Mention {
                rule: number,
                node: Node(place.0 - first),
                place,
                family,
                atom,
                is_formula: matches!(content, Content::Formula(..)),
            }));
        }
        let categories = places.arcs(categories).to_vec();
        add_demands(&places, &categories, &mut demands);
        erase_values(&mut places, nodes);
        for (position, category) in categories {
            let known = *by_label.entry(rule.label(position)).or_insert(category);
            places.force(known, category);
        }
    }

    let compared = with_all_below(&places, demands);
    // A set compares its own members, though not across sorts.
    let in_sets = with_all_below(&places, sets);
    for mention in &mut mentions {
        mention.place = places.find(mention.place);
    }
    mentions.retain(|it| {
        compared.contains(&it.place) || (it.family != Family::Terms && in_sets.contains(&it.place))
    });
    mentions
}

/// Adds the nodes at which a rule may compare values: those where its daughters have a value, and
/// those that they have twice.
fn add_demands(graph: &Graph, categories: &[(u32, Node)], demands: &mut Vec<Node>) {
    let daughters = categories
        .iter()
        .filter(|(position, _)| *position != MOTHER);
    let mut stack: Vec<Node> = daughters.map(|&(_, category)| category).collect();
    let mut seen = HashSet::new();
    while let Some(node) = stack.pop() {
        let is_first = seen.insert(node);
        match graph.content(node) {
            Content::Open if is_first => {}
            Content::Structure(arcs) if is_first => stack.extend(arcs.iter().map(|arc| arc.1)),
            _ => demands.push(node),
        }
    }
}

/// Opens the atoms and formulas among `nodes`. A formula becomes one with its arguments, which are
/// compared if it is.
fn erase_values(graph: &mut Graph, nodes: Range<u32>) {
    let mut arguments = Vec::new();
    for node in nodes.map(Node) {
        if let Content::Atom(_) | Content::Formula(..) = graph.content(node) {
            arguments.extend(graph.parts(node).iter().map(|part| (node, part.1)));
            let open = graph.open();
            graph.replace(node, open);
        }
    }
    for (formula, argument) in arguments {
        graph.force(formula, argument);
    }
}

fn with_all_below(graph: &Graph, mut stack: Vec<Node>) -> HashSet<Node> {
    let mut reached = HashSet::new();
    while let Some(node) = stack.pop() {
        if reached.insert(graph.find(node)) {
            stack.extend(graph.arcs(node).iter().map(|arc| arc.1));
        }
    }
    reached
}
