//! Reading lines of text from a file or from standard input, as they come.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use covary::{Decoder, Error, ErrorKind, Limits, Result, decode};

use crate::output;

pub const STDIN: &str = "standard input";

pub type Reader = Box<dyn BufRead + Send>;

/// Opens a file, or standard input for none or `-`, and gives its name for messages.
pub fn open(path: Option<&Path>) -> Result<(Reader, String)> {
    let Some(path) = path.filter(|path| !is_stdin(path)) else {
        let stdin = BufReader::new(io::stdin());
        return Ok((Box::new(stdin), STDIN.into()));
    };
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| Error::from(error).in_file(&name))?;
    Ok((Box::new(BufReader::new(file)), name))
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The whole of a file, decoded. Stray bytes get a warning.
pub fn read(path: &Path, limits: Limits) -> Result<String> {
    let (reader, name) = open(Some(path))?;
    let mut decoder = Decoder::default();
    let text = rest(reader, limits).and_then(|bytes| decoder.decode(bytes));
    output::warn(&take_strays(&mut decoder, &name));
    text.map_err(|error| error.in_file(name))
}

/// The warnings about stray bytes in a file that the library has read. A pipe cannot be read again.
pub fn strays_in(path: &Path, limits: Limits) -> Vec<Error> {
    let mut decoder = Decoder::default();
    if path.is_file()
        && let Ok(file) = File::open(path)
    {
        _ = rest(file, limits).and_then(|bytes| decoder.decode(bytes));
    }
    take_strays(&mut decoder, &path.display().to_string())
}

fn take_strays(decoder: &mut Decoder, name: &str) -> Vec<Error> {
    let warnings = decoder.take_warnings();
    warnings
        .iter()
        .map(|warning| warning.details().clone().in_file(name))
        .collect()
}

fn rest(reader: impl Read, limits: Limits) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take((limits.file_bytes as u64).saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() > limits.file_bytes {
        return Err(too_large("the input", limits));
    }
    Ok(bytes)
}

fn too_large(what: &str, limits: Limits) -> Error {
    let limit = limits.file_bytes;
    let cause = format!("{what} is too large: the limit `file-bytes` is {limit}");
    Error::new(ErrorKind::Limit, cause).with_hint("raise it with --max-file-bytes")
}

/// Whether input that starts so can be cut at newline bytes. UTF-16 cannot, and the decoder shows
/// that by reading two of them as something else.
fn has_byte_lines(start: &[u8]) -> bool {
    let probe = [&start[..start.len().min(4)], b"\n\n"].concat();
    decode(probe).is_ok_and(|text| text.ends_with('\n'))
}

/// Decoded lines with their numbers, from 1. An overlong line is an error, and the next one follows
/// it. Stray bytes get a warning.
pub struct Lines {
    reader: Reader,
    name: String,
    decoder: Decoder,
    limits: Limits,
    decoded: VecDeque<String>,
    number: usize,
    has_failed: bool,
}

impl Lines {
    pub fn new(reader: Reader, limits: Limits) -> Self {
        Self {
            reader,
            name: STDIN.into(),
            decoder: Decoder::default(),
            limits,
            decoded: VecDeque::new(),
            number: 0,
            has_failed: false,
        }
    }

    /// Says where they come from, if not from standard input.
    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.into(),
            ..self
        }
    }

    fn fill(&mut self) -> Result<()> {
        let bytes = if self.number == 1 && !has_byte_lines(self.reader.fill_buf()?) {
            rest(&mut self.reader, self.limits)?
        } else {
            let mut bytes = Vec::new();
            let most = (self.limits.file_bytes as u64).saturating_add(1);
            let mut bounded = self.reader.by_ref().take(most);
            bounded.read_until(b'\n', &mut bytes)?;
            if bytes.len() > self.limits.file_bytes && !bytes.ends_with(b"\n") {
                self.reader.skip_until(b'\n')?;
                // The decoder counts lines.
                self.decoder.decode(b"\n".into())?;
                return Err(too_large("this line", self.limits));
            }
            bytes
        };
        let text = self.decoder.decode(bytes)?;
        output::warn(&take_strays(&mut self.decoder, &self.name));
        self.decoded.extend(text.lines().map(String::from));
        Ok(())
    }
}

impl Iterator for Lines {
    type Item = (usize, Result<String>);

    fn next(&mut self) -> Option<Self::Item> {
        self.number += 1;
        if self.decoded.is_empty()
            && !self.has_failed
            && let Err(error) = self.fill()
        {
            self.has_failed = error.kind() == ErrorKind::Io;
            return Some((self.number, Err(error)));
        }
        Some((self.number, Ok(self.decoded.pop_front()?)))
    }
}
