//! Facts about a parse as literals on the words' analyses and attachments.

use std::ops::Range;

use super::nodes::TOP;
use super::{Attachment, Law, Phrase, SharedParse};
use crate::base::{Error, Result, text};
use crate::sentence::{Claim, Constituent, LocalTree, Subject};
use crate::store::{ABSENT, Lit, Set, Store};

/// What a path says about a word.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Property {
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

impl SharedParse {
    pub(super) fn literal(&self, claim: &Claim<'_>, store: &mut Store) -> Result<Lit> {
        let note = std::mem::replace(&mut store.origin.note, Law::Span.note());
        let lit = self.translate(claim, store);
        store.origin.note = note;
        lit
    }

    fn translate(&self, claim: &Claim<'_>, store: &mut Store) -> Result<Lit> {
        let (lit, law) = match claim {
            Claim::Dependency { dependent, head } => {
                let lit = self
                    .words
                    .get(*dependent)
                    .map(|word| word.attached(|way| way.head() == *head));
                (
                    lit.unwrap_or(Lit::FALSE),
                    if head.is_some() {
                        Law::NoLink
                    } else {
                        Law::Search
                    },
                )
            }
            Claim::Node(node) => {
                self.check_label(node)?;
                (self.node(node, store), Law::NoNode)
            }
            Claim::Tree(locals) => {
                locals
                    .iter()
                    .try_for_each(|local| self.check_label(&local.mother))?;
                let lits: Vec<Lit> = locals
                    .iter()
                    .map(|local| self.local_tree(local, store))
                    .collect();
                (all(lits, store), Law::NoNode)
            }
            Claim::Feature {
                subject,
                path,
                is_equal,
                value,
            } => {
                let (property, value) = (self.property(path)?, unquote(value));
                self.check_value(property, value)?;
                let has = |word| {
                    Some(self.has(word, property, value))
                        .map(|lit| if *is_equal { lit } else { !lit })
                };
                match subject {
                    Subject::Word(word) if *word < self.words.len() => {
                        return Ok(has(*word).unwrap_or(Lit::FALSE));
                    }
                    Subject::Word(_) => return Ok(Lit::FALSE),
                    Subject::Node(node) => {
                        self.check_label(node)?;
                        (
                            self.either(node, store, |phrase, _| {
                                has(phrase.word).into_iter().collect()
                            }),
                            Law::NoNode,
                        )
                    }
                }
            }
        };
        Ok(if lit.set.is_empty() {
            self.never(law, store)
        } else {
            lit
        })
    }

    /// A condition that fails, with `law` on record as the reason.
    fn never(&self, law: Law, store: &mut Store) -> Lit {
        let Some(word) = self.words.first() else {
            return Lit::FALSE;
        };
        store.origin.note = law.note();
        store.any([word.analysis.is(ABSENT), word.head.is(ABSENT)])
    }

    pub(super) fn check_label(&self, node: &Constituent) -> Result<()> {
        node.label
            .as_deref()
            .map_or(Ok(()), |label| self.check_name(label, "label"))
    }

    fn check_name(&self, name: &str, kind: &str) -> Result<()> {
        let own = self
            .words
            .iter()
            .flat_map(|word| &word.uqt.levels)
            .map(|level| &level.label);
        let top = self.vocabulary.is_chunked.then_some(TOP);
        let known = self
            .vocabulary
            .labels
            .iter()
            .chain(own)
            .map(|label| &**label)
            .chain(top);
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
            .map(|(at, own)| (&*own.name, Property::Feature(at)));
        let known = PROPERTIES.into_iter().chain(features);
        known
            .clone()
            .find(|(name, _)| *name == path)
            .map(|(_, property)| property)
            .ok_or_else(|| {
                let names: Vec<&str> = known.map(|(name, _)| name).collect();
                Error::unknown(format!("the grammar has no feature `{path}`"))
                    .with_hint(format!("a word has {}", text::list(&names, "and")))
                    .suggesting(path, names)
            })
    }

