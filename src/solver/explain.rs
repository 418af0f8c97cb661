//! Why a fact must hold, cannot hold, or is still open.
//!
//! The fact and its negation are each tried on a copy. Where one fails, the minimal conflict says which facts matter,
//! and the reasons on record *with only those facts in force* give the steps from them.

use std::fmt;

use hashbrown::HashMap;

use super::language::Compiler;
use super::{Reading, Solver};
use crate::base::{FactId, Result, text};
use crate::readings::Count;
use crate::store::{FactKey, Lit, Origin, Removal, Stop, Var};

/// An explanation keeps the steps nearest to its conclusion, and no more than these.
const MOST_STEPS: usize = 200;
/// Prose shows this many steps from each end.
const SHOWN_STEPS: usize = 6;

/// Where a fact stands among the readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every reading meets it.
    Forced,
    /// No reading meets it.
    Excluded,
    /// Some reading meets it and some does not. A unification has no negation to try, so it counts as open whenever it
    /// can hold and has not been told.
    Open,
}

/// One step of propagation: a watcher removed some values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inference {
    name: String,
    removed: Vec<String>,
    watcher: &'static str,
    fact: Option<FactId>,
    premises: Vec<usize>,
    prose: String,
    /// False for a step that would tell a reader nothing, such as one about a variable that nobody named.
    is_telling: bool,
}

impl Inference {
    /// The path, name or condition that lost values.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values that it lost.
    pub fn removed(&self) -> &[String] {
        &self.removed
    }

    /// The kind of watcher: `fact`, `given`, `controlling`, `controlled`, `selection`, `guard`, `equality` or `function`.
    pub fn watcher(&self) -> &str {
        self.watcher
    }

    /// The fact that the watcher belongs to, if it is not part of the problem itself.
    pub fn fact(&self) -> Option<FactId> {
        self.fact
    }

    /// The positions of the earlier steps that this one relies on.
    pub fn premises(&self) -> &[usize] {
        &self.premises
    }
}

impl fmt::Display for Inference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.prose)
    }
}

/// The answer to [`Solver::why`]. It prints as prose.
#[derive(Clone, Debug)]
pub struct Explanation {
    verdict: Verdict,
    facts: Vec<FactId>,
    steps: Vec<Inference>,
    example: Option<Reading>,
    counterexample: Option<Reading>,
    prose: String,
}

impl Explanation {
    /// Whether the fact is forced, excluded or open.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// A minimal set of live facts that force or exclude it, oldest first. Empty if the problem alone does.
    pub fn facts(&self) -> &[FactId] {
        &self.facts
    }

    /// The propagation that leads from those facts to the verdict, premises first.
    /// Empty when only a search through cases shows it.
    pub fn steps(&self) -> &[Inference] {
        &self.steps
    }

    /// For an open fact, the best reading that meets it.
    pub fn example(&self) -> Option<&Reading> {
        self.example.as_ref()
    }

    /// For an open fact, the best reading that does not. A unification has no negation, and so none.
    pub fn counterexample(&self) -> Option<&Reading> {
        self.counterexample.as_ref()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.prose)
    }
}

/// A copy of the solver with one more fact in it, which may have left no reading.
struct Supposition {
    solver: Solver,
    key: FactKey,
    count: Count,
    /// What was supposed, if it is a literal.
    lit: Option<Lit>,
}

