//! An outside tagger feeds hard and soft facts about *la belle ferme*. One is wrong, and is
//! retracted.

use covary::{Description, FeaturePath, Result, Solver};

const SENTENCE: &str = "
la    = {det | pronoun}
belle = {adj | noun}
ferme = {noun | adj | verb}
if la = pronoun then belle != noun
if belle = noun then ferme != noun
if belle = adj then ferme = noun
if ferme = noun then la = det
";

fn main() -> Result<()> {
    let mut solver = Description::from_text(SENTENCE)?.solver()?;
    let [la, belle, ferme] = ["la", "belle", "ferme"].map(FeaturePath::new);

    solver.state_from(la.is("det"), "the tagger")?;
    solver.state_from(ferme.is("verb").prefer(4.0), "the tagger")?;
    report(
        "A soft fact reorders the readings, and removes none",
        &solver,
    )?;

    solver.state_from(belle.is("adj"), "the tagger")?;
    report("A hard fact removes some", &solver)?;

    // The sentence goes on with "la porte", so its reader knows better.
    let correction = ferme.is("verb");
    if let Err(refusal) = solver.state_from(correction.clone(), "the reader") {
        println!("{}\n", refusal.message());
        refusal
            .conflict()
            .iter()
            .try_for_each(|&wrong| solver.retract(wrong))?;
        solver.state_from(correction, "the reader")?;
    }
    report("Only the fact to blame is gone", &solver)
}

fn report(title: &str, solver: &Solver) -> Result<()> {
    println!("{title}:");
    solver
        .best()?
        .for_each(|reading| println!("  {:.2}  {reading}", reading.probability()));
    println!();
    Ok(())
}
