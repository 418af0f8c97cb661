//! d_theory
