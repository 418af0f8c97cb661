//! unification
