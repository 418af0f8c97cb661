//! Types, weights, entries and lists; rules beside a parse; and what mistakes are told.

use covary::{Description, Error, ErrorKind, Grammar, Limits, Notation};
use insta::assert_snapshot;

use crate::{count, readings, solver};

/// An error with its caret.
pub fn shown(error: &Error) -> String {
    let caret = error.place().map(|place| {
        let width = place.text()[place.range()].chars().count().max(1);
        format!(
            "\n  {}\n  {}{}",
            place.text(),
            " ".repeat(place.column() - 1),
            "^".repeat(width)
        )
    });
    format!("{error}{}\n", caret.unwrap_or_default())
}

#[test]
fn a_type_is_a_set_and_no_choice() {
    let mut word = solver(
        "type mf = masc | fem\ntype any = mf | neut\ngender = mf\nother = any\nname = \"mf\"",
    );
    assert_eq!(
        (count(&word), word.values("gender").unwrap()),
        (1, vec!["fem".into(), "masc".into()])
    );
    word.tell("other != mf").unwrap();
    assert_eq!(
        readings(&word),
        [r#"[gender: (fem | masc), name: "mf", other: neut]"#]
    );
    assert_eq!(readings(&solver(&word.residue().unwrap())), readings(&word));
}

#[test]
fn weights_multiply() {
    let text = "a = {I: x * 3 | {y * 0.5 | z}}\nb = {I: p | q * 2}\nprefer 10: a = y\nprefer 2: if a = z then b = p";
    let weights = |solver: &covary::Solver| -> Vec<_> {
        solver
            .best()
            .unwrap()
            .map(|reading| {
                (
                    reading.value("a").unwrap(),
                    (reading.probability() * 28.0).round(),
                )
            })
            .collect()
    };
    let mut weighed = solver(text);
    assert_eq!(
        weights(&weighed),
        [("y".into(), 20.0), ("x".into(), 6.0), ("z".into(), 2.0)]
    );
    weighed.tell("a != x").unwrap();
    assert_eq!(
        weights(&solver(&weighed.residue().unwrap())),
        weights(&weighed)
    );
}

const LEXICON: &str = "
entry mobile {
  head = {I: noun | adj}
  gender = {masc | fem}
  agreement.gender = @gender
  if rank I = 1 then gender = masc
}
entry la = [head: {det | pro}, gender: fem]
";

#[test]
fn each_use_of_an_entry_has_fresh_names() {
    let mut words = solver(&format!("{LEXICON}a = mobile()\nb = mobile()"));
    assert_eq!(count(&words), 9);
    words.tell("rank a~I = 1").unwrap();
    assert_eq!(
        (count(&words), words.values("a.agreement.gender").unwrap()),
        (3, vec!["masc".into()])
    );
    assert_snapshot!(words.residue().unwrap());
}

#[test]
fn an_entry_in_an_alternative_keeps_its_rules_there() {
    let mut word = solver(&format!(
        "{LEXICON}w = {{mobile() | [head: noun, gender: fem]}}"
    ));
    assert_eq!(count(&word), 4);
    word.tell("w = [head: noun, gender: fem]").unwrap();
    assert_eq!(count(&word), 1);
}

#[test]
fn entries_serve_later_descriptions_and_facts() {
    let mut words = solver(LEXICON);
    words
        .add(&Description::from_text("a = la()\nb = _").unwrap())
        .unwrap();
    let fact = words.tell("b = mobile()").unwrap();
    assert_eq!(count(&words), 6);
    words.retract(fact).unwrap();
    assert_eq!(
        readings(&words),
        [
            "[a: [gender: fem, head: det]]",
            "[a: [gender: fem, head: pro]]"
        ]
    );
}

#[test]
fn lists_have_paths_and_open_ends() {
    let mut verb = solver("comps = {<> | <[cat: np]> | <[cat: np], [cat: pp]> | [cat: np]}");
    assert_eq!(verb.values("comps<2>.cat").unwrap(), ["pp"]);
    verb.tell("comps = <[cat: np], ...>").unwrap();
    assert_eq!(count(&verb), 2);
    verb.tell("not comps<2..> = <>").unwrap();
    assert_eq!(readings(&verb), ["[comps: <[cat: np], [cat: pp]>]"]);
}

#[test]
fn any_text_can_be_an_atom_or_a_feature() {
    let text = "if = then # a comment\n\"a b\".é = {\"x \\\" # y\" | 3sg | \"_\"}\n\n\ttype\t=\u{a0}[not: rank,\n # inside\n ]";
    let odd = solver(text);
    assert_eq!(
        odd.values("\"a b\".é").unwrap(),
        ["\"_\"", "3sg", "x \" # y"]
    );
    assert_eq!(readings(&solver(&odd.residue().unwrap())), readings(&odd));
}

#[test]
fn a_rule_between_a_parse_and_a_description_works_both_ways() {
    let rules = "S -> NP VP\nVP -> V NP | VP PP\nNP -> 'I' | D N | NP PP\nPP -> P NP
                 V -> 'saw'\nD -> 'a'\nN -> 'man' | 'telescope'\nP -> 'with'";
    let parse = || {
        Grammar::from_text(rules, Notation::Cfg)
            .unwrap()
            .parse("I saw a man with a telescope")
            .unwrap()
    };
    let (topic, rule) = (
        "topic = {owner | instrument}\n",
        "if NP[2..7] then topic = owner",
    );
    let (mut as_line, mut as_fact) = (parse(), parse());
    as_line
        .add(&Description::from_text(&format!("{topic}{rule} # a comment")).unwrap())
        .unwrap();
    as_fact
        .add(&Description::from_text(topic).unwrap())
        .unwrap();
    as_fact.tell(rule).unwrap();
    for mut both in [as_line, as_fact] {
        assert_eq!(count(&both), 3);
        let attached = both.tell("NP[\"a man with a telescope\"]").unwrap();
        assert_eq!(both.values("topic").unwrap(), ["owner"]);
        both.retract(attached).unwrap();
        let instrument = both.tell("topic = instrument").unwrap();
        assert_eq!(
            both.tell("NP[2..7]").unwrap_err().conflict().last(),
            Some(&instrument)
        );
        let mut again = parse();
        again
            .add(&Description::from_text(&both.residue().unwrap()).unwrap())
            .unwrap();
        assert_eq!(readings(&again), readings(&both));
    }
    let mut wrong = parse();
    let error = wrong
        .add(&Description::from_text("x = y\nif NPP[2..7] then x = y").unwrap())
        .unwrap_err();
    assert_eq!(
        (
            error.place().map(|place| place.line()),
            wrong.values("x").is_err()
        ),
        (Some(2), true)
    );
}

#[test]
fn mistakes_in_a_file_have_a_caret_and_a_hint() {
    let mistakes = [
        "a = [f: x\nb = y",
        "a = {x | y",
        "a = x | y",
        "a = b.c",
        "a = [f = x]",
        "a = {x | }",
        "a = 'x'",
        "a = \"x",
        "a x",
        "if a = x b = y",
        "if a = x then b = @c",
        "a = {x * 0 | y}",
        "rank I = 0",
        "entry den {\n  case = acc",
        "a = {Index: x | y}\nrank Indx = 1",
        "a = {I: x | y}\nrank I = 3",
        "entry den = x\na = dem()",
        "entry a = [f: a()]",
        "type mf = m | f\ntype mf = m",
        "if NP[2..7] then a = x",
        "a[1] = x",
        "NP[2..7\na = x",
    ];
    let errors = mistakes.map(|text| {
        Description::from_text(text)
            .and_then(|read| read.solver())
            .unwrap_err()
    });
    assert_snapshot!(errors.iter().map(shown).collect::<String>());
}

#[test]
fn a_misspelt_path_suggests_the_right_one() {
    let mut den = solver("den = [case: {D: acc | dat}, index: [gender: {D: masc | _}]]");
    let facts = [
        "den.indx.gendre = masc",
        "gender = masc",
        "den.tense = past",
        "den = [cas: acc]",
        "den.case = @dem.case",
    ];
    assert_snapshot!(
        facts
            .map(|fact| shown(&den.tell(fact).unwrap_err()))
            .concat()
    );
}

#[test]
fn depth_and_size_meet_a_named_limit() {
    let doubling: String = (1..80)
        .map(|at| format!("entry e{at} = [l: e{0}(), r: e{0}()]\n", at - 1))
        .collect();
    let chain: String = (1..5_000)
        .map(|at| format!("entry e{at} = e{}()\n", at - 1))
        .collect();
    for (text, limit) in [
        (format!("a = {}", "[f: ".repeat(100_000)), "nesting"),
        (format!("a = <{}>", "x, ".repeat(100_000)), "nesting"),
        (format!("a{} = x", ".f".repeat(100_000)), "nesting"),
        ("a<4000000000> = x".into(), "nesting"),
        (format!("entry e0 = x\n{doubling}a = e79()"), "file-bytes"),
        (format!("entry e0 = x\n{chain}a = e4999()"), "nesting"),
    ] {
        let error = Description::from_text(&text)
            .and_then(|read| read.solver())
            .unwrap_err();
        assert!(
            error.kind() == ErrorKind::Limit && error.message().contains(limit),
            "{}",
            error.message()
        );
    }
    let mut limits = Limits::default();
    limits.nesting = 2_000;
    let deep = format!("a = {}{{x | y}}{}", "[f: ".repeat(1_500), "]".repeat(1_500));
    assert_eq!(
        readings(
            &Description::from_text_with(&deep, limits)
                .unwrap()
                .solver()
                .unwrap()
        )
        .len(),
        2
    );
}

#[test]
fn one_large_bracket_is_cited_by_its_parts() {
    let words: String = (0..300)
        .map(|at| format!("  w{at}: [f: {{a | b}}, g: @s.w0.f], # a word\n"))
        .collect();
    let mut large = solver(&format!("s = [\n{words}]\nt = [  # small\n  f: {{a | b}}]"));
    (1..300).for_each(|at| _ = large.tell(&format!("s.w{at}.f = a")).unwrap());
    assert_eq!(
        large.waiting(),
        [
            "line 1 (`s.w0 = [f: {s.w0.f~1: a | b}, g: @s.w0.f]`)",
            "line 303 (`t = [ f: {a | b}]`)"
        ]
    );
}

#[test]
fn a_quoted_member_of_a_type_survives_the_residue() {
    let typed = solver("type z = x | y\ntype a = \"z\" | w\np = a\nq = z");
    assert_eq!(
        readings(&solver(&typed.residue().unwrap())),
        readings(&typed)
    );
}
