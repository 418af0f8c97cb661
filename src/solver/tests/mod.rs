//! The store, the readings and the solver together, against brute force.

mod large;
mod model;
mod oracle;
mod traces;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Reading, Solver, Verdict};
use crate::base::{ErrorKind, FactId};
use crate::store::{Domains, Set};
use model::{ATOMS, Constraint, Model, Posted, constraint, model, tell};
use oracle::{Expected, OTHER, Ranks};

/// Checks a law on seeded cases. It returns whether a case was interesting, and at least `share` of
/// them must be.
fn check<S: Strategy>(cases: u32, share: f64, strategy: S, law: impl Fn(S::Value) -> bool) {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1997),
        failure_persistence: None,
        ..Config::default()
    };
    let interesting = Cell::new(0);
    let outcome = TestRunner::new(config).run(&strategy, |case| {
        interesting.set(interesting.get() + u32::from(law(case)));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(
        f64::from(interesting.get()) >= share * f64::from(cases),
        "only {} of {cases} were interesting",
        interesting.get()
    );
}

fn posted(solver: &Solver) -> &Posted {
    solver.structure().unwrap()
}

fn ranks(solver: &Solver, reading: &Reading) -> Ranks {
    let Posted { names, nodes, .. } = posted(solver);
    names
        .iter()
        .chain(nodes)
        .map(|&var| reading.assignment().rank(var))
        .collect()
}

fn domains(solver: &Solver) -> Vec<Set> {
    posted(solver)
        .variables()
        .into_iter()
        .map(|var| solver.store().domain(var).clone())
        .collect()
}

fn assert_close(got: f64, wanted: f64) {
    assert!((got - wanted).abs() < 1e-9, "{got} is not {wanted}");
}

/// Tells each fact, and returns those that were accepted.
fn tell_all<'a>(
    solver: &mut Solver,
    facts: impl IntoIterator<Item = &'a Constraint>,
) -> Vec<(FactId, &'a Constraint)> {
    facts
        .into_iter()
        .filter_map(|fact| Some((tell(solver, fact).ok()?, fact)))
        .collect()
}

fn expected(model: &Model, live: &[(FactId, &Constraint)]) -> BTreeMap<Ranks, Expected> {
    oracle::readings(
        model,
        &live.iter().map(|(_, fact)| *fact).collect::<Vec<_>>(),
    )
}

fn problem() -> impl Strategy<Value = (Model, Vec<Constraint>)> {
    (model(), vec(constraint(), 0..7))
}

#[test]
fn readings_are_those_of_brute_force() {
    check(250, 0.6, problem(), |(model, facts)| {
        let mut solver = model.solver();
        let expected = expected(&model, &tell_all(&mut solver, &facts));
        assert_eq!(solver.count().unwrap(), expected.len() as u64);
        let listed: Vec<Reading> = solver.readings().unwrap().collect();
        let distinct: BTreeSet<Ranks> = listed
            .iter()
            .map(|reading| ranks(&solver, reading))
            .collect();
        assert!(listed.len() == expected.len() && distinct.iter().eq(expected.keys()));
        let total: f64 = expected.values().map(|reading| reading.weight).sum();
        for reading in &listed {
            let wanted = &expected[&ranks(&solver, reading)];
            assert_close(reading.log_weight(), wanted.weight.ln());
            assert_close(reading.probability(), wanted.weight / total);
            for (&var, values) in posted(&solver).values.iter().zip(&wanted.values) {
                let left = ATOMS
                    .into_iter()
                    .chain([OTHER])
                    .filter(|&atom| reading.assignment().domain(var).contains(atom));
                assert!(left.eq(values.iter().copied()));
            }
        }
        expected.len() > 1
    });
}

#[test]
fn best_readings_come_in_order_of_weight() {
    check(100, 0.6, problem(), |(model, facts)| {
        let mut solver = model.solver();
        let mut expected = expected(&model, &tell_all(&mut solver, &facts));
        let mut weights: Vec<f64> = expected
            .values()
            .map(|reading| reading.weight.ln())
            .collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        let best: Vec<Reading> = solver.best().unwrap().collect();
        assert_eq!(best.len(), weights.len());
        for (reading, weight) in best.iter().zip(weights) {
            assert_close(
                expected
                    .remove(&ranks(&solver, reading))
                    .unwrap()
                    .weight
                    .ln(),
                weight,
            );
        }
        best.len() > 1
    });
}

