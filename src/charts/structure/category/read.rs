//! Reading categories and values, as NLTK's `FeatStructReader` does.

use hashbrown::HashMap;

use super::atoms::TRUE;
use super::{Atom, FALSE, NAME, SLASH, Workspace, read_term};
use crate::base::{Error, Limits, Result, deep};
use crate::features::Node;

/// Reads values into a workspace. All that one reader reads shares its variables, as the categories of a rule do.
pub(crate) struct Reader<'a, 'b> {
    source: &'a str,
    /// Where the next value starts.
    pub at: usize,
    /// In a fact, `_` is an open value, and a term may apply anything, since reduction can lead to that.
    pub is_fact: bool,
    space: &'b mut Workspace,
    limits: &'b Limits,
    depth: usize,
    /// By the numbers of their names.
    variables: HashMap<u32, Node>,
    /// The structures labelled `(1)` so far in this category.
    labelled: HashMap<&'a str, Node>,
}

/// What may stand before a structure's `[`, as in `(1)NP[`.
struct Opening<'a> {
    label: Option<&'a str>,
    name: &'a str,
    /// What follows the name.
    rest: &'a str,
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '-'
}

/// The bare word that `text` starts with, which may be empty, and the rest.
pub(super) fn bare_word(text: &str) -> (&str, &str) {
    let starts_well = !text.starts_with(|c: char| c.is_ascii_digit());
    split_while(text, |c| {
        starts_well && (c.is_ascii_alphanumeric() || c == '_')
    })
}

/// The sign and name of the feature that `text` starts with, and the rest.
fn feature(text: &str) -> (Option<char>, &str, &str) {
    let sign = text.chars().next().filter(|c| matches!(c, '+' | '-'));
    let is_special = |c| {
        matches!(
            c,
            '(' | ')' | '<' | '>' | '"' | '\'' | '-' | '=' | '[' | ']' | ','
        )
    };
    let (name, rest) = split_while(&text[sign.map_or(0, char::len_utf8)..], |c| {
        !is_special(c) && !c.is_whitespace()
    });
    (sign, name, rest.trim_start())
}

/// The digits of the `(1)` that `text` starts with, and the rest.
fn label(text: &str) -> Option<(&str, &str)> {
    let (digits, rest) = split_while(text.strip_prefix('(')?, |c| c.is_ascii_digit());
    Some((
        digits,
        rest.strip_prefix(')')
            .filter(|_| !digits.is_empty())?
            .trim_start(),
    ))
}

fn opening(text: &str) -> Opening<'_> {
    let (label, text) = label(text).map_or((None, text), |(digits, rest)| (Some(digits), rest));
    let (name, rest) = split_while(text.strip_prefix('?').unwrap_or(text), is_name_char);
    let rest = if name.is_empty() { text } else { rest };
    Opening {
        label,
        name: &text[..text.len() - rest.len()],
        rest,
    }
}

impl<'a, 'b> Reader<'a, 'b> {
    pub(crate) fn new(
        source: &'a str,
        at: usize,
        space: &'b mut Workspace,
        limits: &'b Limits,
    ) -> Self {
        Self {
            source,
            at,
            is_fact: false,
            space,
            limits,
            depth: 0,
            variables: HashMap::new(),
            labelled: HashMap::new(),
        }
    }

    /// Reads a category such as `VP[NUM=?n]/NP`, and the white space after it.
    pub(crate) fn category(&mut self) -> Result<Node> {
        self.labelled.clear();
        let category = self.structure()?;
        self.skip_to(self.rest().trim_start());
        Ok(category)
    }

    /// A structure that has each variable read so far as a feature.
    pub(crate) fn variables(&mut self) -> Node {
        let mut arcs: Vec<_> = self.variables.drain().collect();
        arcs.sort_unstable();
        self.space.graph.structure(&arcs)
    }

    pub(crate) fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn skip_to(&mut self, rest: &str) {
        self.at = self.source.len() - rest.len();
    }

    /// Takes `symbol` and the white space round it, if it comes next.
    pub(crate) fn take(&mut self, symbol: &str) -> bool {
        self.rest()
            .trim_start()
            .strip_prefix(symbol)
            .map(|rest| self.skip_to(rest.trim_start()))
            .is_some()
    }

    fn fault(&self, cause: impl Into<String>, hint: &str) -> Error {
        let word = split_while(self.rest(), is_name_char).0.len();
        let len = word.max(self.rest().chars().next().map_or(0, char::len_utf8));
        Error::syntax(cause)
            .at(self.source, self.at..self.at + len)
            .with_hint(hint)
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Result<Node>) -> Result<Node> {
        self.depth += 1;
        self.limits
            .check_nesting(self.depth)
            .map_err(|error| error.at(self.source, self.at..self.at + 1))?;
        let value = deep(|| read(self));
        self.depth -= 1;
        value
    }

