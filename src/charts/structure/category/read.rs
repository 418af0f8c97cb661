//! Reading categories and values, as NLTK's `FeatStructReader` does.

use std::ops::{Deref, DerefMut};

use hashbrown::HashMap;

use super::atoms::TRUE;
use super::script::{digit, is_digit, is_name_char};
use super::{Atom, FALSE, NAME, SLASH, Workspace, string};
use crate::base::scan::Scanner;
use crate::base::{Error, Limits, Result, deep};
use crate::features::Node;

/// Reads values into a workspace. All that one reader reads shares its variables, as the categories
/// of a rule do.
pub(crate) struct Reader<'a, 'b> {
    scan: Scanner<'a>,
    /// In a fact, `_` is an open value, and whatever is printed can be read.
    pub is_fact: bool,
    pub(super) space: &'b mut Workspace,
    pub(super) limits: &'b Limits,
    /// By the numbers of their names.
    variables: HashMap<u32, Node>,
    /// The structures labelled `(1)` so far in this category.
    labelled: HashMap<&'a str, Node>,
}

/// The readers of rules and of facts go on scanning where a category ends.
impl<'a> Deref for Reader<'a, '_> {
    type Target = Scanner<'a>;
    fn deref(&self) -> &Scanner<'a> {
        &self.scan
    }
}

impl DerefMut for Reader<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.scan
    }
}

const ENTRY: &str = "write `f=value`, `+f` or `-f`";

/// Takes a value that needs no quotes, which may be empty.
pub(super) fn bare_word<'a>(scan: &mut Scanner<'a>) -> &'a str {
    let starts_well = !matches!(scan.peek(), Some(b'0'..=b'9'));
    scan.take_while(|c| starts_well && (c.is_ascii_alphanumeric() || c == '_'))
}

/// Takes a feature's sign and name, and the white space after them.
fn feature<'a>(scan: &mut Scanner<'a>) -> (Option<char>, &'a str) {
    let sign = scan.eat_char(|c| c == '+' || c == '-');
    let name = scan.take_while(|c| match c {
        '(' | ')' | '<' | '>' | '"' | '\'' | '-' | '=' | '[' | ']' | ',' => false,
        _ => !c.is_whitespace(),
    });
    scan.skip_spaces();
    (sign, name)
}

/// Takes a label such as `(1)`, and gives its digits.
fn label<'a>(scan: &mut Scanner<'a>) -> Option<&'a str> {
    let mut ahead = *scan;
    ahead.eat_char(|c| c == '(')?;
    let digits = ahead.take_while(is_digit);
    if digits.is_empty() || !ahead.eat(")") {
        return None;
    }
    ahead.skip_spaces();
    *scan = ahead;
    Some(digits)
}

/// Takes the label and the name that may stand before a structure's `[`, as in `(1)NP[`.
fn opening<'a>(scan: &mut Scanner<'a>) -> (Option<&'a str>, &'a str) {
    let label = label(scan);
    let start = scan.at;
    scan.eat("?");
    if scan.take_while(is_name_char).is_empty() {
        scan.at = start;
    }
    (label, &scan.text[start..scan.at])
}

/// Whether what follows a `[` is the items of a list, and not features.
fn holds_items(mut scan: Scanner<'_>) -> bool {
    if scan.sees("]") {
        return false;
    }
    let (sign, name) = feature(&mut scan);
    name.is_empty() || !(sign.is_some() || scan.sees("=") || scan.sees("->"))
}

/// Takes an integer, and spells it in ASCII with no leading zero.
pub(super) fn integer(scan: &mut Scanner<'_>) -> Option<String> {
    let sign = if scan.eat("-") { "-" } else { "" };
    let values = scan.take_while(is_digit).chars().filter_map(digit);
    let digits: String = values
        .filter_map(|value| char::from_digit(value, 10))
        .collect();
    match digits.trim_start_matches('0') {
        _ if digits.is_empty() => None,
        "" => Some("0".to_owned()),
        digits => Some([sign, digits].concat()),
    }
}