#[test]
fn values_and_masses_are_those_of_brute_force() {
    check(150, 0.6, problem(), |(model, facts)| {
        let mut solver = model.solver();
        let expected = expected(&model, &tell_all(&mut solver, &facts));
        let Posted {
            names,
            values,
            nodes,
        } = posted(&solver);
        let total: f64 = expected.values().map(|reading| reading.weight).sum();
        let measure = |meets: &dyn Fn(&Ranks, &Expected) -> bool| {
            let meeting = expected
                .iter()
                .filter(|(ranks, reading)| meets(ranks, reading));
            meeting.fold((0, 0.0), |(count, mass), (_, reading)| {
                (count + 1, mass + reading.weight / total)
            })
        };
        let look = |survey: crate::readings::Survey<'_>| {
            for ((at, &var), rank) in names
                .iter()
                .chain(nodes)
                .enumerate()
                .flat_map(|var| [(var, 1), (var, 2)])
            {
                let (count, mass) = measure(&|ranks, _| ranks[at] == rank);
                let spread = survey.spread(var).mass(&Set::one(rank));
                assert_eq!(spread.is_some(), count > 0);
                assert_close(spread.unwrap_or(0.0), mass);
                let (count, mass) = measure(&|ranks, _| ranks[at] == rank || ranks[0] == 1);
                let any_of = [var.is(rank), names[0].is(1)];
                assert_eq!(survey.share(&any_of).0, count);
                assert_close(survey.share(&any_of).1, mass);
                assert_eq!(
                    survey.is_certain(&any_of),
                    count > 0 && count == expected.len() as u64
                );
            }
            for (slot, &var) in values.iter().enumerate() {
                let (open, closed): (Vec<_>, Vec<_>) = expected
                    .values()
                    .map(|reading| &reading.values[slot])
                    .partition(|set| set.contains(&OTHER));
                let spread = survey.spread(var);
                assert_eq!(spread.open.is_some(), !open.is_empty());
                assert!(
                    spread
                        .values
                        .iter()
                        .map(|(atom, _)| atom)
                        .eq(closed.into_iter().flatten().collect::<BTreeSet<_>>())
                );
                assert_eq!(
                    survey.share(&[var.is(70)]).0,
                    measure(&|_, reading| reading.values[slot].contains(&70)).0
                );
            }
        };
        solver.survey(look).unwrap();
        expected.len() > 1
    });
}

#[test]
fn the_order_of_facts_does_not_matter() {
    check(200, 0.5, problem(), |(model, facts)| {
        let (mut forward, mut backward) = (model.solver(), model.solver());
        let live = tell_all(&mut forward, &facts);
        assert_eq!(
            tell_all(&mut backward, live.iter().rev().map(|(_, fact)| *fact)).len(),
            live.len()
        );
        assert_eq!(domains(&forward), domains(&backward));
        assert_eq!(forward.count().unwrap(), backward.count().unwrap());
        let questions = |solver: &Solver| -> Vec<_> {
            solver
                .questions(3)
                .unwrap()
                .iter()
                .map(|q| q.fact().to_owned())
                .collect()
        };
        assert_eq!(questions(&forward), questions(&backward));
        live.len() > 1
    });
}

#[test]
fn a_retraction_equals_a_fresh_solver() {
    check(
        200,
        0.4,
        (model(), vec((constraint(), any::<u8>()), 4..10)),
        |(model, steps)| {
            let (mut solver, mut live, mut restorations) = (model.solver(), Vec::new(), 0);
            for (fact, choice) in &steps {
                live.extend(tell_all(&mut solver, [fact]));
                if choice % 2 == 0 && !live.is_empty() {
                    let (id, _) = live.remove(usize::from(choice / 4) % live.len());
                    solver.retract(id).unwrap();
                    assert_eq!(solver.retract(id).unwrap_err().kind(), ErrorKind::Stale);
                    restorations += solver.changes().len();
                }
                let mut fresh = model.solver();
                tell_all(&mut fresh, live.iter().map(|(_, fact)| *fact));
                assert_eq!(domains(&solver), domains(&fresh));
                // Counting only now and then lets changes pile up in the cache.
                if choice % 3 > 0 {
                    assert_eq!(solver.count().unwrap(), fresh.count().unwrap());
                }
            }
            restorations > 0
        },
    );
}

