//! Statements made in Rust. They are the same trees that the reader makes, and print as the same
//! text.

use std::fmt;

use crate::base::text::normalise;
use crate::disjunctions::notation::{self, Claim, Path, Rule, Step, Term, Test, Text};

fn text(text: impl AsRef<str>) -> Text {
    normalise(text.as_ref()).into()
}

fn words(atoms: impl IntoIterator<Item: AsRef<str>>) -> Vec<Term> {
    let word = |atom| Term::Word(text(atom));
    atoms.into_iter().map(word).collect()
}

fn terms(values: impl IntoIterator<Item: Into<Value>>) -> Vec<Term> {
    values.into_iter().map(|value| value.into().0).collect()
}

/// A handle on a node: the features that lead to it. It is good for any description or solver that
/// has the path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FeaturePath(pub(super) Path);

impl FeaturePath {
    /// An outermost feature. The text is one feature, whatever characters it holds.
    pub fn new(feature: impl AsRef<str>) -> Self {
        Self(Path(vec![Step::Feature(text(feature))]))
    }

    /// A feature of the structure at this path.
    #[must_use]
    pub fn at(&self, feature: impl AsRef<str>) -> Self {
        Self(self.0.join(&Self::new(feature).0))
    }

    /// The first item of the list at this path.
    #[must_use]
    pub fn first(&self) -> Self {
        Self(self.0.join(&Path(vec![Step::First])))
    }

    /// The list at this path without its first item.
    #[must_use]
    pub fn rest(&self) -> Self {
        Self(self.0.join(&Path(vec![Step::Rest])))
    }

    /// `path = value`. Another path as the value makes the two one node.
    pub fn unifies(&self, value: impl Into<Value>) -> Statement {
        Statement(notation::Statement::Unify(self.0.clone(), value.into().0))
    }

    /// The condition that the node is this atom, or one of the atoms of this type.
    pub fn is(&self, atom: impl AsRef<str>) -> Condition {
        Condition(Claim::Value(self.0.clone(), Term::Word(text(atom))).into())
    }

    /// The condition that the node is one of these atoms.
    pub fn is_among(&self, atoms: impl IntoIterator<Item: AsRef<str>>) -> Condition {
        Condition(Claim::Value(self.0.clone(), Term::Among(words(atoms))).into())
    }
}

/// A value to unify a node with. Text converts to an atom or a type, and a [`FeaturePath`] to the
/// very same node.
#[derive(Clone, Debug, PartialEq)]
pub struct Value(Term);

impl Value {
    /// `_`: anything.
    pub fn any() -> Self {
        Self(Term::Any)
    }

    /// `[f: v, g: w]`.
    pub fn structure(
        features: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Value>)>,
    ) -> Self {
        let features = features.into_iter();
        let arcs = features.map(|(name, value)| (Step::Feature(text(name)), value.into().0));
        Self(Term::Arcs(arcs.collect()))
    }

    /// `<v, w>`.
    pub fn list(items: impl IntoIterator<Item: Into<Value>>) -> Self {
        Self(Term::list(terms(items), Term::Nil))
    }

    /// `<>`.
    pub fn empty_list() -> Self {
        Self(Term::Nil)
    }

    /// `{v | w}`: a disjunction with a name of its own. For lists that covary, use a [`Choice`].
    pub fn one_of(alternatives: impl IntoIterator<Item: Into<Value>>) -> Self {
        Choice::new("").between(alternatives)
    }

    /// `{v * 3 | w}`: the same, with a weight on each alternative.
    pub fn weighted(alternatives: impl IntoIterator<Item = (impl Into<Value>, f64)>) -> Self {
        Choice::new("").weighted(alternatives)
    }

    /// `(a | b)`: one of these atoms. Unlike a disjunction, it multiplies no count.
    pub fn among(atoms: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self(Term::Among(words(atoms)))
    }

    /// `!(a | b)`: anything but these atoms.
    pub fn except(atoms: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self(Term::Except(words(atoms)))
    }

    /// `name()`: a copy of a lexical entry, with fresh names.
    pub fn entry(name: impl AsRef<str>) -> Self {
        Self(Term::Entry(text(name)))
    }

    /// `v & w`: both values.
    #[must_use]
    pub fn and(self, other: impl Into<Value>) -> Self {
        let mut parts = match self.0 {
            Term::All(parts) => parts,
            other => vec![other],
        };
        parts.push(other.into().0);
        Self(Term::All(parts))
    }
}

