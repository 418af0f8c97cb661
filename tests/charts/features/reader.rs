//! The notation, and what its values unify with.

use covary::{ErrorKind, Grammar, Notation};

use super::{count, grammar, parse, readings};

/// Whether a daughter `A` written as `wanted` accepts one that is made as `made`.
fn unifies(wanted: &str, made: &str) -> bool {
    count(&parse(&format!("S -> A{wanted}\nA{made} -> 'a'"), "a")) == "1"
}

#[test]
fn values_unify_as_in_nltk() {
    for (wanted, made, expected) in [
        ("[f=sg]", "[f='sg']", true),
        ("[f=3]", "[f='3']", false),
        ("[f=007]", "[f=7,]", true),
        ("[+f]", "[f=1]", true),
        ("[-f]", "[f=False]", true),
        ("[+f]", "[f=true]", false),
        ("[f=None]", "[f='None']", false),
        ("[f=1]", "", true),
        ("[f=x[g=1]]", "[f=y[g=1]]", false),
        ("[f=x[g=1]]", "[f=[h=1]]", true),
        ("[f=x]", "[f=x[]]", false),
        ("", "/NP", false),
        ("/?x", "", false),
        ("/?x", "/NP[n=1]", true),
        ("/B/C", "/B", false),
        ("[f=[]]", "[f=[]/NP]", false),
        ("[f=[n=sg], g=[n=pl]]", "[f=(1)[], g->(1)]", false),
        ("[f=[n=sg], g=[p=3]]", "[f=(1)[], g->(1)]", true),
        ("[f=[a, ?x]]", "[f=[?y, b]]", true),
        ("[f=[a, b]]", "[f=[a]]", false),
        ("[f=[a]]", "[f=[]]", false),
        ("[f=(a, b)]", "[f=(a + (b))]", true),
        ("[f=(?x, b)]", "[f=(a, b)]", false),
        ("[f={a, b}]", "[f={b, a}]", true),
        ("[f={a, b}]", "[f=a]", false),
        (r"[f=<\x.dog(x)>]", r"[f=<\y.dog(y)>]", true),
        ("[f=<a>]", "[f=a]", false),
        ("[f=?x, g=?x]", "[f=?y, g=[h=?y]]", true),
    ] {
        assert_eq!(unifies(wanted, made), expected, "A{wanted} against A{made}");
    }
}

#[test]
fn a_variable_holds_a_structure_that_grows() {
    let text = "S[v=?x] -> A[f=?x] A[f=?x]\nA[f=[p=1]] -> 'a'\nA[f=[q=2]] -> 'b'";
    assert_eq!(
        readings(&parse(text, "a b")),
        ["(S[v=[p=1,q=2]] (A[f=[p=1,q=2]] a) (A[f=[p=1,q=2]] b))"]
    );
}

#[test]
fn a_slash_variable_carries_only_the_name_of_the_gap() {
    let text = "S -> A/?x B/?x\nA/NP[n=1] -> 'a'\nB/NP[n=2] -> 'b'\nB/PP -> 'c'";
    assert_eq!(
        readings(&parse(text, "a b")),
        ["(S (A/NP[n=1] a) (B/NP[n=2] b))"]
    );
    assert_eq!(count(&parse(text, "a c")), "0");
}

#[test]
fn a_computed_value_is_compared_once_its_rule_is_complete() {
    let text = r"S -> A[v=?v] '=' A[v=?v]
        A[v=<?f(?a)>] -> F[v=?f] A[v=?a]
        F[v=<\x.x>] -> 'same'
        F[v=<\x.next(x)>] -> 'next'
        A[v=<zero>] -> '0'";
    assert_eq!(count(&parse(text, "same next 0 = next same 0")), "1");
    assert_eq!(count(&parse(text, "same next 0 = next next 0")), "0");
}

#[test]
fn the_start_category_has_features() {
    let rules = "S[f=1] -> 'a'\nS[f=2] -> 'a'\nS/NP -> 'a'";
    assert_eq!(readings(&parse(rules, "a")), ["(S[f=1] a)"]);
    assert_eq!(
        readings(&parse(&format!("{rules}\n% start S"), "a")),
        ["(S[f=1] a)", "(S[f=2] a)"]
    );
    assert_eq!(
        readings(&parse(&format!("%start S/NP\n{rules}"), "a")),
        ["(S/NP a)"]
    );
}

