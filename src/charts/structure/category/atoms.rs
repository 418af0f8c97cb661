//! The numbers of features, atoms and operators.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::term::LogicTerm;
use crate::features::Symbols;

/// The feature that holds a category's name. NLTK calls it `*type*`.
pub(crate) const NAME: u32 = 0;
/// The feature that holds what follows a category's `/`.
pub(crate) const SLASH: u32 = 2;
/// As in Python, the truth values are the integers 0 and 1.
pub(crate) const FALSE: u32 = 1;
pub(crate) const TRUE: u32 = 3;

/// An atom that is not a text, or the operator of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// In decimal, with no leading zero.
    Integer(Box<str>),
    None,
    /// Marks a list, in place of a slash.
    Length(u32),
    /// An atom if it has no holes, and otherwise an operator whose arguments fill them.
    Term(LogicTerm),
    /// `(a, b)` and `{a, b}`; or, while a part is unknown, `(?a + ?b)` and `{?a + ?b}`.
    Collection {
        is_set: bool,
        is_sum: bool,
    },
}

/// Texts have the even numbers and the rest the odd. A table may extend another, which it leaves as
/// it is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Atoms {
    base: Option<Arc<Atoms>>,
    /// How many texts and others the base has.
    offsets: [u32; 2],
    texts: Symbols,
    others: Vec<Atom>,
    numbers: HashMap<Atom, u32>,
    /// The features that have been written with a truth value.
    flags: HashSet<u32>,
}

impl Atoms {
    pub(crate) fn new() -> Self {
        let mut atoms = Self::default();
        let fixed = [
            atoms.text("*type*"),
            atoms.text("*slash*"),
            atoms.integer("0"),
            atoms.integer("1"),
        ];
        debug_assert_eq!(fixed, [NAME, SLASH, FALSE, TRUE]);
        atoms
    }

    /// An empty extension of a grammar's table, for the terms that one computation builds.
    pub(crate) fn extending(base: &Arc<Self>) -> Self {
        let offsets = [base.texts.len() as u32, base.others.len() as u32];
        Self {
            base: Some(Arc::clone(base)),
            offsets,
            ..Self::default()
        }
    }

    pub(crate) fn text(&mut self, text: &str) -> u32 {
        let inherited = self.base.as_ref().and_then(|base| base.find_text(text));
        inherited.unwrap_or_else(|| 2 * (self.offsets[0] + self.texts.intern(text)))
    }

    pub(crate) fn find_text(&self, text: &str) -> Option<u32> {
        let inherited = self.base.as_ref().and_then(|base| base.find_text(text));
        inherited.or_else(|| Some(2 * (self.offsets[0] + self.texts.get(text)?)))
    }

    pub(super) fn integer(&mut self, digits: &str) -> u32 {
        self.other(Atom::Integer(digits.into()))
    }

    /// Terms that differ only in the names of their variables get one number, and the first one's
    /// names.
    pub(super) fn other(&mut self, atom: Atom) -> u32 {
        if let Some(&known) = self.base.as_ref().and_then(|base| base.numbers.get(&atom)) {
            return known;
        }
        *self.numbers.entry(atom).or_insert_with_key(|atom| {
            self.others.push(atom.clone());
            2 * (self.offsets[1] + self.others.len() as u32) - 1
        })
    }

    /// The text that a number stands for, or else the other atom.
    pub(crate) fn get(&self, number: u32) -> Result<&str, &Atom> {
        let local = (number / 2).checked_sub(self.offsets[number as usize % 2]);
        if let (None, Some(base)) = (local, &self.base) {
            return base.get(number);
        }
        let local = local.unwrap_or_default();
        if number.is_multiple_of(2) {
            Ok(self.texts.text(local))
        } else {
            Err(&self.others[local as usize])
        }
    }

    /// The name of a feature or a label, or the digits of an integer.
    pub(crate) fn name(&self, number: u32) -> &str {
        match self.get(number) {
            Ok(text) => text,
            Err(Atom::Integer(digits)) => digits,
            Err(_) => "None",
        }
    }

    pub(super) fn flag(&mut self, feature: u32) {
        self.flags.insert(feature);
    }

    /// Whether the grammar gives this feature truth values, so that 1 and 0 are shown as `+f` and
    /// `-f`.
    pub(super) fn is_flag(&self, feature: u32) -> bool {
        self.base
            .as_deref()
            .unwrap_or(self)
            .flags
            .contains(&feature)
            || feature == SLASH
    }
}
