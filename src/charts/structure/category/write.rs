//! Writing categories and values in the notation that they are read in.

use std::fmt::Write;

use hashbrown::{HashMap, HashSet};

use super::atoms::TRUE;
use super::read::{bare_word, integer};
use super::script::{is_digit, is_name_char};
use super::{Atom, Atoms, FALSE, NAME, SLASH, string};
use crate::base::deep;
use crate::base::scan::Scanner;
use crate::features::{Content, Graph, Node};

/// Shared formulas can be exponentially long when written out, so a text is cut with `…` at this
/// many bytes.
const LONGEST: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// With variables and reentrance, as in a grammar or a tree.
    Category,
    /// As the answer to a query. Open features are left out, and only a cycle is labelled.
    Value,
    /// The same with numbered variables and with integers for truth values, so that equal values
    /// have equal texts.
    Key,
}

/// Writes values. A variable has one name in all that one writer writes.
pub(crate) struct Writer<'a> {
    pub(super) graph: &'a Graph,
    pub(super) atoms: &'a Atoms,
    pub(super) style: Style,
    pub(super) out: String,
    pub(super) variables: HashMap<Node, String>,
    pub(super) taken: HashSet<String>,
    /// For each letter, the last number that a free variable of a term was given.
    pub(super) last_numbers: HashMap<u8, usize>,
    /// What a key calls the constants that look like variables.
    pub(super) aliases: HashMap<u32, String>,
    /// The structures of this value that need a label, with it once they have been written.
    labels: HashMap<Node, Option<usize>>,
    labelled: usize,
    /// The formulas that are being written, which a cycle may lead back to.
    enclosing: HashSet<Node>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(graph: &'a Graph, atoms: &'a Atoms, style: Style) -> Self {
        Self {
            graph,
            atoms,
            style,
            out: String::new(),
            variables: HashMap::new(),
            taken: HashSet::new(),
            last_numbers: HashMap::new(),
            aliases: HashMap::new(),
            labels: HashMap::new(),
            labelled: 0,
            enclosing: HashSet::new(),
        }
    }

    /// Whether a text was too long to be written whole.
    pub(crate) fn is_cut(text: &str) -> bool {
        text.len() > LONGEST
    }

    /// Has a variable called `name`, or something like it if that is taken.
    pub(crate) fn suggest(&mut self, node: Node, name: &str) {
        let node = self.graph.find(node);
        if self.variables.contains_key(&node) {
            return;
        }
        let stem = if self.style == Style::Key { "?" } else { name };
        let mut name = stem.to_owned();
        let mut number = self.variables.len();
        while self.taken.contains(&name) {
            number += 1;
            name = format!("{stem}{number}");
        }
        self.taken.insert(name.clone());
        self.variables.insert(node, name);
    }

    /// A whole category, such as `NP` or `VP[NUM=sg]/NP`.
    pub(crate) fn category(&mut self, node: Node) -> String {
        self.whole(node, |writer| writer.structure(node, true))
    }

    pub(crate) fn value(&mut self, node: Node) -> String {
        self.whole(node, |writer| writer.write(node))
    }

    /// The value of a feature as a fact gives it: `_` if it is open, and a word with no quotes.
    pub(crate) fn value_of(&mut self, node: Node) -> String {
        match self.graph.content(node) {
            Content::Open => "_".into(),
            Content::Atom(atom) if self.atoms.get(atom).is_ok_and(is_word) => {
                self.atoms.name(atom).into()
            }
            _ => self.value(node),
        }
    }

    fn whole(&mut self, node: Node, write: impl FnOnce(&mut Self)) -> String {
        self.labels.clear();
        self.labelled = 0;
        if !self.graph.parts(node).is_empty() {
            self.find_labels(node, &mut HashMap::new());
        }
        write(self);
        if Self::is_cut(&self.out) {
            self.out.push('…');
        }
        std::mem::take(&mut self.out)
    }

    /// `is_done` holds the nodes met so far, and whether the walk has left them.
    fn find_labels(&mut self, node: Node, is_done: &mut HashMap<Node, bool>) {
        let node = self.graph.find(node);
        match is_done.get(&node) {
            _ if self.graph.parts(node).is_empty() => {}
            Some(true) if self.style != Style::Category => {}
            Some(_) => _ = self.labels.insert(node, None),
            None => {
                is_done.insert(node, false);
                for &(_, part) in self.graph.parts(node) {
                    deep(|| self.find_labels(part, is_done));
                }
                is_done.insert(node, true);
            }
        }
    }

    pub(super) fn write(&mut self, node: Node) {
        let node = self.graph.find(node);
        match self.graph.content(node) {
            _ if Self::is_cut(&self.out) => {}
            Content::Open if self.style != Style::Category => self.out.push('_'),
            Content::Open => self.variable(node, "?x"),
            Content::Atom(atom) => self.constant(atom, &[]),
            Content::Structure(_) => deep(|| self.structure(node, false)),
            Content::Formula(..) if self.enclosing.contains(&node) => self.out.push('…'),
            Content::Formula(operator, parts) => {
                self.enclosing.insert(node);
                deep(|| self.constant(operator, parts));
                self.enclosing.remove(&node);
            }
        }
    }

    /// A value inside a term. A text is quoted, so that it ends where it should.
    pub(super) fn embedded(&mut self, node: Node) {
        if let Content::Atom(atom) = self.graph.content(node)
            && let Ok(text) = self.atoms.get(atom)
        {
            return string::write(&mut self.out, text);
        }
        self.write(node);
    }

    pub(super) fn variable(&mut self, node: Node, hint: &str) {
        self.suggest(node, hint);
        self.out.push_str(&self.variables[&self.graph.find(node)]);
    }

    fn constant(&mut self, atom: u32, parts: &[(u32, Node)]) {
        match self.atoms.get(atom) {
            Ok(text) if bare_word(&mut Scanner::new(text)) == text && !is_reserved(text) => {
                self.out.push_str(text)
            }
            Ok(text) => string::write(&mut self.out, text),
            Err(Atom::Term(term)) => self.term(term, parts),
            Err(&Atom::Truth(truth)) if self.style == Style::Key => {
                self.out.push(if truth { '1' } else { '0' })
            }
            Err(Atom::Length(length)) => _ = write!(self.out, "a list of {length}"),
            Err(&Atom::Collection { is_set, is_sum }) => {
                self.out.push(if is_set { '{' } else { '(' });
                let separator = if is_sum { "+" } else { "," };
                for (at, part) in parts.iter().enumerate() {
                    self.out.push_str(if at == 0 { "" } else { separator });
                    self.write(part.1);
                }
                self.out.push(if is_set { '}' } else { ')' });
            }
            Err(_) => self.out.push_str(self.atoms.name(atom)),
        }
    }

    fn label_of(&self, node: Node) -> Option<usize> {
        self.labels.get(&self.graph.find(node)).copied().flatten()
    }

    /// `is_bare` lets a name stand with no brackets, which in a value would make it a string.
    fn structure(&mut self, node: Node, is_bare: bool) {
        let Self { graph, atoms, .. } = *self;
        let node = graph.find(node);
        if let Some(label) = self.label_of(node) {
            _ = write!(self.out, "->({label})");
            return;
        }
        if let Some(label) = self.labels.get_mut(&node) {
            self.labelled += 1;
            *label = Some(self.labelled);
            _ = write!(self.out, "({})", self.labelled);
        }
        let start = self.out.len();
        let slash = graph
            .get(node, SLASH)
            .map(|slash| (slash, graph.content(slash)));
        if let Some((_, Content::Atom(atom))) = slash
            && let Err(&Atom::Length(length)) = atoms.get(atom)
        {
            return self.list(node, length);
        }
        let is_name = |text: &str| !text.is_empty() && text.chars().all(is_name_char);
        let mut arcs = Vec::with_capacity(graph.arcs(node).len());
        for &(feature, value) in graph.arcs(node) {
            match (feature, graph.content(value)) {
                (SLASH, Content::Atom(TRUE)) => arcs.push((feature, value)),
                (SLASH, _) if self.label_of(value).is_none() => {}
                (SLASH, _) => arcs.push((feature, value)),
                (_, Content::Open) if self.style != Style::Category => {}
                (NAME, Content::Open) => self.variable(value, "?x"),
                (NAME, Content::Atom(name)) if atoms.get(name).is_ok_and(is_name) => {
                    self.out.push_str(atoms.name(name));
                }
                _ => arcs.push((feature, value)),
            }
        }
        arcs.sort_by_key(|&(feature, _)| atoms.name(feature));

        if !(is_bare && arcs.is_empty() && self.out.len() > start) {
            self.out.push('[');
            for (at, &(feature, value)) in arcs.iter().enumerate() {
                self.out.push_str(if at == 0 { "" } else { "," });
                self.entry(feature, value);
            }
            self.out.push(']');
        }
        if let Some((slash, Content::Structure(_))) =
            slash.filter(|_| arcs.iter().all(|arc| arc.0 != SLASH))
        {
            self.out.push('/');
            deep(|| self.structure(slash, true));
        }
    }

    /// An item may be absent, since freezing leaves out those that are open.
    fn list(&mut self, node: Node, length: u32) {
        self.out.push('[');
        for at in 0..length {
            self.out.push_str(if at == 0 { "" } else { "," });
            let position = self.atoms.find_text(&at.to_string());
            match position.and_then(|position| self.graph.get(node, position)) {
                Some(item) => self.write(item),
                None => self.out.push('_'),
            }
        }
        self.out.push(']');
    }

    fn entry(&mut self, feature: u32, value: Node) {
        let name = self.atoms.name(feature);
        // `[-1]` would be a list.
        if let Content::Atom(atom @ (TRUE | FALSE)) = self.graph.content(value)
            && self.style != Style::Key
            && !name.starts_with(is_digit)
        {
            let sign = if atom == TRUE { "+" } else { "-" };
            return self.out.extend([sign, name]);
        }
        self.out.push_str(name);
        if self.label_of(value).is_none() {
            self.out.push('=');
        }
        self.write(value);
    }
}

/// Whether a fact can give a text with no quotes.
fn is_word(text: &str) -> bool {
    let mut scan = Scanner::new(text);
    let is_number = integer(&mut scan).is_some() && scan.rest().is_empty();
    text.chars()
        .all(|c| c.is_alphanumeric() || c == '_' || c == '-')
        && text != "-"
        && !is_number
        && !is_reserved(text)
}

/// Whether a text would mean something else with no quotes.
fn is_reserved(text: &str) -> bool {
    matches!(text, "" | "_" | "True" | "False" | "None")
}
