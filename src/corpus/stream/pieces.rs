//! Reads a stream piece by piece, finding out its format on the way.

use std::io::Read;

use super::input::Input;
use super::piece::{Fault, LONG_TEXT, Piece};
use super::{StreamFormat, apertium, cg};
use crate::base::{Error, Limits, Result};

/// The pieces of a stream. They stay in the window until its owner takes them.
pub(super) struct Pieces<R> {
    pub input: Input<R>,
    /// `None` while there has only been text.
    pub format: Option<StreamFormat>,
    apertium: apertium::Scanner,
    cg: cg::Scanner,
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
    pub(super) fn next(&mut self, at: usize) -> Result<Option<Piece>> {
        loop {
            let (rest, is_all) = (&self.input.window()[at..], self.input.has_ended);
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
            match piece.map_err(|fault| self.place(fault, at))? {
                None if !is_all => {
                    // A piece that ends soon is only passed over, but one that never ends must not fill the memory.
                    let checked = self
                        .limits
                        .check_file_bytes(rest.len().saturating_sub(2 * LONG_TEXT));
                    checked.map_err(|error| self.place(Fault { range: 0..1, error }, at))?;
                    self.input.widen()?;
                }
                piece => return Ok(piece),
            }
        }
    }

    /// The error for a fault in the piece that starts at `at`.
    pub(super) fn place(&self, Fault { range, error }: Fault, at: usize) -> Error {
        error.with_place(self.input.place(at + range.start..at + range.end))
    }
}

/// The format that the first block of `rest` shows. Otherwise its text, or nothing if more may yet come.
fn detect(rest: &[u8], is_all: bool) -> Result<StreamFormat, Option<Piece>> {
    let start = &rest[..rest.len().min(LONG_TEXT)];
    let block = &start[..memchr::memchr(0, start).unwrap_or(start.len())];
    let is_long = block.len() == LONG_TEXT;
    let is_whole = !is_long && (is_all || block.len() < rest.len());
    if let Some(format) = StreamFormat::of_first_word(block, is_whole) {
        return Ok(format);
    }
    match StreamFormat::of_fragment(block) {
        _ if rest.is_empty() || !(is_whole || is_long) => Err(None),
        _ if block.is_empty() => Err(Some(Piece::Flush(1))),
        Some(format) => Ok(format),
        // A unit that is cut short, or a superblank that is still going on.
        None if block.contains(&b'^')
            || block.starts_with(b"[")
            || (is_long && block.contains(&b'[')) =>
        {
            Ok(StreamFormat::Apertium)
        }
        None if is_long => {
            let last = block
                .iter()
                .rposition(|&byte| byte == b'\n')
                .or_else(|| block.iter().rposition(u8::is_ascii));
            let whole_characters = || {
                (LONG_TEXT..rest.len())
                    .find(|&at| rest[at] & 0xC0 != 0x80)
                    .unwrap_or(rest.len())
            };
            Err(Some(Piece::Text(
                last.map_or_else(whole_characters, |last| last + 1),
            )))
        }
        None => Err(Some(Piece::Text(block.len()))),
    }
}
