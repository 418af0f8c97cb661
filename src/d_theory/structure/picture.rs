//! The description as the paper draws it: components with solid lines, and domination links with dashed ones.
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
        self.links.push((
            word,
            Link {
                mother,
                daughter,
                style,
                when: when(lits),
            },
        ));
    }

    /// Draws a shared node and all below it, and returns the highest node drawn.
    fn shared(&mut self, live: &[Choice], shared: usize) -> Option<u32> {
        let (posted, word) = (self.posted, live.first()?.word);
        let representation = &posted.description.entries[word].representation;
        let (members, daughters) = (
            posted.members(live, shared),
            &representation.nodes[shared].daughters,
        );
        if members.is_empty() {
            return daughters
                .iter()
                .find_map(|&daughter| deep(|| self.shared(live, daughter)));
        }
        if shared == representation.anchor {
            return Some(self.node(Vec::new(), Some(word)));
        }
        let node = |&(choice, node): &(Choice, usize)| &posted.description.tree(choice).nodes[node];
        let labels = gathered(
            members
                .iter()
                .map(|member| (marked(node(member)), posted.chosen(member.0))),
        );
        let labels: Vec<_> = labels
            .into_iter()
            .map(|(text, lits)| Label {
                text,
                when: when(&lits),
            })
            .collect();
        // A root is a lowering node already, and needs a top only to draw an adjunction at.
        let is_pair = members.iter().any(|member @ &(choice, at)| {
            let is_adjoinable = posted
                .description
                .tree(choice)
                .slots
                .iter()
                .any(|slot| slot.node == at);
            node(member).role == Role::Interior
                && is_adjoinable
                && (at > 0 || self.filled.contains(&Some((word, shared))))
        });
        let top = self.node(labels.clone(), None);
        let holds_anchor = daughters[..] == [representation.anchor];
        let bottom = if is_pair {
            self.node(labels, None)
        } else {
            top
        };
        if is_pair {
            self.link(word, [top, bottom], LinkStyle::Dashed, &[]);
        }
        self.tops.insert(Some((word, shared)), top);
        if holds_anchor {
            self.nodes[bottom as usize].word = Some(word as u32);
            return Some(top);
        }
        for &daughter in daughters {
            if let Some(drawn) = deep(|| self.shared(live, daughter)) {
                let has_both = posted
                    .members(live, daughter)
                    .into_iter()
                    .filter(|own| members.iter().any(|member| member.0 == own.0));
                let trees = gathered(has_both.map(|(choice, _)| ((), posted.chosen(choice))));
                self.link(
                    word,
                    [bottom, drawn],
                    LinkStyle::Solid,
                    trees.first().map_or(&[], |(_, lits)| lits),
                );
            }
        }
        Some(top)
    }
}

impl TreeDescription {
    /// A sentence that fails is drawn as far as it has readings.
    pub(super) fn diagram(&self) -> Option<Diagram> {
        let whole = self.replica(
            self.words.len(),
            self.is_finished && !self.description.has_failed(),
        );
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

    /// `twin` has the first links of this, in another store, and `survey` and `referent` are its own.
    fn diagram_like(&self, twin: &Self, survey: Survey<'_>, referent: &Assignment) -> Diagram {
        let waiting = twin.waiting_in(referent);
        let (mut sites, mut laid_out) = (Vec::new(), waiting.clone());
        for (own, link) in self
            .links
            .iter()
            .zip(&twin.links)
            .filter(|(_, link)| occurs(&link.lit, survey))
        {
            let place = self.description.place(link.site).flatten();
            sites.push(((link.dependent.word, place, own.lit.var), own.lit.clone()));
            if link.holds(referent) {
                laid_out.insert(link.dependent.word, place);
            }
        }
        let filled = sites
            .iter()
            .map(|((_, place, _), _)| *place)
            .chain(waiting.values().copied())
            .collect();
        let mut drawing = Drawing {
            posted: self,
            nodes: Vec::new(),
            links: Vec::new(),
            tops: BTreeMap::new(),
            filled,
        };
        let start = drawing.node(
            vec![Label {
                text: marked(&self.description.grammar.start),
                when: Vec::new(),
            }],
            None,
        );
        drawing.tops.insert(None, start);
        let words = twin.words.len();
        let roots: Vec<_> = (0..words)
            .map(|word| drawing.shared(&twin.live_choices(word, survey), 0))
            .collect();
        let waiting = waiting
            .into_iter()
            .map(|(word, place)| (word, place, Vec::new()));
        for (word, place, lits) in waiting.chain(
            gathered(sites)
                .into_iter()
                .map(|((word, place, _), lits)| (word, place, lits)),
        ) {
            let Some((&site, root)) = drawing.tops.get(&place).zip(roots[word]) else {
                continue;
            };
            let is_main = laid_out.get(&word) == Some(&place) && laid_out.remove(&word).is_some();
            drawing.link(
                word,
                [site, root],
                if is_main {
                    LinkStyle::Dashed
                } else {
                    LinkStyle::Site
                },
                &lits,
            );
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
        let solver = Grammar::load("english-tag")
            .unwrap()
            .parse(sentence)
            .unwrap();
        solver
            .structure::<TreeDescription>()
            .unwrap()
            .diagram()
            .unwrap()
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
        assert!(
            [["NP↓", "NP"], ["V", "V"]]
                .iter()
                .all(|link| links(&diagram, LinkStyle::Dashed).contains(link))
        );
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
