//! Variables and watchers over the caller's own Rust types: section 4 of Blache's *Disambiguating
//! with Controlled Disjunctions* as an interface.
//!
//! A handle is a variable of the store. A [`Codebook`](codebook::Codebook) numbers the values of
//! each type, and the [`Registry`](registry::Registry) is one more structure of the solver, so
//! typed variables get counts, conflicts, questions and traces as every front end does.

mod answers;
mod builder;
mod codebook;
mod facts;
mod functions;
mod handle;
mod interface;
mod literal;
mod registry;
mod watch;
mod weights;

pub use answers::Domain;
pub use builder::Builder;
pub use codebook::Atom;
pub use functions::Arguments;
pub use handle::{Handle, Rank, Variable};
pub use literal::Literal;
pub use watch::Watch;
