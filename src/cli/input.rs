//! Reading lines of text from a file or from standard input, as they come.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use covary::{Error, ErrorKind, Limits, Result, decode};

pub type Reader = Box<dyn BufRead + Send>;

/// Opens a file, or standard input for none or `-`, and gives its name for messages.
pub fn open(path: Option<&Path>) -> Result<(Reader, String)> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return Ok((
            Box::new(BufReader::new(io::stdin())),
            "standard input".into(),
        ));
    };
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| Error::from(error).in_file(&name))?;
    Ok((Box::new(BufReader::new(file)), name))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The whole of a file, decoded.
pub fn read(path: &Path, limits: Limits) -> Result<String> {
    let (reader, name) = open(Some(path))?;
    rest(reader, limits).map_err(|error| error.in_file(name))
}

pub fn rest(reader: impl Read, limits: Limits) -> Result<String> {
    let mut bytes = Vec::new();
    reader
        .take((limits.file_bytes as u64).saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() > limits.file_bytes {
        Err(too_large("the input", limits))
    } else {
        decode(bytes)
    }
}

fn too_large(what: &str, limits: Limits) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!(
            "{what} is too large: the limit `file-bytes` is {}",
            limits.file_bytes
        ),
    )
    .with_hint("raise it with --max-file-bytes")
}

/// Decoded lines with their numbers, from 1. An overlong line is an error, and the next one follows it.
pub struct Lines {
    reader: Reader,
    limits: Limits,
    decoded: VecDeque<String>,
    number: usize,
    has_failed: bool,
}

impl Lines {
    pub fn new(reader: Reader, limits: Limits) -> Self {
        Self {
            reader,
            limits,
            decoded: VecDeque::new(),
            number: 0,
            has_failed: false,
        }
    }

    fn fill(&mut self) -> Result<()> {
        // UTF-16 cannot be cut at newline bytes, so it is read whole.
        let is_wide = |start: &[u8]| {
            matches!(
                start,
                [0xFE | 0xFF, 0xFE | 0xFF, ..] | [_, 0, _, 0, ..] | [0, _, 0, _, ..]
            )
        };
        let text = if self.number == 0 && is_wide(self.reader.fill_buf()?) {
            rest(&mut self.reader, self.limits)?
        } else {
            let mut bytes = Vec::new();
            let most = (self.limits.file_bytes as u64).saturating_add(1);
            self.reader
                .by_ref()
                .take(most)
                .read_until(b'\n', &mut bytes)?;
            if bytes.len() > self.limits.file_bytes && !bytes.ends_with(b"\n") {
                self.reader.skip_until(b'\n')?;
                return Err(too_large("this line", self.limits));
            }
            decode(bytes)?
        };
        self.decoded.extend(text.lines().map(String::from));
        Ok(())
    }
}

impl Iterator for Lines {
    type Item = (usize, Result<String>);

    fn next(&mut self) -> Option<Self::Item> {
        let filled = if self.decoded.is_empty() && !self.has_failed {
            self.fill()
        } else {
            Ok(())
        };
        self.has_failed |= filled
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Io);
        self.number += 1;
        Some((
            self.number,
            filled.map(|()| self.decoded.pop_front()).transpose()?,
        ))
    }
}
