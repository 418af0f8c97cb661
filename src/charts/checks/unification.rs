//! Mistakes that do not stop a feature grammar from loading.

use hashbrown::HashSet;

use super::context_free::report;
use crate::base::{Budget, Error, Finding, Work, text};
use crate::charts::parser::context_free::{self, Draft};
use crate::charts::parser::unification::Unification;
use crate::charts::structure::category::{NAME, SLASH, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rule, Symbol};
use crate::charts::structure::forest::Lists;
use crate::features::{Content, Graph, Node};

/// A daughter is tried against no more rules than this.
const MOST_TRIED: usize = 2_000;

impl Unification {
    pub(crate) fn findings(&self) -> Vec<Finding> {
        let mistakes = [
            self.start_features(),
            self.misspelt_features(),
            self.idle_rules(),
            self.unfilled_holes(),
            self.repeats(),
        ];
        let kinds = [
            "start categories",
            "misspelt features",
            "rules that never apply",
            "unfilled variables",
            "repeated rules",
        ];
        let reports = mistakes
            .into_iter()
            .zip(kinds)
            .flat_map(|(mistakes, kind)| {
                report(mistakes, kind, |(rule, error): (u32, Error)| {
                    error.with_place(self.rules.place(rule))
                })
            });
        self.symbols().into_iter().chain(reports).collect()
    }

    fn numbered(&self) -> impl Iterator<Item = (u32, &Rule)> {
        (0..).zip(&self.rules.rules[..self.rules.start_rule() as usize])
    }

    /// The checks of a context-free grammar, on the names of the categories.
    fn symbols(&self) -> Vec<Finding> {
        let (rules, mut draft) = (&self.rules, Draft::default());
        rules
            .labels
            .iter()
            .zip(&self.mentions)
            .for_each(|(label, &at)| _ = draft.label(label, at));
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
        let explain =
            |finding: Finding| match finding.details().message().starts_with("`` is undefined") {
                true => Finding::warning(
                    finding
                        .details()
                        .clone()
                        .with_hint("a category has no name here; remove the space before `[`"),
                ),
                false => finding,
            };
        backbone
            .iter()
            .flat_map(|backbone| backbone.check_symbols())
            .map(explain)
            .collect()
    }

    /// With no `%start`, the first left side is the start category, features and all.
    fn start_features(&self) -> Vec<(u32, Error)> {
        let (rules, mut graph) = (&self.rules, Graph::default());
        let categories = rules.rule(0).thaw(&mut graph);
        let arcs = graph
            .get(categories, MOTHER)
            .map_or(&[][..], |mother| graph.arcs(mother));
        let fixed = arcs
            .iter()
            .find(|arc| arc.0 != NAME && arc.0 != SLASH && graph.content(arc.1) != Content::Open);
        let mistake = |&(feature, _): &(u32, Node)| {
            let cause = format!(
                "with no `%start`, every sentence must have this rule's value of `{}`",
                rules.feature_name(feature)
            );
            (
                0,
                Error::invalid(cause).with_hint(format!(
                    "add the line `%start {}`",
                    rules.labels.text(rules.rule(0).mother)
                )),
            )
        };
        fixed
            .filter(|_| !rules.has_start_line)
            .map(mistake)
            .into_iter()
            .collect()
    }

