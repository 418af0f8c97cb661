//! Which features can interact: found once for a grammar, before any sentence.
//!
//! Dymetman evaluates a daughter only where it can interact with its siblings. A clash needs two different values that
//! meet, and variables only carry values from one path to another. So for each label and path this finds what may be
//! written there from inside the constituent, and what from outside. The path *interacts* if the two can differ.
//!
//! In `S[SEM=[of=?s]] -> NP[NUM=?n, SEM=?s] VP[NUM=?n]`, `NP.NUM` is written from both sides, but `NP.SEM` only from
//! inside. The chart packs on `NUM`, and `SEM` stays factored however many values it has.
//!
//! **Invariant.** Both values travel the whole way between the two places where they are written, so every path on the
//! way to a clash interacts. A derivation therefore succeeds exactly when it does with the other paths erased.

use hashbrown::HashMap;

use super::rules::{MOTHER, Rule};
use super::wires::{self, Occurrence};
use crate::features::{Content, Graph, Paths};

/// The analysis may visit this many places. Past that, every path is taken to interact.
const MOST_WORK: usize = 50_000_000;
/// What it costs to add a place, in visits.
const PLACE_COST: usize = 50;
const FINER_DEPTHS: [usize; 3] = [0, 2, 4];

/// Where a value comes from, as seen from a constituent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    Inside,
    Outside,
}

impl Side {
    /// The side from which a rule writes on its category at `position`, and the side from which it reads.
    pub(super) fn of(position: u32) -> [Self; 2] {
        if position == MOTHER {
            [Self::Inside, Self::Outside]
        } else {
            [Self::Outside, Self::Inside]
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Written {
    #[default]
    Nothing,
    Atom(u32),
    Structure,
    Several,
}

impl Written {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nothing, any) | (any, Self::Nothing) => any,
            _ if self == other => self,
            _ => Self::Several,
        }
    }

    fn may_clash([inside, outside]: [Self; 2]) -> bool {
        inside != Self::Nothing && outside != Self::Nothing && inside.or(outside) == Self::Several
    }
}

/// A label and a path. The first places are the labels themselves.
#[derive(Clone, Debug, Default)]
struct Place {
    /// By side.
    here: [Written; 2],
    /// What may be written anywhere below, beside what the places there say.
    below: [Written; 2],
    parent: Option<usize>,
    /// Sorted by feature.
    children: Vec<(u32, usize)>,
    /// The number of the path, whatever the label, if the grammar spells it out.
    path: usize,
    depth: usize,
}

/// One end of a wire.
type End = (usize, Side);

#[derive(Default)]
pub(crate) struct Flow {
    /// Empty if the grammar was beyond the analysis.
    places: Vec<Place>,
    /// The paths that the grammar spells out. Longer than `depth`, only they get places, which keeps recursion finite.
    paths: HashMap<(usize, u32), usize>,
    depth: usize,
    /// For each label.
    interacting: Vec<Paths>,
    work: usize,
    has_changed: bool,
}

impl Flow {
    /// Whether no two different values can meet. Where the usual analysis cannot tell, finer ones are tried.
    pub(super) fn is_interaction_free(rules: &[Rule], labels: usize) -> bool {
        let mut flows = FINER_DEPTHS
            .into_iter()
            .map(|depth| Self::of(rules, labels, depth))
            .take_while(|flow| !flow.places.is_empty());
        flows.any(|flow| flow.interacting.iter().all(Paths::is_empty))
    }

    /// Paths that the grammar does not spell out are told apart down to `depth`.
    pub(super) fn of(rules: &[Rule], labels: usize, depth: usize) -> Self {
        let mut flow = Self {
            places: vec![Place::default(); labels],
            depth,
            ..Self::default()
        };
        if flow.solve(rules).is_none() {
            return Self::default();
        }
        for label in 0..labels {
            let mut paths = Paths::default();
            flow.gather(label, [Written::Nothing; 2], &mut Vec::new(), &mut paths);
            flow.interacting.push(paths);
        }
        flow
    }

    /// The paths that the chart must keep of a category with this label.
    pub(crate) fn interacting(&self, label: u32) -> &Paths {
        self.interacting.get(label as usize).unwrap_or(Paths::ALL)
    }

    /// Whether anything on `side` can give a value to `path`, or to a path below it, or can cut it short.
    pub(super) fn may_fix(&self, side: Side, label: u32, path: &[u32]) -> bool {
        let mut at = label as usize;
        for &feature in path {
            let Some(Place { here, below, .. }) = self.places.get(at) else {
                return true;
            };
            if below[side as usize] != Written::Nothing
                || here[side as usize].or(Written::Structure) != Written::Structure
            {
                return true;
            }
            let Ok(child) = self.child(at, feature) else {
                return false;
            };
            at = child;
        }
        self.places.is_empty() || self.total((at, side)) != Written::Nothing
    }

