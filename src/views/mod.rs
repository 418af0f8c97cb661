//! Views of traces and pictures: text, SVG, a page, and an independent checker.
//!
//! A view of a trace reads only the file. It never runs a solver, so it shows what happened and not
//! what would now.

mod check;
mod page;
mod svg;
mod text;
mod trace;
mod wording;

pub use check::TraceReport;
pub use text::TraceFilter;
pub use trace::Trace;
