//! Quoted values, which are Python's string literals.

use std::fmt::Write;

/// The literal that `text` starts with, from its opening quote, and the rest. The error is its cause.
pub(super) fn read(text: &str, is_raw: bool) -> Result<(String, &str), &'static str> {
    let quote = if text.starts_with("'''") || text.starts_with("\"\"\"") {
        &text[..3]
    } else {
        &text[..1]
    };
    let (mut string, mut chars) = (String::new(), text[quote.len()..].chars());
    loop {
        if let Some(rest) = chars.as_str().strip_prefix(quote) {
            return Ok((string, rest));
        }
        match chars.next().ok_or("this quoted value is never closed")? {
            '\\' if is_raw => string.extend(['\\'].into_iter().chain(chars.next())),
            '\\' => {
                let (escaped, rest) = escape(chars.as_str())?;
                string.push(escaped);
                chars = rest.chars();
            }
            c => string.push(c),
        }
    }
}

/// The character that a backslash and the start of `text` stand for, and the rest. An unknown escape keeps its backslash.
fn escape(text: &str) -> Result<(char, &str), &'static str> {
    const SIMPLE: [(u8, u8); 10] = [
        (b'\\', b'\\'),
        (b'\'', b'\''),
        (b'"', b'"'),
        (b'a', 7),
        (b'b', 8),
        (b't', 9),
        (b'n', 10),
        (b'v', 11),
        (b'f', 12),
        (b'r', 13),
    ];
    let (digits, radix) = match text.bytes().next() {
        Some(b'x') => (1..3, 16),
        Some(b'u') => (1..5, 16),
        Some(b'U') => (1..9, 16),
        Some(b'0'..=b'7') => (
            0..text
                .bytes()
                .take(3)
                .take_while(|c| matches!(c, b'0'..=b'7'))
                .count(),
            8,
        ),
        Some(b'N') => return Err("a character cannot be given by its Unicode name"),
        letter => {
            let simple = SIMPLE.iter().find(|simple| Some(simple.0) == letter);
            return Ok(simple.map_or(('\\', text), |simple| (char::from(simple.1), &text[1..])));
        }
    };
    let code = text
        .get(digits.clone())
        .filter(|code| !code.starts_with('+'));
    let escaped = code.and_then(|code| char::from_u32(u32::from_str_radix(code, radix).ok()?));
    Ok((
        escaped.ok_or("this quoted value has a malformed escape")?,
        &text[digits.end..],
    ))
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
