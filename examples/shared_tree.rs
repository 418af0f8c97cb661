//! Builds the shared tree of *la belle* from two unary quasi-trees, looks inside it, and narrows it
//! with facts.
//!
//! This is figure 11 of Philippe Blache, "Shared Trees: Representing a Parse Forest with a Single
//! Tree".

use covary::{Dominance, QuasiTree, Result, Solver};

fn main() -> Result<()> {
    let la = QuasiTree::new("la")
        .root(["Pro", "NP"])
        .dependent(["Det"], "NP");
    let belle = QuasiTree::new("belle")
        .root(["N", "NP"])
        .dependent(["Adj", "AP"], "NP")
        .headless(["Adj", "AP"], "NP");
    let mut solver = Solver::fuse(&[la, belle])?;

    let Some(tree) = solver.shared_tree()? else {
        return Ok(());
    };
    println!("{tree}\n");
    for node in tree.nodes() {
        let kind = if node.is_exclusion() {
            ", an exclusion node"
        } else {
            ""
        };
        println!("{node} over words {:?}{kind}", node.span());
        for value in node.values() {
            for edge in value.edges() {
                let mother = tree.nodes()[edge.node()].values()[edge.value()].label();
                let sign = if edge.dominance() == Dominance::Primary {
                    '+'
                } else {
                    '-'
                };
                println!("    {} goes with {mother}{sign}", value.label());
            }
        }
        node.projections()
            .iter()
            .for_each(|projection| println!("    ⋈ hands a value upward: {projection:?}"));
    }

    println!("\nEach reading contracts to an ordinary tree:");
    solver
        .readings()?
        .for_each(|reading| println!("    {reading}"));

    solver.tell("w0.cat = Pro")?;
    println!("\n{}", solver.why("w1.cat = N")?);
    Ok(())
}
