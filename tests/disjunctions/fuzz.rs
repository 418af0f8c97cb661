//! Damaged descriptions and facts give an error or an answer, and never a panic.

use covary::Description;

use crate::{readings, solver};

const SAMPLE: &str = r#"type mf = masc | fem
entry den {
  case = {D: acc * 2 | dat}
  if rank D = 1 then index.gender = masc
}
entry la = [gender: mf & !masc]
a = {den() | la()}  # two words
b = [list: {L: <x, ...@a> | <>}, "é f": (x | "y\n"), next: {@b | _}]
prefer 1.5: if b.list<1> = x and not a.case != acc then rank L != 2
b.list<2..>.case = @a.case
"#;
const PIECES: [&str; 26] = [
    "[", "]", "{", "}", "<", ">", "(", ")", "|", ",", ":", "=", "!", "@", "\"", "\\", "\n", "#",
    ".", " ", "é", "_", "&", " and ", "NP[0..1]", "w1->",
];

fn damage(text: &str, random: &mut fastrand::Rng) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4) {
        let [at, from] = [(); 2].map(|()| random.usize(0..=chars.len()));
        let [end, to] = [at, from].map(|start| chars.len().min(start + random.usize(0..6)));
        let piece: Vec<char> = match random.usize(0..3) {
            0 => Vec::new(),
            1 => PIECES[random.usize(0..PIECES.len())].chars().collect(),
            _ => chars[from..to].to_vec(),
        };
        chars.splice(at..end, piece);
    }
    chars.into_iter().collect()
}

#[test]
fn damaged_text_never_panics() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(600, |rounds| rounds.parse().unwrap());
    let (mut random, mut loaded, mut accepted) = (fastrand::Rng::with_seed(3), 0, 0);
    let (mut whole, lines) = (solver(SAMPLE), SAMPLE.lines().collect::<Vec<_>>());
    let before = readings(&whole);
    for _ in 0..rounds {
        let text = damage(SAMPLE, &mut random);
        match Description::from_text(&text)
            .and_then(|read| Ok((read.check(), read.solver()?, read)))
        {
            Ok((_, damaged, read)) => {
                loaded += 1;
                damaged.sketch().unwrap();
                assert_eq!(
                    readings(&solver(&read.to_string())),
                    readings(&damaged),
                    "{text}"
                );
                assert_eq!(
                    readings(&solver(&damaged.residue().unwrap())),
                    readings(&damaged),
                    "{text}"
                );
            }
            Err(error) => assert!(error.place().is_some() && error.hint().is_some(), "{error}"),
        }
        let fact = damage(lines[random.usize(6..lines.len())], &mut random);
        if let Ok(id) = whole.tell(&fact) {
            accepted += 1;
            whole.retract(id).unwrap();
        }
    }
    assert_eq!(readings(&whole), before);
    assert!(
        loaded > rounds / 20 && accepted > rounds / 50,
        "{loaded} loaded, {accepted} accepted"
    );
}
