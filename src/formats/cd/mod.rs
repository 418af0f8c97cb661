//! cd
