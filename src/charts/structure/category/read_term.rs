//! Reading a logic term, with the precedences of NLTK's `LogicParser` and `DrtParser`.
//!
//! A variable is first read as a name. Whatever binds it does so once its whole scope is read,
//! since a referent may be used before it is declared. What nothing binds becomes a variable of the
//! rule.

use hashbrown::HashMap;

use super::lexeme::{
    APPLICATION, Kind, LAMBDA, LOOSEST, NEGATION, QUANTIFIER, is_drs, is_rule_variable, letter,
};
use super::term::{Binder, Connective, Hint, LARGEST, LogicTerm, Token, with_depths};
use super::{Atom, Logic, Reader, drs};
use crate::base::{Error, Result, deep};
use crate::features::Node;

/// The predicate that `p:DRS(...)` applies to its label and its structure.
pub(super) const PROPOSITION: &str = "prop";

/// Signs from textbooks, which are only letters here, and how each is written.
const SPELLINGS: [(char, &str); 9] = [
    ('λ', "\\"),
    ('∀', "all"),
    ('∃', "exists"),
    ('¬', "-"),
    ('∧', "&"),
    ('∨', "|"),
    ('→', "->"),
    ('↔', "<->"),
    ('≠', "!="),
];

struct TermReader<'a, 'b, 'r> {
    reader: &'r mut Reader<'a, 'b>,
    logic: Logic,
    /// Where the term starts.
    start: usize,
    /// The lexeme at which the reader stands.
    next: &'a str,
    tokens: Vec<Token>,
    holes: Vec<Node>,
    referents: u32,
}

impl Reader<'_, '_> {
    /// Reads a term and the angle brackets round it.
    pub(super) fn term(&mut self) -> Result<Node> {
        let text = self.rest();
        let mut angles = text.match_indices('>').map(|(at, _)| at);
        let Some(end) = angles.find(|&at| !text[..at].ends_with('-')) else {
            return Err(self.refuse("<", "this logic term is never closed", "end it with `>`"));
        };
        let mut term = TermReader {
            logic: self.space.atoms.logic,
            start: self.at,
            reader: self,
            next: "<",
            tokens: Vec::new(),
            holes: Vec::new(),
            referents: 0,
        };
        term.advance();
        term.expression(LOOSEST, 0)?;
        if term.next != ">" {
            return Err(term.missing("the end of the term"));
        }
        term.reader.at += 1;
        if is_app(&text[1..end]) {
            term.tokens.drain(1..3);
        }
        Ok(term.finish())
    }
}

/// Whether a term is `app(?f,?a)`, an old spelling of `?f(?a)`.
fn is_app(term: &str) -> bool {
    let is_simple = |name: &str| {
        name.strip_prefix('?')
            .is_some_and(|name| name.bytes().all(|c| c.is_ascii_lowercase()))
    };
    let operands = term
        .strip_prefix("app(")
        .and_then(|inner| inner.strip_suffix(')')?.split_once(','));
    operands.is_some_and(|(function, argument)| {
        is_simple(function.trim_end()) && is_simple(argument.trim_start())
    })
}

