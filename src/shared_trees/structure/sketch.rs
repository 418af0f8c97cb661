//! Drawing a shared tree: as text, with a row for each word, and as a picture for a trace.

use std::fmt;

use super::conditions::Property;
use super::tree::{NEUTRAL, disjunction};
use super::{Attachment, Phrase, SharedParse, SharedTree, Site};
use crate::base::picture::{Diagram, DiagramNode, Label, Link, LinkStyle, When};
use crate::base::{Result, printable};
use crate::readings::Survey;
use crate::sentence::{WordQuestions, draw_tree, word_rows};
use crate::solver::Solver;
use crate::store::{Lit, Set, Var};

impl Solver {
    /// The shared tree of the readings that are left, without the values that none of them has.
    /// `None` if there is no reading, or if the problem does not come from the fusion parser.
    ///
    /// # Errors
    /// As for [`count`](Self::count).
    pub fn shared_tree(&self) -> Result<Option<SharedTree>> {
        let Some(parse) = self.structure::<SharedParse>() else {
            return Ok(None);
        };
        self.survey(|survey| survey.has_readings().then(|| parse.remaining(survey)))
    }
}

/// Shows a part of a picture only while `var` may have this rank.
fn while_possible(var: Var, rank: u32) -> Vec<When> {
    let values = vec![rank];
    vec![When { var: var.0, values }]
}

impl SharedParse {
    /// Fuses the values that occur in some reading. That prunes the tree, and lifts a daughter
    /// whose site is decided.
    pub(super) fn remaining(&self, survey: Survey<'_>) -> SharedTree {
        let ranks = |var| -> Set {
            let values = survey.spread(var).values;
            values.iter().map(|(rank, _)| *rank).collect()
        };
        let left: Vec<_> = self
            .words
            .iter()
            .map(|word| word.among(&ranks(word.head)))
            .collect();
        let lit = |phrase: &Phrase| self.words[phrase.word].reaches(phrase.level);
        let tree = self.fuse(&left, |phrases| {
            survey.is_certain(&phrases.iter().map(lit).collect::<Vec<Lit>>())
        });
        let caption = |word: usize| {
            let form = self.sentence.words[word].clone();
            (form, self.caption(word, &left[word], survey))
        };
        SharedTree {
            captions: (0..self.words.len()).map(caption).collect(),
            ..tree
        }
    }

    /// Where a word may attach. A place gives its phrase and its role only to tell it from another.
    fn places(&self, left: &[&Attachment]) -> Vec<String> {
        let mut left = left.to_vec();
        left.sort_by_key(|way| way.head().unwrap_or(usize::MAX));
        let label = |site: Site| &self.level(site.phrase()).label;
        let name = |site: Site| {
            let sites = left.iter().filter_map(|way| way.site);
            let mut rivals = sites.filter(|other| other.word == site.word);
            let mut text = format!("w{} {}", site.word, self.sentence.words[site.word]);
            if rivals.clone().any(|rival| label(rival) != label(site)) {
                text += &format!(" in {}", label(site));
            }
            if rivals.any(|rival| label(rival) == label(site) && rival.role != site.role) {
                text += &self.as_role(site);
            }
            text
        };
        let mut places = Vec::new();
        for way in &left {
            let place = way.site.map_or("root".into(), name);
            if !places.contains(&place) {
                places.push(place);
            }
        }
        places
    }

