//! Text on its way in and out. Readers see only NFC with `\n` line ends.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::decode::{decode, unmarked};
use super::{Limits, Result};

/// Reads and decodes a file.
pub(crate) fn read(path: &Path, limits: &Limits) -> Result<String> {
    decode(read_bytes(path, limits)?).map_err(|error| error.in_file(path.display()))
}

pub(crate) fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let load = || -> Result<Vec<u8>> {
        let file = File::open(path)?;
        let size = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
        limits.check_file_bytes(size)?;
        read_all(file, size, limits)
    };
    load().map_err(|error| error.in_file(path.display()))
}

/// A pipe or device reports no size, so the read itself is bounded.
pub(crate) fn read_all(reader: impl Read, likely_size: usize, limits: &Limits) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(likely_size + 1);
    let most = (limits.file_bytes as u64).saturating_add(1);
    reader.take(most).read_to_end(&mut bytes)?;
    limits.check_file_bytes(bytes.len())?;
    Ok(bytes)
}

/// Drops a byte order mark, composes accents and makes every line end `\n`.
pub(crate) fn normalise(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(unmarked(text));
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text = text.replace("\r\n", "\n").replace('\r', "\n").into();
    }
    // Nothing below U+0300, whose first byte is 0xCC, combines or decomposes.
    if text.bytes().fold(0, u8::max) < 0xCC || is_nfc(&text) {
        text
    } else {
        text.nfc().collect::<String>().into()
    }
}

/// Makes text safe for a terminal: control characters other than newline and tab are spelt out, as
/// `\u{1b}`.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) {
            safe.extend(c.escape_unicode())
        } else {
            safe.push(c)
        }
    }
    safe.into()
}

/// Whichever of `known` is spelt most like `wrong`, if one is close. Ties go to the first in sorted
/// order.
pub(crate) fn closest<S: AsRef<str>>(wrong: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    const LONGEST: usize = 200;
    let wrong = wrong.to_lowercase();
    let most = wrong.chars().count().div_ceil(3).min(3);
    let is_comparable =
        |word: &S| wrong.len() <= LONGEST && word.as_ref().len().abs_diff(wrong.len()) <= 2 * most;
    let distance = |word: &S| strsim::osa_distance(&wrong, &word.as_ref().to_lowercase());
    known
        .into_iter()
        .filter(is_comparable)
        .map(|word| (distance(&word), word))
        .filter(|(distance, _)| *distance <= most)
        .min_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref())))
        .map(|(_, word)| word)
}

/// Joins items as prose: `a`, `a or b`, `a, b or c`.
pub(crate) fn list<S: AsRef<str>>(items: &[S], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(printable("a\u{1b}[2J\n"), "a\\u{1b}[2J\n");
    }

    #[test]
    fn only_close_spellings_are_suggested() {
        assert_eq!(closest("gendre", ["number", "gender"]), Some("gender"));
        assert_eq!(closest("tense", ["number", "gender"]), None);
    }
}
