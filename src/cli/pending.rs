//! The description, under the name that the command was written against.

pub use covary::Description;
