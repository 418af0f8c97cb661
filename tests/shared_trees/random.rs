//! On random grammars and sentences, the parser agrees with the oracle: on readings, on facts, and
//! on masses.

use std::cell::RefCell;
use std::collections::BTreeMap;

use covary::{FilterOptions, Grammar, Keep, NeutralProjection, SharedTree, Solver};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};

use crate::model::{CATEGORIES, Model, PHRASES, VALUES, WORDS, model};
use crate::oracle::{Reading, readings};
use crate::{grammar, meeting};

const ATTEMPTS: usize = 3_000;
/// Past this many readings, only their number is compared.
const LISTED: usize = 150;

fn head_name(head: Option<usize>) -> String {
    head.map_or("root".into(), |head| format!("w{head}"))
}

fn same_readings(solver: &Solver, expected: &[Reading], words: usize) -> Result<(), TestCaseError> {
    let describe = |reading: &Reading| {
        let word = |at: usize| {
            format!(
                "{} {} {}",
                reading.analyses[at],
                head_name(reading.heads[at]),
                reading.values[at].join("|")
            )
        };
        (
            reading.tree.clone(),
            (0..words).map(word).collect::<Vec<_>>(),
            format!("{:.6}", reading.weight.ln() + 100.0),
        )
    };
    let found = solver.readings()?.map(|reading| {
        let word = |at| {
            ["lemma", "head", "g"]
                .map(|path| reading.value(&format!("w{at}.{path}")).unwrap_or_default())
                .join(" ")
        };
        (
            reading.to_string(),
            (0..words).map(word).collect::<Vec<_>>(),
            format!("{:.6}", reading.log_weight() + 100.0),
        )
    });
    let (mut found, mut expected): (Vec<_>, Vec<_>) =
        (found.collect(), expected.iter().map(describe).collect());
    found.sort();
    expected.sort();
    prop_assert_eq!(found, expected);
    Ok(())
}

fn same_facts(
    solver: &Solver,
    all: &[Reading],
    words: usize,
    seed: u64,
) -> Result<(), TestCaseError> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (sample, word) = (&all[random.usize(..all.len())], random.usize(..words));
    let (head, value) = (sample.heads[word], VALUES[random.usize(..2)]);
    let (label, span) = sample.nodes[random.usize(..sample.nodes.len())].clone();
    let other = [CATEGORIES, PHRASES].concat()[random.usize(..6)];
    let count =
        |test: &dyn Fn(&Reading) -> bool| all.iter().filter(|reading| test(reading)).count();
    let crisp = [
        (
            format!("w{word} -> {}", head_name(head)),
            count(&|reading| reading.heads[word] == head),
        ),
        (
            format!("{label}[{span:?}]"),
            count(&|reading| reading.nodes.contains(&(label, span.clone()))),
        ),
        (
            format!("{other}[{word}..{words}]"),
            count(&|reading| reading.nodes.contains(&(other, word..words))),
        ),
        (
            format!("[0..{word}]"),
            count(&|reading| reading.nodes.iter().any(|node| node.1 == (0..word))),
        ),
        (
            sample.tree.clone(),
            count(&|reading| reading.tree == sample.tree),
        ),
    ];
    for (fact, count) in crisp {
        prop_assert_eq!(meeting(solver, &fact), count, "{}", fact);
        prop_assert_eq!(
            meeting(solver, &format!("not {fact}")),
            all.len() - count,
            "not {}",
            fact
        );
    }
    let fact = format!("w{word}.g = {value}");
    prop_assert_eq!(
        meeting(solver, &fact),
        count(&|reading| reading.values[word].contains(&value)),
        "{}",
        fact
    );
    let questions = solver.questions(2)?;
    prop_assert_eq!(questions.is_empty(), all.len() == 1);
    for question in questions {
        let yes = meeting(solver, question.fact());
        prop_assert_eq!(
            question.count().to_string(),
            yes.to_string(),
            "{}",
            question.fact()
        );
        prop_assert_eq!(
            meeting(solver, &format!("not {}", question.fact())),
            all.len() - yes,
            "{}",
            question.fact()
        );
    }
    for fact in solver.settled()? {
        prop_assert_eq!(meeting(solver, &fact), all.len(), "{}", fact);
    }
    Ok(())
}

/// The filter posts no nodes, and yet gives each analysis the mass of the readings that have it.
fn same_masses(
    grammar: &Grammar,
    model: &Model,
    sentence: &[usize],
    all: &[Reading],
) -> Result<(), TestCaseError> {
    let unit = |&word: &usize| {
        let analyses = model.lexicon[word].iter().enumerate();
        let analyses = analyses
            .map(|(at, own)| format!("/{at}<{}><{}><x>", own.category, own.values.concat()));
        format!(
            "^t{word}{}$ ",
            analyses.collect::<String>().replace("<>", "")
        )
    };
    let (input, mut output) = (sentence.iter().map(unit).collect::<String>(), Vec::new());
    let mut options = FilterOptions::default();
    (options.keep, options.annotate) = (Keep::All, true);
    grammar.filter(input.as_bytes(), &mut output, options, |_| {})?;
    // An analyser's analyses have no weights of their own.
    let weight = |reading: &Reading| {
        let own = sentence
            .iter()
            .zip(&reading.analyses)
            .map(|(&word, &at)| model.lexicon[word][at].weight);
        reading.weight / own.product::<f64>()
    };
    let total: f64 = all.iter().map(weight).sum();
    for (word, unit) in str::from_utf8(&output)?
        .split_whitespace()
        .enumerate()
        .filter(|_| !all.is_empty())
    {
        prop_assert_eq!(
            unit.matches("<P:").count(),
            model.lexicon[sentence[word]].len()
        );
        for (at, annotated) in unit.split("<P:").skip(1).enumerate() {
            let mass = all
                .iter()
                .filter(|reading| reading.analyses[word] == at)
                .map(weight)
                .sum::<f64>()
                / total;
            prop_assert!(
                (annotated[..6].parse::<f64>()? - mass).abs() < 1e-4,
                "{unit} should have {mass} at {at}"
            );
        }
    }
    Ok(())
}

