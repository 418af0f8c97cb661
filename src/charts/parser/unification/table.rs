//! The grammar as an automaton over categories, built as far as sentences need it.
//!
//! A state is a rule with its first daughters unified in, and a step takes in one more. States and
//! categories keep only what the [`Plan`] asks for, so they are few and recur, and each step is
//! unified once and then remembered.
//!
//! The *rivals* of a rule are the [twins](super::twins) to which it gives way. It takes each
//! daughter into them too, and its last step fails where one of them comes out alike. So the two
//! count once.
//!
//! **Invariant.** A step's outcome does not depend on what the table holds. The numbers in it do,
//! so nothing that a user sees may follow their order.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::likeness::Likeness;
use super::plan::{Doubt, Plan};
use crate::charts::structure::category::{NAME, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rules, Symbol, UNKNOWN};
use crate::features::{Content, Feature, Frozen, Node, Paths};

/// An index into [`Table::states`].
pub(super) type StateId = u32;
/// An index into [`Table::categories`].
pub(super) type CategoryId = u32;

/// The states of a rule's rivals that have taken in the same daughters.
type Rivals = Box<[StateId]>;
/// The nodes of a state's `categories`.
type Roots = SmallVec<[Node; 8]>;

/// The size of a step whose formula would not evaluate.
pub(super) const UNEVALUATED: u32 = u32::MAX;
/// Stands for a category when a step takes in a word, or passes over a daughter.
const NO_CATEGORY: CategoryId = u32::MAX;
/// How many features a [`Signature`] shows.
const SLOTS: usize = 64;

/// A quick check before unifying: a one-byte hash of the value of each common feature, or 0 if it
/// has none. Most clashes show here.
#[derive(Clone, Copy)]
struct Signature([u8; SLOTS]);

impl Signature {
    #[inline]
    fn clashes(&self, other: &Self) -> u8 {
        let mut clashes = 0;
        for slot in 0..SLOTS {
            let (a, b) = (self.0[slot], other.0[slot]);
            clashes += u8::from((a != b) & (a.min(b) != 0));
        }
        clashes
    }
}

/// What a step leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outcome {
    State(StateId),
    Category(CategoryId),
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub outcome: Outcome,
    /// The size of what the step builds, or [`UNEVALUATED`].
    pub size: u32,
    /// Whether it completes a rule that a rival may have come out like.
    pub is_doubtful: bool,
}

pub(super) struct State {
    pub rule: u32,
    /// How many daughters it has taken in.
    pub dot: u32,
    pub next: Option<Symbol>,
    /// The mother, each category still to come, and then the variables if the plan binds them.
    pub categories: Frozen,
    rivals: Rivals,
    /// Of the next category.
    signature: Signature,
}

pub(super) struct Category {
    pub label: u32,
    pub features: Frozen,
    signature: Signature,
    /// Where `begun` lists the rules that it can begin.
    begins: Option<Range<usize>>,
}

pub(super) struct Table {
    pub plan: Arc<Plan>,
    pub states: Vec<State>,
    pub categories: Vec<Category>,
    /// Steps from the first state of a rule, each with that state.
    pub begun: Vec<(StateId, Step)>,
    pub space: Workspace,
    /// Roughly how many words of memory it takes.
    pub size: usize,
    /// For each rule, its first state, once there is one.
    firsts: Vec<Option<StateId>>,
    /// By rule, dot, categories and rivals.
    state_numbers: HashMap<(u32, u32, Frozen, Rivals), StateId>,
    /// By label and features. As in NLTK, the uses of a rule in a cycle also differ by the values
    /// of its variables.
    category_numbers: HashMap<(u32, Frozen, Option<Frozen>), CategoryId>,
    /// Every step tried so far. `None` is a clash.
    steps: HashMap<(StateId, CategoryId), Option<Step>>,
    /// For each doubtful step, the rules of the rivals that may have come out alike.
    doubted: HashMap<(StateId, CategoryId), Vec<u32>>,
    /// Each feature's place in a signature.
    slots: HashMap<Feature, usize>,
}

impl Table {
    pub(super) fn new(rules: &Rules, plan: Arc<Plan>) -> Self {
        Self {
            states: Vec::new(),
            categories: Vec::new(),
            begun: Vec::new(),
            space: rules.workspace(),
            size: 0,
            firsts: vec![None; rules.rules.len()],
            state_numbers: HashMap::new(),
            category_numbers: HashMap::new(),
            steps: HashMap::new(),
            doubted: HashMap::new(),
            slots: plan.interacting.iter().copied().zip(0..SLOTS).collect(),
            plan,
        }
    }

    pub(super) fn label(&self, category: CategoryId) -> u32 {
        self.categories[category as usize].label
    }

