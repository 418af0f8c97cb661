//! The `.uqt` format: grammars of unary quasi-trees, for the fusion parser. docs/shared-trees.md is its reference.

mod conditions;
mod cursor;
mod names;
mod phrases;
mod selections;

mod words;

use std::sync::Arc;

use cursor::Cursor;
use hashbrown::HashMap;
use names::Names;

use crate::base::{Error, Limits, Result};
use crate::sentence::Parser;
use crate::shared_trees::parser::Fusion;
use crate::shared_trees::parser::rules::Rules;

type Statement = fn(&mut Reader, &mut Cursor<'_>) -> Result<()>;

const STATEMENTS: [(&str, Statement); 19] = [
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

/// A grammar, as far as it has been read.
#[derive(Default)]
struct Reader {
    rules: Rules,
    names: Names,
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
        let Some((_, statement)) = STATEMENTS.iter().find(|own| own.0 == keyword.text) else {
            let known = STATEMENTS.map(|own| own.0);
            let error = Error::syntax(format!("`{}` does not start a statement", keyword.text))
                .with_hint(format!(
                    "indent a line that goes on from the last, or start with one of: {}",
                    known.join(", ")
                ));
            return Err(cursor.blame(keyword, error.suggesting(keyword.text, known)));
        };
        statement(&mut reader, &mut cursor)?;
        cursor.finish()?;
    }
    reader.finish_phrases();
    let Reader {
        mut rules, names, ..
    } = reader;
    let vocabulary = names.finish(text, &mut rules)?;
    Ok(Arc::new(Fusion::new(rules, vocabulary)))
}
