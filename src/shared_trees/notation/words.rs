//! Statements about words: the lexicon, paradigms, guesses and an analyser's tags.

use super::conditions::{Pair, pairs, tag};
use super::cursor::{Cursor, Text};
use super::names::Named;
use super::{Reader, STATEMENTS};
use crate::base::{Error, Result};
use crate::shared_trees::parser::rules::{Listing, Spec, SpecPart, overwrite};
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
            self.list(&word.value, &word.value, &specs);
        }
        Ok(())
    }

    pub(super) fn ending(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let hint = "write it as in `ending verb -er -e: V[person=3]`";
        let paradigm = cursor.name("the name of a paradigm")?;
        let mut end = || {
            cursor.expect("-", hint)?;
            let has_text = !cursor
                .touching()
                .starts_with(|c: char| c.is_whitespace() || c == ':');
            Ok::<_, Error>(if has_text {
                cursor.text("an ending", ":")?.value
            } else {
                String::new()
            })
        };
        let (of_lemma, of_form) = (end()?, end()?);
        cursor.expect(":", hint)?;
        let specs = self.analyses(cursor)?;
        self.paradigms
            .entry_ref(paradigm.text)
            .or_default()
            .push(Ending {
                of_lemma,
                of_form,
                specs,
            });
        Ok(())
    }

    pub(super) fn inflect(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = cursor.name("the name of a paradigm")?;
        let endings = self.paradigms.get(name.text).cloned().ok_or_else(|| {
            let error = Error::unknown(format!("there is no paradigm `{}`", name.text));
            cursor.blame(
                name,
                error
                    .with_hint("its `ending` lines come first")
                    .suggesting(name.text, self.paradigms.keys()),
            )
        })?;
        let (given, lemmas) = (self.given(cursor)?, words(cursor)?);
        for Ending {
            of_lemma,
            of_form,
            mut specs,
        } in endings
        {
            for spec in &mut specs {
                overwrite(&mut spec.features, &given.features);
                spec.lemma = given.lemma.clone().or(spec.lemma.take());
            }
            let specs = self.keep(specs);
            for Text {
                value: lemma,
                token,
                ..
            } in &lemmas
            {
                let stem = lemma.strip_suffix(&of_lemma).ok_or_else(|| {
                    let error = Error::invalid(format!("`{lemma}` does not end in `{of_lemma}`"));
                    cursor.blame(
                        *token,
                        error.with_hint("list it under another paradigm, or with `word`"),
                    )
                })?;
                self.list(&format!("{stem}{of_form}"), lemma, &specs);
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
                cursor.text(what, "=")?.value
            });
        }
        let category = cursor
            .optional_name()
            .map(|name| self.names.label(name, false, cursor))
            .transpose()?;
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
        let (all, listings) = (
            &self.rules.specs,
            self.rules.lexicon.entry_ref(form).or_default(),
        );
        for &spec in specs {
            let new = &all[spec as usize];
            let lemma = new.lemma.as_deref().unwrap_or(lemma);
            let is_same = |old: &Listing| {
                let Spec {
                    parts, features, ..
                } = &all[old.spec as usize];
                old.lemma == lemma && *parts == new.parts && *features == new.features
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

    fn part(&mut self, cursor: &mut Cursor<'_>) -> Result<SpecPart> {
        let category = cursor
            .optional_name()
            .map(|name| self.names.label(name, false, cursor))
            .transpose()?;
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
        for Pair {
            name,
            is_equal,
            values,
        } in if cursor.eat("[") {
            pairs(cursor)?
        } else {
            Vec::new()
        } {
            let refuse = |cause: &str, hint: &str| {
                Err(cursor.blame(name, Error::invalid(cause).with_hint(hint)))
            };
            match (name.text, &values[..]) {
                _ if !is_equal => {
                    return refuse(
                        "`!=` belongs in a test",
                        "list the values that the word allows",
                    );
                }
                ("lemma", [lemma]) if given.lemma.is_none() => {
                    given.lemma = Some(lemma.value.clone())
                }
                ("lemma", _) => {
                    return refuse("an analysis has one lemma", "write an analysis for each");
                }
                _ => {
                    let feature = self.names.feature(name, cursor)?;
                    if given.features.iter().any(|own| own.0 == feature) {
                        return refuse(
                            "this feature is given twice",
                            "write several values as in `gender=m|f`",
                        );
                    }
                    let set: Set = values
                        .iter()
                        .map(|value| self.names.value(feature, &value.value))
                        .collect();
                    self.names.give(Named::Feature(feature));
                    set.listed()
                        .for_each(|value| self.names.give(Named::Value(feature, value)));
                    overwrite(&mut given.features, &[(feature, set)]);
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
fn words<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Text<'a>>> {
    cursor.expect(":", "write it as in `word N[num=sg]: man dog`")?;
    let mut words = Vec::new();
    while words.is_empty() || !cursor.rest().is_empty() {
        let is_statement = cursor.starts_line() && looks_like_a_statement(cursor.rest());
        let word = cursor.text("a word", "")?;
        if is_statement {
            let error =
                Error::syntax("this line is indented, so it would add to the list of words above");
            return Err(cursor.blame(
                word.token,
                error.with_hint("move it to the margin, or quote its first word"),
            ));
        }
        let is_stuck =
            !word.is_quoted && word.value.len() > 1 && word.value.ends_with([',', '|', ':', ']']);
        if is_stuck {
            let error = Error::syntax(format!("`{}` does not look like a word", word.value));
            let hint = "put only spaces between words, quote an odd one, and start a new statement at the margin";
            return Err(cursor.blame(word.token, error.with_hint(hint)));
        }
        words.push(word);
    }
    Ok(words)
}
