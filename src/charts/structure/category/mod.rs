//! The categories of NLTK's feature grammars, as values of the shared feature graph, and their
//! notation.
//!
//! A category is a structure whose name and slash are two more features. A list is a structure
//! whose features are its positions. Logic terms, tuples and sets are formulas, which are evaluated
//! when their rule is complete.
//!
//! **Invariant.** Every structure has a [`SLASH`]: a category, or [`FALSE`] for none, or the length
//! of a list. So `A` clashes with `A/NP`, and a list with anything but a list of its length, by
//! plain unification.

mod atoms;
mod drs;
mod evaluate;
mod foresee;
mod lexeme;
mod read;
mod read_term;
pub(in crate::charts) mod script;
mod string;
mod term;
mod write;
mod write_term;

pub(crate) use atoms::{Atom, Atoms, FALSE, NAME, SLASH};
pub(crate) use lexeme::Logic;
pub(crate) use read::Reader;
pub(crate) use write::{Style, Writer};
pub(crate) use write_term::without_sorts;

use crate::features::{Freezer, Frozen, Graph, Node, Paths};

/// A graph to unify in, with the atoms that its numbers stand for. What it freezes may hold atoms
/// that it made itself.
#[derive(Clone)]
pub(crate) struct Workspace {
    pub graph: Graph,
    pub atoms: Atoms,
    freezer: Freezer,
}

impl Workspace {
    pub(crate) fn new(atoms: Atoms) -> Self {
        Self {
            graph: Graph::default(),
            atoms,
            freezer: Freezer::default(),
        }
    }

    /// See [`Freezer::freeze`].
    pub(crate) fn freeze<'a>(
        &mut self,
        roots: impl IntoIterator<Item = (Node, &'a Paths), IntoIter: Clone>,
    ) -> Frozen {
        self.freezer.freeze(&self.graph, roots)
    }

    /// A writer of values in this workspace.
    pub(crate) fn writer(&self, style: Style) -> Writer<'_> {
        Writer::new(&self.graph, &self.atoms, style)
    }
}

#[cfg(test)]
mod tests;
