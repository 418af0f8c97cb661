//! The VISL CG-3 stream: a line `"<form>"` opens a cohort, and each indented `"lemma" tag tag` is a
//! reading of it.
//!
//! A line indented further than its reading is a sub-reading. Any other line is text, and leaves
//! the cohort open.

use std::ops::Range;

use super::pieces::{Flaw, LONG_TEXT, StreamPiece};
use super::unit::{JoinedWord, Removable, Speller, Unit, UnitAnalysis};
use crate::base::decode::mark_length;

/// What a line is. Ranges are within the line.
enum LineKind {
    Cohort {
        form: Range<usize>,
    },
    Reading {
        indent: usize,
        lemma: Range<usize>,
    },
    /// The start of a cohort or a reading, without its closing quote.
    Unclosed,
    Command,
    Text,
}

impl LineKind {
    fn of(line: &[u8]) -> Self {
        let indent = spaces(line);
        let ends_token = |at: usize| at + 1 == line.len() || spaces(&line[at + 1..]) > 0;
        let quotes =
            |from| (from..line.len()).filter(move |&at| line[at] == b'"' && ends_token(at));
        let is_about_variables = || line.windows(4).any(|four| four == b"VAR:");
        match &line[indent..] {
            [b'"', b'<', ..] if indent == 0 => match quotes(3).find(|&at| line[at - 1] == b'>') {
                Some(quote) => Self::Cohort { form: 2..quote - 1 },
                None => Self::Unclosed,
            },
            [b'"', after @ ..] if indent > 0 => {
                let first = quotes(indent + 1).next();
                // HFST may leave a lemma's backslash bare, and end the line with `"<form>"`.
                let close = match first {
                    Some(quote) if is_escaped(line, quote) => quotes(quote)
                        .find(|&at| !is_escaped(line, at))
                        .filter(|&at| !ends_with_form(&line[quote + 1..at]))
                        .or(first),
                    _ => first,
                };
                // cg-conv puts a blank such as ` "` or ` " "` on a line of its own.
                let has_word = after.iter().any(u8::is_ascii_alphanumeric);
                match close {
                    Some(quote) if has_word || line[0] == b'\t' => Self::Reading {
                        indent,
                        lemma: indent + 1..quote,
                    },
                    None if has_word => Self::Unclosed,
                    _ => Self::Text,
                }
            }
            _ if line.starts_with(b"<STREAMCMD:") && !is_about_variables() => Self::Command,
            _ => Self::Text,
        }
    }
}

/// Whether a quote after these bytes would close a `"<form>"`.
fn ends_with_form(bytes: &[u8]) -> bool {
    bytes.ends_with(b">") && memchr::memmem::find(bytes, b"\"<").is_some()
}

/// Whether an odd number of backslashes stands before `at`.
fn is_escaped(line: &[u8], at: usize) -> bool {
    line[..at]
        .iter()
        .rev()
        .take_while(|&&byte| byte == b'\\')
        .count()
        % 2
        == 1
}

/// Where each tag stands in a line, from `at` on.
fn tags(line: &[u8], mut at: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = at + spaces(&line[at..]);
        at = (start..line.len())
            .find(|&end| spaces(&line[end..]) > 0)
            .unwrap_or(line.len());
        (start < at).then_some(start..at)
    })
}

/// How many bytes of white space `bytes` start with. As in CG-3, a no-break space is one.
fn spaces(bytes: &[u8]) -> usize {
    let mut rest = bytes.trim_ascii_start();
    while let Some(after) = rest.strip_prefix("\u{a0}".as_bytes()) {
        rest = after.trim_ascii_start();
    }
    bytes.len() - rest.len()
}

/// Where the line that holds `from` ends: after its `\n`, `\r\n` or `\r`, or before a NUL.
fn line_end(bytes: &[u8], from: usize, is_all: bool) -> Option<usize> {
    let Some(at) = memchr::memchr3(b'\n', b'\r', 0, &bytes[from..]).map(|at| from + at) else {
        return is_all.then_some(bytes.len());
    };
    match bytes[at..] {
        [0, ..] => Some(at),
        [b'\r', b'\n', ..] => Some(at + 2),
        [b'\r'] if !is_all => None,
        _ => Some(at + 1),
    }
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let line = |start| {
        Some(start..line_end(bytes, start, true)?.max(start + 1)).filter(|_| start < bytes.len())
    };
    std::iter::successors(line(0), move |last| line(last.end))
}

/// Where the first cohort's line, or the first command, ends.
pub(super) fn first_word(bytes: &[u8], is_all: bool) -> Option<usize> {
    let is_evidence = |line: &[u8]| {
        let kind = LineKind::of(&line[mark_length(line)..]);
        matches!(kind, LineKind::Cohort { .. } | LineKind::Command)
    };
    let is_whole = |line: &Range<usize>| line_end(bytes, line.start, is_all).is_some();
    lines(bytes)
        .take_while(is_whole)
        .find(|line| is_evidence(&bytes[line.clone()]))
        .map(|line| line.end)
}

/// Cuts a stream into pieces. A cohort's piece ends with its last reading.
#[derive(Default)]
pub(super) struct CgCutter {
    /// The length of the open cohort so far, or 0.
    cohort: usize,
    /// The start of the first line that has not been looked at.
    cursor: usize,
    /// How far that line has been searched for its end.
    searched: usize,
    /// Whether the start of a long line of text has been handed on already.
    is_in_line: bool,
    is_ignoring: bool,
    has_exited: bool,
}

