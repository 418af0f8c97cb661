//! Facts about a parse as literals on the words' analyses and attachments.

use std::ops::Range;

use super::full::Demand;
use super::nodes::TOP;
use super::{Attachment, Law, Part, Phrase, SharedParse};
use crate::base::{Error, Result, text};
use crate::sentence::{
    Constituent, DetailedTree, Encoding, LocalTree, Subject, shape_name, span_name,
};
use crate::store::{ABSENT, Lit, Set, Store};

/// What a path says about a word.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Property {
    Category,
    Lemma,
    Head,
    Role,
    Feature(u32),
}

pub(super) const PROPERTIES: [(&str, Property); 4] = [
    ("cat", Property::Category),
    ("lemma", Property::Lemma),
    ("head", Property::Head),
    ("role", Property::Role),
];

impl Encoding for SharedParse {
    fn check_label(&self, label: &str) -> Result<()> {
        self.check_name(label, "label")
    }

    fn tree_literal(&mut self, _: &str, nodes: Vec<LocalTree>, store: &mut Store) -> Result<Lit> {
        let plain = nodes.into_iter().map(|node| (node, Vec::new()));
        self.detailed_literal(plain.collect(), store)
    }

    fn node_literal(&mut self, _: &str, node: Constituent, store: &mut Store) -> Result<Lit> {
        Ok(self.or_blame(self.node(&node, store), Law::NoNode.note(), store))
    }

    fn arc_literal(
        &mut self,
        _: &str,
        dependent: usize,
        head: Option<usize>,
        store: &mut Store,
    ) -> Result<Lit> {
        let word = self.words.get(dependent);
        let lit = word.map_or(Lit::FALSE, |word| word.attached(|way| way.head() == head));
        let law = head.map_or(Law::Search, |_| Law::NoLink);
        let pruned = self.offers.note_against(dependent, head);
        Ok(self.or_blame(lit, pruned.unwrap_or(law.note()), store))
    }

    fn feature_literal(
        &self,
        subject: &Subject,
        path: &str,
        is_equal: bool,
        value: &str,
        store: &mut Store,
    ) -> Result<Lit> {
        let property = self.property(path)?;
        self.check_value(property, value)?;
        let meets = |word| {
            let lit = self.has(word, property, value);
            if is_equal { lit } else { !lit }
        };
        Ok(match subject {
            Subject::Word(word) if *word < self.words.len() => meets(*word),
            Subject::Word(_) => Lit::FALSE,
            Subject::Node(node) => {
                self.check_node(node)?;
                let lit = self.either(node, store, |phrase, _| vec![meets(phrase.word)]);
                self.or_blame(lit, Law::NoNode.note(), store)
            }
        })
    }
}

impl SharedParse {
    pub(super) fn read_condition(&mut self, text: &str, store: &mut Store) -> Result<Option<Lit>> {
        if let Some(tree) = self.read_details(text)? {
            return self.detailed_literal(tree, store).map(Some);
        }
        match self.sentence.claim(text)? {
            Some(claim) => self.literal(text, claim, store).map(Some),
            None => Ok(None),
        }
    }

    pub(super) fn read_details(&self, text: &str) -> Result<Option<DetailedTree>> {
        let is_label = |label: &str| self.labels().any(|known| known == label);
        self.sentence.detailed_tree(text, is_label)
    }

    /// The literal for a tree and all its details.
    fn detailed_literal(&mut self, tree: DetailedTree, store: &mut Store) -> Result<Lit> {
        let mut lits = Vec::new();
        let mut parts = Vec::new();
        for (node, details) in tree {
            self.check_node(&node.mother)?;
            let demands = details.into_iter().map(|detail| self.demand(detail));
            let demands = demands.collect::<Result<Vec<_>>>()?;
            let lit = self.local_tree(&node, &demands, &mut parts, store);
            parts.push((lit.clone(), shape_name(&node)));
            lits.push(lit);
        }
        let whole = self.or_blame(all(lits, store), Law::NoNode.note(), store);
        // The solver names the whole by its text. A later name is that of a larger part.
        for (lit, name) in parts {
            if store.is_helper(lit.var) && lit.var != whole.var {
                let owner = store.origin.fact;
                self.parts.insert(lit.var, Part { owner, lit, name });
            }
        }
        Ok(whole)
    }

    /// `lit`, or if it can never hold, a condition that fails with `note` on record as the reason.
    fn or_blame(&self, lit: Lit, note: u32, store: &mut Store) -> Lit {
        if !lit.set.is_empty() {
            return lit;
        }
        let Some(word) = self.words.first() else {
            return Lit::FALSE;
        };
        store.origin.note = note;
        store.any([word.analysis.is(ABSENT), word.head.is(ABSENT)])
    }

