//! Propagation alone: build an agreement network over typed variables, then tell it one fact for
//! each word.
//!
//! `cargo bench --bench network -- [FOLDER | WORDS] [PEER COMMAND...]`
//!
//! Every removal records its reason, and every fact can be retracted. `live` is the sum of the rank
//! domains. The second line is for the same facts as one batch.

mod support;

use covary::{Builder, Literal, Rank, Result, Solver, Variable};
use support::agreement::{Atom, FEATURES, Network, Relation, Test};
use support::cpu_seconds;

struct Word {
    rank: Rank,
    features: [Variable<Atom>; 3],
}

fn literal(words: &[Word], Test(word, feature, relation, atom): Test) -> Literal {
    let literal = words[word as usize].features[feature as usize].is(atom);
    if relation == Relation::Is {
        literal
    } else {
        !literal
    }
}

fn post(network: &Network, problem: &mut Builder<'_>) -> Vec<Word> {
    let mut words = Vec::<Word>::with_capacity(network.words.len());
    let mut equalities = network.equalities.iter().peekable();
    for (at, analyses) in (0..).zip(&network.words) {
        let rank = problem.disjunction(analyses.len() as u32);
        let features = FEATURES.map(|(feature, _)| {
            let values = analyses.iter().map(|analysis| analysis[feature as usize]);
            let Some((_, earlier, _)) = equalities.next_if(|it| it.0 == at && it.2 == feature)
            else {
                return problem.controlled(rank, values);
            };
            let shared = words[*earlier as usize].features[feature as usize];
            problem.controlling(rank, shared, values);
            shared
        });
        words.push(Word { rank, features });
    }
    for (condition, then) in &network.rules {
        problem.selection([literal(&words, *condition)], literal(&words, *then));
    }
    words
}

fn build(network: &Network) -> Result<(Solver, Vec<Word>)> {
    let mut solver = Solver::new();
    solver.propagate_only(true);
    let words = solver.build(|problem| post(network, problem))?;
    Ok((solver, words))
}

fn live(solver: &Solver, words: &[Word]) -> Result<usize> {
    words
        .iter()
        .map(|word| Ok(solver.domain(word.rank)?.values().len()))
        .sum()
}

fn main() -> Result<()> {
    let arguments = support::arguments();
    // First, because a child process starts with its parent's peak of memory.
    support::run_peer(arguments.get(1..).unwrap_or_default());
    let network = Network::from_argument(arguments.first());
    let (built, build_s) = cpu_seconds(|| build(&network));
    let (mut solver, words) = built?;
    let live_before = live(&solver, &words)?;
    let (told, stream_s) = cpu_seconds(|| -> Result<()> {
        for fact in &network.facts {
            solver.assert(literal(&words, *fact))?;
        }
        Ok(())
    });
    told?;
    let facts = network.facts.len();
    let rss_mb = support::peak_mb();
    let live_after = live(&solver, &words)?;
    println!(
        "build_s={build_s:.6} stream_s={stream_s:.6} facts={facts} rss_mb={rss_mb:.1} live_before={live_before} live_after={live_after}"
    );

    drop(solver);
    let (mut solver, words) = build(&network)?;
    let all = network.facts.iter().map(|fact| literal(&words, *fact));
    let (told, batch_s) = cpu_seconds(|| solver.assert_all(all));
    assert_eq!((told?.len(), live(&solver, &words)?), (facts, live_after));
    println!("batch_s={batch_s:.6}");
    Ok(())
}
