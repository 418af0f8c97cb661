//! `covary shell`: one session, with a face for programs and a face for people.

mod commands;
mod completion;
mod requests;
mod session;
mod terminal;

use std::path::PathBuf;

use covary::{Limits, Result};

use crate::facts_file::FactsFile;
use crate::output::{self, Status};
use crate::{diagnostics, load, recording};
use session::Session;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  covary shell english \"I saw a man with a telescope\"
  echo '{\"op\":\"count\"}' | covary shell --json mobile.cd")]
pub struct Args {
    /// A description to load, or a grammar to parse with
    file: Option<PathBuf>,
    /// A sentence to start with
    sentence: Option<String>,
    /// Answer each line of JSON with one line of JSON
    #[arg(long)]
    json: bool,
    /// Tell the facts in a file first
    #[arg(long, value_name = "FILE", requires = "file")]
    facts: Option<PathBuf>,
    /// Record a trace of the whole session
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    load: load::Args,
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    output::protect_inputs(args.file.iter().chain(&args.facts), &args.trace)?;
    recording::record(args.trace.as_deref(), || {
        let mut session = Session::new(limits, args.load.clone());
        if let Some(file) = &args.file {
            session.open(file)?;
        }
        if let Some(sentence) = &args.sentence {
            session.parse(None, sentence)?;
        }
        if let Some(path) = &args.facts {
            for error in session.replay(&FactsFile::load(path, limits)?)? {
                output::complain(&diagnostics::error(&error));
            }
        }
        if args.json {
            requests::serve(session)?;
        } else {
            terminal::converse(session)?;
        }
        Ok(Status::Success)
    })
}