#[test]
fn a_repeated_rule_counts_once_and_a_different_one_again() {
    for (rules, expected) in [
        ("A[f=1,g=?x] | A[g=?x, f=1]", "1"),
        ("A[f=1] | A", "2"),
        ("A[g=?x] | A[g=?y]", "2"),
    ] {
        assert_eq!(
            count(&parse(&format!("S -> {rules}\nA[f=1] -> 'a'"), "a")),
            expected,
            "{rules}"
        );
    }
}

#[test]
fn empty_constituents_choose_independently() {
    let text = "S -> E[f=?x] E 'a' E[f=?x]\nE[f=1] ->\nE[f=2] ->";
    assert_eq!(count(&parse(text, "a")), "4");
    assert_eq!(count(&parse("S -> E E\nE[f=1] ->\nE[f=2] ->", "")), "4");
}

#[test]
fn a_long_rule_stays_packed() {
    let text = format!(
        "S -> {}\nX[n=1] -> 'a' | X[n=?n] 'a'",
        "X[n=?n] ".repeat(20)
    );
    // The ways to cut 40 words into 20 pieces.
    assert_eq!(count(&parse(&text, &"a ".repeat(40))), "68923264410");
}

#[test]
fn a_cyclic_value_can_be_built_and_asked_about() {
    let solver = parse(
        "S[v=?x] -> A[f=?x, g=?x]\nA[f=?y, g=[h=?y, k=1]] -> 'a'",
        "a",
    );
    assert_eq!(solver.values("S[0..1].v").unwrap(), ["(1)[h->(1),k=1]"]);
    assert_eq!(solver.values("S[0..1].v.h.h.h.k").unwrap(), ["1"]);
    let solver = parse(
        "S[v=?x] -> A[f=[h=[h=?x]]]\nA[f=(1)[h->(1), k=1]] -> 'a'",
        "a",
    );
    assert_eq!(solver.values("S[0..1].v.k").unwrap(), ["1"]);
}

#[test]
fn errors_have_a_place_a_cause_and_a_hint() {
    let texts = [
        "S -> A[f=1",
        "S -> A[f=1 g=2]",
        "S -> A[per=3sg]",
        "S -> A[f=1, f=2]",
        "S->A",
        "S [f=1] -> A",
        "S -> 'a",
        "S -> A # why",
        "S -> A \\\n  B[f=<p(x)>]",
        "S -> A[f=<a & >]",
        "S -> A[f=(a b)]",
        "S -> A[f=(1)[]] B[g->(1)]",
        "S -> A$",
        "%start S T\nS -> 'a'",
        "# nothing",
    ];
    let error = |text: &str| {
        format!(
            "{text}\n    {}\n",
            Grammar::from_text(text, Notation::Fcfg).unwrap_err()
        )
    };
    insta::assert_snapshot!(texts.map(error).concat());
}

#[test]
fn deep_nesting_meets_the_limit() {
    for (open, close) in [("[f=", "]"), ("(", ")"), ("[]/", ""), ("{", "}")] {
        let text = format!(
            "S[f={}a{}] -> 'a'",
            open.repeat(50_000),
            close.repeat(50_000)
        );
        assert_eq!(
            Grammar::from_text(&text, Notation::Fcfg)
                .unwrap_err()
                .kind(),
            ErrorKind::Limit,
            "{open}"
        );
    }
    let term = format!("S[f=<{}a>] -> 'a'", "-".repeat(50_000));
    assert_eq!(
        Grammar::from_text(&term, Notation::Fcfg)
            .unwrap_err()
            .kind(),
        ErrorKind::Limit
    );
}

#[test]
fn a_long_sentence_builds_a_deep_meaning() {
    let text = "%start S\nS[v=[n=?v], w=<next(?w)>] -> S[v=?v, w=?w] 'a'\nS[v=end, w=<end>] -> 'b'";
    let solver = grammar(text)
        .parse(&format!("b{}", " a".repeat(400)))
        .unwrap();
    let value = |path| solver.values(path).unwrap().concat();
    assert_eq!(
        value("S[0..401].v"),
        format!("{}end{}", "[n=".repeat(400), "]".repeat(400))
    );
    assert_eq!(
        value("S[0..401].w"),
        format!("<{}end{}>", "next(".repeat(400), ")".repeat(400))
    );
}
