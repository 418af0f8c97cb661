//! `covary parse`.

use std::io::{self, BufRead, Cursor, IsTerminal, Read};
use std::path::PathBuf;

use covary::{
    Description, Error, ErrorKind, Grammar, Limits, Notation, Result, Solver, StreamFormat,
};

use crate::input::{self, Lines, Reader};
use crate::output::{Outcome, Status};
use crate::query::{self, Extra, Prelude, Problem, Query};
use crate::steps::{self, Step};
use crate::{batch, json, load, recording};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  covary parse english \"I saw a man with a telescope\" --fact \"w4 -> w1\"
  covary parse atis.cfg --input sentences.txt --count
  covary parse english-tag \"the horse raced past the barn fell\" --steps --commit")]
pub struct Args {
    /// A .cfg, .pcfg, .fcfg, .uqt or .tag file, - for standard input, or one of english, french and
    /// english-tag
    grammar: PathBuf,
    /// The sentence. Without one, each line of the input is a sentence. With a .uqt grammar, either
    /// may be an Apertium or CG stream
    sentence: Option<String>,
    /// Read the sentences from a file, and not from standard input
    #[arg(long, value_name = "FILE", conflicts_with = "sentence")]
    input: Option<PathBuf>,
    /// Set a description beside each parse
    #[arg(long, value_name = "FILE.cd")]
    with: Vec<PathBuf>,
    /// Take each sentence as a word lattice (NLTK grammars)
    #[arg(long, conflicts_with_all = ["steps", "commit"])]
    lattice: bool,
    /// Print the grammar specialised to the sentence and narrowed by the facts (NLTK grammars)
    #[arg(long)]
    export: bool,
    /// After each word, show the description, the expectations and the standard referent (.tag
    /// grammars)
    #[arg(long)]
    steps: bool,
    /// Commit to the standard referent after each word, and report garden paths (.tag grammars)
    #[arg(long)]
    commit: bool,
    /// Parse on this many threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    #[command(flatten)]
    load: load::Args,
    #[command(flatten)]
    query: query::Args,
}

struct Job<'a> {
    args: &'a Args,
    grammar: Grammar,
    descriptions: Vec<Description>,
    query: Query<'a>,
}

impl Args {
    /// Whatever reads standard input first would leave nothing for the rest.
    fn refuse_shared_stdin(&self) -> Result<()> {
        if !input::is_stdin(&self.grammar) {
            return Ok(());
        }
        let reads_sentences =
            self.sentence.is_none() && self.input.as_deref().is_none_or(input::is_stdin);
        let (rest, hint) = if reads_sentences {
            ("sentences", "give a sentence, or --input FILE")
        } else if self.query.reads_stdin() {
            ("facts", "give --fact FACT, or --facts FILE")
        } else {
            return Ok(());
        };
        let cause = format!("standard input cannot hold both the grammar and the {rest}");
        Err(Error::new(ErrorKind::Invalid, cause).with_hint(hint))
    }
}

pub fn run(args: &Args, limits: Limits) -> Result<Status> {
    let inputs = args.input.iter().chain(&args.with).chain([&args.grammar]);
    args.query.protect_inputs(inputs)?;
    args.refuse_shared_stdin()?;
    let export: Extra<'_> = Some(("grammar", &Solver::specialised_grammar));
    let job = Job {
        args,
        grammar: args.load.grammar(&args.grammar, limits)?,
        descriptions: args
            .with
            .iter()
            .map(|path| load::description(path, limits))
            .collect::<Result<_>>()?,
        query: Query::new(&args.query, export.filter(|_| args.export), limits)?,
    };
    let status = recording::record(args.query.trace.as_deref(), || match &args.sentence {
        Some(sentence) if job.stream_format(sentence.as_bytes()).is_none() => {
            job.sentence(sentence, None).emit()
        }
        Some(stream) => job.batch(Box::new(Cursor::new(stream.clone())), "the sentence"),
        None if args.query.svg.is_some() => {
            Err(Error::new(ErrorKind::Invalid, "--svg draws one sentence")
                .with_hint("give it as an argument"))
        }
        None => {
            let (reader, name) = input::open(args.input.as_deref())?;
            job.batch(reader, &name)
        }
    });
    job.query.finish(args.sentence.is_none());
    status
}

