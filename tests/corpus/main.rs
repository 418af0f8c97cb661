//! Apertium and CG-3 streams, through `Grammar::filter`, `Grammar::read_stream` and
//! `covary filter`.
//!
//! `french.apertium` is `french.txt` as analysed by `lt-proc -w` with the Apertium contributors'
//! apertium-fra-cat, and `french.cg` is that through `cg-conv -a -C`.

mod apertium;
mod cg;
#[cfg(feature = "cli")]
mod command;
mod french;
mod laws;
mod options;
mod saved;
mod scans;
mod statements;

use covary::{Error, FilterOptions, FilterSummary, Grammar, Notation};

const FRENCH_APERTIUM: &str = include_str!("french.apertium");
const FRENCH_CG: &str = include_str!("french.cg");

/// No verb follows a determiner, and an adjective is rare.
const TOY: &str = "\
tag det = Det
tag n = N
tag v = V
tag adj = Adj
remove V if -1 Det | _+Det
remove N if -1 [lemma=été|a/b]
prefer 0.25: Adj
";

fn uqt(text: &str) -> Grammar {
    Grammar::from_text(text, Notation::Uqt).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn toy() -> Grammar {
    uqt(TOY)
}

fn options(change: impl FnOnce(&mut FilterOptions)) -> FilterOptions {
    let mut options = FilterOptions::default();
    change(&mut options);
    options
}

/// All that one run of the filter gave.
struct Run {
    output: Vec<u8>,
    reports: Vec<String>,
    outcome: Result<FilterSummary, Error>,
}

impl Run {
    fn new(grammar: &Grammar, input: impl std::io::Read, options: FilterOptions) -> Self {
        let (mut output, mut reports) = (Vec::new(), Vec::new());
        let outcome = grammar.filter(input, &mut output, options, |finding| {
            reports.push(finding.to_string())
        });
        Self {
            output,
            reports,
            outcome,
        }
    }

    fn text(&self) -> &str {
        str::from_utf8(&self.output).unwrap()
    }

    fn error(&self) -> Option<String> {
        self.outcome.as_ref().err().map(Error::to_string)
    }
}

/// The output of a run that has nothing to complain of.
#[track_caller]
fn filtered(grammar: &Grammar, input: &str, options: FilterOptions) -> String {
    let run = Run::new(grammar, input.as_bytes(), options);
    assert_eq!((run.error(), &run.reports[..]), (None, &[][..]));
    run.text().to_owned()
}

/// Checks the toy grammar on a stream in which `⟦this⟧` is what must go.
#[track_caller]
fn removes(marked: &str) {
    removes_by(TOY, marked);
}

/// The same for any grammar.
#[track_caller]
fn removes_by(grammar: &str, marked: &str) {
    let expected: String = marked.split(['⟦', '⟧']).step_by(2).collect();
    let input = marked.replace(['⟦', '⟧'], "");
    assert_eq!(
        filtered(&uqt(grammar), &input, FilterOptions::default()),
        expected
    );
}
