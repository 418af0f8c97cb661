//! Sentences with no reading, cycles, and categories that never stop growing.

use covary::{ErrorKind, Limits};

use super::{ATTACHMENTS, PASTURE, attached, catalan, count, grammar, parse};

#[test]
fn the_clash_is_named() {
    let nested = "%start S[+fin]
        S[fin=?f] -> N[agr=?a] V[agr=?a, fin=?f]
        N[agr=[num=sg, per=1]] -> 'I'
        V[agr=[per=3], +fin] -> 'is'
        V[-fin] -> 'be'
        V[+fin]/N -> 'like'";
    let cases = [
        (PASTURE, "these dog grazes"),
        (PASTURE, "the dogs near a gate grazes"),
        (PASTURE, "Mara counts"),
        (PASTURE, "Mara the near"),
        (PASTURE, "the Sheep graze"),
        (nested, "I is"),
        (nested, "I be"),
        (nested, "I like"),
    ];
    let diagnose = |(text, sentence)| {
        format!(
            "{sentence}\n    {}\n",
            parse(text, sentence).diagnosis().unwrap()
        )
    };
    insta::assert_snapshot!(cases.map(diagnose).concat());
}

#[test]
fn the_widest_clash_is_named_when_forgiving_takes_too_long() {
    let (mut grammar, mut limits) = (grammar(PASTURE), Limits::default());
    limits.chart_items = 400;
    grammar.set_limits(limits);
    let diagnosis = grammar
        .parse("the dogs near a gate grazes")
        .unwrap()
        .diagnosis()
        .unwrap();
    assert!(
        diagnosis.contains(
            r#"the widest clash is in "the dogs near a gate grazes": NUM is pl against sg"#
        ),
        "{diagnosis}"
    );
}

#[test]
fn ever_larger_categories_meet_a_limit_that_names_the_rule() {
    for growing in [
        "A[f=[g=?x]] -> A[f=?x]",
        "A[f=[g=?x,h=?y]] -> A[f=?x] A[f=?y]",
        "A[f=(?x+?x)] -> A[f=?x]",
        "A[f=<more(?x)>] -> A[f=?x]",
    ] {
        // The feature stays factored in the first grammar, and interacts in the second.
        for top in ["S -> A", "S -> A[f=?x] A[f=?x]"] {
            let error = grammar(&format!("{top}\nA[f=a] -> 'a' |\n{growing}"))
                .parse("a")
                .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit);
            assert!(
                error
                    .message()
                    .contains(&format!("`{growing}` builds ever larger categories")),
                "{error}"
            );
            assert_eq!(error.place().unwrap().line(), 3);
        }
    }
}

#[test]
fn a_cycle_that_builds_nothing_is_cut_with_a_warning() {
    let solver = parse("S[f=?x] -> S[f=?x] | 'a'", "a");
    assert_eq!(count(&solver), "2");
    assert!(
        solver.warnings()[0]
            .to_string()
            .contains("the rule `S[f=?x] -> S[f=?x]` is a cycle")
    );

    let solver = parse(
        &format!("{ATTACHMENTS}\nV[NUM=?n, SEM=?v] -> V[NUM=?n, SEM=?v]"),
        &attached(14),
    );
    assert_eq!(
        count(&solver),
        (2 * catalan(15).parse::<u64>().unwrap()).to_string()
    );
}

#[test]
fn a_meaning_with_no_normal_form_still_has_its_reading() {
    let rules = "A[f=<?x(?x)>] -> B[f=?x]\nB[f=<\\P.P(P)>] -> 'a'";
    assert_eq!(
        parse(&format!("S -> A\n{rules}"), "a")
            .values("A[0..1].f")
            .unwrap(),
        [r"<^<\P.P(P)>(^<\P.P(P)>)>"]
    );
    let error = grammar(&format!("S -> A[f=<done>]\n{rules}"))
        .parse("a")
        .unwrap_err();
    assert!(error.message().contains("has no normal form"), "{error}");
}
