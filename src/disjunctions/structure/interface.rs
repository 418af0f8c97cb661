//! The words that a description lends the solver: its paths, names, atoms and lines.

use std::sync::Arc;

use smallvec::smallvec;

use super::Matrix;
use super::atoms::{NIL, NodeShape, is_leaf};
use super::compile::{Licence, MatrixCompiler};
use super::nodes::ArcLabel;
use crate::base::picture::Picture;
use crate::base::{Budget, Error, Limits, Result};
use crate::disjunctions::notation::{Claim, Excerpt, Path, Reader, Statement, Term};
use crate::features::Node;
use crate::readings::{Assignment, Readings, Stuck, Survey};
use crate::solver::{Candidate, Structure};
use crate::store::{ABSENT, FactKey, Lit, Origin, Store, Var};

/// An alternative is described in up to this many characters.
const BRIEF: usize = 40;
/// Describing one alternative reads them all, so those of a wider disjunction go by their ranks
/// alone.
const WIDEST: u32 = 500;

impl Matrix {
    /// One value of a node as it would be written.
    pub(super) fn term_of(&self, value: u32) -> Term {
        match self.atoms.text(value) {
            Some(text) if self.lexicon.types.contains_key(&text) => Term::Quoted(text),
            Some(text) => Term::Word(text),
            None if value == NIL => Term::Nil,
            None if value == NodeShape::Cell as u32 => Term::cell(Term::Any, Term::Any),
            None => Term::Arcs(Vec::new()),
        }
    }

