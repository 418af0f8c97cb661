//! Residuation, as with Prolog's `freeze` and `when`: a closure waits until its arguments are
//! known.

use std::error::Error;
use std::slice::Iter;

use super::handle::Sealed;
use super::{Atom, Builder, Handle, Rank, Variable};
use crate::base::Result;
use crate::store::{ABSENT, Set, Var};

/// What a closure gives: its answer, or why it has none.
type Computed<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Takes the codes of some arguments, and gives their values unless one is absent.
type Decoder<T> = Box<dyn Fn(&mut Iter<'_, u32>) -> Option<T> + Send + Sync>;

/// The variables of a function, as they are found. It is out of callers' reach.
pub struct Scope<'a, 'b> {
    builder: &'a Builder<'b>,
    vars: Vec<Var>,
}

/// The arguments of a [function](Builder::function): a handle, or a tuple, array or vector of
/// arguments.
pub trait Arguments {
    /// Their values, in the same shape.
    type Values: 'static;

    #[doc(hidden)]
    fn decoder(&self, scope: &mut Scope<'_, '_>) -> Result<Decoder<Self::Values>>;
}

impl Scope<'_, '_> {
    fn add<H: Handle>(&mut self, handle: H) -> Result<Decoder<H::Value>> {
        let codebook = self.builder.registry.shared_codebook(handle)?;
        self.vars.push(handle.id().var);
        Ok(Box::new(move |codes| codebook.value(*codes.next()?)))
    }
}

impl Arguments for Rank {
    type Values = u32;

    fn decoder(&self, scope: &mut Scope<'_, '_>) -> Result<Decoder<u32>> {
        scope.add(*self)
    }
}

impl<T: Atom> Arguments for Variable<T> {
    type Values = T;

    fn decoder(&self, scope: &mut Scope<'_, '_>) -> Result<Decoder<T>> {
        scope.add(*self)
    }
}

fn each<A: Arguments>(
    arguments: &[A],
    scope: &mut Scope<'_, '_>,
) -> Result<Decoder<Vec<A::Values>>> {
    let decoders = arguments.iter().map(|argument| argument.decoder(scope));
    let decoders = decoders.collect::<Result<Vec<_>>>()?;
    Ok(Box::new(move |codes| {
        decoders.iter().map(|decode| decode(codes)).collect()
    }))
}

impl<A: Arguments> Arguments for Vec<A> {
    type Values = Vec<A::Values>;

    fn decoder(&self, scope: &mut Scope<'_, '_>) -> Result<Decoder<Self::Values>> {
        each(self, scope)
    }
}

impl<A: Arguments, const N: usize> Arguments for [A; N] {
    type Values = [A::Values; N];

    fn decoder(&self, scope: &mut Scope<'_, '_>) -> Result<Decoder<Self::Values>> {
        let decode = each(self, scope)?;
        Ok(Box::new(move |codes| decode(codes)?.try_into().ok()))
    }
}

macro_rules! tuple {
    ($($name:ident $at:tt),*) => {
        impl<$($name: Arguments),*> Arguments for ($($name,)*) {
            type Values = ($($name::Values,)*);

            fn decoder(&self, scope: &mut Scope<'_, '_>) -> Result<Decoder<Self::Values>> {
                let decoders = ($(self.$at.decoder(scope)?,)*);
                Ok(Box::new(move |codes| Some(($(decoders.$at(codes)?,)*))))
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);
tuple!(A 0, B 1, C 2, D 3, E 4);
tuple!(A 0, B 1, C 2, D 3, E 4, F 5);

impl Builder<'_> {
    /// A new variable whose value is what `body` returns, once each argument has one value. It is
    /// open where an argument is open, and absent where one is absent.
    ///
    /// `body` must be pure: it may run many times, and for arguments that end up in no reading. If
    /// it fails or panics, whichever call ran it returns
    /// [`ErrorKind::Function`](crate::ErrorKind::Function), with that failure as its source.
    ///
    /// ```
    /// let mut solver = covary::Solver::new();
    /// let (width, area) = solver.build(|problem| {
    ///     let (width, height) = (problem.choice([2, 3, 4]), problem.choice([3, 5]));
    ///     (width, problem.function((width, height), |(width, height)| Ok(width * height)))
    /// })?;
    /// solver.assert(area.is(12))?;
    /// assert_eq!(solver.possible(width)?.single(), Some(&4));
    /// # Ok::<(), covary::Error>(())
    /// ```
    pub fn function<A: Arguments, T: Atom>(
        &mut self,
        arguments: A,
        body: impl Fn(A::Values) -> Computed<T> + Send + Sync + 'static,
    ) -> Variable<T> {
        let result = self.value::<T>(Set::ANY);
        self.attempt(|it| {
            let codebook = it.registry.shared_codebook(result)?;
            it.residuate(&arguments, Some(result.id().var), move |values| {
                let Some(values) = values else {
                    return Ok(Set::one(ABSENT));
                };
                let value = body(values)?;
                Ok(Set::one(codebook.write().code(&value)))
            })
        });
        result
    }

    /// Once each argument has one value, `body` must accept them. It says nothing of a reading in
    /// which one is open or absent, and is otherwise like a [`function`](Self::function).
    pub fn test<A: Arguments>(
        &mut self,
        arguments: A,
        body: impl Fn(A::Values) -> Computed<bool> + Send + Sync + 'static,
    ) {
        self.attempt(|it| {
            it.residuate(&arguments, None, move |values| {
                let is_accepted = values.map_or(Ok(true), &body)?;
                Ok(if is_accepted { Set::ANY } else { Set::EMPTY })
            })
        });
    }

    fn residuate<A: Arguments>(
        &mut self,
        arguments: &A,
        result: Option<Var>,
        body: impl Fn(Option<A::Values>) -> Computed<Set> + Send + Sync + 'static,
    ) -> Result<()> {
        let mut scope = Scope {
            builder: self,
            vars: Vec::new(),
        };
        let decode = arguments.decoder(&mut scope)?;
        let vars = scope.vars;
        self.store
            .function(vars, result, move |codes| body(decode(&mut codes.iter())));
        Ok(())
    }
}
