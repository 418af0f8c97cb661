//! Printing statements as text that reads back as the same tree.

use std::fmt::{self, Display, Formatter, Write};

use super::tokens::is_word_char;
use super::{Choice, Claim, Path, Rule, Statement, Step, Term, Test};
use crate::base::deep;

/// The start of a text, which ends in `…` if there was more. Writing stops there, however large the
/// rest.
pub(crate) struct Excerpt {
    pub text: String,
    /// The characters that may still come, or `None` once it has been cut.
    room: Option<usize>,
}

impl Excerpt {
    pub(crate) fn new(room: usize) -> Self {
        Self {
            text: String::new(),
            room: Some(room),
        }
    }

    /// False if it did not all fit.
    pub(crate) fn add(&mut self, more: impl Display) -> bool {
        write!(self, "{more}").is_ok()
    }
}

impl Write for Excerpt {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            self.room = self.room.ok_or(fmt::Error)?.checked_sub(1);
            self.text.push(if self.room.is_some() { c } else { '…' });
        }
        self.room.map(drop).ok_or(fmt::Error)
    }
}

/// An atom or a feature, in quotes if it needs them.
struct Spelt<'a>(&'a str);

impl Display for Spelt<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_bare = !matches!(self.0, "" | "_")
            && !self.0.starts_with('\'')
            && self.0.chars().all(is_word_char);
        if is_bare {
            f.write_str(self.0)
        } else {
            quoted(f, self.0)
        }
    }
}

fn quoted(f: &mut Formatter<'_>, text: &str) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            '\n' => f.write_str("\\n")?,
            '\t' => f.write_str("\\t")?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}

/// What goes before the item at `position` of a list.
fn before(position: usize, separator: &str) -> &str {
    if position == 0 { "" } else { separator }
}

/// Items with a separator between them, written one by one so that an [`Excerpt`] can stop early.
struct Joined<'a, T>(&'a [T], &'static str);

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (at, item) in self.0.iter().enumerate() {
            write!(f, "{}{item}", before(at, self.1))?;
        }
        Ok(())
    }
}

impl Display for Path {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut position = 1;
        for (at, step) in self.0.iter().enumerate() {
            match step {
                Step::Feature(feature) => write!(f, "{}{}", before(at, "."), Spelt(feature))?,
                Step::First => write!(f, "<{position}>")?,
                Step::Rest if matches!(self.0.get(at + 1), Some(Step::First | Step::Rest)) => {
                    position += 1;
                    continue;
                }
                Step::Rest => write!(f, "<{}..>", position + 1)?,
            }
            position = 1;
        }
        Ok(())
    }
}

impl Term {
    /// The first item and the rest, if this is a list cell.
    pub(crate) fn as_cell(&self) -> Option<(&Self, &Self)> {
        let Self::Arcs(arcs) = self else { return None };
        if let [(Step::First, first), (Step::Rest, rest)] = &arcs[..] {
            Some((first, rest))
        } else {
            None
        }
    }

    fn write_list(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut list = self;
        let mut sign = "<";
        while let Some((first, rest)) = list.as_cell() {
            write!(f, "{sign}{first}")?;
            list = rest;
            sign = ", ";
        }
        match list {
            Self::Nil => f.write_str(">"),
            Self::Any => f.write_str(", ...>"),
            tail => write!(f, ", ...{tail}>"),
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        deep(|| match self {
            Self::Any => f.write_str("_"),
            Self::Word(word) => Spelt(word).fmt(f),
            Self::Quoted(text) => quoted(f, text),
            Self::Among(atoms) => write!(f, "({})", Joined(atoms, " | ")),
            Self::Except(atoms) if atoms.len() == 1 => write!(f, "!{}", atoms[0]),
            Self::Except(atoms) => write!(f, "!({})", Joined(atoms, " | ")),
            Self::Arcs(_) if self.as_cell().is_some() => self.write_list(f),
            Self::Arcs(arcs) => {
                f.write_str("[")?;
                for (at, (step, value)) in arcs.iter().enumerate() {
                    if let Step::Feature(feature) = step {
                        write!(f, "{}{}: {value}", before(at, ", "), Spelt(feature))?;
                    }
                }
                f.write_str("]")
            }
            Self::Nil => f.write_str("<>"),
            Self::Share(path) => write!(f, "@{path}"),
            Self::Choice(choice) => choice.fmt(f),
            Self::All(parts) => Joined(parts, " & ").fmt(f),
            Self::Entry(name) => write!(f, "{name}()"),
        })
    }
}

impl Choice {
    /// What follows the alternative at `index`: its weight, or nothing.
    pub(crate) fn weight_text(&self, index: usize) -> String {
        self.weights
            .get(index)
            .filter(|&&weight| weight != 1.0)
            .map(|weight| format!(" * {weight}"))
            .unwrap_or_default()
    }
}

impl Display for Choice {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let colon = if self.name.is_empty() { "" } else { ": " };
        write!(f, "{{{}{colon}", self.name)?;
        for (at, alternative) in self.alternatives.iter().enumerate() {
            let weight = self.weight_text(at);
            write!(f, "{}{alternative}{weight}", before(at, " | "))?;
        }
        f.write_str("}")
    }
}

impl Display for Test {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (sign, not) = if self.is_negated {
            ("!=", "not ")
        } else {
            ("=", "")
        };
        match &self.claim {
            Claim::Value(path, term) => write!(f, "{path} {sign} {term}"),
            Claim::Rank(name, rank) => write!(f, "rank {name} {sign} {rank}"),
            Claim::Foreign(text) => write!(f, "{not}{text}"),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(weight) = self.weight {
            write!(f, "prefer {weight}: ")?;
        }
        if !self.conditions.is_empty() {
            write!(f, "if {} then ", Joined(&self.conditions, " and "))?;
        }
        self.conclusion.fmt(f)
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unify(path, term) => write!(f, "{path} = {term}"),
            Self::Rule(rule) => rule.fmt(f),
            Self::Type(name, atoms) => write!(f, "type {name} = {}", Joined(atoms, " | ")),
            Self::Entry(name, body) => match &body[..] {
                [Self::Unify(path, term)] if path.0.is_empty() => {
                    write!(f, "entry {name} = {term}")
                }
                _ => write!(f, "entry {name} {{\n  {}\n}}", Joined(body, "\n  ")),
            },
        }
    }
}
