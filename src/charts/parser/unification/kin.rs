//! Sorting rules with the same labels and words into *kin*, so that a large grammar is spared the
//! test of every pair. Rules of different kin never come out alike.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::charts::structure::feature_forest::Rules;
use crate::features::{Content, Graph};

/// Kin that are more than this are sorted by their nested atoms too, which takes longer.
const FEW: usize = 32;

/// The atoms that NLTK holds equal though it spells them differently, as `True` and `1`.
#[derive(Default)]
pub(super) struct Synonyms(HashMap<u32, u32>);

/// A rule, and each place at which it has an atom, with that atom.
type Constants<Place> = (u32, Vec<(Place, u32)>);

impl Synonyms {
    pub(super) fn of(rules: &Rules) -> Self {
        Self(rules.atoms.synonyms())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn are_equal(&self, one: u32, other: u32) -> bool {
        self.oldest(one) == self.oldest(other)
    }

    fn oldest(&self, atom: u32) -> u32 {
        self.0.get(&atom).copied().unwrap_or(atom)
    }
}

/// The kin of two rules or more in `family`, each in order.
pub(super) fn kin(
    rules: &Rules,
    family: &[u32],
    synonyms: &Synonyms,
    graph: &mut Graph,
) -> Vec<Vec<u32>> {
    let mut by_features = HashMap::<_, Vec<Constants<usize>>>::new();
    for &rule in family {
        graph.clear();
        let categories = rules.rule(rule).thaw(graph);
        let mut features = Vec::new();
        let mut atoms = Vec::new();
        for &(position, category) in graph.arcs(categories) {
            for &(feature, value) in graph.arcs(category) {
                if let Content::Atom(atom) = graph.content(value) {
                    atoms.push((features.len(), atom));
                }
                features.push((position, feature));
            }
        }
        by_features.entry(features).or_default().push((rule, atoms));
    }
    let mut sorted = Vec::new();
    for members in by_features.values().filter(|members| members.len() > 1) {
        for kin in by_constants(members, synonyms) {
            if kin.len() <= FEW {
                sorted.push(kin);
                continue;
            }
            let nested = |&rule: &u32| (rule, rules.rule(rule).constants(graph));
            let members: Vec<_> = kin.iter().map(nested).collect();
            sorted.extend(by_constants(&members, synonyms));
        }
    }
    sorted
}

/// Sorts rules by the places at which all of them have atoms. A rule that is left alone is dropped.
fn by_constants<Place: Eq + Hash>(
    members: &[Constants<Place>],
    synonyms: &Synonyms,
) -> Vec<Vec<u32>> {
    let mut uses = HashMap::<&Place, usize>::new();
    for (place, _) in members.iter().flat_map(|(_, constants)| constants) {
        *uses.entry(place).or_default() += 1;
    }
    let mut kinds = HashMap::<Vec<u32>, Vec<u32>>::new();
    for (rule, constants) in members {
        let common = constants
            .iter()
            .filter(|(place, _)| uses[place] == members.len());
        let atoms = common.map(|&(_, atom)| synonyms.oldest(atom)).collect();
        kinds.entry(atoms).or_default().push(*rule);
    }
    kinds.into_values().filter(|kin| kin.len() > 1).collect()
}
