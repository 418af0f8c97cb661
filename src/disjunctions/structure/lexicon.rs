//! Types and lexical entries, and the expansion that leaves only named disjunctions to compile.
//!
//! A use of an entry becomes a copy of its body, with paths that start from the place of use and
//! with fresh names. Fresh names come from that place: `D` in `w1 = den()` is `w1~D`, and an
//! anonymous disjunction at `case` is `case~1`.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::atoms::NodeShape;
use super::choices::Choices;
use super::fresh::numbered;
use super::source::{Focus, Source, StatementIndex};
use crate::base::{Error, Limits, Result, deep};
use crate::disjunctions::notation::{
    Choice, Claim, Path, Rule, Statement, Step, Term, Test, Text, is_name_char,
};

/// What one term counts for against the limit on a file's size, once entries are copied out.
const BYTES_PER_TERM: usize = 256;

#[derive(Clone, Debug, Default)]
pub(super) struct Lexicon {
    /// Each type's atoms, sorted.
    pub types: BTreeMap<Text, Vec<Text>>,
    /// The bare words that types have taken as atoms.
    members: HashSet<Text>,
    entries: BTreeMap<Text, Arc<LexicalEntry>>,
}

#[derive(Debug)]
struct LexicalEntry {
    body: Vec<Statement>,
    names: Vec<Text>,
    /// The terms in one full copy.
    size: usize,
}

impl Lexicon {
    /// The types that it has and `older` lacks.
    pub(super) fn types_since<'a>(&'a self, older: &'a Self) -> impl Iterator<Item = &'a Text> {
        self.types
            .keys()
            .filter(|name| !older.types.contains_key(*name))
    }

    /// The atoms that a bare or quoted word stands for.
    #[inline]
    pub(super) fn atoms<'a>(&'a self, term: &'a Term) -> &'a [Text] {
        match term {
            Term::Word(word) => self
                .types
                .get(word)
                .map_or(std::slice::from_ref(word), Vec::as_slice),
            Term::Quoted(text) => std::slice::from_ref(text),
            _ => &[],
        }
    }

    /// Takes in a definition. It may use earlier ones only, so none is recursive, and it may repeat
    /// one exactly.
    pub(super) fn define(
        &mut self,
        source: &Source,
        index: StatementIndex,
        is_atom: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let refuse = |name: &str, cause: &str, hint: &str| {
            let error = Error::invalid(format!("`{name}` {cause}")).with_hint(hint);
            Err(source.blame(index, Focus::Word(name), error))
        };
        match &*source.statement(index) {
            Statement::Type(name, members) => {
                let atoms = members.iter().flat_map(|member| self.atoms(member));
                let mut atoms: Vec<Text> = atoms.cloned().collect();
                atoms.sort();
                atoms.dedup();
                match self.types.get(name) {
                    Some(known) if *known == atoms => {}
                    Some(_) => {
                        let cause = "is already a type with other atoms";
                        return refuse(name, cause, "give this one another name");
                    }
                    None if is_atom(name) || self.members.contains(name) => {
                        let cause = "has already been used as an atom";
                        return refuse(name, cause, "define the type before that use");
                    }
                    None => {
                        self.types.insert(name.clone(), atoms);
                    }
                }
                for member in members {
                    if let Term::Word(word) = member {
                        self.members.insert(word.clone());
                    }
                }
            }
            statement @ Statement::Entry(name, body) => {
                if let Some(known) = self.entries.get(name)
                    && known.body != *body
                {
                    let hint = "join the two in one disjunction, or rename this one";
                    return refuse(name, "is already an entry", hint);
                }
                let size = self.size(source, index, statement)?;
                let names = statement.choices().map(|choice| choice.name.clone());
                let mut names: Vec<_> = names.filter(|name| !name.is_empty()).collect();
                names.sort();
                names.dedup();
                let body = body.clone();
                let entry = LexicalEntry { body, names, size };
                self.entries.insert(name.clone(), Arc::new(entry));
            }
            Statement::Unify(..) | Statement::Rule(_) => {}
        }
        Ok(())
    }

