//! What the solver promises, where facts bring in names and paths of their own.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use covary::{Description, ErrorKind, Solver, Verdict};

use crate::{count, readings, solver};

fn also_retracted(solver: &Solver) -> Vec<&str> {
    let facts = solver.also_retracted().iter();
    facts.map(|fact| fact.text()).collect()
}

#[test]
fn the_facts_about_a_name_go_with_it() {
    let mut words = solver("case = _\nnumber = _\nmood = {M: calm | tense}");
    let first = words.tell("case = {C: nom | acc}").unwrap();
    let second = words.tell("number = {C: sg | pl}").unwrap();
    let tests = [
        "rank C != 2",
        "if rank C = 1 then mood = calm",
        "prefer 2: rank C = 1",
    ];
    for test in tests {
        words.tell(test).unwrap();
    }
    words.retract(first).unwrap();
    assert_eq!((count(&words), words.also_retracted().len()), (1, 0));
    words.retract(second).unwrap();
    assert_eq!(also_retracted(&words), tests);
    assert!(words.changes().iter().any(|change| change.name() == "mood"));
    words.tell("case = {C: nom | acc | dat}").unwrap();
    assert_eq!((count(&words), words.facts().len()), (6, 1));
    assert!(words.also_retracted().is_empty());
}

#[test]
fn a_name_that_a_description_tests_outlives_its_fact() {
    let mut words = solver("case = _\nmood = {calm | tense}");
    let fact = words.tell("case = {C: nom | acc}").unwrap();
    let rule = Description::from_text("if rank C = 1 then mood = calm").unwrap();
    words.add(&rule).unwrap();
    words.retract(fact).unwrap();
    assert_eq!(count(&words), 2);
    words.tell("case = {C: nom | acc}").unwrap();
    assert_eq!(count(&words), 3);
}

#[test]
fn a_retraction_takes_only_the_facts_that_would_leave_no_reading() {
    let mut words = solver("a = {x | {T: y | z} | {U: y | z}}\nb = _\nc = _");
    words.tell("rank U != 2").unwrap();
    let present = words.tell("b = {T: p | q}").unwrap();
    for fact in ["a = x", "c = {U: p | q}", "rank T = 1", "rank U = 1"] {
        words.tell(fact).unwrap();
    }
    words.interrupt_on(Arc::new(AtomicBool::new(true)));
    words.retract(present).unwrap();
    words.interrupt_on(Arc::default());
    assert_eq!(also_retracted(&words), ["rank T = 1"]);
    assert_eq!(readings(&words), ["[a: x, c: p]"]);
}

#[test]
fn a_problem_that_needs_a_fact_says_so_when_it_goes() {
    let mut words = solver("a = x & {x | {T: y | z}}\nb = _\nrank T = 1");
    let present = words.tell("b = {T: p | q}").unwrap();
    words.tell("b != q").unwrap();
    words.retract(present).unwrap();
    assert_eq!((count(&words), words.facts().len()), (0, 1));
    assert!(words.diagnosis().unwrap().contains("b = {T: p | q}"));
}

#[test]
fn a_type_cannot_change_what_a_live_fact_means() {
    let mut words = solver("gender = _");
    let fact = words.tell("gender != mf").unwrap();
    let types = Description::from_text("type mf = masc | fem").unwrap();
    assert_eq!(words.add(&types).unwrap_err().kind(), ErrorKind::Invalid);
    words.retract(fact).unwrap();
    words.add(&types).unwrap();
}

#[test]
fn fresh_names_and_paths_are_free_again_once_their_facts_go() {
    let mut words = solver("entry e = [f: {I: a | b}]\nx = _\ny = _");
    let facts = [(); 3].map(|()| words.tell("x = {a | b}").unwrap());
    words.retract(facts[1]).unwrap();
    words.tell("x = {a | c}").unwrap();
    words.tell("rank x~3 = 1").unwrap();
    for _ in 0..2 {
        let entry = words.tell("y = e() & [g: @other]").unwrap();
        words.tell("rank y~I = 2").unwrap();
        assert_eq!(words.values("other").unwrap(), ["_"]);
        words.retract(entry).unwrap();
        assert_eq!(also_retracted(&words), ["rank y~I = 2"]);
        assert_eq!(
            words.values("other").unwrap_err().kind(),
            ErrorKind::Unknown
        );
    }
}

#[test]
fn a_name_is_present_while_any_of_many_facts_has_it() {
    let lines: String = (0..130).map(|at| format!("n{at} = _\n")).collect();
    let mut words = solver(&format!("{lines}a = x & {{x | {{T: y | z}}}}\nb = _"));
    for _ in 0..2 {
        let tell = |at| {
            words
                .tell(&format!("n{at} = {{T: p | q}} & {{L{at}: {{K: _ | _}}}}"))
                .unwrap()
        };
        let facts: Vec<_> = (0..130).map(tell).collect();
        assert_eq!(words.questions(9).unwrap()[0].count(), &2);
        for at in (0..130).map(|at| at * 7 % 130) {
            assert_eq!(count(&words), 4);
            words.retract(facts[at]).unwrap();
        }
        assert_eq!(count(&words), 1);
    }
}

#[test]
fn many_facts_may_share_one_node() {
    let lines: String = (0..100).map(|at| format!("n{at} = _\n")).collect();
    let mut words = solver(&format!("{lines}hub = [f: {{a | b}}]"));
    let tell = |at| words.tell(&format!("n{} = @hub", at % 100)).unwrap();
    let facts: Vec<_> = (0..150).map(tell).collect();
    for at in (0..150).map(|at| at * 7 % 150).filter(|&at| at != 60) {
        words.retract(facts[at]).unwrap();
    }
    assert_eq!(words.values("n60.f").unwrap(), ["a", "b"]);
    assert!(words.values("n10.f").is_err());
}

