//! Facts, values and questions about features, as resolved over whole readings.

use covary::{ErrorKind, Lattice, Limits, Verdict};

use super::{ATTACHMENTS, PASTURE, attached, catalan, count, count_with, grammar, parse, readings};

#[test]
fn a_feature_is_resolved_from_above() {
    let solver = parse(PASTURE, "the sheep graze");
    assert_eq!(solver.values("Det[0..1].NUM").unwrap(), ["pl"]);
    assert_eq!(solver.values("w0.NUM").unwrap(), ["pl"]);
    assert_eq!(solver.values("w2.OBJ").unwrap(), ["False"]);
    assert_eq!(
        solver
            .readings()
            .unwrap()
            .next()
            .unwrap()
            .value("w0.NUM")
            .unwrap(),
        "pl"
    );
    insta::assert_snapshot!(readings(&solver).concat());
}

#[test]
fn a_value_that_nothing_fixes_is_open() {
    let solver = parse(ATTACHMENTS, "fish follows fish");
    assert_eq!(solver.values("NP[0..1].NUM").unwrap(), ["sg"]);
    assert_eq!(solver.values("NP[2..3].NUM").unwrap(), ["_"]);
    assert_eq!(solver.values("NP[2..3].SEM.core").unwrap(), [""; 0]);
    let counts = ["= sg", "!= sg", "= _", "!= _"]
        .map(|test| count_with(&solver, &format!("NP[2..3].NUM {test}")));
    assert_eq!(counts, ["0", "1", "1", "0"]);
    assert_eq!(count_with(&solver, "NP[0..2].NUM != sg"), "0");
}

#[test]
fn meanings_are_facts_up_to_renaming() {
    let mut solver = parse(PASTURE, "Mara counts a dog near a gate");
    let meaning = "<exists a.(dog(a) & exists b.(gate(b) & near(a,b)) & count(mara,a))>";
    assert_eq!(solver.values("S[0..7].SEM").unwrap().len(), 2);
    solver.tell(&format!("S[0..7].SEM = {meaning}")).unwrap();
    assert_eq!(solver.why("NP[2..7]").unwrap().verdict(), Verdict::Forced);
    let meaning =
        "S[0..7].SEM = <exists y.(dog(y) & exists z1.(gate(z1) & near(y,z1)) & count(mara,y))>";
    assert!(
        solver.settled().unwrap().contains(&meaning.into()),
        "{:?}",
        solver.settled()
    );
}

#[test]
fn conflicts_and_retraction_work_on_features() {
    let mut solver = parse(PASTURE, "the sheep found the sheep");
    let (subject, _) = (
        solver.tell("w0.NUM = pl").unwrap(),
        solver.tell("w3.NUM = pl").unwrap(),
    );
    assert_eq!(
        solver.tell("V[2..3].NUM = sg").unwrap_err().conflict(),
        [subject]
    );
    solver.retract(subject).unwrap();
    solver.tell("V[2..3].NUM = sg").unwrap();
    assert_eq!(solver.values("N[1..2].NUM").unwrap(), ["sg"]);
}

