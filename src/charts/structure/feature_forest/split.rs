//! The values of one feature of one constituent, over all readings at once.
//!
//! Each node that the query [demands](super::demand) is split by the values of the paths demanded
//! of it, and by nothing else. This gives a deterministic automaton over the forest: an alternative
//! and a state for each of its daughters lead to a state of the mother. The queried category
//! travels up inside the states, as a *probe*, until no context can add to it. The transition at
//! which that happens yields its value.
//!
//! **Invariant.** A reading has the constituent with a value exactly when it takes a transition
//! that yields that value.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::demand::{Demand, Need, Scope};
use super::reading::replay;
use super::rules::{Found, follow};
use super::wires::LONGEST_PATH;
use crate::base::{Meter, Work};
use crate::charts::structure::category::{Style, Workspace, Writer};
use crate::charts::structure::forest::{Alternative, Packed};
use crate::features::{Content, Frozen, Node, Paths, Symbols};

/// A feature path, and the nodes whose feature it is.
pub(super) struct Query {
    /// Sorted.
    pub nodes: Vec<u32>,
    /// Whether the query is about a word, so that only the alternatives that hold a word count.
    pub is_lexical: bool,
    pub path: Vec<u32>,
    /// Unless this is set, only [simple](is_simple) values are exact: what lies inside the others
    /// stays factored.
    pub is_whole: bool,
}

impl Query {
    pub(super) fn concerns(&self, packed: &Packed, node: u32, alternative: &Alternative) -> bool {
        let has_word = || {
            packed
                .daughters(alternative)
                .iter()
                .any(|daughter| daughter.node().is_none())
        };
        self.nodes.binary_search(&node).is_ok() && (!self.is_lexical || has_word())
    }
}

pub(super) struct Transition {
    /// The states of the alternative's inputs.
    pub from: SmallVec<[u32; 4]>,
    pub to: u32,
    pub yields: SmallVec<[u32; 2]>,
}

/// What one alternative does.
pub(super) struct Branch {
    pub rank: u32,
    /// The daughters whose states matter.
    pub inputs: SmallVec<[u32; 4]>,
    /// One for each way to give the inputs states, in lexicographic order.
    pub transitions: Vec<Transition>,
}

pub(super) struct SplitNode {
    pub node: u32,
    /// The node's demanded value, and then its probes.
    pub states: Vec<Frozen>,
    pub branches: Vec<Branch>,
}

#[derive(Default)]
pub(super) struct Split {
    /// Daughters first.
    pub nodes: Vec<SplitNode>,
    /// The values that are yielded, in [`Style::Key`].
    pub keys: Symbols,
    /// The same, as they are shown.
    pub values: Vec<String>,
}

struct Splitter<'a> {
    scope: &'a Scope<'a>,
    query: &'a Query,
    probed: Paths,
    space: Workspace,
    split: Split,
    meter: &'a mut Meter,
}

impl Split {
    /// `None` if it is more than `meter` allows.
    pub(super) fn new(scope: &Scope<'_>, query: &Query, meter: &mut Meter) -> Option<Self> {
        let demand = scope.demand(query, meter)?;
        let mut probed = Paths::default();
        probed.insert(
            &query.path[..query.path.len().min(LONGEST_PATH)],
            query.is_whole || query.path.len() > LONGEST_PATH,
        );
        let mut splitter = Splitter {
            scope,
            query,
            probed,
            space: scope.rules.workspace(),
            split: Self::default(),
            meter,
        };
        for (&node, need) in &demand {
            splitter.add_node(node, need, &demand)?;
        }
        Some(splitter.split)
    }

    /// The split of a node that is the input of some branch.
    pub(super) fn of(&self, node: u32) -> &SplitNode {
        &self.nodes[self.nodes.partition_point(|split| split.node < node)]
    }
}

