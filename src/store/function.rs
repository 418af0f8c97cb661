//! Residuating functions: users' closures, which wait until their arguments are known.

use std::panic::{AssertUnwindSafe, catch_unwind};

use smallvec::SmallVec;

use super::{Set, Var, WatcherId};

/// A user's closure: from the values of its arguments to the values left for its result, or a failure.
pub(super) type Body = dyn Fn(&[u32]) -> Result<Set, String> + Send + Sync;

pub(crate) struct Function {
    pub arguments: Vec<Var>,
    pub result: Var,
    pub(super) body: Box<Body>,
}

/// A residuating function failed or panicked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub watcher: WatcherId,
    pub message: String,
}

impl Function {
    /// The values left for the result, or `None` while an argument is unknown.
    pub(crate) fn call(
        &self,
        watcher: WatcherId,
        value: impl Fn(Var) -> Option<u32>,
    ) -> Result<Option<Set>, Fault> {
        let Some(values) = self
            .arguments
            .iter()
            .map(|&var| value(var))
            .collect::<Option<SmallVec<[u32; 4]>>>()
        else {
            return Ok(None);
        };
        // The closure sees only a copy of its arguments, so a panic cannot leave the store half changed.
        let outcome =
            catch_unwind(AssertUnwindSafe(|| (self.body)(&values))).unwrap_or_else(|panic| {
                let text = panic
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(panic.downcast_ref::<&str>().copied());
                Err(format!("it panicked: {}", text.unwrap_or("no message")))
            });
        outcome
            .map(Some)
            .map_err(|message| Fault { watcher, message })
    }
}
