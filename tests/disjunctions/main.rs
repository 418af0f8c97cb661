//! Descriptions, through the public API.

mod beside;
mod builder;
mod check;
mod expansion;
mod fuzz;
mod notation;
mod oracle;
mod papers;
mod promises;
mod reloading;
mod sharing;

use covary::{Description, Solver};

fn solver(text: &str) -> Solver {
    Description::from_text(text).unwrap().solver().unwrap()
}

fn count(solver: &Solver) -> u64 {
    solver.count().unwrap().to_string().parse().unwrap()
}

/// Every reading, sorted.
fn readings(solver: &Solver) -> Vec<String> {
    let mut readings: Vec<_> = solver
        .readings()
        .unwrap()
        .map(|reading| reading.to_string())
        .collect();
    readings.sort();
    readings
}
