//! Feature grammars, from loading to exact counts, and facts about features that stay factored.
//!
//! ```sh
//! cargo bench --bench features                                           # 25 attachments, each with its own meaning
//! cargo bench --bench features -- GRAMMAR SENTENCES [PEER COMMAND...]    # such as the Alvey grammar
//! ```
//!
//! A line of SENTENCES is `COUNT: words`, as in NLTK's large grammars. Each count that differs is
//! printed. Times are CPU time, and the median of several runs, each of which loads the grammar
//! afresh.

mod support;

use std::error::Error;

use covary::{Grammar, Notation};
use support::{cpu_seconds, median};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const RUNS: usize = 5;
const ATTACHMENTS: u32 = 25;

const ATTACHMENT_GRAMMAR: &str = "
    %start S
    S[SEM=[act=?act, who=?who]] -> NP[NUM=?n, SEM=?who] VP[NUM=?n, SEM=?act]
    VP[NUM=?n, SEM=[is=?verb, to=?object]] -> V[NUM=?n, SEM=?verb] NP[SEM=?object]
    VP[NUM=?n, SEM=[core=?core, place=?place]] -> VP[NUM=?n, SEM=?core] PP[SEM=?place]
    NP[NUM=?n, SEM=[core=?core, place=?place]] -> NP[NUM=?n, SEM=?core] PP[SEM=?place]
    PP[SEM=[is=?relation, to=?object]] -> P[SEM=?relation] NP[SEM=?object]
    NP[NUM=sg, SEM=fish] -> 'fish'
    NP[NUM=pl, SEM=fish] -> 'fish'
    NP[NUM=pl, SEM=reed] -> 'reeds'
    V[NUM=sg, SEM=follow] -> 'follows'
    P[SEM=among] -> 'among'";

fn main() -> Result<()> {
    match &support::arguments()[..] {
        [] => attachments(),
        [grammar, sentences, peer @ ..] => {
            support::run_peer(peer);
            corpus(grammar, &covary::decode(std::fs::read(sentences)?)?)
        }
        _ => Err("give a grammar and its sentences, or nothing".into()),
    }
}

/// The last result of `work`, and its median time in seconds.
fn timed<T>(mut work: impl FnMut() -> Result<T>) -> Result<(T, f64)> {
    let (results, seconds): (Vec<_>, Vec<_>) = (0..RUNS).map(|_| cpu_seconds(&mut work)).unzip();
    Ok((
        results.into_iter().next_back().ok_or("no run")??,
        median(seconds),
    ))
}

fn attachments() -> Result<()> {
    let sentence = format!(
        "fish follows fish{}",
        " among reeds".repeat(ATTACHMENTS as usize)
    );
    let parse = || Grammar::from_text(ATTACHMENT_GRAMMAR, Notation::Fcfg)?.parse(&sentence);
    let (count, seconds) = timed(|| Ok(parse()?.count()?))?;
    let catalan =
        (0..=u128::from(ATTACHMENTS)).fold(1, |number, n| number * 2 * (2 * n + 1) / (n + 2));
    assert_eq!(
        count.to_string(),
        (2 * catalan).to_string(),
        "two numbers for the object, and any bracketing"
    );
    println!(
        "attachments={ATTACHMENTS} count={count} load_and_count_ms={:.2}",
        seconds * 1e3
    );

    let (solver, end) = (parse()?, 3 + 2 * ATTACHMENTS);
    let deep = format!("S[0..{end}].SEM.act.core.core.is");
    for (name, fact) in [
        ("number", "NP[2..3].NUM = pl".into()),
        ("deep_meaning", format!("{deep} = follow")),
    ] {
        let tell = || {
            let mut solver = solver.clone();
            solver.tell(&fact)?;
            Ok(solver.count()?)
        };
        let (count, seconds) = timed(tell)?;
        println!(
            "fact={name} count={count} tell_and_count_ms={:.2}",
            seconds * 1e3
        );
    }
    println!(
        "values_ms={:.2}",
        timed(|| Ok(solver.values(&deep)?))?.1 * 1e3
    );
    println!(
        "questions_ms={:.2}",
        timed(|| Ok(solver.questions(3)?))?.1 * 1e3
    );
    println!(
        "reading_ms={:.2}",
        timed(|| Ok(solver.readings()?.next().map(|reading| reading.to_string())))?.1 * 1e3
    );
    Ok(())
}

fn corpus(path: &str, sentences: &str) -> Result<()> {
    let cases: Vec<_> = sentences
        .lines()
        .filter(|line| !line.starts_with('#'))
        .filter_map(|line| line.split_once(':'))
        .collect();
    let ((), load_s) = timed(|| Ok(Grammar::load(path).map(drop)?))?;
    let (counts, whole_s) = timed(|| {
        let grammar = Grammar::load(path)?;
        cases
            .iter()
            .map(|(_, words)| Ok(grammar.parse(words)?.count()?.to_string()))
            .collect::<Result<Vec<_>>>()
    })?;
    for (index, (count, (listed, _))) in counts.iter().zip(&cases).enumerate() {
        if count != listed.trim() {
            println!("sentence={index} listed={} count={count}", listed.trim());
        }
    }
    println!(
        "sentences={} load_s={load_s:.3} load_and_count_s={whole_s:.3} peak_mb={:.0}",
        cases.len(),
        support::peak_mb()
    );
    Ok(())
}
