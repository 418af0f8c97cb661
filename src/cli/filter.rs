//! `covary filter`.

use std::io::{self, Write};
use std::path::PathBuf;

use covary::{
    Error, ErrorKind, FilterOptions, FilterSummary, Finding, Grammar, Keep, Limits, Result,
    Severity, StreamFormat, printable,
};

use crate::output::{self, Status};
use crate::{diagnostics, input};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lt-proc fra-cat.automorf.bin < text.txt | covary filter french | apertium-tagger -g fra-cat.prob
  covary filter french --input text.cg --threshold 0.01 --reasons")]
pub struct Args {
    /// A .uqt file, or french
    grammar: PathBuf,
    /// Read the stream from a file, and not from standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Drop analyses with less than this share of their word's probability mass [default: the
    /// grammar's, or 0]
    #[arg(long, value_name = "SHARE", group = "keep")]
    threshold: Option<f64>,
    /// Keep only the likeliest analysis of each word
    #[arg(long, short = '1', group = "keep")]
    best: bool,
    /// Remove nothing, and tag each analysis with its probability mass
    #[arg(long, group = "keep")]
    annotate: bool,
    /// Leave removed analyses in the stream, marked as CG-3 does and with the reason
    #[arg(
        long,
        short = 't',
        visible_alias = "trace",
        conflicts_with = "annotate"
    )]
    reasons: bool,
    /// Weigh the phrases too, even if the grammar says that it is shallow (far slower)
    #[arg(long)]
    phrases: bool,
    /// Answer each block that ends in a NUL at once
    #[arg(long, short = 'z')]
    pub null_flush: bool,
    /// Give lemmas the capitals of their surface forms, as `cg-proc -w` does
    #[arg(long, short = 'w')]
    surface_case: bool,
    /// The stream's format [default: detected]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// At the end, say on standard error how much was removed, and which rules never matched
    #[arg(long)]
    summary: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Apertium's lexical units
    Apertium,
    /// CG-3 cohorts
    Cg,
    /// CG-3 cohorts from `cg-conv --ltr`
    CgLtr,
}

impl Args {
    fn options(&self) -> FilterOptions {
        let mut options = FilterOptions::default();
        options.keep = match self.threshold {
            Some(share) => Keep::AtLeast(share),
            None if self.best => Keep::Best,
            None if self.annotate => Keep::All,
            None => Keep::Likely,
        };
        options.annotate = self.annotate;
        options.reasons = self.reasons;
        options.phrases = self.phrases;
        options.null_flush = self.null_flush;
        options.surface_case = self.surface_case;
        options.format = self.format.map(|format| match format {
            Format::Apertium => StreamFormat::Apertium,
            Format::Cg => StreamFormat::Cg,
            Format::CgLtr => StreamFormat::CgLeftToRight,
        });
        options
    }
}

pub fn run(args: Args, limits: Limits) -> Result<Status> {
    let grammar = Grammar::load_with(&args.grammar, limits)?;
    output::warn(grammar.warnings().iter().map(Finding::details));
    let (reader, name) = input::open(args.input.as_deref())?;
    let report = |finding: Finding| {
        let details = finding.details().clone().in_file(&name);
        output::complain(&match finding.severity() {
            Severity::Warning => diagnostics::warning(&details),
            _ => diagnostics::error(&details),
        });
    };
    let mut stdout = Stdout::default();
    let filtered = if args.summary {
        grammar.filter_with_unmatched(reader, &mut stdout, args.options(), report)
    } else {
        let filtered = grammar.filter(reader, &mut stdout, args.options(), report);
        filtered.map(|summary| (summary, Vec::new()))
    };
    let (summary, unmatched) = filtered.map_err(|error| match error.kind() {
        ErrorKind::Invalid => error,
        _ => stdout.failure.unwrap_or_else(|| error.in_file(&name)),
    })?;
    if summary.words == 0 && stdout.has_text {
        let cause = "there are no analysed words here, so nothing was filtered";
        let hint = "the filter reads an analyser's output, such as lt-proc's; for plain text use `covary parse`";
        let warning = Error::new(ErrorKind::Invalid, cause).with_hint(hint);
        output::complain(&diagnostics::warning(&warning.in_file(&name)));
    }
    if args.summary {
        let FilterSummary {
            words,
            analyses,
            removed,
            ..
        } = summary;
        output::complain(&format!(
            "words: {words}, analyses: {analyses}, removed: {removed}\n"
        ));
    }
    for rule in unmatched {
        output::complain(&format!("never matched: {}\n", printable(&rule)));
    }
    Ok(match summary.passed_over {
        0 => Status::Success,
        _ => Status::BadInput,
    })
}

/// Standard output, remembering enough to tell its own failure from the input's.
#[derive(Default)]
struct Stdout {
    has_text: bool,
    failure: Option<Error>,
}

impl Stdout {
    fn watch(&mut self, outcome: io::Result<()>) -> io::Result<()> {
        let Err(error) = outcome else { return Ok(()) };
        let kind = error.kind();
        self.failure = Some(output::write_failure(error));
        Err(kind.into())
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_text = self.has_text || bytes.iter().any(u8::is_ascii_alphanumeric);
        self.watch(io::stdout().write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}
