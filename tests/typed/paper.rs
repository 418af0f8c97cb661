//! The examples of *Disambiguating with Controlled Disjunctions*.

use covary::{ErrorKind, Solver, Variable, Verdict};

use crate::traced;
use Gender::{Fem, Masc};
use Head::{Adj, Noun};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Head {
    Noun,
    Adj,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Gender {
    Masc,
    Fem,
}

struct Mobile {
    head: Variable<Head>,
    has_specifier: Variable<bool>,
    gender: Variable<Gender>,
}

fn mobile() -> (Solver, Mobile) {
    let mut solver = Solver::new();
    let word = solver.build(|problem| {
        let name = problem.disjunction(2);
        let head = problem.controlled(name, [Noun, Adj]);
        let gender = problem.choice([Masc, Fem]);
        problem.because("the noun is masculine", |problem| {
            problem.selection([head.is(Noun)], gender.is(Masc));
        });
        Mobile {
            head: problem.named(head, "head"),
            has_specifier: problem.controlled(name, [true, false]),
            gender: problem.named(gender, "gender"),
        }
    });
    (solver, word.unwrap())
}

#[test]
fn selection_is_directed() {
    let (mut solver, word) = mobile();
    assert_eq!(solver.count().unwrap(), 3);
    let fact = solver.assert(word.gender.is(Masc)).unwrap();
    assert_eq!(solver.possible(word.head).unwrap().values(), [Noun, Adj]);
    solver.retract(fact).unwrap();
    solver.assert(word.gender.is(Fem)).unwrap();
    assert_eq!(
        solver.domain(word.has_specifier).unwrap().single(),
        Some(&false)
    );
}

#[test]
fn conflicts_and_explanations_come_back_typed() {
    let trace = traced(|| {
        let (mut solver, word) = mobile();
        let fact = solver.assert(!word.gender.is(Masc)).unwrap();
        let refusal = solver.assert(word.head.is(Noun)).unwrap_err();
        assert_eq!(
            (refusal.kind(), refusal.conflict()),
            (ErrorKind::Conflict, &[fact][..])
        );
        assert_eq!(
            refusal.message(),
            "`head = Noun` conflicts with fact 1 (`gender != Masc`)"
        );
        assert_eq!(solver.literal(fact), Some(!word.gender.is(Masc)));

        let why = solver.explain(word.head.is(Adj)).unwrap();
        assert_eq!(why.verdict(), Verdict::Forced);
        assert!(
            why.to_string()
                .contains("head must be Adj: the noun is masculine"),
            "{why}"
        );
        let last = solver.conclusion(why.steps().last().unwrap()).unwrap();
        assert_eq!(
            [Noun, Adj].map(|head| last.allows(word.head, &head)),
            [Some(false), Some(true)]
        );
        assert_eq!(last.allows(word.gender, &Fem), None);
    });
    assert!(trace.contains("\"controlling\"") && trace.contains("\"controlled\""));
}

#[test]
fn text_facts_and_questions_reach_typed_variables() {
    let (mut solver, word) = mobile();
    solver.tell("if gender = Masc then head != (Adj)").unwrap();
    while let Some(question) = solver.questions(1).unwrap().pop() {
        solver.tell(question.fact()).unwrap();
        assert_eq!(solver.count().unwrap(), *question.count());
    }
    let reading = solver.best().unwrap().next().unwrap();
    assert_eq!(reading.get(word.head).unwrap(), Some(Noun));
    assert_eq!(reading.to_string(), "[head: Noun, gender: Masc, v5: true]");
}

#[test]
fn an_embedded_disjunction_is_absent_with_its_alternative() {
    let mut solver = Solver::new();
    let built = solver.build(|problem| {
        let ending = problem.disjunction(3);
        let inner = problem.embedded(ending.is(3), 2);
        (
            ending,
            problem.controlled(inner, ["third singular", "second plural"]),
        )
    });
    let (ending, agreement) = built.unwrap();
    assert_eq!(solver.count().unwrap(), 4);
    assert!(solver.possible(agreement).unwrap().may_be_absent());
    solver.assert(agreement.is("second plural")).unwrap();
    assert_eq!(solver.possible(ending).unwrap().single(), Some(&3));
}

#[test]
fn an_open_variable_multiplies_no_count_and_a_fact_binds_it() {
    let mut solver = Solver::new();
    let built = solver.build(|problem| {
        let [a, b] = [(); 2].map(|()| problem.variable::<u64>());
        problem.equal(a, b);
        (a, b)
    });
    let (a, b) = built.unwrap();
    assert!(solver.count().unwrap() == 1 && solver.possible(b).unwrap().is_open());
    solver.assert(a.is(1 << 40)).unwrap();
    assert_eq!(solver.possible(b).unwrap().single(), Some(&(1 << 40)));
}
