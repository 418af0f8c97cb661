//! Random typed problems, against every combination of ranks.

use covary::{Builder, ErrorKind, FactId, Literal, Solver, Variable};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const WORDS: usize = 4;
const VALUES: u8 = 3;

/// A word's value, or `None` where it is absent.
type Values = [Option<u8>; WORDS];

/// A disjunction. It may be embedded where the word before it has this value.
#[derive(Clone, Debug)]
struct Word {
    values: Vec<u8>,
    within: Option<u8>,
}

/// A word has a value, or lacks it.
type Test = (usize, u8, bool);

#[derive(Clone, Debug)]
enum Rule {
    Selection(Vec<Test>, Test),
    Equal(usize, usize),
    Weigh(usize, Vec<f64>),
    Table(usize, usize, Vec<f64>),
    Prefer(Vec<Test>, f64),
    SumIsNot([usize; 3], u8),
}

fn test() -> impl Strategy<Value = Test> {
    (0..WORDS, 0..VALUES, any::<bool>())
}

fn rule() -> impl Strategy<Value = Rule> {
    let weight = || prop::sample::select(vec![0.0, 0.5, 1.0, 1.0, 3.0]);
    let weights = |count| prop::collection::vec(weight(), count);
    let tests = || prop::collection::vec(test(), 1..3);
    prop_oneof![
        (tests(), test()).prop_map(|(conditions, then)| Rule::Selection(conditions, then)),
        (0..WORDS, 0..WORDS).prop_map(|(a, b)| Rule::Equal(a, b)),
        (0..WORDS, weights(3)).prop_map(|(word, weights)| Rule::Weigh(word, weights)),
        (0..WORDS, 0..WORDS, weights(9)).prop_map(|(a, b, weights)| Rule::Table(a, b, weights)),
        (tests(), weight()).prop_map(|(conditions, weight)| Rule::Prefer(conditions, weight)),
        ([0..WORDS, 0..WORDS, 0..WORDS], 0..5_u8)
            .prop_map(|(words, sum)| Rule::SumIsNot(words, sum)),
    ]
}

fn words() -> impl Strategy<Value = Vec<Word>> {
    let values = prop::collection::vec(0..VALUES, 2..5);
    let word = (values, prop::option::weighted(0.25, 0..VALUES));
    prop::collection::vec(
        word.prop_map(|(values, within)| Word { values, within }),
        WORDS,
    )
}

fn literal(handles: &[Variable<u8>], (word, value, is): Test) -> Literal {
    let literal = handles[word].is(value);
    if is { literal } else { !literal }
}

impl Rule {
    fn post(&self, problem: &mut Builder<'_>, handles: &[Variable<u8>]) {
        let all = |tests: &[Test]| {
            tests
                .iter()
                .map(|&test| literal(handles, test))
                .collect::<Vec<_>>()
        };
        match self {
            Self::Selection(conditions, then) => {
                problem.selection(all(conditions), literal(handles, *then))
            }
            Self::Equal(a, b) => problem.equal(handles[*a], handles[*b]),
            Self::Weigh(word, weights) => {
                problem.weigh(handles[*word], |&value| weights[value as usize])
            }
            Self::Table(a, b, weights) => problem.table(handles[*a], handles[*b], |a, b| {
                weights[(a * VALUES + b) as usize]
            }),
            Self::Prefer(conditions, weight) => problem.prefer(all(conditions), *weight),
            &Self::SumIsNot(words, sum) => problem
                .test(words.map(|word| handles[word]), move |[a, b, c]| {
                    Ok(a + b + c != sum)
                }),
        }
    }

    fn weight(&self, values: &Values) -> f64 {
        let holds = |&(word, value, is): &Test| (values[word] == Some(value)) == is;
        match self {
            Self::Selection(conditions, then) => {
                f64::from(!conditions.iter().all(holds) || holds(then))
            }
            Self::Equal(a, b) => f64::from(values[*a] == values[*b]),
            Self::Weigh(word, weights) => {
                values[*word].map_or(1.0, |value| weights[value as usize])
            }
            Self::Table(a, b, weights) => values[*a]
                .zip(values[*b])
                .map_or(1.0, |(a, b)| weights[(a * VALUES + b) as usize]),
            Self::Prefer(conditions, weight) if conditions.iter().all(holds) => *weight,
            Self::Prefer(..) => 1.0,
            Self::SumIsNot(words, sum) => {
                f64::from(words.iter().map(|&word| values[word]).sum::<Option<u8>>() != Some(*sum))
            }
        }
    }
}

/// Every reading, with its weight.
fn expand<'a>(words: &[Word], rules: impl Iterator<Item = &'a Rule> + Clone) -> Vec<(Values, f64)> {
    let mut all: Vec<Values> = vec![[None; WORDS]];
    for (at, word) in words.iter().enumerate() {
        let mut longer = Vec::new();
        for mut values in all {
            if at > 0 && word.within.is_some() && word.within != values[at - 1] {
                longer.push(values);
                continue;
            }
            for &value in &word.values {
                values[at] = Some(value);
                longer.push(values);
            }
        }
        all = longer;
    }
    let weighed = all.into_iter().map(|values| {
        (
            values,
            rules.clone().map(|rule| rule.weight(&values)).product(),
        )
    });
    weighed.filter(|&(_, weight)| weight > 0.0).collect()
}

