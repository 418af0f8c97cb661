//! Trees that are well formed but of no use.

use hashbrown::{HashMap, HashSet};

use crate::base::{Error, Finding};
use crate::d_theory::ids::{SocketId, TreeId, TreeSet};
use crate::d_theory::structure::elementary::{ElementaryTree, Node, Role};
use crate::d_theory::structure::tag::Tag;

pub(super) fn findings(grammar: &Tag) -> Vec<Finding> {
    let mut anchored = TreeSet::default();
    let mut families = HashSet::new();
    for family in grammar.lexicon.values().flatten() {
        if families.insert(family.as_ptr()) {
            for &(id, _) in family.iter() {
                anchored.insert(id);
            }
        }
    }
    let complete = completable(grammar, &anchored);
    let reached = grammar.trees_within(
        vec![SocketId::START],
        |socket| socket.fits.iter(),
        |tree| tree.slots.iter().map(|slot| slot.socket),
    );
    let at = |node: &Node, cause: String, hint: &str| {
        Error::invalid(cause)
            .at(&grammar.text, node.source.clone())
            .with_hint(hint)
    };
    let mut findings = Vec::new();
    let initial = &grammar.sockets[SocketId::START].fits;
    if !initial.iter().any(|&id| complete.contains(id)) {
        let cause = format!(
            "no sentence has a derivation, since no initial tree for `{}` can be completed",
            grammar.start.label
        );
        let hint = "add such a tree and its words, or name another label with `start`";
        findings.push(Finding::error(at(&grammar.start, cause, hint)));
    }
    let mut warn =
        |node: &Node, cause, hint| findings.push(Finding::warning(at(node, cause, hint)));
    let mut shapes = HashMap::new();
    for (id, tree) in grammar.trees.iter_enumerated() {
        let (name, root) = (&tree.name, tree.root());
        if root.role != Role::Interior {
            continue;
        }
        if !anchored.contains(id) {
            let hint = "list it in a `words` line";
            warn(root, format!("no word anchors `{name}`"), hint);
        } else if !reached.contains(id) {
            let hint = "check the label of its root, and the constraints that name trees";
            warn(root, format!("`{name}` fits nowhere in a sentence"), hint);
        }
        for (index, node @ Node { label, .. }) in tree.nodes.iter().enumerate() {
            let fitting: Vec<TreeId> = fitting(grammar, tree, index).collect();
            if fitting.is_empty()
                && let Some(&[misfit, ..]) = node.only.as_deref()
            {
                let misfit = &grammar.trees[misfit].name;
                let cause = format!(
                    "`{misfit}` cannot attach at this {label}, nor can any tree that it lists"
                );
                let hint = "an initial tree substitutes, an auxiliary tree adjoins, \
                            and either needs the node's label";
                warn(node, cause, hint);
            } else if node.is_obligatory && !fitting.iter().any(|&id| complete.contains(id)) {
                let cause =
                    format!("nothing can fill this {label}, so `{name}` is in no derivation");
                let hint =
                    "check its label, or add a tree for it that has words and can be completed";
                warn(node, cause, hint);
            }
        }
        let unplaced = |node: &Node| Node {
            source: 0..0,
            ..node.clone()
        };
        let shape: Vec<Node> = tree.nodes.iter().map(unplaced).collect();
        let twins: &mut Vec<TreeId> = shapes.entry(shape).or_default();
        let is_rival = |&twin: &TreeId| {
            let mut sockets = grammar.sockets.iter();
            sockets.any(|socket| socket.takes(id) && socket.takes(twin))
        };
        let rivals: Vec<TreeId> = twins.iter().copied().filter(is_rival).collect();
        if let Some((word, twin)) = shared_word(grammar, id, &rivals) {
            let cause = format!(
                "`{name}` repeats `{}`, so a reading with one of them for `{word}` counts twice",
                grammar.trees[twin].name
            );
            warn(root, cause, "keep one of the two");
        }
        twins.push(id);
    }
    findings
}

fn fitting<'a>(
    grammar: &'a Tag,
    tree: &'a ElementaryTree,
    node: usize,
) -> impl Iterator<Item = TreeId> {
    tree.slots
        .iter()
        .filter(move |slot| slot.node == node)
        .flat_map(|slot| &grammar.sockets[slot.socket].fits)
        .copied()
}

/// The trees that have a word, and whose obligatory nodes can all be filled by such trees.
fn completable(grammar: &Tag, anchored: &TreeSet) -> TreeSet {
    let mut complete = TreeSet::default();
    loop {
        let mut has_grown = false;
        for (id, tree) in grammar.trees.iter_enumerated() {
            let is_met = |node: usize| {
                !tree.nodes[node].is_obligatory
                    || fitting(grammar, tree, node).any(|id| complete.contains(id))
            };
            if anchored.contains(id) && !complete.contains(id) && (0..tree.nodes.len()).all(is_met)
            {
                complete.insert(id);
                has_grown = true;
            }
        }
        if !has_grown {
            return complete;
        }
    }
}

/// The first word that anchors both `id` and one of its `twins`, with that twin.
fn shared_word<'a>(grammar: &'a Tag, id: TreeId, twins: &[TreeId]) -> Option<(&'a str, TreeId)> {
    if twins.is_empty() {
        return None;
    }
    let shared = |word: &'a String| {
        let trees = grammar.trees_of(word);
        let anchors = |id: TreeId| trees.iter().any(|&(tree, _)| tree == id);
        let twin = twins.iter().find(|&&twin| anchors(id) && anchors(twin))?;
        Some((word.as_str(), *twin))
    };
    grammar.lexicon.keys().filter_map(shared).min()
}
