//! Why the grammar alone rules out a value, or a tree whose rules it has.

use super::FeatureForest;
use super::demand::Scope;
use super::facts::is_plain;
use super::split::Query;
use super::trial::{Feature, Features};
use crate::base::Budget;
use crate::charts::structure::category::Style;
use crate::charts::structure::forest::{Twig, Wanted, WantedValue, nearest_clash, shortened};
use crate::sentence::{Claim, LocalTree, Subject};

impl FeatureForest {
    /// Why `condition` has the truth value `holds` in every reading, given that it has.
    pub(super) fn reason(&self, condition: &str, holds: bool, budget: &Budget) -> Option<String> {
        let stripped = self.strip(condition).ok()?;
        let text = stripped.as_ref().map_or(condition, |tree| &tree.bare);
        match self.forest.claim(text).ok()?? {
            Claim::Tree(pattern) if !holds => {
                let features = match &stripped {
                    Some(tree) => tree.features_of(&pattern),
                    None => vec![Features::new(); pattern.len()],
                };
                self.lacking_tree(text, &pattern, features, budget)
            }
            Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            } if !is_plain(&subject, path) => {
                let path = self.rules.read_path(path, &self.limits).ok()?;
                let value = WantedValue {
                    path: &path,
                    key: &self.key(&path, value).ok()?,
                    text: &self.restyled(&path, value, Style::Value).ok()?,
                    is_equal: is_equal != holds,
                };
                self.lacking_value(&subject, value, budget)
            }
            claim => self.forest.reason(text, &claim, holds, budget),
        }
    }

    /// Why no reading has the tree `text`, read as `pattern`, with these `features` at its nodes.
    fn lacking_tree(
        &self,
        text: &str,
        pattern: &[LocalTree],
        features: Vec<Features>,
        budget: &Budget,
    ) -> Option<String> {
        let outline = self.forest.outline(text, pattern).ok()?;
        if let Some(flaw) = self.forest.flaw(text, &outline) {
            return Some(flaw);
        }
        if let Some(clashes) = self.clashes_in(&outline, &features, budget) {
            let lines = clashes.iter().map(|clash| format!("\n  {clash}"));
            let lead = "The grammar has rules of this shape, but their features clash:";
            return Some(lead.to_owned() + &lines.collect::<String>());
        }
        for (local, features) in pattern.iter().zip(&features) {
            let subject = Subject::Node(local.mother.clone());
            for Feature { path, key, text } in features {
                let value = WantedValue {
                    path,
                    key,
                    text,
                    is_equal: true,
                };
                if let Some(reason) = self.lacking_value(&subject, value, budget) {
                    return Some(reason);
                }
            }
        }
        let clash = self.clash_in_context(&pattern[0], outline.clone(), features, budget);
        let Some(clash) = clash else {
            return Some(self.forest.misfit(&outline, budget));
        };
        let lead = "Its own rules agree, but it fits in no parse of the whole sentence.";
        Some(format!("{lead}\n{}", nearest_clash(&clash)))
    }

    /// What goes wrong if `outline` takes the place of a node like its `top` in some reading.
    fn clash_in_context(
        &self,
        top: &LocalTree,
        outline: Vec<Twig>,
        features: Vec<Features>,
        budget: &Budget,
    ) -> Option<String> {
        let &node = self.forest.nodes_for(&top.mother).ok()?.last()?;
        let (mut context, place) = self.forest.outline_through(node, 0);
        let offset = context.len();
        context.extend(outline.into_iter().map(|twig| twig.shifted(offset)));
        context[place] = context[offset].clone();
        let mut all_features = vec![Features::new(); offset];
        all_features[place] = features[0].clone();
        all_features.extend(features);
        let clashes = self.clashes_in(&context, &all_features, budget)?;
        clashes.into_iter().next()
    }

    /// Why no reading gives `subject` such a value. `None` if some reading does.
    fn lacking_value(
        &self,
        subject: &Subject,
        value: WantedValue<'_>,
        budget: &Budget,
    ) -> Option<String> {
        let lattice = self.forest.lattice();
        let query = self.query(subject, value.path.to_vec()).ok()?;
        let (name, wanted) = match subject {
            Subject::Node(node) => {
                let label = node.label.as_deref().unwrap_or_default();
                let name = format!("{label}[{:?}]", node.span);
                (name, self.forest.wanted(node).ok()?)
            }
            Subject::Word(at) => {
                let word = lattice.word(lattice.leaving(*at as u32).next()?);
                (format!("w{at}"), Wanted::new(None, word.start..word.end))
            }
        };
        if query.nodes.is_empty() {
            return Some(match subject {
                Subject::Node(_) => self.forest.absence(&wanted, budget),
                Subject::Word(_) => {
                    format!("No reading has a node for {name} alone, so it has no features.")
                }
            });
        }
        let path = self.rules.path_text(value.path);
        let lead = self.values_instead(&format!("{name}.{path}"), &query, value, budget)?;
        let wanted = Wanted {
            value: Some(value),
            is_lexical: query.is_lexical,
            ..wanted
        };
        let rulebook = &self.forest.parse().rulebook;
        let clash = rulebook
            .obstacle(&wanted, lattice, budget)
            .or_else(|| self.clash_in_some_tree(&query, value, budget));
        Some(match clash {
            Some(clash) if value.is_equal => format!("{lead}\n{}", nearest_clash(&clash)),
            Some(clash) => format!("{lead}\nThe nearest attempt at another fails at {clash}."),
            None => lead,
        })
    }

    /// Says which values the readings give `path`, unless the wanted one is among them.
    fn values_instead(
        &self,
        path: &str,
        query: &Query,
        value: WantedValue<'_>,
        budget: &Budget,
    ) -> Option<String> {
        let scope = Scope::new(&self.rules, self.forest.packed(), &[]);
        let mut meter = budget.meter();
        let split = self.split(&scope, query, &mut meter).ok()?;
        let mut keys = split.keys.iter();
        if keys.any(|key| (key == value.key) == value.is_equal) {
            return None;
        }
        let (open, values): (Vec<_>, Vec<_>) = split.values.into_iter().partition(|it| it == "_");
        let listed = shortened(values.iter().cloned(), "or");
        Some(match (values.is_empty(), open.is_empty()) {
            (true, true) => format!("No reading has the path {path}."),
            (true, false) => format!("Every reading leaves {path} open."),
            (false, true) => format!("In the readings, {path} can only be {listed}."),
            (false, false) => format!("In the readings, {path} is either open or {listed}."),
        })
    }

    /// What goes wrong if the queried node has `value` in a tree of the same shape as some reading.
    fn clash_in_some_tree(
        &self,
        query: &Query,
        value: WantedValue<'_>,
        budget: &Budget,
    ) -> Option<String> {
        let packed = self.forest.packed();
        let &node = query.nodes.first().filter(|_| value.is_equal)?;
        let mut alternatives = packed.alternatives(node).iter();
        let index = alternatives.position(|it| query.concerns(packed, node, it))?;
        let (outline, place) = self.forest.outline_through(node, index);
        let mut features = vec![Features::new(); outline.len()];
        features[place].push(Feature {
            path: value.path.to_vec(),
            key: value.key.to_owned(),
            text: value.text.to_owned(),
        });
        self.clashes_in(&outline, &features, budget)?
            .into_iter()
            .next()
    }
}
