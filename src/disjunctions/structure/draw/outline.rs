//! Reading a term off the nodes, given what each may be.
//!
//! Nodes that a link in force makes one are a class. A class is spelt out once, at its nearest
//! path, and is `@` that path elsewhere. So cycles end, and the term is no larger than the graph.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::Placement;
use crate::base::deep;
use crate::disjunctions::notation::{Path, Step, Term};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::atoms::{NodeShape, is_atom, is_leaf};
use crate::disjunctions::structure::nodes::{ArcLabel, ROOT};
use crate::features::Node;
use crate::store::{ABSENT, Set, Var};

pub(super) struct Outline<'a> {
    matrix: &'a Matrix,
    values: &'a dyn Fn(Node) -> Set,
    /// Given for the residue. One reading has no disjunctions to show, and sorts its features by
    /// name.
    placement: Option<&'a Placement>,
    /// For a node that is not alone: a node nearer to the head of its class, and for a head the
    /// other members.
    leaders: HashMap<Node, Node>,
    members: HashMap<Node, Vec<Node>>,
    /// The arc at which each class is spelt out.
    homes: HashMap<Node, (Node, ArcLabel)>,
    /// The class that the term is of, and its path.
    top: (Node, Path),
}

/// An arc of a class, with its place among those that the statements name.
struct ShownArc {
    feature: ArcLabel,
    daughter: Node,
    turn: usize,
}

/// The turn of an arc that no statement names, which comes last.
const UNNAMED: usize = usize::MAX;

impl<'a> Outline<'a> {
    pub(super) fn new(
        matrix: &'a Matrix,
        values: &'a dyn Fn(Node) -> Set,
        holds: impl Fn(Var, u32) -> bool,
        placement: Option<&'a Placement>,
    ) -> Self {
        let mut outline = Self {
            matrix,
            values,
            placement,
            leaders: HashMap::new(),
            members: HashMap::new(),
            homes: HashMap::new(),
            top: (ROOT, Path::default()),
        };
        for (a, b) in matrix.sharing.pairs(holds) {
            let mut heads = [outline.class(a), outline.class(b)];
            heads.sort_by_key(|head| outline.members.get(head).map_or(0, Vec::len));
            if let [small, large] = heads
                && small != large
            {
                let mut joining = outline.members.remove(&small).unwrap_or_default();
                joining.push(small);
                outline.members.entry(large).or_default().extend(joining);
                outline.leaders.insert(small, large);
            }
        }
        outline
    }

    fn class(&self, node: Node) -> Node {
        std::iter::successors(Some(node), |node| self.leaders.get(node).copied())
            .last()
            .unwrap_or(node)
    }

    fn members(&self, class: Node) -> impl Iterator<Item = Node> {
        let others = self.members.get(&class).map_or(&[][..], Vec::as_slice);
        others.iter().copied().chain([class])
    }

    /// The arcs that a class is sure to have, in the order to show them.
    fn arcs(&self, class: Node) -> Vec<ShownArc> {
        let nodes = &self.matrix.nodes;
        let shape = NodeShape::of_values(&(self.values)(class));
        let turn = |arc| self.placement?.turns.get(&arc).copied();
        let mut arcs = Vec::new();
        for member in self.members(class) {
            for (feature, daughter) in nodes.arcs(member) {
                if shape == Some(feature.shape()) {
                    arcs.push(ShownArc {
                        feature,
                        daughter: self.class(daughter),
                        turn: turn((member, feature)).unwrap_or(UNNAMED),
                    });
                }
            }
        }
        arcs.sort_by_key(|arc| (arc.feature, arc.turn));
        arcs.dedup_by_key(|arc| arc.feature);
        arcs.sort_by_cached_key(|arc| (arc.turn, by_name(nodes.step(arc.feature))));
        arcs
    }

