//! Names for nodes and alternatives, and the forest as a picture.
//!
//! A constituent is named as in a fact, `NP[2..7]`. A part also lists the daughters that it packs,
//! `VP:V+NP[1..4]`. Where several nodes would share a name, those after the first get `~2`, `~3`
//! and so on, from the root down. These names are for `rank` and for programs: explanations use
//! [prose](super::prose).

use hashbrown::HashMap;

use super::{Daughter, Forest};
use crate::base::picture::{ForestNode, Picture};
use crate::features::Symbols;

/// A part is named after at most this many of its daughters, the last ones.
const NAMED_DAUGHTERS: usize = 8;

impl Forest {
    /// The root's name is number 0.
    fn node_names(&self) -> &Symbols {
        self.shared.node_names.get_or_init(|| {
            let mut names = Symbols::default();
            let mut copies = HashMap::new();
            for node in self.packed().ids().rev() {
                let mut name = self.label(node).to_owned();
                if self.packed().node(node).is_part {
                    name = format!("{name}:{}", self.packed_symbols(node).join("+"));
                }
                name = format!("{name}[{:?}]", self.packed().node(node).span());
                if let Some(first) = names.get(&name) {
                    let copy = copies.entry(first).or_insert(1);
                    *copy += 1;
                    name = format!("{name}~{copy}");
                }
                names.intern(&name);
            }
            names
        })
    }

    pub(super) fn packed_symbols(&self, part: u32) -> Vec<&str> {
        let packed = self.packed();
        let mut symbols = Vec::new();
        let mut stack = vec![Daughter::Node(part)];
        while symbols.len() < NAMED_DAUGHTERS
            && let Some(daughter) = stack.pop()
        {
            match daughter {
                Daughter::Node(node) if packed.node(node).is_part => {
                    stack.extend(packed.daughters(&packed.alternatives(node)[0]));
                }
                Daughter::Node(node) => symbols.push(self.label(node)),
                // A name must read back as a name, which a word with a bracket in it would not.
                Daughter::Word(word) => {
                    let text = &*self.lattice().word(word).text;
                    let is_plain = text.chars().all(char::is_alphanumeric);
                    symbols.push(if is_plain { text } else { "_" });
                }
            }
        }
        symbols.reverse();
        symbols
    }

    /// Numbers nodes from the root down, and back again.
    fn reversed(&self, node: u32) -> u32 {
        self.packed().ids().end - 1 - node
    }

    pub(crate) fn node_name(&self, node: u32) -> &str {
        self.node_names().text(self.reversed(node))
    }

    pub(super) fn node_named(&self, name: &str) -> Option<u32> {
        self.node_names()
            .get(name)
            .map(|number| self.reversed(number))
    }

    /// The nodes whose names differ from that of `node` only after `~`, with `node` itself.
    pub(crate) fn namesakes(&self, node: u32) -> Vec<u32> {
        let stem = self.node_name(node).trim_end_matches(|c| c != ']');
        let copies = (2..).map(|copy| format!("{stem}~{copy}"));
        let names = [stem.to_owned()].into_iter().chain(copies);
        names.map_while(|name| self.node_named(&name)).collect()
    }

    /// An alternative as a rule, such as `PP -> "with" NP[5..7]`.
    pub(super) fn rewriting(&self, node: u32, rank: u32) -> Option<String> {
        let name = |daughter: &Daughter| match *daughter {
            Daughter::Node(node) => format!(" {}", self.node_name(node)),
            Daughter::Word(word) => format!(" \"{}\"", self.lattice().word(word).text),
        };
        let right_side: String = self.daughters_at(node, rank)?.iter().map(name).collect();
        Some(format!("{} ->{right_side}", self.label(node)))
    }

    pub(super) fn daughters_at(&self, node: u32, rank: u32) -> Option<&[Daughter]> {
        let alternatives = self.packed().alternatives(node);
        let alternative = alternatives.get(rank.checked_sub(1)? as usize)?;
        Some(self.packed().daughters(alternative))
    }

    pub(super) fn drawing(&self) -> Picture {
        let packed = self.packed();
        let daughters = |alternative| {
            let daughters = packed.daughters(alternative).iter();
            let nodes = daughters.filter_map(|daughter| daughter.node());
            nodes.map(|node| self.reversed(node)).collect()
        };
        let draw = |id| {
            let node = packed.node(id);
            ForestNode {
                var: self.var(id).0,
                label: if node.is_part { "" } else { self.label(id) }.to_owned(),
                start: node.start,
                end: node.end,
                alternatives: packed.alternatives(id).iter().map(daughters).collect(),
            }
        };
        Picture::Forest {
            words: self.sentence().words.clone(),
            nodes: packed.ids().rev().map(draw).collect(),
        }
    }
}
