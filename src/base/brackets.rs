//! Following a fact's brackets and quotes without reading it, to find where it or a part ends.
//!
//! The command compiles this file too, for facts files, so it must use nothing else of the crate.

#![allow(dead_code, reason = "the library and the command each use a part")]

/// Where a fact stands. That decides which signs count, and released files rely on each.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Setting {
    /// After the `if` of a fact that is told.
    Told,
    /// In a line of a `.cd` file, where a backslash is no escape.
    DescriptionLine,
    /// A line of a facts file.
    Line,
    /// Such a line that is part of a tree. Only round brackets count: other signs are words.
    TreeLine,
}

/// What is open before a character.
pub(crate) struct Brackets {
    setting: Setting,
    pub depth: usize,
    /// The `<` of values in a fact that is told. Within any other bracket, they do not count.
    angles: usize,
    pub is_quoted: bool,
    is_escaped: bool,
    previous: char,
    last_visible: Option<char>,
}

impl Brackets {
    pub(crate) fn new(setting: Setting, depth: usize) -> Self {
        Self {
            setting,
            depth,
            angles: 0,
            is_quoted: false,
            is_escaped: false,
            previous: ' ',
            last_visible: None,
        }
    }

    pub(crate) fn are_closed(&self) -> bool {
        self.depth + self.angles == 0 && !self.is_quoted
    }

    /// Whether a word here would be a keyword: outside everything, and not the value after `=`.
    pub(crate) fn allow_keyword(&self) -> bool {
        self.are_closed() && self.previous.is_whitespace() && !self.is_after("=")
    }

    /// Whether a `#` here would start a comment. After `=`, or within a tree, it is a word.
    pub(crate) fn allow_comment(&self) -> bool {
        let is_in_tree = self.setting == Setting::TreeLine && self.depth > 0;
        let is_word = is_in_tree || self.last_visible == Some('=');
        self.previous.is_whitespace() && !self.is_quoted && !is_word
    }

    /// The start of the text is after every sign.
    fn is_after(&self, signs: &str) -> bool {
        self.last_visible.is_none_or(|last| signs.contains(last))
    }

    /// Moves over `c`, which `rest` starts with.
    pub(crate) fn pass(&mut self, c: char, rest: &str) {
        use Setting::{DescriptionLine, Line, Told, TreeLine};
        let closes = self.previous != '-';
        match (c, self.setting) {
            _ if self.is_escaped => {}
            ('"', _) if self.is_quoted => self.is_quoted = false,
            _ if self.is_quoted => {}
            // Where no value can start, a quotation mark is a word of a tree.
            ('"', Told) => self.is_quoted = self.is_after("=[:<,|"),
            ('"', DescriptionLine) => self.is_quoted = self.is_after("=["),
            ('"', Line) => self.is_quoted = true,
            ('[' | '{' | ']' | '}', TreeLine) => {}
            ('(' | '[' | '{', _) | ('<', Line) => self.depth += 1,
            (')' | ']' | '}', _) => self.depth = self.depth.saturating_sub(1),
            ('>', Line) if closes => self.depth = self.depth.saturating_sub(1),
            (_, Told) if self.depth > 0 || rest.starts_with("<->") => {}
            ('<', Told) if self.angles > 0 || self.is_after("=") => self.angles += 1,
            ('>', Told) if closes => self.angles = self.angles.saturating_sub(1),
            _ => {}
        }
        self.is_escaped = c == '\\' && !self.is_escaped && self.setting != DescriptionLine;
        self.previous = c;
        if !c.is_whitespace() {
            self.last_visible = Some(c);
        }
    }
}
