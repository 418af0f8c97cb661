//! Trying every choice of rules on one given tree, from the bottom up, to find where features
//! clash.

use std::cmp::Reverse;

use super::FeatureForest;
use super::clash::Meeting;
use super::rules::MOTHER;
use super::split::is_simple;
use crate::base::{Budget, Meter, Share, Work};
use crate::charts::structure::category::{Reader, Style, Workspace};
use crate::charts::structure::forest::{Daughter, Twig};
use crate::features::{Content, Frozen, Graph, Node, Paths};

/// The clashes of this many of a node's rules are shown.
const SHOWN: usize = 3;

pub(super) type Features = Vec<Feature>;

/// A path with the value that it must have.
#[derive(Clone)]
pub(super) struct Feature {
    pub path: Vec<u32>,
    pub key: String,
    /// The value as the fact spells it, since `True` and `1` share a key but are two atoms.
    pub text: String,
}

/// Why a rule builds nothing.
enum Failure {
    /// With how far through the rule it came.
    Clash(u32, String),
    /// It is too much work to tell, or two values differ only in their spelling.
    Undecided,
}

struct Trial<'a> {
    owner: &'a FeatureForest,
    outline: &'a [Twig],
    /// For each twig that has been tried, the categories that it can have.
    categories: Vec<Vec<Frozen>>,
    /// And the words under it.
    words: Vec<Vec<u32>>,
    space: Workspace,
    meter: Meter,
}

impl FeatureForest {
    /// The clashes at a lowest node of `outline` that no rule can build, where each node must also
    /// have its `features`. `None` if there is no such node, or that is left undecided.
    pub(super) fn clashes_in(
        &self,
        outline: &[Twig],
        features: &[Features],
        budget: &Budget,
    ) -> Option<Vec<String>> {
        let mut trial = Trial {
            owner: self,
            outline,
            categories: vec![Vec::new(); outline.len()],
            words: vec![Vec::new(); outline.len()],
            space: self.rules.workspace(),
            meter: budget.meter_for(Share::Advice),
        };
        let shapes = self.forest.parse().rulebook.shapes();
        for (place, twig) in outline.iter().enumerate().rev() {
            trial.words[place] = trial.words_under(twig);
            let told = trial.told(&features[place]);
            let Some(rules) = self.forest.rules_for(twig, outline, &shapes) else {
                trial.categories[place].push(told);
                continue;
            };
            let mut clashes = Vec::new();
            for rule in rules {
                match trial.apply(rule, twig, &told) {
                    Ok(built) => trial.categories[place].extend(built),
                    Err(Failure::Clash(taken, clash)) => clashes.push((taken, clash)),
                    Err(Failure::Undecided) => return None,
                }
            }
            if trial.categories[place].is_empty() {
                clashes.sort_by_key(|&(taken, _)| Reverse(taken));
                let nearest = clashes.into_iter().take(SHOWN);
                return Some(nearest.map(|(_, clash)| clash).collect());
            }
        }
        trial.clash_with_start().map(|clash| vec![clash])
    }
}

