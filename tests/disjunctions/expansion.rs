//! Random descriptions, facts, retractions and growth, against full expansion.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use covary::{Description, ErrorKind, FactId, Solver, Verdict};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::oracle::{ATOMS, Expansion, Line, Path, Test, Value};
use crate::{count, readings, solver};

const NAMES: [(&str, usize); 3] = [("I", 2), ("J", 3), ("K", 2)];
const FEATURES: [&str; 2] = ["f", "g"];
/// Gives every outermost feature, and makes each name exist, though embedded.
const PREAMBLE: &str =
    "p = _\nq = _\nr = _\nz = {Z: _ | {I: _ | _} | {J: _ | _ | {K: _ | _}}}\nrank Z = 1\n";

#[derive(Clone, Debug)]
enum Action {
    Tell(Line),
    Retract(Index),
    Grow(Line),
    Ask(Path),
}

fn path() -> impl Strategy<Value = Path> {
    let depth =
        select(&[0, 0, 1, 1, 1, 2][..]).prop_flat_map(|depth| vec(select(&FEATURES[..]), depth));
    (select(&["p", "q", "r"][..]), depth).prop_map(|(top, rest)| [vec![top], rest].concat())
}

fn value() -> impl Strategy<Value = Value> {
    let atom = || select(&ATOMS[..]);
    let leaf = prop_oneof![
        3 => Just(Value::Any),
        4 => atom().prop_map(Value::Atom),
        1 => vec(atom(), 2).prop_map(Value::Among),
        1 => atom().prop_map(Value::Except),
        4 => path().prop_map(Value::Share),
    ];
    let value = leaf.prop_recursive(3, 12, 2, |inner| {
        let named = (select(&NAMES[..]), vec(inner.clone(), 3));
        prop_oneof![
            4 => vec((select(&FEATURES[..]), inner.clone()), 1..3).prop_map(Value::Features),
            1 => vec(inner.clone(), 0..3).prop_map(Value::List),
            2 => vec(inner, 2).prop_map(|values| Value::Choice(None, values)),
            4 => named.prop_map(|((name, arity), values)| Value::Choice(Some(name), values[..arity].to_vec())),
        ]
    });
    value.prop_map(|mut value| {
        unembed(&mut value, &[]);
        value
    })
}

