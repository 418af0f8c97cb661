//! Logic terms, and their beta reduction.
//!
//! A term is its tokens in prefix order, and a bound variable counts the binders between it and its
//! own (de Bruijn's indexes). So terms that differ only by renaming are equal, substitution
//! captures nothing, and nothing here recurses.

use std::hash::{Hash, Hasher};

/// No term, tuple or set grows beyond this many parts.
pub(super) const LARGEST: usize = 100_000;
/// Reducing one term may move this many tokens, since some terms have no normal form.
const FUEL: usize = 50 * LARGEST;

/// What the author called a variable. It is kept for printing, and never compared.
#[derive(Clone, Copy, Debug, Eq)]
pub(super) struct Hint(pub u32);

impl PartialEq for Hint {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Hash for Hint {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binder {
    Lambda,
    Exists,
    All,
    Iota,
}

/// From the tightest to the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Connective {
    Equals,
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    /// A constant or a free variable.
    Name(u32),
    Bound(u32),
    /// A variable of the rule, `?x` or `@x`, as the position of an argument of the formula.
    Hole(u32, Hint),
    Not,
    Bind(Binder, Hint),
    Apply,
    Join(Connective),
}

impl Token {
    fn operands(self) -> usize {
        match self {
            Self::Name(_) | Self::Bound(_) | Self::Hole(..) => 0,
            Self::Not | Self::Bind(..) => 1,
            Self::Apply | Self::Join(_) => 2,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LogicTerm(pub(super) Vec<Token>);

/// The term that `tokens` start with.
fn first(tokens: &[Token]) -> &[Token] {
    let (mut wanted, mut len) = (1, 0);
    while wanted > 0 {
        wanted = wanted - 1 + tokens[len].operands();
        len += 1;
    }
    &tokens[..len]
}

/// Each token of a term, with the number of binders around it.
fn with_depths(tokens: &[Token]) -> impl Iterator<Item = (Token, u32)> {
    let mut pending = vec![0];
    tokens.iter().map(move |&token| {
        let depth = pending.pop().unwrap_or_default();
        let inside = depth + u32::from(matches!(token, Token::Bind(..)));
        pending.extend(std::iter::repeat_n(inside, token.operands()));
        (token, depth)
    })
}

impl LogicTerm {
    /// The normal form, found leftmost first. `None` if the term grows too large or does not come
    /// to rest.
    pub(super) fn reduced(mut self) -> Option<Self> {
        let tokens = &mut self.0;
        let mut from = 0;
        let mut fuel = FUEL;
        let is_redex =
            |pair: &[Token]| matches!(pair, [Token::Apply, Token::Bind(Binder::Lambda, _)]);
        while let Some(offset) = tokens[from..].windows(2).position(is_redex) {
            let at = from + offset;
            let body = first(&tokens[at + 2..]);
            let argument = first(&tokens[at + 2 + body.len()..]);
            let end = at + 2 + body.len() + argument.len();
            let result = substitute(body, argument)?;
            tokens.splice(at..end, result);
            fuel = fuel
                .checked_sub(tokens.len().max(end))
                .filter(|_| tokens.len() <= LARGEST)?;
            from = at.saturating_sub(1);
        }
        Some(self)
    }
}

/// The body of a lambda, with `argument` for its variable.
fn substitute(body: &[Token], argument: &[Token]) -> Option<Vec<Token>> {
    let mut result = Vec::with_capacity(body.len() + argument.len());
    for (token, depth) in with_depths(body) {
        match token {
            Token::Bound(index) if index == depth => {
                result.extend(with_depths(argument).map(|(token, inner)| match token {
                    Token::Bound(index) if index >= inner => Token::Bound(index + depth),
                    token => token,
                }));
            }
            Token::Bound(index) if index > depth => result.push(Token::Bound(index - 1)),
            token => result.push(token),
        }
        if result.len() > LARGEST {
            return None;
        }
    }
    Some(result)
}
