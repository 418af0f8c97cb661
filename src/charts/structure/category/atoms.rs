//! The numbers of features, atoms and operators.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Logic;
use super::lexeme::letter;
use super::term::LogicTerm;
use crate::features::Symbols;

/// The feature that holds a category's name. NLTK calls it `*type*`.
pub(crate) const NAME: u32 = 0;
/// The feature that holds what follows a category's `/`.
pub(crate) const SLASH: u32 = 2;
pub(crate) const FALSE: u32 = 1;
pub(crate) const TRUE: u32 = 3;

/// An atom that is not a text, or the operator of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// In decimal, with no leading zero.
    Integer(Box<str>),
    /// As in Python, it equals the integer 0 or 1. See [`Atoms::synonyms`].
    Truth(bool),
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
    pub(super) logic: Logic,
    /// Whether a truth value has been read.
    pub(super) has_truths: bool,
    /// Whether some terms are computed from parts [without sorts](Self::without_sorts). Which names
    /// they show is then a matter of chance, so no key may depend on a sort.
    pub computes_without_sorts: bool,
    /// The values that, as constants in a term, look like variables.
    lookalikes: HashSet<u32>,
}

impl Atoms {
    pub(crate) fn new(logic: Logic) -> Self {
        let mut atoms = Self {
            logic,
            ..Self::default()
        };
        let fixed = [
            atoms.text("*type*"),
            atoms.text("*slash*"),
            atoms.other(Atom::Truth(false)),
            atoms.other(Atom::Truth(true)),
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
            logic: base.logic,
            computes_without_sorts: base.computes_without_sorts,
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

    /// A text that is the value of a feature.
    pub(super) fn text_value(&mut self, text: &str) -> u32 {
        let number = self.text(text);
        if letter(text).is_some() {
            self.lookalikes.insert(number);
        }
        number
    }

    /// Whether a variable of this name could be mistaken for a value of the grammar.
    pub(super) fn is_lookalike(&self, name: &str) -> bool {
        let lookalikes = &self.base.as_deref().unwrap_or(self).lookalikes;
        self.find_text(name)
            .is_some_and(|number| lookalikes.contains(&number))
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

    /// The name of a feature or a label, or the spelling of a plain atom.
    pub(crate) fn name(&self, number: u32) -> &str {
        match self.get(number) {
            Ok(text) => text,
            Err(Atom::Integer(digits)) => digits,
            Err(Atom::Truth(true)) => "True",
            Err(Atom::Truth(false)) => "False",
            Err(_) => "None",
        }
    }

    /// A number above all those in a grammar's table.
    pub(crate) fn ceiling(&self) -> usize {
        2 * self.texts.len().max(self.others.len())
    }

    /// The numbers of the terms in a grammar's table.
    pub(crate) fn terms(&self) -> impl Iterator<Item = u32> {
        let numbered = (1..).step_by(2).zip(&self.others);
        numbered.filter_map(|(number, atom)| matches!(atom, Atom::Term(_)).then_some(number))
    }

    /// Whether these terms, between them, bind variables of more than one sort.
    pub(crate) fn have_several_sorts(&self, terms: impl Iterator<Item = u32>) -> bool {
        let terms = terms.filter_map(|number| match self.get(number) {
            Err(Atom::Term(term)) => Some(term),
            _ => None,
        });
        let mut sorts = terms.flat_map(LogicTerm::bound).map(|hint| hint.class);
        let first = sorts.next();
        sorts.any(|sort| Some(sort) != first)
    }

    /// A term like this one, whose bound variables keep their names but are of any sort.
    pub(crate) fn without_sorts(&mut self, number: u32) -> u32 {
        match self.get(number) {
            Err(Atom::Term(term)) => self.other(Atom::Term(term.without_sorts())),
            _ => number,
        }
    }

    /// The truth values and integers of a grammar's table that equal some other, as in Python. Each
    /// comes with its truth value.
    pub(crate) fn synonyms(&self) -> HashMap<u32, u32> {
        let mut synonyms = HashMap::new();
        for (truth, digit) in [(FALSE, "0"), (TRUE, "1")] {
            if self.has_truths
                && let Some(&integer) = self.numbers.get(&Atom::Integer(digit.into()))
            {
                synonyms.extend([(truth, truth), (integer, truth)]);
            }
        }
        synonyms
    }
}
