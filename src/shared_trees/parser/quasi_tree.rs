//! Building a shared tree from quasi-trees that are written out, as in the paper's figures, with no
//! grammar.

use hashbrown::HashMap;

use super::patterns::Test;
use super::rules::{Dependency, Listing, Projection, ProjectionKind, Root, Rules, Side, Spec};
use super::{Cache, Fusion};
use crate::base::{Budget, Error, Result};
use crate::shared_trees::structure::Vocabulary;
use crate::solver::Solver;

/// A unary quasi-tree: a word, and the branches that may rise from it. [`Solver::fuse`] makes a
/// shared tree of several.
///
/// A branch starts with a category, and goes on with the phrases that it heads, each in the one
/// before.
///
/// ```
/// use covary::{QuasiTree, Solver};
///
/// let la = QuasiTree::new("la").dependent(["Pro", "NP"], "VP").dependent(["Det"], "NP");
/// let porte = QuasiTree::new("porte").root(["V", "VP"]).root(["N", "NP"]);
/// let mut solver = Solver::fuse(&[la, porte])?;
/// assert_eq!(solver.count()?, 2);
/// solver.tell("w0.cat = Det")?;
/// assert_eq!(solver.values("w1.cat")?, ["N"]);
/// # Ok::<(), covary::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct QuasiTree {
    word: String,
    branches: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Branch {
    /// The category, and the phrases that rise from it by primary dominance.
    labels: Vec<String>,
    /// A last phrase, reached by secondary dominance.
    mother: Option<String>,
    /// Whether the branch ends in a root. Otherwise `mother` is a phrase of another word.
    is_root: bool,
}

impl QuasiTree {
    /// A word with no branch yet.
    pub fn new(word: impl Into<String>) -> Self {
        Self {
            word: word.into(),
            branches: Vec::new(),
        }
    }

    /// Adds a branch that ends in the root of the whole tree. The paper writes `["N", "NP"]` as N,
    /// NP+.
    #[must_use]
    pub fn root<'a>(self, labels: impl IntoIterator<Item = &'a str>) -> Self {
        self.with(labels, None, true)
    }

    /// Adds a branch whose top is a secondary daughter of a phrase `mother` of another word, on
    /// either side. The paper writes `["Adj", "AP"]` under `"NP"` as Adj, AP+, NP-.
    #[must_use]
    pub fn dependent<'a>(self, labels: impl IntoIterator<Item = &'a str>, mother: &str) -> Self {
        self.with(labels, Some(mother), false)
    }

    /// Adds a branch whose top is a secondary daughter of a root `mother` with no head, as in *la
    /// belle* read as Det Adj. That root must get another daughter.
    #[must_use]
    pub fn headless<'a>(self, labels: impl IntoIterator<Item = &'a str>, mother: &str) -> Self {
        self.with(labels, Some(mother), true)
    }

    fn with<'a>(
        mut self,
        labels: impl IntoIterator<Item = &'a str>,
        mother: Option<&str>,
        is_root: bool,
    ) -> Self {
        let branch = Branch {
            labels: labels.into_iter().map(Into::into).collect(),
            mother: mother.map(Into::into),
            is_root,
        };
        if !self.branches.contains(&branch) {
            self.branches.push(branch);
        }
        self
    }
}

impl Solver {
    /// Fuses quasi-trees, one for each word in order, into a shared tree. The solver then takes
    /// facts as it does after [`Grammar::parse`](crate::Grammar::parse). A branch's second phrase,
    /// and any above it, must get another daughter.
    ///
    /// # Errors
    /// If a word has no branch, a branch has no category or repeats a label, or the sentence passes
    /// a default limit.
    pub fn fuse(words: &[QuasiTree]) -> Result<Self> {
        let mut rules = Rules::default();
        let mut vocabulary = Vocabulary::default();
        let mut specs = HashMap::new();
        let mut listings: Vec<Vec<Listing>> = Vec::new();
        for QuasiTree { word, branches } in words {
            if branches.is_empty() || !branches.iter().all(Branch::is_well_formed) {
                let error = Error::invalid(format!("the quasi-tree of `{word}` is malformed"));
                let hint = "give it a branch, and each branch a category and no label twice";
                return Err(error.with_hint(hint));
            }
            let mut listed = Vec::new();
            for branch in branches {
                let spec = *specs
                    .entry(branch)
                    .or_insert_with(|| branch.add_to(&mut rules, &mut vocabulary));
                let lemma = word.clone();
                listed.push(Listing { spec, lemma });
            }
            listings.push(listed);
        }
        let parser = Fusion::new(rules, vocabulary);
        let mut cache = Cache::default();
        let mut entries = Vec::new();
        for (tree, listings) in words.iter().zip(&listings) {
            entries.push(parser.listed(&mut cache, &tree.word, listings)?);
        }
        parser.parse_entries(&entries.iter().collect::<Vec<_>>(), &Budget::default())
    }
}

impl Branch {
    /// The labels of the word's own spine.
    fn spine(&self) -> Vec<&String> {
        let headless = self.mother.as_ref().filter(|_| self.is_root);
        self.labels.iter().chain(headless).collect()
    }

    fn is_well_formed(&self) -> bool {
        let spine = self.spine();
        !self.labels.is_empty() && (0..spine.len()).all(|at| !spine[..at].contains(&spine[at]))
    }

    /// Adds an analysis with a tag of its own, and the statements that make this branch of it.
    fn add_to(&self, rules: &mut Rules, vocabulary: &mut Vocabulary) -> u32 {
        let index = rules.specs.len() as u32;
        let spine = self.spine();
        let mut spec = Spec::bare(spine[0]);
        spec.parts[0].tags.push(index.to_string());
        rules.specs.push(spec);
        for label in self.labels.iter().chain(&self.mother) {
            vocabulary.labels.push(label.as_str().into());
        }
        let tag = rules.tests.add(Test::Tag(index.to_string()));
        let mut top = tag;
        for (at, label) in spine.iter().enumerate() {
            if at > 0 {
                let kind = if at < self.labels.len() {
                    ProjectionKind::Headed
                } else {
                    ProjectionKind::Headless
                };
                rules.projections.push(Projection {
                    source: top,
                    label: label.as_str().into(),
                    kind,
                    place: None,
                });
            }
            let label = rules.tests.add(Test::Label((*label).clone()));
            top = rules.tests.add(Test::All(vec![tag, label]));
        }
        match self.mother.as_ref().filter(|_| !self.is_root) {
            Some(mother) => {
                let daughter = self.labels.join(" in ");
                let note = vocabulary.add_line(format!("{daughter} is a daughter of {mother}"));
                let host = rules.tests.add(Test::Label(mother.clone()));
                let either =
                    [Side::Before, Side::After].map(|side| Dependency::new(top, side, host, note));
                rules.dependencies.extend(either);
            }
            None => rules.roots.push(Root {
                top,
                log_weight: 0.0,
            }),
        }
        index
    }
}
