//! Reading one elementary tree, and refusing one that is ill formed.

use super::tokens::{Statement, Token};
use crate::base::{Limits, Result, deep};
use crate::d_theory::structure::elementary::{Node, Role};

/// Far above any real tree. Some of the work on a tree is quadratic in its size.
const MOST_NODES: usize = 1_000;
const ANCHORS: [&str; 3] = ["<>", "◇", "⋄"];
const LEAVES: &str = r#"a leaf is `NP!` to substitute at, the foot `VP*`, the anchor `<>`, or a "word"; `(NP)` is empty"#;

/// A tree as written. The names in its constraints are resolved once every tree is known.
#[derive(Default)]
pub(super) struct Draft {
    pub nodes: Vec<Node>,
    pub constraints: Vec<(usize, Vec<Token>)>,
    /// The anchor, if the tree spells it out.
    pub word: Option<String>,
}

pub(super) fn read(statement: &mut Statement<'_>, limits: &Limits) -> Result<Draft> {
    let mut draft = Draft::default();
    let open = statement.next_if(|token| token.is("("));
    let open = open.ok_or_else(|| {
        statement.unexpected("a tree", "write it in brackets, as in `(NP (N <>))`")
    })?;
    draft.interior(statement, &open, 1, limits)?;
    draft.check(statement)?;
    Ok(draft)
}

/// Reads the substitution node after `start`.
pub(super) fn start(statement: &mut Statement<'_>) -> Result<Draft> {
    let mut draft = Draft::default();
    let label = statement
        .name()
        .ok_or_else(|| statement.unexpected("a label", "write it as in `start S`"))?;
    draft.add(statement, &label.text, Role::Substitution, &label)?;
    Ok(draft)
}

impl Draft {
    fn interior(
        &mut self,
        statement: &mut Statement<'_>,
        open: &Token,
        depth: usize,
        limits: &Limits,
    ) -> Result<usize> {
        limits
            .check_nesting(depth)
            .map_err(|error| statement.placed(error, open.range.clone()))?;
        let head = statement.name().ok_or_else(|| {
            statement.unexpected("a label", "a bracket starts with one, as in `(NP ...)`")
        })?;
        let (label, mark) = head
            .text
            .split_once('@')
            .map_or((&*head.text, None), |(label, mark)| (label, Some(mark)));
        let at = self.add(statement, label, Role::Interior, &head)?;
        let is_selective = self.constraints.last().is_some_and(|(node, _)| *node == at);
        match mark {
            None => {}
            Some("OA") => self.nodes[at].is_obligatory = true,
            Some("NA") if !is_selective => self.nodes[at].only = Some(Vec::new()),
            Some(_) => {
                let hint = "write `@NA` for no adjunction, `@OA` for obligatory, `{trees}` for selective, or `@OA{trees}`";
                return Err(statement.error(
                    head.range,
                    "this is not an adjunction constraint",
                    hint,
                ));
            }
        }
        while !statement.takes(")") {
            let daughter = match statement.next_if(|token| token.is("(") || !token.is_sign()) {
                Some(token) if token.is("(") => {
                    deep(|| self.interior(statement, &token, depth + 1, limits))?
                }
                Some(token) => self.leaf(statement, &token)?,
                None if statement.peek().is_some() => {
                    return Err(statement.unexpected("a daughter or `)`", LEAVES));
                }
                None => {
                    return Err(statement.error(
                        open.range.clone(),
                        "this bracket is never closed",
                        "add `)`",
                    ));
                }
            };
            self.nodes[at].daughters.push(daughter);
        }
        Ok(at)
    }

    fn leaf(&mut self, statement: &mut Statement<'_>, token: &Token) -> Result<usize> {
        if token.is_quoted || ANCHORS.contains(&&*token.text) {
            let (label, role) = if token.is_quoted {
                (&*token.text, Role::Word)
            } else {
                ("", Role::Anchor)
            };
            self.nodes.push(Node::new(label, role, token.range.clone()));
            return Ok(self.nodes.len() - 1);
        }
        match (
            token.text.strip_suffix(['!', '↓']),
            token.text.strip_suffix('*'),
        ) {
            (Some(label), _) => self.add(statement, label, Role::Substitution, token),
            (_, Some(label)) => self.add(statement, label, Role::Foot, token),
            _ if token.text.contains('@') => {
                let hint =
                    "nothing adjoins at a substitution node or a foot, so leave the constraint out";
                Err(statement.error(
                    token.range.clone(),
                    "a leaf takes no adjunction constraint",
                    hint,
                ))
            }
            _ => Err(statement.error(
                token.range.clone(),
                format!("the leaf `{}` has no mark", token.text),
                LEAVES,
            )),
        }
    }

    /// Adds a node that has a label, with the list of trees that follows it, if any.
    fn add(
        &mut self,
        statement: &mut Statement<'_>,
        label: &str,
        role: Role,
        token: &Token,
    ) -> Result<usize> {
        if label.is_empty()
            || label.contains(['!', '↓', '*', '@'])
            || ANCHORS.iter().any(|anchor| label.contains(anchor))
        {
            let hint = "a label has no `!`, `*`, `@` or `<>`, and only a leaf has a mark; write an anchor as in `(N <>)`";
            return Err(statement.error(
                token.range.clone(),
                format!("`{}` is not a label here", token.text),
                hint,
            ));
        }
        let at = self.nodes.len();
        self.nodes.push(Node::new(label, role, token.range.clone()));
        if role != Role::Foot && statement.takes("{") {
            let names: Vec<Token> = std::iter::from_fn(|| statement.name()).collect();
            let hint = "list the trees or families that may attach, with spaces between them";
            if names.is_empty() {
                return Err(statement.unexpected("a name", hint));
            }
            statement.expect("}", hint)?;
            self.constraints.push((at, names));
        }
        Ok(at)
    }

    fn check(&mut self, statement: &Statement<'_>) -> Result<()> {
        let with = |role| self.nodes.iter().filter(move |node| node.role == role);
        let fault =
            |node: &Node, cause: &str, hint| Err(statement.error(node.source.clone(), cause, hint));
        let root = &self.nodes[0];
        if self.nodes.len() > MOST_NODES {
            return fault(
                root,
                &format!("this tree has more than {MOST_NODES} nodes"),
                "cut it into several trees",
            );
        }
        if let Some(second) = with(Role::Anchor).nth(1) {
            return fault(
                second,
                "this tree has a second anchor",
                r#"write any other word in quotation marks, as in `(P "on")`"#,
            );
        }
        if let Some(second) = with(Role::Foot).nth(1) {
            return fault(
                second,
                "this tree has a second foot",
                "an auxiliary tree has one; mark a substitution node with `!`",
            );
        }
        if let Some(foot) = with(Role::Foot).find(|foot| foot.label != root.label) {
            let cause = format!(
                "the foot `{}` does not have the label of the root, `{}`",
                foot.label, root.label
            );
            return fault(
                foot,
                &cause,
                "an auxiliary tree takes the place of one node, so the two must agree",
            );
        }
        if with(Role::Anchor).next().is_none() {
            let Some(first) = self.nodes.iter().position(|node| node.role == Role::Word) else {
                return fault(
                    root,
                    "this tree has no anchor",
                    "every tree has a word: put `<>` where it goes, as in `(N <>)`",
                );
            };
            let anchor = &mut self.nodes[first];
            (anchor.role, anchor.is_obligatory) = (Role::Anchor, false);
            self.word = Some(anchor.label.clone());
        }
        Ok(())
    }
}
