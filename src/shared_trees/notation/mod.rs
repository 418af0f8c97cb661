//! The `.uqt` format: grammars of unary quasi-trees, for the fusion parser.
//! docs/shared-trees.md is its reference.

mod conditions;
mod names;
mod phrases;
mod selections;
mod streams;
mod tokens;
mod words;

use std::sync::Arc;

use hashbrown::HashMap;
use names::Symbols;
use tokens::Cursor;

use crate::base::{Error, Limits, Result};
use crate::sentence::Parser;
use crate::shared_trees::parser::Fusion;
use crate::shared_trees::parser::rules::Rules;

type ReadStatement = fn(&mut Reader, &mut Cursor<'_>) -> Result<()>;

const STATEMENTS: [(&str, ReadStatement); 19] = [
    ("word", Reader::word),
    ("ending", Reader::ending),
    ("inflect", Reader::inflect),
    ("guess", Reader::guess),
    ("tag", Reader::tag),
    ("class", Reader::class),
    ("project", Reader::project),
    ("coordinate", Reader::coordinate),
    ("attach", Reader::attach),
    ("once", Reader::once),
    ("need", Reader::need),
    ("order", Reader::order),
    ("root", |reader, cursor| reader.root(cursor, false)),
    ("chunk", |reader, cursor| reader.root(cursor, true)),
    ("remove", Reader::remove),
    ("select", Reader::select),
    ("prefer", Reader::prefer),
    ("threshold", Reader::threshold),
    ("shallow", Reader::shallow),
];

/// Statements about an analyser's output. A line of a list of words may start with one of these
/// keywords, whatever follows it.
const STREAM_STATEMENTS: [(&str, ReadStatement); 3] = [
    ("delimiter", Reader::delimiter),
    ("compound", Reader::compound),
    ("weights", Reader::weights),
];

/// A grammar, as far as it has been read.
#[derive(Default)]
struct Reader {
    rules: Rules,
    names: Symbols,
    limits: Limits,
    paradigms: HashMap<String, Vec<words::Ending>>,
    /// For each of the rules' needs, what meets it. That is known once every dependency is.
    fillers: Vec<phrases::Filler>,
}

pub(crate) fn read(text: &str, limits: &Limits) -> Result<Arc<dyn Parser>> {
    let mut reader = Reader {
        limits: *limits,
        ..Reader::default()
    };
    let statements = Cursor::statements(text);
    if statements.is_empty() {
        return Err(Error::invalid("the grammar is empty")
            .with_hint("start with a line such as `word N: man dog`"));
    }
    for mut cursor in statements {
        let keyword = cursor.name("a statement")?;
        let kinds = || STATEMENTS.iter().chain(&STREAM_STATEMENTS);
        let Some((_, statement)) = kinds().find(|(name, _)| *name == keyword.text) else {
            let known: Vec<&str> = kinds().map(|(name, _)| *name).collect();
            let cause = format!("`{}` does not start a statement", keyword.text);
            let hint = format!(
                "indent a line that goes on from the last, or start with one of: {}",
                known.join(", ")
            );
            let error = cursor.scan.error(keyword.range(), &cause, &hint);
            return Err(error.suggesting(keyword.text, known));
        };
        statement(&mut reader, &mut cursor)?;
        if !cursor.is_at_end() {
            return Err(cursor.expected("the end of the statement"));
        }
    }
    reader.finish_phrases();
    let vocabulary = reader.names.finish(text, &mut reader.rules)?;
    let parser = Fusion::new(reader.rules, vocabulary).punctuated_as(text);
    Ok(Arc::new(parser))
}