    /// An atom as a program wants it: without quotes, unless it would be taken for an open value.
    pub(super) fn plain(&self, value: u32) -> Option<String> {
        let text = self.atoms.text(value)?;
        Some(if text == "_" { r#""_""# } else { &text }.into())
    }

    /// The atoms that the node at `path` has in some reading, and `_` if one leaves it open.
    pub(super) fn values_at(&self, path: &Path, survey: Survey<'_>) -> Result<Vec<String>> {
        let Some(node) = self.nodes.find(path) else {
            return self.values_on_loan(path, survey);
        };
        let Some(var) = self.nodes.var(node) else {
            return Ok(Vec::new());
        };
        let spread = survey.spread(var);
        let atoms = spread
            .values
            .iter()
            .filter_map(|&(value, _)| self.plain(value));
        Ok(atoms.chain(spread.open.map(|_| "_".into())).collect())
    }

    /// A path round a cycle has no node until something names it, so it is named in a copy.
    fn values_on_loan(&self, path: &Path, survey: Survey<'_>) -> Result<Vec<String>> {
        if !self.sharing.has_loans() {
            return Err(self.nodes.unknown(path));
        }
        let budget = survey.budget();
        let mut matrix = self.clone();
        let mut store = survey.store().clone();
        store.origin = Origin::default();
        let mut compiler = MatrixCompiler::new(&mut matrix, &mut store, budget, Licence::None);
        let found = compiler.reach(path);
        let node = compiler.finish(found)?;
        matrix.nodes.declare(node, &mut store);
        if store.propagate().is_err() {
            return Ok(Vec::new());
        }
        match Readings::default().survey(&store, budget) {
            Ok(survey) => matrix.values_at(path, survey),
            Err(Stuck::Interrupted) => Err(Error::interrupted()),
            Err(_) => {
                let cause = format!("`{path}` is too entangled to answer for");
                let limit = budget.limits.counting_steps;
                Err(Limits::passed("counting-steps", limit, &cause))
            }
        }
    }

    /// What the occurrences of a name in its first statement say at one rank.
    pub(crate) fn alternative(&self, name: &str, rank: u32) -> Option<String> {
        let named = self.choices.get(name)?;
        if named.arity > WIDEST {
            return None;
        }
        let said_in = |statement: &Statement| {
            let mut said = Excerpt::new(BRIEF);
            for choice in statement.choices_named(name) {
                let alternative = choice.alternatives.get(rank.checked_sub(1)? as usize)?;
                let comma = if said.text.is_empty() { "" } else { ", " };
                said.add(format_args!("{comma}{alternative}"));
            }
            Some(said.text).filter(|said| !said.is_empty())
        };
        match self.noted(named.note) {
            Some((source, index)) => said_in(&source.statement(index)),
            None => self.told_statements().find_map(|told| said_in(&told)),
        }
    }

    /// Every arc, as its mother, its feature and its daughter.
    pub(super) fn arcs(&self) -> impl Iterator<Item = (Node, ArcLabel, Node)> {
        let arcs_of = |mother| {
            let arcs = self.nodes.arcs(mother);
            arcs.map(move |(feature, daughter)| (mother, feature, daughter))
        };
        self.nodes.all().into_iter().flat_map(arcs_of)
    }
}

impl Structure for Matrix {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<Option<Lit>> {
        let test = Reader::new(text, &budget.limits).only(Reader::test)?;
        if matches!(test.claim, Claim::Foreign(_)) {
            return Ok(None);
        }
        let mut compiler = MatrixCompiler::new(self, store, budget, Licence::None);
        let lit = compiler.test(&test);
        compiler.finish(lit).map(Some)
    }

    fn statement(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<bool> {
        // Most facts compare a path with an atom, and need not be read twice.
        if !text.contains(['[', '{', '<', '@', '('])
            && !text.starts_with("type")
            && !text.starts_with("entry")
        {
            return Ok(false);
        }
        match Reader::new(text, &budget.limits).only(Reader::statement)? {
            Statement::Rule(_) => Ok(false),
            statement => self.tell(statement, store, budget).map(|()| true),
        }
    }

    fn forget(&mut self, fact: FactKey, store: &mut Store) {
        self.told.remove(&fact);
        self.sharing.forget(fact, &mut self.nodes, store);
        self.choices.forget(fact, store);
    }

    fn examples(&self) -> &'static str {
        "`gender = fem`, `case != nom`, `a.index = @b.index` or `rank I = 2`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        self.choices.get(name).map(|named| named.var)
    }

    fn name(&self, var: Var) -> Option<String> {
        match self.nodes.of_var(var) {
            Some(node) => Some(self.nodes.path(node).to_string()),
            None => self.choices.of_var(var).map(str::to_owned),
        }
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        if let Some(name) = self.choices.of_var(var) {
            return self.alternative(name, value);
        }
        self.nodes.of_var(var).map(|_| match value {
            ABSENT => "absent".into(),
            _ if value == NodeShape::Structure as u32 => "a structure".into(),
            _ if value == NodeShape::Cell as u32 => "a list with items".into(),
            _ => self.term_of(value).to_string(),
        })
    }

    fn rule(&self, note: u32) -> Option<String> {
        self.noted(note).map(|(source, index)| source.cite(index))
    }

    fn paths(&self) -> Vec<String> {
        self.arcs()
            .map(|(mother, feature, _)| self.nodes.path_to(mother, feature).to_string())
            .collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        match Reader::new(path, &survey.budget().limits).only(Reader::path) {
            Ok(path) => self.values_at(&path, survey).map(Some),
            Err(_) if self.is_beside_parse => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        let fact = |(mother, feature, node)| {
            let spread = survey.spread(self.nodes.var(node)?);
            let ([(value, _)], None) = (&spread.values[..], spread.open) else {
                return None;
            };
            let path = is_leaf(*value).then(|| self.nodes.path_to(mother, feature))?;
            Some(format!("{path} = {}", self.term_of(*value)))
        };
        self.arcs().filter_map(fact).collect()
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        for node in self.nodes.all() {
            let Some(var) = self.nodes.var(node) else {
                continue;
            };
            let spread = survey.spread(var);
            // A reading that leaves the node open meets any fact that binds it.
            let open = spread.open.unwrap_or(0.0);
            for &(value, mass) in &spread.values {
                if spread.values.len() > 1 && is_leaf(value) {
                    candidates.push(Candidate {
                        any_of: smallvec![var.is(value)],
                        mass: mass + open,
                        key: [node.0, value],
                    });
                }
            }
        }
    }

    fn ask(&self, [node, value]: [u32; 2]) -> (String, String) {
        let path = self.nodes.path(Node(node));
        let value = self.term_of(value);
        (format!("{path} = {value}"), format!("is {path} {value}?"))
    }

    fn text(&self, reading: &Assignment) -> String {
        self.read_off(&Path::default(), reading).unwrap_or_default()
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let path = Reader::new(path, &self.limits).only(Reader::path).ok()?;
        self.read_off(&path, reading)
    }

    fn picture(&self) -> Option<Picture> {
        Some(self.cells())
    }
}
