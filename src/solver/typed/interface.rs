//! The words that typed variables lend the solver, so that text facts and questions reach them.

use std::sync::Arc;

use smallvec::smallvec;

use super::registry::{RANKS, Registry, Role, STRINGS};
use crate::base::picture::Picture;
use crate::base::{Budget, Error, Result};
use crate::readings::{Assignment, Survey};
use crate::solver::{Borrowed, Candidate, Structure};
use crate::store::{ABSENT, Domains, Lit, Set, Store, Var};

impl Registry {
    /// The value variables that are no other structure's.
    fn variables(&self) -> impl Iterator<Item = Var> {
        let is_its_own = |role| matches!(role, Role::Controlled(_) | Role::Free);
        self.entries()
            .filter(move |(_, entry)| is_its_own(entry.role))
            .map(|(var, _)| var)
    }

    fn ranks(&self) -> impl Iterator<Item = Var> {
        self.entries()
            .filter(|(_, entry)| entry.codebook == RANKS)
            .map(|(var, _)| var)
    }

    /// The codes of one value, or of `(a | b)`.
    fn codes(&self, var: Var, text: &str) -> Option<Set> {
        let codebook = self.any_codebook(self.of_var(var)?);
        if let Some(code) = codebook.code_of_text(text) {
            return Some(Set::one(code));
        }
        let values = text.strip_prefix('(')?.strip_suffix(')')?.split('|');
        values
            .map(|value| codebook.code_of_text(value.trim()))
            .collect()
    }

    /// What one reading leaves a variable. `None` if it is absent.
    fn shown(&self, var: Var, reading: &Assignment) -> Option<String> {
        let domain = reading.domain(var);
        if domain.is_open() {
            return Some("_".into());
        }
        let codes = domain.listed().filter(|&code| code != ABSENT);
        codes
            .map(|code| self.value_text(var, code))
            .reduce(|a, b| format!("{a} | {b}"))
    }

    fn listing(&self, vars: impl Iterator<Item = Var>, reading: &Assignment) -> String {
        let pair = |var| {
            Some(format!(
                "{}: {}",
                self.name_of(var),
                self.shown(var, reading)?
            ))
        };
        match vars.filter_map(pair).collect::<Vec<_>>().join(", ") {
            pairs if pairs.is_empty() => pairs,
            pairs => format!("[{pairs}]"),
        }
    }
}

impl Structure for Registry {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, _: &mut Store, _: &Budget) -> Result<Option<Lit>> {
        let Some((name, value)) = text.split_once('=') else {
            return Ok(None);
        };
        let Some(var) = self.find(name.trim_end_matches('!').trim()) else {
            return Ok(None);
        };
        let Some(codes) = self.codes(var, value.trim()) else {
            let cause = format!("`{}` has no value `{}`", self.name_of(var), value.trim());
            return Err(Error::unknown(cause).with_hint("write a value as `Debug` prints it"));
        };
        let lit = var.among(codes);
        Ok(Some(if name.ends_with('!') { !lit } else { lit }))
    }

    fn take_borrowed(&mut self) -> Vec<Borrowed> {
        std::mem::take(&mut self.borrowed)
    }

    fn borrowed_value(&self, atom: Option<&str>) -> Option<u32> {
        let strings = self.codebook_at::<String>(STRINGS).ok()?;
        Some(atom.map_or(ABSENT, |atom| strings.write().code(&atom.to_owned())))
    }

    fn examples(&self) -> &'static str {
        "`gender = Fem` or `case != (Nom | Acc)`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        self.find(name)
            .filter(|&var| self.of_var(var).is_some_and(|it| it.codebook == RANKS))
    }

    fn name(&self, var: Var) -> Option<String> {
        self.of_var(var).map(|_| self.name_of(var))
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        (self.of_var(var)?.codebook != RANKS).then(|| self.value_text(var, value))
    }

    fn rule(&self, note: u32) -> Option<String> {
        Some(self.labels.get(note as usize - 1)?.to_string())
    }

    fn paths(&self) -> Vec<String> {
        self.variables().map(|var| self.name_of(var)).collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        Ok(self.find(path).map(|var| {
            let spread = survey.spread(var);
            let codes = spread.values.iter().filter(|(code, _)| *code != ABSENT);
            let values = codes.map(|&(code, _)| self.value_text(var, code));
            values.chain(spread.open.map(|_| "_".into())).collect()
        }))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        let fact = |var: Var| {
            let spread = survey.spread(var);
            match (&spread.values[..], spread.open) {
                (&[(code, _)], None) if code != ABSENT => Some(self.text_of(&var.is(code))),
                _ => None,
            }
        };
        self.variables().filter_map(fact).collect()
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        for var in self.variables() {
            let spread = survey.spread(var);
            // A reading that leaves the variable open meets any fact that binds it.
            let open = spread.open.unwrap_or(0.0);
            let values = spread.values.iter().filter(|_| spread.values.len() > 1);
            for &(code, mass) in values.filter(|(code, _)| *code != ABSENT) {
                candidates.push(Candidate {
                    any_of: smallvec![var.is(code)],
                    mass: mass + open,
                    key: [var.0, code],
                });
            }
        }
    }

    fn ask(&self, [var, code]: [u32; 2]) -> (String, String) {
        let var = Var(var);
        let prompt = format!("is {} {}?", self.name_of(var), self.value_text(var, code));
        (self.text_of(&var.is(code)), prompt)
    }

    fn text(&self, reading: &Assignment) -> String {
        match self.variables().next() {
            Some(_) => self.listing(self.variables(), reading),
            None => self.full_text(reading),
        }
    }

    fn full_text(&self, reading: &Assignment) -> String {
        self.listing(self.variables().chain(self.ranks()), reading)
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        self.shown(self.find(path)?, reading)
    }

    fn picture(&self) -> Option<Picture> {
        None
    }
}
