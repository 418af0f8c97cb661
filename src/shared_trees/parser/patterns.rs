//! A grammar's patterns, which the manual calls tests on an analysis, in one table.
//!
//! **Invariant.** A pattern comes after its operands, and none is there twice. So one pass decides
//! them all, however deeply the grammar's classes nest.

use hashbrown::HashMap;
use typed_index_collections::TiVec;

use crate::shared_trees::structure::Analysis;
use crate::store::Set;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TestId(pub(super) u32);

impl From<TestId> for usize {
    #[inline]
    fn from(id: TestId) -> Self {
        id.0 as Self
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// There is a word, and not the edge of the sentence.
    Word,
    /// The phrase's label, or a word's category. Among joined names, `_` stands for one or more.
    Label(String),
    /// The word itself matches, even when this is applied to a phrase.
    Anchor(TestId),
    /// The phrase is one that `coordinate` makes.
    Coordination,
    Tag(String),
    Feature(u32, Set),
    /// The field matches one of the globs.
    Spelling(Field, Vec<Pattern>),
    Shape(Shape),
    /// A part of a joined analysis matches. Any other analysis is its own only part.
    Part(WhichPart, TestId),
    Not(TestId),
    All(Vec<TestId>),
    Any(Vec<TestId>),
}

/// Parts count from 0, in the order of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum WhichPart {
    FromStart(usize),
    FromEnd(usize),
    Any,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Lower,
    Capital,
    Upper,
    Number,
    #[default]
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Field {
    Form,
    Lemma,
}

/// A text in lower case, or all those that start or end with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Whole(String),
    Prefix(String),
    Suffix(String),
}

/// An analysis, with all that a pattern can see of its word.
pub(super) struct Subject<'a> {
    pub analysis: &'a Analysis,
    pub tags: &'a [&'a str],
    /// The patterns that its form, its lemma or a static tag of its word matches.
    pub spellings: &'a [TestId],
    pub shape: Shape,
}

/// The patterns on the spelling of one field, by what matches them.
#[derive(Default)]
struct Spellings {
    wholes: HashMap<String, Vec<TestId>>,
    affixes: Vec<(Pattern, TestId)>,
}

#[derive(Default)]
pub(crate) struct Tests {
    table: TiVec<TestId, Test>,
    ids: HashMap<Test, TestId>,
    spellings: [Spellings; 2],
    /// The patterns that look at an analysis.
    plain: Vec<TestId>,
    /// The patterns made of others, in order.
    compound: Vec<TestId>,
    /// The patterns that can tell a phrase from its anchor, in order.
    labelled: Vec<TestId>,
    has_parts: bool,
}

/// Which of a grammar's patterns match.
#[derive(Clone)]
pub(crate) struct Passes(TiVec<TestId, bool>);

impl Passes {
    #[inline]
    pub(super) fn has(&self, test: TestId) -> bool {
        self.0[test]
    }
}

impl WhichPart {
    /// Those of `parts` that are meant.
    pub(super) fn of<T>(self, parts: &[T]) -> &[T] {
        let index = match self {
            Self::FromStart(index) => Some(index),
            Self::FromEnd(index) => parts.len().checked_sub(index + 1),
            Self::Any => return parts,
        };
        index
            .and_then(|index| parts.get(index..=index))
            .unwrap_or_default()
    }
}

impl Shape {
    pub(super) fn of(form: &str) -> Self {
        let mut chars = form.chars();
        match chars.next() {
            Some(first) if first.is_numeric() => Self::Number,
            Some(first) if first.is_lowercase() => Self::Lower,
            Some(first) if first.is_uppercase() => {
                let is_upper =
                    chars.clone().any(char::is_uppercase) && !chars.any(char::is_lowercase);
                if is_upper { Self::Upper } else { Self::Capital }
            }
            _ => Self::Other,
        }
    }
}

impl Spellings {
    fn add(&mut self, globs: &[Pattern], id: TestId) {
        for glob in globs {
            match glob {
                Pattern::Whole(text) => self.wholes.entry_ref(text).or_default().push(id),
                _ => self.affixes.push((glob.clone(), id)),
            }
        }
    }
}

impl Tests {
    pub(crate) fn add(&mut self, test: Test) -> TestId {
        if let Test::All(operands) | Test::Any(operands) = &test
            && let [only] = operands[..]
        {
            return only;
        }
        if let Some(&id) = self.ids.get(&test) {
            return id;
        }
        let id = TestId(self.table.len() as u32);
        let is_labelled = |id: &TestId| self.labelled.binary_search(id).is_ok();
        let sees_label = match &test {
            Test::Label(_) | Test::Coordination => true,
            Test::Not(operand) => is_labelled(operand),
            Test::All(operands) | Test::Any(operands) => operands.iter().any(is_labelled),
            _ => false,
        };
        if sees_label {
            self.labelled.push(id);
        }
        match &test {
            Test::Not(_) | Test::Anchor(_) | Test::All(_) | Test::Any(_) => self.compound.push(id),
            Test::Part(..) => {
                self.compound.push(id);
                self.has_parts = true;
            }
            Test::Spelling(field, globs) => self.spellings[*field as usize].add(globs, id),
            Test::Coordination => {}
            _ => self.plain.push(id),
        }
        self.table.push(test.clone());
        self.ids.insert(test, id);
        id
    }

