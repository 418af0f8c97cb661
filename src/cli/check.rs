//! `covary check`.

use std::path::{Path, PathBuf};

use covary::{Description, Error, ErrorKind, Finding, Limits, Result, Severity, Trace};

use crate::input::{self, has_extension};
use crate::output::{Outcome, Status};
use crate::{diagnostics, load};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  covary check mobile.cd
  covary check atis.cfg run.jsonl

Exit status: 0 if there are only warnings, 1 if a check fails, 2 if a file cannot be read.")]
pub struct Args {
    /// Descriptions (.cd), grammars or traces (.jsonl)
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    load: load::Args,
}

const KINDS: &str = "give a .cd, .jsonl, .cfg, .pcfg, .fcfg, .uqt or .tag file, or say --notation";

/// What was found in one file.
#[derive(Default)]
struct Report {
    summary: Option<String>,
    findings: Vec<Finding>,
    strays: Vec<Error>,
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    let mut status = Status::Success;
    for path in &args.files {
        let mut outcome = Outcome::default();
        match check(path, &args.load, limits) {
            Ok(report) => report.write(path, &mut outcome),
            Err(error) => outcome.fail(&error),
        }
        status = status.max(outcome.emit()?);
    }
    Ok(status)
}

fn check(path: &Path, load: &load::Args, limits: Limits) -> Result<Report> {
    let is_named = |extension| has_extension(path, extension) && !load.names_notation();
    if is_named("cd") {
        return description(path, limits);
    }
    if is_named("jsonl") {
        return trace(path, limits);
    }
    match load.grammar_quietly(path, limits) {
        Ok(grammar) => Ok(Report {
            findings: grammar.check(),
            ..Report::default()
        }),
        Err(error) if is_unknown_kind(&error) && path.is_file() => description(path, limits)
            .or_else(|_| trace(path, limits))
            .map_err(|_| error.with_hint(KINDS)),
        Err(error) => Err(error),
    }
}

fn description(path: &Path, limits: Limits) -> Result<Report> {
    Ok(Report {
        summary: None,
        findings: Description::load_with(path, limits)?.check(),
        strays: input::strays_in(path, limits),
    })
}

fn trace(path: &Path, limits: Limits) -> Result<Report> {
    let report = Trace::load(path, limits)?.check();
    Ok(Report {
        summary: Some(report.to_string()),
        findings: report.findings().to_vec(),
        strays: Vec::new(),
    })
}

fn is_unknown_kind(error: &Error) -> bool {
    error.kind() == ErrorKind::Unknown && error.place().is_none()
}

impl Report {
    fn write(&self, path: &Path, outcome: &mut Outcome) {
        outcome
            .err
            .extend(self.strays.iter().map(diagnostics::warning));
        outcome
            .err
            .extend(self.findings.iter().map(diagnostics::finding));
        if let Some(summary) = &self.summary {
            outcome.line(summary.trim_end());
        }
        let is_error = |finding: &&Finding| finding.severity() != Severity::Warning;
        let errors = self.findings.iter().filter(is_error).count();
        let warnings = self.findings.len() - errors + self.strays.len();
        let tally = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let verdict = match (errors, warnings) {
            (0, 0) => "ok".into(),
            (_, 0) => tally(errors, "error"),
            (0, _) => tally(warnings, "warning"),
            _ => format!("{}, {}", tally(errors, "error"), tally(warnings, "warning")),
        };
        outcome.line(format!("{}: {verdict}", path.display()));
        if errors > 0 {
            outcome.status = Status::Refused;
        }
    }
}
