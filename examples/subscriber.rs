//! Your own subscriber hears what a solver does. This one prints each fact, and each value as it
//! goes.
//!
//! `cargo run --example subscriber`

use std::fmt;

use covary::Description;
use tracing::field::{Field, Visit};
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

/// The fields that this program cares about. docs/traces.md lists them all.
#[derive(Default)]
struct Fields {
    fact: u64,
    text: String,
    name: String,
    kind: String,
    labels: Vec<String>,
    is_all_but: bool,
}

impl Visit for Fields {
    fn record_u64(&mut self, field: &Field, number: u64) {
        if field.name() == "fact" {
            self.fact = number;
        }
    }

    fn record_str(&mut self, field: &Field, text: &str) {
        match field.name() {
            "text" | "error" => self.text = text.into(),
            "name" => self.name = text.into(),
            "kind" => self.kind = text.into(),
            _ => {}
        }
    }

    /// A list or an object prints as JSON.
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        match field.name() {
            "labels" => {
                self.labels = serde_json::from_str(&format!("{value:?}")).unwrap_or_default()
            }
            // `{"not": [...]}` is every atom but those, and the labels are then of the exceptions.
            "values" => self.is_all_but = format!("{value:?}").starts_with('{'),
            _ => {}
        }
    }
}

struct Narrator;

impl<S: Subscriber> Layer<S> for Narrator {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut fields = Fields::default();
        event.record(&mut fields);
        let Fields {
            fact,
            text,
            name,
            kind,
            labels,
            is_all_but,
        } = fields;
        match (event.metadata().target(), event.metadata().name()) {
            ("covary::trace", "tell") => println!("fact {fact}: {text}"),
            ("covary::trace", "remove") if is_all_but => {
                println!("{name} is narrowed to known atoms ({kind})")
            }
            ("covary::trace", "remove") => {
                println!("  {name} loses {} ({kind})", labels.join(" and "))
            }
            ("covary::trace", "refuse") => println!("  refused: {text}"),
            _ => {}
        }
    }
}

fn main() -> covary::Result<()> {
    let _listening =
        tracing::subscriber::set_default(tracing_subscriber::registry().with(Narrator));
    let mut solver =
        Description::from_text("case = {Form: nom | acc}\nword = {Form: she | her}")?.solver()?;
    solver.tell("case != nom")?;
    assert!(solver.tell("word = she").is_err());
    Ok(())
}