    /// What is open about a word, beyond the categories that its node shows.
    fn caption(&self, at: usize, left: &[&Attachment], survey: Survey<'_>) -> String {
        let word = &self.words[at];
        let places = self.places(left);
        let mut parts = Vec::new();
        if places.len() > 1 {
            parts.push(format!("-> {}", disjunction(&places)));
        }
        let ranks = survey.spread(word.analysis).values;
        let live = || ranks.iter().map(|&(rank, _)| rank as usize - 1);
        let tells_apart = |property, a: usize, b: usize| {
            let (one, other) = (&word.uqt.analyses[a], &word.uqt.analyses[b]);
            match property {
                _ if one.category != other.category => false,
                Property::Feature(feature) => one.values(feature) != other.values(feature),
                _ => property == Property::Lemma && word.lemmas[a] != word.lemmas[b],
            }
        };
        for property in self.topics(at) {
            let left = self.left(at, property, survey);
            if left.len() > 1 && live().any(|a| live().any(|b| tells_apart(property, a, b))) {
                let values: Vec<String> = left.into_iter().map(|(value, _)| value).collect();
                let name = self.property_name(property);
                parts.push(format!("{name} = {}", disjunction(&values)));
            }
        }
        parts.join(", ")
    }

    /// The tree as it was first fused, with each value tied to its rank.
    pub(super) fn diagram(&self) -> Diagram {
        let mut diagram = Diagram {
            words: self.sentence.words.clone(),
            ..Diagram::default()
        };
        for (at, (node, var)) in self.tree.nodes.iter().zip(&self.nodes).enumerate() {
            let label = |(rank, text): (u32, String)| {
                // A ⋈ that hands daughters upward does so even while the node has a label.
                let is_tied = text != NEUTRAL || node.projections.is_empty();
                let when = is_tied.then(|| while_possible(*var, rank));
                let when = when.unwrap_or_default();
                Label { text, when }
            };
            let labels = (1..).zip(node.alternatives(true)).map(label).collect();
            diagram.nodes.push(DiagramNode {
                labels,
                word: node.daughters.is_empty().then_some(at as u32),
            });
            let link = |&daughter: &usize| Link {
                mother: at as u32,
                daughter: daughter as u32,
                style: LinkStyle::Solid,
                when: Vec::new(),
            };
            diagram.links.extend(node.daughters.iter().map(link));
        }
        diagram.links.extend(self.site_links());
        diagram
    }

    /// A link to each site of a top that has several.
    fn site_links(&self) -> Vec<Link> {
        let mut homes = hashbrown::HashMap::new();
        for (at, node) in (0..).zip(&self.tree.nodes) {
            let phrases = node.values.iter().flat_map(|value| &value.phrases);
            homes.extend(phrases.map(|&phrase| (phrase, at)));
        }
        let mut links = Vec::new();
        for (at, word) in self.words.iter().enumerate() {
            let mut upward: Vec<Link> = Vec::new();
            for (rank, way) in (1..).zip(&word.attachments) {
                let top = Phrase {
                    word: at,
                    level: way.top,
                };
                if self.filtered[at].contains(rank)
                    && let Some(site) = way.site
                    && let Some(&mother) = homes.get(&site.phrase())
                    && let Some(&daughter) = homes.get(&top)
                {
                    let is_same =
                        |link: &&mut Link| link.mother == mother && link.daughter == daughter;
                    match upward.iter_mut().find(is_same) {
                        Some(link) => link.when[0].values.push(rank),
                        None => upward.push(Link {
                            mother,
                            daughter,
                            style: LinkStyle::Site,
                            when: while_possible(word.head, rank),
                        }),
                    }
                }
            }
            let has_rival = |link: &&Link| {
                let from_same_top = |other: &&Link| other.daughter == link.daughter;
                upward.iter().filter(from_same_top).count() > 1
            };
            links.extend(upward.iter().filter(has_rival).cloned());
        }
        links
    }
}

impl fmt::Display for SharedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |(form, caption): &(String, String)| {
            let form = printable(form).replace(['\n', '\t'], " ");
            (form, printable(caption).into_owned())
        };
        let words: Vec<_> = self.captions.iter().map(cells).collect();
        let label = |node: usize| {
            printable(&disjunction(&self.nodes[node].alternatives(true))).into_owned()
        };
        let daughters = |node: usize| self.nodes[node].daughters();
        let rows = word_rows(&words, " ", usize::MAX);
        f.write_str(&draw_tree(&self.roots, label, daughters, &rows))
    }
}
