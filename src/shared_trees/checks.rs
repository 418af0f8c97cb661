//! Mistakes in a grammar that show only once its words are looked up.

use hashbrown::HashSet;

use super::parser::rules::Projection;
use super::structure::Analysis;
use super::{Cache, Fusion};
use crate::base::{Error, Finding};

impl Fusion {
    pub(super) fn findings(&self) -> Vec<Finding> {
        let mut findings = self.rules.findings.clone();
        let mut forms: Vec<&String> = self.rules.lexicon.keys().collect();
        forms.sort_unstable();
        let mut cache = Cache::default();
        let mut reported = HashSet::new();
        let mut projected = HashSet::new();
        for form in forms {
            let Some(entry) = self.look_up(&mut cache, form).transpose() else {
                continue;
            };
            let spines = match entry.and_then(|entry| self.spines(&entry.class)) {
                Ok(spines) => spines,
                Err(error) => {
                    findings.push(Finding::error(error));
                    return findings;
                }
            };
            projected.extend(spines.uqt.levels.iter().map(|level| level.label.clone()));
            for (rank, Analysis { category, .. }) in (1..).zip(&spines.uqt.analyses) {
                let mut tops = spines.roots.list.iter().chain(&spines.upward.list);
                if tops.any(|top| top.analyses.contains(rank)) || reported.contains(category) {
                    continue;
                }
                reported.insert(category.clone());
                let error = Error::invalid(format!("no reading can have `{form}` as {category}"));
                let hint =
                    "no `attach`, `root` or `chunk` line takes it, nor any phrase that it projects";
                findings.push(Finding::warning(error.with_hint(hint)));
            }
        }
        // An analyser or a guess may bring categories that the lexicon lacks.
        let rules = &self.rules;
        if !rules.tags.is_empty() || !rules.guesses.is_empty() || rules.lexicon.is_empty() {
            return findings;
        }
        for Projection { label, place, .. } in &rules.projections {
            if !projected.contains(label) {
                let mut error = Error::invalid(format!("no word projects `{label}`"))
                    .with_hint("check the test on this line against the lexicon");
                if let Some(place) = place {
                    error = error.with_place(place.clone());
                }
                findings.push(Finding::warning(error));
            }
        }
        findings
    }
}
