//! The `.cfg` format.

pub(crate) mod lines;

use std::sync::Arc;

use crate::base::{Error, Limits, Result};
use crate::parsers::Parser;

pub(crate) fn read(_text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    Err(Error::invalid("this format cannot be read yet"))
}

pub(crate) fn read_weighted(text: &str, limits: &Limits) -> Result<Arc<dyn Parser>> {
    read(text, limits)
}
