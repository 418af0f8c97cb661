//! `covary solve`.

use std::path::PathBuf;

use covary::{Limits, Result, Solver};

use crate::output::Status;
use crate::query::{self, Extra, Prelude, Problem, Query};
use crate::{load, recording};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  covary solve mobile.cd --fact \"gender = fem\"
  covary solve mobile.cd --facts decisions.txt --residue > narrowed.cd")]
pub struct Args {
    /// A description, in the .cd notation
    file: PathBuf,
    /// Print what is left as a description that has the same readings
    #[arg(long)]
    residue: bool,
    #[command(flatten)]
    query: query::Args,
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    args.query.protect_inputs([&args.file])?;
    let description = load::description(&args.file, limits)?;
    let residue: Extra<'_> = Some(("residue", &Solver::residue));
    let query = Query::new(&args.query, residue.filter(|_| args.residue), limits)?;
    recording::record(args.query.trace.as_deref(), || {
        let problem = Problem {
            solver: description.solver(),
            sentence: None,
            origin: None,
            prelude: Prelude::default(),
        };
        let status = query.answer(problem).emit();
        query.finish(false);
        status
    })
}
