//! Rules that come out alike count once, and cycles are cut where a use of a rule recurs. The small
//! counts are NLTK's.

use covary::Limits;

use super::{ATTACHMENTS, attached, catalan, count, count_with, grammar, parse};

const LEXICON: &str = "
    N[num=pl, sem=<oar>, agr=[per=3]] -> 'oars'
    N[num=sg, sem=<keel>, agr=[per=3, case=?c]] -> 'keel'
    N[num=?n, agr=?n] -> 'craft'";

/// The count of a sentence, which its specialised grammar must have too.
fn count_of(rules: &str, sentence: &str) -> String {
    let solver = parse(&format!("%start S\n{rules}\n{LEXICON}"), sentence);
    let exported = solver.specialised_grammar().unwrap();
    assert_eq!(
        count(&parse(&exported, sentence)),
        count(&solver),
        "{exported}"
    );
    count(&solver)
}

#[test]
fn rules_count_once_where_their_variables_make_them_alike() {
    let general = "S[x=?n] -> N[num=?n]";
    for (other, sentence, expected) in [
        ("S[x=pl] -> N[num=pl]", "oars", "1"),
        ("S[x=pl] -> N[num=pl]", "craft", "2"),
        ("S[x=pl] -> N[num=?n]", "oars", "1"),
        ("S[x=pl] -> N[num=?n]", "keel", "2"),
        ("S[x=?m] -> N[num=?m]", "oars", "1"),
        ("S[x=?m] -> N[num=?m]", "craft", "2"),
        ("S[x=pl] -> N", "oars", "2"),
        ("S[x=pl] -> N[num=pl]\nS[x=?m] -> N[num=?m]", "oars", "1"),
    ] {
        for rules in [format!("{general}\n{other}"), format!("{other}\n{general}")] {
            assert_eq!(count_of(&rules, sentence), expected, "{sentence}\n{rules}");
        }
    }
}

#[test]
fn spellings_of_one_value_are_alike() {
    for rules in [
        "S[+x] -> N\nS[x=1] -> N",
        "S[x=?x] -> B[x=?x]\nS[x=1] -> B[x=?x]\nB[+x] -> N",
    ] {
        assert_eq!(count_of(rules, "oars"), "1", "{rules}");
    }
}

#[test]
fn features_that_do_not_interact_decide_it_too() {
    let heads = "S[x=?a] -> N[sem=?a] N[sem=?b]\nS[x=?b] -> N[sem=?a] N[sem=?b]";
    let terms =
        "S[x=<near(?a,?b)>] -> N[sem=?a] N[sem=?b]\nS[x=<near(?b,?a)>] -> N[sem=?a] N[sem=?b]";
    let nested = "S[x=?a] -> N[agr=?a]\nS[x=[per=3]] -> N[agr=[per=3]]";
    let joined = "S[x=?a] -> N[agr=?a, num=?b]\nS[x=?b] -> N[agr=?a, num=?b]";
    for (rules, sentence, expected) in [
        (heads, "oars oars", "1"),
        (heads, "oars keel", "2"),
        (heads, "craft craft", "2"),
        (terms, "keel keel", "1"),
        (terms, "keel oars", "2"),
        (nested, "oars", "1"),
        (nested, "keel", "2"),
        (joined, "craft", "1"),
        (joined, "oars", "2"),
    ] {
        assert_eq!(count_of(rules, sentence), expected, "{sentence}\n{rules}");
    }
}

/// Like [`ATTACHMENTS`], with terms for meanings.
const TERMS: &str = "
    %start S
    S[SEM=<?act(?who)>] -> NP[NUM=?n, SEM=?who] VP[NUM=?n, SEM=?act]
    VP[NUM=sg, SEM=<follow(?object)>] -> 'follows' NP[SEM=?object]
    VP[NUM=?n, SEM=<at(?place,?core)>] -> VP[NUM=?n, SEM=?core] PP[SEM=?place]
    NP[NUM=?n, SEM=<at(?place,?core)>] -> NP[NUM=?n, SEM=?core] PP[SEM=?place]
    PP[SEM=?object] -> 'among' NP[SEM=?object]
    NP[NUM=sg, SEM=<fish>] -> 'fish'
    NP[NUM=pl, SEM=<reed>] -> 'reeds'";

