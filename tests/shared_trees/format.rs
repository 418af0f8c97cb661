//! Reading `.uqt` files: words, tests, errors, warnings, limits and damaged input.

use covary::{ErrorKind, Grammar, Limits, Notation};
use insta::assert_snapshot;

use crate::{grammar, telescopes, trees};

const EVERYTHING: &str = r##"
tag n = N
tag det = Det
tag pr = Prep
tag mf = [gender=m|f]
word <n><mf> weight 2 | V[lemma=porter]: porte "#" "a b"   # a comment
word <pr>+<det>[gender=m]: du
word Conj: et
ending verb -er -e: V[person=1] | V[person=3]
inflect verb [object=yes]: fermer
guess [shape=capital] & ![form=*s]: N
class Noun = N[gender!=f] | ("porte" & <n>)
project N -> NP
project V -> VP
project VP -> NP headless
coordinate NP with Conj agree gender
attach Prep+_ before NP as det agree gender within 2 weight 0.5
attach NP after VP
    as object
once det object
order det object
need object | det: VP[object=yes]
chunk NP | VP weight 0.1
remove V if -1 _+Det and 1 edge
select Noun if -1 only Prep+Det agreeing gender
prefer 3: V if -2 cannot _
prefer 2: last(Det) if not *1 can V agreeing gender barrier part(-2, <<x>>)
delimiter can "et"
compound first if <cmp>
weights <W> scale 0.5
threshold 0.1
shallow
"##;

fn error(text: &str) -> String {
    Grammar::from_text(text, Notation::Uqt)
        .unwrap_err()
        .to_string()
}

#[test]
fn tags_paradigms_and_guesses_give_analyses() {
    let grammar = grammar(EVERYTHING);
    assert!(grammar.check().is_empty(), "{:?}", grammar.check());
    assert_eq!(
        trees(&grammar.parse("Du porte").unwrap()),
        ["(TOP (NP (Prep+Det Du) (N porte)))"]
    );
    assert_eq!(
        grammar
            .parse("du porte")
            .unwrap()
            .values("w1.gender")
            .unwrap(),
        ["m"]
    );
    let solver = grammar.parse("ferme Jean").unwrap();
    assert_eq!(solver.values("w0.lemma").unwrap(), ["fermer"]);
    assert_eq!(solver.values("w0.person").unwrap(), ["1", "3"]);
    assert_eq!(grammar.parse_words(&["a b"]).unwrap().count().unwrap(), 2);
    assert_eq!(grammar.parse("Jeans").unwrap().count().unwrap(), 0);
}

#[test]
fn each_kind_of_test_holds_of_the_right_words() {
    let words = ["l'", "Paris", "ONU", "12", "vitement", "*"];
    let lexicon = "tag pp = [mood=part]\nword A[g=m|f]: l'\nword B[g=m, lemma=X]: Paris ONU\nword A+B+C: 12\nword C<pp>: vitement *";
    for (test, meeting) in [
        ("A | C", "l' vitement *"),
        ("A+_", "12"),
        ("_+B+_ & _+C", "12"),
        ("[g=f]", "l'"),
        ("[g=m, g!=f]", "Paris ONU"),
        ("[g!=m]", "12 vitement *"),
        ("<pp>[mood=part]", "vitement *"),
        ("[lemma=x]", "Paris ONU"),
        ("[form=*ment|par*]", "Paris vitement"),
        ("\"*\"", "*"),
        ("[shape=upper|number|other]", "ONU 12 *"),
        ("!(B | C) & !edge", "l' 12"),
        ("B | C & \"*\"", "Paris ONU *"),
    ] {
        let grammar = grammar(&format!("{lexicon}\nroot {test}"));
        let found: Vec<_> = words
            .into_iter()
            .filter(|word| grammar.parse(word).unwrap().count().unwrap() == 1)
            .collect();
        assert_eq!(found.join(" "), meeting, "{test}");
    }
}

#[test]
fn a_name_may_be_a_later_keyword_or_start_with_any() {
    let keywords = "not barrier first last any part scale delimiter compound weights";
    let longer = "iffy android canal only-x cannot_ weighty agreeing2 before' edges headless+x";
    for name in keywords.split(' ').chain(longer.split(' ')) {
        let text = format!(
            "word {name} | B: a\n  delimiter Big\nproject B -> X\nattach {name} before X as {name}\n\
             remove {name} if -1 {name} and 0 can({name})\nchunk {name} | X"
        );
        assert_eq!(
            grammar(&text).parse("a Big").unwrap().count().unwrap(),
            4,
            "{name}"
        );
    }
}