    fn solve(&mut self, rules: &[Rule]) -> Option<()> {
        let (mut graph, mut links) = (Graph::default(), Vec::new());
        for rule in rules {
            let occurrences = wires::occurrences(rule, &mut graph)?;
            for one in occurrences.iter().filter(|one| !one.is_argument) {
                let written = match graph.content(one.node) {
                    Content::Open => Written::Nothing,
                    Content::Atom(atom) => Written::Atom(atom),
                    Content::Structure(_) => Written::Structure,
                    Content::Formula(..) => Written::Several,
                };
                let place = self.place(rule, one)?;
                self.write((place, Side::of(one.path[0])[0]), written, Written::Nothing);
            }
            for (from, to) in wires::wires(&occurrences, &graph)? {
                let ([_, reads], [writes, _]) = (Side::of(from.path[0]), Side::of(to.path[0]));
                links.push((
                    (self.place(rule, from)?, reads),
                    (self.place(rule, to)?, writes),
                    from.is_argument,
                ));
            }
        }
        links.sort_unstable();
        links.dedup();
        while std::mem::take(&mut self.has_changed) {
            for &(from, to, is_argument) in &links {
                let above =
                    std::iter::successors(self.places[from.0].parent, |&at| self.places[at].parent);
                let inherited = above.fold(Written::Nothing, |all, at| {
                    all.or(self.places[at].below[from.1 as usize])
                });
                if !is_argument {
                    self.copy(from, inherited, to);
                } else if inherited.or(self.total(from)) != Written::Nothing {
                    // A formula that may be compared needs the whole of its arguments.
                    self.write(to, Written::Several, Written::Several);
                }
                if self.work > MOST_WORK {
                    return None;
                }
            }
            // Values flow both ways along the order of the labels, so sweep both ways.
            links.reverse();
        }
        Some(())
    }

    fn place(&mut self, rule: &Rule, occurrence: &Occurrence) -> Option<usize> {
        let mut at = rule.label(occurrence.path[0])? as usize;
        for &feature in &occurrence.path[1..] {
            at = self.child(at, feature).unwrap_or_else(|index| {
                let fresh = self.paths.len() + 1;
                let path = *self
                    .paths
                    .entry((self.places[at].path, feature))
                    .or_insert(fresh);
                self.add_child(at, index, feature, path)
            });
        }
        Some(at)
    }

    /// The place below `at`, or else where it would stand among the children.
    fn child(&self, at: usize, feature: u32) -> Result<usize, usize> {
        let children = &self.places[at].children;
        children
            .binary_search_by_key(&feature, |child| child.0)
            .map(|index| children[index].1)
    }

    fn add_child(&mut self, at: usize, index: usize, feature: u32, path: usize) -> usize {
        let child = self.places.len();
        self.places.push(Place {
            parent: Some(at),
            path,
            depth: self.places[at].depth + 1,
            ..Place::default()
        });
        self.places[at].children.insert(index, (feature, child));
        self.work += PLACE_COST;
        child
    }

    fn write(&mut self, (at, side): End, here: Written, below: Written) {
        let place = &mut self.places[at];
        for (old, new) in [
            (&mut place.here[side as usize], here),
            (&mut place.below[side as usize], below),
        ] {
            self.has_changed |= std::mem::replace(old, old.or(new)) != *old;
        }
        self.work += 1;
    }

    /// All that may be written at a place or below it.
    fn total(&self, (at, side): End) -> Written {
        let Place {
            here,
            below,
            children,
            ..
        } = &self.places[at];
        children.iter().fold(
            here[side as usize].or(below[side as usize]),
            |all, child| all.or(self.total((child.1, side))),
        )
    }

    fn copy(&mut self, (from, side): End, inherited: Written, to: End) {
        let Place { here, below, .. } = self.places[from];
        self.write(
            to,
            here[side as usize].or(inherited),
            below[side as usize].or(inherited),
        );
        for index in 0..self.places[from].children.len() {
            let (feature, child) = self.places[from].children[index];
            let target = self.child(to.0, feature).or_else(|index| {
                let total = self.total((child, side));
                let unspelt = (self.places[to.0].depth < self.depth && self.work < MOST_WORK)
                    .then_some(usize::MAX);
                match self
                    .paths
                    .get(&(self.places[to.0].path, feature))
                    .copied()
                    .or(unspelt)
                {
                    Some(path) if total != Written::Nothing => {
                        Ok(self.add_child(to.0, index, feature, path))
                    }
                    _ => Err(total),
                }
            });
            match target {
                Ok(target) => self.copy((child, side), Written::Nothing, (target, to.1)),
                Err(total) => self.write(to, Written::Nothing, total),
            }
        }
    }

    fn gather(&self, at: usize, inherited: [Written; 2], path: &mut Vec<u32>, paths: &mut Paths) {
        let Place {
            here,
            below,
            children,
            ..
        } = &self.places[at];
        let [here, below] =
            [here, below].map(|own| [own[0].or(inherited[0]), own[1].or(inherited[1])]);
        if Written::may_clash(below) {
            return paths.insert(path, true);
        } else if Written::may_clash(here) {
            paths.insert(path, false);
        }
        for &(feature, child) in children {
            path.push(feature);
            self.gather(child, below, path, paths);
            path.pop();
        }
    }
}
