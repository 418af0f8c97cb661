//! Reading a logic term, with the tokens and precedences of NLTK's `LogicParser`.

use std::ops::Range;

use super::Atoms;
use super::term::{Binder, Connective, Hint, LARGEST, Term, Token};
use crate::base::{Error, Limits, Result, deep};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 17] = [
    "<->", "<=>", "->", "=>", "==", "!=", "\\", ".", "(", ")", ",", "-", "!", "&", "^", "|", "=",
];

/// How loosely an operator binds. An operand ends at an operator that is no tighter than its own.
const LAMBDA: u8 = 1;
const NEGATION: u8 = 2;
const APPLICATION: u8 = 3;
const QUANTIFIER: u8 = 5;
const LOOSEST: u8 = 10;

#[derive(Clone, Copy, PartialEq)]
enum Lexeme {
    Name,
    Not,
    Bind(Binder),
    Join(Connective, u8),
    Other,
}

fn classify(text: &str) -> Lexeme {
    match text {
        "not" | "-" | "!" => Lexeme::Not,
        "\\" => Lexeme::Bind(Binder::Lambda),
        "some" | "exists" | "exist" => Lexeme::Bind(Binder::Exists),
        "all" | "forall" => Lexeme::Bind(Binder::All),
        "iota" => Lexeme::Bind(Binder::Iota),
        "=" | "==" | "!=" => Lexeme::Join(Connective::Equals, 4),
        "and" | "&" | "^" => Lexeme::Join(Connective::And, 6),
        "or" | "|" => Lexeme::Join(Connective::Or, 7),
        "implies" | "->" | "=>" => Lexeme::Join(Connective::Implies, 8),
        "iff" | "<->" | "<=>" => Lexeme::Join(Connective::Iff, 9),
        "" | "." | "(" | ")" | "," => Lexeme::Other,
        _ => Lexeme::Name,
    }
}

/// One letter and then digits. A capital stands for a function, and any other letter for an individual or an event.
fn is_variable(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, digits @ ..] if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit))
}

/// Reads the term at `range` of `source`. It comes with the names of its holes, by position.
pub(super) fn read<'a>(
    source: &'a str,
    range: Range<usize>,
    atoms: &mut Atoms,
    limits: &Limits,
    applies_anything: bool,
) -> Result<(Term, Vec<&'a str>)> {
    let (tokens, scope, holes) = (Vec::new(), Vec::new(), Vec::new());
    let here = range.start..range.start;
    let mut reader = TermReader {
        source,
        end: range.end,
        here,
        atoms,
        limits,
        applies_anything,
        tokens,
        scope,
        holes,
    };
    reader.advance();
    reader.expression(LOOSEST, 0)?;
    reader.expect("", "the end of the term")?;
    Ok((Term(reader.tokens), reader.holes))
}

struct TermReader<'a, 'b> {
    source: &'a str,
    end: usize,
    /// The lexeme that comes next, which is empty at the end.
    here: Range<usize>,
    atoms: &'b mut Atoms,
    limits: &'b Limits,
    applies_anything: bool,
    tokens: Vec<Token>,
    /// The bound variables, innermost last.
    scope: Vec<&'a str>,
    holes: Vec<&'a str>,
}

