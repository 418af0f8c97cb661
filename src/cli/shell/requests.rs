//! The shell for programs: one line of JSON in, one line out.

use std::path::PathBuf;

use covary::{Description, Error, ErrorKind, Place, Reading, Result, Solver};
use serde::Deserialize;
use serde_json::{Value, json};

use super::session::Session;
use crate::input::{self, Lines};
use crate::{json, output, recording};

/// A reply is one line, held whole, so it lists no more readings than this.
const MOST_READINGS: usize = 1_000_000;

fn ten() -> usize {
    10
}

#[derive(Deserialize)]
#[serde(tag = "op", rename_all = "snake_case")]
enum Request {
    Load(Source),
    Add(Source),
    Parse {
        grammar: Option<PathBuf>,
        sentence: Option<String>,
        lattice: Option<String>,
    },
    Begin {
        grammar: Option<PathBuf>,
        #[serde(default)]
        commit: bool,
    },
    Push {
        word: String,
    },
    Finish {},
    Tell {
        fact: Option<String>,
        facts: Option<Vec<String>>,
        source: Option<String>,
    },
    Retract {
        id: u64,
    },
    Count {},
    Values {
        path: String,
    },
    Readings {
        #[serde(default = "ten")]
        limit: usize,
        #[serde(default)]
        full: bool,
    },
    Best {
        #[serde(default = "ten")]
        limit: usize,
    },
    Sample {
        #[serde(default = "ten")]
        limit: usize,
        #[serde(default)]
        seed: u64,
    },
    Questions {
        #[serde(default = "ten")]
        limit: usize,
    },
    Why {
        fact: String,
    },
    Facts {},
    Changes {},
    Settled {},
    Waiting {},
}

#[derive(Deserialize)]
struct Source {
    text: Option<String>,
    path: Option<PathBuf>,
}

pub fn serve(mut session: Session) -> Result<()> {
    let (reader, name) = input::open(None)?;
    for (number, line) in Lines::new(reader, session.limits) {
        let request = line
            .and_then(|line| read(&line, number))
            .map_err(|error| error.in_file(&name));
        let reply = match request.and_then(|request| answer(&mut session, request)) {
            Ok(mut reply) => {
                reply["ok"] = true.into();
                reply
            }
            Err(error) => json!({ "ok": false, "error": json::error(&error) }),
        };
        recording::flush()?;
        output::print(&json::line(&reply))?;
    }
    Ok(())
}

fn read(line: &str, number: usize) -> Result<Request> {
    let malformed = |cause: &str, at: usize| {
        Error::new(ErrorKind::Syntax, cause)
            .with_place(Place::within(line, at..at + 1).starting_on_line(number))
            .with_hint(r#"a request is one JSON object on one line, such as {"op":"tell","fact":"gender = fem"}"#)
    };
    // Going through a value keeps serde from taking an array as a request.
    let request: serde_json::Map<String, Value> = serde_json::from_str(line).map_err(|error| {
        let message = error.to_string();
        let cause = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(cause, _)| cause);
        malformed(cause, error.column().saturating_sub(1))
    })?;
    let has = |field| request.get(field).is_some_and(|value| !value.is_null());
    match request.get("op") {
        Some(op) if op == "tell" && has("fact") == has("facts") => {
            Err(malformed("this request needs either `fact` or `facts`", 0))
        }
        Some(Value::String(_)) => serde_json::from_value(request.into())
            .map_err(|error| malformed(&error.to_string().replace("variant", "op"), 0)),
        _ => Err(malformed("the request needs an `op`, as a string", 0)),
    }
}

