//! Writing what is left of a problem as a description with the same readings.
//!
//! Alternatives that no reading has are cut, which only adds what was implied. The unifications that remain are then
//! loaded by themselves, and a rule or a fact is cut only where *they* settle it, so nothing is lost with it.

use std::sync::Arc;

use hashbrown::HashSet;

use super::compile::{Compiler, Licence};
use super::names::Names;
use super::{Description, Matrix, Source, Told, untraced};
use crate::base::{Error, Result, deep, text};
use crate::disjunctions::notation::{
    Choice, Claim, Path, Reader, Rule, Statement, Term, Test, Text,
};
use crate::readings::Survey;
use crate::solver::{Fact, Solver};
use crate::store::{ABSENT, Domains, FactKey, Lit};

/// The ranks that the readings leave to each name.
#[derive(Clone, Copy)]
pub(crate) struct Ranks<'a> {
    pub matrix: &'a Matrix,
    pub survey: Survey<'a>,
}

impl Ranks<'_> {
    /// In order. There are none if the name is absent from every reading.
    pub(crate) fn left(&self, name: &str) -> Vec<u32> {
        let spread = self
            .matrix
            .choices
            .get(name)
            .map(|named| self.survey.spread(named.var))
            .unwrap_or_default();
        spread
            .values
            .iter()
            .map(|(rank, _)| *rank)
            .filter(|&rank| rank != ABSENT)
            .collect()
    }
}

struct Pruner<'a> {
    ranks: Ranks<'a>,
    /// The decided names that need no rule to be present.
    firm: HashSet<Text>,
    /// The names whose ranks a rule tests.
    tested: HashSet<Text>,
}

/// A test, or its truth where that is known.
type Simplified = Result<Test, bool>;

impl Solver {
    /// The descriptions and the live facts as one `.cd` text, without the alternatives that no reading has and the rules
    /// that are settled. It loads again with the same readings and probabilities. Beside a parse, it must be added to a
    /// parse of the same sentence.
    ///
    /// # Errors
    /// If the solver has no description, if a residuating function is live, and as for [`count`](Self::count).
    pub fn residue(&self) -> Result<String> {
        let missing = || {
            Error::invalid("this problem has no description")
                .with_hint("only a description has a `.cd` form")
        };
        let matrix = self.structure::<Matrix>().ok_or_else(missing)?;
        let (mut unifications, mut rules) = (Vec::new(), Vec::new());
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
        matrix
            .sources
            .iter()
            .flat_map(|(_, source)| source.statements())
            .for_each(|line| sort(line.into_owned(), false));
        for fact in self.facts() {
            matrix
                .statements_of(fact)?
                .into_iter()
                .for_each(|statement| sort(statement, true));
        }
        let kept = self.survey(|survey| {
            untraced(|| simplified(&unifications, &rules, Ranks { matrix, survey }))
        })??;
        // A weight counts each time that it is said, and anything else once.
        let (lines, mut seen) = (
            kept.iter().map(|statement| format!("{statement}\n")),
            HashSet::new(),
        );
        Ok(lines
            .filter(|line| {
                line.starts_with("prefer ") || line.contains('*') || seen.insert(line.clone())
            })
            .collect())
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
    unifications
        .iter()
        .for_each(|(_, term)| pruner.find_firm(term));
    let pruned = unifications
        .iter()
        .map(|(path, term)| Statement::Unify(path.clone(), pruner.prune(term, true)));
    let mut kept: Vec<Statement> = matrix.type_definitions().chain(pruned).collect();
    let mut base = Description {
        source: Arc::new(Source::of(kept.iter().cloned(), matrix.limits)),
    }
    .solver()?;
    let mut lost = matrix.paths_lost_in(&base, survey);
    let rules = pruner.rules(rules, &mut base);
    let named: HashSet<Path> = rules.iter().flat_map(Rule::paths).cloned().collect();
    lost.retain(|path| !named.contains(path));
    kept.extend(
        lost.into_iter()
            .map(|path| Statement::Unify(path, Term::Any)),
    );
    kept.extend(rules.into_iter().map(Statement::Rule));
    Ok(kept)
}

impl Matrix {
    fn statements_of(&self, fact: &Fact) -> Result<Vec<Statement>> {
        let unwritable = || {
            Error::invalid(format!(
                "fact {} (`{}`) has no `.cd` form",
                fact.id(),
                fact.text()
            ))
            .with_hint("retract it first")
        };
        match self.told.get(&FactKey::from(fact.id().key)) {
            Some((_, Told::Unification(source))) => Ok(source
                .statements()
                .map(|statement| statement.into_owned())
                .collect()),
            Some((_, Told::Function)) => Err(unwritable()),
            None => {
                let read = Reader::new(&text::normalise(fact.text()), &self.limits)
                    .only(Reader::statement);
                read.map(|statement| vec![statement])
                    .map_err(|_| unwritable())
            }
        }
    }

