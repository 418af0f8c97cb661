//! `covary check`.

use std::path::{Path, PathBuf};

use covary::{Description, Error, ErrorKind, Finding, Grammar, Limits, Result, Severity, Trace};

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

const KINDS: &str = "`check` goes by the extension: .cd, .jsonl, .cfg, .pcfg, .fcfg, .uqt or .tag";

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    let mut status = Status::Success;
    for path in &args.files {
        let mut outcome = Outcome::default();
        match check(path, limits, &mut outcome) {
            Ok(findings) => report(path, &findings, &mut outcome),
            Err(error) => outcome.fail(&error),
        }
        status = status.max(outcome.emit()?);
    }
    Ok(status)
}

fn check(path: &Path, limits: Limits, outcome: &mut Outcome) -> Result<Vec<Finding>> {
    if has_extension(path, "cd") {
        Ok(Description::load_with(path, limits)?.check())
    } else if has_extension(path, "jsonl") {
        let report = Trace::load(path, limits)?.check();
        outcome.line(report.to_string().trim_end());
        Ok(report.findings().to_vec())
    } else {
        match Grammar::load_with(path, limits) {
            Ok(grammar) => Ok(grammar.check()),
            Err(error) if is_unknown_kind(&error) && path.exists() => Err(error.with_hint(KINDS)),
            Err(error) => Err(error),
        }
    }
}

fn is_unknown_kind(error: &Error) -> bool {
    error.kind() == ErrorKind::Unknown && error.place().is_none()
}

fn report(path: &Path, findings: &[Finding], outcome: &mut Outcome) {
    outcome
        .err
        .extend(findings.iter().map(diagnostics::finding));
    let is_warning = |finding: &&Finding| finding.severity() == Severity::Warning;
    let warnings = findings.iter().filter(is_warning).count();
    let errors = findings.len() - warnings;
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
