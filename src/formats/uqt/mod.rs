//! The `.uqt` format.

use std::sync::Arc;

use crate::base::{Error, Limits, Result};
use crate::parsers::Parser;

pub(crate) fn read(_text: &str, _limits: &Limits) -> Result<Arc<dyn Parser>> {
    Err(Error::invalid("this format cannot be read yet"))
}
