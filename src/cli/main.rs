//! The `covary` command. It uses the library's public interface and nothing else.

mod batch;
#[path = "../base/brackets.rs"]
mod brackets;
mod check;
mod diagnostics;
mod facts_file;
mod filter;
mod input;
mod json;
mod limits;
mod load;
mod output;
mod parse;
mod prose;
mod query;
mod recording;
mod shell;
mod solve;
mod steps;
mod trace;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use covary::{Error, ErrorKind, Result};

use output::Status;

/// Keeps ambiguity packed until facts decide it
#[derive(Parser)]
#[command(version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The same as `filter -z`. Apertium puts it straight after each program's name
    #[arg(short = 'z', long, hide = true, overrides_with = "null_flush")]
    null_flush: bool,
    #[command(flatten)]
    limits: limits::Args,
}

const EXAMPLES: &str = "\
Examples:
  covary parse english \"I saw a man with a telescope\" --fact \"w4 -> w1\"
  covary shell english

Exit status: 0 for success, 1 for a refused fact or a failed check, 2 for bad input or a limit.";

#[derive(Subcommand)]
enum Command {
    /// Show what is settled and what is open in a description
    Solve(solve::Args),
    /// Show what is settled and what is open in a sentence, or in each line of the input
    Parse(parse::Args),
    /// Disambiguate an Apertium or Constraint Grammar stream
    Filter(filter::Args),
    /// Take facts and queries one at a time
    Shell(shell::Args),
    /// Show a recorded trace, as text or as a page
    Trace(trace::Args),
    /// Check a description, a grammar or a trace
    Check(check::Args),
    /// Print a completion script for your shell
    #[command(
        after_help = "Example:\n  covary completions bash > ~/.local/share/bash-completion/completions/covary"
    )]
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let status = run(Cli::parse()).unwrap_or_else(|error| {
        output::complain(&diagnostics::error(&error));
        Status::of(&error)
    });
    status.into()
}

fn run(
    Cli {
        mut command,
        null_flush,
        limits,
    }: Cli,
) -> Result<Status> {
    let limits = limits.into();
    if null_flush {
        let Command::Filter(args) = &mut command else {
            let error = Error::new(ErrorKind::Invalid, "only `covary filter` takes `-z`");
            return Err(error.with_hint("leave it out"));
        };
        args.null_flush = true;
    }
    match command {
        Command::Solve(args) => solve::run(&args, limits),
        Command::Parse(args) => parse::run(&args, limits),
        Command::Filter(args) => filter::run(args, limits),
        Command::Shell(args) => shell::run(&args, limits),
        Command::Trace(args) => trace::run(&args, limits),
        Command::Check(args) => check::run(&args, limits),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "covary", &mut script);
            output::print(&String::from_utf8_lossy(&script))?;
            Ok(Status::Success)
        }
    }
}
