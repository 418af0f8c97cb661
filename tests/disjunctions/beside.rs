//! A description beside a parse, under each kind of grammar.

use covary::{
    Commitment, Description, ErrorKind, FeaturePath, Grammar, Notation, Solver, Trace, TraceLayer,
    Verdict,
};
use tracing_subscriber::prelude::*;

use crate::{count, readings};

const CFG: &str = "S -> NP VP\nVP -> V NP | V NP V\nNP -> 'we' | 'her' | D N
                   D -> 'her'\nN -> 'duck'\nV -> 'saw' | 'duck'";
const FCFG: &str = "S -> NP[NUM=?n] V[NUM=?n] NP
                    NP[NUM=?n, AGR=[per=3]] -> N[NUM=?n]\nNP -> Adj N
                    N[NUM=sg] -> 'deer' | 'fish'\nN[NUM=pl] -> 'deer'\nN -> 'fish' | 'red' 'fish'
                    Adj -> 'red'\nV -> 'ate'";
const TAG: &str = "tree name = (NP (N <>))\ntree verb = (S NP! (VP (V <>) NP!))
tree low = (NP NP* (PP (P <>) NP!))\ntree high = (VP VP* (PP (P <>) NP!))
words Ann tea cake = name\nwords had = verb\nwords with = low high";

/// A parse of each kind, with some of its paths.
fn parses() -> Vec<(Solver, &'static [&'static str])> {
    let written = |text, notation, sentence| {
        let grammar = Grammar::from_text(text, notation).unwrap();
        grammar.parse(sentence).unwrap()
    };
    let built_in = |name, sentence| Grammar::load(name).unwrap().parse(sentence).unwrap();
    vec![
        (written(CFG, Notation::Cfg, "we saw her duck"), &["w3.cat"]),
        (
            written(FCFG, Notation::Fcfg, "deer ate red fish"),
            &[
                "w0.NUM",
                "w1.NUM",
                "NP[0..1].NUM",
                "NP[0..1].AGR.per",
                "w2.cat",
            ],
        ),
        (
            written(TAG, Notation::Tag, "Ann had tea with cake"),
            &["w3.site", "w3.tree"],
        ),
        (
            built_in("french", "la ferme"),
            &["w1.cat", "w1.mood", "w1.gender", "w0.head", "w0.role"],
        ),
    ]
}

fn add(solver: &mut Solver, text: &str) {
    solver.add(&Description::from_text(text).unwrap()).unwrap();
}

fn count_with(solver: &Solver, fact: &str) -> u64 {
    let mut solver = solver.clone();
    match solver.tell(fact) {
        Ok(_) => count(&solver),
        Err(error) if error.kind() == ErrorKind::Conflict => 0,
        Err(error) => panic!("{error}"),
    }
}

fn handle(path: &str) -> FeaturePath {
    let end = path
        .find(']')
        .map_or_else(|| path.find('.').unwrap(), |at| at + 1);
    let features = path[end + 1..].split('.');
    features.fold(FeaturePath::new(&path[..end]), |path, name| path.at(name))
}

#[test]
fn a_shared_path_has_the_values_of_the_parse() {
    for (parse, paths) in parses() {
        for path in paths {
            let values = parse.values(path).unwrap();
            let mut as_line = parse.clone();
            add(&mut as_line, &format!("z = @{path}"));
            let mut as_fact = parse.clone();
            add(&mut as_fact, "z = _");
            let link = as_fact.tell(&format!("z = @{path}")).unwrap();
            for both in [&as_line, &as_fact] {
                assert_eq!(count(both), count(&parse), "{path}");
                assert_eq!(both.values("z").unwrap(), values, "{path}");
                assert_eq!(both.values_at(&handle(path)).unwrap(), values, "{path}");
                assert_eq!(count_with(both, "z = Banana"), 0, "{path}");
                for value in &values {
                    let direct = count_with(&parse, &format!("{path} = {value}"));
                    let shared = count_with(both, &format!("z = \"{value}\""));
                    assert_eq!(shared, direct, "{path} = {value}");
                }
                let why = both.why(&format!("z = @{path}")).unwrap();
                assert_eq!(why.verdict(), Verdict::Forced, "{why}");
            }
            as_fact.retract(link).unwrap();
            assert_eq!(as_fact.values("z").unwrap(), ["_"]);
        }
    }
}

