//! The words and symbols of a logic term, as NLTK's `LogicParser` and `DrtParser` cut them.

use super::script::is_digit;
use super::term::{Binder, Connective};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 18] = [
    "<->", "<=>", "->", "=>", "==", "!=", "\\", ".", "(", ")", ",", "-", "!", "&", "^", "|", "=",
    ">",
];
const DRT_SYMBOLS: [&str; 4] = ["+", "[", "]", ":"];

/// How loosely an operator binds. An operand ends at an operator that is no tighter than its own.
pub(super) const LAMBDA: u8 = 1;
pub(super) const NEGATION: u8 = 2;
pub(super) const APPLICATION: u8 = 3;
pub(super) const QUANTIFIER: u8 = 5;
pub(super) const LOOSEST: u8 = 10;

/// What the terms of a grammar are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Logic {
    #[default]
    FirstOrder,
    /// Discourse representation theory, whose symbols are letters in first-order logic.
    Drt,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Name,
    Not,
    Bind(Binder),
    Join(Connective, u8),
    Other,
}

impl Logic {
    /// Whether a term in this line of a grammar has a DRS, which puts the whole grammar in DRT.
    pub(crate) fn has_drs(line: &str) -> bool {
        let mut is_in_term = false;
        line.match_indices(['<', '>', '(']).any(|(at, sign)| {
            match sign {
                "<" => is_in_term = true,
                ">" => is_in_term &= line[..at].ends_with(['-', '=']),
                _ => return is_in_term && opens_drs(&line[..at], &line[at + 1..]),
            }
            false
        })
    }

    /// The lexeme that `text` starts with.
    pub(super) fn lexeme(self, text: &str) -> &str {
        let ends_name =
            |&(at, c): &(usize, char)| c.is_whitespace() || self.symbol(&text[at..]).is_some();
        self.symbol(text).unwrap_or_else(|| {
            let end = text.char_indices().find(ends_name);
            end.map_or(text, |(at, _)| &text[..at])
        })
    }

    fn symbol(self, text: &str) -> Option<&'static str> {
        let more: &[&str] = if self == Self::Drt { &DRT_SYMBOLS } else { &[] };
        SYMBOLS
            .iter()
            .chain(more)
            .copied()
            .find(|symbol| text.starts_with(symbol))
    }

    pub(super) fn kind(self, lexeme: &str) -> Kind {
        match lexeme {
            "not" | "-" | "!" => Kind::Not,
            "\\" => Kind::Bind(Binder::Lambda),
            "some" | "exists" | "exist" => Kind::Bind(Binder::Exists),
            "all" | "forall" => Kind::Bind(Binder::All),
            "iota" => Kind::Bind(Binder::Iota),
            "=" | "==" | "!=" => Kind::Join(Connective::Equals, 4),
            "and" | "&" | "^" => Kind::Join(Connective::And, 6),
            "or" | "|" => Kind::Join(Connective::Or, 7),
            "implies" | "->" | "=>" => Kind::Join(Connective::Implies, 8),
            "iff" | "<->" | "<=>" => Kind::Join(Connective::Iff, 9),
            "" | "." | "(" | ")" | "," | ">" => Kind::Other,
            _ if self == Self::FirstOrder => Kind::Name,
            "+" => Kind::Join(Connective::Merge, 6),
            "[" | "]" | ":" => Kind::Other,
            _ if is_drs(lexeme) => Kind::Other,
            _ => Kind::Name,
        }
    }

    /// Whether `text` can stand in a term as it is, and be read as one name.
    pub(super) fn is_name(self, text: &str) -> bool {
        self.lexeme(text) == text && self.kind(text) == Kind::Name && !is_rule_variable(text)
    }
}

pub(super) fn is_drs(lexeme: &str) -> bool {
    lexeme.eq_ignore_ascii_case("DRS")
}

/// Whether the `(` between these texts starts a DRS, as in `DRS([x],[` or `([x],[`, and not the
/// arguments of some predicate.
fn opens_drs(before: &str, after: &str) -> bool {
    let before = before.trim_end();
    let word = &before[before.trim_end_matches(char::is_alphanumeric).len()..];
    let Some(referents) = after.trim_start().strip_prefix('[') else {
        return false;
    };
    let is_separator = |c: char| c == ',' || c.is_whitespace();
    let rest = referents.trim_start_matches(|c: char| c.is_alphanumeric() || is_separator(c));
    let has_conditions = rest
        .strip_prefix(']')
        .is_some_and(|rest| rest.trim_start_matches(is_separator).starts_with('['));
    is_drs(word) || (has_conditions && Logic::FirstOrder.kind(word) != Kind::Name)
}

/// The letter of a variable's name, which is one letter and then digits.
pub(super) fn letter(name: &str) -> Option<u8> {
    let first = name.bytes().next().filter(u8::is_ascii_alphabetic)?;
    name[1..].chars().all(is_digit).then_some(first)
}

pub(super) fn is_rule_variable(name: &str) -> bool {
    name.starts_with(['?', '@'])
}
