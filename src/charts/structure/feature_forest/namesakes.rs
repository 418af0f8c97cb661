//! Telling apart the nodes that share a label and a span, by the features that the chart split them
//! on.

use std::collections::BTreeMap;
use std::sync::PoisonError;

use super::FeatureForest;
use super::reading::Resolved;
use crate::charts::structure::category::{NAME, SLASH, Style};
use crate::features::Content;

/// Texts of values, by the names of their features. A slash has no name, and is shown last.
type Values = BTreeMap<Option<String>, String>;

impl FeatureForest {
    /// The label of a constituent with the features in which its namesakes differ, such as
    /// `N[NUM=pl]`. `None` if they differ in none.
    pub(super) fn distinctive_category(&self, node: u32) -> Option<String> {
        let known = self.distinctive.lock();
        let mut known = known.unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(&node) {
            let nodes = self.forest.namesakes(node);
            let all: Vec<Values> = nodes.iter().map(|&it| self.interacting(it)).collect();
            let differs =
                |name: &&Option<String>| all.iter().any(|it| it.get(*name) != all[0].get(*name));
            let mut names: Vec<_> = all.iter().flat_map(Values::keys).collect();
            names.sort_unstable();
            names.dedup();
            names.retain(differs);
            let label = self.forest.label(node);
            for (&namesake, values) in nodes.iter().zip(&all) {
                let category = (!names.is_empty()).then(|| written(label, &names, values));
                known.insert(namesake, category);
            }
        }
        known.get(&node).cloned().flatten()
    }

    /// The interacting features of a constituent, which are the same however it is built.
    fn interacting(&self, node: u32) -> Values {
        let packed = self.forest.packed();
        let first = |node| packed.alternatives(node).first();
        let mut resolved = Resolved::under(Some(node), &self.rules, packed, first);
        let Some(category) = resolved.category(node) else {
            return Values::new();
        };
        let mut paths = self.rules.flow.interacting(packed.node(node).label).clone();
        paths.insert(&[SLASH, NAME], false);
        let space = &mut resolved.space;
        let kept = space.freeze([(category, &paths)]).thaw(&mut space.graph)[0];
        let mut values = Values::new();
        for &(feature, value) in space.graph.arcs(kept) {
            let mut writer = space.writer(Style::Value);
            match (feature, space.graph.content(value)) {
                (SLASH, Content::Structure(_)) => {
                    values.insert(None, writer.category(value));
                }
                (NAME | SLASH, _) | (_, Content::Open) => {}
                _ => {
                    let name = self.rules.feature_name(feature).to_owned();
                    values.insert(Some(name), writer.value_of(value));
                }
            }
        }
        values
    }
}

/// A category with just the features `names`.
fn written(label: &str, names: &[&Option<String>], values: &Values) -> String {
    let entry = |name: &&Option<String>| {
        let value = values.get(*name).map_or("_", String::as_str);
        Some(format!("{}={value}", name.as_ref()?))
    };
    let entries: Vec<String> = names.iter().filter_map(entry).collect();
    let mut text = label.to_owned();
    if !entries.is_empty() {
        text += &format!("[{}]", entries.join(","));
    }
    if let Some(gap) = values.get(&None) {
        text += &format!("/{gap}");
    }
    text
}
