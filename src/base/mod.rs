//! Plain data that every layer above the store shares: errors, limits, text, trees and pictures.

pub(crate) mod brackets;
pub(crate) mod decode;
mod error;
mod finding;
mod index;
mod limits;
mod meter;
pub(crate) mod pasted;
pub(crate) mod picture;
pub(crate) mod scan;
pub(crate) mod text;
mod tree;

pub use decode::{Decoder, decode};
pub use error::{Error, ErrorKind, FactId, Place, Result};
pub use finding::{Finding, Severity};
pub(crate) use index::index_type;
pub use limits::Limits;
pub(crate) use meter::{Budget, Halt, Meter, Share, Work};
pub use text::printable;
pub use tree::Tree;

/// Runs one level of a recursion whose depth follows the input, on a fresh stack if this one is
/// nearly used up.
#[inline]
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
