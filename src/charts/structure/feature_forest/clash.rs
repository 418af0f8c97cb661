//! Putting a failed unification into words.

use super::rules::{Found, Rules, follow};
use crate::charts::structure::category::{FALSE, NAME, SLASH, Style, Workspace};
use crate::charts::structure::forest::Lattice;
use crate::features::{Clash, Content, Graph, Node};

/// Where a rule meets a category that it cannot take.
pub(crate) struct Meeting {
    pub rule: u32,
    /// The words that the rule has taken in, with that category.
    pub words: Vec<u32>,
    /// What the category belongs to, such as `the VP "graze"`.
    pub other: String,
}

impl Rules {
    /// A constituent as [`Meeting::other`] names it.
    pub(crate) fn mention(&self, label: u32, words: &[u32], lattice: &Lattice) -> String {
        let label = self.labels.text(label);
        if words.is_empty() {
            return format!("an empty {label}");
        }
        format!("the {label} {}", lattice.quote_path(words))
    }

    /// Says which values clash, unless none do. `thaw` makes a fresh copy of the category that the
    /// rule wants and of the one that it is given.
    pub(crate) fn clash(
        &self,
        Meeting { rule, words, other }: Meeting,
        lattice: &Lattice,
        space: &mut Workspace,
        thaw: impl Fn(&mut Graph) -> [Node; 2],
    ) -> Option<String> {
        let [wanted, given] = thaw(&mut space.graph);
        // Unifying blurs which value came from where, so a second pair is kept as it was.
        let intact = thaw(&mut space.graph);
        let Clash { path, values } = space.graph.unify(wanted, given).err()?;
        let values = match intact.map(|category| follow(&space.graph, category, &path)) {
            [Found::Value(wanted), Found::Value(given)] => [wanted, given],
            _ => values,
        };
        let feature = path.last().copied().unwrap_or(NAME);
        let show = |value: Node| match space.graph.content(value) {
            Content::Atom(FALSE) if feature == SLASH => "no gap".into(),
            // Only its interacting features may be at hand, so it is not spelt out.
            Content::Structure(_) if feature == SLASH => "a gap".into(),
            Content::Structure(_) => "a structure".into(),
            _ => space.writer(Style::Value).value_of(value),
        };
        let [wanted, given] = values.map(show);
        let words = lattice.quote_path(&words);
        let path = self.path_text(&path);
        let source = if rule == self.start_rule() {
            "the start category,"
        } else {
            "the rule"
        };
        Some(format!(
            "{words}: {path} is {wanted} against {given} in {other}, by {source} `{}` on line {}",
            self.text(rule),
            self.line(rule)
        ))
    }
}