#[test]
fn repeated_lines_count_once() {
    let text = "word A: a\nword B: b\nproject B -> X\nattach A before X\nroot X\n";
    assert_eq!(
        grammar(&text.repeat(2))
            .parse("a b")
            .unwrap()
            .count()
            .unwrap(),
        1
    );
}

#[test]
fn mistakes_are_placed_and_hinted() {
    let mistakes = [
        "# nothing",
        "wrod N: man",
        "word N man",
        "word N: man, dog",
        "word N: \"man",
        "word N: man\n  project N -> NP",
        "word N[num=sg: man",
        "word N[head=yes]: man",
        "word N weight 0: man",
        "word N: man\nproject V -> N",
        "root Noun\nclass Noun = N",
        "root S\nchunk NP",
        "attach A to B",
        "attach A before B as det\nonce dte",
        "attach A before B within 2 within 3",
        "remove V if -12 Det",
        "remove V if *0 Det",
        "remove V if -1 Det barrier N",
        "remove part(0, N)",
        "compound head",
        "weights <W:0>",
        "remove [form=a*b]",
        "ending verb -er -e: V\ninflect verb: finir",
    ];
    assert_snapshot!(mistakes.map(error).join("\n"));
}

#[test]
fn likely_slips_are_warnings() {
    let text = "word N[num=sg]: man\nword Adv: fast\nproject N -> NP\nproject Verb -> VP\nroot NPP | NP[num=pl]\nroot NP";
    let findings: Vec<String> = grammar(text)
        .check()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_snapshot!(findings.join("\n"));
}

#[test]
fn limits_are_named() {
    let deep = format!("root {}N{}", "(".repeat(100_000), ")".repeat(100_000));
    assert!(error(&deep).contains("`nesting`"));

    let cyclic = (0..9).fold("word A: a\n".to_owned(), |text, label| {
        text + &format!("project _ -> X{label}\n")
    });
    assert_eq!(
        grammar(&cyclic).parse("a").unwrap_err().kind(),
        ErrorKind::Limit
    );

    let mut english = Grammar::load("english").unwrap();
    let mut limits = Limits::default();
    limits.chart_items = 500;
    english.set_limits(limits);
    assert!(
        english
            .parse(&telescopes(20))
            .unwrap_err()
            .message()
            .contains("`chart-items`")
    );
}

#[test]
fn a_long_chain_of_classes_needs_no_stack() {
    let classes: String = (1..20_000)
        .map(|at| format!("class C{at} = !C{0} | !C{0}\n", at - 1))
        .collect();
    assert_eq!(
        grammar(&format!("word C0: a\n{classes}root !C19999"))
            .parse("a")
            .unwrap()
            .count()
            .unwrap(),
        1
    );
}

#[test]
fn a_damaged_grammar_is_refused_or_works() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(1_500, |rounds| rounds.parse().unwrap());
    let pieces: Vec<&str> = EVERYTHING
        .split_inclusive(|c: char| !c.is_alphanumeric())
        .chain(["é", "\\", "\0", "9"])
        .collect();
    let (mut random, mut loaded) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..rounds {
        let mut text = pieces[..pieces.len() - 4].to_vec();
        for _ in 0..random.usize(1..4) {
            let (at, piece) = (
                random.usize(..text.len()),
                pieces[random.usize(..pieces.len())],
            );
            match random.u8(..4) {
                0 => text.insert(at, piece),
                1 => text[at] = piece,
                2 => _ = text.remove(at),
                _ => text.truncate(at + 1),
            }
            text.push("");
        }
        let text = text.concat();
        match Grammar::from_text(&text, Notation::Uqt) {
            Ok(grammar) => {
                loaded += 1;
                grammar.check();
                let solver = grammar.parse("ferme du porte et Jean").unwrap();
                assert_eq!(
                    solver.sketch().unwrap().is_some(),
                    solver.readings().unwrap().next().is_some(),
                    "{text}"
                );
            }
            Err(error) => assert!(
                error.hint().is_some()
                    && (error.place().is_some() || error.message().contains("empty")),
                "{error}"
            ),
        }
    }
    assert!(loaded > rounds / 20, "only {loaded} grammars loaded");
}
