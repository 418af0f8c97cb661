//! The second filter by dependency relations: dropping attachments whose phrases could never be
//! complete.
//!
//! The watchers would remove the same ones, and say why. But every rank costs time in every table,
//! dead or not, so a word with many attachments loses its dead ones beforehand.

use super::Fusion;
use super::links::Links;
use crate::shared_trees::structure::{Attachment, Site};
use crate::store::Set;

/// A word with no more attachments than this keeps them all.
const FEW: usize = 16;

/// What the live attachments offer one word.
#[derive(Clone)]
struct Offer {
    /// The levels that it may reach.
    levels: Set,
    /// For each level, the dependencies that may give it a daughter.
    daughters: Vec<Set>,
}

impl Fusion {
    pub(super) fn prune(&self, words: &mut [Links]) {
        if words.iter().all(|links| links.attachments.len() <= FEW) {
            return;
        }
        let all_ways = |links: &Links| (0..links.attachments.len()).collect();
        let mut live: Vec<Vec<usize>> = words.iter().map(all_ways).collect();
        let mut has_shrunk = true;
        while has_shrunk {
            has_shrunk = false;
            let offers = offers(words, &live);
            for (word, (links, live)) in words.iter().zip(&mut live).enumerate() {
                let before = live.len();
                live.retain(|&way| self.is_viable(word, links, &links.attachments[way], &offers));
                has_shrunk |= live.len() < before;
            }
        }
        // A word with nothing left keeps all, so that the watchers find out why the sentence fails.
        for (links, live) in words.iter_mut().zip(live) {
            if links.attachments.len() > FEW && !live.is_empty() {
                links.keep(&live);
            }
        }
    }

    fn is_viable(&self, word: usize, links: &Links, way: &Attachment, offers: &[Offer]) -> bool {
        let spine = &links.spines.uqt.level(way.top).spine;
        let daughters = &offers[word].daughters;
        let is_offered = |site: Site| offers[site.word].levels.contains(site.level);
        // A category and its first phrase need no daughter besides their head.
        let mut higher = spine.listed().skip(2);
        if !way.site.is_none_or(is_offered) || higher.any(|at| daughters[at as usize].is_empty()) {
            return false;
        }
        let mut analyses = way.analyses.clone();
        for need in &links.spines.needs.list {
            let rules = &self.rules.needs[need.rule as usize].rules;
            if spine.contains(need.level) && !daughters[need.level as usize].intersects(rules) {
                analyses = &analyses - &need.analyses;
            }
        }
        !analyses.is_empty()
    }
}

fn offers(words: &[Links], live: &[Vec<usize>]) -> Vec<Offer> {
    let nothing = |links: &Links| Offer {
        levels: Set::EMPTY,
        daughters: vec![Set::EMPTY; links.spines.uqt.levels.len()],
    };
    let mut offers: Vec<Offer> = words.iter().map(nothing).collect();
    for (word, (links, live)) in words.iter().zip(live).enumerate() {
        for way in live.iter().map(|&way| &links.attachments[way]) {
            offers[word].levels = &offers[word].levels | &links.spines.uqt.level(way.top).spine;
            if let Some(site) = way.site {
                let daughters = &mut offers[site.word].daughters[site.level as usize];
                *daughters = &*daughters | &Set::one(site.rule);
            }
        }
    }
    offers
}
