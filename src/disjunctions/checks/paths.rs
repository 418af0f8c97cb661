//! Paths that exist only because something refers to them. Naming a path creates it, so a slip
//! makes no error.

use hashbrown::HashSet;

use crate::base::{Error, deep, text};
use crate::disjunctions::notation::{Path, Statement, Step, Term};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::nodes::{ArcLabel, Nodes, ROOT};
use crate::disjunctions::structure::source::{Focus, Source};
use crate::features::Node;

/// Shorter features are too like each other for one to be taken for a slip.
const SHORTEST: usize = 4;

type Arcs = HashSet<(Node, ArcLabel)>;

pub(super) fn only_mentioned(source: &Source, matrix: &Matrix) -> Vec<Error> {
    let nodes = &matrix.nodes;
    let (mut given, mut tested) = (Arcs::new(), Arcs::new());
    // Each with its statement, and whether it is an `@path`.
    let mut references = Vec::new();
    for index in source.indices() {
        match &*source.statement(index) {
            Statement::Unify(path, term) => {
                given.extend(arcs(nodes, path));
                if let Some(node) = nodes.find(path) {
                    spell_out(nodes, node, term, &mut given);
                }
                term.visit(|term| {
                    if let Term::Share(path) = term {
                        references.push((index, path.clone(), true));
                    }
                });
            }
            Statement::Rule(rule) => {
                for path in rule.paths() {
                    tested.extend(arcs(nodes, path));
                    references.push((index, path.clone(), false));
                }
            }
            Statement::Type(..) | Statement::Entry(..) => {}
        }
    }
    let is_given = |(node, feature)| {
        let mut sharers = matrix.sharing.partners(node).chain([node]);
        sharers.any(|node| given.contains(&(node, feature)))
    };
    let mut reported = Arcs::new();
    let mut warnings = Vec::new();
    for (index, path, is_pointer) in references {
        let missing = arcs(nodes, &path)
            .enumerate()
            .find(|&(_, arc)| !is_given(arc));
        let Some((at, arc @ (mother, _))) = missing else {
            continue;
        };
        let Some(wrong) = path.0[at].name() else {
            continue;
        };
        if at == 0 && path.subject().is_some() {
            // A parse may have it.
            continue;
        }
        let is_only_pointed_at = is_pointer && !tested.contains(&arc);
        let may_be_slip =
            wrong.chars().count() >= SHORTEST && !wrong.ends_with(|c: char| c.is_ascii_digit());
        if !(is_only_pointed_at || may_be_slip) || reported.contains(&arc) {
            continue;
        }
        reported.insert(arc);
        let sisters = nodes
            .arcs(mother)
            .filter(|&(sister, _)| is_given((mother, sister)))
            .filter_map(|(sister, _)| nodes.step(sister).name().cloned());
        let right = text::closest(wrong, sisters);
        let suggestion = right.filter(|_| wrong.chars().count() > 1).map(|right| {
            let mut mended = path.clone();
            mended.0[at] = Step::Feature(right);
            format!("did you mean `{mended}`?")
        });
        let (cause, hint) = match suggestion {
            _ if is_only_pointed_at => (
                format!("`{path}` is only pointed at"),
                suggestion.unwrap_or(format!("if that is meant, add the line `{path} = _`")),
            ),
            Some(hint) => (format!("only rules name `{path}`"), hint),
            None => continue,
        };
        let error = Error::unknown(cause).with_hint(hint);
        warnings.push(source.blame(index, Focus::Word(wrong), error));
    }
    warnings
}

/// The arcs along a path.
fn arcs<'a>(nodes: &'a Nodes, path: &'a Path) -> impl Iterator<Item = (Node, ArcLabel)> {
    path.0.iter().scan(ROOT, |node, step| {
        let arc = (*node, nodes.feature(step)?);
        *node = nodes.daughter(arc.0, arc.1)?;
        Some(arc)
    })
}

/// Adds the arcs that `term` gives to `node` in any alternative.
fn spell_out(nodes: &Nodes, node: Node, term: &Term, given: &mut Arcs) {
    deep(|| match term {
        Term::Arcs(arcs) => {
            for (step, value) in arcs {
                given.extend(nodes.feature(step).map(|feature| (node, feature)));
                if let Some(daughter) = nodes.get(node, step) {
                    spell_out(nodes, daughter, value, given);
                }
            }
        }
        _ => {
            for part in term.parts() {
                spell_out(nodes, node, part, given);
            }
        }
    });
}
