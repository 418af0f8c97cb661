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
    /// Print each reading with enough detail that no two look alike
    #[arg(long)]
    full: bool,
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
    pub fn reads_stdin(&self) -> bool {
        self.facts.iter().any(|path| crate::input::is_stdin(path))
    }

    /// Refuses to write a trace or a picture over a facts file, or over one of the command's other
    /// `inputs`.
    pub fn protect_inputs<'a>(
        &'a self,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        let outputs = self.trace.iter().chain(&self.svg);
        output::protect_inputs(inputs.into_iter().chain(&self.facts), outputs)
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

/// What is gathered about one problem before it is printed.
struct Answer {
    outcome: Outcome,
    reply: Value,
    origin: Option<String>,
    errors: Vec<Error>,
    is_counted: bool,
}

impl Answer {
    fn fail(&mut self, error: Error) {
        self.errors.push(self.located(error));
    }

    /// Says which sentence of a batch the error is about.
    fn located(&self, error: Error) -> Error {
        let Some(origin) = &self.origin else {
            return error;
        };
        // An error with a place is about a fact or a rule, and not about a line of the input.
        if error.place().is_none() {
            return error.in_file(origin);
        }
        let hint = error
            .hint()
            .map_or(String::new(), |hint| format!("; {hint}"));
        error.with_hint(format!("this is for the sentence at {origin}{hint}"))
    }
}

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

    pub fn answer(&self, problem: Problem<'_>) -> Outcome {
        let Problem {
            solver,
            sentence,
            origin,
            prelude,
        } = problem;
        let is_batch = origin.is_some();
        let is_listing = self.lists_lines();
        let mut answer = Answer {
            outcome: if is_batch {
                Outcome::default()
            } else {
                Outcome::streaming()
            },
            reply: Value::Object(prelude.fields),
            origin,
            errors: Vec::new(),
            is_counted: false,
        };
        if let Some(sentence) = sentence {
            answer.reply["sentence"] = sentence.into();
            if is_batch && self.is_overview() && !self.args.json {
                answer.outcome.line(sentence);
            }
        }
        answer.outcome.out += &prelude.text;
        for note in &prelude.notes {
            if self.is_overview() {
                answer.outcome.line(note);
            } else {
                answer.outcome.err += &format!("{}\n", printable(note));
            }
        }
        if let Err(error) = solver.and_then(|solver| self.solve(solver, sentence, &mut answer)) {
            if !answer.is_counted && (is_batch || error.kind() == ErrorKind::Limit) {
                answer.outcome.line('?');
            }
            answer.fail(error);
        }
        if self.args.json {
            // A problem that was not counted has a null count.
            answer.reply["count"] = answer.reply["count"].take();
            answer.reply["errors"] = answer.errors.iter().map(json::error).collect();
            answer.outcome.out = json::line(&answer.reply);
        } else if is_batch && (is_listing || !self.args.count) {
            answer.outcome.out.push('\n');
        }
        for error in &answer.errors {
            answer.outcome.fail(error);
        }
        answer.outcome
    }

    /// Tells the facts, and adds what the flags ask for to `answer`.
    fn solve(&self, mut solver: Solver, sentence: Option<&str>, answer: &mut Answer) -> Result<()> {
        let mut told = Vec::new();
        for file in &self.files {
            told.extend(file.replay(&mut solver, sentence));
        }
        for fact in &self.args.fact {
            told.push(solver.tell(fact));
        }
        for error in told.into_iter().filter_map(Result::err) {
            answer.fail(error);
        }
        for warning in solver.warnings() {
            answer.outcome.err += &diagnostics::finding(&warning);
        }
        let count = solver.count()?;
        answer.is_counted = true;
        if count == 0 {
            let fallback = sentence.map_or(NO_READING, |_| NO_TREE);
            let why = solver.diagnosis().unwrap_or_else(|| fallback.into());
            let warning = Error::new(ErrorKind::Conflict, format!("no reading: {why}"));
            answer.outcome.err += &diagnostics::warning(&answer.located(warning));
            answer.reply["diagnosis"] = why.into();
        }
        if self.args.json {
            self.as_json(&solver, &mut answer.reply)?;
        } else {
            self.as_text(&solver, &mut answer.outcome)?;
        }
        self.draw(&solver)
    }

    /// Warns of facts files whose sentences never came up.
    pub fn finish(self, is_batch: bool) {
        for warning in self.files.iter().filter_map(|file| file.unused(is_batch)) {
            output::complain(&diagnostics::warning(&warning));
        }
    }

    /// Whether some flag other than `--count` asks for output.
    fn lists_lines(&self) -> bool {
        let args = self.args;
        let limits = [args.readings, args.best, args.sample, args.questions];
        limits.iter().any(Option::is_some)
            || !args.values.is_empty()
            || args.why.is_some()
            || self.extra.is_some()
    }

    fn is_overview(&self) -> bool {
        !self.args.count && !self.lists_lines()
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
            let samples = solver.samples(self.args.seed)?;
            picks.push(("sample", Box::new(samples.take(limit))));
        }
        Ok(picks)
    }

    fn text(&self, reading: &Reading) -> String {
        if self.args.full {
            reading.full()
        } else {
            reading.to_string()
        }
    }

    fn weighed(&self, reading: Reading) -> Value {
        let full = self.args.full.then(|| reading.full());
        let mut weighed = json::weighed(reading);
        if let Some(full) = full {
            weighed["reading"] = full.into();
        }
        weighed
    }

    fn as_text(&self, solver: &Solver, outcome: &mut Outcome) -> Result<()> {
        if self.args.count {
            outcome.line(solver.count()?);
        } else if !self.lists_lines() {
            outcome.out += &prose::overview_with(solver, QUESTIONS, |reading| self.text(reading))?;
        }
        for (_, readings) in self.picks(solver)? {
            for reading in readings {
                outcome.line(self.text(&reading));
                outcome.spill()?;
            }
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
        if let Some((_, write)) = self.extra {
            outcome.line(write(solver)?.trim_end());
        }
        Ok(())
    }

    fn as_json(&self, solver: &Solver, reply: &mut Value) -> Result<()> {
        reply["count"] = solver.count()?.to_string().into();
        reply["facts"] = solver.facts().into_iter().map(json::fact).collect();
        let is_overview = self.is_overview();
        if is_overview {
            reply["settled"] = solver.settled()?.into();
            reply["best"] = solver
                .best()?
                .take(1)
                .map(|best| self.weighed(best))
                .collect();
        }
        for (field, readings) in self.picks(solver)? {
            reply[field] = match field {
                "readings" => readings.map(|reading| self.text(&reading)).collect(),
                _ => readings.map(|reading| self.weighed(reading)).collect(),
            };
        }
        if let Some(limit) = self.args.questions.or(is_overview.then_some(QUESTIONS)) {
            let questions = solver.questions(limit)?;
            reply["questions"] = questions.iter().map(json::question).collect();
        }
        for path in &self.args.values {
            reply["values"][path] = solver.values(path)?.into();
        }
        if let Some(fact) = &self.args.why {
            reply["why"] = json::explanation(&solver.why(fact)?);
        }
        if let Some((field, write)) = self.extra {
            reply[field] = write(solver)?.into();
        }
        Ok(())
    }

    fn draw(&self, solver: &Solver) -> Result<()> {
        let Some(path) = &self.args.svg else {
            return Ok(());
        };
        let picks = self.picks(solver)?.into_iter();
        let svg = match picks.flat_map(|(_, readings)| readings).next() {
            Some(reading) => reading.svg()?,
            None => solver.svg()?,
        };
        output::save(path, &svg)
    }
}
