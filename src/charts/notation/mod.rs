//! NLTK's grammars, `.cfg`, `.pcfg` and `.fcfg`, and lattices of words.

mod cfg;
pub(crate) mod export;
pub(super) mod fcfg;
mod lattice;
mod lines;
mod printed;
mod recognise;
mod spellings;

use std::sync::Arc;

use cfg::Weights;
pub(crate) use recognise::{Brackets, recognise};

use crate::base::{Limits, Result};
use crate::charts::parser::context_free::ContextFree;
use crate::sentence::Parser;

pub(crate) fn read(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    let grammar = cfg::read(text, Weights::None)?;
    Ok(Arc::new(ContextFree::new(grammar, false)))
}

pub(crate) fn read_weighted(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    let grammar = cfg::read(text, Weights::Probabilities)?;
    grammar.check_probabilities().map_err(|error| {
        let hint = format!("{}; {}", error.hint().unwrap_or_default(), cfg::ANY_WEIGHTS);
        error.with_hint(hint)
    })?;
    Ok(Arc::new(ContextFree::new(grammar, true)))
}

pub(crate) fn read_unnormalised(text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    let grammar = cfg::read(text, Weights::Any)?;
    Ok(Arc::new(ContextFree::new(grammar, true)))
}