    /// The terms in a statement once its entries, which must be known, are copied out.
    fn size(&self, source: &Source, index: StatementIndex, statement: &Statement) -> Result<usize> {
        let mut size = 1_usize;
        let mut unknown = None;
        statement.visit(&mut |term| match term {
            Term::Entry(name) => match self.entries.get(name) {
                Some(entry) => size = size.saturating_add(entry.size),
                None => unknown = unknown.or(Some(name)),
            },
            _ => size = size.saturating_add(1),
        });
        let Some(name) = unknown else { return Ok(size) };
        let hint = format!("define it with `entry {name} = ...`, above any entry that uses it");
        let error = Error::unknown(format!("there is no entry `{name}`"))
            .with_hint(hint)
            .suggesting(name, self.entries.keys());
        Err(source.blame(index, Focus::Word(name), error))
    }

    fn check_copied_size(&self, source: &Source) -> Result<()> {
        let mut terms = 0_usize;
        for index in source.indices() {
            if let statement @ Statement::Unify(..) = &*source.statement(index) {
                terms = terms.saturating_add(self.size(source, index, statement)?);
                if terms > source.limits.file_bytes / BYTES_PER_TERM {
                    let cause = "the description is too large with its entries copied out";
                    let error = Limits::passed("file-bytes", source.limits.file_bytes, cause);
                    return Err(source.blame(index, Focus::Whole, error));
                }
            }
        }
        Ok(())
    }

    /// Copies out entries and names the anonymous disjunctions. Fresh names avoid `choices`.
    pub(super) fn expand(&self, source: &Arc<Source>, choices: &Choices) -> Result<Arc<Source>> {
        if !source.uses_entries && !source.has_anonymous {
            return Ok(Arc::clone(source));
        }
        if source.uses_entries {
            self.check_copied_size(source)?;
        }
        let taken = |name: &str| choices.get(name).is_some() || source.names.get(name).is_some();
        let mut expansion = Expander {
            lexicon: self,
            limits: &source.limits,
            taken: &taken,
            choices,
            fresh: HashSet::new(),
            tried: HashMap::new(),
            path: Path::default(),
            ranks: Vec::new(),
            rules: Vec::new(),
        };
        let mut expanded = source.emptied();
        let needs_work = |term: &Term| {
            matches!(term, Term::Entry(_)) || matches!(term, Term::Choice(c) if c.name.is_empty())
        };
        for index in source.indices() {
            match &*source.statement(index) {
                Statement::Unify(path, term) if term.has(needs_work) => {
                    expansion.path.clone_from(path);
                    let term = expansion
                        .term(term, None, 0)
                        .map_err(|error| source.blame(index, Focus::Whole, error))?;
                    expanded.rewrite(source, index, Statement::Unify(path.clone(), term), false);
                    for rule in expansion.rules.drain(..) {
                        expanded.rewrite(source, index, Statement::Rule(rule), true);
                    }
                }
                _ => expanded.copy(source, index),
            }
        }
        expanded.uses_entries = source.uses_entries;
        Ok(Arc::new(expanded))
    }
}

/// One use of an entry: where it stands, and what its names have become.
struct EntryUse<'a> {
    base: Path,
    names: HashMap<&'a Text, Text>,
}

impl EntryUse<'_> {
    fn name(&self, name: &Text) -> Text {
        self.names.get(name).unwrap_or(name).clone()
    }

    fn test(&self, test: &Test) -> Test {
        let claim = match &test.claim {
            Claim::Value(path, term) => Claim::Value(self.base.join(path), term.clone()),
            Claim::Rank(name, rank) => Claim::Rank(self.name(name), *rank),
            Claim::Foreign(_) => test.claim.clone(),
        };
        Test { claim, ..*test }
    }
}

struct Expander<'a> {
    lexicon: &'a Lexicon,
    limits: &'a Limits,
    taken: &'a dyn Fn(&str) -> bool,
    choices: &'a Choices,
    fresh: HashSet<Text>,
    /// The last number given to each stem.
    tried: HashMap<Text, u32>,
    /// Where the current term stands, and in which alternatives.
    path: Path,
    ranks: Vec<Test>,
    /// The rules of the entries met so far.
    rules: Vec<Rule>,
}

