//! The oracle: list every tree by trying every rule on every split, and test each fact on each
//! tree.

use std::fmt::Write;
use std::ops::Range;

pub const LABELS: [&str; 4] = ["S", "A", "B", "E"];
pub const WORDS: [&str; 3] = ["x", "y", "z"];

/// A label's index, or the number of labels plus a word's index.
pub type Symbol = usize;

#[derive(Clone, Debug)]
pub struct Rule {
    pub mother: usize,
    pub daughters: Vec<Symbol>,
    pub weight: f64,
}

/// The span, the text and the weight of a word.
pub type Word = (Range<usize>, &'static str, f64);

#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub label: &'static str,
    pub span: Range<usize>,
    /// `None` for a word.
    pub children: Option<Vec<Tree>>,
    pub weight: f64,
}

pub struct Enumerator<'a> {
    pub rules: &'a [Rule],
    pub words: &'a [Word],
    /// When this runs out, the case is too large to list.
    pub fuel: usize,
}

impl Enumerator<'_> {
    /// `above` holds the rules that are in use over this same span.
    pub fn trees(
        &mut self,
        symbol: Symbol,
        span: Range<usize>,
        above: &[usize],
    ) -> Option<Vec<Tree>> {
        self.fuel = self.fuel.checked_sub(1)?;
        if let Some(word) = symbol.checked_sub(LABELS.len()) {
            let here = self
                .words
                .iter()
                .filter(|(own, text, _)| *own == span && *text == WORDS[word]);
            return Some(
                here.map(|&(_, label, weight)| Tree {
                    label,
                    span: span.clone(),
                    children: None,
                    weight,
                })
                .collect(),
            );
        }
        let mut trees = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            if rule.mother == symbol && !above.contains(&index) {
                for children in self.sequences(
                    &rule.daughters,
                    span.start,
                    &span,
                    &[above, &[index]].concat(),
                )? {
                    let weight =
                        children.iter().map(|child| child.weight).product::<f64>() * rule.weight;
                    trees.push(Tree {
                        label: LABELS[symbol],
                        span: span.clone(),
                        children: Some(children),
                        weight,
                    });
                }
            }
        }
        Some(trees)
    }

    /// The ways for `symbols` to cover `whole` from `from` on.
    fn sequences(
        &mut self,
        symbols: &[Symbol],
        from: usize,
        whole: &Range<usize>,
        above: &[usize],
    ) -> Option<Vec<Vec<Tree>>> {
        let Some((&first, rest)) = symbols.split_first() else {
            return Some(vec![vec![]; usize::from(from == whole.end)]);
        };
        let mut sequences = Vec::new();
        for middle in from..=whole.end {
            let tails = self.sequences(rest, middle, whole, above)?;
            if !tails.is_empty() {
                let heads = self.trees(
                    first,
                    from..middle,
                    if (from..middle) == *whole { above } else { &[] },
                )?;
                self.fuel = self.fuel.checked_sub(4 * heads.len() * tails.len())?;
                for head in heads {
                    sequences.extend(
                        tails
                            .iter()
                            .map(|tail| [std::slice::from_ref(&head), tail].concat()),
                    );
                }
            }
        }
        Some(sequences)
    }
}

impl Tree {
    pub fn children(&self) -> &[Tree] {
        self.children.as_deref().unwrap_or_default()
    }

    fn all(&self) -> Vec<&Tree> {
        std::iter::once(self)
            .chain(self.children().iter().flat_map(Tree::all))
            .collect()
    }

    pub fn nodes(&self) -> Vec<&Tree> {
        self.all()
            .into_iter()
            .filter(|tree| tree.children.is_some())
            .collect()
    }

    pub fn words(&self) -> Vec<&Tree> {
        self.all()
            .into_iter()
            .filter(|tree| tree.children.is_none())
            .collect()
    }

    /// The label of the mother of the word that starts at `at`.
    pub fn category(&self, at: usize) -> Option<&'static str> {
        let has_word = |node: &&Tree| {
            node.children()
                .iter()
                .any(|child| child.children.is_none() && child.span.start == at)
        };
        self.nodes()
            .into_iter()
            .find(has_word)
            .map(|node| node.label)
    }

    /// Penn brackets, in which the nodes `depth` below this one are left open.
    pub fn brackets(&self, depth: usize) -> String {
        let Some(children) = &self.children else {
            return self.label.to_owned();
        };
        let mut text = format!("({}", self.label);
        match depth.checked_sub(1) {
            Some(depth) => children
                .iter()
                .for_each(|child| _ = write!(text, " {}", child.brackets(depth))),
            None => {
                text += " ...";
                self.words()
                    .iter()
                    .for_each(|word| _ = write!(text, " {}", word.label));
            }
        }
        text + ")"
    }
}

#[derive(Clone, Debug)]
pub enum Fact {
    Span(Option<&'static str>, Range<usize>),
    Category(usize, bool, &'static str),
    Word(usize, &'static str),
    /// A subtree, down to a depth.
    Tree(Tree, usize),
    Not(Box<Fact>),
    If(Vec<Fact>, Box<Fact>),
    Prefer(f64, Box<Fact>),
}

impl Fact {
    pub fn holds(&self, tree: &Tree) -> bool {
        match self {
            Self::Span(label, span) => tree
                .nodes()
                .iter()
                .any(|node| node.span == *span && label.is_none_or(|label| label == node.label)),
            Self::Category(at, is_equal, label) => tree
                .category(*at)
                .is_some_and(|own| (own == *label) == *is_equal),
            Self::Word(at, text) => tree
                .words()
                .iter()
                .any(|word| word.span.start == *at && word.label == *text),
            Self::Tree(part, depth) => tree.nodes().iter().any(|node| {
                node.words() == part.words()
                    && node.brackets(*depth) == part.brackets(*depth)
                    && node.span == part.span
            }),
            Self::Not(fact) => !fact.holds(tree),
            Self::If(conditions, then) => {
                !conditions.iter().all(|fact| fact.holds(tree)) || then.holds(tree)
            }
            Self::Prefer(..) => true,
        }
    }

    pub fn factor(&self, tree: &Tree) -> f64 {
        match self {
            Self::Prefer(weight, fact) if fact.holds(tree) => *weight,
            _ => 1.0,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Span(label, span) => format!("{}[{span:?}]", label.unwrap_or_default()),
            Self::Category(at, is_equal, label) => {
                format!("w{at}.cat {} {label}", if *is_equal { "=" } else { "!=" })
            }
            Self::Word(at, text) => format!("w{at}.word = {text}"),
            Self::Tree(tree, depth) => tree.brackets(*depth),
            Self::Not(fact) => format!("not {}", fact.text()),
            Self::If(conditions, then) => {
                format!(
                    "if {} then {}",
                    conditions
                        .iter()
                        .map(Fact::text)
                        .collect::<Vec<_>>()
                        .join(" and "),
                    then.text()
                )
            }
            Self::Prefer(weight, fact) => format!("prefer {weight}: {}", fact.text()),
        }
    }
}