fn fault(scan: &Scanner<'_>, cause: &str, hint: &str) -> Error {
    match scan.word_or_char(is_name_char) {
        mark @ ("‘" | "’" | "“" | "”" | "„" | "‚" | "«" | "»") => {
            let cause = format!("`{mark}` is a curly quotation mark");
            scan.refuse(mark, &cause, "use straight quotation marks, `'` or `\"`")
        }
        found => scan.refuse(found, cause, hint),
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
            scan: Scanner::within(source, at..source.len()),
            is_fact: false,
            space,
            limits,
            variables: HashMap::new(),
            labelled: HashMap::new(),
        }
    }

    /// Reads a category such as `VP[NUM=?n]/NP`, and the white space after it.
    pub(crate) fn category(&mut self) -> Result<Node> {
        self.labelled.clear();
        let category = self.structure()?;
        self.skip_spaces();
        Ok(category)
    }

    /// A structure that has each variable read so far as a feature.
    pub(crate) fn variables(&mut self) -> Node {
        let mut arcs: Vec<_> = self.variables.drain().collect();
        arcs.sort_unstable();
        self.space.graph.structure(&arcs)
    }

    /// Takes `symbol` and the white space round it, if it comes next.
    #[inline]
    pub(crate) fn take(&mut self, symbol: &str) -> bool {
        let before = self.at;
        self.skip_spaces();
        if !self.eat(symbol) {
            self.at = before;
            return false;
        }
        self.skip_spaces();
        true
    }

    /// The next byte that is not white space.
    fn ahead(&self) -> Option<u8> {
        let mut ahead = self.scan;
        ahead.skip_spaces()
    }

    pub(super) fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scan.descend(1, self.limits)?;
        let value = deep(|| read(self));
        self.depth -= 1;
        value
    }

    /// The variable whose name has this number.
    pub(super) fn variable(&mut self, name: u32) -> Node {
        *self
            .variables
            .entry(name)
            .or_insert_with(|| self.space.graph.open())
    }

    fn structure(&mut self) -> Result<Node> {
        self.skip_spaces();
        let start = self.scan;
        let (label, name) = opening(self);
        if name.is_empty() && !self.sees("[") {
            let hint = "write one as `NP` or `NP[NUM=sg]`, and a word in quotes";
            return Err(fault(&start, "expected a category", hint));
        }
        let node = self.space.graph.open();
        if let Some(label) = label {
            let earlier = self.labelled.insert(label, node);
            if earlier.is_some() {
                let hint = "refer to it with `->`, as in `f->(1)`";
                return Err(fault(&start, "this label is already in use", hint));
            }
        }
        let mut arcs = Vec::with_capacity(16);
        if name.starts_with('?') {
            let name = self.space.atoms.text(name);
            arcs.push((NAME, self.variable(name)));
        } else if !name.is_empty() {
            arcs.push((NAME, self.space.graph.atom(self.space.atoms.text(name))));
        }
        let mut is_list = false;
        if self.eat("[") {
            self.skip_spaces();
            // NLTK takes `[-1]` for a feature called `1`, which is never printed so.
            let is_printed_list = self.is_fact
                && self
                    .rest()
                    .strip_prefix('-')
                    .is_some_and(|rest| rest.starts_with(is_digit));
            is_list = name.is_empty() && (is_printed_list || holds_items(self.scan));
            self.nested(|reader| reader.entries(is_list, &mut arcs))?;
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
            if self.ahead().is_none() {
                let end = self.text[..opened].trim_end().len();
                return Err(self.error(end - 1..end, "this `[` is never closed", "add `]`"));
            }
            if !self.take(",") && self.ahead() != Some(b']') {
                let hint = "put a value in quotes unless it is a number, or ASCII letters, digits and `_` after a letter";
                return Err(fault(self, "expected `,` or `]`", hint));
            }
        }
        arcs.sort_unstable();
        if let Some(pair) = arcs.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let name = self.space.atoms.name(pair[0].0);
            let cause = format!("the feature `{name}` is given twice");
            let closed = self.text[..self.at].trim_end().len() - 1;
            return Err(self.error(opened..closed, &cause, "keep one of them"));
        }
        Ok(())
    }

    fn entry(&mut self) -> Result<(u32, Node)> {
        let start = self.scan;
        let (sign, name) = feature(self);
        let feature = self.space.atoms.text(name);
        if name.is_empty() {
            return Err(fault(&start, "expected a feature", ENTRY));
        }
        if name.starts_with('*') && name.ends_with('*') && feature != NAME && feature != SLASH {
            let cause = format!("`{name}` is no special feature");
            return Err(fault(&start, &cause, "they are `*type*` and `*slash*`"));
        }
        let value = if let Some(sign) = sign {
            self.truth(sign == '+')
        } else if self.take("=") {
            if feature == SLASH {
                self.structure()?
            } else {
                self.value()?
            }
        } else if self.take("->") {
            self.reference()?
        } else {
            let cause = format!("expected `=` after the feature `{name}`");
            return Err(fault(self, &cause, ENTRY));
        };
        Ok((feature, value))
    }

    fn truth(&mut self, truth: bool) -> Node {
        self.space.atoms.has_truths = true;
        self.space.graph.atom(if truth { TRUE } else { FALSE })
    }

    /// A value, or a reference to a labelled one.
    pub(super) fn member(&mut self) -> Result<Node> {
        if self.take("->") {
            self.reference()
        } else {
            self.value()
        }
    }

    fn reference(&mut self) -> Result<Node> {
        let start = self.scan;
        let node = label(self).and_then(|digits| self.labelled.get(digits).copied());
        let hint = "label a structure earlier in the same category, as in `A[f=(1)[n=sg], g->(1)]`";
        node.ok_or_else(|| fault(&start, "expected the label of a structure", hint))
    }

    /// Reads any value. Its formulas are not yet evaluated.
    pub(crate) fn value(&mut self) -> Result<Node> {
        let mut ahead = self.scan;
        opening(&mut ahead);
        match self.peek() {
            _ if ahead.sees("[") => self.structure(),
            Some(b'<') => self.term(),
            Some(b'(' | b'{') => self.nested(Self::collection),
            _ => self.simple_value(),
        }
    }

    /// A variable, a number, a quoted text or a bare word.
    fn simple_value(&mut self) -> Result<Node> {
        let start = self.scan;
        let hint = "put it in quotes if it has other than ASCII letters";
        let missing = || fault(&start, "expected a value", hint);
        let is_variable = self.eat("?");
        let word = bare_word(self);
        if is_variable && word.is_empty() {
            return Err(missing());
        } else if is_variable {
            let name = self.space.atoms.text(&start.rest()[..=word.len()]);
            return Ok(self.variable(name));
        }
        let quoted = match word {
            "" | "u" | "U" => self.quoted(&string::PLAIN),
            "r" | "R" => self.quoted(&string::RAW),
            _ => Ok(None),
        };
        let quoted = quoted.map_err(|error| fault(&start, error.message(), string::PLAIN.hint))?;
        let atoms = &mut self.space.atoms;
        let atom = match (quoted, word) {
            (Some(text), _) => atoms.text_value(&text),
            (_, "") => atoms.integer(&integer(&mut self.scan).ok_or_else(missing)?),
            (_, "_") if self.is_fact => return Ok(self.space.graph.open()),
            (_, "True" | "False") => return Ok(self.truth(word == "True")),
            (_, "None") => atoms.other(Atom::None),
            (_, word) => atoms.text_value(word),
        };
        Ok(self.space.graph.atom(atom))
    }

    fn collection(&mut self) -> Result<Node> {
        let is_set = self.sees("{");
        let close = if is_set { "}" } else { ")" };
        let mut members = Vec::new();
        let mut is_sum = false;
        self.at += 1;
        let is_empty = self.take("/");
        self.skip_spaces();
        while !self.take(close) {
            if !is_empty && !self.rest().is_empty() {
                members.push(self.member()?);
                if self.take("+") {
                    is_sum = true;
                    continue;
                }
                if self.take(",") || self.ahead() == close.bytes().next() {
                    continue;
                }
            }
            let cause = format!("expected `,`, `+` or `{close}`");
            let hint = "write `(a, b)`, `(?a + ?b)` or `{a, b}`";
            return Err(fault(self, &cause, hint));
        }
        if let [only] = members[..]
            && is_sum
            && self.variables.values().any(|&variable| variable == only)
        {
            // As in NLTK, `(?a+)` is just `?a`.
            return Ok(only);
        }
        let operator = self.space.atoms.other(Atom::Collection { is_set, is_sum });
        Ok(self.space.graph.formula(operator, &members))
    }
}