impl Expander<'_> {
    fn term(&mut self, term: &Term, scope: Option<&EntryUse<'_>>, depth: usize) -> Result<Term> {
        deep(|| match term {
            Term::Arcs(arcs) => {
                let mut expanded = Vec::with_capacity(arcs.len());
                for (step, value) in arcs {
                    self.path.0.push(step.clone());
                    expanded.push((step.clone(), self.term(value, scope, depth + 1)?));
                    self.path.0.pop();
                }
                Ok(Term::Arcs(expanded))
            }
            Term::All(parts) => parts
                .iter()
                .map(|part| self.term(part, scope, depth))
                .collect::<Result<_>>()
                .map(Term::All),
            Term::Share(path) => Ok(Term::Share(
                scope.map_or_else(|| path.clone(), |scope| scope.base.join(path)),
            )),
            Term::Choice(choice) => self.choice(choice, scope, depth),
            Term::Entry(name) => self.entry(name, depth),
            _ => Ok(term.clone()),
        })
    }

    fn choice(
        &mut self,
        choice: &Choice,
        scope: Option<&EntryUse<'_>>,
        depth: usize,
    ) -> Result<Term> {
        let name = match scope {
            _ if choice.name.is_empty() => self.fresh_name(""),
            Some(scope) => scope.name(&choice.name),
            None => choice.name.clone(),
        };
        let mut alternatives = Vec::with_capacity(choice.alternatives.len());
        for (rank, alternative) in (1..).zip(&choice.alternatives) {
            self.ranks.push(Claim::Rank(name.clone(), rank).into());
            alternatives.push(self.term(alternative, scope, depth + 1)?);
            self.ranks.pop();
        }
        let mut named = choice.with(name, alternatives);
        // The braces of an entry are not in the statement that uses it.
        named.at = choice.at.filter(|_| scope.is_none());
        Ok(named.into())
    }

    fn entry(&mut self, name: &Text, depth: usize) -> Result<Term> {
        self.limits.check_nesting(depth + 1)?;
        let entry = &self.lexicon.entries[name];
        let mut names = HashMap::with_capacity(entry.names.len());
        for name in &entry.names {
            names.insert(name, self.fresh_name(name));
        }
        let base = self.path.clone();
        let scope = EntryUse { base, names };
        let mut parts = Vec::new();
        for statement in &entry.body {
            match statement {
                Statement::Unify(path, term) => {
                    self.path = scope.base.join(path);
                    let value = self.term(term, Some(&scope), depth + 1 + path.0.len())?;
                    match (parts.last_mut(), value.under(path)) {
                        (Some(Term::Arcs(arcs)), Term::Arcs(more))
                            if are_features(arcs) && are_features(&more) =>
                        {
                            arcs.extend(more);
                        }
                        (_, part) => parts.push(part),
                    }
                }
                Statement::Rule(rule) => {
                    let mut conditions = self.ranks.clone();
                    conditions.extend(rule.conditions.iter().map(|test| scope.test(test)));
                    self.rules.push(Rule {
                        weight: rule.weight,
                        conditions,
                        conclusion: scope.test(&rule.conclusion),
                    });
                }
                Statement::Type(..) | Statement::Entry(..) => {}
            }
        }
        self.path = scope.base;
        Ok(Term::all(parts))
    }

    fn fresh_name(&mut self, written: &str) -> Text {
        let place = self.path.to_string().replace('<', ".");
        let place = place.replace("..>", "+").replace(['>', '"'], "");
        let stem: Text = place
            .chars()
            .map(|c| if is_name_char(c) { c } else { '_' })
            .chain(['~'])
            .chain(written.chars())
            .collect();
        let known = || self.choices.numbers_taken(&stem);
        let number = self.tried.entry(stem.clone()).or_insert_with(known);
        loop {
            *number += 1;
            let name = numbered(&stem, *number);
            if !(self.taken)(&name) && !self.fresh.contains(&name) {
                self.fresh.insert(name.clone());
                return name;
            }
        }
    }
}

fn are_features(arcs: &[(Step, Term)]) -> bool {
    NodeShape::of_arcs(arcs) == NodeShape::Structure
}
