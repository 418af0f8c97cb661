//! What a solver knows of its typed variables: whose they are, their types and their names.

use std::any::Any;
use std::fmt::Write;
use std::sync::Arc;

use hashbrown::HashMap;

use super::codebook::{AnyCodebook, Codebook};
use super::handle::Id;
use super::literal::Values;
use super::{Atom, Handle, Literal};
use crate::base::{Error, ErrorKind, Result};
use crate::solver::{Borrowed, Solver};
use crate::store::{ABSENT, Lit, Set, Var, WatcherId};

/// The codebook of every rank. Its codes are the ranks themselves.
pub(super) const RANKS: u16 = 0;
/// The codebook of `String`, which is the type of other structures' paths.
pub(super) const STRINGS: u16 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Rank {
        arity: u32,
    },
    /// The rank of a simple disjunction, whose variable comes next and lends it a name.
    Choice {
        arity: u32,
    },
    /// A variable whose value is that of a rank, by this table.
    Controlled(WatcherId),
    Free,
    /// It stands for a path or a condition of another structure, and has its name.
    Borrowed,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub stamp: u32,
    pub codebook: u16,
    pub role: Role,
}

#[derive(Clone)]
pub(super) struct Registry {
    codebooks: Vec<Arc<dyn AnyCodebook>>,
    /// By variable. The variables of other structures have none.
    entries: Vec<Option<Entry>>,
    names: HashMap<Var, Arc<str>>,
    by_name: HashMap<Arc<str>, Var>,
    /// The labels of watchers, by their notes from 1.
    pub labels: Vec<Arc<str>>,
    pub borrowed: Vec<Borrowed>,
}

pub(super) fn foreign() -> Error {
    Error::new(ErrorKind::Stale, "this handle belongs to another solver")
        .with_hint("a handle is good in the solver that made it, and in clones made after that")
}

impl Solver {
    pub(super) fn registry(&self) -> Result<&Registry> {
        self.structure().ok_or_else(foreign)
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            codebooks: vec![
                Arc::new(Codebook::<u32>::new()),
                Arc::new(Codebook::<String>::new()),
            ],
            entries: Vec::new(),
            names: HashMap::new(),
            by_name: HashMap::new(),
            labels: Vec::new(),
            borrowed: Vec::new(),
        }
    }
}

impl Registry {
    #[inline]
    pub(super) fn enter(&mut self, var: Var, entry: Entry) {
        self.entries
            .resize(self.entries.len().max(var.index() + 1), None);
        self.entries[var.index()] = Some(entry);
    }

    #[inline]
    pub(super) fn of_var(&self, var: Var) -> Option<Entry> {
        *self.entries.get(var.index())?
    }

