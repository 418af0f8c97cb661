//! Apertium's stream: `^form/lemma<tag><tag>/lemma<tag>$`, with blanks and `[superblanks]` between
//! the units.
//!
//! A backslash escapes the next byte everywhere. A NUL is never escaped, and may not stand in a
//! unit or a superblank.

use super::pieces::{Flaw, LONG_TEXT, StreamPiece};
use super::unit::{JoinedWord, Speller, Unit, UnitAnalysis};

const CUT_SHORT: &str =
    "the stream may be cut short; in text, escape the character with a backslash";

/// Cuts a stream into pieces.
#[derive(Default)]
pub(super) struct ApertiumCutter {
    /// How much of an unfinished piece has been searched for its end.
    searched: usize,
    /// Whether the start of a long superblank has been handed on already.
    is_in_superblank: bool,
}

/// The first unescaped byte from `from` on that `is_wanted`, or else where the search should
/// resume.
#[inline]
fn find(bytes: &[u8], from: usize, is_wanted: impl Fn(u8) -> bool) -> Result<usize, usize> {
    let mut at = from;
    while let Some(&byte) = bytes.get(at) {
        match (byte, bytes.get(at + 1)) {
            _ if is_wanted(byte) => return Ok(at),
            (b'\\', None) => break,
            (b'\\', Some(1..)) => at += 2,
            _ => at += 1,
        }
    }
    Err(at)
}

impl ApertiumCutter {
    /// The piece that `rest` starts with, or `None` if more bytes are needed to tell.
    pub(super) fn next(&mut self, rest: &[u8], is_all: bool) -> Result<Option<StreamPiece>, Flaw> {
        let searched = std::mem::take(&mut self.searched);
        let at_start = |cause, hint| Err(Flaw::new(0..1, cause, hint));
        match rest.first() {
            _ if self.is_in_superblank => self.superblank(rest, searched, is_all),
            None => Ok(None),
            Some(b'[') => self.superblank(rest, searched, is_all),
            Some(b'^') => self.unit(rest, searched.max(1), is_all),
            Some(0) => Ok(Some(StreamPiece::Flush(1))),
            Some(b'$') => at_start("this `$` closes no lexical unit", "in text, write `\\$`"),
            Some(_) => match find(rest, 0, |byte| matches!(byte, b'^' | b'[' | b'$' | 0)) {
                Err(0) if is_all => at_start("the stream ends after a backslash", CUT_SHORT),
                Err(0) => Ok(None),
                Ok(end) | Err(end) => Ok(Some(StreamPiece::Text(end))),
            },
        }
    }

    fn unit(
        &mut self,
        rest: &[u8],
        from: usize,
        is_all: bool,
    ) -> Result<Option<StreamPiece>, Flaw> {
        let (end, before) = match find(rest, from, |byte| matches!(byte, b'$' | b'^' | 0)) {
            Ok(end) if rest[end] == b'$' => return Ok(Some(StreamPiece::Word(end + 1))),
            Ok(end) if rest[end] == 0 => (end, "the NUL that ends its block"),
            Ok(end) => (end, "the next `^`"),
            Err(end) if is_all => (end, "the end of the stream"),
            Err(searched) => {
                self.searched = searched;
                return Ok(None);
            }
        };
        let cause = format!("this lexical unit has no `$` before {before}");
        Err(Flaw::new(0..end, &cause, CUT_SHORT))
    }

    fn superblank(
        &mut self,
        rest: &[u8],
        from: usize,
        is_all: bool,
    ) -> Result<Option<StreamPiece>, Flaw> {
        let was_inside = std::mem::take(&mut self.is_in_superblank);
        match find(rest, from, |byte| matches!(byte, b']' | 0)) {
            Ok(end) if rest[end] == b']' => Ok(Some(StreamPiece::Text(end + 1))),
            Err(searched) if !is_all => {
                let is_long = searched > LONG_TEXT;
                self.is_in_superblank = was_inside || is_long;
                self.searched = if is_long { 0 } else { searched };
                Ok(is_long.then_some(StreamPiece::Text(searched)))
            }
            Ok(end) | Err(end) if was_inside => {
                let cause = "a long superblank still has no `]` here";
                Err(Flaw::new(end..end, cause, CUT_SHORT))
            }
            _ => Err(Flaw::new(0..1, "this superblank has no `]`", CUT_SHORT)),
        }
    }
}

