//! The parser against the exhaustive enumerator, on random grammars.

use std::collections::BTreeSet;

use covary::{Commitment, ErrorKind, Grammar, Solver, Verdict};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::enumerator::{Derivation, LABELS, Model, WORDS};
use crate::{count, grammar};

const MOST_WORDS: usize = 5;

struct Case {
    text: String,
    grammar: Grammar,
    /// Some sentences of the language, and some strings that may not be, each with all its
    /// derivations.
    sentences: Vec<(Vec<&'static str>, Vec<Derivation>)>,
    random: Rng,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let is_ambiguous = |model: &Model| {
            model
                .derivations(MOST_WORDS - 1)
                .values()
                .any(|all| all.len() > 1)
        };
        let model = std::iter::repeat_with(|| Model::random(&mut random))
            .find(is_ambiguous)
            .unwrap();
        let language = model.derivations(MOST_WORDS);
        let tests: [fn(&[Derivation]) -> bool; 4] = [
            |_| true,
            |all| all.len() > 1,
            |all| all.len() > 3,
            |all| all.iter().any(Derivation::wraps),
        ];
        let pick = |test: fn(&[Derivation]) -> bool| {
            random.choice(
                language
                    .iter()
                    .filter(|(_, all)| test(all))
                    .map(|(words, _)| words.clone())
                    .collect::<Vec<_>>(),
            )
        };
        let mut strings: Vec<_> = tests.into_iter().filter_map(pick).collect();
        for mut string in strings.clone().into_iter().take(2) {
            random.shuffle(&mut string);
            strings.push(string);
        }
        strings.push(
            (0..random.usize(..=MOST_WORDS))
                .map(|_| WORDS[random.usize(..3)])
                .collect(),
        );
        let sentences = strings
            .into_iter()
            .map(|words| {
                (
                    words.clone(),
                    language.get(&words).cloned().unwrap_or_default(),
                )
            })
            .collect();
        Self {
            text: model.text(),
            grammar: grammar(&model.text()),
            sentences,
            random,
        }
    }
}

type Test<'a> = Box<dyn Fn(&Derivation) -> bool + 'a>;

/// A fact, and whether each derivation meets it.
struct Claim {
    text: String,
    holds: Vec<bool>,
}

/// A fact about the first `words` words. It is often true of some derivation.
fn claim(all: &[Derivation], words: usize, is_finished: bool, random: &mut Rng) -> Claim {
    let some = &all[random.usize(..all.len())];
    let (a, b) = (random.usize(..words), random.usize(..words));
    let (text, test): (_, Test<'_>) = match random.u8(..if is_finished { 7 } else { 6 }) {
        0 => (
            format!("w{a} dominates w{b}"),
            Box::new(move |own| own.dominates(a, b)),
        ),
        1 => (
            format!("w{a} -> w{b}"),
            Box::new(move |own| own.head(a) == Some(b)),
        ),
        2 => (
            format!("w{a} -> root"),
            Box::new(move |own| own.head(a).is_none()),
        ),
        3 => (
            format!("w{a}.tree = t{}", some.tree_of(a)),
            Box::new(move |own| own.tree_of(a) == some.tree_of(a)),
        ),
        4 | 5 => {
            let spans: Vec<_> = some
                .spans
                .iter()
                .copied()
                .filter(|span| span.2 <= words)
                .collect();
            let span = random.choice(spans).filter(|_| random.bool());
            let (label, start, end) =
                span.unwrap_or((LABELS[random.usize(..2)], a.min(b), a.max(b) + 1));
            (
                format!("{label}[{start}..{end}]"),
                Box::new(move |own| own.spans.contains(&(label, start, end))),
            )
        }
        _ => (
            some.tree.clone(),
            Box::new(move |own| own.tree == some.tree),
        ),
    };
    // A tree fact cannot tell apart nodes with one label and span, so it may hold of more than its
    // own tree.
    let has_twins =
        |own: &Derivation| (1..own.spans.len()).any(|at| own.spans[..at].contains(&own.spans[at]));
    if text.starts_with('(') && all.iter().any(has_twins) {
        return claim(all, words, is_finished, random);
    }
    let is_negated = random.u8(..3) == 0;
    let text = if is_negated {
        format!("not {text}")
    } else {
        text
    };
    Claim {
        text,
        holds: all.iter().map(|own| test(own) != is_negated).collect(),
    }
}

