//! Evaluating formulas: filling the holes of a logic term and reducing it, and splicing tuples and
//! sets.
//!
//! **Invariant.** Evaluation never fails a derivation, so every counted reading can be built. A
//! value that cannot enter a term stays in its hole, and a formula that would grow too large stays
//! as it was written.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::term::{LARGEST, LogicTerm, Token};
use super::{Atom, Style, Workspace};
use crate::base::deep;
use crate::features::{Content, Node};

impl Workspace {
    /// Evaluates, in place, every formula that `roots` lead to. Returns the size of what that
    /// built, or `None` if a formula had to be left as it was.
    pub(crate) fn evaluate(&mut self, roots: &[Node]) -> Option<usize> {
        if !self.graph.has_formulas() {
            return Some(0);
        }
        let mut seen = FixedBitSet::with_capacity(self.graph.len());
        let mut size = Some(0);
        for &root in roots {
            size = sum(size, self.visit(root, &mut seen));
        }
        size
    }

    fn visit(&mut self, node: Node, seen: &mut FixedBitSet) -> Option<usize> {
        let node = self.graph.find(node);
        let is_leaf = matches!(self.graph.content(node), Content::Open | Content::Atom(_));
        if is_leaf || seen[node.0 as usize] {
            return Some(0);
        }
        seen.insert(node.0 as usize);
        let mut inside = Some(0);
        for at in 0..self.graph.parts(node).len() {
            let part = self.graph.parts(node)[at].1;
            inside = sum(inside, deep(|| self.visit(part, seen)));
        }
        let Content::Formula(operator, parts) = self.graph.content(node) else {
            return inside;
        };
        let arguments: Vec<Node> = parts.iter().map(|part| self.graph.find(part.1)).collect();
        let (size, value) = match self.atoms.get(operator) {
            Err(Atom::Term(term)) => {
                let (term, holes) = self.fill(term, &arguments)?;
                (term.0.len(), self.term(term, &holes))
            }
            Err(&Atom::Collection { is_set, is_sum }) => {
                (arguments.len(), self.collect(is_set, is_sum, arguments)?)
            }
            _ => return inside,
        };
        self.graph.replace(node, value);
        sum(inside, Some(size))
    }

    /// A node for a term and the values in its holes.
    fn term(&mut self, term: LogicTerm, holes: &[Node]) -> Node {
        let number = self.atoms.other(Atom::Term(term));
        if holes.is_empty() {
            self.graph.atom(number)
        } else {
            self.graph.formula(number, holes)
        }
    }

    /// The normal form of `term` with these arguments, and what is in the holes that it still has.
    fn fill(&self, term: &LogicTerm, arguments: &[Node]) -> Option<(LogicTerm, Vec<Node>)> {
        // Until the end a hole holds a node's own number, so that the holes of different terms stay
        // apart.
        let mut tokens = Vec::new();
        for &token in &term.0 {
            let Token::Hole(position, hint) = token else {
                tokens.push(token);
                continue;
            };
            let argument = arguments[position as usize];
            let (number, parts) = match self.graph.content(argument) {
                Content::Atom(atom) => (Some(atom), &[][..]),
                Content::Formula(operator, parts) => (Some(operator), parts),
                Content::Open | Content::Structure(_) => (None, &[][..]),
            };
            match number.map(|number| (number, self.atoms.get(number))) {
                Some((_, Err(Atom::Term(inner)))) => {
                    tokens.extend(inner.0.iter().map(|&token| match token {
                        Token::Hole(position, hint) => {
                            Token::Hole(self.graph.find(parts[position as usize].1).0, hint)
                        }
                        token => token,
                    }))
                }
                None | Some((_, Err(Atom::Collection { .. }))) => {
                    tokens.push(Token::Hole(argument.0, hint))
                }
                Some((atom, _)) => tokens.push(Token::Name(atom)),
            }
            if tokens.len() > LARGEST {
                return None;
            }
        }
        let mut term = LogicTerm(tokens).reduced()?;
        let mut holes = Vec::new();
        let mut positions = HashMap::new();
        for token in &mut term.0 {
            if let Token::Hole(node, _) = token {
                *node = *positions.entry(*node).or_insert_with(|| {
                    holes.push(Node(*node));
                    holes.len() as u32 - 1
                });
            }
        }
        Some((term, holes))
    }

    fn collect(&mut self, is_set: bool, mut is_sum: bool, mut members: Vec<Node>) -> Option<Node> {
        if is_sum {
            members = self.splice(&members, &Atom::Collection { is_set, is_sum })?;
            is_sum = members
                .iter()
                .any(|&member| self.graph.content(member) == Content::Open);
            if !is_sum {
                members = self.splice(&members, &Atom::Collection { is_set, is_sum })?;
            }
        }
        if is_set {
            let mut sorted: Vec<_> = members
                .drain(..)
                .map(|node| (self.writer(Style::Key).value(node), node))
                .collect();
            sorted.sort_by(|a, b| a.0.cmp(&b.0));
            for alike in sorted.chunk_by(|a, b| a.0 == b.0) {
                let first = members.len();
                for &(_, node) in alike {
                    if !members[first..]
                        .iter()
                        .any(|&kept| self.graph.is_same(kept, node))
                    {
                        members.push(node);
                    }
                }
            }
        }
        let operator = self.atoms.other(Atom::Collection { is_set, is_sum });
        Some(self.graph.formula(operator, &members))
    }

    /// Replaces each member that is a collection of this kind by its own members.
    fn splice(&self, members: &[Node], kind: &Atom) -> Option<Vec<Node>> {
        let mut spliced = Vec::new();
        for &member in members {
            match self.graph.content(member) {
                Content::Formula(operator, parts) if self.atoms.get(operator) == Err(kind) => {
                    spliced.extend(parts.iter().map(|part| part.1));
                }
                _ => spliced.push(member),
            }
            if spliced.len() > LARGEST {
                return None;
            }
        }
        Some(spliced)
    }
}

fn sum(a: Option<usize>, b: Option<usize>) -> Option<usize> {
    Some(a? + b?)
}
