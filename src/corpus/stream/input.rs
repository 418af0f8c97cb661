//! A window on a stream's bytes, which knows where in the stream it stands.
//!
//! **Invariant.** The window is ASCII-compatible, as a [`Transcoder`] makes it. Writing every
//! window back through [`Encoding::write`] gives the stream byte for byte.

use std::io::{self, Read};
use std::ops::Range;

use crate::base::decode::{Encoding, Transcoder, characters, undecodable, unmarked};
use crate::base::{Place, Result};

const READ_BYTES: usize = 64 << 10;
/// How much of a line an error shows on either side of the flaw.
const EXCERPT_BYTES: usize = 60;

/// A line and a column, from 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub line: usize,
    column: usize,
}

impl Position {
    pub(super) fn after(self, bytes: &[u8]) -> Self {
        let width = |bytes| unmarked(&characters(bytes)).chars().count();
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

    /// The place of `range` in `bytes`, which start at this position. Its text is an excerpt, as
    /// lines may be huge.
    pub(super) fn place(self, bytes: &[u8], range: Range<usize>) -> Place {
        let starts_character = |at: &usize| bytes.get(*at).is_none_or(|byte| byte & 0xC0 != 0x80);
        let boundary = |at: usize| (at..at + 4).find(starts_character).unwrap_or(at);
        let line_start = memchr::memrchr(b'\n', &bytes[..range.start]).map_or(0, |at| at + 1);
        let start =
            boundary(range.start.saturating_sub(EXCERPT_BYTES)).clamp(line_start, range.start);
        let end = boundary(range.start + EXCERPT_BYTES).min(bytes.len());
        let cuts = [start, range.start, range.end.min(end), end];
        let [before, flaw, after] = [0, 1, 2].map(|i| characters(&bytes[cuts[i]..cuts[i + 1]]));
        let before = unmarked(&before);
        let position = self.after(&bytes[..start]);
        let excerpt = format!("{before}{flaw}{after}");
        Place::within(&excerpt, before.len()..before.len() + flaw.len())
            .starting_on_line(position.line)
            .starting_at_column(position.column)
    }
}

/// The bytes that have been read and not yet taken.
pub(super) struct Input<R> {
    source: R,
    block: Box<[u8]>,
    /// Read, but not yet in the window: it is too little to tell the encoding.
    raw: Vec<u8>,
    buffer: Vec<u8>,
    taken: usize,
    transcoder: Option<Transcoder>,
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
            transcoder: None,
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
        let transcoder = self.transcoder.as_ref();
        transcoder.map_or(Encoding::Bytes, |known| known.encoding)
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
        self.buffer.drain(..self.taken);
        self.taken = 0;
        if self.is_damaged {
            let end = self.buffer.len();
            let error = undecodable("the stream starts as UTF-16, but is cut or damaged here");
            return Err(error.with_place(self.place(end..end)));
        }
        let length = match self.source.read(&mut self.block) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            read => read?,
        };
        self.raw.extend_from_slice(&self.block[..length]);
        let is_last = length == 0;
        if self.transcoder.is_none() {
            let encoding = Encoding::so_far(&self.raw, is_last, self.expects_nul)?;
            self.transcoder = encoding.map(Transcoder::new);
        }
        if let Some(transcoder) = &mut self.transcoder {
            self.is_damaged = !transcoder.push(&self.raw, is_last, &mut self.buffer);
            self.has_ended = is_last && !self.is_damaged;
            self.raw.clear();
        }
        Ok(())
    }
}
