//! The state of a word-by-word parse after each word, for `parse --steps` and the shell alike.

use covary::{Commitment, Count, GardenPath, Result, Solver};
use serde_json::{Value, json};

use crate::output::{STRONG, styled};
use crate::{json, prose};

pub struct Step {
    /// `None` for the end of the sentence.
    word: Option<String>,
    garden_path: Option<GardenPath>,
    count: Count,
    description: Option<String>,
    expectations: Vec<String>,
    referent: Option<String>,
    diagnosis: Option<String>,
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

impl Step {
    /// Where `solver` stands, now that it has [advanced](advance) by `word`.
    pub fn after(
        solver: &Solver,
        word: Option<&str>,
        garden_path: Option<GardenPath>,
    ) -> Result<Self> {
        Ok(Self {
            word: word.map(String::from),
            garden_path,
            count: solver.count()?,
            description: solver.sketch()?,
            expectations: solver.expectations()?,
            referent: solver
                .standard_referent()?
                .map(|reading| reading.to_string()),
            diagnosis: solver.diagnosis(),
        })
    }

    pub fn text(&self) -> String {
        let title = self
            .word
            .as_ref()
            .map_or("At the end".into(), |word| format!("After \"{word}\""));
        let mut lines = Vec::from_iter(self.garden_path.as_ref().map(GardenPath::to_string));
        if let Some(drawing) = &self.description {
            lines.extend(drawing.lines().map(String::from));
        }
        if !self.expectations.is_empty() {
            lines.push(format!("expectations: {}", self.expectations.join(", ")));
        }
        if let Some(tree) = &self.referent {
            lines.push(format!("standard referent: {tree}"));
        }
        lines.extend(self.diagnosis.clone());
        let heading = styled(STRONG, format!("{title}: {}", prose::count(&self.count)));
        format!("{heading}\n{}", prose::indented(lines))
    }

    pub fn json(&self) -> Value {
        json!({
            "word": self.word,
            "garden_path": self.garden_path.as_ref().map(json::garden_path),
            "count": self.count.to_string(),
            "description": self.description,
            "expectations": self.expectations,
            "referent": self.referent,
            "diagnosis": self.diagnosis,
        })
    }
}
