//! Parse forests, with and without features, and the categories that label them.

pub(super) mod category;
pub(super) mod feature_forest;
pub(super) mod forest;