impl Splitter<'_> {
    /// Splits a node whose daughters are split already.
    fn add_node(&mut self, node: u32, need: &Need, demand: &Demand) -> Option<()> {
        let packed = self.scope.packed;
        let is_input = |daughter: &u32| {
            demand
                .get(daughter)
                .is_some_and(|need| !need.paths.is_empty())
        };
        let mut states = HashMap::new();
        let mut branches = Vec::new();
        for (rank, alternative) in (1..).zip(packed.alternatives(node)) {
            let inputs: SmallVec<_> = packed
                .daughter_nodes(alternative)
                .filter(is_input)
                .collect();
            let matters =
                !need.paths.is_empty() || inputs.iter().any(|input| demand[input].is_waiting);
            if matters && self.scope.admits(node, alternative) {
                let transitions =
                    self.transitions(node, need, alternative, &inputs, &mut states)?;
                branches.push(Branch {
                    rank,
                    inputs,
                    transitions,
                });
            }
        }
        let mut states: Vec<_> = states.into_iter().collect();
        states.sort_unstable_by_key(|(_, number)| *number);
        let states = states.into_iter().map(|(state, _)| state).collect();
        self.split.nodes.push(SplitNode {
            node,
            states,
            branches,
        });
        Some(())
    }

    /// One transition for each way to give the inputs states. New states are numbered in `states`.
    fn transitions(
        &mut self,
        node: u32,
        need: &Need,
        alternative: &Alternative,
        inputs: &[u32],
        states: &mut HashMap<Frozen, u32>,
    ) -> Option<Vec<Transition>> {
        let counts: SmallVec<[u32; 4]> = inputs
            .iter()
            .map(|&input| self.split.of(input).states.len() as u32)
            .collect();
        let ways = counts
            .iter()
            .try_fold(1_usize, |ways, &count| ways.checked_mul(count as usize))?;
        // Even with no limit, the price must be a number.
        ways.checked_mul(Work::Transition as usize)?;
        self.meter.afford(Work::Transition, ways).ok()?;
        let mut transitions = Vec::with_capacity(ways);
        let mut from = SmallVec::from_elem(0, inputs.len());
        for _ in 0..ways {
            let (state, yields) = self.step(node, need, alternative, inputs, &from)?;
            let fresh = states.len() as u32;
            let to = *states.entry(state).or_insert(fresh);
            transitions.push(Transition {
                from: from.clone(),
                to,
                yields,
            });
            // Go to the next combination, as an odometer does.
            for (state, &count) in from.iter_mut().zip(&counts).rev() {
                *state = (*state + 1) % count;
                if *state > 0 {
                    break;
                }
            }
        }
        Some(transitions)
    }

    /// The state that `node` reaches when its inputs are in the states `from`, and the values
    /// yielded.
    fn step(
        &mut self,
        node: u32,
        need: &Need,
        alternative: &Alternative,
        inputs: &[u32],
        from: &[u32],
    ) -> Option<(Frozen, SmallVec<[u32; 2]>)> {
        let Scope { rules, packed, .. } = self.scope;
        let mut probes = SmallVec::<[Node; 4]>::new();
        self.space.graph.clear();
        let thaw_input = |space: &mut Workspace, daughter| {
            let at = inputs.iter().position(|&input| input == daughter)?;
            let thawed = self.split.of(daughter).states[from[at] as usize].thaw(&mut space.graph);
            probes.extend_from_slice(&thawed[1..]);
            Some(thawed[0])
        };
        let value = replay(
            rules,
            packed,
            node,
            alternative,
            &mut self.space,
            thaw_input,
        );
        if self.query.concerns(packed, node, alternative) {
            probes.push(value);
        }
        let mut size = 0;
        if !packed.node(node).is_part {
            size += self.space.evaluate(&[value]).unwrap_or_default();
        }
        let mut waiting = SmallVec::<[Node; 4]>::new();
        let mut yields = SmallVec::new();
        for probe in probes {
            match follow(&self.space.graph, probe, &self.query.path) {
                Found::Nowhere => {}
                Found::Value(found)
                    if matches!(self.space.graph.content(found), Content::Atom(_)) =>
                {
                    yields.push(self.intern(Some(found))?);
                }
                _ if need.is_waiting => waiting.push(probe),
                Found::Open => yields.push(self.intern(None)?),
                Found::Value(found) => {
                    size += self.space.evaluate(&[found]).unwrap_or_default();
                    yields.push(self.intern(Some(found))?);
                }
            }
        }
        let roots = [(value, &need.paths)]
            .into_iter()
            .chain(waiting.iter().map(|&probe| (probe, &self.probed)));
        let state = self.space.freeze(roots);
        self.meter.afford(Work::Item, size + state.len()).ok()?;
        Some((state, yields))
    }

    fn intern(&mut self, value: Option<Node>) -> Option<u32> {
        let text = |style| show(&self.space, &self.query.path, value, style);
        let key = text(Style::Key);
        if Writer::is_cut(&key) {
            return None;
        }
        self.meter.afford(Work::Item, key.len() / 2).ok()?;
        let number = self.split.keys.intern(&key);
        if number as usize == self.split.values.len() {
            self.split.values.push(text(Style::Value));
        }
        Some(number)
    }
}

/// Whether a value, as [shown](show), is open or a plain atom.
pub(super) fn is_simple(value: &str) -> bool {
    !value.contains(['[', '<', '(', '{'])
}

/// The value at the end of `path` as a fact gives it, where `None` is open.
pub(super) fn show(space: &Workspace, path: &[u32], value: Option<Node>, style: Style) -> String {
    match (value, path.last()) {
        (Some(value), Some(_)) => space.writer(style).value_of(value),
        _ => "_".into(),
    }
}
