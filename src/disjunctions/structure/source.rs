//! The statements of one description, with their places.
//!
//! A statement that came from text is kept as its bytes and read again when it is wanted. Its tree
//! would take several times the room, and a description may have millions of lines.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::names::{Mistake, NameUses, two_arities};
use crate::base::{Error, Limits, Place, Result};
use crate::disjunctions::notation::{
    Claim, Excerpt, Path, Reader, Statement, Term, Test, Text, is_name_char,
};

/// A statement is quoted in prose up to this many characters.
const QUOTED: usize = 100;
/// A statement with more terms than this is kept in pieces, so that looking at one part does not
/// read it all.
const LARGE: usize = 500;

/// The position of a statement in its [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StatementIndex(pub(super) u32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub file: Option<Arc<str>>,
    pub limits: Limits,
    text: Arc<String>,
    lines: Vec<Stored>,
    pub(crate) names: NameUses,
    /// For a fact, those of its names that expansion made up.
    pub(super) fresh: BTreeSet<Text>,
    /// Mistakes that a statement shows by itself or beside an earlier one.
    pub(crate) errors: Vec<Error>,
    /// The statements that unify two paths outside any disjunction.
    pub(super) sharing: Vec<StatementIndex>,
    pub(crate) definitions: Vec<StatementIndex>,
    /// The rules that test a rank or a parse, and so name what another statement or structure must
    /// supply.
    pub(crate) dependent: Vec<StatementIndex>,
    pub(super) uses_entries: bool,
    pub(super) has_anonymous: bool,
    pub(super) shares_in_alternatives: bool,
}

