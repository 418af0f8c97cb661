//! Mistakes that do not stop a feature grammar from loading.

use hashbrown::HashSet;

use super::context_free::report;
use crate::base::{Budget, Error, Finding, Work, text};
use crate::charts::parser::context_free::{self, Draft};
use crate::charts::parser::unification::Unification;
use crate::charts::structure::category::{NAME, SLASH};
use crate::charts::structure::feature_forest::{MOTHER, Rule, Symbol};
use crate::charts::structure::forest::Lists;
use crate::features::{Content, Feature, Graph, Node};

/// A daughter is tried against no more rules than this.
const MOST_TRIED: usize = 2_000;

/// What is wrong with one rule.
struct Mistake {
    rule: u32,
    cause: String,
    hint: String,
}

impl Unification {
    pub(crate) fn findings(&self) -> Vec<Finding> {
        let describe = |Mistake { rule, cause, hint }| {
            let place = self.rules.place(rule);
            Error::invalid(cause).with_hint(hint).with_place(place)
        };
        let kinds = [
            ("start categories", Vec::from_iter(self.start_features())),
            ("misspelt features", self.misspelt_features()),
            ("rules that never apply", self.idle_rules()),
            ("unfilled variables", self.unfilled_variables()),
            ("repeated rules", self.repeats()),
        ];
        let mut findings = self.symbols();
        for (kind, mistakes) in kinds {
            findings.extend(report(mistakes, kind, describe));
        }
        findings
    }

    fn numbered(&self) -> impl Iterator<Item = (u32, &Rule)> {
        (0..).zip(&self.rules.rules[..self.rules.start_rule() as usize])
    }

    /// The checks of a context-free grammar, on the names of the categories.
    fn symbols(&self) -> Vec<Finding> {
        let rules = &self.rules;
        let mut draft = Draft::default();
        for (label, &at) in rules.labels.iter().zip(&self.mentions) {
            draft.label(label, at);
        }
        for (_, rule) in self.numbered() {
            for &symbol in &rule.daughters {
                let symbol = match symbol {
                    Symbol::Label(label) => context_free::Symbol::Label(label),
                    Symbol::Word(word) => draft.word(rules.words.text(word)),
                };
                draft.daughter(symbol);
            }
            draft.rule(rule.mother, 1.0, rule.range.start);
        }
        let backbone = draft.finish(Some(rules.rule(rules.start_rule()).mother), rules.source());
        let explain = |finding: Finding| {
            let error = finding.details();
            if !error.message().starts_with("`` is undefined") {
                return finding;
            }
            let hint = "a category has no name here; remove the space before `[`";
            Finding::warning(error.clone().with_hint(hint))
        };
        backbone
            .iter()
            .flat_map(|backbone| backbone.check_symbols())
            .map(explain)
            .collect()
    }

    /// With no `%start`, the first left side is the start category, features and all.
    fn start_features(&self) -> Option<Mistake> {
        let rules = &self.rules;
        if rules.has_start_line {
            return None;
        }
        let mut graph = Graph::default();
        let categories = rules.rule(0).thaw(&mut graph);
        let mother = graph.get(categories, MOTHER)?;
        let &(fixed, _) = graph.arcs(mother).iter().find(|&&(feature, value)| {
            feature != NAME && feature != SLASH && graph.content(value) != Content::Open
        })?;
        let name = rules.feature_name(fixed);
        let label = rules.labels.text(rules.rule(0).mother);
        Some(Mistake {
            rule: 0,
            cause: format!(
                "with no `%start`, every sentence must have this rule's value of `{name}`"
            ),
            hint: format!("add the line `%start {label}`"),
        })
    }

    /// A feature that no rule gives a label constrains nothing, so a slip in its name goes
    /// unnoticed.
    fn misspelt_features(&self) -> Vec<Mistake> {
        let rules = &self.rules;
        let mut graph = Graph::default();
        // A mother *gives* its label a feature, and a daughter *asks* for one.
        let (mut given, mut asked) = (HashSet::new(), HashSet::new());
        let (mut first_given, mut first_asked) = (Vec::new(), Vec::new());
        for (number, rule) in self.numbered() {
            graph.clear();
            let categories = rule.thaw(&mut graph);
            for &(position, category) in graph.arcs(categories) {
                let label = rule.label(position).unwrap_or(rule.mother);
                for &(feature, _) in graph.arcs(category) {
                    if position == MOTHER {
                        if given.insert((label, feature)) {
                            first_given.push((label, feature));
                        }
                    } else if asked.insert((label, feature)) {
                        first_asked.push((number, label, feature));
                    }
                }
            }
        }
        let given_to = Lists::group(rules.labels.len(), &first_given);
        let mistake = |(rule, label, feature): (u32, u32, Feature)| {
            if given.contains(&(label, feature)) {
                return None;
            }
            let name = rules.feature_name(feature);
            let unasked = given_to[label]
                .iter()
                .filter(|&&other| !asked.contains(&(label, other)))
                .take(MOST_TRIED);
            let meant = text::closest(name, unasked.map(|&other| rules.feature_name(other)))?;
            let label = rules.labels.text(label);
            let cause = format!(
                "no rule gives `{label}` the feature `{name}`, so it constrains nothing here"
            );
            let hint = format!("did you mean `{meant}`?");
            Some(Mistake { rule, cause, hint })
        };
        first_asked.into_iter().filter_map(mistake).collect()
    }

