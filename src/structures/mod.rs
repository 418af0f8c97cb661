//! Packed ambiguous things. Each compiles to the store and lends the solver its vocabulary.

pub(crate) mod category;
pub(crate) mod description;
pub(crate) mod feature_forest;
pub(crate) mod features;
pub(crate) mod forest;
pub(crate) mod sentence;
pub(crate) mod shared_tree;
pub(crate) mod tree_description;
