//! Statements about phrases: projections, dependencies, valency and roots.

use super::Reader;
use super::names::Symbol;
use super::tokens::Cursor;
use crate::base::{Error, Result};
use crate::shared_trees::parser::patterns::{Test, TestId};
use crate::shared_trees::parser::rules::{
    Dependency, Need, Projection, ProjectionKind, Root, Side,
};
use crate::shared_trees::structure::Dominance;
use crate::store::Set;

/// The daughters that meet a need.
pub(super) enum Filler {
    Roles(Vec<u32>),
    Conjunct(Side),
}

impl Reader {
    /// Keeps the statement so far, as the reason for what its watchers do.
    pub(super) fn note(&mut self, cursor: &Cursor<'_>) -> u32 {
        self.names.vocabulary.add_line(cursor.citation())
    }

    pub(super) fn project(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let source = self.test(cursor)?;
        cursor.expect("->", "write it as in `project N -> NP`")?;
        let name = cursor.name("a phrase's label")?;
        let label = self.names.label(name, true, cursor)?;
        let kind = if cursor.keyword("headless") {
            ProjectionKind::Headless
        } else {
            ProjectionKind::Headed
        };
        self.rules.projections.push(Projection {
            source,
            label,
            kind,
            place: Some(cursor.place()),
        });
        Ok(())
    }

    pub(super) fn coordinate(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let name = cursor.name("a phrase's label")?;
        let label = self.names.label(name, true, cursor)?;
        if !cursor.keyword("with") {
            return Err(cursor
                .expected("`with`")
                .with_hint("write it as in `coordinate NP with Conj`"));
        }
        let source = self.test(cursor)?;
        let tests = &mut self.rules.tests;
        let conjunct = tests.add(Test::Label(label.to_string()));
        let coordination = tests.add(Test::Coordination);
        let anchor = tests.add(Test::Anchor(source));
        let host = tests.add(Test::All(vec![coordination, anchor, conjunct]));
        let dependency = self.options(conjunct, Side::Before, host, cursor)?;
        for side in [Side::Before, Side::After] {
            self.add_dependency(Dependency {
                side,
                dominance: Dominance::Primary,
                ..dependency.clone()
            });
            self.add_need(host, Filler::Conjunct(side), dependency.note);
        }
        self.rules.projections.push(Projection {
            source,
            label,
            kind: ProjectionKind::Coordination,
            place: Some(cursor.place()),
        });
        Ok(())
    }

    pub(super) fn attach(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let dependent = self.test(cursor)?;
        let sides = [("before", Side::Before), ("after", Side::After)];
        let Some(side) = cursor.one_of(&sides) else {
            let hint = "write it as in `attach Det before NP`";
            return Err(cursor.expected("`before` or `after`").with_hint(hint));
        };
        let host = self.test(cursor)?;
        let dependency = self.options(dependent, side, host, cursor)?;
        self.add_dependency(dependency);
        Ok(())
    }

    fn options(
        &mut self,
        dependent: TestId,
        side: Side,
        host: TestId,
        cursor: &mut Cursor<'_>,
    ) -> Result<Dependency> {
        let mut dependency = Dependency::new(dependent, side, host, 0);
        let mut seen = Vec::new();
        while let Some(option) = cursor.optional_name() {
            let hint = "the options are `as`, `agree`, `within` and `weight`, each once";
            let refuse = |cause: String| Err(cursor.scan.error(option.range(), &cause, hint));
            match option.text {
                text if seen.contains(&text) => return refuse(format!("`{text}` is given twice")),
                "as" => dependency.role = Some(self.names.role(cursor)?),
                "agree" => dependency.agree = self.names.features(cursor)?,
                "within" => {
                    dependency.within =
                        cursor.number("a number of words, from 1", |&words| words > 0)?
                }
                "weight" => dependency.log_weight = cursor.log_weight()?,
                text => return refuse(format!("`{text}` is not an option")),
            }
            seen.push(option.text);
        }
        if let Some(role) = dependency.role {
            self.names.give(Symbol::Role(role));
        }
        dependency.note = self.note(cursor);
        Ok(dependency)
    }

    fn add_dependency(&mut self, new: Dependency) {
        let is_same = |old: &Dependency| {
            old.host == new.host
                && Dependency {
                    note: new.note,
                    ..old.clone()
                } == new
        };
        if !self.rules.dependencies.iter().any(is_same) {
            self.rules.dependencies.push(new);
        }
    }

    fn add_need(&mut self, phrase: TestId, filler: Filler, note: u32) {
        self.rules.needs.push(Need {
            phrase,
            rules: Set::EMPTY,
            note,
        });
        self.fillers.push(filler);
    }

    fn roles(&mut self, cursor: &mut Cursor<'_>) -> Result<Vec<u32>> {
        let mut roles = Vec::new();
        while roles.is_empty() || !cursor.is_at_end() {
            let role = self.names.role(cursor)?;
            if roles.contains(&role) {
                let error = Error::invalid("a role is named twice").with_hint("name each once");
                return Err(error.with_place(cursor.place()));
            }
            roles.push(role);
        }
        Ok(roles)
    }

    pub(super) fn once(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let roles = self.roles(cursor)?;
        let note = self.note(cursor);
        self.rules
            .once
            .extend(roles.into_iter().map(|role| (role, note)));
        Ok(())
    }

    pub(super) fn order(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let roles = self.roles(cursor)?;
        let note = self.note(cursor);
        self.rules.orders.push((roles, note));
        Ok(())
    }

    pub(super) fn need(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let roles = cursor.list("|", |cursor| self.names.role(cursor))?;
        cursor.expect(":", "write it as in `need subject: S`")?;
        let phrase = self.test(cursor)?;
        let note = self.note(cursor);
        self.add_need(phrase, Filler::Roles(roles), note);
        Ok(())
    }

    pub(super) fn root(&mut self, cursor: &mut Cursor<'_>, is_chunk: bool) -> Result<()> {
        if self.names.vocabulary.is_chunked != is_chunk && !self.rules.roots.is_empty() {
            let error = Error::invalid("a grammar has `root` lines or `chunk` lines, and not both")
                .with_place(cursor.place());
            return Err(error
                .with_hint("`root` makes a sentence one tree, and `chunk` a sequence of trees"));
        }
        self.names.vocabulary.is_chunked = is_chunk;
        let root = Root {
            top: self.test(cursor)?,
            log_weight: cursor.optional_log_weight()?,
        };
        self.rules.roots.push(root);
        self.rules.says_roots = true;
        Ok(())
    }

    pub(super) fn finish_phrases(&mut self) {
        let rules = &mut self.rules;
        if rules.roots.is_empty() {
            self.names.vocabulary.is_chunked = true;
            rules.roots.push(Root {
                top: rules.tests.add(Test::Word),
                log_weight: 0.0,
            });
        }
        for (need, filler) in rules.needs.iter_mut().zip(&self.fillers) {
            let fills = |dependency: &Dependency| match filler {
                Filler::Roles(roles) => dependency.role.is_some_and(|role| roles.contains(&role)),
                Filler::Conjunct(side) => {
                    dependency.dominance == Dominance::Primary && dependency.side == *side
                }
            };
            need.rules = (0..)
                .zip(&rules.dependencies)
                .filter(|(_, dependency)| fills(dependency))
                .map(|(rule, _)| rule)
                .collect();
        }
    }
}
