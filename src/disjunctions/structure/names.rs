//! The names of one description's disjunctions, and the mistakes that need no solver to find.
//!
//! Built statements have not been through the reader, so what it would refuse is refused here too.

use super::source::StatementIndex;
use crate::base::{Error, Limits, Result, deep};
use crate::disjunctions::notation::{
    Choice, Claim, Path, Statement, Step, Term, Text, is_name_char, is_word_char,
};
use crate::features::Symbols;

#[derive(Clone, Debug, Default)]
pub(crate) struct NameUses {
    symbols: Symbols,
    uses: Vec<NameUse>,
}

/// How a description uses one name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NameUse {
    pub arity: u32,
    /// The first statement that has it.
    pub index: StatementIndex,
    /// It occurs outside any alternative, and so is never absent.
    pub is_outermost: bool,
}

pub(super) enum Mistake {
    /// With the place of a brace, if one is at fault.
    Plain(Error, Option<u32>),
    /// The disjunction differs in length from the first use of its name.
    Arity(Choice, NameUse),
}

/// What a statement holds.
#[derive(Default)]
pub(super) struct Contents {
    pub shares: bool,
    pub shares_in_alternatives: bool,
    pub has_anonymous: bool,
    pub uses_entries: bool,
}

struct Inspection<'a, 't> {
    names: &'a mut NameUses,
    index: StatementIndex,
    limits: &'a Limits,
    mistakes: &'a mut Vec<Mistake>,
    /// The names of the disjunctions around the current term.
    around: smallvec::SmallVec<[&'t str; 4]>,
    seen: Contents,
}

impl NameUses {
    pub(crate) fn get(&self, name: &str) -> Option<NameUse> {
        Some(self.uses[self.symbols.get(name)? as usize])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, NameUse)> {
        self.symbols.iter().zip(self.uses.iter().copied())
    }

    pub(super) fn inspect(
        &mut self,
        statement: &Statement,
        index: StatementIndex,
        limits: &Limits,
        mistakes: &mut Vec<Mistake>,
    ) -> Contents {
        let mut inspection = Inspection {
            names: self,
            index,
            limits,
            mistakes,
            around: Default::default(),
            seen: Contents::default(),
        };
        if let Err(error) = inspection.statement(statement) {
            inspection.mistakes.push(Mistake::Plain(error, None));
        }
        inspection.seen
    }
}

/// The error for a name whose occurrences differ in length.
pub(super) fn two_arities(name: &str, here: u32, other: u32, elsewhere: &str) -> Error {
    let plural = if here == 1 { "" } else { "s" };
    let cause = format!("`{name}` has {here} alternative{plural} here, but {other} {elsewhere}");
    Error::invalid(cause).with_hint(
        "disjunctions with one name covary rank by rank; fill a gap with `_`, or use another name",
    )
}

fn check_weight(weight: f64) -> Result<()> {
    if weight > 0.0 && weight.is_finite() {
        return Ok(());
    }
    Err(Error::invalid(format!("{weight} is not a weight"))
        .with_hint("a weight is a number above 0"))
}

fn check_name(name: &str, is_allowed: fn(char) -> bool) -> Result<()> {
    if !name.is_empty() && name.chars().all(is_allowed) {
        return Ok(());
    }
    Err(Error::invalid(format!("`{name}` cannot be a name"))
        .with_hint("a name is one word, with no spaces or signs"))
}

impl<'t> Inspection<'_, 't> {
    fn statement(&mut self, statement: &'t Statement) -> Result<()> {
        match statement {
            Statement::Unify(path, term) => self.path(path).and_then(|()| self.term(term, 0)),
            Statement::Rule(rule) => {
                if let Some(weight) = rule.weight {
                    check_weight(weight)?;
                }
                for test in rule.tests() {
                    if let Claim::Value(path, term) = &test.claim {
                        self.path(path)?;
                        self.term(term, 0)?;
                    }
                }
                Ok(())
            }
            Statement::Type(name, atoms) => check_name(name, is_word_char).and(some_atom(atoms)),
            Statement::Entry(name, body) => {
                let mut local = NameUses::default();
                for statement in body {
                    if matches!(statement, Statement::Type(..) | Statement::Entry(..)) {
                        return Err(Error::invalid("an entry cannot hold a definition")
                            .with_hint("put it before"));
                    }
                    local.inspect(statement, self.index, self.limits, self.mistakes);
                }
                check_name(name, is_word_char)
            }
        }
    }

