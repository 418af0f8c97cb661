//! Random grammars, lattices and facts, against the list of all trees.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use covary::{ErrorKind, FactId, Grammar, Lattice, Notation, Solver};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::naive::{Enumerator, Fact, LABELS, Rule, Tree, WORDS, Word};
use super::{count, trees, without_spans};

/// Rules that every grammar has, so that most sentences have a reading: `S -> A B`, `A -> 'x'` and
/// so on.
const COMMON: [(usize, &[usize]); 7] = [
    (0, &[1, 2]),
    (1, &[4]),
    (1, &[5]),
    (2, &[5]),
    (2, &[4]),
    (2, &[1, 2]),
    (3, &[6]),
];

fn rules() -> impl Strategy<Value = Vec<Rule>> {
    let daughters = prop_oneof![2 => Just(vec![]), 3 => vec(0..4_usize, 1), 4 => vec(0..5_usize, 2), 3 => vec(0..6_usize, 3..5)];
    vec((0..LABELS.len(), daughters, 1..5_u8), 1..7).prop_map(|random| {
        let common = COMMON
            .iter()
            .map(|(mother, daughters)| (*mother, daughters.to_vec(), 2));
        let distinct: BTreeMap<_, _> = common
            .chain(random)
            .map(|(mother, daughters, weight)| ((mother, daughters), weight))
            .collect();
        let sum = |mother| {
            distinct
                .iter()
                .filter(|(key, _)| key.0 == mother)
                .map(|(_, &weight)| f64::from(weight))
                .sum::<f64>()
        };
        let rule = |((mother, daughters), &weight): (&(usize, Vec<usize>), &u8)| Rule {
            mother: *mother,
            daughters: daughters.clone(),
            weight: f64::from(weight) / sum(*mother),
        };
        distinct.iter().map(rule).collect()
    })
}

/// A sentence, and often some more words over it.
fn words() -> impl Strategy<Value = Vec<Word>> {
    let others = prop_oneof![
        Just(vec![]),
        vec((0..5_usize, 1..3_usize, 0..WORDS.len(), 1..4_u8), 1..3)
    ];
    (vec(0..2_usize, 1..6), others).prop_map(|(sentence, others)| {
        let mut words: Vec<Word> = sentence
            .iter()
            .enumerate()
            .map(|(at, &word)| (at..at + 1, WORDS[word], 1.0))
            .collect();
        for (start, length, word, weight) in others {
            let span = start..start + length;
            if span.end <= sentence.len()
                && !words
                    .iter()
                    .any(|known| known.0 == span && known.1 == WORDS[word])
            {
                words.push((span, WORDS[word], f64::from(weight) / 2.0));
            }
        }
        words
    })
}

fn grammar_text(rules: &[Rule]) -> String {
    let symbol = |&symbol: &usize| {
        LABELS.get(symbol).map_or_else(
            || format!("'{}'", WORDS[symbol - LABELS.len()]),
            |&label| label.into(),
        )
    };
    let line = |rule: &Rule| {
        let daughters: Vec<String> = rule.daughters.iter().map(symbol).collect();
        format!(
            "{} -> {} [{}]\n",
            LABELS[rule.mother],
            daughters.join(" "),
            rule.weight
        )
    };
    rules.iter().map(line).collect()
}

/// Turns random numbers into facts, most of them true of some tree.
struct Dice<'a> {
    rolls: std::slice::Iter<'a, u16>,
    trees: &'a [Tree],
}

impl<'a> Dice<'a> {
    fn below(&mut self, bound: usize) -> usize {
        self.rolls
            .next()
            .map_or(0, |&roll| usize::from(roll) % bound)
    }