    /// The state of a rule that has taken in nothing.
    pub(super) fn first(&mut self, rules: &Rules, rule: u32) -> StateId {
        if let Some(known) = self.firsts[rule as usize] {
            return known;
        }
        let twins = Arc::clone(&self.plan.twins);
        let rivals = (twins.pairs_of(rule).iter())
            .map(|pair| self.blank(rules, pair.rules[0], 0, Rivals::default()))
            .collect();
        let first = self.blank(rules, rule, 0, rivals);
        self.firsts[rule as usize] = Some(first);
        first
    }

    /// The steps by which `category` begins one of `candidates`, which are all the rules that start
    /// with its label.
    pub(super) fn begin(
        &mut self,
        rules: &Rules,
        category: CategoryId,
        candidates: &[u32],
    ) -> Range<usize> {
        if let Some(known) = self.categories[category as usize].begins.clone() {
            return known;
        }
        let start = self.begun.len();
        for &rule in candidates {
            let state = self.first(rules, rule);
            if self.clashes(state, category) == 0
                && let Some(step) = self.unify(rules, state, category)
            {
                self.begun.push((state, step));
            }
        }
        let steps = start..self.begun.len();
        self.size += 4 * steps.len();
        self.categories[category as usize].begins = Some(steps.clone());
        steps
    }

    /// At least this many features of `category` clash with the one that `state` wants next.
    #[inline]
    pub(super) fn clashes(&self, state: StateId, category: CategoryId) -> u8 {
        self.states[state as usize]
            .signature
            .clashes(&self.categories[category as usize].signature)
    }

    /// Takes in a category with the label that `state` wants, or else its word. An empty rule takes
    /// in nothing.
    #[inline]
    pub(super) fn step(
        &mut self,
        rules: &Rules,
        state: StateId,
        category: Option<CategoryId>,
    ) -> Option<Step> {
        if category.is_some_and(|category| self.clashes(state, category) > 0) {
            return None;
        }
        let category = category.unwrap_or(NO_CATEGORY);
        let key = (state, category);
        if let Some(&known) = self.steps.get(&key) {
            return known;
        }
        let step = self.unify(rules, state, category);
        self.steps.insert(key, step);
        self.size += 8;
        step
    }

    /// The rules that may have come out like that of `state`, by its last step.
    pub(super) fn doubted(&self, state: StateId, category: Option<CategoryId>) -> &[u32] {
        let key = (state, category.unwrap_or(NO_CATEGORY));
        self.doubted.get(&key).map_or(&[], Vec::as_slice)
    }

    /// Passes over the next daughter of `state`, and forgets what the earlier ones fixed.
    pub(super) fn skip(&mut self, rules: &Rules, state: StateId) -> Option<Step> {
        let State { rule, dot, .. } = self.states[state as usize];
        let blank = self.blank(rules, rule, dot, Rivals::default());
        self.step(rules, blank, None)
    }

    /// The state of a rule whose first `dot` daughters have fixed nothing.
    fn blank(&mut self, rules: &Rules, rule: u32, dot: u32, rivals: Rivals) -> StateId {
        let graph = &mut self.space.graph;
        graph.clear();
        let thawed = rules.rule(rule).categories.thaw(graph);
        let mut roots: Roots = graph
            .arcs(thawed[0])
            .iter()
            .filter(|&&(position, _)| position == MOTHER || position > dot)
            .map(|&(_, category)| category)
            .collect();
        if self.plan.bindings(rule).is_some() {
            roots.push(thawed[1]);
        }
        self.state(rules, rule, dot, &roots, rivals)
    }

    /// Works out a step that is not yet remembered.
    fn unify(&mut self, rules: &Rules, state: StateId, category: CategoryId) -> Option<Step> {
        let State { rule, dot, .. } = self.states[state as usize];
        let dot = dot + 1;
        if dot as usize >= rules.rule(rule).daughters.len() {
            return self.complete(rules, state, category);
        }
        let daughter = (category != NO_CATEGORY).then_some(category);
        let mut rivals = Vec::new();
        for rival in self.states[state as usize].rivals.clone() {
            if let Some(step) = self.step(rules, rival, daughter)
                && let Outcome::State(next) = step.outcome
            {
                rivals.push(next);
            }
        }
        self.space.graph.clear();
        let roots = self.take_in(state, category)?;
        let state = self.state(rules, rule, dot, &roots, rivals.into());
        Some(Step {
            outcome: Outcome::State(state),
            size: self.states[state as usize].categories.len() as u32,
            is_doubtful: false,
        })
    }

