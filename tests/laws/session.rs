//! The laws of telling and retracting.

use std::io::{Read, Seek};

use covary::{ErrorKind, FactId, Solver, Trace, TraceLayer};
use fastrand::Rng;
use tracing::subscriber::{NoSubscriber, with_default};
use tracing_subscriber::layer::SubscriberExt;

use crate::facts::Vocabulary;
use crate::problems::Problem;

/// Readings are listed in full up to this count.
pub const LISTED: usize = 40;

pub struct Session<'a> {
    pub problem: &'a Problem,
    pub vocabulary: Vocabulary,
    pub solver: Solver,
}

/// All that a user can see, in a form that owes nothing to the order of listing.
#[derive(Debug, PartialEq)]
struct State {
    count: String,
    settled: Vec<String>,
    readings: Vec<String>,
    values: Vec<Vec<String>>,
    questions: Vec<String>,
}

fn sorted(items: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut items: Vec<_> = items.into_iter().collect();
    items.sort();
    items
}

/// Work on other solvers, which need not fill the trace.
fn untraced<T>(work: impl FnOnce() -> T) -> T {
    with_default(NoSubscriber::new(), work)
}

/// Takes one step for each seed, and returns how many facts were refused.
pub fn play(problem: &Problem, seeds: &[u64]) -> usize {
    let mut file = tempfile::tempfile().unwrap();
    let layer = TraceLayer::new(file.try_clone().unwrap());
    let mut refusals = 0;
    with_default(tracing_subscriber::registry().with(layer.clone()), || {
        let solver = problem.start();
        let vocabulary = Vocabulary::new(problem, &solver);
        let mut session = Session {
            problem,
            vocabulary,
            solver,
        };
        for mut random in seeds.iter().copied().map(Rng::with_seed) {
            untraced(|| session.check_queries(&mut random));
            refusals += usize::from(session.step(&mut random));
        }
        untraced(|| session.check_any_order(&mut Rng::with_seed(seeds[0])));
        untraced(|| session.check_reload());
    });
    layer.finish().unwrap();
    let mut text = String::new();
    file.rewind().unwrap();
    file.read_to_string(&mut text).unwrap();
    let report = Trace::from_text(&text).unwrap().check();
    assert!(report.passed(), "{:?}", report.findings());
    refusals
}

impl Session<'_> {
    fn state(&self, solver: &Solver) -> State {
        let count = solver.count().unwrap();
        let listed = if count <= LISTED as u64 { LISTED } else { 0 };
        let best = solver.best().unwrap().take(listed);
        let questions = solver.questions(3).unwrap();
        let paths = self.vocabulary.paths.iter().take(6);
        State {
            count: count.to_string(),
            settled: sorted(solver.settled().unwrap()),
            readings: sorted(best.map(|it| format!("{it} {:.5e}", it.probability()))),
            values: paths.map(|path| solver.values(path).unwrap()).collect(),
            questions: questions
                .iter()
                .map(|it| format!("{} {}", it.fact(), it.count()))
                .collect(),
        }
    }

    pub fn live(&self) -> Vec<&str> {
        self.solver
            .facts()
            .into_iter()
            .map(|fact| fact.text())
            .collect()
    }

    /// A fresh solver with these facts, unless it refuses one.
    fn fresh(&self, facts: &[&str]) -> Option<Solver> {
        let mut solver = self.problem.start();
        for fact in facts {
            solver.tell(fact).ok()?;
        }
        Some(solver)
    }

    /// Tells or retracts a fact, and says whether one was refused.
    fn step(&mut self, random: &mut Rng) -> bool {
        let ids: Vec<_> = self.solver.facts().iter().map(|fact| fact.id()).collect();
        if let Some(id) = random.choice(ids).filter(|_| random.u32(..4) == 0) {
            self.solver.retract(id).unwrap();
            untraced(|| self.check_any_order(random));
            return false;
        }
        // Random facts seldom clash, so some deny what the others have settled.
        let fact = match random.choice(self.solver.settled().unwrap()) {
            Some(settled) if random.u32(..5) == 0 => format!("not {settled}"),
            _ => self.vocabulary.fact(random),
        };
        let before = self.state(&self.solver);
        let Err(error) = self.solver.tell(&fact) else {
            let count = self.solver.count().unwrap();
            assert!(count > 0, "`{fact}` left no reading");
            assert!(
                !fact.starts_with("prefer") || count.to_string() == before.count,
                "{fact}"
            );
            return false;
        };
        assert_eq!(self.state(&self.solver), before, "`{fact}` left a mark");
        if error.kind() != ErrorKind::Conflict {
            return false;
        }
        untraced(|| self.check_minimal(error.conflict(), &fact));
        true
    }

    /// `fact` is impossible with all of `blamed`, and possible without any one of them.
    pub fn check_minimal(&self, blamed: &[FactId], fact: &str) {
        let text = |&id| self.solver.fact(id).unwrap().text();
        let all: Vec<&str> = blamed.iter().map(text).chain([fact]).collect();
        assert!(self.fresh(&all).is_none(), "{all:?} can hold");
        for spared in 0..blamed.len() {
            let rest = [&all[..spared], &all[spared + 1..]].concat();
            assert!(self.fresh(&rest).is_some(), "{all:?} is not minimal");
        }
    }

    fn check_any_order(&self, random: &mut Rng) {
        let mut facts = self.live();
        random.shuffle(&mut facts);
        let fresh = self
            .fresh(&facts)
            .unwrap_or_else(|| panic!("{facts:?} are refused"));
        assert_eq!(self.state(&self.solver), self.state(&fresh), "{facts:?}");
    }

    fn check_reload(&self) {
        if let Some(reload) = &self.problem.reload {
            let count = reload(&self.solver).unwrap().count().unwrap();
            assert_eq!(count, self.solver.count().unwrap(), "{:?}", self.live());
        }
    }
}
