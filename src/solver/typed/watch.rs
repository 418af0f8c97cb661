//! Being told which variables have settled or reopened.

use super::answers::occurring;
use super::handle::Id;
use super::registry::Registry;
use super::{Domain, Handle};
use crate::base::Result;
use crate::solver::Solver;
use crate::store::Set;

/// Calls back when variables settle or reopen. It is exact: it also sees what only search settles.
///
/// It stands outside the solver, so a callback may have effects and may borrow, and a what-if on a
/// clone calls nothing.
///
/// ```
/// let mut solver = covary::Solver::new();
/// let size = solver.build(|problem| problem.choice(['S', 'M']))?;
/// let mut seen = Vec::new();
/// let mut watch = covary::Watch::new();
/// watch.on(size, |domain| seen.push(domain.single().copied()));
///
/// let fact = solver.assert(!size.is('S'))?;
/// watch.update(&solver)?;
/// solver.retract(fact)?;
/// watch.update(&solver)?;
/// drop(watch);
/// assert_eq!(seen, [Some('M'), None]);
/// # Ok::<(), covary::Error>(())
/// ```
#[derive(Default)]
pub struct Watch<'a> {
    watched: Vec<Watched<'a>>,
}

type Callback<'a> = Box<dyn FnMut(&Registry, &Set, bool) -> Result<()> + 'a>;

struct Watched<'a> {
    id: Id,
    /// Its one code at the last update, if it was settled.
    settled: Option<u32>,
    callback: Callback<'a>,
}

impl<'a> Watch<'a> {
    /// Watches nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has [`update`](Self::update) call `callback` when `handle` comes to be the same in every
    /// reading, which may be absent, and when it stops being that.
    pub fn on<H: Handle>(&mut self, handle: H, mut callback: impl FnMut(&Domain<H::Value>) + 'a) {
        self.watched.push(Watched {
            id: handle.id(),
            settled: None,
            callback: Box::new(move |registry, codes, is_open| {
                callback(&registry.codebook(handle)?.domain(codes, is_open));
                Ok(())
            }),
        });
    }

    /// Calls back for what has changed since the last update, in the order of watching.
    ///
    /// # Errors
    /// As for [`Solver::possible`]. Nothing is called then.
    pub fn update(&mut self, solver: &Solver) -> Result<()> {
        if self.watched.is_empty() {
            return Ok(());
        }
        let registry = solver.registry()?;
        for watched in &self.watched {
            registry.entry(watched.id)?;
        }
        let now: Vec<_> = solver.survey(|survey| {
            self.watched
                .iter()
                .map(|watched| occurring(survey, watched.id.var))
                .collect()
        })?;
        for (watched, (codes, is_open)) in self.watched.iter_mut().zip(now) {
            let settled = codes.single().filter(|_| !is_open);
            if settled != watched.settled {
                watched.settled = settled;
                (watched.callback)(registry, &codes, is_open)?;
            }
        }
        Ok(())
    }
}
