//! Types and lexical entries, and the expansion that leaves only named disjunctions to compile.
//!
//! A use of an entry becomes a copy of its body, with paths that start from the place of use and with fresh names.
//! Fresh names come from that place: `D` in `w1 = den()` is `w1~D`, and an anonymous disjunction at `case` is `case~1`.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::atoms::Shape;
use super::source::{Focus, Source};
use crate::base::{Error, Limits, Result, deep};
use crate::disjunctions::notation::{
    Choice, Claim, Path, Rule, Statement, Step, Term, Test, Text, is_name_char,
};

/// What one term counts for against the limit on a file's size, once entries are copied out.
const BYTES_PER_TERM: usize = 256;

#[derive(Clone, Debug, Default)]
pub(crate) struct Lexicon {
    /// Each type's atoms, sorted.
    pub types: BTreeMap<Text, Vec<Text>>,
    /// The bare words that types have taken as atoms.
    members: HashSet<Text>,
    entries: BTreeMap<Text, Arc<Entry>>,
}

#[derive(Debug)]
struct Entry {
    body: Vec<Statement>,
    names: Vec<Text>,
    /// The terms in one full copy.
    size: usize,
}

impl Lexicon {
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

    /// Takes in a definition. It may use earlier ones only, so none is recursive, and it may repeat one exactly.
    pub(super) fn define(
        &mut self,
        source: &Source,
        index: usize,
        is_atom: impl Fn(&str) -> bool,
    ) -> Result<()> {
        let refuse = |name: &str, cause: &str, hint: &str| {
            let error = Error::invalid(format!("`{name}` {cause}")).with_hint(hint);
            Err(source.blame(index, Focus::Word(name), error))
        };
        match &*source.statement(index) {
            Statement::Type(name, members) => {
                let mut atoms: Vec<Text> = members
                    .iter()
                    .flat_map(|member| self.atoms(member))
                    .cloned()
                    .collect();
                atoms.sort();
                atoms.dedup();
                match self.types.get(name) {
                    Some(known) if *known == atoms => {}
                    Some(_) => {
                        return refuse(
                            name,
                            "is already a type with other atoms",
                            "give this one another name",
                        );
                    }
                    None if is_atom(name) || self.members.contains(name) => {
                        return refuse(
                            name,
                            "has already been used as an atom",
                            "define the type before that use",
                        );
                    }
                    None => drop(self.types.insert(name.clone(), atoms)),
                }
                for member in members {
                    if let Term::Word(word) = member {
                        self.members.insert(word.clone());
                    }
                }
            }
            statement @ Statement::Entry(name, body) => {
                if self
                    .entries
                    .get(name)
                    .is_some_and(|known| known.body != *body)
                {
                    return refuse(
                        name,
                        "is already an entry",
                        "join the two in one disjunction, or rename this one",
                    );
                }
                let (size, mut names) = (self.size(source, index, statement)?, Vec::new());
                statement.visit(&mut |term| match term {
                    Term::Choice(choice) if !choice.name.is_empty() => {
                        names.push(choice.name.clone())
                    }
                    _ => {}
                });
                names.sort();
                names.dedup();
                self.entries.insert(
                    name.clone(),
                    Arc::new(Entry {
                        body: body.clone(),
                        names,
                        size,
                    }),
                );
            }
            Statement::Unify(..) | Statement::Rule(_) => {}
        }
        Ok(())
    }

    /// The terms in a statement once its entries, which must be known, are copied out.
    fn size(&self, source: &Source, index: usize, statement: &Statement) -> Result<usize> {
        let (mut size, mut unknown) = (1_usize, None);
        statement.visit(&mut |term| match term {
            Term::Entry(name) => match self.entries.get(name) {
                Some(entry) => size = size.saturating_add(entry.size),
                None => unknown = unknown.or(Some(name)),
            },
            _ => size = size.saturating_add(1),
        });
        let Some(name) = unknown else { return Ok(size) };
        let error = Error::unknown(format!("there is no entry `{name}`"))
            .with_hint(format!(
                "define it with `entry {name} = ...`, above any entry that uses it"
            ))
            .suggesting(name, self.entries.keys());
        Err(source.blame(index, Focus::Word(name), error))
    }