fn build(words: &[Word], rules: &[Rule]) -> (Solver, Vec<Variable<u8>>) {
    let mut solver = Solver::new();
    let handles = solver.build(|problem| {
        let mut handles: Vec<Variable<u8>> = Vec::new();
        for word in words {
            let arity = word.values.len() as u32;
            let name = match handles.last().zip(word.within) {
                Some((before, value)) => problem.embedded(before.is(value), arity),
                None => problem.disjunction(arity),
            };
            handles.push(problem.controlled(name, word.values.clone()));
        }
        for rule in rules {
            rule.post(problem, &handles);
        }
        handles
    });
    (solver, handles.unwrap())
}

fn assert_answers(solver: &Solver, handles: &[Variable<u8>], readings: &[(Values, f64)]) {
    assert_eq!(solver.count().unwrap(), readings.len() as u64);
    let total: f64 = readings.iter().map(|reading| reading.1).sum();
    for (word, &handle) in handles.iter().enumerate() {
        let mass = |value| {
            readings
                .iter()
                .filter(|it| it.0[word] == value)
                .map(|it| it.1)
                .sum::<f64>()
        };
        let found = solver.distribution(handle).unwrap();
        assert_eq!(
            found.len(),
            (0..VALUES).filter(|&value| mass(Some(value)) > 0.0).count()
        );
        for (value, probability) in found {
            assert!((probability - mass(Some(value)) / total).abs() < 1e-9);
        }
        assert_eq!(
            solver.possible(handle).unwrap().may_be_absent(),
            mass(None) > 0.0
        );
    }
    if let Some(best) = solver.best().unwrap().next() {
        let values: Values = std::array::from_fn(|word| best.get(handles[word]).unwrap());
        let heaviest = readings.iter().map(|reading| reading.1).fold(0.0, f64::max);
        assert!(readings.contains(&(values, heaviest)));
        assert!((best.log_weight() - heaviest.ln()).abs() < 1e-9);
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1997), failure_persistence: None, ..Config::default() })]

    #[test]
    fn answers_follow_rules_told_and_retracted(
        words in words(),
        rules in prop::collection::vec(rule(), 0..4),
        facts in prop::collection::vec(rule(), 0..5),
    ) {
        let (mut solver, handles) = build(&words, &rules);
        let readings = |live: &[(FactId, &Rule)], more: Option<&Rule>| {
            expand(&words, rules.iter().chain(live.iter().map(|it| it.1)).chain(more))
        };
        let mut live = Vec::new();
        assert_answers(&solver, &handles, &readings(&live, None));
        for fact in &facts {
            let is_possible = !readings(&live, Some(fact)).is_empty();
            match solver.assume("a rule", |problem| fact.post(problem, &handles)) {
                Ok(id) => {
                    assert!(is_possible);
                    live.push((id, fact));
                }
                Err(error) => assert!(!is_possible && error.kind() == ErrorKind::Conflict),
            }
            assert_answers(&solver, &handles, &readings(&live, None));
        }
        while !live.is_empty() {
            solver.retract(live.remove(0).0).unwrap();
            assert_answers(&solver, &handles, &readings(&live, None));
        }
    }

    #[test]
    fn a_batch_is_refused_exactly_and_blames_a_minimal_set(
        words in words(),
        rules in prop::collection::vec(rule(), 0..3),
        earlier in prop::collection::vec(test(), 0..5),
        batch in prop::collection::vec(test(), 1..4),
    ) {
        let (mut solver, handles) = build(&words, &rules);
        let readings = |tests: &[Test]| {
            let facts: Vec<Rule> = tests.iter().map(|&test| Rule::Selection(Vec::new(), test)).collect();
            expand(&words, rules.iter().chain(&facts))
        };
        let mut live = Vec::new();
        for test in earlier {
            live.extend(solver.assert(literal(&handles, test)).map(|id| (id, test)));
        }
        let mut told: Vec<Test> = live.iter().map(|it| it.1).collect();
        match solver.assert_all(batch.iter().map(|&test| literal(&handles, test))) {
            Ok(_) => {
                told.extend(&batch);
                assert!(!readings(&told).is_empty());
            }
            Err(error) => {
                live.retain(|(id, _)| error.conflict().contains(id));
                let blamed: Vec<Test> = live.iter().map(|it| it.1).collect();
                assert_eq!(blamed.len(), error.conflict().len());
                assert!(readings(&[&blamed[..], &batch].concat()).is_empty());
                for spared in 0..blamed.len() {
                    let rest = [&blamed[..spared], &blamed[spared + 1..], &batch].concat();
                    assert!(!readings(&rest).is_empty());
                }
            }
        }
        assert_answers(&solver, &handles, &readings(&told));
    }
}
