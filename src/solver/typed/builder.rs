//! Declaring typed variables, and posting the paper's watchers between them.
//!
//! **Invariant.** Nothing propagates while a [`Builder`] is at work, so what it did can be taken
//! back whole.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU32, Ordering};

use smallvec::SmallVec;

use super::handle::{Id, Sealed};
use super::registry::{Entry, RANKS, Registry, Role, STRINGS};
use super::{Atom, Handle, Literal, Rank, Variable};
use crate::base::{Error, FactId, Result, text};
use crate::solver::language::Compiler;
use crate::solver::{Borrowed, Moment, Solver};
use crate::store::{ABSENT, Lit, Origin, Set, Store, Var};

/// Makes variables and watchers, within [`Solver::build`] or [`Solver::assume`].
///
/// Its methods do not fail. The first mistake, such as a handle from another solver, becomes the
/// error of that call, and the solver is then as it was.
pub struct Builder<'a> {
    pub(super) store: &'a mut Store,
    pub(super) registry: &'a mut Registry,
    stamp: u32,
    /// The solver has no description and no parse.
    is_alone: bool,
    /// The first variable that this builder made, or would make.
    pub(super) first: Var,
    /// Each variable that should say whether a condition holds, and the condition.
    conditions: Vec<(Variable<bool>, String)>,
    mistake: Option<Error>,
}

