//! Writes a sentence back with its verdicts, by copying its bytes and stepping over or into the analyses.

use std::borrow::Cow;

use super::verdict::Verdict;
use super::{FilterOptions, FilterSummary, Keep};
use crate::corpus::stream::{AnalysedSentence, Span, Word, characters};
use crate::shared_trees::parser::Fusion;

/// A rule may list many words. Its line number and its start are enough to find it.
const REASON_CHARACTERS: usize = 80;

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
        Self {
            fusion,
            options,
            is_apertium: false,
            is_latin_1: false,
            edited: Vec::new(),
        }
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
        self.is_latin_1 |=
            (self.options.reasons || self.options.surface_case) && str::from_utf8(bytes).is_err();
        self.edited.clear();
        let (is_rewriting, mut copied) = (self.options.annotate || self.options.surface_case, 0);
        for (start, word) in &sentence.words {
            summary.words += 1;
            summary.analyses += word.analyses.len() as u64;
            if let Some((own, later)) = verdicts.split_at_checked(word.alternatives) {
                verdicts = later;
                if !is_rewriting
                    && own.len() == word.analyses.len()
                    && own.iter().all(Verdict::stays)
                {
                    continue;
                }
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
        let (mut copied, mut removed) = (0, 0);
        let own = self.share_out(word, verdicts);
        for Span {
            range,
            tags_end,
            analysis,
        } in &word.spans
        {
            let verdict = own[*analysis];
            let stays = verdict.stays();
            removed += u64::from(!stays && tags_end.is_some());
            self.edited.extend_from_slice(&bytes[copied..range.start]);
            copied = range.end;
            if stays || self.options.reasons {
                let middle = tags_end.unwrap_or(range.start);
                self.open(&bytes[range.start..middle], stays, &word.form);
                if tags_end.is_some() {
                    self.mark(verdict);
                }
                self.text(&bytes[middle..range.end], &word.form, false);
            }
        }
        self.edited.extend_from_slice(&bytes[copied..]);
        removed
    }

    /// The verdict on each analysis, from those on the alternatives. Repeats split a mass, and only one is the best.
    fn share_out<'v>(&self, word: &Word, verdicts: &'v [Verdict]) -> Cow<'v, [Verdict]> {
        if word.analyses.len() == word.alternatives {
            return verdicts.into();
        }
        let mut repeats = vec![0.0; word.alternatives];
        word.analyses
            .iter()
            .for_each(|&alternative| repeats[alternative as usize] += 1.0);
        let mut has_best = false;
        let share = |&alternative: &u32| {
            let repeats = repeats[alternative as usize];
            match verdicts[alternative as usize] {
                Verdict::Stays { mass: Some(mass) } => {
                    let is_second =
                        std::mem::replace(&mut has_best, self.options.keep == Keep::Best);
                    let mass = mass / repeats;
                    if is_second {
                        Verdict::Unlikely {
                            mass,
                            against: None,
                        }
                    } else {
                        Verdict::Stays { mass: Some(mass) }
                    }
                }
                Verdict::Unlikely { mass, against } => Verdict::Unlikely {
                    mass: mass / repeats,
                    against,
                },
                verdict => verdict,
            }
        };
        word.analyses.iter().map(share).collect()
    }

    /// Adds the tag, if any, that the options ask for.
    fn mark(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Stays { mass: Some(mass) } if self.options.annotate => {
                self.add(&format!(
                    "{}<P:{mass:.4}>",
                    if self.is_apertium { "" } else { " " }
                ));
            }
            Verdict::Stays { .. } => {}
            Verdict::Unlikely { mass, against } => {
                let rule = against.map(|note| format!(":{}", self.fusion.reason(note)));
                self.reason(&format!("mass={mass:.4}{}", rule.unwrap_or_default()));
            }
            Verdict::Impossible { note } => self.reason(self.fusion.reason(note)),
        }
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
        if !(self.options.surface_case && self.is_apertium && form.starts_with(char::is_uppercase))
        {
            return self.edited.extend_from_slice(bytes);
        }
        let is_upper =
            !form.contains(char::is_lowercase) && form.matches(char::is_uppercase).nth(1).is_some();
        let text = characters(bytes);
        let is_latin_1 = text.len() != bytes.len();
        let mut is_in_tag = false;
        for (at, c) in text.char_indices() {
            is_in_tag = (is_in_tag || c == '<') && c != '>';
            let mut upper = c
                .to_uppercase()
                .filter(|_| !is_in_tag && (is_upper || (is_start && at == 0)));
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
        let cut = if reason.chars().nth(REASON_CHARACTERS).is_some() {
            "..."
        } else {
            ""
        };
        let safe = reason.chars().take(REASON_CHARACTERS).map(|c| match c {
            '<' | '[' | '{' => '(',
            '>' | ']' | '}' => ')',
            _ if c.is_whitespace() || c.is_control() || "^$/\\@\"#+".contains(c) => '_',
            _ => c,
        });
        let (open, close) = if self.is_apertium {
            ("<", ">")
        } else {
            (" ", "")
        };
        self.add(&format!(
            "{open}REMOVE:{}{cut}{close}",
            safe.collect::<String>().replace(":_", ":")
        ));
    }

    fn add(&mut self, text: &str) {
        text.chars()
            .for_each(|c| push(&mut self.edited, c, self.is_latin_1));
    }
}

fn push(bytes: &mut Vec<u8>, c: char, is_latin_1: bool) {
    if is_latin_1 {
        bytes.push(u8::try_from(c).unwrap_or(b'?'));
    } else {
        bytes.extend(c.encode_utf8(&mut [0; 4]).bytes());
    }
}
