//! The part of the language of facts that every structure shares.
//!
//! ```text
//! fact      = [ "prefer" WEIGHT ":" ] ( "if" condition { "and" condition } "then" condition | condition )
//! condition = { "not" } ( "rank" NAME ( "=" | "!=" ) NUMBER | whatever a structure reads )
//! ```

use std::ops::Range;

use hashbrown::HashMap;

use super::ties::Ties;
use super::{Structure, Structures};
use crate::base::brackets::{Brackets, Setting};
use crate::base::scan::Scanner;
use crate::base::{Budget, Error, Result};
use crate::store::{ABSENT, Lit, Store, Var};

/// Turns the text of a fact into watchers, which belong to the store's current origin.
pub(super) struct Compiler<'a> {
    pub store: &'a mut Store,
    pub structures: &'a mut Structures,
    pub conditions: &'a mut HashMap<Var, (Lit, String)>,
    pub ties: &'a mut Ties,
    pub budget: Budget,
}

/// A fact, cut at its keywords.
struct FactParts {
    weight: Option<f64>,
    conditions: Vec<Range<usize>>,
    conclusion: Range<usize>,
}

impl Compiler<'_> {
    pub(super) fn post(&mut self, text: &str) -> Result<()> {
        let parts = FactParts::of(text)?;
        if let Some(weight) = parts.weight {
            let lit = self.implication(text, &parts)?;
            self.store.prefer([lit], weight);
            return Ok(());
        }
        let conclusion = &text[parts.conclusion.clone()];
        let mut statement = Ok(None);
        let is_bare = parts.conditions.is_empty()
            && after_keyword(conclusion, "not").is_none()
            && rank_test(conclusion).is_none();
        if is_bare {
            statement = self.offer(
                text,
                parts.conclusion.clone(),
                |structure, part, store, budget| {
                    Ok(structure.statement(part, store, budget)?.then_some(()))
                },
            );
        }
        if matches!(statement, Ok(Some(()))) {
            return Ok(());
        }
        if is_bare
            && statement.is_ok()
            && let Some(paths) = self.linked_paths(conclusion)
        {
            let linked = self.link(paths);
            return linked.map_err(|error| error.at(text, parts.conclusion));
        }
        // One structure's complaint must not hide another's condition.
        let (conditions, then) = self
            .literals(text, &parts)
            .map_err(|error| statement.err().unwrap_or(error))?;
        self.store.select(conditions, then);
        Ok(())
    }

    /// The literal that holds exactly when the fact does.
    pub(super) fn literal(&mut self, text: &str) -> Result<Lit> {
        let parts = FactParts::of(text)?;
        if parts.weight.is_some() {
            return Err(Error::invalid("a soft fact neither holds nor fails")
                .with_hint("leave out `prefer` and its weight"));
        }
        self.implication(text, &parts)
    }

    /// The literal that holds when a reading meets a statement already, if its structure can tell.
    pub(super) fn entailment(&mut self, text: &str) -> Result<Option<Lit>> {
        let is_met = self.offer(text, 0..text.len(), |structure, part, store, budget| {
            structure.entailment(part, store, budget)
        })?;
        match (is_met, self.linked_paths(text)) {
            (None, Some(paths)) => self.are_alike(paths).map(Some),
            (is_met, _) => Ok(is_met),
        }
    }

    fn implication(&mut self, text: &str, parts: &FactParts) -> Result<Lit> {
        let (conditions, then) = self.literals(text, parts)?;
        let start = parts
            .conditions
            .first()
            .map_or(parts.conclusion.start, |first| {
                text[..first.start].rfind("if").unwrap_or(0)
            });
        let lit = self
            .store
            .any(conditions.into_iter().map(|lit| !lit).chain([then]));
        Ok(self.named(lit, &text[start..parts.conclusion.end]))
    }

    fn literals(&mut self, text: &str, parts: &FactParts) -> Result<(Vec<Lit>, Lit)> {
        let conditions = parts
            .conditions
            .iter()
            .map(|span| self.condition(text, span.clone()))
            .collect::<Result<_>>()?;
        Ok((conditions, self.condition(text, parts.conclusion.clone())?))
    }

    fn condition(&mut self, text: &str, mut span: Range<usize>) -> Result<Lit> {
        let (part, mut is_negated) = without_nots(&text[span.clone()]);
        span.start = span.end - part.len();
        if part.starts_with('(') {
            self.budget
                .limits
                .check_nesting(deepest(part))
                .map_err(|error| error.at(text, span.clone()))?;
        }
        if self.linked_paths(part).is_some() {
            let error = Error::syntax("`@` shares a value, and cannot be tested");
            let hint = "tell it as a fact of its own, as in `w0.gender = @w1.gender`";
            return Err(error.with_hint(hint).at(text, span));
        }
        let lit = match rank_test(part) {
            Some((name, is_equal, rank)) => {
                is_negated ^= !is_equal;
                self.rank(name, rank)
                    .map_err(|error| error.at(text, span))?
            }
            None => self
                .offer(text, span.clone(), |structure, part, store, budget| {
                    structure.condition(part, store, budget)
                })?
                .ok_or_else(|| self.unreadable(part).at(text, span))?,
        };
        // `any` may make a helper variable, which must be named now, while its text is at hand.
        let lit = self.store.any([lit]);
        let lit = self.named(lit, part);
        Ok(if is_negated { !lit } else { lit })
    }

    fn unreadable(&self, part: &str) -> Error {
        let examples: Vec<_> = self.structures.iter().map(Structure::examples).collect();
        let hint = if examples.is_empty() {
            "load a problem first".into()
        } else {
            format!("facts look like {}", examples.join(", or "))
        };
        Error::syntax(format!("cannot read `{part}` as a fact")).with_hint(hint)
    }

    fn rank(&mut self, name: &str, rank: &str) -> Result<Lit> {
        let (author, var) = self
            .structures
            .iter()
            .enumerate()
            .find_map(|(author, structure)| Some((author, structure.choice(name)?)))
            .ok_or_else(|| {
                let named = |var| {
                    self.structures
                        .iter()
                        .find_map(|s| s.name(var).filter(|name| s.choice(name).is_some()))
                };
                Error::unknown(format!("no disjunction is named `{name}`"))
                    .with_hint("`rank` takes the name of a disjunction, and not a path")
                    .suggesting(name, self.store.variables().filter_map(named))
            })?;
        let fact = self.store.origin.fact;
        self.structures.get_mut(author).cite_choice(var, fact);
        let ranks = self.store.declared_domain(var);
        match rank.parse() {
            Ok(rank) if rank != ABSENT && ranks.contains(rank) => Ok(var.is(rank)),
            _ => Err(
                Error::unknown(format!("`{name}` has no rank `{rank}`")).with_hint(format!(
                    "its ranks run from 1 to {}",
                    ranks.listed().last().unwrap_or(1)
                )),
            ),
        }
    }

    /// Remembers what a variable that no structure names stands for.
    pub(super) fn named(&mut self, lit: Lit, text: &str) -> Lit {
        if self.store.is_helper(lit.var) {
            self.conditions
                .entry(lit.var)
                .or_insert_with(|| (lit.clone(), text.to_owned()));
        }
        lit
    }

    /// Offers part of a fact to each structure in turn. If none takes it, the first complaint
    /// stands.
    fn offer<T>(
        &mut self,
        text: &str,
        span: Range<usize>,
        read: impl Fn(&mut dyn Structure, &str, &mut Store, &Budget) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let origin = self.store.origin;
        let mut outcome = Ok(None);
        for author in 0..self.structures.0.len() {
            // A note means something only to its author, and each structure writes its own.
            if author != usize::from(origin.author) {
                self.store.origin.author = author as u16;
                self.store.origin.note = 0;
            }
            let offered = read(
                self.structures.get_mut(author),
                &text[span.clone()],
                self.store,
                &self.budget,
            );
            self.store.origin = origin;
            match offered {
                Ok(Some(taken)) => {
                    self.tie_borrowed().map_err(|error| error.at(text, span))?;
                    return Ok(Some(taken));
                }
                Err(error) if outcome.is_ok() => outcome = Err(placed(error, text, &span)),
                _ => {}
            }
        }
        outcome
    }
}

