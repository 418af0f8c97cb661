//! The grammar as an automaton over categories, built as far as sentences need it.
//!
//! A state is a rule with its first daughters unified in, and a step takes in one more. States and
//! categories keep only their interacting features, so they are few and recur, and each step is
//! unified once and then remembered.
//!
//! **Invariant.** A step's outcome does not depend on what the table holds. The numbers in it do,
//! so nothing that a user sees may follow their order.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use crate::charts::structure::category::{NAME, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rules, Symbol};
use crate::features::{Content, Feature, Frozen, Node, Paths};

/// An index into [`Table::states`].
pub(super) type StateId = u32;
/// An index into [`Table::categories`].
pub(super) type CategoryId = u32;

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
}

pub(super) struct State {
    pub rule: u32,
    /// How many daughters it has taken in.
    pub dot: u32,
    pub next: Option<Symbol>,
    /// The mother, and then each category still to come.
    pub categories: Frozen,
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
    pub states: Vec<State>,
    pub categories: Vec<Category>,
    /// Steps from the first state of a rule, each with that state.
    pub begun: Vec<(StateId, Step)>,
    pub space: Workspace,
    /// Roughly how many words of memory it takes.
    pub size: usize,
    /// For each rule, its first state, once there is one.
    firsts: Vec<Option<StateId>>,
    /// By rule, dot and categories.
    state_numbers: HashMap<(u32, u32, Frozen), StateId>,
    /// By label and features.
    category_numbers: HashMap<(u32, Frozen), CategoryId>,
    /// Every step tried so far. `None` is a clash.
    steps: HashMap<(StateId, CategoryId), Option<Step>>,
    /// Each feature's place in a signature.
    slots: HashMap<Feature, usize>,
    keeps_all: bool,
}

impl Table {
    /// Signatures show the first of `features`. A table that `keeps_all` erases no feature.
    pub(super) fn new(rules: &Rules, features: &[Feature], keeps_all: bool) -> Self {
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
            slots: features.iter().copied().zip(0..SLOTS).collect(),
            keeps_all,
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
        let roots = self.thaw_rule(rules, rule, 0);
        let first = self.state(rules, rule, 0, &roots);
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

    /// Passes over the next daughter of `state`, and forgets what the earlier ones fixed.
    pub(super) fn skip(&mut self, rules: &Rules, state: StateId) -> Option<Step> {
        let State { rule, dot, .. } = self.states[state as usize];
        let roots = self.thaw_rule(rules, rule, dot);
        let blank = self.state(rules, rule, dot, &roots);
        self.step(rules, blank, None)
    }

    /// The mother of a rule, and its categories after the first `dot` daughters.
    fn thaw_rule(&mut self, rules: &Rules, rule: u32, dot: u32) -> SmallVec<[Node; 8]> {
        self.space.graph.clear();
        let categories = rules.rule(rule).thaw(&mut self.space.graph);
        self.space
            .graph
            .arcs(categories)
            .iter()
            .filter(|&&(position, _)| position == MOTHER || position > dot)
            .map(|&(_, category)| category)
            .collect()
    }

    /// Works out a step that is not yet remembered.
    fn unify(&mut self, rules: &Rules, state: StateId, category: CategoryId) -> Option<Step> {
        let from = &self.states[state as usize];
        let rule = from.rule;
        let dot = from.dot + 1;
        let graph = &mut self.space.graph;
        graph.clear();
        let mut roots = from.categories.thaw(graph);
        if let Some(Symbol::Label(_)) = from.next {
            let wanted = roots.remove(1);
            if let Some(Category { features, .. }) = self.categories.get(category as usize) {
                let found = features.thaw(graph)[0];
                graph.unify(wanted, found).ok()?;
            }
        }
        if (dot as usize) < rules.rule(rule).daughters.len() {
            let state = self.state(rules, rule, dot, &roots);
            return Some(Step {
                outcome: Outcome::State(state),
                size: self.states[state as usize].categories.len() as u32,
            });
        }
        let built = self
            .space
            .evaluate(&roots)
            .map_or(UNEVALUATED, |size| size as u32);
        let category = self.category(rules, rules.rule(rule).mother, roots[0]);
        self.size = self.size.saturating_add(2 * built as usize);
        let size = built.saturating_add(self.categories[category as usize].features.len() as u32);
        Some(Step {
            outcome: Outcome::Category(category),
            size,
        })
    }

    /// The state with these `roots`, which is added if it is new.
    fn state(&mut self, rules: &Rules, number: u32, dot: u32, roots: &[Node]) -> StateId {
        let rule = rules.rule(number);
        let labels = [MOTHER]
            .into_iter()
            .chain(dot + 1..=rule.daughters.len() as u32)
            .filter_map(|at| rule.label(at));
        let keeps_all = self.keeps_all;
        let paths = labels.map(|label| kept(rules, label, keeps_all));
        let categories = self.space.freeze(roots.iter().copied().zip(paths));
        let key = (number, dot, categories);
        if let Some(&known) = self.state_numbers.get(&key) {
            return known;
        }
        let next = rule.daughters.get(dot as usize).copied();
        let signature = match next {
            Some(Symbol::Label(label)) => self.signature(roots[1], rules.flow.interacting(label)),
            _ => Signature([0; SLOTS]),
        };
        self.size += 40 + key.2.len();
        let state = self.states.len() as StateId;
        self.states.push(State {
            rule: number,
            dot,
            next,
            categories: key.2.clone(),
            signature,
        });
        self.state_numbers.insert(key, state);
        state
    }

    /// The category at `root`, which is added if it is new.
    fn category(&mut self, rules: &Rules, label: u32, root: Node) -> CategoryId {
        let paths = kept(rules, label, self.keeps_all);
        let key = (label, self.space.freeze([(root, paths)]));
        if let Some(&known) = self.category_numbers.get(&key) {
            return known;
        }
        self.size += 40 + key.1.len();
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
            if let Content::Atom(atom) = graph.content(name.unwrap_or(value)) {
                bytes[slot] = 1 + (atom % 255) as u8;
            }
        }
        Signature(bytes)
    }
}

/// The paths that the table keeps in a category with this label.
fn kept(rules: &Rules, label: u32, keeps_all: bool) -> &Paths {
    if keeps_all {
        Paths::ALL
    } else {
        rules.flow.interacting(label)
    }
}
