//! Turning a claim into a literal.

use super::{Claim, Constituent, LocalTree, Subject};
use crate::base::{Error, Result};
use crate::store::{Lit, Store};

/// How one front end's variables say that a parse has a node, a tree, an arc or a feature.
///
/// Each method gives a literal that holds exactly then. `text` is the condition as it was typed.
pub(crate) trait Encoding {
    /// A label that the grammar lacks is an error. One that only this parse lacks is not.
    fn check_label(&self, label: &str) -> Result<()>;

    fn tree_literal(&mut self, text: &str, nodes: Vec<LocalTree>, store: &mut Store)
    -> Result<Lit>;

    fn node_literal(&mut self, text: &str, mother: Constituent, store: &mut Store) -> Result<Lit> {
        let daughters = None;
        self.tree_literal(text, vec![LocalTree { mother, daughters }], store)
    }

    fn arc_literal(
        &mut self,
        _text: &str,
        _dependent: usize,
        _head: Option<usize>,
        _store: &mut Store,
    ) -> Result<Lit> {
        Err(
            Error::unknown("this grammar has no heads, so no word depends on another")
                .with_hint("name the phrase instead, as in `NP[2..7]`"),
        )
    }

    /// `value` has lost its quotation marks. The label of `subject` has not been checked.
    fn feature_literal(
        &self,
        subject: &Subject,
        path: &str,
        is_equal: bool,
        value: &str,
        store: &mut Store,
    ) -> Result<Lit>;

    /// The literal for `claim`, which was read from `text`.
    fn literal(&mut self, text: &str, claim: Claim<'_>, store: &mut Store) -> Result<Lit> {
        match claim {
            Claim::Node(node) => {
                self.check_node(&node)?;
                self.node_literal(text, node, store)
            }
            Claim::Tree(nodes) => {
                for node in &nodes {
                    self.check_node(&node.mother)?;
                }
                self.tree_literal(text, nodes, store)
            }
            Claim::Dependency { dependent, head } => self.arc_literal(text, dependent, head, store),
            Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            } => {
                let bare = value
                    .strip_prefix('"')
                    .and_then(|rest| rest.strip_suffix('"'));
                self.feature_literal(&subject, path, is_equal, bare.unwrap_or(value), store)
            }
        }
    }

    fn check_node(&self, node: &Constituent) -> Result<()> {
        let label = node.label.as_deref();
        label.map_or(Ok(()), |label| self.check_label(label))
    }
}
