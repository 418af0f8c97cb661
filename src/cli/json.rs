//! Answers as JSON, for `--json` and the shell alike. Counts are decimal strings, since they are
//! unbounded.

use covary::{
    Change, Error, ErrorKind, Explanation, Fact, FactId, GardenPath, Question, Reading, Verdict,
};
use serde_json::{Value, json};

/// One line of JSON in which no control character is raw.
pub fn line(value: &Value) -> String {
    let text = value.to_string();
    let is_raw =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut line = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        if is_raw(c) {
            line += &format!("\\u{:04x}", u32::from(c));
        } else {
            line.push(c);
        }
    }
    line + "\n"
}

/// Twelve significant digits. The rest are noise from adding logarithms.
fn rounded(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

pub fn numbers(facts: &[FactId]) -> Vec<u64> {
    facts.iter().map(|id| id.number()).collect()
}

pub fn error(error: &Error) -> Value {
    let mut value = json!({ "kind": error.kind().name(), "message": error.to_string() });
    if error.kind() == ErrorKind::Conflict {
        value["facts"] = numbers(error.conflict()).into();
    }
    if let Some(place) = error.place() {
        value["line"] = place.line().into();
        value["column"] = place.column().into();
    }
    for (field, text) in [("file", error.file()), ("hint", error.hint())] {
        if let Some(text) = text {
            value[field] = text.into();
        }
    }
    value
}

pub fn fact(fact: &Fact) -> Value {
    json!({ "id": fact.id().number(), "fact": fact.text(), "source": fact.source(), "exact": fact.is_exact() })
}

pub fn garden_path(path: &GardenPath) -> Value {
    let given_up: Value = path.given_up().iter().map(fact).collect();
    json!({ "position": path.position(), "word": path.word(), "given_up": given_up, "text": path.to_string() })
}

pub fn question(question: &Question) -> Value {
    json!({
        "fact": question.fact(),
        "prompt": question.to_string(),
        "count": question.count().to_string(),
        "mass": rounded(question.mass()),
    })
}

pub fn weighed(reading: Reading) -> Value {
    json!({
        "reading": reading.to_string(),
        "probability": rounded(reading.probability()),
        "log_weight": rounded(reading.log_weight()),
    })
}

pub fn change(change: &Change) -> Value {
    json!({ "name": change.name(), "removed": change.removed(), "restored": change.restored(), "left": change.left() })
}

pub fn explanation(why: &Explanation) -> Value {
    let step = |step: &covary::Inference| {
        json!({
            "name": step.name(),
            "removed": step.removed(),
            "watcher": step.watcher(),
            "fact": step.fact().map(FactId::number),
            "premises": step.premises(),
            "text": step.to_string(),
        })
    };
    let [example, counterexample] = why.illustrations();
    json!({
        "verdict": match why.verdict() {
            Verdict::Forced => "forced",
            Verdict::Excluded => "excluded",
            _ => "open",
        },
        "facts": numbers(why.facts()),
        "steps": why.steps().iter().map(step).collect::<Value>(),
        "example": example,
        "counterexample": counterexample,
        "text": why.to_string(),
    })
}
