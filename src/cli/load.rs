//! Loading grammars and descriptions, with the flags that say how.

use std::io;
use std::path::Path;

use covary::{Description, Finding, Grammar, GrammarOptions, Limits, Notation, Result};

use crate::{input, output};

#[derive(clap::Args, Clone, Default)]
#[group(id = "load")]
pub struct Args {
    /// How the grammar is written [default: by its extension, or else its content]
    #[arg(long, value_enum)]
    notation: Option<NotationName>,
    /// Take the weights of a .pcfg as they are, even if they pass 1 or do not sum to 1
    #[arg(long, alias = "unnormalized")]
    unnormalised: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum NotationName {
    Cfg,
    Pcfg,
    Fcfg,
    Uqt,
    Tag,
}

impl Args {
    pub fn names_notation(&self) -> bool {
        self.notation.is_some()
    }

    /// Loads a grammar, from standard input for `-`, and prints its warnings.
    pub fn grammar(&self, path: &Path, limits: Limits) -> Result<Grammar> {
        let grammar = self.grammar_quietly(path, limits)?;
        output::warn(grammar.warnings().iter().map(Finding::details));
        Ok(grammar)
    }

    pub fn grammar_quietly(&self, path: &Path, limits: Limits) -> Result<Grammar> {
        let mut options = GrammarOptions::default();
        options.limits = limits;
        options.unnormalised = self.unnormalised;
        options.notation = self.notation.map(|name| match name {
            NotationName::Cfg => Notation::Cfg,
            NotationName::Pcfg => Notation::Pcfg,
            NotationName::Fcfg => Notation::Fcfg,
            NotationName::Uqt => Notation::Uqt,
            NotationName::Tag => Notation::Tag,
        });
        if input::is_stdin(path) {
            return Grammar::from_reader(io::stdin(), options)
                .map_err(|error| error.in_file(input::STDIN));
        }
        Grammar::load_as(path, options)
    }
}

/// Loads a description, and warns of its stray bytes.
pub fn description(path: &Path, limits: Limits) -> Result<Description> {
    output::warn(&input::strays_in(path, limits));
    Description::load_with(path, limits)
}
