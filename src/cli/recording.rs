//! `--trace FILE`.

use std::fs::File;
use std::path::Path;
use std::sync::OnceLock;

use covary::{Error, Result, TraceLayer};
use tracing_subscriber::layer::SubscriberExt;

/// The process has one subscriber, and so at most one recording.
static RECORDING: OnceLock<(TraceLayer, String)> = OnceLock::new();

/// Runs `work`, and records what its solvers do if there is a path. The trace is closed even when
/// the work fails.
pub fn record<T>(path: Option<&Path>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let Some(path) = path else { return work() };
    let file = File::create(path).map_err(|error| Error::from(error).in_file(path.display()))?;
    let (layer, name) =
        RECORDING.get_or_init(|| (TraceLayer::new(file), path.display().to_string()));
    _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(layer.clone()));
    let worked = work();
    layer
        .finish()
        .map_err(|error| error.in_file(name))
        .and(worked)
}

/// Brings the file up to date, so that it can be read while a shell is still open.
pub fn flush() -> Result<()> {
    RECORDING.get().map_or(Ok(()), |(layer, name)| {
        layer.flush().map_err(|error| error.in_file(name))
    })
}
