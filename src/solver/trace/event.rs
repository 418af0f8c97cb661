//! The events of a trace. This one list is what a solver emits and what a view reads;
//! docs/traces.md describes it.
//!
//! **Invariant.** Within a version nothing here changes its meaning. Events and fields may be
//! added, and a reader skips those that it does not know. Ids count from 0 in each solver and are
//! never used twice.

use std::fmt;

use serde::{Deserialize, Serialize};
use tracing::{Level, Value};

use crate::base::picture::Picture;

/// The version of the format.
pub(crate) const VERSION: u32 = 1;
/// The `tracing` target of every event.
pub(super) const TARGET: &str = "covary::trace";

macro_rules! events {
    ($($(#[$doc:meta])* $level:ident $name:literal $variant:ident { $($field:ident: $type:ty),* $(,)? })*) => {
        /// One thing that happened in a solver.
        #[derive(Debug, Deserialize)]
        #[serde(tag = "event")]
        pub(crate) enum Event {
            $($(#[$doc])* #[serde(rename = $name)] $variant { $($field: $type),* },)*
            /// The file was closed. The layer writes this, and no solver does.
            #[serde(rename = "end")]
            End,
            #[serde(other)]
            Unknown,
        }

        impl Event {
            pub(super) fn emit(&self, solver: u64) {
                match self {
                    $(Self::$variant { $($field),* } => tracing::event!(
                        name: $name, target: TARGET, Level::$level, event = $name, solver $(, $field = $field.field())*
                    ),)*
                    Self::End | Self::Unknown => {}
                }
            }
        }
    };
}

events! {
    /// The first event of a solver.
    TRACE "begin" Begin { version: u32, copy_of: Option<u64> }

    /// Opens the first step, which sets up the problem.
    TRACE "build" Build {}
    /// Opens a step that adds to the problem.
    TRACE "grow" Grow {}
    /// Opens the step of a new fact.
    DEBUG "tell" Tell { fact: u64, text: String, source: Option<String> }
    /// Opens the step that takes a fact back.
    DEBUG "retract" Retract { fact: u64 }

    /// In a `build`, a fact that was accepted earlier.
    TRACE "recall" Recall { fact: u64, text: String, source: Option<String> }
    TRACE "declare" Declare {
        variable: u32, kind: VariableKind, name: Option<String>, values: Values, labels: Vec<String>, fact: Option<u64>,
    }
    TRACE "post" Post {
        watcher: u32, fact: Option<u64>, rule: Option<String>, text: Option<String>, constraint: Constraint,
    }
    TRACE "withdraw" Withdraw { watcher: u32 }
    /// The watcher ran, could remove nothing, and waits on.
    TRACE "residuate" Residuate { watcher: u32 }
    /// The watcher fired. The values cannot meet it, given the earlier removals in `because`.
    TRACE "remove" Remove {
        removal: u32, variable: u32, name: Option<String>, values: Values, labels: Vec<String>,
        watcher: u32, kind: String, fact: Option<u64>, because: Vec<u32>,
    }
    /// A removal lost its watcher or a premise, and is undone.
    TRACE "restore" Restore { removal: u32 }
    /// A removal lost a premise, and stands on others.
    TRACE "uphold" Uphold { removal: u32, because: Vec<u32> }
    /// Nothing can meet the watcher, given the removals in `because`.
    TRACE "fail" Fail { watcher: u32, variable: u32, fact: Option<u64>, because: Vec<u32> }
    DEBUG "accept" Accept { fact: u64, exact: bool }
    DEBUG "refuse" Refuse { fact: u64, kind: String, error: String, conflict: Vec<u64> }
    /// How to draw the problem from now on.
    TRACE "draw" Draw { pictures: Vec<Picture> }
    /// A reading that a `settle` is about to list. It comes in `full` too if another has its
    /// `text`.
    TRACE "reading" Reading {
        reading: u32, text: String, full: Option<String>, ranks: Vec<(u32, u32)>, values: Vec<(u32, u32)>,
    }

    /// Closes a step.
    TRACE "settle" Settle {
        removals: u64, count: Option<String>, uncounted: Option<String>, diagnosis: Option<String>,
        best: Option<Vec<u32>>, unused: Option<Vec<Test>>,
    }
}

/// The part that a variable plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum VariableKind {
    Rank,
    Node,
    Value,
    Condition,
}

/// A set of values, each list in ascending order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Values {
    Only(Vec<u32>),
    AllBut { not: Vec<u32> },
}

/// Holds when the variable has one of the values.
pub(crate) type Test = (u32, Values);

/// What a watcher demands.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Constraint {
    /// One of the tests holds.
    Clause { any_of: Vec<Test> },
    /// Rank `r` needs `value` to lie in `cells[r - 1]`. An absent rank needs nothing.
    Table {
        rank: u32,
        value: u32,
        cells: Vec<Values>,
    },
    /// The variable is present exactly when one of the tests holds.
    Guard { variable: u32, any_of: Vec<Test> },
    /// The two have the same value, unless one of the tests holds.
    Equal { pair: [u32; 2], unless: Vec<Test> },
    /// A user's function, which runs once each argument has one value.
    Function { arguments: Vec<u32>, result: u32 },
    /// Weighs readings, and demands nothing.
    Preference { variables: Vec<u32> },
}

/// How a field reaches a subscriber: as a number, a truth value or a string, or else as JSON that
/// is written only if the subscriber asks for it.
trait Field {
    fn field(&self) -> impl Value;
}

macro_rules! fields {
    ($convert:expr; $($type:ty),*) => {
        $(impl Field for $type {
            fn field(&self) -> impl Value {
                $convert(self)
            }
        })*
    };
}

fields!(std::convert::identity; bool, u32, u64, String);
fields!(json; Values, Constraint);

impl Field for VariableKind {
    fn field(&self) -> impl Value {
        match self {
            Self::Rank => "rank",
            Self::Node => "node",
            Self::Value => "value",
            Self::Condition => "condition",
        }
    }
}

impl<T: Field> Field for Option<T> {
    fn field(&self) -> impl Value {
        self.as_ref().map(T::field)
    }
}

impl<T: Serialize> Field for Vec<T> {
    fn field(&self) -> impl Value {
        json(self)
    }
}

fn json(value: &impl Serialize) -> impl Value {
    struct Json<T>(T);
    impl<T: Serialize> fmt::Display for Json<T> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(&serde_json::to_string(&self.0).map_err(|_| fmt::Error)?)
        }
    }
    tracing::field::display(Json(value))
}
