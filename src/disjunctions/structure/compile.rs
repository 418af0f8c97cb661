//! From statements to watchers.
//!
//! Whatever an alternative says of a node is posted under the ranks that lead to it. For an
//! outermost disjunction, all that its alternatives say of one node becomes one covariation: the
//! paper's controlling and controlled functions. Deeper down, and for rules, it is selections.
//! Sharing outside any alternative is left to the graph where it can be.

use super::Matrix;
use super::atoms::{NIL, NodeShape, present};

use super::nodes::{Nodes, ROOT};
use super::sharing::Context;
use super::source::Source;
use crate::base::{Budget, Error, Result, deep};
use crate::disjunctions::notation::{Choice, Claim, Path, Rule, Statement, Step, Term, Test, Text};
use crate::features::Node;
use crate::solver::Borrowed;
use crate::store::{Lit, Origin, Set, Store, Var};

/// If fewer than one rank in this many restricts a node, selections take less room than a
/// covariation.
const SPARSE: usize = 8;

/// Which missing arcs a statement may create.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Licence {
    None,
    /// List cells, and features of a node that has none: a fact may bind an open value, but not
    /// misspell a feature.
    Bind,
    Any,
}

impl Licence {
    fn allows(self, node: Node, step: &Step, nodes: &Nodes) -> bool {
        match self {
            Self::None => false,
            Self::Bind => NodeShape::before(step) == NodeShape::Cell || nodes.is_bare(node),
            Self::Any => true,
        }
    }
}

pub(crate) struct MatrixCompiler<'a> {
    pub(super) matrix: &'a mut Matrix,
    pub(super) store: &'a mut Store,
    pub(super) budget: &'a Budget,
    /// The source whose new names may be declared, and its first note.
    source: Option<(&'a Source, u32)>,
    licence: Licence,
    /// The alternatives around the current term.
    ranks: Vec<(Var, u32)>,
    /// What each rank of the current outermost disjunction allows each node.
    cells: Vec<Restriction>,
}

struct Restriction {
    node: Node,
    rank: u32,
    values: Set,
}

impl Matrix {
    /// The values that a node with this value may have, whatever lies below it.
    pub(crate) fn head(&self, term: &Term) -> Set {
        let value = |atom: &Text| self.atoms.value(atom);
        let atoms = |term| self.lexicon.atoms(term).iter().map(value);
        match term {
            Term::Any | Term::Share(_) | Term::Entry(_) => present(),
            Term::Word(_) | Term::Quoted(_) => atoms(term).collect(),
            Term::Among(members) => members.iter().flat_map(atoms).collect(),
            Term::Except(members) => &present() - &members.iter().flat_map(atoms).collect(),
            Term::Arcs(arcs) => NodeShape::of_arcs(arcs).set(),
            Term::Nil => Set::one(NIL),
            Term::Choice(_) => deep(|| Set::union(term.parts().map(|part| self.head(part)))),
            Term::All(parts) => deep(|| {
                let heads = parts.iter().map(|part| self.head(part));
                heads.fold(present(), |all, head| &all & &head)
            }),
        }
    }
}

impl<'a> MatrixCompiler<'a> {
    pub(crate) fn new(
        matrix: &'a mut Matrix,
        store: &'a mut Store,
        budget: &'a Budget,
        licence: Licence,
    ) -> Self {
        Self {
            matrix,
            store,
            budget,
            source: None,
            licence,
            ranks: Vec::new(),
            cells: Vec::new(),
        }
    }

    pub(super) fn declaring(mut self, source: &'a Source, first_note: u32) -> Self {
        self.source = Some((source, first_note));
        self
    }

    pub(super) fn matrix(&self) -> &Matrix {
        self.matrix
    }