#[test]
fn a_closure_reaches_a_parse_that_has_no_description() {
    for (mut parse, paths) in parses() {
        let before = readings(&parse);
        for path in paths {
            let wanted = parse.values(path).unwrap().remove(0);
            let left = count_with(&parse, &format!("{path} = {wanted}"));
            let mut rejecting = parse.clone();
            let without_value = match rejecting.tell_test("no", [&handle(path)], |_| Ok(false)) {
                Ok(_) => {
                    assert_eq!(rejecting.values(path).unwrap(), [""; 0], "{path}");
                    count(&rejecting)
                }
                Err(_) => 0,
            };
            let is_wanted = move |[value]: [&str; 1]| Ok(value == wanted);
            let test = parse.tell_test("is", [&handle(path)], is_wanted).unwrap();
            assert_eq!(count(&parse), left + without_value, "{path}");
            parse.retract(test).unwrap();
            assert_eq!(readings(&parse), before);
        }
        let slip = parse.tell_test("any", [&handle("w0.zzz")], |_| Ok(true));
        assert_eq!(slip.unwrap_err().kind(), ErrorKind::Unknown);
        assert_eq!(readings(&parse), before);
    }
}

#[test]
fn a_link_does_not_depend_on_the_facts_that_came_before_it() {
    let (mut both, _) = parses().remove(0);
    let noun = both.tell("w3.cat = N").unwrap();
    add(
        &mut both,
        "z = @w3.cat\nw2.cat = {K: D | NP}\nkind = {K: one | two}",
    );
    assert_eq!(both.values("kind").unwrap(), ["one"]);
    both.retract(noun).unwrap();
    assert_eq!(both.values("z").unwrap(), ["N", "V"]);
    both.tell("kind = two").unwrap();
    assert_eq!(both.values("z").unwrap(), ["V"]);
    assert_eq!(
        both.tell("w3.cat = Banana").unwrap_err().kind(),
        ErrorKind::Unknown
    );
}

#[test]
fn a_path_that_the_parse_lacks_is_an_error_or_the_descriptions() {
    let (mut both, _) = parses().remove(0);
    for slip in ["z = @w3.cta", "z = @w9.cat"] {
        let error = both
            .add(&Description::from_text(slip).unwrap())
            .unwrap_err();
        assert_eq!(error.place().map(|place| place.line()), Some(1), "{error}");
    }
    add(
        &mut both,
        "w3.sense = {bird | bow}\nif w3.cat = V then w3.sense = bow\nw0 = [cat: me]",
    );
    assert_eq!(count(&both), 3);
    assert_eq!(both.values_at(&handle("w0.cat")).unwrap(), ["me"]);
}

#[test]
fn a_shared_feature_that_is_open_has_no_atom() {
    let grammar = Grammar::from_text(FCFG, Notation::Fcfg).unwrap();
    let mut both = grammar.parse("deer ate fish").unwrap();
    let whole = Description::from_text("z = @NP[0..1].AGR").unwrap();
    assert_eq!(both.add(&whole).unwrap_err().kind(), ErrorKind::Invalid);
    add(&mut both, "z = @w2.NUM");
    assert_eq!(both.values("z").unwrap(), ["sg"]);
    assert_eq!(both.values_at(&handle("w2.NUM")).unwrap(), ["_", "sg"]);
    for test in ["= sg", "= pl", "!= sg", "!= pl"] {
        let direct = count_with(&both, &format!("w2.NUM {test}"));
        assert_eq!(count_with(&both, &format!("z {test}")), direct, "{test}");
    }
    assert_eq!(count_with(&both, "z = <>"), 2);
    assert_eq!(count_with(&both, "w0.NUM = @w2.NUM"), 1);
}

