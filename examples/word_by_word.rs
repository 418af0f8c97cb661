//! Reads a sentence one word at a time, commits to the default reading after each, and is led up
//! the garden path.
//!
//! Run it with `cargo run --example word_by_word`, or give it a sentence of your own.

use covary::{Commitment, Grammar, Result};

fn main() -> Result<()> {
    let given = std::env::args().skip(1).collect::<Vec<_>>().join(" ");
    let sentence = if given.is_empty() {
        "the horse raced past the barn fell"
    } else {
        &given
    };

    let mut solver = Grammar::load("english-tag")?.begin(Commitment::StandardReferent)?;
    for word in sentence.split_whitespace() {
        let garden_path = solver.push_word(word)?;
        println!("{word}");
        if let Some(garden_path) = garden_path {
            println!("  {garden_path}");
        }
        let Some(referent) = solver.standard_referent()? else {
            break;
        };
        println!("  so far:  {referent}");
        println!("  expects: {}", solver.expectations()?.join(", "));
    }
    if let Some(garden_path) = solver.finish()? {
        println!("{garden_path}");
    }

    match solver.sketch()? {
        Some(description) => println!("\n{description}"),
        None => println!("\n{}", solver.diagnosis().unwrap_or_default()),
    }
    Ok(())
}
