//! Evaluating formulas: filling the holes of a logic term and reducing it, and splicing tuples and
//! sets.
//!
//! **Invariant.** Evaluation never fails a derivation, so every counted reading can be built. A
//! value that cannot enter a term stays in its hole, and a formula that would grow too large stays
//! as it was written.

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use super::term::{Hint, LARGEST, LogicTerm, Token};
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
                let (term, holes) = self.fill(&term.clone(), &arguments)?;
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
    fn fill(&mut self, term: &LogicTerm, arguments: &[Node]) -> Option<(LogicTerm, Vec<Node>)> {
        // Until the end a hole holds a node's own number, so that the holes of different terms stay
        // apart.
        let mut tokens = Vec::new();
        for &token in &term.0 {
            match token {
                Token::Hole(position, hint) => {
                    // No term has more referents than tokens.
                    let unused = (term.0.len() + tokens.len()) as u32;
                    self.insert(arguments[position as usize], hint, unused, &mut tokens);
                }
                token => tokens.push(token),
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

    /// Adds what `value` comes to in a term, with its referents numbered from `unused`.
    fn insert(&mut self, value: Node, hint: Hint, unused: u32, tokens: &mut Vec<Token>) {
        let hole = Token::Hole(value.0, hint);
        let (number, parts) = match self.graph.content(value) {
            Content::Atom(atom) => (atom, &[][..]),
            Content::Formula(operator, parts) => (operator, parts),
            Content::Open | Content::Structure(_) => return tokens.push(hole),
        };
        match self.atoms.get(number) {
            Ok(text) if self.atoms.logic.is_name(text) => tokens.push(Token::Name(number)),
            Ok(_) | Err(Atom::Collection { .. }) => tokens.push(hole),
            Err(Atom::Term(inner)) => tokens.extend(inner.0.iter().map(|&token| match token {
                Token::Hole(position, hint) => {
                    Token::Hole(self.graph.find(parts[position as usize].1).0, hint)
                }
                token => token.renumbered(|old| unused + old),
            })),
            // A number or a truth value is what its spelling is in a term.
            Err(_) => {
                let spelling = self.atoms.name(number).to_owned();
                if spelling.starts_with('-') {
                    tokens.push(Token::Not);
                }
                tokens.push(Token::Name(
                    self.atoms.text(spelling.trim_start_matches('-')),
                ));
            }
        }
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
