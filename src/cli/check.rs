//! `covary check`.

use std::path::{Path, PathBuf};

use covary::{Description, ErrorKind, Finding, Grammar, Limits, Result, Severity, Trace};

use crate::diagnostics;
use crate::input::has_extension;
use crate::output::{Outcome, Status};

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
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    args.files.iter().try_fold(Status::Success, |status, path| {
        let mut outcome = Outcome::default();
        match check(path, limits, &mut outcome) {
            Ok(findings) => report(path, &findings, &mut outcome),
            Err(error) => outcome.fail(&error),
        }
        Ok(status.max(outcome.emit()?))
    })
}

fn check(path: &Path, limits: Limits, outcome: &mut Outcome) -> Result<Vec<Finding>> {
    if has_extension(path, "cd") {
        Ok(Description::load_with(path, limits)?.check())
    } else if has_extension(path, "jsonl") {
        let report = Trace::load(path, limits)?.check();
        outcome.line(report.to_string().trim_end());
        Ok(report.findings().to_vec())
    } else {
        let is_unknown = |error: &covary::Error| {
            error.kind() == ErrorKind::Unknown && error.place().is_none() && path.exists()
        };
        let grammar = Grammar::load_with(path, limits).map_err(|error| match is_unknown(&error) {
            true => error.with_hint(
                "`check` goes by the extension: .cd, .jsonl, .cfg, .pcfg, .fcfg, .uqt or .tag",
            ),
            false => error,
        });
        Ok(grammar?.check())
    }
}

fn report(path: &Path, findings: &[Finding], outcome: &mut Outcome) {
    outcome
        .err
        .extend(findings.iter().map(diagnostics::finding));
    let warnings = findings
        .iter()
        .filter(|finding| finding.severity() == Severity::Warning)
        .count();
    let errors = findings.len() - warnings;
    let tallies = [(errors, "error"), (warnings, "warning")]
        .into_iter()
        .filter(|(count, _)| *count > 0);
    let tallies: Vec<_> = tallies
        .map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" }))
        .collect();
    outcome.line(format!(
        "{}: {}",
        path.display(),
        if tallies.is_empty() {
            "ok".into()
        } else {
            tallies.join(", ")
        }
    ));
    outcome.status = if errors > 0 {
        Status::Refused
    } else {
        Status::Success
    };
}
