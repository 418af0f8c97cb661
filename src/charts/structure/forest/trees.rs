//! Trees: the tree of a reading, and a tree as a fact.
//!
//! A tree fact is matched against the forest from the top down. It is not enough that each of its
//! local trees occurs somewhere: `(S (E) (E (F)))` and `(S (E (F)) (E))` have the same ones.

use hashbrown::HashMap;

use super::exact::Exactly;
use super::{Alternative, Daughter, Forest};
use crate::base::{Error, Result, Tree, deep};
use crate::readings::Assignment;
use crate::sentence::{Constituent, LocalTree};
use crate::store::{Lit, Store};

/// Literals that must all hold.
type All = Vec<Lit>;

/// How the local trees of a pattern hang together.
pub(super) struct Links {
    /// For each daughter of each local tree, the local tree that it heads, unless it is a word.
    pub below: Vec<Vec<Option<usize>>>,
    /// Those that are nobody's daughter. What stands inside an open node is a pattern of its own.
    tops: Vec<usize>,
}

struct TreeMatcher<'a> {
    forest: &'a Forest,
    store: &'a mut Store,
    pattern: &'a [LocalTree],
    /// For each local tree, the forest's nodes with its label and span.
    nodes: Vec<&'a [u32]>,
    /// See [`Links::below`].
    below: Vec<Vec<Option<usize>>>,
    /// For each local tree, the variant of its rule, if the fact gives them.
    variants: &'a [u32],
    /// The answers of [`stretch`](Self::stretch), by its arguments.
    known: HashMap<(u32, usize, usize), Vec<(usize, All)>>,
}

impl Forest {
    /// The tree of a reading, with each constituent labelled by `label`.
    pub(crate) fn tree_with(
        &self,
        reading: &Assignment,
        label: &dyn Fn(u32) -> String,
    ) -> Option<Tree> {
        let mut top = Vec::new();
        self.grow(self.packed().root()?, reading, label, &mut top);
        top.pop()
    }

    fn grow(
        &self,
        node: u32,
        reading: &Assignment,
        label: &dyn Fn(u32) -> String,
        into: &mut Vec<Tree>,
    ) {
        let opened = into.len();
        let chosen = self.chosen(node, reading);
        for daughter in chosen.map_or(&[][..], |chosen| self.packed().daughters(chosen)) {
            match *daughter {
                Daughter::Node(daughter) => deep(|| self.grow(daughter, reading, label, into)),
                Daughter::Word(word) => into.push(Tree::word(&*self.lattice().word(word).text)),
            }
        }
        if !self.packed().node(node).is_part {
            let children = into.split_off(opened);
            into.push(Tree::node(label(node), children));
        }
    }

    /// Literals that all hold exactly in the readings with the tree `text`, read as `pattern`.
    pub(super) fn tree_literals(
        &self,
        text: &str,
        pattern: &[LocalTree],
        store: &mut Store,
    ) -> Result<All> {
        let nodes = pattern
            .iter()
            .map(|local| self.nodes_for(&local.mother))
            .collect::<Result<_>>()?;
        let mut all = All::new();
        for word in self.spelt_path(text)?.unwrap_or_default() {
            let rivals = self.leaves_at(self.lattice().word(word).start);
            let leaves = rivals.iter().filter(|leaf| leaf.word == word);
            all.push(store.any(leaves.map(|leaf| self.leaf_lit(leaf))));
        }
        let (_, exactly) = Exactly::split(text)?;
        let variants = exactly.as_ref().map_or(&[][..], |it| &it.variants);
        let is_closed = pattern.iter().all(|local| local.daughters.is_some());
        if !(variants.is_empty() || is_closed && variants.len() == pattern.len()) {
            let cause = "`by rules` needs a number for each node, and no node left open";
            let hint = format!("give {} numbers, or leave it out", pattern.len());
            return Err(Error::invalid(cause).with_hint(hint));
        }
        let Links { below, tops } = Links::of(pattern);
        let mut matcher = TreeMatcher {
            forest: self,
            store,
            pattern,
            nodes,
            below,
            variants,
            known: HashMap::new(),
        };
        for top in tops {
            if top == 0 && exactly.is_some() {
                all.extend(matcher.at_root());
            } else {
                all.extend(matcher.anywhere(top));
            }
        }
        Ok(all)
    }
}

impl Links {
    pub(super) fn of(pattern: &[LocalTree]) -> Self {
        let mut links = Self {
            below: vec![Vec::new(); pattern.len()],
            tops: Vec::new(),
        };
        let mut is_daughter = vec![false; pattern.len()];
        for top in 0..pattern.len() {
            if !is_daughter[top] {
                links.tops.push(top);
                links.link(pattern, top, &mut is_daughter);
            }
        }
        links
    }

    /// Finds the local trees under `local`, which follow it in order, and returns the last.
    fn link(&mut self, pattern: &[LocalTree], local: usize, is_daughter: &mut [bool]) -> usize {
        let mut last = local;
        for daughter in pattern[local].daughters.iter().flatten() {
            let inner = (last + 1..pattern.len()).find(|&other| pattern[other].mother == *daughter);
            self.below[local].push(inner);
            if let Some(inner) = inner {
                is_daughter[inner] = true;
                last = deep(|| self.link(pattern, inner, is_daughter));
            }
        }
        last
    }
}

