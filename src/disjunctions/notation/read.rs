//! The grammar of `.cd`.
//!
//! ```text
//! statement = "type" WORD "=" atoms | "entry" WORD ( "=" value | "{" { statement } "}" )
//!           | [ "prefer" WEIGHT ":" ] [ "if" test { "and" test } "then" ] test
//! test      = { "not" } ( "rank" NAME ( "=" | "!=" ) NUMBER | path ( "=" | "!=" ) value | foreign )
//! path      = WORD { "." WORD | "<" NUMBER [ ".." ] ">" }
//! value     = part { "&" part }
//! part      = "_" | WORD | WORD "()" | "@" path | [ "!" ] "(" atoms ")" | "!" WORD
//!           | "[" { WORD ":" value "," } "]" | "<" { value "," } [ "..." [ value ] ] ">"
//!           | "{" [ NAME ":" ] value [ "*" WEIGHT ] { "|" value [ "*" WEIGHT ] } "}"
//! atoms     = WORD { "|" WORD }
//! foreign   = a condition on a parse
//! ```

use std::ops::Range;

use super::tokens::{is_name_char, is_word_char};
use super::{Choice, Claim, Path, Reader, Rule, Statement, Step, Term, Test, Text};
use crate::base::Result;
use crate::base::brackets::{Brackets, Setting};
use crate::base::scan::Scanner;

const VALUE: &str = "a value is an atom, `_`, `[f: v]`, `<v, w>`, `@path` or `{v | w}`";
const LINE: &str = "a line is `path = value`, `path != atom`, `rank NAME = n` or `if A then B`";

