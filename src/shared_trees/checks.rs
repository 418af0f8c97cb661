//! Mistakes in a grammar that show only once its words are looked up.

use hashbrown::HashSet;

use super::parser::{Cache, Fusion};
use crate::base::{Error, Finding};

impl Fusion {
    pub(super) fn findings(&self) -> Vec<Finding> {
        let mut findings = self.rules.findings.clone();
        let mut forms: Vec<&String> = self.rules.lexicon.keys().collect();
        forms.sort_unstable();
        let (mut cache, mut reported, mut projected) =
            (Cache::default(), HashSet::new(), HashSet::new());
        for form in forms {
            let spines = self
                .look_up(&mut cache, form)
                .transpose()
                .map(|entry| self.spines(&entry?.class));
            let spines = match spines {
                Some(Ok(spines)) => spines,
                Some(Err(error)) => {
                    return findings
                        .into_iter()
                        .chain([Finding::error(error)])
                        .collect();
                }
                None => continue,
            };
            projected.extend(spines.uqt.levels.iter().map(|level| level.label.clone()));
            for (rank, analysis) in (1..).zip(&spines.uqt.analyses) {
                let is_usable = spines
                    .roots
                    .list
                    .iter()
                    .chain(&spines.upward.list)
                    .any(|own| own.analyses.contains(rank));
                if !is_usable && reported.insert(analysis.category.clone()) {
                    let error = Error::invalid(format!(
                        "no reading can have `{form}` as {}",
                        analysis.category
                    ));
                    let hint = "no `attach`, `root` or `chunk` line takes it, nor any phrase that it projects";
                    findings.push(Finding::warning(error.with_hint(hint)));
                }
            }
        }
        // An analyser or a guess may bring categories that the lexicon lacks.
        if self.rules.tags.is_empty()
            && self.rules.guesses.is_empty()
            && !self.rules.lexicon.is_empty()
        {
            for projection in self
                .rules
                .projections
                .iter()
                .filter(|own| !projected.contains(&own.label))
            {
                let error = Error::invalid(format!("no word projects `{}`", projection.label))
                    .with_hint("check the test on this line against the lexicon");
                findings.push(Finding::warning(
                    projection
                        .place
                        .iter()
                        .cloned()
                        .fold(error, Error::with_place),
                ));
            }
        }
        findings
    }
}
