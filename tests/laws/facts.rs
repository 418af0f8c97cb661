//! Random facts of every form, about one problem.

use covary::{Solver, Tree};
use fastrand::Rng;

use crate::problems::Problem;

/// A node's label without its features, and its span.
pub type Span = (String, usize, usize);

/// Every node of a tree.
pub fn spans(tree: &Tree) -> Vec<Span> {
    fn walk(tree: &Tree, start: usize, found: &mut Vec<Span>) -> usize {
        if tree.is_word() {
            return start + 1;
        }
        let mut end = start;
        for child in tree.children() {
            end = walk(child, end, found);
        }
        let label = tree.label().split(['[', '/']).next().unwrap();
        found.push((label.into(), start, end));
        end
    }
    let mut found = Vec::new();
    walk(tree, 0, &mut found);
    found
}

fn subtrees(tree: &Tree, found: &mut Vec<String>) {
    if !tree.is_word() {
        found.push(tree.to_string());
    }
    for child in tree.children() {
        subtrees(child, found);
    }
}

/// The conditions that facts are made of, by form, so that no form drowns the others.
pub struct Vocabulary {
    forms: Vec<Vec<String>>,
    /// Paths with several values.
    pub paths: Vec<String>,
    pub spans: Vec<Span>,
}

impl Vocabulary {
    pub fn new(problem: &Problem, solver: &Solver) -> Self {
        let mut paths = solver.paths();
        paths.retain(|path| solver.values(path).is_ok_and(|values| values.len() > 1));
        let mut values = Vec::new();
        for path in &paths {
            for value in solver.values(path).unwrap() {
                values.extend(["=", "!="].map(|sign| format!("{path} {sign} {value}")));
            }
        }
        let (mut all_spans, mut trees) = (Vec::new(), Vec::new());
        for tree in solver.samples(1).unwrap().take(8).flat_map(|it| it.tree()) {
            all_spans.extend(spans(&tree));
            subtrees(&tree, &mut trees);
        }
        let words = all_spans.iter().map(|span| span.2).max().unwrap_or(0);
        let pairs = || (0..words).flat_map(|a| (0..words).map(move |b| (a, b)));
        let nodes = all_spans
            .iter()
            .map(|(label, a, b)| format!("{label}[{a}..{b}]"));
        let brackets = pairs()
            .filter(|(a, b)| a < b)
            .map(|(a, b)| format!("[{a}..{b}]"));
        let arcs = pairs()
            .filter(|_| problem.has_heads)
            .map(|(a, b)| format!("w{a} -> w{b}"));
        let questions = solver.questions(12).unwrap();
        let questions: Vec<String> = questions.iter().map(|it| it.fact().into()).collect();
        let mut forms = vec![
            values,
            trees,
            nodes.collect(),
            brackets.collect(),
            arcs.collect(),
            problem.extra.iter().map(|&fact| fact.into()).collect(),
            questions.clone(),
            questions,
        ];
        forms.retain(|form| !form.is_empty());
        Self {
            forms,
            paths,
            spans: all_spans,
        }
    }

    pub fn condition(&self, random: &mut Rng) -> &str {
        let form = random.choice(&self.forms).unwrap();
        random.choice(form).unwrap()
    }

    pub fn fact(&self, random: &mut Rng) -> String {
        let [a, b, c] = [(); 3].map(|()| self.condition(random));
        match random.u32(..10) {
            0..3 => format!("not {a}"),
            3 => format!("if {a} then {b}"),
            4 => format!("if {a} and not {b} then {c}"),
            5 => format!("prefer 4: {a}"),
            _ => a.into(),
        }
    }
}