    /// A feature that no rule gives a label constrains nothing, so a slip in its name goes unnoticed.
    fn misspelt_features(&self) -> Vec<(u32, Error)> {
        let (rules, mut graph) = (&self.rules, Graph::default());
        let (mut given, mut asked, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for (number, rule) in self.numbered() {
            graph.clear();
            let categories = rule.thaw(&mut graph);
            for &(position, category) in graph.arcs(categories) {
                let label = rule.label(position).unwrap_or(rule.mother);
                for &(feature, _) in graph
                    .arcs(category)
                    .iter()
                    .filter(|arc| seen.insert((position == MOTHER, label, arc.0)))
                {
                    if position == MOTHER {
                        given.push((label, feature))
                    } else {
                        asked.push((number, label, feature))
                    }
                }
            }
        }
        let given = Lists::group(rules.labels.len(), &given);
        let mistake = |(number, label, feature): (u32, u32, u32)| {
            let (name, label_name) = (rules.feature_name(feature), rules.labels.text(label));
            let unasked = given[label]
                .iter()
                .filter(|&&other| !seen.contains(&(false, label, other)))
                .take(MOST_TRIED);
            let meant = text::closest(name, unasked.map(|&other| rules.feature_name(other)))?;
            let cause = format!(
                "no rule gives `{label_name}` the feature `{name}`, so it constrains nothing here"
            );
            Some((
                number,
                Error::invalid(cause).with_hint(format!("did you mean `{meant}`?")),
            ))
        };
        asked
            .into_iter()
            .filter(|&(_, label, feature)| !seen.contains(&(true, label, feature)))
            .filter_map(mistake)
            .collect()
    }

    /// Rules with a daughter that clashes with every left side of its label.
    fn idle_rules(&self) -> Vec<(u32, Error)> {
        let rules = &self.rules;
        let by_mother: Vec<_> = self
            .numbered()
            .map(|(number, rule)| (rule.mother, number))
            .collect();
        let (by_mother, mut space) = (
            Lists::group(rules.labels.len(), &by_mother),
            rules.workspace(),
        );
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
                    if may_make(&mut space, maker, rule, position) {
                        continue 'daughters;
                    }
                }
                let label = rules.labels.text(label);
                let error =
                    Error::invalid(format!("the rule `{}` never applies", rules.text(number)));
                mistakes.push((
                    number,
                    error.with_hint(format!(
                        "its daughter {position} clashes with every `{label}` that a rule makes"
                    )),
                ));
                break;
            }
        }
        mistakes
    }

    /// Variables that stand only inside formulas, which never bind them.
    fn unfilled_holes(&self) -> Vec<(u32, Error)> {
        let (rules, mut graph, mut mistakes) = (&self.rules, Graph::default(), Vec::new());
        for (number, rule) in self.numbered() {
            graph.clear();
            let thawed = rule.categories.thaw(&mut graph);
            let (mut reached, mut stack) = (HashSet::new(), vec![thawed[0]]);
            while let Some(node) = stack.pop() {
                stack.extend(
                    graph
                        .arcs(node)
                        .iter()
                        .map(|arc| arc.1)
                        .filter(|&value| reached.insert(value)),
                );
            }
            let names = graph
                .arcs(thawed[1])
                .iter()
                .filter(|arc| !reached.contains(&arc.1))
                .map(|arc| rules.atoms.name(arc.0));
            mistakes.extend(names.filter(|name| name.starts_with('?')).map(|name| {
                let hint =
                    format!("make it the value of a daughter's feature, as in `NP[SEM={name}]`");
                (
                    number,
                    Error::invalid(format!("nothing can fill in the variable `{name}`"))
                        .with_hint(hint),
                )
            }));
        }
        mistakes
    }

    fn repeats(&self) -> Vec<(u32, Error)> {
        let repeat = |&rule: &u32| {
            (
                rule,
                Error::invalid(format!("the rule `{}` is repeated", self.rules.text(rule)))
                    .with_hint("it counts once"),
            )
        };
        self.repeated.iter().map(repeat).collect()
    }
}

/// Whether the mother of `maker` can be the daughter of `user` at `position`. Its formulas may come to anything.
fn may_make(
    Workspace { graph, .. }: &mut Workspace,
    maker: &Rule,
    user: &Rule,
    position: u32,
) -> bool {
    graph.clear();
    let made = maker.thaw(graph);
    for node in (0..graph.len() as u32).map(Node) {
        if matches!(graph.content(node), Content::Formula(..)) {
            let anything = graph.open();
            graph.replace(node, anything);
        }
    }
    let wanted = user.thaw(graph);
    graph
        .get(made, MOTHER)
        .zip(graph.get(wanted, position))
        .is_none_or(|(made, wanted)| graph.unify(made, wanted).is_ok())
}