/// Takes its name from a disjunction that lies within its namesake.
fn unembed(value: &mut Value, around: &[&'static str]) {
    match value {
        Value::Features(arcs) => arcs
            .iter_mut()
            .for_each(|(_, value)| unembed(value, around)),
        Value::List(items) => items.iter_mut().for_each(|item| unembed(item, around)),
        Value::Choice(name, values) => {
            *name = name.filter(|name| !around.contains(name));
            let around: Vec<_> = around.iter().copied().chain(*name).collect();
            values.iter_mut().for_each(|value| unembed(value, &around));
        }
        _ => {}
    }
}

fn line() -> impl Strategy<Value = Line> {
    let test = prop_oneof![
        5 => (path(), any::<bool>(), select(&ATOMS[..])).prop_map(|(path, sign, atom)| Test::Atom(path, sign, atom)),
        1 => (select(&NAMES[..]), any::<bool>(), 0..2_usize).prop_map(|((name, _), sign, rank)| Test::Rank(name, sign, rank)),
    ];
    prop_oneof![
        5 => (path(), value()).prop_map(|(path, value)| Line::Unify(path, value)),
        1 => (path(), path()).prop_map(|(path, target)| Line::Unify(path, Value::Share(target))),
        3 => vec(test, 1..4).prop_map(Line::Rule),
    ]
}

fn action() -> impl Strategy<Value = Action> {
    prop_oneof![
        6 => line().prop_map(Action::Tell),
        2 => any::<Index>().prop_map(Action::Retract),
        1 => line().prop_map(Action::Grow),
        3 => path().prop_map(Action::Ask),
    ]
}

struct Session<'a> {
    solver: Solver,
    lines: Vec<&'a Line>,
    facts: Vec<(FactId, &'a Line)>,
}

impl<'a> Session<'a> {
    fn expansion(&self, more: Option<&'a Line>) -> Expansion<'a> {
        let facts = self.facts.iter().map(|(_, fact)| *fact);
        Expansion::new(
            &self
                .lines
                .iter()
                .copied()
                .chain(facts)
                .chain(more)
                .collect::<Vec<_>>(),
        )
    }

    /// Acts, checks the outcome, and says what kind it was.
    fn act(&mut self, action: &'a Action) -> &'static str {
        match action {
            Action::Tell(fact) => {
                let before = readings(&self.solver);
                match self.solver.tell(&fact.to_string()) {
                    Ok(id) => {
                        self.facts.push((id, fact));
                        assert!(count(&self.solver) > 0);
                        return if fact.to_string().contains('@') {
                            "shared"
                        } else {
                            "accepted"
                        };
                    }
                    Err(error) if error.kind() == ErrorKind::Conflict => {
                        assert_eq!(self.expansion(Some(fact)).count(), 0)
                    }
                    Err(error) => assert_eq!(error.kind(), ErrorKind::Unknown, "{error}"),
                }
                assert_eq!(readings(&self.solver), before);
                "refused"
            }
            Action::Retract(index) if !self.facts.is_empty() => {
                let (id, _) = self.facts.remove(index.index(self.facts.len()));
                let had_readings = count(&self.solver) > 0;
                self.solver.retract(id).unwrap();
                let (kept, gone): (_, Vec<_>) = self
                    .facts
                    .iter()
                    .partition(|(id, _)| self.solver.fact(*id).is_some());
                self.facts = kept;
                assert_eq!(gone.len(), self.solver.also_retracted().len());
                for (_, fact) in gone {
                    assert_eq!(
                        self.expansion(Some(fact)).count(),
                        0,
                        "{fact} could have stayed"
                    );
                }
                assert!(
                    !had_readings || count(&self.solver) > 0 || self.solver.diagnosis().is_some()
                );
                "retracted"
            }
            Action::Grow(line) => {
                self.solver
                    .add(&Description::from_text(&line.to_string()).unwrap())
                    .unwrap();
                self.lines.push(line);
                "grown"
            }
            Action::Ask(path) => self
                .solver
                .values(&path.join("."))
                .map_or("nothing", |values| {
                    assert_eq!(values, self.expansion(None).values(path), "{path:?}");
                    if values.len() > 1 {
                        "several values"
                    } else {
                        "nothing"
                    }
                }),
            Action::Retract(_) => "nothing",
        }
    }

    /// What has been said must hold, and no two readings look alike in full.
    fn check_why_and_full_readings(&self) {
        let full: BTreeSet<_> = self
            .solver
            .readings()
            .unwrap()
            .map(|it| it.full())
            .collect();
        assert_eq!(full.len() as u64, count(&self.solver), "{full:?}");
        if let Some(line) = self.lines.last().filter(|_| !full.is_empty()) {
            match self.solver.why(&line.to_string()) {
                Ok(why) => {
                    assert_eq!(why.verdict(), Verdict::Forced, "{why}");
                    assert!(!why.to_string().contains("some other choice"), "{why}");
                }
                Err(error) => assert_eq!(error.kind(), ErrorKind::Unknown, "{error}"),
            }
        }
    }

    fn check_questions_and_residue(&mut self) {
        let (all, residue) = (readings(&self.solver), self.solver.residue().unwrap());
        assert_eq!(readings(&solver(&residue)), all, "{residue}");
        assert_eq!(self.solver.sketch().unwrap().is_some(), !all.is_empty());
        let questions = self.solver.questions(2).unwrap();
        assert_eq!(questions.is_empty(), all.len() <= 1);
        for question in questions {
            let id = self.solver.tell(question.fact()).unwrap();
            assert_eq!(
                &self.solver.count().unwrap(),
                question.count(),
                "{}",
                question.fact()
            );
            self.solver.retract(id).unwrap();
        }
    }
}

#[test]
fn random_descriptions_mean_what_their_expansion_does() {
    let cases = std::env::var("PROPTEST_CASES").map_or(200, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    };
    let seen = RefCell::new(BTreeMap::<_, u32>::new());
    let note = |kind| *seen.borrow_mut().entry(kind).or_default() += 1;
    let outcome = TestRunner::new(config).run(
        &(vec(line(), 1..5), vec(action(), 0..10)),
        |(lines, actions)| {
            let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
            let mut session = Session {
                solver: solver(&format!("{PREAMBLE}{text}")),
                lines: lines.iter().collect(),
                facts: Vec::new(),
            };
            assert_eq!(count(&session.solver), session.expansion(None).count());
            note(
                ["no reading", "one reading", "ambiguous"][count(&session.solver).min(2) as usize],
            );
            for action in &actions {
                if count(&session.solver) > 300 {
                    return Ok(());
                }
                note(session.act(action));
                assert_eq!(
                    count(&session.solver),
                    session.expansion(None).count(),
                    "after {action:?}"
                );
            }
            session.check_why_and_full_readings();
            session.check_questions_and_residue();
            Ok(())
        },
    );
    outcome.unwrap();
    let seen = seen.into_inner();
    for kind in [
        "no reading",
        "ambiguous",
        "accepted",
        "shared",
        "refused",
        "retracted",
        "grown",
        "several values",
    ] {
        assert!(
            seen.get(kind).is_some_and(|&times| times >= cases / 30),
            "too few `{kind}` in {seen:?}"
        );
    }
}