fn full_readings_are_distinct_facts(solver: &Solver) -> Result<(), TestCaseError> {
    let mut texts: Vec<String> = solver.readings()?.map(|reading| reading.full()).collect();
    for text in texts.iter().take(2) {
        prop_assert_eq!(meeting(solver, text), 1, "{}", text);
    }
    texts.sort();
    prop_assert!(texts.windows(2).all(|pair| pair[0] != pair[1]), "{texts:?}");
    Ok(())
}

/// A rule with a true conclusion must hold, and `why` then cites the first of its conditions that
/// has grounds against it. So a condition that can hold must add nothing to the answer.
fn grounds_are_true(solver: &Solver, words: usize, seed: u64) -> Result<(), TestCaseError> {
    let mut random = fastrand::Rng::with_seed(seed);
    let [a, b] = [(); 2].map(|()| random.usize(..words));
    let span = format!("[{}..{}]", a.min(b), a.max(b) + 1);
    let tree = solver
        .readings()?
        .map(|reading| reading.to_string())
        .take(1);
    let reasons = |fact: &str| {
        let text = solver.why(fact).unwrap().to_string();
        text.split_once('\n').map(|(_, rest)| rest.to_owned())
    };
    let facts = [format!("w{a} -> w{b}"), format!("w{a} -> root"), span];
    for fact in facts.into_iter().chain(tree) {
        for fact in [format!("not {fact}"), fact] {
            if meeting(solver, &fact) > 0 {
                let rule = format!("if {fact} then [0..1]");
                prop_assert_eq!(reasons(&rule), reasons("[0..1]"), "{}", fact);
            }
        }
    }
    Ok(())
}

/// Each node's daughters cover its words in order, and so do the roots the sentence.
fn is_a_tree(tree: &SharedTree, words: usize) -> bool {
    let covered = |nodes: &[usize]| {
        nodes
            .iter()
            .flat_map(|&node| tree.nodes()[node].span())
            .collect::<Vec<_>>()
    };
    covered(tree.roots()).into_iter().eq(0..words)
        && tree.nodes()[words..]
            .iter()
            .all(|node| covered(node.daughters()).into_iter().eq(node.span()))
}

/// Checks one case, and names what was interesting about it.
fn check(model: &Model, sentence: &[usize], seed: u64) -> Result<Vec<&'static str>, TestCaseError> {
    let Some(expected) = readings(model, sentence, ATTEMPTS) else {
        return Ok(vec![]);
    };
    let words: Vec<String> = sentence.iter().map(|word| format!("t{word}")).collect();
    let grammar = grammar(&model.to_string());
    let solver = grammar.parse_words(&words)?;
    same_masses(&grammar, model, sentence, &expected)?;
    prop_assert_eq!(
        solver.count()?.to_string(),
        expected.len().to_string(),
        "{}",
        model
    );
    let Some(tree) = solver.shared_tree()? else {
        return Ok(vec!["no reading"]);
    };
    prop_assert!(is_a_tree(&tree, words.len()));
    if expected.len() <= LISTED {
        same_readings(&solver, &expected, words.len())?;
        same_facts(&solver, &expected, words.len(), seed)?;
        full_readings_are_distinct_facts(&solver)?;
        grounds_are_true(&solver, words.len(), seed)?;
    }
    let projects = |kind| {
        tree.nodes()
            .iter()
            .any(|node| node.projections().contains(&kind))
    };
    let traits = [
        (
            "one tree, many readings",
            !model.is_chunked && words.len() > 2 && expected.len() > 3,
        ),
        ("several chunks", tree.roots().len() > 1),
        (
            "coordination",
            expected.iter().any(|reading| reading.has_coordination),
        ),
        (
            "exclusion node",
            tree.nodes().iter().any(|node| node.is_exclusion()),
        ),
        (
            "by dominance type",
            projects(NeutralProjection::ByDominanceType),
        ),
        ("by inclusion", projects(NeutralProjection::ByInclusion)),
    ];
    Ok(traits
        .into_iter()
        .filter(|own| own.1)
        .map(|own| own.0)
        .collect())
}

#[test]
fn the_readings_are_those_of_the_documented_meaning() {
    // PROPTEST_CASES asks for a longer run.
    let cases = Config::default().cases.max(700);
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    };
    let seen = RefCell::new(BTreeMap::new());
    let outcome = TestRunner::new(config).run(
        &(
            model(),
            prop_oneof![vec(0..WORDS, 2), vec(0..WORDS, 3..=5)],
            any::<u64>(),
        ),
        |(model, sentence, seed)| {
            for name in check(&model, &sentence, seed)? {
                *seen.borrow_mut().entry(name).or_insert(0) += 1;
            }
            Ok(())
        },
    );
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    let seen = seen.into_inner();
    println!("{seen:?}");
    assert!(
        seen.len() == 7 && seen.values().all(|&count| count >= 4),
        "the generator is too dull: {seen:?}"
    );
}