#[test]
fn refusals_are_exact_minimal_and_leave_no_mark() {
    check(
        120,
        0.15,
        (model(), vec(constraint(), 8..16)),
        |(model, facts)| {
            let (mut solver, mut live, mut largest) = (model.solver(), Vec::new(), 0);
            for fact in &facts {
                let is_possible = |with: &[(FactId, &Constraint)]| {
                    !oracle::readings(
                        &model,
                        &with
                            .iter()
                            .map(|(_, fact)| *fact)
                            .chain([fact])
                            .collect::<Vec<_>>(),
                    )
                    .is_empty()
                };
                let before = solver.clone();
                let told = tell(&mut solver, fact);
                assert_eq!(told.is_ok(), is_possible(&live));
                let error = match told {
                    Ok(id) => {
                        live.push((id, fact));
                        continue;
                    }
                    Err(error) => error,
                };
                assert_eq!(error.kind(), ErrorKind::Conflict);
                let blamed: Vec<_> = live
                    .iter()
                    .filter(|(id, _)| error.conflict().contains(id))
                    .copied()
                    .collect();
                assert!(blamed.len() == error.conflict().len() && !is_possible(&blamed));
                assert!((0..blamed.len()).all(|spared| is_possible(
                    &[&blamed[..spared], &blamed[spared + 1..]].concat()
                )));
                assert_eq!(solver.count().unwrap(), before.count().unwrap());
                assert_eq!(
                    (domains(&solver), solver.facts()),
                    (domains(&before), before.facts())
                );
                largest = largest.max(blamed.len());
            }
            largest > 1
        },
    );
}

#[test]
fn questions_leave_what_they_promise_until_one_reading_is_left() {
    check(100, 0.6, problem(), |(model, facts)| {
        let mut solver = model.solver();
        tell_all(&mut solver, &facts);
        let start = solver.count().unwrap();
        while let Some(question) = solver.questions(1).unwrap().pop() {
            assert!(*question.count() < solver.count().unwrap());
            solver.tell(question.fact()).unwrap();
            assert_eq!(solver.count().unwrap(), *question.count());
        }
        assert_eq!(solver.count().unwrap(), u64::from(start > 0));
        start > 1
    });
}

#[test]
fn an_explanation_cites_facts_that_suffice() {
    check(
        150,
        0.1,
        (model(), vec(constraint(), 3..9), 0..model::RANKS),
        |(model, facts, name)| {
            let mut solver = model.solver();
            let live = tell_all(&mut solver, &facts);
            let why = solver
                .why(&format!("rank v{} = 1", posted(&solver).names[name].0))
                .unwrap();
            let sides = |live: &[_]| {
                let readings = expected(&model, live);
                [true, false].map(|holds| readings.keys().any(|ranks| (ranks[name] == 1) == holds))
            };
            let cited: Vec<_> = live
                .iter()
                .filter(|(id, _)| why.facts().contains(id))
                .copied()
                .collect();
            match why.verdict() {
                Verdict::Excluded => assert!(!sides(&cited)[0]),
                Verdict::Forced => assert!(sides(&live)[0] && !sides(&cited)[1]),
                Verdict::Open => {
                    assert_eq!(ranks(&solver, why.example().unwrap())[name], 1);
                    assert_ne!(ranks(&solver, why.counterexample().unwrap())[name], 1);
                }
            }
            for (at, step) in why.steps().iter().enumerate() {
                assert!(step.premises().iter().all(|&premise| premise < at));
            }
            !cited.is_empty() && !why.steps().is_empty()
        },
    );
}
