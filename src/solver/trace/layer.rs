//! The `tracing-subscriber` layer that writes events as JSON Lines.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use tracing::Subscriber;
use tracing::field::{Field, Visit};
use tracing_subscriber::layer::{Context, Layer};

use super::event::TARGET;
use crate::base::{Error, ErrorKind, Result};

/// A layer that writes what solvers do as a trace, one JSON object a line. It ignores every other
/// event.
///
/// A clone is a handle to the same output, so keep one to [`finish`](Self::finish) the trace.
/// Output is buffered, and written out after each fact. Solvers are numbered from 1 as they appear,
/// and nothing depends on the time.
///
/// ```
/// use tracing_subscriber::layer::SubscriberExt;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("run.jsonl");
/// let layer = covary::TraceLayer::new(std::fs::File::create(&path)?);
/// tracing::subscriber::with_default(tracing_subscriber::registry().with(layer.clone()), || {
///     covary::Grammar::load("english")?.parse("I saw a man with a telescope")?.tell("NP[2..7]")
/// })?;
/// layer.finish()?;
/// assert!(covary::Trace::load(&path, Default::default())?.check().passed());
/// # Ok::<(), covary::Error>(())
/// ```
#[derive(Clone)]
pub struct TraceLayer {
    output: Arc<Mutex<Output>>,
}

struct Output {
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The first failure. Nothing is written after it, since a trace with a hole in it would
    /// mislead.
    error: Option<io::Error>,
    /// The number in this file of each solver, by its number in the process.
    solvers: HashMap<u64, u64>,
    is_finished: bool,
}

impl TraceLayer {
    /// A layer that writes to `writer`.
    pub fn new(writer: impl Write + Send + 'static) -> Self {
        let writer = BufWriter::with_capacity(64 << 10, Box::new(writer) as _);
        let output = Output {
            writer,
            error: None,
            solvers: HashMap::new(),
            is_finished: false,
        };
        Self {
            output: Arc::new(Mutex::new(output)),
        }
    }

    /// Writes out all that is buffered.
    ///
    /// # Errors
    /// If this or any earlier write failed. The trace then ends at the failure.
    pub fn flush(&self) -> Result<()> {
        let mut output = self.output();
        output.attempt(Write::flush);
        let failed = |error| {
            Err(Error::new(
                ErrorKind::Io,
                format!("cannot write the trace: {error}"),
            ))
        };
        output.error.as_ref().map_or(Ok(()), failed)
    }

    /// Writes the line that marks the trace as whole, and flushes. Dropping the last handle does
    /// the same, but cannot report a failure, and a global subscriber is never dropped.
    ///
    /// # Errors
    /// As for [`flush`](Self::flush).
    pub fn finish(&self) -> Result<()> {
        self.output().finish();
        self.flush()
    }

    fn output(&self) -> MutexGuard<'_, Output> {
        self.output.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Output {
    fn attempt(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Box<dyn Write + Send>>) -> io::Result<()>,
    ) {
        if self.error.is_none() {
            self.error = write(&mut self.writer).err();
        }
    }

    fn finish(&mut self) {
        if !std::mem::replace(&mut self.is_finished, true) {
            self.attempt(|writer| writer.write_all(b"{\"event\":\"end\"}\n"));
        }
    }

    fn field(&mut self, field: &Field, value: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        let before = if field.index() == 0 { "{\"" } else { ",\"" };
        self.attempt(|writer| {
            [before, field.name(), "\":"]
                .iter()
                .try_for_each(|part| writer.write_all(part.as_bytes()))?;
            value(writer)
        });
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.finish();
    }
}

impl Visit for Output {
    fn record_u64(&mut self, field: &Field, number: u64) {
        let next = self.solvers.len() as u64 + 1;
        let number = match field.name() {
            "solver" => Some(*self.solvers.entry(number).or_insert(next)),
            "copy_of" => self.solvers.get(&number).copied(),
            _ => Some(number),
        };
        number.inspect(|number| self.record_debug(field, number));
    }

    fn record_str(&mut self, field: &Field, text: &str) {
        self.field(field, |writer| Ok(serde_json::to_writer(writer, text)?));
    }

    /// Whatever is not a string prints as JSON already.
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.field(field, |writer| write!(writer, "{value:?}"));
    }
}

impl<S: Subscriber> Layer<S> for TraceLayer {
    fn on_event(&self, event: &tracing::Event<'_>, _: Context<'_, S>) {
        if event.metadata().target() != TARGET {
            return;
        }
        let mut output = self.output();
        output.is_finished = false;
        event.record(&mut *output);
        output.attempt(|writer| writer.write_all(b"}\n"));
        // After a crash, the file then has every whole step, and the fact that was being told.
        if matches!(event.metadata().name(), "begin" | "tell" | "settle") {
            output.attempt(Write::flush);
        }
    }
}

impl fmt::Debug for TraceLayer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TraceLayer").finish_non_exhaustive()
    }
}
