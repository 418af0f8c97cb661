//! The chart parsers and their forests.

mod context_free;
mod features;
mod interrupts;