    /// The types, spelt so that their order does not matter.
    fn type_definitions(&self) -> impl Iterator<Item = Statement> {
        let spelt = |atoms: &[Text]| {
            atoms
                .iter()
                .map(|atom| self.term_of(self.atoms.value(atom)))
                .collect()
        };
        self.lexicon
            .types
            .iter()
            .map(move |(name, atoms)| Statement::Type(name.clone(), spelt(atoms)))
    }

    /// The paths that every reading has and `other` lacks. Later facts may still want them.
    fn paths_lost_in(&self, other: &Solver, survey: Survey<'_>) -> Vec<Path> {
        let Some(other) = other.structure::<Self>().filter(|_| survey.has_readings()) else {
            return Vec::new();
        };
        let is_there = |node| {
            self.nodes
                .var(node)
                .is_none_or(|var| !survey.store().domain(var).contains(ABSENT))
        };
        let arcs = self
            .arcs()
            .filter(|&(.., node)| is_there(node) && !self.nodes.is_mirror(node));
        arcs.map(|(mother, feature, _)| self.nodes.path_to(mother, feature))
            .filter(|path| other.nodes.find(path).is_none())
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
            _ => term.parts().for_each(|part| self.find_firm(part)),
        });
    }

    fn prune(&self, term: &Term, is_outermost: bool) -> Term {
        term.map_choices(&mut |choice| {
            let mut left: Vec<usize> = self
                .ranks
                .left(&choice.name)
                .into_iter()
                .map(|rank| rank as usize - 1)
                .collect();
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
            let alternatives = left
                .iter()
                .map(|&at| self.prune(&choice.alternatives[at], false))
                .collect();
            let weights = left
                .iter()
                .filter_map(|&at| choice.weights.get(at).copied())
                .collect();
            Choice {
                name: choice.name.clone(),
                alternatives,
                weights,
                at: None,
            }
            .into()
        })
    }

    /// The rules without what `base`, which holds the pruned unifications, settles.
    fn rules(&self, rules: &[Rule], base: &mut Solver) -> Vec<Rule> {
        let tests: Option<Vec<(Option<Lit>, Simplified)>> =
            base.grow(|pruned: &mut Matrix, store| {
                let mut compiler = Compiler::new(pruned, store, Licence::Any);
                let compile = |test| match self.renumbered(test, compiler.matrix()) {
                    Ok(test) if !self.ranks.matrix.is_foreign(&test.claim, &Names::default()) => {
                        (compiler.test(&test).ok(), Ok(test))
                    }
                    other => (None, other),
                };
                rules.iter().flat_map(Rule::tests).map(compile).collect()
            });
        let mut tests = tests.into_iter().flatten().map(|(lit, test)| match lit {
            Some(lit) if !lit.is_undecided(base.store()) => Err(lit.is_certain(base.store())),
            _ => test,
        });
        let simplify = |rule: &Rule| {
            let (conditions, conclusion): (Vec<_>, _) = (
                tests.by_ref().take(rule.conditions.len()).collect(),
                tests.next()?,
            );
            if conditions.contains(&Err(false)) || conclusion == Err(true) {
                return None;
            }
            let mut conditions: Vec<Test> = conditions.into_iter().flatten().collect();
            match conclusion
                .ok()
                .or_else(|| conditions.pop().map(|last| !last))
            {
                Some(conclusion) => Some(Rule {
                    weight: rule.weight,
                    conditions,
                    conclusion,
                }),
                // A hard rule that must fail is there only when there is no reading, and then nothing was pruned.
                None => rule.weight.is_none().then(|| rule.clone()),
            }
        };
        rules.iter().filter_map(simplify).collect()
    }

    /// A test in terms of the ranks that are left.
    fn renumbered(&self, test: &Test, pruned: &Matrix) -> Simplified {
        let Claim::Rank(name, rank) = &test.claim else {
            return Ok(test.clone());
        };
        let left = self.ranks.left(name);
        match left.binary_search(rank) {
            Ok(_) if self.firm.contains(name) => Err(!test.is_negated),
            Ok(at) => Ok(Test {
                claim: Claim::Rank(name.clone(), at as u32 + 1),
                ..*test
            }),
            Err(_)
                if left.is_empty()
                    && (pruned.choices.get(name).is_some()
                        || self.ranks.matrix.choices.get(name).is_none()) =>
            {
                Ok(test.clone())
            }
            Err(_) => Err(test.is_negated),
        }
    }
}
