//! The walk round the whole derived tree, which passes the words in order.
//!
//! Between two words it takes [`Step`]s: into an attached tree, out of one, or over a slot that is
//! empty. Spans are read off this walk. It also keeps the words of far slots in order, which is the
//! one thing that the ban on crossing cannot do: each point gets a position, and a step keeps it.

use std::collections::{BTreeMap, BTreeSet};

use super::compile::Need;
use super::description::{Choice, Target, Underspecified};
use super::elementary::{Extent, Role, Slot};
use super::wording::Note;
use super::{Link, TreeDescription};
use crate::base::text;
use crate::store::{ABSENT, Lit, Set, Store, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Point {
    /// Where the walk through the gap before this word starts: at the previous word, or at the
    /// start of the sentence.
    Opening(usize),
    /// Where it ends: at this word, or at the end of the sentence.
    Closing(usize),
    In(Choice, usize),
}

/// An edge of a graph, which is there when all of `when` hold.
#[derive(Clone)]
pub(super) struct Step<P> {
    pub from: P,
    pub to: P,
    pub when: Vec<Lit>,
}

/// Steps, by where they start and by where they end.
pub(super) struct Map<P> {
    steps: Vec<Step<P>>,
    leaving: BTreeMap<P, Vec<usize>>,
    entering: BTreeMap<P, Vec<usize>>,
}

impl<P: Copy + Ord> Map<P> {
    pub(super) fn new(steps: Vec<Step<P>>) -> Self {
        let mut leaving: BTreeMap<P, Vec<usize>> = BTreeMap::new();
        let mut entering = leaving.clone();
        for (at, step) in steps.iter().enumerate() {
            leaving.entry(step.from).or_default().push(at);
            entering.entry(step.to).or_default().push(at);
        }
        Self {
            steps,
            leaving,
            entering,
        }
    }

    pub(super) fn entering(&self, point: P) -> impl Iterator<Item = &Step<P>> {
        let steps = self.entering.get(&point).into_iter().flatten();
        steps.map(|&at| &self.steps[at])
    }

    /// The points that some steps lead to from `starts`, whatever their conditions.
    pub(super) fn beyond(&self, starts: impl IntoIterator<Item = P>) -> BTreeSet<P> {
        closure(starts, |point| {
            let steps = self.leaving.get(&point).into_iter().flatten();
            steps.map(|&at| self.steps[at].to)
        })
    }

    /// Those of them from which some steps lead on to a goal.
    pub(super) fn between(
        &self,
        starts: impl IntoIterator<Item = P>,
        goals: impl IntoIterator<Item = P>,
    ) -> BTreeSet<P> {
        let beyond = self.beyond(starts);
        let is_beyond = |point: &P| beyond.contains(point);
        closure(goals.into_iter().filter(is_beyond), |point| {
            self.entering(point).map(|step| step.from).filter(is_beyond)
        })
    }
}

fn closure<P: Copy + Ord, I: Iterator<Item = P>>(
    seeds: impl IntoIterator<Item = P>,
    next: impl Fn(P) -> I,
) -> BTreeSet<P> {
    let mut agenda = Vec::from_iter(seeds);
    let mut found = BTreeSet::new();
    while let Some(point) = agenda.pop() {
        if found.insert(point) {
            agenda.extend(next(point));
        }
    }
    found
}

/// Positions count from 1, as ranks do.
fn position(gap: usize) -> Set {
    Set::one(gap as u32 + 1)
}

fn up_to(gap: usize) -> Set {
    Set::ranks(gap as u32 + 1)
}

pub(super) fn positions_in_prose(positions: &Set) -> Vec<String> {
    let name = |position: u32| match position.checked_sub(1) {
        Some(gap) => format!("at position {gap}"),
        None => "absent".into(),
    };
    if positions.is_open() {
        let others: Vec<String> = (!positions).listed().map(name).collect();
        return vec![format!("other than {}", text::list(&others, "or"))];
    }
    positions.listed().map(name).collect()
}

fn slots(description: &Underspecified) -> impl Iterator<Item = (Choice, &Slot)> {
    description.all_choices().flat_map(|choice| {
        let slots = description.tree(choice).slots.iter();
        slots.map(move |slot| (choice, slot))
    })
}

impl TreeDescription {
    /// The steps into and out of attached trees. The root's are in the first gap and the last.
    fn link_steps(&self) -> Vec<Step<Point>> {
        let description = &self.description;
        let mut steps = Vec::new();
        for link in &self.links {
            let mut step = |from, to| {
                let when = vec![link.lit.clone(), link.tree.clone()];
                steps.push(Step { from, to, when });
            };
            let tree = description.tree(link.dependent);
            let inside = |point| Point::In(link.dependent, point);
            let Target::Slot(host, slot) = link.site else {
                step(Point::Opening(0), inside(0));
                if self.is_finished {
                    step(inside(tree.last_point()), Point::Closing(self.words.len()));
                }
                continue;
            };
            let Extent { top, bottom } =
                description.tree(host).extents[description.slot(host, slot).node];
            step(Point::In(host, top[0]), inside(0));
            step(inside(tree.last_point()), Point::In(host, top[1]));
            if let Some([before, after]) = tree.foot.map(|foot| tree.extents[foot].top) {
                step(inside(before), Point::In(host, bottom[0]));
                step(Point::In(host, bottom[1]), inside(after));
            }
        }
        steps
    }

    /// Says that a tree is chosen, and none of the words so far attaches at the node of one of its
    /// slots.
    fn unfilled(&self, choice: Choice, slot: &Slot) -> Vec<Lit> {
        let place = self.description.place_of(choice, slot.node);
        let unused = self.ways(Need::Filler(place)).iter().map(|way| !way);
        unused.chain([self.chosen(choice)]).collect()
    }

    /// The steps over domination links at which none of the words so far adjoins, each with the
    /// point after its node.
    fn empty_steps(&self) -> Vec<(Step<Point>, Point)> {
        let step = |(choice, slot): (Choice, &Slot)| {
            let tree = self.description.tree(choice);
            let at = |point| Point::In(choice, point);
            (tree.nodes[slot.node].role == Role::Interior).then(|| {
                let step = Step {
                    from: at(slot.point),
                    to: at(slot.point + 1),
                    when: self.unfilled(choice, slot),
                };
                (step, at(tree.extents[slot.node].top[1]))
            })
        };
        slots(&self.description).filter_map(step).collect()
    }

    /// All the steps. The words are in order exactly when the walk from each gap's opening comes to
    /// its closing.
    pub(super) fn tour(&self) -> Map<Point> {
        let mut steps = self.link_steps();
        for (mut step, _) in self.empty_steps() {
            // A word that waits under a domination link will stretch it.
            if let Point::In(choice, point) = step.from {
                let slots = &self.description.tree(choice).slots;
                let slot = Target::Slot(choice, slots.partition_point(|slot| slot.point < point));
                for (_, under, var) in self.unders() {
                    let ranks = under.ranks(|way| way.target == slot);
                    if !ranks.is_empty() {
                        step.when.push(!var.among(ranks));
                    }
                }
            }
            steps.push(step);
        }
        for choice in self.description.all_choices() {
            let anchor = self.description.tree(choice).anchor_point();
            let when = vec![self.chosen(choice)];
            steps.push(Step {
                from: Point::In(choice, anchor),
                to: Point::Closing(choice.word),
                when: when.clone(),
            });
            steps.push(Step {
                from: Point::Opening(choice.word + 1),
                to: Point::In(choice, anchor + 1),
                when,
            });
        }
        Map::new(steps)
    }

    /// Posts the positions of all the points, if any word may be in a far slot.
    pub(super) fn post_word_order(&mut self, store: &mut Store) {
        let has_port = |link: &Link| self.description.port(link.site).is_some();
        if self.links.iter().all(has_port) {
            return;
        }
        self.note(store, Note::WordOrder);
        let positions = if self.is_finished {
            self.final_positions(store)
        } else {
            self.open_positions(store)
        };
        let mut steps = self.link_steps();
        for (mut step, end) in self.empty_steps() {
            // A word still to come may adjoin, but then the node ends after the words so far.
            if !self.is_finished {
                step.when
                    .push(positions[&end].among(up_to(self.words.len())));
            }
            steps.push(step);
        }
        for Step { from, to, when } in steps {
            let (from, to) = (positions[&from], positions[&to]);
            if from != to {
                self.provisional.push(store.equate(when, from, to));
            }
        }
        if !self.is_finished {
            self.post_what_is_to_come(&positions, store);
        }
    }

    /// A slot ends after the words so far if it starts after them, or must be filled and is not.
    fn post_what_is_to_come(&mut self, positions: &BTreeMap<Point, Var>, store: &mut Store) {
        let mut watchers = Vec::new();
        for (choice, slot) in slots(&self.description) {
            let to_come =
                |point| !positions[&Point::In(choice, point)].among(up_to(self.words.len()));
            if slot.point > self.description.tree(choice).anchor_point() {
                let starts_later = [to_come(slot.point), self.chosen(choice)];
                watchers.push(store.select(starts_later, to_come(slot.point + 1)));
                if slot.is_obligatory {
                    let unfilled = self.unfilled(choice, slot);
                    watchers.push(store.select(unfilled, to_come(slot.point + 1)));
                }
            }
        }
        self.provisional.append(&mut watchers);
    }

    /// Whether the positions allow the next word to be the first in a slot.
    pub(super) fn may_be_next(&self, target: Target, store: &Store) -> bool {
        let Target::Slot(choice, slot) = target else {
            return true;
        };
        let point = self.description.slot(choice, slot).point;
        let before = self.positions.get(&Point::In(choice, point));
        before.is_none_or(|before| before.among(up_to(self.words.len())).is_possible(store))
    }

    /// The word whose tree has the point that `var` gives the position of.
    pub(super) fn word_placed_by(&self, var: Var) -> Option<usize> {
        let open = self
            .positions
            .iter()
            .filter_map(|(point, &var)| match point {
                Point::In(choice, _) => Some((choice.word, var)),
                _ => None,
            });
        let mut all = open.chain(self.placed.iter().copied());
        all.find(|&(_, other)| other == var).map(|(word, _)| word)
    }

    fn points(&self) -> Vec<(Choice, usize)> {
        let points = |choice| {
            (0..=self.description.tree(choice).last_point()).map(move |point| (choice, point))
        };
        self.description.all_choices().flat_map(points).collect()
    }

    /// While words may come, a position is only a value: one that nothing fixes yet multiplies no
    /// count.
    fn open_positions(&mut self, store: &mut Store) -> BTreeMap<Point, Var> {
        for (choice, point) in self.points() {
            let anchor = self.description.tree(choice).anchor_point();
            let domain = || match point {
                _ if point == anchor => position(choice.word),
                _ if point == anchor + 1 => position(choice.word + 1),
                _ if point < anchor => up_to(choice.word),
                _ => &!&up_to(choice.word) - &Set::one(ABSENT),
            };
            self.positions
                .entry(Point::In(choice, point))
                .or_insert_with(|| store.value(domain()));
        }
        self.positions
            .entry(Point::Opening(0))
            .or_insert_with(|| store.value(position(0)));
        self.positions.clone()
    }

    /// At the end a position is a rank that the attachments decide, so that counting can split the
    /// sentence there.
    fn final_positions(&mut self, store: &mut Store) -> BTreeMap<Point, Var> {
        let (tour, words) = (self.tour(), self.words.len());
        let mut possible: BTreeMap<Point, Set> = BTreeMap::new();
        for gap in 0..=words {
            for point in tour.between([Point::Opening(gap)], [Point::Closing(gap)]) {
                let set = possible.entry(point).or_default();
                *set = &*set | &position(gap);
            }
        }
        let gaps: Vec<Var> = (0..=words).map(|gap| store.value(position(gap))).collect();
        let mut positions = BTreeMap::from([
            (Point::Opening(0), gaps[0]),
            (Point::Closing(words), gaps[words]),
        ]);
        for (choice, point) in self.points() {
            let point = Point::In(choice, point);
            let possible = possible.remove(&point).unwrap_or_default();
            let var = match possible.single() {
                Some(only) => gaps[only as usize - 1],
                None if possible.is_empty() => {
                    store.require(!self.chosen(choice));
                    gaps[0]
                }
                None => {
                    let var = store.optional_rank(words as u32 + 1);
                    store.require(var.among(&possible | &Set::one(ABSENT)));
                    store.guard(var, [self.chosen(choice)]);
                    self.placed.push((choice.word, var));
                    var
                }
            };
            positions.insert(point, var);
        }
        positions
    }
}
