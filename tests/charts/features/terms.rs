//! Logic terms and the rarer values, with NLTK's answers.

use covary::{Grammar, Notation};

use super::{count, count_with, parse, readings};

const BOXES: &str = r"%start S
    S[SEM=<?np(?vp)>] -> NP[SEM=?np] VP[SEM=?vp]
    S[SEM=<?a + ?b>] -> S[SEM=?a] ';' S[SEM=?b]
    S[SEM=<?a | ?b>] -> 'either' S[SEM=?a] 'or' S[SEM=?b]
    S[SEM=<(\P.(P + P))(?a)>] -> 'twice' S[SEM=?a]
    NP[SEM=<?det(?n)>] -> Det[SEM=?det] N[SEM=?n]
    VP[SEM=<\x.?np(\y.DRS([e],[feed(e,x,y)]))>] -> 'feeds' NP[SEM=?np]
    VP[SEM=<\x.DRS([],[graze(x)])>] -> 'grazes'
    Det[SEM=<\P Q.(DRS([x],[]) + P(x) + Q(x))>] -> 'a'
    Det[SEM=<\P Q.DRS([],[((DRS([x],[]) + P(x)) -> Q(x))])>] -> 'each'
    N[SEM=<\x.DRS([],[ewe(x)])>] -> 'ewe'
    N[SEM=<\x.DRS([],[lamb(x)])>] -> 'lamb'";

/// The values of the root's `SEM`, each of which must hold as a fact.
fn meanings(rules: &str, sentence: &str) -> Vec<String> {
    let solver = parse(rules, sentence);
    let path = format!("S[0..{}].SEM", sentence.split(' ').count());
    let values = solver.values(&path).unwrap();
    for value in &values {
        assert_ne!(
            count_with(&solver, &format!("{path} = {value}")),
            "0",
            "{value}"
        );
    }
    values
}

fn shown(value: &str) -> String {
    meanings(&format!("S[SEM={value}] -> 'a'"), "a").concat()
}

fn unifies(wanted: &str, made: &str) -> bool {
    count(&parse(
        &format!("S -> A[f={wanted}]\nA[f={made}] -> 'a'"),
        "a",
    )) == "1"
}

#[test]
fn names_and_numbers_may_be_in_any_script() {
    for name in ["क्रिया", "பெயர்", "نام\u{200c}ها", "O\u{329}kan", "คำนำหน้า"]
    {
        let solver = parse(
            &format!("S -> {name}[f={name}[]]/{name}\n{name}/?x -> 'a'"),
            "a",
        );
        let reading = format!("(S ({name}[f={name}[]]/{name} a))");
        assert_eq!(readings(&solver), [&reading[..]]);
        assert_eq!(count_with(&solver, &reading), "1");
    }
    assert_eq!(shown("-०४2"), "-42");
    assert_eq!(shown("'४'"), "'४'");
    assert_eq!(shown("[f=(۱)[n=５], g->(۱)]"), "[f=[n=5],g=[n=5]]");
}

#[test]
fn a_sum_of_one_variable_is_that_variable() {
    for (sum, value) in [
        ("(?v+)", "w"),
        ("{?v +}", "w"),
        ("(w+)", "(w)"),
        ("(?v+())", "(w)"),
    ] {
        let rules = format!("%start S\nS[SEM={sum}] -> A[f=?v]\nA[f=w] -> 'a'");
        assert_eq!(meanings(&rules, "a"), [value]);
    }
    assert!(unifies("(?v+)", "w"));
}

#[test]
fn an_open_item_keeps_its_place_in_a_list() {
    assert_eq!(shown("[?x, b, ?y]"), "[_,b,_]");
}

#[test]
fn a_category_that_contains_itself_reads_back() {
    let solver = parse("S -> A\n(1)A[f->(1)] -> 'a'", "a");
    assert_eq!(readings(&solver), ["(S ((1)A[f->(1)] a))"]);
    assert_eq!(count_with(&solver, "(S ((1)A[f->(1)] a))"), "1");
}

#[test]
fn truth_values_and_integers_keep_their_spellings() {
    let rules = "%start S
        S[ASKS=?q, BOTH=(?q, ?n), WH=?n] -> A[WH=?q] B[WH=?n]
        A[-WH] -> 'a'
        B[WH=0] -> 'b'";
    let solver = parse(rules, "a b");
    assert_eq!(
        readings(&solver),
        ["(S[-ASKS,BOTH=(False,0),WH=0] (A[-WH] a) (B[WH=0] b))"]
    );
    assert_eq!(solver.values("S[0..2].ASKS").unwrap(), ["False"]);
    assert_eq!(count_with(&solver, "S[0..2].ASKS = 0"), "1");
    assert_eq!(count_with(&solver, "S[0..2].WH = -"), "1");
}

