//! The oracle: random tree-adjoining grammars, and all their short derivations, made by
//! substitution and adjunction.

use std::collections::BTreeMap;

use fastrand::Rng;

pub const LABELS: [&str; 2] = ["S", "A"];
pub const WORDS: [&str; 3] = ["a", "b", "c"];

#[derive(Clone, Debug)]
enum Node {
    Interior {
        label: &'static str,
        constraint: Constraint,
        daughters: Vec<Node>,
    },
    Substitution(&'static str),
    Foot(&'static str),
    /// A word, with its tree and the address of that tree in the derivation: the site of each step
    /// down to it.
    Word {
        text: &'static str,
        tree: usize,
        address: Vec<Site>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Constraint {
    Free,
    Null,
    Obligatory,
    Only(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Site {
    node: usize,
    /// It is the root of an auxiliary tree, and adjunction there is optional.
    is_stacking: bool,
}

#[derive(Clone, Debug)]
struct Elementary {
    root: Node,
    label: &'static str,
    is_auxiliary: bool,
    weight: f64,
}

#[derive(Clone, Debug)]
pub struct Model {
    trees: Vec<Elementary>,
}

#[derive(Clone, Debug)]
pub struct Derivation {
    pub tree: String,
    pub log_weight: f64,
    pub spans: Vec<(&'static str, usize, usize)>,
    /// For each word, its tree and its address.
    words: Vec<(usize, Vec<Site>)>,
}

impl Node {
    fn leaves<'a>(&'a self, into: &mut Vec<&'a Self>) {
        match self {
            Self::Interior { daughters, .. } => {
                daughters.iter().for_each(|daughter| daughter.leaves(into))
            }
            leaf => into.push(leaf),
        }
    }

    fn map_leaves(&self, map: &impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::Interior {
                label,
                constraint,
                daughters,
            } => {
                let daughters = daughters
                    .iter()
                    .map(|daughter| daughter.map_leaves(map))
                    .collect();
                Self::Interior {
                    label,
                    constraint: *constraint,
                    daughters,
                }
            }
            leaf => map(leaf),
        }
    }

    /// Puts a leaf at a random place.
    fn insert(&mut self, leaf: Self, random: &mut Rng) {
        let Self::Interior { daughters, .. } = self else {
            unreachable!()
        };
        let mut inner: Vec<_> = daughters
            .iter_mut()
            .filter(|node| matches!(node, Self::Interior { .. }))
            .collect();
        if !inner.is_empty() && random.u8(..3) > 0 {
            return inner
                .swap_remove(random.usize(..inner.len()))
                .insert(leaf, random);
        }
        daughters.insert(random.usize(..=daughters.len()), leaf);
    }

    fn written(&self, is_derived: bool) -> String {
        match self {
            Self::Interior {
                label,
                constraint,
                daughters,
            } => {
                let mark = match constraint {
                    _ if is_derived => String::new(),
                    Constraint::Free => String::new(),
                    Constraint::Null => "@NA".into(),
                    Constraint::Obligatory => "@OA".into(),
                    Constraint::Only(tree) => format!("{{t{tree}}}"),
                };
                let daughters: String = daughters
                    .iter()
                    .map(|node| format!(" {}", node.written(is_derived)))
                    .collect();
                format!("({label}{mark}{daughters})")
            }
            Self::Substitution(label) => format!("{label}!"),
            Self::Foot(label) => format!("{label}*"),
            Self::Word { text, .. } => if is_derived { text } else { "<>" }.into(),
        }
    }

    fn spans(&self, start: usize, into: &mut Vec<(&'static str, usize, usize)>) -> usize {
        let Self::Interior {
            label, daughters, ..
        } = self
        else {
            return start + 1;
        };
        let end = daughters
            .iter()
            .fold(start, |at, daughter| daughter.spans(at, into));
        into.push((label, start, end));
        end
    }
}

impl Model {
    pub fn random(random: &mut Rng) -> Self {
        let size = random.usize(3..=6);
        let interior = |label, random: &mut Rng| {
            let constraint = match random.u8(..12) {
                0..=2 => Constraint::Null,
                3 => Constraint::Obligatory,
                4 => Constraint::Only(random.usize(..size)),
                _ => Constraint::Free,
            };
            Node::Interior {
                label,
                constraint,
                daughters: Vec::new(),
            }
        };
        let tree = |tree: usize| {
            let label = if tree < 2 {
                LABELS[tree]
            } else {
                LABELS[random.usize(..2)]
            };
            let is_auxiliary = tree >= 2 && random.u8(..4) > 0;
            let mut root = interior(label, random);
            for _ in 0..random.usize(..3) {
                root.insert(interior(LABELS[random.usize(..2)], random), random);
            }
            root.insert(
                Node::Word {
                    text: WORDS[random.usize(..3)],
                    tree,
                    address: Vec::new(),
                },
                random,
            );
            if is_auxiliary {
                root.insert(Node::Foot(label), random);
            }
            for _ in 0..if tree == 1 {
                0
            } else {
                random.usize(..4) / 2 + random.usize(..6) / 5
            } {
                root.insert(Node::Substitution(LABELS[random.usize(..4).min(1)]), random);
            }
            Elementary {
                root,
                label,
                is_auxiliary,
                weight: [1.0, 1.0, 0.5, 3.0][random.usize(..4)],
            }
        };
        Self {
            trees: (0..size).map(tree).collect(),
        }
    }

    pub fn text(&self) -> String {
        let lines = |(id, tree): (usize, &Elementary)| {
            let mut leaves = Vec::new();
            tree.root.leaves(&mut leaves);
            let word = leaves
                .iter()
                .find(|leaf| matches!(leaf, Node::Word { .. }))
                .unwrap()
                .written(true);
            format!(
                "tree t{id} = {} [{}]\nwords {word} = t{id}\n",
                tree.root.written(false),
                tree.weight
            )
        };
        self.trees.iter().enumerate().map(lines).collect()
    }

    /// Every derivation with at most `most` words, by sentence.
    pub fn derivations(&self, most: usize) -> BTreeMap<Vec<&'static str>, Vec<Derivation>> {
        let mut by_sentence = BTreeMap::<_, Vec<_>>::new();
        for (root, _) in self.attachable("S", false, None, most) {
            let (mut leaves, mut spans) = (Vec::new(), Vec::new());
            root.leaves(&mut leaves);
            root.spans(0, &mut spans);
            let word = |leaf: &Node| match leaf {
                Node::Word {
                    text,
                    tree,
                    address,
                } => (*text, (*tree, address.clone())),
                _ => unreachable!("a derived tree has only words as leaves"),
            };
            let (sentence, words): (Vec<_>, Vec<_>) = leaves.into_iter().map(word).unzip();
            let log_weight = words
                .iter()
                .map(|(tree, _)| self.trees[*tree].weight.ln())
                .sum();
            by_sentence.entry(sentence).or_default().push(Derivation {
                tree: root.written(true),
                log_weight,
                spans,
                words,
            });
        }
        by_sentence
    }

    /// The derived trees that could attach at a node, each with its number of words.
    fn attachable(
        &self,
        label: &str,
        is_auxiliary: bool,
        only: Option<usize>,
        most: usize,
    ) -> Vec<(Node, usize)> {
        let fits = |(id, tree): &(usize, &Elementary)| {
            most > 0
                && tree.label == label
                && tree.is_auxiliary == is_auxiliary
                && only.is_none_or(|only| only == *id)
        };
        let derived = self
            .trees
            .iter()
            .enumerate()
            .filter(fits)
            .flat_map(|(_, tree)| self.expand(&tree.root, 1, is_auxiliary, most - 1));
        derived.map(|(node, words)| (node, words + 1)).collect()
    }

    /// All that `node` can become with at most `most` more words. `number` is different for each
    /// node of a tree.
    fn expand(
        &self,
        node: &Node,
        number: usize,
        is_auxiliary: bool,
        most: usize,
    ) -> Vec<(Node, usize)> {
        let attached = |tree: &Node, site: Site, bottom: Option<&Node>| {
            tree.map_leaves(&|leaf| match leaf {
                Node::Word {
                    text,
                    tree,
                    address,
                } => Node::Word {
                    text,
                    tree: *tree,
                    address: [&[site], &address[..]].concat(),
                },
                _ => bottom.unwrap().clone(),
            })
        };
        let mut site = Site {
            node: number,
            is_stacking: false,
        };
        let (label, constraint, daughters) = match node {
            Node::Interior {
                label,
                constraint,
                daughters,
            } => (*label, *constraint, daughters),
            Node::Substitution(label) => {
                let fillers = self.attachable(label, false, None, most).into_iter();
                return fillers
                    .map(|(tree, words)| (attached(&tree, site, None), words))
                    .collect();
            }
            leaf => return vec![(leaf.clone(), 0)],
        };
        site.is_stacking = number == 1 && is_auxiliary && constraint != Constraint::Obligatory;
        let mut rows = vec![(Vec::new(), 0)];
        for (at, daughter) in daughters.iter().enumerate() {
            let extended = |(row, used): (Vec<Node>, usize)| {
                let grown = self
                    .expand(daughter, number * 10 + at, is_auxiliary, most - used)
                    .into_iter();
                grown.map(move |(node, words)| ([row.clone(), vec![node]].concat(), used + words))
            };
            rows = rows.into_iter().flat_map(extended).collect();
        }
        let mut results = Vec::new();
        for (daughters, used) in rows {
            let bottom = Node::Interior {
                label,
                constraint,
                daughters,
            };
            if constraint != Constraint::Null {
                let only = if let Constraint::Only(tree) = constraint {
                    Some(tree)
                } else {
                    None
                };
                let adjoined = self.attachable(label, true, only, most - used).into_iter();
                results.extend(
                    adjoined
                        .map(|(tree, words)| (attached(&tree, site, Some(&bottom)), used + words)),
                );
            }
            results.extend((constraint != Constraint::Obligatory).then_some((bottom, used)));
        }
        results
    }
}

impl Derivation {
    pub fn tree_of(&self, word: usize) -> usize {
        self.words[word].0
    }

    pub fn dominates(&self, above: usize, below: usize) -> bool {
        above != below && self.words[below].1.starts_with(&self.words[above].1)
    }

    pub fn head(&self, word: usize) -> Option<usize> {
        let address = &self.words[word].1;
        let host = &address[..address.iter().rposition(|site| !site.is_stacking)?];
        self.words.iter().position(|(_, own)| own == host)
    }

    /// Whether some tree, with all that attaches to it, has words on both sides of its foot.
    pub fn wraps(&self) -> bool {
        (0..self.words.len()).any(|word| {
            let inside: Vec<_> = (0..self.words.len())
                .filter(|&other| other == word || self.dominates(word, other))
                .collect();
            inside[inside.len() - 1] - inside[0] >= inside.len()
        })
    }
}
