//! What is certain of a reduced term, whatever comes to fill its holes.
//!
//! Filling a hole changes only the application that the hole heads. The tokens around such
//! *flexible* parts stay as they are.

use super::term::{Connective, LogicTerm, Token};
use super::{Atom, Workspace};
use crate::features::{Content, Node};

impl Workspace {
    /// Whether both values are terms, and no arguments can make them equal. It errs towards
    /// `false`.
    pub(crate) fn terms_must_differ(&self, nodes: [Node; 2]) -> bool {
        let [Some(mut one), Some(mut other)] = nodes.map(|node| self.tokens(node)) else {
            return false;
        };

        while !one.is_empty() && !other.is_empty() {
            let lengths = if is_rigid(one) && is_rigid(other) {
                if one[0] != other[0] {
                    return true;
                }
                [Some(1); 2]
            } else {
                [one, other].map(flat_length)
            };
            let [Some(in_one), Some(in_other)] = lengths else {
                return false;
            };
            one = &one[in_one..];
            other = &other[in_other..];
        }
        false
    }

    /// Some arguments of a term that are sure to be proper parts of its value.
    pub(crate) fn lasting_arguments(&self, node: Node) -> Vec<Node> {
        let mut lasting = Vec::new();
        let mut tokens = self.tokens(node).filter(|it| is_rigid(it)).unwrap_or(&[]);
        while let Some(&token) = tokens.first() {
            if let Token::Hole(position, ..) = token {
                lasting.push(self.graph.parts(node)[position as usize].1);
            }
            let length = if is_rigid(tokens) {
                Some(1)
            } else {
                flat_length(tokens)
            };
            tokens = &tokens[length.unwrap_or(tokens.len())..];
        }
        lasting
    }

    fn tokens(&self, node: Node) -> Option<&[Token]> {
        let (Content::Atom(atom) | Content::Formula(atom, _)) = self.graph.content(node) else {
            return None;
        };
        match self.atoms.get(atom) {
            Err(Atom::Term(LogicTerm(tokens))) => Some(tokens),
            _ => None,
        }
    }
}

/// How many arguments the term at the start of `tokens` applies its head to.
fn applications(tokens: &[Token]) -> usize {
    tokens.iter().take_while(|&&it| it == Token::Apply).count()
}

/// Whether the first token is sure to stay.
fn is_rigid(tokens: &[Token]) -> bool {
    let arguments = applications(tokens);
    match tokens[arguments] {
        Token::Name(..) | Token::Bound(..) => true,
        // A sum may become one DRS.
        Token::Join(Connective::Merge) => false,
        Token::Not | Token::Bind(..) | Token::Join(..) | Token::Drs { .. } => arguments == 0,
        _ => false,
    }
}

/// The length of the first term, if it is one token or an application of such tokens.
fn flat_length(tokens: &[Token]) -> Option<usize> {
    let arguments = applications(tokens);
    let is_leaf = |token: &Token| token.operands() == 0;
    let is_flat = tokens[arguments..=2 * arguments].iter().all(is_leaf);
    is_flat.then_some(2 * arguments + 1)
}
