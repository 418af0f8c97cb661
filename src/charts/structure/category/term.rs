//! Logic terms, and their beta reduction.
//!
//! A term is its tokens in prefix order, and a bound variable counts the binders between it and its
//! own (de Bruijn's indexes). So terms that differ only by renaming are equal, substitution
//! captures nothing, and nothing here recurses. The referents of [DRT](super::drs) are numbered
//! instead.

use std::hash::{Hash, Hasher};

use hashbrown::HashMap;

use super::drs;

/// No term, tuple or set grows beyond this many parts.
pub(super) const LARGEST: usize = 100_000;
/// Reducing one term may move this many tokens, since some terms have no normal form.
const FUEL: usize = 50 * LARGEST;

/// What the author called a variable.
#[derive(Clone, Copy, Debug, Eq)]
pub(super) struct Hint {
    /// Kept for printing, and never compared.
    pub name: u32,
    /// What no renaming changes: the sort of a bound variable, the letter of a free one, or `?` for
    /// `?x` and `@x`.
    pub class: u8,
}

impl Hint {
    pub(super) const EVENT: u8 = b'e';
    pub(super) const FUNCTION: u8 = b'F';
    pub(super) const INDIVIDUAL: u8 = b'z';
    const ANY_SORT: u8 = b'*';
    const OF_RULE: u8 = b'?';

    pub(super) fn sort(letter: u8) -> u8 {
        match letter {
            b'e' => Self::EVENT,
            b'A'..=b'Z' => Self::FUNCTION,
            _ => Self::INDIVIDUAL,
        }
    }

    pub(super) fn bound(name: u32, letter: u8) -> Self {
        Self {
            name,
            class: Self::sort(letter),
        }
    }

    pub(super) fn free(name: u32, letter: u8) -> Self {
        Self {
            name,
            class: letter,
        }
    }

    pub(super) fn of_rule(name: u32) -> Self {
        Self {
            name,
            class: Self::OF_RULE,
        }
    }

    /// Whether a hole with this hint is a free variable of the logic.
    pub(super) fn is_free(self) -> bool {
        self.class != Self::OF_RULE
    }
}

impl PartialEq for Hint {
    fn eq(&self, other: &Self) -> bool {
        self.class == other.class
    }
}

impl Hash for Hint {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.class.hash(state);
    }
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
    /// The `+` of DRT.
    Merge,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Token {
    /// A constant.
    Name(u32),
    Bound(u32),
    /// A variable of the rule, `?x`, `@x` or a free `x`, as the position of an argument of the
    /// formula.
    Hole(u32, Hint),
    Not,
    Bind(Binder, Hint),
    Apply,
    Join(Connective),
    /// Its declarations follow, and then its conditions.
    Drs {
        referents: u32,
        conditions: u32,
    },
    Declare(u32, Hint),
    Referent(u32),
}

impl Token {
    pub(super) fn operands(self) -> usize {
        match self {
            Self::Name(_) | Self::Bound(_) | Self::Hole(..) => 0,
            Self::Declare(..) | Self::Referent(_) => 0,
            Self::Not | Self::Bind(..) => 1,
            Self::Apply | Self::Join(_) => 2,
            Self::Drs {
                referents,
                conditions,
            } => (referents + conditions) as usize,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LogicTerm(pub(super) Vec<Token>);

/// The term that `tokens` start with.
pub(super) fn first(tokens: &[Token]) -> &[Token] {
    let mut wanted = 1;
    let mut len = 0;
    while wanted > 0 {
        wanted = wanted - 1 + tokens[len].operands();
        len += 1;
    }
    &tokens[..len]
}

/// Each token of a term, with the number of binders around it.
pub(super) fn with_depths(tokens: &[Token]) -> impl Iterator<Item = (Token, u32)> {
    let mut pending = vec![0];
    tokens.iter().map(move |&token| {
        let depth = pending.pop().unwrap_or_default();
        let inside = depth + u32::from(matches!(token, Token::Bind(..)));
        pending.extend(std::iter::repeat_n(inside, token.operands()));
        (token, depth)
    })
}

impl LogicTerm {
    /// The variables that it binds.
    pub(super) fn bound(&self) -> impl Iterator<Item = Hint> {
        self.0.iter().filter_map(|token| match *token {
            Token::Bind(_, hint) | Token::Declare(_, hint) => Some(hint),
            _ => None,
        })
    }

    pub(super) fn without_sorts(&self) -> Self {
        let erase = |hint| Hint {
            class: Hint::ANY_SORT,
            ..hint
        };
        let tokens = self.0.iter().map(|&token| match token {
            Token::Bind(binder, hint) => Token::Bind(binder, erase(hint)),
            Token::Declare(number, hint) => Token::Declare(number, erase(hint)),
            token => token,
        });
        Self(tokens.collect())
    }

    /// The normal form, found leftmost first. `None` if the term grows too large or does not come
    /// to rest.
    pub(super) fn reduced(mut self) -> Option<Self> {
        let tokens = &mut self.0;
        let mut from = 0;
        let mut fuel = FUEL;
        let mut unused = drs::declared(tokens)
            .map(|(number, _)| number + 1)
            .max()
            .unwrap_or(0);
        let is_redex =
            |pair: &[Token]| matches!(pair, [Token::Apply, Token::Bind(Binder::Lambda, _)]);
        while let Some(offset) = tokens[from..].windows(2).position(is_redex) {
            let at = from + offset;
            let body = first(&tokens[at + 2..]);
            let argument = first(&tokens[at + 2 + body.len()..]);
            let end = at + 2 + body.len() + argument.len();
            let result = substitute(body, argument, &mut unused)?;
            tokens.splice(at..end, result);
            fuel = fuel
                .checked_sub(tokens.len().max(end))
                .filter(|_| tokens.len() <= LARGEST)?;
            from = at.saturating_sub(1);
        }
        Some(self.merged())
    }
}

/// The body of a lambda, with `argument` for its variable. Each copy of the argument declares
/// referents of its own, which are numbered from `unused`.
fn substitute(body: &[Token], argument: &[Token], unused: &mut u32) -> Option<Vec<Token>> {
    let declared: HashMap<u32, u32> = drs::declared(argument)
        .map(|(number, _)| number)
        .zip(0..)
        .collect();
    let mut result = Vec::with_capacity(body.len() + argument.len());
    for (token, depth) in with_depths(body) {
        match token {
            Token::Bound(index) if index == depth => {
                result.extend(with_depths(argument).map(|(token, inner)| {
                    match token {
                        Token::Bound(index) if index >= inner => Token::Bound(index + depth),
                        token => token.renumbered(|old| {
                            declared.get(&old).map_or(old, |rank| *unused + rank)
                        }),
                    }
                }));
                *unused += declared.len() as u32;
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
