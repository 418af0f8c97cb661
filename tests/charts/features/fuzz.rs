//! Damaged grammars and facts get an error or an answer, and never a panic.

use covary::{ErrorKind, Grammar, Limits, Notation};
use fastrand::Rng;

use super::{count, parse};

const SEED: &str = r#"%start S
S[v=<?f(?a)>, s={?s+{<@x>}}, t=(?a + b)] -> A[v=?a, -k, r=(1)[n=?n], q->(1)]/?x B[v=?f, s=?s, n=?n]/?x | 'b' S[t=?t]
A[v=<all x.(dog(x) -> -(x = é))>, r=[n=007], l=[a, 'b\n', [c]]]/NP[+wh] -> "a" |
[v=<\P.(P & Q)>, s={/}, n=7, *type*=B]/NP -> 'b' \
    | E[v=None] 'b' 'b'
E ->"#;

const FACTS: [&str; 5] = [
    r"S[0..2].v = <\x.(dog(x) & y)>",
    "A[0..1].l = [a,'b',[c]]",
    "if w0.r.n != 7 then [0..2].s = {<@y>}",
    "(S[s={<@x>}] (A[-k]/NP a) (B/NP ... b))",
    "A[\"a\"].slash.wh = +",
];

const PIECES: [&str; 32] = [
    "[", "]", "(", ")", "<", ">", "{", "}", "/", "\\", "'", "\"", "?", "?a", "@", "->", "(1)", "=",
    ",", "+", "-", "|", " ", "\n", ".", "é", "*", "S", "0", "'''", "\\x.", "?f",
];

fn mutate(text: &str, random: &mut Rng) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=chars.len());
        let end = (at + random.usize(..3)).min(chars.len());
        let from = random.usize(..=chars.len());
        let inserted: Vec<char> = match random.u32(..4) {
            0 => Vec::new(),
            1 => chars[from..]
                .iter()
                .copied()
                .take(random.usize(..12))
                .collect(),
            _ => PIECES[random.usize(..PIECES.len())].chars().collect(),
        };
        chars.splice(at..end, inserted);
    }
    chars.into_iter().collect()
}

fn rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(1_500, |rounds| rounds.parse().unwrap())
}

#[test]
fn damaged_grammars() {
    let (mut limits, mut with_readings) = (Limits::default(), 0);
    (limits.chart_items, limits.nesting) = (100_000, 30);
    for round in 0..rounds() {
        let text = mutate(SEED, &mut Rng::with_seed(round));
        let mut grammar = match Grammar::from_text(&text, Notation::Fcfg) {
            Ok(grammar) => grammar,
            Err(error) => {
                assert!(
                    error.hint().is_some() && error.place().is_some(),
                    "{error} in\n{text}"
                );
                continue;
            }
        };
        grammar.set_limits(limits);
        grammar.check();
        let Ok(solver) = grammar
            .parse("b a b")
            .inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Limit))
        else {
            continue;
        };
        assert_eq!(solver.diagnosis().is_some(), count(&solver) == "0");
        if let Some(reading) = solver.readings().unwrap().next() {
            with_readings += 1;
            assert!(reading.to_string().ends_with(')'));
            solver.settled().unwrap();
            solver
                .questions(2)
                .unwrap()
                .iter()
                .for_each(|question| _ = solver.clone().tell(question.fact()).unwrap());
            solver.specialised_grammar().unwrap();
        }
    }
    assert!(
        with_readings > rounds() / 20,
        "only {with_readings} grammars gave a reading"
    );
}

#[test]
fn damaged_facts() {
    let (mut solver, mut accepted) = (parse(SEED, "a b"), 0);
    for round in 0..rounds() {
        let fact = mutate(
            FACTS[round as usize % FACTS.len()],
            &mut Rng::with_seed(round),
        );
        _ = solver.values(fact.split(" =").next().unwrap());
        if let Ok(id) = solver.tell(&fact) {
            accepted += 1;
            solver.retract(id).unwrap();
        }
        assert_eq!(count(&solver), "1", "after {fact}");
    }
    assert!(
        accepted > rounds() / 100,
        "only {accepted} facts were accepted"
    );
}
