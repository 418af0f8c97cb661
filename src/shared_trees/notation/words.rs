//! Statements about words: the lexicon, paradigms, guesses and an analyser's tags.

use super::conditions::{FeatureValues, feature_values, tag};
use super::names::Symbol;
use super::tokens::Cursor;
use super::{Reader, STATEMENTS};
use crate::base::scan::Lexeme;
use crate::base::{Error, Result};
use crate::shared_trees::parser::rules::{Listing, Spec, SpecPart, overwrite};
use crate::shared_trees::structure::Name;
use crate::store::Set;

/// One form of a paradigm.
#[derive(Clone)]
pub(super) struct Ending {
    of_lemma: String,
    of_form: String,
    specs: Vec<Spec>,
}

/// What square brackets give an analysis.
#[derive(Default)]
struct Given {
    features: Vec<(u32, Set)>,
    lemma: Option<String>,
}

impl Reader {
    pub(super) fn word(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let specs = self.analyses(cursor)?;
        let specs = self.keep(specs);
        for word in words(cursor)? {
            self.list(&word.text, &word.text, &specs);
        }
        Ok(())
    }

    pub(super) fn ending(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let hint = "write it as in `ending verb -er -e: V[person=3]`";
        let paradigm = cursor.name("the name of a paradigm")?;
        let mut end = || {
            cursor.expect("-", hint)?;
            if cursor
                .scan
                .rest()
                .starts_with(|c: char| c.is_whitespace() || c == ':')
            {
                return Ok(String::new());
            }
            cursor.text("an ending", ":").map(|ending| ending.text)
        };
        let (of_lemma, of_form) = (end()?, end()?);
        cursor.expect(":", hint)?;
        let specs = self.analyses(cursor)?;
        let endings = self.paradigms.entry_ref(paradigm.text).or_default();
        endings.push(Ending {
            of_lemma,
            of_form,
            specs,
        });
        Ok(())
    }

    pub(super) fn inflect(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = cursor.name("the name of a paradigm")?;
        let Some(endings) = self.paradigms.get(name.text).cloned() else {
            let error = Error::unknown(format!("there is no paradigm `{}`", name.text));
            let error = cursor.blame(name.range(), error, "its `ending` lines come first");
            return Err(error.suggesting(name.text, self.paradigms.keys()));
        };
        let given = self.given(cursor)?;
        let lemmas = words(cursor)?;
        for mut ending in endings {
            for spec in &mut ending.specs {
                overwrite(&mut spec.features, &given.features);
                spec.lemma = given.lemma.clone().or(spec.lemma.take());
            }
            let specs = self.keep(ending.specs);
            for lemma in &lemmas {
                let Some(stem) = lemma.text.strip_suffix(&ending.of_lemma) else {
                    let cause = format!("`{}` does not end in `{}`", lemma.text, ending.of_lemma);
                    let hint = "list it under another paradigm, or with `word`";
                    return Err(cursor.blame(lemma.range.clone(), Error::invalid(cause), hint));
                };
                self.list(&format!("{stem}{}", ending.of_form), &lemma.text, &specs);
            }
        }
        Ok(())
    }

    pub(super) fn guess(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let test = self.test(cursor)?;
        cursor.expect(":", "write it as in `guess [form=*ly]: Adv`")?;
        let specs = self.analyses(cursor)?;
        let specs = self.keep(specs);
        self.rules.guesses.push((test, specs));
        Ok(())
    }

    pub(super) fn tag(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let mut tags = Vec::new();
        while tags.is_empty() || !cursor.eat("=") {
            let what = if tags.is_empty() { "a tag" } else { "`=`" };
            tags.push(if cursor.eat("<") {
                tag(cursor)?
            } else {
                cursor.text(what, "=")?.text
            });
        }
        let category = self.category(cursor)?;
        let given = self.given(cursor)?;
        if given.lemma.is_some() || (category.is_none() && given.features.is_empty()) {
            let error = Error::syntax("a tag gives a category, features or both")
                .with_place(cursor.place());
            return Err(error.with_hint("write it as in `tag n = N` or `tag pl = [number=pl]`"));
        }
        for tag in tags {
            let meaning = self.rules.tags.entry(tag).or_default();
            meaning.category = category.clone().or(meaning.category.take());
            overwrite(&mut meaning.features, &given.features);
        }
        Ok(())
    }

    /// Stores analyses, each once, and returns their indexes.
    fn keep(&mut self, specs: Vec<Spec>) -> Vec<u32> {
        let first = self.rules.specs.len();
        for spec in specs {
            if !self.rules.specs[first..].contains(&spec) {
                self.rules.specs.push(spec);
            }
        }
        (first as u32..self.rules.specs.len() as u32).collect()
    }

