//! What `solve` and `parse` share: the facts to tell a problem, and what to print about it.

use std::path::PathBuf;

use covary::{Error, ErrorKind, Limits, Reading, Result, Solver, printable};
use serde_json::{Map, Value, json};

use crate::facts_file::FactsFile;
use crate::output::{self, Outcome};
use crate::{diagnostics, json, prose};

const QUESTIONS: usize = 3;
const NO_TREE: &str = "each word fits somewhere, but no way of attaching them all keeps every rule";
const NO_READING: &str =
    "its constraints contradict each other; `covary check` names the lines to blame";

#[derive(clap::Args)]
#[group(id = "query")]
pub struct Args {
    /// Tell a fact; may be repeated
    #[arg(long, value_name = "FACT", allow_hyphen_values = true)]
    fact: Vec<String>,
    /// Tell the facts in a file, before any --fact, and report each that fails
    #[arg(long, value_name = "FILE")]
    facts: Vec<PathBuf>,
    /// Print the number of readings
    #[arg(long)]
    count: bool,
    /// Print the first N readings
    #[arg(long, value_name = "N")]
    readings: Option<usize>,
    /// Print the N heaviest readings
    #[arg(long, value_name = "N")]
    best: Option<usize>,
    /// Print N readings, drawn at random by weight
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// The seed for --sample
    #[arg(long, value_name = "N", default_value_t = 0, requires = "sample")]
    seed: u64,
    /// Print the N best questions
    #[arg(long, value_name = "N")]
    questions: Option<usize>,
    /// Print the values that a path can have; may be repeated
    #[arg(long, value_name = "PATH")]
    values: Vec<String>,
    /// Say why a fact must hold, cannot hold or is open
    #[arg(long, value_name = "FACT")]
    why: Option<String>,
    /// Print one line of JSON for each problem
    #[arg(long)]
    pub json: bool,
    /// Record a trace
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Draw the packed problem or, with --best, --readings or --sample, the first reading printed
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
}

impl Args {
    /// Refuses to write a trace or a picture over a facts file, or over one of the command's other `inputs`.
    pub fn spare<'a>(&'a self, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
        output::spare(
            inputs.into_iter().chain(&self.facts),
            self.trace.iter().chain(&self.svg),
        )
    }
}

/// One problem, and where it came from.
pub struct Problem<'a> {
    pub solver: Result<Solver>,
    pub sentence: Option<&'a str>,
    /// Such as `corpus.txt:12`, in a batch.
    pub origin: Option<String>,
    pub prelude: Prelude,
}

/// What happened on the way to a solver.
#[derive(Default)]
pub struct Prelude {
    /// Printed first.
    pub text: String,
    /// Printed first too, unless only lists are asked for, which sends them to standard error.
    pub notes: Vec<String>,
    fields: Map<String, Value>,
}

impl Prelude {
    /// Adds to a list in the JSON reply.
    pub fn list(&mut self, field: &str, item: Value) {
        if let Value::Array(list) = self.fields.entry(field).or_insert(json!([])) {
            list.push(item);
        }
    }
}

/// Text that a command prints in place of the overview, and its field in JSON.
pub type Extra<'a> = Option<(&'static str, &'a (dyn Fn(&Solver) -> Result<String> + Sync))>;

/// Some readings, and their field in JSON.
type Pick = (&'static str, Box<dyn Iterator<Item = Reading>>);

pub struct Query<'a> {
    args: &'a Args,
    files: Vec<FactsFile>,
    extra: Extra<'a>,
}

impl<'a> Query<'a> {
    pub fn new(args: &'a Args, extra: Extra<'a>, limits: Limits) -> Result<Self> {
        let files = args
            .facts
            .iter()
            .map(|path| FactsFile::load(path, limits))
            .collect::<Result<_>>()?;
        Ok(Self { args, files, extra })
    }

