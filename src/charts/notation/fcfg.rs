//! NLTK's feature grammars, `.fcfg`.
//!
//! ```text
//! rule        = category ("->" | "→") alternative { "|" alternative }
//! alternative = { category | 'word' | "word" }
//! ```

use std::ops::Range;
use std::sync::Arc;

use super::lines::{Line, WORD, lines, no_rules};
use super::spellings;
use crate::base::{Limits, Result};
use crate::charts::parser::unification::Unification;
use crate::charts::structure::category::{Atoms, Logic, NAME, Reader, Workspace};
use crate::charts::structure::feature_forest::{MOTHER, Rule, Rules, Symbol};
use crate::features::{Content, Node, Paths, Symbols};
use crate::sentence::Parser;

/// A grammar that is still being read.
struct FcfgReader<'a> {
    limits: &'a Limits,
    space: Workspace,
    rules: Vec<Rule>,
    labels: Symbols,
    words: Symbols,
    /// Where each label first stands in the source.
    mentions: Vec<usize>,
    /// The size of the rules. Each alternative has a left side of its own, so this can outgrow the
    /// source.
    size: usize,
}

pub(crate) fn read(source: &str, limits: &Limits) -> Result<Arc<dyn Parser>> {
    let mut grammar = FcfgReader {
        limits,
        space: Workspace::new(Atoms::new(logic(source))),
        rules: Vec::new(),
        labels: Symbols::default(),
        words: Symbols::default(),
        mentions: Vec::new(),
        size: 0,
    };
    let mut first = None;
    let mut start = None;
    for line in lines(source) {
        let line = line?;
        let blame = |error| line.blame(error);
        if line.is_start {
            grammar.space.graph.clear();
            let mut reader = Reader::new(&line.text, 0, &mut grammar.space, limits);
            reader.category().map_err(blame)?;
            drop(reader);
            start = Some(line);
        } else {
            grammar.alternatives(&line).map_err(blame)?;
            first.get_or_insert(line);
        }
    }
    let first = first.ok_or_else(no_rules)?;
    let line = start.as_ref().unwrap_or(&first);
    let blame = |error| line.blame(error);
    grammar.start_rule(line).map_err(blame)?;
    spellings::reconcile(&mut grammar.rules, grammar.labels.len(), &mut grammar.space);
    let symbols = [grammar.labels, grammar.words];
    let atoms = grammar.space.atoms;
    let rules = Rules::new(grammar.rules, symbols, atoms, source, start.is_some());
    Ok(Arc::new(Unification::new(rules, grammar.mentions)))
}

/// NLTK is told which logic to read. Here a grammar shows it, in any of its lines.
fn logic(source: &str) -> Logic {
    let has_terms = source.contains('<');
    if has_terms
        && lines(source)
            .map_while(Result::ok)
            .any(|line| Logic::has_drs(&line.text))
    {
        Logic::Drt
    } else {
        Logic::FirstOrder
    }
}

/// A category as it was read, and where it stands in its line.
type PlacedCategory = (Node, Range<usize>);

enum WrittenDaughter {
    Category(PlacedCategory),
    Word(u32),
}

fn category(reader: &mut Reader<'_, '_>) -> Result<PlacedCategory> {
    let start = reader.at;
    let node = reader.category()?;
    Ok((node, start..reader.at))
}

impl FcfgReader<'_> {
    /// Adds a rule for each alternative. They share no variables, so each reads the left side
    /// again.
    fn alternatives(&mut self, line: &Line<'_>) -> Result<()> {
        let mut resume = None;
        loop {
            self.space.graph.clear();
            let mut reader = Reader::new(&line.text, 0, &mut self.space, self.limits);
            let mother = category(&mut reader)?;
            if !reader.take("->") && !reader.take("→") {
                let hint = match reader.peek() {
                    Some(b'>') if line.text[..reader.at].ends_with('-') => {
                        "put a space before the arrow: a name may hold `-`"
                    }
                    Some(b'[') => "remove the space before `[`",
                    _ => {
                        "a rule is one category, an arrow and its daughters; \
                         end a line with `\\` to continue it"
                    }
                };
                return Err(reader.refuse(reader.up_to_space(), "expected `->`", hint));
            }
            reader.at = resume.unwrap_or(reader.at);
            let mut daughters = Vec::new();
            while !matches!(reader.skip_spaces(), None | Some(b'|')) {
                let start = *reader;
                let unclosed = |_| start.refuse(start.up_to_space(), WORD.unclosed, WORD.hint);
                daughters.push(match reader.quoted(&WORD).map_err(unclosed)? {
                    Some(word) => WrittenDaughter::Word(self.words.intern(&word)),
                    None if reader.sees("#") => {
                        return Err(reader.unexpected("a comment takes a whole line"));
                    }
                    None => WrittenDaughter::Category(category(&mut reader)?),
                });
            }
            let has_more = reader.take("|");
            resume = Some(reader.at);
            let variables = reader.variables();
            let label = self.label(line, &mother);
            self.add(line, label, mother.0, daughters, variables)?;
            if !has_more {
                return Ok(());
            }
        }
    }

    /// Adds the last rule. Its mother is empty, and its daughter is what `line` starts with.
    fn start_rule(&mut self, line: &Line<'_>) -> Result<()> {
        self.space.graph.clear();
        let mut reader = Reader::new(&line.text, 0, &mut self.space, self.limits);
        let start = category(&mut reader)?;
        if line.is_start && reader.peek().is_some() {
            let hint = "put anything else on a line of its own";
            return Err(reader.refuse(reader.up_to_space(), "`%start` takes one category", hint));
        }
        let variables = reader.variables();
        let label = self.label(line, &start);
        let mother = self.space.graph.structure(&[]);
        let daughters = vec![WrittenDaughter::Category(start)];
        self.add(line, label, mother, daughters, variables)
    }

    fn add(
        &mut self,
        line: &Line<'_>,
        label: u32,
        mother: Node,
        written: Vec<WrittenDaughter>,
        variables: Node,
    ) -> Result<()> {
        let mut arcs = vec![(MOTHER, mother)];
        let mut daughters = Vec::with_capacity(written.len());
        for (position, daughter) in (1..).zip(written) {
            match daughter {
                WrittenDaughter::Word(word) => daughters.push(Symbol::Word(word)),
                WrittenDaughter::Category(category) => {
                    arcs.push((position, category.0));
                    daughters.push(Symbol::Label(self.label(line, &category)));
                }
            }
        }

        let positions = self.space.graph.structure(&arcs);
        self.space.evaluate(&[positions]);
        let categories = self
            .space
            .freeze([(positions, Paths::ALL), (variables, Paths::ALL)]);
        self.size += categories.len();
        self.limits.check_file_bytes(self.size)?;
        self.rules.push(Rule {
            mother: label,
            daughters: daughters.into(),
            categories,
            range: line.offset(0)..line.offset(line.text.len()),
        });
        Ok(())
    }

    /// A category with no name, or a variable for one, only matches another that is written the
    /// same way.
    fn label(&mut self, line: &Line<'_>, (category, range): &PlacedCategory) -> u32 {
        let Workspace { graph, atoms, .. } = &self.space;
        let text = &line.text[range.clone()];
        let label = self.labels.intern(
            match graph.get(*category, NAME).map(|name| graph.content(name)) {
                Some(Content::Atom(name)) => atoms.name(name),
                Some(_) => text.split(['[', '/']).next().unwrap_or(text).trim_end(),
                None => "",
            },
        );
        if label as usize == self.mentions.len() {
            self.mentions.push(line.offset(range.start));
        }
        label
    }
}
