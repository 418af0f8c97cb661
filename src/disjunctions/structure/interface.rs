//! The words that a description lends the solver: its paths, names, atoms and lines.

use std::sync::Arc;

use smallvec::smallvec;

use super::Matrix;
use super::atoms::{NIL, NodeShape, is_leaf};
use super::compile::{Licence, MatrixCompiler};
use super::nodes::ArcLabel;
use super::presence::OUTERMOST;
use crate::base::picture::Picture;
use crate::base::{Budget, Error, Limits, Result, text};
use crate::disjunctions::notation::{Claim, Excerpt, Path, Reader, Statement, Term};
use crate::features::Node;
use crate::readings::{Assignment, Readings, Stuck, Survey};
use crate::solver::{Borrowed, Candidate, Structure};
use crate::store::{ABSENT, FactKey, Lit, Origin, Set, Store, Var};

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

    /// The same without those that the parse speaks for.
    fn described_arcs(&self) -> impl Iterator<Item = (Node, ArcLabel, Node)> {
        self.arcs().filter(|&(mother, feature, _)| {
            !self.is_beside_parse
                || !(self.is_blank() || self.is_of_parse(&self.nodes.path_to(mother, feature)))
        })
    }

    /// Whether `path = term` is for the parse to read. A set of atoms is not, as it has no sets.
    fn leaves_to_parse(&self, path: &Path, term: &Term) -> bool {
        self.is_for_parse(path)
            && term.is_testable()
            && !matches!(term, Term::Among(_) | Term::Except(_))
    }
}

impl Structure for Matrix {
    fn duplicate(&self) -> Arc<dyn Structure> {
        Arc::new(self.clone())
    }

    fn condition(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<Option<Lit>> {
        if self.is_blank() {
            return Ok(None);
        }
        let test = Reader::new(text, &budget.limits).only(Reader::test)?;
        match &test.claim {
            Claim::Foreign(_) => return Ok(None),
            Claim::Value(path, term) if self.leaves_to_parse(path, term) => return Ok(None),
            _ => {}
        }
        let mut compiler = MatrixCompiler::new(self, store, budget, Licence::None);
        let lit = compiler.test(&test);
        compiler.finish(lit).map(Some)
    }

    fn statement(&mut self, text: &str, store: &mut Store, budget: &Budget) -> Result<bool> {
        // Most facts compare a path with an atom, and need not be read twice.
        let may_be_more = text.contains(['[', '{', '<', '@', '('])
            || text.starts_with("type")
            || text.starts_with("entry");
        if !may_be_more || self.is_blank() {
            return Ok(false);
        }
        match Reader::new(text, &budget.limits).only(Reader::statement)? {
            Statement::Rule(_) => Ok(false),
            Statement::Unify(path, term) if self.leaves_to_parse(&path, &term) => Ok(false),
            statement => self.tell(statement, store, budget).map(|()| true),
        }
    }

    fn entailment(
        &mut self,
        text: &str,
        store: &mut Store,
        budget: &Budget,
    ) -> Result<Option<Lit>> {
        if self.is_blank() {
            return Ok(None);
        }
        let statement = Reader::new(text, &budget.limits).only(Reader::statement)?;
        self.meets(statement, store, budget)
    }

    fn take_borrowed(&mut self) -> Vec<Borrowed> {
        std::mem::take(&mut self.borrowed)
    }

    fn borrowed_value(&self, atom: Option<&str>) -> Option<u32> {
        Some(atom.map_or(NIL, |atom| self.atoms.value(atom)))
    }

    fn is_supported_by(&self, fact: FactKey) -> bool {
        self.choices.occur_in(fact) || self.nodes.is_mentioned_by(fact) || self.sharing.needs(fact)
    }

    fn take_stranded(&mut self) -> Vec<FactKey> {
        std::mem::take(&mut self.stranded)
    }

    fn forget(&mut self, fact: FactKey, store: &mut Store) {
        self.borrowed.clear();
        self.told.remove(&fact);
        self.stranded = self.sharing.forget(fact, &mut self.nodes, store);
        self.stranded.extend(self.choices.forget(fact, store));
    }

    fn examples(&self) -> &'static str {
        "`gender = fem`, `case != nom`, `a.index = @b.index` or `rank I = 2`"
    }

