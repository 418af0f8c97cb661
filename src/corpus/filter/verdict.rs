//! From what the readings say of each alternative to whether it stays.

use super::{FilterOptions, Keep};
use crate::base::{Error, Limits, Result};
use crate::corpus::stream::AnalysedSentence;
use crate::shared_trees::parser::{Detail, Fate, Fusion};

/// Masses that differ by less are equal, so that rounding decides nothing.
const TOLERANCE: f64 = 1e-9;

/// What becomes of one alternative of a word.
#[derive(Clone, Copy, Debug)]
pub(super) enum Verdict {
    /// The mass is unknown where the grammar has no reading.
    Stays { mass: Option<f64> },
    /// It has too little mass, most of all because of the rule with this note.
    Unlikely { mass: f64, against: Option<u32> },
    /// It is in no reading, because of the rule with this note.
    Impossible { note: u32 },
}

impl Verdict {
    pub(super) fn stays(&self) -> bool {
        matches!(self, Self::Stays { .. })
    }
}

pub(super) struct Judge<'a> {
    fusion: &'a Fusion,
    limits: Limits,
    keep: Keep,
    threshold: f64,
    detail: Detail,
    fates: Vec<Fate>,
    verdicts: Vec<Verdict>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(fusion: &'a Fusion, limits: Limits, options: FilterOptions) -> Result<Self> {
        let threshold = match options.keep {
            Keep::AtLeast(share) if (0.0..=1.0).contains(&share) => share,
            Keep::AtLeast(share) => {
                let error = Error::invalid(format!(
                    "the threshold is {share}, but must lie between 0 and 1"
                ));
                return Err(
                    error.with_hint("it is a share of a word's probability mass: write 5% as 0.05")
                );
            }
            _ => fusion.threshold().unwrap_or(0.0),
        };
        let phrases = options.phrases || !fusion.is_shallow();
        let detail = Detail {
            phrases,
            best: options.keep == Keep::Best,
            reasons: options.reasons,
        };
        Ok(Self {
            fusion,
            limits,
            keep: options.keep,
            threshold,
            detail,
            fates: vec![],
            verdicts: vec![],
        })
    }

    /// A verdict for each alternative, word after word. It fails only at a limit.
    pub(super) fn verdicts(&mut self, sentence: &AnalysedSentence) -> Result<&[Verdict]> {
        self.verdicts.clear();
        if sentence.words.is_empty() {
            return Ok(&[]);
        }
        self.fusion.judge(
            &sentence.entries()?,
            self.detail,
            &self.limits,
            &mut self.fates,
        )?;
        let mut fates = &self.fates[..];
        for (_, word) in &sentence.words {
            if word.is_unknown {
                let mass = Some(1.0 / word.alternatives as f64);
                self.verdicts.extend(std::iter::repeat_n(
                    Verdict::Stays { mass },
                    word.alternatives,
                ));
            } else {
                let own;
                (own, fates) = fates.split_at(word.alternatives);
                self.verdicts.extend(decide(own, self.keep, self.threshold));
            }
        }
        Ok(&self.verdicts)
    }
}

/// The verdicts on one word. Those with the most mass stay even below the threshold, and all stay if none has any.
fn decide(fates: &[Fate], keep: Keep, threshold: f64) -> impl Iterator<Item = Verdict> {
    let mass = |fate: &Fate| {
        if let Fate::Kept { mass, .. } = *fate {
            Some(mass)
        } else {
            None
        }
    };
    let most = fates.iter().filter_map(mass).reduce(f64::max);
    fates.iter().map(move |fate| match (fate, most) {
        (Fate::Uncovered, _) | (_, None) => Verdict::Stays { mass: None },
        (Fate::Removed { .. }, _) if keep == Keep::All => Verdict::Stays { mass: Some(0.0) },
        (&Fate::Removed { note }, _) => Verdict::Impossible { note },
        (
            &Fate::Kept {
                mass,
                is_best,
                against,
            },
            Some(most),
        ) => {
            let stays = match keep {
                Keep::All => true,
                Keep::Best => is_best,
                Keep::Likely | Keep::AtLeast(_) => mass + TOLERANCE >= threshold.min(most),
            };
            if stays {
                Verdict::Stays { mass: Some(mass) }
            } else {
                Verdict::Unlikely { mass, against }
            }
        }
    })
}
