//! Drawing a shared tree: as text, with a row for each word, and as a picture for a trace.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use super::conditions::Property;
use super::tree::{NEUTRAL, disjunction};
use super::{Attachment, Phrase, SharedParse, SharedTree, Site};
use crate::base::picture::{Diagram, DiagramNode, Label, Link, LinkStyle, When};
use crate::base::{Result, printable};
use crate::readings::Survey;
use crate::solver::Solver;
use crate::store::{Lit, Set};

impl Solver {
    /// The shared tree of the readings that are left, without the values that none of them has. `None` if there is no
    /// reading, or if the problem does not come from the fusion parser.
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

impl SharedParse {
    /// Fuses the values that occur in some reading. That prunes the tree, and lifts a daughter whose site is decided.
    pub(super) fn remaining(&self, survey: Survey<'_>) -> SharedTree {
        let ranks = |var| {
            survey
                .spread(var)
                .values
                .iter()
                .map(|(rank, _)| *rank)
                .collect::<Set>()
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
            (
                self.sentence.words[word].clone(),
                self.caption(word, &left[word], survey),
            )
        };
        SharedTree {
            captions: (0..self.words.len()).map(caption).collect(),
            ..tree
        }
    }

    /// The places that a word may attach to. Each gives its phrase and its role only if that tells it from another.
    fn places(&self, left: &[&Attachment]) -> Vec<String> {
        let mut left = left.to_vec();
        left.sort_by_key(|way| way.head().unwrap_or(usize::MAX));
        let label = |site: Site| {
            &self
                .level(Phrase {
                    word: site.word,
                    level: site.level,
                })
                .label
        };
        let mut places = Vec::new();
        for way in &left {
            let place = way.site.map_or("root".into(), |site| {
                let rivals = || {
                    left.iter()
                        .filter_map(|other| other.site)
                        .filter(|other| other.word == site.word)
                };
                let mut text = format!("w{} {}", site.word, self.sentence.words[site.word]);
                if rivals().any(|rival| label(rival) != label(site)) {
                    text += &format!(" in {}", label(site));
                }
                let is_telling =
                    rivals().any(|rival| label(rival) == label(site) && rival.role != site.role);
                text.extend(
                    site.role
                        .filter(|_| is_telling)
                        .map(|role| format!(" as {}", self.vocabulary.roles[role as usize])),
                );
                text
            });
            places.extend((!places.contains(&place)).then_some(place));
        }
        places
    }

