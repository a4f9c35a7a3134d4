//! What can go wrong, as plain data that outlives the program.

use std::fmt;

use stackc_runtime::run::Stop;

use crate::diagnostics::{self, Style};
use crate::live::{self, JitSession};
use crate::source::{FileId, SourceMap};

/// Why source was not compiled, or a call gave no result. The [`Program`](crate::Program) can still be used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The source is faulty, or a call does not fit its word. Errors come before warnings.
    Compile(Vec<Diagnostic>),
    /// A run-time error.
    Run {
        /// What went wrong, with the values.
        message: String,
        /// Where, unless the stack overflowed.
        position: Option<Position>,
    },
    /// The code ran `exit` with this status.
    Exit(i32),
    /// This is not one word, or it is one that no function may be named after.
    Name(String),
    /// Code cannot be generated on this machine, or stackc has a bug.
    Internal(String),
}

/// An error or a warning about source. It displays as `stackc` would show it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Such as `E0204` for an error, or `W0001` for a warning. `stackc explain` says more.
    pub code: String,
    /// The first line.
    pub message: String,
    /// Where the fault starts.
    pub position: Position,
    /// All of it, with the source, labels and help, and without colour.
    pub rendered: String,
}

/// A place in source. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    /// The name that the source was compiled under.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// Counted in characters, from 1.
    pub column: u32,
}

impl Error {
    pub(super) fn not_loaded(error: live::Error, session: &JitSession) -> Error {
        match error {
            live::Error::MissingExtern(fault) => Error::Compile(Diagnostic::all(&[*fault], &session.checked().sources)),
            live::Error::Codegen(error) => Error::Internal(error.to_string()),
        }
    }

    pub(super) fn stopped(stop: Stop, session: &JitSession) -> Error {
        let position = |(file, line, column)| Position {
            file: session.checked().sources.file(FileId(file)).name.clone(),
            line,
            column,
        };
        match stop {
            Stop::Exited(status) => Error::Exit(status),
            Stop::Failed(failure) => {
                Error::Run { message: failure.to_string(), position: failure.position().map(position) }
            }
        }
    }
}

impl Diagnostic {
    pub(super) fn all(diagnostics: &[diagnostics::Diagnostic], sources: &SourceMap) -> Vec<Diagnostic> {
        let convert = |diagnostic: &diagnostics::Diagnostic| {
            let file = sources.file(diagnostic.primary.span.file);
            let (line, column) = file.position(diagnostic.primary.span.start);
            Diagnostic {
                code: diagnostic.code.to_string(),
                message: diagnostic.message.clone(),
                position: Position { file: file.name.clone(), line, column },
                rendered: diagnostics::render(std::slice::from_ref(diagnostic), sources, Style::default()),
            }
        };
        diagnostics::in_order(diagnostics).into_iter().map(convert).collect()
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Compile(diagnostics) => diagnostics.iter().try_for_each(|diagnostic| diagnostic.fmt(f)),
            Error::Run { message, position: Some(position) } => write!(f, "{position}: {message}"),
            Error::Run { message, position: None } | Error::Internal(message) => f.write_str(message),
            Error::Exit(status) => write!(f, "the program exited with status {status}"),
            Error::Name(name) => write!(f, "`{name}` cannot be the name of a function"),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