impl Trial<'_> {
    fn words_under(&self, twig: &Twig) -> Vec<u32> {
        let mut words = twig.open_words.clone();
        for daughter in twig.daughters.iter().flatten() {
            words.extend(self.words_of(daughter));
        }
        words
    }

    fn words_of<'a>(&'a self, daughter: &'a Daughter) -> &'a [u32] {
        match daughter {
            Daughter::Node(place) => &self.words[*place as usize],
            Daughter::Word(word) => std::slice::from_ref(word),
        }
    }

    /// A category with those of `features` that are atoms. Other values must be equal and not just
    /// unify, which only a whole reading can show.
    fn told(&mut self, features: &Features) -> Frozen {
        self.space.graph.clear();
        let category = self.space.graph.open();
        for Feature { path, key, text } in features {
            if !is_simple(key) {
                continue;
            }
            let mut reader = Reader::new(text, 0, &mut self.space, &self.owner.limits);
            reader.is_fact = true;
            if let Ok(value) = reader.value() {
                let graph = &mut self.space.graph;
                let wrap = |inner, &feature: &u32| graph.structure(&[(feature, inner)]);
                let outer = path.iter().rev().fold(value, wrap);
                graph.force(category, outer);
            }
        }
        self.space.freeze([(category, Paths::ALL)])
    }

    fn clash_with_start(&mut self) -> Option<String> {
        let rule = self.owner.rules.start_rule();
        let top = self.outline.first()?;
        let whole = Twig {
            label: Some(self.owner.rules.rule(rule).mother),
            span: 0..self.owner.forest.lattice().end(),
            daughters: Some(vec![Daughter::Node(0)]),
            open_words: Vec::new(),
            variant: None,
        };
        if top.label != whole.label || top.span != whole.span {
            return None;
        }
        let anything = self.told(&Features::new());
        match self.apply(rule, &whole, &anything) {
            Err(Failure::Clash(_, clash)) => Some(clash),
            _ => None,
        }
    }

    /// The categories that `rule` gives `twig`, which must agree with `told`.
    fn apply(&mut self, rule: u32, twig: &Twig, told: &Frozen) -> Result<Vec<Frozen>, Failure> {
        let rules = &*self.owner.rules;
        let lattice = self.owner.forest.lattice();
        let mut states = vec![rules.rule(rule).categories.clone()];
        let mut words = Vec::new();
        for (position, daughter) in (1..).zip(twig.daughters.iter().flatten()) {
            words.extend(self.words_of(daughter));
            let Some((place, label)) = daughter.node().zip(rules.rule(rule).label(position)) else {
                continue;
            };

            let meeting = Meeting {
                rule,
                words: words.clone(),
                other: rules.mention(label, self.words_of(daughter), lattice),
            };
            let given = self.categories[place as usize].clone();
            states = self.take(&states, position, &given, meeting)?;
        }
        // The fact speaks of values, and not of the formulas that give them.
        for state in &mut states {
            self.space.graph.clear();
            let (categories, mother) = category_at(state, MOTHER, &mut self.space.graph);
            self.space.evaluate(&[mother]);
            *state = self.space.freeze([(categories, Paths::ALL)]);
        }
        let meeting = Meeting {
            rule,
            words,
            other: "the fact".into(),
        };
        let states = self.take(&states, MOTHER, std::slice::from_ref(told), meeting)?;
        let mut mothers = Vec::new();
        for state in states {
            self.space.graph.clear();
            let (_, mother) = category_at(&state, MOTHER, &mut self.space.graph);
            self.space.evaluate(&[mother]);
            let mother = self.space.freeze([(mother, Paths::ALL)]);
            if !mothers.contains(&mother) {
                mothers.push(mother);
            }
        }
        Ok(mothers)
    }

    fn are_synonyms(&self, values: [Node; 2]) -> bool {
        let key = |value| {
            let is_atom = matches!(self.space.graph.content(value), Content::Atom(_));
            is_atom.then(|| self.space.writer(Style::Key).value_of(value))
        };
        let [first, second] = values.map(key);
        first.is_some() && first == second
    }

    /// Unifies each of a rule's `states` with each category `given` for `position`.
    fn take(
        &mut self,
        states: &[Frozen],
        position: u32,
        given: &[Frozen],
        meeting: Meeting,
    ) -> Result<Vec<Frozen>, Failure> {
        let mut next = Vec::new();
        for state in states {
            for category in given {
                let work = state.len() + category.len() + next.len();
                let spent = self.meter.spend(Work::Item, work);
                spent.map_err(|_| Failure::Undecided)?;
                let graph = &mut self.space.graph;
                graph.clear();
                let (categories, wanted) = category_at(state, position, graph);
                let found = category.thaw(graph)[0];
                match graph.unify(wanted, found) {
                    Ok(()) => next.push(self.space.freeze([(categories, Paths::ALL)])),
                    Err(clash) if self.are_synonyms(clash.values) => {
                        return Err(Failure::Undecided);
                    }
                    Err(_) => {}
                }
            }
        }
        if !next.is_empty() {
            return Ok(next);
        }
        let pairs = states
            .iter()
            .flat_map(|state| given.iter().map(move |category| [state, category]));
        let thaw_pair = |[state, category]: [&Frozen; 2], graph: &mut Graph| {
            let (_, wanted) = category_at(state, position, graph);
            [wanted, category.thaw(graph)[0]]
        };
        let graph = &mut self.space.graph;
        let nearest = pairs.min_by_key(|&pair| {
            graph.clear();
            clashing_features(thaw_pair(pair, graph), graph)
        });
        let nearest = nearest.unwrap_or([&states[0], &given[0]]);
        let thaw = |graph: &mut Graph| thaw_pair(nearest, graph);
        let lattice = self.owner.forest.lattice();
        let rules = &self.owner.rules;
        let clash = rules.clash(meeting, lattice, &mut self.space, thaw);
        // The mother comes last.
        let taken = position.checked_sub(1).unwrap_or(u32::MAX);
        Err(Failure::Clash(taken, clash.unwrap_or_default()))
    }
}

/// Thaws a rule's categories, and picks out the one at `position`.
fn category_at(state: &Frozen, position: u32, graph: &mut Graph) -> (Node, Node) {
    let categories = state.thaw(graph)[0];
    let category = graph.get(categories, position);
    (categories, category.unwrap_or_else(|| graph.open()))
}

/// In how many features two categories clash. It spoils them.
fn clashing_features([wanted, given]: [Node; 2], graph: &mut Graph) -> usize {
    let mut clashes = 0;
    let arcs = graph.arcs(wanted).to_vec();
    for (feature, value) in arcs {
        if let Some(other) = graph.get(given, feature)
            && graph.unify(value, other).is_err()
        {
            clashes += 1;
        }
    }
    clashes
}
