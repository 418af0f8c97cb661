//! A German noun phrase narrows as its words arrive: *der alten Frau zufolge*, "according to the
//! old woman".

use covary::{Description, FeaturePath, Result, Value};

const LEXICON: &str = "
entry der     = [case: {D: nom | {dat | gen} | gen}, gender: {D: masc | fem | _}, number: {D: sg | sg | pl}]
entry alten   = {[number: pl] | [number: sg, case: (dat | gen)] | [number: sg, case: acc, gender: masc]}
entry Frau    = [gender: fem, number: sg]
entry zufolge = [case: dat]
";

fn main() -> Result<()> {
    let mut solver = Description::from_text(LEXICON)?.solver()?;
    let phrase = FeaturePath::new("phrase");
    for word in ["der", "alten", "Frau", "zufolge"] {
        // Each word agrees with the whole phrase. Its disjunctions are tied to the others, and
        // never multiplied by them.
        solver.add(&Description::from_iter(
            [phrase.unifies(Value::entry(word))],
        ))?;
        let left = |feature| {
            Ok(format!(
                "{feature} {}",
                solver.values_at(&phrase.at(feature))?.join("/")
            ))
        };
        let features = ["case", "gender", "number"]
            .map(left)
            .into_iter()
            .collect::<Result<Vec<_>>>()?;
        println!(
            "{word:8} readings {}, {}",
            solver.count()?,
            features.join(", ")
        );
    }
    Ok(())
}
