//! Discourse representation structures: the scope of their referents, and their merging.
//!
//! A referent reaches beyond its own DRS: over all the parts of a sum `A + B`, and from an
//! antecedent over its consequent. No binder encloses that, so a referent has a number in place of
//! an index.
//!
//! **Invariant.** A term declares each number once. So merging two structures captures nothing,
//! and whatever copies a declaration must give it a new number.

use hashbrown::HashMap;

use super::term::{Connective, Hint, LogicTerm, Token, first};
use crate::base::deep;

const MERGE: Token = Token::Join(Connective::Merge);

/// The referents that the term at the start of `tokens` offers to its neighbours.
pub(super) fn offered(mut tokens: &[Token]) -> Vec<(u32, Hint)> {
    let mut offered = Vec::new();
    let mut parts = 1;
    while parts > 0 {
        if tokens[0] == MERGE {
            parts += 1;
            tokens = &tokens[1..];
            continue;
        }
        if let Token::Drs { referents, .. } = tokens[0] {
            offered.extend(declared(&tokens[1..=referents as usize]));
        }
        parts -= 1;
        tokens = &tokens[first(tokens).len()..];
    }
    offered
}

/// All the referents that `tokens` declare, at any depth.
pub(super) fn declared(tokens: &[Token]) -> impl Iterator<Item = (u32, Hint)> {
    tokens.iter().filter_map(|token| match *token {
        Token::Declare(number, hint) => Some((number, hint)),
        _ => None,
    })
}

impl Token {
    /// The same, but with another number if it is a referent or declares one.
    pub(super) fn renumbered(self, new: impl FnOnce(u32) -> u32) -> Self {
        match self {
            Self::Declare(number, hint) => Self::Declare(new(number), hint),
            Self::Referent(number) => Self::Referent(new(number)),
            token => token,
        }
    }
}

impl LogicTerm {
    /// Merges the structures that stand side by side in a sum.
    pub(super) fn merged(self) -> Self {
        let is_drt = |token: &Token| matches!(*token, MERGE | Token::Drs { .. });
        if !self.0.iter().any(is_drt) {
            return self;
        }
        let mut tokens = Vec::with_capacity(self.0.len());
        merge(&mut &self.0[..], &mut tokens);
        renumber(&mut tokens);
        Self(tokens)
    }
}

/// Moves one term from `tokens` to `out`.
fn merge(tokens: &mut &[Token], out: &mut Vec<Token>) {
    let token = tokens[0];
    if token != MERGE {
        *tokens = &tokens[1..];
        out.push(token);
        for _ in 0..token.operands() {
            deep(|| merge(tokens, out));
        }
        return;
    }
    let parts = take_sum(tokens);
    let is_drs = |part: &[Token]| matches!(part[0], Token::Drs { .. });
    let runs = parts.chunk_by(|a, b| is_drs(a) && is_drs(b));
    out.extend(runs.clone().skip(1).map(|_| MERGE));
    for run in runs {
        match run {
            [part] => out.extend(part),
            structures => join(structures, out),
        }
    }
}

/// Takes the parts of a sum, however it is bracketed, each of them merged.
fn take_sum(tokens: &mut &[Token]) -> Vec<Vec<Token>> {
    let mut parts = Vec::new();
    let mut wanted = 1;
    while parts.len() < wanted {
        if tokens[0] == MERGE {
            wanted += 1;
            *tokens = &tokens[1..];
        } else {
            let mut part = Vec::new();
            deep(|| merge(tokens, &mut part));
            parts.push(part);
        }
    }
    parts
}

/// Adds one DRS with all the referents and conditions of `structures`.
fn join(structures: &[Vec<Token>], out: &mut Vec<Token>) {
    let mut declarations = Vec::<Token>::new();
    let mut bodies = Vec::<Token>::new();
    let mut total = 0;
    for structure in structures {
        if let [
            Token::Drs {
                referents,
                conditions,
            },
            rest @ ..,
        ] = &structure[..]
        {
            let (head, body) = rest.split_at(*referents as usize);
            declarations.extend(head);
            bodies.extend(body);
            total += conditions;
        }
    }
    out.push(Token::Drs {
        referents: declarations.len() as u32,
        conditions: total,
    });
    out.extend(declarations);
    out.extend(bodies);
}

/// Numbers the referents by their first uses, and declares them in that order. Terms that differ
/// only in the names and the order of their referents are then equal.
fn renumber(tokens: &mut [Token]) {
    let mut numbers = HashMap::new();
    for token in &*tokens {
        if let Token::Referent(old) = *token {
            let next = numbers.len() as u32;
            numbers.entry(old).or_insert(next);
        }
    }
    for run in
        tokens.chunk_by_mut(|a, b| matches!((a, b), (Token::Declare(..), Token::Declare(..))))
    {
        run.sort_by_key(|token| match token {
            Token::Declare(old, hint) => Some((*numbers.get(old).unwrap_or(&u32::MAX), hint.class)),
            _ => None,
        });
        for token in run {
            let next = numbers.len() as u32;
            *token = token.renumbered(|old| *numbers.entry(old).or_insert(next));
        }
    }
}
