//! Readers of the files that users write, each building a grammar or a structure.
