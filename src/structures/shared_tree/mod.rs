//! shared_tree