    /// What is open about a word, beyond the categories that its node shows.
    fn caption(&self, at: usize, left: &[&Attachment], survey: Survey<'_>) -> String {
        let (word, places) = (&self.words[at], self.places(left));
        let mut parts: Vec<String> = (places.len() > 1)
            .then(|| format!("-> {}", disjunction(&places)))
            .into_iter()
            .collect();
        let analyses: Vec<usize> = survey
            .spread(word.analysis)
            .values
            .iter()
            .map(|own| own.0 as usize - 1)
            .collect();
        let tells_apart = |property, a: usize, b: usize| match (
            &word.uqt.analyses[a],
            &word.uqt.analyses[b],
            property,
        ) {
            (one, other, _) if one.category != other.category => false,
            (one, other, Property::Feature(feature)) => {
                one.values(feature) != other.values(feature)
            }
            _ => property == Property::Lemma && word.lemmas[a] != word.lemmas[b],
        };
        for property in self.properties(at) {
            let values: Vec<String> = self
                .left(at, property, survey)
                .into_iter()
                .map(|own| own.0)
                .collect();
            if values.len() > 1
                && analyses
                    .iter()
                    .any(|&a| analyses.iter().any(|&b| tells_apart(property, a, b)))
            {
                parts.push(format!(
                    "{} = {}",
                    self.property_name(property),
                    disjunction(&values)
                ));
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
                Label {
                    text,
                    when: is_tied
                        .then(|| When {
                            var: var.0,
                            values: vec![rank],
                        })
                        .into_iter()
                        .collect(),
                }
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
            homes.extend(
                node.values
                    .iter()
                    .flat_map(|value| &value.phrases)
                    .map(|&phrase| (phrase, at)),
            );
        }
        let mut links = Vec::new();
        for (at, word) in self.words.iter().enumerate() {
            let mut own: Vec<Link> = Vec::new();
            for (rank, way) in (1..)
                .zip(&word.attachments)
                .filter(|(rank, _)| self.filtered[at].contains(*rank))
            {
                let mother = way.site.and_then(|site| {
                    homes.get(&Phrase {
                        word: site.word,
                        level: site.level,
                    })
                });
                let Some((&mother, &daughter)) = mother.zip(homes.get(&Phrase {
                    word: at,
                    level: way.top,
                })) else {
                    continue;
                };
                match own
                    .iter_mut()
                    .find(|link| (link.mother, link.daughter) == (mother, daughter))
                {
                    Some(link) => link.when[0].values.push(rank),
                    None => {
                        let when = vec![When {
                            var: word.head.0,
                            values: vec![rank],
                        }];
                        own.push(Link {
                            mother,
                            daughter,
                            style: LinkStyle::Site,
                            when,
                        });
                    }
                }
            }
            let has_rival = |link: &&Link| {
                own.iter()
                    .filter(|other| other.daughter == link.daughter)
                    .count()
                    > 1
            };
            links.extend(own.iter().filter(has_rival).cloned());
        }
        links
    }
}

impl SharedTree {
    /// The branches as rows of text, each with the word that ends it, if one does. Only daughters share a row.
    fn rows(&self) -> Vec<(String, Option<usize>)> {
        let mut rows = Vec::new();
        let mut stack: Vec<_> = self
            .roots
            .iter()
            .rev()
            .map(|&root| (root, String::new(), String::new()))
            .collect();
        while let Some((mut at, mut row, mut indent)) = stack.pop() {
            let text = |at: usize| {
                printable(&disjunction(&self.nodes[at].alternatives(true))).into_owned()
            };
            while let [only] = self.nodes[at].daughters[..] {
                let step = format!("{} ─ ", text(at));
                indent.push_str(&" ".repeat(step.width()));
                row.push_str(&step);
                at = only;
            }
            rows.push((
                row + &text(at),
                self.nodes[at].daughters.is_empty().then_some(at),
            ));
            for (from_last, &daughter) in self.nodes[at].daughters.iter().rev().enumerate() {
                let [branch, below] = if from_last == 0 {
                    ["└─ ", "   "]
                } else {
                    ["├─ ", "│  "]
                };
                stack.push((
                    daughter,
                    format!("{indent}{branch}"),
                    format!("{indent}{below}"),
                ));
            }
        }
        rows
    }
}

impl fmt::Display for SharedTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows();
        let forms: Vec<_> = self
            .captions
            .iter()
            .map(|(form, _)| printable(form).replace(['\n', '\t'], " "))
            .collect();
        let tree_width = rows
            .iter()
            .filter(|row| row.1.is_some())
            .map(|row| row.0.width())
            .max()
            .unwrap_or(0);
        let form_width = forms.iter().map(|form| form.width()).max().unwrap_or(0);
        let digits = forms.len().saturating_sub(1).to_string().len();
        let line = |(row, word): &(String, Option<usize>)| {
            let Some(word) = *word else {
                return row.clone();
            };
            let (dots, gap) = (
                "·".repeat(tree_width + 2 - row.width()),
                " ".repeat(form_width - forms[word].width()),
            );
            let caption = printable(&self.captions[word].1);
            format!(
                "{row} {dots} w{word:<digits$} {}{gap}  {caption}",
                forms[word]
            )
            .trim_end()
            .to_owned()
        };
        f.write_str(&rows.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}
