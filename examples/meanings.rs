//! Narrows a sentence of a feature grammar down to one meaning, and then sees why another sentence
//! has none.
//!
//! `cargo run --example meanings`

use covary::{Grammar, Notation};

fn main() -> covary::Result<()> {
    let grammar = Grammar::from_text(include_str!("grammars/pasture.fcfg"), Notation::Fcfg)?;
    let mut solver = grammar.parse("Mara counts the sheep near a pen")?;
    println!("{} readings", solver.count()?);

    // The word `the` has no number of its own, and gets one from each reading.
    println!("`the` is {}", solver.values("w2.NUM")?.join(" or "));
    for question in solver.questions(3)? {
        println!("  {question}  ({})", question.fact());
    }

    for fact in ["w2.NUM = pl", "N[\"pen\"].SEM = <enclosure>", "NP[2..7]"] {
        solver.tell(fact)?;
        println!("{fact} leaves {}", solver.count()?);
    }
    println!("it means {}", solver.values("S[0..7].SEM")?.concat());

    if let Err(refusal) = solver.tell("NP[2..7].NUM = sg") {
        println!("{}", refusal.message());
    }
    println!(
        "{}",
        grammar
            .parse("these dog grazes")?
            .diagnosis()
            .unwrap_or_default()
    );
    Ok(())
}