    /// The value at `path`, unless it is absent.
    pub(super) fn term_at(&mut self, path: &Path) -> Option<Term> {
        let nodes = &self.matrix.nodes;
        let top = path.0.iter().try_fold(ROOT, |class, step| {
            self.members(class)
                .find_map(|member| nodes.get(member, step))
                .map(|daughter| self.class(daughter))
        })?;
        self.top = (top, path.clone());
        let mut queue = VecDeque::from([top]);
        while let Some(class) = queue.pop_front() {
            for arc in self.arcs(class) {
                if arc.daughter != top && !self.homes.contains_key(&arc.daughter) {
                    self.homes.insert(arc.daughter, (class, arc.feature));
                    queue.push_back(arc.daughter);
                }
            }
        }
        ((self.values)(top).single() != Some(ABSENT)).then(|| self.term(top))
    }

    fn home(&self, class: Node) -> Path {
        let arcs =
            std::iter::successors(self.homes.get(&class), |(mother, _)| self.homes.get(mother));
        let mut steps: Vec<Step> = arcs
            .map(|(_, feature)| self.matrix.nodes.step(*feature))
            .collect();
        steps.reverse();
        self.top.1.join(&Path(steps))
    }

    fn term(&self, class: Node) -> Term {
        let values = (self.values)(class);
        let mut open: Vec<&Term> = Vec::new();
        if let Some(placement) = self.placement {
            let mut members: Vec<Node> = self.members(class).collect();
            members.sort_unstable();
            let terms = members.iter().filter_map(|node| placement.open.get(node));
            open.extend(terms.flatten());
        }
        // Beside a disjunction, only what is settled adds anything.
        let is_news = |term: &Term| match term {
            Term::Any => false,
            Term::Among(_) | Term::Except(_) => open.is_empty(),
            _ => true,
        };
        let mut arcs = Vec::new();
        for arc in self.arcs(class) {
            let value = deep(|| self.daughter(class, &arc));
            if is_news(&value) || (arc.turn != UNNAMED && open.is_empty()) {
                arcs.push((self.matrix.nodes.step(arc.feature), value));
            }
        }
        let settled = match NodeShape::of_values(&values) {
            Some(_) if arcs.is_empty() && !open.is_empty() => Term::Any,
            Some(NodeShape::Structure) => Term::Arcs(arcs),
            Some(NodeShape::Cell) => {
                let (mut first, mut rest) = (Term::Any, Term::Any);
                for (step, value) in arcs {
                    match step {
                        Step::First => first = value,
                        _ => rest = value,
                    }
                }
                Term::cell(first, rest)
            }
            None => self.leaf(&values),
        };
        let mut parts = Vec::new();
        if is_news(&settled) {
            parts.push(settled);
        }
        parts.extend(open.into_iter().cloned());
        Term::all(parts)
    }

    fn daughter(&self, mother: Node, arc: &ShownArc) -> Term {
        if self.homes.get(&arc.daughter) == Some(&(mother, arc.feature)) {
            return self.term(arc.daughter);
        }
        match (self.values)(arc.daughter).single() {
            Some(value) if is_leaf(value) => self.matrix.term_of(value),
            _ => Term::Share(self.home(arc.daughter)),
        }
    }

    fn leaf(&self, values: &Set) -> Term {
        let is_shown = |&value: &u32| is_atom(value) || !(values.is_open() || value == ABSENT);
        let mut listed: Vec<Term> = values
            .listed()
            .filter(is_shown)
            .map(|value| self.matrix.term_of(value))
            .collect();
        listed.sort_by_cached_key(Term::to_string);
        match listed.len() {
            0 => Term::Any,
            _ if values.is_open() => Term::Except(listed),
            1 => Term::all(listed),
            _ => Term::Among(listed),
        }
    }
}

/// Orders features as a reader would, with `w2` before `w10`.
fn by_name(step: Step) -> impl Ord {
    let name = step.name().cloned().unwrap_or_default();
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.to_owned(), name.len(), name)
}