    fn path(&self, path: &Path) -> Result<()> {
        self.limits.check_nesting(path.0.len().saturating_sub(1))
    }

    fn term(&mut self, term: &'t Term, depth: usize) -> Result<()> {
        match term {
            Term::Any | Term::Word(_) | Term::Quoted(_) | Term::Nil => {}
            Term::Among(atoms) | Term::Except(atoms) => some_atom(atoms)?,
            Term::Entry(_) => self.seen.uses_entries = true,
            Term::Share(path) => {
                self.path(path)?;
                self.seen.shares |= self.around.is_empty();
                self.seen.shares_in_alternatives |= !self.around.is_empty();
            }
            Term::All(parts) => deep(|| parts.iter().try_for_each(|part| self.term(part, depth)))?,
            Term::Arcs(_) => self.inside(term, depth)?,
            Term::Choice(choice) => {
                self.choice(choice)?;
                self.around.push(&choice.name);
                self.inside(term, depth)?;
                self.around.pop();
            }
        }
        Ok(())
    }

    fn inside(&mut self, term: &'t Term, depth: usize) -> Result<()> {
        self.limits.check_nesting(depth + 1)?;
        deep(|| term.parts().try_for_each(|part| self.term(part, depth + 1)))
    }

    fn choice(&mut self, choice: &Choice) -> Result<()> {
        let name = &choice.name;
        let arity = choice.alternatives.len() as u32;
        choice.weights.iter().copied().try_for_each(check_weight)?;
        if arity == 0 {
            return Err(Error::invalid("a disjunction has no alternatives")
                .with_hint("give it at least one"));
        }
        if name.is_empty() {
            self.seen.has_anonymous = true;
            return Ok(());
        }
        let symbol = self.names.symbols.intern(name) as usize;
        if symbol == self.names.uses.len() {
            self.names.uses.push(NameUse {
                arity,
                index: self.index,
                is_outermost: false,
            });
            check_name(name, is_name_char)?;
        }
        let first = &mut self.names.uses[symbol];
        first.is_outermost |= self.around.is_empty();
        if self.around.contains(&name.as_str()) {
            let error = Error::invalid(format!("`{name}` is embedded in itself")).with_hint(
                "its rank is already chosen here; give the inner disjunction another name",
            );
            self.mistakes.push(Mistake::Plain(error, choice.at));
        } else if first.arity != arity {
            self.mistakes.push(Mistake::Arity(choice.clone(), *first));
        }
        Ok(())
    }
}

fn some_atom(atoms: &[Term]) -> Result<()> {
    if atoms.is_empty() {
        return Err(Error::invalid("a set has no atoms").with_hint("give it at least one"));
    }
    Ok(())
}

impl Step {
    /// The name of the feature, unless this is a step within a list.
    pub(crate) fn name(&self) -> Option<&Text> {
        match self {
            Self::Feature(name) => Some(name),
            Self::First | Self::Rest => None,
        }
    }
}

impl Statement {
    /// Its disjunctions, embedded ones too, in the order of the text.
    pub(crate) fn choices(&self) -> impl Iterator<Item = &Choice> {
        let mut choices: Vec<&Choice> = Vec::new();
        self.visit(&mut |term| {
            if let Term::Choice(choice) = term {
                choices.push(choice);
            }
        });
        choices.into_iter()
    }

    pub(crate) fn choices_named(&self, name: &str) -> impl Iterator<Item = &Choice> {
        self.choices().filter(move |choice| choice.name == name)
    }
}
