//! What every parse shares, whichever parser made it: words, spans and arcs.
//!
//! A typed fact is read as a [`Claim`], which a front end's [`Encoding`] turns into a literal. On
//! the way back, a question or a settled fact is a [`Proposition`], which prints as a fact to tell
//! and as a prompt. Words count from 0, and spans are half-open.

mod claim;
mod cutting;
mod details;
mod encoding;
mod parser;
mod proposition;
mod prose;
mod questions;
mod sketch;
mod words;

pub(crate) use claim::{Claim, Constituent, ELLIPSES, LocalTree, Subject, TRACE, Traces};
pub(crate) use cutting::{Lexicon, Punctuation, cut};
pub(crate) use details::{Detail, DetailedTree};
pub(crate) use encoding::Encoding;
pub(crate) use parser::Parser;
pub(crate) use proposition::{Proposition, Voice};
pub(crate) use prose::{against_all, distinct, shape_name, span_name, unquoted};
pub(crate) use questions::{Answer, WordQuestions, candidate};
pub(crate) use sketch::{draw_tree, word_rows};
pub(crate) use words::{Sentence, unknown_word};
