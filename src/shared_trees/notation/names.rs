//! The names that a grammar gives and uses. One that is used and never given is probably misspelt.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::cursor::{Cursor, Token};
use crate::base::{Error, Finding, Result};
use crate::shared_trees::parser::UNKNOWN;
use crate::shared_trees::parser::patterns::TestId;
use crate::shared_trees::parser::rules::Rules;
use crate::shared_trees::structure::{Feature, Name, Vocabulary};

/// These mean something else in a test or a fact.
const NOT_FEATURES: [&str; 6] = ["cat", "lemma", "form", "shape", "head", "role"];
const MOST_WARNINGS: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Named {
    Category(String),
    Phrase(String),
    Role(u32),
    Feature(u32),
    Value(u32, u32),
}

#[derive(Default)]
pub(super) struct Names {
    pub vocabulary: Vocabulary,
    pub classes: HashMap<String, TestId>,
    numbers: HashMap<(Option<u32>, String), u32>,
    given: HashSet<Named>,
    /// Each name with its first use. A label counts as a category until it is known to be a phrase.
    used: HashMap<Named, Range<usize>>,
}

impl Names {
    pub(super) fn give(&mut self, named: Named) {
        self.given.insert(named);
    }

    pub(super) fn mention(&mut self, named: Named, token: Token<'_>) {
        self.used.entry(named).or_insert(token.range());
    }

    /// Gives a category or a phrase's label, which may not be both.
    pub(super) fn label(
        &mut self,
        token: Token<'_>,
        is_phrase: bool,
        cursor: &Cursor<'_>,
    ) -> Result<Name> {
        let [category, phrase] =
            [Named::Category, Named::Phrase].map(|kind| kind(token.text.into()));
        let (own, other) = if is_phrase {
            (phrase, category)
        } else {
            (category, phrase)
        };
        let is_reserved = ["_", "edge", "TOP"].contains(&token.text);
        if is_reserved || self.given.contains(&other) || self.classes.contains_key(token.text) {
            let error = Error::invalid(format!("the name `{}` is taken", token.text));
            return Err(cursor.blame(
                token,
                error.with_hint("categories, phrases and classes need names of their own"),
            ));
        }
        if self.given.insert(own) {
            self.vocabulary.labels.push(token.text.into());
        }
        Ok(token.text.into())
    }

    pub(super) fn define_class(
        &mut self,
        name: Token<'_>,
        test: TestId,
        cursor: &Cursor<'_>,
    ) -> Result<()> {
        let [category, phrase] =
            [Named::Category, Named::Phrase].map(|kind| kind(name.text.into()));
        let is_label = self.given.contains(&category) || self.given.contains(&phrase);
        let error = if is_label
            || ["_", "edge"].contains(&name.text)
            || self.classes.contains_key(name.text)
        {
            Error::invalid(format!("the name `{}` is taken", name.text))
                .with_hint("give the class a name of its own")
        } else if self.used.contains_key(&category) {
            Error::invalid(format!("the class `{}` is used before this", name.text))
                .with_hint("move this line up")
        } else {
            self.classes.insert(name.text.into(), test);
            return Ok(());
        };
        Err(cursor.blame(name, error))
    }

    pub(super) fn feature(&mut self, name: Token<'_>, cursor: &Cursor<'_>) -> Result<u32> {
        if NOT_FEATURES.contains(&name.text) {
            let error = Error::invalid(format!("`{}` cannot be a feature here", name.text));
            return Err(cursor.blame(
                name,
                error.with_hint("it has a meaning of its own, so choose another name"),
            ));
        }
        let features = &mut self.vocabulary.features;
        Ok(*self
            .numbers
            .entry((None, name.text.into()))
            .or_insert_with(|| {
                features.push(Feature {
                    name: name.text.into(),
                    values: Vec::new(),
                });
                features.len() as u32 - 1
            }))
    }

    pub(super) fn value(&mut self, feature: u32, name: &str) -> u32 {
        let values = &mut self.vocabulary.features[feature as usize].values;
        *self
            .numbers
            .entry((Some(feature), name.into()))
            .or_insert_with(|| {
                values.push(name.into());
                values.len() as u32
            })
    }

    /// The features of an agreement.
    pub(super) fn features(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<u32>> {
        let mut features = cursor.list(",", |cursor| {
            let name = cursor.name("a feature")?;
            let feature = self.feature(name, cursor)?;
            self.mention(Named::Feature(feature), name);
            Ok(feature)
        })?;
        features.sort_unstable();
        features.dedup();
        Ok(features)
    }

    pub(super) fn role(&mut self, cursor: &mut Cursor<'_>) -> Result<u32> {
        let (name, roles) = (cursor.name("a role")?, &mut self.vocabulary.roles);
        let role = roles
            .iter()
            .position(|own| own == name.text)
            .unwrap_or_else(|| {
                roles.push(name.text.into());
                roles.len() - 1
            });
        self.mention(Named::Role(role as u32), name);
        Ok(role as u32)
    }

    /// Whether a label in a test is one that the grammar gives, or is joined from such.
    fn is_label(&self, name: &str) -> bool {
        let has = |name: &str| {
            [Named::Category, Named::Phrase]
                .iter()
                .any(|kind| self.given.contains(&kind(name.into())))
        };
        has(name)
            || name
                .split('+')
                .all(|part| part == "_" || part == UNKNOWN || has(part))
    }

    /// Refuses a role that nothing gives, and warns of any other such name.
    pub(super) fn finish(self, source: &str, rules: &mut Rules) -> Result<Vocabulary> {
        let mut missing: Vec<_> = self
            .used
            .iter()
            .filter(|(named, _)| !self.given.contains(*named))
            .collect();
        missing.sort_by_key(|(_, range)| range.start);
        let Vocabulary {
            features,
            roles,
            labels,
            ..
        } = &self.vocabulary;
        if let Some((Named::Role(role), range)) =
            missing.iter().find(|own| matches!(own.0, Named::Role(_)))
        {
            let name = &roles[*role as usize];
            let error = Error::unknown(format!("no `attach` line gives the role `{name}`"))
                .at(source, (*range).clone());
            let others = roles.iter().filter(|other| *other != name);
            return Err(error
                .with_hint(format!("add `as {name}` to one"))
                .suggesting(name, others));
        }
        // With no `tag` line and no lexicon, the categories are the analyser's own tags.
        let has_categories = self
            .given
            .iter()
            .any(|named| matches!(named, Named::Category(_)));
        missing.retain(|(named, _)| !matches!(named, Named::Category(name) if !has_categories || self.is_label(name)));
        for (named, range) in missing.into_iter().take(MOST_WARNINGS) {
            let warn = |cause: String| {
                Error::unknown(cause)
                    .at(source, range.clone())
                    .with_hint("check its spelling")
            };
            let error = match named {
                Named::Category(name) => {
                    let known = labels
                        .iter()
                        .map(|label| &**label)
                        .chain(self.classes.keys().map(String::as_str));
                    warn(format!("no category, phrase or class is called `{name}`"))
                        .suggesting(name, known)
                }
                Named::Feature(feature) => warn(format!(
                    "no word has the feature `{}`",
                    features[*feature as usize].name
                )),
                Named::Value(feature, value) => {
                    let Feature { name, values } = &features[*feature as usize];
                    warn(format!(
                        "no word has `{name}={}`",
                        values[*value as usize - 1]
                    ))
                }
                Named::Phrase(_) | Named::Role(_) => continue,
            };
            rules.findings.push(Finding::warning(error));
        }
        Ok(self.vocabulary)
    }
}