impl From<&str> for Value {
    fn from(atom: &str) -> Self {
        Self(Term::Word(text(atom)))
    }
}

impl From<String> for Value {
    fn from(atom: String) -> Self {
        atom.as_str().into()
    }
}

impl From<FeaturePath> for Value {
    fn from(path: FeaturePath) -> Self {
        Self(Term::Share(path.0))
    }
}

impl From<&FeaturePath> for Value {
    fn from(path: &FeaturePath) -> Self {
        path.clone().into()
    }
}

/// A handle on the name of a disjunction. All the lists that it makes covary: they are at the same
/// rank.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice(Text);

impl Choice {
    /// The disjunction with this name, which is one word.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(text(name))
    }

    /// `{Name: v | w}`.
    pub fn between(&self, alternatives: impl IntoIterator<Item: Into<Value>>) -> Value {
        self.value(terms(alternatives), Vec::new())
    }

    /// `{Name: v * 3 | w}`. A reading's weight is the product of the weights of its alternatives.
    pub fn weighted(
        &self,
        alternatives: impl IntoIterator<Item = (impl Into<Value>, f64)>,
    ) -> Value {
        let (alternatives, weights) = alternatives
            .into_iter()
            .map(|(value, weight)| (value.into().0, weight))
            .unzip();
        self.value(alternatives, weights)
    }

    fn value(&self, alternatives: Vec<Term>, weights: Vec<f64>) -> Value {
        Value(Term::from(notation::Choice {
            name: self.0.clone(),
            alternatives,
            weights,
            at: None,
        }))
    }

    /// The condition that the alternative at `rank`, from 1, is the one that holds.
    pub fn is(&self, rank: u32) -> Condition {
        Condition(Claim::Rank(self.0.clone(), rank).into())
    }
}

/// Something that holds or fails in each reading. `!` negates it, and it converts to the
/// [`Statement`] that it holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition(Test);

impl Condition {
    /// A condition on the parse that shares the solver, such as `NP[2..7]` or `w4 -> w1`.
    pub fn on_parse(condition: impl AsRef<str>) -> Self {
        Self(Claim::Foreign(text(condition)).into())
    }

    /// `prefer 3: condition`: the readings that meet it become `weight` times as heavy.
    pub fn prefer(self, weight: f64) -> Statement {
        Statement::prefer_when(weight, [], self)
    }
}

impl std::ops::Not for Condition {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// One line of a [`Description`](crate::Description), or one fact. Mistakes in it are reported when
/// a solver gets it.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement(pub(super) notation::Statement);

impl Statement {
    /// `if A and B then C`: a directed selection. Its contrapositive holds, and its converse does
    /// not.
    pub fn when(conditions: impl IntoIterator<Item = Condition>, then: Condition) -> Self {
        Self::rule(None, conditions, then)
    }

    /// `prefer 3: if A and B then C`: the readings that obey the selection become `weight` times as
    /// heavy.
    pub fn prefer_when(
        weight: f64,
        conditions: impl IntoIterator<Item = Condition>,
        then: Condition,
    ) -> Self {
        Self::rule(Some(weight), conditions, then)
    }

    fn rule(
        weight: Option<f64>,
        conditions: impl IntoIterator<Item = Condition>,
        then: Condition,
    ) -> Self {
        Self(notation::Statement::Rule(Rule {
            weight,
            conditions: conditions.into_iter().map(|it| it.0).collect(),
            conclusion: then.0,
        }))
    }

    /// `type name = a | b`: from here on the name stands for any of these atoms.
    pub fn define_type(name: impl AsRef<str>, atoms: impl IntoIterator<Item: AsRef<str>>) -> Self {
        Self(notation::Statement::Type(text(name), words(atoms)))
    }

    /// `entry name { ... }`: a lexical entry, for [`Value::entry`]. Its paths start from the node
    /// where it is used.
    pub fn define_entry(
        name: impl AsRef<str>,
        body: impl IntoIterator<Item: Into<Statement>>,
    ) -> Self {
        let body = body.into_iter().map(|line| line.into().0).collect();
        Self(notation::Statement::Entry(text(name), body))
    }
}

impl From<Condition> for Statement {
    fn from(condition: Condition) -> Self {
        Self::when([], condition)
    }
}

macro_rules! display_as_written {
    ($($handle:ty),*) => {$(
        /// As it is written in a `.cd` file.
        impl fmt::Display for $handle {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0.to_string())
            }
        }
    )*};
}

display_as_written!(FeaturePath, Value, Choice, Condition, Statement);
