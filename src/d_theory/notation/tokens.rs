//! Cutting a `.tag` file into statements and tokens.

use std::ops::Range;

use crate::base::{Error, Result};

const KEYWORDS: [&str; 4] = ["start", "tree", "family", "words"];
const SIGNS: &str = "(){}[]=";

#[derive(Clone, Debug)]
pub(super) struct Token {
    /// Without its quotation marks and escapes.
    pub text: String,
    pub is_quoted: bool,
    pub range: Range<usize>,
}

/// The tokens of one statement, and how many have been read.
pub(super) struct Statement<'a> {
    source: &'a str,
    tokens: Vec<Token>,
    read: usize,
}

impl Token {
    pub(super) fn is(&self, text: &str) -> bool {
        !self.is_quoted && self.text == text
    }

    pub(super) fn is_sign(&self) -> bool {
        !self.is_quoted && self.text.starts_with(|c| SIGNS.contains(c))
    }
}

/// A statement runs from a keyword that starts a line to the next one.
pub(super) fn statements(source: &str) -> Result<Vec<Statement<'_>>> {
    let (mut statements, mut at, mut starts_line) = (Vec::<Statement<'_>>::new(), 0, true);
    while let Some(first) = source[at..].chars().next() {
        let rest = &source[at..];
        if first.is_whitespace() || first == '#' {
            starts_line |= first == '\n';
            at += if first == '#' {
                rest.find('\n').unwrap_or(rest.len())
            } else {
                first.len_utf8()
            };
            continue;
        }
        let token = token(source, at)?;
        at = token.range.end;
        let is_keyword =
            std::mem::take(&mut starts_line) && KEYWORDS.iter().any(|keyword| token.is(keyword));
        match statements.last_mut() {
            Some(statement) if !is_keyword => statement.tokens.push(token),
            _ if is_keyword => statements.push(Statement {
                source,
                tokens: vec![token],
                read: 0,
            }),
            _ => {
                let error =
                    Error::syntax(format!("expected a statement, and found `{}`", token.text))
                        .at(source, token.range);
                return Err(error
                    .with_hint("a line starts with `start`, `tree`, `family` or `words`")
                    .suggesting(&token.text, KEYWORDS));
            }
        }
    }
    Ok(statements)
}

fn token(source: &str, start: usize) -> Result<Token> {
    let rest = &source[start..];
    let Some(quoted) = rest.strip_prefix('"') else {
        let length = rest
            .find(|c: char| c.is_whitespace() || c == '#' || c == '"' || SIGNS.contains(c))
            .unwrap_or(rest.len())
            .max(1);
        return Ok(Token {
            text: rest[..length].to_owned(),
            is_quoted: false,
            range: start..start + length,
        });
    };
    let (mut chars, mut text) = (
        quoted.char_indices().take_while(|&(_, c)| c != '\n'),
        String::new(),
    );
    while let Some((at, c)) = chars.next() {
        match c {
            '"' if text.is_empty() => {
                return Err(Error::syntax("a word cannot be empty")
                    .at(source, start..start + 2)
                    .with_hint("write an empty constituent as `(NP)`"));
            }
            '"' => {
                return Ok(Token {
                    text,
                    is_quoted: true,
                    range: start..start + at + 2,
                });
            }
            '\\' => text.extend(chars.next().map(|(_, c)| c)),
            _ => text.push(c),
        }
    }
    Err(Error::syntax("this quotation is never closed")
        .at(source, start..source.len())
        .with_hint(r#"add `"`; inside one, write it `\"`"#))
}

impl Statement<'_> {
    pub(super) fn peek(&self) -> Option<&Token> {
        self.tokens.get(self.read)
    }

    pub(super) fn next_if(&mut self, test: impl Fn(&Token) -> bool) -> Option<Token> {
        let token = self.peek().filter(|token| test(token))?.clone();
        self.read += 1;
        Some(token)
    }

    pub(super) fn takes(&mut self, sign: &str) -> bool {
        self.next_if(|token| token.is(sign)).is_some()
    }

    /// The next token, if it is neither a sign nor in quotation marks.
    pub(super) fn name(&mut self) -> Option<Token> {
        self.next_if(|token| !token.is_sign() && !token.is_quoted)
    }

    pub(super) fn expect(&mut self, sign: &str, hint: &str) -> Result<()> {
        if self.takes(sign) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{sign}`"), hint))
        }
    }

    /// Says that the next token is not what was `wanted`.
    pub(super) fn unexpected(&self, wanted: &str, hint: &str) -> Error {
        let (found, range) = match self.peek() {
            Some(token) => (
                format!("`{}`", &self.source[token.range.clone()]),
                token.range.clone(),
            ),
            None => (
                "the end of the statement".into(),
                self.tokens[self.read - 1].range.clone(),
            ),
        };
        self.error(range, format!("expected {wanted}, and found {found}"), hint)
    }

    pub(super) fn error(&self, range: Range<usize>, cause: impl Into<String>, hint: &str) -> Error {
        Error::syntax(cause).at(self.source, range).with_hint(hint)
    }

    pub(super) fn placed(&self, error: Error, range: Range<usize>) -> Error {
        error.at(self.source, range)
    }
}
