//! Ordinary trees, which is what one reading of a sentence comes to, and their Penn brackets.

use std::fmt;

use super::{Error, Result};

/// A labelled tree whose leaves are words. It prints as Penn brackets on one line.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    label: String,
    children: Option<Vec<Tree>>,
}

impl Tree {
    pub(crate) fn node(label: impl Into<String>, children: Vec<Tree>) -> Self {
        Self {
            label: label.into(),
            children: Some(children),
        }
    }

    pub(crate) fn word(word: impl Into<String>) -> Self {
        Self {
            label: word.into(),
            children: None,
        }
    }

    /// A node's label, or the word itself.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The daughters, left to right. A word has none, and neither has an empty constituent.
    pub fn children(&self) -> &[Tree] {
        self.children.as_deref().unwrap_or_default()
    }

    /// Whether this is a word and not a node.
    pub fn is_word(&self) -> bool {
        self.children.is_none()
    }

    /// Reads one tree in Penn brackets. A wrapper with no label, as in `( (S ...) )`, is dropped.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let mut open: Vec<(usize, Tree)> = Vec::new();
        let mut tokens = tokens(text).peekable();
        while let Some((at, token)) = tokens.next() {
            let here = at..at + token.len();
            let done = match token {
                "(" => {
                    let label = tokens.next_if(|(_, next)| !matches!(*next, "(" | ")"));
                    open.push((
                        at,
                        Tree::node(
                            label.map_or(String::new(), |(_, label)| unescape(label)),
                            vec![],
                        ),
                    ));
                    continue;
                }
                ")" => open.pop().map(|(_, tree)| tree),
                word => Some(Tree::word(unescape(word))).filter(|_| !open.is_empty()),
            };
            let stray = |range| {
                Error::syntax("text outside the tree")
                    .at(text, range)
                    .with_hint("check the brackets")
            };
            let mut done = done.ok_or_else(|| stray(here))?;
            if let Some((_, mother)) = open.last_mut() {
                mother.children.get_or_insert_default().push(done);
            } else if let Some((at, _)) = tokens.next() {
                return Err(stray(at..text.len()));
            } else {
                let wrapped =
                    done.label.is_empty() && matches!(done.children(), [only] if !only.is_word());
                return Ok(done
                    .children
                    .as_mut()
                    .filter(|_| wrapped)
                    .and_then(Vec::pop)
                    .unwrap_or(done));
            }
        }
        let at = open.last().map_or(0, |(at, _)| *at);
        Err(Error::syntax("this bracket is never closed")
            .at(text, at..at + 1)
            .with_hint("add `)`"))
    }
}

fn needs_escape(c: char) -> bool {
    c == '(' || c == ')' || c.is_whitespace()
}

fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut chars = text.char_indices().peekable();
    std::iter::from_fn(move || {
        let (start, first) = chars.find(|(_, c)| !c.is_whitespace())?;
        if !needs_escape(first) {
            let mut escaped = first == '\\';
            while let Some((_, c)) = chars.next_if(|&(_, c)| escaped || !needs_escape(c)) {
                escaped = !escaped && c == '\\';
            }
        }
        Some((
            start,
            &text[start..chars.peek().map_or(text.len(), |(at, _)| *at)],
        ))
    })
}

/// A backslash is an escape only where one is needed, so the treebank's `1\/2` keeps its own.
fn unescape(token: &str) -> String {
    let mut chars = token.chars().peekable();
    let mut text = String::new();
    while let Some(c) = chars.next() {
        text.push(
            chars
                .next_if(|&next| c == '\\' && (next == '\\' || needs_escape(next)))
                .unwrap_or(c),
        );
    }
    text
}

fn write_escaped(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let misread = c == '\\'
            && chars
                .peek()
                .is_none_or(|&next| next == '\\' || needs_escape(next));
        write!(
            f,
            "{}{c}",
            if misread || needs_escape(c) { "\\" } else { "" }
        )?;
    }
    Ok(())
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(children) = &self.children else {
            return write_escaped(f, &self.label);
        };
        f.write_str("(")?;
        // A category's own brackets show where it ends, and escapes would make its features unreadable.
        if self.label.contains('[') {
            f.write_str(&self.label)?
        } else {
            write_escaped(f, &self.label)?
        }
        for child in children {
            super::deep(|| write!(f, " {child}"))?;
        }
        f.write_str(")")
    }
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        super::deep(|| Self {
            label: self.label.clone(),
            children: self.children.clone(),
        })
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        if let Some(children) = self.children.take() {
            super::deep(|| drop(children));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_words_survive_printing() {
        let words = ["(", "a b", "\\", "1\\/2", "\\)"].map(Tree::word);
        let tree = Tree::node(
            "S",
            vec![Tree::node("E", vec![]), Tree::node("X", words.into())],
        );
        assert_eq!(Tree::parse(&tree.to_string()).unwrap(), tree);
    }

    #[test]
    fn the_treebank_wrapper_is_dropped() {
        assert_eq!(
            Tree::parse("( (S\n  (N a) b) )").unwrap().to_string(),
            "(S (N a) b)"
        );
    }

    #[test]
    fn unbalanced_brackets_are_placed() {
        assert_eq!(
            Tree::parse("(S (N a")
                .unwrap_err()
                .place()
                .unwrap()
                .column(),
            4
        );
        assert_eq!(
            Tree::parse("(S a) b")
                .unwrap_err()
                .place()
                .unwrap()
                .column(),
            7
        );
    }
}
