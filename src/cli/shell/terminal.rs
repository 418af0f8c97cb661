//! The shell for people: the prompt, its history, and Ctrl-C.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use covary::{Error, ErrorKind, Result};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::commands::{self, Flow};
use super::completion::Completion;
use super::session::Session;
use crate::input::{self, Lines};
use crate::{diagnostics, output, recording};

/// Where the user's lines come from.
pub enum Console {
    Terminal(Box<Editor<Completion, FileHistory>>),
    Piped(Lines),
}

fn broken(error: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, error.to_string()).in_file("the terminal")
}

fn history_file() -> Option<PathBuf> {
    std::env::var_os("COVARY_HISTORY")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".covary_history")))
}

impl Console {
    /// The next line, or `None` at the end of the input. Ctrl-C gives an
    /// [`ErrorKind::Interrupted`].
    pub fn read(&mut self, prompt: &str) -> Result<Option<String>> {
        match self {
            Self::Piped(lines) => lines.next().map(|(_, line)| line).transpose(),
            Self::Terminal(editor) => match editor.readline(prompt) {
                Ok(line) => Ok(Some(line)),
                Err(ReadlineError::Eof) => Ok(None),
                Err(ReadlineError::Interrupted) => {
                    Err(Error::new(ErrorKind::Interrupted, "interrupted"))
                }
                Err(error) => Err(broken(error)),
            },
        }
    }

    /// Reads a command, with completion from the session's problem, and adds it to the history.
    fn command(&mut self, session: &Session) -> Result<Option<String>> {
        self.lend(session.solver().ok().cloned());
        let line = self.read("covary> ");
        // While the clone lives, the next fact would have to copy the store.
        self.lend(None);
        if let (Self::Terminal(editor), Ok(Some(line))) = (self, &line) {
            _ = editor.add_history_entry(line);
            // History is a convenience, so a home that cannot be written is no error.
            if let Some(file) = history_file() {
                _ = editor.append_history(&file);
            }
        }
        line
    }

    fn lend(&mut self, solver: Option<covary::Solver>) {
        if let Self::Terminal(editor) = self
            && let Some(completion) = editor.helper_mut()
        {
            completion.solver = solver;
        }
    }
}

pub fn converse(mut session: Session) -> Result<()> {
    let mut console = if std::io::stdin().is_terminal() {
        let config = Config::builder().completion_type(CompletionType::List);
        let mut editor = Editor::with_config(config.build()).map_err(broken)?;
        editor.set_helper(Some(Completion::default()));
        if let Some(file) = history_file() {
            _ = editor.load_history(&file);
        }
        let interrupt = session.interrupt.clone();
        ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed)).map_err(broken)?;
        let version = env!("CARGO_PKG_VERSION");
        output::print(&format!(
            "covary {version}. Type `help` for the commands.\n"
        ))?;
        Console::Terminal(Box::new(editor))
    } else {
        Console::Piped(Lines::new(input::open(None)?.0, session.limits))
    };
    let mut line = String::from(if session.solver().is_ok() { "show" } else { "" });
    loop {
        match commands::obey(&mut session, &mut console, &line) {
            Ok(Flow::Quit) => return Ok(()),
            Ok(Flow::Continue) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                output::complain("Interrupted. The facts are kept.\n")
            }
            Err(error) if error.file() == Some(output::STDOUT) => return Err(error),
            Err(error) => output::complain(&diagnostics::error(&error)),
        }
        recording::flush()?;
        session.interrupt.store(false, Ordering::Relaxed);
        line = match console.command(&session) {
            Ok(Some(line)) => line,
            Ok(None) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::Interrupted => String::new(),
            Err(error) => return Err(error),
        };
    }
}
