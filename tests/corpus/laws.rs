//! What holds of every stream: checked on random ones against enumeration, and on damaged ones.

use std::io::{self, Read};

use covary::{FilterOptions, Keep};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{FRENCH_APERTIUM, FRENCH_CG, Run, filtered, options, toy};

const TAGS: [&str; 4] = ["det", "n", "v", "adj"];

fn apertium(words: &[Vec<&str>]) -> String {
    let unit = |tags: &Vec<&str>| {
        format!(
            "^x{}$ ",
            tags.iter()
                .map(|tag| format!("/x<{tag}>"))
                .collect::<String>()
        )
    };
    words.iter().map(unit).collect()
}

fn cg(words: &[Vec<&str>]) -> String {
    let readings = |tags: &Vec<&str>| {
        tags.iter()
            .map(|tag| format!("\t\"x\" {tag}\n"))
            .collect::<String>()
    };
    words
        .iter()
        .map(|tags| format!("\"<x>\"\n{}", readings(tags)))
        .collect()
}

/// What the toy grammar keeps, found by listing every reading. `None` if there is none.
fn by_enumeration<'a>(words: &[Vec<&'a str>], threshold: f64) -> Option<Vec<Vec<&'a str>>> {
    let mut readings: Vec<Vec<&str>> = vec![vec![]];
    for tags in words {
        readings = readings
            .iter()
            .flat_map(|start| tags.iter().map(|tag| [start, &[*tag][..]].concat()))
            .collect();
    }
    readings.retain(|reading| !reading.windows(2).any(|pair| pair == ["det", "v"]));
    let weight = |reading: &Vec<&str>| {
        0.25_f64.powi(reading.iter().filter(|tag| **tag == "adj").count() as i32)
    };
    let total: f64 = readings.iter().map(weight).sum();
    let kept = |(at, tags): (usize, &Vec<&'a str>)| {
        let mass = |tag: &str| {
            readings
                .iter()
                .filter(|reading| reading[at] == tag)
                .map(weight)
                .sum::<f64>()
                / total
        };
        let least = tags
            .iter()
            .map(|tag| mass(tag))
            .fold(0.0, f64::max)
            .min(threshold)
            - 1e-9;
        tags.iter()
            .copied()
            .filter(|tag| mass(tag) > 0.0 && mass(tag) >= least)
            .collect()
    };
    (total > 0.0).then(|| words.iter().enumerate().map(kept).collect())
}

#[test]
fn both_formats_keep_what_enumeration_keeps() {
    let config = Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    };
    let words = prop::collection::vec(
        prop::sample::subsequence(TAGS.to_vec(), 1..=3).prop_shuffle(),
        1..7,
    );
    let (grammar, pruned) = (toy(), std::cell::Cell::new(0));
    let law = |(words, threshold, phrases): (Vec<Vec<&str>>, f64, bool)| {
        let Some(kept) = by_enumeration(&words, threshold) else {
            return Ok(());
        };
        pruned.set(pruned.get() + usize::from(kept != words));
        let options = options(|options| {
            (options.keep, options.phrases) = (Keep::AtLeast(threshold), phrases)
        });
        prop_assert_eq!(
            filtered(&grammar, &apertium(&words), options),
            apertium(&kept)
        );
        prop_assert_eq!(filtered(&grammar, &cg(&words), options), cg(&kept));
        Ok(())
    };
    TestRunner::new(config)
        .run(
            &(words, prop_oneof![Just(0.0), 0.0..0.7], any::<bool>()),
            law,
        )
        .unwrap();
    assert!(
        pruned.get() > 100,
        "only {} cases removed anything",
        pruned.get()
    );
}

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], fastrand::Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..self.1.usize(1..12)])
    }
}

fn damaged(random: &mut fastrand::Rng) -> Vec<u8> {
    const SCRAPS: &str = "^ $ / \\ [ ] < > + # * \" \"< >\" \n \r \t \0 ; ¬ é \u{a0} \u{feff} <v> <det> <STREAMCMD:FLUSH>\n";
    let sample = [FRENCH_APERTIUM, FRENCH_CG][random.usize(..2)].replace("vblex", "v");
    let starts = sample
        .match_indices(['^', '\n'])
        .map(|(at, _)| at)
        .collect::<Vec<_>>();
    let mut bytes: Vec<u8> = sample
        .bytes()
        .skip(starts[random.usize(..starts.len())])
        .take(random.usize(..400))
        .collect();
    for _ in 0..random.usize(..5) {
        let at = random.usize(..=bytes.len());
        let scrap = random
            .choice(SCRAPS.split(' ').collect::<Vec<_>>())
            .unwrap()
            .as_bytes();
        let new = if random.u8(..8) == 0 {
            &[random.u8(..)][..]
        } else {
            scrap
        };
        bytes.splice(
            at..bytes.len().min(at + random.usize(..3)),
            new.iter().copied(),
        );
    }
    if random.u8(..10) == 0 {
        bytes = [0xFF, 0xFE]
            .into_iter()
            .chain(bytes.into_iter().flat_map(|byte| [byte, 0]))
            .collect();
        let at = random.usize(..bytes.len());
        bytes[at] = 0xD8;
    }
    bytes
}

/// `FUZZ_CASES=1000000` makes it a long run.
#[test]
fn a_damaged_stream_is_copied_or_refused_however_it_arrives() {
    let cases = std::env::var("FUZZ_CASES").map_or(800, |cases| cases.parse().unwrap());
    let (grammar, mut refused, mut pruned) = (toy(), 0, 0);
    for seed in 0..cases {
        let mut random = fastrand::Rng::with_seed(seed);
        let input = damaged(&mut random);
        let copy = Run::new(
            &grammar,
            &input[..],
            options(|options| options.keep = Keep::All),
        );
        assert!(
            if copy.outcome.is_ok() {
                input == copy.output
            } else {
                input.starts_with(&copy.output)
            },
            "{seed}"
        );
        refused += u64::from(copy.outcome.is_err());

        let best = Run::new(
            &grammar,
            &input[..],
            options(|options| options.keep = Keep::Best),
        );
        let mut rest = copy.output.iter();
        assert!(
            best.output
                .iter()
                .all(|byte| rest.any(|other| other == byte)),
            "{seed}"
        );
        pruned += u64::from(best.output != copy.output);

        let mut all = FilterOptions::default();
        (all.annotate, all.reasons, all.surface_case) =
            (random.bool(), random.bool(), random.bool());
        let (whole, trickled) = (
            Run::new(&grammar, &input[..], all),
            Run::new(&grammar, Trickle(&input, random), all),
        );
        assert_eq!(
            (whole.error(), whole.reports, whole.output),
            (trickled.error(), trickled.reports, trickled.output),
            "{seed}"
        );
        for sentence in grammar.read_stream(&input[..], None).unwrap().flatten() {
            sentence.parse().unwrap().count().unwrap();
        }
    }
    assert!(
        refused > cases / 10 && refused < cases * 9 / 10 && pruned > cases / 2,
        "{refused} {pruned}"
    );
}
