//! Tests on an analysis.
//!
//! ```text
//! test   = factor { "&" factor } { "|" factor { "&" factor } }
//! factor = "!" factor | piece { piece }
//! piece  = NAME | "<" TAG ">" | "[" NAME ( "=" | "!=" ) VALUE { "|" VALUE } { "," ... } "]"
//!        | QUOTED | "(" test ")" | ( "first(" | "last(" | "any(" | "part(" NUMBER "," ) test ")"
//! ```

use std::ops::Range;

use super::Reader;
use super::names::Symbol;
use super::tokens::{Cursor, Identifier};
use crate::base::scan::Lexeme;
use crate::base::{Error, Result, deep};
use crate::shared_trees::parser::patterns::{Field, Pattern, Shape, Test, TestId, WhichPart};

const SHAPES: [(&str, Shape); 5] = [
    ("lower", Shape::Lower),
    ("capital", Shape::Capital),
    ("upper", Shape::Upper),
    ("number", Shape::Number),
    ("other", Shape::Other),
];

pub(super) const ENDS: [(&str, WhichPart); 2] = [
    ("first", WhichPart::FromStart(0)),
    ("last", WhichPart::FromEnd(0)),
];

/// One item between square brackets.
pub(super) struct FeatureValues<'a> {
    pub name: Identifier<'a>,
    pub is_equal: bool,
    pub values: Vec<Lexeme>,
}

/// The items between square brackets, after the `[`.
pub(super) fn feature_values<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<FeatureValues<'a>>> {
    let hint = "write features as in `[gender=m|f, number=sg]`";
    let items = cursor.list(",", |cursor| {
        let name = cursor.name("a feature")?;
        let is_equal = !cursor.eat("!");
        cursor.expect("=", hint)?;
        Ok(FeatureValues {
            name,
            is_equal,
            values: cursor.list("|", |cursor| cursor.text("a value", "\"|,[]="))?,
        })
    })?;
    cursor.expect("]", hint)?;
    Ok(items)
}

/// A tag, after its `<`. In `<<vdic>>` the inner brackets are a part of it, as CG-3 has them.
pub(super) fn tag(cursor: &mut Cursor<'_>) -> Result<String> {
    let has_brackets = cursor.eat("<");
    let mut tag = cursor.text("a tag", "<>")?.text;
    if has_brackets {
        cursor.expect(">", "write such a tag as in `<<vdic>>`")?;
        tag = format!("<{tag}>");
    }
    let hint = r#"write a tag as in `<pl>`, and quote an odd one, as in `<"@<OBJ">`"#;
    cursor.expect(">", hint)?;
    Ok(tag)
}

