//! Residuating functions: users' closures, which wait until their arguments are known.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Set, Var, WatcherId};

/// A user's closure: from the values of its arguments to the values left for its result, or a
/// failure.
pub(super) type Body = dyn Fn(&[u32]) -> Result<Set, Failure> + Send + Sync;
pub(super) type Failure = Box<dyn Error + Send + Sync>;

pub(crate) struct Function {
    pub arguments: Vec<Var>,
    pub result: Var,
    pub(super) body: Box<Body>,
}

/// A residuating function failed or panicked.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub watcher: WatcherId,
    pub failure: Arc<dyn Error + Send + Sync>,
}

impl Function {
    /// The values left for the result, or `None` while an argument is unknown.
    pub(crate) fn call(
        &self,
        watcher: WatcherId,
        value: impl Fn(Var) -> Option<u32>,
    ) -> Result<Option<Set>, Fault> {
        let mut values: SmallVec<[u32; 4]> = SmallVec::new();
        for &var in &self.arguments {
            let Some(known) = value(var) else {
                return Ok(None);
            };
            values.push(known);
        }
        // The closure sees only a copy of its arguments, so a panic cannot leave the store half
        // changed.
        let failure = match catch_unwind(AssertUnwindSafe(|| (self.body)(&values))) {
            Ok(Ok(allowed)) => return Ok(Some(allowed)),
            Ok(Err(failure)) => failure,
            Err(panic) => {
                let formatted = panic.downcast_ref::<String>().map(String::as_str);
                let text = formatted.or(panic.downcast_ref::<&str>().copied());
                format!("it panicked: {}", text.unwrap_or("no message")).into()
            }
        };
        let failure = failure.into();
        Err(Fault { watcher, failure })
    }
}