    /// Rules with a daughter that clashes with every left side of its label.
    fn idle_rules(&self) -> Vec<Mistake> {
        let rules = &self.rules;
        let by_mother: Vec<_> = self
            .numbered()
            .map(|(number, rule)| (rule.mother, number))
            .collect();
        let by_mother = Lists::group(rules.labels.len(), &by_mother);
        let mut space = rules.workspace();
        let mut meter = Budget::default().meter();
        let mut mistakes = Vec::new();
        for (number, rule) in self.numbered() {
            'daughters: for position in 1..=rule.daughters.len() as u32 {
                let Some(label) = rule.label(position) else {
                    continue;
                };
                let makers = &by_mother[label];
                if !(1..=MOST_TRIED).contains(&makers.len()) {
                    continue;
                }
                for &maker in makers {
                    let maker = rules.rule(maker);
                    let size = rule.categories.len() + maker.categories.len();
                    if meter.spend(Work::Item, 1 + size / 16).is_err() {
                        return mistakes;
                    }
                    if may_make(&mut space.graph, maker, rule, position) {
                        continue 'daughters;
                    }
                }
                let label = rules.labels.text(label);
                mistakes.push(Mistake {
                    rule: number,
                    cause: format!("the rule `{}` never applies", rules.text(number)),
                    hint: format!(
                        "its daughter {position} clashes with every `{label}` that a rule makes"
                    ),
                });
                break;
            }
        }
        mistakes
    }

    /// Variables that stand only inside formulas, which never bind them.
    fn unfilled_variables(&self) -> Vec<Mistake> {
        let mut graph = Graph::default();
        let mut mistakes = Vec::new();
        for (number, rule) in self.numbered() {
            graph.clear();
            let thawed = rule.categories.thaw(&mut graph);
            let (categories, variables) = (thawed[0], thawed[1]);
            let reached = values_below(&graph, categories);
            for &(name, value) in graph.arcs(variables) {
                if reached.contains(&value) {
                    continue;
                }
                let name = self.rules.atoms.name(name);
                if name.starts_with('?') {
                    let cause = format!("nothing can fill in the variable `{name}`");
                    let hint = format!(
                        "make it the value of a daughter's feature, as in `NP[SEM={name}]`"
                    );
                    mistakes.push(Mistake {
                        rule: number,
                        cause,
                        hint,
                    });
                }
            }
        }
        mistakes
    }

    fn repeats(&self) -> Vec<Mistake> {
        let repeat = |&rule: &u32| Mistake {
            rule,
            cause: format!("the rule `{}` is repeated", self.rules.text(rule)),
            hint: "it counts once".into(),
        };
        self.repeated.iter().map(repeat).collect()
    }
}

/// The nodes that a path of features leads to from `root`. No path enters a formula.
fn values_below(graph: &Graph, root: Node) -> HashSet<Node> {
    let mut reached = HashSet::new();
    let mut stack = vec![root];
    while let Some(node) = stack.pop() {
        for &(_, value) in graph.arcs(node) {
            if reached.insert(value) {
                stack.push(value);
            }
        }
    }
    reached
}

/// Whether the mother of `maker` can be the daughter of `user` at `position`. Its formulas may come
/// to anything.
fn may_make(graph: &mut Graph, maker: &Rule, user: &Rule, position: u32) -> bool {
    graph.clear();
    let made = maker.thaw(graph);
    for node in (0..graph.len() as u32).map(Node) {
        if matches!(graph.content(node), Content::Formula(..)) {
            let anything = graph.open();
            graph.replace(node, anything);
        }
    }
    let wanted = user.thaw(graph);
    match (graph.get(made, MOTHER), graph.get(wanted, position)) {
        (Some(made), Some(wanted)) => graph.unify(made, wanted).is_ok(),
        _ => true,
    }
}
