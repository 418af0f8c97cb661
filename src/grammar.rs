//! One type for a grammar in any notation.

use std::any::Any;
use std::fmt;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::base::{Budget, Decoder, Error, Finding, Limits, Place, Result, pasted, text};
use crate::charts::{self, Brackets, ContextFree, Lattice, Unification};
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

const WHAT_TO_GIVE: &str =
    "give a .cfg, .pcfg, .fcfg, .uqt or .tag file, or `english`, `french` or `english-tag`";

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
    /// The notation that a file's name gives, also where an editor has added `.txt` or the like.
    fn of_name(path: &Path) -> Option<Self> {
        let by_extension = |path: &Path| match &*path.extension()?.to_str()?.to_lowercase() {
            "cfg" => Some(Self::Cfg),
            "pcfg" => Some(Self::Pcfg),
            "fcfg" => Some(Self::Fcfg),
            "uqt" => Some(Self::Uqt),
            "tag" => Some(Self::Tag),
            _ => None,
        };
        by_extension(path).or_else(|| by_extension(Path::new(path.file_stem()?)))
    }

    /// The only notation that `text` could be in.
    fn of_text(text: &str) -> Self {
        match charts::recognise(text) {
            Some(Brackets::None) => Self::Cfg,
            Some(Brackets::Probabilities) => Self::Pcfg,
            Some(Brackets::Features) => Self::Fcfg,
            None if d_theory::recognise(text) => Self::Tag,
            None => Self::Uqt,
        }
    }
}

/// How to read a grammar, for [`Grammar::load_as`] and [`Grammar::from_reader`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GrammarOptions {
    /// How it is written. Left out, the file's extension says, or else its content.
    pub notation: Option<Notation>,
    /// Whether the weights of a `.pcfg` may be any numbers from 0 up, with any sum.
    pub unnormalised: bool,
    /// The limits on the grammar, which then hold for its sentences and their solvers too.
    pub limits: Limits,
}

/// A loaded grammar. It is cheap to clone, and threads may parse with it at the same time.
#[derive(Clone)]
pub struct Grammar {
    parser: Arc<dyn Parser>,
    notation: Notation,
    name: Option<Arc<str>>,
    warnings: Vec<Finding>,
    budget: Budget,
}

impl Grammar {
    /// Loads a file, in the [`Notation`] that its extension or else its content shows, or a
    /// built-in grammar: `english`, `french` or `english-tag`.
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
        let options = GrammarOptions {
            limits,
            ..GrammarOptions::default()
        };
        Self::load_as(path, options)
    }

    /// Loads a grammar with options. A built-in one keeps its own notation.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn load_as(path: impl AsRef<Path>, mut options: GrammarOptions) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        options.notation = options.notation.or_else(|| Notation::of_name(path));
        let loaded = match BUILT_IN.iter().find(|built_in| built_in.0 == name) {
            Some((_, notation, text)) => Self::read(text, *notation, options),
            None if options.notation.is_some() || (path.exists() && !path.is_dir()) => {
                let bytes = text::read_bytes(path, &options.limits);
                bytes.and_then(|bytes| Self::from_bytes(bytes, options))
            }
            None => Err(Error::unknown("this is not the name of a grammar")
                .with_hint(WHAT_TO_GIVE)
                .suggesting(&name, BUILT_IN.map(|built_in| built_in.0))),
        };
        Ok(Self {
            name: Some(name.as_ref().into()),
            ..loaded.map_err(|error| error.in_file(&name))?
        })
    }

    /// Reads a grammar from a pipe, or from bytes in memory.
    ///
    /// ```
    /// use covary::{Grammar, GrammarOptions, Notation};
    ///
    /// let mut options = GrammarOptions::default();
    /// options.unnormalised = true;
    /// let grammar = Grammar::from_reader("S -> 'yes' [12] | 'no' [3]".as_bytes(), options)?;
    /// assert_eq!(grammar.notation(), Notation::Pcfg);
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    pub fn from_reader(reader: impl Read, options: GrammarOptions) -> Result<Self> {
        Self::from_bytes(text::read_all(reader, 0, &options.limits)?, options)
    }

    /// Reads a grammar from its text.
    ///
    /// # Errors
    /// If it is malformed.
    pub fn from_text(text: &str, notation: Notation) -> Result<Self> {
        Self::read(&text::normalise(text), notation, GrammarOptions::default())
    }

    fn from_bytes(bytes: Vec<u8>, options: GrammarOptions) -> Result<Self> {
        let mut decoder = Decoder::default();
        let text = decoder.decode(bytes)?;
        let mut grammar = match options.notation {
            Some(notation) => Self::read(&text, notation, options)?,
            None => Self::read_by_content(&text, options)?,
        };
        grammar.warnings.extend(decoder.take_warnings());
        Ok(grammar)
    }

    fn read_by_content(text: &str, options: GrammarOptions) -> Result<Self> {
        let notation = Notation::of_text(text);
        Self::read(text, notation, options).map_err(|error| {
            let is_blank = |line: &str| matches!(line.trim().chars().next(), None | Some('#'));
            let is_first_word = |place: &Place| {
                let mut before = text.lines().take(place.line() - 1);
                before.all(is_blank) && is_blank(&place.text()[..place.range().start])
            };
            // That notation is the last resort, so text that cannot even begin it is in none.
            if notation == Notation::Uqt && error.place().is_none_or(is_first_word) {
                return Error::unknown("this does not begin as a grammar does")
                    .with_hint(WHAT_TO_GIVE);
            }
            error
        })
    }

    fn read(text: &str, notation: Notation, options: GrammarOptions) -> Result<Self> {
        let read = match notation {
            Notation::Cfg => charts::read_cfg,
            Notation::Pcfg if options.unnormalised => charts::read_unnormalised,
            Notation::Pcfg => charts::read_pcfg,
            Notation::Fcfg => charts::read_fcfg,
            Notation::Uqt => shared_trees::read,
            Notation::Tag => d_theory::read,
        };
        let quotes = match notation {
            Notation::Cfg | Notation::Pcfg | Notation::Fcfg => "\"'",
            Notation::Uqt | Notation::Tag => "\"",
        };
        Ok(Self {
            parser: read(text, &options.limits)?,
            notation,
            name: None,
            warnings: pasted::warnings(text, quotes),
            budget: Budget::new(options.limits),
        })
    }

    /// What suggests that the text was not read as it was meant: a stray byte, or curly quotation
    /// marks that became part of a word. [`check`](Self::check) lists these too.
    pub fn warnings(&self) -> Vec<Finding> {
        self.in_its_file(self.warnings.clone())
    }

    fn in_its_file(&self, findings: Vec<Finding>) -> Vec<Finding> {
        let in_file = |finding| self.name.iter().fold(finding, Finding::in_file);
        findings.into_iter().map(in_file).collect()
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

    /// The words that [`parse`](Self::parse) finds in a sentence, as facts number them.
    pub fn words(&self, sentence: &str) -> Vec<String> {
        let sentence = text::normalise(sentence);
        let words = self.parser.words(&sentence);
        words.into_iter().map(String::from).collect()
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
        self.in_its_file([self.warnings.clone(), self.parser.check()].concat())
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