    fn labels(&self) -> impl Iterator<Item = &str> + Clone {
        let levels = self.words.iter().flat_map(|word| &word.uqt.levels);
        let top = self.vocabulary.is_chunked.then_some(TOP);
        let labels = self.vocabulary.labels.iter();
        let labels = labels.chain(levels.map(|level| &level.label));
        labels.map(|label| &**label).chain(top)
    }

    fn check_name(&self, name: &str, kind: &str) -> Result<()> {
        let known = self.labels();
        if known.clone().any(|label| label == name) {
            return Ok(());
        }
        Err(
            Error::unknown(format!("the grammar has no {kind} `{name}`"))
                .with_hint("labels are those of `project` lines, and the categories of words")
                .suggesting(name, known),
        )
    }

    pub(super) fn property(&self, path: &str) -> Result<Property> {
        let features = (0..)
            .zip(&self.vocabulary.features)
            .map(|(at, feature)| (&*feature.name, Property::Feature(at)));
        let known = PROPERTIES.into_iter().chain(features);
        if let Some((_, property)) = known.clone().find(|(name, _)| *name == path) {
            return Ok(property);
        }
        let names: Vec<&str> = known.map(|(name, _)| name).collect();
        Err(
            Error::unknown(format!("the grammar has no feature `{path}`"))
                .with_hint(format!("a word has {}", text::list(&names, "and")))
                .suggesting(path, names),
        )
    }

    pub(super) fn check_value(&self, property: Property, value: &str) -> Result<()> {
        let (name, known) = match property {
            Property::Category => return self.check_name(value, "category"),
            Property::Lemma => return Ok(()),
            Property::Head => {
                let mut heads = (0..self.sentence.words.len()).map(Some).chain([None]);
                if heads.any(|head| head_name(head) == value) {
                    return Ok(());
                }
                return Err(Error::unknown(format!("there is no word `{value}`"))
                    .with_hint("a head is a word such as `w1`, or `root`"));
            }
            Property::Role => ("role", &self.vocabulary.roles),
            Property::Feature(at) => {
                let feature = &self.vocabulary.features[at as usize];
                (&*feature.name, &feature.values)
            }
        };
        if known.iter().any(|known| known == value) {
            return Ok(());
        }
        let hint = if known.is_empty() {
            "it has none".into()
        } else {
            format!("it has {}", text::list(known, "and"))
        };
        Err(Error::unknown(format!("the grammar has no {name} `{value}`")).with_hint(hint))
    }

    /// Each value that a word's property may have, with the literal that says so.
    pub(super) fn alternatives(&self, word: usize, property: Property) -> Vec<(String, Lit)> {
        let Some(word) = self.words.get(word) else {
            return Vec::new();
        };
        let of_attachments = |name: &dyn Fn(&Attachment) -> Option<String>| {
            let mut ways: Vec<(u32, &Attachment)> = (1..).zip(&word.attachments).collect();
            ways.sort_by_key(|(_, way)| way.head().unwrap_or(usize::MAX));
            ways.into_iter()
                .filter_map(|(rank, way)| Some((name(way)?, word.head.is(rank))))
                .collect()
        };
        let named: Vec<(String, Lit)> = match property {
            Property::Category => {
                let categories = (1..).zip(&word.uqt.analyses);
                categories
                    .map(|(rank, analysis)| (analysis.category.to_string(), word.analysis.is(rank)))
                    .collect()
            }
            Property::Lemma => (1..)
                .zip(&word.lemmas)
                .map(|(rank, lemma)| (lemma.clone(), word.analysis.is(rank)))
                .collect(),
            Property::Head => of_attachments(&|way| Some(head_name(way.head()))),
            Property::Role => of_attachments(&|way| self.role_of(way).map(Into::into)),
            Property::Feature(feature) => {
                let values = (1..).zip(&self.vocabulary.features[feature as usize].values);
                let found = word.features.iter().find(|(other, _)| *other == feature);
                values
                    .filter_map(|(value, name)| Some((name.clone(), found?.1.is(value))))
                    .collect()
            }
        };
        let mut merged: Vec<(String, Lit)> = Vec::new();
        for (name, lit) in named {
            match merged.iter_mut().find(|(other, _)| *other == name) {
                Some((_, kept)) => kept.set = &kept.set | &lit.set,
                None => merged.push((name, lit)),
            }
        }
        merged
    }

    fn has(&self, word: usize, property: Property, value: &str) -> Lit {
        if property == Property::Category
            && let Some(lit) = self.category(word, value)
        {
            return lit;
        }
        let mut alternatives = self.alternatives(word, property).into_iter();
        let found = alternatives.find(|(name, _)| name == value);
        found.map_or(Lit::FALSE, |(_, lit)| lit)
    }

    /// The phrases that could be `node`.
    pub(super) fn phrases_for(&self, node: &Constituent) -> Vec<Phrase> {
        let words = node.span.clone().filter(|&word| word < self.words.len());
        let phrases = words.flat_map(|word| {
            (0..self.words[word].uqt.levels.len() as u32).map(move |level| Phrase { word, level })
        });
        let label = node.label.as_deref();
        phrases
            .filter(|&phrase| label.is_none_or(|label| *label == *self.level(phrase).label))
            .collect()
    }