impl Reader<'_> {
    /// The next statement of a file, and its bytes.
    pub(crate) fn next_statement(&mut self) -> Result<Option<(Statement, Range<usize>)>> {
        self.skip_blank_lines();
        self.start = self.scan.at;
        if self.scan.peek().is_none() {
            return Ok(None);
        }
        let statement = self.statement()?;
        let bytes = self.start..self.scan.at;
        self.end_of_line()?;
        Ok(Some((statement, bytes)))
    }

    /// Reads a text that is one statement, one test or one path.
    pub(crate) fn only<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.skip_blank_lines();
        let read = read(&mut self)?;
        self.end_of_line()?;
        self.skip_blank_lines();
        match self.scan.peek() {
            None => Ok(read),
            Some(_) => Err(self.expected("nothing more", "tell each line as a fact of its own")),
        }
    }

    fn end_of_line(&mut self) -> Result<()> {
        let hint = match self.ahead() {
            None | Some(b'\n') => return Ok(()),
            Some(b'|') => "put alternatives in braces, as in `{a | b}`",
            Some(b'.') => {
                "put `@` before a path to share its value, or put the atom in double quotes"
            }
            Some(b']' | b'}' | b'>' | b')') => "no bracket is open here",
            _ => {
                "write one statement a line, and put an atom with spaces or signs in double quotes"
            }
        };
        Err(self.expected("the end of the line", hint))
    }

    pub(crate) fn statement(&mut self) -> Result<Statement> {
        if self.keyword("type") {
            let name = self.defined_name()?;
            self.expect("=", "write it as in `type mf = masc | fem`")?;
            return Ok(Statement::Type(name, self.atoms()?));
        }
        if self.keyword("entry") {
            self.entry()
        } else {
            self.constraint()
        }
    }

    fn defined_name(&mut self) -> Result<Text> {
        self.ahead();
        match self.scan.take_while(is_word_char) {
            "" => Err(self.expected("a name", "a name is one bare word")),
            name => Ok(name.into()),
        }
    }

    fn entry(&mut self) -> Result<Statement> {
        let name = self.defined_name()?;
        if self.eat("=") {
            let body = vec![Statement::Unify(Path::default(), self.value()?)];
            return Ok(Statement::Entry(name, body));
        }
        if !self.eat("{") {
            let hint = "write `entry NAME = VALUE`, or put its lines in braces";
            return Err(self.expected("`=` or `{`", hint));
        }
        let brace = self.scan.at - 1..self.scan.at;
        let mut body = Vec::new();
        loop {
            self.skip_blank_lines();
            if self.eat("}") {
                return Ok(Statement::Entry(name, body));
            }
            if self.scan.peek().is_none() || self.keyword("entry") || self.keyword("type") {
                let cause = "this entry is never closed";
                return Err(self.scan.error(brace, cause, "end it with `}`"));
            }
            body.push(self.constraint()?);
            if !self
                .scan
                .rest()
                .trim_start_matches([' ', '\t'])
                .starts_with('}')
            {
                self.end_of_line()?;
            }
        }
    }

    fn constraint(&mut self) -> Result<Statement> {
        let mut weight = None;
        let mut conditions = Vec::new();
        if self.keyword("prefer") {
            weight = Some(self.weight()?);
            self.expect(":", "write it as in `prefer 3: gender = fem`")?;
        }
        if self.keyword("if") {
            while conditions.is_empty() || self.keyword("and") {
                conditions.push(self.test()?);
            }
            if !self.keyword("then") {
                let hint = "write `if A and B then C`, on one line";
                return Err(self.expected("`and` or `then`", hint));
            }
        }
        let may_unify = weight.is_none() && conditions.is_empty();
        Ok(match self.comparison(may_unify)? {
            Test {
                claim: Claim::Value(path, term),
                is_negated: false,
            } if may_unify => Statement::Unify(path, term),
            conclusion => Statement::Rule(Rule {
                weight,
                conditions,
                conclusion,
            }),
        })
    }

    pub(crate) fn test(&mut self) -> Result<Test> {
        self.comparison(false)
    }

    fn comparison(&mut self, may_unify: bool) -> Result<Test> {
        let mut is_negated = false;
        while self.keyword("not") {
            is_negated = !is_negated;
        }
        let claim = if self.keyword("rank") {
            self.ahead();
            let name = self
                .scan
                .take_while(|c| !c.is_whitespace() && !"=!#".contains(c));
            is_negated ^= !self.is_equal()?;
            Claim::Rank(name.into(), self.number("a rank")?)
        } else if let Some(text) = self.foreign()? {
            Claim::Foreign(text)
        } else {
            let path = self.path()?;
            is_negated ^= !self.is_equal()?;
            self.ahead();
            let start = self.scan.at;
            let term = self.value()?;
            if (is_negated || !may_unify) && !term.is_testable() {
                let hint = "compare with an atom, or with a set such as `(a | b)`; unify on a line of its own";
                let cause = "a test cannot hold a disjunction, `@` or an entry";
                return Err(self.scan.error(start..self.scan.at, cause, hint));
            }
            Claim::Value(path, term)
        };
        Ok(Test { claim, is_negated })
    }

    fn is_equal(&mut self) -> Result<bool> {
        let is_equal = self.eat("=");
        if is_equal || self.eat("!=") {
            Ok(is_equal)
        } else {
            Err(self.expected("`=` or `!=`", LINE))
        }
    }

    /// Takes a condition on a parse, which starts as `NP[`, `[`, `(` or `w4 ->` does and runs to
    /// the next keyword.
    fn foreign(&mut self) -> Result<Option<Text>> {
        self.ahead();
        if !starts_foreign(self.scan) || shares_a_phrase(self.scan.rest()) {
            return Ok(None);
        }
        let rest = self.scan.rest();
        let mut brackets = Brackets::new(Setting::DescriptionLine, 0);
        let mut length = rest.len();
        for (at, c) in rest.char_indices() {
            let is_keyword = |word| {
                let after = rest[at..].strip_prefix(word);
                after.is_some_and(|after| after.starts_with([' ', '\t']))
            };
            if (brackets.are_closed() && matches!(c, '\n' | '#' | '}'))
                || (brackets.is_quoted && c == '\n')
                || (brackets.allow_keyword() && (is_keyword("and") || is_keyword("then")))
            {
                length = at;
                break;
            }
            brackets.pass(c, &rest[at..]);
        }
        let condition = rest[..length].trim_end();
        if !brackets.are_closed() {
            let cause = "this condition is never closed";
            let hint = "close its brackets and quotes";
            return Err(self.scan.refuse(condition, cause, hint));
        }
        self.scan.at += condition.len();
        Ok(Some(condition.into()))
    }

    pub(crate) fn path(&mut self) -> Result<Path> {
        let depth = self.scan.depth;
        let mut steps = Vec::with_capacity(2);
        self.ahead();
        let first = match self.phrase() {
            Some(phrase) => phrase,
            None => self.word("a path", LINE)?,
        };
        steps.push(Step::Feature(first));
        while let Some(sign @ (b'.' | b'<')) = self.scan.peek() {
            self.scan.at += 1;
            if sign == b'.' {
                self.descend(1)?;
                let feature = self.word("a feature", "a path is features joined by dots")?;
                steps.push(Step::Feature(feature));
                continue;
            }
            let position = self.number("a position")? as usize;
            self.descend(position)?;
            steps.resize(steps.len() + position - 1, Step::Rest);
            if !self.eat("..") {
                steps.push(Step::First);
            }
            let hint = "`list<2>` is the second item, and `list<2..>` the list from there";
            self.expect(">", hint)?;
        }
        self.scan.depth = depth;
        Ok(Path(steps))
    }

    /// Takes a phrase of a parse on either side of a sharing, as in `z = @NP[0..2].NUM`.
    fn phrase(&mut self) -> Option<Text> {
        let rest = self.scan.rest();
        if !self.scan.text[..self.scan.at].ends_with('@') && !shares_a_phrase(rest) {
            return None;
        }
        let phrase = &rest[..rest.len() - after_phrase(rest)?.len()];
        self.scan.at += phrase.len();
        Some(phrase.into())
    }

    fn number(&mut self, what: &str) -> Result<u32> {
        self.ahead();
        let start = self.scan.at;
        if let Ok(number @ 1..) = self.scan.take_while(is_word_char).parse() {
            return Ok(number);
        }
        self.scan.at = start;
        Err(self.expected(what, "it is a whole number, counting from 1"))
    }

    fn weight(&mut self) -> Result<f64> {
        self.ahead();
        let start = self.scan.at;
        let hint = "a weight is a number above 0, such as `3` or `0.25`";
        match self.scan.take_while(is_name_char).parse::<f64>() {
            Ok(weight) if weight > 0.0 && weight.is_finite() => Ok(weight),
            _ => Err(self
                .scan
                .error(start..self.scan.at, "expected a weight", hint)),
        }
    }

    fn value(&mut self) -> Result<Term> {
        let first = self.part()?;
        if !self.eat("&") {
            return Ok(first);
        }
        let mut parts = vec![first, self.part()?];
        while self.eat("&") {
            parts.push(self.part()?);
        }
        Ok(Term::All(parts))
    }

    fn part(&mut self) -> Result<Term> {
        match self.ahead() {
            Some(b'[') => self.bracketed("]", ",", Self::features),
            Some(b'<') => self.bracketed(">", ",", Self::list),
            Some(b'{') => self.bracketed("}", "|", Self::choice),
            Some(b'(') => self.bracketed(")", "|", Self::atoms).map(Term::Among),
            Some(b'@') if self.eat("@") => self.path().map(Term::Share),
            Some(b'!') if self.eat("!") => match self.ahead() {
                Some(b'(') => self.bracketed(")", "|", Self::atoms).map(Term::Except),
                _ => Ok(Term::Except(vec![self.atom()?])),
            },
            Some(b'"') => self.atom(),
            _ => Ok(match self.word("a value", VALUE)? {
                word if word == "_" => Term::Any,
                word if self.scan.peek() == Some(b'(') && self.eat("()") => Term::Entry(word),
                word => Term::Word(word),
            }),
        }
    }

    fn atom(&mut self) -> Result<Term> {
        let is_quoted = self.ahead() == Some(b'"');
        let start = self.scan.at;
        let hint = "only atoms and types may stand here";
        match self.word("an atom", hint)? {
            text if is_quoted => Ok(Term::Quoted(text)),
            word if word == "_" => {
                Err(self
                    .scan
                    .error(start..start + 1, "`_` is not an atom", hint))
            }
            word => Ok(Term::Word(word)),
        }
    }

    fn atoms(&mut self) -> Result<Vec<Term>> {
        let mut atoms = vec![self.atom()?];
        while self.eat("|") {
            atoms.push(self.atom()?);
        }
        Ok(atoms)
    }

    fn features(&mut self) -> Result<Term> {
        let hint = "write a structure as in `[case: nom, number: sg]`";
        let mut arcs = Vec::new();
        while (arcs.is_empty() || self.eat(",")) && self.ahead() != Some(b']') {
            let feature = self.word("a feature", hint)?;
            self.expect(":", hint)?;
            arcs.push((Step::Feature(feature), self.value()?));
        }
        Ok(Term::Arcs(arcs))
    }

    fn list(&mut self) -> Result<Term> {
        let mut items = Vec::new();
        while (items.is_empty() || self.eat(",")) && self.ahead() != Some(b'>') {
            if !items.is_empty() && self.eat("...") {
                let tail = if self.ahead() == Some(b'>') {
                    Term::Any
                } else {
                    self.value()?
                };
                return Ok(Term::list(items, tail));
            }
            self.descend(usize::from(!items.is_empty()))?;
            items.push(self.value()?);
        }
        Ok(Term::list(items, Term::Nil))
    }

    fn choice(&mut self) -> Result<Term> {
        let inside = self.scan.at;
        let at = u32::try_from(inside - 1 - self.start).ok();
        self.ahead();
        let mut name = self.scan.take_while(is_name_char);
        if name.is_empty() || !self.eat(":") {
            name = "";
            self.scan.at = inside;
        }
        let mut alternatives = Vec::with_capacity(8);
        let mut weights = Vec::new();
        while alternatives.is_empty() || self.eat("|") {
            alternatives.push(self.value()?);
            if self.eat("*") {
                weights.resize(alternatives.len() - 1, 1.0);
                weights.push(self.weight()?);
            }
        }
        if !weights.is_empty() {
            weights.resize(alternatives.len(), 1.0);
        }
        Ok(Choice {
            name: name.into(),
            alternatives,
            weights,
            at,
        }
        .into())
    }
}