fn answer(session: &mut Session, request: Request) -> Result<Value> {
    Ok(match request {
        Request::Load(source) => {
            session.load(&source.read(session)?)?;
            json!({})
        }
        Request::Add(source) => {
            let description = source.read(session)?;
            session.solver_mut()?.add(&description)?;
            json!({})
        }
        Request::Parse {
            grammar,
            sentence,
            lattice,
        } => {
            match (sentence, lattice) {
                (Some(sentence), None) => session.parse(grammar.as_deref(), &sentence),
                (None, Some(text)) => session.start_with(grammar.as_deref(), &text, |grammar| {
                    grammar.parse_lattice(&text.parse()?)
                }),
                _ => Err(one_of("`sentence` or `lattice`")),
            }?;
            let solver = session.solver()?;
            let warnings: Vec<String> = solver
                .warnings()
                .iter()
                .map(|warning| warning.details().to_string())
                .collect();
            json!({ "diagnosis": solver.diagnosis(), "warnings": warnings })
        }
        Request::Begin { grammar, commit } => {
            session.begin(grammar.as_deref(), commit)?;
            json!({})
        }
        Request::Push { word } => session.advance(Some(&word))?.json(),
        Request::Finish {} => session.advance(None)?.json(),
        Request::Tell {
            fact,
            facts,
            source,
        } => match fact {
            Some(fact) => {
                let id = session.tell(&fact, source.as_deref())?;
                json!({ "id": id.number(), "exact": session.is_exact(id) })
            }
            None => {
                let ids = session.tell_all(&facts.unwrap_or_default(), source.as_deref())?;
                let is_exact = ids.iter().all(|&id| session.is_exact(id));
                json!({ "ids": json::numbers(&ids), "exact": is_exact })
            }
        },
        Request::Retract { id } => {
            let others = session.retract(id)?;
            let mut reply = json!({});
            if !others.is_empty() {
                reply["also_retracted"] = others.iter().map(json::fact).collect();
            }
            if let Some(diagnosis) = session.solver()?.diagnosis() {
                reply["diagnosis"] = diagnosis.into();
            }
            reply
        }
        Request::Count {} => json!({ "count": session.solver()?.count()?.to_string() }),
        Request::Values { path } => json!({ "values": session.solver()?.values(&path)? }),
        Request::Readings { limit, full } => {
            let solver = session.solver()?;
            let readings = solver.readings()?.take(listable(limit, solver)?);
            let text = if full {
                Reading::full
            } else {
                Reading::to_string
            };
            list("readings", readings.map(|reading| text(&reading).into()))
        }
        Request::Best { limit } => {
            let solver = session.solver()?;
            let best = solver.best()?.take(listable(limit, solver)?);
            list("best", best.map(json::weighed))
        }
        Request::Sample { limit, .. } if limit > MOST_READINGS => return Err(too_many()),
        Request::Sample { limit, seed } => {
            let samples = session.solver()?.samples(seed)?.take(limit);
            list("sample", samples.map(json::weighed))
        }
        Request::Questions { limit } => {
            let questions = session.solver()?.questions(limit)?;
            list("questions", questions.iter().map(json::question))
        }
        Request::Why { fact } => json::explanation(&session.solver()?.why(&fact)?),
        Request::Facts {} => {
            let facts = session.solver()?.facts();
            list("facts", facts.into_iter().map(json::fact))
        }
        Request::Changes {} => {
            let changes = session.solver()?.changes();
            list("changes", changes.iter().map(json::change))
        }
        Request::Settled {} => json!({ "settled": session.solver()?.settled()? }),
        Request::Waiting {} => json!({ "waiting": session.solver()?.waiting() }),
    })
}

fn list(field: &str, items: impl Iterator<Item = Value>) -> Value {
    json!({ field: items.collect::<Value>() })
}

/// `limit`, unless that many readings are too many for one reply.
fn listable(limit: usize, solver: &Solver) -> Result<usize> {
    if limit > MOST_READINGS && solver.count()? > MOST_READINGS as u64 {
        return Err(too_many());
    }
    Ok(limit)
}

fn one_of(fields: &str) -> Error {
    let cause = format!("this request needs either {fields}");
    Error::new(ErrorKind::Syntax, cause).with_hint("give exactly one")
}

fn too_many() -> Error {
    let cause = format!("one reply lists at most {MOST_READINGS} readings");
    Error::new(ErrorKind::Limit, cause)
        .with_hint("lower `limit`, or stream them with `covary parse --readings N`")
}

impl Source {
    fn read(&self, session: &Session) -> Result<Description> {
        match (&self.text, &self.path) {
            (Some(text), None) => Description::from_text_with(text, session.limits),
            (None, Some(path)) => crate::load::description(path, session.limits),
            _ => Err(one_of("`text` or `path`")),
        }
    }
}