/// Moves an error's place from within `span` to within the whole text.
fn placed(error: Error, text: &str, span: &Range<usize>) -> Error {
    let range = error.place().map_or(span.clone(), |place| {
        let lines = text[span.clone()]
            .split_inclusive('\n')
            .take(place.line() - 1);
        let start = span.start + lines.map(str::len).sum::<usize>();
        start + place.range().start..start + place.range().end
    });
    error.at(text, range)
}

impl FactParts {
    fn of(text: &str) -> Result<Self> {
        let mut scan = Scanner::new(text.trim_end());
        scan.skip_spaces();
        let mut weight = None;
        if eat_keyword(&mut scan, "prefer") {
            let start = scan;
            let number = scan.take_while(|c| c != ':').trim().parse().ok();
            weight = number.filter(|weight: &f64| *weight > 0.0 && weight.is_finite());
            if weight.is_none() || !scan.eat(":") {
                let cause = "a soft fact needs a positive weight and a colon";
                let hint = "write `prefer 3: FACT` to make the readings that meet FACT three times as heavy";
                return Err(start.refuse(start.rest(), cause, hint));
            }
            scan.skip_spaces();
        }
        let start = scan;
        let mut conditions = Vec::new();
        let mut has_condition = eat_keyword(&mut scan, "if");
        while has_condition {
            let Some((length, keyword)) = next_keyword(scan.rest()) else {
                let hint = "write `if A and B then C`";
                return Err(start.refuse(start.rest(), "`if` has no `then`", hint));
            };
            conditions.push(scan.at..scan.at + scan.rest()[..length].trim_end().len());
            scan.at += length + keyword.len();
            scan.skip_spaces();
            has_condition = keyword == "and";
        }
        if scan.peek().is_none() {
            return Err(scan.refuse("", "a fact is missing here", "say what holds"));
        }
        Ok(Self {
            weight,
            conditions,
            conclusion: scan.at..scan.text.len(),
        })
    }
}

