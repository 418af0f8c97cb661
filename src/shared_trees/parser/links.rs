//! The first filter by dependency relations: which attachments each word could have at all.
//!
//! A link can span only words that could each attach within it. Shorter links are found first, so
//! that is known in time, and the search outward from a word stops at the first word that nothing
//! could take. Most other filtering is left to the watchers, which record their reasons.

use std::sync::Arc;

use super::class::Class;
use super::rules::{Dependency, Side};
use super::spines::{Spines, Use};
use super::{Flaw, Fusion};
use crate::base::{Meter, Result, Work};
use crate::shared_trees::structure::{Attachment, Site};
use crate::store::Set;

/// The values of one quasi-tree's root: nearer heads first, and being a root last.
pub(super) struct Links {
    pub spines: Arc<Spines>,
    pub attachments: Vec<Attachment>,
    pub log_weights: Vec<f64>,
    /// For each attachment, the ranks of its head's analyses that allow it.
    pub hosts: Vec<Set>,
    /// The first and the last of the word and its possible heads.
    pub reach: [usize; 2],
    /// The attachments that were dropped before posting, and why.
    pub pruned: Vec<(Attachment, Flaw)>,
}

impl Links {
    fn new((at, spines): (usize, &Arc<Spines>)) -> Self {
        Self {
            spines: spines.clone(),
            attachments: Vec::new(),
            log_weights: Vec::new(),
            hosts: Vec::new(),
            reach: [at, at],
            pruned: Vec::new(),
        }
    }

    fn add(&mut self, attachment: Attachment, log_weight: f64, host: Set) {
        if let Some(head) = attachment.head() {
            self.reach = [self.reach[0].min(head), self.reach[1].max(head)];
        }
        self.attachments.push(attachment);
        self.log_weights.push(log_weight);
        self.hosts.push(host);
    }

    /// Drops each attachment that has a flaw.
    pub(super) fn drop_flawed(&mut self, flaws: &[Option<Flaw>]) {
        let mut kept = Vec::new();
        for (at, flaw) in flaws.iter().enumerate() {
            match *flaw {
                Some(flaw) => self.pruned.push((self.attachments[at].clone(), flaw)),
                None => kept.push(at),
            }
        }
        self.attachments = kept
            .iter()
            .map(|&at| self.attachments[at].clone())
            .collect();
        self.log_weights = kept.iter().map(|&at| self.log_weights[at]).collect();
        self.hosts = kept.iter().map(|&at| self.hosts[at].clone()).collect();
    }

    /// Whether an attachment of this word could clash with one of a later word.
    pub(super) fn meets(&self, later: &Self, is_chunked: bool) -> bool {
        let may_be_root =
            |links: &Self| links.attachments.last().map(Attachment::head) == Some(None);
        later.reach[0] <= self.reach[1] || (!is_chunked && may_be_root(self) && may_be_root(later))
    }
}

impl Dependency {
    /// Why the places of two words keep this from linking them, if they do.
    #[inline]
    pub(super) fn misplaces(&self, dependent: usize, head: usize) -> Option<Flaw> {
        if (self.side == Side::Before) != (dependent < head) {
            return Some(Flaw::Side);
        }
        (dependent.abs_diff(head) > self.within).then_some(Flaw::Distance)
    }

    /// The attachment of `top` to a level of the word `head`, where both are uses of this.
    #[inline]
    pub(super) fn attachment(&self, top: &Use, head: usize, host: &Use) -> Attachment {
        let site = Site {
            word: head,
            level: host.level,
            rule: top.rule,
            role: self.role,
            dominance: self.dominance,
        };
        Attachment {
            site: Some(site),
            ..top.as_root()
        }
    }
}

impl Use {
    #[inline]
    pub(super) fn as_root(&self) -> Attachment {
        Attachment {
            top: self.level,
            analyses: self.analyses.clone(),
            site: None,
        }
    }
}

impl Fusion {
    /// The attachments of each word. The `loose` ones get none, and no link touches or spans them.
    pub(super) fn links(
        &self,
        words: &[&Class],
        loose: &[bool],
        meter: &mut Meter,
    ) -> Result<Vec<Links>> {
        let spines = words
            .iter()
            .map(|class| self.spines(class))
            .collect::<Result<Vec<_>>>()?;
        let mut links: Vec<Links> = spines.iter().enumerate().map(Links::new).collect();
        let is_loose = |word: usize| loose.get(word) == Some(&true);
        // For each word, its nearest possible head on the left.
        let mut nearest: Vec<Option<usize>> = vec![None; words.len()];
        // Finding links and posting them are two tasks, and each has the whole limit.
        let mut posting = meter.clone();
        for last in (0..words.len()).filter(|&word| !is_loose(word)) {
            let mut start_by = last;
            for first in (0..last).rev().take_while(|&word| !is_loose(word)) {
                if first <= start_by {
                    let leftward = self.link(&spines, last, first, &mut links[last]);
                    let rightward = self.link(&spines, first, last, &mut links[first]);
                    meter.record(Work::Item, leftward + rightward);
                    if leftward > 0 && nearest[last].is_none() {
                        nearest[last] = Some(first);
                    }
                }
                if links[first].reach[1] == first {
                    let Some(head) = nearest[first] else { break };
                    start_by = start_by.min(head);
                }
            }
            meter.check()?;
        }
        for (at, word) in spines.iter().enumerate().filter(|(at, _)| !is_loose(*at)) {
            for root in &word.roots.list {
                let log_weight = self.rules.roots[root.rule as usize].log_weight;
                links[at].add(root.as_root(), log_weight, Set::ANY);
            }
        }
        // Posting will test these pairs of attachments for clashes.
        for (at, word) in links.iter().enumerate() {
            let rivals: usize = links[at + 1..]
                .iter()
                .filter(|later| word.meets(later, self.vocabulary.is_chunked))
                .map(|later| later.attachments.len())
                .sum();
            posting.spend(Work::Pair, word.attachments.len().saturating_mul(rivals))?;
        }
        self.prune(&mut links);
        Ok(links)
    }

    /// Adds the ways for `dependent` to attach to `head`, and counts them.
    fn link(
        &self,
        words: &[Arc<Spines>],
        dependent: usize,
        head: usize,
        links: &mut Links,
    ) -> usize {
        let (upward, downward) = (&words[dependent].upward, &words[head].downward);
        if !upward.rules.intersects(&downward.rules) {
            return 0;
        }
        let before = links.attachments.len();
        let is_shared = |top: &&Use| downward.rules.contains(top.rule);
        for top in upward.list.iter().filter(is_shared) {
            let rule = &self.rules.dependencies[top.rule as usize];
            if rule.misplaces(dependent, head).is_some() {
                continue;
            }
            for host in downward.list.iter().filter(|host| host.rule == top.rule) {
                let attachment = rule.attachment(top, head, host);
                links.add(attachment, rule.log_weight, host.analyses.clone());
            }
        }
        links.attachments.len() - before
    }
}
