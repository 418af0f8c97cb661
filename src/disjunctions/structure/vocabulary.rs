//! The words that a description lends the solver: its paths, names, atoms and lines.

use std::sync::Arc;

use smallvec::smallvec;

use super::Matrix;
use super::atoms::{NIL, Shape, is_atom};
use super::compile::{Compiler, Licence};
use crate::base::picture::Picture;
use crate::base::{Budget, Error, Limits, Result};
use crate::disjunctions::notation::{Claim, Excerpt, Path, Reader, Statement, Term};
use crate::features::Node;
use crate::readings::{Assignment, Readings, Survey};
use crate::solver::{Candidate, Structure};
use crate::store::{ABSENT, FactKey, Lit, Origin, Store, Var};

/// An alternative is described in up to this many characters.
const BRIEF: usize = 40;
/// Describing one alternative reads them all, so those of a wider disjunction go by their ranks alone.
const WIDEST: u32 = 500;

impl Matrix {
    /// One value of a node as it would be written.
    pub(super) fn term_of(&self, value: u32) -> Term {
        match self.atoms.text(value) {
            Some(text) if self.lexicon.types.contains_key(&text) => Term::Quoted(text),
            Some(text) => Term::Word(text),
            None if value == NIL => Term::Nil,
            None if value == Shape::Cell as u32 => Term::cell(Term::Any, Term::Any),
            None => Term::Arcs(Vec::new()),
        }
    }

    /// An atom as a program wants it: without quotes, unless it would be taken for an open value.
    pub(super) fn plain(&self, value: u32) -> Option<String> {
        self.atoms.text(value).map(|text| {
            if text == "_" {
                r#""_""#.into()
            } else {
                text.into()
            }
        })
    }

    /// The atoms that the node at `path` has in some reading, and `_` if one leaves it open.
    pub(super) fn values_at(&self, path: &Path, survey: Survey<'_>) -> Result<Vec<String>> {
        let Some(node) = self.nodes.find(path) else {
            return self.values_on_loan(path, survey);
        };
        let spread = self
            .nodes
            .var(node)
            .map(|var| survey.spread(var))
            .unwrap_or_default();
        let atoms = spread
            .values
            .iter()
            .filter_map(|&(value, _)| self.plain(value));
        Ok(atoms.chain(spread.open.map(|_| "_".into())).collect())
    }

    /// A path round a cycle has no node until something names it, so a copy names it.
    fn values_on_loan(&self, path: &Path, survey: Survey<'_>) -> Result<Vec<String>> {
        if !self.sharing.has_loans() {
            return Err(self.nodes.unknown(path));
        }
        let (mut matrix, mut store) = (self.clone(), survey.store().clone());
        store.origin = Origin::default();
        let mut compiler = Compiler::new(&mut matrix, &mut store, Licence::None);
        let found = compiler.reach(path);
        let node = compiler.finish(found)?;
        matrix.nodes.declare(node, &mut store);
        if store.propagate().is_err() {
            return Ok(Vec::new());
        }
        let (mut readings, steps) = (Readings::default(), self.limits.counting_steps);
        let too_hard = |_| {
            Limits::passed(
                "counting-steps",
                steps,
                &format!("`{path}` is too entangled to answer for"),
            )
        };
        matrix.values_at(
            path,
            readings
                .survey(&store, &Budget::new(self.limits))
                .map_err(too_hard)?,
        )
    }

    /// What the occurrences of a name in its first statement say at one rank.
    pub(crate) fn alternative(&self, name: &str, rank: u32) -> Option<String> {
        let named = self
            .choices
            .get(name)
            .filter(|named| named.arity <= WIDEST)?;
        let said_in = |statement: &Statement| {
            let mut said = Excerpt::new(BRIEF);
            statement.visit(&mut |term| {
                if let Term::Choice(choice) = term
                    && let Some(alternative) =
                        choice.alternatives.get(rank.wrapping_sub(1) as usize)
                    && choice.name == name
                {
                    said.add(format_args!(
                        "{}{alternative}",
                        if said.text.is_empty() { "" } else { ", " }
                    ));
                }
            });
            Some(said.text).filter(|said| !said.is_empty())
        };
        match self.noted(named.note) {
            Some((source, index)) => said_in(&source.statement(index)),
            None => self
                .told_statements()
                .find_map(|statement| said_in(&statement)),
        }
    }

