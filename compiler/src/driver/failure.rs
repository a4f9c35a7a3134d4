//! Errors of the command itself, such as a missing file, as opposed to diagnostics about a program.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use crate::codegen;

#[derive(Debug)]
pub(crate) struct Failure {
    /// `None` if diagnostics have already told the reason.
    pub(super) message: Option<String>,
    pub(super) help: Vec<String>,
    status: u8,
}

impl Failure {
    /// The command fails because of diagnostics that have already been shown.
    pub(crate) const REPORTED: Failure = Failure { message: None, help: Vec::new(), status: 1 };

    pub(crate) fn new(message: impl Into<String>) -> Failure {
        Failure { message: Some(message.into()), ..Failure::REPORTED }
    }

    /// The command line is wrong in a way that clap cannot see.
    pub(crate) fn usage(message: impl Into<String>) -> Failure {
        Failure { status: 2, ..Failure::new(message) }
    }

    /// `verb` is what could not be done to `path`.
    pub(crate) fn io(verb: &str, path: &Path, error: &io::Error) -> Failure {
        Failure::new(format!("cannot {verb} `{}`: {}", path.display(), reason(error)))
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Failure {
        self.help.push(text.into());
        self
    }

    pub(super) fn status(&self) -> ExitCode {
        self.status.into()
    }
}

impl From<codegen::Error> for Failure {
    fn from(error: codegen::Error) -> Failure {
        Failure::new(error.to_string())
    }
}

/// `error` as the end of a sentence, without the system's number for it.
pub(crate) fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::NotADirectory => "a part of its path is not a folder".to_owned(),
        _ => {
            let text = error.to_string();
            text.split_once(" (os error").map_or_else(|| text.clone(), |(words, _)| words.to_lowercase())
        }
    }
}