impl Solver {
    /// Says why a fact must hold, why it cannot, or else gives a reading on each side.
    ///
    /// # Errors
    /// If the fact is malformed or names something that the problem lacks, and as for [`count`](Self::count).
    pub fn why(&self, fact: &str) -> Result<Explanation> {
        let fact = &*text::normalise(fact.trim());
        let mut base = self.clone();
        base.engine.store_mut().keep_journal(false);
        let lit = base.compiler(Origin::default()).literal(fact);
        let suppose_lit = |lit: Lit| {
            base.suppose(fact, Some(lit.clone()), |compiler| {
                compiler.store.require(lit);
                Ok(())
            })
        };
        let holding = match &lit {
            Ok(lit) => suppose_lit(lit.clone())?,
            Err(error) if fact.starts_with("prefer") => return Err(error.clone()),
            Err(_) => base.suppose(fact, None, |compiler| compiler.post(fact))?,
        };
        if holding.count == 0 {
            return holding.refute(Verdict::Excluded);
        }
        // A unification has no negation to try, but one that has been told is forced by itself.
        if let Some(told) = self
            .facts()
            .into_iter()
            .find(|told| lit.is_err() && told.text().trim() == fact)
        {
            let (facts, prose) = (
                vec![told.id()],
                format!("`{fact}` must hold, because of {told}."),
            );
            return Ok(Explanation {
                verdict: Verdict::Forced,
                facts,
                steps: Vec::new(),
                example: None,
                counterexample: None,
                prose,
            });
        }
        match lit.ok().map(|lit| suppose_lit(!lit)).transpose()? {
            Some(failing) if failing.count == 0 => failing.refute(Verdict::Forced),
            failing => open(fact, &holding, failing.as_ref()),
        }
    }

