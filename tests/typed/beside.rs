//! Watchers that join typed variables, a description and a parse.

use covary::{Description, Grammar};

use crate::traced;

#[test]
fn watchers_join_all_three() {
    traced(|| {
        let mut solver = Grammar::load("english")
            .unwrap()
            .parse("I saw her duck")
            .unwrap();
        solver
            .add(&Description::from_text("scene = {pond | street}").unwrap())
            .unwrap();
        let built = solver.build(|problem| {
            let (category, scene) = (problem.path("w3.cat"), problem.path("scene"));
            let is_phrase = problem.condition("NP[2..4]");
            let birds = problem.choice([0, 1]);
            problem.test((category, birds), |(category, birds)| {
                Ok((category == "N") == (birds > 0))
            });
            problem.selection([birds.is(1)], scene.is("pond".into()));
            (birds, is_phrase)
        });
        let (birds, is_phrase) = built.unwrap();
        assert_eq!(solver.count().unwrap(), 3);
        let fact = solver.tell("scene = street").unwrap();
        assert_eq!(solver.values("w3.cat").unwrap(), ["V"]);
        assert_eq!(
            solver.assert(is_phrase.is(true)).unwrap_err().conflict(),
            [fact]
        );
        solver.retract(fact).unwrap();
        solver.assert(birds.is(1)).unwrap();
        assert_eq!(solver.possible(is_phrase).unwrap().single(), Some(&true));
    });
}

#[test]
fn a_path_that_nothing_has_is_an_error() {
    let mut solver = Grammar::load("english")
        .unwrap()
        .parse("I saw her duck")
        .unwrap();
    let built = solver.build(|problem| (problem.choice([1, 2]), problem.path("w9.cat")));
    assert!(built.is_err() && solver.count().unwrap() == 2);
    let mut alone = covary::Solver::new();
    assert!(
        alone
            .build(|problem| (problem.choice([1, 2]), problem.path("w0.cat")))
            .is_err()
    );
    assert!(
        alone
            .build(|problem| (problem.choice([1, 2]), problem.condition("x = y")))
            .is_err()
    );
    assert_eq!(alone.count().unwrap(), 1);
}