    /// The last step of a rule.
    fn complete(&mut self, rules: &Rules, state: StateId, category: CategoryId) -> Option<Step> {
        let mut doubted = Vec::new();
        for rival in self.states[state as usize].rivals.clone() {
            match self.likeness(rules, [rival, state], category) {
                Likeness::Alike => return None,
                Likeness::Doubtful => doubted.push(self.states[rival as usize].rule),
                Likeness::Different => {}
            }
        }
        let is_doubtful = !doubted.is_empty();
        if is_doubtful {
            self.doubted.insert((state, category), doubted);
        }
        self.space.graph.clear();
        let roots = self.take_in(state, category)?;
        let built = self.space.evaluate(&roots[..1]);
        let built = built.map_or(UNEVALUATED, |size| size as u32);
        let category = self.category(rules, self.states[state as usize].rule, &roots);
        self.size = self.size.saturating_add(2 * built as usize);
        let size = built.saturating_add(self.categories[category as usize].features.len() as u32);
        Some(Step {
            outcome: Outcome::Category(category),
            size,
            is_doubtful,
        })
    }

    /// How a rival and the rule that gives way to it come out, with `category` as last daughter.
    fn likeness(&mut self, rules: &Rules, states: [StateId; 2], category: CategoryId) -> Likeness {
        self.space.graph.clear();
        let [Some(one), Some(other)] = states.map(|state| self.take_in(state, category)) else {
            return Likeness::Different;
        };
        let both = states.map(|state| self.states[state as usize].rule);
        let is_exact = self.plan.settles.contains(&Doubt::Twins(both));
        let twins = &self.plan.twins;
        let bindings = [one[1], other[1]];
        twins.likeness(rules, twins.pair(both), bindings, is_exact, &mut self.space)
    }

    /// Thaws `state` and unifies its next daughter with `category`. That daughter is dropped.
    fn take_in(&mut self, state: StateId, category: CategoryId) -> Option<Roots> {
        let from = &self.states[state as usize];
        let graph = &mut self.space.graph;
        let mut roots = from.categories.thaw(graph);
        if let Some(Symbol::Label(_)) = from.next {
            let wanted = roots.remove(1);
            if let Some(Category { features, .. }) = self.categories.get(category as usize) {
                let found = features.thaw(graph)[0];
                graph.unify(wanted, found).ok()?;
            }
        }
        Some(roots)
    }

    /// The state with these `roots`, which is added if it is new.
    fn state(
        &mut self,
        rules: &Rules,
        number: u32,
        dot: u32,
        roots: &[Node],
        rivals: Rivals,
    ) -> StateId {
        let rule = rules.rule(number);
        let labels = [MOTHER]
            .into_iter()
            .chain(dot + 1..=rule.daughters.len() as u32)
            .filter_map(|at| rule.label(at));
        let plan = &self.plan;
        let paths = labels.map(|label| plan.kept(label));
        let paths = paths.chain(plan.bindings(number));
        let categories = self.space.freeze(roots.iter().copied().zip(paths));
        let key = (number, dot, categories, rivals);
        if let Some(&known) = self.state_numbers.get(&key) {
            return known;
        }
        let next = rule.daughters.get(dot as usize).copied();
        let signature = match next {
            Some(Symbol::Label(label)) => self.signature(roots[1], self.plan.kept(label)),
            _ => Signature([0; SLOTS]),
        };
        self.size += 48 + key.2.len() + 2 * key.3.len();
        let state = self.states.len() as StateId;
        self.states.push(State {
            rule: number,
            dot,
            next,
            categories: key.2.clone(),
            rivals: key.3.clone(),
            signature,
        });
        self.state_numbers.insert(key, state);
        state
    }

    /// The category that a complete rule has made, which is added if it is new.
    fn category(&mut self, rules: &Rules, rule: u32, roots: &[Node]) -> CategoryId {
        let label = rules.rule(rule).mother;
        let root = roots[0];
        let paths = self.plan.kept(label);
        let turning = self.plan.turning(rule);
        let bindings = turning.map(|variables| self.space.freeze([(roots[1], variables)]));
        let key = (label, self.space.freeze([(root, paths)]), bindings);
        if let Some(&known) = self.category_numbers.get(&key) {
            return known;
        }
        self.size += 40 + key.1.len() + key.2.as_ref().map_or(0, Frozen::len);
        let category = self.categories.len() as CategoryId;
        self.categories.push(Category {
            label,
            features: key.1.clone(),
            signature: self.signature(root, paths),
            begins: None,
        });
        self.category_numbers.insert(key, category);
        category
    }

    /// A structure shows as its name. Values with different bytes are different, though not the
    /// other way round.
    fn signature(&self, category: Node, paths: &Paths) -> Signature {
        let graph = &self.space.graph;
        let mut bytes = [0; SLOTS];
        for &(feature, value) in graph.arcs(category) {
            let (Some(&slot), Some(below)) = (self.slots.get(&feature), paths.after(feature))
            else {
                continue;
            };
            let name = below.after(NAME).and_then(|_| graph.get(value, NAME));
            if let Content::Atom(atom) = graph.content(name.unwrap_or(value))
                && atom != UNKNOWN
            {
                bytes[slot] = 1 + (atom % 255) as u8;
            }
        }
        Signature(bytes)
    }
}
