//! The tokens of `.cd`: spaces, keywords, words, quotes and brackets.

use super::Text;
use crate::base::scan::{Quotes, Scanner};
use crate::base::{Error, Limits, Place, Result, deep};

const QUOTES: Quotes = Quotes {
    escape,
    unclosed: "this quotation is not closed",
    ..Quotes::double("end it with `\"` on the same line")
};

/// Reads statements from decoded text. A line end is a space while a bracket is open.
pub(crate) struct Reader<'a> {
    pub(super) scan: Scanner<'a>,

    /// Where the current statement began.
    pub(super) start: usize,
    /// Where the innermost open bracket stands.
    bracket: Option<usize>,
    limits: &'a Limits,
}

/// Whether `c` may stand in an atom or a feature without quotes.
#[inline]
pub(crate) fn is_word_char(c: char) -> bool {
    match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '-' | '+' | '\'' | '/' | '$' => true,
        '\0'..='\x7f' | '“' | '”' | '‘' | '\u{feff}' | '\u{200b}' => false,
        _ => !c.is_whitespace() && !c.is_control(),
    }
}

/// A fresh name is made from a path, as in `w1.case~1`.
#[inline]
pub(crate) fn is_name_char(c: char) -> bool {
    is_word_char(c) || c == '.' || c == '~'
}

fn escape(scan: &mut Scanner<'_>, text: &mut String) -> Result<()> {
    let backslash = scan.at - 1;
    text.push(match scan.eat_char(|_| true) {
        Some(same @ ('"' | '\\')) => same,
        Some('n') => '\n',
        Some('t') => '\t',
        _ => {
            let hint = r#"the escapes are `\"`, `\\`, `\n` and `\t`"#;
            return Err(scan.error(backslash..backslash + 2, "this is not an escape", hint));
        }
    });
    Ok(())
}

impl<'a> Reader<'a> {
    pub(crate) fn new(text: &'a str, limits: &'a Limits) -> Self {
        Self {
            scan: Scanner::new(text),
            start: 0,
            bracket: None,
            limits,
        }
    }

    /// Skips spaces and comments, and gives the next byte.
    #[inline]
    pub(super) fn ahead(&mut self) -> Option<u8> {
        self.scan.skip_blanks(|c| match c {
            ' ' | '\t' | '\x0c' => true,
            '\n' => self.bracket.is_some(),
            _ => !c.is_ascii() && c.is_whitespace(),
        })
    }

    pub(super) fn skip_blank_lines(&mut self) {
        while self.ahead() == Some(b'\n') {
            self.scan.at += 1;
        }
    }

    /// Takes `sign` if it comes next, and otherwise stays where it is.
    #[inline]
    pub(super) fn eat(&mut self, sign: &str) -> bool {
        let before = self.scan.at;
        self.ahead();
        let is_next = self.scan.eat(sign);
        if !is_next {
            self.scan.at = before;
        }
        is_next
    }

    #[inline]
    pub(super) fn expect(&mut self, sign: &str, hint: &str) -> Result<()> {
        if self.eat(sign) {
            return Ok(());
        }
        Err(self.expected(&format!("`{sign}`"), hint))
    }

    /// Takes a keyword, unless the word is a path (`if = yes`) or a label (`if[0..1]`).
    #[inline]
    pub(super) fn keyword(&mut self, word: &str) -> bool {
        let before = self.scan.at;
        let stands_alone =
            self.eat(word) && !self.scan.rest().starts_with(|c: char| !c.is_whitespace());
        let is_keyword = stands_alone && !self.eat("=") && !self.eat("!=");
        if !is_keyword {
            self.scan.at = before;
        }
        is_keyword
    }

    /// A bare word or a quoted text, right here. `what` says what was wanted.
    #[inline]
    pub(super) fn word(&mut self, what: &str, hint: &str) -> Result<Text> {
        if self.scan.sees("'") {
            return Err(self.expected(what, "put text in double quotes"));
        }
        match self.scan.take_while(is_word_char) {
            "" => match self.scan.quoted(&QUOTES)? {
                Some(text) => Ok(text.into()),
                None => Err(self.expected(what, hint)),
            },
            word => Ok(word.into()),
        }
    }

    /// Reads what lies between the bracket that is next and `close`.
    #[inline]
    pub(super) fn bracketed<T>(
        &mut self,
        close: &str,
        separator: &str,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.bracket.replace(self.scan.at);
        let depth = self.scan.depth;
        self.descend(1)?;
        self.scan.at += 1;
        let read = deep(|| inside(self))?;
        if !self.eat(close) {
            let hint = format!(
                "put `{separator}` between the parts, and close the bracket with `{close}`"
            );
            return Err(self.expected(&format!("`{separator}` or `{close}`"), &hint));
        }
        self.bracket = outer;
        self.scan.depth = depth;
        Ok(read)
    }

    /// Each bracket, step of a path and item of a list is one level.
    #[inline]
    pub(super) fn descend(&mut self, levels: usize) -> Result<()> {
        self.scan.descend(levels, self.limits)
    }

    /// Complains of whatever comes next, or of a bracket that has swallowed the rest of the text.
    #[cold]
    pub(super) fn expected(&mut self, what: &str, hint: &str) -> Error {
        let before = self.scan;
        let next = self.ahead();
        let scan = self.scan;
        let hint = match (next, self.bracket) {
            (None, Some(open)) => {
                return scan.error(open..open + 1, "this bracket is never closed", hint);
            }
            (None | Some(b'\n'), _) => return before.refuse("", &format!("expected {what}"), hint),
            (_, Some(open)) if scan.text[open..scan.at].contains('\n') => {
                let bracket = &scan.text[open..=open];
                let line = Place::within(scan.text, open..open).line();
                &format!("{hint}; the `{bracket}` on line {line} is still open")
            }
            _ => hint,
        };
        let found = scan.word_or_char(is_word_char);
        let cause = format!("expected {what}, but found `{found}`");
        scan.refuse(found, &cause, hint)
    }
}
