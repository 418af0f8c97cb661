//! A window on a stream's bytes, which knows where in the stream it stands.
//!
//! **Invariant.** The window is ASCII-compatible: UTF-8 and Latin-1 stay as they came, and UTF-16 is turned into
//! UTF-8. Writing every window back through [`Encoding::write`] gives the stream byte for byte.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::ops::Range;

use crate::base::{Error, Place, Result, text};

const READ_BYTES: usize = 64 << 10;
/// How much of a line an error shows on either side of the fault.
const EXCERPT_BYTES: usize = 60;

/// How a stream's characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8, or Latin-1 wherever it is not valid as that.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// Enough bytes for [`of`](Self::of) to tell UTF-16 that has no byte order mark from a few very short blocks.
    const EVIDENCE: usize = 8;

    pub(super) fn of(start: &[u8]) -> Self {
        match start {
            [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, 1..=255, 0, 1..=255, 0, ..] => {
                Self::Utf16Le
            }
            [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, 0, 1..=255, 0, 1..=255, ..] => {
                Self::Utf16Be
            }
            _ => Self::Bytes,
        }
    }

    /// Moves the whole characters of `raw` to `window`. False if it stopped at one that is damaged.
    pub(super) fn transcode(self, raw: &mut Vec<u8>, window: &mut Vec<u8>) -> bool {
        let unit = match self {
            Self::Bytes => {
                window.append(raw);
                return true;
            }
            Self::Utf16Le => u16::from_le_bytes,
            Self::Utf16Be => u16::from_be_bytes,
        };
        let mut used = 0;
        for c in
            char::decode_utf16(raw.as_chunks().0.iter().copied().map(unit)).map_while(Result::ok)
        {
            used += 2 * c.len_utf16();
            window.extend(c.encode_utf8(&mut [0; 4]).bytes());
        }
        raw.drain(..used);
        raw.len() < 4
    }

    pub(crate) fn write(self, window: &[u8], output: &mut impl Write) -> io::Result<()> {
        let bytes = match self {
            Self::Bytes => return output.write_all(window),
            Self::Utf16Le => u16::to_le_bytes,
            Self::Utf16Be => u16::to_be_bytes,
        };
        String::from_utf8_lossy(window)
            .encode_utf16()
            .try_for_each(|unit| output.write_all(&bytes(unit)))
    }
}

/// The characters of some bytes of a window, as they were written.
pub(crate) fn characters(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| bytes.iter().copied().map(char::from).collect(),
        Cow::Borrowed,
    )
}

/// The bytes of one word, any stretch of which can be had as grammars spell it.
#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    bytes: &'a [u8],
    /// The same bytes, if they need no work: the usual case.
    plain: Option<&'a str>,
    has_escapes: bool,
}

impl<'a> Speller<'a> {
    pub(super) fn new(bytes: &'a [u8], has_escapes: bool) -> Self {
        // Combining accents start at U+0300, whose first byte is 0xCC.
        let is_plain = bytes.iter().fold(true, |is_plain, &byte| {
            is_plain & (byte < 0xCC) & (byte != b'\\')
        });
        Self {
            bytes,
            plain: str::from_utf8(bytes).ok().filter(|_| is_plain),
            has_escapes,
        }
    }

    #[inline]
    pub(super) fn spell(self, range: Range<usize>) -> Cow<'a, str> {
        self.plain.map_or_else(
            || self.decode(range.clone()),
            |plain| plain[range.clone()].into(),
        )
    }

    fn decode(self, range: Range<usize>) -> Cow<'a, str> {
        let text = match characters(&self.bytes[range]) {
            Cow::Borrowed(characters) => text::normalise(characters),
            latin_1 => latin_1,
        };
        if !(self.has_escapes && text.contains('\\')) {
            return text;
        }
        let mut rest = text.chars();
        std::iter::from_fn(|| {
            rest.next()
                .and_then(|c| if c == '\\' { rest.next() } else { Some(c) })
        })
        .collect()
    }
}

/// A line and a column, from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub line: usize,
    column: usize,
}

impl Position {
    pub(super) fn after(self, bytes: &[u8]) -> Self {
        let width = |bytes| {
            characters(bytes)
                .trim_start_matches('\u{feff}')
                .chars()
                .count()
        };
        match memchr::memrchr(b'\n', bytes) {
            Some(last) => Self {
                line: self.line + memchr::memchr_iter(b'\n', bytes).count(),
                column: 1 + width(&bytes[last + 1..]),
            },
            None => Self {
                column: self.column + width(bytes),
                ..self
            },
        }
    }

