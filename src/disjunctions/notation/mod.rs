//! What a description says, as a tree. The reader and the builder both make it, and it prints as
//! `.cd` text.

mod load;
mod read;
mod tokens;
mod write;

pub(crate) use smol_str::SmolStr as Text;
pub(crate) use tokens::{Reader, is_name_char, is_word_char};
pub(crate) use write::Excerpt;

use crate::base::deep;

/// One arc of a path. A list is a chain of cells, each with its `First` item and the `Rest`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Step {
    Feature(Text),
    First,
    Rest,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Path(pub Vec<Step>);

/// A value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Any,
    /// The type of that name if there is one, and otherwise the atom.
    Word(Text),
    /// An atom in quotes, which is never a type.
    Quoted(Text),
    /// One of these atoms or types. Unlike a disjunction, it multiplies no count.
    Among(Vec<Term>),
    /// Anything but these atoms or types.
    Except(Vec<Term>),
    /// A structure's features, or the two halves of a list cell.
    Arcs(Vec<(Step, Term)>),
    Nil,
    Share(Path),
    Choice(Box<Choice>),
    All(Vec<Term>),
    /// A use of a lexical entry.
    Entry(Text),
}

/// One occurrence of a disjunction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    /// Empty while it is anonymous.
    pub name: Text,
    pub alternatives: Vec<Term>,
    /// One for each alternative, or none.
    pub weights: Vec<f64>,
    /// Where its brace stands in the text of its statement.
    pub at: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Claim {
    /// The term holds no disjunction, sharing or entry.
    Value(Path, Term),
    Rank(Text, u32),
    /// A condition on a parse, such as `NP[2..7]`, which the solver hands to the parse.
    Foreign(Text),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Test {
    pub claim: Claim,
    pub is_negated: bool,
}

/// The paper's selection. With no conditions it is a plain test, and with a weight it is soft.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub weight: Option<f64>,
    pub conditions: Vec<Test>,
    pub conclusion: Test,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Statement {
    Unify(Path, Term),
    Rule(Rule),
    Type(Text, Vec<Term>),
    /// Its paths start from the node where it is used, and may be empty.
    Entry(Text, Vec<Statement>),
}

impl Path {
    pub(crate) fn join(&self, more: &Self) -> Self {
        Self([&self.0[..], &more.0].concat())
    }

    /// The word or phrase of a parse that it may be about, as `w3.cat` is about `w3`.
    pub(crate) fn subject(&self) -> Option<&Text> {
        match &self.0[..] {
            [first, _, ..] => first.subject(),
            _ => None,
        }
    }

    pub(crate) fn is_about_a_word(&self) -> bool {
        self.subject().is_some_and(|subject| is_word(subject))
    }

    /// The path as a parse reads it, with no quotes.
    pub(crate) fn for_parse(&self) -> String {
        let names: Option<Vec<&str>> = self.0.iter().map(|step| Some(&**step.name()?)).collect();
        names.map_or_else(|| self.to_string(), |names| names.join("."))
    }
}

impl Step {
    /// Its name, if a parse would take that for a word, as `w3`, or a phrase, as `NP[0..2]`.
    pub(crate) fn subject(&self) -> Option<&Text> {
        self.name()
            .filter(|name| is_word(name) || (name.contains('[') && name.ends_with(']')))
    }
}

fn is_word(name: &str) -> bool {
    let digits = name.strip_prefix('w').unwrap_or_default();
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

impl Term {
    pub(crate) fn cell(first: Self, rest: Self) -> Self {
        Self::Arcs(vec![(Step::First, first), (Step::Rest, rest)])
    }

    pub(crate) fn list(items: Vec<Self>, tail: Self) -> Self {
        items
            .into_iter()
            .rfold(tail, |rest, first| Self::cell(first, rest))
    }

    /// The unification of `parts`.
    pub(crate) fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() > 1 {
            Self::All(parts)
        } else {
            parts.pop().unwrap_or(Self::Any)
        }
    }

    /// The structure that has this value at `path`.
    pub(crate) fn under(self, path: &Path) -> Self {
        path.0.iter().rfold(self, |inner, step| match step {
            Step::Feature(_) => Self::Arcs(vec![(step.clone(), inner)]),
            Step::First => Self::cell(inner, Self::Any),
            Step::Rest => Self::cell(Self::Any, inner),
        })
    }

    /// The terms directly inside this one.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let (terms, arcs): (&[Self], &[(Step, Self)]) = match self {
            Self::Among(terms) | Self::Except(terms) | Self::All(terms) => (terms, &[]),
            Self::Choice(choice) => (&choice.alternatives, &[]),
            Self::Arcs(arcs) => (&[], arcs),
            _ => (&[], &[]),
        };
        terms.iter().chain(arcs.iter().map(|(_, term)| term))
    }

    /// Visits this term and all within it, outermost first.
    pub(crate) fn visit<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        self.search(&mut |term| {
            visit(term);
            false
        });
    }

    pub(crate) fn has<'a>(&'a self, mut is_wanted: impl FnMut(&'a Self) -> bool) -> bool {
        self.search(&mut is_wanted)
    }

    fn search<'a>(&'a self, is_wanted: &mut impl FnMut(&'a Self) -> bool) -> bool {
        is_wanted(self) || deep(|| self.parts().any(|part| part.search(is_wanted)))
    }

    /// Whether a node either has this value or has not, so that a rule can test it.
    pub(crate) fn is_testable(&self) -> bool {
        !self.has(|term| matches!(term, Self::Share(_) | Self::Choice(_) | Self::Entry(_)))
    }

    /// The same term with each disjunction, outermost first, replaced by what `replace` makes of
    /// it.
    pub(crate) fn map_choices(&self, replace: &mut dyn FnMut(&Choice) -> Self) -> Self {
        deep(|| match self {
            Self::Choice(choice) => replace(choice),
            Self::Arcs(arcs) => Self::Arcs(
                arcs.iter()
                    .map(|(step, term)| (step.clone(), term.map_choices(replace)))
                    .collect(),
            ),
            Self::All(parts) => {
                Self::All(parts.iter().map(|part| part.map_choices(replace)).collect())
            }
            _ => self.clone(),
        })
    }

    fn renamed(&self, rename: &dyn Fn(&Text) -> Text) -> Self {
        self.map_choices(&mut |choice| {
            let alternatives = choice.alternatives.iter().map(|term| term.renamed(rename));
            choice
                .with(rename(&choice.name), alternatives.collect())
                .into()
        })
    }
}