    fn variable(&mut self, name: &str) -> Node {
        *self
            .variables
            .entry(self.space.atoms.text(name))
            .or_insert_with(|| self.space.graph.open())
    }

    fn text(&mut self, text: &str) -> Node {
        self.space.graph.atom(self.space.atoms.text(text))
    }

    fn structure(&mut self) -> Result<Node> {
        self.skip_to(self.rest().trim_start());
        let Opening { label, name, rest } = opening(self.rest());
        if name.is_empty() && !rest.starts_with('[') {
            return Err(self.fault(
                "expected a category",
                "write one as `NP` or `NP[NUM=sg]`, and a word in quotes",
            ));
        }
        let node = self.space.graph.open();
        if label.is_some_and(|label| self.labelled.insert(label, node).is_some()) {
            return Err(self.fault(
                "this label is already in use",
                "refer to it with `->`, as in `f->(1)`",
            ));
        }
        let mut arcs = Vec::with_capacity(16);
        if !name.is_empty() {
            arcs.push((
                NAME,
                if name.starts_with('?') {
                    self.variable(name)
                } else {
                    self.text(name)
                },
            ));
        }
        self.skip_to(rest);
        let mut is_list = false;
        if rest.starts_with('[') && self.take("[") {
            let (sign, first, after) = feature(self.rest());
            let is_entry = !first.is_empty()
                && (sign.is_some() || after.starts_with('=') || after.starts_with("->"));
            is_list = name.is_empty() && !is_entry && !self.rest().starts_with(']');
            self.nested(|reader| reader.entries(is_list, &mut arcs).map(|()| node))?;
        }
        if is_list {
            let length = self.space.atoms.other(Atom::Length(arcs.len() as u32));
            arcs.push((SLASH, self.space.graph.atom(length)));
        } else if self.take("/") {
            arcs.retain(|arc| arc.0 != SLASH);
            arcs.push((SLASH, self.nested(Self::structure)?));
        } else if arcs.iter().all(|arc| arc.0 != SLASH) {
            arcs.push((SLASH, self.space.graph.atom(FALSE)));
        }
        arcs.sort_unstable();
        let structure = self.space.graph.structure(&arcs);
        self.space.graph.replace(node, structure);
        Ok(node)
    }

