//! What one query needs to know of each node of the forest.
//!
//! A rule [wires] two paths together where they share a value, as through a variable. The value at
//! a path is whatever is written on the paths wired to it. So a query follows the wires from its
//! own nodes, down into daughters and up into mothers, and notes each path that it passes. It stops
//! where the grammar's [flow](super::flow) shows that nothing is written. Every other feature of
//! every node stays factored.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::flow::Side;
use super::rules::{MOTHER, Rules, position};
use super::split::Query;
use super::wires::{self, LONGEST_PATH, Path};
use crate::base::{Meter, Work};
use crate::charts::structure::forest::{Alternative, Daughter, Lists, Packed};
use crate::features::{Graph, Paths};

/// A search that takes this many steps for each use of a node in the forest is taken to be going in
/// circles.
const STEPS_PER_USE: usize = 64;

/// A forest, indexed for queries.
pub(super) struct Scope<'a> {
    pub rules: &'a Rules,
    pub packed: &'a Packed,
    /// For each node, where it is a daughter.
    mothers: Lists<Use>,
    /// The total length of those lists.
    uses: usize,
    /// The nodes that the queries may leave out.
    is_excluded: Vec<bool>,
}

/// A place among the daughters of `mother`, by two indexes.
#[derive(Clone, Copy)]
struct Use {
    mother: u32,
    alternative: u32,
    daughter: u32,
}

/// What is needed of one node.
#[derive(Default)]
pub(super) struct Need {
    pub paths: Paths,
    /// Whether its context may add to those paths.
    pub is_waiting: bool,
}

/// The nodes that a query has to evaluate, daughters first.
pub(super) type Demand = BTreeMap<u32, Need>;

impl<'a> Scope<'a> {
    /// Queries will be exact for the readings in which no node crosses one of `spans`.
    pub(super) fn new(rules: &'a Rules, packed: &'a Packed, spans: &[Range<usize>]) -> Self {
        let cross = |a: &Range<usize>, b: &Range<usize>| {
            a.start < b.start && b.start < a.end && a.end < b.end
        };
        let crosses = |node: Range<usize>| {
            spans
                .iter()
                .any(|span| cross(span, &node) || cross(&node, span))
        };
        let mut uses = Vec::new();
        for mother in packed.ids() {
            for (index, alternative) in (0..).zip(packed.alternatives(mother)) {
                for (at, daughter) in (0..).zip(packed.daughters(alternative)) {
                    if let Some(node) = daughter.node() {
                        let used = Use {
                            mother,
                            alternative: index,
                            daughter: at,
                        };
                        uses.push((node, used));
                    }
                }
            }
        }
        let is_excluded = packed
            .ids()
            .map(|node| crosses(packed.node(node).span()))
            .collect();
        Self {
            rules,
            packed,
            mothers: Lists::group(packed.ids().len(), &uses),
            uses: uses.len(),
            is_excluded,
        }
    }

    pub(super) fn admits(&self, node: u32, alternative: &Alternative) -> bool {
        let mut nodes = self.packed.daughter_nodes(alternative).chain([node]);
        !nodes.any(|node| self.is_excluded[node as usize])
    }

    /// What it takes to answer `query`. `None` if finding out is more than `meter` allows.
    pub(super) fn demand(&self, query: &Query, meter: &mut Meter) -> Option<Demand> {
        // Cyclic values lead a search along endless paths. It then asks for the whole of shorter
        // ones, which is safe.
        let attempts = [
            (false, LONGEST_PATH),
            (true, LONGEST_PATH),
            (true, 4),
            (true, 1),
        ];
        for (is_whole, longest) in attempts {
            if query.is_whole && !is_whole {
                continue;
            }
            let mut share = meter.items_left();
            if longest > 1 {
                share = (share / 4).min(STEPS_PER_USE * (self.uses + query.path.len()));
            }
            let mut search = Search {
                scope: self,
                is_whole,
                longest,
                seen: HashSet::new(),
                queue: VecDeque::new(),
                wired: HashMap::new(),
            };
            if let Some(demand) = meter.lend(share, |meter| search.run(query, meter)) {
                return Some(demand);
            }
        }
        None
    }
}

struct Search<'a> {
    scope: &'a Scope<'a>,
    /// Whether all that lies below each path is wanted too.
    is_whole: bool,
    /// Paths are cut to this length.
    longest: usize,

    /// A node, the side on which to look for values, and the path. A part's paths start with a
    /// position.
    seen: HashSet<(u32, Side, Path)>,
    queue: VecDeque<(u32, Side, Path)>,
    /// Where a rule leads a path.
    wired: HashMap<(u32, Path), Vec<Path>>,
}