fn meeting<'a>(all: &[Derivation], claims: impl Iterator<Item = &'a Claim> + Clone) -> u64 {
    (0..all.len())
        .filter(|&at| claims.clone().all(|claim| claim.holds[at]))
        .count() as u64
}

fn sorted(readings: impl Iterator<Item = (String, f64)>) -> Vec<(String, i64)> {
    let mut readings: Vec<_> = readings
        .map(|(tree, log_weight)| (tree, (log_weight * 1e6).round() as i64))
        .collect();
    readings.sort();
    readings
}

fn readings(solver: &Solver) -> Vec<(String, i64)> {
    sorted(
        solver
            .readings()
            .unwrap()
            .map(|reading| (reading.to_string(), reading.log_weight())),
    )
}

/// The first few hundred readings in full, which must all differ.
fn full_readings(solver: &Solver) -> Result<BTreeSet<String>, TestCaseError> {
    let mut texts = BTreeSet::new();
    for reading in solver.readings()?.take(200) {
        prop_assert!(texts.insert(reading.full()), "twice: {}", reading.full());
    }
    Ok(texts)
}

fn config() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES")
        .ok()
        .and_then(|cases| cases.parse().ok())
        .unwrap_or(16);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_readings_are_the_derivations(seed: u64) {
        let Case { text, grammar, sentences, .. } = Case::new(seed);
        for (words, all) in sentences {
            let expected = sorted(all.iter().map(|own| (own.tree.clone(), own.log_weight)));
            let whole = grammar.parse_words(&words).unwrap();
            prop_assert_eq!(&readings(&whole), &expected, "{:?}\n{}", words, text);
            prop_assert_eq!(whole.diagnosis().is_some(), all.is_empty());

            let mut solver = grammar.begin(Commitment::Reduced).unwrap();
            for word in &words {
                solver.push_word(word).unwrap();
                prop_assert!(all.is_empty() || solver.standard_referent().unwrap().is_some(), "{:?}\n{}", words, text);
            }
            solver.finish().unwrap();
            prop_assert_eq!(&readings(&solver), &expected, "{:?}\n{}", words, text);
            let heaviest = expected.iter().map(|(_, weight)| *weight).max();
            let referent = solver.standard_referent().unwrap();
            prop_assert_eq!(referent.as_ref().map(|own| (own.log_weight() * 1e6).round() as i64), heaviest);
            prop_assert_eq!(referent.map(|own| own.to_string()), whole.standard_referent().unwrap().map(|own| own.to_string()));
        }
    }

    #[test]
    fn facts_and_questions_keep_exactly_the_derivations_that_meet_them(seed: u64) {
        let Case { text, grammar, sentences, mut random } = Case::new(seed);
        for (words, all) in sentences.iter().filter(|(_, all)| !all.is_empty()) {
            let (mut solver, mut told) = (grammar.parse_words(words).unwrap(), Vec::new());
            for fact in solver.settled().unwrap() {
                prop_assert_eq!(solver.why(&fact).unwrap().verdict(), Verdict::Forced);
            }
            let questions = solver.questions(3).unwrap();
            prop_assert_eq!(questions.is_empty(), all.len() == 1);
            for question in questions {
                let mut answered = solver.clone();
                answered.tell(question.fact()).unwrap();
                prop_assert_eq!(&answered.count().unwrap(), question.count());
            }
            for _ in 0..4 {
                let claim = claim(all, words.len(), true, &mut random);
                let left = meeting(all, told.iter().chain([&claim]));
                let outcome = solver.tell(&claim.text).map(|_| count(&solver)).map_err(|error| error.kind());
                let expected = if left == 0 { Err(ErrorKind::Conflict) } else { Ok(left) };
                prop_assert_eq!(outcome, expected, "{} of {:?}\n{}", claim.text, words, text);
                told.extend((left > 0).then_some(claim));
            }
        }
    }

    #[test]
    fn a_fact_between_words_is_given_up_only_if_no_derivation_meets_it(seed: u64) {
        let Case { text, grammar, sentences, mut random } = Case::new(seed);
        for (words, all) in sentences.iter().filter(|(_, all)| !all.is_empty()) {
            let (mut solver, mut told) = (grammar.begin(Commitment::Reduced).unwrap(), Vec::<(_, Claim)>::new());
            for at in 0..=words.len() {
                let garden_path = if let Some(word) = words.get(at) { solver.push_word(word) } else { solver.finish() };
                let garden_path = garden_path.unwrap();
                if garden_path.is_some() {
                    prop_assert_eq!(meeting(all, told.iter().map(|(_, claim)| claim)), 0, "{:?} of {:?}\n{}", garden_path, words, text);
                    told.retain(|(id, _)| solver.fact(*id).is_some());
                }
                if at < words.len() {
                    let claim = claim(all, at + 1, false, &mut random);
                    match solver.tell(&claim.text) {
                        Ok(id) => told.push((id, claim)),
                        Err(_) => {
                            let left = meeting(all, told.iter().map(|(_, claim)| claim).chain([&claim]));
                            prop_assert_eq!(left, 0, "{} after {} of {:?}\n{}", claim.text, at, words, text);
                        }
                    }
                }
            }
            while let Some((id, _)) = told.first() {
                let left = meeting(all, told.iter().map(|(_, claim)| claim));
                prop_assert!(left > 0 && count(&solver) == left, "{:?} of {:?}\n{}", solver, words, text);
                solver.retract(*id).unwrap();
                told.remove(0);
            }
            prop_assert_eq!(count(&solver), all.len() as u64);
        }
    }

    #[test]
    fn full_readings_differ_and_are_facts(seed: u64) {
        let Case { text, grammar, sentences, .. } = Case::new(seed);
        for (words, _) in sentences.iter().filter(|(_, all)| !all.is_empty()) {
            let mut solver = grammar.begin(Commitment::Reduced).unwrap();
            for word in words {
                solver.push_word(word).unwrap();
                full_readings(&solver)?;
            }
            solver.finish().unwrap();
            let full = full_readings(&solver)?.pop_first().unwrap();
            solver.tell(&full).unwrap();
            prop_assert_eq!(count(&solver), 1, "{}\n{}", full, text);
        }
    }

    #[test]
    fn committing_never_loses_the_sentence(seed: u64) {
        let Case { text, grammar, sentences, .. } = Case::new(seed);
        for (words, all) in sentences {
            let mut solver = grammar.begin(Commitment::StandardReferent).unwrap();
            for word in &words {
                solver.push_word(word).unwrap();
                prop_assert!(count(&solver) == 0 || (solver.sketch().unwrap().is_some() && solver.expectations().is_ok()));
            }
            solver.finish().unwrap();
            prop_assert_eq!(count(&solver) > 0, !all.is_empty(), "{:?}\n{}", words, text);
        }
    }
}

#[test]
fn words_that_hang_from_each_other_still_differ_in_full() {
    let text = r#"
tree s = (S "c" A!)
tree a = (A "a" (S))
tree far = (S A! S* "b")
tree near = (A A* "c")
"#;
    for words in ["a b", "a c b", "a c a b"] {
        full_readings(&crate::prefix(&grammar(text), words)).unwrap();
    }
}

#[test]
fn the_random_grammars_wrap_are_ambiguous_and_reject() {
    let sentences: Vec<_> = (0..16).flat_map(|seed| Case::new(seed).sentences).collect();
    let share = |test: fn(&[Derivation]) -> bool| {
        100 * sentences.iter().filter(|(_, all)| test(all)).count() / sentences.len()
    };
    let shares = [
        share(|all| all.iter().any(Derivation::wraps)),
        share(|all| all.len() > 2),
        share(<[_]>::is_empty),
    ];
    assert!(shares.iter().all(|&share| share >= 15), "{shares:?}");
}