#[test]
fn values_that_only_look_different_unify() {
    assert!(unifies("True", "1") && unifies("(0, a)", "(False, a)") && unifies("[g=1]", "[+g]"));
    assert!(!unifies("True", "0"));
    assert_eq!(shown("{1, True}"), "{True}");
    assert!(unifies(r"<\x.hail(x)>", r"<\e.hail(e)>"));
    let rules = "S -> A[f=?x] B[g=?x]
        A[f=[h=?y]] -> C[k=?y]
        B[g=[h=1]] -> 'b'
        C[+k] -> 'c'";
    assert_eq!(count(&parse(rules, "c b")), "1");
}

#[test]
fn a_bound_variable_keeps_its_sort() {
    let rules = "%start S
        S[SEM=<all y.hail(y)>] -> 'hail'
        S[SEM=<all e1.hail(e1)>] -> 'hail'
        S[SEM=<all Q.hail(Q)>] -> 'hail'
        Unreachable -> S[SEM=?s] S[SEM=?s]";
    let solver = parse(rules, "hail");
    assert_eq!(count(&solver), "3");
    assert_eq!(meanings(rules, "hail").len(), 3);
    let mut solver = solver;
    solver.tell("S[0..1].SEM = <all e.hail(e)>").unwrap();
    assert_eq!(readings(&solver), ["(S[SEM=<all e1.hail(e1)>] hail)"]);
}

#[test]
fn a_fact_may_name_another_sort_where_no_value_has_its_own() {
    let rules = r"S[SEM=<\e.hail(e)>] -> 'a'
        S[SEM=<\e.sleet(e)>] -> 'a'";
    let solver = parse(rules, "a");
    assert_eq!(count_with(&solver, r"S[0..1].SEM = <\x.hail(x)>"), "1");
    assert_eq!(count_with(&solver, r"(S[SEM=<\x.hail(x)>] a)"), "1");
}

#[test]
fn computed_terms_unify_across_sorts() {
    let parts = r"
        E[f=<\e.?p(e)>] -> P[f=?p]
        X[f=<\x.?p(x)>] -> P[f=?p]
        P[f=<hail>] -> 'a'
        P[f=<\y.all Q.sleet(y,Q)>] -> 'a'";
    for (top, sentence, expected) in [
        (r"S[SEM=ok] -> E[f=<\x.hail(x)>]", "a", "1"),
        (r"S[SEM=ok] -> E[f=<\x.all y.sleet(x,y)>]", "a", "1"),
        (r"S[SEM=ok] -> E[f=<\x.all y.sleet(y,x)>]", "a", "0"),
        ("S[SEM=?s] -> E[f=?s] X[f=?s]", "a a", "2"),
        (
            "S[SEM=?s] -> T[f=?s] T[f=?s]\nT[f=(?t)] -> E[f=?t] | X[f=?t]",
            "a a",
            "8",
        ),
    ] {
        let rules = format!("%start S\n{top}{parts}");
        let solver = parse(&rules, sentence);
        assert_eq!(count(&solver), expected, "{top}");
        for reading in readings(&solver) {
            assert_eq!(count_with(&solver, &reading), "1", "{reading}");
        }
    }
    let rules = format!("%start S\nS[SEM=?s] -> E[f=?s] E[f=?s]{parts}");
    assert!(meanings(&rules, "a a").contains(&r"<\e.hail(e)>".into()));
}

#[test]
fn a_set_keeps_terms_of_different_sorts() {
    let set = r"{<\P.hail(P)>,<\e.hail(e)>,<\x.hail(x)>,<\P.sleet(P)>}";
    let rules = format!("%start S\nS[SEM={set}] -> 'a'");
    assert_eq!(meanings(&rules, "a"), [set]);
}

#[test]
fn a_slash_that_is_true_is_printed() {
    let solver = parse("S -> A[+*slash*]\nA[+*slash*] -> 'a'", "a");
    assert_eq!(readings(&solver), ["(S (A[+*slash*] a))"]);
    assert_eq!(count_with(&solver, "(S (A[+*slash*] a))"), "1");
    assert_eq!(shown("[+*slash*]"), "[+*slash*]");
}