    /// Joins in the graph the nodes that `statement` shares outright, if both are `fresh` or newer.
    /// This must come before any statement is posted, while such nodes have no variables.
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
            self.reach(target)?;
        }
        Ok(())
    }

    fn join_within(&mut self, node: Node, term: &Term, fresh: Node) -> Result<()> {
        match term {
            Term::Share(target) => {
                let target = self.reach(target)?;
                if node.min(target) >= fresh {
                    // Atoms live in the store, so the graph has nothing that could clash.
                    let joined = self.matrix.nodes.graph.unify(node, target);
                    debug_assert!(joined.is_ok());
                }
            }
            Term::Arcs(arcs) => {
                for (step, value) in arcs {
                    self.name_target(value)?;
                    let daughter = self.daughter(node, step)?;
                    deep(|| self.join_within(daughter, value, fresh))?;
                }
            }
            Term::All(parts) => {
                for part in parts {
                    deep(|| self.join_within(node, part, fresh))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn post(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Unify(path, term) => {
                let node = self.descend(path)?;
                self.unify(node, term)
            }
            Statement::Rule(rule) => self.rule(rule),
            Statement::Type(..) | Statement::Entry(..) => Ok(()),
        }
    }

    /// Completes the guards and the sharing. It must follow any posting, even one that failed.
    pub(crate) fn finish<T>(&mut self, outcome: Result<T>) -> Result<T> {
        self.matrix.choices.guard(self.store);
        let closed = self.close();
        let value = outcome?;
        closed.map(|()| value)
    }

    pub(super) fn close(&mut self) -> Result<()> {
        let Matrix { nodes, sharing, .. } = &mut *self.matrix;
        sharing.close(nodes, self.store, self.budget)
    }

    /// Follows an arc, creating it if `licence` allows or sharing has promised it.
    #[inline]
    fn follow(&mut self, node: Node, step: &Step, licence: Licence) -> Result<Option<Node>> {
        let Matrix { nodes, sharing, .. } = &mut *self.matrix;
        let fact = self.store.origin.fact;
        if let Some(daughter) = nodes.get(node, step) {
            if nodes.is_leased(daughter) {
                let may_create = licence.allows(node, step, nodes);
                if !may_create && sharing.is_left_over(daughter, nodes) {
                    return Ok(None);
                }
                nodes.mention(daughter, fact, may_create);
                sharing.wake(daughter, nodes);
            }
            return Ok(Some(daughter));
        }

        let is_allowed = licence.allows(node, step, nodes);
        let is_lent = |feature| sharing.is_lent(node, feature);
        if !is_allowed && !nodes.feature(step).is_some_and(is_lent) {
            return Ok(None);
        }
        if !is_allowed {
            // Closing cannot stop half way for a fact, so a long path round a cycle stops here.
            self.budget.meter().check()?;
        }
        let feature = nodes.intern(step);
        let daughter = match fact {
            Some(_) => nodes.add_leased(node, feature, self.store),
            None => nodes.add(node, feature),
        };
        nodes.mention(daughter, fact, is_allowed);
        sharing.grown(node, feature);
        if !is_allowed {
            // The next step may need what the lender has below.
            self.close()?;
        }
        Ok(Some(daughter))
    }

    /// Follows an arc that a value spells out.
    pub(super) fn daughter(&mut self, node: Node, step: &Step) -> Result<Node> {
        let found = self.follow(node, step, self.licence.max(Licence::Bind))?;
        let nodes = &self.matrix.nodes;
        found.ok_or_else(|| nodes.unknown(&nodes.path(node).join(&Path(vec![step.clone()]))))
    }

    #[inline]
    fn walk(&mut self, path: &Path, mut pass: impl FnMut(&mut Self, Node, &Step)) -> Result<Node> {
        let is_borrowed = self.matrix.may_borrow(path) && !self.matrix.describes(path);
        let licence = if is_borrowed {
            Licence::Any
        } else {
            self.licence
        };
        let mut node = ROOT;
        for step in &path.0 {
            pass(self, node, step);
            let found = self.follow(node, step, licence)?;
            node = found.ok_or_else(|| self.matrix.nodes.unknown(path))?;
        }
        if is_borrowed {
            self.borrow(path, node);
        }
        Ok(node)
    }

    fn borrow(&mut self, path: &Path, node: Node) {
        let Origin { fact, note, .. } = self.store.origin;
        if fact.is_none() && self.source.is_some() {
            // A description may yet join this node or give it arcs, so it borrows when it is whole.
            self.matrix.subjects.note_line(path, note);
            return;
        }
        let var = self.matrix.nodes.declare(node, self.store);
        let path = path.for_parse();
        self.matrix.borrowed.push(Borrowed {
            path,
            var,
            note,
            is_required: true,
        });
    }

    /// The node at `path`, which may be absent in some readings.
    pub(super) fn reach(&mut self, path: &Path) -> Result<Node> {
        self.walk(path, |_, _, _| {})
    }

    /// The node at `path`, which the current alternatives need to be there.
    fn descend(&mut self, path: &Path) -> Result<Node> {
        self.walk(path, |compiler, node, step| {
            compiler.restrict(node, NodeShape::before(step).set())
        })
    }

    fn unify(&mut self, node: Node, term: &Term) -> Result<()> {
        match term {
            Term::Any | Term::Entry(_) => {}
            Term::Arcs(arcs) => {
                self.restrict(node, NodeShape::of_arcs(arcs).set());
                for (step, value) in arcs {
                    let daughter = self.daughter(node, step)?;
                    deep(|| self.unify(daughter, value))?;
                }
            }
            Term::Share(path) => {
                let target = self.descend(path)?;
                if target != node {
                    let Matrix { nodes, sharing, .. } = &mut *self.matrix;
                    let Origin { fact, note, .. } = self.store.origin;
                    let context = Context::new(&self.ranks, fact);
                    sharing.link([node, target], context, note, nodes, self.store);
                }
            }
            Term::Choice(choice) => {
                // The outer covariation can then narrow the node before this rank is known.
                if self.ranks.len() == 1 {
                    self.restrict(node, self.matrix.head(term));
                }
                self.choose(node, choice)?;
            }
            Term::All(parts) => {
                for part in parts {
                    deep(|| self.unify(node, part))?;
                }
            }
            _ => self.restrict(node, self.matrix.head(term)),
        }
        Ok(())
    }

    /// Says that within the current alternatives `node`, which is there, has one of `values`.
    #[inline]
    fn restrict(&mut self, node: Node, values: Set) {
        let nodes = &mut self.matrix.nodes;
        let shape = nodes.shape(node);
        let is_known = match shape {
            Some(shape) => values.contains(shape as u32),
            None => values == present(),
        };
        if is_known {
            return;
        }
        if let [(_, rank)] = self.ranks[..]
            && shape.is_none()
        {
            return self.cells.push(Restriction { node, rank, values });
        }
        let is_for_good =
            self.ranks.is_empty() && self.store.origin.fact.is_none() && shape.is_none();
        let settled = NodeShape::of_values(&values).filter(|_| is_for_good);
        if settled.is_none() || nodes.var(node).is_some() {
            let then = nodes.among(node, values, self.store);
            self.store
                .select(self.ranks.iter().map(|&(var, rank)| var.is(rank)), then);
        }
        if let Some(shape) = settled {
            nodes.set_shape(node, shape);
        }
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
            self.post_covariations(var, arity);
        }
        Ok(())
    }

    fn post_covariations(&mut self, var: Var, arity: u32) {
        self.cells.sort_by_key(|cell| cell.node);
        for column in self.cells.chunk_by(|a, b| a.node == b.node) {
            let value = self.matrix.nodes.declare(column[0].node, self.store);
            if column.len() * SPARSE < arity as usize {
                for cell in column {
                    let then = value.among(cell.values.clone());
                    self.store.select([var.is(cell.rank)], then);
                }
                continue;
            }
            let mut in_rank_order = column.iter().peekable();
            let allowed_at = |rank| {
                let mut allowed = Set::ANY;
                while let Some(cell) = in_rank_order.next_if(|cell| cell.rank == rank) {
                    allowed = &allowed & &cell.values;
                }
                allowed
            };
            self.store.covary(var, value, (1..=arity).map(allowed_at));
        }
        self.cells.clear();
    }

    fn weigh(&mut self, var: Var, weights: &[f64]) {
        let is_unweighed =
            || (1..=weights.len() as u32).all(|rank| self.store.log_weight(var, rank) == 0.0);
        let is_for_good = self.ranks.is_empty() && self.store.origin.fact.is_none();
        if !weights.is_empty() && is_for_good && is_unweighed() {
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
            self.matrix.choices.cite(named.var, self.store.origin.fact);
            return Ok((named.var, named.arity));
        }
        if let Some((source, first_note)) = self.source
            && let Some(usage) = source.names.get(name)
        {
            let is_fresh = source.fresh.contains(name);
            let choices = &mut self.matrix.choices;
            let var = choices.declare(name, usage, is_fresh, first_note, self.store);
            return Ok((var, usage.arity));
        }
        let names = self.source.map(|(source, _)| &source.names);
        Err(self.matrix.unknown_name(name, names))
    }

    fn rule(&mut self, rule: &Rule) -> Result<()> {
        let mut conditions = Vec::with_capacity(rule.conditions.len());
        for test in &rule.conditions {
            conditions.push(self.test(test)?);
        }
        let then = self.test(&rule.conclusion)?;
        match rule.weight {
            None => self.store.select(conditions, then),
            Some(weight) => {
                let fails = conditions.into_iter().map(|lit| !lit);
                let holds = self.store.any(fails.chain([then]));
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
        let mut below = Vec::new();
        if let Term::Arcs(arcs) = term {
            for (step, value) in arcs {
                let daughter = self.daughter(node, step)?;
                below.push(deep(|| self.has(daughter, value))?);
            }
        } else if let Term::All(parts) = term {
            for part in parts {
                below.push(deep(|| self.has(node, part))?);
            }
        }
        if below.is_empty() {
            return Ok(head);
        }
        Ok(self.store.all(below.into_iter().chain([head])))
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