#[test]
fn questions_ask_about_features_and_meanings() {
    let questions = parse(PASTURE, "Mara counts the sheep near a pen")
        .questions(3)
        .unwrap();
    let lines: Vec<_> = questions
        .iter()
        .map(|question| format!("{}: {question}", question.fact()))
        .collect();
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn factored_features_are_exact_among_trillions_of_readings() {
    let solver = parse(ATTACHMENTS, &attached(25));
    assert_eq!(count(&solver), catalan(26));
    // The verb's phrase is outermost exactly when everything attaches within its object.
    assert_eq!(
        count_with(&solver, "S[0..53].SEM.act.is = follow"),
        catalan(25)
    );
    assert_eq!(
        count_with(&solver, "S[0..53].SEM.act.core.is = follow"),
        catalan(25)
    );
    assert_eq!(
        solver.values("S[0..53].SEM.act.core.core.is").unwrap(),
        ["_", "follow"]
    );
    assert!(
        solver
            .readings()
            .unwrap()
            .next()
            .unwrap()
            .value("S[0..53].SEM")
            .unwrap()
            .ends_with("who=fish]")
    );
}

#[test]
fn too_many_values_meet_the_limit_until_facts_narrow_them() {
    let (mut grammar, mut limits) = (grammar(ATTACHMENTS), Limits::default());
    limits.chart_items = 100_000;
    grammar.set_limits(limits);
    let mut solver = grammar.parse(&attached(15)).unwrap();
    assert_eq!(
        solver.values("S[0..33].SEM").unwrap_err().kind(),
        ErrorKind::Limit
    );
    (1..=15).for_each(|attached| {
        _ = solver
            .tell(&format!("VP[1..{}]", 1 + 2 * attached))
            .unwrap()
    });
    assert_eq!(solver.values("S[0..33].SEM").unwrap().len(), 1);
}

#[test]
fn a_meaning_that_is_threaded_through_a_sister_stays_factored() {
    let text = "S[SEM=?clause] -> NP[SEM=?subject] VP[SUBJ=?subject, SEM=?clause]
        VP[SUBJ=?subject, SEM=[act=swim, who=?subject]] -> 'swim'
        NP[SEM=[core=?core, place=?place]] -> NP[SEM=?core] 'among' NP[SEM=?place]
        NP[SEM=fish] -> 'fish'";
    let solver = parse(text, &format!("fish{} swim", " among fish".repeat(20)));
    assert!(grammar(text).is_interaction_free());
    assert_eq!(count(&solver), catalan(20));
    assert_eq!(
        count_with(&solver, "VP[41..42].SEM.who.core = fish"),
        catalan(19)
    );
}

#[test]
fn a_printed_reading_is_a_fact() {
    for (text, sentence) in [
        (PASTURE, "the sheep that Mara found near a pen graze".into()),
        (ATTACHMENTS, attached(6)),
    ] {
        let solver = parse(text, &sentence);
        for reading in solver.readings().unwrap().step_by(97).take(3) {
            assert_eq!(count_with(&solver, &reading.to_string()), "1", "{reading}");
        }
    }
    let solver = parse(PASTURE, "Mara found the sheep");
    assert_eq!(
        count_with(&solver, "(NP[NUM='pl', SEM=?any] ... the sheep)"),
        "1"
    );
    assert_eq!(
        count_with(&solver, "not (NP (Det[NUM=pl] the) (Nom[] ... sheep))"),
        "1"
    );
}

#[test]
fn a_gap_has_a_path() {
    let solver = parse(PASTURE, "the dogs that Mara found graze");
    assert_eq!(solver.values("S[3..5].slash.cat").unwrap(), ["NP"]);
    assert_eq!(solver.values("[0..6].slash").unwrap(), ["False"]);
}

#[test]
fn bad_facts_say_what_is_wrong() {
    let mut solver = parse(PASTURE, "the sheep graze");
    let facts = [
        "NP[0..2].NUMB = pl",
        "XP[0..2].NUM = pl",
        "S[0..3].SEM = <graze(",
        "w0.NUM = sg pl",
        "(NP[NUM=] ... the sheep)",
    ];
    insta::assert_snapshot!(
        facts
            .map(|fact| format!("{fact}\n    {}\n", solver.tell(fact).unwrap_err()))
            .concat()
    );
}

#[test]
fn a_lattice_agrees_and_is_weighted() {
    let lattice: Lattice = "this[3]|these dog|dogs|sheep[0.5] graze|grazes"
        .parse()
        .unwrap();
    let mut solver = grammar(PASTURE).parse_lattice(&lattice).unwrap();
    assert_eq!(count(&solver), "4");
    let best = solver.best().unwrap().next().unwrap();
    assert_eq!(best.value("w1.word").unwrap(), "dog");
    assert!((best.probability() - 0.5).abs() < 1e-6);
    solver.tell("w1.NUM = pl").unwrap();
    assert_eq!(solver.values("w2.word").unwrap(), ["graze"]);

    let text = "S -> N[n=?n] V[n=?n]\nN[n=sg] -> 'ice' 'cream' | 'icecream'\nN[n=pl] -> 'icecream'\nV[n=sg] -> 'melts'";
    let lattice = "ice cream icecream[0..2] melts".parse().unwrap();
    assert_eq!(count(&grammar(text).parse_lattice(&lattice).unwrap()), "2");
}
