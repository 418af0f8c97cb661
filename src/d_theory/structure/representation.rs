//! Elementary representations (section 7): all the trees of one word, laid over each other.
//!
//! The trunks are aligned from the anchor up, and the other daughters from the trunk outward. A
//! shared node has a label for each tree that has it. So the two trees of *know* share one object,
//! `NP|S`, and the subject, verb phrase and sentence of *flies* are optional structure above the
//! word.

use super::elementary::ElementaryTree;
use crate::base::deep;

#[derive(Clone, Debug)]
pub(crate) struct MergedNode {
    /// The node that it is in each of the word's trees, if any.
    pub members: Vec<Option<usize>>,
    pub daughters: Vec<usize>,
    /// When a walk round the representation enters and leaves it. Every tree's own walk agrees with
    /// this order.
    pub visit: [u32; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Representation {
    /// In preorder.
    pub nodes: Vec<MergedNode>,
    pub anchor: usize,
    /// For each tree, the shared node of each of its nodes.
    pub shared: Vec<Vec<usize>>,
    clock: u32,
}

impl Representation {
    pub(crate) fn of(trees: &[&ElementaryTree]) -> Self {
        let shared = trees.iter().map(|tree| vec![0; tree.nodes.len()]).collect();
        let mut all = Self {
            nodes: Vec::new(),
            anchor: 0,
            shared,
            clock: 0,
        };
        let height = trees.iter().map(|tree| tree.trunk.len() - 1).max();
        all.trunk(trees, height.unwrap_or(0));
        all
    }

    fn trunk(&mut self, trees: &[&ElementaryTree], level: usize) -> usize {
        let member = |tree: &&ElementaryTree| tree.trunk.get(level).copied();
        let members: Vec<_> = trees.iter().map(member).collect();
        if level == 0 {
            self.anchor = self.nodes.len();
            return self.add(members, |_| Vec::new());
        }
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (tree, member) in trees.iter().zip(&members) {
            let daughters = member.map_or(&[][..], |node| &tree.nodes[node].daughters);
            let mut sides = daughters.split(|&daughter| daughter == tree.trunk[level - 1]);
            let before = sides.next().unwrap_or_default();
            left.push(before.iter().rev().copied().collect());
            right.push(sides.next().unwrap_or_default().to_vec());
        }
        self.add(members, |all| {
            let mut daughters = Vec::new();
            for members in columns(&left).rev() {
                daughters.push(all.offshoot(trees, members));
            }
            daughters.push(all.trunk(trees, level - 1));
            daughters.append(&mut all.offshoots(trees, &right));
            daughters
        })
    }

    fn offshoot(&mut self, trees: &[&ElementaryTree], members: Vec<Option<usize>>) -> usize {
        let daughters = |(tree, member): (&&ElementaryTree, &Option<usize>)| {
            member.map_or(Vec::new(), |node| tree.nodes[node].daughters.clone())
        };
        let rows: Vec<_> = trees.iter().zip(&members).map(daughters).collect();
        self.add(members, |all| all.offshoots(trees, &rows))
    }

    /// Merges the trees' `rows` of sisters, column by column.
    fn offshoots(&mut self, trees: &[&ElementaryTree], rows: &[Vec<usize>]) -> Vec<usize> {
        let mut merged = Vec::new();
        for members in columns(rows) {
            merged.push(self.offshoot(trees, members));
        }
        merged
    }

    fn add(
        &mut self,
        members: Vec<Option<usize>>,
        daughters: impl FnOnce(&mut Self) -> Vec<usize>,
    ) -> usize {
        let at = self.nodes.len();
        for (shared, member) in self.shared.iter_mut().zip(&members) {
            if let Some(node) = *member {
                shared[node] = at;
            }
        }
        self.clock += 1;
        self.nodes.push(MergedNode {
            members,
            daughters: Vec::new(),
            visit: [self.clock; 2],
        });
        self.nodes[at].daughters = deep(|| daughters(self));
        self.clock += 1;
        self.nodes[at].visit[1] = self.clock;
        at
    }
}

fn columns(rows: &[Vec<usize>]) -> impl DoubleEndedIterator<Item = Vec<Option<usize>>> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    (0..width).map(|column| rows.iter().map(|row| row.get(column).copied()).collect())
}