/// Where the first unit that has an analysis or a tag ends.
pub(super) fn first_word(bytes: &[u8]) -> Option<usize> {
    let mut cutter = ApertiumCutter::default();
    let mut at = 0;
    loop {
        match cutter.next(&bytes[at..], false) {
            Ok(Some(StreamPiece::Word(length))) if is_analysed(&bytes[at..at + length]) => {
                return Some(at + length);
            }
            Ok(Some(
                StreamPiece::Text(length) | StreamPiece::Word(length) | StreamPiece::Flush(length),
            )) => at += length,
            Ok(_) => return None,
            Err(flaw) => at += flaw.range.end.max(1),
        }
    }
}

fn is_analysed(unit: &[u8]) -> bool {
    !unit.contains(&b'\n') && memchr::memchr2(b'/', b'<', unit).is_some()
}

/// Reads one unit, from its `^` to its `$`.
pub(super) fn read(bytes: &[u8]) -> Result<Unit<'_>, Flaw> {
    let inner = &bytes[..bytes.len() - 1];
    let speller = Speller::new(bytes, true);
    let field_end = |from| find(inner, from, |byte| byte == b'/').unwrap_or(inner.len());
    let mut unit = Unit::default();
    let mut slash = field_end(1);
    let (first, tags_end) = field(&inner[..slash], 1, speller)?;
    unit.form = first.parts[0].lemma.clone();
    // A tagger leaves no surface form, and the one field is the analysis.
    if slash == inner.len() && !first.parts[0].tags.is_empty() {
        unit.push(first, 0..slash, tags_end);
    }
    while slash < inner.len() {
        let end = field_end(slash + 1);
        if is_live(&inner[slash + 1..end]) {
            let (analysis, tags_end) = field(&inner[..end], slash + 1, speller)?;
            unit.push(analysis, slash..end, tags_end);
        }
        slash = end;
    }
    Ok(unit)
}

/// Traced output keeps removed analyses behind `¬`. The sign's own analysis has nothing between it
/// and its tags.
fn is_live(field: &[u8]) -> bool {
    match field {
        [0xC2, 0xAC, next, ..] | [0xAC, next, ..] => *next == b'<',
        _ => !field.is_empty(),
    }
}

/// Reads from `at` to the end of `bytes` as an analysis, and says where its last tag ends.
fn field<'a>(
    bytes: &[u8],
    mut at: usize,
    speller: Speller<'a>,
) -> Result<(UnitAnalysis<'a>, usize), Flaw> {
    let until = |from, stop: u8| {
        find(bytes, from, |byte| byte == b'<' || byte == stop).unwrap_or(bytes.len())
    };
    let mut analysis = UnitAnalysis::default();
    let mut tags_end = bytes.len();
    while at <= bytes.len() {
        // Up to the first tag everything is lemma, as in `C++<np>`.
        let lemma = at..until(at, b'<');
        at = lemma.end;
        let mut part = JoinedWord::new(speller.spell(lemma));
        loop {
            match bytes.get(at) {
                None | Some(b'+') => break,
                Some(b'<') => {
                    let end = until(at + 1, b'>');
                    if bytes.get(end) != Some(&b'>') {
                        let hint = "in a form or a lemma, write `\\<`";
                        return Err(Flaw::new(at..end, "this tag has no `>`", hint));
                    }
                    part.tags.push(speller.spell(at + 1..end));
                    at = end + 1;
                    tags_end = at;
                }
                Some(_) => {
                    let tail = at..until(at, b'+');
                    at = tail.end;
                    part.lemma.to_mut().push_str(&speller.spell(tail));
                }
            }
        }
        analysis.parts.push(part);
        at += 1;
    }
    analysis.gather_tail();
    Ok((analysis, tags_end))
}
