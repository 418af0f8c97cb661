//! Statements about an analyser's output: where its sentences end, its compounds and its weights.

use super::Reader;
use super::conditions::{ENDS, tag};
use super::selections::QUANTIFIERS;
use super::tokens::Cursor;
use crate::base::{Error, Result};
use crate::shared_trees::parser::patterns::Test;
use crate::shared_trees::parser::rules::{Quantifier, WeightTag};

impl Reader {
    pub(super) fn delimiter(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let quantifier = cursor.one_of(&QUANTIFIERS).unwrap_or(Quantifier::All);
        let test = self.test(cursor)?;
        self.rules.delimiters.push((quantifier, test));
        Ok(())
    }

    pub(super) fn compound(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let Some(head) = cursor.one_of(&ENDS) else {
            let hint = "name the part that stands for the whole, as in `compound last`";
            return Err(cursor.expected("`first` or `last`").with_hint(hint));
        };
        let test = if cursor.keyword("if") {
            self.test(cursor)?
        } else {
            self.rules.tests.add(Test::Word)
        };
        self.rules.compounds.push((head, test));
        Ok(())
    }

    pub(super) fn weights(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let hint = "for tags such as `<W:1.5>`, write `weights <W>`";
        cursor.expect("<", hint)?;
        let name = tag(cursor)?;
        let refuse = |cursor: &Cursor<'_>, cause: &str, hint| {
            Err(Error::invalid(cause)
                .with_place(cursor.place())
                .with_hint(hint))
        };
        if name.contains([':', '=', '<']) {
            return refuse(cursor, "only the name before the number belongs here", hint);
        }
        if self.rules.weight_tags.iter().any(|old| old.name == name) {
            return refuse(cursor, "this tag's weights are taken twice", "keep one");
        }
        let mut scale = 1.0;
        if cursor.keyword("scale") {
            scale = cursor.number("a number, such as 0.5", |scale: &f64| scale.is_finite())?;
        }
        self.rules.weight_tags.push(WeightTag { name, scale });
        Ok(())
    }
}
