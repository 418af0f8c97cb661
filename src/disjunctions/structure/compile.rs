//! From statements to watchers.
//!
//! Whatever an alternative says of a node is posted under the ranks that lead to it. For an outermost disjunction, all
//! that its alternatives say of one node becomes one covariation: the paper's controlling and controlled functions.
//! Deeper down, and for rules, it is selections. Sharing outside any alternative is left to the graph where it can be.

use super::Matrix;
use super::atoms::{NIL, Shape, present};
use super::names::Names;
use super::nodes::ROOT;
use super::sharing::Context;
use crate::base::{Error, Result, deep};
use crate::disjunctions::notation::{Choice, Claim, Path, Rule, Statement, Step, Term, Test};
use crate::features::Node;
use crate::store::{Lit, Set, Store, Var};

/// A column with more ranks than this for each that says something is posted as selections, which take less room.
const SPARSE: usize = 8;

/// Which missing arcs a statement may create.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Licence {
    None,
    /// List cells, and features of a node that has none: a fact may bind an open value, but not misspell a feature.
    Bind,
    Any,
}

pub(crate) struct Compiler<'a> {
    matrix: &'a mut Matrix,
    pub store: &'a mut Store,
    /// The names of the source at hand, and its first note.
    names: Option<(&'a Names, u32)>,
    licence: Licence,
    /// The alternatives around the current term.
    ranks: Vec<(Var, u32)>,
    /// What each rank of the current outermost disjunction allows each node.
    cells: Vec<(Node, u32, Set)>,
}

