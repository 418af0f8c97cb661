//! Adding a description or a fact to the matrix: first every check that needs no store, then the posting.

use std::sync::Arc;

use super::compile::{Compiler, Licence, check_rank, needs_parse};
use super::lexicon::Lexicon;
use super::names::{Names, two_arities};
use super::nodes::ROOT;
use super::source::{Focus, Source};
use super::{Matrix, Told};
use crate::base::{Error, Result};
use crate::disjunctions::notation::{Claim, Path, Statement, Term};
use crate::features::Node;
use crate::store::Store;

/// A description that has been checked against the matrix, and expanded.
pub(crate) struct Plan {
    lexicon: Arc<Lexicon>,
    pub source: Arc<Source>,
}

impl Matrix {
    /// Checks a description, and changes nothing. The list of errors is never empty.
    pub(crate) fn plan(&self, source: &Arc<Source>) -> Result<Plan, Vec<Error>> {
        let (mut errors, mut lexicon) = (source.errors.clone(), Arc::clone(&self.lexicon));
        for &index in &source.definitions {
            let is_atom = |word: &str| {
                self.sources
                    .iter()
                    .any(|(_, earlier)| earlier.has_word(word))
            };
            errors.extend(
                Arc::make_mut(&mut lexicon)
                    .define(source, index as usize, is_atom)
                    .err(),
            );
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let source = lexicon
            .expand(source, &|name| self.choices.get(name).is_some())
            .map_err(|error| vec![error])?;
        errors.clone_from(&source.errors);
        for (name, usage) in source.names.iter() {
            if let Some(known) = self
                .choices
                .get(name)
                .filter(|known| known.arity != usage.arity)
            {
                let error = two_arities(name, usage.arity, known.arity, "in the problem so far");
                errors.push(source.blame(usage.index as usize, Focus::Word(name), error));
            }
        }
        for index in source.dependent.iter().map(|&index| index as usize) {
            let Statement::Rule(rule) = &*source.statement(index) else {
                continue;
            };
            errors.extend(rule.tests().find_map(|test| {
                let (word, error) = self.check_claim(&test.claim, &source.names)?;
                Some(source.blame(index, Focus::Word(word), error))
            }));
        }
        if errors.is_empty() {
            Ok(Plan { lexicon, source })
        } else {
            Err(errors)
        }
    }

    fn arity(&self, name: &str, names: &Names) -> Option<u32> {
        names
            .get(name)
            .map(|usage| usage.arity)
            .or(self.choices.get(name).map(|known| known.arity))
    }

    /// What is wrong with a claim, and the word to point at.
    fn check_claim<'a>(&self, claim: &'a Claim, names: &Names) -> Option<(&'a str, Error)> {
        match claim {
            Claim::Value(..) => None,
            Claim::Foreign(text) => (!self.is_beside_parse).then(|| (&**text, needs_parse(text))),
            Claim::Rank(name, rank) => match self.arity(name, names) {
                Some(arity) => check_rank(name, *rank, arity)
                    .err()
                    .map(|error| (&**name, error)),
                None => {
                    (!self.is_beside_parse).then(|| (&**name, self.unknown_name(name, Some(names))))
                }
            },
        }
    }

    pub(super) fn unknown_name(&self, name: &str, more: Option<&Names>) -> Error {
        let more = more
            .into_iter()
            .flat_map(|names| names.iter().map(|(name, _)| name));
        Error::unknown(format!("no disjunction is named `{name}`"))
            .with_hint("`rank` takes the name of a disjunction, and not a path")
            .suggesting(name, self.choices.iter().map(|(name, _)| name).chain(more))
    }

    /// Whether a path is for a parse to read: it starts with a word, such as `w3`, that no description has.
    pub(super) fn is_for_parse(&self, path: &Path) -> bool {
        self.is_beside_parse && path.is_about_a_word() && self.nodes.get(ROOT, &path.0[0]).is_none()
    }

    pub(super) fn is_foreign(&self, claim: &Claim, names: &Names) -> bool {
        match claim {
            Claim::Value(path, _) => self.is_for_parse(path),
            Claim::Rank(name, _) => self.arity(name, names).is_none(),
            Claim::Foreign(_) => true,
        }
    }

    /// Posts a description. The statements about a parse are left for the solver to post, and their indexes returned.
    pub(super) fn absorb(
        &mut self,
        Plan { lexicon, source }: &Plan,
        store: &mut Store,
    ) -> Result<Vec<usize>> {
        let (first_note, fresh) = (self.next_note(), Node(self.nodes.graph.len() as u32));
        self.lexicon = Arc::clone(lexicon);
        self.sources.push((first_note, Arc::clone(source)));
        let mut compiler =
            Compiler::new(self, store, Licence::Any).declaring(&source.names, first_note);
        for &index in &source.sharing {
            compiler.join(&source.statement(index as usize), fresh)?;
        }
        let mut foreign = Vec::new();
        for (index, statement) in source.statements().enumerate() {
            compiler.store.origin.note = first_note + index as u32;
            match &*statement {
                Statement::Unify(path, Term::Word(_) | Term::Quoted(_))
                    if compiler.matrix().is_for_parse(path) =>
                {
                    foreign.push(index);
                }
                Statement::Rule(rule)
                    if rule
                        .tests()
                        .any(|test| compiler.matrix().is_foreign(&test.claim, &source.names)) =>
                {
                    for path in rule.paths() {
                        if !compiler.matrix().is_for_parse(path) {
                            compiler.reach(path)?;
                        }
                    }
                    foreign.push(index);
                }
                statement => compiler.post(statement)?,
            }
        }
        compiler
            .finish(Ok(()))
            .map_err(|error| source.filed(error))?;
        for node in (fresh.0..self.nodes.graph.len() as u32).map(Node) {
            if self.nodes.graph.shorten(node) == node && self.nodes.shape(node).is_none() {
                self.nodes.declare(node, store);
            }
        }
        Ok(foreign)
    }

    /// Posts a statement for the fact that is being told.
    pub(super) fn tell(&mut self, statement: Statement, store: &mut Store) -> Result<()> {
        if matches!(statement, Statement::Type(..) | Statement::Entry(..)) {
            return Err(Error::invalid("a definition cannot be a fact")
                .with_hint("put it in a description"));
        }
        let told = Arc::new(Source::of([statement], self.limits));
        let source = self
            .plan(&told)
            .map_err(|mut errors| errors.swap_remove(0))?
            .source;
        let mut compiler = Compiler::new(self, store, Licence::None);
        if let (Statement::Unify(path, _), true) = (&*told.statement(0), source.uses_entries) {
            let found = compiler.reach(path);
            compiler.finish(found)?;
        }
        // What an entry says has been spelt out in a description, so it may add features.
        self.tell_expanded(
            Arc::clone(&source),
            if source.uses_entries {
                Licence::Any
            } else {
                Licence::None
            },
            store,
        )
    }

    pub(crate) fn tell_expanded(
        &mut self,
        source: Arc<Source>,
        licence: Licence,
        store: &mut Store,
    ) -> Result<()> {
        let mut compiler = Compiler::new(self, store, licence).declaring(&source.names, 0);
        let posted = source
            .statements()
            .try_for_each(|statement| compiler.post(&statement));
        compiler.finish(posted)?;
        self.remember(Told::Unification(source), store);
        Ok(())
    }

    pub(super) fn remember(&mut self, told: Told, store: &Store) {
        self.turns += 1;
        self.told
            .extend(store.origin.fact.map(|fact| (fact, (self.turns, told))));
    }
}