    /// Whether some pattern looks at one part of a joined analysis.
    pub(super) fn has_parts(&self) -> bool {
        self.has_parts
    }

    /// The pattern that asks for this tag, if there is one.
    pub(super) fn find_tag(&self, tag: &str) -> Option<TestId> {
        self.ids.get(&Test::Tag(tag.into())).copied()
    }

    /// Adds the patterns on a field that `text` matches, in any letter case.
    pub(super) fn find_spellings(&self, field: Field, text: &str, found: &mut Vec<TestId>) {
        let has_capital = text.chars().any(char::is_uppercase);
        let lower = has_capital.then(|| text.to_lowercase());
        let text = lower.as_deref().unwrap_or(text);
        let spellings = &self.spellings[field as usize];
        if let Some(ids) = spellings.wholes.get(text) {
            found.extend(ids);
        }
        for (glob, id) in &spellings.affixes {
            let matches = match glob {
                Pattern::Prefix(start) => text.starts_with(start),
                Pattern::Suffix(end) => text.ends_with(end),
                Pattern::Whole(whole) => text == whole,
            };
            if matches {
                found.push(*id);
            }
        }
    }

    /// Decides every pattern for a word, or with no subject for the edge of the sentence.
    pub(super) fn run(&self, subject: Option<&Subject<'_>>) -> Passes {
        let mut passes = Passes(vec![false; self.table.len()].into());
        if let Some(subject) = subject {
            for &id in &self.plain {
                passes.0[id] = self.table[id].holds_of(subject);
            }
            for &id in subject.spellings {
                passes.0[id] = true;
            }
        }
        self.combine(&[], &mut passes);
        passes
    }

    /// Decides the patterns that are made of others, given the outcomes for each of the `parts` of
    /// a joined analysis.
    pub(super) fn combine(&self, parts: &[Passes], passes: &mut Passes) {
        for &id in &self.compound {
            passes.0[id] = match &self.table[id] {
                Test::Part(which, test) => {
                    let whole = std::slice::from_ref(&*passes);
                    let parts = if parts.is_empty() { whole } else { parts };
                    which.of(parts).iter().any(|part| part.has(*test))
                }
                test => test.follows(passes),
            };
        }
    }

    /// Turns the outcomes for a word into those for a phrase that it anchors.
    pub(super) fn rerun(&self, label: &str, is_coordination: bool, passes: &mut Passes) {
        for &id in &self.labelled {
            passes.0[id] = match &self.table[id] {
                Test::Label(name) => names(name, label),
                Test::Coordination => is_coordination,
                test => test.follows(passes),
            };
        }
    }
}

impl Test {
    #[inline]
    fn holds_of(&self, subject: &Subject<'_>) -> bool {
        match self {
            Self::Word => true,
            Self::Label(name) => names(name, &subject.analysis.category),
            Self::Tag(tag) => subject.tags.contains(&tag.as_str()),
            Self::Feature(feature, values) => subject
                .analysis
                .values(*feature)
                .is_some_and(|allowed| allowed.intersects(values)),
            Self::Shape(shape) => subject.shape == *shape,
            _ => false,
        }
    }

    /// Whether a compound pattern matches, given its operands.
    #[inline]
    fn follows(&self, passes: &Passes) -> bool {
        match self {
            Self::Not(test) => !passes.has(*test),
            Self::Anchor(test) => passes.has(*test),
            Self::All(ids) => ids.iter().fold(true, |all, &id| all & passes.has(id)),
            Self::Any(ids) => ids.iter().fold(false, |any, &id| any | passes.has(id)),
            _ => false,
        }
    }
}

/// Whether `name` is `label`, where `_` at either end of a joined name stands for one or more
/// parts.
fn names(name: &str, label: &str) -> bool {
    let start = name.strip_suffix('_').filter(|start| start.ends_with('+'));
    let rest = start.unwrap_or(name);
    let end = rest.strip_prefix('_').filter(|end| end.starts_with('+'));
    match (start, end) {
        (None, None) => name == label,
        (Some(start), None) => label.starts_with(start),
        (None, Some(end)) => label.ends_with(end),
        (Some(_), Some(middle)) => label.contains(middle),
    }
}
