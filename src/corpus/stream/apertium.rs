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

/// How well a unit shows that a stream is Apertium's.
pub(super) enum Evidence {
    /// It has a tag or a star, and no prose comes before it.
    Sure,
    /// It may be some text in a CG-3 stream.
    Doubtful,
}

/// What the first unit with an analysis or a tag shows.
pub(super) fn first_word(bytes: &[u8]) -> Option<Evidence> {
    let mut cutter = ApertiumCutter::default();
    let mut at = 0;
    let mut follows_prose = false;
    loop {
        let length = match cutter.next(&bytes[at..], false) {
            Ok(Some(StreamPiece::Word(length))) if is_analysed(&bytes[at..at + length]) => {
                let is_marked = memchr::memchr2(b'>', b'*', &bytes[at..at + length]).is_some();
                return Some(if is_marked && !follows_prose {
                    Evidence::Sure
                } else {
                    Evidence::Doubtful
                });
            }
            Ok(Some(
                StreamPiece::Text(length) | StreamPiece::Word(length) | StreamPiece::Flush(length),
            )) => length,
            Ok(_) => return None,
            Err(flaw) => flaw.range.end.max(1),
        };
        // An analyser leaves no letters between units, and these signs start CG-3's text lines.
        let is_prose = |byte: &u8| byte.is_ascii_alphanumeric() || b"#:;<".contains(byte);
        follows_prose |= bytes[at] != b'[' && bytes[at..at + length].iter().any(is_prose);
        at += length;
    }
}

fn is_analysed(unit: &[u8]) -> bool {
    !unit.contains(&b'\n') && memchr::memchr2(b'/', b'<', unit).is_some()
}

/// Reads one unit, from its `^` to its `$`.
pub(super) fn read(bytes: &[u8]) -> Result<Unit<'_>, Flaw> {
    let inner = &bytes[..bytes.len() - 1];
    let speller = Speller::new(bytes, true);
    let mut unit = Unit::default();
    let mut slash = field_end(inner, 1);
    let (mut first, tags_end) = field(&inner[..slash], 1, speller)?;
    unit.form = first.parts[0].lemma.clone();
    // A tagger leaves no surface form, and the one field is the analysis.
    if slash == inner.len() && !first.parts[0].tags.is_empty() {
        unit.push(first, 0..slash, tags_end);
    } else {
        unit.static_tags.extend(first.parts[0].tags.drain(..));
    }
    while slash < inner.len() {
        let end = field_end(inner, slash + 1);
        if is_live(&inner[slash + 1..end]) {
            let (analysis, tags_end) = field(&inner[..end], slash + 1, speller)?;
            unit.push(analysis, slash..end, tags_end);
        }
        slash = end;
    }
    Ok(unit)
}

/// The slash that ends a field, or the end of `bytes`. cg-conv leaves one bare in `<Sem/Hum>`.
fn field_end(bytes: &[u8], mut at: usize) -> usize {
    while let Ok(next) = find(bytes, at, |byte| matches!(byte, b'/' | b'<')) {
        if bytes[next] == b'/' {
            return next;
        }
        at = match find(bytes, next + 1, |byte| matches!(byte, b'<' | b'>')) {
            Ok(close) if bytes[close] == b'>' => close + 1,
            _ => next + 1,
        };
    }
    bytes.len()
}

/// The `>` of the tag that opens at `open` in a field. cg-conv escapes nothing in a tag, and so
/// writes `<@<OBJ>`, `<@SUBJ>>` and `<<vdic>>`.
pub(crate) fn tag_close(field: &[u8], open: usize) -> Option<usize> {
    let mut close = find(field, open + 1, |byte| byte == b'>').ok()?;
    while let Ok(next) = find(field, close + 1, |byte| {
        matches!(byte, b'>' | b'<' | b'+' | b'#' | b' ')
    }) && field[next] == b'>'
    {
        close = next;
    }
    Some(close)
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
                    let Some(end) = tag_close(bytes, at) else {
                        let hint = "in a form or a lemma, write `\\<`";
                        return Err(Flaw::new(at..bytes.len(), "this tag has no `>`", hint));
                    };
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
