//! The one decoder, for files, lines and streams: UTF-8 or UTF-16, or else Latin-1.
//!
//! **Invariant.** Only this file tells encodings apart, or knows what a byte outside UTF-8 means.

use std::borrow::Cow;
use std::io::{self, Write};

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE};

use super::text::normalise;
use super::{Error, Result};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8, or Latin-1 wherever it is not valid as that.
    Bytes,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// Enough bytes to tell UTF-16 that has no byte order mark from a few very short blocks.
    const EVIDENCE: usize = 8;

    fn of(start: &[u8]) -> Self {
        match start {
            [0xFF, 0xFE, ..] | [1..=255, 0, _, 0, ..] => Self::Utf16Le,
            [0xFE, 0xFF, ..] | [0, 1..=255, 0, _, ..] => Self::Utf16Be,
            _ => Self::Bytes,
        }
    }

    /// In a stream a NUL may end a block, so it takes more NULs than in a file to show UTF-16.
    pub(crate) fn of_stream(start: &[u8]) -> Self {
        let has_one_nul = |pair: &[u8]| (pair[0] == 0) != (pair[1] == 0);
        match start.get(..Self::EVIDENCE) {
            Some(evidence) if evidence.windows(2).all(has_one_nul) => Self::of(start),
            _ => Self::of(&start[..start.len().min(2)]),
        }
    }

    /// The same, or `None` while more must be awaited. If NULs are expected, only a mark counts.
    pub(crate) fn so_far(start: &[u8], is_all: bool, expects_nul: bool) -> Result<Option<Self>> {
        refuse_utf32(start, "stream")?;
        Ok(match start {
            [..=0xFD, ..] if expects_nul => Some(Self::Bytes),
            _ => (is_all || start.len() >= Self::EVIDENCE).then(|| Self::of_stream(start)),
        })
    }

    fn utf16(self) -> Option<&'static encoding_rs::Encoding> {
        match self {
            Self::Bytes => None,
            Self::Utf16Le => Some(UTF_16LE),
            Self::Utf16Be => Some(UTF_16BE),
        }
    }

    /// Writes what a [`Transcoder`] gave as the bytes that it came from.
    pub(crate) fn write(self, transcoded: &[u8], output: &mut impl Write) -> io::Result<()> {
        let bytes_of = match self {
            Self::Bytes => return output.write_all(transcoded),
            Self::Utf16Le => u16::to_le_bytes,
            Self::Utf16Be => u16::to_be_bytes,
        };
        for unit in String::from_utf8_lossy(transcoded).encode_utf16() {
            output.write_all(&bytes_of(unit))?;
        }
        Ok(())
    }
}

/// Makes a stream ASCII-compatible: UTF-16 becomes UTF-8, and other bytes stay as they are.
pub(crate) struct Transcoder {
    pub encoding: Encoding,
    decoder: Option<Decoder>,
}

impl Transcoder {
    pub(crate) fn new(encoding: Encoding) -> Self {
        let utf16 = encoding.utf16();
        let decoder = utf16.map(|utf16| utf16.new_decoder_without_bom_handling());
        Self { encoding, decoder }
    }

    /// Adds the whole characters so far to `output`. False if it stopped at a cut or damaged one.
    pub(crate) fn push(&mut self, bytes: &[u8], is_last: bool, output: &mut Vec<u8>) -> bool {
        let Some(decoder) = &mut self.decoder else {
            output.extend_from_slice(bytes);
            return true;
        };
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = String::with_capacity(room.unwrap_or(0));
        let (outcome, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, is_last);
        output.extend_from_slice(text.as_bytes());
        outcome == DecoderResult::InputEmpty
    }
}