#[test]
fn a_unification_must_hold_exactly_when_it_adds_nothing() {
    let mut words = solver(
        "a = @b\nc = {I: x | y}\nd = {I: x | z}\ne = _\nf = _\ng = [n: x]\nh = {@g | [n: x]}
         i = [n: x, m: x]\nentry two = [p: {J: x | y}, q: {J: x | y}]\nj = two()
         k = [p: {x | y}, q: {x | y}]",
    );
    let why = |words: &Solver, fact| words.why(fact).unwrap();
    for fact in [
        "a = @b",
        "b = @a",
        "h = @g",
        "c = {y | x}",
        "j = two()",
        "j.p = @j.q",
    ] {
        assert_eq!(why(&words, fact).verdict(), Verdict::Forced, "{fact}");
    }
    for fact in [
        "c = @d",
        "e = @f",
        "g = @i",
        "c = {x | z}",
        "k = two()",
        "e = [n: @c]",
    ] {
        let why = why(&words, fact);
        assert_eq!(why.verdict(), Verdict::Open, "{why}");
        assert!(why.counterexample().is_some(), "{why}");
    }
    assert!(
        why(&words, "b = @a")
            .to_string()
            .ends_with("line 1 (`a = @b`).")
    );
    let facts = ["c = x", "e = @a", "f = @b"].map(|fact| words.tell(fact).unwrap());
    assert_eq!(why(&words, "c = @d").facts(), &facts[..1]);
    assert_eq!(why(&words, "f = @e").facts(), &facts[1..]);
}

#[test]
fn what_was_never_offered_is_blamed_on_its_line() {
    let words = solver("other = x\nagr = [number: sg]\nlist = <a>");
    for (fact, line) in [
        ("agr = sg", 2),
        ("agr != sg", 2),
        ("list = a", 3),
        ("agr = @list", 3),
    ] {
        let why = words.why(fact).unwrap().to_string();
        assert!(
            why.contains(&format!("line {line}")) && !why.contains("line 1"),
            "{why}"
        );
    }
}

#[test]
fn a_name_that_a_fact_makes_present_is_explained_in_words() {
    for (text, reason) in [
        ("b = _", "outside any alternative"),
        ("b = _\na = x & {x | {K: y | z}}", "fact 1"),
    ] {
        let mut words = solver(text);
        words.tell("b = {K: p | q}").unwrap();
        words.tell("rank K != 1").unwrap();
        let why = words.why("rank K = 2").unwrap().to_string();
        assert!(why.contains(reason) && !why.contains("some other"), "{why}");
    }
}

#[test]
fn a_full_reading_gives_the_ranks_that_its_values_hide() {
    let words = solver("a = {x | x}\nb = {I: [f: p] | [f: q]}\nc = {I: _ | {J: _ | _}}");
    let mut full: Vec<_> = words.readings().unwrap().map(|it| it.full()).collect();
    full.sort();
    assert_eq!(full[0], "[a: x, b: [f: p]] with rank a~1 = 1");
    assert_eq!(full[5], "[a: x, b: [f: q]] with rank J = 2, rank a~1 = 2");
}

#[test]
fn a_keyword_may_be_a_name_or_start_one() {
    for keyword in [
        "prefer", "if", "and", "then", "not", "rank", "type", "entry",
    ] {
        for name in [
            keyword.to_owned(),
            format!("{keyword}s"),
            format!("{keyword}-1"),
        ] {
            let spell = |text: &str| text.replace('N', &name);
            let mut words = solver(&spell(
                "N = {N: N | y}\nb = _\nc.N = _\nif N = N and rank N = 1 then c.N = N
                 entry N {\nN = N\nif N != N then N = y\n}\nd = N()",
            ));
            for (fact, verdict) in [
                ("N = N", Verdict::Open),
                ("N = @b", Verdict::Open),
                ("N=(N | y)", Verdict::Forced),
                ("not N != y", Verdict::Open),
                ("rank N = 2", Verdict::Open),
                ("d.N = N", Verdict::Forced),
                ("if N = N and N != y then c.N = N", Verdict::Forced),
                ("if rank N = 1 and b = N then N = N", Verdict::Forced),
            ] {
                let fact = spell(fact);
                let why = words.why(&fact).unwrap_or_else(|error| panic!("{error}"));
                assert_eq!(why.verdict(), verdict, "{why}");
                let id = words.tell(&fact).unwrap();
                words.retract(id).unwrap();
            }
            words.tell(&spell("prefer 2: N = N")).unwrap();
            assert_eq!(
                readings(&solver(&words.residue().unwrap())),
                readings(&words)
            );
        }
    }
}

#[test]
fn a_long_path_round_a_cycle_can_be_interrupted() {
    let mut ring =
        solver("p = {[n: @p, v: x] | [n: @q, v: y]}\nq = {[n: @q, v: x] | [n: @p, v: y]}");
    let before = readings(&ring);
    let path = format!("p{}.v", ".n".repeat(100));
    ring.interrupt_on(Arc::new(AtomicBool::new(true)));
    assert_eq!(
        ring.values(&path).unwrap_err().kind(),
        ErrorKind::Interrupted
    );
    let told = ring.tell(&format!("{path} = x"));
    assert_eq!(told.unwrap_err().kind(), ErrorKind::Interrupted);
    ring.interrupt_on(Arc::default());
    assert_eq!(readings(&ring), before);
}
