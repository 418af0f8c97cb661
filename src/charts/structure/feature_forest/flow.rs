//! Which features can interact: found once for a grammar, before any sentence.
//!
//! Dymetman evaluates a daughter only where it can interact with its siblings. A clash needs two
//! different values that meet, and variables only carry values from one path to another. So for
//! each label and path this finds what may be written there from inside the constituent, and what
//! from outside. The path *interacts* if the two can differ.
//!
//! In `S[SEM=[of=?s]] -> NP[NUM=?n, SEM=?s] VP[NUM=?n]`, `NP.NUM` is written from both sides, but
//! `NP.SEM` only from inside. The chart packs on `NUM`, and `SEM` stays factored however many
//! values it has.
//!
//! **Invariant.** Both values travel the whole way between the two places where they are written,
//! so every path on the way to a clash interacts. A derivation therefore succeeds exactly when it
//! does with the other paths erased.
//!
//! A [`Probe`] asks for a value that may clash with nothing. It is sent along the same links, as if
//! it were a value written from outside, and so finds the paths by which the answer comes.

use hashbrown::HashMap;

use super::rules::{MOTHER, Rule};
use super::wires::{self, Occurrence};
use crate::charts::structure::category::NAME;
use crate::features::{Content, Graph, Paths};

/// The analysis may visit this many places. Past that, every path is taken to interact.
const MOST_WORK: usize = 50_000_000;
/// What it costs to add a place, in visits.
const PLACE_COST: usize = 50;
const FINER_DEPTHS: [usize; 3] = [0, 2, 4];
/// The number of every path that the grammar does not spell out.
const UNSPELT: usize = usize::MAX;

/// Stands in for a value of which only the presence is kept. It is an atom that grammars have no
/// use for as a value.
pub(crate) const UNKNOWN: u32 = NAME;

/// A request for what the words below give a label at a path.
pub(crate) struct Probe<'a> {
    pub label: u32,
    pub path: &'a [u32],
    /// Whether all of the value is wanted, or only whether there is one.
    pub is_whole: bool,
}

/// Where a value comes from, as seen from a constituent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Side {
    Inside,
    Outside,
}

impl Side {
    /// The side from which a rule writes on its category at `position`.
    fn written_at(position: u32) -> Self {
        match position {
            MOTHER => Self::Inside,
            _ => Self::Outside,
        }
    }

    /// The side from which values come to a rule's category at `position`.
    pub(super) fn read_at(position: u32) -> Self {
        match position {
            MOTHER => Self::Outside,
            _ => Self::Inside,
        }
    }
}

/// What may be written at a path: nothing, one kind of value, or values that differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Written {
    #[default]
    Nothing,
    /// A probe that only asks whether there is a value. One for the whole is `Several`.
    Glance,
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

/// A place, and one of its sides.
type End = (usize, Side);

/// A [wire](wires) of some rule, along which values pass between two places.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Link {
    from: End,
    to: End,
    /// Whether `from` is an argument of a formula.
    is_argument: bool,
}

#[derive(Default)]
pub(crate) struct Flow {
    /// Empty if the grammar was beyond the analysis.
    places: Vec<Place>,
    links: Vec<Link>,
    /// The paths that the grammar spells out. Longer than `depth`, only they get places, which
    /// keeps recursion finite.
    paths: HashMap<(usize, u32), usize>,
    depth: usize,
    /// For each label.
    interacting: Vec<Paths>,
    work: usize,
    has_changed: bool,
}

impl Flow {
    /// Whether no two different values can meet. Where the usual analysis cannot tell, finer ones
    /// are tried.
    pub(super) fn is_interaction_free(rules: &[Rule], labels: usize) -> bool {
        let rules: Vec<&Rule> = rules.iter().collect();
        let mut flows = FINER_DEPTHS
            .into_iter()
            .map(|depth| Self::of(&rules, labels, depth))
            .take_while(|flow| !flow.places.is_empty());
        flows.any(|flow| flow.interacting.iter().all(Paths::is_empty))
    }

    /// Paths that the grammar does not spell out are told apart down to `depth`.
    pub(crate) fn of(rules: &[&Rule], labels: usize, depth: usize) -> Self {
        let mut flow = Self {
            places: vec![Place::default(); labels],
            depth,
            ..Self::default()
        };
        let links = flow.read_rules(rules);
        if links.and_then(|links| flow.solve(links)).is_none() {
            return Self::default();
        }
        for label in 0..labels {
            let mut paths = Paths::default();
            flow.gather(label, [Written::Nothing; 2], &mut Vec::new(), &mut paths);
            flow.interacting.push(paths);
        }
        flow
    }

