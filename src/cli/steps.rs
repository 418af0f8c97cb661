//! The state of a word-by-word parse after each word, for `parse --steps` and the shell alike.

use covary::{Commitment, Count, GardenPath, Result, Solver};
use serde_json::{Value, json};

use crate::output::{STRONG, styled};
use crate::{json, prose};

pub struct Step {
    /// `None` for the end of the sentence.
    word: Option<String>,
    garden_path: Option<GardenPath>,
    /// The word stands even if its readings are too many to look into.
    state: Result<State>,
    diagnosis: Option<String>,
}

struct State {
    count: Count,
    description: Option<String>,
    expectations: Vec<String>,
    referent: Option<String>,
}

pub fn commitment(commit: bool) -> Commitment {
    if commit {
        Commitment::StandardReferent
    } else {
        Commitment::Reduced
    }
}

/// Gives the solver its next word, or ends its sentence.
pub fn advance(solver: &mut Solver, word: Option<&str>) -> Result<Option<GardenPath>> {
    match word {
        Some(word) => solver.push_word(word),
        None => solver.finish(),
    }
}

impl State {
    fn of(solver: &Solver) -> Result<Self> {
        Ok(Self {
            count: solver.count()?,
            description: solver.sketch()?,
            expectations: solver.expectations()?,
            referent: solver
                .standard_referent()?
                .map(|reading| reading.to_string()),
        })
    }

    fn lines(&self) -> Vec<String> {
        let drawing = self.description.iter().flat_map(|drawing| drawing.lines());
        let mut lines: Vec<String> = drawing.map(String::from).collect();
        if !self.expectations.is_empty() {
            lines.push(format!("expectations: {}", self.expectations.join(", ")));
        }
        if let Some(tree) = &self.referent {
            lines.push(format!("standard referent: {tree}"));
        }
        lines
    }
}

impl Step {
    /// Where `solver` stands, now that it has [advanced](advance) by `word`.
    pub fn after(solver: &Solver, word: Option<&str>, garden_path: Option<GardenPath>) -> Self {
        Self {
            word: word.map(String::from),
            garden_path,
            state: State::of(solver),
            diagnosis: solver.diagnosis(),
        }
    }

    pub fn leaves_no_reading(&self) -> bool {
        self.state.as_ref().is_ok_and(|state| state.count == 0)
    }

    pub fn text(&self) -> String {
        let title = self
            .word
            .as_ref()
            .map_or("At the end".into(), |word| format!("After \"{word}\""));
        let mut lines = Vec::from_iter(self.garden_path.as_ref().map(GardenPath::to_string));
        let count = match &self.state {
            Ok(state) => {
                lines.extend(state.lines());
                prose::count(&state.count)
            }
            Err(error) => {
                lines.push(error.message().into());
                "? readings".into()
            }
        };
        lines.extend(self.diagnosis.clone());
        let heading = styled(STRONG, format!("{title}: {count}"));
        format!("{heading}\n{}", prose::indented(lines))
    }

    pub fn json(&self) -> Value {
        let state = self.state.as_ref().ok();
        let mut reply = json!({
            "word": self.word,
            "garden_path": self.garden_path.as_ref().map(json::garden_path),
            "count": state.map(|state| state.count.to_string()),
            "description": state.map(|state| &state.description),
            "expectations": state.map_or(&[][..], |state| &state.expectations),
            "referent": state.map(|state| &state.referent),
            "diagnosis": self.diagnosis,
        });
        if let Err(error) = &self.state {
            reply["uncounted"] = json::error(error);
        }
        reply
    }
}