#[test]
fn one_open_variable_never_has_two_atoms() {
    let text = "S -> A[NUM=?n] B[NUM=?n]\nA -> 'a'\nA[NUM=pl] -> 'a'\nB -> 'b'";
    let grammar = Grammar::from_text(text, Notation::Fcfg).unwrap();
    let mut both = grammar.parse("a b").unwrap();
    add(&mut both, "a = @w0.NUM\nb = @w1.NUM");
    assert_eq!(count(&both), 2);
    both.tell("a = pl").unwrap();
    assert_eq!(count(&both), 1);
    assert_eq!(count_with(&both, "b = du"), 0);
}

#[test]
fn links_chain_through_an_open_value() {
    let text = "S -> W W W\nW[f=x] -> 'a' | 'c'\nW[f=y] -> 'c'\nW -> 'b'\nW[f=x] -> 'b'";
    let grammar = Grammar::from_text(text, Notation::Fcfg).unwrap();
    let mut parse = grammar.parse("a b c").unwrap();
    parse.tell("w0.f = @w1.f").unwrap();
    parse.tell("w1.f = @w2.f").unwrap();
    assert_eq!(parse.values("w2.f").unwrap(), ["x"]);
}

#[test]
fn a_link_follows_a_sentence_as_it_grows() {
    let grammar = Grammar::from_text(TAG, Notation::Tag).unwrap();
    let mut alone = grammar.begin(Commitment::Reduced).unwrap();
    alone.push_word("Ann").unwrap();
    let mut both = alone.clone();
    add(&mut both, "y = @w0.site\nz = _\nw3.tree = {K: low | high}");
    both.tell("z = @w0.site").unwrap();
    for word in ["had", "tea", "with", "cake"] {
        alone.push_word(word).unwrap();
        assert_eq!(both.push_word(word).unwrap(), None);
        for path in ["y", "z"] {
            assert_eq!(both.values(path).unwrap(), alone.values("w0.site").unwrap());
        }
    }
    both.finish().unwrap();
    assert_eq!(count(&both), 2);
    both.tell("rank K = 2").unwrap();
    assert_eq!(both.values("w3.tree").unwrap(), ["high"]);
}

#[test]
fn explanations_and_traces_cite_only_the_lines_concerned() {
    let padding: String = (0..40).map(|at| format!("pad{at} = x\n")).collect();
    let file = tempfile::NamedTempFile::new().unwrap();
    let layer = TraceLayer::new(file.reopen().unwrap());
    let subscriber = tracing_subscriber::registry().with(layer.clone());
    tracing::subscriber::with_default(subscriber, || {
        for (parse, paths) in parses() {
            let question = parse.questions(1).unwrap().remove(0);
            let (fact, path) = (question.fact(), paths[0]);
            let lines = format!(
                "m = {{a | b}}\nz = @{path}\nif {fact} then m = a\nif [0..2] then z != q\n"
            );
            for text in [lines.clone(), format!("{padding}{lines}")] {
                let mut both = parse.clone();
                add(&mut both, &text);
                assert!(!both.waiting().concat().contains("pad"));
                let told = both.tell("m = b").unwrap();
                let why = both.why(fact).unwrap();
                assert_eq!(
                    (why.verdict(), why.facts()),
                    (Verdict::Excluded, &[told][..])
                );
                assert!(!why.to_string().contains("pad"), "{why}");
                both.tell(fact).unwrap_err();
                let link = both.tell(&format!("z = @{}", paths[paths.len() - 1]));
                for fact in link.into_iter().chain([told]) {
                    both.retract(fact).unwrap();
                }
            }
        }
    });
    layer.finish().unwrap();
    let report = Trace::load(file.path(), Default::default())
        .unwrap()
        .check();
    assert!(report.passed(), "{:?}", report.findings());
}

