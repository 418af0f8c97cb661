//! Random feature grammars against enumeration and plain unification.

use std::cell::Cell;

use covary::Solver;
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::naive::{FEATURES, Outcome, Reading, Rules};
use super::{count, count_with, grammar};

/// How often the generator reached what the properties are about.
#[derive(Default)]
struct Coverage {
    ambiguous: Cell<usize>,
    with_clashes: Cell<usize>,
    with_twins: Cell<usize>,
    splitting_facts: Cell<usize>,
    nested_values: Cell<usize>,
    feature_questions: Cell<usize>,
    exports: Cell<usize>,
    free_exports: Cell<usize>,
}

fn note(counter: &Cell<usize>, happened: bool) {
    counter.set(counter.get() + usize::from(happened));
}

/// A feature of a constituent that some reading has, and its values in each reading.
struct Probe {
    path: String,
    values: Vec<Vec<String>>,
}

fn probe(readings: &[Reading], random: &mut Rng) -> Option<Probe> {
    let reading = random.choice(readings)?;
    let (name, _) = random.choice(&reading.constituents)?;
    let path: Vec<&str> = (0..[1, 1, 1, 2, 2, 3][random.usize(..6)])
        .map(|_| FEATURES[random.usize(..3)])
        .collect();
    let values = readings
        .iter()
        .map(|reading| reading.values(name, &path))
        .collect::<Option<_>>()?;
    Some(Probe {
        path: format!("{name}.{}", path.join(".")),
        values,
    })
}

/// A fact about a probe, and which readings meet it.
fn fact(probe: &Probe, random: &mut Rng) -> Option<(String, Vec<bool>)> {
    let value = random.choice(probe.values.concat())?;
    Some((
        format!("{} = {value}", probe.path),
        probe
            .values
            .iter()
            .map(|values| values.contains(&value))
            .collect(),
    ))
}

fn check_feature(
    solver: &Solver,
    probe: &Probe,
    is_live: &[bool],
    random: &mut Rng,
    coverage: &Coverage,
) {
    let live = probe
        .values
        .iter()
        .zip(is_live)
        .filter(|(_, is_live)| **is_live);
    let mut values: Vec<String> = live.flat_map(|(values, _)| values.clone()).collect();
    values.sort();
    values.dedup();
    assert_eq!(
        solver.values(&probe.path).unwrap(),
        values,
        "the values of {}",
        probe.path
    );
    let built = solver
        .readings()
        .unwrap()
        .take(3)
        .filter_map(|reading| reading.value(&probe.path));
    built.for_each(|value| {
        assert!(
            values.contains(&value),
            "{} is {value} in a reading",
            probe.path
        )
    });
    note(
        &coverage.nested_values,
        values.iter().any(|value| value.contains("=[")),
    );
    if let Some((fact, holds)) = fact(probe, random) {
        let left = holds
            .iter()
            .zip(is_live)
            .filter(|(holds, is_live)| **holds && **is_live)
            .count();
        assert_eq!(count_with(solver, &fact), left.to_string(), "{fact}");
        note(
            &coverage.splitting_facts,
            left > 0 && count(solver) != left.to_string(),
        );
    }
}

/// An exported grammar with no features but a number that keeps its rules apart.
fn backbone(text: &str) -> String {
    let line = |(number, line): (usize, &str)| {
        let names: Vec<_> = line
            .split(' ')
            .filter_map(|symbol| symbol.split(['[', '/']).next())
            .collect();
        names
            .join(" ")
            .replace(" ->", &format!("[rule={number}] ->"))
            + "\n"
    };
    text.lines().enumerate().map(line).collect()
}

fn check_export(solver: &Solver, sentence: &str, coverage: &Coverage) {
    let text = solver.specialised_grammar().unwrap();
    let specialised = grammar(&text);
    let again = specialised.parse(sentence).unwrap();
    assert_eq!(count(&again), count(solver), "in\n{text}");
    let (end, name) = (
        sentence.split(' ').count(),
        text.lines().next().unwrap().trim_start_matches("%start "),
    );
    for feature in FEATURES
        .iter()
        .filter(|feature| text.contains(&format!("{feature}=")))
    {
        let (old, new) = (
            format!("S[0..{end}].{feature}"),
            format!("{name}[0..{end}].{feature}"),
        );
        assert_eq!(
            again.values(&new).unwrap(),
            solver.values(&old).unwrap(),
            "{new} in\n{text}"
        );
    }
    // No derivation clashes, so the features may go.
    assert_eq!(
        count(&grammar(&backbone(&text)).parse(sentence).unwrap()),
        count(solver),
        "the backbone of\n{text}"
    );
    note(&coverage.exports, true);
    note(&coverage.free_exports, specialised.is_interaction_free());
}

