//! Rules between nearby words, and what a grammar asks of a filter.

use super::Reader;
use super::tokens::Cursor;
use crate::base::{Error, Result};
use crate::shared_trees::parser::patterns::{Test, TestId};
use crate::shared_trees::parser::rules::{
    Agreement, Condition, Quantifier, Scan, Search, Selection,
};

pub(super) const QUANTIFIERS: [(&str, Quantifier); 3] = [
    ("can", Quantifier::Some),
    ("cannot", Quantifier::None),
    ("only", Quantifier::All),
];

/// What stands after `if` or `and`.
enum Context {
    Fixed(Condition),
    Scan(Scan),
}

/// A condition on the word that the rule applies to.
fn on_target(quantifier: Quantifier, test: TestId) -> Condition {
    Condition {
        offset: 0,
        quantifier,
        test,
        agreement: None,
    }
}

impl Reader {
    pub(super) fn remove(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let test = self.test(cursor)?;
        self.selection(vec![on_target(Quantifier::Chosen, test)], None, cursor)
    }

    /// To select is to remove the others, where that leaves something.
    pub(super) fn select(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let test = self.test(cursor)?;
        let others = self.rules.tests.add(Test::Not(test));
        self.selection(
            vec![
                on_target(Quantifier::Some, test),
                on_target(Quantifier::Chosen, others),
            ],
            None,
            cursor,
        )
    }

    pub(super) fn prefer(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let log_weight = cursor.log_weight()?;
        cursor.expect(":", "write it as in `prefer 3: N if -1 Det`")?;
        let test = self.test(cursor)?;
        self.selection(
            vec![on_target(Quantifier::Chosen, test)],
            Some(log_weight),
            cursor,
        )
    }

    fn selection(
        &mut self,
        mut conditions: Vec<Condition>,
        log_weight: Option<f64>,
        cursor: &mut Cursor<'_>,
    ) -> Result<()> {
        let mut scans = Vec::new();
        let mut has_more = cursor.keyword("if");
        while has_more {
            match self.context(cursor)? {
                Context::Fixed(condition) => conditions.push(condition),
                Context::Scan(scan) => scans.push(scan),
            }
            has_more = cursor.keyword("and");
        }
        let note = self.note(cursor);
        self.rules.selections.push(Selection {
            conditions,
            scans,
            log_weight,
            note,
        });
        Ok(())
    }

    fn context(&mut self, cursor: &mut Cursor<'_>) -> Result<Context> {
        let is_negated = cursor.keyword("not");
        let start = cursor.ahead().at;
        let has_star = cursor.eat("*");
        let offset = cursor.number(
            "an offset from -9 to 9, as in `-1 Det`",
            |offset: &isize| (-9..=9).contains(offset),
        )?;
        // CG-3 takes the star on either side.
        let is_far = has_star || cursor.scan.eat("*");
        let position = start..cursor.scan.at;
        if is_far && offset == 0 {
            let hint = "write one rule with `*-1` and one with `*1`";
            return Err(cursor
                .scan
                .error(position, "a scan needs a direction", hint));
        }
        let goal = self.condition(cursor)?;
        let barrier = match (is_far, cursor.keyword("barrier")) {
            (true, true) => Some(self.condition(cursor)?),
            (true, false) => None,
            (false, true) => {
                let hint = "put a star before the offset, as in `*-1 Det barrier N`";
                return Err(cursor
                    .scan
                    .error(position, "only a scan has a barrier", hint));
            }
            // A negated condition is a scan that must fail at its first word.
            (false, false) if is_negated => Some(on_target(
                Quantifier::Chosen,
                self.rules.tests.add(Test::Word),
            )),
            (false, false) => return Ok(Context::Fixed(Condition { offset, ..goal })),
        };
        let direction = if offset < 0 { -1 } else { 1 };
        Ok(Context::Scan(Scan {
            offset,
            search: Search {
                direction,
                goal,
                barrier,
            },
            succeeds: !is_negated,
        }))
    }

    /// What a condition asks of a word, at the offset 0.
    fn condition(&mut self, cursor: &mut Cursor<'_>) -> Result<Condition> {
        let quantifier = cursor.one_of(&QUANTIFIERS).unwrap_or(Quantifier::Chosen);
        let test = self.test(cursor)?;
        let mut agreement = None;
        if let Some(agrees) = cursor.one_of(&[("agreeing", true), ("disagreeing", false)]) {
            let features = self.names.features(cursor)?;
            agreement = Some(Agreement { features, agrees });
        }
        Ok(Condition {
            offset: 0,
            quantifier,
            test,
            agreement,
        })
    }

    pub(super) fn threshold(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let share = cursor.number("a share from 0 to 1", |share: &f64| {
            (0.0..=1.0).contains(share)
        })?;
        if self.rules.threshold.is_some() {
            let error = Error::invalid("the threshold is set twice").with_hint("keep one");
            return Err(error.with_place(cursor.place()));
        }
        self.rules.threshold = Some(share);
        Ok(())
    }

    pub(super) fn shallow(&mut self, _cursor: &mut Cursor<'_>) -> Result<()> {
        self.rules.is_shallow = true;
        Ok(())
    }
}