    fn list(&mut self, form: &str, lemma: &str, specs: &[u32]) {
        let all = &self.rules.specs;
        let listings = self.rules.lexicon.entry_ref(form).or_default();
        for &spec in specs {
            let new = &all[spec as usize];
            let lemma = new.lemma.as_deref().unwrap_or(lemma);
            let is_same = |old: &Listing| {
                let listed = &all[old.spec as usize];
                old.lemma == lemma && listed.parts == new.parts && listed.features == new.features
            };
            if !listings.iter().any(is_same) {
                listings.push(Listing {
                    spec,
                    lemma: lemma.into(),
                });
            }
        }
    }

    fn analyses(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<Spec>> {
        cursor.list("|", |cursor| {
            let parts = cursor.list("+", |cursor| self.part(cursor))?;
            let Given { features, lemma } = self.given(cursor)?;
            Ok(Spec {
                parts,
                features,
                lemma,
                log_weight: cursor.optional_log_weight()?,
            })
        })
    }

    fn category(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
        let Some(name) = cursor.optional_name() else {
            return Ok(None);
        };
        self.names.label(name, false, cursor).map(Some)
    }

    fn part(&mut self, cursor: &mut Cursor<'_>) -> Result<SpecPart> {
        let category = self.category(cursor)?;
        let mut tags = Vec::new();
        while cursor.eat("<") {
            tags.push(tag(cursor)?);
        }
        if category.is_none() && tags.is_empty() {
            return Err(cursor
                .expected("a category or a tag")
                .with_hint("write an analysis as in `N[num=sg]` or `<n><sg>`"));
        }
        Ok(SpecPart { category, tags })
    }

    fn given(&mut self, cursor: &mut Cursor<'_>) -> Result<Given> {
        let mut given = Given::default();
        if !cursor.eat("[") {
            return Ok(given);
        }
        for FeatureValues {
            name,
            is_equal,
            values,
        } in feature_values(cursor)?
        {
            let refuse =
                |cause: &str, hint| Err(cursor.blame(name.range(), Error::invalid(cause), hint));
            match (name.text, &values[..]) {
                _ if !is_equal => {
                    return refuse(
                        "`!=` belongs in a test",
                        "list the values that the word allows",
                    );
                }
                ("lemma", [lemma]) if given.lemma.is_none() => {
                    given.lemma = Some(lemma.text.clone())
                }
                ("lemma", _) => {
                    return refuse("an analysis has one lemma", "write an analysis for each");
                }
                _ => {
                    let feature = self.names.feature(name, cursor)?;
                    if given.features.iter().any(|(old, _)| *old == feature) {
                        return refuse(
                            "this feature is given twice",
                            "write several values as in `gender=m|f`",
                        );
                    }
                    self.names.give(Symbol::Feature(feature));
                    let mut numbers = Vec::new();
                    for value in &values {
                        let number = self.names.value(feature, &value.text);
                        self.names.give(Symbol::Value(feature, number));
                        numbers.push(number);
                    }
                    overwrite(&mut given.features, &[(feature, Set::from_iter(numbers))]);
                }
            }
        }
        Ok(given)
    }
}

/// Whether `text` starts with a keyword and then, on the same line, what could be a test.
fn looks_like_a_statement(text: &str) -> bool {
    let after = |(keyword, _): &(&str, _)| {
        text.strip_prefix(*keyword)?
            .strip_prefix(' ')?
            .chars()
            .next()
    };
    STATEMENTS
        .iter()
        .filter_map(after)
        .any(|next| next.is_uppercase() || "<[(".contains(next))
}

/// A colon, and the words after it.
fn words(cursor: &mut Cursor<'_>) -> Result<Vec<Lexeme>> {
    cursor.expect(":", "write it as in `word N[num=sg]: man dog`")?;
    let mut words = Vec::new();
    while words.is_empty() || !cursor.is_at_end() {
        let is_statement = cursor.starts_line() && looks_like_a_statement(cursor.ahead().rest());
        let word = cursor.text("a word", "")?;
        if is_statement {
            let cause = "this line is indented, so it would add to the list of words above";
            let hint = "move it to the margin, or quote its first word";
            return Err(cursor.scan.error(word.range, cause, hint));
        }
        let is_stuck =
            !word.is_quoted && word.text.len() > 1 && word.text.ends_with([',', '|', ':', ']']);
        if is_stuck {
            let cause = format!("`{}` does not look like a word", word.text);
            let hint = "put only spaces between words, quote an odd one, \
                        and start a new statement at the margin";
            return Err(cursor.scan.error(word.range, &cause, hint));
        }
        words.push(word);
    }
    Ok(words)
}
