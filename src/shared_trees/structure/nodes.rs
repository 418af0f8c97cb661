//! Compiling the nodes of a shared tree to the store, and contracting one reading to an ordinary tree.
//!
//! A node is a rank variable whose last rank may be ⋈. It covaries with the daughter that projects it. At an
//! exclusion node several daughters project one value, so a daughter selects the value but the value selects no
//! daughter, and further selections allow at most one of them (constraints 2 and 3 of the paper).

use std::sync::Arc;

use hashbrown::HashMap;

use super::{
    Law, Named, NeutralProjection, Phrase, SharedNode, SharedParse, SharedTree, Vocabulary, Word,
};
use crate::base::Tree;
use crate::readings::Assignment;
use crate::sentence::Sentence;
use crate::store::{Domains, Lit, Set, Store, Var};

/// The label over a sequence of chunks.
pub(super) const TOP: &str = "TOP";

impl SharedParse {
    /// A sentence whose words have their variables in the store, but are not fused yet.
    pub(crate) fn new(sentence: Sentence, vocabulary: Arc<Vocabulary>, words: Vec<Word>) -> Self {
        let mut names = HashMap::new();
        for (at, word) in words.iter().enumerate() {
            names.extend([
                (word.analysis, Named::Analysis(at)),
                (word.head, Named::Head(at)),
            ]);
            names.extend(
                word.features
                    .iter()
                    .map(|&(feature, var)| (var, Named::Feature(at, feature))),
            );
        }
        let (filtered, tree) = (vec![Set::EMPTY; words.len()], SharedTree::default());
        Self {
            sentence,
            vocabulary,
            words,
            filtered,
            tree,
            nodes: Vec::new(),
            names,
            diagnosis: None,
        }
    }

    pub(crate) fn with_diagnosis(self, diagnosis: String) -> Self {
        Self {
            diagnosis: Some(diagnosis),
            ..self
        }
    }

    /// Fuses what propagation has left of the quasi-trees, and posts the nodes. No fact may have been told: then what
    /// is gone is gone for good, and the tree holds under any facts.
    pub(crate) fn fused(mut self, store: &mut Store) -> Self {
        self.filtered = self
            .words
            .iter()
            .map(|word| store.domain(word.head).clone())
            .collect();
        let left: Vec<_> = self
            .words
            .iter()
            .zip(&self.filtered)
            .map(|(word, ranks)| word.among(ranks))
            .collect();
        let always_has = |phrases: &[Phrase], word: usize| {
            let own = phrases.iter().filter(|phrase| phrase.word == word);
            self.filtered[word].is_subset(&Set::union(
                own.map(|phrase| self.words[word].reaches(phrase.level).set),
            ))
        };
        self.tree = self.fuse(&left, |phrases| {
            phrases
                .iter()
                .any(|phrase| always_has(phrases, phrase.word))
        });
        for (at, node) in self.tree.nodes.iter().enumerate() {
            let var = store.rank(node.values.len() as u32 + u32::from(node.is_optional));
            self.names.insert(var, Named::Node(at));
            self.nodes.push(var);
            if node.values.len() > 1 || node.is_optional {
                match self.words.get(at) {
                    Some(word) => post_categories(word, node, var, store),
                    None => self.post_phrases(node, var, store),
                }
            }
        }
        self
    }

    /// The literal for a phrase being there: on its word's category if that decides it, else on its attachment.
    fn support(&self, phrase: Phrase, store: &Store) -> Lit {
        let word = &self.words[phrase.word];
        let category = word.uqt.category(phrase.level);
        let (here, there) = (word.reaches(phrase.level), word.reaches(category));
        let is_decided = (store.domain(word.head) & &there.set).is_subset(&here.set);
        self.category(phrase.word, &word.uqt.level(category).label)
            .filter(|_| is_decided)
            .unwrap_or(here)
    }

    /// The literal on a word's own node for a category, unless filtering has removed that.
    pub(super) fn category(&self, word: usize, label: &str) -> Option<Lit> {
        let value = self
            .tree
            .nodes
            .get(word)?
            .values
            .iter()
            .position(|value| *value.label == *label)?;
        Some(self.nodes[word].is(value as u32 + 1))
    }

