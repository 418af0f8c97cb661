//! The second filter by dependency relations: dropping attachments whose phrases could never be
//! complete.
//!
//! The watchers would remove the same ones, and say why. But every rank costs time in every table,
//! dead or not, so a word with many attachments loses its dead ones beforehand. Each keeps its
//! [`Flaw`], which cites the line that its watcher would have cited.

use super::links::Links;
use super::{Flaw, Fusion};
use crate::shared_trees::structure::{Attachment, Law, Site};
use crate::store::Set;

/// A word with no more attachments than this keeps them all.
const FEW: usize = 16;

/// What the live attachments offer one word.
#[derive(Clone)]
struct Prospects {
    /// The levels that it may reach.
    levels: Set,
    /// For each level, the dependencies that may give it a daughter.
    daughters: Vec<Set>,
}

/// For each word, the flaw of each attachment that is dead.
type Flaws = Vec<Vec<Option<Flaw>>>;

impl Fusion {
    pub(super) fn prune(&self, words: &mut [Links]) {
        if words.iter().all(|links| links.attachments.len() <= FEW) {
            return;
        }
        let all_live = |links: &Links| vec![None; links.attachments.len()];
        let mut flaws: Flaws = words.iter().map(all_live).collect();
        let mut has_shrunk = true;
        while has_shrunk {
            has_shrunk = false;
            let prospects = prospects(words, &flaws);
            for (word, links) in words.iter().enumerate() {
                for (at, way) in links.attachments.iter().enumerate() {
                    if flaws[word][at].is_some() {
                        continue;
                    }
                    flaws[word][at] = match way.site {
                        Some(site) if !prospects[site.word].levels.contains(site.level) => {
                            Some(missing(site, &words[site.word], &flaws[site.word]))
                        }
                        _ => self.unfilled(word, links, way, &prospects[word]),
                    };
                    has_shrunk |= flaws[word][at].is_some();
                }
            }
        }
        // A word with nothing left keeps all, so that the watchers find out why the sentence fails.
        for (links, flaws) in words.iter_mut().zip(flaws) {
            if links.attachments.len() > FEW && flaws.contains(&None) {
                links.drop_flawed(&flaws);
            }
        }
    }

    /// The phrase under an attachment's top that can get none of the daughters that it needs.
    fn unfilled(
        &self,
        word: usize,
        links: &Links,
        way: &Attachment,
        Prospects { daughters, .. }: &Prospects,
    ) -> Option<Flaw> {
        let spine = &links.spines.uqt.level(way.top).spine;
        let mut analyses = way.analyses.clone();
        for need in &links.spines.needs.list {
            let line = &self.rules.needs[need.rule as usize];
            let level = need.level;
            if spine.contains(level) && !daughters[level as usize].intersects(&line.rules) {
                analyses = &analyses - &need.analyses;
                if analyses.is_empty() {
                    let note = line.note;
                    return Some(Flaw::Incomplete { word, level, note });
                }
            }
        }
        // A category and its first phrase need no daughter besides their head.
        let mut higher = spine.listed().skip(2);
        let level = higher.find(|&level| daughters[level as usize].is_empty())?;
        let note = Law::Vacuous.note();
        Some(Flaw::Incomplete { word, level, note })
    }
}

/// The flaw of attaching at a site that no live attachment of its `host` reaches. It cites what
/// killed the lowest of those that did.
fn missing(Site { word, level, .. }: Site, host: &Links, flaws: &[Option<Flaw>]) -> Flaw {
    let ways = host.attachments.iter().zip(flaws);
    let reaching = ways.filter(|(way, _)| host.spines.uqt.reaches(way.top, level));
    let note = match reaching.min_by_key(|(way, _)| way.top) {
        Some((_, &Some(Flaw::Incomplete { note, .. }))) => note,
        _ => Law::Unlinked.note(),
    };
    Flaw::Incomplete { word, level, note }
}

fn prospects(words: &[Links], flaws: &Flaws) -> Vec<Prospects> {
    let nothing = |links: &Links| Prospects {
        levels: Set::EMPTY,
        daughters: vec![Set::EMPTY; links.spines.uqt.levels.len()],
    };
    let mut all: Vec<Prospects> = words.iter().map(nothing).collect();
    for (word, (links, flaws)) in words.iter().zip(flaws).enumerate() {
        let ways = links.attachments.iter().zip(flaws);
        for (way, _) in ways.filter(|(_, flaw)| flaw.is_none()) {
            all[word].levels = &all[word].levels | &links.spines.uqt.level(way.top).spine;
            if let Some(site) = way.site {
                let daughters = &mut all[site.word].daughters[site.level as usize];
                *daughters = &*daughters | &Set::one(site.rule);
            }
        }
    }
    all
}
