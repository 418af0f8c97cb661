//! The consistency tests.

use covary::Description;
use insta::assert_snapshot;

use crate::notation::shown;

fn findings(text: &str) -> String {
    let findings = Description::from_text(text).unwrap().check();
    findings
        .iter()
        .map(|finding| format!("{:?}: {}", finding.severity(), shown(finding.details())))
        .collect()
}

#[test]
fn names_have_one_arity_and_do_not_embed_themselves() {
    assert_snapshot!(findings(
        "a = {I: x | y}\nb = [f: {I: x | y | z}]\nc = {J: x | {J: y | z}}"
    ));
}

#[test]
fn no_reading_blames_a_minimal_set_of_lines() {
    assert_snapshot!(findings(
        "a = {I: x | y}\nother = {p | q}\nb = {I: u | v}\nrank I != 1\nc = @b\nmore = r\nc != v"
    ));
}

#[test]
fn alternatives_must_be_exclusive() {
    assert_snapshot!(findings(
        "a = {[f: x] | [g: y]}\nb = {I: x | x | y}\nc = {I: p | _ | q}"
    ));
}

#[test]
fn other_lines_can_make_alternatives_exclusive() {
    assert_eq!(findings("a = {I: x | x}\nb = {I: p | q}"), "");
    assert_eq!(findings("a = {@b | @c}\nb = x\nc = y"), "");
    assert_eq!(
        findings("a = {E: {T: 1 | 2} | {U: 1 | 2}}\nb = {E: {T: x | y} | {U: y | x}}"),
        ""
    );
}

#[test]
fn an_alternative_may_never_hold() {
    assert_snapshot!(findings(
        "a = {I: x | y | {K: z | w}}\nb = {J: x | v}\na = @b"
    ));
}

#[test]
fn a_cycle_of_selection_may_defeat_itself() {
    let choices = "a = {I: x | y}\nd = {I: m | n}\nb = {p | q}\nc = {u | v}\n";
    assert_snapshot!(findings(&format!(
        "{choices}if a = x then b = p\nif b = p then c = u\nif c = u then d = n"
    )));
    assert_eq!(
        findings(&format!(
            "{choices}if a = x then b = p\nif b = p then c = u\nif c = u then d = m"
        )),
        ""
    );
    assert!(
        !findings(&format!(
            "{choices}if a = x then b = p\nif a = x then b = q"
        ))
        .contains("defeats")
    );
}

#[test]
fn slips_of_the_pen_are_found() {
    assert_snapshot!(findings(
        "noun = [case: {nom | acc}, gender: _]\ndet.case = @noun.cas\nx = @y\n\
         if noun.case = nmo then topic = t\nif noun.gendre = fem then topic = u"
    ));
}

#[test]
fn unused_entries_are_checked_and_rules_about_a_parse_are_not() {
    assert!(findings("entry bad = [f: x, f: y]").contains("no reading"));
    assert_eq!(findings("topic = {a | b}\nif NP[2..7] then topic = a"), "");
}
