//! Ordinary trees, which is what one reading of a sentence comes to, and their Penn brackets.

use std::fmt::{self, Write};

use super::Result;
use super::scan::Scanner;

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
        let mut scan = Scanner::new(text);
        let stray = move |range| scan.error(range, "text outside the tree", "check the brackets");
        while scan.skip_spaces().is_some() {
            let start = scan.at;
            if scan.eat("(") {
                scan.skip_spaces();
                open.push((start, Tree::node(unescaped(&mut scan), vec![])));
                continue;
            }
            let done = if scan.eat(")") {
                open.pop().map(|(_, tree)| tree)
            } else {
                Some(Tree::word(unescaped(&mut scan))).filter(|_| !open.is_empty())
            };
            let done = done.ok_or_else(|| stray(start..scan.at))?;
            match open.last_mut() {
                Some((_, mother)) => mother.children.get_or_insert_default().push(done),
                None if scan.skip_spaces().is_some() => return Err(stray(scan.at..text.len())),
                None => return Ok(done.unwrapped()),
            }
        }
        let at = open.last().map_or(0, |(at, _)| *at);
        Err(scan.error(at..at + 1, "this bracket is never closed", "add `)`"))
    }

    fn unwrapped(mut self) -> Self {
        match &mut self.children {
            Some(only) if self.label.is_empty() && only.len() == 1 && !only[0].is_word() => {
                only.remove(0)
            }
            _ => self,
        }
    }
}

fn needs_escape(c: char) -> bool {
    c == '(' || c == ')' || c.is_whitespace()
}

/// Takes a word or a label. A backslash is an escape only where one is needed, so the treebank's
/// `1\/2` is read as it stands.
fn unescaped(scan: &mut Scanner<'_>) -> String {
    let mut text = String::new();
    loop {
        text += scan.take_while(|c| !is_escapable(c));
        if !scan.eat("\\") {
            return text;
        }
        text.push(scan.eat_char(is_escapable).unwrap_or('\\'));
    }
}

fn is_escapable(c: char) -> bool {
    c == '\\' || needs_escape(c)
}

fn write_escaped(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    for (at, c) in text.char_indices() {
        let is_misread = c == '\\' && text[at + 1..].chars().next().is_none_or(is_escapable);
        if is_misread || needs_escape(c) {
            f.write_char('\\')?;
        }
        f.write_char(c)?;
    }
    Ok(())
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(children) = &self.children else {
            return write_escaped(f, &self.label);
        };
        f.write_str("(")?;
        // A category's own brackets show where it ends, and escapes would make its features
        // unreadable.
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
        let column = |text| Tree::parse(text).unwrap_err().place().unwrap().column();
        assert_eq!(column("(S (N a"), 4);
        assert_eq!(column("(S a) b"), 7);
    }
}
