//! A mistake is an error, and changes nothing.

use std::panic::{AssertUnwindSafe, catch_unwind};

use covary::{Builder, ErrorKind, Solver, Variable};

use crate::traced;

fn sizes() -> (Solver, Variable<char>) {
    let mut solver = Solver::new();
    let size = solver
        .build(|problem| problem.choice(['S', 'M', 'L']))
        .unwrap();
    (solver, size)
}

#[test]
fn a_handle_is_good_only_in_its_solver_and_in_later_clones() {
    let ((mut solver, size), (_, foreign)) = (sizes(), sizes());
    let mut clone = solver.clone();
    let [here, there] =
        [&mut solver, &mut clone].map(|it| it.build(|it| it.choice([1, 2])).unwrap());
    assert!(clone.assert(size.is('S')).is_ok() && clone.assert(there.is(1)).is_ok());
    let errors = [
        solver.assert(foreign.is('S')).unwrap_err(),
        solver.possible(there).unwrap_err(),
        clone
            .build(|problem| problem.equal(here, there))
            .unwrap_err(),
        Solver::new().explain(size.is('S')).unwrap_err(),
        solver
            .best()
            .unwrap()
            .next()
            .unwrap()
            .get(foreign)
            .unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.kind() == ErrorKind::Stale));
}

#[test]
fn a_mistake_takes_back_all_that_was_built_with_it() {
    type Mistake = fn(&mut Builder<'_>, Variable<char>);
    let mistakes: [(Mistake, &str); 8] = [
        (|it, _| _ = it.disjunction(0), "0 alternatives"),
        (
            |it, _| _ = it.disjunction(u32::MAX),
            "4294967295 alternatives",
        ),
        (
            |it, size| {
                let name = it.disjunction(2);
                it.controlling(name, size, std::iter::repeat('S'))
            },
            "not as many",
        ),
        (
            |it, size| {
                let name = it.disjunction(2);
                it.selection([name.is(3)], size.is('S'))
            },
            "no rank 3",
        ),
        (|it, size| it.weigh(size, |_| f64::NAN), "not a weight"),
        (
            |it, _| {
                let open = it.variable::<u8>();
                it.weigh(open, |_| 2.0)
            },
            "cannot be listed",
        ),
        (|it, size| _ = it.named(size, "size"), "cannot be renamed"),
        (
            |it, _| {
                let name = it.disjunction(2);
                it.named(name, "two words");
            },
            "cannot be a name",
        ),
    ];
    traced(|| {
        let (mut solver, size) = sizes();
        for (mistake, cause) in mistakes {
            let built = solver.build(|problem| {
                let colour = problem.choice(["red", "blue"]);
                problem.named(colour, "colour");
                problem.selection([], size.is('L'));
                mistake(problem, size);
            });
            let error = built.unwrap_err();
            assert!(
                error.message().contains(cause) && error.hint().is_some(),
                "{error}"
            );
            assert_eq!(solver.count().unwrap(), 3);
        }
    });
}

#[test]
fn a_panic_in_a_closure_leaves_the_solver_as_it_was() {
    let (mut solver, size) = sizes();
    let post = |problem: &mut Builder<'_>| {
        problem.selection([], size.is('L'));
        panic!("on purpose");
    };
    assert!(catch_unwind(AssertUnwindSafe(|| solver.build(post))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| solver.assume("large", post))).is_err());
    assert!(solver.count().unwrap() == 3 && solver.facts().is_empty());
}

#[test]
fn a_fact_cannot_make_a_variable() {
    let (mut solver, _) = sizes();
    let error = solver
        .assume("more", |fact| _ = fact.disjunction(2))
        .unwrap_err();
    assert_eq!(
        (error.kind(), solver.count().unwrap()),
        (ErrorKind::Invalid, 3.into())
    );
}

#[test]
fn a_batch_is_refused_whole_and_names_the_facts_that_clash() {
    let batch = || {
        let (mut solver, size) = sizes();
        let earlier = solver.assert(!size.is('S')).unwrap();
        let facts = [!size.is('M'), size.is_present(), !size.is('L')];
        let error = solver.assert_all(facts).unwrap_err();
        assert!(
            error
                .message()
                .starts_with("`v2 != 'M'` and `v2 != 'L'` together conflict"),
            "{error}"
        );
        assert_eq!(
            (error.conflict(), solver.facts().len()),
            (&[earlier][..], 1)
        );
        assert!(solver.tell_all(&["v2 != 'M'", "v2 = 'X'"]).is_err());

        let ids = solver
            .tell_all(&["v2 != 'M'", "prefer 2: v2 = 'L'"])
            .unwrap();
        assert_eq!([ids[0].number(), ids[1].number()], [2, 3]);
        solver.retract(ids[0]).unwrap();
        assert_eq!(solver.count().unwrap(), 2);
    };
    batch();
    traced(batch);
}