    fn pick<'t>(&mut self, trees: &[&'t Tree]) -> &'t Tree {
        trees[self.below(trees.len())]
    }

    fn condition(&mut self) -> Fact {
        let tree: &'a Tree = &self.trees[self.below(self.trees.len())];
        let (node, word, label) = (
            self.pick(&tree.nodes()),
            self.pick(&tree.words()),
            LABELS[self.below(LABELS.len())],
        );
        let fact = match self.below(10) {
            0..3 => Fact::Span(Some(node.label), node.span.clone()),
            3 => Fact::Span(None, node.span.clone()),
            4 => Fact::Span(
                Some(label),
                node.span.start.min(word.span.start)..word.span.end,
            ),
            5 => Fact::Category(word.span.start, self.below(2) == 0, label),
            6 => Fact::Word(word.span.start, word.label),
            _ => Fact::Tree(node.clone(), [1, 2, 99][self.below(3)]),
        };
        if self.below(3) == 0 {
            Fact::Not(fact.into())
        } else {
            fact
        }
    }

    fn hard_fact(&mut self) -> Fact {
        match self.below(5) {
            0..3 => self.condition(),
            many => Fact::If(
                (2..many).map(|_| self.condition()).collect(),
                self.condition().into(),
            ),
        }
    }

    fn fact(&mut self) -> Fact {
        if self.below(6) == 0 {
            Fact::Prefer([0.25, 3.0][self.below(2)], self.hard_fact().into())
        } else {
            self.hard_fact()
        }
    }
}

/// The trees that meet the facts, each with its probability, sorted.
fn survivors<'t>(all: &'t [Tree], facts: &[&Fact]) -> Vec<(&'t Tree, f64)> {
    let weight =
        |tree: &Tree| tree.weight * facts.iter().map(|fact| fact.factor(tree)).product::<f64>();
    let mut left: Vec<_> = all
        .iter()
        .filter(|tree| facts.iter().all(|fact| fact.holds(tree)))
        .collect();
    left.sort_by_cached_key(|tree| tree.brackets(usize::MAX));
    let total: f64 = left.iter().map(|tree| weight(tree)).sum();
    left.into_iter()
        .map(|tree| (tree, weight(tree) / total))
        .collect()
}

fn assert_close(mut got: Vec<f64>, mut wanted: Vec<f64>) {
    got.sort_by(f64::total_cmp);
    wanted.sort_by(f64::total_cmp);
    assert!(
        got.len() == wanted.len() && got.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-6),
        "{got:?} {wanted:?}"
    );
}

fn compare(solver: &Solver, left: &[(&Tree, f64)]) {
    assert_eq!(count(solver), left.len().to_string());
    assert_eq!(
        trees(solver),
        left.iter()
            .map(|(tree, _)| tree.brackets(usize::MAX))
            .collect::<Vec<_>>()
    );
    let best: Vec<f64> = solver
        .best()
        .unwrap()
        .map(|reading| reading.probability())
        .collect();
    assert!(best.is_sorted_by(|a, b| a + 1e-9 >= *b));
    assert_close(
        best,
        left.iter().map(|(_, probability)| *probability).collect(),
    );
    let categories: BTreeSet<_> = left
        .iter()
        .filter_map(|(tree, _)| tree.category(0))
        .collect();
    assert_eq!(solver.values("w0.cat").unwrap(), Vec::from_iter(categories));

    let questions = solver.questions(3).unwrap();
    assert_eq!(questions.is_empty(), left.len() < 2);
    for question in questions {
        let mut answered = solver.clone();
        answered.tell(question.fact()).unwrap();
        assert_eq!(
            answered.count().unwrap(),
            *question.count(),
            "{}",
            question.fact()
        );
    }
}

/// A phrase is listed as settled exactly when every tree has it.
fn compare_settled(solver: &Solver, left: &[(&Tree, f64)]) {
    let settled = solver.settled().unwrap();
    for node in left[0]
        .0
        .nodes()
        .into_iter()
        .filter(|node| node.words().len() != 1 && node.span.len() > 2 || node.span.is_empty())
    {
        let fact = Fact::Span(Some(node.label), node.span.clone());
        assert_eq!(
            settled.contains(&fact.text()),
            left.iter().all(|(tree, _)| fact.holds(tree)),
            "{}",
            fact.text()
        );
    }
    for fact in settled {
        assert_eq!(
            solver
                .clone()
                .tell(&format!("not {fact}"))
                .unwrap_err()
                .kind(),
            ErrorKind::Conflict,
            "{fact}"
        );
    }
}

/// The specialised grammar has the same trees with the same probabilities.
fn compare_export(solver: &Solver, left: &[(&Tree, f64)]) {
    let grammar =
        Grammar::from_text(&solver.specialised_grammar().unwrap(), Notation::Pcfg).unwrap();
    let sentence = |tree: &Tree| {
        tree.words()
            .iter()
            .map(|word| word.label)
            .collect::<Vec<_>>()
    };
    let sentences: BTreeSet<_> = left.iter().map(|(tree, _)| sentence(tree)).collect();
    let readings: Vec<_> = sentences
        .iter()
        .flat_map(|words| grammar.parse_words(words).unwrap().readings().unwrap())
        .collect();
    let mut texts: Vec<_> = readings
        .iter()
        .map(|reading| without_spans(&reading.to_string()))
        .collect();
    texts.sort();
    assert_eq!(texts, trees(solver));
    assert_close(
        readings
            .iter()
            .map(|reading| reading.log_weight().exp())
            .collect(),
        left.iter().map(|one| one.1).collect(),
    );
}

