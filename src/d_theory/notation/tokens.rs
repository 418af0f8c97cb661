//! Cutting a `.tag` file into statements and tokens.

use crate::base::scan::{Lexeme, Quotes, Scanner};
use crate::base::{Error, Result};

const KEYWORDS: [&str; 4] = ["start", "tree", "family", "words"];
const SIGNS: &str = "(){}[]=";
const QUOTES: Quotes = Quotes {
    escape: |scan, text| {
        text.extend(scan.eat_char(|c| c != '\n'));
        Ok(())
    },
    unclosed: "this quotation is never closed",
    ..Quotes::double(r#"add `"`; inside one, write it `\"`"#)
};

/// The tokens of one statement, and how many have been read.
pub(super) struct Tokens<'a> {
    /// Places errors in the source.
    pub scan: Scanner<'a>,
    tokens: Vec<Lexeme>,
    read: usize,
}

pub(super) fn is_sign(token: &Lexeme) -> bool {
    !token.is_quoted && token.text.starts_with(|c| SIGNS.contains(c))
}

/// Whether `source` begins as a `.tag` file does.
pub(crate) fn recognise(source: &str) -> bool {
    let mut scan = Scanner::new(source);
    scan.skip_blanks(char::is_whitespace);
    KEYWORDS.contains(&scan.up_to_space())
}

/// A statement runs from a keyword that starts a line to the next one.
pub(super) fn statements(source: &str) -> Result<Vec<Tokens<'_>>> {
    let mut statements = Vec::<Tokens<'_>>::new();
    let mut scan = Scanner::new(source);
    let mut last_end = 0;
    while scan.skip_blanks(char::is_whitespace).is_some() {
        let starts_line = last_end == 0 || source[last_end..scan.at].contains('\n');
        let token = token(&mut scan)?;
        last_end = scan.at;
        if starts_line && KEYWORDS.iter().any(|keyword| token.is(keyword)) {
            statements.push(Tokens {
                scan,
                tokens: Vec::new(),
                read: 0,
            });
        }
        let Some(statement) = statements.last_mut() else {
            let cause = format!("expected a statement, and found `{}`", token.text);
            let hint = "a line starts with `start`, `tree`, `family` or `words`";
            let error = scan.error(token.range, &cause, hint);
            return Err(error.suggesting(&token.text, KEYWORDS));
        };
        statement.tokens.push(token);
    }
    Ok(statements)
}

/// A word, a quotation or else a sign.
fn token(scan: &mut Scanner<'_>) -> Result<Lexeme> {
    let belongs = |c: char| !c.is_whitespace() && c != '#' && c != '"' && !SIGNS.contains(c);
    match scan.lexeme(&QUOTES, belongs)? {
        Some(word) if word.text.is_empty() => {
            let hint = "write an empty constituent as `(NP)`";
            Err(scan.error(word.range, "a word cannot be empty", hint))
        }
        Some(word) => Ok(word),
        None => {
            let range = scan.at..scan.at + 1;
            scan.at = range.end;
            Ok(Lexeme {
                text: scan.text[range.clone()].into(),
                is_quoted: false,
                range,
            })
        }
    }
}

impl Tokens<'_> {
    pub(super) fn peek(&self) -> Option<&Lexeme> {
        self.tokens.get(self.read)
    }

    pub(super) fn next_if(&mut self, test: impl Fn(&Lexeme) -> bool) -> Option<Lexeme> {
        let token = self.peek().filter(|token| test(token))?.clone();
        self.read += 1;
        Some(token)
    }

    pub(super) fn eat(&mut self, sign: &str) -> bool {
        self.next_if(|token| token.is(sign)).is_some()
    }

    /// The next token, if it is neither a sign nor in quotation marks.
    pub(super) fn name(&mut self) -> Option<Lexeme> {
        self.next_if(|token| !is_sign(token) && !token.is_quoted)
    }

    pub(super) fn expect(&mut self, sign: &str, hint: &str) -> Result<()> {
        if self.eat(sign) {
            return Ok(());
        }
        Err(self.unexpected(&format!("`{sign}`"), hint))
    }

    /// Says that the next token is not what was `wanted`.
    pub(super) fn unexpected(&self, wanted: &str, hint: &str) -> Error {
        let Some(token) = self.peek() else {
            let cause = format!("expected {wanted}, and found the end of the statement");
            return self.refuse(&self.tokens[self.read - 1], &cause, hint);
        };
        let found = &self.scan.text[token.range.clone()];
        let cause = format!("expected {wanted}, and found `{found}`");
        self.refuse(token, &cause, hint)
    }

    pub(super) fn refuse(&self, token: &Lexeme, cause: &str, hint: &str) -> Error {
        self.scan.error(token.range.clone(), cause, hint)
    }
}
