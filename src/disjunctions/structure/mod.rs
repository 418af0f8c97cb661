//! Feature structures with controlled disjunctions, from Blache's *Disambiguating with Controlled Disjunctions*.
//!
//! Each name is a rank variable and each node a value variable. In `head = {I: noun | adj}`, one covariation ties `I`
//! to `head`; `spr = {I: <det> | <>}` ties `spr` to the same `I`; and `if head = noun then gender = masc` is a selection.
//!
//! **Invariant.** The store holds what the statements say and nothing that was worked out from them. What an alternative
//! says is posted under its ranks, so unifying two disjunctive structures never multiplies their alternatives.

mod atoms;
mod builder;
mod choices;
pub(super) mod compile;
mod draw;
mod embed;
mod lexicon;
pub(super) mod names;
pub(super) mod nodes;
mod plan;
pub(super) mod residue;
mod sharing;
pub(super) mod source;
mod vocabulary;

use std::borrow::Cow;
use std::sync::Arc;

use hashbrown::HashMap;

pub use builder::{Choice, Condition, FeaturePath, Statement, Value};
pub use embed::Description;
pub(crate) use source::Source;

use super::notation;
use crate::base::Limits;
use crate::store::FactKey;

/// All the descriptions in one solver, as one attribute-value matrix.
#[derive(Clone, Default)]
pub(super) struct Matrix {
    pub(crate) atoms: atoms::Atoms,
    lexicon: Arc<lexicon::Lexicon>,
    pub(crate) nodes: nodes::Nodes,
    choices: choices::Choices,
    pub(crate) sharing: sharing::Sharing,
    /// The descriptions, expanded. A statement's note is its source's number here plus its own index.
    sources: Vec<(u32, Arc<Source>)>,
    /// The live facts that say more than their text shows a reader, each with its turn.
    told: HashMap<FactKey, (u64, Told)>,
    turns: u64,
    /// A parse shares the solver, and has the first claim on paths such as `w3.cat`.
    is_beside_parse: bool,
    limits: Limits,
}

#[derive(Clone)]
enum Told {
    /// Expanded, so with the fresh names that it was given.
    Unification(Arc<Source>),
    Function,
}

/// Does work on scratch solvers, of which no trace should tell.
pub(crate) fn untraced<T>(work: impl FnOnce() -> T) -> T {
    tracing::dispatcher::with_default(&tracing::Dispatch::none(), work)
}

impl Matrix {
    /// The source and the index of the statement behind a note.
    fn noted(&self, note: u32) -> Option<(&Source, usize)> {
        let at = self
            .sources
            .partition_point(|(first, _)| *first <= note)
            .checked_sub(1)?;
        let (first, source) = &self.sources[at];
        Some((source, (note - first) as usize))
    }

    fn next_note(&self) -> u32 {
        self.sources
            .last()
            .map_or(1, |(first, source)| first + source.len() as u32)
    }

    /// The statements of the descriptions, and then those of the live unifications, oldest first.
    fn statements(&self) -> impl Iterator<Item = Cow<'_, notation::Statement>> {
        self.sources
            .iter()
            .flat_map(|(_, source)| source.statements())
            .chain(self.told_statements())
    }

    fn told_statements(&self) -> impl Iterator<Item = Cow<'_, notation::Statement>> {
        let mut told: Vec<_> = self.told.values().collect();
        told.sort_unstable_by_key(|(turn, _)| turn);
        let sources = told.into_iter().filter_map(|(_, told)| match told {
            Told::Unification(source) => Some(source),
            Told::Function => None,
        });
        sources.flat_map(|source| source.statements())
    }
}
