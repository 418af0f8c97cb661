//! The grammar of `.cd`.
//!
//! ```text
//! statement = "type" WORD "=" atoms | "entry" WORD ( "=" value | "{" { statement } "}" )
//!           | [ "prefer" WEIGHT ":" ] [ "if" test { "and" test } "then" ] test
//! test      = { "not" } ( "rank" NAME ( "=" | "!=" ) NUMBER | path ( "=" | "!=" ) value | a condition on a parse )
//! path      = WORD { "." WORD | "<" NUMBER [ ".." ] ">" }
//! value     = part { "&" part }
//! part      = "_" | WORD | WORD "()" | "@" path | [ "!" ] "(" atoms ")" | "!" WORD
//!           | "[" { WORD ":" value "," } "]" | "<" { value "," } [ "..." [ value ] ] ">"
//!           | "{" [ NAME ":" ] value [ "*" WEIGHT ] { "|" value [ "*" WEIGHT ] } "}"
//! atoms     = WORD { "|" WORD }
//! ```

use std::ops::Range;

use super::scan::{is_name_char, is_word_char};
use super::{Choice, Claim, Path, Reader, Rule, Statement, Step, Term, Test, Text};
use crate::base::Result;

const VALUE: &str = "a value is an atom, `_`, `[f: v]`, `<v, w>`, `@path` or `{v | w}`";
const LINE: &str = "a line is `path = value`, `path != atom`, `rank NAME = n` or `if A then B`";

