//! The names that a grammar gives and uses.
//! One that is used and never given is probably misspelt.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::tokens::{Cursor, Identifier};
use crate::base::{Error, Finding, Result};
use crate::shared_trees::parser::UNKNOWN;
use crate::shared_trees::parser::patterns::TestId;
use crate::shared_trees::parser::rules::Rules;
use crate::shared_trees::structure::{Feature, Name, Vocabulary};

/// These mean something else in a test or a fact.
const NOT_FEATURES: [&str; 6] = ["cat", "lemma", "form", "shape", "head", "role"];
const MOST_WARNINGS: usize = 100;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Category(String),
    Phrase(String),
    Role(u32),
    Feature(u32),
    Value(u32, u32),
}

#[derive(Default)]
pub(super) struct Symbols {
    pub vocabulary: Vocabulary,
    pub classes: HashMap<String, TestId>,
    numbers: HashMap<(Option<u32>, String), u32>,
    given: HashSet<Symbol>,
    /// Each name with its first use. A label counts as a category until it is known to be a phrase.
    used: HashMap<Symbol, Range<usize>>,
}

fn labels_called(name: &str) -> [Symbol; 2] {
    [Symbol::Category(name.into()), Symbol::Phrase(name.into())]
}

impl Symbols {
    pub(super) fn give(&mut self, symbol: Symbol) {
        self.given.insert(symbol);
    }

    pub(super) fn mention(&mut self, symbol: Symbol, range: Range<usize>) {
        self.used.entry(symbol).or_insert(range);
    }

    /// Gives a category or a phrase's label, which may not be both.
    pub(super) fn label(
        &mut self,
        name: Identifier<'_>,
        is_phrase: bool,
        cursor: &Cursor<'_>,
    ) -> Result<Name> {
        let [mut symbol, mut rival] = labels_called(name.text);
        if is_phrase {
            std::mem::swap(&mut symbol, &mut rival);
        }
        let is_reserved = ["_", "edge", "TOP"].contains(&name.text);
        if is_reserved || self.given.contains(&rival) || self.classes.contains_key(name.text) {
            let error = Error::invalid(format!("the name `{}` is taken", name.text));
            let hint = "categories, phrases and classes need names of their own";
            return Err(cursor.blame(name.range(), error, hint));
        }
        if self.given.insert(symbol) {
            self.vocabulary.labels.push(name.text.into());
        }
        Ok(name.text.into())
    }

    pub(super) fn define_class(
        &mut self,
        name: Identifier<'_>,
        test: TestId,
        cursor: &Cursor<'_>,
    ) -> Result<()> {
        let text = name.text;
        let refuse = |cause, hint| Err(cursor.blame(name.range(), Error::invalid(cause), hint));
        if self.gives_label(text)
            || ["_", "edge"].contains(&text)
            || self.classes.contains_key(text)
        {
            let cause = format!("the name `{text}` is taken");
            return refuse(cause, "give the class a name of its own");
        }
        if self.used.contains_key(&Symbol::Category(text.into())) {
            let cause = format!("the class `{text}` is used before this");
            return refuse(cause, "move this line up");
        }
        self.classes.insert(text.into(), test);
        Ok(())
    }

    pub(super) fn feature(&mut self, name: Identifier<'_>, cursor: &Cursor<'_>) -> Result<u32> {
        if NOT_FEATURES.contains(&name.text) {
            let error = Error::invalid(format!("`{}` cannot be a feature here", name.text));
            let hint = "it has a meaning of its own, so choose another name";
            return Err(cursor.blame(name.range(), error, hint));
        }
        let features = &mut self.vocabulary.features;
        let next = features.len() as u32;
        let number = *self.numbers.entry((None, name.text.into())).or_insert(next);
        if number == next {
            features.push(Feature {
                name: name.text.into(),
                values: Vec::new(),
            });
        }
        Ok(number)
    }

    pub(super) fn value(&mut self, feature: u32, name: &str) -> u32 {
        let values = &mut self.vocabulary.features[feature as usize].values;
        let next = values.len() as u32 + 1;
        let key = (Some(feature), name.into());
        let number = *self.numbers.entry(key).or_insert(next);
        if number == next {
            values.push(name.into());
        }
        number
    }

    /// The features of an agreement.
    pub(super) fn features(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<u32>> {
        let mut features = cursor.list(",", |cursor| {
            let name = cursor.name("a feature")?;
            let feature = self.feature(name, cursor)?;
            self.mention(Symbol::Feature(feature), name.range());
            Ok(feature)
        })?;
        features.sort_unstable();
        features.dedup();
        Ok(features)
    }

    pub(super) fn role(&mut self, cursor: &mut Cursor<'_>) -> Result<u32> {
        let name = cursor.name("a role")?;
        let roles = &mut self.vocabulary.roles;
        let known = roles.iter().position(|role| role == name.text);
        let role = known.unwrap_or(roles.len());
        if known.is_none() {
            roles.push(name.text.into());
        }
        self.mention(Symbol::Role(role as u32), name.range());
        Ok(role as u32)
    }

    /// Whether a label in a test is one that the grammar gives, or is joined from such.
    fn is_label(&self, name: &str) -> bool {
        let is_part = |part| part == "_" || part == UNKNOWN || self.gives_label(part);
        self.gives_label(name) || name.split('+').all(is_part)
    }

    fn gives_label(&self, name: &str) -> bool {
        labels_called(name)
            .iter()
            .any(|label| self.given.contains(label))
    }

    /// Refuses a role that nothing gives, and warns of any other such name.
    pub(super) fn finish(self, source: &str, rules: &mut Rules) -> Result<Vocabulary> {
        let mut missing: Vec<_> = self
            .used
            .iter()
            .filter(|(symbol, _)| !self.given.contains(*symbol))
            .collect();
        missing.sort_by_key(|(_, range)| range.start);
        let Vocabulary {
            features,
            roles,
            labels,
            ..
        } = &self.vocabulary;
        if let Some((Symbol::Role(role), range)) = missing
            .iter()
            .find(|(symbol, _)| matches!(symbol, Symbol::Role(_)))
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
            .any(|symbol| matches!(symbol, Symbol::Category(_)));
        missing.retain(|(symbol, _)| match symbol {
            Symbol::Category(name) => has_categories && !self.is_label(name),
            _ => true,
        });
        for (symbol, range) in missing.into_iter().take(MOST_WARNINGS) {
            let warn = |cause: String| {
                Error::unknown(cause)
                    .at(source, range.clone())
                    .with_hint("check its spelling")
            };
            let error = match symbol {
                Symbol::Category(name) => {
                    let known = labels
                        .iter()
                        .map(|label| &**label)
                        .chain(self.classes.keys().map(String::as_str));
                    warn(format!("no category, phrase or class is called `{name}`"))
                        .suggesting(name, known)
                }
                Symbol::Feature(feature) => warn(format!(
                    "no word has the feature `{}`",
                    features[*feature as usize].name
                )),
                Symbol::Value(feature, value) => {
                    let Feature { name, values } = &features[*feature as usize];
                    warn(format!(
                        "no word has `{name}={}`",
                        values[*value as usize - 1]
                    ))
                }
                Symbol::Phrase(_) | Symbol::Role(_) => continue,
            };
            rules.findings.push(Finding::warning(error));
        }
        Ok(self.vocabulary)
    }
}