    /// For each label, the interacting paths and those that it takes to answer `probes`.
    pub(crate) fn kept(&self, labels: usize, probes: &[Probe<'_>]) -> Vec<Paths> {
        let mut kept: Vec<Paths> = (0..labels as u32)
            .map(|label| self.interacting(label).clone())
            .collect();
        if probes.is_empty() {
            return kept;
        }
        let Some(probed) = self.of_probes(probes) else {
            return vec![Paths::VERBATIM.clone(); labels];
        };
        for (label, paths) in (0..).zip(&mut kept) {
            self.gather_probed(&probed, label, label as usize, &mut Vec::new(), paths);
        }
        kept
    }

    /// The flow in which nothing is written but `probes`. `None` if it is too much work.
    fn of_probes(&self, probes: &[Probe<'_>]) -> Option<Self> {
        if self.places.is_empty() {
            return None;
        }
        let mut flow = Self {
            places: self.places.clone(),
            paths: self.paths.clone(),
            ..Self::default()
        };
        for place in &mut flow.places {
            place.here = [Written::Nothing; 2];
            place.below = [Written::Nothing; 2];
        }
        for probe in probes {
            let end = (flow.place_at(probe.label, probe.path), Side::Outside);
            if probe.is_whole {
                flow.write(end, Written::Several, Written::Several);
            } else {
                flow.write(end, Written::Glance, Written::Nothing);
            }
        }
        flow.solve(self.links.clone())?;
        Some(flow)
    }

    /// Adds to `paths` those on which a probe may meet a value, at or below the place `at` of
    /// `probed`, whose path is `path`.
    fn gather_probed(
        &self,
        probed: &Self,
        label: u32,
        at: usize,
        path: &mut Vec<u32>,
        paths: &mut Paths,
    ) {
        let place = &probed.places[at];
        let is_written_outside = self.may_write(Side::Outside, label, path);
        // A probe that comes from inside can only be answered from outside.
        let answerable = |[inside, outside]: [Written; 2]| {
            if is_written_outside {
                inside.or(outside)
            } else {
                outside
            }
        };
        match (answerable(place.here), answerable(place.below)) {
            (_, Written::Several) => return paths.insert_verbatim(path),
            (_, Written::Glance) => paths.insert(path, true),
            (Written::Nothing, _) => {}
            // A mask would clash with a value from outside.
            (Written::Glance, _) if !is_written_outside => paths.insert_masked(path, UNKNOWN),
            _ => paths.insert(path, false),
        }
        for &(feature, child) in &place.children {
            path.push(feature);
            self.gather_probed(probed, label, child, path, paths);
            path.pop();
        }
    }

    /// The paths at which two different values may meet in a category with this label.
    pub(crate) fn interacting(&self, label: u32) -> &Paths {
        self.interacting.get(label as usize).unwrap_or(Paths::ALL)
    }

    /// Whether anything on `side` can give a value to `path`, or to a path below it, or can cut it
    /// short.
    pub(super) fn may_fix(&self, side: Side, label: u32, path: &[u32]) -> bool {
        let may_cut = |at: usize| {
            self.places[at].here[side as usize].or(Written::Structure) != Written::Structure
        };
        self.may_write(side, label, path) || self.along(label, path).take(path.len()).any(may_cut)
    }

    /// Whether anything on `side` can give a value to `path`, or to a path below it.
    fn may_write(&self, side: Side, label: u32, path: &[u32]) -> bool {
        let is_written = |(depth, at): (usize, usize)| {
            let written = if depth == path.len() {
                self.total((at, side))
            } else {
                self.places[at].below[side as usize]
            };
            written != Written::Nothing
        };
        self.places.is_empty() || self.along(label, path).enumerate().any(is_written)
    }

    /// The places from a label down `path`, as far as there are any.
    fn along(&self, label: u32, path: &[u32]) -> impl Iterator<Item = usize> {
        let mut features = path.iter();
        std::iter::successors(Some(label as usize), move |&at| {
            self.child(at, *features.next()?).ok()
        })
    }

    /// Writes the values that the rules state, and lists their links. `None` if they are too many.
    fn read_rules(&mut self, rules: &[&Rule]) -> Option<Vec<Link>> {
        let mut graph = Graph::default();
        let mut links = Vec::new();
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
                let side = Side::written_at(one.path[0]);
                self.write((place, side), written, Written::Nothing);
            }
            for (from, to) in wires::wires(&occurrences, &graph)? {
                links.push(Link {
                    from: (self.place(rule, from)?, Side::read_at(from.path[0])),
                    to: (self.place(rule, to)?, Side::written_at(to.path[0])),
                    is_argument: from.is_argument,
                });
            }
        }
        links.sort_unstable();
        links.dedup();
        Some(links)
    }

