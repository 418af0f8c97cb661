//! `covary parse`.

use std::io::IsTerminal;
use std::path::PathBuf;

use crate::pending::*;
use covary::{Error, ErrorKind, Grammar, Limits, Result, Solver};

use crate::input::{self, Lines};
use crate::output::{Outcome, Status};
use crate::query::{self, Problem, Query};
use crate::{batch, recording};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  covary parse english \"I saw a man with a telescope\" --fact \"w4 -> w1\"
  covary parse atis.cfg --input sentences.txt --count
  covary parse english-tag \"the horse raced past the barn fell\" --steps --commit")]
pub struct Args {
    /// A .cfg, .pcfg, .fcfg, .uqt or .tag file, or one of english, french and english-tag
    grammar: PathBuf,
    /// The sentence. Without one, each line of the input is a sentence
    sentence: Option<String>,
    /// Read the sentences from a file, and not from standard input
    #[arg(long, value_name = "FILE", conflicts_with = "sentence")]
    input: Option<PathBuf>,
    /// Set a description beside each parse
    #[arg(long, value_name = "FILE.cd")]
    with: Vec<PathBuf>,
    /// Parse on this many threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    #[command(flatten)]
    query: query::Args,
}

struct Job<'a> {
    grammar: Grammar,
    descriptions: Vec<Description>,
    query: Query<'a>,
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    let job = Job {
        grammar: Grammar::load_with(&args.grammar, limits)?,
        descriptions: args.with.iter().map(|path| Description::load_with(path, limits)).collect::<Result<_>>()?,
        query: Query::new(&args.query, None, limits)?,
    };
    let status = recording::record(args.query.trace.as_deref(), || match &args.sentence {
        Some(sentence) => job.answer(job.grammar.parse(sentence), sentence, None).emit(),
        None => job.batch(args, limits),
    });
    job.query.finish();
    status
}

impl Job<'_> {
    fn batch(&self, args: &Args, limits: Limits) -> Result<Status> {
        if args.query.svg.is_some() {
            return Err(Error::new(ErrorKind::Invalid, "--svg draws one sentence").with_hint("give it as an argument"));
        }
        let (reader, name) = input::open(args.input.as_deref())?;
        // One thread keeps a trace the same on every run.
        let jobs = if args.query.trace.is_some() { Some(1) } else { args.jobs.map(usize::from) };
        let is_typed = args.input.is_none() && std::io::stdin().is_terminal();
        let lines =
            Lines::new(reader, limits).filter(|(_, line)| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
        batch::run(lines, jobs, !is_typed, |(number, line)| {
            let origin = Some(format!("{name}:{number}"));
            match line {
                Ok(line) => self.answer(self.grammar.parse(&line), line.trim(), origin),
                Err(error) => self.answer(Err(error), "", origin),
            }
        })
    }

    fn answer(&self, solver: Result<Solver>, sentence: &str, origin: Option<String>) -> Outcome {
        let solver = solver.and_then(|mut solver| {
            self.descriptions.iter().try_for_each(|description| solver.add(description))?;
            Ok(solver)
        });
        let outcome = if origin.is_some() { Outcome::default() } else { Outcome::streaming() };
        self.query.answer(Problem { solver, sentence: Some(sentence), origin }, outcome)
    }
}