impl Reader<'_> {
    /// The next statement of a file, and its bytes.
    pub(crate) fn next_statement(&mut self) -> Result<Option<(Statement, Range<usize>)>> {
        self.skip_blank_lines();
        self.start = self.at;
        if self.peek().is_none() {
            return Ok(None);
        }
        let read = (self.statement()?, self.start..self.at);
        self.end_of_line().map(|()| Some(read))
    }

    /// Reads a text that is one statement, one test or one path.
    pub(crate) fn only<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.skip_blank_lines();
        let read = read(&mut self)?;
        self.end_of_line()?;
        self.skip_blank_lines();
        self.peek().map_or(Ok(read), |_| {
            Err(self.expected("nothing more", "tell each line as a fact of its own"))
        })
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
            let (name, hint) = (
                self.defined_name()?,
                "write it as in `type mf = masc | fem`",
            );
            return if self.eat("=") {
                Ok(Statement::Type(name, self.atoms()?))
            } else {
                Err(self.expected("`=`", hint))
            };
        }
        if self.keyword("entry") {
            self.entry()
        } else {
            self.constraint()
        }
    }

    fn defined_name(&mut self) -> Result<Text> {
        self.ahead();
        match self.take_while(is_word_char) {
            "" => Err(self.expected("a name", "a name is one bare word")),
            name => Ok(name.into()),
        }
    }

    fn entry(&mut self) -> Result<Statement> {
        let name = self.defined_name()?;
        if self.eat("=") {
            return Ok(Statement::Entry(
                name,
                vec![Statement::Unify(Path::default(), self.value()?)],
            ));
        }
        if !self.eat("{") {
            return Err(self.expected(
                "`=` or `{`",
                "write `entry NAME = VALUE`, or put its lines in braces",
            ));
        }
        let (open, mut body) = (self.at - 1, Vec::new());
        loop {
            self.skip_blank_lines();
            if self.eat("}") {
                return Ok(Statement::Entry(name, body));
            }
            if self.peek().is_none() || self.keyword("entry") || self.keyword("type") {
                return Err(self.error(
                    open..open + 1,
                    "this entry is never closed",
                    "end it with `}`",
                ));
            }
            body.push(self.constraint()?);
            if !self.rest().trim_start_matches([' ', '\t']).starts_with('}') {
                self.end_of_line()?;
            }
        }
    }

    fn constraint(&mut self) -> Result<Statement> {
        let (mut weight, mut conditions) = (None, Vec::new());
        if self.keyword("prefer") {
            weight = Some(self.weight()?);
            if !self.eat(":") {
                return Err(self.expected("`:`", "write it as in `prefer 3: gender = fem`"));
            }
        }
        if self.keyword("if") {
            while conditions.is_empty() || self.keyword("and") {
                conditions.push(self.test()?);
            }
            if !self.keyword("then") {
                return Err(
                    self.expected("`and` or `then`", "write `if A and B then C`, on one line")
                );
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
            let name = self.take_while(|c| !c.is_whitespace() && !"=!#".contains(c));
            is_negated ^= !self.is_equal()?;
            Claim::Rank(name.into(), self.number("a rank")?)
        } else if let Some(text) = self.foreign()? {
            Claim::Foreign(text)
        } else {
            let path = self.path()?;
            is_negated ^= !self.is_equal()?;
            self.ahead();
            let (start, term) = (self.at, self.value()?);
            if (is_negated || !may_unify) && !term.is_testable() {
                let hint = "compare with an atom, or with a set such as `(a | b)`; unify on a line of its own";
                return Err(self.error(
                    start..self.at,
                    "a test cannot hold a disjunction, `@` or an entry",
                    hint,
                ));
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

    /// Takes a condition on a parse, which starts as `NP[`, `[`, `(` or `w4 ->` does and runs to the next keyword.
    fn foreign(&mut self) -> Result<Option<Text>> {
        self.ahead();
        let (start, rest) = (self.at, self.rest());
        let after =
            rest.trim_start_matches(|c: char| !c.is_whitespace() && !"[=!\"#<>".contains(c));
        let is_arrow = after.trim_start_matches(' ').starts_with("->")
            || (after.starts_with('>') && rest[..rest.len() - after.len()].ends_with('-'));
        let is_span = after.strip_prefix('[').is_some_and(|span| {
            span.starts_with('"')
                || span
                    .trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ')
                    .starts_with("..")
        });
        if !(is_arrow || is_span || rest.starts_with('(')) {
            return Ok(None);
        }
        let (mut depth, mut is_quoted, mut previous, mut end) = (0_usize, false, ' ', start);
        for (at, c) in rest.char_indices() {
            let is_outside = depth == 0 && !is_quoted;
            let is_keyword = |word| {
                rest[at..]
                    .strip_prefix(word)
                    .is_some_and(|after| after.starts_with([' ', '\t']))
            };
            let ends_here = c == '#'
                || c == '}'
                || (previous != '='
                    && at > end - start
                    && ["and", "then"].into_iter().any(is_keyword));
            if (c == '\n' && (is_outside || is_quoted)) || (is_outside && ends_here) {
                break;
            }
            match c {
                '"' if is_quoted || matches!(previous, '[' | '=') => is_quoted = !is_quoted,
                '(' | '[' | '{' if !is_quoted => depth += 1,
                ')' | ']' | '}' if !is_quoted => depth = depth.saturating_sub(1),
                _ => {}
            }
            if !c.is_whitespace() {
                (previous, end) = (c, start + at + c.len_utf8());
            }
        }
        if depth > 0 || is_quoted {
            return Err(self.error(
                start..end,
                "this condition is never closed",
                "close its brackets and quotes",
            ));
        }
        self.at = end;
        Ok(Some(self.text[start..end].into()))
    }

    pub(crate) fn path(&mut self) -> Result<Path> {
        let (depth, mut steps) = (self.depth, Vec::with_capacity(2));
        self.ahead();
        steps.push(Step::Feature(self.word("a path", LINE)?));
        while let Some(sign @ (b'.' | b'<')) = self.peek() {
            self.at += 1;
            if sign == b'.' {
                self.descend(1)?;
                steps.push(Step::Feature(
                    self.word("a feature", "a path is features joined by dots")?,
                ));
                continue;
            }
            let position = self.number("a position")? as usize;
            self.descend(position)?;
            steps.resize(steps.len() + position - 1, Step::Rest);
            steps.extend((!self.eat("..")).then_some(Step::First));
            if !self.eat(">") {
                return Err(self.expected(
                    "`>`",
                    "`list<2>` is the second item, and `list<2..>` the list from there",
                ));
            }
        }
        self.depth = depth;
        Ok(Path(steps))
    }

    fn number(&mut self, what: &str) -> Result<u32> {
        self.ahead();
        let start = self.at;
        self.take_while(is_word_char)
            .parse()
            .ok()
            .filter(|&number| number > 0)
            .ok_or_else(|| {
                self.at = start;
                self.expected(what, "it is a whole number, counting from 1")
            })
    }

    fn weight(&mut self) -> Result<f64> {
        self.ahead();
        let start = self.at;
        self.take_while(is_name_char)
            .parse()
            .ok()
            .filter(|&weight: &f64| weight > 0.0 && weight.is_finite())
            .ok_or_else(|| {
                self.error(
                    start..self.at,
                    "expected a weight",
                    "a weight is a number above 0, such as `3` or `0.25`",
                )
            })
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
                word if self.peek() == Some(b'(') && self.eat("()") => Term::Entry(word),
                word => Term::Word(word),
            }),
        }
    }

    fn atom(&mut self) -> Result<Term> {
        let (is_quoted, start) = (self.ahead() == Some(b'"'), self.at);
        let hint = "only atoms and types may stand here";
        match self.word("an atom", hint)? {
            text if is_quoted => Ok(Term::Quoted(text)),
            word if word == "_" => Err(self.error(start..self.at, "`_` is not an atom", hint)),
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
        let (mut arcs, hint) = (
            Vec::new(),
            "write a structure as in `[case: nom, number: sg]`",
        );
        while (arcs.is_empty() || self.eat(",")) && self.ahead() != Some(b']') {
            let feature = self.word("a feature", hint)?;
            if !self.eat(":") {
                return Err(self.expected("`:`", hint));
            }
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
        let (at, inside) = (u32::try_from(self.at - 1 - self.start).ok(), self.at);
        self.ahead();
        let mut name = self.take_while(is_name_char);
        if name.is_empty() || !self.eat(":") {
            (name, self.at) = ("", inside);
        }
        let (mut alternatives, mut weights) = (Vec::with_capacity(8), Vec::new());
        while alternatives.is_empty() || self.eat("|") {
            alternatives.push(self.value()?);
            if self.eat("*") {
                weights.resize(alternatives.len() - 1, 1.0);
                weights.push(self.weight()?);
            }
        }
        weights.resize(
            if weights.is_empty() {
                0
            } else {
                alternatives.len()
            },
            1.0,
        );
        Ok(Choice {
            name: name.into(),
            alternatives,
            weights,
            at,
        }
        .into())
    }
}