/// The opening of a test on a part. Its bracket touches the keyword, as none may touch a name, so
/// `last` alone can still be a category.
fn which_part(cursor: &mut Cursor<'_>) -> Result<Option<WhichPart>> {
    let named = ENDS.into_iter().chain([("any", WhichPart::Any)]);
    for (keyword, which) in named {
        if cursor.opening(keyword) {
            return Ok(Some(which));
        }
    }
    if !cursor.opening("part") {
        return Ok(None);
    }
    let what = "a part's number, from 1 for the first or -1 for the last";
    let number = cursor.number(what, |&number: &i32| number != 0)?;
    cursor.expect(",", "write it as in `part(2, N)`")?;
    let index = number.unsigned_abs() as usize - 1;
    Ok(Some(if number > 0 {
        WhichPart::FromStart(index)
    } else {
        WhichPart::FromEnd(index)
    }))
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
        while cursor.scan.rest().starts_with(['<', '[', '"']) {
            pieces.push(self.piece(cursor, depth)?);
        }
        let all = self.rules.tests.add(Test::All(pieces));
        Ok(if is_negated {
            self.rules.tests.add(Test::Not(all))
        } else {
            all
        })
    }

    /// A test and its `)`.
    fn bracketed(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<TestId> {
        self.limits
            .check_nesting(depth + 1)
            .map_err(|error| error.with_place(cursor.place()))?;
        let test = deep(|| self.nested_test(cursor, depth + 1))?;
        cursor.expect(")", "close the bracket")?;
        Ok(test)
    }

    fn piece(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Result<TestId> {
        let test = if cursor.eat("(") {
            return self.bracketed(cursor, depth);
        } else if let Some(which) = which_part(cursor)? {
            Test::Part(which, self.bracketed(cursor, depth)?)
        } else if cursor.eat("<") {
            Test::Tag(tag(cursor)?)
        } else if cursor.eat("[") {
            let items = feature_values(cursor)?;
            let tests = items.iter().map(|item| self.feature_test(item, cursor));
            Test::All(tests.collect::<Result<_>>()?)
        } else if cursor.ahead().sees("\"") {
            let pattern = pattern(&cursor.text("a word", "")?, cursor)?;
            Test::Spelling(Field::Form, vec![pattern])
        } else {
            let name = cursor.name("a test, such as `N` or `[num=sg]`")?;
            return Ok(self.named_test(name.text, name.range()));
        };
        Ok(self.rules.tests.add(test))
    }

    fn named_test(&mut self, name: &str, range: Range<usize>) -> TestId {
        let tests = &mut self.rules.tests;
        match (name, self.names.classes.get(name)) {
            (_, Some(&class)) => class,
            ("_", _) => tests.add(Test::Word),
            ("edge", _) => {
                let word = tests.add(Test::Word);
                tests.add(Test::Not(word))
            }
            _ => {
                self.names.mention(Symbol::Category(name.into()), range);
                tests.add(Test::Label(name.into()))
            }
        }
    }

    fn feature_test(&mut self, item: &FeatureValues<'_>, cursor: &Cursor<'_>) -> Result<TestId> {
        let values = &item.values;
        let patterns = values.iter().map(|value| pattern(value, cursor));
        let test = match item.name.text {
            "form" => Test::Spelling(Field::Form, patterns.collect::<Result<_>>()?),
            "lemma" => Test::Spelling(Field::Lemma, patterns.collect::<Result<_>>()?),
            "cat" => {
                let mut tests = Vec::new();
                for value in values {
                    tests.push(self.named_test(&value.text, value.range.clone()));
                }
                Test::Anchor(self.rules.tests.add(Test::Any(tests)))
            }
            "shape" => {
                let mut tests = Vec::new();
                for value in values {
                    tests.push(self.rules.tests.add(Test::Shape(shape(value, cursor)?)));
                }
                Test::Any(tests)
            }
            _ => {
                let feature = self.names.feature(item.name, cursor)?;
                let mut numbers = Vec::new();
                for value in values {
                    let number = self.names.value(feature, &value.text);
                    self.names
                        .mention(Symbol::Value(feature, number), value.range.clone());
                    numbers.push(number);
                }
                Test::Feature(feature, numbers.into_iter().collect())
            }
        };
        let test = self.rules.tests.add(test);
        if item.is_equal {
            return Ok(test);
        }
        Ok(self.rules.tests.add(Test::Not(test)))
    }
}

fn shape(name: &Lexeme, cursor: &Cursor<'_>) -> Result<Shape> {
    if let Some(&(_, shape)) = SHAPES.iter().find(|(known, _)| *known == name.text) {
        return Ok(shape);
    }
    let error = Error::unknown(format!("`{}` is not a shape", name.text));
    let hint = format!("the shapes are {}", SHAPES.map(|(name, _)| name).join(", "));
    Err(cursor.blame(name.range.clone(), error, &hint))
}

fn pattern(word: &Lexeme, cursor: &Cursor<'_>) -> Result<Pattern> {
    let lower = word.text.to_lowercase();
    match lower.split('*').collect::<Vec<_>>()[..] {
        _ if word.is_quoted => Ok(Pattern::Whole(lower)),
        [whole] => Ok(Pattern::Whole(whole.into())),
        [start, ""] => Ok(Pattern::Prefix(start.into())),
        ["", end] => Ok(Pattern::Suffix(end.into())),
        _ => {
            let cause = "`*` may stand only at one end";
            let hint = "in quotation marks it is itself";
            Err(cursor.scan.error(word.range.clone(), cause, hint))
        }
    }
}
