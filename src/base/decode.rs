//! The one decoder, for files, lines and streams: UTF-8, UTF-16 or Windows-1252.
//!
//! **Invariant.** Only this file tells encodings apart, or knows what a byte outside UTF-8 means.

use std::borrow::Cow;
use std::io::{self, Write};

use encoding_rs::{DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::text::normalise;
use super::{Error, Finding, Place, Result};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// Stray bytes are reported on this many lines at most.
const MOST_STRAYS: usize = 10;

/// How characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// UTF-8, or Windows-1252 wherever it is not valid as that.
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
    decoder: Option<encoding_rs::Decoder>,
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

/// Decodes text as people save it: UTF-8 or UTF-16, with or without a byte order mark, or
/// Windows-1252, which takes in Latin-1. The result has composed accents and `\n` line ends.
///
/// A stray byte in UTF-8 is read as Windows-1252, and changes nothing around it. A [`Decoder`] says
/// where such bytes are.
///
/// # Errors
/// When the bytes are broken UTF-16, or UTF-32.
pub fn decode(bytes: Vec<u8>) -> Result<String> {
    Decoder::default().decode(bytes)
}

/// Decodes one text as [`decode`] does, whole or some lines at a time, and notices stray bytes.
///
/// ```
/// let mut decoder = covary::Decoder::default();
/// assert_eq!(decoder.decode(b"caf\xe9\n".into())?, "café\n");
/// assert!(decoder.take_warnings().is_empty()); // So far it may all be Windows-1252.
/// assert_eq!(decoder.decode("thé\n".into())?, "thé\n");
/// assert_eq!(decoder.take_warnings()[0].details().place().unwrap().line(), 1);
/// # Ok::<(), covary::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    lines: usize,
    /// Whether some character so far can only have been meant as UTF-8.
    is_utf8: bool,
    /// The first byte outside UTF-8 of each line that has one.
    strays: Vec<(u8, Place)>,
    reported: usize,
}

impl Decoder {
    /// Decodes the next whole lines. UTF-16 must come in one piece.
    ///
    /// # Errors
    /// As for [`decode`].
    pub fn decode(&mut self, bytes: Vec<u8>) -> Result<String> {
        refuse_utf32(&bytes, "text")?;
        let text = match Encoding::of(&bytes).utf16() {
            Some(utf16) => utf16
                .decode_without_bom_handling_and_without_replacement(&bytes)
                .ok_or_else(|| undecodable("the text starts as UTF-16 but is cut or damaged"))?
                .into_owned(),
            None => self.narrow(bytes),
        };
        let text = match normalise(&text) {
            Cow::Borrowed(same) if same.len() == text.len() => text,
            changed => changed.into_owned(),
        };
        self.lines += memchr::memchr_iter(b'\n', text.as_bytes()).count();
        Ok(text)
    }

    /// A warning for each line with a stray byte that has not had one, up to ten in all. A byte is
    /// stray only once the text has shown itself to be UTF-8, which a later line may do.
    pub fn take_warnings(&mut self) -> Vec<Finding> {
        if !self.is_utf8 {
            return Vec::new();
        }
        let warnings = self.strays[self.reported..].iter().map(stray_warning);
        self.reported = self.strays.len();
        warnings.collect()
    }

    /// Decodes what is not UTF-16.
    fn narrow(&mut self, bytes: Vec<u8>) -> String {
        self.is_utf8 = self.is_utf8 || shows_utf8(&bytes);
        let is_windows_1252 = !self.is_utf8 && !self.strays.is_empty();
        let bytes = match String::from_utf8(bytes) {
            Ok(text) if is_windows_1252 => text.into_bytes(),
            Ok(text) => return text,
            Err(invalid) => invalid.into_bytes(),
        };
        let mut text = String::with_capacity(bytes.len());
        for (ascii, line) in after_ascii(&bytes) {
            text += &windows_1252(ascii);
            let mut first_stray = None;
            for chunk in line.utf8_chunks() {
                if self.is_utf8 {
                    text += chunk.valid();
                } else {
                    text += &windows_1252(chunk.valid().as_bytes());
                }
                first_stray =
                    first_stray.or(chunk.invalid().first().map(|&byte| (byte, text.len())));
                text += &windows_1252(chunk.invalid());
            }
            if let Some((byte, at)) = first_stray {
                self.note_stray(byte, &text, at);
            }
        }
        text
    }

    fn note_stray(&mut self, byte: u8, text: &str, at: usize) {
        if self.strays.len() < MOST_STRAYS {
            let at = normalise(&text[..at]).len();
            let place = Place::within(&normalise(text), at..at + windows_1252(&[byte]).len());
            self.strays
                .push((byte, place.starting_on_line(self.lines + 1)));
        }
    }
}

