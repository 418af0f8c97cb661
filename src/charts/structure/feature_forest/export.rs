//! Writing the forest as Dymetman's specialised, interaction-free grammar.
//!
//! Each node is copied for each way in which its context resolves its interacting features, and
//! each copy becomes a category of its own. Those features are then constants. They are written on
//! the copy's rules, and dropped from the daughters that ask for them. The other features keep
//! their variables, and stay factored.
//!
//! **Invariant.** Whatever rules are chosen, two values that meet are the same.

use hashbrown::{HashMap, HashSet};

use super::FeatureForest;
use super::rules::{MOTHER, Rules, Symbol};
use crate::base::{Budget, Meter, Result, Work};
use crate::charts::structure::category::{NAME, SLASH, Style, Workspace};
use crate::charts::structure::forest::{Daughter, Packed};
use crate::features::{Content, Frozen, Graph, Node, Symbols};

/// A rule with all its daughters, the parts spelt out.
type Expansion = (u32, Vec<Daughter>);

/// A node with its interacting features as resolved over the whole reading, and the name that the
/// two get.
#[derive(Clone)]
struct Instance {
    node: u32,
    resolved: Frozen,
    name: u32,
}

/// A rule as it is written out.
struct Line {
    text: String,
    /// The mother's new name, and then those of the daughters, or their words.
    symbols: Vec<Symbol>,
    has_variables: bool,
}

/// The lines so far that have the same symbols. Any two that came out alike would count once.
#[derive(Default)]
struct Family {
    texts: HashSet<String>,
    has_variables: bool,
    marked: usize,
}

impl Family {
    /// The variant that keeps `line` apart from the others: 1 if it needs no mark.
    fn admit(&mut self, line: &Line) -> usize {
        let is_first = self.texts.is_empty();
        let is_new = self.texts.insert(line.text.clone());
        self.has_variables |= line.has_variables;
        if is_first || (is_new && !self.has_variables) {
            return 1;
        }
        self.marked += 1;
        1 + self.marked
    }
}

struct Exporter<'a> {
    rules: &'a Rules,
    packed: &'a Packed,
    space: Workspace,
    /// For each constituent, what its daughters make of its interacting features.
    inside: Vec<Frozen>,
    copies: Vec<Instance>,
    known: HashMap<(u32, Frozen), usize>,
    names: Symbols,
    /// How many names have been made from each stem.
    stems: HashMap<String, usize>,
}

impl FeatureForest {
    /// The grammar of `narrowed`, which has a tree, as an `.fcfg` file.
    pub(crate) fn specialise(&self, narrowed: &Packed, budget: &Budget) -> Result<String> {
        let expansions = expand(narrowed, &mut budget.meter())?;
        let mut exporter = Exporter {
            rules: &self.rules,
            packed: narrowed,
            space: self.rules.workspace(),
            inside: Vec::new(),
            copies: Vec::new(),
            known: HashMap::new(),
            names: Symbols::default(),
            stems: HashMap::new(),
        };
        for node in narrowed.ids() {
            let inside = if narrowed.node(node).is_part {
                Frozen::default()
            } else {
                exporter
                    .resolve(&expansions[node as usize][0], None)
                    .swap_remove(0)
            };
            exporter.inside.push(inside);
        }
        // The roots share a name, so that no node has to be added above them.
        let start = exporter.name(narrowed.ids().end - 1);
        for expansion @ (_, daughters) in expansions.last().into_iter().flatten() {
            let resolved = exporter.resolve(expansion, None).swap_remove(1);
            if let Some(node) = daughters[0].node() {
                exporter.copies.push(Instance {
                    node,
                    resolved,
                    name: start,
                });
            }
        }
        let mut text = format!("%start {}", exporter.start(start));
        let mut families = HashMap::<_, Family>::new();
        let mut next = 0;
        while let Some(mother) = exporter.copies.get(next).cloned() {
            next += 1;
            for expansion in &expansions[mother.node as usize] {
                let mut line = exporter.line(&mother, expansion, 1);
                let family = families.entry(line.symbols.clone()).or_default();
                let variant = family.admit(&line);
                if variant > 1 {
                    line = exporter.line(&mother, expansion, variant);
                }
                text.extend(["\n", &line.text]);
                budget.limits.check_file_bytes(text.len())?;
            }
        }
        Ok(text + "\n")
    }
}

/// The expansions of each node.
fn expand(packed: &Packed, meter: &mut Meter) -> Result<Vec<Vec<Expansion>>> {
    let mut all: Vec<Vec<Expansion>> = Vec::new();
    for node in packed.ids() {
        let mut expansions = Vec::new();
        for alternative in packed.alternatives(node) {
            let daughters = packed.daughters(alternative);
            let first = expansions.len();
            match daughters.split_first() {
                Some((&Daughter::Node(part), rest)) if packed.node(part).is_part => {
                    for (rule, before) in &all[part as usize] {
                        expansions.push((*rule, [before, rest].concat()));
                    }
                }
                _ => expansions.push((alternative.rule, daughters.to_vec())),
            }
            let size = (expansions.len() - first) * (8 + alternative.payload as usize);
            meter
                .spend(Work::Item, size)
                .map_err(|halt| halt.because("the specialised grammar is too large"))?;
        }
        all.push(expansions);
    }
    Ok(all)
}

