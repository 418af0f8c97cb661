//! The laws that hold between the answers of one solver at one moment.

use std::collections::BTreeSet;

use covary::{ErrorKind, Reading, Solver, Verdict};
use fastrand::Rng;

use crate::facts::spans;
use crate::session::{LISTED, Session};

/// Marks of the engine's own names, which no explanation may show.
const JARGON: [&str; 4] = ["a condition", "some other choice", "]~", "never offered"];

fn assert_close(got: f64, wanted: f64, fact: &str) {
    assert!(
        (got - wanted).abs() <= 1e-6 * wanted,
        "`{fact}`: {got} against {wanted}"
    );
}

fn count(solver: &Solver) -> u64 {
    solver.count().unwrap().to_u64().unwrap()
}

fn weight(solver: &Solver) -> f64 {
    let best = solver.best().unwrap().next().unwrap();
    best.log_weight().exp() / best.probability()
}

impl Session<'_> {
    pub fn check_queries(&self, random: &mut Rng) {
        self.check_why(self.vocabulary.condition(random));
        if random.u32(..3) == 0 {
            self.check_listing(random);
            self.check_questions();
            self.check_values(random);
        }
    }

    fn with(&self, fact: &str) -> covary::Result<Solver> {
        let mut solver = self.solver.clone();
        solver.tell(fact)?;
        Ok(solver)
    }

    /// The count that `fact` would leave, or `None` if it is an error.
    fn count_with(&self, fact: &str) -> Option<u64> {
        match self.with(fact) {
            Ok(solver) => Some(count(&solver)),
            Err(error) => (error.kind() == ErrorKind::Conflict).then_some(0),
        }
    }

    fn binds(&self, fact: &str) -> bool {
        self.problem.open.iter().any(|word| fact.contains(word))
    }

    fn check_why(&self, fact: &str) {
        let Some(yes) = self.count_with(fact) else {
            return;
        };
        let negation = format!("not {fact}");
        let no = self.count_with(&negation);
        let all = count(&self.solver);
        if let Some(no) = no {
            assert!(
                yes + no == all || (self.binds(fact) && yes + no > all),
                "{fact}"
            );
        }
        let why = self.solver.why(fact).unwrap();
        let prose = format!("{why}\nafter {:?}", self.live());
        match why.verdict() {
            Verdict::Excluded => {
                assert_eq!(yes, 0, "{prose}");
                self.check_minimal(why.facts(), fact);
            }
            Verdict::Forced if no.is_none() => assert_eq!(yes, all, "{prose}"),
            Verdict::Forced => {
                assert_eq!(no, Some(0), "{prose}");
                self.check_minimal(why.facts(), &negation);
            }
            _ => {
                assert!(yes > 0 && no.map_or(yes < all, |no| no > 0), "{prose}");
                let [example, counterexample] = why.illustrations();
                assert!(self.binds(fact) || example != counterexample, "{prose}");
            }
        }
        let unquoted: String = why.to_string().split('`').step_by(2).collect();
        assert!(
            !JARGON.iter().any(|word| unquoted.contains(word)),
            "{prose}"
        );
    }

    fn check_listing(&self, random: &mut Rng) {
        let best: Vec<Reading> = self.solver.best().unwrap().take(LISTED + 1).collect();
        assert!(best.is_sorted_by(|a, b| a.probability() >= b.probability() * (1.0 - 1e-9)));
        if best.len() > LISTED {
            return;
        }
        assert_close(best.iter().map(Reading::probability).sum(), 1.0, "all");
        let full: BTreeSet<String> = self
            .solver
            .readings()
            .unwrap()
            .map(|it| it.full())
            .collect();
        assert_eq!(full.len() as u64, count(&self.solver), "alike: {full:#?}");
        let plain: BTreeSet<String> = self
            .solver
            .readings()
            .unwrap()
            .map(|it| it.to_string())
            .collect();
        assert_eq!(plain, best.iter().map(Reading::to_string).collect());
        let drawn = self.solver.samples(random.u64(..)).unwrap().next().unwrap();
        assert!(full.contains(&drawn.full()));

        let Some(span @ (label, start, end)) = random.choice(&self.vocabulary.spans) else {
            return;
        };
        let trees = best.iter().flat_map(Reading::tree);
        let having = trees.filter(|tree| spans(tree).contains(span)).count();
        let fact = format!("{label}[{start}..{end}]");
        assert_eq!(self.count_with(&fact), Some(having as u64), "{fact}");
        if self.problem.is_alone() {
            assert!(self.count_with(&drawn.to_string()) > Some(0), "{drawn}");
        }
    }

    fn check_questions(&self) {
        let all = count(&self.solver);
        let questions = self.solver.questions(3).unwrap();
        assert_eq!(questions.is_empty(), all == 1);
        for question in &questions {
            let fact = question.fact();
            let told = self.with(fact).unwrap();
            assert!(
                *question.count() == count(&told) && count(&told) < all,
                "{fact}"
            );
            if !self.binds(fact) {
                let (whole, part) = (weight(&self.solver), weight(&told));
                assert_close(question.mass(), part / whole, fact);
                let preferred = self.with(&format!("prefer 3: {fact}")).unwrap();
                assert_close(weight(&preferred), whole + 2.0 * part, fact);
            }
        }
    }

    fn check_values(&self, random: &mut Rng) {
        if let Some(fact) = random.choice(self.solver.settled().unwrap()) {
            assert_eq!(self.count_with(&fact), Some(count(&self.solver)), "{fact}");
        }
        let Some(path) = random.choice(&self.vocabulary.paths) else {
            return;
        };
        let left = self.solver.values(path).unwrap();
        if left.iter().any(|value| value == "_") {
            return;
        }
        for value in self.problem.start().values(path).unwrap() {
            let fact = format!("{path} = {value}");
            if let Some(count) = self.count_with(&fact).filter(|_| value != "_") {
                assert_eq!(count > 0, left.contains(&value), "{fact}");
            }
        }
    }
}
