//! Trees that are well formed but of no use.

use hashbrown::{HashMap, HashSet};

use crate::base::{Error, Finding};
use crate::d_theory::structure::elementary::{ElementaryTree, Node, Role, TreeId};
use crate::d_theory::structure::tag::Tag;

pub(super) fn findings(grammar: &Tag) -> Vec<Finding> {
    let mut is_anchored = vec![false; grammar.trees.len()];
    let mut families = HashSet::new();
    for family in grammar
        .lexicon
        .values()
        .flatten()
        .filter(|family| families.insert(family.as_ptr()))
    {
        family.iter().for_each(|&(id, _)| is_anchored[id] = true);
    }
    let (is_complete, is_reached) = (completable(grammar, &is_anchored), reachable(grammar));
    let at = |node: &Node, cause: String, hint: &str| {
        Error::invalid(cause)
            .at(&grammar.text, node.source.clone())
            .with_hint(hint)
    };
    let mut findings = Vec::new();
    if !grammar.sockets[0].fits.iter().any(|&id| is_complete[id]) {
        let cause = format!(
            "no sentence has a derivation, since no initial tree for `{}` can be completed",
            grammar.start.label
        );
        findings.push(Finding::error(at(
            &grammar.start,
            cause,
            "add such a tree and its words, or name another label with `start`",
        )));
    }
    let mut shapes = HashMap::new();
    for (id, tree) in grammar
        .trees
        .iter()
        .enumerate()
        .filter(|(_, tree)| tree.root().role == Role::Interior)
    {
        let mut warn =
            |node: &Node, cause, hint| findings.push(Finding::warning(at(node, cause, hint)));
        let (name, root) = (&tree.name, tree.root());
        if !is_anchored[id] {
            warn(
                root,
                format!("no word anchors `{name}`"),
                "list it in a `words` line",
            );
        } else if !is_reached[id] {
            warn(
                root,
                format!("`{name}` fits nowhere in a sentence"),
                "check the label of its root, and the constraints that name trees",
            );
        }
        for (node, own) in tree.nodes.iter().enumerate() {
            let fitting: Vec<TreeId> = fitting(grammar, tree, node).collect();
            if let Some(&misfit) = own
                .only
                .iter()
                .flatten()
                .next()
                .filter(|_| fitting.is_empty())
            {
                let cause = format!(
                    "`{}` cannot attach at this {}, nor can any tree that it lists",
                    grammar.trees[misfit].name, own.label
                );
                warn(
                    own,
                    cause,
                    "an initial tree substitutes, an auxiliary tree adjoins, and either needs the node's label",
                );
            } else if own.is_obligatory && !fitting.iter().any(|&id| is_complete[id]) {
                let cause = format!(
                    "nothing can fill this {}, so `{name}` is in no derivation",
                    own.label
                );
                warn(
                    own,
                    cause,
                    "check its label, or add a tree for it that has words and can be completed",
                );
            }
        }
        let shape = |node: &Node| {
            (
                node.label.clone(),
                node.role,
                node.is_obligatory,
                node.only.clone(),
                node.daughters.clone(),
            )
        };
        let twins: &mut Vec<TreeId> = shapes
            .entry(tree.nodes.iter().map(shape).collect::<Vec<_>>())
            .or_default();
        let is_rival = |&twin: &TreeId| {
            grammar
                .sockets
                .iter()
                .any(|socket| socket.takes(id) && socket.takes(twin))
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

/// For each tree, whether it has a word, and all its obligatory nodes can be filled by such trees.
fn completable(grammar: &Tag, is_anchored: &[bool]) -> Vec<bool> {
    let mut is_complete = vec![false; grammar.trees.len()];
    loop {
        let mut has_grown = false;
        for (id, tree) in grammar
            .trees
            .iter()
            .enumerate()
            .filter(|(id, _)| is_anchored[*id])
        {
            let is_met = |node: usize| {
                !tree.nodes[node].is_obligatory
                    || fitting(grammar, tree, node).any(|id| is_complete[id])
            };
            if !is_complete[id] && (0..tree.nodes.len()).all(is_met) {
                (is_complete[id], has_grown) = (true, true);
            }
        }
        if !has_grown {
            return is_complete;
        }
    }
}

fn reachable(grammar: &Tag) -> Vec<bool> {
    let (mut is_reached, mut agenda, mut seen) = (
        vec![false; grammar.trees.len()],
        vec![0],
        HashSet::<_>::from([0]),
    );
    while let Some(socket) = agenda.pop() {
        for &id in grammar.sockets[socket]
            .fits
            .iter()
            .filter(|&&id| !std::mem::replace(&mut is_reached[id], true))
        {
            agenda.extend(
                grammar.trees[id]
                    .slots
                    .iter()
                    .map(|slot| slot.socket)
                    .filter(|&socket| seen.insert(socket)),
            );
        }
    }
    is_reached
}

/// The first word that anchors both `id` and one of its `twins`, with that twin.
fn shared_word<'a>(grammar: &'a Tag, id: TreeId, twins: &[TreeId]) -> Option<(&'a str, TreeId)> {
    let shared = |word: &'a String| {
        let own: Vec<TreeId> = grammar
            .trees_of(word)
            .into_iter()
            .map(|(tree, _)| tree)
            .collect();
        Some((
            word.as_str(),
            *twins
                .iter()
                .find(|twin| own.contains(&id) && own.contains(twin))?,
        ))
    };
    twins
        .first()
        .and_then(|_| grammar.lexicon.keys().filter_map(shared).min())
}