    /// What must all hold for a phrase to cover exactly `span`: every other word there attaches
    /// within it, and no word outside does.
    pub(super) fn covers(&self, phrase: Phrase, span: &Range<usize>) -> Vec<Lit> {
        let anchor = &self.words[phrase.word];
        let words = self.words.iter().enumerate();
        let others = words.filter(|(at, _)| *at != phrase.word);
        let needs = others.filter_map(|(at, word)| {
            let lit = word.attached(|way| self.is_within(way, phrase, span) == span.contains(&at));
            (lit.set != Set::ranks(word.attachments.len() as u32)).then_some(lit)
        });
        needs.chain([anchor.reaches(phrase.level)]).collect()
    }

    /// Whether an attachment puts its word under `phrase`, given that the other words of `span`
    /// are.
    pub(super) fn is_within(&self, way: &Attachment, phrase: Phrase, span: &Range<usize>) -> bool {
        way.site.is_some_and(|site| match site.word == phrase.word {
            true => self.level(phrase).spine.contains(site.level),
            false => span.contains(&site.word),
        })
    }

    pub(super) fn is_top(&self, node: &Constituent) -> bool {
        let is_whole = node.span == (0..self.sentence.words.len());
        self.vocabulary.is_chunked
            && is_whole
            && node.label.as_deref().is_none_or(|label| label == TOP)
    }

    fn node(&self, node: &Constituent, store: &mut Store) -> Lit {
        if self.is_top(node) {
            Lit::TRUE
        } else {
            self.either(node, store, |_, _| Vec::new())
        }
    }

    /// Holds when some phrase is `node`, and meets all that `more` asks of it.
    fn either(
        &self,
        node: &Constituent,
        store: &mut Store,
        mut more: impl FnMut(Phrase, &mut Store) -> Vec<Lit>,
    ) -> Lit {
        let mut cases = Vec::new();
        for phrase in self.phrases_for(node) {
            let mut lits = self.covers(phrase, &node.span);
            if lits.iter().all(|lit| !lit.set.is_empty()) {
                lits.extend(more(phrase, store));
                cases.push(all(lits, store));
            }
        }
        store.any(cases)
    }

    /// Adds the literal and the name of each daughter to `parts`.
    fn local_tree(
        &self,
        LocalTree { mother, daughters }: &LocalTree,
        demands: &[Demand],
        parts: &mut Vec<(Lit, String)>,
        store: &mut Store,
    ) -> Lit {
        let is_top = self.is_top(mother) && demands.is_empty();
        if is_top && daughters.is_none() {
            return Lit::TRUE;
        }
        let mut under = |mother: Option<Phrase>, store: &mut Store| {
            let mut lits = Vec::new();
            for daughter in daughters.iter().flatten() {
                let lit = self.daughter(daughter, mother, store);
                let place = mother.map_or(TOP.into(), |mother| self.phrase_name(mother));
                parts.push((lit.clone(), format!("{} in {place}", span_name(daughter))));
                lits.push(lit);
            }
            lits
        };
        let plain = self.either(mother, store, |phrase, store| {
            let mut lits = match (self.level(phrase).below, daughters.as_deref()) {
                (None, Some([word])) if word.label.is_none() => Vec::new(),
                _ => under(Some(phrase), store),
            };
            lits.extend(demands.iter().flat_map(|it| self.meets(phrase, it)));
            lits
        });
        let top = if is_top {
            all(under(None, store), store)
        } else {
            Lit::FALSE
        };
        store.any([plain, top])
    }

    /// Holds when `node` is a daughter of `mother`, or with no mother is a root.
    fn daughter(&self, node: &Constituent, mother: Option<Phrase>, store: &mut Store) -> Lit {
        if node.label.is_none() {
            return Lit::FALSE;
        }
        self.either(node, store, |Phrase { word, level }, _| match mother {
            Some(mother) if mother.word == word => {
                let below = self.level(mother).below;
                let is_below = below.is_some_and(|below| below.0 == level);
                vec![if is_below { Lit::TRUE } else { Lit::FALSE }]
            }
            Some(mother) => vec![
                self.words[word]
                    .attached(|way| way.top == level && way.is_in(mother.word, mother.level)),
            ],
            None => vec![self.words[word].attached(|way| way.top == level && way.site.is_none())],
        })
    }
}

fn all(lits: Vec<Lit>, store: &mut Store) -> Lit {
    if lits.iter().any(|lit| lit.set.is_empty()) {
        Lit::FALSE
    } else {
        store.all(lits)
    }
}

pub(super) fn head_name(head: Option<usize>) -> String {
    head.map_or("root".into(), |word| format!("w{word}"))
}
