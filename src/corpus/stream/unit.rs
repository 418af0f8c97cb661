//! What the bytes of a word say, in the same terms for both formats.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use smallvec::SmallVec;

use crate::base::{decode, text};

/// The bytes of one word, any stretch of which can be had as grammars spell it.
#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    bytes: &'a [u8],
    /// The same bytes, if they need no work: the usual case.
    plain: Option<&'a str>,
    has_escapes: bool,
}

impl<'a> Speller<'a> {
    pub(super) fn new(bytes: &'a [u8], has_escapes: bool) -> Self {
        // Combining accents start at U+0300, whose first byte is 0xCC.
        let is_simple = |byte: u8| (byte < 0xCC) & (byte != b'\\');
        let is_plain = bytes.iter().fold(true, |all, &byte| all & is_simple(byte));
        Self {
            bytes,
            plain: str::from_utf8(bytes).ok().filter(|_| is_plain),
            has_escapes,
        }
    }

    #[inline]
    pub(super) fn spell(self, range: Range<usize>) -> Cow<'a, str> {
        match self.plain {
            Some(plain) => plain[range].into(),
            None => self.decode(range),
        }
    }

    fn decode(self, range: Range<usize>) -> Cow<'a, str> {
        let text = match decode::characters(&self.bytes[range]) {
            Cow::Borrowed(characters) => text::normalise(characters),
            latin_1 => latin_1,
        };
        if !(self.has_escapes && text.contains('\\')) {
            return text;
        }
        let mut unescaped = String::with_capacity(text.len());
        let mut rest = text.chars();
        while let Some(c) = rest.next() {
            unescaped.extend(if c == '\\' { rest.next() } else { Some(c) });
        }
        unescaped.into()
    }
}

/// A word with its live analyses, in the same terms whichever format it came in.
#[derive(Debug, Default)]
pub(super) struct Unit<'a> {
    pub form: Cow<'a, str>,
    /// Those that stand by the form, and so belong to every analysis.
    pub static_tags: Vec<Cow<'a, str>>,
    pub analyses: Vec<UnitAnalysis<'a>>,
    /// In the order of the bytes.
    pub removables: Vec<Removable>,
}

/// One analysis of a word.
#[derive(Debug, Default)]
pub(super) struct UnitAnalysis<'a> {
    /// The words that it joins, in the order of the text: *du* is *de* and *le*.
    pub parts: SmallVec<[JoinedWord<'a>; 1]>,
}

#[derive(Debug)]
pub(super) struct JoinedWord<'a> {
    pub lemma: Cow<'a, str>,
    pub tags: SmallVec<[Cow<'a, str>; 6]>,
}

/// Bytes of a word that go when an analysis goes: a slash and its field, or the line of a reading
/// or a sub-reading.
#[derive(Clone, Debug)]
pub(crate) struct Removable {
    pub range: Range<usize>,
    /// Where one more tag would stand. A sub-reading has no such place.
    pub tags_end: Option<usize>,
    pub analysis: usize,
}

impl<'a> Unit<'a> {
    pub(super) fn push(
        &mut self,
        analysis: UnitAnalysis<'a>,
        range: Range<usize>,
        tags_end: usize,
    ) {
        self.removables.push(Removable {
            range,
            tags_end: Some(tags_end),
            analysis: self.analyses.len(),
        });
        self.analyses.push(analysis);
    }

    /// For a grammar with no `delimiter` line. Apertium tags the end of a sentence `sent`. Other
    /// analysers may not, so the usual marks count too.
    pub(super) fn ends_sentence(&self) -> bool {
        let is_end = |analysis: &UnitAnalysis<'_>| analysis.tags().any(|tag| tag == "sent");
        matches!(&*self.form, "." | "!" | "?")
            || (!self.analyses.is_empty() && self.analyses.iter().all(is_end))
    }
}

impl<'a> JoinedWord<'a> {
    pub(super) fn new(lemma: Cow<'a, str>) -> Self {
        Self {
            lemma,
            tags: SmallVec::new(),
        }
    }

    pub(super) fn tags(&self) -> impl Iterator<Item = &str> {
        self.tags.iter().map(AsRef::as_ref)
    }
}

impl UnitAnalysis<'_> {
    pub(super) fn tags(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(JoinedWord::tags)
    }

    /// Whether this is Apertium's mark for a word that it lacks: `*xyz`, with at most a weight for
    /// a tag.
    pub(super) fn is_starred(&self) -> bool {
        let is_starred = |part: &JoinedWord<'_>| part.lemma.starts_with('*');
        self.parts.first().is_some_and(is_starred) && self.tags().all(|tag| tag.contains(':'))
    }

    /// Whether this is the same mark from HFST or GiellaLT: `"xyz" ?`.
    pub(super) fn is_queried(&self) -> bool {
        let first_tag = self.tags().find(|tag| !tag.contains(':'));
        first_tag == Some("?") && matches!(&self.parts[..], [only] if only.lemma != "?")
    }

    /// A number that is cheap to work out, and equal where [`identity`](Self::identity) is.
    pub(super) fn fingerprint(&self) -> u64 {
        let mix = |sum: u8, byte| sum.wrapping_mul(5).wrapping_add(byte);
        let bit = |text: &str| 1 << (text.bytes().fold(0, mix) % 64);
        self.parts
            .iter()
            .flat_map(|part| part.tags().chain([&*part.lemma]))
            .fold(0, |bits, text| bits | bit(text))
    }

    /// What two analyses that say the same have in common: each lemma, with its set of tags.
    pub(super) fn identity(&self) -> Vec<(&str, BTreeSet<&str>)> {
        self.parts
            .iter()
            .map(|part| (&*part.lemma, part.tags().collect()))
            .collect()
    }

    /// Moves the fixed tail of a multiword, as in `rendre# compte`, to the first lemma, where it
    /// belongs.
    pub(super) fn gather_tail(&mut self) {
        let [first, .., last] = &mut self.parts[..] else {
            return;
        };
        if let Some(at) = last.lemma.find('#')
            && at > 0
            && at + 1 < last.lemma.len()
        {
            let tail = last.lemma.to_mut().split_off(at);
            first.lemma.to_mut().push_str(&tail);
        }
    }
}