impl<'a> TermReader<'a, '_> {
    fn peek(&self) -> &'a str {
        &self.source[self.here.clone()]
    }

    fn advance(&mut self) -> &'a str {
        let (taken, rest) = (
            self.peek(),
            self.source[self.here.end..self.end].trim_start(),
        );
        let symbol = |text: &str| {
            SYMBOLS
                .iter()
                .find(|symbol| text.starts_with(**symbol))
                .map(|symbol| symbol.len())
        };
        let ends_name =
            |&(at, c): &(usize, char)| c.is_whitespace() || symbol(&rest[at..]).is_some();
        let len = symbol(rest)
            .or_else(|| Some(rest.char_indices().find(ends_name)?.0))
            .unwrap_or(rest.len());
        self.here = self.end - rest.len()..self.end - rest.len() + len;
        taken
    }

    fn fault(&self, cause: String, hint: &str) -> Error {
        Error::syntax(cause)
            .at(self.source, self.here.clone())
            .with_hint(hint)
    }

    fn expect(&mut self, lexeme: &str, what: &str) -> Result<()> {
        if self.peek() == lexeme {
            self.advance();
            return Ok(());
        }
        let hint = if self.source[..self.end].contains("DRS(") {
            "discourse representation structures are not read; write the meaning in first-order logic"
        } else {
            "a term looks like `<\\x.(dog(x) & -bark(x))>`; put brackets round an argument that has a connective"
        };
        Err(self.fault(format!("expected {what} in this logic term"), hint))
    }

    fn expression(&mut self, context: u8, depth: usize) -> Result<()> {
        self.limits
            .check_nesting(depth)
            .map_err(|error| error.at(self.source, self.here.clone()))?;
        let start = self.tokens.len();
        let mut name = Some(self.peek()).filter(|name| classify(name) == Lexeme::Name);
        deep(|| self.operand(depth))?;
        loop {
            if self.tokens.len() > LARGEST {
                return Err(self.fault(
                    format!("this logic term has over {LARGEST} parts"),
                    "split it",
                ));
            }
            match classify(self.peek()) {
                Lexeme::Join(connective, looseness) if looseness < context => {
                    let negation = (self.advance() == "!=").then_some(Token::Not);
                    self.tokens.splice(
                        start..start,
                        negation.into_iter().chain([Token::Join(connective)]),
                    );
                    deep(|| self.expression(looseness, depth + 1))?;
                }
                _ if self.peek() == "(" && (name.is_some() || context >= APPLICATION) => {
                    if !self.applies_anything {
                        self.check_function(start, name)?;
                    }
                    while matches!(self.advance(), "(" | ",") {
                        self.tokens.insert(start, Token::Apply);
                        deep(|| self.expression(APPLICATION, depth + 1))?;
                        if self.peek() != "," {
                            break;
                        }
                    }
                    self.expect(")", "`)`")?;
                }
                _ => return Ok(()),
            }
            name = None;
        }
    }

    fn check_function(&self, start: usize, name: Option<&str>) -> Result<()> {
        if let Some(name) =
            name.filter(|name| is_variable(name) && name.starts_with(char::is_lowercase))
        {
            let hint = "give a predicate a longer name, or use a capital letter for a variable over predicates";
            return Err(self.fault(
                format!("`{name}` stands for an individual, and takes no arguments"),
                hint,
            ));
        }
        match self.tokens[start] {
            Token::Not
            | Token::Join(_)
            | Token::Bind(Binder::Exists | Binder::All | Binder::Iota, _) => Err(self.fault(
                "only a function takes arguments".into(),
                "a connective may be missing before `(`",
            )),
            _ => Ok(()),
        }
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        match classify(self.peek()) {
            Lexeme::Name => {
                let name = self.advance();
                let token = self.name(name);
                self.tokens.push(token);
                Ok(())
            }
            Lexeme::Not => {
                self.advance();
                self.tokens.push(Token::Not);
                self.expression(NEGATION, depth + 1)
            }
            Lexeme::Bind(binder) => self.binding(binder, depth),
            _ => {
                self.expect("(", "an expression")?;
                self.expression(LOOSEST, depth + 1)?;
                self.expect(")", "`)`")
            }
        }
    }

    fn name(&mut self, name: &'a str) -> Token {
        if let Some(index) = self.scope.iter().rev().position(|bound| *bound == name) {
            return Token::Bound(index as u32);
        }
        if !name.starts_with(['?', '@']) {
            return Token::Name(self.atoms.text(name));
        }
        let position = self
            .holes
            .iter()
            .position(|hole| *hole == name)
            .unwrap_or_else(|| {
                self.holes.push(name);
                self.holes.len() - 1
            });
        Token::Hole(position as u32, Hint(self.atoms.text(name)))
    }

    fn binding(&mut self, binder: Binder, depth: usize) -> Result<()> {
        let outer = self.scope.len();
        self.advance();
        while self.scope.len() == outer || classify(self.peek()) == Lexeme::Name {
            if !is_variable(self.peek()) {
                let hint = "a variable is one letter and then digits, as in `\\x y1.`, and a dot ends the list";
                return Err(self.fault("expected a variable to bind".into(), hint));
            }
            let name = self.advance();
            self.scope.push(name);
            self.tokens
                .push(Token::Bind(binder, Hint(self.atoms.text(name))));
        }
        if self.peek() == "." {
            self.advance();
        }
        self.expression(
            if binder == Binder::Lambda {
                LAMBDA
            } else {
                QUANTIFIER
            },
            depth + self.scope.len() - outer,
        )?;
        self.scope.truncate(outer);
        Ok(())
    }
}
