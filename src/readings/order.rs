//! The order in which to branch.
//!
//! A front end's suggestion comes first. The rest is a minimum-degree elimination order, reversed.
//! In a large part each round eliminates many variables that are not neighbours, so a chain loses a
//! fixed share of its length in every round, and the search cuts it in the middle. The order is
//! fixed before the search, so that every branch cuts in the same places and meets the same pieces.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::split::{Piece, Splitter};
use crate::store::{Kind, Store, Var};

/// With no more variables than this, depth does not matter and the plain minimum degree is best.
const SMALL: usize = 48;
/// Past this degree no order makes the search cheap, and finding one would take long.
const DENSE: usize = 40;

type Neighbours = SmallVec<[u32; 8]>;

pub(super) fn arrange(store: &Store, splitter: &mut Splitter, part: &Piece) {
    let suggested = |var| store.priority(var).unwrap_or(u32::MAX);
    splitter.sort_by_key(part, |var, _| (suggested(var), var));
    let vars = splitter.vars(part);
    let needs_place = |&var: &Var| store.priority(var).is_none() && store.kind(var) != Kind::Value;
    if vars.len() > 2 && vars.iter().any(needs_place) {
        let turns = eliminate(neighbours(store, splitter, part));
        splitter.sort_by_key(part, |var, position| {
            (suggested(var), Reverse(turns[position]))
        });
    }
}

/// The graph that joins variables which share a watcher. A wide watcher joins each to the next
/// only.
fn neighbours(store: &Store, splitter: &Splitter, part: &Piece) -> Vec<Neighbours> {
    let vars = splitter.vars(part);
    let mut graph = vec![Neighbours::new(); vars.len()];
    let watchers = vars.iter().flat_map(|&var| store.watchers_of(var));
    let mut watchers: Vec<_> = watchers.filter(|&id| splitter.is_awake(id)).collect();
    watchers.sort_unstable();
    watchers.dedup();
    for id in watchers {
        let mut linked = Neighbours::new();
        let rule = &store.watchers()[id].rule;
        rule.for_each_link(store, |var, is_linked| {
            let position = splitter.position(var);
            if is_linked && vars.get(position) == Some(&var) {
                linked.push(position as u32);
            }
        });
        let width = if linked.len() > DENSE {
            2
        } else {
            linked.len()
        };
        for clique in linked.windows(width.max(1)) {
            for &at in clique {
                graph[at as usize].extend(clique.iter().copied().filter(|&other| other != at));
            }
        }
    }
    graph
}

/// For each vertex, its turn to be eliminated.
fn eliminate(mut graph: Vec<Neighbours>) -> Vec<u32> {
    const LEFT: u32 = u32::MAX;
    let mut turns = vec![LEFT; graph.len()];
    let mut is_stale = vec![true; graph.len()];
    let mut left: Vec<u32> = (0..graph.len() as u32).collect();
    let mut turn = 0;
    while !left.is_empty() {
        for &vertex in &left {
            if is_stale[vertex as usize] {
                is_stale[vertex as usize] = false;
                let around = &mut graph[vertex as usize];
                around.retain(|&mut other| other != vertex && turns[other as usize] == LEFT);
                around.sort_unstable();
                around.dedup();
            }
        }
        let degree = |graph: &[Neighbours], vertex: u32| graph[vertex as usize].len();
        left.sort_unstable_by_key(|&vertex| (degree(&graph, vertex), Reverse(vertex)));
        let is_dense = degree(&graph, left[0]) > DENSE;
        let median = left.len() / 2;
        let last_to_go = left[if left.len() > SMALL { median } else { 0 }];
        let most = degree(&graph, last_to_go).min(DENSE);
        for &vertex in &left {
            if is_dense || (!is_stale[vertex as usize] && degree(&graph, vertex) <= most) {
                turns[vertex as usize] = turn;
                turn += 1;
                let around = std::mem::take(&mut graph[vertex as usize]);
                if !is_dense {
                    for &other in &around {
                        graph[other as usize].extend_from_slice(&around);
                        is_stale[other as usize] = true;
                    }
                }
            }
        }
        left.retain(|&vertex| turns[vertex as usize] == LEFT);
    }
    turns
}