impl Job<'_> {
    fn stream_format(&self, start: &[u8]) -> Option<StreamFormat> {
        StreamFormat::detect(start).filter(|_| self.grammar.notation() == Notation::Uqt)
    }

    /// Reads until the input shows itself to be a stream or plain sentences, however it is cut up
    /// on its way.
    fn sniff(&self, reader: &mut Reader) -> io::Result<Vec<u8>> {
        const FURTHEST: usize = 256 << 10;
        let is_sentence = |line: &[u8]| {
            let first = line.trim_ascii().first();
            line.ends_with(b"\n") && first.is_some_and(|first| !b"<[#".contains(first))
        };
        let mut start = Vec::new();
        while self.grammar.notation() == Notation::Uqt && start.len() < FURTHEST {
            let more = reader.fill_buf()?;
            let read = more.len();
            start.extend_from_slice(more);
            reader.consume(read);
            let mut lines = start.split_inclusive(|&byte| byte == b'\n');
            if read == 0 || self.stream_format(&start).is_some() || lines.any(is_sentence) {
                break;
            }
        }
        Ok(start)
    }

    fn batch(&self, mut reader: Reader, name: &str) -> Result<Status> {
        let args = self.args;
        // One thread keeps a trace the same on every run.
        let jobs = match args.query.trace {
            Some(_) => Some(1),
            None => args.jobs.map(usize::from),
        };
        let is_typed = args.input.is_none() && io::stdin().is_terminal();
        let start = self
            .sniff(&mut reader)
            .map_err(|error| Error::from(error).in_file(name))?;
        let format = self.stream_format(&start);
        let reader: Reader = Box::new(Cursor::new(start).chain(reader));
        if let Some(format) = format {
            let sentences = self.grammar.read_stream(reader, Some(format))?;
            return batch::run(sentences, jobs, !is_typed, |sentence| match sentence {
                Ok(sentence) => {
                    let origin = Some(format!("{name}:{}", sentence.line()));
                    self.answer(
                        sentence.parse(),
                        &sentence.text(),
                        origin,
                        Prelude::default(),
                    )
                }
                Err(error) => self.answer(Err(error), "", Some(name.into()), Prelude::default()),
            });
        }
        let lines = Lines::new(reader, self.grammar.limits())
            .named(name)
            .filter(|(_, line)| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
        batch::run(lines, jobs, !is_typed, |(number, line)| {
            let origin = Some(format!("{name}:{number}"));
            match line {
                Ok(line) => self.sentence(line.trim(), origin),
                Err(error) => self.answer(Err(error), "", origin, Prelude::default()),
            }
        })
    }

    fn sentence(&self, sentence: &str, origin: Option<String>) -> Outcome {
        let mut prelude = Prelude::default();
        let solver = if self.args.lattice {
            sentence
                .parse()
                .and_then(|lattice| self.grammar.parse_lattice(&lattice))
        } else if self.args.steps || self.args.commit {
            self.word_by_word(sentence, &mut prelude)
        } else {
            self.grammar.parse(sentence)
        };
        self.answer(solver, sentence, origin, prelude)
    }

    fn word_by_word(&self, sentence: &str, prelude: &mut Prelude) -> Result<Solver> {
        let mut solver = self.grammar.begin(steps::commitment(self.args.commit))?;
        let words = self.grammar.words(sentence);
        for word in words.iter().map(|word| Some(word.as_str())).chain([None]) {
            let garden_path = steps::advance(&mut solver, word)?;
            if self.args.steps {
                let step = Step::after(&solver, word, garden_path.clone());
                prelude.text += &(step.text() + "\n");
                prelude.list("steps", step.json());
            }
            if let Some(path) = garden_path {
                prelude.list("garden_paths", json::garden_path(&path));
                if !self.args.steps {
                    prelude.notes.push(path.to_string());
                }
            }
        }
        Ok(solver)
    }

    fn answer(
        &self,
        solver: Result<Solver>,
        sentence: &str,
        origin: Option<String>,
        prelude: Prelude,
    ) -> Outcome {
        let solver = solver.and_then(|mut solver| {
            for description in &self.descriptions {
                solver.add(description)?;
            }
            Ok(solver)
        });
        self.query.answer(Problem {
            solver,
            sentence: Some(sentence),
            origin,
            prelude,
        })
    }
}
