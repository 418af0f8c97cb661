//! The letters and digits of every script, as NLTK's patterns `\w` and `\d` take them.

use unicode_normalization::char::is_combining_mark;

/// The zero of each script but ASCII. Its other digits follow it in order.
const ZEROS: [u32; 65] = [
    0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xde6,
    0xe50, 0xed0, 0xf20, 0x1040, 0x1090, 0x17e0, 0x1810, 0x1946, 0x19d0, 0x1a80, 0x1a90, 0x1b50,
    0x1bb0, 0x1c40, 0x1c50, 0xa620, 0xa8d0, 0xa900, 0xa9d0, 0xa9f0, 0xaa50, 0xabf0, 0xff10,
    0x104a0, 0x10d30, 0x11066, 0x110f0, 0x11136, 0x111d0, 0x112f0, 0x11450, 0x114d0, 0x11650,
    0x116c0, 0x11730, 0x118e0, 0x11950, 0x11c50, 0x11d50, 0x11da0, 0x16a60, 0x16ac0, 0x16b50,
    0x1d7ce, 0x1d7d8, 0x1d7e2, 0x1d7ec, 0x1d7f6, 0x1e140, 0x1e2f0, 0x1e950, 0x1fbf0,
];
/// The joiners that Persian and the Indic scripts spell with, and the relatives of `_`.
const CONNECTORS: &str = "\u{200c}\u{200d}‿⁀⁔︳︴﹍﹎﹏＿";

/// Whether `c` may stand in the name of a category.
#[inline]
pub(in crate::charts) fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_' || c == '-';
    }
    c.is_alphanumeric() || is_combining_mark(c) || CONNECTORS.contains(c)
}

/// The value of a decimal digit.
pub(super) fn digit(c: char) -> Option<u32> {
    if c.is_ascii() {
        return c.to_digit(10);
    }
    let zero = ZEROS[..ZEROS.partition_point(|&zero| zero <= u32::from(c))].last()?;
    Some(u32::from(c) - zero).filter(|&value| value < 10)
}

pub(super) fn is_digit(c: char) -> bool {
    digit(c).is_some()
}
