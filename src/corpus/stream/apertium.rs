//! Apertium's stream: `^form/lemma<tag><tag>/lemma<tag>$`, with blanks and `[superblanks]` between the units.
//!
//! A backslash escapes the next byte everywhere. A NUL is never escaped, and may not stand in a unit or a superblank.

use super::input::Speller;
use super::piece::{Analysis, Fault, LONG_TEXT, Part, Piece, Unit};

const CUT_SHORT: &str =
    "the stream may be cut short; in text, escape the character with a backslash";

/// Cuts a stream into pieces.
#[derive(Default)]
pub(super) struct Scanner {
    /// How much of an unfinished piece has been searched for its end.
    searched: usize,
    /// Whether the start of a long superblank has been handed on already.
    is_in_superblank: bool,
}

/// The first unescaped byte from `from` on that `is_wanted`, or else where the search should resume.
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

impl Scanner {
    /// The piece that `rest` starts with, or `None` if more bytes are needed to tell.
    pub(super) fn next(&mut self, rest: &[u8], is_all: bool) -> Result<Option<Piece>, Fault> {
        let searched = std::mem::take(&mut self.searched);
        match rest.first() {
            _ if self.is_in_superblank => self.superblank(rest, searched, is_all),
            None => Ok(None),
            Some(b'[') => self.superblank(rest, searched, is_all),
            Some(b'^') => self.unit(rest, searched.max(1), is_all),
            Some(0) => Ok(Some(Piece::Flush(1))),
            Some(b'$') => Err(Fault::new(
                0..1,
                "this `$` closes no lexical unit",
                "in text, write `\\$`",
            )),
            Some(_) => match find(rest, 0, |byte| matches!(byte, b'^' | b'[' | b'$' | 0)) {
                Err(0) if is_all => Err(Fault::new(
                    0..1,
                    "the stream ends after a backslash",
                    CUT_SHORT,
                )),
                Err(0) => Ok(None),
                Ok(end) | Err(end) => Ok(Some(Piece::Text(end))),
            },
        }
    }

    fn unit(&mut self, rest: &[u8], from: usize, is_all: bool) -> Result<Option<Piece>, Fault> {
        let (end, before) = match find(rest, from, |byte| matches!(byte, b'$' | b'^' | 0)) {
            Ok(end) if rest[end] == b'$' => return Ok(Some(Piece::Word(end + 1))),
            Ok(end) => (
                end,
                if rest[end] == 0 {
                    "the NUL that ends its block"
                } else {
                    "the next `^`"
                },
            ),
            Err(end) if is_all => (end, "the end of the stream"),
            Err(searched) => {
                self.searched = searched;
                return Ok(None);
            }
        };
        Err(Fault::new(
            0..end,
            &format!("this lexical unit has no `$` before {before}"),
            CUT_SHORT,
        ))
    }

    fn superblank(
        &mut self,
        rest: &[u8],
        from: usize,
        is_all: bool,
    ) -> Result<Option<Piece>, Fault> {
        let was_inside = std::mem::take(&mut self.is_in_superblank);
        match find(rest, from, |byte| matches!(byte, b']' | 0)) {
            Ok(end) if rest[end] == b']' => Ok(Some(Piece::Text(end + 1))),
            Err(searched) if !is_all => {
                let is_long = searched > LONG_TEXT;
                self.is_in_superblank = was_inside || is_long;
                self.searched = if is_long { 0 } else { searched };
                Ok(is_long.then_some(Piece::Text(searched)))
            }
            Ok(end) | Err(end) if was_inside => Err(Fault::new(
                end..end,
                "a long superblank still has no `]` here",
                CUT_SHORT,
            )),
            _ => Err(Fault::new(0..1, "this superblank has no `]`", CUT_SHORT)),
        }
    }
}

/// Where the first unit that has an analysis or a tag ends.
pub(super) fn first_word(bytes: &[u8]) -> Option<usize> {
    let (mut scanner, mut at) = (Scanner::default(), 0);
    loop {
        match scanner.next(&bytes[at..], false) {
            Ok(Some(Piece::Word(length))) if is_analysed(&bytes[at..at + length]) => {
                return Some(at + length);
            }
            Ok(Some(Piece::Text(length) | Piece::Word(length) | Piece::Flush(length))) => {
                at += length
            }
            Ok(_) => return None,
            Err(fault) => at += fault.range.end.max(1),
        }
    }
}

fn is_analysed(unit: &[u8]) -> bool {
    !unit.contains(&b'\n') && memchr::memchr2(b'/', b'<', unit).is_some()
}

/// Reads one unit, from its `^` to its `$`.
pub(super) fn read(bytes: &[u8]) -> Result<Unit<'_>, Fault> {
    let (inner, speller) = (&bytes[..bytes.len() - 1], Speller::new(bytes, true));
    let field_end = |from| find(inner, from, |byte| byte == b'/').unwrap_or(inner.len());
    let (mut unit, mut slash) = (Unit::default(), field_end(1));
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

/// Traced output keeps removed analyses behind `¬`. The sign's own analysis has nothing between it and its tags.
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
) -> Result<(Analysis<'a>, usize), Fault> {
    let until = |from, stop: u8| {
        find(bytes, from, |byte| byte == b'<' || byte == stop).unwrap_or(bytes.len())
    };
    let (mut analysis, mut tags_end) = (Analysis::default(), bytes.len());
    while at <= bytes.len() {
        // Up to the first tag everything is lemma, as in `C++<np>`.
        let lemma = at..until(at, b'<');
        at = lemma.end;
        let mut part = Part::new(speller.spell(lemma));
        loop {
            match bytes.get(at) {
                None | Some(b'+') => break,
                Some(b'<') => {
                    let end = until(at + 1, b'>');
                    if bytes.get(end) != Some(&b'>') {
                        return Err(Fault::new(
                            at..end,
                            "this tag has no `>`",
                            "in a form or a lemma, write `\\<`",
                        ));
                    }
                    part.tags.push(speller.spell(at + 1..end));
                    (at, tags_end) = (end + 1, end + 1);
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