fn check(rules: &[Rule], words: &[Word], rolls: &[u16], note: &impl Fn(&'static str, bool)) {
    let end = words.iter().map(|word| word.0.end).max().unwrap();
    let listed = Enumerator {
        rules,
        words,
        fuel: 20_000,
    }
    .trees(0, 0..end, &[]);
    let Some(all) = listed.filter(|all| all.len() <= 120) else {
        return;
    };
    let grammar = Grammar::from_text(&grammar_text(rules), Notation::Pcfg).unwrap();
    let mut solver = grammar
        .parse_lattice(&Lattice::new(words.iter().cloned()).unwrap())
        .unwrap();
    compare(&solver, &survivors(&all, &[]));
    assert_eq!(solver.diagnosis().is_some(), all.is_empty());
    note("no reading", all.is_empty());
    if all.len() < 2 {
        return;
    }
    note("a cycle", !solver.warnings().is_empty());
    note("a lattice", words.len() > end);
    note(
        "several empty nodes",
        all.iter().any(|tree| {
            tree.nodes()
                .iter()
                .filter(|node| node.span.is_empty())
                .count()
                > 1
        }),
    );

    let (mut dice, mut live) = (
        Dice {
            rolls: rolls.iter(),
            trees: &all,
        },
        Vec::<(FactId, Fact)>::new(),
    );
    for _ in 0..6 {
        if !live.is_empty() && dice.below(5) == 0 {
            solver
                .retract(live.remove(dice.below(live.len())).0)
                .unwrap();
        }
        let fact = dice.fact();
        let allows = |ids: &[FactId]| {
            let cited = live
                .iter()
                .filter(|(id, _)| ids.contains(id))
                .map(|(_, fact)| fact);
            !survivors(&all, &cited.chain([&fact]).collect::<Vec<_>>()).is_empty()
        };
        let before = count(&solver);
        match solver.tell(&fact.text()) {
            Ok(id) => {
                let narrows = count(&solver) != before;
                note(
                    "a rule that narrows",
                    narrows && matches!(fact, Fact::If(..)),
                );
                note(
                    "a tree that narrows",
                    narrows && matches!(fact, Fact::Tree(..)),
                );
                note("a soft fact", matches!(fact, Fact::Prefer(..)));
                live.push((id, fact));
            }
            Err(error) if error.kind() == ErrorKind::Conflict => {
                let blamed = error.conflict();
                assert!(!allows(blamed), "{}", fact.text());
                assert!(
                    (0..blamed.len())
                        .all(|spared| allows(&[&blamed[..spared], &blamed[spared + 1..]].concat()))
                );
                note("a conflict with facts", !blamed.is_empty());
            }
            Err(error) => assert!(
                error.message().ends_with("occurs more than once"),
                "{}: {error}",
                fact.text()
            ),
        }
        compare(
            &solver,
            &survivors(&all, &live.iter().map(|(_, fact)| fact).collect::<Vec<_>>()),
        );
    }
    let left = survivors(&all, &live.iter().map(|(_, fact)| fact).collect::<Vec<_>>());
    compare_settled(&solver, &left);
    compare_export(&solver, &left);
}

#[test]
fn forests_agree_with_the_list_of_all_trees() {
    let cases = std::env::var("PROPTEST_CASES").map_or(600, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let seen = RefCell::new(BTreeMap::new());
    let note =
        |what, happened| *seen.borrow_mut().entry(what).or_insert(0) += usize::from(happened);
    let outcome = TestRunner::new(config).run(
        &(rules(), words(), vec(any::<u16>(), 160)),
        |(rules, words, rolls)| {
            check(&rules, &words, &rolls, &note);
            Ok(())
        },
    );
    outcome.unwrap();
    let seen = seen.into_inner();
    assert!(
        seen.len() == 8 && seen.values().all(|&times| times >= 15),
        "the cases are too dull: {seen:?}"
    );
}