impl Solver {
    /// Adds typed variables and watchers to the problem itself, at any time, and returns what
    /// `build` returns. Like a description they cannot be retracted, and are accepted even if they
    /// leave no reading.
    ///
    /// ```
    /// let mut solver = covary::Solver::new();
    /// let (number, ending) = solver.build(|problem| {
    ///     let name = problem.disjunction(2);
    ///     (problem.controlled(name, [1, 2]), problem.controlled(name, ["", "s"]))
    /// })?;
    /// solver.assert(ending.is("s"))?;
    /// assert_eq!(solver.possible(number)?.values(), [2]);
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// The first mistake that the [`Builder`] met.
    pub fn build<T>(&mut self, build: impl FnOnce(&mut Builder<'_>) -> T) -> Result<T> {
        // Other structures remember what they post, so beside them only a copy can undo a mistake.
        let is_alone = self.structures.0.len() == usize::from(self.registry().is_ok());
        let before = (!is_alone).then(|| self.clone());
        self.ensure_registry();
        self.trace(Moment::Start);
        let built = self.compiler(Origin::default()).build(build);
        if built.is_err()
            && let Some(before) = before
        {
            *self = before;
            return built;
        }
        self.settle();
        self.trace(Moment::Grown);
        built
    }

    /// Tells the watchers that `post` makes as one fact, which can be blamed and retracted.
    /// Messages cite it as `text`.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell) and [`build`](Self::build). A fact may not make variables.
    pub fn assume(&mut self, text: &str, post: impl FnOnce(&mut Builder<'_>)) -> Result<FactId> {
        self.ensure_registry();
        let mut panic = None;
        let told = self.try_fact(text, None, |compiler| {
            let posted = catch_unwind(AssertUnwindSafe(|| compiler.build(post)));
            posted.unwrap_or_else(|payload| {
                panic = Some(payload);
                Err(Error::invalid("the closure panicked"))
            })
        });
        if let Some(payload) = panic {
            resume_unwind(payload);
        }
        told
    }

    fn ensure_registry(&mut self) {
        if self.registry().is_err() {
            self.add_structure(|_| Registry::default());
        }
    }
}

impl Compiler<'_> {
    fn build<T>(&mut self, build: impl FnOnce(&mut Builder<'_>) -> T) -> Result<T> {
        static STAMPS: AtomicU32 = AtomicU32::new(0);
        let mark = self.store.mark();
        let is_alone = self.structures.0.len() == 1;
        let registry = self
            .structures
            .author(self.store)
            .expect("it was just added");
        let mut builder = Builder {
            first: Var(self.store.variables().len() as u32),
            store: self.store,
            registry,
            stamp: STAMPS.fetch_add(1, Ordering::Relaxed),
            is_alone,
            conditions: Vec::new(),
            mistake: None,
        };
        let built = catch_unwind(AssertUnwindSafe(|| build(&mut builder)));
        if builder.store.origin.fact.is_none() && (built.is_err() || builder.mistake.is_some()) {
            builder.registry.truncate(builder.first);
            builder.store.roll_back(mark);
        }
        let built = built.unwrap_or_else(|payload| resume_unwind(payload));
        if let Some(mistake) = builder.mistake {
            return Err(mistake);
        }
        let mut links = Vec::new();
        for (truth, text) in builder.conditions {
            links.push((builder.registry.lit(&truth.is(true))?, text));
        }
        self.store.origin.note = 0;
        for (is_true, text) in links {
            let holds = self.literal(&text)?;
            self.store.select([holds.clone()], is_true.clone());
            self.store.select([is_true], holds);
        }
        self.tie_borrowed()?;
        Ok(built)
    }
}

impl Builder<'_> {
    /// A named disjunction with `arity` alternatives.
    pub fn disjunction(&mut self, arity: u32) -> Rank {
        Rank(self.rank(arity, Role::Rank { arity }, Store::rank))
    }

    /// A disjunction that is present only where `within` holds, such as `outer.is(2)`. An absent
    /// one multiplies no count.
    pub fn embedded(&mut self, within: Literal, arity: u32) -> Rank {
        let rank = self.rank(arity, Role::Rank { arity }, Store::optional_rank);
        self.attempt(|it| {
            // An open value could make it present or not, and so be a choice that no rank records.
            if matches!(
                it.registry.entry(within.id)?.role,
                Role::Free | Role::Borrowed
            ) {
                return Err(
                    Error::invalid("a disjunction can be embedded only in another")
                        .with_hint("name a rank, or a variable that one controls"),
                );
            }
            it.store.guard(rank.var, [it.registry.lit(&within)?]);
            Ok(())
        });
        Rank(rank)
    }

    /// A simple disjunction: a variable that has one of `values`, with a name of its own.
    pub fn choice<T: Atom>(&mut self, values: impl IntoIterator<Item = T>) -> Variable<T> {
        let values: SmallVec<[T; 8]> = values.into_iter().collect();
        let arity = values.len() as u32;
        let rank = self.rank(arity, Role::Choice { arity }, Store::rank);
        self.controlled(Rank(rank), values)
    }

    /// A variable that is open: it may have any value until something says otherwise.
    pub fn variable<T: Atom>(&mut self) -> Variable<T> {
        self.value(!&Set::one(ABSENT))
    }

    /// The paper's *controlled*: a new variable whose value is the one at the rank of `name`. It is
    /// absent where `name` is.
    pub fn controlled<T: Atom>(
        &mut self,
        name: Rank,
        values: impl IntoIterator<Item = T>,
    ) -> Variable<T> {
        let mut variable = Variable::new(self.nothing());
        self.attempt(|it| {
            let cells = it.cells(name, values)?;
            let is_optional = it.store.declared_domain(name.0.var).contains(ABSENT);
            let absence = is_optional.then_some(ABSENT);
            variable = it.value(cells.iter().copied().chain(absence).collect());
            // Making it may have been the mistake.
            if it.mistake.is_some() {
                return Ok(());
            }
            let Id { var, .. } = variable.id();
            if is_optional {
                it.store.guard(var, [name.0.var.present()]);
            }
            let role = Role::Controlled(it.store.covary(
                name.0.var,
                var,
                cells.into_iter().map(Set::one),
            ));
            let entry = it.registry.entry(variable.id())?;
            it.registry.enter(var, Entry { role, ..entry });
            Ok(())
        });
        variable
    }

    /// The paper's *controlling*: `variable` has the value at the rank of `name`, so what is known
    /// of it narrows that rank. An absent name says nothing of it.
    ///
    /// The paper's two functions state one relation, and so each here propagates both ways.
    pub fn controlling<T: Atom>(
        &mut self,
        name: Rank,
        variable: Variable<T>,
        values: impl IntoIterator<Item = T>,
    ) {
        self.attempt(|it| {
            let cells = it.cells(name, values)?.into_iter().map(Set::one);
            it.store.covary(name.0.var, it.var(variable)?, cells);
            Ok(())
        });
    }

    /// The paper's *selection*: where all of `conditions` hold, so does `then`. The contrapositive
    /// holds too, and the converse does not.
    pub fn selection(&mut self, conditions: impl IntoIterator<Item = Literal>, then: Literal) {
        self.attempt(|it| {
            it.store
                .select(it.lits(conditions)?, it.registry.lit(&then)?);
            Ok(())
        });
    }

    /// The two variables have the same value, or are both absent.
    pub fn equal<T: Atom>(&mut self, a: Variable<T>, b: Variable<T>) {
        self.attempt(|it| {
            it.store.equate([], it.var(a)?, it.var(b)?);
            Ok(())
        });
    }

    /// A handle for a path of a description or a parse in the same solver, such as `w3.cat`.
    pub fn path(&mut self, path: &str) -> Variable<String> {
        let path = text::normalise(path.trim()).into_owned();
        let id = self.declare(STRINGS, Role::Borrowed, |store| store.value(Set::ANY));
        self.attempt(|it| {
            it.check_beside(&path)?;
            it.registry.label(id.var, &path);
            it.registry.borrowed.push(Borrowed {
                path,
                var: id.var,
                note: 0,
                is_required: true,
            });
            Ok(())
        });
        Variable::new(id)
    }

    /// A handle for whether a fact holds, such as `NP[2..7]` or `w4 -> w1`.
    pub fn condition(&mut self, fact: &str) -> Variable<bool> {
        let codebook = self.registry.index_of::<bool>();
        let truths = match self.registry.codebook_at::<bool>(codebook) {
            Ok(codes) => [false, true]
                .iter()
                .map(|it| codes.write().code(it))
                .collect(),
            Err(_) => Set::ANY,
        };
        let id = self.declare(codebook, Role::Borrowed, |store| store.value(truths));
        self.attempt(|it| {
            let fact = text::normalise(fact.trim()).into_owned();
            it.check_beside(&fact)?;
            it.registry.label(id.var, &format!("`{fact}`"));
            it.conditions.push((Variable::new(id), fact));
            Ok(())
        });
        Variable::new(id)
    }

    /// Gives a handle that this builder made the name by which explanations, traces and text facts
    /// know it. Otherwise it has one like `r3` or `v12`.
    pub fn named<H: Handle>(&mut self, handle: H, name: &str) -> H {
        self.attempt(|it| {
            let var = it.var(handle)?;
            if var < it.first {
                let cause = format!("`{}` cannot be renamed", it.registry.name_of(var));
                return Err(Error::invalid(cause).with_hint("name a handle where it is made"));
            }
            it.registry.rename(var, name)
        });
        handle
    }

    /// Has explanations and traces cite the watchers that `post` makes as `text`.
    pub fn because<T>(&mut self, text: &str, post: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.store.origin.note;
        // A fact is cited as itself.
        if self.store.origin.fact.is_none() {
            self.registry.labels.push(text.into());
            self.store.origin.note = self.registry.labels.len() as u32;
        }
        let posted = post(self);
        self.store.origin.note = outer;
        posted
    }

    fn check_beside(&self, text: &str) -> Result<()> {
        if !self.is_alone {
            return Ok(());
        }
        Err(Error::unknown(format!(
            "this solver has nothing that `{text}` could be about"
        ))
        .with_hint("start from a parse, or add a description first"))
    }

    /// Does `step` unless there has been a mistake, and keeps its own.
    #[inline]
    pub(super) fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result<()>) {
        if self.mistake.is_none()
            && let Err(mistake) = step(self)
        {
            self.mistake.get_or_insert(mistake);
        }
    }