    #[inline]
    pub(super) fn entry(&self, id: Id) -> Result<Entry> {
        let entry = self.of_var(id.var).filter(|entry| entry.stamp == id.stamp);
        entry.ok_or_else(foreign)
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = (Var, Entry)> {
        let numbered = (0..).map(Var).zip(&self.entries);
        numbered.filter_map(|(var, entry)| Some((var, (*entry)?)))
    }

    /// Forgets the variables from `first` on.
    pub(super) fn truncate(&mut self, first: Var) {
        self.entries.truncate(first.index());
        self.names.retain(|&var, _| var < first);
        self.by_name.retain(|_, &mut var| var < first);
        self.borrowed.clear();
    }

    /// The index of the codebook for `T`, which is made if need be.
    #[inline]
    pub(super) fn index_of<T: Atom>(&mut self) -> u16 {
        let is_for_it = |&at: &usize| (&*self.codebooks[at] as &dyn Any).is::<Codebook<T>>();
        let found = (STRINGS as usize..self.codebooks.len()).find(is_for_it);
        found.unwrap_or_else(|| {
            self.codebooks.push(Arc::new(Codebook::<T>::new()));
            self.codebooks.len() - 1
        }) as u16
    }

    #[inline]
    pub(super) fn codebook_at<T: Atom>(&self, index: u16) -> Result<&Codebook<T>> {
        let codebook: &dyn Any = &*self.codebooks[usize::from(index)];
        codebook.downcast_ref().ok_or_else(foreign)
    }

    #[inline]
    pub(super) fn codebook<H: Handle>(&self, handle: H) -> Result<&Codebook<H::Value>> {
        self.codebook_at(self.entry(handle.id())?.codebook)
    }

    /// The same, for a closure to keep.
    pub(super) fn shared_codebook<H: Handle>(&self, handle: H) -> Result<Arc<Codebook<H::Value>>> {
        let codebook = self.codebooks[usize::from(self.entry(handle.id())?.codebook)].clone();
        let codebook: Arc<dyn Any + Send + Sync> = codebook;
        codebook.downcast().map_err(|_| foreign())
    }

    pub(super) fn any_codebook(&self, entry: Entry) -> &dyn AnyCodebook {
        &*self.codebooks[usize::from(entry.codebook)]
    }

    #[inline]
    pub(super) fn lit(&self, literal: &Literal) -> Result<Lit> {
        let entry = self.entry(literal.id)?;
        let var = literal.id.var;
        let set = match (&literal.values, entry.role) {
            (Values::Any, _) => !&Set::one(ABSENT),
            (Values::Atoms(atoms), _) => {
                atoms.encode(self.any_codebook(entry)).ok_or_else(foreign)?
            }
            (Values::Ranks(ranks), Role::Rank { arity } | Role::Choice { arity }) => {
                if let Some(rank) = ranks.listed().find(|rank| !(1..=arity).contains(rank)) {
                    let cause = format!("`{}` has no rank {rank}", self.name_of(var));
                    return Err(
                        Error::unknown(cause).with_hint(format!("its ranks run from 1 to {arity}"))
                    );
                }
                ranks.clone()
            }
            (Values::Ranks(_), _) => return Err(foreign()),
        };
        Ok(var.among(if literal.is_negated { !&set } else { set }))
    }

    /// The typed form of `lit`, if its variable has one.
    pub(super) fn literal(&self, Lit { var, set }: &Lit) -> Option<Literal> {
        let entry = self.of_var(*var)?;
        let id = Id {
            var: *var,
            stamp: entry.stamp,
        };
        let is_absence = set.listed().eq([ABSENT]);
        let values = match entry.codebook {
            _ if is_absence => Values::Any,
            RANKS => Values::Ranks(set.listed().filter(|&rank| rank != ABSENT).collect()),
            _ => Values::Atoms(self.any_codebook(entry).decode(set)),
        };
        let literal = Literal::new(id, values);
        Some(if set.is_open() == is_absence {
            literal
        } else {
            !literal
        })
    }

    /// Names a variable, unless the name could not be read back as that variable alone.
    pub(super) fn rename(&mut self, var: Var, name: &str) -> Result<()> {
        let is_plain = |c: char| c.is_alphanumeric() || "_-.".contains(c);
        let cause = if name.is_empty() || !name.chars().all(is_plain) {
            "cannot be a name"
        } else if self.by_name.contains_key(name)
            || numbered(name).is_some()
            || name.ends_with(".rank")
        {
            "is taken"
        } else if self.names.contains_key(&var) {
            "would be a second name"
        } else {
            self.by_name.insert(name.into(), var);
            self.label(var, name);
            return Ok(());
        };
        Err(Error::invalid(format!("`{name}` {cause}"))
            .with_hint("give each handle one name of letters, digits, `_`, `-` and `.`"))
    }

    /// Shows a variable as `text`, which facts do not know it by.
    pub(super) fn label(&mut self, var: Var, text: &str) {
        self.names.insert(var, text.into());
    }

    pub(super) fn find(&self, name: &str) -> Option<Var> {
        let guess = match name.strip_suffix(".rank") {
            Some(choice) => Var(self.find(choice)?.0.checked_sub(1)?),
            None => self.by_name.get(name).copied().or_else(|| numbered(name))?,
        };
        (self.of_var(guess).is_some() && self.name_of(guess) == name).then_some(guess)
    }

    pub(super) fn name_of(&self, var: Var) -> String {
        let mut name = String::new();
        self.push_name(var, &mut name);
        name
    }

    fn push_name(&self, var: Var, text: &mut String) {
        match (
            self.names.get(&var),
            self.of_var(var).map(|entry| entry.role),
        ) {
            (Some(name), _) => *text += name,
            (None, Some(Role::Choice { .. })) => {
                self.push_name(Var(var.0 + 1), text);
                *text += ".rank";
            }
            (None, Some(Role::Rank { .. })) => _ = write!(text, "r{}", var.0),
            (None, _) => _ = write!(text, "v{}", var.0),
        }
    }

    /// `lit` as a fact that could be told.
    pub(super) fn text_of(&self, Lit { var, set }: &Lit) -> String {
        let mut text = String::with_capacity(24);
        self.push_name(*var, &mut text);
        text += if set.is_open() { " != " } else { " = " };
        let is_one = set.listed().count() == 1;
        text += if is_one { "" } else { "(" };
        for (at, code) in set.listed().enumerate() {
            text += if at == 0 { "" } else { " | " };
            self.push_value(*var, code, &mut text);
        }
        text += if is_one { "" } else { ")" };
        text
    }

    pub(super) fn value_text(&self, var: Var, code: u32) -> String {
        let mut text = String::new();
        self.push_value(var, code, &mut text);
        text
    }

    fn push_value(&self, var: Var, code: u32, text: &mut String) {
        if let Some(entry) = self.of_var(var) {
            self.any_codebook(entry).push_text(code, text);
        }
    }
}

/// The variable that a name such as `v12` or `r3` stands for if it has been given no other.
fn numbered(name: &str) -> Option<Var> {
    name.strip_prefix(['r', 'v'])?.parse().ok().map(Var)
}
