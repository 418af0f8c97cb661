//! NLTK's context-free grammars, `.cfg` and `.pcfg`, and what its feature grammars share with them.

pub(crate) mod export;
mod lattice;
pub(crate) mod lines;
mod rules;

use std::sync::Arc;

use crate::base::{Limits, Result};
use crate::parsers::Parser;
use crate::parsers::chart::ContextFree;

pub(crate) fn read(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    Ok(Arc::new(ContextFree::new(rules::read(text, false)?, false)))
}

pub(crate) fn read_weighted(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    let grammar = rules::read(text, true)?;
    grammar.check_probabilities()?;
    Ok(Arc::new(ContextFree::new(grammar, true)))
}