    #[inline]
    pub(super) fn var(&self, handle: impl Handle) -> Result<Var> {
        self.registry.entry(handle.id()).map(|_| handle.id().var)
    }

    pub(super) fn lits(
        &self,
        literals: impl IntoIterator<Item = Literal>,
    ) -> Result<SmallVec<[Lit; 2]>> {
        literals
            .into_iter()
            .map(|literal| self.registry.lit(&literal))
            .collect()
    }

    /// What stands for a variable that a mistake kept from being made.
    fn nothing(&self) -> Id {
        Id {
            var: Lit::TRUE.var,
            stamp: self.stamp,
        }
    }

    #[inline]
    fn declare(&mut self, codebook: u16, role: Role, make: impl FnOnce(&mut Store) -> Var) -> Id {
        let mut id = self.nothing();
        self.attempt(|it| {
            if it.store.origin.fact.is_some() {
                return Err(Error::invalid("a fact cannot make a variable")
                    .with_hint("make it first, in `Solver::build`"));
            }
            id.var = make(it.store);
            it.registry.enter(
                id.var,
                Entry {
                    stamp: id.stamp,
                    codebook,
                    role,
                },
            );
            Ok(())
        });
        id
    }

    fn rank(&mut self, arity: u32, role: Role, make: fn(&mut Store, u32) -> Var) -> Id {
        self.attempt(|it| {
            if !(1..=MOST_ALTERNATIVES).contains(&arity) {
                let cause = format!("a disjunction cannot have {arity} alternatives");
                return Err(
                    Error::invalid(cause).with_hint(format!("give it 1 to {MOST_ALTERNATIVES}"))
                );
            }
            let mut ranks = it.registry.codebook_at::<u32>(RANKS)?.write();
            if ranks.value(arity).is_none() {
                for rank in 1..=arity {
                    ranks.code(&rank);
                }
            }
            Ok(())
        });
        self.declare(RANKS, role, |store| make(store, arity))
    }

    pub(super) fn value<T: Atom>(&mut self, domain: Set) -> Variable<T> {
        let codebook = self.registry.index_of::<T>();
        Variable::new(self.declare(codebook, Role::Free, |store| store.value(domain)))
    }

    /// The code of the value at each rank of `name`.
    #[inline]
    fn cells<T: Atom>(
        &mut self,
        name: Rank,
        values: impl IntoIterator<Item = T>,
    ) -> Result<SmallVec<[u32; 8]>> {
        let (Role::Rank { arity } | Role::Choice { arity }) = self.registry.entry(name.0)?.role
        else {
            return Err(super::registry::foreign());
        };
        // Collected first, since the caller's iterator must not run under the codebook's lock.
        let values: SmallVec<[T; 8]> = values.into_iter().take(arity as usize + 1).collect();
        if values.len() != arity as usize {
            let cause = format!(
                "`{}` has {arity} alternatives, and these values are not as many",
                self.registry.name_of(name.0.var)
            );
            return Err(Error::invalid(cause).with_hint("give one value for each rank"));
        }
        let codebook = self.registry.index_of::<T>();
        let mut codes = self.registry.codebook_at(codebook)?.write();
        Ok(values.iter().map(|value| codes.code(value)).collect())
    }
}

/// Each alternative has a number in a table, so a slip must not ask for billions.
const MOST_ALTERNATIVES: u32 = 1 << 20;