    /// The place of `range` in `bytes`, which start at this position. Its text is an excerpt, as lines may be huge.
    pub(super) fn place(self, bytes: &[u8], range: Range<usize>) -> Place {
        let is_boundary = |at: &usize| bytes.get(*at).is_none_or(|byte| byte & 0xC0 != 0x80);
        let boundary = |at: usize| {
            (at..at + 4)
                .find(is_boundary)
                .unwrap_or(at)
                .min(bytes.len())
        };
        let line_start = memchr::memrchr(b'\n', &bytes[..range.start]).map_or(0, |at| at + 1);
        let start =
            boundary(range.start.saturating_sub(EXCERPT_BYTES)).clamp(line_start, range.start);
        let end = boundary(range.start + EXCERPT_BYTES);
        let cuts = [start, range.start, range.end.min(end), end];
        let [before, fault, after] = [0, 1, 2].map(|i| characters(&bytes[cuts[i]..cuts[i + 1]]));
        let before = before.trim_start_matches('\u{feff}');
        let position = self.after(&bytes[..start]);
        Place::within(
            &format!("{before}{fault}{after}"),
            before.len()..before.len() + fault.len(),
        )
        .starting_on_line(position.line)
        .starting_at_column(position.column)
    }
}

/// The bytes that have been read and not yet taken.
pub(super) struct Input<R> {
    source: R,
    block: Box<[u8]>,
    /// Read, but not yet a whole character, or too little to tell the encoding.
    raw: Vec<u8>,
    buffer: Vec<u8>,
    taken: usize,
    encoding: Option<Encoding>,
    /// Whether a NUL near the start ends a block, and so says nothing about the encoding.
    expects_nul: bool,
    is_damaged: bool,
    pub position: Position,
    pub has_ended: bool,
}

impl<R: Read> Input<R> {
    pub(super) fn new(source: R, expects_nul: bool) -> Self {
        Self {
            source,
            block: vec![0; READ_BYTES].into(),
            raw: Vec::new(),
            buffer: Vec::new(),
            taken: 0,
            encoding: None,
            expects_nul,
            is_damaged: false,
            position: Position { line: 1, column: 1 },
            has_ended: false,
        }
    }

    pub(super) fn window(&self) -> &[u8] {
        &self.buffer[self.taken..]
    }

    pub(super) fn encoding(&self) -> Encoding {
        self.encoding.unwrap_or(Encoding::Bytes)
    }

    pub(super) fn take(&mut self, length: usize) -> Vec<u8> {
        let bytes = self.window()[..length].to_vec();
        self.position = self.position.after(&bytes);
        self.taken += length;
        bytes
    }

    pub(super) fn place(&self, range: Range<usize>) -> Place {
        self.position.place(self.window(), range)
    }

    /// Reads once, so that it never waits for more than the writer has sent.
    pub(super) fn widen(&mut self) -> Result<()> {
        self.buffer.drain(..std::mem::take(&mut self.taken));
        if self.is_damaged {
            let end = self.buffer.len();
            let error = Error::syntax("the stream starts as UTF-16, but is cut or damaged here");
            return Err(error
                .with_hint("save it as UTF-8")
                .with_place(self.place(end..end)));
        }
        let length = match self.source.read(&mut self.block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            read => read?,
        };
        self.raw.extend_from_slice(&self.block[..length]);
        if self.encoding.is_none() {
            self.encoding = self.sniff(length == 0)?;
        }
        if let Some(encoding) = self.encoding {
            let is_sound = encoding.transcode(&mut self.raw, &mut self.buffer);
            self.is_damaged = !is_sound || (length == 0 && !self.raw.is_empty());
            self.has_ended = length == 0 && !self.is_damaged;
        }
        Ok(())
    }

    fn sniff(&self, is_all: bool) -> Result<Option<Encoding>> {
        Ok(match self.raw[..] {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(Error::syntax("the stream is in UTF-32").with_hint("save it as UTF-8"));
            }
            [..=0xFD, ..] if self.expects_nul => Some(Encoding::Bytes),
            _ => (is_all || self.raw.len() >= Encoding::EVIDENCE).then(|| Encoding::of(&self.raw)),
        })
    }
}