impl From<Choice> for Term {
    fn from(choice: Choice) -> Self {
        Self::Choice(Box::new(choice))
    }
}

impl Choice {
    pub(crate) fn with(&self, name: Text, alternatives: Vec<Term>) -> Self {
        Self {
            name,
            alternatives,
            weights: self.weights.clone(),
            at: self.at,
        }
    }
}

impl From<Claim> for Test {
    fn from(claim: Claim) -> Self {
        Self {
            claim,
            is_negated: false,
        }
    }
}

impl std::ops::Not for Test {
    type Output = Self;
    fn not(self) -> Self {
        Self {
            is_negated: !self.is_negated,
            ..self
        }
    }
}

impl Rule {
    pub(crate) fn tests(&self) -> impl Iterator<Item = &Test> {
        self.conditions.iter().chain([&self.conclusion])
    }

    /// The paths that its tests name.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.tests().filter_map(|test| match &test.claim {
            Claim::Value(path, _) => Some(path),
            _ => None,
        })
    }
}

impl From<Test> for Rule {
    fn from(conclusion: Test) -> Self {
        Self {
            weight: None,
            conditions: Vec::new(),
            conclusion,
        }
    }
}

impl Statement {
    /// The one test that it comes to, if it is no more than that.
    pub(crate) fn as_test(&self) -> Option<Test> {
        match self {
            Self::Unify(path, term) if term.is_testable() => {
                Some(Claim::Value(path.clone(), term.clone()).into())
            }
            Self::Rule(rule) if rule.conditions.is_empty() && rule.weight.is_none() => {
                Some(rule.conclusion.clone())
            }
            _ => None,
        }
    }

    /// The same unification or rule, with other names for its disjunctions.
    pub(crate) fn renamed(&self, rename: &dyn Fn(&Text) -> Text) -> Self {
        let mut renamed = self.clone();
        match &mut renamed {
            Self::Unify(_, term) => *term = term.renamed(rename),
            Self::Rule(rule) => {
                for test in rule.conditions.iter_mut().chain([&mut rule.conclusion]) {
                    if let Claim::Rank(name, _) = &mut test.claim {
                        *name = rename(name);
                    }
                }
            }
            Self::Type(..) | Self::Entry(..) => {}
        }
        renamed
    }

    /// The paths that a unification or a rule names from the root.
    pub(crate) fn paths(&self) -> Vec<&Path> {
        let mut paths = Vec::new();
        match self {
            Self::Unify(path, term) => {
                paths.push(path);
                term.visit(|term| {
                    if let Term::Share(target) = term {
                        paths.push(target);
                    }
                });
            }
            Self::Rule(rule) => paths.extend(rule.paths()),
            Self::Type(..) | Self::Entry(..) => {}
        }
        paths
    }

    /// Visits every term of a unification, a rule or the body of an entry.
    pub(crate) fn visit<'a>(&'a self, visit: &mut dyn FnMut(&'a Term)) {
        match self {
            Self::Unify(_, term) => term.visit(visit),
            Self::Rule(rule) => {
                for test in rule.tests() {
                    if let Claim::Value(_, term) = &test.claim {
                        term.visit(&mut *visit);
                    }
                }
            }
            Self::Type(..) => {}
            Self::Entry(_, body) => {
                for statement in body {
                    statement.visit(visit);
                }
            }
        }
    }
}
