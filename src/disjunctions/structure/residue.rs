//! Writing what is left of a problem as a description with the same readings.
//!
//! Alternatives that no reading has are cut, which only adds what was implied. The unifications
//! that remain are then loaded by themselves, and a rule or a fact is cut only where *they* settle
//! it, so nothing is lost with it.

use std::sync::Arc;

use hashbrown::HashSet;

use super::compile::{Licence, MatrixCompiler};
use super::names::NameUses;
use super::{Description, Matrix, Source, Told, untraced};
use crate::base::{Error, Limits, Result, deep, text};
use crate::disjunctions::notation::{
    Choice, Claim, Path, Reader, Rule, Statement, Term, Test, Text,
};
use crate::readings::Survey;
use crate::solver::{Fact, Solver};
use crate::store::{ABSENT, Domains, FactKey};

/// The ranks that the readings leave to each name.
#[derive(Clone, Copy)]
pub(crate) struct Ranks<'a> {
    pub matrix: &'a Matrix,
    pub survey: Survey<'a>,
}

impl Ranks<'_> {
    /// In order. There are none if the name is absent from every reading.
    pub(crate) fn left(&self, name: &str) -> Vec<u32> {
        let Some(named) = self.matrix.choices.get(name) else {
            return Vec::new();
        };
        let spread = self.survey.spread(named.var);
        let ranks = spread.values.iter().map(|(rank, _)| *rank);
        ranks.filter(|&rank| rank != ABSENT).collect()
    }
}

struct Pruner<'a> {
    ranks: Ranks<'a>,
    /// The names that have one rank left, and lie only within alternatives that are decided too.
    firm: HashSet<Text>,
    /// The names whose ranks a rule tests.
    tested: HashSet<Text>,
}

/// A test, or its truth where that is known.
type Simplified = Result<Test, bool>;

impl Solver {
    /// The descriptions and the live facts as one `.cd` text, without the alternatives that no
    /// reading has and the rules that are settled. It loads again with the same readings and
    /// probabilities. Beside a parse, it must be added to a parse of the same sentence.
    ///
    /// # Errors
    /// If the solver has no description, if a residuating function is live, and as for
    /// [`count`](Self::count).
    pub fn residue(&self) -> Result<String> {
        let missing = || {
            Error::invalid("this problem has no description")
                .with_hint("only a description has a `.cd` form")
        };
        let matrix = self.structure::<Matrix>().filter(|it| !it.is_blank());
        let matrix = matrix.ok_or_else(missing)?;
        let mut unifications = Vec::new();
        let mut rules = Vec::new();
        let mut sort = |statement, is_fact| match statement {
            Statement::Unify(path, term)
                if term.is_testable() && (is_fact || matrix.is_for_parse(&path)) =>
            {
                rules.push(Test::from(Claim::Value(path, term)).into());
            }
            Statement::Unify(path, term) => unifications.push((path, term)),
            Statement::Rule(rule) => rules.push(rule),
            Statement::Type(..) | Statement::Entry(..) => {}
        };
        for (_, source) in &matrix.sources {
            for statement in source.statements() {
                sort(statement.into_owned(), false);
            }
        }
        for fact in self.facts() {
            for statement in matrix.statements_of(fact, &self.limits())? {
                sort(statement, true);
            }
        }
        let kept = self.survey(|survey| {
            untraced(|| simplified(&unifications, &rules, Ranks { matrix, survey }))
        })??;
        // A weight counts each time that it is said, and anything else once.
        let mut seen = HashSet::new();
        let mut residue = String::new();
        for line in kept.iter().map(|statement| format!("{statement}\n")) {
            if line.starts_with("prefer ") || line.contains('*') || !seen.contains(&line) {
                residue.push_str(&line);
                seen.insert(line);
            }
        }
        Ok(residue)
    }
}

fn simplified(
    unifications: &[(Path, Term)],
    rules: &[Rule],
    ranks: Ranks<'_>,
) -> Result<Vec<Statement>> {
    let Ranks { matrix, survey } = ranks;
    let mut pruner = Pruner {
        ranks,
        firm: HashSet::new(),
        tested: HashSet::new(),
    };
    for test in rules.iter().flat_map(Rule::tests) {
        if let Claim::Rank(name, _) = &test.claim {
            pruner.tested.insert(name.clone());
        }
    }
    for (_, term) in unifications {
        pruner.find_firm(term);
    }
    let pruned = unifications
        .iter()
        .map(|(path, term)| Statement::Unify(path.clone(), pruner.prune(term, true)));
    let mut kept: Vec<Statement> = matrix.type_definitions().chain(pruned).collect();
    let source = Arc::new(Source::of(kept.iter().cloned(), survey.budget().limits));
    let mut base = Solver::with_budget(survey.budget());
    base.add(&Description { source })?;
    let mut lost = matrix.paths_lost_in(&base, survey);
    let rules = pruner.rules(rules, &mut base);
    let named: HashSet<Path> = rules.iter().flat_map(Rule::paths).cloned().collect();
    lost.retain(|path| !named.contains(path));
    for path in lost {
        kept.push(Statement::Unify(path, Term::Any));
    }
    kept.extend(rules.into_iter().map(Statement::Rule));
    Ok(kept)
}

impl Matrix {
    pub(super) fn statements_of(&self, fact: &Fact, limits: &Limits) -> Result<Vec<Statement>> {
        let key = FactKey::from(fact.id().key);
        let statements = match self.told.get(&key) {
            Some((_, Told::Unification(source))) => Some(
                self.renumbered(key, source)
                    .map(|line| line.into_owned())
                    .collect(),
            ),
            Some((_, Told::Function)) => None,
            None => {
                let text = text::normalise(fact.text());
                let read = Reader::new(&text, limits).only(Reader::statement);
                read.ok().map(|statement| vec![statement])
            }
        };
        statements.ok_or_else(|| {
            let cause = format!("fact {} (`{}`) has no `.cd` form", fact.id(), fact.text());
            Error::invalid(cause).with_hint("retract it first")
        })
    }

