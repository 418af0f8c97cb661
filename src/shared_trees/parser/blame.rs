//! Which `prefer` counts most against an analysis, when the other words have their likeliest.

use super::Fate;
use super::dependencies::Dependencies;
use super::rules::Selection;
use super::scans::Ground;
use super::windows::{Case, Scope};
use crate::store::Set;

impl Dependencies<'_> {
    /// Fills in `against` in the fates of all the words.
    pub(super) fn blame(&self, fates: &mut [Fate]) {
        let starts = self.starts();
        let of_words = starts.windows(2).map(|bounds| &fates[bounds[0]..bounds[1]]);
        let likeliest: Vec<u32> = of_words.map(likeliest).collect();
        // For each analysis, what each rule gives it beyond what it gives the likeliest.
        let mut gains: Vec<Vec<(u32, f64)>> = vec![Vec::new(); fates.len()];
        self.parser
            .each_case(self.classes, Scope::Undecided, |at, rule, case| {
                let Some(weight) = rule.log_weight else {
                    return;
                };
                for (word, ranks) in self.sway(rule, at, case, &likeliest) {
                    let gets = |rank| if ranks.contains(rank) { weight } else { 0.0 };
                    for (rank, by_rule) in (1..).zip(&mut gains[starts[word]..starts[word + 1]]) {
                        let gain = gets(rank) - gets(likeliest[word]);
                        match by_rule.iter_mut().find(|(note, _)| *note == rule.note) {
                            Some((_, earlier)) => *earlier += gain,
                            None => by_rule.push((rule.note, gain)),
                        }
                    }
                }
            });
        for (fate, gains) in fates.iter_mut().zip(gains) {
            if let Fate::Kept { against, .. } = fate {
                let losses = gains.iter().filter(|(_, gain)| *gain < 0.0);
                let worst = losses.min_by(|(_, a), (_, b)| a.total_cmp(b));
                *against = worst.map(|(note, _)| *note);
            }
        }
    }

    /// The words that can make one case of a rule apply while the others keep their `ranks`, each
    /// with the ranks by which it does.
    fn sway(&self, rule: &Selection, at: usize, case: &Case, ranks: &[u32]) -> Vec<(usize, Set)> {
        let ground = Ground::new(self.classes, &self.parser.windows.edge, at, case);
        let walks: Vec<_> = rule
            .scans
            .iter()
            .map(|scan| ground.walk(scan, ranks))
            .collect();
        let mut words: Vec<usize> = case.iter().map(|(word, _)| *word).collect();
        words.extend(walks.iter().flat_map(|walk| &walk.path));
        words.sort_unstable();
        words.dedup();
        let sway_of = |word: usize| {
            let mut meeting = self.classes[word].every_analysis();
            for (other, wanted) in case {
                if *other == word {
                    meeting = &meeting & wanted;
                } else if !wanted.contains(ranks[*other]) {
                    return None;
                }
            }
            for (scan, walk) in rule.scans.iter().zip(&walks) {
                meeting = &meeting & &ground.ranks_meeting(scan, walk, word, ranks);
            }
            Some((word, meeting))
        };
        words.into_iter().filter_map(sway_of).collect()
    }
}

/// The rank with the most mass, among the fates of one word.
fn likeliest(fates: &[Fate]) -> u32 {
    let mass = |fate: &Fate| match fate {
        Fate::Kept { mass, .. } => *mass,
        _ => 0.0,
    };
    let best = (1..)
        .zip(fates)
        .max_by(|(_, a), (_, b)| mass(a).total_cmp(&mass(b)));
    best.map_or(1, |(rank, _)| rank)
}
