//! `covary trace`.

use std::path::PathBuf;

use covary::{Limits, Result, Severity, Trace, TraceFilter};

use crate::diagnostics;
use crate::output::{self, STRONG, Status};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("view").conflicts_with_all(["variable", "watcher", "fact", "waiting"])))]
#[command(after_help = "\
Examples:
  covary solve mobile.cd --fact \"gender = fem\" --trace run.jsonl
  covary trace run.jsonl
  covary trace run.jsonl --why \"head = noun\"
  covary trace run.jsonl --html run.html")]
pub struct Args {
    /// A trace that --trace wrote
    file: PathBuf,
    /// Show only what happened to this path or name, or under it
    #[arg(long, value_name = "NAME")]
    variable: Vec<String>,
    /// Show only watchers of this kind, such as `selection`, or whose rule has this text
    #[arg(long, value_name = "TEXT")]
    watcher: Vec<String>,
    /// Show only the fact with this number
    #[arg(long, value_name = "NUMBER")]
    fact: Vec<u64>,
    /// Also show each watcher that ran and went on waiting
    #[arg(long)]
    waiting: bool,
    /// Say why something is gone or still here: a removal's number, `NAME`, `NAME = VALUE` or
    /// `reading NUMBER`
    #[arg(long, value_name = "WHAT", group = "view")]
    why: Option<String>,
    /// List the best readings that are left, and earlier ones that are gone
    #[arg(long, group = "view")]
    readings: bool,
    /// Say which rules fired most and which never did, up to this many of each
    #[arg(long, value_name = "N", group = "view", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "20")]
    summary: Option<usize>,
    /// Write a page to step through in a browser
    #[arg(long, value_name = "OUT", group = "view")]
    html: Option<PathBuf>,
    /// Of a trace with several solvers, as from a batch, show only this one
    #[arg(long, value_name = "NUMBER")]
    solver: Option<u64>,
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    let mut trace = Trace::load(&args.file, limits)?;
    let mut status = Status::Success;
    for finding in trace.findings() {
        output::complain(&diagnostics::finding(finding));
        if finding.severity() == Severity::Error {
            status = Status::BadInput;
        }
    }
    if let Some(number) = args.solver {
        trace.keep_solver(number)?;
    }
    match (&args.html, &args.why, args.summary) {
        (Some(out), ..) => output::save(out, &trace.html())?,
        (_, Some(subject), _) => print(&trace.why(subject)?)?,
        (.., Some(most)) => print(&trace.summary(most))?,
        _ if args.readings => print(&trace.readings())?,
        _ => print(&trace.cascade(&args.filter())?)?,
    }
    Ok(status)
}

impl Args {
    fn filter(&self) -> TraceFilter {
        let mut filter = TraceFilter::default();
        for name in &self.variable {
            filter = filter.variable(name);
        }
        for text in &self.watcher {
            filter = filter.watcher(text);
        }
        for &number in &self.fact {
            filter = filter.fact(number);
        }
        if self.waiting {
            filter = filter.waiting();
        }
        filter
    }
}

/// Prints a view, with its headings in bold.
fn print(view: &str) -> Result<()> {
    let line = |line: &str| {
        if line.starts_with(' ') {
            format!("{line}\n")
        } else {
            output::styled(STRONG, line) + "\n"
        }
    };
    output::print(&view.lines().map(line).collect::<String>())
}
