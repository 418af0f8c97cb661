//! NLTK's feature grammars, `.fcfg`.
//!
//! ```text
//! rule        = category "->" alternative { "|" alternative }
//! alternative = { category | 'word' | "word" }
//! ```

use std::ops::Range;
use std::sync::Arc;

use super::lines::{Line, lines, no_rules};
use crate::base::{Error, Limits, Result};
use crate::charts::parser::unification::Unification;
use crate::charts::structure::category::{Atoms, NAME, Reader, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rule, Rules, Symbol};
use crate::features::{Content, Node, Paths, Symbols};
use crate::sentence::Parser;

/// A grammar that is still being read.
struct Draft<'a> {
    limits: &'a Limits,
    space: Workspace,
    rules: Vec<Rule>,
    labels: Symbols,
    words: Symbols,
    /// Where each label first stands in the source.
    mentions: Vec<usize>,
    /// The size of the rules. Each alternative has a left side of its own, so this can outgrow the source.
    size: usize,
}

pub(crate) fn read(source: &str, limits: &Limits) -> Result<Arc<dyn Parser>> {
    let (rules, labels, words, mentions) = Default::default();
    let mut draft = Draft {
        limits,
        space: Workspace::new(Atoms::new()),
        rules,
        labels,
        words,
        mentions,
        size: 0,
    };
    let (mut first, mut start) = (None, None);
    for line in lines(source) {
        let line = line?;
        if line.is_start {
            draft.space.graph.clear();
            Reader::new(&line.text, 0, &mut draft.space, limits)
                .category()
                .map_err(|error| blame(&line, error))?;
            start = Some(line);
        } else {
            draft
                .alternatives(&line)
                .map_err(|error| blame(&line, error))?;
            first.get_or_insert(line);
        }
    }
    let first = first.ok_or_else(no_rules)?;
    let line = start.as_ref().unwrap_or(&first);
    draft.start_rule(line).map_err(|error| blame(line, error))?;
    let Draft {
        space,
        rules,
        labels,
        words,
        mentions,
        ..
    } = draft;
    Ok(Arc::new(Unification::new(
        Rules::new(rules, [labels, words], space.atoms, source, start.is_some()),
        mentions,
    )))
}

/// Moves an error's place from within the line to within the source.
fn blame(line: &Line<'_>, error: Error) -> Error {
    let range = error
        .place()
        .map_or(0..line.text.len(), |place| place.range());
    line.blame(error, range)
}

fn fault(reader: &Reader<'_, '_>, line: &Line<'_>, cause: &str, hint: &str) -> Error {
    let token = reader
        .rest()
        .find(char::is_whitespace)
        .unwrap_or(reader.rest().len());
    Error::syntax(cause)
        .at(&line.text, reader.at..reader.at + token)
        .with_hint(hint)
}

/// A category as it was read, and where it stands in its line.
type Category = (Node, Range<usize>);

impl Draft<'_> {
    /// Adds a rule for each alternative. Each has variables of its own, and so reads the left side again.
    fn alternatives(&mut self, line: &Line<'_>) -> Result<()> {
        let mut resume = None;
        loop {
            self.space.graph.clear();
            let mut reader = Reader::new(&line.text, 0, &mut self.space, self.limits);
            let mother = (reader.category()?, 0..reader.at);
            if !reader.take("->") {
                let hint = match reader.rest().chars().next() {
                    Some('>') if line.text[..reader.at].ends_with('-') => {
                        "put a space before the arrow: a name may hold `-`"
                    }
                    Some('[') => "remove the space before `[`",
                    _ => {
                        "a rule is one category, an arrow and its daughters; end a line with `\\` to continue it"
                    }
                };
                return Err(fault(&reader, line, "expected `->`", hint));
            }
            reader.at = resume.unwrap_or(reader.at);
            let mut daughters = Vec::new();
            while let Some(next) = reader.rest().chars().next().filter(|&next| next != '|') {
                let at = reader.at;
                daughters.push(match next {
                    '\'' | '"' => {
                        let hint = r#"there are no escapes, so put a word with an apostrophe in double quotes: "it's""#;
                        let word = reader.rest()[1..].split_once(next).map(|(word, _)| word);
                        let word =
                            word.ok_or_else(|| fault(&reader, line, "this quotation mark is never closed", hint))?;
                        reader.at += word.len() + 2;
                        reader.take("");
                        Err(self.words.intern(word))
                    }
                    '#' => return Err(fault(&reader, line, "unexpected `#`", "a comment takes a whole line")),
                    _ => Ok((reader.category()?, at..reader.at)),
                });
            }
            resume = reader.take("|").then_some(reader.at);
            let variables = reader.variables();
            self.add(line, Some(mother), daughters, variables)?;
            if resume.is_none() {
                return Ok(());
            }
        }
    }

    /// Adds the last rule, whose daughter is the category that `line` starts with.
    fn start_rule(&mut self, line: &Line<'_>) -> Result<()> {
        self.space.graph.clear();
        let mut reader = Reader::new(&line.text, 0, &mut self.space, self.limits);
        let start = (reader.category()?, 0..reader.at);
        if line.is_start && !reader.rest().is_empty() {
            return Err(fault(
                &reader,
                line,
                "`%start` takes one category",
                "put anything else on a line of its own",
            ));
        }
        let variables = reader.variables();
        self.add(line, None, vec![Ok(start)], variables)
    }

    /// Each daughter is a category, or else a word. The start rule has no mother.
    fn add(
        &mut self,
        line: &Line<'_>,
        mother: Option<Category>,
        daughters: Vec<Result<Category, u32>>,
        variables: Node,
    ) -> Result<()> {
        let label = mother
            .as_ref()
            .or(daughters.first().and_then(|start| start.as_ref().ok()))
            .map_or(0, |first| self.label(line, first));
        let mut arcs = vec![(
            MOTHER,
            mother.map_or_else(|| self.space.graph.structure(&[]), |mother| mother.0),
        )];
        let symbol = |(position, daughter): (u32, Result<Category, u32>)| {
            daughter.map_or_else(Symbol::Word, |category| {
                arcs.push((position, category.0));
                Symbol::Label(self.label(line, &category))
            })
        };
        let daughters = (1..).zip(daughters).map(symbol).collect();
        let positions = self.space.graph.structure(&arcs);
        self.space.evaluate(&[positions]);
        let categories = self
            .space
            .freeze([(positions, Paths::ALL), (variables, Paths::ALL)]);
        self.size += categories.len();
        self.limits.check_file_bytes(self.size)?;
        self.rules.push(Rule {
            mother: label,
            daughters,
            categories,
            range: line.offset(0)..line.offset(line.text.len()),
        });
        Ok(())
    }

    /// A category with no name, or a variable for one, only matches another that is written the same way.
    fn label(&mut self, line: &Line<'_>, (category, range): &Category) -> u32 {
        let (Workspace { graph, atoms, .. }, text) = (&self.space, &line.text[range.clone()]);
        let label = self.labels.intern(
            match graph.get(*category, NAME).map(|name| graph.content(name)) {
                Some(Content::Atom(name)) => atoms.name(name),
                Some(_) => text.split(['[', '/']).next().unwrap_or(text).trim_end(),
                None => "",
            },
        );
        self.mentions
            .extend((label as usize == self.mentions.len()).then(|| line.offset(range.start)));
        label
    }
}
