//! Packed ambiguous things. Each compiles to the store and lends the solver its vocabulary.
