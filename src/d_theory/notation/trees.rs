//! Reading one elementary tree, and refusing one that is ill formed.

use super::tokens::{Tokens, is_sign};
use crate::base::scan::Lexeme;
use crate::base::{Limits, Result, deep};
use crate::d_theory::structure::elementary::{Node, Role};

/// Far above any real tree. Some of the work on a tree is quadratic in its size.
const MOST_NODES: usize = 1_000;
const ANCHORS: [&str; 3] = ["<>", "◇", "⋄"];
const LEAVES: &str = "a leaf is `NP!` to substitute at, the foot `VP*`, the anchor `<>`, \
                      or a \"word\"; `(NP)` is empty";

/// A tree as written. The names in its constraints are resolved once every tree is known.
#[derive(Default)]
pub(super) struct WrittenTree {
    pub nodes: Vec<Node>,
    pub constraints: Vec<(usize, Vec<Lexeme>)>,
    /// The anchor, if the tree spells it out.
    pub word: Option<String>,
}

pub(super) fn read(tokens: &mut Tokens<'_>, limits: &Limits) -> Result<WrittenTree> {
    let mut tree = WrittenTree::default();
    let open = tokens.next_if(|token| token.is("("));
    let open = open
        .ok_or_else(|| tokens.unexpected("a tree", "write it in brackets, as in `(NP (N <>))`"))?;
    tree.interior(tokens, &open, 1, limits)?;
    tree.check(tokens)?;
    Ok(tree)
}

/// Reads the substitution node after `start`.
pub(super) fn start(tokens: &mut Tokens<'_>) -> Result<WrittenTree> {
    let mut tree = WrittenTree::default();
    let label = tokens
        .name()
        .ok_or_else(|| tokens.unexpected("a label", "write it as in `start S`"))?;
    tree.add(tokens, &label.text, Role::Substitution, &label)?;
    Ok(tree)
}

impl WrittenTree {
    fn interior(
        &mut self,
        tokens: &mut Tokens<'_>,
        open: &Lexeme,
        depth: usize,
        limits: &Limits,
    ) -> Result<usize> {
        limits
            .check_nesting(depth)
            .map_err(|error| tokens.scan.blame(open.range.clone(), error))?;
        let head = tokens.name().ok_or_else(|| {
            tokens.unexpected("a label", "a bracket starts with one, as in `(NP ...)`")
        })?;
        let (label, mark) = head
            .text
            .split_once('@')
            .map_or((&*head.text, None), |(label, mark)| (label, Some(mark)));
        let at = self.add(tokens, label, Role::Interior, &head)?;
        let is_selective = self.constraints.last().is_some_and(|(node, _)| *node == at);
        match mark {
            None => {}
            Some("OA") => self.nodes[at].is_obligatory = true,
            Some("NA") if !is_selective => self.nodes[at].only = Some(Vec::new()),
            Some(_) => {
                let hint = "write `@NA` for no adjunction, `@OA` for obligatory, \
                            `{trees}` for selective, or `@OA{trees}`";
                return Err(tokens.refuse(&head, "this is not an adjunction constraint", hint));
            }
        }
        while !tokens.eat(")") {
            let daughter = match tokens.next_if(|token| token.is("(") || !is_sign(token)) {
                Some(token) if token.is("(") => {
                    deep(|| self.interior(tokens, &token, depth + 1, limits))?
                }
                Some(token) => self.leaf(tokens, &token)?,
                None if tokens.peek().is_some() => {
                    return Err(tokens.unexpected("a daughter or `)`", LEAVES));
                }
                None => {
                    return Err(tokens.refuse(open, "this bracket is never closed", "add `)`"));
                }
            };
            self.nodes[at].daughters.push(daughter);
        }
        Ok(at)
    }

    fn leaf(&mut self, tokens: &mut Tokens<'_>, token: &Lexeme) -> Result<usize> {
        let text = &*token.text;
        if token.is_quoted {
            return Ok(self.push(text, Role::Word, token));
        }
        if ANCHORS.contains(&text) {
            Ok(self.push("", Role::Anchor, token))
        } else if let Some(label) = text.strip_suffix(['!', '↓']) {
            self.add(tokens, label, Role::Substitution, token)
        } else if let Some(label) = text.strip_suffix('*') {
            self.add(tokens, label, Role::Foot, token)
        } else if text.contains('@') {
            let hint =
                "nothing adjoins at a substitution node or a foot, so leave the constraint out";
            Err(tokens.refuse(token, "a leaf takes no adjunction constraint", hint))
        } else {
            Err(tokens.refuse(token, &format!("the leaf `{text}` has no mark"), LEAVES))
        }
    }

    fn push(&mut self, label: &str, role: Role, token: &Lexeme) -> usize {
        self.nodes.push(Node::new(label, role, token.range.clone()));
        self.nodes.len() - 1
    }

    /// Adds a node that has a label, with the list of trees that follows it, if any.
    fn add(
        &mut self,
        tokens: &mut Tokens<'_>,
        label: &str,
        role: Role,
        token: &Lexeme,
    ) -> Result<usize> {
        if label.is_empty()
            || label.contains(['!', '↓', '*', '@'])
            || ANCHORS.iter().any(|anchor| label.contains(anchor))
        {
            let hint = "a label has no `!`, `*`, `@` or `<>`, and only a leaf has a mark; \
                        write an anchor as in `(N <>)`";
            let cause = format!("`{}` is not a label here", token.text);
            return Err(tokens.refuse(token, &cause, hint));
        }
        let at = self.push(label, role, token);
        if role != Role::Foot && tokens.eat("{") {
            let names: Vec<Lexeme> = std::iter::from_fn(|| tokens.name()).collect();
            let hint = "list the trees or families that may attach, with spaces between them";
            if names.is_empty() {
                return Err(tokens.unexpected("a name", hint));
            }
            tokens.expect("}", hint)?;
            self.constraints.push((at, names));
        }
        Ok(at)
    }

    fn check(&mut self, tokens: &Tokens<'_>) -> Result<()> {
        let with = |role| self.nodes.iter().filter(move |node| node.role == role);
        let fault = |node: &Node, cause: &str, hint| {
            Err(tokens.scan.error(node.source.clone(), cause, hint))
        };
        let root = &self.nodes[0];
        if self.nodes.len() > MOST_NODES {
            return fault(
                root,
                &format!("this tree has more than {MOST_NODES} nodes"),
                "cut it into several trees",
            );
        }
        if let Some(second) = with(Role::Anchor).nth(1) {
            let hint = r#"write any other word in quotation marks, as in `(P "on")`"#;
            return fault(second, "this tree has a second anchor", hint);
        }
        if let Some(second) = with(Role::Foot).nth(1) {
            let hint = "an auxiliary tree has one; mark a substitution node with `!`";
            return fault(second, "this tree has a second foot", hint);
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
                let hint = "every tree has a word: put `<>` where it goes, as in `(N <>)`";
                return fault(root, "this tree has no anchor", hint);
            };
            let anchor = &mut self.nodes[first];
            (anchor.role, anchor.is_obligatory) = (Role::Anchor, false);
            self.word = Some(anchor.label.clone());
        }
        Ok(())
    }
}