impl CgCutter {
    /// The piece that `rest` starts with, or `None` if more bytes are needed to tell.
    pub(super) fn next(&mut self, rest: &[u8], is_all: bool) -> Result<Option<StreamPiece>, Flaw> {
        let piece = self.scan(rest, is_all)?;
        if piece.is_some() {
            (self.cohort, self.cursor, self.searched) = (0, 0, 0);
        }
        Ok(piece)
    }

    fn scan(&mut self, rest: &[u8], is_all: bool) -> Result<Option<StreamPiece>, Flaw> {
        if let mark @ 1.. = mark_length(rest) {
            return Ok(Some(StreamPiece::Text(mark)));
        }
        loop {
            let Some(end) = line_end(rest, self.searched.max(self.cursor), is_all) else {
                return Ok(self.wait(rest));
            };
            let line = &rest[self.cursor..end];
            let kind = if self.is_in_line {
                LineKind::Text
            } else {
                LineKind::of(line)
            };
            self.is_in_line = false;
            let is_live = !self.is_ignoring && !self.has_exited;
            match kind {
                LineKind::Cohort { .. } if self.cohort == 0 && is_live => self.cohort = end,
                LineKind::Reading { .. } if self.cohort > 0 => self.cohort = end,
                LineKind::Text
                    if self.cohort > 0 && !line.is_empty() && end - self.cohort <= LONG_TEXT => {}
                _ if self.cohort > 0 => return Ok(Some(StreamPiece::Word(self.cohort))),
                _ if line.is_empty() => {
                    return Ok((!rest.is_empty()).then_some(StreamPiece::Flush(1)));
                }
                LineKind::Command => return Ok(Some(self.obey(line))),
                LineKind::Unclosed if is_live => {
                    return unclosed(line, is_all && end == rest.len()).map(Some);
                }
                _ => return Ok(Some(StreamPiece::Text(end))),
            }
            self.cursor = end;
        }
    }

    /// The line at the cursor is unfinished. Long text need not be held until it ends.
    fn wait(&mut self, rest: &[u8]) -> Option<StreamPiece> {
        self.searched = rest.len().saturating_sub(1);
        let is_text =
            self.is_in_line || !matches!(rest.get(self.cursor), Some(b'"' | b' ' | b'\t' | 0xC2));
        if !is_text || rest.len() - self.cohort <= LONG_TEXT {
            return None;
        }
        self.is_in_line = self.cohort == 0 && !rest.ends_with(b"\r");
        Some(if self.cohort > 0 {
            StreamPiece::Word(self.cohort)
        } else {
            StreamPiece::Text(rest.len())
        })
    }

    fn obey(&mut self, line: &[u8]) -> StreamPiece {
        match line.trim_ascii_end() {
            b"<STREAMCMD:IGNORE>" => self.is_ignoring = true,
            b"<STREAMCMD:RESUME>" => self.is_ignoring = false,
            b"<STREAMCMD:EXIT>" => self.has_exited = true,
            b"<STREAMCMD:FLUSH>" => {}
            _ => return StreamPiece::Text(line.len()),
        }
        StreamPiece::Flush(line.len())
    }
}

/// Such a line is text, as it is to vislcg3, unless the stream stops in the middle of it.
fn unclosed(line: &[u8], is_last: bool) -> Result<StreamPiece, Flaw> {
    let (what, close) = if line[0] == b'"' {
        ("cohort", ">\"")
    } else {
        ("reading", "\"")
    };
    let range = 0..line.len();
    if is_last && !line.ends_with(b"\n") && !line.ends_with(b"\r") {
        let cause = format!("the stream ends before the `{close}` of this {what}");
        return Err(Flaw::new(range, &cause, "it may be cut short"));
    }
    let cause =
        format!("this line starts like a {what} but has no `{close}`, so it is taken as text");
    let hint = "readings that follow it are left as they are";
    Ok(StreamPiece::Doubtful(Flaw::new(range, &cause, hint)))
}

/// Reads one cohort. With `is_left_to_right` a reading is the first of the words that it joins, and
/// otherwise the last.
pub(super) fn read(bytes: &[u8], is_left_to_right: bool) -> Unit<'_> {
    let mut unit = Unit::default();
    let speller = Speller::new(bytes, false);
    let mut main_indent = usize::MAX;
    for range in lines(bytes) {
        let start = range.start;
        let line = &bytes[range.clone()];
        let spell = |within: Range<usize>| speller.spell(start + within.start..start + within.end);
        match LineKind::of(line) {
            LineKind::Cohort { form } => {
                unit.static_tags.extend(tags(line, form.end + 2).map(spell));
                unit.form = spell(form);
            }
            LineKind::Reading { indent, lemma } => {
                let mut part = JoinedWord::new(spell(lemma.clone()));
                for tag in tags(line, lemma.end + 1) {
                    part.tags.push(spell(tag));
                }
                if indent > main_indent
                    && let Some(main) = unit.analyses.last_mut()
                {
                    main.parts.push(part);
                    unit.removables.push(Removable {
                        range,
                        tags_end: None,
                        analysis: unit.analyses.len() - 1,
                    });
                } else {
                    main_indent = indent;
                    let parts = [part].into();
                    let tags_end = start + line.trim_ascii_end().len();
                    unit.push(UnitAnalysis { parts }, range, tags_end);
                }
            }
            _ => {}
        }
    }
    for analysis in &mut unit.analyses {
        if !is_left_to_right {
            analysis.parts.reverse();
        }
        analysis.gather_tail();
    }
    unit
}
