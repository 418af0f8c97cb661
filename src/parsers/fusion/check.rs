//! Mistakes in a grammar that show only once its words are looked up.

use hashbrown::HashSet;

use super::{Cache, Fusion};
use crate::base::{Error, Finding};

impl Fusion {
    pub(super) fn findings(&self) -> Vec<Finding> {
        let mut findings = self.rules.findings.clone();
        let mut forms: Vec<&String> = self.rules.lexicon.keys().collect();
        forms.sort_unstable();
        let (mut cache, mut reported, mut projected) = (Cache::default(), HashSet::new(), HashSet::new());
        for form in forms {
            let entry = match self.look_up(&mut cache, form) {
                Ok(entry) => entry,
                Err(error) => return findings.into_iter().chain([Finding::error(error)]).collect(),
            };
            for profile in entry.iter().flat_map(|entry| &entry.class.profiles) {
                projected.extend(profile.steps.iter().map(|step| step.label.clone()));
                let is_usable = profile.steps.iter().any(|step| step.root.is_some() || !step.upward.is_empty());
                let category = &profile.analysis.category;
                if !is_usable && reported.insert(category.clone()) {
                    let error = Error::invalid(format!("no reading can have `{form}` as {category}"));
                    let hint = "no `attach`, `root` or `chunk` line takes it, nor any phrase that it projects";
                    findings.push(Finding::warning(error.with_hint(hint)));
                }
            }
        }
        // An analyser or a guess may bring categories that the lexicon lacks.
        if self.rules.tags.is_empty() && self.rules.guesses.is_empty() && !self.rules.lexicon.is_empty() {
            for projection in self.rules.projections.iter().filter(|own| !projected.contains(&own.label)) {
                let error = Error::invalid(format!("no word projects `{}`", projection.label))
                    .with_hint("check the test on this line against the lexicon");
                findings.push(Finding::warning(projection.place.iter().cloned().fold(error, Error::with_place)));
            }
        }
        findings
    }
}