    pub fn answer(
        &self,
        Problem {
            solver,
            sentence,
            origin,
            prelude,
        }: Problem<'_>,
        mut outcome: Outcome,
    ) -> Outcome {
        let mut errors = Vec::new();
        let located = |error: Error| match &origin {
            // An error with a place of its own is about a fact or a rule, and not about a line of the input.
            Some(origin) if error.place().is_some() => {
                let hint = error
                    .hint()
                    .map(|hint| format!("; {hint}"))
                    .unwrap_or_default();
                error.with_hint(format!("this is for the sentence at {origin}{hint}"))
            }
            _ => origin.iter().fold(error, Error::in_file),
        };
        let mut reply = Value::Object(prelude.fields);
        sentence
            .into_iter()
            .for_each(|sentence| reply["sentence"] = sentence.into());
        let is_listing = self.lists_lines();
        if origin.is_some() && !self.args.json && !is_listing && !self.args.count {
            outcome.line(sentence.unwrap_or_default());
        }
        outcome.out += &prelude.text;
        let notes = if is_listing || self.args.count {
            &mut outcome.err
        } else {
            &mut outcome.out
        };
        notes.extend(
            prelude
                .notes
                .iter()
                .map(|note| format!("{}\n", printable(note))),
        );
        let mut is_counted = false;
        let answered = solver.and_then(|mut solver| {
            errors.extend(
                self.files
                    .iter()
                    .flat_map(|file| file.replay(&mut solver, sentence))
                    .filter_map(Result::err),
            );
            errors.extend(
                self.args
                    .fact
                    .iter()
                    .filter_map(|fact| solver.tell(fact).err()),
            );
            outcome
                .err
                .extend(solver.warnings().iter().map(diagnostics::finding));
            let count = solver.count()?;
            is_counted = true;
            if count == 0 {
                let why = solver.diagnosis().unwrap_or_else(|| {
                    if sentence.is_some() {
                        NO_TREE
                    } else {
                        NO_READING
                    }
                    .into()
                });
                let warning = located(Error::new(
                    ErrorKind::Conflict,
                    format!("no reading: {why}"),
                ));
                outcome.err.push_str(&diagnostics::warning(&warning));
                reply["diagnosis"] = why.into();
            }
            if self.args.json {
                self.as_json(&solver, &mut reply)?
            } else {
                self.as_text(&solver, &mut outcome)?
            }
            self.draw(&solver)
        });
        if !is_counted
            && (origin.is_some()
                || answered
                    .as_ref()
                    .is_err_and(|error| error.kind() == ErrorKind::Limit))
        {
            outcome.line('?');
        }
        errors.extend(answered.err());
        let errors: Vec<Error> = errors.into_iter().map(located).collect();
        errors.iter().for_each(|error| outcome.fail(error));
        if self.args.json {
            reply["count"] = reply["count"].take();
            reply["errors"] = errors.iter().map(json::error).collect();
            outcome.out = json::line(&reply);
        } else if origin.is_some() && (is_listing || !self.args.count) {
            outcome.out.push('\n');
        }
        outcome
    }

    /// Warns of facts files whose sentences never came up.
    pub fn finish(self, is_batch: bool) {
        self.files
            .iter()
            .filter_map(|file| file.unused(is_batch))
            .for_each(|warning| output::complain(&diagnostics::warning(&warning)));
    }

    /// Whether some flag other than `--count` asks for output.
    fn lists_lines(&self) -> bool {
        let Args {
            readings,
            best,
            sample,
            questions,
            values,
            why,
            ..
        } = self.args;
        readings.or(*best).or(*sample).or(*questions).is_some()
            || !values.is_empty()
            || why.is_some()
            || self.extra.is_some()
    }

    /// The readings that flags ask for.
    fn picks(&self, solver: &Solver) -> Result<Vec<Pick>> {
        let mut picks: Vec<Pick> = Vec::new();
        if let Some(limit) = self.args.readings {
            picks.push(("readings", Box::new(solver.readings()?.take(limit))));
        }
        if let Some(limit) = self.args.best {
            picks.push(("best", Box::new(solver.best()?.take(limit))));
        }
        if let Some(limit) = self.args.sample {
            picks.push((
                "sample",
                Box::new(solver.samples(self.args.seed)?.take(limit)),
            ));
        }
        Ok(picks)
    }

    fn as_text(&self, solver: &Solver, outcome: &mut Outcome) -> Result<()> {
        if self.args.count {
            outcome.line(solver.count()?);
        } else if !self.lists_lines() {
            outcome.out += &prose::overview(solver, QUESTIONS)?;
        }
        for reading in self
            .picks(solver)?
            .into_iter()
            .flat_map(|(_, readings)| readings)
        {
            outcome.line(reading);
            outcome.spill()?;
        }
        if let Some(limit) = self.args.questions {
            outcome.out += &prose::table(&solver.questions(limit)?);
        }
        for path in &self.args.values {
            outcome.line(format!("{path} = {}", solver.values(path)?.join(" | ")));
        }
        if let Some(fact) = &self.args.why {
            outcome.line(solver.why(fact)?);
        }
        self.extra
            .iter()
            .try_for_each(|(_, write)| write(solver).map(|text| outcome.line(text.trim_end())))
    }

    fn as_json(&self, solver: &Solver, reply: &mut Value) -> Result<()> {
        reply["count"] = solver.count()?.to_string().into();
        reply["facts"] = solver.facts().into_iter().map(json::fact).collect();
        let is_overview = !self.args.count && !self.lists_lines();
        if is_overview {
            reply["settled"] = solver.settled()?.into();
            reply["best"] = solver.best()?.take(1).map(json::weighed).collect();
        }
        for (field, readings) in self.picks(solver)? {
            let show = if field == "readings" {
                |reading: Reading| reading.to_string().into()
            } else {
                json::weighed
            };
            reply[field] = readings.map(show).collect();
        }
        if let Some(limit) = self.args.questions.or(is_overview.then_some(QUESTIONS)) {
            reply["questions"] = solver
                .questions(limit)?
                .iter()
                .map(json::question)
                .collect();
        }
        for path in &self.args.values {
            reply["values"][path] = solver.values(path)?.into();
        }
        if let Some(fact) = &self.args.why {
            reply["why"] = json::explanation(&solver.why(fact)?);
        }
        self.extra
            .iter()
            .try_for_each(|(field, write)| write(solver).map(|text| reply[field] = text.into()))
    }

    fn draw(&self, solver: &Solver) -> Result<()> {
        let Some(path) = &self.args.svg else {
            return Ok(());
        };
        let reading = self
            .picks(solver)?
            .into_iter()
            .find_map(|(_, mut readings)| readings.next());
        output::save(
            path,
            &reading.map_or_else(|| solver.svg(), |reading| reading.svg())?,
        )
    }
}
