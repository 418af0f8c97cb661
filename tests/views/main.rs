//! Recording, reading and viewing traces, through the public interface.

mod alterations;
#[cfg(all(feature = "cli", unix))]
mod archive;
mod pictures;
mod reading;
mod recording;
mod views;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use covary::{Description, Grammar, Notation, Solver, Trace, TraceLayer};
use serde_json::Value;
use tracing_subscriber::layer::SubscriberExt;

const MOBILE: &str = "\
head   = {I: noun | adj}
spr    = {I: <det> | <>}
gender = {J: masc | fem}
if head = noun then gender = masc
if gender = fem then head = adj
";

const HOSTILE: &str = "</script><b>&\"\u{1b}[2J";

/// Memory that a layer can write to while a test keeps hold of it.
#[derive(Clone, Default)]
struct Tape(Arc<Mutex<Vec<u8>>>);

impl Write for Tape {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Tape {
    fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

fn record(work: impl FnOnce()) -> String {
    let tape = Tape::default();
    tracing::subscriber::with_default(
        tracing_subscriber::registry().with(TraceLayer::new(tape.clone())),
        work,
    );
    tape.text()
}

/// Opens a trace that must be whole and sound.
fn sound(text: &str) -> Trace {
    let trace = Trace::from_text(text).unwrap();
    assert!(
        trace.check().findings().is_empty(),
        "{:?}",
        trace.check().findings()
    );
    trace
}

fn events(text: &str, kind: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
        .filter(|event| event["event"] == kind)
        .collect()
}

fn solver(description: &str) -> Solver {
    Description::from_text(description)
        .unwrap()
        .solver()
        .unwrap()
}

/// A fact, a conflict, a retraction and another fact.
fn story() -> String {
    record(|| {
        let mut solver = solver(MOBILE);
        let feminine = solver.tell_from("gender = fem", "the article").unwrap();
        solver.tell("head = noun").unwrap_err();
        solver.retract(feminine).unwrap();
        solver.tell("head = noun").unwrap();
    })
}

/// Three of a word that would break out of any page, picture or terminal that let it.
fn hostile_parse() -> Solver {
    let grammar = Grammar::from_text(&format!("S -> S S | '{HOSTILE}'"), Notation::Cfg).unwrap();
    grammar.parse_words(&[HOSTILE; 3]).unwrap()
}
