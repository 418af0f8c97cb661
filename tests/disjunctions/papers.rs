//! The entries of Blache's *Disambiguating with Controlled Disjunctions*.

use covary::{Description, ErrorKind, Solver};
use insta::assert_snapshot;

use crate::{count, readings};

fn entry(name: &str) -> Solver {
    Description::load(format!("examples/papers/{name}.cd"))
        .unwrap()
        .solver()
        .unwrap()
}

#[test]
fn each_entry_has_its_readings_and_is_clean() {
    for (name, readings) in [
        ("mobile", 3),
        ("den", 2),
        ("die", 4),
        ("les", 4),
        ("walks", 2),
        ("endings", 6),
    ] {
        assert_eq!(count(&entry(name)), readings, "{name}");
        let findings = Description::load(format!("examples/papers/{name}.cd"))
            .unwrap()
            .check();
        assert!(findings.is_empty(), "{findings:?}");
    }
}

#[test]
fn selection_is_directed() {
    let mut mobile = entry("mobile");
    let masculine = mobile.tell("gender = masc").unwrap();
    assert_eq!(mobile.values("head").unwrap(), ["adj", "noun"]);
    mobile.retract(masculine).unwrap();
    let feminine = mobile.tell("gender = fem").unwrap();
    assert_eq!(readings(&mobile), ["[gender: fem, head: adj, spr: <>]"]);
    let refusal = mobile.tell("spr = <det>").unwrap_err();
    assert_eq!(
        (refusal.kind(), refusal.conflict()),
        (ErrorKind::Conflict, &[feminine][..])
    );
}

#[test]
fn an_open_alternative_takes_any_atom() {
    let mut den = entry("den");
    assert_eq!(den.values("index.gender").unwrap(), ["_", "masc"]);
    den.tell("index.gender = neut").unwrap();
    assert_eq!(
        readings(&den),
        ["[case: dat, index: [gender: neut, number: pl]]"]
    );
}

#[test]
fn a_value_at_two_ranks_keeps_both() {
    let mut endings = entry("endings");
    endings.tell("number = sg").unwrap();
    assert_eq!(endings.values("ending").unwrap(), ["e", "st", "t"]);
}

#[test]
fn covariation_prunes_without_search() {
    let mut walks = entry("walks");
    walks.tell("walks.number != pl").unwrap();
    let mut changed: Vec<_> = walks
        .changes()
        .iter()
        .map(|change| change.name().to_owned())
        .collect();
    changed.sort();
    assert_eq!(
        changed,
        ["walks.category", "walks.number", "walks.person", "walks~1"]
    );
    assert!(walks.waiting().is_empty());
}

#[test]
fn the_matrix_keeps_ranks_in_line() {
    let mut endings = entry("endings");
    endings.tell("person != 1").unwrap();
    assert_snapshot!(endings.sketch().unwrap().unwrap());
    assert_snapshot!(endings.residue().unwrap());
}

#[test]
fn the_residue_drops_what_is_settled() {
    let mut mobile = entry("mobile");
    mobile.tell("rank I = 2").unwrap();
    assert_snapshot!(mobile.residue().unwrap());
}
