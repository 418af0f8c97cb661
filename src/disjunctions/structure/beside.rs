//! A description beside a parse: which paths are the parse's, and the nodes that stand for them.
//!
//! A test such as `w3.cat = N` goes to the parse as text. Sharing, disjunctions and functions need
//! a node, so the matrix *borrows* the path: it makes the node, and the solver ties its variable to
//! the parse.

use hashbrown::{HashMap, HashSet};

use super::Matrix;
use super::nodes::ROOT;
use super::source::{Focus, Source};
use crate::base::Result;
use crate::disjunctions::notation::{Path, Statement, Term, Text};
use crate::features::Node;
use crate::solver::{Borrowed, Solver};

/// What the descriptions have said about the words and phrases of the parse.
#[derive(Clone, Default)]
pub(super) struct Subjects {
    /// Those with a value of their own, as in `w3 = den()`. They have nothing to do with the parse.
    detached: HashSet<Text>,
    /// Those with a feature that the parse lacks, as in `w3.sense = {a | b}`.
    annotated: HashSet<Text>,
    /// The paths that they name and the parse has.
    lent: HashSet<Path>,
    /// The note of the first line that borrowed each path.
    lines: HashMap<Path, u32>,
}

impl Subjects {
    /// Takes in a description that is about to be added to `solver`.
    pub(super) fn take_in(&mut self, source: &Source, solver: &Solver) -> Result<()> {
        let check = |path: &Path| solver.check_lent::<Matrix>(&path.for_parse());
        let mut shared = Vec::new();
        for index in source.indices() {
            let statement = source.statement(index);
            for path in statement.paths() {
                if path.subject().is_some() && check(path).is_ok() {
                    self.lent.insert(path.clone());
                }
            }
            let Statement::Unify(path, term) = &*statement else {
                continue;
            };
            if let [step] = &path.0[..] {
                self.detached.extend(step.subject().cloned());
            } else if !self.lent.contains(path) && !matches!(term, Term::Word(_) | Term::Quoted(_))
            {
                self.annotated.extend(path.subject().cloned());
            }
            term.visit(|term| {
                if let Term::Share(target) = term {
                    shared.push((index, target.clone()));
                }
            });
        }
        for (index, path) in shared {
            if let Some(subject) = path.subject()
                && self.leave_to_parse(&path)
            {
                check(&path).map_err(|error| source.blame(index, Focus::Word(subject), error))?;
            }
        }
        Ok(())
    }

    pub(super) fn note_line(&mut self, path: &Path, note: u32) {
        self.lines.entry(path.clone()).or_insert(note);
    }

    fn leave_to_parse(&self, path: &Path) -> bool {
        path.subject().is_some_and(|subject| {
            !self.detached.contains(subject)
                && (self.lent.contains(path) || !self.annotated.contains(subject))
        })
    }
}

impl Solver {
    /// Gives a parse a matrix, so that typed facts have nodes through which to reach it.
    pub(super) fn provide_matrix_for_parse(&mut self) {
        if self.has_structures() {
            self.provide_matrix();
        }
    }

    /// Adds a matrix if there is none.
    pub(super) fn provide_matrix(&mut self) {
        if self.structure::<Matrix>().is_none() {
            self.add_structure(|store| Matrix {
                is_beside_parse: store.origin.author > 0,
                ..Matrix::default()
            });
        }
    }
}

impl Matrix {
    /// Whether it is there only for typed facts about a parse, and so shows and reads nothing.
    pub(super) fn is_blank(&self) -> bool {
        self.is_beside_parse && self.sources.is_empty()
    }

    /// Whether a path is one of the parse's.
    pub(super) fn is_of_parse(&self, path: &Path) -> bool {
        self.is_beside_parse && self.subjects.leave_to_parse(path)
    }

    /// Whether a test of this path is for the parse to read. It does not read a phrase in quotes.
    pub(super) fn is_for_parse(&self, path: &Path) -> bool {
        self.is_of_parse(path) && path.is_about_a_word()
    }

    /// Whether the parse may have this path, so that naming it borrows it.
    #[inline]
    pub(super) fn may_borrow(&self, path: &Path) -> bool {
        let is_attached = |subject| !self.subjects.detached.contains(subject);
        self.is_beside_parse && path.subject().is_some_and(is_attached)
    }

    /// Whether a description has `path` already, or has made its feature one of its own.
    pub(super) fn describes(&self, path: &Path) -> bool {
        let is_lasting = |path: &Path| {
            self.nodes
                .find(path)
                .is_some_and(|node| !self.nodes.is_leased(node))
        };
        is_lasting(path) || (!self.is_of_parse(path) && is_lasting(&Path(path.0[..2].to_vec())))
    }

    /// Borrows every leaf below a word or a phrase, since sharing may have put one there under
    /// another name. A leaf that the parse lacks is the description's.
    pub(super) fn borrow_leaves(&mut self) {
        let mut seen = HashSet::new();
        let mut stack: Vec<(Node, Path)> = vec![(ROOT, Path::default())];
        while let Some((mother, above)) = stack.pop() {
            for (feature, node) in self.nodes.arcs(mother) {
                let path = above.join(&Path(vec![self.nodes.step(feature)]));
                if self.nodes.is_leased(node) || path.0[0].subject().is_none() {
                    continue;
                }
                if self.nodes.arcs(node).next().is_some() {
                    if seen.insert(node) {
                        stack.push((node, path));
                    }
                } else if let Some(var) = self.nodes.var(node).filter(|_| self.may_borrow(&path)) {
                    self.borrowed.push(Borrowed {
                        note: self.subjects.lines.get(&path).copied().unwrap_or(0),
                        path: path.for_parse(),
                        var,
                        is_required: false,
                    });
                }
            }
        }
    }
}