/// Whether a tree, an arc or a span starts here.
#[inline]
fn starts_foreign(mut scan: Scanner<'_>) -> bool {
    let head = scan.take_while(|c| {
        !c.is_whitespace() && !matches!(c, '[' | '=' | '!' | '"' | '#' | '<' | '>')
    });
    if head.starts_with('(') || (head.ends_with('-') && scan.sees(">")) || scan.sees("[\"") {
        return true;
    }
    let is_span = scan.eat("[");
    scan.take_while(|c| c == ' ' || (is_span && c.is_ascii_digit()));
    if is_span {
        scan.sees("..")
    } else {
        scan.sees("->")
    }
}

/// What follows the phrase that starts `text`, such as `NP[0..2]`.
fn after_phrase(text: &str) -> Option<&str> {
    let inside = text.trim_start_matches(is_word_char).strip_prefix('[')?;
    inside[inside.find([']', '\n'])?..].strip_prefix(']')
}

/// Whether `text` starts as `NP[0..2].NUM = @` does.
fn shares_a_phrase(text: &str) -> bool {
    let features = after_phrase(text).and_then(|after| after.strip_prefix('.'));
    let value = features.and_then(|features| {
        let after = features.trim_start_matches(|c| is_word_char(c) || c == '.');
        after.trim_start_matches([' ', '\t']).strip_prefix('=')
    });
    value.is_some_and(|value| value.trim_start_matches([' ', '\t']).starts_with('@'))
}