impl Matrix {
    /// The values that a node with this value may have, whatever lies below it.
    pub(crate) fn head(&self, term: &Term) -> Set {
        let atoms = |term| {
            self.lexicon
                .atoms(term)
                .iter()
                .map(|atom| self.atoms.value(atom))
        };
        match term {
            Term::Any | Term::Share(_) | Term::Entry(_) => present(),
            Term::Word(_) | Term::Quoted(_) => atoms(term).collect(),
            Term::Among(members) => members.iter().flat_map(atoms).collect(),
            Term::Except(members) => &present() - &members.iter().flat_map(atoms).collect(),
            Term::Arcs(arcs) => Shape::of_arcs(arcs).set(),
            Term::Nil => Set::one(NIL),
            Term::Choice(_) => deep(|| Set::union(term.parts().map(|part| self.head(part)))),
            Term::All(parts) => deep(|| {
                parts
                    .iter()
                    .fold(present(), |all, part| &all & &self.head(part))
            }),
        }
    }
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(matrix: &'a mut Matrix, store: &'a mut Store, licence: Licence) -> Self {
        Self {
            matrix,
            store,
            names: None,
            licence,
            ranks: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub(super) fn declaring(self, names: &'a Names, first_note: u32) -> Self {
        Self {
            names: Some((names, first_note)),
            ..self
        }
    }

    pub(super) fn matrix(&self) -> &Matrix {
        self.matrix
    }

    /// Joins in the graph the nodes that `statement` shares outright, if both are `fresh` or newer. This must come
    /// before any statement is posted, while such nodes have no variables.
    pub(super) fn join(&mut self, statement: &Statement, fresh: Node) -> Result<()> {
        let Statement::Unify(path, term) = statement else {
            return Ok(());
        };
        self.name_target(term)?;
        let node = self.reach(path)?;
        self.join_within(node, term, fresh)
    }

    /// A shared node is called by the path that was named first, which should be the target's.
    fn name_target(&mut self, term: &Term) -> Result<()> {
        if let Term::Share(target) = term {
            self.reach(target).map(drop)
        } else {
            Ok(())
        }
    }

    fn join_within(&mut self, node: Node, term: &Term, fresh: Node) -> Result<()> {
        deep(|| match term {
            Term::Share(target) => {
                let (target, graph) = (self.reach(target)?, &mut self.matrix.nodes.graph);
                if node.min(target) >= fresh {
                    // Atoms live in the store, so the graph has nothing that could clash.
                    let joined = graph.unify(node, target);
                    debug_assert!(joined.is_ok());
                }
                Ok(())
            }
            Term::Arcs(arcs) => arcs.iter().try_for_each(|(step, value)| {
                self.name_target(value)?;
                let daughter = self.daughter(node, step)?;
                self.join_within(daughter, value, fresh)
            }),
            Term::All(parts) => parts
                .iter()
                .try_for_each(|part| self.join_within(node, part, fresh)),
            _ => Ok(()),
        })
    }

    pub(super) fn post(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Unify(path, term) => {
                self.descend(path).and_then(|node| self.unify(node, term))
            }
            Statement::Rule(rule) => self.rule(rule),
            Statement::Type(..) | Statement::Entry(..) => Ok(()),
        }
    }

    /// Completes the guards and the sharing. It must follow any posting, even one that failed.
    pub(crate) fn finish<T>(&mut self, outcome: Result<T>) -> Result<T> {
        let Matrix {
            nodes,
            choices,
            sharing,
            limits,
            ..
        } = &mut *self.matrix;
        choices.guard(self.store);
        let closed = sharing.close(nodes, self.store, limits);
        outcome.and_then(|value| closed.map(|()| value))
    }

    /// Follows an arc, creating it if `licence` allows or sharing has promised it.
    #[inline]
    fn follow(&mut self, node: Node, step: &Step, licence: Licence) -> Result<Option<Node>> {
        let (
            Matrix {
                nodes,
                sharing,
                limits,
                ..
            },
            fact,
        ) = (&mut *self.matrix, self.store.origin.fact);
        let daughter = match nodes.get(node, step) {
            Some(daughter) => daughter,
            None => {
                let is_bare = || {
                    Shape::before(step) == Shape::Cell
                        || nodes.arcs(node).all(|arc| nodes.is_leased(arc.1))
                };
                let is_allowed = licence == Licence::Any || (licence == Licence::Bind && is_bare());
                if !is_allowed
                    && !nodes
                        .feature(step)
                        .is_some_and(|feature| sharing.is_lent(node, feature))
                {
                    return Ok(None);
                }
                let feature = nodes.intern(step);
                let daughter = if fact.is_some() {
                    nodes.add_leased(node, feature, self.store)
                } else {
                    nodes.add(node, feature)
                };
                nodes.mention(daughter, fact);
                sharing.grown(node, feature);
                if !is_allowed {
                    // The next step may need what the lender has below.
                    sharing.close(nodes, self.store, limits)?;
                }
                return Ok(Some(daughter));
            }
        };
        if nodes.mention(daughter, fact) {
            sharing.wake(daughter, nodes);
        }
        Ok(Some(daughter))
    }

    /// Follows an arc that a value spells out.
    fn daughter(&mut self, node: Node, step: &Step) -> Result<Node> {
        self.follow(node, step, self.licence.max(Licence::Bind))?
            .ok_or_else(|| {
                let nodes = &self.matrix.nodes;
                nodes.unknown(&nodes.path(node).join(&Path(vec![step.clone()])))
            })
    }

    #[inline]
    fn walk(&mut self, path: &Path, mut pass: impl FnMut(&mut Self, Node, &Step)) -> Result<Node> {
        path.0.iter().try_fold(ROOT, |node, step| {
            pass(self, node, step);
            self.follow(node, step, self.licence)?
                .ok_or_else(|| self.matrix.nodes.unknown(path))
        })
    }

    /// The node at `path`, which may be absent in some readings.
    pub(super) fn reach(&mut self, path: &Path) -> Result<Node> {
        self.walk(path, |_, _, _| {})
    }

    /// The node at `path`, which the current alternatives need to be there.
    fn descend(&mut self, path: &Path) -> Result<Node> {
        self.walk(path, |compiler, node, step| {
            compiler.restrict(node, Shape::before(step).set())
        })
    }

    fn unify(&mut self, node: Node, term: &Term) -> Result<()> {
        match term {
            Term::Any | Term::Entry(_) => {}
            Term::Arcs(arcs) => {
                self.restrict(node, Shape::of_arcs(arcs).set());
                for (step, value) in arcs {
                    let daughter = self.daughter(node, step)?;
                    deep(|| self.unify(daughter, value))?;
                }
            }
            Term::Share(path) => {
                let (target, origin) = (self.descend(path)?, self.store.origin);
                if target != node {
                    let Matrix { nodes, sharing, .. } = &mut *self.matrix;
                    sharing.link(
                        [node, target],
                        Context::new(&self.ranks, origin.fact),
                        origin.note,
                        nodes,
                        self.store,
                    );
                }
            }
            Term::Choice(choice) => {
                // The column of the outermost disjunction can then narrow the node before this rank is known.
                if self.ranks.len() == 1 {
                    self.restrict(node, self.matrix.head(term));
                }
                self.choose(node, choice)?;
            }
            Term::All(parts) => deep(|| parts.iter().try_for_each(|part| self.unify(node, part)))?,
            _ => self.restrict(node, self.matrix.head(term)),
        }
        Ok(())
    }

    /// Says that within the current alternatives `node`, which is there, has one of `values`.
    #[inline]
    fn restrict(&mut self, node: Node, values: Set) {
        let nodes = &mut self.matrix.nodes;
        let shape = nodes.shape(node);
        if shape.map_or_else(
            || values == present(),
            |shape| values.contains(shape as u32),
        ) {
            return;
        }
        if let ([(_, rank)], None) = (&self.ranks[..], shape) {
            return self.cells.push((node, *rank, values));
        }
        let is_for_good =
            self.ranks.is_empty() && self.store.origin.fact.is_none() && shape.is_none();
        let settled = Shape::of_values(&values).filter(|_| is_for_good);
        if settled.is_none() || nodes.var(node).is_some() {
            let then = nodes.among(node, values, self.store);
            self.store
                .select(self.ranks.iter().map(|&(var, rank)| var.is(rank)), then);
        }
        settled
            .into_iter()
            .for_each(|shape| nodes.set_shape(node, shape));
    }

    fn choose(&mut self, node: Node, choice: &Choice) -> Result<()> {
        let (var, arity) = self.name(&choice.name)?;
        self.matrix.choices.occurs(var, &self.ranks, self.store);
        self.weigh(var, &choice.weights);
        for (rank, alternative) in (1..).zip(&choice.alternatives) {
            self.ranks.push((var, rank));
            deep(|| self.unify(node, alternative))?;
            self.ranks.pop();
        }
        if self.ranks.is_empty() {
            self.post_columns(var, arity);
        }
        Ok(())
    }

    fn post_columns(&mut self, var: Var, arity: u32) {
        self.cells.sort_by_key(|(node, ..)| *node);
        for column in self.cells.chunk_by(|a, b| a.0 == b.0) {
            let value = self.matrix.nodes.declare(column[0].0, self.store);
            if column.len() * SPARSE < arity as usize {
                for (_, rank, set) in column {
                    self.store.select([var.is(*rank)], value.among(set.clone()));
                }
                continue;
            }
            let mut said = column.iter().peekable();
            let cell = |rank| {
                std::iter::from_fn(|| said.next_if(|cell| cell.1 == rank))
                    .fold(Set::ANY, |all, cell| &all & &cell.2)
            };
            self.store.covary(var, value, (1..=arity).map(cell));
        }
        self.cells.clear();
    }

    fn weigh(&mut self, var: Var, weights: &[f64]) {
        let is_unweighed =
            || (1..=weights.len() as u32).all(|rank| self.store.log_weight(var, rank) == 0.0);
        if !weights.is_empty()
            && self.ranks.is_empty()
            && self.store.origin.fact.is_none()
            && is_unweighed()
        {
            return self.store.weigh(var, weights.iter().copied());
        }
        for (rank, &weight) in (1..).zip(weights).filter(|(_, weight)| **weight != 1.0) {
            let ranks = self.ranks.iter().copied().chain([(var, rank)]);
            self.store
                .prefer(ranks.map(|(var, rank)| var.is(rank)), weight);
        }
    }

    /// The variable and the arity of a name.
    #[inline]
    fn name(&mut self, name: &str) -> Result<(Var, u32)> {
        if let Some(named) = self.matrix.choices.get(name) {
            return Ok((named.var, named.arity));
        }
        let usage = self
            .names
            .and_then(|(names, first_note)| Some((names.get(name)?, first_note)));
        let (usage, first_note) = usage.ok_or_else(|| {
            self.matrix
                .unknown_name(name, self.names.map(|names| names.0))
        })?;
        Ok((
            self.matrix
                .choices
                .declare(name, usage, first_note, self.store),
            usage.arity,
        ))
    }

    fn rule(&mut self, rule: &Rule) -> Result<()> {
        let conditions = rule
            .conditions
            .iter()
            .map(|test| self.test(test))
            .collect::<Result<Vec<_>>>()?;
        let then = self.test(&rule.conclusion)?;
        match rule.weight {
            None => self.store.select(conditions, then),
            Some(weight) => {
                let holds = self
                    .store
                    .any(conditions.into_iter().map(|lit| !lit).chain([then]));
                self.store.prefer([holds], weight)
            }
        };
        Ok(())
    }

    /// The literal that holds exactly when `test` does.
    pub(crate) fn test(&mut self, test: &Test) -> Result<Lit> {
        let lit = match &test.claim {
            Claim::Value(path, term) => self.reach(path).and_then(|node| self.has(node, term))?,
            Claim::Rank(name, rank) => {
                let (var, arity) = self.name(name)?;
                check_rank(name, *rank, arity)?;
                var.is(*rank)
            }
            Claim::Foreign(text) => return Err(needs_parse(text)),
        };
        Ok(if test.is_negated { !lit } else { lit })
    }

    fn has(&mut self, node: Node, term: &Term) -> Result<Lit> {
        let values = self.matrix.head(term);
        let head = self.matrix.nodes.among(node, values, self.store);
        let below: Result<Vec<Lit>> = deep(|| match term {
            Term::Arcs(arcs) => arcs
                .iter()
                .map(|(step, value)| {
                    self.daughter(node, step)
                        .and_then(|node| self.has(node, value))
                })
                .collect(),
            Term::All(parts) => parts.iter().map(|part| self.has(node, part)).collect(),
            _ => Ok(Vec::new()),
        });
        below.map(|below| {
            if below.is_empty() {
                head
            } else {
                self.store.all(below.into_iter().chain([head]))
            }
        })
    }
}

pub(super) fn check_rank(name: &str, rank: u32, arity: u32) -> Result<()> {
    if (1..=arity).contains(&rank) {
        return Ok(());
    }
    Err(Error::unknown(format!("`{name}` has no rank `{rank}`"))
        .with_hint(format!("its ranks run from 1 to {arity}")))
}

pub(super) fn needs_parse(condition: &str) -> Error {
    Error::unknown(format!("`{condition}` is about a parse, and there is none"))
        .with_hint("parse a sentence first, and add the description to its solver")
}