impl<'a> TermReader<'a, '_, '_> {
    fn advance(&mut self) -> &'a str {
        let taken = self.next;
        self.reader.at += taken.len();
        self.look();
        taken
    }

    fn look(&mut self) {
        self.reader.skip_spaces();
        self.next = self.logic.lexeme(self.reader.rest());
    }

    fn take(&mut self, lexeme: &str) -> bool {
        let is_next = self.next == lexeme;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn kind(&self) -> Kind {
        self.logic.kind(self.next)
    }

    fn fault(&self, cause: &str, hint: &str) -> Error {
        self.reader.refuse(self.next, cause, hint)
    }

    fn missing(&self, what: &str) -> Error {
        let read = &self.reader.text[self.start..self.reader.at + self.next.len()];
        let hint = match (
            SPELLINGS.iter().find(|(sign, _)| read.contains(*sign)),
            self.logic,
        ) {
            (Some((sign, spelling)), _) => &format!("write `{sign}` as `{spelling}`"),
            (_, Logic::Drt) => {
                "a term looks like `<\\P.(DRS([x],[dog(x)]) + P(x))>`; put brackets round an argument that has a connective"
            }
            (_, Logic::FirstOrder) => {
                "a term looks like `<\\x.(dog(x) & -bark(x))>`; put brackets round an argument that has a connective"
            }
        };
        self.fault(&format!("expected {what} in this logic term"), hint)
    }

    fn expect(&mut self, lexeme: &str) -> Result<()> {
        if self.take(lexeme) {
            return Ok(());
        }
        Err(self.missing(&format!("`{lexeme}`")))
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        let here = self.reader.at..self.reader.at + self.next.len();
        let checked = self.reader.limits.check_nesting(depth);
        checked.map_err(|error| self.reader.blame(here, error))
    }

    fn check_size(&self) -> Result<()> {
        if self.tokens.len() <= LARGEST {
            return Ok(());
        }
        Err(self.fault(
            &format!("this logic term has over {LARGEST} parts"),
            "split it",
        ))
    }

    fn expression(&mut self, context: u8, mut depth: usize) -> Result<()> {
        self.check_depth(depth)?;
        let start = self.tokens.len();
        let mut name = (self.kind() == Kind::Name).then_some(self.next);
        deep(|| self.operand(depth))?;
        loop {
            self.check_size()?;
            match self.kind() {
                Kind::Join(connective, looseness) if looseness < context => {
                    self.tokens.insert(start, Token::Join(connective));
                    if self.advance() == "!=" {
                        self.tokens.insert(start, Token::Not);
                    }
                    deep(|| self.expression(looseness, depth + 1))?;
                    if self.logic == Logic::Drt
                        && matches!(connective, Connective::Merge | Connective::Implies)
                    {
                        // A consequent offers nothing to its antecedent.
                        let offering = start + usize::from(connective == Connective::Implies);
                        self.bind_referents(offering);
                        depth += 1;
                    }
                }
                _ if self.next == "(" && (name.is_some() || context >= APPLICATION) => {
                    // Reduction can lead to any application, so a fact may have any.
                    if !self.reader.is_fact {
                        self.check_function(start, name)?;
                    }
                    self.arguments(start, depth)?;
                }
                _ => return Ok(()),
            }
            name = None;
        }
    }

    /// Applies the function at `start` to the arguments in brackets.
    fn arguments(&mut self, start: usize, depth: usize) -> Result<()> {
        self.advance();
        loop {
            self.tokens.insert(start, Token::Apply);
            deep(|| self.expression(APPLICATION, depth + 1))?;
            if !self.take(",") {
                return self.expect(")");
            }
        }
    }

    fn check_function(&self, start: usize, name: Option<&str>) -> Result<()> {
        if let Some(name) = name
            && letter(name).is_some_and(|letter| letter.is_ascii_lowercase())
        {
            let hint = "give a predicate a longer name, or use a capital letter for a variable over predicates";
            let cause = format!("`{name}` stands for an individual, and takes no arguments");
            return Err(self.fault(&cause, hint));
        }
        match self.tokens[start] {
            Token::Not
            | Token::Join(_)
            | Token::Drs { .. }
            | Token::Bind(Binder::Exists | Binder::All | Binder::Iota, _) => Err(self.fault(
                "only a function takes arguments",
                "a connective may be missing before `(`",
            )),
            _ => Ok(()),
        }
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        match self.kind() {
            Kind::Name => self.name(depth),
            Kind::Not => {
                self.advance();
                self.tokens.push(Token::Not);
                self.expression(NEGATION, depth + 1)
            }
            Kind::Bind(binder) => self.binding(binder, depth),
            _ if self.next == "^" => self.embedded(),
            _ if is_drs(self.next) => {
                self.advance();
                self.expect("(")?;
                self.structure(depth)
            }
            _ if self.next == "(" => {
                self.advance();
                if self.logic == Logic::Drt && self.next == "[" {
                    return self.structure(depth);
                }
                self.expression(LOOSEST, depth + 1)?;
                self.expect(")")
            }
            _ => Err(self.missing("an expression")),
        }
    }

    /// A name, and in DRT the proposition that it may label.
    fn name(&mut self, depth: usize) -> Result<()> {
        let name = self.advance();
        let name = Token::Name(self.reader.space.atoms.text(name));
        if self.logic == Logic::Drt && self.take(":") {
            let predicate = Token::Name(self.reader.space.atoms.text(PROPOSITION));
            self.tokens
                .extend([Token::Apply, Token::Apply, predicate, name]);
            return self.expression(QUANTIFIER, depth + 1);
        }
        self.tokens.push(name);
        Ok(())
    }

    /// A value that is no term, after `^`.
    fn embedded(&mut self) -> Result<()> {
        self.advance();
        let value = self.reader.nested(Reader::member)?;
        self.look();
        let hint = Hint::of_rule(self.reader.space.atoms.text("?x"));
        self.tokens.push(Token::Hole(self.holes.len() as u32, hint));
        self.holes.push(value);
        Ok(())
    }

    /// Takes the name of a variable that is being bound.
    fn variable(&mut self, hint: &str) -> Result<Hint> {
        let Some(letter) = letter(self.next) else {
            return Err(self.fault("expected a variable to bind", hint));
        };
        self.check_size()?;
        let name = self.advance();
        Ok(Hint::bound(self.reader.space.atoms.text(name), letter))
    }

    fn binding(&mut self, binder: Binder, depth: usize) -> Result<()> {
        let hint =
            "a variable is one letter and then digits, as in `\\x y1.`, and a dot ends the list";
        let mut names = Vec::new();
        self.advance();
        while names.is_empty() || self.kind() == Kind::Name {
            let variable = self.variable(hint)?;
            names.push(variable.name);
            self.tokens.push(Token::Bind(binder, variable));
        }
        self.take(".");
        let body = self.tokens.len();
        let context = match binder {
            Binder::Lambda => LAMBDA,
            _ => QUANTIFIER,
        };
        self.expression(context, depth + names.len())?;
        let bind = |(token, inner)| {
            let index = names
                .iter()
                .rev()
                .position(|&name| token == Token::Name(name));
            index.map_or(token, |index| Token::Bound(inner + index as u32))
        };
        let bound: Vec<_> = with_depths(&self.tokens[body..]).map(bind).collect();
        self.tokens[body..].copy_from_slice(&bound);
        Ok(())
    }

    /// A DRS, after its `(`. As in NLTK, every comma may be left out.
    fn structure(&mut self, depth: usize) -> Result<()> {
        let start = self.tokens.len();
        let referents = self.list(|term| {
            let hint = term
                .variable("a referent is one letter and then digits, as in `DRS([x,y1],[...])`")?;
            term.tokens.push(Token::Declare(term.referents, hint));
            term.referents += 1;
            Ok(())
        })?;
        self.take(",");
        let conditions = self.list(|term| term.expression(LOOSEST, depth + 1))?;
        self.tokens.insert(
            start,
            Token::Drs {
                referents,
                conditions,
            },
        );
        self.bind_referents(start);
        self.expect(")")
    }

    /// Reads items in square brackets, and counts them.
    fn list(&mut self, item: impl Fn(&mut Self) -> Result<()>) -> Result<u32> {
        self.expect("[")?;
        let mut count = 0;
        while !self.take("]") {
            if matches!(self.next, ")" | ">") {
                return Err(self.missing("`]`"));
            }
            if count > 0 {
                self.take(",");
            }
            item(self)?;
            count += 1;
        }
        Ok(count)
    }

    /// Binds the referents that the term at `start` offers, in it and in all that follows it. Of
    /// two with one name, the first is meant.
    fn bind_referents(&mut self, start: usize) {
        let offered = drs::offered(&self.tokens[start..]).into_iter().rev();
        let numbers: HashMap<u32, u32> =
            offered.map(|(number, hint)| (hint.name, number)).collect();
        for token in &mut self.tokens[start..] {
            if let Token::Name(name) = token
                && let Some(&number) = numbers.get(name)
            {
                *token = Token::Referent(number);
            }
        }
    }

    /// The term as a formula, with a hole wherever it has a variable of the rule.
    fn finish(mut self) -> Node {
        for token in &mut self.tokens {
            let Token::Name(name) = *token else { continue };
            let text = self.reader.space.atoms.name(name);
            let hint = match letter(text) {
                Some(letter) => Hint::free(name, letter),
                None if is_rule_variable(text) => Hint::of_rule(name),
                None => continue,
            };
            *token = Token::Hole(self.holes.len() as u32, hint);
            self.holes.push(self.reader.variable(name));
        }
        let space = &mut self.reader.space;
        let operator = space.atoms.other(Atom::Term(LogicTerm(self.tokens)));
        space.graph.formula(operator, &self.holes)
    }
}
