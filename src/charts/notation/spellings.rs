//! Values that NLTK prints apart but unifies: `True` and `1`, or `<\x.rain(x)>` and `<\e.rain(e)>`.
//!
//! Unification compares atoms by number, so two such *synonyms* need one number wherever a rule may
//! compare them. Everywhere else they keep their own spellings. To find those places, every
//! category is unified with all others of its name, with the atoms left out. Two values that can
//! meet in a parse then lie on one node, a *place*.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use crate::charts::structure::category::{Atom, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rule, reachable_labels};
use crate::features::{Content, Graph, Node, Paths};

/// A synonym, where a rule has it.
struct Mention {
    rule: usize,
    node: Node,
    /// The same for all synonyms that unify.
    family: u32,
    atom: u32,
}

/// Gives synonyms that may be compared the spelling of the oldest among them. An unreachable rule
/// compares nothing.
pub(super) fn reconcile(rules: &mut [Rule], labels: usize, space: &mut Workspace) {
    let families = space.atoms.synonyms();
    if families.is_empty() {
        return;
    }
    let is_reachable = reachable_labels(rules, labels);
    let mut places = Graph::default();
    let mut by_label = HashMap::new();
    let mut demands = Vec::new();
    let mut mentions = Vec::new();
    // For each rule, its first node among the places.
    let mut firsts = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        let first = places.len() as u32;
        firsts.push(first);
        if !is_reachable[rule.mother as usize] {
            continue;
        }
        let categories = rule.thaw(&mut places);
        let nodes = first..places.len() as u32;
        for node in nodes.clone().map(Node) {
            if let Content::Atom(atom) = places.content(node)
                && let Some(&family) = families.get(&atom)
            {
                mentions.push(Mention {
                    rule: number,
                    node,
                    family,
                    atom,
                });
            }
        }
        // A set compares its own members.
        demands.extend(nodes.clone().map(Node).filter(|&node| {
            let Content::Formula(operator, _) = places.content(node) else {
                return false;
            };
            matches!(
                space.atoms.get(operator),
                Err(Atom::Collection { is_set: true, .. })
            )
        }));
        let categories = places.arcs(categories).to_vec();
        add_demands(&places, &categories, &mut demands);
        erase_values(&mut places, nodes);
        for (position, category) in categories {
            let known = *by_label.entry(rule.label(position)).or_insert(category);
            places.force(known, category);
        }
    }

    let compared = with_all_below(&places, demands);
    mentions.retain(|mention| compared.contains(&places.find(mention.node)));
    let key = |mention: &Mention| (places.find(mention.node), mention.family);
    let mut oldest = HashMap::new();
    for mention in &mentions {
        let atom = oldest.entry(key(mention)).or_insert(mention.atom);
        *atom = mention.atom.min(*atom);
    }
    mentions.retain(|mention| oldest[&key(mention)] != mention.atom);
    for in_rule in mentions.chunk_by(|a, b| a.rule == b.rule) {
        let number = in_rule[0].rule;
        space.graph.clear();
        let roots = rules[number].categories.thaw(&mut space.graph);
        for mention in in_rule {
            let atom = space.graph.atom(oldest[&key(mention)]);
            space
                .graph
                .replace(Node(mention.node.0 - firsts[number]), atom);
        }
        // A set may now have a member twice.
        space.evaluate(&roots);
        rules[number].categories = space.freeze(roots.iter().map(|&root| (root, Paths::ALL)));
    }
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
