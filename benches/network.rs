//! Propagation alone: build an agreement network in the store, then tell it one fact for each word.
//!
//! `cargo bench --bench network -- [FOLDER | WORDS] [PEER COMMAND...]`
//!
//! Every removal records its reason, and every fact can be retracted. `live` is the sum of the rank
//! domains.

// The store is private to the crate and depends on no other layer, so the benchmark compiles it in.
#[allow(dead_code, unused_imports, reason = "only part of the store is timed")]
#[path = "../src/store/mod.rs"]
mod store;
mod support;

use store::{Domains, Lit, Set, Store, Var};
use support::agreement::{FEATURES, Network, Relation, Test};
use support::cpu_seconds;

struct Word {
    rank: Var,
    features: [Var; 3],
}

fn literal(words: &[Word], Test(word, feature, relation, atom): Test) -> Lit {
    let lit = words[word as usize].features[feature as usize].is(atom as u32);
    if relation == Relation::Is { lit } else { !lit }
}

fn build(network: &Network) -> (Store, Vec<Word>) {
    let (mut store, mut words) = (
        Store::default(),
        Vec::<Word>::with_capacity(network.words.len()),
    );
    let mut equalities = network.equalities.iter().peekable();
    for (at, analyses) in (0..).zip(&network.words) {
        let rank = store.rank(analyses.len() as u32);
        let features = FEATURES.map(|(feature, _)| {
            let value =
                match equalities.next_if(|equality| equality.0 == at && equality.2 == feature) {
                    Some((_, earlier, _)) => words[*earlier as usize].features[feature as usize],
                    None => store.value(Set::ANY),
                };
            store.covary(
                rank,
                value,
                analyses
                    .iter()
                    .map(|analysis| Set::one(analysis[feature as usize] as u32)),
            );
            value
        });
        words.push(Word { rank, features });
    }
    for (condition, then) in &network.rules {
        store.select([literal(&words, *condition)], literal(&words, *then));
    }
    store
        .propagate()
        .expect("the network should have a reading");
    (store, words)
}

fn main() {
    let arguments = support::arguments();
    // First, because a child process starts with its parent's peak of memory.
    support::run_peer(arguments.get(1..).unwrap_or_default());
    let network = Network::from_argument(arguments.first());
    let ((mut store, words), build_s) = cpu_seconds(|| build(&network));
    let live = |store: &Store| {
        words
            .iter()
            .map(|word| store.domain(word.rank).listed().count())
            .sum::<usize>()
    };
    let live_before = live(&store);
    let ((), stream_s) = cpu_seconds(|| {
        for fact in &network.facts {
            store.origin.fact = Some(store.new_fact());
            store.require(literal(&words, *fact));
            store.propagate().expect("the facts should be true");
        }
    });
    let (facts, rss_mb, live_after) = (network.facts.len(), support::peak_mb(), live(&store));
    println!(
        "build_s={build_s:.6} stream_s={stream_s:.6} facts={facts} rss_mb={rss_mb:.1} live_before={live_before} live_after={live_after}"
    );
}
