//! One type for a grammar in any notation.

use std::any::Any;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::{cfg, fcfg, tag, uqt};
use crate::base::{Error, Finding, Limits, Result, text};
use crate::parsers::Parser;
use crate::solver::Solver;

const BUILT_IN: [(&str, Notation, &str); 3] = [
    (
        "english",
        Notation::Uqt,
        include_str!("../../grammars/english.uqt"),
    ),
    (
        "english-tag",
        Notation::Tag,
        include_str!("../../grammars/english.tag"),
    ),
    (
        "french",
        Notation::Uqt,
        include_str!("../../grammars/french.uqt"),
    ),
];

/// The way a grammar is written, which also decides its parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// NLTK's context-free grammars, `.cfg`.
    Cfg,
    /// NLTK's probabilistic grammars, `.pcfg`.
    Pcfg,
    /// NLTK's feature grammars, `.fcfg`.
    Fcfg,
    /// Unary quasi-trees for the fusion parser, `.uqt`.
    Uqt,
    /// Lexicalised tree-adjoining grammars for the D-theory parser, `.tag`.
    Tag,
}

impl Notation {
    fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "cfg" => Some(Self::Cfg),
            "pcfg" => Some(Self::Pcfg),
            "fcfg" => Some(Self::Fcfg),
            "uqt" => Some(Self::Uqt),
            "tag" => Some(Self::Tag),
            _ => None,
        }
    }
}

/// A loaded grammar. It is cheap to clone, and threads may parse with it at the same time.
#[derive(Clone)]
pub struct Grammar {
    parser: Arc<dyn Parser>,
    notation: Notation,
    name: Option<Arc<str>>,
    limits: Limits,
}

impl Grammar {
    /// Loads a file, in the [`Notation`] that its extension names, or a built-in grammar: `english`, `french` or
    /// `english-tag`.
    ///
    /// # Errors
    /// If the file cannot be read or is malformed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(path, Limits::default())
    }

    /// Loads a grammar under limits, which then hold for its sentences and their solvers too.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_with(path: impl AsRef<Path>, limits: Limits) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let loaded = match (BUILT_IN.iter().find(|built_in| built_in.0 == name), Notation::of(path)) {
            (Some((_, notation, text)), _) => Self::read(text, *notation, limits),
            (None, Some(notation)) => text::read(path, &limits).and_then(|text| Self::read(&text, notation, limits)),
            (None, None) => Err(Error::unknown("this is not the name of a grammar")
                .with_hint("give a .cfg, .pcfg, .fcfg, .uqt or .tag file, or `english`, `french` or `english-tag`")
                .suggesting(&name, BUILT_IN.map(|built_in| built_in.0))),
        };
        Ok(Self {
            name: Some(name.as_ref().into()),
            ..loaded.map_err(|error| error.in_file(&name))?
        })
    }

    /// Reads a grammar from its text.
    ///
    /// # Errors
    /// If it is malformed.
    pub fn from_text(text: &str, notation: Notation) -> Result<Self> {
        Self::read(&text::normalise(text), notation, Limits::default())
    }

    fn read(text: &str, notation: Notation, limits: Limits) -> Result<Self> {
        let read = match notation {
            Notation::Cfg => cfg::read,
            Notation::Pcfg => cfg::read_weighted,
            Notation::Fcfg => fcfg::read,
            Notation::Uqt => uqt::read,
            Notation::Tag => tag::read,
        };
        Ok(Self {
            parser: read(text, &limits)?,
            notation,
            name: None,
            limits,
        })
    }

    /// How the grammar was written.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// The limits on its sentences and their solvers.
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Changes those limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Parses a sentence, and returns a solver that holds all its readings. A sentence with none is not an error:
    /// the count is 0, and [`Solver::diagnosis`] says why.
    ///
    /// # Errors
    /// If the sentence passes one of the [`Limits`].
    pub fn parse(&self, sentence: &str) -> Result<Solver> {
        self.parse_normal(&self.parser.words(&text::normalise(sentence)))
    }

    /// Parses a sentence that is already cut into words, which may hold spaces.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_words(&self, words: &[impl AsRef<str>]) -> Result<Solver> {
        let words: Vec<_> = words
            .iter()
            .map(|word| text::normalise(word.as_ref()))
            .collect();
        self.parse_normal(&words.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    fn parse_normal(&self, words: &[&str]) -> Result<Solver> {
        self.limits.check_sentence_words(words.len())?;
        Arc::clone(&self.parser).parse(words, &self.limits)
    }

    /// Looks for mistakes that did not stop the grammar from loading, such as undefined or unreachable symbols.
    pub fn check(&self) -> Vec<Finding> {
        let findings = self.parser.check().into_iter();
        findings
            .map(|finding| self.name.iter().fold(finding, Finding::in_file))
            .collect()
    }

    /// The parser, for what only one kind of grammar can do.
    pub(crate) fn parser<P: Parser>(&self) -> Option<Arc<P>> {
        (Arc::clone(&self.parser) as Arc<dyn Any + Send + Sync>)
            .downcast()
            .ok()
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Grammar")
            .field("name", &self.name)
            .field("notation", &self.notation)
            .finish_non_exhaustive()
    }
}
