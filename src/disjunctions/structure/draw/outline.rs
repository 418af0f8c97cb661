//! Reading a term off the nodes, given what each may be.
//!
//! Nodes that a link in force makes one are a class. A class is spelt out once, at its nearest path, and is `@` that
//! path elsewhere. So cycles end, and the term is no larger than the graph.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::Placement;
use crate::base::deep;
use crate::disjunctions::notation::{Path, Step, Term};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::atoms::{NIL, Shape, is_atom};
use crate::disjunctions::structure::nodes::{FIRST, REST, ROOT};
use crate::features::Node;
use crate::store::{ABSENT, Set, Var};

pub(super) struct Outline<'a> {
    matrix: &'a Matrix,
    values: &'a dyn Fn(Node) -> Set,
    /// Given for the residue. One reading has no disjunctions to show, and sorts its features by name.
    placement: Option<&'a Placement>,
    /// For a node that is not alone: a node nearer to the head of its class, and for a head the other members.
    leaders: HashMap<Node, Node>,
    members: HashMap<Node, Vec<Node>>,
    /// The arc at which each class is spelt out.
    homes: HashMap<Node, (Node, u32)>,
    /// The class that the term is of, and its path.
    top: (Node, Path),
}

/// An arc of a class, with its turn if a statement names it.
struct Arc {
    feature: u32,
    daughter: Node,
    turn: Option<usize>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(
        matrix: &'a Matrix,
        values: &'a dyn Fn(Node) -> Set,
        holds: impl Fn(Var, u32) -> bool,
        placement: Option<&'a Placement>,
    ) -> Self {
        let (leaders, members, homes) = Default::default();
        let mut outline = Self {
            matrix,
            values,
            placement,
            leaders,
            members,
            homes,
            top: (ROOT, Path::default()),
        };
        for (a, b) in matrix.sharing.pairs(holds) {
            let mut heads = [outline.class(a), outline.class(b)];
            heads.sort_by_key(|head| outline.members.get(head).map_or(0, Vec::len));
            if let [small, large] = heads
                && small != large
            {
                let joining = outline.members.remove(&small).unwrap_or_default();
                outline
                    .members
                    .entry(large)
                    .or_default()
                    .extend(joining.into_iter().chain([small]));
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
        self.members
            .get(&class)
            .into_iter()
            .flatten()
            .copied()
            .chain([class])
    }

    /// The arcs that a class is sure to have, in the order to show them.
    fn arcs(&self, class: Node) -> Vec<Arc> {
        let (nodes, shape) = (&self.matrix.nodes, Shape::of_values(&(self.values)(class)));
        let mut arcs = Vec::new();
        for member in self.members(class).filter(|_| shape.is_some()) {
            let fitting = nodes
                .arcs(member)
                .filter(|(feature, _)| (*feature >= FIRST) == (shape == Some(Shape::Cell)));
            arcs.extend(fitting.map(|(feature, daughter)| {
                let turn = self
                    .placement
                    .and_then(|placement| placement.turns.get(&(member, feature)).copied());
                Arc {
                    feature,
                    daughter: self.class(daughter),
                    turn,
                }
            }));
        }
        arcs.sort_by_key(|arc| (arc.feature, arc.turn.unwrap_or(usize::MAX)));
        arcs.dedup_by_key(|arc| arc.feature);
        arcs.sort_by_cached_key(|arc| {
            (
                arc.turn.unwrap_or(usize::MAX),
                by_name(nodes.step(arc.feature)),
            )
        });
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
            for Arc {
                feature, daughter, ..
            } in self.arcs(class)
            {
                if daughter != top && self.homes.try_insert(daughter, (class, feature)).is_ok() {
                    queue.push_back(daughter);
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
            open.extend(
                members
                    .iter()
                    .filter_map(|member| placement.open.get(member))
                    .flatten(),
            );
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
            if is_news(&value) || (arc.turn.is_some() && open.is_empty()) {
                arcs.push((self.matrix.nodes.step(arc.feature), value));
            }
        }
        let own = match Shape::of_values(&values) {
            Some(_) if arcs.is_empty() && !open.is_empty() => Term::Any,
            Some(Shape::Structure) => Term::Arcs(arcs),
            Some(Shape::Cell) => {
                let mut half = |feature| {
                    let at = arcs
                        .iter()
                        .position(|(step, _)| self.matrix.nodes.feature(step) == Some(feature));
                    at.map_or(Term::Any, |at| arcs.swap_remove(at).1)
                };
                Term::cell(half(FIRST), half(REST))
            }
            None => self.leaf(&values),
        };
        Term::all(
            Some(own)
                .filter(is_news)
                .into_iter()
                .chain(open.iter().copied().cloned())
                .collect(),
        )
    }

    fn daughter(&self, mother: Node, arc: &Arc) -> Term {
        if self.homes.get(&arc.daughter) == Some(&(mother, arc.feature)) {
            return self.term(arc.daughter);
        }
        let settled = (self.values)(arc.daughter)
            .single()
            .filter(|&value| is_atom(value) || value == NIL);
        settled.map_or_else(
            || Term::Share(self.home(arc.daughter)),
            |value| self.matrix.term_of(value),
        )
    }

    fn leaf(&self, values: &Set) -> Term {
        let is_shown = |&value: &u32| {
            if values.is_open() {
                is_atom(value)
            } else {
                value != ABSENT
            }
        };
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
    let name = if let Step::Feature(name) = step {
        name
    } else {
        "".into()
    };
    (
        name.trim_end_matches(|c: char| c.is_ascii_digit())
            .to_owned(),
        name.len(),
        name,
    )
}
