//! Showing a matrix: one reading on a line, the residue as text, and the picture that a trace
//! carries.

mod layout;
mod outline;
mod picture;
mod ranks;

use hashbrown::{HashMap, HashSet};

use super::Matrix;
use super::atoms::is_atom;
use super::nodes::{ArcLabel, ROOT};
use super::residue::Ranks;
use crate::base::deep;
use crate::disjunctions::notation::{Path, Statement, Step, Term};
use crate::features::Node;
use crate::readings::{Assignment, Survey};
use crate::store::{ABSENT, Domains, Set, Var};
use outline::Outline;

/// Holds the rank of an alternative that no reading has, so that covarying lists still line up.
const GONE: &str = "·";

/// What the statements say outside any alternative.
#[derive(Default)]
struct Placement {
    /// The arcs that they name, numbered in the order of first mention.
    turns: HashMap<(Node, ArcLabel), usize>,
    /// The disjunctions that they put at each node.
    open: HashMap<Node, Vec<Term>>,
    /// The nodes that they make the empty list.
    ends: HashSet<Node>,
}

impl Placement {
    fn new(matrix: &Matrix, narrow: impl Fn(&Term) -> Term) -> Self {
        let mut placement = Self::default();
        for statement in matrix.statements() {
            match &*statement {
                Statement::Unify(path, term) => {
                    if let Some(node) = placement.walk(matrix, path) {
                        placement.put(matrix, node, &narrow(term));
                    }
                }
                Statement::Rule(rule) => {
                    for path in rule.paths() {
                        placement.walk(matrix, path);
                    }
                }
                Statement::Type(..) | Statement::Entry(..) => {}
            }
        }
        placement
    }

    fn follow(&mut self, matrix: &Matrix, node: Node, step: &Step) -> Option<Node> {
        let feature = matrix.nodes.feature(step)?;
        let turn = self.turns.len();
        self.turns.entry((node, feature)).or_insert(turn);
        matrix.nodes.daughter(node, feature)
    }

    fn walk(&mut self, matrix: &Matrix, path: &Path) -> Option<Node> {
        let mut node = ROOT;
        for step in &path.0 {
            node = self.follow(matrix, node, step)?;
        }
        Some(node)
    }

    fn put(&mut self, matrix: &Matrix, node: Node, term: &Term) {
        deep(|| match term {
            Term::Arcs(arcs) => {
                for (step, value) in arcs {
                    if let Some(daughter) = self.follow(matrix, node, step) {
                        self.put(matrix, daughter, value);
                    }
                }
            }
            Term::All(parts) => {
                for part in parts {
                    self.put(matrix, node, part);
                }
            }
            Term::Share(path) => _ = self.walk(matrix, path),
            Term::Choice(_) => self.open.entry(node).or_default().push(term.clone()),
            Term::Nil => _ = self.ends.insert(node),
            _ => {}
        });
    }
}

impl Matrix {
    /// The value at `path` in one reading.
    pub(super) fn read_off(&self, path: &Path, reading: &Assignment) -> Option<String> {
        let values = |node| self.nodes.values(node, |var| reading.domain(var).clone());
        if let Some(value) = self.nodes.find(path).and_then(|node| values(node).single())
            && (value == ABSENT || is_atom(value))
        {
            return self.plain(value);
        }
        let mut outline = Outline::new(self, &values, |var, rank| reading.rank(var) == rank, None);
        Some(match outline.term_at(path)? {
            Term::Word(atom) | Term::Quoted(atom) if atom != "_" => atom.into(),
            term => term.to_string(),
        })
    }

    /// The residue as an attribute-value matrix.
    pub(super) fn draw(&self, survey: Survey<'_>) -> String {
        let ranks = Ranks {
            matrix: self,
            survey,
        };
        let mut placement = Placement::new(self, |term| mark_gone(term, &ranks));
        let of_var = |var: Var| {
            let spread = survey.spread(var);
            match spread.open {
                Some(_) => survey.store().domain(var).clone(),
                None => spread.values.iter().map(|(value, _)| *value).collect(),
            }
        };
        let values = |node| -> Set { self.nodes.values(node, of_var) };
        // A settled atom stands for its disjunction, unless the name is open and shows nowhere
        // else.
        let is_settled = |node: &Node| values(*node).single().is_some_and(is_atom);
        let name = |term: &Term| match term {
            Term::Choice(choice) => Some(choice.name.clone()),
            _ => None,
        };
        let unsettled = placement.open.iter().filter(|(node, _)| !is_settled(node));
        let shown: HashSet<_> = unsettled
            .flat_map(|(_, terms)| terms)
            .filter_map(name)
            .collect();
        for (node, terms) in &mut placement.open {
            if is_settled(node) {
                terms.retain(|term| name(term).is_none_or(|name| !shown.contains(&name)));
            }
        }
        let holds = |var, rank| of_var(var).single() == Some(rank);
        let mut outline = Outline::new(self, &values, holds, Some(&placement));
        layout::matrix(&outline.term_at(&Path::default()).unwrap_or(Term::Any))
    }
}

/// Replaces each decided disjunction by its alternative, and each alternative that no reading has
/// by [`GONE`].
fn mark_gone(term: &Term, ranks: &Ranks<'_>) -> Term {
    term.map_choices(&mut |choice| match &ranks.left(&choice.name)[..] {
        [rank] => mark_gone(&choice.alternatives[*rank as usize - 1], ranks),
        left => {
            let shown = |(rank, alternative)| match left.binary_search(&rank) {
                Ok(_) => mark_gone(alternative, ranks),
                Err(_) => Term::Word(GONE.into()),
            };
            let alternatives = (1..).zip(&choice.alternatives).map(shown).collect();
            let mut marked = choice.with(choice.name.clone(), alternatives);
            for (rank, weight) in (1..).zip(&mut marked.weights) {
                if left.binary_search(&rank).is_err() {
                    *weight = 1.0;
                }
            }
            marked.into()
        }
    })
}