/// Each run of ASCII, and the rest of the line in which it ends. Most text is one long such run.
fn after_ascii(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let (ascii, rest) = bytes.split_at(encoding_rs::Encoding::ascii_valid_up_to(bytes));
        let line;
        (line, bytes) =
            rest.split_at(memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1));
        (ascii.len() + line.len() > 0).then_some((ascii, line))
    })
}

fn stray_warning((byte, place): &(u8, Place)) -> Finding {
    let cause = format!(
        "the text is UTF-8, but the byte 0x{byte:02X} here is not, and is read as `{}`",
        windows_1252(&[*byte])
    );
    let hint = "type the character again, and save the file as UTF-8";
    Finding::warning(
        Error::syntax(cause)
            .with_hint(hint)
            .with_place(place.clone()),
    )
}

/// Whether some character of several bytes is no accident. In Windows-1252, a letter and the
/// punctuation after it can be valid UTF-8 too, as in `groß“` and `CAFÉ’S`.
fn shows_utf8(bytes: &[u8]) -> bool {
    let may_follow_letter = |&byte: &u8| {
        windows_1252(&[byte]).starts_with(|c| "…‘’“”‹›«»–—´·°²³®™šžŠŽ\u{a0}\u{ad}".contains(c))
    };
    let is_telling = |c: char| match c.encode_utf8(&mut [0; 4]).as_bytes() {
        [_] => false,
        // Lower first bytes are those of Europe's accented letters.
        [0xC6..=0xFF, rest @ ..] => !rest.iter().all(may_follow_letter),
        _ => true,
    };
    let has_telling = |chunk: std::str::Utf8Chunk<'_>| chunk.valid().contains(is_telling);
    after_ascii(bytes).any(|(_, line)| line.utf8_chunks().any(has_telling))
}

/// Decodes a file whose writer may have crashed, with a warning for each stray byte. A last
/// character that is cut in two is none, and UTF-8 stays as it was written.
pub(crate) fn decode_log(bytes: Vec<u8>) -> Result<(String, Vec<Finding>)> {
    let mut decoder = Decoder::default();
    let text = match (Encoding::of(&bytes), str::from_utf8(&bytes)) {
        (Encoding::Bytes, Ok(text)) => text.into(),
        (Encoding::Bytes, Err(cut)) if cut.error_len().is_none() => {
            String::from_utf8_lossy(&bytes).into_owned()
        }
        _ => decoder.decode(bytes)?,
    };
    Ok((text, decoder.take_warnings()))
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
    str::from_utf8(bytes).map_or_else(|_| windows_1252(bytes), Cow::Borrowed)
}

fn windows_1252(bytes: &[u8]) -> Cow<'_, str> {
    WINDOWS_1252.decode_without_bom_handling(bytes).0
}

/// The byte of a character in Latin-1, as Windows-1252 extends it.
pub(crate) fn latin_1_byte(c: char) -> Option<u8> {
    if c.is_ascii() {
        return Some(c as u8);
    }
    let mut utf8 = [0; 4];
    let (bytes, _, is_lacking) = WINDOWS_1252.encode(c.encode_utf8(&mut utf8));
    (!is_lacking).then(|| bytes[0])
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
    fn windows_1252_is_read_as_such_even_where_it_looks_like_utf_8() {
        for text in ["5 € – l’œuf…", "„groß“", "«\u{a0}été\u{a0}»", "à\nCAFÉ’S\n"]
        {
            let bytes: Vec<u8> = text.chars().filter_map(latin_1_byte).collect();
            assert_eq!(decode(bytes.clone()).unwrap(), text);

            let mut decoder = Decoder::default();
            let lines = bytes.split_inclusive(|&byte| byte == b'\n');
            let decoded = lines.map(|line| decoder.decode(line.into()).unwrap());
            assert_eq!(decoded.collect::<String>(), text);
            assert!(decoder.take_warnings().is_empty());
        }
    }

    #[test]
    fn a_stray_byte_is_placed_and_garbles_nothing_else() {
        for (word, end) in [("Zoë", "\n"), ("œuf", "\r\n"), ("ёж", "\r"), ("猫", "\n")] {
            let start = format!("{word}{end}{end}{word} l");
            let mut decoder = Decoder::default();
            let text = decoder.decode([start.as_bytes(), b"\x92an"].concat());
            assert_eq!(text.unwrap(), format!("{word}\n\n{word} l’an"));

            let warnings = decoder.take_warnings();
            let place = warnings[0].details().place().unwrap();
            assert_eq!((place.line(), &place.text()[place.range()]), (3, "’"));
            assert!(decoder.take_warnings().is_empty());
        }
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