impl TreeMatcher<'_> {
    /// What it takes for the first local tree to be the top of the reading.
    fn at_root(&mut self) -> All {
        let packed = self.forest.packed();
        let mut tops = Vec::new();
        if let Some(root) = packed.root() {
            let var = self.forest.var(root);
            if packed.node(root).is_part {
                for (rank, alternative) in (1..).zip(packed.alternatives(root)) {
                    let daughters = packed.daughter_nodes(alternative);
                    tops.extend(daughters.map(|top| (top, var.is(rank))));
                }
            } else {
                tops.push((root, var.present()));
            }
        }
        let mut ways = Vec::new();
        for (top, is_top) in tops {
            if self.nodes[0].contains(&top)
                && let Some(mut all) = self.constituent(top, 0)
            {
                all.push(is_top);
                ways.push(all);
            }
        }
        self.either(ways)
    }

    fn anywhere(&mut self, local: usize) -> All {
        let mut ways = Vec::new();
        for &node in self.nodes[local] {
            if let Some(mut all) = self.constituent(node, local) {
                all.push(self.forest.var(node).present());
                ways.push(all);
            }
        }
        self.either(ways)
    }

    fn either(&mut self, mut ways: Vec<All>) -> All {
        if ways.len() == 1 {
            return ways.swap_remove(0);
        }
        let mut lits = Vec::new();
        for mut all in ways {
            lits.push(match all.len() {
                1 => all.swap_remove(0),
                _ => self.store.all(all),
            });
        }
        vec![self.store.any(lits)]
    }

    /// What it takes for `node`, if it is present, to be the local tree and all that is below it.
    fn constituent(&mut self, node: u32, local: usize) -> Option<All> {
        let Some(daughters) = &self.pattern[local].daughters else {
            return Some(All::new());
        };
        self.stretch(node, local, 0)
            .into_iter()
            .find(|(end, _)| *end == daughters.len())
            .map(|(_, all)| all)
    }

    /// How far the daughters of `node` can match those of `local`, beginning with daughter `from`,
    /// and what it takes.
    fn stretch(&mut self, node: u32, local: usize, from: usize) -> Vec<(usize, All)> {
        if let Some(known) = self.known.get(&(node, local, from)) {
            return known.clone();
        }
        let alternatives = self.forest.packed().alternatives(node);
        let is_part = self.forest.packed().node(node).is_part;
        let variant = self.variants.get(local).filter(|_| !is_part);
        let mut ways = Vec::new();
        for (rank, alternative) in (1..).zip(alternatives) {
            if variant.is_some_and(|&variant| variant != self.forest.variant(alternative.rule)) {
                continue;
            }
            for (end, mut all) in deep(|| self.alternative(alternative, local, from)) {
                if alternatives.len() > 1 {
                    all.push(self.forest.var(node).is(rank));
                }
                ways.push((end, all));
            }
        }
        let ways = self.by_end(ways);
        self.known.insert((node, local, from), ways.clone());
        ways
    }

    fn alternative(
        &mut self,
        alternative: &Alternative,
        local: usize,
        from: usize,
    ) -> Vec<(usize, All)> {
        let mut ways = vec![(from, All::new())];
        for &daughter in self.forest.packed().daughters(alternative) {
            let mut longer = Vec::new();
            for (at, before) in &ways {
                let steps = self.step(daughter, local, *at).into_iter();
                longer.extend(steps.map(|(end, all)| (end, [&before[..], &all].concat())));
            }
            ways = self.by_end(longer);
        }
        ways
    }

    fn step(&mut self, daughter: Daughter, local: usize, at: usize) -> Vec<(usize, All)> {
        let daughters = self.pattern[local].daughters.as_deref().unwrap_or_default();
        let wanted = daughters
            .get(at)
            .map(|wanted| (wanted, self.below[local][at]));
        let matched = match (daughter, wanted) {
            (Daughter::Node(part), _) if self.forest.packed().node(part).is_part => {
                return self.stretch(part, local, at);
            }
            (Daughter::Node(node), Some((_, Some(inner)))) if self.nodes[inner].contains(&node) => {
                self.constituent(node, inner)
            }
            (Daughter::Word(word), Some((Constituent { span, .. }, None))) => {
                (self.forest.lattice().word(word).end as usize == span.end).then(All::new)
            }
            _ => None,
        };
        matched.map(|all| (at + 1, all)).into_iter().collect()
    }

    /// Joins the ways that match equally far.
    fn by_end(&mut self, mut ways: Vec<(usize, All)>) -> Vec<(usize, All)> {
        ways.sort_by_key(|(end, _)| *end);
        let mut joined = Vec::new();
        for same in ways.chunk_by_mut(|a, b| a.0 == b.0) {
            let rivals = same.iter_mut().map(|(_, all)| std::mem::take(all));
            let either = self.either(rivals.collect());
            joined.push((same[0].0, either));
        }
        joined
    }
}
