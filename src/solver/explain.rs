//! Why a fact must hold, cannot hold, or is still open.
//!
//! The fact and its negation are each tried on a copy. Where one fails, the minimal conflict says
//! which facts matter, and the reasons on record *with only those facts in force* give the steps
//! from them.

use std::fmt;
use std::sync::Arc;

use hashbrown::HashMap;

use super::language::{self, Compiler};
use super::{Fact, Reading, Solver};
use crate::base::{ErrorKind, FactId, Result, text};
use crate::readings::Count;
use crate::store::{FactKey, Kind, Lit, Origin, Removal, Rule, Stop, Store, Var};

/// An explanation keeps the steps nearest to its conclusion, and no more than these.
const MOST_STEPS: usize = 200;
/// Prose shows this many steps from each end.
const SHOWN_STEPS: usize = 6;
/// The time of the removal that would have emptied a domain.
const FAILURE: u64 = u64::MAX;
const BY_CASES: &str =
    "No single rule shows it, but every way to choose what is still open breaks one.";

/// Where a fact stands among the readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every reading meets it.
    Forced,
    /// No reading meets it.
    Excluded,
    /// Some reading meets it and some does not, or leaves open a value that it would bind.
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
    pub(super) conclusion: Lit,
    prose: String,
    /// False for a step that would tell a reader nothing, such as one about a variable that nobody
    /// named.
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

    /// The kind of watcher: `fact`, `given`, `controlling`, `controlled`, `selection`, `guard`,
    /// `equality` or `function`.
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

    /// A minimal set of live facts that force or exclude it, oldest first. Empty if the problem
    /// alone does.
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

    /// For an open fact, the best reading that does not.
    pub fn counterexample(&self) -> Option<&Reading> {
        self.counterexample.as_ref()
    }

    /// The example and the counterexample as the prose shows them: [in full](Reading::full) if they
    /// would otherwise look alike.
    pub fn illustrations(&self) -> [Option<String>; 2] {
        told_apart([self.example(), self.counterexample()])
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.prose)
    }
}

/// A removal that an explanation shows, with the time and variable of each that it relies on.
struct Link {
    var: Var,
    removal: Removal,
    premises: Vec<(u64, Var)>,
}

/// What the problem alone has to say of a fact's conditions.
#[derive(Default)]
struct Grounds {
    lines: Vec<String>,
    /// Whether that gives the whole fact its verdict.
    is_enough: bool,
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
    /// If the fact is malformed or names something that the problem lacks, and as for
    /// [`count`](Self::count).
    pub fn why(&self, fact: &str) -> Result<Explanation> {
        let fact = &*text::normalise(fact.trim());
        self.why_with(fact, |compiler| compiler.literal(fact))
    }

