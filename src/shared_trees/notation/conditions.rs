//! Tests on an analysis.
//!
//! ```text
//! test   = factor { "&" factor } { "|" factor { "&" factor } }
//! factor = "!" factor | piece { piece }
//! piece  = NAME | "<" TAG ">" | "[" NAME ( "=" | "!=" ) VALUE { "|" VALUE } { "," ... } "]" | QUOTED | "(" test ")"
//! ```

use super::Reader;
use super::cursor::{Cursor, Text, Token};
use super::names::Named;
use crate::base::{Error, Result, deep};
use crate::shared_trees::parser::patterns::{Field, Pattern, Shape, Test, TestId};

const SHAPES: [(&str, Shape); 5] = [
    ("lower", Shape::Lower),
    ("capital", Shape::Capital),
    ("upper", Shape::Upper),
    ("number", Shape::Number),
    ("other", Shape::Other),
];

/// One item between square brackets.
pub(super) struct Pair<'a> {
    pub name: Token<'a>,
    pub is_equal: bool,
    pub values: Vec<Text<'a>>,
}

/// The items between square brackets, after the `[`.
pub(super) fn pairs<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<Pair<'a>>> {
    let hint = "write features as in `[gender=m|f, number=sg]`";
    let pairs = cursor.list(",", |cursor| {
        let (name, is_equal) = (cursor.name("a feature")?, !cursor.eat("!"));
        cursor.expect("=", hint)?;
        Ok(Pair {
            name,
            is_equal,
            values: cursor.list("|", |cursor| cursor.text("a value", "\"|,[]="))?,
        })
    })?;
    cursor.expect("]", hint)?;
    Ok(pairs)
}

/// A tag, after its `<`.
pub(super) fn tag(cursor: &mut Cursor<'_>) -> Result<String> {
    let tag = cursor.text("a tag", "<>")?.value;
    cursor.expect(">", "write a tag as in `<pl>`")?;
    Ok(tag)
}

impl Reader {
    pub(super) fn class(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = cursor.name("the name of the class")?;
        cursor.expect("=", "write it as in `class Noun = N | Name`")?;
        let test = self.test(cursor)?;
        self.names.define_class(name, test, cursor)
    }

    pub(super) fn test(&mut self, cursor: &mut Cursor<'_>) -> Result<TestId> {
        self.nested_test(cursor, 0)
    }

    fn nested_test(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<TestId> {
        let alternatives = cursor.list("|", |cursor| {
            let factors = cursor.list("&", |cursor| self.factor(cursor, depth))?;
            Ok(self.rules.tests.add(Test::All(factors)))
        })?;
        Ok(self.rules.tests.add(Test::Any(alternatives)))
    }

    fn factor(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<TestId> {
        let mut is_negated = false;
        while cursor.eat("!") {
            is_negated = !is_negated;
        }
        let mut pieces = vec![self.piece(cursor, depth)?];
        while cursor.touching().starts_with(['<', '[', '"']) {
            pieces.push(self.piece(cursor, depth)?);
        }
        let all = self.rules.tests.add(Test::All(pieces));
        Ok(if is_negated {
            self.rules.tests.add(Test::Not(all))
        } else {
            all
        })
    }

    fn piece(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<TestId> {
        let test = if cursor.eat("(") {
            self.limits
                .check_nesting(depth + 1)
                .map_err(|error| error.with_place(cursor.place()))?;
            let test = deep(|| self.nested_test(cursor, depth + 1))?;
            return cursor.expect(")", "close the bracket").map(|()| test);
        } else if cursor.eat("<") {
            Test::Tag(tag(cursor)?)
        } else if cursor.eat("[") {
            Test::All(
                pairs(cursor)?
                    .iter()
                    .map(|pair| self.pair(pair, cursor))
                    .collect::<Result<_>>()?,
            )
        } else if cursor.rest().starts_with('"') {
            let pattern = pattern(&cursor.text("a word", "")?, cursor)?;
            Test::Spelling(Field::Form, vec![pattern])
        } else {
            let name = cursor.name("a test, such as `N` or `[num=sg]`")?;
            return Ok(self.named_test(name.text, name));
        };
        Ok(self.rules.tests.add(test))
    }

    fn named_test(&mut self, name: &str, token: Token<'_>) -> TestId {
        let tests = &mut self.rules.tests;
        match (name, self.names.classes.get(name)) {
            (_, Some(&class)) => class,
            ("_", _) => tests.add(Test::Word),
            ("edge", _) => {
                let word = tests.add(Test::Word);
                tests.add(Test::Not(word))
            }
            _ => {
                self.names.mention(Named::Category(name.into()), token);
                tests.add(Test::Label(name.into()))
            }
        }
    }

    fn pair(
        &mut self,
        Pair {
            name,
            is_equal,
            values,
        }: &Pair<'_>,
        cursor: &Cursor<'_>,
    ) -> Result<TestId> {
        let patterns = || {
            values
                .iter()
                .map(|value| pattern(value, cursor))
                .collect::<Result<_>>()
        };
        let test = match name.text {
            "form" => self
                .rules
                .tests
                .add(Test::Spelling(Field::Form, patterns()?)),
            "lemma" => self
                .rules
                .tests
                .add(Test::Spelling(Field::Lemma, patterns()?)),
            "cat" => {
                let names = values
                    .iter()
                    .map(|value| self.named_test(&value.value, value.token))
                    .collect();
                let any = self.rules.tests.add(Test::Any(names));
                self.rules.tests.add(Test::Anchor(any))
            }
            "shape" => {
                let shapes = values
                    .iter()
                    .map(|value| Ok(self.rules.tests.add(Test::Shape(shape(value, cursor)?))));
                let shapes = shapes.collect::<Result<_>>()?;
                self.rules.tests.add(Test::Any(shapes))
            }
            _ => {
                let feature = self.names.feature(*name, cursor)?;
                let set = values.iter().map(|text| {
                    let value = self.names.value(feature, &text.value);
                    self.names.mention(Named::Value(feature, value), text.token);
                    value
                });
                self.rules.tests.add(Test::Feature(feature, set.collect()))
            }
        };
        Ok(if *is_equal {
            test
        } else {
            self.rules.tests.add(Test::Not(test))
        })
    }
}

fn shape(name: &Text<'_>, cursor: &Cursor<'_>) -> Result<Shape> {
    SHAPES
        .iter()
        .find(|own| own.0 == name.value)
        .map(|own| own.1)
        .ok_or_else(|| {
            let hint = format!("the shapes are {}", SHAPES.map(|own| own.0).join(", "));
            cursor.blame(
                name.token,
                Error::unknown(format!("`{}` is not a shape", name.value)).with_hint(hint),
            )
        })
}

fn pattern(text: &Text<'_>, cursor: &Cursor<'_>) -> Result<Pattern> {
    let lower = text.value.to_lowercase();
    match lower.split('*').collect::<Vec<_>>()[..] {
        _ if text.is_quoted => Ok(Pattern::Whole(lower)),
        [whole] => Ok(Pattern::Whole(whole.into())),
        [start, ""] => Ok(Pattern::Prefix(start.into())),
        ["", end] => Ok(Pattern::Suffix(end.into())),
        _ => {
            let error = Error::syntax("`*` may stand only at one end")
                .with_hint("in quotation marks it is itself");
            Err(cursor.blame(text.token, error))
        }
    }
}
