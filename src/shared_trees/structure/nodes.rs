//! Compiling the nodes of a shared tree to the store, and contracting one reading to an ordinary
//! tree.
//!
//! A node is a rank variable whose last rank may be ⋈. It covaries with the daughter that projects
//! it. At an exclusion node several daughters project one value, so a daughter selects the value
//! but the value selects no daughter, and further selections allow at most one of them (constraints
//! 2 and 3 of the paper).

use std::sync::Arc;

use hashbrown::HashMap;

use super::{
    Analysis, Law, Named, NeutralProjection, Phrase, SharedNode, SharedParse, SharedTree, Site,
    Vocabulary, Word, ranks_where,
};
use crate::base::Tree;
use crate::readings::Assignment;
use crate::sentence::Sentence;
use crate::shared_trees::parser::Offers;
use crate::store::{Domains, Lit, Set, Store, Var};

/// The label over a sequence of chunks.
pub(super) const TOP: &str = "TOP";

/// A daughter that projects one value of a node.
struct Support {
    rank: u32,
    word: usize,
    lit: Lit,
}

impl SharedParse {
    /// A sentence whose words have their variables in the store, but are not fused yet.
    pub(crate) fn new(sentence: Sentence, vocabulary: Arc<Vocabulary>, words: Vec<Word>) -> Self {
        let mut names = HashMap::new();
        for (at, word) in words.iter().enumerate() {
            names.insert(word.analysis, Named::Analysis(at));
            names.insert(word.head, Named::Head(at));
            for &(feature, var) in &word.features {
                names.insert(var, Named::Feature(at, feature));
            }
        }
        Self {
            sentence,
            vocabulary,
            filtered: vec![Set::EMPTY; words.len()],
            words,
            tree: SharedTree::default(),
            nodes: Vec::new(),
            names,
            parts: HashMap::new(),
            offers: Arc::default(),
            diagnosis: None,
        }
    }

    pub(crate) fn with_offers(mut self, offers: Offers) -> Self {
        self.offers = Arc::new(offers);
        self
    }

    pub(crate) fn with_diagnosis(mut self, diagnosis: String) -> Self {
        self.diagnosis = Some(diagnosis);
        self
    }

    /// Fuses what propagation has left of the quasi-trees, and posts the nodes. No fact may have
    /// been told: then what is gone is gone for good, and the tree holds under any facts.
    pub(crate) fn fused(mut self, store: &mut Store) -> Self {
        let mut left = Vec::with_capacity(self.words.len());
        for (word, ranks) in self.words.iter().zip(&mut self.filtered) {
            *ranks = store.domain(word.head).clone();
            left.push(word.among(ranks));
        }
        let always_has = |phrases: &[Phrase], word: usize| {
            let anchored = phrases.iter().filter(|phrase| phrase.word == word);
            let reaching = anchored.map(|phrase| self.words[word].reaches(phrase.level).set);
            self.filtered[word].is_subset(&Set::union(reaching))
        };
        self.tree = self.fuse(&left, |all| all.iter().any(|one| always_has(all, one.word)));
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

    /// The literal for a phrase being there: on its word's category if that decides it, else on its
    /// attachment.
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
        let values = &self.tree.nodes.get(word)?.values;
        let value = values.iter().position(|value| *value.label == *label)?;
        Some(self.nodes[word].is(value as u32 + 1))
    }

    fn post_phrases(&self, node: &SharedNode, var: Var, store: &mut Store) {
        let mut supports = Vec::new();
        for (rank, value) in (1..).zip(&node.values) {
            for &phrase @ Phrase { word, .. } in &value.phrases {
                let lit = self.support(phrase, store);
                supports.push(Support { rank, word, lit });
            }
        }
        supports.sort_by_key(|support| support.lit.var);
        let rivals = |rank: u32| supports.iter().filter(move |support| support.rank == rank);
        for group in supports.chunk_by(|a, b| a.lit.var == b.lit.var) {
            let daughter = group[0].lit.var;
            let ranks = || group.iter().map(|support| support.rank);
            let is_sole = |&rank: &u32| rivals(rank).all(|rival| rival.lit.var == daughter);
            let elsewhere = !&ranks().filter(is_sole).collect::<Set>();
            let cell = |rank| match group.iter().find(|support| support.lit.set.contains(rank)) {
                Some(support) => Set::one(support.rank),
                None => elsewhere.clone(),
            };
            let cells: Vec<Set> = store.declared_domain(daughter).listed().map(cell).collect();
            if ranks().any(|rank| node.values[rank as usize - 1].is_contested()) {
                store.origin.note = Law::Upward.note();
                store.select_by_rank(daughter, var, cells);
            } else {
                store.origin.note = covariation(node).note();
                store.covary(daughter, var, cells);
            }
        }
        for rank in (1..=node.values.len() as u32).filter(|&rank| rivals(rank).count() > 1) {
            store.origin.note = covariation(node).note();
            store.select(rivals(rank).map(|rival| !&rival.lit), !var.is(rank));
            store.origin.note = Law::Exclusion.note();
            for one in rivals(rank) {
                for other in rivals(rank).filter(|other| other.word > one.word) {
                    store.select([one.lit.clone()], !&other.lit);
                }
            }
        }
    }

    /// The ordinary tree of one reading: the nodes that are not ⋈, each under the value that it
    /// goes with.
    pub(super) fn contract(
        &self,
        reading: &Assignment,
        label: &dyn Fn(Phrase) -> String,
    ) -> Option<Tree> {
        let mut daughters: HashMap<Option<Phrase>, Vec<Phrase>> = HashMap::new();
        for (node, &var) in self.tree.nodes.iter().zip(&self.nodes) {
            let Some(value) = node.values.get(reading.rank(var) as usize - 1) else {
                continue;
            };
            let with_mother = |&phrase: &Phrase| Some((phrase, self.mother(phrase, reading)?));
            let (phrase, mother) = value.phrases.iter().find_map(with_mother)?;
            daughters.entry(mother).or_default().push(phrase);
        }
        for phrases in daughters.values_mut() {
            phrases.sort_unstable();
        }
        let subtree = |&root: &Phrase| self.subtree(root, &daughters, label);
        let mut roots: Vec<Tree> = daughters.get(&None)?.iter().map(subtree).collect();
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
        let mut spine = word.uqt.level(attachment.top).spine.listed();
        spine.find(|&level| level == phrase.level)?;
        Some(match spine.next() {
            Some(level) => Some(Phrase { level, ..phrase }),
            None => attachment.site.map(Site::phrase),
        })
    }

    fn subtree(
        &self,
        phrase: Phrase,
        daughters: &HashMap<Option<Phrase>, Vec<Phrase>>,
        label: &dyn Fn(Phrase) -> String,
    ) -> Tree {
        let children = match daughters.get(&Some(phrase)) {
            Some(phrases) => phrases
                .iter()
                .map(|&daughter| crate::base::deep(|| self.subtree(daughter, daughters, label)))
                .collect(),
            None => vec![Tree::word(&self.sentence.words[phrase.word])],
        };
        Tree::node(label(phrase), children)
    }
}

fn post_categories(word: &Word, node: &SharedNode, var: Var, store: &mut Store) {
    let cell =
        |analysis: &Analysis| ranks_where(&node.values, |value| value.label == analysis.category);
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