    /// Every arc, as its mother, its feature and its daughter.
    pub(super) fn arcs(&self) -> impl Iterator<Item = (Node, u32, Node)> {
        let arcs_of = |mother| {
            self.nodes
                .arcs(mother)
                .map(move |(feature, daughter)| (mother, feature, daughter))
        };
        self.nodes.all().into_iter().flat_map(arcs_of)
    }

    fn read_path(&self, text: &str) -> Result<Path> {
        Reader::new(text, &self.limits).only(Reader::path)
    }
}

impl Structure for Matrix {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(
        &mut self,
        text: &str,
        store: &mut Store,
        _budget: &Budget,
    ) -> Result<Option<Lit>> {
        let test = Reader::new(text, &self.limits).only(Reader::test)?;
        if matches!(test.claim, Claim::Foreign(_)) {
            return Ok(None);
        }
        let mut compiler = Compiler::new(self, store, Licence::None);
        let lit = compiler.test(&test);
        compiler.finish(lit).map(Some)
    }

    fn statement(&mut self, text: &str, store: &mut Store, _budget: &Budget) -> Result<bool> {
        // Most facts compare a path with an atom, and need not be read twice.
        if !text.contains(['[', '{', '<', '@', '('])
            && !text.starts_with("type")
            && !text.starts_with("entry")
        {
            return Ok(false);
        }
        match Reader::new(text, &self.limits).only(Reader::statement)? {
            Statement::Rule(_) => Ok(false),
            statement => self.tell(statement, store).map(|()| true),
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
        let path = self
            .nodes
            .of_var(var)
            .map(|node| self.nodes.path(node).to_string());
        path.or_else(|| self.choices.of_var(var).map(str::to_owned))
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        if let Some(name) = self.choices.of_var(var) {
            return self.alternative(name, value);
        }
        self.nodes.of_var(var).map(|_| match value {
            ABSENT => "absent".into(),
            _ if value == Shape::Structure as u32 => "a structure".into(),
            _ if value == Shape::Cell as u32 => "a list with items".into(),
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
        let malformed = |error: Error| {
            if self.is_beside_parse {
                Ok(None)
            } else {
                Err(error)
            }
        };
        self.read_path(path)
            .map_or_else(malformed, |path| self.values_at(&path, survey).map(Some))
    }

    fn settled(&self, survey: Survey<'_>) -> Vec<String> {
        let fact = |(mother, feature, node)| {
            let spread = survey.spread(self.nodes.var(node)?);
            let ([(value, _)], None) = (&spread.values[..], spread.open) else {
                return None;
            };
            (is_atom(*value) || *value == NIL).then(|| {
                format!(
                    "{} = {}",
                    self.nodes.path_to(mother, feature),
                    self.term_of(*value)
                )
            })
        };
        self.arcs().filter_map(fact).collect()
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        Some(self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        for (node, var) in self
            .nodes
            .all()
            .into_iter()
            .filter_map(|node| Some((node, self.nodes.var(node)?)))
        {
            let spread = survey.spread(var);
            // A reading that leaves the node open meets any fact that binds it.
            let open = spread.open.unwrap_or(0.0);
            let values = spread
                .values
                .iter()
                .filter(|(value, _)| spread.values.len() > 1 && (is_atom(*value) || *value == NIL));
            candidates.extend(values.map(|&(value, mass)| Candidate {
                any_of: smallvec![var.is(value)],
                mass: mass + open,
                key: [node.0, value],
            }));
        }
    }

    fn ask(&self, [node, value]: [u32; 2]) -> (String, String) {
        let (path, value) = (self.nodes.path(Node(node)), self.term_of(value));
        (format!("{path} = {value}"), format!("is {path} {value}?"))
    }

    fn text(&self, reading: &Assignment) -> String {
        self.read_off(&Path::default(), reading).unwrap_or_default()
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        self.read_off(&self.read_path(path).ok()?, reading)
    }

    fn picture(&self) -> Option<Picture> {
        Some(self.cells())
    }
}
