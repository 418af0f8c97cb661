//! The D-theory parser: a chain of prepositional phrases, ordinary sentences, and aⁿbⁿcⁿdⁿ.
//!
//! Files given as arguments replace the ordinary sentences. They hold one `english-tag` sentence on
//! each line.

mod support;

use covary::{Commitment, Grammar, Notation, Result, Solver};

const RUNS: usize = 5;

const SENTENCES: &str = "\
the old man who John met in the park yesterday said that the dog chased a small cat through the garden
I know the teacher gave the students who arrived late a long letter about the wedding in the city today
who does John think Mary saw in the park with a telescope on the hill near the river yesterday
yesterday the children who were watching the birds put the fruit cake on the table and left the house with their friends and the dog
the report that the lawyer sent to the doctor in London has annoyed the people who live near the old barn by the river";

const WRAPPING: &str = r#"
tree last = (S@NA "a" (S "b" "c") "d")
tree more = (S@NA "a" (S "b" S* "c") "d")
"#;

/// The hard case: every determiner and every phrase may adjoin to the other, across a noun.
const INTERLEAVING: &str = r#"
start NP
tree noun = (NP "man")
tree determiner = (NP "a" NP*)
tree phrase = (NP NP* (PP "with" NP!))
"#;

/// The least CPU time of a few runs, in milliseconds, and the last result.
fn timed<T>(mut run: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let mut once = || {
        let (result, seconds) = support::cpu_seconds(&mut run);
        result.map(|result| (seconds * 1e3, result))
    };
    (1..RUNS).try_fold(once()?, |(least, _), _| {
        once().map(|(time, result)| (time.min(least), result))
    })
}

fn word_by_word(grammar: &Grammar, sentence: &str, commitment: Commitment) -> Result<Solver> {
    let mut solver = grammar.begin(commitment)?;
    for word in sentence.split_whitespace() {
        solver.push_word(word)?;
        solver.count()?;
    }
    solver.finish().map(|_| solver)
}

/// The nodes of one word in a sketch. Its sites follow ` at `.
fn nodes(line: &str) -> usize {
    line.rsplit_once(" at ")
        .map_or(0, |(tree, _)| tree.matches(['(', '↓', '*']).count())
}

/// `whole_ms` parses and counts. The other two count after every word as well.
fn report(case: &str, grammar: &Grammar, sentence: &str) -> Result<()> {
    let (whole, count) = timed(|| grammar.parse(sentence)?.count())?;
    let (steps, _) = timed(|| word_by_word(grammar, sentence, Commitment::Reduced)?.count())?;
    let (committed, _) =
        timed(|| word_by_word(grammar, sentence, Commitment::StandardReferent)?.count())?;
    let nodes = grammar
        .parse(sentence)?
        .sketch()?
        .map_or(0, |sketch| sketch.lines().map(nodes).sum());
    let words = sentence.split_whitespace().count();
    println!(
        "case={case} words={words} readings={count} nodes={nodes} whole_ms={whole:.2} word_by_word_ms={steps:.2} \
         committed_ms={committed:.2}"
    );
    Ok(())
}

fn main() -> Result<()> {
    let files: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with("--"))
        .collect();
    let (load, english) = timed(|| Grammar::load("english-tag"))?;
    println!("case=load load_ms={load:.2}");
    let mut sentences = files
        .iter()
        .map(std::fs::read_to_string)
        .collect::<Result<Vec<_>, _>>()?
        .join("\n");
    if files.is_empty() {
        for k in [5, 10, 20] {
            report(
                &format!("attachments_{k}"),
                &english,
                &format!("I saw a man{}", " with a telescope".repeat(k)),
            )?;
        }
        let sentence = ["a ", "b ", "c ", "d "]
            .map(|letter| letter.repeat(10))
            .concat();
        report(
            "wrapping_10",
            &Grammar::from_text(WRAPPING, Notation::Tag)?,
            &sentence,
        )?;
        let sentence = format!("a man{}", " with a man".repeat(5));
        report(
            "interleaving_5",
            &Grammar::from_text(INTERLEAVING, Notation::Tag)?,
            &sentence,
        )?;
        sentences = SENTENCES.into();
    }
    for (sentence, number) in sentences
        .lines()
        .filter(|line| !line.trim().is_empty())
        .zip(1..)
    {
        report(&format!("sentence_{number}"), &english, sentence)?;
    }
    Ok(())
}
