//! Typed variables and watchers, through the public interface.

mod beside;
mod brute_force;
mod mistakes;
mod paper;
mod residuation;

use std::io::{Read, Seek};

use covary::{Trace, TraceLayer};
use tracing_subscriber::layer::SubscriberExt;

/// Runs `work` under a trace, which must hold, and returns its text.
fn traced(work: impl FnOnce()) -> String {
    let mut file = tempfile::tempfile().unwrap();
    let layer = TraceLayer::new(file.try_clone().unwrap());
    tracing::subscriber::with_default(tracing_subscriber::registry().with(layer.clone()), work);
    layer.finish().unwrap();
    let mut text = String::new();
    file.rewind().unwrap();
    file.read_to_string(&mut text).unwrap();
    let report = Trace::from_text(&text).unwrap().check();
    assert!(report.passed(), "{:?}", report.findings());
    text
}