    /// The same, where `compile` gives the literal for `fact`.
    pub(super) fn why_with(
        &self,
        fact: &str,
        compile: impl FnOnce(&mut Compiler<'_>) -> Result<Lit>,
    ) -> Result<Explanation> {
        let mut base = self.clone();
        base.engine.only_propagates = false;
        base.engine.store_mut().keep_journal(false);
        let lit = compile(&mut base.compiler(Origin::default()));
        let suppose_lit = |lit: Lit| {
            base.suppose(fact, Some(lit.clone()), |compiler| {
                compiler.store.require(lit);
                Ok(())
            })
        };
        let holding = match &lit {
            Ok(lit) => suppose_lit(lit.clone())?,
            Err(error) if language::is_soft(fact) => return Err(error.clone()),
            Err(_) => base.suppose(fact, None, |compiler| compiler.post(fact))?,
        };
        if holding.count == 0 {
            return holding.refute(Verdict::Excluded);
        }
        let failing = match &lit {
            Ok(lit) => Some(suppose_lit(!lit)?),
            Err(_) => base.suppose_unmet(fact)?,
        };
        let failing = match failing {
            Some(failing) if failing.count == 0 => return failing.refute(Verdict::Forced),
            failing => failing,
        };
        // A unification with too many cases to try is still forced by having been told.
        let is_this = |told: &&Fact| told.text().trim() == fact;
        if lit.is_err()
            && let Some(told) = self.facts().into_iter().find(is_this)
        {
            let prose = format!("`{fact}` must hold, because of {told}.");
            return Ok(Explanation {
                verdict: Verdict::Forced,
                facts: vec![told.id()],
                steps: Vec::new(),
                example: None,
                counterexample: None,
                prose,
            });
        }
        open(fact, &holding, failing.as_ref())
    }

    /// Supposes that a unification does not hold already. `None` if that is too hard to try.
    fn suppose_unmet(&self, fact: &str) -> Result<Option<Supposition>> {
        let mut is_tried = false;
        let supposed = self.suppose(fact, None, |compiler| {
            if let Some(is_met) = compiler.entailment(fact)? {
                compiler.store.require(!is_met);
                is_tried = true;
            }
            Ok(())
        });
        match supposed {
            Ok(supposed) => Ok(is_tried.then_some(supposed)),
            Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Names each variable that says whether a fact is in force after that fact.
    fn name_switches(&mut self) {
        let store = self.engine.store();
        let ledger = Arc::make_mut(&mut self.ledger);
        for (key, fact) in &ledger.facts {
            for &id in store.watchers_of_fact(key) {
                if let Rule::Require(lit) = &store.watchers()[id].rule
                    && lit.var != Lit::TRUE.var
                    && store.kind(lit.var) == Kind::Derived
                    && !store.is_helper(lit.var)
                {
                    let name = || (lit.clone(), format!("`{}`", fact.text().trim()));
                    ledger.conditions.entry(lit.var).or_insert_with(name);
                }
            }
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

    /// Why the problem alone gives `fact` this verdict, in its structures' words. A rule is
    /// excluded only if each of its conditions goes against it, and forced if any goes its way.
    fn grounds(&self, fact: &str, verdict: Verdict) -> Grounds {
        let is_forced = verdict == Verdict::Forced;
        let grounds_of = |(condition, is_wanted): (&str, bool)| {
            let holds = is_wanted == is_forced;
            self.structures
                .find(|it| it.grounds(condition, holds, self.store(), self.budget()))
        };
        let conditions = language::disjuncts(fact);
        let needed = if is_forced { 1 } else { conditions.len() };
        let each = conditions.into_iter().filter_map(grounds_of);
        let lines: Vec<String> = each.take(needed).collect();
        Grounds {
            is_enough: needed > 0 && lines.len() == needed,
            lines,
        }
    }

    /// The removals nearest to `last` that it relies on, oldest first.
    fn chain(&self, mut last: Vec<(Var, Removal)>) -> Vec<Link> {
        last.truncate(MOST_STEPS);
        let (mut found, mut chain) = (last, Vec::new());
        while let Some((var, removal)) = found.get(chain.len()).cloned() {
            let mut premises = Vec::new();
            for (other, premise) in self.store().premises(var, &removal) {
                premises.push((premise.time, other));
                let step = (other, premise.clone());
                if found.len() < MOST_STEPS && !found.contains(&step) {
                    found.push(step);
                }
            }
            chain.push(Link {
                var,
                removal,
                premises,
            });
        }
        chain.sort_by_key(|link| (link.removal.time, link.var));
        chain
    }

    /// The steps that lead to `last`. `supposed` is the fact under trial.
    fn derive(&self, last: Vec<(Var, Removal)>, supposed: FactKey) -> Vec<Inference> {
        let (store, chain) = (self.store(), self.chain(last));
        let keys = chain.iter().map(|link| (link.removal.time, link.var));
        let positions: HashMap<_, _> = keys.zip(0..).collect();
        let step = |link: &Link| {
            let (var, removal) = (link.var, &link.removal);
            let fact = store.watchers()[removal.watcher].origin.fact;
            let effect = self.effect(var, removal);
            let mut prose = format!("{effect}: {}", self.cause(var, removal, supposed));
            let is_failure = removal.time == FAILURE;
            if is_failure {
                prose += ". That is a contradiction.";
            }
            // That a told condition holds goes without saying, if some step follows from it.
            let is_told = link.premises.is_empty() && fact.is_some();
            // So does a condition that only renames a node.
            let is_renamed = |&(_, premise): &(u64, Var)| self.name(premise) == self.name(var);
            let is_restated = store.is_helper(var)
                && chain.len() > 1
                && (is_told || link.premises.iter().any(is_renamed));
            let told = fact.filter(|&key| key != supposed);
            let shown = link.premises.iter().filter_map(|key| positions.get(key));
            Inference {
                name: self.name(var),
                removed: self.value_names(var, &removal.values),
                watcher: self.watcher_kind(removal.watcher, var),
                fact: told.map(|key| self.id_of(key)),
                premises: shown.copied().collect(),
                conclusion: !var.among(removal.values.clone()),
                prose,
                is_telling: (self.given_name(var).is_some() && !is_restated) || is_failure,
            }
        };
        chain.iter().map(step).collect()
    }
}

impl Supposition {
    /// A line of prose on the readings that are left, of which `best` is one.
    fn illustrate(&self, verb: &str, best: &str) -> String {
        match &self.count {
            count if *count == 1 => format!("\n  It {verb} in 1 reading: {best}"),
            count => format!("\n  It {verb} in {count} readings, such as: {best}"),
        }
    }

    /// Explains why this leaves no reading.
    fn refute(self, verdict: Verdict) -> Result<Explanation> {
        let Self {
            mut solver,
            key,
            lit,
            ..
        } = self;
        let blame = solver.blame(&[key]).map_err(|stuck| solver.stuck(stuck))?;
        solver.engine = blame.engine;
        solver.name_switches();
        // A direct chain reads better than a proof by contradiction, so look for one first.
        let mut direct = solver.clone();
        direct.engine.store_mut().set_suspended([key], true);
        direct.settle();
        let (modal, supposition) = match verdict {
            Verdict::Forced => ("must", "Suppose that it did not:"),
            _ => ("cannot", "Suppose that it did:"),
        };
        let (steps, lead) = if let Some(lit) = &lit
            && !lit.is_possible(direct.store())
        {
            (direct.derive(gone(direct.store(), lit), key), None)
        } else if lit.is_none() && verdict == Verdict::Forced {
            // The steps would be about the many ways in which a unification could fail.
            (Vec::new(), None)
        } else if let Some(Stop::Failed { watcher, needs }) = solver.engine.stop() {
            let refused = &solver.store().declared_domain(needs.var) - &needs.set;
            let mut last = vec![(needs.var, Removal::new(refused, *watcher, FAILURE))];
            last.extend(gone(solver.store(), needs));
            (solver.derive(last, key), Some(supposition))
        } else {
            (Vec::new(), Some(BY_CASES))
        };

        let cited: Vec<_> = blame.facts.iter().map(|&key| solver.cite(key)).collect();
        let because = if cited.is_empty() {
            "whatever the facts".into()
        } else {
            format!("because of {}", text::list(&cited, "and"))
        };
        let fact = solver.ledger.facts[key].text();
        let mut lines = vec![format!("`{fact}` {modal} hold, {because}.")];
        let diagnosis = solver.diagnosis();
        let may_have_grounds = match diagnosis {
            // Only a tree has more to it than the diagnosis.
            Some(_) => fact.starts_with('('),
            // One part of a rule may need facts where another does not.
            None => cited.is_empty() || language::disjuncts(fact).len() > 1,
        };
        let mut grounds = Grounds::default();
        if may_have_grounds {
            grounds = direct.grounds(fact, verdict);
        }
        if let Some(diagnosis) = diagnosis {
            lines.push(format!("There is no reading at all: {diagnosis}"));
        } else if !grounds.is_enough {
            match lit.filter(|_| steps.is_empty() && lead.is_none()) {
                Some(lit) => lines.push(solver.never_offered(&lit)),
                None => lines.extend(lead.map(String::from).into_iter().chain(numbered(&steps))),
            }
        }
        lines.extend(grounds.lines);
        Ok(Explanation {
            verdict,
            facts: blame.facts.iter().map(|&key| solver.id_of(key)).collect(),
            steps,
            example: None,
            counterexample: None,
            prose: lines.join("\n"),
        })
    }
}

/// The removals that took values of `lit`.
fn gone(store: &Store, lit: &Lit) -> Vec<(Var, Removal)> {
    let removals = store.removals(lit.var);
    let taking = removals.filter(|removal| removal.values.intersects(&lit.set));
    taking.map(|removal| (lit.var, removal.clone())).collect()
}

fn numbered(steps: &[Inference]) -> Vec<String> {
    let telling = steps.iter().filter(|step| step.is_telling);
    let mut lines: Vec<_> = telling
        .zip(1..)
        .map(|(step, number)| format!("  {number}. {step}"))
        .collect();
    if lines.len() > 2 * SHOWN_STEPS + 1 {
        let hidden = SHOWN_STEPS..lines.len() - SHOWN_STEPS;
        let gap = format!("  … {} more steps …", hidden.len());
        lines.splice(hidden, [gap]);
    }
    lines
}

/// Two readings as they print, or in full if they would look alike.
fn told_apart(readings: [Option<&Reading>; 2]) -> [Option<String>; 2] {
    let plain = readings.map(|reading| reading.map(Reading::to_string));
    if plain[0] == plain[1] {
        return readings.map(|reading| reading.map(Reading::full));
    }
    plain
}

fn open(fact: &str, holding: &Supposition, failing: Option<&Supposition>) -> Result<Explanation> {
    let mut prose = match failing {
        Some(_) => format!("`{fact}` is still open: no fact decides it."),
        None => format!("`{fact}` can hold."),
    };
    let example = holding.solver.best()?.next();
    let counterexample = match failing {
        Some(failing) => failing.solver.best()?.next(),
        None => None,
    };
    let [for_it, against_it] = told_apart([example.as_ref(), counterexample.as_ref()]);
    if let Some(best) = for_it {
        prose += &holding.illustrate("holds", &best);
    }
    if let Some((failing, best)) = failing.zip(against_it) {
        prose += &failing.illustrate("fails", &best);
    }
    Ok(Explanation {
        verdict: Verdict::Open,
        facts: Vec::new(),
        steps: Vec::new(),
        example,
        counterexample,
        prose,
    })
}
