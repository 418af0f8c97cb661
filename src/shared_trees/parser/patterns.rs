//! A grammar's tests on an analysis, in one table.
//!
//! **Invariant.** A test comes after its operands, and no test is there twice. So one pass decides them all, however
//! deeply the grammar's classes nest.

use hashbrown::HashMap;

use crate::shared_trees::structure::Analysis;
use crate::store::Set;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TestId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    /// There is a word, and not the edge of the sentence.
    Word,
    /// The phrase's label, or a word's category. Among joined names, `_` stands for one or more.
    Label(String),
    /// The test holds of the word itself, even when applied to a phrase.
    Anchor(TestId),
    /// The phrase is one that `coordinate` makes.
    Coordination,
    Tag(String),
    Feature(u32, Set),
    /// The field matches one of the patterns.
    Spelling(Field, Vec<Pattern>),
    Shape(Shape),
    Not(TestId),
    All(Vec<TestId>),
    Any(Vec<TestId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Lower,
    Capital,
    Upper,
    Number,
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

/// An analysis, with all that a test can see of its word.
pub(super) struct Subject<'a> {
    pub analysis: &'a Analysis,
    pub tags: &'a [&'a str],
    /// The tests on spelling that its form or its lemma meets.
    pub spellings: &'a [u32],
    pub shape: Shape,
}

/// The tests on the spelling of one field, by what meets them.
#[derive(Default)]
struct Spellings {
    wholes: HashMap<String, Vec<u32>>,
    affixes: Vec<(Pattern, u32)>,
}

#[derive(Default)]
pub(crate) struct Tests {
    table: Vec<Test>,
    ids: HashMap<Test, TestId>,
    spellings: [Spellings; 2],
    /// The tests that look at an analysis.
    plain: Vec<u32>,
    /// The tests on other tests, in order.
    compound: Vec<u32>,
    /// The tests that can tell a phrase from its anchor, in order.
    labelled: Vec<u32>,
}

/// Which of a grammar's tests hold.
#[derive(Clone)]
pub(crate) struct Passes(Vec<bool>);

impl Passes {
    #[inline]
    pub(super) fn has(&self, test: TestId) -> bool {
        self.0[test.0 as usize]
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
    fn add(&mut self, patterns: &[Pattern], test: u32) {
        for pattern in patterns {
            match pattern {
                Pattern::Whole(text) => self.wholes.entry_ref(text).or_default().push(test),
                _ => self.affixes.push((pattern.clone(), test)),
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
        let is_labelled = |id: &TestId| self.labelled.binary_search(&id.0).is_ok();
        let id = TestId(self.table.len() as u32);
        match &test {
            Test::Label(_) | Test::Coordination => self.labelled.push(id.0),
            Test::Not(operand) if is_labelled(operand) => self.labelled.push(id.0),
            Test::All(operands) | Test::Any(operands) if operands.iter().any(is_labelled) => {
                self.labelled.push(id.0)
            }
            _ => {}
        }
        match &test {
            Test::Not(_) | Test::Anchor(_) | Test::All(_) | Test::Any(_) => {
                self.compound.push(id.0)
            }
            Test::Spelling(field, patterns) => self.spellings[*field as usize].add(patterns, id.0),
            Test::Coordination => {}
            _ => self.plain.push(id.0),
        }
        self.table.push(test.clone());
        self.ids.insert(test, id);
        id
    }

    /// Adds the tests on a field that `text` meets, in any letter case.
    pub(super) fn find_spellings(&self, field: Field, text: &str, tests: &mut Vec<u32>) {
        let lower = text
            .chars()
            .any(char::is_uppercase)
            .then(|| text.to_lowercase());
        let (text, spellings) = (
            lower.as_deref().unwrap_or(text),
            &self.spellings[field as usize],
        );
        tests.extend(spellings.wholes.get(text).into_iter().flatten());
        let matches = |pattern: &Pattern| match pattern {
            Pattern::Prefix(start) => text.starts_with(start),
            Pattern::Suffix(end) => text.ends_with(end),
            Pattern::Whole(whole) => text == whole,
        };
        tests.extend(
            spellings
                .affixes
                .iter()
                .filter(|(pattern, _)| matches(pattern))
                .map(|(_, test)| test),
        );
    }

    /// Decides every test for a word, or with no subject for the edge of the sentence.
    pub(super) fn run(&self, subject: Option<&Subject<'_>>) -> Passes {
        let mut passes = Passes(vec![false; self.table.len()]);
        if let Some(subject) = subject {
            subject
                .spellings
                .iter()
                .for_each(|&test| passes.0[test as usize] = true);
            self.plain
                .iter()
                .for_each(|&at| passes.0[at as usize] = self.table[at as usize].holds_of(subject));
        }
        self.compound
            .iter()
            .for_each(|&at| passes.0[at as usize] = self.table[at as usize].follows(&passes));
        passes
    }

    /// Turns the outcomes for a word into those for a phrase that it anchors.
    pub(super) fn rerun(&self, label: &str, is_coordination: bool, passes: &mut Passes) {
        for &at in &self.labelled {
            passes.0[at as usize] = match &self.table[at as usize] {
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
                .is_some_and(|own| own.intersects(values)),
            Self::Shape(shape) => subject.shape == *shape,
            _ => false,
        }
    }

    /// Whether a compound test holds, given its operands.
    #[inline]
    fn follows(&self, passes: &Passes) -> bool {
        match self {
            Self::Not(test) => !passes.has(*test),
            Self::Anchor(test) => passes.has(*test),
            Self::All(tests) => tests.iter().fold(true, |all, &test| all & passes.has(test)),
            Self::Any(tests) => tests
                .iter()
                .fold(false, |any, &test| any | passes.has(test)),
            _ => false,
        }
    }
}

/// Whether `name` is `label`, where `_` at either end of a joined name stands for one or more parts.
fn names(name: &str, label: &str) -> bool {
    let start = name.strip_suffix('_').filter(|start| start.ends_with('+'));
    match (
        start,
        start
            .unwrap_or(name)
            .strip_prefix('_')
            .filter(|end| end.starts_with('+')),
    ) {
        (None, None) => name == label,
        (Some(start), None) => label.starts_with(start),
        (None, Some(end)) => label.ends_with(end),
        (Some(_), Some(middle)) => label.contains(middle),
    }
}
