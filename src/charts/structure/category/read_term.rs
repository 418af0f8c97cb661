//! Reading a logic term, with the tokens and precedences of NLTK's `LogicParser`.

use super::Atoms;
use super::term::{Binder, Connective, Hint, LARGEST, LogicTerm, Token};
use crate::base::scan::Scanner;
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
enum LexemeKind {
    Name,
    Not,
    Bind(Binder),
    Join(Connective, u8),
    Other,
}

fn classify(text: &str) -> LexemeKind {
    match text {
        "not" | "-" | "!" => LexemeKind::Not,
        "\\" => LexemeKind::Bind(Binder::Lambda),
        "some" | "exists" | "exist" => LexemeKind::Bind(Binder::Exists),
        "all" | "forall" => LexemeKind::Bind(Binder::All),
        "iota" => LexemeKind::Bind(Binder::Iota),
        "=" | "==" | "!=" => LexemeKind::Join(Connective::Equals, 4),
        "and" | "&" | "^" => LexemeKind::Join(Connective::And, 6),
        "or" | "|" => LexemeKind::Join(Connective::Or, 7),
        "implies" | "->" | "=>" => LexemeKind::Join(Connective::Implies, 8),
        "iff" | "<->" | "<=>" => LexemeKind::Join(Connective::Iff, 9),
        "" | "." | "(" | ")" | "," => LexemeKind::Other,
        _ => LexemeKind::Name,
    }
}

/// One letter and then digits. A capital stands for a function, and any other letter for an
/// individual or an event.
fn is_variable(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, digits @ ..] if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit))
}

/// Reads all of `scan` as a term. It comes with the names of its holes, by position.
pub(super) fn read<'a>(
    scan: Scanner<'a>,
    atoms: &mut Atoms,
    limits: &Limits,
    applies_anything: bool,
) -> Result<(LogicTerm, Vec<&'a str>)> {
    let mut reader = TermReader {
        scan,
        next: "",
        atoms,
        limits,
        applies_anything,
        tokens: Vec::new(),
        scope: Vec::new(),
        holes: Vec::new(),
    };
    reader.advance();
    reader.expression(LOOSEST, 0)?;
    reader.expect("", "the end of the term")?;
    Ok((LogicTerm(reader.tokens), reader.holes))
}

struct TermReader<'a, 'b> {
    scan: Scanner<'a>,
    /// The lexeme at which the scanner stands, which is empty at the end.
    next: &'a str,
    atoms: &'b mut Atoms,
    limits: &'b Limits,
    applies_anything: bool,
    tokens: Vec<Token>,
    /// The bound variables, innermost last.
    scope: Vec<&'a str>,
    holes: Vec<&'a str>,
}

impl<'a> TermReader<'a, '_> {
    fn advance(&mut self) -> &'a str {
        let taken = self.next;
        self.scan.at += taken.len();
        self.scan.skip_spaces();
        let rest = self.scan.rest();
        let symbol = |text: &str| SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol));
        let ends_name =
            |&(at, c): &(usize, char)| c.is_whitespace() || symbol(&rest[at..]).is_some();
        self.next = symbol(rest).unwrap_or_else(|| {
            let end = rest.char_indices().find(ends_name);
            end.map_or(rest, |(at, _)| &rest[..at])
        });
        taken
    }

    fn fault(&self, cause: &str, hint: &str) -> Error {
        self.scan.refuse(self.next, cause, hint)
    }

    fn expect(&mut self, lexeme: &str, what: &str) -> Result<()> {
        if self.next == lexeme {
            self.advance();
            return Ok(());
        }
        let hint = if self.scan.text.contains("DRS(") {
            "discourse representation structures are not read; write the meaning in first-order logic"
        } else {
            "a term looks like `<\\x.(dog(x) & -bark(x))>`; put brackets round an argument that has a connective"
        };
        Err(self.fault(&format!("expected {what} in this logic term"), hint))
    }

    fn expression(&mut self, context: u8, depth: usize) -> Result<()> {
        let here = self.scan.at..self.scan.at + self.next.len();
        let checked = self.limits.check_nesting(depth);
        checked.map_err(|error| self.scan.blame(here, error))?;
        let start = self.tokens.len();
        let mut name = Some(self.next).filter(|name| classify(name) == LexemeKind::Name);
        deep(|| self.operand(depth))?;
        loop {
            if self.tokens.len() > LARGEST {
                let cause = format!("this logic term has over {LARGEST} parts");
                return Err(self.fault(&cause, "split it"));
            }
            match classify(self.next) {
                LexemeKind::Join(connective, looseness) if looseness < context => {
                    self.tokens.insert(start, Token::Join(connective));
                    if self.advance() == "!=" {
                        self.tokens.insert(start, Token::Not);
                    }
                    deep(|| self.expression(looseness, depth + 1))?;
                }
                _ if self.next == "(" && (name.is_some() || context >= APPLICATION) => {
                    if !self.applies_anything {
                        self.check_function(start, name)?;
                    }
                    while matches!(self.advance(), "(" | ",") {
                        self.tokens.insert(start, Token::Apply);
                        deep(|| self.expression(APPLICATION, depth + 1))?;
                        if self.next != "," {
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
            let cause = format!("`{name}` stands for an individual, and takes no arguments");
            return Err(self.fault(&cause, hint));
        }
        match self.tokens[start] {
            Token::Not
            | Token::Join(_)
            | Token::Bind(Binder::Exists | Binder::All | Binder::Iota, _) => Err(self.fault(
                "only a function takes arguments",
                "a connective may be missing before `(`",
            )),
            _ => Ok(()),
        }
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        match classify(self.next) {
            LexemeKind::Name => {
                let name = self.advance();
                let token = self.name(name);
                self.tokens.push(token);
                Ok(())
            }
            LexemeKind::Not => {
                self.advance();
                self.tokens.push(Token::Not);
                self.expression(NEGATION, depth + 1)
            }
            LexemeKind::Bind(binder) => self.binding(binder, depth),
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
        let known = self.holes.iter().position(|hole| *hole == name);
        let position = known.unwrap_or(self.holes.len());
        if known.is_none() {
            self.holes.push(name);
        }
        Token::Hole(position as u32, Hint(self.atoms.text(name)))
    }

    fn binding(&mut self, binder: Binder, depth: usize) -> Result<()> {
        let outer = self.scope.len();
        self.advance();
        while self.scope.len() == outer || classify(self.next) == LexemeKind::Name {
            if !is_variable(self.next) {
                let hint = "a variable is one letter and then digits, as in `\\x y1.`, and a dot ends the list";
                return Err(self.fault("expected a variable to bind", hint));
            }
            let name = self.advance();
            self.scope.push(name);
            self.tokens
                .push(Token::Bind(binder, Hint(self.atoms.text(name))));
        }
        if self.next == "." {
            self.advance();
        }
        let context = match binder {
            Binder::Lambda => LAMBDA,
            _ => QUANTIFIER,
        };
        self.expression(context, depth + self.scope.len() - outer)?;
        self.scope.truncate(outer);
        Ok(())
    }
}