    /// Copies out entries and names the anonymous disjunctions. Fresh names avoid those that are `taken`.
    pub(super) fn expand(
        &self,
        source: &Arc<Source>,
        taken: &dyn Fn(&str) -> bool,
    ) -> Result<Arc<Source>> {
        if !source.uses_entries && !source.has_anonymous {
            return Ok(Arc::clone(source));
        }
        let mut terms = 0_usize;
        for index in (0..source.len()).filter(|_| source.uses_entries) {
            if let statement @ Statement::Unify(..) = &*source.statement(index) {
                terms = terms.saturating_add(self.size(source, index, statement)?);
                if terms > source.limits.file_bytes / BYTES_PER_TERM {
                    let cause = "the description is too large with its entries copied out";
                    return Err(source.blame(
                        index,
                        Focus::Whole,
                        Limits::passed("file-bytes", source.limits.file_bytes, cause),
                    ));
                }
            }
        }
        let taken = |name: &str| taken(name) || source.names.get(name).is_some();
        let (fresh, tried, path, ranks, rules) = Default::default();
        let mut expansion = Expansion {
            lexicon: self,
            limits: &source.limits,
            taken: &taken,
            fresh,
            tried,
            path,
            ranks,
            rules,
        };
        let mut expanded = source.emptied();
        let needs_work = |term: &Term| {
            matches!(term, Term::Entry(_)) || matches!(term, Term::Choice(c) if c.name.is_empty())
        };
        for index in 0..source.len() {
            match &*source.statement(index) {
                Statement::Unify(path, term) if term.has(needs_work) => {
                    expansion.path.clone_from(path);
                    let term = expansion
                        .term(term, None, 0)
                        .map_err(|error| source.blame(index, Focus::Whole, error))?;
                    expanded.rewrite(source, index, Statement::Unify(path.clone(), term), false);
                    expansion.rules.drain(..).for_each(|rule| {
                        expanded.rewrite(source, index, Statement::Rule(rule), true)
                    });
                }
                _ => expanded.copy(source, index),
            }
        }
        expanded.uses_entries = source.uses_entries;
        Ok(Arc::new(expanded))
    }
}

/// One use of an entry: where it stands, and what its names have become.
struct Scope<'a> {
    base: Path,
    names: HashMap<&'a Text, Text>,
}

impl Scope<'_> {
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

struct Expansion<'a> {
    lexicon: &'a Lexicon,
    limits: &'a Limits,
    taken: &'a dyn Fn(&str) -> bool,
    fresh: HashSet<Text>,
    /// The last number given to each stem.
    tried: HashMap<Text, u32>,
    /// Where the current term stands, and in which alternatives.
    path: Path,
    ranks: Vec<Test>,
    /// The rules of the entries met so far.
    rules: Vec<Rule>,
}

impl Expansion<'_> {
    fn term(&mut self, term: &Term, scope: Option<&Scope<'_>>, depth: usize) -> Result<Term> {
        deep(|| match term {
            Term::Arcs(arcs) => {
                let arc = |(step, value): &(Step, Term)| {
                    self.path.0.push(step.clone());
                    let value = self.term(value, scope, depth + 1)?;
                    self.path.0.pop();
                    Ok((step.clone(), value))
                };
                arcs.iter().map(arc).collect::<Result<_>>().map(Term::Arcs)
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

    fn choice(&mut self, choice: &Choice, scope: Option<&Scope<'_>>, depth: usize) -> Result<Term> {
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
        Ok(Choice {
            at: choice.at.filter(|_| scope.is_none()),
            ..choice.with(name, alternatives)
        }
        .into())
    }

    fn entry(&mut self, name: &Text, depth: usize) -> Result<Term> {
        self.limits.check_nesting(depth + 1)?;
        let entry = &self.lexicon.entries[name];
        let names = entry
            .names
            .iter()
            .map(|name| (name, self.fresh_name(name)))
            .collect();
        let (scope, mut parts) = (
            Scope {
                base: self.path.clone(),
                names,
            },
            Vec::new(),
        );
        for statement in &entry.body {
            match statement {
                Statement::Unify(path, term) => {
                    self.path = scope.base.join(path);
                    match (
                        parts.last_mut(),
                        self.term(term, Some(&scope), depth + 1 + path.0.len())?
                            .under(path),
                    ) {
                        (Some(Term::Arcs(arcs)), Term::Arcs(more))
                            if are_features(arcs) && are_features(&more) =>
                        {
                            arcs.extend(more);
                        }
                        (_, part) => parts.push(part),
                    }
                }
                Statement::Rule(Rule {
                    weight,
                    conditions,
                    conclusion,
                }) => {
                    let conditions = self
                        .ranks
                        .iter()
                        .cloned()
                        .chain(conditions.iter().map(|test| scope.test(test)));
                    let (conditions, conclusion) = (conditions.collect(), scope.test(conclusion));
                    self.rules.push(Rule {
                        weight: *weight,
                        conditions,
                        conclusion,
                    });
                }
                Statement::Type(..) | Statement::Entry(..) => {}
            }
        }
        self.path = scope.base;
        Ok(Term::all(parts))
    }

    fn fresh_name(&mut self, written: &str) -> Text {
        let place = self
            .path
            .to_string()
            .replace('<', ".")
            .replace("..>", "+")
            .replace(['>', '"'], "");
        let stem: Text = place
            .chars()
            .map(|c| if is_name_char(c) { c } else { '_' })
            .chain(['~'])
            .chain(written.chars())
            .collect();
        let number = self.tried.entry(stem.clone()).or_default();
        loop {
            *number += 1;
            let name = match (written, *number) {
                ("", number) => smol_str::format_smolstr!("{stem}{number}"),
                (_, 1) => stem.clone(),
                (_, number) => smol_str::format_smolstr!("{stem}~{number}"),
            };
            if !(self.taken)(&name) && self.fresh.insert(name.clone()) {
                return name;
            }
        }
    }
}

fn are_features(arcs: &[(Step, Term)]) -> bool {
    Shape::of_arcs(arcs) == Shape::Structure
}
