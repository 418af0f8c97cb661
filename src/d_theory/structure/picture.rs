//! The description as the paper draws it: components with solid lines, and domination links with
//! dashed ones.
//!
//! It shows what the words allow without any fact, and is laid out as their standard referent.

use std::collections::{BTreeMap, BTreeSet};

use super::conditions::gathered;
use super::description::{Choice, Place};
use super::elementary::Role;
use super::sketch::marked;
use super::{TreeDescription, occurs};
use crate::base::deep;
use crate::base::picture::{Diagram, DiagramNode, Label, Link, LinkStyle, When};
use crate::readings::{Assignment, Survey};
use crate::store::Lit;

struct Drawing<'a> {
    posted: &'a TreeDescription,
    nodes: Vec<DiagramNode>,
    /// Each link, with the word that orders it among its sisters.
    links: Vec<(usize, Link)>,
    /// The node, or top quasi-node, at which each place is filled.
    tops: BTreeMap<Place, u32>,
    /// The places that some reading fills, or waits under.
    filled: BTreeSet<Place>,
}

fn when(lits: &[Lit]) -> Vec<When> {
    lits.iter()
        .map(|lit| When {
            var: lit.var.0,
            values: lit.set.listed().collect(),
        })
        .collect()
}

impl Drawing<'_> {
    fn node(&mut self, labels: Vec<Label>, word: Option<usize>) -> u32 {
        self.nodes.push(DiagramNode {
            labels,
            word: word.map(|word| word as u32),
        });
        self.nodes.len() as u32 - 1
    }

    fn link(&mut self, word: usize, [mother, daughter]: [u32; 2], style: LinkStyle, lits: &[Lit]) {
        let link = Link {
            mother,
            daughter,
            style,
            when: when(lits),
        };
        self.links.push((word, link));
    }

    /// Draws a shared node and all below it, and returns the highest node drawn.
    fn shared(&mut self, live: &[Choice], shared: usize) -> Option<u32> {
        let posted = self.posted;
        let word = live.first()?.word;
        let representation = &posted.description.entries[word].representation;
        let members = posted.members(live, shared);
        let daughters = &representation.nodes[shared].daughters;
        if members.is_empty() {
            return daughters
                .iter()
                .find_map(|&daughter| deep(|| self.shared(live, daughter)));
        }
        if shared == representation.anchor {
            return Some(self.node(Vec::new(), Some(word)));
        }
        let node = |&(choice, node): &(Choice, usize)| &posted.description.tree(choice).nodes[node];
        let label = |member: &(Choice, usize)| (marked(node(member)), posted.chosen(member.0));
        let labels: Vec<_> = gathered(members.iter().map(label))
            .into_iter()
            .map(|(text, lits)| Label {
                text,
                when: when(&lits),
            })
            .collect();
        // A root is a lowering node already, and needs a top only to draw an adjunction at.
        let is_pair = members.iter().any(|member @ &(choice, at)| {
            let slots = &posted.description.tree(choice).slots;
            node(member).role == Role::Interior
                && slots.iter().any(|slot| slot.node == at)
                && (at > 0 || self.filled.contains(&Some((word, shared))))
        });
        let top = self.node(labels.clone(), None);
        let mut bottom = top;
        if is_pair {
            bottom = self.node(labels, None);
            self.link(word, [top, bottom], LinkStyle::Dashed, &[]);
        }
        self.tops.insert(Some((word, shared)), top);
        if daughters[..] == [representation.anchor] {
            self.nodes[bottom as usize].word = Some(word as u32);
            return Some(top);
        }
        for &daughter in daughters {
            if let Some(drawn) = deep(|| self.shared(live, daughter)) {
                let mut in_both = posted.members(live, daughter);
                in_both.retain(|(choice, _)| members.iter().any(|(other, _)| other == choice));
                let trees = gathered(in_both.iter().map(|&(tree, _)| ((), posted.chosen(tree))));
                let lits = trees.first().map_or(&[][..], |(_, lits)| lits);
                self.link(word, [bottom, drawn], LinkStyle::Solid, lits);
            }
        }
        Some(top)
    }
}

