//! Exact answers on an agreement network, through the public interface: the first count, then tells
//! and retractions.
//!
//! `cargo bench --bench counting -- [FOLDER | WORDS] [PEER COMMAND...]`

mod support;

use covary::{Description, Result};
use support::agreement::Network;
use support::{cpu_seconds, median, microseconds};

/// Counting again after a fact is timed this many times.
const RECOUNTS: usize = 11;

fn main() -> Result<()> {
    let arguments = support::arguments();
    let network = Network::from_argument(arguments.first());
    let text = network.description();
    let facts: Vec<String> = network.facts.iter().map(ToString::to_string).collect();

    let (solver, load_s) = cpu_seconds(|| Description::from_text(&text)?.solver());
    let mut solver = solver?;
    let (count, count_s) = cpu_seconds(|| solver.count());
    println!(
        "words={} load_s={load_s:.4} count_s={count_s:.4} digits={}",
        network.words.len(),
        count?.to_string().len()
    );

    let (mut ids, mut tells, mut recounts) = (Vec::new(), Vec::new(), Vec::new());
    for fact in &facts {
        let (id, time) = microseconds(|| solver.tell(fact));
        ids.push(id?);
        tells.push(time);
        if recounts.len() < RECOUNTS {
            let (count, time) = microseconds(|| solver.count());
            recounts.push(count.map(|_| time)?);
        }
    }
    fastrand::Rng::with_seed(1).shuffle(&mut ids);
    let retract = |id| {
        let (retracted, time) = microseconds(|| solver.retract(id));
        retracted.map(|()| time)
    };
    let retractions = ids.into_iter().map(retract).collect::<Result<_>>()?;
    let [tell, retract, recount] = [tells, retractions, recounts].map(median);
    println!(
        "tell_us={tell:.2} retract_us={retract:.2} recount_us={recount:.0} rss_mb={:.0}",
        support::peak_mb()
    );
    support::run_peer(arguments.get(1..).unwrap_or_default());
    Ok(())
}
