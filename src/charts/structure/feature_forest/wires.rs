//! Which paths of a rule's categories share a value. Each pair of them is a *wire*.

use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};

use super::rules::Rule;
use crate::features::{Content, Graph, Node};

/// No analysis follows a path that is longer than this.
pub(super) const LONGEST_PATH: usize = 64;
/// A variable may occur this often in a rule, since every two occurrences are a wire.
const MOST_OCCURRENCES: usize = 256;

/// A position in a rule, and then features.
pub(crate) type Path = SmallVec<[u32; 4]>;

/// One path to a node.
#[derive(Clone)]
pub(super) struct Occurrence {
    pub node: Node,
    pub path: Path,
    /// The path ends at a formula, and the node lies within that. Values flow into a formula, and
    /// never out.
    pub is_argument: bool,
}

/// Thaws a rule into `graph` and lists every path of its categories. `None` if reentrance makes
/// them too many.
pub(super) fn occurrences(rule: &Rule, graph: &mut Graph) -> Option<Vec<Occurrence>> {
    graph.clear();
    let categories = rule.thaw(graph);
    let root = |&(position, node): &(u32, Node)| Occurrence {
        node,
        path: smallvec![position],
        is_argument: false,
    };
    let mut all = Vec::with_capacity(graph.len());
    all.extend(graph.arcs(categories).iter().map(root));
    let mut next = 0;
    while let Some(occurrence) = all.get(next) {
        next += 1;
        if occurrence.path.len() > LONGEST_PATH || all.len() > 1000 + 16 * rule.categories.len() {
            return None;
        }
        match graph.content(occurrence.node) {
            Content::Structure(arcs) if !occurrence.is_argument => {
                let path = occurrence.path.clone();
                for &(feature, node) in arcs {
                    let mut path = path.clone();
                    path.push(feature);
                    all.push(Occurrence {
                        node,
                        path,
                        is_argument: false,
                    });
                }
            }
            Content::Formula(_, parts) if !occurrence.is_argument => {
                let path = occurrence.path.clone();
                let mut seen = HashSet::new();
                let mut stack = parts.to_vec();
                while let Some((_, node)) = stack.pop() {
                    if seen.insert(node) {
                        stack.extend(graph.parts(node));
                        all.push(Occurrence {
                            node,
                            path: path.clone(),
                            is_argument: true,
                        });
                    }
                }
            }
            _ => {}
        }
    }
    Some(all)
}

/// The pairs `(from, to)` of occurrences such that what is said of `from` holds of `to`, or is
/// needed to evaluate it. `None` if they are too many.
pub(super) fn wires<'a>(
    occurrences: &'a [Occurrence],
    graph: &Graph,
) -> Option<Vec<(&'a Occurrence, &'a Occurrence)>> {
    let mut shared: Vec<_> = occurrences
        .iter()
        .filter(|one| !matches!(graph.content(one.node), Content::Atom(_)))
        .collect();
    shared.sort_by_key(|one| one.node);
    let mut wires = Vec::new();
    for same in shared.chunk_by(|a, b| a.node == b.node) {
        if same.len() > MOST_OCCURRENCES {
            return None;
        }
        for &from in same {
            wires.extend(
                same.iter()
                    .filter(|to| !to.is_argument && !std::ptr::eq(from, **to))
                    .map(|&to| (from, to)),
            );
        }
    }
    Some(wires)
}