/// Whether the fact starts with the keyword `prefer`.
pub(super) fn is_soft(text: &str) -> bool {
    after_keyword(text.trim_start(), "prefer").is_some()
}

/// The conditions of a fact, each with the truth value that would make the fact hold.
pub(super) fn disjuncts(text: &str) -> Vec<(&str, bool)> {
    let Ok(parts) = FactParts::of(text) else {
        return Vec::new();
    };
    let conditions = parts
        .conditions
        .into_iter()
        .map(|span| without_nots(&text[span]));
    let (conclusion, is_negated) = without_nots(&text[parts.conclusion]);
    conditions.chain([(conclusion, !is_negated)]).collect()
}

/// What follows any number of `not`s, and whether they negate it.
fn without_nots(mut text: &str) -> (&str, bool) {
    let mut is_negated = false;
    while let Some(rest) = after_keyword(text, "not") {
        is_negated = !is_negated;
        text = rest;
    }
    (text, is_negated)
}

fn eat_keyword(scan: &mut Scanner<'_>, keyword: &str) -> bool {
    let rest = after_keyword(scan.rest(), keyword);
    if let Some(rest) = rest {
        scan.at = scan.text.len() - rest.len();
    }
    rest.is_some()
}

/// What follows `keyword`, unless the word is a label (`if[0..1]`) or a path (`if = yes`).
fn after_keyword<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    let rest = text
        .strip_prefix(keyword)?
        .strip_prefix(char::is_whitespace)?
        .trim_start();
    (!rest.starts_with('=') && !rest.starts_with("!=")).then_some(rest)
}

/// The first `and` or `then` that stands alone, outside brackets and quotes, and is not an atom
/// after `=`.
fn next_keyword(text: &str) -> Option<(usize, &'static str)> {
    let mut brackets = Brackets::new(Setting::Told, 0);
    for (at, c) in text.char_indices() {
        let rest = &text[at..];
        let stands_here = |word: &&str| rest == *word || after_keyword(rest, word).is_some();
        if brackets.allow_keyword()
            && let Some(keyword) = ["and", "then"].into_iter().find(stands_here)
        {
            return Some((at, keyword));
        }
        brackets.pass(c, rest);
    }
    None
}

/// How deep round brackets go.
fn deepest(text: &str) -> usize {
    let mut brackets = Brackets::new(Setting::TreeLine, 0);
    let mut deepest = 0;
    for (at, c) in text.char_indices() {
        brackets.pass(c, &text[at..]);
        deepest = deepest.max(brackets.depth);
    }
    deepest
}

/// The name, whether the test is `=`, and the rank.
fn rank_test(text: &str) -> Option<(&str, bool, &str)> {
    let (name, rank) = after_keyword(text, "rank")?.rsplit_once('=')?;
    Some((
        name.trim_end_matches('!').trim_end(),
        !name.ends_with('!'),
        rank.trim_start(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(text: &str) -> Vec<&str> {
        let parts = FactParts::of(text).unwrap();
        parts
            .conditions
            .into_iter()
            .chain([parts.conclusion])
            .map(|span| &text[span])
            .collect()
    }

    #[test]
    fn keywords_may_be_labels_paths_and_atoms() {
        assert_eq!(
            parts("if and[0..1] and if[1..2] then then[2..3]"),
            ["and[0..1]", "if[1..2]", "then[2..3]"]
        );
        assert_eq!(
            parts("if if = and and and != then then x = then"),
            ["if = and", "and != then", "x = then"]
        );
        assert_eq!(parts(" if = yes "), ["if = yes"]);
    }

    #[test]
    fn brackets_and_quotes_hide_keywords() {
        assert_eq!(
            parts(r#"if NP["cats and dogs"] then x = "a \" then b""#)[0],
            r#"NP["cats and dogs"]"#
        );
        assert_eq!(
            parts("if (S a and \" then) and x = <p -> q and r> then y"),
            ["(S a and \" then)", "x = <p -> q and r>", "y"]
        );
    }

    #[test]
    fn incomplete_facts_are_errors() {
        for text in [
            "",
            "if a = b",
            "if a = b then",
            "prefer a = b",
            "prefer 0: a = b",
            "prefer inf: a = b",
            "prefer 2:",
        ] {
            assert!(FactParts::of(text).is_err(), "{text}");
        }
    }
}
