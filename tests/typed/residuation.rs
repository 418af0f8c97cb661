//! Functions, tests and watches.

use std::cell::RefCell;
use std::error::Error;
use std::num::ParseIntError;

use covary::{ErrorKind, Solver, Variable, Watch};

#[test]
fn a_function_takes_any_number_of_arguments_of_any_types() {
    let mut solver = Solver::new();
    let built = solver.build(|problem| {
        let digits: Vec<_> = (0..8).map(|_| problem.choice([0_u8, 1])).collect();
        let unit = problem.choice(["cm", "m"]);
        problem.function((digits, unit), |(digits, unit)| {
            Ok(format!("{} {unit}", digits.iter().sum::<u8>()))
        })
    });
    solver.assert(built.unwrap().is("3 m".into())).unwrap();
    assert_eq!(solver.count().unwrap(), 56);
}

#[test]
fn a_failure_keeps_its_source_and_changes_nothing() {
    let mut solver = Solver::new();
    let built = solver.build(|problem| {
        let text = problem.variable::<&str>();
        (text, problem.function(text, |text| Ok(text.parse::<u8>()?)))
    });
    let (text, number) = built.unwrap();
    let error = solver.assert(text.is("twelve")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Function);
    assert!(error.source().unwrap().is::<ParseIntError>());
    solver.assert(text.is("12")).unwrap();
    assert_eq!(solver.possible(number).unwrap().single(), Some(&12));
}

/// Three neighbours that must differ, of which two have only the first two colours.
fn triangle() -> (Solver, [Variable<u8>; 3]) {
    let mut solver = Solver::new();
    let built = solver.build(|problem| {
        let [a, b, c] = [3, 2, 3].map(|colours| problem.choice(0..colours));
        for (x, y) in [(a, b), (b, c), (a, c)] {
            problem.table(x, y, |x, y| f64::from(x != y));
        }
        [a, b, c]
    });
    (solver, built.unwrap())
}

#[test]
fn a_watch_sees_what_only_search_settles() {
    let (mut solver, [a, b, c]) = triangle();
    let seen = RefCell::new(Vec::new());
    let mut watch = Watch::new();
    for (name, handle) in [('b', b), ('c', c)] {
        let seen = &seen;
        watch.on(handle, move |domain| {
            seen.borrow_mut().push((name, domain.single().copied()))
        });
    }
    let fact = solver.assert(!a.is(2)).unwrap();
    assert_eq!(solver.domain(c).unwrap().values(), [0, 1, 2]);
    for _ in 0..2 {
        watch.update(&solver).unwrap();
    }
    solver.retract(fact).unwrap();
    watch.update(&solver).unwrap();
    assert_eq!(*seen.borrow(), [('c', Some(2)), ('c', None)]);
}

#[test]
fn propagation_alone_accepts_what_only_search_refutes() {
    let (mut solver, [a, _, c]) = triangle();
    solver.assert(!a.is(2)).unwrap();
    assert!(solver.assert(!c.is(2)).is_err());
    solver.propagate_only(true);
    let fact = solver.assert(!c.is(2)).unwrap();
    assert!(!solver.fact(fact).unwrap().is_exact() && solver.count().unwrap() == 0);
    assert_eq!(solver.assert(c.is(2)).unwrap_err().conflict(), [fact]);
}

#[test]
fn a_test_can_be_a_fact() {
    let (mut solver, [a, b, c]) = triangle();
    let rising = solver.assume("they rise", |fact| {
        fact.test([a, b, c], |[a, b, c]| Ok(a < b && b < c))
    });
    let rising = rising.unwrap();
    assert_eq!(solver.assert(a.is(2)).unwrap_err().conflict(), [rising]);
    solver.retract(rising).unwrap();
    assert_eq!(solver.count().unwrap(), 4);
}
