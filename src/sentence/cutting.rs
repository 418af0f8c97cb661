//! Cutting a sentence, as people type it, into the words of a lexicon.

/// The line by which a grammar asks for [`Punctuation::Loose`].
const LOOSE: &str = "#! loose punctuation";
/// Pieces that may come off each end of a token.
const MOST_PIECES: usize = 8;
/// These may also be apostrophes.
const SINGLE_QUOTES: &str = "'‘’";
const OTHER_QUOTES: &str = "\"“”„‚«»‹›";
const PUNCTUATION: &str = ".,;:!?…¿¡()[]-–—";

/// What a grammar makes of a piece of text.
pub(crate) trait Lexicon {
    fn lists(&self, form: &str) -> bool;

    /// Whether it lists the form, or can guess at it.
    fn knows(&self, form: &str) -> bool {
        self.lists(form)
    }
}

/// How a grammar takes the punctuation that it does not list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Punctuation {
    /// It is a word, or part of one, so nothing that was typed is lost.
    Strict,
    /// It comes off words, and is left out.
    Loose,
}

impl Punctuation {
    /// What the text of a grammar asks for.
    pub(crate) fn of(grammar: &str) -> Self {
        if grammar.lines().any(|line| line.trim_end() == LOOSE) {
            Self::Loose
        } else {
            Self::Strict
        }
    }
}

/// Cuts at spaces, and takes pieces that the lexicon has, such as `.`, `l'` or `n't`, off the
/// tokens that it lacks.
pub(crate) fn cut<'a>(
    sentence: &'a str,
    lexicon: &impl Lexicon,
    punctuation: Punctuation,
) -> Vec<&'a str> {
    let words = pieces(sentence, lexicon, Punctuation::Strict);
    if punctuation == Punctuation::Strict {
        return words;
    }
    // Facts count words, so where the grammar can take these, they keep their numbers.
    if words.iter().all(|word| lexicon.knows(word)) {
        return words.into_iter().map(|it| bare(it, lexicon)).collect();
    }
    let mut words = pieces(sentence, lexicon, Punctuation::Loose);
    let is_word = |piece: &&str| !piece.chars().all(is_mark) || lexicon.knows(piece);
    if words.iter().any(is_word) {
        words.retain(is_word);
    }
    words
}

/// A word without the marks round it, unless they may belong to it, as in `jusqu'` or `f(x)`.
fn bare<'a>(word: &'a str, lexicon: &impl Lexicon) -> &'a str {
    let inner = word.trim_matches(is_mark);
    if inner.is_empty() || lexicon.lists(word) {
        return word;
    }
    let is_quoted = word.contains(|c| OTHER_QUOTES.contains(c));
    if lexicon.lists(inner) || (is_quoted && lexicon.knows(inner)) {
        inner
    } else {
        word
    }
}

fn pieces<'a>(sentence: &'a str, lexicon: &impl Lexicon, punctuation: Punctuation) -> Vec<&'a str> {
    let mut cutter = Cutter {
        punctuation,
        lexicon,
        is_quoted: false,
    };
    let mut words = Vec::new();
    for token in sentence.split_whitespace() {
        cutter.cut(token, &mut words);
    }
    words
}

struct Cutter<'a, L> {
    lexicon: &'a L,
    punctuation: Punctuation,
    /// A single quotation mark is open, so the next at the end of a token is no apostrophe.
    is_quoted: bool,
}

/// A piece at one end of a token, by the place where it is cut off.
enum Piece {
    Front(usize),
    Back(usize),
}

impl<L: Lexicon> Cutter<'_, L> {
    fn cut<'a>(&mut self, mut token: &'a str, words: &mut Vec<&'a str>) {
        let first = words.len();
        let mut back = Vec::new();
        while (words.len() - first).max(back.len()) < MOST_PIECES
            && let Some(piece) = self.piece(token)
        {
            let taken;
            match piece {
                Piece::Front(at) => {
                    (taken, token) = token.split_at(at);
                    words.push(taken);
                }
                Piece::Back(at) => {
                    (token, taken) = token.split_at(at);
                    back.push(taken);
                }
            }
            self.is_quoted ^= taken.chars().all(is_single_quote);
        }
        words.push(token);
        words.extend(back.into_iter().rev());
    }

    fn piece(&self, token: &str) -> Option<Piece> {
        if self.lexicon.lists(token) {
            return None;
        }
        if self.punctuation == Punctuation::Strict {
            return self.listed_piece(token);
        }
        let mut chars = token.char_indices();
        let (_, first) = chars.next()?;
        let (end, last) = chars.next_back()?;
        if is_single_quote(last) && (self.is_quoted || is_single_quote(first)) {
            return Some(Piece::Back(end));
        }
        if let Some(piece) = self.listed_piece(token) {
            return Some(piece);
        }
        if is_single_quote(first) || self.comes_off(first, token) {
            return Some(Piece::Front(first.len_utf8()));
        }
        self.comes_off(last, token).then_some(Piece::Back(end))
    }

    /// A piece with a mark in it that the lexicon has.
    fn listed_piece(&self, token: &str) -> Option<Piece> {
        let is_letter = |(_, c): &(usize, char)| c.is_alphanumeric();
        let ends = token.char_indices().rev().skip_while(is_letter).take(2);
        let mut ends = ends.map(|(at, _)| at);
        if let Some(at) = ends.find(|&at| at > 0 && self.lexicon.lists(&token[at..])) {
            return Some(Piece::Back(at));
        }
        let (at, _) = token.char_indices().skip_while(is_letter).nth(1)?;
        self.lexicon.lists(&token[..at]).then_some(Piece::Front(at))
    }

    /// Whether a character at the end of a token is no part of it. A word that the grammar guesses
    /// at may keep one, as `Mr.` does.
    fn comes_off(&self, c: char, token: &str) -> bool {
        let lexicon = self.lexicon;
        let is_stray =
            || !lexicon.knows(&c.to_string()) && lexicon.lists(token.trim_matches(is_mark));
        OTHER_QUOTES.contains(c) || (is_mark(c) && (!lexicon.knows(token) || is_stray()))
    }
}

fn is_single_quote(c: char) -> bool {
    SINGLE_QUOTES.contains(c)
}

fn is_mark(c: char) -> bool {
    is_single_quote(c) || OTHER_QUOTES.contains(c) || PUNCTUATION.contains(c)
}
