//! Gives an Apertium analysis the capitals of its surface form, by the rules of `cg-proc -w`.
//!
//! A form of two or more letters, all capitals, puts every lemma in capitals. Otherwise the first
//! small letter of the first lemma becomes a capital if the form has one in that place.

use std::str::Chars;

use crate::base::decode::{characters, latin_1_byte};
use crate::corpus::stream::tag_close;

/// What is still to do in one analysis.
pub(super) enum Casing<'a> {
    Nothing,
    Upper,
    /// With the form's characters from the place that the lemma has reached.
    Title(Chars<'a>),
}

impl<'a> Casing<'a> {
    pub(super) fn of(form: &'a str) -> Self {
        let mut letters = form.chars().filter(|c| c.is_alphabetic());
        match form.matches(char::is_uppercase).take(2).count() {
            0 => Self::Nothing,
            2 if letters.all(char::is_uppercase) => Self::Upper,
            _ => Self::Title(form.chars()),
        }
    }

    /// Copies the next stretch of the analysis, which may not start or end within a tag.
    pub(super) fn copy(&mut self, mut bytes: &[u8], output: &mut Vec<u8>) {
        while !bytes.is_empty() && !matches!(self, Self::Nothing) {
            let length = match bytes {
                [b'<', ..] => {
                    let end = tag_close(bytes, 0).map_or(bytes.len(), |close| close + 1);
                    if matches!(self, Self::Title(_)) && bytes.get(end) == Some(&b'+') {
                        *self = Self::Nothing;
                    }
                    output.extend_from_slice(&bytes[..end]);
                    end
                }
                [b'\\', _, ..] => {
                    output.push(b'\\');
                    1 + self.copy_character(&bytes[1..], output)
                }
                _ => self.copy_character(bytes, output),
            };
            bytes = &bytes[length..];
        }
        output.extend_from_slice(bytes);
    }

    /// Copies the character that `bytes` start with, in its own encoding, and returns its length.
    fn copy_character(&mut self, bytes: &[u8], output: &mut Vec<u8>) -> usize {
        let start = bytes[..bytes.len().min(4)].utf8_chunks().next();
        let utf_8 = start.and_then(|chunk| chunk.valid().chars().next());
        let written = &bytes[..utf_8.map_or(1, char::len_utf8)];
        let c = utf_8
            .or_else(|| characters(written).chars().next())
            .unwrap_or_default();
        let capitals = c.to_uppercase().take(self.capitals(c));
        let before = output.len();
        for capital in capitals {
            match utf_8 {
                Some(_) => output.extend(capital.encode_utf8(&mut [0; 4]).bytes()),
                None => output.extend(latin_1_byte(capital)),
            }
        }
        if output.len() == before {
            output.extend_from_slice(written);
        }
        written.len()
    }

    /// How many of the characters of its upper case the lemma's next character gives way to.
    fn capitals(&mut self, c: char) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Upper => usize::MAX,
            Self::Title(form) => {
                let is_capital = form.next().is_some_and(char::is_uppercase);
                if !c.is_lowercase() {
                    return 0;
                }
                *self = Self::Nothing;
                usize::from(is_capital)
            }
        }
    }
}
