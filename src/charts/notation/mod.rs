//! NLTK's grammars, `.cfg`, `.pcfg` and `.fcfg`, and lattices of words.

mod cfg;
pub(crate) mod export;
pub(super) mod fcfg;
mod lattice;
mod lines;
mod spellings;

use std::sync::Arc;

use crate::base::{Limits, Result};
use crate::charts::parser::context_free::ContextFree;
use crate::sentence::Parser;

pub(crate) fn read(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    Ok(Arc::new(ContextFree::new(cfg::read(text, false)?, false)))
}

pub(crate) fn read_weighted(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    let grammar = cfg::read(text, true)?;
    grammar.check_probabilities()?;
    Ok(Arc::new(ContextFree::new(grammar, true)))
}