    fn post_phrases(&self, node: &SharedNode, var: Var, store: &mut Store) {
        let mut supports: Vec<(u32, usize, Lit)> = Vec::new();
        for (rank, value) in (1..).zip(&node.values) {
            supports.extend(
                value
                    .phrases
                    .iter()
                    .map(|&phrase| (rank, phrase.word, self.support(phrase, store))),
            );
        }
        supports.sort_by_key(|(_, _, lit)| lit.var);
        let rivals = |rank: u32| supports.iter().filter(move |support| support.0 == rank);
        for own in supports.chunk_by(|a, b| a.2.var == b.2.var) {
            let daughter = own[0].2.var;
            let is_sole = |&rank: &u32| rivals(rank).all(|(_, _, lit)| lit.var == daughter);
            let elsewhere = !&own
                .iter()
                .map(|support| support.0)
                .filter(is_sole)
                .collect::<Set>();
            let cell = |rank| match own.iter().find(|(_, _, lit)| lit.set.contains(rank)) {
                Some((value, ..)) => Set::one(*value),
                None => elsewhere.clone(),
            };
            let cells: Vec<Set> = store.declared_domain(daughter).listed().map(cell).collect();
            if own
                .iter()
                .any(|support| node.values[support.0 as usize - 1].is_contested())
            {
                store.origin.note = Law::Upward.note();
                store.select_by_rank(daughter, var, cells);
            } else {
                store.origin.note = covariation(node).note();
                store.covary(daughter, var, cells);
            }
        }
        for rank in (1..=node.values.len() as u32).filter(|&rank| rivals(rank).count() > 1) {
            store.origin.note = covariation(node).note();
            store.select(rivals(rank).map(|(_, _, lit)| !lit), !var.is(rank));
            store.origin.note = Law::Exclusion.note();
            for (_, word, lit) in rivals(rank) {
                for (_, _, other) in rivals(rank).filter(|rival| rival.1 > *word) {
                    store.select([lit.clone()], !other);
                }
            }
        }
    }

    /// The ordinary tree of one reading: the nodes that are not ⋈, each under the value that it goes with.
    pub(super) fn contract(&self, reading: &Assignment) -> Option<Tree> {
        let mut daughters: HashMap<Option<Phrase>, Vec<Phrase>> = HashMap::new();
        for (node, &var) in self.tree.nodes.iter().zip(&self.nodes) {
            let Some(value) = node.values.get(reading.rank(var) as usize - 1) else {
                continue;
            };
            let found = value
                .phrases
                .iter()
                .find_map(|&phrase| Some((self.mother(phrase, reading)?, phrase)))?;
            daughters.entry(found.0).or_default().push(found.1);
        }
        daughters
            .values_mut()
            .for_each(|phrases| phrases.sort_unstable());
        let mut roots: Vec<Tree> = daughters
            .get(&None)?
            .iter()
            .map(|&root| self.subtree(root, &daughters))
            .collect();
        if self.vocabulary.is_chunked {
            Some(Tree::node(TOP, roots))
        } else {
            roots.pop()
        }
    }

    /// `None` if the reading lacks the phrase, and `Some(None)` if it is a root.
    fn mother(&self, phrase: Phrase, reading: &Assignment) -> Option<Option<Phrase>> {
        let word = &self.words[phrase.word];
        let attachment = word.attachment(reading.rank(word.head))?;
        let mut above = word
            .uqt
            .level(attachment.top)
            .spine
            .listed()
            .skip_while(|&level| level != phrase.level);
        above.next()?;
        let site = attachment.site.map(|site| Phrase {
            word: site.word,
            level: site.level,
        });
        Some(
            above
                .next()
                .map(|level| Phrase { level, ..phrase })
                .or(site),
        )
    }

    fn subtree(&self, phrase: Phrase, daughters: &HashMap<Option<Phrase>, Vec<Phrase>>) -> Tree {
        let children = match daughters.get(&Some(phrase)) {
            Some(own) => own
                .iter()
                .map(|&daughter| crate::base::deep(|| self.subtree(daughter, daughters)))
                .collect(),
            None => vec![Tree::word(&self.sentence.words[phrase.word])],
        };
        Tree::node(&*self.level(phrase).label, children)
    }
}

fn post_categories(word: &Word, node: &SharedNode, var: Var, store: &mut Store) {
    let cell = |analysis: &super::Analysis| {
        (1..)
            .zip(&node.values)
            .filter(|(_, value)| value.label == analysis.category)
            .map(|(rank, _)| rank)
            .collect()
    };
    store.origin.note = Law::Node.note();
    store.covary(word.analysis, var, word.uqt.analyses.iter().map(cell));
}

fn covariation(node: &SharedNode) -> Law {
    match node.projections.first() {
        Some(NeutralProjection::ByInclusion) => Law::Inclusion,
        Some(NeutralProjection::ByDominanceType) => Law::DominanceType,
        None => Law::Node,
    }
}