#[test]
fn two_paths_of_a_parse_are_shared_alike_with_and_without_a_description() {
    for (parse, paths) in parses() {
        let mut both = parse.clone();
        add(&mut both, "z = _");
        for from in paths {
            for to in paths {
                let fact = format!("{from} = @{to}");
                assert_eq!(
                    count_with(&parse, &fact),
                    count_with(&both, &fact),
                    "{fact}"
                );
                let verdicts = [&parse, &both].map(|it| it.why(&fact).unwrap().verdict());
                assert_eq!(verdicts[0], verdicts[1], "{fact}");
                assert_eq!(
                    verdicts[0] == Verdict::Excluded,
                    count_with(&parse, &fact) == 0
                );
                let denied = parse.clone().tell(&format!("not {fact}"));
                assert_eq!(denied.unwrap_err().kind(), ErrorKind::Syntax);
            }
        }
        let slip = parse.clone().tell(&format!("{} = @w9.cat", paths[0]));
        assert_eq!(slip.unwrap_err().kind(), ErrorKind::Unknown);
    }
}

#[test]
fn two_shared_paths_follow_a_sentence_as_it_grows() {
    let grammar = Grammar::from_text(TAG, Notation::Tag).unwrap();
    let mut growing = grammar.begin(Commitment::Reduced).unwrap();
    for word in ["Ann", "had", "tea", "with", "cake", "with"] {
        growing.push_word(word).unwrap();
    }
    let fact = "w3.tree = @w5.tree";
    growing.tell(fact).unwrap();
    growing.push_word("tea").unwrap();
    growing.finish().unwrap();
    let whole = grammar.parse("Ann had tea with cake with tea").unwrap();
    assert_eq!(count(&growing), count_with(&whole, fact));
    assert!(count(&growing) < count(&whole));
}

#[test]
fn a_phrase_may_stand_before_the_sharing() {
    let grammar = Grammar::from_text(FCFG, Notation::Fcfg).unwrap();
    let parse = grammar.parse("deer ate fish").unwrap();
    let plural = count_with(&parse, "NP[0..1].NUM = pl");
    let mut both = parse.clone();
    add(&mut both, "z = pl");
    assert_eq!(count_with(&both, "NP[0..1].NUM = @z"), plural);
    add(&mut both, "NP[0..1].NUM = @z");
    assert_eq!(count(&both), plural);
}

#[test]
fn links_settle_a_feature_that_has_several_values() {
    let text = "word N[num=sg|pl]: a b c\nproject N -> NP\nattach NP after NP as part\nroot NP";
    let grammar = Grammar::from_text(text, Notation::Uqt).unwrap();
    let mut both = grammar.parse("a b c").unwrap();
    both.tell("w0.num = @w1.num").unwrap();
    both.tell("w1.num = @w2.num").unwrap();
    add(&mut both, "a = @w0.num\nc = @w2.num");
    both.tell("a = pl").unwrap();
    assert_eq!(both.values("w2.num").unwrap(), ["pl"]);
    assert_eq!(count_with(&both, "c = sg"), 0);
}

#[test]
fn a_link_takes_a_quoted_value_as_its_text() {
    let rules = "S -> N\nN[t='sea lion'] -> 'seal'\nN[t='3'] -> 'seal'\nN[t=3] -> 'seal'";
    let mut solver = Grammar::from_text(rules, Notation::Fcfg)
        .unwrap()
        .parse("seal")
        .unwrap();
    solver
        .add(&Description::from_text("kind = @w0.t").unwrap())
        .unwrap();
    assert_eq!(solver.values("kind").unwrap(), ["'3'", "3", "sea lion"]);
    solver.tell("kind = \"sea lion\"").unwrap();
    assert_eq!(solver.count().unwrap(), 1);
}
