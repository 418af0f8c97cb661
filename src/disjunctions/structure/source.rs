//! The statements of one description, with their places.
//!
//! A statement that came from text is kept as its bytes and read again when it is wanted. Its tree would take several
//! times the room, and a description may have millions of lines.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::names::{Fault, Names, two_arities};
use crate::base::{Error, Limits, Place, Result};
use crate::disjunctions::notation::{Claim, Excerpt, Path, Reader, Statement, Term, is_name_char};

/// A statement is quoted in prose up to this many characters.
const QUOTED: usize = 100;
/// A statement with more terms than this is kept in pieces, so that looking at one part does not read it all.
const LARGE: usize = 500;

#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub file: Option<Arc<str>>,
    pub limits: Limits,
    text: Arc<String>,
    lines: Vec<Line>,
    pub(crate) names: Names,
    /// Mistakes that a statement shows by itself or beside an earlier one.
    pub(crate) errors: Vec<Error>,
    /// The statements that unify two paths outside any disjunction.
    pub(super) sharing: Vec<u32>,
    pub(crate) definitions: Vec<u32>,
    /// The rules that test a rank or a parse, and so name what another statement or structure must supply.
    pub(crate) dependent: Vec<u32>,
    pub(super) uses_entries: bool,
    pub(super) has_anonymous: bool,
    pub(super) shares_in_alternatives: bool,
}

#[derive(Clone, Debug)]
struct Line {
    /// Empty for a statement that was built and not read.
    bytes: Range<u32>,
    number: u32,
    /// A rule that an entry brought with it, or a piece of a large statement. The bytes are those of the whole.
    is_implied: bool,
    /// What the statement is, where its bytes do not say.
    tree: Option<Arc<Statement>>,
}

/// What to point at within a statement.
#[derive(Clone, Copy)]
pub(crate) enum Focus<'a> {
    Whole,
    Word(&'a str),
    /// The brace at this offset, with its name.
    Brace(Option<u32>),
}

impl Source {
    pub(crate) fn read(text: String, file: Option<Arc<str>>, limits: Limits) -> Result<Self> {
        Limits {
            file_bytes: limits.file_bytes.min(u32::MAX as usize),
            ..limits
        }
        .check_file_bytes(text.len())?;
        let text = Arc::new(text);
        let mut source = Self {
            file,
            limits,
            text: Arc::clone(&text),
            ..Self::default()
        };
        let (mut reader, mut counted, mut number) = (Reader::new(&text, &limits), 0, 1);
        while let Some((statement, bytes)) = reader
            .next_statement()
            .map_err(|error| source.filed(error))?
        {
            number +=
                memchr::memchr_iter(b'\n', &text.as_bytes()[counted..bytes.start]).count() as u32;
            counted = bytes.start;
            let line = Line {
                bytes: bytes.start as u32..bytes.end as u32,
                number,
                is_implied: false,
                tree: None,
            };
            if bytes.len() > LARGE && is_large(&statement) {
                source.enter_in_pieces(&line, statement);
            } else {
                source.enter(line, &statement);
            }
        }
        Ok(source)
    }

    /// A source with no statements, whose lines will lie in the same text.
    pub(crate) fn emptied(&self) -> Self {
        Self {
            file: self.file.clone(),
            limits: self.limits,
            text: Arc::clone(&self.text),
            ..Self::default()
        }
    }

    /// Statements that have no text, each kept whole.
    pub(crate) fn of(statements: impl IntoIterator<Item = Statement>, limits: Limits) -> Self {
        let mut source = Self {
            limits,
            ..Self::default()
        };
        statements
            .into_iter()
            .for_each(|statement| source.enter_tree(source.next_line(), statement));
        source
    }

    /// Adds a statement that has no text.
    pub(crate) fn push(&mut self, statement: Statement) {
        if is_large(&statement) {
            self.enter_in_pieces(&self.next_line(), statement);
        } else {
            self.enter_tree(self.next_line(), statement);
        }
    }

    fn next_line(&self) -> Line {
        Line {
            bytes: 0..0,
            number: self.lines.last().map_or(1, |last| last.number + 1),
            is_implied: false,
            tree: None,
        }
    }

    /// Adds a statement of the source that this one was [`emptied`](Self::emptied) from.
    pub(crate) fn copy(&mut self, from: &Self, index: usize) {
        self.enter(from.lines[index].clone(), &from.statement(index));
    }

    /// Adds a statement in the place of one of those, or as `implied` by it.
    pub(crate) fn rewrite(
        &mut self,
        from: &Self,
        index: usize,
        statement: Statement,
        is_implied: bool,
    ) {
        let line = &from.lines[index];
        self.enter_tree(
            Line {
                is_implied: is_implied || line.is_implied,
                ..line.clone()
            },
            statement,
        );
    }

    fn enter_tree(&mut self, line: Line, statement: Statement) {
        let tree = Arc::new(statement);
        self.enter(
            Line {
                tree: Some(Arc::clone(&tree)),
                ..line
            },
            &tree,
        );
    }

    /// Enters a large structure as one statement for each feature.
    fn enter_in_pieces(&mut self, line: &Line, statement: Statement) {
        let mut pieces = vec![statement];
        while let Some(piece) = pieces.pop() {
            match (is_large(&piece), piece) {
                (true, Statement::Unify(path, Term::Arcs(arcs)))
                    if path.0.len() <= self.limits.nesting =>
                {
                    let below =
                        |(step, value)| Statement::Unify(path.join(&Path(vec![step])), value);
                    pieces.extend(arcs.into_iter().rev().map(below));
                }
                (_, piece) => self.enter_tree(
                    Line {
                        is_implied: true,
                        ..line.clone()
                    },
                    piece,
                ),
            }
        }
    }

