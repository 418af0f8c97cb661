//! tree_description