#[test]
fn meanings_stay_factored() {
    let sentence = attached(14);
    let once = catalan(15);
    let twice = (2 * once.parse::<u128>().unwrap()).to_string();
    for (grammar, rule, expected) in [
        (ATTACHMENTS, "PP[SEM=?it] -> 'among' NP[SEM=?it]", &once),
        (
            ATTACHMENTS,
            "Unused -> S[SEM=[act=[is=follow]]] NP[SEM=?x] NP[SEM=?x]",
            &once,
        ),
        (
            ATTACHMENTS,
            "S[SEM=?act] -> NP[NUM=?n, SEM=?who] VP[NUM=?n, SEM=?act]",
            &twice,
        ),
        (
            ATTACHMENTS,
            "S[SEM=[act=idle, who=?who]] -> NP[NUM=?n, SEM=?who] VP[NUM=?n, SEM=?act]",
            &twice,
        ),
        (TERMS, "PP[SEM=?it] -> 'among' NP[SEM=?it]", &once),
        (
            TERMS,
            "NP[NUM=pl, SEM=<at(?p,?c)>] -> NP[NUM=pl, SEM=?c] PP[SEM=?p]",
            &once,
        ),
        (TERMS, "Unused -> S[SEM=<fish>]", &once),
        (
            TERMS,
            "VP[NUM=sg, SEM=<chase(?it)>] -> 'follows' NP[SEM=?it]",
            &twice,
        ),
        (
            TERMS,
            "VP[NUM=sg, SEM=?it] -> 'follows' NP[SEM=?it]",
            &twice,
        ),
    ] {
        let solver = parse(&format!("{grammar}\n{rule}"), &sentence);
        assert_eq!(&count(&solver), expected, "{rule}");
        assert!(solver.warnings().is_empty(), "{rule}");
    }
    let cyclic = parse(&format!("{TERMS}\nS[SEM=?s] -> S[SEM=?s]"), &sentence);
    assert_eq!(count(&cyclic), twice);
    assert_eq!(cyclic.warnings().len(), 1);
}

#[test]
fn values_too_many_to_compare_get_a_warning_and_spoil_no_other_twins() {
    let text = format!(
        "{TERMS}
        S[SEM=<?who(?act)>] -> NP[NUM=?n, SEM=?who] VP[NUM=?n, SEM=?act]
        NP[NUM=?n, SEM=<fish>] -> Name[OF=[NUM=?n], AS=?as]
        NP[NUM=?n, SEM=<fish>] -> Name[OF=[NUM=?n], AS=[pet=yes]]
        Name[OF=[NUM=sg], AS=[pet=yes]] -> 'Wanda'"
    );
    let mut limits = Limits::default();
    limits.chart_items = 100_000;
    let mut grammar = grammar(&text);
    grammar.set_limits(limits);
    let solver = grammar
        .parse(&attached(12).replacen("fish", "Wanda", 1))
        .unwrap();
    let expected = 2 * catalan(13).parse::<u128>().unwrap();
    assert_eq!(count(&solver), expected.to_string());
    let [warning] = &solver.warnings()[..] else {
        panic!("{:?}", solver.warnings());
    };
    assert!(warning.to_string().contains("line 3"), "{warning}");
}

#[test]
fn a_crowd_of_rules_is_sorted_by_its_constants_or_else_gets_a_warning() {
    let crowd = |rule: fn(usize) -> String| {
        let rules: String = (0..600).map(rule).collect();
        parse(&format!("%start S\n{rules}{LEXICON}"), "oars")
    };
    let numbered = crowd(|at| format!("S[x=?n, id=[is={at}]] -> N[num=?n]\n"));
    assert_eq!(count(&numbered), "600");
    assert!(numbered.warnings().is_empty());
    let renamed = crowd(|at| format!("S[x=?n{at}] -> N[num=?n{at}]\n"));
    assert_eq!(renamed.warnings().len(), 1);
}

#[test]
fn a_cycle_goes_on_until_a_rule_comes_out_as_before() {
    let turn =
        "%start T\nT[top=?b, under=?a] -> T[top=?a, under=?b]\nT[top=up, under=down] -> 'flip'";
    for unreachable in ["", "U -> T[top=up]", "U[f=[g=?x]] -> U[f=?x]\nU[f=a] -> T"] {
        let solver = parse(&format!("{turn}\n{unreachable}"), "flip");
        assert_eq!(count(&solver), "3", "{unreachable}");
        assert_eq!(count_with(&solver, "T[0..1].top = down"), "2");
    }
    // The uses of a rule differ by its daughters too.
    assert_eq!(count_of("S[x=b] -> S[x=?x]\nS[x=a] -> 'oars'", "oars"), "3");
    // Two rules can come out alike over different daughters.
    assert_eq!(
        count_of("S -> S[x=?x] | S[x=a]\nS[x=a] -> 'oars'", "oars"),
        "3"
    );
}