    fn enter(&mut self, line: Line, statement: &Statement) {
        let index = self.lines.len() as u32;
        self.lines.push(line);
        let mut faults = Vec::new();
        let seen = self
            .names
            .inspect(statement, index, &self.limits, &mut faults);
        for fault in faults {
            let (error, at) = match fault {
                Fault::Plain(error, at) => (error, at),
                Fault::Arity(choice, first) => {
                    let (here, elsewhere) = (
                        choice.alternatives.len() as u32,
                        format!("in {}", self.label(first.index as usize)),
                    );
                    (
                        two_arities(&choice.name, here, first.arity, &elsewhere),
                        choice.at,
                    )
                }
            };
            self.errors
                .push(self.blame(index as usize, Focus::Brace(at), error));
        }
        match statement {
            Statement::Unify(..) => {
                self.sharing.extend(seen.shares.then_some(index));
                self.uses_entries |= seen.uses_entries;
                self.has_anonymous |= seen.has_anonymous;
                self.shares_in_alternatives |= seen.shares_in_alternatives;
            }
            Statement::Rule(rule)
                if rule
                    .tests()
                    .all(|test| matches!(test.claim, Claim::Value(..))) => {}
            Statement::Rule(_) => self.dependent.push(index),
            Statement::Type(..) | Statement::Entry(..) => self.definitions.push(index),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    fn written(&self, index: usize) -> &str {
        let bytes = &self.lines[index].bytes;
        &self.text[bytes.start as usize..bytes.end as usize]
    }

    pub(crate) fn statement(&self, index: usize) -> Cow<'_, Statement> {
        match &self.lines[index].tree {
            Some(tree) => Cow::Borrowed(tree),
            None => Cow::Owned(
                Reader::new(self.written(index), &self.limits)
                    .statement()
                    .expect("it was read before"),
            ),
        }
    }

    pub(crate) fn statements(&self) -> impl Iterator<Item = Cow<'_, Statement>> {
        (0..self.len()).map(|index| self.statement(index))
    }

    /// Whether any statement has `word` as a bare atom.
    pub(super) fn has_word(&self, word: &str) -> bool {
        let mut is_found = false;
        for statement in self.statements() {
            statement
                .visit(&mut |term| is_found |= matches!(term, Term::Word(found) if found == word));
        }
        is_found
    }

    /// `line 4`, or `statement 4` for one that was built.
    pub(super) fn label(&self, index: usize) -> String {
        let line = &self.lines[index];
        format!(
            "{} {}",
            if line.bytes.is_empty() {
                "statement"
            } else {
                "line"
            },
            line.number
        )
    }

    /// A statement on one short line, as it was written, with its place.
    pub(crate) fn cite(&self, index: usize) -> String {
        let (written, mut quote) = (self.written(index), Excerpt::new(QUOTED));
        if written.is_empty() || self.lines[index].is_implied {
            quote.add(self.statement(index));
        } else {
            // The lines of a bracket are joined. A `#` among quotation marks may be no comment, and is left.
            let bare = written.lines().map(|line| {
                if line.contains('"') {
                    line
                } else {
                    line.split('#').next().unwrap_or(line)
                }
            });
            let mut lines = bare
                .map(str::trim)
                .filter(|line| !line.is_empty())
                .enumerate();
            lines.all(|(at, line)| quote.add(if at == 0 { "" } else { " " }) && quote.add(line));
        }
        format!("{} (`{}`)", self.label(index), quote.text)
    }

    /// Places an error in a statement.
    pub(crate) fn blame(&self, index: usize, focus: Focus<'_>, error: Error) -> Error {
        let (line, written) = (&self.lines[index], self.written(index));
        if written.is_empty() {
            return error;
        }
        let found = match focus {
            Focus::Whole => None,
            Focus::Word(word) => find_word(written, word),
            Focus::Brace(at) => at.and_then(|at| {
                let inside = written.get(at as usize..)?.strip_prefix('{')?;
                let after = inside.trim_start_matches(is_name_char);
                Some(
                    at as usize
                        ..written.len()
                            - if after.starts_with(':') {
                                after.len()
                            } else {
                                inside.len()
                            },
                )
            }),
        };
        // Counting lines from this one, and not from the top, keeps many findings in a long file cheap.
        let top = self.text[..line.bytes.start as usize]
            .rfind('\n')
            .map_or(0, |at| at + 1);
        let (range, shift) = (
            found.unwrap_or(0..written.len()),
            line.bytes.start as usize - top,
        );
        let place = Place::within(&self.text[top..], range.start + shift..range.end + shift);
        self.filed(error.with_place(place.starting_on_line(line.number as usize)))
    }

    pub(crate) fn filed(&self, error: Error) -> Error {
        self.file.iter().fold(error, Error::in_file)
    }
}

/// The first place where `word` stands whole.
fn find_word(text: &str, word: &str) -> Option<Range<usize>> {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let mut places = text.match_indices(word).map(|(at, _)| at..at + word.len());
    places.find(|place| {
        !text[..place.start].ends_with(is_letter) && !text[place.end..].starts_with(is_letter)
    })
}

fn is_large(statement: &Statement) -> bool {
    let mut terms = 0;
    matches!(statement, Statement::Unify(_, term @ Term::Arcs(_)) if term.has(|_| {
        terms += 1;
        terms > LARGE
    }))
}
