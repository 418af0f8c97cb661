//! Adding a description or a fact to the matrix: first every check that needs no store, then the
//! posting.

use std::sync::Arc;

use super::compile::{Licence, MatrixCompiler, check_rank, needs_parse};
use super::lexicon::Lexicon;
use super::names::{NameUses, two_arities};
use super::source::{Focus, Source, StatementIndex};
use super::{Matrix, Told};
use crate::base::{Budget, Error, Result};
use crate::disjunctions::notation::{Claim, Statement, Term, Test};
use crate::features::Node;
use crate::store::Store;

/// A description that has been checked against the matrix, and expanded.
pub(crate) struct Plan {
    pub(super) lexicon: Arc<Lexicon>,
    pub source: Arc<Source>,
}

impl Matrix {
    /// Checks a description, and changes nothing. The list of errors is never empty.
    pub(crate) fn plan(&self, source: &Arc<Source>) -> Result<Plan, Vec<Error>> {
        let mut errors = source.errors.clone();
        let mut lexicon = Arc::clone(&self.lexicon);
        let is_atom = |word: &str| self.sources.iter().any(|(_, old)| old.has_word(word));
        for &index in &source.definitions {
            if let Err(error) = Arc::make_mut(&mut lexicon).define(source, index, is_atom) {
                errors.push(error);
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        let source = lexicon
            .expand(source, &self.choices)
            .map_err(|error| vec![error])?;
        errors.clone_from(&source.errors);
        for (name, usage) in source.names.iter() {
            if let Some(known) = self.choices.get(name)
                && known.arity != usage.arity
            {
                let error = two_arities(name, usage.arity, known.arity, "in the problem so far");
                errors.push(source.blame(usage.index, Focus::Word(name), error));
            }
        }
        for &index in &source.dependent {
            let Statement::Rule(rule) = &*source.statement(index) else {
                continue;
            };
            let mut claims = rule.tests().map(|test| &test.claim);
            if let Some((word, error)) = claims.find_map(|it| self.check_claim(it, &source.names)) {
                errors.push(source.blame(index, Focus::Word(word), error));
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        Ok(Plan { lexicon, source })
    }

    fn arity(&self, name: &str, names: &NameUses) -> Option<u32> {
        let known = || Some(self.choices.get(name)?.arity);
        names.get(name).map(|usage| usage.arity).or_else(known)
    }

    /// What is wrong with a claim, and the word to point at.
    fn check_claim<'a>(&self, claim: &'a Claim, names: &NameUses) -> Option<(&'a str, Error)> {
        match claim {
            Claim::Value(..) => None,
            Claim::Foreign(text) => (!self.is_beside_parse).then(|| (&**text, needs_parse(text))),
            Claim::Rank(name, rank) => match self.arity(name, names) {
                Some(arity) => Some((name, check_rank(name, *rank, arity).err()?)),
                None if self.is_beside_parse => None,
                None => Some((name, self.unknown_name(name, Some(names)))),
            },
        }
    }

    pub(super) fn unknown_name(&self, name: &str, more: Option<&NameUses>) -> Error {
        let names = self.choices.names();
        let more = more
            .into_iter()
            .flat_map(NameUses::iter)
            .map(|(name, _)| name.into());
        Error::unknown(format!("no disjunction is named `{name}`"))
            .with_hint("`rank` takes the name of a disjunction, and not a path")
            .suggesting(name, names.chain(more))
    }

    pub(super) fn is_foreign(&self, claim: &Claim, names: &NameUses) -> bool {
        match claim {
            Claim::Value(path, _) => self.is_for_parse(path),
            Claim::Rank(name, _) => self.arity(name, names).is_none(),
            Claim::Foreign(_) => true,
        }
    }

    /// Posts a description. The statements about a parse are left for the solver to post, and their
    /// indexes returned.
    pub(super) fn absorb(
        &mut self,
        Plan { lexicon, source }: &Plan,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Vec<StatementIndex>> {
        let first_note = self.next_note();
        let fresh = Node(self.nodes.graph.len() as u32);
        self.limits = budget.limits;
        self.lexicon = Arc::clone(lexicon);
        self.sources.push((first_note, Arc::clone(source)));
        let mut compiler =
            MatrixCompiler::new(self, store, budget, Licence::Any).declaring(source, first_note);
        for &index in &source.sharing {
            compiler.store.origin.note = first_note + index.0;
            compiler.join(&source.statement(index), fresh)?;
        }
        let mut foreign = Vec::new();
        for index in source.indices() {
            compiler.store.origin.note = first_note + index.0;
            let matrix = compiler.matrix();
            let is_foreign = |test: &Test| matrix.is_foreign(&test.claim, &source.names);
            match &*source.statement(index) {
                Statement::Unify(path, Term::Word(_) | Term::Quoted(_))
                    if matrix.is_for_parse(path) =>
                {
                    foreign.push(index);
                }
                Statement::Rule(rule) if rule.tests().any(is_foreign) => {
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
        let finished = compiler.finish(Ok(()));
        finished.map_err(|error| source.filed(error))?;
        for node in (fresh.0..self.nodes.graph.len() as u32).map(Node) {
            let representative = self.nodes.graph.shorten(node);
            if representative == node && self.nodes.shape(node).is_none() {
                self.nodes.declare(node, store);
            }
        }
        if self.is_beside_parse {
            self.borrow_leaves();
        }
        Ok(foreign)
    }

    /// Posts a statement for the fact that is being told.
    pub(super) fn tell(
        &mut self,
        statement: Statement,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<()> {
        if matches!(statement, Statement::Type(..) | Statement::Entry(..)) {
            return Err(Error::invalid("a definition cannot be a fact")
                .with_hint("put it in a description"));
        }
        let place = match &statement {
            Statement::Unify(path, term) if term.has(|term| matches!(term, Term::Entry(_))) => {
                Some(path.clone())
            }
            _ => None,
        };
        let source = self.expanded(statement, budget)?;
        let Some(path) = place else {
            return self.tell_expanded(source, Licence::None, store, budget);
        };
        let mut compiler = MatrixCompiler::new(self, store, budget, Licence::None);
        let found = compiler.reach(&path);
        compiler.finish(found)?;
        // What an entry says has been spelt out in a description, so it may add features.
        self.tell_expanded(source, Licence::Any, store, budget)
    }

    /// One statement, checked and expanded.
    pub(super) fn expanded(&self, statement: Statement, budget: &Budget) -> Result<Arc<Source>> {
        let source = Arc::new(Source::of([statement], budget.limits));
        let plan = self.plan(&source).map_err(|mut all| all.swap_remove(0))?;
        let mut expanded = plan.source;
        if !Arc::ptr_eq(&expanded, &source) {
            let names = expanded.names.iter().map(|(name, _)| name);
            let fresh = names.filter(|name| source.names.get(name).is_none());
            Arc::make_mut(&mut expanded).fresh = fresh.map(Into::into).collect();
        }
        Ok(expanded)
    }

    pub(crate) fn tell_expanded(
        &mut self,
        source: Arc<Source>,
        licence: Licence,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<()> {
        let mut compiler = MatrixCompiler::new(self, store, budget, licence).declaring(&source, 0);
        let posted = source
            .statements()
            .try_for_each(|statement| compiler.post(&statement));
        compiler.finish(posted)?;
        self.remember(Told::Unification(source), store);
        Ok(())
    }

    pub(super) fn remember(&mut self, told: Told, store: &Store) {
        self.turns += 1;
        if let Some(fact) = store.origin.fact {
            self.told.insert(fact, (self.turns, told));
        }
    }
}