    fn check_value(&self, property: Property, value: &str) -> Result<()> {
        let (name, known) = match property {
            Property::Category => return self.check_name(value, "category"),
            Property::Lemma => return Ok(()),
            Property::Head
                if (0..=self.sentence.words.len()).any(|at| self.head_name(at) == value) =>
            {
                return Ok(());
            }
            Property::Head => {
                return Err(Error::unknown(format!("there is no word `{value}`"))
                    .with_hint("a head is a word such as `w1`, or `root`"));
            }
            Property::Role => ("role", &self.vocabulary.roles),
            Property::Feature(at) => {
                let feature = &self.vocabulary.features[at as usize];
                (&*feature.name, &feature.values)
            }
        };
        if known.iter().any(|own| own == value) {
            return Ok(());
        }
        let hint = if known.is_empty() {
            "it has none".into()
        } else {
            format!("it has {}", text::list(known, "and"))
        };
        Err(Error::unknown(format!("the grammar has no {name} `{value}`")).with_hint(hint))
    }

    /// `w3`, or `root` for the place past the last word.
    fn head_name(&self, word: usize) -> String {
        if word < self.sentence.words.len() {
            format!("w{word}")
        } else {
            "root".into()
        }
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
            Property::Head => {
                of_attachments(&|way| Some(self.head_name(way.head().unwrap_or(usize::MAX))))
            }
            Property::Role => {
                of_attachments(&|way| Some(self.vocabulary.roles[way.site?.role? as usize].clone()))
            }
            Property::Feature(feature) => {
                let values = (1..).zip(&self.vocabulary.features[feature as usize].values);
                let var = word
                    .features
                    .iter()
                    .find(|own| own.0 == feature)
                    .map(|own| own.1);
                values
                    .filter_map(|(value, name)| Some((name.clone(), var?.is(value))))
                    .collect()
            }
        };
        let mut merged: Vec<(String, Lit)> = Vec::new();
        for (name, lit) in named {
            match merged.iter_mut().find(|own| own.0 == name) {
                Some((_, own)) => own.set = &own.set | &lit.set,
                None => merged.push((name, lit)),
            }
        }
        merged
    }

    fn has(&self, word: usize, property: Property, value: &str) -> Lit {
        if let Some(lit) = self
            .category(word, value)
            .filter(|_| property == Property::Category)
        {
            return lit;
        }
        self.alternatives(word, property)
            .into_iter()
            .find(|own| own.0 == value)
            .map_or(Lit::FALSE, |own| own.1)
    }

    /// The phrases that could be `node`.
    pub(super) fn candidates(&self, node: &Constituent) -> Vec<Phrase> {
        let words = node.span.clone().filter(|&word| word < self.words.len());
        let phrases = words.flat_map(|word| {
            (0..self.words[word].uqt.levels.len() as u32).map(move |level| Phrase { word, level })
        });
        phrases
            .filter(|&phrase| {
                node.label
                    .as_ref()
                    .is_none_or(|label| **label == *self.level(phrase).label)
            })
            .collect()
    }

    /// What must all hold for a phrase to cover exactly `span`: every other word there attaches within it, and no word
    /// outside does.
    pub(super) fn covers(&self, phrase: Phrase, span: &Range<usize>) -> Vec<Lit> {
        let anchor = &self.words[phrase.word];
        let is_within = |way: &Attachment| {
            way.site.is_some_and(|site| match site.word == phrase.word {
                true => self.level(phrase).spine.contains(site.level),
                false => span.contains(&site.word),
            })
        };
        let others = self
            .words
            .iter()
            .enumerate()
            .filter(|(at, _)| *at != phrase.word);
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
        for phrase in self.candidates(node) {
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
        let under = |mother: Option<Phrase>, store: &mut Store| -> Vec<Lit> {
            daughters
                .iter()
                .map(|daughter| self.daughter(daughter, mother, store))
                .collect()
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
                let is_below = self
                    .level(mother)
                    .below
                    .is_some_and(|below| below.0 == level);
                vec![if is_below { Lit::TRUE } else { Lit::FALSE }]
            }
            _ => vec![self.words[word].attached(|way| {
                way.top == level
                    && way.site.map(|site| Phrase {
                        word: site.word,
                        level: site.level,
                    }) == mother
            })],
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

fn unquote(value: &str) -> &str {
    value
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(value)
}

/// A value as a fact would spell it.
pub(super) fn quote(value: &str) -> String {
    let is_plain = !value.is_empty()
        && value
            .chars()
            .all(|c| c.is_alphanumeric() || "_-+'".contains(c));
    if is_plain {
        value.into()
    } else {
        format!("\"{value}\"")
    }
}