#[derive(Clone, Debug)]
struct Stored {
    /// Empty for a statement that was built and not read.
    bytes: Range<u32>,
    number: u32,
    /// A rule that an entry brought with it, or a piece of a large statement. The bytes are those
    /// of the whole.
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
        // Offsets are kept in 32 bits.
        let mut capped = limits;
        capped.file_bytes = limits.file_bytes.min(u32::MAX as usize);
        capped.check_file_bytes(text.len())?;
        let text = Arc::new(text);
        let mut source = Self {
            file,
            limits,
            text: Arc::clone(&text),
            ..Self::default()
        };
        let mut reader = Reader::new(&text, &limits);
        let mut counted = 0;
        let mut number = 1;
        while let Some((statement, bytes)) = reader.next_statement().map_err(|e| source.filed(e))? {
            number +=
                memchr::memchr_iter(b'\n', &text.as_bytes()[counted..bytes.start]).count() as u32;
            counted = bytes.start;
            let line = Stored {
                bytes: bytes.start as u32..bytes.end as u32,
                number,
                is_implied: false,
                tree: None,
            };
            if bytes.len() > LARGE && is_large(&statement) {
                source.enter_in_pieces(line, statement);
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
        for statement in statements {
            source.enter_tree(source.next_line(), statement);
        }
        source
    }

    /// Adds a statement that has no text.
    pub(super) fn push(&mut self, statement: Statement) {
        if is_large(&statement) {
            self.enter_in_pieces(self.next_line(), statement);
        } else {
            self.enter_tree(self.next_line(), statement);
        }
    }

    fn next_line(&self) -> Stored {
        Stored {
            bytes: 0..0,
            number: self.lines.last().map_or(1, |last| last.number + 1),
            is_implied: false,
            tree: None,
        }
    }

    /// Adds a statement of the source that this one was [`emptied`](Self::emptied) from.
    pub(crate) fn copy(&mut self, from: &Self, index: StatementIndex) {
        self.enter(from.line(index).clone(), &from.statement(index));
    }

    /// Adds a statement in the place of one of those, or as `implied` by it.
    pub(crate) fn rewrite(
        &mut self,
        from: &Self,
        index: StatementIndex,
        statement: Statement,
        is_implied: bool,
    ) {
        let mut line = from.line(index).clone();
        line.is_implied |= is_implied;
        self.enter_tree(line, statement);
    }

    fn enter_tree(&mut self, mut line: Stored, statement: Statement) {
        let tree = Arc::new(statement);
        line.tree = Some(Arc::clone(&tree));
        self.enter(line, &tree);
    }

    /// Enters a large structure as one statement for each feature.
    fn enter_in_pieces(&mut self, mut line: Stored, statement: Statement) {
        line.is_implied = true;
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
                (_, piece) => self.enter_tree(line.clone(), piece),
            }
        }
    }

    fn enter(&mut self, line: Stored, statement: &Statement) {
        let index = StatementIndex(self.lines.len() as u32);
        self.lines.push(line);
        let mut mistakes = Vec::new();
        let seen = self
            .names
            .inspect(statement, index, &self.limits, &mut mistakes);
        for mistake in mistakes {
            let (error, at) = match mistake {
                Mistake::Plain(error, at) => (error, at),
                Mistake::Arity(choice, first) => {
                    let arity = choice.alternatives.len() as u32;
                    let elsewhere = format!("in {}", self.label(first.index));
                    let error = two_arities(&choice.name, arity, first.arity, &elsewhere);
                    (error, choice.at)
                }
            };
            self.errors.push(self.blame(index, Focus::Brace(at), error));
        }
        let tests_value = |test: &Test| matches!(test.claim, Claim::Value(..));
        match statement {
            Statement::Unify(..) => {
                if seen.shares {
                    self.sharing.push(index);
                }
                self.uses_entries |= seen.uses_entries;
                self.has_anonymous |= seen.has_anonymous;
                self.shares_in_alternatives |= seen.shares_in_alternatives;
            }
            Statement::Rule(rule) if rule.tests().all(tests_value) => {}
            Statement::Rule(_) => self.dependent.push(index),
            Statement::Type(..) | Statement::Entry(..) => self.definitions.push(index),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn indices(&self) -> impl Iterator<Item = StatementIndex> + use<> {
        (0..self.len() as u32).map(StatementIndex)
    }

    fn line(&self, index: StatementIndex) -> &Stored {
        &self.lines[index.0 as usize]
    }

    fn written(&self, index: StatementIndex) -> &str {
        let bytes = &self.line(index).bytes;
        &self.text[bytes.start as usize..bytes.end as usize]
    }

    pub(crate) fn statement(&self, index: StatementIndex) -> Cow<'_, Statement> {
        if let Some(tree) = &self.line(index).tree {
            return Cow::Borrowed(tree);
        }
        let mut reader = Reader::new(self.written(index), &self.limits);
        Cow::Owned(reader.statement().expect("it was read before"))
    }

    pub(crate) fn statements(&self) -> impl Iterator<Item = Cow<'_, Statement>> {
        self.indices().map(|index| self.statement(index))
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
    fn label(&self, index: StatementIndex) -> String {
        match self.line(index) {
            line if line.bytes.is_empty() => format!("statement {}", line.number),
            line => format!("line {}", line.number),
        }
    }

    /// A statement on one short line, as it was written, with its place.
    pub(crate) fn cite(&self, index: StatementIndex) -> String {
        let written = self.written(index);
        let mut quote = Excerpt::new(QUOTED);
        if written.is_empty() || self.line(index).is_implied {
            quote.add(self.statement(index));
        } else {
            let lines = written.lines().map(without_comment);
            for (at, line) in lines.filter(|line| !line.is_empty()).enumerate() {
                let gap = if at == 0 { "" } else { " " };
                let fits = quote.add(format_args!("{gap}{line}"));
                if !fits {
                    break;
                }
            }
        }
        format!("{} (`{}`)", self.label(index), quote.text)
    }

    /// Places an error in a statement.
    pub(crate) fn blame(&self, index: StatementIndex, focus: Focus<'_>, error: Error) -> Error {
        let line = self.line(index);
        let written = self.written(index);
        if written.is_empty() {
            return error;
        }
        let found = match focus {
            Focus::Whole => None,
            Focus::Word(word) => find_word(written, word),
            Focus::Brace(at) => at.and_then(|at| find_brace(written, at as usize)),
        };
        // Counting lines from this one, and not from the top, keeps many findings in a long file
        // cheap.
        let before = &self.text[..line.bytes.start as usize];
        let top = before.rfind('\n').map_or(0, |at| at + 1);
        let range = found.unwrap_or(0..written.len());
        let shift = before.len() - top;
        let place = Place::within(&self.text[top..], range.start + shift..range.end + shift);
        self.filed(error.with_place(place.starting_on_line(line.number as usize)))
    }

    pub(crate) fn filed(&self, error: Error) -> Error {
        match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        }
    }
}

/// A `#` among quotation marks may be no comment, and is left.
fn without_comment(line: &str) -> &str {
    match line.split_once('#') {
        Some((code, _)) if !line.contains('"') => code.trim(),
        _ => line.trim(),
    }
}

/// The brace at `at`, with the name that follows it, if any.
fn find_brace(text: &str, at: usize) -> Option<Range<usize>> {
    let inside = text.get(at..)?.strip_prefix('{')?;
    let after = inside.trim_start_matches(is_name_char);
    let is_named = after.starts_with(':');
    Some(at..text.len() - if is_named { after.len() } else { inside.len() })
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
    let Statement::Unify(_, term @ Term::Arcs(_)) = statement else {
        return false;
    };
    // The search stops at the first term too many.
    let mut terms = 0;
    term.has(|_| {
        terms += 1;
        terms > LARGE
    })
}