    /// The types, spelt so that their order does not matter.
    fn type_definitions(&self) -> impl Iterator<Item = Statement> {
        let spelt = |atom: &Text| self.term_of(self.atoms.value(atom));
        let types = self.lexicon.types.iter();
        types.map(move |(name, atoms)| {
            Statement::Type(name.clone(), atoms.iter().map(spelt).collect())
        })
    }

    /// The paths that every reading has and `other` lacks. Later facts may still want them.
    fn paths_lost_in(&self, other: &Solver, survey: Survey<'_>) -> Vec<Path> {
        let Some(other) = other.structure::<Self>().filter(|_| survey.has_readings()) else {
            return Vec::new();
        };
        let may_be_absent = |var| survey.store().domain(var).contains(ABSENT);
        let is_there = |node| !self.nodes.var(node).is_some_and(may_be_absent);
        self.arcs()
            .filter(|&(.., node)| is_there(node) && !self.nodes.is_mirror(node))
            .map(|(mother, feature, _)| self.nodes.path_to(mother, feature))
            .filter(|path| other.nodes.find(path).is_none() && !self.is_of_parse(path))
            .collect()
    }
}

impl Pruner<'_> {
    fn find_firm(&mut self, term: &Term) {
        deep(|| match term {
            Term::Choice(choice) => {
                if let [rank] = self.ranks.left(&choice.name)[..] {
                    self.firm.insert(choice.name.clone());
                    self.find_firm(&choice.alternatives[rank as usize - 1]);
                }
            }
            _ => {
                for part in term.parts() {
                    self.find_firm(part);
                }
            }
        });
    }

    fn prune(&self, term: &Term, is_outermost: bool) -> Term {
        term.map_choices(&mut |choice| {
            let ranks = self.ranks.left(&choice.name);
            let mut left: Vec<usize> = ranks.iter().map(|&rank| rank as usize - 1).collect();
            if let [only] = left[..]
                && (self.firm.contains(&choice.name) || !self.tested.contains(&choice.name))
                && (is_outermost || choice.weight_text(only).is_empty())
            {
                return self.prune(&choice.alternatives[only], is_outermost);
            }
            // A name that is never present may be what rules out the alternatives around it.
            if left.is_empty() {
                left.extend(0..choice.alternatives.len());
            }
            let pruned = |&at: &usize| self.prune(&choice.alternatives[at], false);
            let weight = |&at: &usize| choice.weights.get(at).copied();
            Term::from(Choice {
                name: choice.name.clone(),
                alternatives: left.iter().map(pruned).collect(),
                weights: left.iter().filter_map(weight).collect(),
                at: None,
            })
        })
    }

    /// The rules without what `base`, which holds the pruned unifications, settles.
    fn rules(&self, rules: &[Rule], base: &mut Solver) -> Vec<Rule> {
        let Ranks { matrix, survey } = self.ranks;
        let mut compiled = Vec::new();
        base.grow(|pruned: &mut Matrix, store| {
            let mut compiler = MatrixCompiler::new(pruned, store, survey.budget(), Licence::Any);
            for test in rules.iter().flat_map(Rule::tests) {
                let test = self.renumbered(test, compiler.matrix());
                let lit = match &test {
                    Ok(test) if !matrix.is_foreign(&test.claim, &NameUses::default()) => {
                        compiler.test(test).ok()
                    }
                    _ => None,
                };
                compiled.push((lit, test));
            }
        });
        let mut tests = compiled.into_iter().map(|(lit, test)| match lit {
            Some(lit) if !lit.is_undecided(base.store()) => Err(lit.is_certain(base.store())),
            _ => test,
        });
        let mut kept = Vec::new();
        for rule in rules {
            let of_rule = tests.by_ref().take(rule.conditions.len() + 1).collect();
            kept.extend(shortened(rule, of_rule));
        }
        kept
    }

    /// A test in terms of the ranks that are left.
    fn renumbered(&self, test: &Test, pruned: &Matrix) -> Simplified {
        let Claim::Rank(name, rank) = &test.claim else {
            return Ok(test.clone());
        };
        let left = self.ranks.left(name);
        let has_name = |matrix: &Matrix| matrix.choices.get(name).is_some();
        match left.binary_search(rank) {
            Ok(_) if self.firm.contains(name) => Err(!test.is_negated),
            Ok(at) => Ok(Test {
                claim: Claim::Rank(name.clone(), at as u32 + 1),
                ..*test
            }),
            Err(_) if left.is_empty() && (has_name(pruned) || !has_name(self.ranks.matrix)) => {
                Ok(test.clone())
            }
            Err(_) => Err(test.is_negated),
        }
    }
}

/// What is left of a rule, given its conditions and then its conclusion. `None` if it is settled.
fn shortened(rule: &Rule, mut tests: Vec<Simplified>) -> Option<Rule> {
    let conclusion = tests.pop()?;
    if tests.contains(&Err(false)) || conclusion == Err(true) {
        return None;
    }
    let mut conditions: Vec<Test> = tests.into_iter().flatten().collect();
    let conclusion = match conclusion {
        Ok(conclusion) => conclusion,
        // A hard rule that must fail leaves no reading, and then nothing was pruned.
        Err(_) if conditions.is_empty() => return rule.weight.is_none().then(|| rule.clone()),
        Err(_) => !conditions.pop()?,
    };
    Some(Rule {
        weight: rule.weight,
        conditions,
        conclusion,
    })
}
