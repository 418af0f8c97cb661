//! What one query needs to know of each node of the forest.
//!
//! The value at a path is whatever is written on the wires that touch it. So a query follows those wires from its own
//! nodes, down into daughters and up into mothers, and notes each path that it passes. It stops where the grammar's
//! [flow](super::flow) shows that nothing is written. Every other feature of every node stays factored.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::flow::Side;
use super::rules::{MOTHER, Rules, position};
use super::split::Query;
use super::wires::{self, LONGEST_PATH, Path};
use crate::base::{Meter, Work};
use crate::charts::structure::forest::{Alternative, Lists, Packed};
use crate::features::{Graph, Paths};

/// A search that takes this many steps for each use of a node in the forest is taken to be going in circles.
const STEPS_PER_USE: usize = 64;

/// A forest, indexed for queries.
pub(super) struct Scope<'a> {
    pub rules: &'a Rules,
    pub packed: &'a Packed,
    /// For each node, its mothers, each with the index of the alternative and of the daughter.
    mothers: Lists<[u32; 3]>,
    uses: usize,
    /// The nodes that the queries may leave out.
    is_excluded: Vec<bool>,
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
        let crosses = |own: Range<usize>| {
            spans
                .iter()
                .any(|span| cross(span, &own) || cross(&own, span))
        };
        let mut uses = Vec::new();
        for node in packed.ids() {
            for (index, alternative) in (0..).zip(packed.alternatives(node)) {
                let daughters = (0..).zip(packed.daughters(alternative));
                uses.extend(
                    daughters
                        .filter_map(|(at, daughter)| Some((daughter.node()?, [node, index, at]))),
                );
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
        let daughters = self
            .packed
            .daughters(alternative)
            .iter()
            .filter_map(|daughter| daughter.node());
        !daughters
            .chain([node])
            .any(|node| self.is_excluded[node as usize])
    }

    /// What it takes to answer `query`. `None` if finding out is more than `meter` allows.
    pub(super) fn demand(&self, query: &Query, meter: &mut Meter) -> Option<Demand> {
        // Cyclic values lead a search along endless paths. It then asks for the whole of shorter ones, which is safe.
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

    /// A node, the side on which to look for values, and the path. A part's paths start with a position.
    seen: HashSet<(u32, Side, Path)>,
    queue: VecDeque<(u32, Side, Path)>,
    /// Where a rule leads a path.
    wired: HashMap<(u32, Path), Vec<Path>>,
}

impl Search<'_> {
    /// `None` if the work runs out, or if a path has been cut short and is not wanted whole.
    fn run(&mut self, Query { nodes, path, .. }: &Query, meter: &mut Meter) -> Option<Demand> {
        let Scope {
            rules,
            packed,
            mothers,
            ..
        } = self.scope;
        let mut demand: Demand = nodes.iter().map(|&node| (node, Need::default())).collect();
        for &node in nodes {
            self.send(node, Side::Inside, path);
            if rules
                .flow
                .may_fix(Side::Outside, packed.node(node).label, path)
            {
                self.send(node, Side::Outside, path);
            }
        }
        while let Some((node, side, path)) = self.queue.pop_front() {
            let is_cut =
                path.len() == usize::from(packed.node(node).is_part) || path.len() == self.longest;
            let steps = 1 + if side == Side::Inside {
                packed.alternatives(node).len()
            } else {
                mothers[node].len()
            };
            if is_cut && !self.is_whole {
                return None;
            }
            meter.afford(Work::Item, steps).ok()?;
            let need = demand.entry(node).or_default();
            need.paths.insert(&path, self.is_whole);
            need.is_waiting |= side == Side::Outside;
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
        for [mother, ..] in waiting.into_iter().flat_map(|node| &mothers[node]) {
            demand.entry(*mother).or_default();
        }
        Some(demand)
    }

    fn send(&mut self, node: u32, side: Side, path: &[u32]) {
        let path = &path[..path.len().min(self.longest)];
        let token = |len: usize| (node, side, Path::from_slice(&path[..len]));
        let is_covered =
            self.is_whole && (0..path.len()).any(|len| self.seen.contains(&token(len)));
        if !is_covered && self.seen.insert(token(path.len())) {
            self.queue.push_back(token(path.len()));
        }
    }

    fn descend(&mut self, node: u32, path: &[u32]) {
        let packed = self.scope.packed;
        let position = Some(MOTHER).filter(|_| !packed.node(node).is_part);
        let path: Path = position.into_iter().chain(path.iter().copied()).collect();
        packed
            .alternatives(node)
            .iter()
            .for_each(|alternative| self.enter(node, alternative, &path));
    }

    fn ascend(&mut self, node: u32, path: &[u32]) {
        let Scope {
            packed, mothers, ..
        } = self.scope;
        for &[mother, index, at] in &mothers[node] {
            let alternative = &packed.alternatives(mother)[index as usize];
            if packed.node(node).is_part {
                self.leave(mother, alternative, path);
            } else {
                let position = position(
                    alternative,
                    packed.daughters(alternative).len() - 1 - at as usize,
                );
                self.enter(
                    mother,
                    alternative,
                    &[position].into_iter().chain(path.iter().copied()).collect(),
                );
            }
        }
    }

    /// Follows a path into the rule, which lies at the bottom of the alternative's parts.
    fn enter(&mut self, node: u32, alternative: &Alternative, path: &Path) {
        let Scope { packed, rules, .. } = self.scope;
        let first = packed
            .daughters(alternative)
            .first()
            .and_then(|daughter| daughter.node());
        match first.filter(|&first| packed.node(first).is_part) {
            _ if !self.scope.admits(node, alternative) => {}
            Some(part) => self.send(part, Side::Inside, path),
            None => {
                let known = self.wired.entry((alternative.rule, path.clone()));
                for exit in known
                    .or_insert_with(|| exits(rules, alternative.rule, path, self.is_whole))
                    .clone()
                {
                    self.leave(node, alternative, &exit);
                }
            }
        }
    }

    /// Follows a path out of the rule, to the category at its position.
    fn leave(&mut self, node: u32, alternative: &Alternative, path: &[u32]) {
        let (packed, position) = (self.scope.packed, path[0]);
        let daughters = packed.daughters(alternative);
        match alternative
            .payload
            .checked_sub(position)
            .filter(|_| position != MOTHER)
        {
            _ if !self.scope.admits(node, alternative) => {}
            Some(following) => {
                let daughter = daughters
                    .iter()
                    .rev()
                    .nth(following as usize)
                    .and_then(|daughter| daughter.node());
                // An earlier daughter was reached on the way out of the part that holds it.
                daughter
                    .filter(|&daughter| !packed.node(daughter).is_part)
                    .into_iter()
                    .for_each(|daughter| {
                        self.send(daughter, Side::Inside, &path[1..]);
                    });
            }
            None if packed.node(node).is_part => self.send(node, Side::Outside, path),
            None => self.send(node, Side::Outside, &path[1..]),
        }
    }
}

/// The paths of a rule that are wired to `path`, or below it if `is_whole`, and at which something may be written.
fn exits(rules: &Rules, number: u32, path: &[u32], is_whole: bool) -> Vec<Path> {
    let (rule, mut graph) = (rules.rule(number), Graph::default());
    let occurrences = wires::occurrences(rule, &mut graph);
    let Some(wires) = occurrences
        .as_ref()
        .and_then(|occurrences| wires::wires(occurrences, &graph))
    else {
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
        if rule
            .label(exit[0])
            .is_some_and(|label| rules.flow.may_fix(Side::of(exit[0])[1], label, &exit[1..]))
        {
            exits.push(exit);
        }
    }
    exits
}
