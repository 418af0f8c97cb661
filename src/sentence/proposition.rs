//! A span, word or arc fact as a value, and its wording.
//!
//! **Invariant.** What a proposition prints reads back as a claim that means the same.

use std::fmt;
use std::ops::Range;

use super::{Constituent, Subject};

/// One thing that a reading may have. It prints as the fact that says so.
pub(crate) enum Proposition<'a> {
    /// `NP[2..7]`.
    Span(Constituent),
    /// `w3.cat = N` or `NP[0..2].AGR.num = sg`.
    Feature {
        subject: Subject,
        path: &'a str,
        value: String,
        /// Whether the fact puts the value in quotation marks.
        is_quoted: bool,
    },
    /// `w4 -> w1`, or `w1 -> root`.
    Arc {
        dependent: usize,
        head: Option<usize>,
    },
}

/// The terms in which a question is put, since each kind of grammar has its own.
#[derive(Clone, Copy)]
pub(crate) enum Voice {
    Chart,
    /// A shared tree of the whole sentence.
    Tree,
    /// A shared tree of each chunk.
    Chunks,
    Tag,
}

impl Proposition<'_> {
    /// The fact to tell, and the question for a person. `name` gives what to call a span's words.
    pub(crate) fn ask(
        &self,
        voice: Voice,
        name: impl Fn(Range<usize>) -> String,
    ) -> (String, String) {
        let mention = |word: usize| name(word..word + 1);
        let prompt = match self {
            Self::Span(node) => match (node.kind(), node.span.clone()) {
                (label, span) if !span.is_empty() => {
                    format!("does {} form one {label}?", name(span))
                }
                (label, span) if span.start == 0 => {
                    format!("is there an empty {label} at the start?")
                }
                (label, span) => {
                    format!("is there an empty {label} after {}?", name(0..span.start))
                }
            },
            Self::Arc { dependent, head } => {
                let word = mention(*dependent);
                match (head.map(mention), voice) {
                    (Some(head), Voice::Tag) => format!("does {word} depend on {head}?"),
                    (Some(head), _) => format!("does {word} attach to {head}?"),
                    (None, Voice::Tag) => format!("is {word} the root?"),
                    (None, Voice::Chunks) => format!("does {word} head a chunk?"),
                    (None, _) => format!("does {word} head the sentence?"),
                }
            }
            Self::Feature {
                subject,
                path,
                value,
                ..
            } => match subject {
                Subject::Word(at) => word_prompt(*at, &mention(*at), path, value, voice),
                Subject::Node(node) => node_prompt(node, name, path, value),
            },
        };
        (self.to_string(), prompt)
    }
}

fn word_prompt(at: usize, word: &str, path: &str, value: &str, voice: Voice) -> String {
    match (path, voice) {
        ("cat", Voice::Chart) => format!("does {word} have the category {value}?"),
        ("cat", Voice::Tag) => format!("is {word} of category {value}?"),
        ("cat", _) => format!("is {word} read as {value}?"),
        ("lemma", _) => format!("is {word} a form of '{value}'?"),
        ("word", Voice::Chart) => format!("is word {at} \"{value}\"?"),
        ("tree", Voice::Tag) => format!("does {word} anchor the tree {value}?"),
        ("site", Voice::Tag) if value == "later" => format!("does {word} attach to a later word?"),
        ("site", Voice::Tag) => format!("does {word} attach at {value}?"),
        _ => format!("does {word} have the {path} {value}?"),
    }
}

fn node_prompt(
    node: &Constituent,
    name: impl Fn(Range<usize>) -> String,
    path: &str,
    value: &str,
) -> String {
    let phrase = if node.span.is_empty() {
        format!("the empty {} at {}", node.kind(), node.span.start)
    } else {
        format!("the {} {}", node.kind(), name(node.span.clone()))
    };
    match value {
        "_" => format!("does {phrase} leave {path} open?"),
        _ => format!("does {phrase} have {path} = {value}?"),
    }
}

impl Constituent {
    fn kind(&self) -> &str {
        self.label.as_deref().unwrap_or("constituent")
    }
}

impl fmt::Display for Constituent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = self.label.as_deref().unwrap_or_default();
        // In a facts file, a bare `#` would start a comment.
        let escape = if label.starts_with('#') { "\\" } else { "" };
        write!(f, "{escape}{label}[{:?}]", self.span)
    }
}

impl fmt::Display for Proposition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Span(node) => node.fmt(f),
            Self::Feature {
                subject,
                path,
                value,
                is_quoted,
            } => {
                let mark = if *is_quoted { "\"" } else { "" };
                match subject {
                    Subject::Word(word) => write!(f, "w{word}.{path} = {mark}{value}{mark}"),
                    Subject::Node(node) => write!(f, "{node}.{path} = {mark}{value}{mark}"),
                }
            }
            Self::Arc { dependent, head } => match head {
                Some(head) => write!(f, "w{dependent} -> w{head}"),
                None => write!(f, "w{dependent} -> root"),
            },
        }
    }
}
