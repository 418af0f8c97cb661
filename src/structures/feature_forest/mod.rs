//! feature_forest
