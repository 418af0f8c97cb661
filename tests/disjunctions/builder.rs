//! Descriptions, facts and functions from Rust.

use covary::{Choice, Description, ErrorKind, FeaturePath, Statement, Value};
use insta::assert_snapshot;

use crate::{count, readings, solver};

#[test]
fn what_is_built_means_what_it_prints() {
    let [head, spr, gender, word, odd] =
        ["head", "spr", "gender", "word", "an odd. one"].map(FeaturePath::new);
    let i = Choice::new("I");
    let mobile = [
        head.unifies(i.weighted([("noun", 2.0), ("adj", 1.0)])),
        spr.unifies(i.between([Value::list(["det"]), Value::empty_list()])),
        gender.unifies(Value::from("mf").and(Value::one_of(["masc", "fem", "neut"]))),
        Statement::when([i.is(1)], !gender.is("fem")),
    ];
    let built = Description::from_iter([
        Statement::define_type("mf", ["masc", "fem"]),
        Statement::define_entry("mobile", mobile),
        word.unifies(Value::entry("mobile")),
        odd.unifies(Value::structure([
            ("f", Value::except(["_"])),
            ("g", word.at("gender").into()),
            ("h", Value::any()),
        ])),
        word.at("spr").first().is_among(["det", "num"]).prefer(1.5),
    ]);
    assert_snapshot!(built);
    let mut typed = built.solver().unwrap();
    assert_eq!(
        (count(&typed), readings(&typed)),
        (3, readings(&solver(&built.to_string())))
    );
    let fact = typed.state_from(odd.at("g").is("fem"), "a test").unwrap();
    assert_eq!(typed.values_at(&word.at("head")).unwrap(), ["adj"]);
    assert_eq!(
        typed
            .state(word.at("spr").rest().unifies(Value::any()))
            .unwrap_err()
            .conflict(),
        [fact]
    );
}

#[test]
fn mistakes_in_what_is_built_are_errors() {
    let x = FeaturePath::new("x");
    for statement in [
        x.unifies(Value::one_of([""; 0])),
        x.unifies(Value::among([""; 0])),
        x.unifies(Value::weighted([("a", f64::NAN)])),
        x.unifies(Choice::new("two words").between(["a"])),
        x.is("a").prefer(0.0),
        Choice::new("I").is(0).into(),
        Statement::define_type("a.b", ["a"]),
    ] {
        assert!(
            Description::from_iter([statement.clone()])
                .solver()
                .is_err(),
            "{statement}"
        );
        assert!(solver("x = {I: a | b}").state(statement).is_err());
    }
}

#[test]
fn a_function_residuates_and_can_be_retracted() {
    let mut sums = solver("a = {1 | 2 | 3}\nb = {1 | 2}\nsum = _");
    let [a, b, sum] = ["a", "b", "sum"].map(FeaturePath::new);
    let add = |[a, b]: [&str; 2]| Ok([(a.parse::<u32>()? + b.parse::<u32>()?).to_string()]);
    let function = sums.tell_function("add", [&a, &b], &sum, add).unwrap();
    assert_eq!(sums.values("sum").unwrap(), ["2", "3", "4", "5"]);
    let test = sums
        .tell_test("differ", [&a, &b], |[a, b]| Ok(a != b))
        .unwrap();
    assert_eq!(
        sums.tell("sum = 2").unwrap_err().conflict(),
        [function, test]
    );
    assert!(sums.residue().is_err());
    sums.retract(function).unwrap();
    assert_eq!(
        (count(&sums), sums.values("sum").unwrap()),
        (4, vec!["_".into()])
    );
}

#[test]
fn a_function_that_fails_leaves_the_solver_usable() {
    let x = FeaturePath::new("x");
    for panics in [false, true] {
        let mut open = solver("x = _\ny = {a | b}");
        let picky = move |[x]: [&str; 1]| match x {
            "bad" if panics => panic!("cannot bear it"),
            "bad" => Err("cannot bear it".into()),
            _ => Ok(true),
        };
        open.tell_test("picky", [&x], picky).unwrap();
        let error = open.tell("x = bad").unwrap_err();
        assert!(
            error.kind() == ErrorKind::Function && error.message().contains("cannot bear it"),
            "{error}"
        );
        open.tell("x = good").unwrap();
        assert_eq!(count(&open), 2);
    }
}