fn check(rules: &Rules, words: usize, random: &mut Rng, coverage: &Coverage) {
    let Some(Outcome {
        readings,
        failed,
        merged,
    }) = rules.parse(words)
    else {
        return;
    };
    let (grammar, sentence) = (grammar(&rules.to_string()), vec!["w"; words].join(" "));
    let mut solver = grammar.parse(&sentence).unwrap();
    assert_eq!(count(&solver), readings.len().to_string());
    assert!(failed == 0 || !grammar.is_interaction_free());
    if readings.is_empty() {
        let diagnosis = solver.diagnosis().unwrap();
        return assert_eq!(diagnosis.contains(" against "), failed > 0, "{diagnosis}");
    }
    note(&coverage.ambiguous, readings.len() > 3);
    note(&coverage.with_clashes, failed > 0);
    note(&coverage.with_twins, merged > 0);

    let mut is_live = vec![true; readings.len()];
    for _ in 0..2 {
        let probes: Vec<Probe> = (0..4).filter_map(|_| probe(&readings, random)).collect();
        probes
            .iter()
            .for_each(|probe| check_feature(&solver, probe, &is_live, random, coverage));
        let questions = solver.questions(3).unwrap();
        assert_eq!(questions.is_empty(), count(&solver) == "1");
        for question in questions {
            assert_eq!(
                count_with(&solver, question.fact()),
                question.count().to_string(),
                "{}",
                question.fact()
            );
            note(&coverage.feature_questions, question.fact().contains("]."));
        }
        check_export(&solver, &sentence, coverage);

        // An implication ties distant choices together.
        let facts: Vec<_> = probes
            .iter()
            .filter_map(|probe| fact(probe, random))
            .collect();
        let [(condition, first), (excluded, second), ..] = &facts[..] else {
            return;
        };
        let left: Vec<bool> = (0..readings.len())
            .map(|at| is_live[at] && !(first[at] && second[at]))
            .collect();
        let told = solver.tell(&format!("if {condition} then not {excluded}"));
        assert_eq!(told.is_ok(), left.contains(&true), "{told:?}");
        is_live = if told.is_ok() { left } else { is_live };
        assert_eq!(
            count(&solver),
            is_live
                .iter()
                .filter(|is_live| **is_live)
                .count()
                .to_string()
        );
    }
}

#[test]
fn random_grammars_agree_with_enumeration_and_plain_unification() {
    let cases = std::env::var("PROPTEST_CASES").map_or(100, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let coverage = Coverage::default();
    let grammars = any::<u64>().prop_map(|seed| (seed, Rules::random(&mut Rng::with_seed(seed))));
    let outcome = TestRunner::new(config).run(&(grammars, 2..5_usize), |((seed, rules), words)| {
        check(&rules, words, &mut Rng::with_seed(seed), &coverage);
        Ok(())
    });
    if let Err(proptest::test_runner::TestError::Fail(reason, ((_, rules), words))) = &outcome {
        panic!("{reason}\nfor {words} words of\n{rules}");
    }
    outcome.unwrap();
    let Coverage {
        with_twins,
        ambiguous,
        with_clashes,
        splitting_facts,
        nested_values,
        feature_questions,
        exports,
        free_exports,
    } = coverage;
    let counts = [
        ambiguous,
        with_clashes,
        splitting_facts,
        nested_values,
        feature_questions,
    ]
    .map(Cell::into_inner);
    assert!(
        counts.iter().all(|&count| count >= 30),
        "too few interesting cases: {counts:?}"
    );
    assert!(with_twins.get() >= 5, "too few twins: {with_twins:?}");
    // The static test errs towards `false`, on cyclic values and on tuples of structures.
    assert!(
        10 * free_exports.get() > 9 * exports.get(),
        "{free_exports:?} of {exports:?}"
    );
}
