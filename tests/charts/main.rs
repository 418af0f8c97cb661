//! The chart parsers and their forests.

mod context_free;
mod explanations;
mod features;
mod interrupts;
