//! Public names, by front end.
mod chart;
mod description;
mod features;
mod filter;
mod fusion;
mod tag;
mod trace;
#[allow(unused_imports)]
pub use chart::*;
#[allow(unused_imports)]
pub use description::*;
#[allow(unused_imports)]
pub use features::*;
#[allow(unused_imports)]
pub use filter::*;
#[allow(unused_imports)]
pub use fusion::*;
#[allow(unused_imports)]
pub use tag::*;
#[allow(unused_imports)]
pub use trace::*;