impl Search<'_> {
    /// `None` if the work runs out, or if a path has been cut short and is not wanted whole.
    fn run(&mut self, Query { nodes, path, .. }: &Query, meter: &mut Meter) -> Option<Demand> {
        let Scope { rules, packed, .. } = self.scope;
        let mut demand: Demand = nodes.iter().map(|&node| (node, Need::default())).collect();
        for &node in nodes {
            self.send(node, Side::Inside, path);
            let label = packed.node(node).label;
            if rules.flow.may_fix(Side::Outside, label, path) {
                self.send(node, Side::Outside, path);
            }
        }
        while let Some((node, side, path)) = self.queue.pop_front() {
            let is_cut =
                path.len() == usize::from(packed.node(node).is_part) || path.len() == self.longest;
            let steps = 1 + match side {
                Side::Inside => packed.alternatives(node).len(),
                Side::Outside => self.scope.mothers[node].len(),
            };
            if is_cut && !self.is_whole {
                return None;
            }
            meter.afford(Work::Item, steps).ok()?;
            let need = demand.entry(node).or_default();
            need.paths.insert(&path, self.is_whole);
            // Nothing lies outside the root, so a value that waited there would never be yielded.
            need.is_waiting |= side == Side::Outside && packed.root() != Some(node);
            match side {
                Side::Inside => self.descend(node, &path),
                Side::Outside => self.ascend(node, &path),
            }
        }
        let waiting: Vec<u32> = demand
            .iter()
            .filter(|(_, need)| need.is_waiting)
            .map(|(node, _)| *node)
            .collect();
        for used in waiting
            .into_iter()
            .flat_map(|node| &self.scope.mothers[node])
        {
            demand.entry(used.mother).or_default();
        }
        Some(demand)
    }

    /// Queues a visit, unless an earlier one covers it.
    fn send(&mut self, node: u32, side: Side, path: &[u32]) {
        let path = &path[..path.len().min(self.longest)];
        let visit = |len: usize| (node, side, Path::from_slice(&path[..len]));
        let is_covered =
            self.is_whole && (0..path.len()).any(|len| self.seen.contains(&visit(len)));
        if is_covered {
            return;
        }
        let is_new = self.seen.insert(visit(path.len()));
        if is_new {
            self.queue.push_back(visit(path.len()));
        }
    }

    fn descend(&mut self, node: u32, path: &[u32]) {
        let packed = self.scope.packed;
        let position = (!packed.node(node).is_part).then_some(MOTHER);
        let path: Path = position.into_iter().chain(path.iter().copied()).collect();
        for alternative in packed.alternatives(node) {
            self.enter(node, alternative, &path);
        }
    }

    fn ascend(&mut self, node: u32, path: &[u32]) {
        let packed = self.scope.packed;
        for used in &self.scope.mothers[node] {
            let alternative = &packed.alternatives(used.mother)[used.alternative as usize];
            if packed.node(node).is_part {
                self.leave(used.mother, alternative, path);
            } else {
                let following = packed.daughters(alternative).len() - 1 - used.daughter as usize;
                let position = position(alternative, following);
                let path = [position].into_iter().chain(path.iter().copied()).collect();
                self.enter(used.mother, alternative, &path);
            }
        }
    }

    /// Follows a path into the rule, which lies at the bottom of the alternative's parts.
    fn enter(&mut self, node: u32, alternative: &Alternative, path: &Path) {
        let Scope { packed, rules, .. } = self.scope;
        if !self.scope.admits(node, alternative) {
            return;
        }
        if let Some(&Daughter::Node(first)) = packed.daughters(alternative).first()
            && packed.node(first).is_part
        {
            return self.send(first, Side::Inside, path);
        }
        let known = self.wired.entry((alternative.rule, path.clone()));
        let exits = known.or_insert_with(|| exits(rules, alternative.rule, path, self.is_whole));
        for exit in exits.clone() {
            self.leave(node, alternative, &exit);
        }
    }

    /// Follows a path out of the rule, to the category at its position.
    fn leave(&mut self, node: u32, alternative: &Alternative, path: &[u32]) {
        if !self.scope.admits(node, alternative) {
            return;
        }
        let packed = self.scope.packed;
        let position = path[0];
        if position != MOTHER && position <= alternative.payload {
            let following = (alternative.payload - position) as usize;
            let daughter = packed.daughters(alternative).iter().nth_back(following);
            // An earlier daughter was reached on the way out of the part that holds it.
            if let Some(&Daughter::Node(daughter)) = daughter
                && !packed.node(daughter).is_part
            {
                self.send(daughter, Side::Inside, &path[1..]);
            }
        } else if packed.node(node).is_part {
            self.send(node, Side::Outside, path);
        } else {
            self.send(node, Side::Outside, &path[1..]);
        }
    }
}

/// The paths of a rule that are wired to `path`, or below it if `is_whole`, and at which something
/// may be written.
fn exits(rules: &Rules, number: u32, path: &[u32], is_whole: bool) -> Vec<Path> {
    let rule = rules.rule(number);
    let mut graph = Graph::default();
    let occurrences = wires::occurrences(rule, &mut graph);
    let Some(wires) = occurrences
        .as_ref()
        .and_then(|occurrences| wires::wires(occurrences, &graph))
    else {
        // With too many wires to follow, the path may lead anywhere.
        let positions = (MOTHER..=rule.daughters.len() as u32)
            .filter(|&position| rule.label(position).is_some());
        return positions
            .map(|position| Path::from_slice(&[position]))
            .collect();
    };
    let mut exits = Vec::new();
    for (from, to) in wires {
        let rest = match path.strip_prefix(&from.path[..]) {
            Some(rest) if !from.is_argument => rest,
            _ if is_whole && from.path.starts_with(path) => &[],
            _ => continue,
        };
        let exit: Path = to.path.iter().chain(rest).copied().collect();
        if let Some(label) = rule.label(exit[0])
            && rules
                .flow
                .may_fix(Side::read_at(exit[0]), label, &exit[1..])
        {
            exits.push(exit);
        }
    }
    exits
}