    /// Passes values along the links until nothing changes. `None` if that is too much work.
    fn solve(&mut self, mut links: Vec<Link>) -> Option<()> {
        while self.has_changed {
            self.has_changed = false;
            for link in &links {
                let Link { from, to, .. } = *link;
                let inherited = self.inherited(from);
                if !link.is_argument {
                    self.copy(from, inherited, to);
                } else if inherited.or(self.total(from)).or(Written::Glance) != Written::Glance {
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
        self.links = links;
        Some(())
    }

    fn place(&mut self, rule: &Rule, occurrence: &Occurrence) -> Option<usize> {
        let label = rule.label(occurrence.path[0])?;
        Some(self.place_at(label, &occurrence.path[1..]))
    }

    /// The place of a path that the grammar spells out, which is added if it is new.
    fn place_at(&mut self, label: u32, path: &[u32]) -> usize {
        let mut at = label as usize;
        for &feature in path {
            at = match self.child(at, feature) {
                Ok(child) => child,
                Err(index) => {
                    let fresh = self.paths.len() + 1;
                    let step = (self.places[at].path, feature);
                    let path = *self.paths.entry(step).or_insert(fresh);
                    self.add_child(at, index, feature, path)
                }
            };
        }
        at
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
            let joined = old.or(new);
            self.has_changed |= joined != *old;
            *old = joined;
        }
        self.work += 1;
    }

    /// What the places above say may be written anywhere below them.
    fn inherited(&self, (at, side): End) -> Written {
        let above = std::iter::successors(self.places[at].parent, |&at| self.places[at].parent);
        above.fold(Written::Nothing, |all, at| {
            all.or(self.places[at].below[side as usize])
        })
    }

    /// All that may be written at a place or below it.
    fn total(&self, (at, side): End) -> Written {
        let place = &self.places[at];
        let mut all = place.here[side as usize].or(place.below[side as usize]);
        for &(_, child) in &place.children {
            all = all.or(self.total((child, side)));
        }
        all
    }

    /// Writes at `to` and below it whatever may be written at `from` and below it.
    fn copy(&mut self, (from, side): End, inherited: Written, to: End) {
        let Place { here, below, .. } = self.places[from];
        self.write(
            to,
            here[side as usize].or(inherited),
            below[side as usize].or(inherited),
        );
        for index in 0..self.places[from].children.len() {
            let (feature, child) = self.places[from].children[index];
            let target = match self.child(to.0, feature) {
                Ok(target) => target,
                Err(slot) => {
                    let total = self.total((child, side));
                    if total != Written::Nothing
                        && let Some(path) = self.path_below(to.0, feature)
                    {
                        self.add_child(to.0, slot, feature, path)
                    } else {
                        self.write(to, Written::Nothing, total);
                        continue;
                    }
                }
            };
            self.copy((child, side), Written::Nothing, (target, to.1));
        }
    }

    /// The number of the path one feature below `at`, if that path may have a place.
    fn path_below(&self, at: usize, feature: u32) -> Option<usize> {
        let place = &self.places[at];
        let spelt = self.paths.get(&(place.path, feature)).copied();
        let is_affordable = place.depth < self.depth && self.work < MOST_WORK;
        spelt.or(is_affordable.then_some(UNSPELT))
    }

    /// Adds to `paths` those that interact at or below the place `at`, whose path is `path`.
    fn gather(&self, at: usize, inherited: [Written; 2], path: &mut Vec<u32>, paths: &mut Paths) {
        let place = &self.places[at];
        let inherit = |sides: [Written; 2]| [sides[0].or(inherited[0]), sides[1].or(inherited[1])];
        let here = inherit(place.here);
        let below = inherit(place.below);
        if Written::may_clash(below) {
            return paths.insert(path, true);
        } else if Written::may_clash(here) {
            paths.insert(path, false);
        }
        for &(feature, child) in &place.children {
            path.push(feature);
            self.gather(child, below, path, paths);
            path.pop();
        }
    }
}
