//! Mistakes that do not stop a grammar from loading.

mod context_free;
mod unification;
