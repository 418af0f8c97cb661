//! Facts about a parse as literals on the words' analyses and attachments.

use std::ops::Range;

use super::nodes::TOP;
use super::{Attachment, Law, Phrase, SharedParse};
use crate::base::{Error, Result, text};
use crate::sentence::{Constituent, Encoding, LocalTree, Subject};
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
        let mut lits = Vec::new();
        for node in &nodes {
            lits.push(self.local_tree(node, store));
        }
        Ok(self.or_blame(all(lits, store), Law::NoNode, store))
    }

    fn node_literal(&mut self, _: &str, node: Constituent, store: &mut Store) -> Result<Lit> {
        Ok(self.or_blame(self.node(&node, store), Law::NoNode, store))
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
        Ok(self.or_blame(lit, law, store))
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
                self.or_blame(lit, Law::NoNode, store)
            }
        })
    }
}

impl SharedParse {
    /// `lit`, or if it can never hold, a condition that fails with `law` on record as the reason.
    fn or_blame(&self, lit: Lit, law: Law, store: &mut Store) -> Lit {
        if !lit.set.is_empty() {
            return lit;
        }
        let Some(word) = self.words.first() else {
            return Lit::FALSE;
        };
        store.origin.note = law.note();
        store.any([word.analysis.is(ABSENT), word.head.is(ABSENT)])
    }

    fn check_name(&self, name: &str, kind: &str) -> Result<()> {
        let levels = self.words.iter().flat_map(|word| &word.uqt.levels);
        let top = self.vocabulary.is_chunked.then_some(TOP);
        let labels = self.vocabulary.labels.iter();
        let labels = labels.chain(levels.map(|level| &level.label));
        let known = labels.map(|label| &**label).chain(top);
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

    fn check_value(&self, property: Property, value: &str) -> Result<()> {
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
            Property::Role => {
                of_attachments(&|way| Some(self.vocabulary.roles[way.site?.role? as usize].clone()))
            }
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
        let is_within = |way: &Attachment| {
            way.site.is_some_and(|site| match site.word == phrase.word {
                true => self.level(phrase).spine.contains(site.level),
                false => span.contains(&site.word),
            })
        };
        let words = self.words.iter().enumerate();
        let others = words.filter(|(at, _)| *at != phrase.word);
        let needs = others.filter_map(|(at, word)| {
            let lit = word.attached(|way| is_within(way) == span.contains(&at));
            (lit.set != Set::ranks(word.attachments.len() as u32)).then_some(lit)
        });
        needs.chain([anchor.reaches(phrase.level)]).collect()
    }

    fn is_top(&self, node: &Constituent) -> bool {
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
        more: impl Fn(Phrase, &mut Store) -> Vec<Lit>,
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

    fn local_tree(&self, LocalTree { mother, daughters }: &LocalTree, store: &mut Store) -> Lit {
        let Some(daughters) = daughters else {
            return self.node(mother, store);
        };
        let under = |mother: Option<Phrase>, store: &mut Store| {
            let mut lits = Vec::new();
            for daughter in daughters {
                lits.push(self.daughter(daughter, mother, store));
            }
            lits
        };
        let plain = self.either(mother, store, |phrase, store| {
            match (self.level(phrase).below, &daughters[..]) {
                (None, [word]) if word.label.is_none() => Vec::new(),
                _ => under(Some(phrase), store),
            }
        });
        let top = if self.is_top(mother) {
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

fn head_name(head: Option<usize>) -> String {
    head.map_or("root".into(), |word| format!("w{word}"))
}