#[test]
fn each_use_of_a_rule_has_its_own_free_variables() {
    let rules = "%start S
        S[SEM=<(?a & ?b & near(y))>] -> N[SEM=?a] N[SEM=?b]
        S[SEM=<all y.?a>] -> 'all' N[SEM=?a]
        N[SEM=<(pen(y) & R(y,e))>] -> 'pen'
        N[SEM=<gate(g)>] -> 'gate'";
    assert_eq!(
        meanings(rules, "gate gate"),
        ["<(gate(g2) & gate(g3) & near(y))>"]
    );
    assert_eq!(
        meanings(rules, "gate pen"),
        ["<(gate(g) & pen(y2) & R(y2,e) & near(y3))>"]
    );
    assert_eq!(meanings(rules, "all pen"), ["<all z1.(pen(y) & R(y,e))>"]);
    let solver = parse(rules, "gate gate");
    for (term, expected) in [
        ("gate(g) & gate(g7)", "1"),
        ("gate(g) & gate(g)", "0"),
        ("gate(g) & gate(h)", "0"),
    ] {
        let fact = format!("S[0..2].SEM = <{term} & near(y)>");
        assert_eq!(count_with(&solver, &fact), expected, "{fact}");
    }
    assert!(!unifies("<gate(g)>", "<gate(g)>"));
}

#[test]
fn discourse_structures_are_reduced_and_merged() {
    for (sentence, meaning) in [
        ("a ewe grazes", "([x],[ewe(x), graze(x)])"),
        (
            "a ewe feeds a lamb",
            "([e,x,z1],[ewe(x), lamb(z1), feed(e,x,z1)])",
        ),
        (
            "each ewe feeds a lamb",
            "([],[(([x],[ewe(x)]) -> ([e,z1],[lamb(z1), feed(e,x,z1)]))])",
        ),
        (
            "a ewe grazes ; a lamb grazes",
            "([x,z1],[ewe(x), graze(x), lamb(z1), graze(z1)])",
        ),
        (
            "twice a ewe grazes",
            "([x,z1],[ewe(x), graze(x), ewe(z1), graze(z1)])",
        ),
        (
            "either a ewe grazes or a lamb grazes",
            "(([x],[ewe(x), graze(x)]) | ([x],[lamb(x), graze(x)]))",
        ),
    ] {
        assert_eq!(meanings(BOXES, sentence), [format!("<{meaning}>")]);
    }
}

#[test]
fn a_discourse_structure_has_several_spellings() {
    for (written, printed) in [
        (
            "drs([y x] [ewe(x) -lamb(y), x = y])",
            "([x,y],[ewe(x), -lamb(y), (x = y)])",
        ),
        ("wet => DRS([],[])", "(wet -> ([],[]))"),
        ("([],[ewe(x)]) + ([x],[])", "([x],[ewe(x)])"),
        (
            "([x],[ewe(x)]) + ([x],[lamb(x)])",
            "([x,z1],[ewe(x), lamb(z1)])",
        ),
        (r"\x.DRS([x],[ewe(x)])(mara)", "([x],[ewe(x)])"),
        (
            "([p],[p:([x],[ewe(x)])])",
            "([p],[prop(p, ([x],[ewe(x)]))])",
        ),
    ] {
        assert_eq!(shown(&format!("<{written}>")), format!("<{printed}>"));
    }
    assert!(unifies("<([x,y],[feed(x,y)])>", "<([u,v],[feed(v,u)])>"));
}

#[test]
fn the_signs_of_drt_are_letters_in_a_grammar_without_it() {
    for value in [
        "<at(10:30,a+b)>",
        "<pair([a],[b])>",
        "<<(one,two)>",
        "([a],[b])",
    ] {
        assert_eq!(shown(value), value);
    }
}

#[test]
fn a_value_that_is_no_term_is_marked_inside_one() {
    for (value, meaning) in [
        ("pen", "<\\x.pen(x)>"),
        ("'sheep pen'", "<\\x.(^'sheep pen'(x))>"),
        ("all", "<\\x.(^'all'(x))>"),
        ("(a, 2)", "<\\x.(^(a,2)(x))>"),
        ("<old & wide>", "<\\x.((old & wide)(x))>"),
    ] {
        let rules = format!("%start S\nS[SEM=<\\x.?n(x)>] -> N[f=?n]\nN[f={value}] -> 'a'");
        assert_eq!(meanings(&rules, "a"), [meaning]);
    }
}

#[test]
fn typeset_signs_are_read_or_named() {
    assert_eq!(count(&parse("S → A[f=1]\nA→'a'", "a")), "1");
    for (rules, part) in [
        ("S[f=‘sg’] -> 'a'", "curly"),
        ("S[f=<wet → cold>] -> 'a'", "write `→` as `->`"),
        ("S[f=<λx.wet(x)>] -> 'a'", "write `λ` as `\\`"),
        ("S[f=<DRS([x],[wet(x))>] -> 'a'", "expected `]`"),
        ("S[f=<DRS([ewe],[])>] -> 'a'", "a referent is one letter"),
    ] {
        let error = Grammar::from_text(rules, Notation::Fcfg).unwrap_err();
        let said = format!("{} {}", error.message(), error.hint().unwrap());
        assert!(said.contains(part), "{rules}: {said}");
    }
}