    /// Reads up to and including a `]`.
    fn entries(&mut self, is_list: bool, arcs: &mut Vec<(u32, Node)>) -> Result<()> {
        let opened = self.at;
        while !self.take("]") {
            if is_list {
                let value = self.member()?;
                arcs.push((self.space.atoms.text(&arcs.len().to_string()), value));
            } else if !self.rest().is_empty() {
                arcs.push(self.entry()?);
            }
            if self.rest().trim_start().is_empty() {
                let bracket = self.source[..opened].trim_end().len();
                return Err(Error::syntax("this `[` is never closed")
                    .at(self.source, bracket - 1..bracket)
                    .with_hint("add `]`"));
            }
            if !self.take(",") && !self.rest().trim_start().starts_with(']') {
                let hint = "put a value in quotes unless it is a number, or ASCII letters, digits and `_` after a letter";
                return Err(self.fault("expected `,` or `]`", hint));
            }
        }
        arcs.sort_unstable();
        match arcs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(Error::syntax(format!(
                "the feature `{}` is given twice",
                self.space.atoms.name(pair[0].0)
            ))
            .at(
                self.source,
                opened..self.source[..self.at].trim_end().len() - 1,
            )
            .with_hint("keep one of them")),
            None => Ok(()),
        }
    }

    fn entry(&mut self) -> Result<(u32, Node)> {
        let (sign, name, rest) = feature(self.rest());
        let feature = self.space.atoms.text(name);
        if name.is_empty() {
            return Err(self.fault("expected a feature", "write `f=value`, `+f` or `-f`"));
        }
        if name.starts_with('*') && name.ends_with('*') && feature != NAME && feature != SLASH {
            return Err(self.fault(
                format!("`{name}` is no special feature"),
                "they are `*type*` and `*slash*`",
            ));
        }
        self.skip_to(rest);
        let value = if let Some(sign) = sign {
            self.space.atoms.flag(feature);
            self.space
                .graph
                .atom(if sign == '+' { TRUE } else { FALSE })
        } else if self.take("=") {
            if matches!(bare_word(self.rest()).0, "True" | "False") {
                self.space.atoms.flag(feature);
            }
            if feature == SLASH {
                self.structure()?
            } else {
                self.value()?
            }
        } else if self.take("->") {
            self.reference()?
        } else {
            return Err(self.fault(
                format!("expected `=` after the feature `{name}`"),
                "write `f=value`, `+f` or `-f`",
            ));
        };
        Ok((feature, value))
    }

    fn member(&mut self) -> Result<Node> {
        if self.take("->") {
            self.reference()
        } else {
            self.value()
        }
    }

    fn reference(&mut self) -> Result<Node> {
        let found =
            label(self.rest()).and_then(|(digits, rest)| Some((*self.labelled.get(digits)?, rest)));
        let hint = "label a structure earlier in the same category, as in `A[f=(1)[n=sg], g->(1)]`";
        let (node, rest) =
            found.ok_or_else(|| self.fault("expected the label of a structure", hint))?;
        self.skip_to(rest);
        Ok(node)
    }

    /// Reads any value. Its formulas are not yet evaluated.
    pub(crate) fn value(&mut self) -> Result<Node> {
        let text = self.rest();
        if opening(text).rest.starts_with('[') {
            return self.structure();
        }
        let (word, after_word) = bare_word(text.strip_prefix('?').unwrap_or(text));
        let (digits, after_digits) = split_while(text.strip_prefix('-').unwrap_or(text), |c| {
            c.is_ascii_digit()
        });
        let (atom, rest) = match text.as_bytes().first() {
            Some(b'?') if !word.is_empty() => {
                self.skip_to(after_word);
                return Ok(self.variable(&text[..=word.len()]));
            }
            Some(b'_') if word == "_" && self.is_fact => {
                self.skip_to(after_word);
                return Ok(self.space.graph.open());
            }
            Some(b'<') => return self.term(),
            Some(&bracket @ (b'(' | b'{')) => {
                return self.nested(|reader| reader.collection(bracket == b'{'));
            }
            _ if after_word.starts_with(['\'', '"'])
                && matches!(word, "" | "r" | "R" | "u" | "U")
                && !text.starts_with('?') =>
            {
                let (string, rest) =
                    super::string::read(after_word, word.eq_ignore_ascii_case("r")).map_err(
                        |cause| self.fault(cause, "quoted values follow Python's rules"),
                    )?;
                (self.space.atoms.text(&string), rest)
            }
            _ if !digits.is_empty() => {
                let number = match digits.trim_start_matches('0') {
                    "" => "0".to_owned(),
                    digits if text.starts_with('-') => format!("-{digits}"),
                    digits => digits.to_owned(),
                };
                (self.space.atoms.integer(&number), after_digits)
            }
            _ => match word {
                "" => {
                    return Err(self.fault(
                        "expected a value",
                        "put it in quotes if it has other than ASCII letters",
                    ));
                }
                "True" => (TRUE, after_word),
                "False" => (FALSE, after_word),
                "None" => (self.space.atoms.other(Atom::None), after_word),
                word => (self.space.atoms.text(word), after_word),
            },
        };
        self.skip_to(rest);
        Ok(self.space.graph.atom(atom))
    }

    fn term(&mut self) -> Result<Node> {
        let text = self.rest();
        let end = text
            .match_indices('>')
            .map(|(at, _)| at)
            .find(|&at| !text[..at].ends_with('-'));
        let end =
            end.ok_or_else(|| self.fault("this logic term is never closed", "end it with `>`"))?;
        let (mut term, holes) = read_term::read(
            self.source,
            self.at + 1..self.at + end,
            &mut self.space.atoms,
            self.limits,
            self.is_fact,
        )?;
        let is_simple = |name: &str| {
            name.strip_prefix('?')
                .is_some_and(|name| name.bytes().all(|c| c.is_ascii_lowercase()))
        };
        let operands = text[..end]
            .strip_prefix("<app(")
            .and_then(|inner| inner.strip_suffix(')')?.split_once(','));
        if operands.is_some_and(|(function, argument)| {
            is_simple(function.trim_end()) && is_simple(argument.trim_start())
        }) {
            // `app(?f,?a)` is an old spelling of `?f(?a)`.
            term.0.drain(1..3);
        }
        self.at += end + 1;
        let holes: Vec<Node> = holes.into_iter().map(|name| self.variable(name)).collect();
        let operator = self.space.atoms.other(Atom::Term(term));
        Ok(self.space.graph.formula(operator, &holes))
    }

    fn collection(&mut self, is_set: bool) -> Result<Node> {
        let close = if is_set { "}" } else { ")" };
        let (mut members, mut is_sum) = (Vec::new(), false);
        self.at += 1;
        let is_empty = self.take("/");
        self.skip_to(self.rest().trim_start());
        while !self.take(close) {
            if !is_empty && !self.rest().is_empty() {
                members.push(self.member()?);
                if self.take("+") {
                    is_sum = true;
                    continue;
                }
                if self.take(",") || self.rest().trim_start().starts_with(close) {
                    continue;
                }
            }
            return Err(self.fault(
                format!("expected `,`, `+` or `{close}`"),
                "write `(a, b)`, `(?a + ?b)` or `{a, b}`",
            ));
        }
        let operator = self.space.atoms.other(Atom::Collection { is_set, is_sum });
        Ok(self.space.graph.formula(operator, &members))
    }
}