/// Decodes text as people save it: UTF-8 or UTF-16, with or without a byte order mark, or else
/// Latin-1. The result has composed accents and `\n` line ends.
///
/// # Errors
/// When the bytes are broken UTF-16, or UTF-32.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    refuse_utf32(&bytes, "text")?;
    let text = match Encoding::of(&bytes).utf16() {
        Some(utf16) => utf16
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| undecodable("the text starts as UTF-16 but is cut or damaged"))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|bad| latin_1(bad.as_bytes())),
    };
    Ok(match normalise(&text) {
        Cow::Borrowed(same) if same.len() == text.len() => text,
        changed => changed.into_owned(),
    })
}

/// Decodes a file whose writer may have crashed. A last character that is cut in two does not make
/// the rest Latin-1, and UTF-8 stays as it was written.
pub(crate) fn decode_log(bytes: Vec<u8>) -> Result<String> {
    match (Encoding::of(&bytes), str::from_utf8(&bytes)) {
        (Encoding::Bytes, Ok(text)) => Ok(text.into()),
        (Encoding::Bytes, Err(cut)) if cut.error_len().is_none() => {
            Ok(String::from_utf8_lossy(&bytes).into_owned())
        }
        _ => decode(bytes),
    }
}

/// The text after any byte order marks.
#[inline]
pub(crate) fn unmarked(text: &str) -> &str {
    text.trim_start_matches(BYTE_ORDER_MARK)
}

/// The length of the byte order mark that bytes from a [`Transcoder`] start with, or 0.
#[inline]
pub(crate) fn mark_length(bytes: &[u8]) -> usize {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => BYTE_ORDER_MARK.len_utf8(),
        _ => 0,
    }
}

pub(crate) fn undecodable(cause: &str) -> Error {
    Error::syntax(cause).with_hint("save it as UTF-8")
}

fn refuse_utf32(start: &[u8], what: &str) -> Result<()> {
    if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] = start {
        return Err(undecodable(&format!("the {what} is in UTF-32")));
    }
    Ok(())
}

/// The characters of some bytes from a [`Transcoder`], as written. Borrowed if they are UTF-8.
#[inline]
pub(crate) fn characters(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| latin_1(bytes).into(), Cow::Borrowed)
}

fn latin_1(bytes: &[u8]) -> String {
    encoding_rs::mem::decode_latin1(bytes).into_owned()
}

/// The way back from [`latin_1`].
#[inline]
pub(crate) fn latin_1_byte(c: char) -> Option<u8> {
    u8::try_from(c).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        for bytes in [
            "\u{feff}x = é\r\n".into(),
            "x = e\u{301}\r".into(),
            b"x = \xe9\n".to_vec(),
            wide("\u{feff}x = é\n", u16::to_le_bytes),
            wide("\u{feff}x = é\n", u16::to_be_bytes),
            wide("x = é\n", u16::to_le_bytes),
            wide("x = é\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(bytes).unwrap(), "x = é\n");
        }
        assert!(decode(vec![0xFF, 0xFE, b'x']).is_err());
    }

    #[test]
    fn a_character_may_be_split_between_reads() {
        let text = "\u{feff}é𝄞x";
        for encoding in [Encoding::Utf16Le, Encoding::Utf16Be] {
            let mut bytes = Vec::new();
            encoding.write(text.as_bytes(), &mut bytes).unwrap();
            let mut transcoder = Transcoder::new(encoding);
            let mut output = Vec::new();
            for byte in bytes {
                assert!(transcoder.push(&[byte], false, &mut output));
            }
            assert_eq!(output, text.as_bytes());
            assert!(!transcoder.push(b"x", true, &mut output));
        }
    }

    #[test]
    fn short_blocks_are_not_taken_for_utf_16() {
        assert_eq!(Encoding::of(b"a\0b\0cd\0\0"), Encoding::Utf16Le);
        assert_eq!(Encoding::of_stream(b"a\0b\0cd\0\0"), Encoding::Bytes);
        assert_eq!(Encoding::of_stream(b"a\0b\0c\0d\0"), Encoding::Utf16Le);
    }
}