impl Exporter<'_> {
    /// A new name such as `NP_2_7`, and then `NP_2_7_2`.
    fn name(&mut self, node: u32) -> u32 {
        let node = self.packed.node(node);
        let stem = format!(
            "{}_{}_{}",
            self.rules.labels.text(node.label).replace('?', ""),
            node.start,
            node.end
        );
        loop {
            let count = self.stems.entry_ref(&stem).or_insert(0);
            *count += 1;
            let name = if *count == 1 {
                stem.clone()
            } else {
                format!("{stem}_{count}")
            };
            if self.names.get(&name).is_none() {
                return self.names.intern(&name);
            }
        }
    }

    /// The interacting features of the mother and of each daughter, by position, when the mother's
    /// are `context`.
    fn resolve(&mut self, (rule, daughters): &Expansion, context: Option<&Frozen>) -> Vec<Frozen> {
        let rule = self.rules.rule(*rule);
        let space = &mut self.space;
        space.graph.clear();
        let categories = rule.thaw(&mut space.graph);
        let category = |position| {
            space
                .graph
                .get(categories, position)
                .unwrap_or_else(|| space.graph.open())
        };
        let nodes: Vec<Node> = (MOTHER..=daughters.len() as u32).map(category).collect();
        for (&wanted, daughter) in nodes[1..].iter().zip(daughters) {
            if let Some(daughter) = daughter.node() {
                let found = self.inside[daughter as usize].thaw(&mut space.graph)[0];
                space.graph.force(wanted, found);
            }
        }
        space.evaluate(&nodes[..1]);
        if let Some(context) = context {
            let context = context.thaw(&mut space.graph)[0];
            space.graph.force(nodes[0], context);
        }
        let freeze = |(position, &node)| {
            rule.label(position)
                .map(|label| space.freeze([(node, self.rules.flow.interacting(label))]))
        };
        (MOTHER..)
            .zip(&nodes)
            .map(freeze)
            .map(Option::unwrap_or_default)
            .collect()
    }

    fn copy(&mut self, node: u32, resolved: Frozen) -> Instance {
        let key = (node, resolved);
        if !self.known.contains_key(&key) {
            let copy = Instance {
                node,
                resolved: key.1.clone(),
                name: self.name(node),
            };
            self.known.insert(key.clone(), self.copies.len());
            self.copies.push(copy);
        }
        self.copies[self.known[&key]].clone()
    }

    /// The start category under its new name. Its features are kept, since they resolve those of
    /// the root.
    fn start(&mut self, name: u32) -> String {
        self.space.graph.clear();
        let categories = self
            .rules
            .rule(self.rules.start_rule())
            .thaw(&mut self.space.graph);
        let start = self.space.graph.get(categories, 1).unwrap_or(categories);
        self.rename(start, name);
        self.space.writer(Style::Category).category(start)
    }

    /// One rule. Each `variant` after the first is marked as such.
    fn line(
        &mut self,
        mother: &Instance,
        expansion @ (rule, daughters): &Expansion,
        variant: usize,
    ) -> Line {
        let mut symbols = vec![Symbol::Label(mother.name)];
        symbols.extend(&self.rules.rule(*rule).daughters);
        let resolved = self.resolve(expansion, Some(&mother.resolved));
        self.space.graph.clear();
        let thawed = self
            .rules
            .rule(*rule)
            .categories
            .thaw(&mut self.space.graph);
        for (position, category) in self.space.graph.arcs(thawed[0]).to_vec() {
            let daughter = position
                .checked_sub(1)
                .and_then(|at| daughters[at as usize].node());
            let copy = match daughter {
                Some(node) => self.copy(node, resolved[position as usize].clone()),
                None => mother.clone(),
            };
            for (feature, value) in self.constants(&copy.resolved) {
                let graph = &mut self.space.graph;
                match graph.get(category, feature) {
                    Some(written) => graph.replace(written, value),
                    None => graph.insert(category, feature, value),
                }
                if position != MOTHER {
                    graph.remove(category, feature);
                }
            }
            self.rename(category, copy.name);
            symbols[position as usize] = Symbol::Label(copy.name);
            if position == MOTHER && variant > 1 {
                let feature = self.space.atoms.text("_variant");
                let value = self.space.atoms.text(&format!("v{variant}"));
                self.set(category, feature, value);
            }
        }
        let text = self.rules.write(*rule, &self.space, thawed[0], thawed[1]);
        Line {
            has_variables: text.contains(['?', '@']),
            text,
            symbols,
        }
    }

    /// The features of a category that have nothing left to vary.
    fn constants(&mut self, category: &Frozen) -> Vec<(u32, Node)> {
        let category = category.thaw(&mut self.space.graph)[0];
        let graph = &self.space.graph;
        let mut arcs = graph.arcs(category).to_vec();
        arcs.retain(|&(feature, value)| {
            feature != NAME && feature != SLASH && is_constant(graph, value)
        });
        arcs
    }

    fn rename(&mut self, category: Node, name: u32) {
        let name = self.space.atoms.text(self.names.text(name));
        self.set(category, NAME, name);
    }

    fn set(&mut self, category: Node, feature: u32, atom: u32) {
        let graph = &mut self.space.graph;
        let value = graph.atom(atom);
        graph.remove(category, feature);
        graph.insert(category, feature, value);
    }
}

/// Whether a value is an atom, or a formula of such values.
fn is_constant(graph: &Graph, value: Node) -> bool {
    let mut seen = HashSet::new();
    let mut stack = vec![value];
    while let Some(node) = stack.pop() {
        match graph.content(node) {
            Content::Atom(_) => {}
            Content::Formula(_, parts) => {
                if !seen.insert(node) {
                    return false;
                }
                stack.extend(parts.iter().map(|part| part.1));
            }
            _ => return false,
        }
    }
    true
}