impl TreeDescription {
    /// A sentence that fails is drawn as far as it has readings.
    pub(super) fn diagram(&self) -> Option<Diagram> {
        let is_finished = self.is_finished && !self.description.has_failed();
        let whole = self.replica(self.words.len(), is_finished);
        let replica = if whole.is_known_empty() {
            self.replica(self.readable_words(), false)
        } else {
            whole
        };
        let twin = replica.structure::<Self>()?;
        let referent = replica.first_best(&twin.newest_first()).ok()??;
        replica
            .survey(|survey| self.diagram_like(twin, survey, referent.assignment()))
            .ok()
    }

    /// `twin` is a replica of this in another store, and `survey` and `referent` come from that.
    fn diagram_like(&self, twin: &Self, survey: Survey<'_>, referent: &Assignment) -> Diagram {
        let waiting = twin.waiting_in(referent);
        let mut sites = Vec::new();
        let mut laid_out = waiting.clone();
        let mut filled: BTreeSet<Place> = waiting.values().copied().collect();
        for (original, link) in self.links.iter().zip(&twin.links) {
            if !occurs(&link.lit, survey) {
                continue;
            }
            let place = self.description.place(link.site).flatten();
            let lit = original.lit.clone();
            sites.push(((link.dependent.word, place, lit.var), lit));
            filled.insert(place);
            if link.holds(referent) {
                laid_out.insert(link.dependent.word, place);
            }
        }
        let mut drawing = Drawing {
            posted: self,
            nodes: Vec::new(),
            links: Vec::new(),
            tops: BTreeMap::new(),
            filled,
        };
        let text = marked(&self.description.grammar.start);
        let start = drawing.node(vec![Label { text, when: vec![] }], None);
        drawing.tops.insert(None, start);
        let words = twin.words.len();
        let mut roots = Vec::new();
        for word in 0..words {
            roots.push(drawing.shared(&twin.live_choices(word, survey), 0));
        }
        // A word's first link to the place where it is laid out is its domination link.
        let mut attach = |word: usize, place: Place, lits: &[Lit]| {
            if let (Some(&site), Some(root)) = (drawing.tops.get(&place), roots[word]) {
                let mut style = LinkStyle::Site;
                if laid_out.get(&word) == Some(&place) {
                    laid_out.remove(&word);
                    style = LinkStyle::Dashed;
                }
                drawing.link(word, [site, root], style, lits);
            }
        };
        for (word, place) in waiting {
            attach(word, place, &[]);
        }
        for ((word, place, _), lits) in gathered(sites) {
            attach(word, place, &lits);
        }
        drawing.links.sort_by_key(|(word, _)| *word);
        let links = drawing.links.into_iter().map(|(_, link)| link).collect();
        Diagram {
            words: self.description.sentence.words[..words].to_vec(),
            nodes: drawing.nodes,
            links,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Grammar;

    fn diagram(sentence: &str) -> Diagram {
        let grammar = Grammar::load("english-tag").unwrap();
        let solver = grammar.parse(sentence).unwrap();
        let posted = solver.structure::<TreeDescription>().unwrap();
        posted.diagram().unwrap()
    }

    fn links(diagram: &Diagram, style: LinkStyle) -> Vec<[&str; 2]> {
        let label = |node: u32| &*diagram.nodes[node as usize].labels[0].text;
        diagram
            .links
            .iter()
            .filter(|link| link.style == style)
            .map(|link| [link.mother, link.daughter].map(label))
            .collect()
    }

    #[test]
    fn the_picture_has_quasi_nodes_and_sites() {
        let diagram = diagram("John said Mary left today");
        assert_eq!(links(&diagram, LinkStyle::Site), [["VP", "VP"]]);
        let dashed = links(&diagram, LinkStyle::Dashed);
        assert!(dashed.contains(&["NP↓", "NP"]) && dashed.contains(&["V", "V"]));
        let laid_out = diagram
            .links
            .iter()
            .filter(|link| link.style != LinkStyle::Site);
        let mut daughters: Vec<u32> = laid_out.map(|link| link.daughter).collect();
        daughters.sort_unstable();
        assert_eq!(
            daughters,
            (1..diagram.nodes.len() as u32).collect::<Vec<_>>(),
            "every node but the start has one mother"
        );
    }

    #[test]
    fn a_sentence_that_fails_is_drawn_as_far_as_it_goes() {
        assert_eq!(diagram("John slept Mary today").words, ["John", "slept"]);
        assert_eq!(diagram("John put the book").words.len(), 4);
    }
}
