//! From what the readings say of each alternative to whether it stays.

use super::{FilterOptions, Keep};
use crate::base::{Error, Result};
use crate::corpus::stream::AnalysedSentence;
use crate::shared_trees::parser::{Detail, Fate, Fusion};

/// Masses that differ by less are equal, so that rounding decides nothing.
const TOLERANCE: f64 = 1e-9;

/// What becomes of one alternative of a word.
#[derive(Clone, Copy, Debug)]
pub(super) enum Ruling {
    /// The mass is unknown where the grammar has no reading.
    Stays { mass: Option<f64> },
    /// It has too little mass, most of all because of the rule with this note.
    Unlikely { mass: f64, against: Option<u32> },
    /// It is in no reading, because of the rule with this note.
    Impossible { note: u32 },
}

impl Ruling {
    pub(super) fn stays(&self) -> bool {
        matches!(self, Self::Stays { .. })
    }
}

pub(super) struct Judge<'a> {
    fusion: &'a Fusion,
    keep: Keep,
    threshold: f64,
    detail: Detail,
    fates: Vec<Fate>,
    rulings: Vec<Ruling>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(fusion: &'a Fusion, options: FilterOptions) -> Result<Self> {
        let threshold = match options.keep {
            Keep::AtLeast(share) if (0.0..=1.0).contains(&share) => share,
            Keep::AtLeast(share) => {
                let cause = format!("the threshold is {share}, but must lie between 0 and 1");
                let hint = "it is a share of a word's probability mass: write 5% as 0.05";
                return Err(Error::invalid(cause).with_hint(hint));
            }
            _ => fusion.threshold().unwrap_or(0.0),
        };
        let detail = Detail {
            phrases: options.phrases || !fusion.is_shallow(),
            best: options.keep == Keep::Best,
            reasons: options.reasons,
        };
        Ok(Self {
            fusion,
            keep: options.keep,
            threshold,
            detail,
            fates: vec![],
            rulings: vec![],
        })
    }

    /// A ruling for each alternative, word after word. It fails at a limit or an interruption.
    pub(super) fn rulings(&mut self, sentence: &AnalysedSentence) -> Result<&[Ruling]> {
        self.rulings.clear();
        if sentence.words.is_empty() {
            return Ok(&[]);
        }
        let entries = sentence.entries()?;
        self.fusion
            .judge(&entries, self.detail, &sentence.budget, &mut self.fates)?;
        let mut fates = &self.fates[..];
        for (_, word) in &sentence.words {
            if word.is_unknown {
                let mass = Some(1.0 / word.alternatives as f64);
                let evenly = std::iter::repeat_n(Ruling::Stays { mass }, word.alternatives);
                self.rulings.extend(evenly);
            } else {
                let (of_word, later) = fates.split_at(word.alternatives);
                self.rulings
                    .extend(decide(of_word, self.keep, self.threshold));
                fates = later;
            }
        }
        Ok(&self.rulings)
    }
}

/// The rulings on one word. Those with the most mass stay even below the threshold, and all stay if
/// none has any.
fn decide(fates: &[Fate], keep: Keep, threshold: f64) -> impl Iterator<Item = Ruling> {
    let mass = |fate: &Fate| match *fate {
        Fate::Kept { mass, .. } => Some(mass),
        _ => None,
    };
    let most = fates.iter().filter_map(mass).reduce(f64::max);
    let enough = threshold.min(most.unwrap_or(0.0));
    fates.iter().map(move |fate| match *fate {
        _ if most.is_none() => Ruling::Stays { mass: None },
        Fate::Uncovered => Ruling::Stays { mass: None },
        Fate::Removed { .. } if keep == Keep::All => Ruling::Stays { mass: Some(0.0) },
        Fate::Removed { note } => Ruling::Impossible { note },
        Fate::Kept {
            mass,
            is_best,
            against,
        } => {
            let stays = match keep {
                Keep::All => true,
                Keep::Best => is_best,
                Keep::Likely | Keep::AtLeast(_) => mass + TOLERANCE >= enough,
            };
            if stays {
                Ruling::Stays { mass: Some(mass) }
            } else {
                Ruling::Unlikely { mass, against }
            }
        }
    })
}
