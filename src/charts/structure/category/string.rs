//! Quoted values, which are Python's string literals.

use std::fmt::Write;

use crate::base::scan::{Quotes, Scanner};
use crate::base::{Error, Result};

pub(super) const PLAIN: Quotes = Quotes {
    marks: &["'''", "\"\"\"", "'", "\""],
    spans_lines: true,
    escape,
    unclosed: "this quoted value is never closed",
    hint: "quoted values follow Python's rules",
};

/// After the prefix `r`, a backslash stays, but still keeps a quote from closing the literal.
pub(super) const RAW: Quotes = Quotes {
    escape: |scan, text| {
        text.push('\\');
        text.extend(scan.eat_char(|_| true));
        Ok(())
    },
    ..PLAIN
};

/// An unknown escape keeps its backslash.
fn escape(scan: &mut Scanner<'_>, text: &mut String) -> Result<()> {
    const LETTERS: &[u8] = b"\\'\"abtnvfr";
    const MEANINGS: &[u8] = b"\\'\"\x07\x08\t\n\x0b\x0c\r";
    let rest = scan.rest();
    let octal = rest
        .bytes()
        .take(3)
        .take_while(|c| matches!(c, b'0'..=b'7'));
    let (digits, radix) = match scan.peek() {
        Some(b'x') => (1..3, 16),
        Some(b'u') => (1..5, 16),
        Some(b'U') => (1..9, 16),
        Some(b'0'..=b'7') => (0..octal.count(), 8),
        Some(b'N') => {
            return Err(Error::syntax(
                "a character cannot be given by its Unicode name",
            ));
        }
        next => {
            let known = LETTERS.iter().position(|&letter| Some(letter) == next);
            text.push(known.map_or('\\', |at| char::from(MEANINGS[at])));
            scan.at += usize::from(known.is_some());
            return Ok(());
        }
    };
    scan.at += digits.end;
    let code = rest.get(digits).filter(|code| !code.starts_with('+'));
    let escaped = code.and_then(|code| char::from_u32(u32::from_str_radix(code, radix).ok()?));
    text.push(escaped.ok_or_else(|| Error::syntax("this quoted value has a malformed escape"))?);
    Ok(())
}

pub(super) fn write(out: &mut String, text: &str) {
    out.push('\'');
    for c in text.chars() {
        match c {
            '\\' | '\'' => out.extend(['\\', c]),
            _ if c.is_control() || (c.is_whitespace() && c != ' ') => {
                _ = write!(out, "\\u{:04x}", u32::from(c))
            }
            _ => out.push(c),
        }
    }
    out.push('\'');
}
