//! Feature structures with controlled disjunctions.
//!
//! Each name is a rank variable and each node a value variable. In `head = {I: noun | adj}`, one
//! covariation ties `I` to `head`; `spr = {I: <det> | <>}` ties `spr` to the same `I`; and
//! `if head = noun then gender = masc` is a selection.
//!
//! **Invariant.** The store holds what the statements say and nothing that was worked out from
//! them. What an alternative says is posted under its ranks, so unifying two disjunctive structures
//! never multiplies their alternatives.

mod atoms;
mod beside;
mod builder;
mod choices;
pub(super) mod compile;
mod description;
mod draw;
mod entailment;
mod fresh;
mod grounds;
mod interface;
mod lexicon;
pub(super) mod names;
pub(super) mod nodes;
mod plan;
mod presence;
mod residuation;
pub(super) mod residue;
mod sharing;
pub(super) mod source;

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::HashMap;

pub use builder::{Choice, Condition, FeaturePath, Statement, Value};
pub use description::Description;
pub(super) use source::Source;
use source::StatementIndex;

use super::notation;
use crate::base::Limits;
use crate::solver::Borrowed;
use crate::store::FactKey;

/// All the descriptions in one solver, as one attribute-value matrix.
#[derive(Clone, Default)]
pub(super) struct Matrix {
    pub(super) atoms: atoms::AtomTable,
    lexicon: Arc<lexicon::Lexicon>,
    pub(super) nodes: nodes::Nodes,
    choices: choices::Choices,
    pub(super) sharing: sharing::Sharing,
    /// The descriptions, expanded, each after its first note. A note is the number by which the
    /// store's watchers cite a statement: that first note plus the statement's index.
    sources: Vec<(u32, Arc<Source>)>,
    /// The live facts that their text cannot rebuild, each with its number in the order of telling.
    told: HashMap<FactKey, (u64, Told)>,
    turns: u64,
    /// A parse shares the solver, and has the first claim on paths such as `w3.cat`.
    is_beside_parse: bool,
    subjects: beside::Subjects,
    /// The variables that the solver has yet to tie to the parse.
    borrowed: Vec<Borrowed>,
    /// The facts that the solver has yet to retract, since a name or a path of theirs has gone.
    stranded: Vec<FactKey>,
    /// Those in force at the last description, for the two views that are given no budget.
    limits: Limits,
}

#[derive(Clone)]
enum Told {
    /// Expanded, so with the fresh names that it was given.
    Unification(Arc<Source>),
    Function,
}

/// Does work on scratch solvers, of which no trace should tell.
pub(super) fn untraced<T>(work: impl FnOnce() -> T) -> T {
    tracing::dispatcher::with_default(&tracing::Dispatch::none(), work)
}

impl Matrix {
    /// The source and the index of the statement behind a note.
    fn noted(&self, note: u32) -> Option<(&Source, StatementIndex)> {
        let after = self.sources.partition_point(|(first, _)| *first <= note);
        let (first, source) = self.sources[..after].last()?;
        Some((source, StatementIndex(note - first)))
    }

    fn next_note(&self) -> u32 {
        let last = self.sources.last();
        last.map_or(1, |(first, source)| first + source.len() as u32)
    }

    /// The statements of the descriptions, and then those of the live unifications, oldest first.
    fn statements(&self) -> impl Iterator<Item = Cow<'_, notation::Statement>> {
        self.sources
            .iter()
            .flat_map(|(_, source)| source.statements())
            .chain(self.told_statements())
    }

    fn told_statements(&self) -> impl Iterator<Item = Cow<'_, notation::Statement>> {
        let mut told: Vec<_> = self.told.iter().collect();
        told.sort_unstable_by_key(|(_, (turn, _))| turn);
        let statements = told
            .into_iter()
            .filter_map(|(&fact, (_, told))| match told {
                Told::Unification(source) => Some(self.renumbered(fact, source)),
                Told::Function => None,
            });
        statements.flatten()
    }

    /// The statements of a fact, with the numbers that its fresh names have now.
    fn renumbered<'a>(
        &self,
        fact: FactKey,
        source: &'a Source,
    ) -> impl Iterator<Item = Cow<'a, notation::Statement>> + use<'a> {
        let renamings = self.choices.renamings(fact);
        source.statements().map(move |statement| {
            if renamings.is_empty() {
                return statement;
            }
            Cow::Owned(statement.renamed(&|name| renamings.get(name).unwrap_or(name).clone()))
        })
    }
}
