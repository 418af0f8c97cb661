//! The parsers. Each builds a structure; none counts, filters or undoes anything itself.
