//! Paths that exist only because something refers to them. Naming a path creates it, so a slip makes no error.

use hashbrown::HashSet;

use crate::base::{Error, deep, text};
use crate::disjunctions::notation::{Path, Statement, Step, Term};
use crate::disjunctions::structure::Matrix;
use crate::disjunctions::structure::nodes::{Nodes, ROOT};
use crate::disjunctions::structure::source::{Focus, Source};
use crate::features::Node;

/// Shorter features are too like each other for one to be taken for a slip.
const SHORTEST: usize = 4;

type Arcs = HashSet<(Node, u32)>;

pub(super) fn only_mentioned(source: &Source, matrix: &Matrix) -> Vec<Error> {
    let nodes = &matrix.nodes;
    let (mut given, mut tested, mut references) = (Arcs::new(), Arcs::new(), Vec::new());
    for (index, statement) in source.statements().enumerate() {
        match &*statement {
            Statement::Unify(path, term) => {
                given.extend(arcs(nodes, path));
                nodes
                    .find(path)
                    .into_iter()
                    .for_each(|node| spell_out(nodes, node, term, &mut given));
                term.visit(|term| {
                    references.extend(if let Term::Share(path) = term {
                        Some((index, path.clone(), true))
                    } else {
                        None
                    })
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
        matrix
            .sharing
            .partners(node)
            .chain([node])
            .any(|node| given.contains(&(node, feature)))
    };
    let mut reported = Arcs::new();
    let warning = |(index, path, is_pointer): (usize, Path, bool)| {
        let (at, (mother, feature)) = arcs(nodes, &path)
            .enumerate()
            .find(|&(_, arc)| !is_given(arc))?;
        let Step::Feature(wrong) = &path.0[at] else {
            return None;
        };
        let is_only_pointed_at = is_pointer && !tested.contains(&(mother, feature));
        let may_be_slip =
            wrong.chars().count() >= SHORTEST && !wrong.ends_with(|c: char| c.is_ascii_digit());
        if !(is_only_pointed_at || may_be_slip) || !reported.insert((mother, feature)) {
            return None;
        }
        let sisters = nodes
            .arcs(mother)
            .filter(|&(sister, _)| is_given((mother, sister)))
            .map(|(sister, _)| nodes.step(sister));
        let right = text::closest(
            wrong,
            sisters.filter_map(|step| {
                if let Step::Feature(name) = step {
                    Some(name)
                } else {
                    None
                }
            }),
        );
        let suggestion = right.filter(|_| wrong.chars().count() > 1).map(|right| {
            let mut mended = path.clone();
            mended.0[at] = Step::Feature(right);
            format!("did you mean `{mended}`?")
        });
        let error = if is_only_pointed_at {
            let hint = suggestion
                .unwrap_or_else(|| format!("if that is meant, add the line `{path} = _`"));
            Error::unknown(format!("`{path}` is only pointed at")).with_hint(hint)
        } else {
            Error::unknown(format!("only rules name `{path}`")).with_hint(suggestion?)
        };
        Some(source.blame(index, Focus::Word(wrong), error))
    };
    references.into_iter().filter_map(warning).collect()
}

/// The arcs along a path.
fn arcs<'a>(nodes: &'a Nodes, path: &'a Path) -> impl Iterator<Item = (Node, u32)> {
    path.0.iter().scan(ROOT, |node, step| {
        let arc = (*node, nodes.feature(step)?);
        *node = nodes.graph.get(arc.0, arc.1)?;
        Some(arc)
    })
}

/// Adds the arcs that `term` gives to `node` in any alternative.
fn spell_out(nodes: &Nodes, node: Node, term: &Term, given: &mut Arcs) {
    deep(|| match term {
        Term::Arcs(arcs) => {
            for (step, value) in arcs {
                given.extend(nodes.feature(step).map(|feature| (node, feature)));
                nodes
                    .get(node, step)
                    .into_iter()
                    .for_each(|daughter| spell_out(nodes, daughter, value, given));
            }
        }
        _ => term
            .parts()
            .for_each(|part| spell_out(nodes, node, part, given)),
    });
}
