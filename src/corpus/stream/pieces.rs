//! Reads a stream piece by piece, finding out its format on the way.

use std::io::Read;
use std::ops::Range;

use super::input::Input;
use super::{StreamFormat, apertium, cg};
use crate::base::{Error, Limits, Result};

/// Text longer than this between two words ends the sentence, and is handed on without waiting for
/// its end.
pub(super) const LONG_TEXT: usize = 64 << 10;

/// The next piece of a stream, by its length in bytes.
#[derive(Debug)]
pub(super) enum StreamPiece {
    /// Anything that is not a word.
    Text(usize),
    /// A lexical unit or a cohort.
    Word(usize),
    /// A mark at which everything so far must be answered.
    Flush(usize),
    /// Text that was probably meant as a word.
    Doubtful(Flaw),
}

/// What is wrong with some bytes of a piece.
#[derive(Debug)]
pub(super) struct Flaw {
    pub range: Range<usize>,
    pub error: Error,
}

impl Flaw {
    pub(super) fn new(range: Range<usize>, cause: &str, hint: &str) -> Self {
        let error = Error::syntax(cause).with_hint(hint);
        Self { range, error }
    }
}

/// The pieces of a stream. They stay in the window until its owner takes them.
pub(super) struct Pieces<R> {
    pub input: Input<R>,
    /// `None` while there has only been text.
    pub format: Option<StreamFormat>,
    apertium: apertium::ApertiumCutter,
    cg: cg::CgCutter,
    limits: Limits,
}

impl<R: Read> Pieces<R> {
    pub(super) fn new(input: Input<R>, format: Option<StreamFormat>, limits: Limits) -> Self {
        Self {
            input,
            format,
            apertium: Default::default(),
            cg: Default::default(),
            limits,
        }
    }

    /// The piece that starts at byte `at` of the window, or `None` at the end of the stream.
    pub(super) fn next(&mut self, at: usize) -> Result<Option<StreamPiece>> {
        loop {
            let rest = &self.input.window()[at..];
            let is_all = self.input.has_ended;
            let piece = match self.format {
                Some(StreamFormat::Apertium) => self.apertium.next(rest, is_all),
                Some(StreamFormat::Cg | StreamFormat::CgLeftToRight) => self.cg.next(rest, is_all),
                None => match detect(rest, is_all) {
                    Ok(format) => {
                        self.format = Some(format);
                        continue;
                    }
                    Err(text) => Ok(text),
                },
            };
            match piece.map_err(|flaw| self.place(flaw, at))? {
                None if !is_all => {
                    // A piece that ends soon is only passed over, but one that never ends must not
                    // fill the memory.
                    let held = rest.len().saturating_sub(2 * LONG_TEXT);
                    if let Err(error) = self.limits.check_file_bytes(held) {
                        return Err(self.place(Flaw { range: 0..1, error }, at));
                    }
                    self.input.widen()?;
                }
                piece => return Ok(piece),
            }
        }
    }

    /// The error for a flaw in the piece that starts at `at`.
    pub(super) fn place(&self, Flaw { range, error }: Flaw, at: usize) -> Error {
        error.with_place(self.input.place(at + range.start..at + range.end))
    }
}

/// The format that the first block of `rest` shows. Otherwise its text, or nothing if more may yet
/// come.
fn detect(rest: &[u8], is_all: bool) -> Result<StreamFormat, Option<StreamPiece>> {
    let start = &rest[..rest.len().min(LONG_TEXT)];
    let block = &start[..memchr::memchr(0, start).unwrap_or(start.len())];
    let is_long = block.len() == LONG_TEXT;
    let is_whole = !is_long && (is_all || block.len() < rest.len());
    if let Some(format) = StreamFormat::of_first_word(block, is_whole) {
        return Ok(format);
    }
    if rest.is_empty() || !(is_whole || is_long) {
        return Err(None);
    }
    match StreamFormat::of_fragment(block) {
        _ if block.is_empty() => Err(Some(StreamPiece::Flush(1))),
        Some(format) => Ok(format),
        // A unit that is cut short, or a superblank that is still going on.
        None if block.contains(&b'^')
            || block.starts_with(b"[")
            || (is_long && block.contains(&b'[')) =>
        {
            Ok(StreamFormat::Apertium)
        }
        None if is_long => Err(Some(StreamPiece::Text(long_text_end(rest)))),
        None => Err(Some(StreamPiece::Text(block.len()))),
    }
}

/// Where to cut long text: after a line, or else after ASCII, or else between two characters.
fn long_text_end(rest: &[u8]) -> usize {
    let block = &rest[..LONG_TEXT];
    match memchr::memrchr(b'\n', block).or_else(|| block.iter().rposition(u8::is_ascii)) {
        Some(last) => last + 1,
        None => (LONG_TEXT..rest.len())
            .find(|&at| rest[at] & 0xC0 != 0x80)
            .unwrap_or(rest.len()),
    }
}
