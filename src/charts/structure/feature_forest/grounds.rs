//! Why the grammar alone rules out a value, or a tree whose rules it has.

use super::FeatureForest;
use super::demand::Scope;
use super::facts::is_plain;
use super::split::Query;
use super::trial::Features;
use crate::base::Budget;
use crate::charts::structure::forest::{Twig, Wanted, WantedValue, nearest_clash, shortened};
use crate::sentence::{Claim, LocalTree, Subject};

impl FeatureForest {
    /// Why `condition` has the truth value `holds` in every reading, given that it has.
    pub(super) fn reason(&self, condition: &str, holds: bool, budget: &Budget) -> Option<String> {
        let stripped = self.strip(condition).ok()?;
        let text = stripped.as_ref().map_or(condition, |tree| &tree.bare);
        match self.forest.claim(text).ok()?? {
            Claim::Tree(pattern) if !holds => {
                let features = stripped.as_ref().map_or(&[][..], |tree| &tree.features);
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
                    is_equal: is_equal != holds,
                };
                self.lacking_value(&subject, value, budget)
            }
            claim => self.forest.reason(text, &claim, holds, budget),
        }
    }

    /// `labelled` has the features of each node of `pattern` that has a label.
    fn lacking_tree(
        &self,
        text: &str,
        pattern: &[LocalTree],
        labelled: &[Features],
        budget: &Budget,
    ) -> Option<String> {
        let outline = self.forest.outline(text, pattern).ok()?;
        if let Some(missing) = self.forest.missing_rules(&outline) {
            return Some(missing);
        }
        let mut labelled = labelled.iter().cloned();
        let features_of = |twig: &Twig| twig.label.and_then(|_| labelled.next());
        let features = outline.iter().map(features_of);
        let features: Vec<Features> = features.map(Option::unwrap_or_default).collect();
        if let Some(clashes) = self.clashes_in(&outline, &features, budget) {
            let lines = clashes.iter().map(|clash| format!("\n  {clash}"));
            let lead = "The grammar has rules of this shape, but their features clash:";
            return Some(lead.to_owned() + &lines.collect::<String>());
        }
        for (local, features) in pattern.iter().zip(&features) {
            let subject = Subject::Node(local.mother.clone());
            for (path, key) in features {
                let value = WantedValue {
                    path,
                    key,
                    is_equal: true,
                };
                if let Some(reason) = self.lacking_value(&subject, value, budget) {
                    return Some(reason);
                }
            }
        }
        Some(self.forest.misfit(&outline, budget))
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
                let wanted = Wanted {
                    label: None,
                    span: word.start..word.end,
                    value: None,
                };
                (format!("w{at}"), wanted)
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
        let shown = |value: String| match &*value {
            "_" => "no value".to_owned(),
            _ => format!("the value {value}"),
        };
        if split.values.is_empty() {
            return Some(format!("No reading has the path {path}."));
        }
        let values = shortened(split.values.into_iter().map(shown), "or");
        Some(format!("The rules always leave {path} with {values}."))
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
        features[place].push((value.path.to_vec(), value.key.to_owned()));
        self.clashes_in(&outline, &features, budget)?
            .into_iter()
            .next()
    }
}
