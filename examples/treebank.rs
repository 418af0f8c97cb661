//! Treebanking by questions: a few answers pick one tree out of many, and they outlive a change to
//! the grammar.
//!
//! Run it with `cargo run --example treebank`.

use covary::{Grammar, Notation, Result};

const GRAMMAR: &str = include_str!("grammars/harbour.pcfg");
const SENTENCE: &str =
    "the tug tows the barge and the ferry with the lights from the lock to the quay near the crane";

/// Stands in for the person who answers: the phrases of the intended reading that are longer than
/// two words.
const INTENDED: [&str; 11] = [
    "VP[2..20]",
    "VP[2..14]",
    "VP[2..11]",
    "NP[3..11]",
    "NP[6..11]",
    "PP[8..11]",
    "PP[11..14]",
    "PP[14..20]",
    "NP[15..20]",
    "PP[17..20]",
    "S[0..20]",
];

fn main() -> Result<()> {
    let mut solver = Grammar::from_text(GRAMMAR, Notation::Pcfg)?.parse(SENTENCE)?;
    println!("{SENTENCE}\n{} readings", solver.count()?);

    while let Some(question) = solver.questions(1)?.pop() {
        let is_intended = INTENDED.contains(&question.fact());
        let (answer, negation) = if is_intended {
            ("yes", "")
        } else {
            ("no", "not ")
        };
        solver.tell_from(&format!("{negation}{}", question.fact()), "treebanker")?;
        println!("{question} {answer}: {} left", solver.count()?);
    }
    solver.readings()?.for_each(|reading| println!("{reading}"));

    // What is worth saving is the decisions, and not the tree.
    println!(
        "\nThe grammar changes: a verb phrase now takes all its prepositional phrases at once."
    );
    let flat = GRAMMAR.replace("VP PP [0.35]", "V NP PP [0.25] | V NP PP PP [0.1]");
    let mut replay = Grammar::from_text(&flat, Notation::Pcfg)?.parse(SENTENCE)?;
    println!("{} readings", replay.count()?);
    for decision in solver.facts() {
        match replay.tell(decision.text()) {
            Ok(_) => println!(
                "`{}` still applies: {} left",
                decision.text(),
                replay.count()?
            ),
            Err(error) => println!("{error}"),
        }
    }
    Ok(())
}
