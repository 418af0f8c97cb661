//! Sharing: as a fact, within alternatives, round cycles, and at size.

use std::fmt::Write;

use covary::{Description, ErrorKind};
use insta::assert_snapshot;

use crate::{count, readings, solver};

#[test]
fn a_unification_is_a_fact_like_any_other() {
    let mut phrase = solver(
        "den = [case: {D: acc | dat}, index: [gender: {D: masc | _}, number: {D: sg | pl}]]
         noun = {[case: nom, index: [number: sg]] | [case: dat, index: [number: pl, person: 3]]}",
    );
    let (paths, sketch) = (phrase.paths(), phrase.sketch().unwrap());
    let agreement = phrase.tell("den = @noun").unwrap();
    assert_eq!(phrase.values("den.index.person").unwrap(), ["3"]);
    assert_snapshot!(phrase.sketch().unwrap().unwrap());
    assert_eq!(
        phrase.tell("den.index.person = 2").unwrap_err().conflict(),
        [agreement]
    );
    phrase.retract(agreement).unwrap();
    assert_eq!(
        (count(&phrase), phrase.paths(), phrase.sketch().unwrap()),
        (4, paths, sketch)
    );
}

#[test]
fn sharing_passes_through_a_node_that_lacks_the_feature() {
    let mut chain = solver("a.f = {x | y}\nb = _\nc.f = {x | y}");
    let [first, _] = ["a = @b", "b = @c"].map(|fact| chain.tell(fact).unwrap());
    assert_eq!(count(&chain), 2);
    chain.retract(first).unwrap();
    assert_eq!(
        (count(&chain), chain.values("b.f").unwrap()),
        (4, vec!["x".into(), "y".into()])
    );
}

#[test]
fn growth_extends_an_earlier_fact() {
    let mut grown = solver("a = _\nb = _");
    let fact = grown.tell("a = @b").unwrap();
    grown
        .add(&Description::from_text("a.f = {x | y}\nb.f = {y | z}").unwrap())
        .unwrap();
    assert_eq!(count(&grown), 1);
    grown.retract(fact).unwrap();
    assert_eq!(count(&grown), 4);
}

#[test]
fn a_failed_addition_changes_nothing() {
    let mut grown = solver("a = {I: x | y}");
    for text in [
        "b = z\nc = {I: x | y | z}",
        "b = z\nrank J = 1",
        "b = nothing()",
        "b = z\nif NP[0..1] then a = x",
    ] {
        assert!(grown.add(&Description::from_text(text).unwrap()).is_err());
        assert_eq!((count(&grown), grown.paths()), (2, vec!["a".into()]));
    }
}

#[test]
fn a_fact_may_bring_a_disjunction_and_take_it_away() {
    let mut open = solver("x = _\ny = {a | {K: b | c}}");
    let own = open.tell("x = [f: {N: 1 | 2}, g: {N: 3 | 4}]").unwrap();
    let rank = open.tell("rank N = 2").unwrap();
    assert_eq!(open.values("x.g").unwrap(), ["4"]);
    [rank, own]
        .into_iter()
        .for_each(|id| open.retract(id).unwrap());
    assert_eq!(
        open.tell("rank N = 2").unwrap_err().kind(),
        ErrorKind::Unknown
    );
    assert_eq!(open.values("x.g").unwrap_err().kind(), ErrorKind::Unknown);
    let shared = open.tell("x = {K: d | e}").unwrap();
    assert_eq!(count(&open), 4);
    open.retract(shared).unwrap();
    assert_eq!(count(&open), 3);
}

#[test]
fn cycles_end() {
    let mut ring = solver("x = [next: {@x | end}, tag: t]");
    assert_eq!(
        readings(&ring),
        ["[x: [next: @x, tag: t]]", "[x: [next: end, tag: t]]"]
    );
    assert_eq!(ring.values("x.next.next.next.tag").unwrap(), ["t"]);
    ring.tell("x.next.next.next.next.tag = t").unwrap();
    assert_eq!(count(&ring), 1);

    let mut list = solver("l = <a, {a | b}, ...>");
    list.tell("l<2..> = @l").unwrap();
    assert_eq!(readings(&list), ["[l: <a, ...@l>]"]);
}

#[test]
fn attachments_stay_independent() {
    let mut text = String::new();
    for word in 0..15 {
        let heads: Vec<_> = (0..15)
            .filter(|&head| head != word)
            .map(|head| format!("@w{head}"))
            .collect();
        writeln!(
            text,
            "w{word} = [form: f{word}, head: {{{}}}]",
            heads.join(" | ")
        )
        .unwrap();
    }
    let mut tree = solver(&text);
    assert_eq!(count(&tree), 14_u64.pow(15));
    tree.tell("w1.head.form = f2").unwrap();
    assert_eq!(count(&tree), 14_u64.pow(14));
}

#[test]
fn structures_are_never_multiplied_out() {
    let side = |name| {
        (0..40)
            .map(|at| format!("{name}.f{at} = {{[g: a] | [g: b] | c}}\n"))
            .collect::<String>()
    };
    let mut pair = solver(&(side("x") + &side("y")));
    pair.tell("x = @y").unwrap();
    assert_eq!(count(&pair), 3_u64.pow(40));
}

#[test]
fn a_doubling_graph_is_not_unfolded() {
    let layers: String = (0..60)
        .map(|at| format!("n{at} = [l{at}: @n{0}, r{at}: @n{0}]\n", at + 1))
        .collect();
    let graph = solver(&format!("{layers}n60 = {{a | b}}\nx = {{@n0 | none}}"));
    assert_eq!(count(&graph), 4);
    assert!(readings(&graph).iter().all(|reading| reading.len() < 5_000));
}

#[test]
fn a_long_chain_needs_no_deep_stack() {
    let links = |name| {
        (0..10_000)
            .map(|at| format!("{name}{at}.next = @{name}{}\n", at + 1))
            .collect::<String>()
    };
    let chains = solver(&format!(
        "{}{}a0 = @b0\na10000 = {{x | y}}\nb10000 = {{y | z}}",
        links("a"),
        links("b")
    ));
    assert_eq!(chains.values("a9999.next").unwrap(), ["y"]);
    assert_eq!(readings(&chains).len(), 1);
}
