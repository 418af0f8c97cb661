//! The second filter by dependency relations: dropping attachments whose phrases could never be
//! complete.
//!
//! The watchers would remove the same ones, and say why. But every rank costs time in every table,
//! dead or not, so a word with many attachments loses its dead ones beforehand.

use super::Fusion;
use super::links::Links;
use crate::shared_trees::structure::Attachment;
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
    pub(super) fn prune(&self, links: &mut [Links]) {
        if links.iter().all(|own| own.attachments.len() <= FEW) {
            return;
        }
        let mut live: Vec<Vec<usize>> = links
            .iter()
            .map(|own| (0..own.attachments.len()).collect())
            .collect();
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            let offers = offers(links, &live);
            for (word, (own, live)) in links.iter().zip(&mut live).enumerate() {
                let before = live.len();
                live.retain(|&way| self.is_viable(word, own, &own.attachments[way], &offers));
                has_shrunk |= live.len() < before;
            }
        }
        // A word with nothing left keeps all, so that the watchers find out why the sentence fails.
        for (own, live) in links
            .iter_mut()
            .zip(live)
            .filter(|(own, live)| own.attachments.len() > FEW && !live.is_empty())
        {
            own.keep(&live);
        }
    }

    fn is_viable(&self, word: usize, links: &Links, way: &Attachment, offers: &[Offer]) -> bool {
        let (spine, daughters) = (
            &links.spines.uqt.level(way.top).spine,
            &offers[word].daughters,
        );
        let unmet = links.spines.needs.list.iter().filter(|need| {
            spine.contains(need.level)
                && !daughters[need.level as usize]
                    .intersects(&self.rules.needs[need.rule as usize].rules)
        });
        way.site
            .is_none_or(|site| offers[site.word].levels.contains(site.level))
            && spine
                .listed()
                .skip(2)
                .all(|level| !daughters[level as usize].is_empty())
            && !unmet
                .fold(way.analyses.clone(), |left, need| &left - &need.analyses)
                .is_empty()
    }
}

fn offers(links: &[Links], live: &[Vec<usize>]) -> Vec<Offer> {
    let nothing = |own: &Links| Offer {
        levels: Set::EMPTY,
        daughters: vec![Set::EMPTY; own.spines.uqt.levels.len()],
    };
    let mut offers: Vec<Offer> = links.iter().map(nothing).collect();
    for (word, (own, live)) in links.iter().zip(live).enumerate() {
        for way in live.iter().map(|&way| &own.attachments[way]) {
            offers[word].levels = &offers[word].levels | &own.spines.uqt.level(way.top).spine;
            if let Some(site) = way.site {
                let daughters = &mut offers[site.word].daughters[site.level as usize];
                *daughters = &*daughters | &Set::one(site.rule);
            }
        }
    }
    offers
}
