//! Writes a sentence back with its verdicts, by copying its bytes and stepping over or into the analyses.

use std::io::Write;

use super::verdict::Verdict;
use super::{FilterOptions, FilterSummary, Keep};
use crate::formats::stream::{AnalysedSentence, Layout, Word, characters};
use crate::parsers::fusion::Fusion;

pub(super) struct Editor<'a> {
    fusion: &'a Fusion,
    options: FilterOptions,
    is_apertium: bool,
    /// Set by the first bytes that are not UTF-8. What is added from then on is in Latin-1 too.
    is_latin_1: bool,
    edited: Vec<u8>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(fusion: &'a Fusion, options: FilterOptions) -> Self {
        Self { fusion, options, is_apertium: false, is_latin_1: false, edited: Vec::new() }
    }

    /// With no verdicts, nothing is removed or annotated.
    pub(super) fn edit(
        &mut self,
        sentence: &AnalysedSentence,
        mut verdicts: &[Verdict],
        is_apertium: bool,
        summary: &mut FilterSummary,
    ) -> &[u8] {
        let bytes = &sentence.bytes;
        self.is_apertium = is_apertium;
        self.is_latin_1 |= (self.options.reasons || self.options.surface_case) && str::from_utf8(bytes).is_err();
        self.edited.clear();
        let mut copied = 0;
        for (start, word) in &sentence.words {
            summary.words += 1;
            summary.analyses += word.analyses.len() as u64;
            if let Some((own, later)) = verdicts.split_at_checked(word.alternatives) {
                verdicts = later;
                self.edited.extend_from_slice(&bytes[copied..*start]);
                copied = start + word.length;
                summary.removed += self.word(word, &bytes[*start..copied], own);
            }
        }
        self.edited.extend_from_slice(&bytes[copied..]);
        &self.edited
    }

    /// Returns how many analyses went.
    fn word(&mut self, word: &Word, bytes: &[u8], verdicts: &[Verdict]) -> u64 {
        let mut repeats = vec![0_u32; if self.options.annotate { word.alternatives } else { 0 }];
        if self.options.annotate {
            word.analyses.iter().for_each(|(_, alternative)| repeats[*alternative] += 1);
        }
        let (mut copied, mut kept, mut removed) = (0, 0, 0);
        for (Layout { spans, tags_end }, alternative) in &word.analyses {
            let verdict = match verdicts[*alternative] {
                Verdict::Stays { mass: Some(mass) }
                    if self.options.keep == Keep::Best && kept > 0 && !word.is_unknown =>
                {
                    Verdict::Unlikely { mass, against: None }
                }
                verdict => verdict,
            };
            let stays = matches!(verdict, Verdict::Stays { .. });
            *(if stays { &mut kept } else { &mut removed }) += 1;
            for span in spans {
                self.edited.extend_from_slice(&bytes[copied..span.start]);
                copied = span.end;
                if !stays && !self.options.reasons {
                    continue;
                }
                let is_main = span == &spans[0];
                let (body, rest) = bytes[span.clone()].split_at(if is_main { tags_end - span.start } else { 0 });
                self.open(body, stays, &word.form);
                match verdict {
                    Verdict::Stays { mass: Some(mass) } if self.options.annotate => {
                        let mass = mass / f64::from(repeats[*alternative]);
                        let space = if self.is_apertium { "" } else { " " };
                        _ = is_main.then(|| write!(self.edited, "{space}<P:{mass:.4}>"));
                    }
                    Verdict::Unlikely { mass, against } if is_main => {
                        let rule = against.map(|note| format!(":{}", self.fusion.reason(note)));
                        self.reason(&format!("mass={mass:.4}{}", rule.unwrap_or_default()));
                    }
                    Verdict::Impossible { note } if is_main => self.reason(self.fusion.reason(note)),
                    _ => {}
                }
                self.text(rest, &word.form, false);
            }
        }
        self.edited.extend_from_slice(&bytes[copied..]);
        removed
    }

    /// Starts an analysis. One that is removed stands behind `¬` in Apertium's format, and behind `;` in CG-3's.
    fn open(&mut self, body: &[u8], stays: bool, form: &str) {
        let (separator, body) = body.split_at(self.is_apertium.into());
        self.edited.extend_from_slice(separator);
        if !stays {
            self.add(if self.is_apertium { "¬" } else { ";" });
        }
        self.text(body, form, true);
    }

    /// Copies a stretch of an analysis, in the case of the surface form if that is wanted.
    fn text(&mut self, bytes: &[u8], form: &str, is_start: bool) {
        if !(self.options.surface_case && self.is_apertium && form.starts_with(char::is_uppercase)) {
            return self.edited.extend_from_slice(bytes);
        }
        let is_upper = !form.contains(char::is_lowercase) && form.matches(char::is_uppercase).nth(1).is_some();
        let text = characters(bytes);
        let is_latin_1 = text.len() != bytes.len();
        let mut is_in_tag = false;
        for (at, c) in text.char_indices() {
            is_in_tag = (is_in_tag || c == '<') && c != '>';
            let mut upper = c.to_uppercase().filter(|_| !is_in_tag && (is_upper || (is_start && at == 0)));
            let c = upper
                .next()
                .filter(|&upper| !is_latin_1 || upper <= 'ÿ')
                .filter(|_| upper.next().is_none())
                .unwrap_or(c);
            push(&mut self.edited, c, is_latin_1);
        }
    }

    /// Adds a tag that no reader of either format can take for anything else.
    fn reason(&mut self, reason: &str) {
        let safe = reason.chars().map(|c| match c {
            '<' | '[' | '{' => '(',
            '>' | ']' | '}' => ')',
            _ if c.is_whitespace() || c.is_control() || "^$/\\@\"#+".contains(c) => '_',
            _ => c,
        });
        let (open, close) = if self.is_apertium { ("<", ">") } else { (" ", "") };
        self.add(&format!("{open}REMOVE:{}{close}", safe.collect::<String>().replace(":_", ":")));
    }

    fn add(&mut self, text: &str) {
        text.chars().for_each(|c| push(&mut self.edited, c, self.is_latin_1));
    }
}

fn push(bytes: &mut Vec<u8>, c: char, is_latin_1: bool) {
    if is_latin_1 {
        bytes.push(u8::try_from(c).unwrap_or(b'?'));
    } else {
        bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
    }
}
