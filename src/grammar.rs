//! One type for a grammar in any notation.

use std::any::Any;
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::base::{Budget, Error, Finding, Limits, Result, text};
use crate::charts::{self, ContextFree, Lattice, Unification};
use crate::d_theory::{self, Commitment, Tag};
use crate::sentence::Parser;
use crate::shared_trees;
use crate::solver::Solver;

const BUILT_IN: [(&str, Notation, &str); 3] = [
    (
        "english",
        Notation::Uqt,
        include_str!("../grammars/english.uqt"),
    ),
    (
        "english-tag",
        Notation::Tag,
        include_str!("../grammars/english.tag"),
    ),
    (
        "french",
        Notation::Uqt,
        include_str!("../grammars/french.uqt"),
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
    budget: Budget,
}

impl Grammar {
    /// Loads a file, in the [`Notation`] that its extension names, or a built-in grammar:
    /// `english`, `french` or `english-tag`.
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
            Notation::Cfg => charts::read_cfg,
            Notation::Pcfg => charts::read_pcfg,
            Notation::Fcfg => charts::read_fcfg,
            Notation::Uqt => shared_trees::read,
            Notation::Tag => d_theory::read,
        };
        Ok(Self {
            parser: read(text, &limits)?,
            notation,
            name: None,
            budget: Budget::new(limits),
        })
    }

    /// How the grammar was written.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// The limits on its sentences and their solvers.
    pub fn limits(&self) -> Limits {
        self.budget.limits
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Changes those limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.budget.limits = limits;
    }

    /// While `flag` is set, parsing stops with
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted), and so does any search in the
    /// solvers that it gives. The caller clears it.
    pub fn interrupt_on(&mut self, flag: Arc<AtomicBool>) {
        self.budget.interrupt = Some(flag);
    }

    /// Parses a sentence, and returns a solver that holds all its readings. A sentence with none is
    /// not an error: the count is 0, and [`Solver::diagnosis`] says why.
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
        self.budget.limits.check_sentence_words(words.len())?;
        Arc::clone(&self.parser).parse(words, &self.budget)
    }

    /// Parses every path of a lattice at once. A reading is a path with a tree over it, and the
    /// weights of its words multiply its own. A fact such as `w2.word = flies` chooses among the
    /// words that start at a position.
    ///
    /// # Errors
    /// Unless the grammar is a `.cfg`, `.pcfg` or `.fcfg`, and as for [`parse`](Self::parse).
    pub fn parse_lattice(&self, lattice: &Lattice) -> Result<Solver> {
        self.limits().check_sentence_words(lattice.end() as usize)?;
        if let Some(parser) = self.parser::<ContextFree>() {
            return parser.parse_lattice(lattice.clone(), &self.budget);
        }
        if let Some(parser) = self.parser::<Unification>() {
            return parser.parse_lattice(lattice.clone(), &self.budget);
        }
        Err(
            Error::invalid("this kind of grammar cannot parse a lattice")
                .with_hint("use a .cfg, .pcfg or .fcfg grammar"),
        )
    }

    /// Whether any rules of this grammar may be combined without a clash, so that its readings can
    /// be built with no backtracking. That holds of a `.cfg` or `.pcfg`, and of a
    /// [specialised](crate::Solver::specialised_grammar) grammar. It holds of an `.fcfg` if no
    /// variable can bring two different values together.
    ///
    /// The test looks at the rules and not at sentences. It errs only towards `false`, which is
    /// also the answer for the other notations.
    ///
    /// ```
    /// use covary::{Grammar, Notation};
    ///
    /// let text = "S -> N[NUM=?n] V[NUM=?n] \n N[NUM=sg] -> 'sheep' \n N[NUM=pl] -> 'sheep' \n V[NUM=pl] -> 'graze'";
    /// let grammar = Grammar::from_text(text, Notation::Fcfg)?;
    /// assert!(!grammar.is_interaction_free());
    /// let specialised = grammar.parse("sheep graze")?.specialised_grammar()?;
    /// assert!(Grammar::from_text(&specialised, Notation::Fcfg)?.is_interaction_free());
    /// # Ok::<(), covary::Error>(())
    /// ```
    pub fn is_interaction_free(&self) -> bool {
        let is_context_free = matches!(self.notation(), Notation::Cfg | Notation::Pcfg);
        self.parser::<Unification>()
            .map_or(is_context_free, |parser| parser.rules.is_interaction_free())
    }

    /// Starts a sentence, to be given one word at a time with [`Solver::push_word`] and ended with
    /// [`Solver::finish`]. Facts and questions work between words.
    ///
    /// ```
    /// use covary::{Commitment, Grammar};
    ///
    /// let mut solver = Grammar::load("english-tag")?.begin(Commitment::Reduced)?;
    /// for word in ["John", "said", "Mary", "left", "today"] {
    ///     solver.push_word(word)?;
    /// }
    /// solver.finish()?;
    /// assert_eq!(solver.values("w4.site")?, ["w1.VP", "w3.VP"]);
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless this is a tree-adjoining grammar, in [`Notation::Tag`].
    pub fn begin(&self, commitment: Commitment) -> Result<Solver> {
        let grammar = self.parser::<Tag>().ok_or_else(|| {
            Error::invalid("only a tree-adjoining grammar is parsed word by word")
                .with_hint("use a .tag file, or `english-tag`")
        })?;
        Ok(d_theory::begin(grammar, commitment, self.limits()))
    }

    /// Looks for mistakes that did not stop the grammar from loading, such as undefined or
    /// unreachable symbols.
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
