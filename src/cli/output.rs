//! Writing to the terminal and to files, and the exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};
use covary::{Error, ErrorKind, Result, printable};

pub const STDOUT: &str = "standard output";

pub const STRONG: Style = Style::new().bold();
pub const FACT: Style = AnsiColor::Cyan.on_default();
pub const FAINT: Style = Style::new().dimmed();

/// How a run ended. The worst of several is the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success,
    Refused,
    BadInput,
}

impl Status {
    pub fn of(error: &Error) -> Self {
        if error.kind() == ErrorKind::Conflict {
            Self::Refused
        } else {
            Self::BadInput
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// The user's text, made safe and then styled. [`print`] drops the style for a pipe, or under
/// `NO_COLOR`.
pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{}{style:#}", printable(&text.to_string()))
}

/// Writes to standard output and flushes. The user's text in it must have been through
/// [`printable`].
pub fn print(text: &str) -> Result<()> {
    let write = |out: &mut dyn Write| out.write_all(text.as_bytes()).and_then(|()| out.flush());
    // Stripping styles goes piece by piece, which plain text need not pay for.
    let written = if text.contains('\x1b') {
        write(&mut anstream::stdout().lock())
    } else {
        write(&mut io::stdout().lock())
    };
    written.map_err(write_failure)
}

/// The error for a failed write to standard output. A reader that has seen enough ends the run
/// quietly.
pub fn write_failure(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(0);
    }
    Error::from(error).in_file(STDOUT)
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn complain(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a Error>) {
    for warning in warnings {
        complain(&crate::diagnostics::warning(warning));
    }
}

/// Replaces a file in one step, so that a crash or a full disk leaves the old one whole.
pub fn save(path: &Path, text: &str) -> Result<()> {
    let replace = || {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let old = path.metadata().ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A device or a pipe must be written to, and not replaced.
            return std::fs::write(path, text);
        }
        let folder = path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut file =
            tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(io::Error::from)
    };
    replace().map_err(|error| Error::from(error).in_file(path.display()))
}

/// Refuses to go on if one of the files to be written is one that is read.
pub fn protect_inputs<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs
        .into_iter()
        .filter(|path| path.is_file())
        .flat_map(|path| path.canonicalize())
        .collect();
    for path in outputs {
        if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
            let cause = "this file is an input, and would be overwritten";
            let error = Error::new(ErrorKind::Invalid, cause).with_hint("write to another file");
            return Err(error.in_file(path.display()));
        }
    }
    Ok(())
}

/// What one problem has to say, held back so that a batch can print it in its turn.
#[derive(Default)]
pub struct Outcome {
    pub out: String,
    pub err: String,
    pub status: Status,
    is_streaming: bool,
}

impl Outcome {
    /// For a problem that is alone, whose output need not wait.
    pub fn streaming() -> Self {
        Self {
            is_streaming: true,
            ..Self::default()
        }
    }

    /// Prints a long listing as it grows, if it need not wait.
    pub fn spill(&mut self) -> Result<()> {
        if self.is_streaming && self.out.len() > 16 << 10 {
            complain(&std::mem::take(&mut self.err));
            print(&std::mem::take(&mut self.out))?;
        }
        Ok(())
    }

    /// Adds a line of plain text.
    pub fn line(&mut self, text: impl Display) {
        self.out.push_str(&printable(&text.to_string()));
        self.out.push('\n');
    }

    pub fn fail(&mut self, error: &Error) {
        self.err.push_str(&crate::diagnostics::error(error));
        self.status = self.status.max(Status::of(error));
    }

    pub fn emit(self) -> Result<Status> {
        complain(&self.err);
        print(&self.out).map(|()| self.status)
    }
}