    fn suppose(
        &self,
        text: &str,
        lit: Option<Lit>,
        post: impl FnOnce(&mut Compiler<'_>) -> Result<()>,
    ) -> Result<Supposition> {
        let mut solver = self.clone();
        let (key, posted) = solver.open_fact(text, None, post);
        posted?;
        solver.settle();
        Ok(Supposition {
            count: solver.count()?,
            solver,
            key,
            lit,
        })
    }

    /// The removals that `last` rely on, as steps. `supposed` is the fact under trial.
    fn derive(&self, last: Vec<(Var, Removal)>, supposed: FactKey) -> Vec<Inference> {
        let store = self.store();
        let mut found: Vec<_> = last
            .into_iter()
            .take(MOST_STEPS)
            .map(|(var, removal)| (var, removal, Vec::new()))
            .collect();
        let mut next = 0;
        while let Some((var, removal, _)) = found.get(next) {
            let premises = store.premises(*var, removal);
            found[next].2 = premises
                .iter()
                .map(|(var, removal)| (removal.time, *var))
                .collect();
            for (var, removal) in premises {
                if found.len() < MOST_STEPS
                    && !found.iter().any(|seen| seen.0 == var && seen.1 == *removal)
                {
                    found.push((var, removal.clone(), Vec::new()));
                }
            }
            next += 1;
        }
        found.sort_by_key(|(var, removal, _)| (removal.time, *var));
        let positions: HashMap<_, _> = found
            .iter()
            .enumerate()
            .map(|(at, (var, removal, _))| ((removal.time, *var), at))
            .collect();
        let step = |(var, removal, premises): &(Var, Removal, Vec<_>)| {
            let fact = store.network()[removal.watcher].origin.fact;
            let effect = self.clause(
                &!var.among(removal.values.clone()),
                ["must be", "cannot be"],
            );
            let ending = if removal.time == u64::MAX {
                ". That is a contradiction."
            } else {
                ""
            };
            let cause = self.cause(*var, removal, supposed);
            // That a told condition holds goes without saying, if some step follows from it.
            let is_restated =
                store.is_helper(*var) && premises.is_empty() && found.len() > 1 && fact.is_some();
            Inference {
                name: self.name(*var),
                removed: self.value_names(*var, &removal.values),
                watcher: self.watcher_kind(removal.watcher, *var),
                fact: fact
                    .filter(|&key| key != supposed)
                    .map(|key| self.ledger.facts[key].id()),
                premises: premises
                    .iter()
                    .filter_map(|premise| positions.get(premise).copied())
                    .collect(),
                prose: format!("{effect}: {cause}{ending}"),
                is_telling: (self.given_name(*var).is_some() && !is_restated)
                    || removal.time == u64::MAX,
            }
        };
        found.iter().map(step).collect()
    }
}

impl Supposition {
    /// Explains why this leaves no reading.
    fn refute(self, verdict: Verdict) -> Result<Explanation> {
        let Self {
            mut solver,
            key,
            lit,
            ..
        } = self;
        let blame = solver.blame(key).map_err(|stuck| solver.stuck(stuck))?;
        solver.engine = blame.engine;
        // A direct chain reads better than a proof by contradiction, so look for one first.
        let mut direct = solver.clone();
        direct.engine.store_mut().set_suspended([key], true);
        direct.settle();
        let gone = |solver: &Solver, lit: &Lit| -> Vec<_> {
            let removals = solver
                .store()
                .removals(lit.var)
                .filter(|removal| removal.values.intersects(&lit.set));
            removals.map(|removal| (lit.var, removal.clone())).collect()
        };
        let (steps, lead) = match (
            lit.filter(|lit| !lit.is_possible(direct.store())),
            solver.engine.stop(),
        ) {
            (Some(lit), _) => (direct.derive(gone(&direct, &lit), key), None),
            (None, Some(Stop::Failed { watcher, needs })) => {
                let failure = Removal::new(
                    &solver.store().declared_domain(needs.var) - &needs.set,
                    *watcher,
                    u64::MAX,
                );
                let steps = solver.derive(
                    [vec![(needs.var, failure)], gone(&solver, needs)].concat(),
                    key,
                );
                (
                    steps,
                    Some(if verdict == Verdict::Forced {
                        "Suppose that it did not:"
                    } else {
                        "Suppose that it did:"
                    }),
                )
            }
            _ => (
                Vec::new(),
                Some(
                    "No single rule shows it, but every way to choose what is still open breaks one.",
                ),
            ),
        };

        let cited: Vec<_> = blame.facts.iter().map(|&key| solver.cite(key)).collect();
        let grounds = if cited.is_empty() {
            "whatever the facts".into()
        } else {
            format!("because of {}", text::list(&cited, "and"))
        };
        let modal = if verdict == Verdict::Forced {
            "must"
        } else {
            "cannot"
        };
        let mut lines = vec![format!(
            "`{}` {modal} hold, {grounds}.",
            solver.ledger.facts[key].text()
        )];
        match solver.diagnosis() {
            Some(diagnosis) => lines.push(format!("There is no reading at all: {diagnosis}")),
            None if steps.is_empty() && lead.is_none() => {
                lines.push("The problem never offered anything else.".into())
            }
            None => lines.extend(lead.map(String::from).into_iter().chain(numbered(&steps))),
        }
        let facts = blame
            .facts
            .iter()
            .map(|&key| solver.ledger.facts[key].id())
            .collect();
        Ok(Explanation {
            verdict,
            facts,
            steps,
            example: None,
            counterexample: None,
            prose: lines.join("\n"),
        })
    }
}

fn numbered(steps: &[Inference]) -> Vec<String> {
    let telling = steps.iter().filter(|step| step.is_telling);
    let mut lines: Vec<_> = telling
        .zip(1..)
        .map(|(step, number)| format!("  {number}. {step}"))
        .collect();
    if lines.len() > 2 * SHOWN_STEPS + 1 {
        let hidden = SHOWN_STEPS..lines.len() - SHOWN_STEPS;
        lines.splice(
            hidden.clone(),
            [format!("  … {} more steps …", hidden.len())],
        );
    }
    lines
}

fn open(fact: &str, holding: &Supposition, failing: Option<&Supposition>) -> Result<Explanation> {
    let mut prose = format!(
        "`{fact}` {}.",
        if failing.is_some() {
            "is still open: no fact decides it"
        } else {
            "can hold"
        }
    );
    let mut side =
        |side: &Supposition, verb: &str| -> Result<_> {
            let reading = side.solver.best()?.next();
            let (noun, example) = if side.count == 1 {
                ("reading", ":")
            } else {
                ("readings", ", such as:")
            };
            prose.extend(reading.iter().map(|reading| {
                format!("\n  It {verb} in {} {noun}{example} {reading}", side.count)
            }));
            Ok(reading)
        };
    let example = side(holding, "holds")?;
    let counterexample = failing
        .map(|failing| side(failing, "fails"))
        .transpose()?
        .flatten();
    Ok(Explanation {
        verdict: Verdict::Open,
        facts: Vec::new(),
        steps: Vec::new(),
        example,
        counterexample,
        prose,
    })
}