    fn choice(&self, name: &str) -> Option<Var> {
        self.choices.get(name).map(|named| named.var)
    }

    fn cite_choice(&mut self, var: Var, fact: Option<FactKey>) {
        self.choices.cite(var, fact);
    }

    fn suppliers(&self, var: Var) -> Option<Vec<FactKey>> {
        self.choices.suppliers(var)
    }

    fn name(&self, var: Var) -> Option<String> {
        match self.nodes.of_var(var) {
            Some(node) => Some(self.nodes.path(node).to_string()),
            None => self.choices.of_var(var).map(String::from),
        }
    }

    fn value_name(&self, var: Var, value: u32) -> Option<String> {
        if let Some(name) = self.choices.of_var(var) {
            return self.alternative(&name, value);
        }
        self.nodes.of_var(var).map(|node| match value {
            ABSENT => "absent".into(),
            NIL if self.is_beside_parse && self.is_of_parse(&self.nodes.path(node)) => {
                "missing".into()
            }
            _ if value == NodeShape::Structure as u32 => "a structure".into(),
            _ if value == NodeShape::Cell as u32 => "a list with items".into(),
            _ => self.term_of(value).to_string(),
        })
    }

    fn in_prose(&self, var: Var, values: &Set) -> Option<(String, Vec<String>)> {
        self.nodes.of_var(var).filter(|_| values.is_open())?;
        let excluded = values.listed().filter(|&value| value != ABSENT);
        let excluded: Vec<_> = excluded
            .filter_map(|value| self.value_name(var, value))
            .collect();
        let anything = match &excluded[..] {
            [] => "anything".into(),
            _ => format!("anything but {}", text::list(&excluded, "or")),
        };
        Some((self.name(var)?, vec![anything]))
    }

    fn rule(&self, note: u32) -> Option<String> {
        if note == OUTERMOST {
            return Some("it occurs outside any alternative".into());
        }
        self.noted(note).map(|(source, index)| source.cite(index))
    }

    fn grounds(
        &self,
        condition: &str,
        holds: bool,
        store: &Store,
        budget: &Budget,
    ) -> Option<String> {
        self.settling_lines(condition, holds, store, budget)
    }

    fn paths(&self) -> Vec<String> {
        self.described_arcs()
            .map(|(mother, feature, _)| self.nodes.path_to(mother, feature).to_string())
            .collect()
    }

    fn values(&self, path: &str, survey: Survey<'_>) -> Result<Option<Vec<String>>> {
        match Reader::new(path, &survey.budget().limits).only(Reader::path) {
            Ok(path) if self.is_blank() || self.is_of_parse(&path) => Ok(None),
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
        self.described_arcs().filter_map(fact).collect()
    }

    fn sketch(&self, survey: Survey<'_>) -> Option<String> {
        (!self.is_blank()).then(|| self.draw(survey))
    }

    fn propose(&self, survey: Survey<'_>, candidates: &mut Vec<Candidate>) {
        for node in self.nodes.all() {
            let Some(var) = self.nodes.var(node) else {
                continue;
            };
            if self.is_beside_parse && self.is_of_parse(&self.nodes.path(node)) {
                continue;
            }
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
        if self.is_blank() {
            return String::new();
        }
        self.read_off(&Path::default(), reading).unwrap_or_default()
    }

    fn full_text(&self, reading: &Assignment) -> String {
        let text = self.text(reading);
        match &self.hidden_ranks(reading)[..] {
            [] => text,
            ranks => format!("{text} with {}", ranks.join(", ")),
        }
    }

    fn value_in(&self, path: &str, reading: &Assignment) -> Option<String> {
        let path = Reader::new(path, &self.limits).only(Reader::path).ok()?;
        self.read_off(&path, reading)
    }

    fn picture(&self) -> Option<Picture> {
        (!self.is_blank()).then(|| self.cells())
    }
}
