//! Reads lines: from a terminal with editing, history and completion, and from anything else as they come.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use stackc_runtime::run::{self, Stop};

use super::completion::Completions;
use crate::driver::failure::Failure;
use crate::driver::terminal;
use crate::live::ReplState;

const HISTORY_ENTRIES: usize = 5_000;

/// After this many failed reads in a row, the input is taken to be broken for good.
const MOST_FAULTS: usize = 20;

pub(super) enum Input {
    Terminal { editor: Box<Editor<Completions, FileHistory>>, history: Option<PathBuf> },
    Stream { faults: usize },
}

pub(super) enum Line {
    Text(String),
    /// Ctrl-C has thrown the entry away.
    Cancelled,
    Faulty(Failure),
    End(Result<(), Failure>),
}

impl Input {
    pub(super) fn open() -> Result<Input, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Input::Stream { faults: 0 });
        }
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
        let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(unreadable)?;
        let history = history_file();
        if let Some(path) = &history {
            // The file does not exist on the first run.
            _ = editor.load_history(path);
        }
        terminal::print(format!("Stack {}. Type :help for help, and Ctrl-D to leave.\n", env!("CARGO_PKG_VERSION")))?;
        Ok(Input::Terminal { editor: editor.into(), history })
    }

    pub(super) fn read(&mut self, continues: bool, state: &ReplState) -> Line {
        match self {
            Input::Terminal { editor, .. } => {
                editor.set_helper(Some(Completions::of(state)));
                match editor.readline(if continues { "| " } else { "> " }) {
                    Ok(line) => Line::Text(line),
                    Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Line::Cancelled,
                    Err(ReadlineError::Eof) => Line::End(Ok(())),
                    Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                        Line::Faulty(Failure::new("the line is not UTF-8"))
                    }
                    Err(error) => Line::End(Err(unreadable(error))),
                }
            }
            Input::Stream { faults } => {
                let outcome = read_line();
                *faults = if outcome.is_err() { *faults + 1 } else { 0 };
                match outcome {
                    Ok(line) => line.map_or(Line::End(Ok(())), Line::Text),
                    Err(failure) if *faults < MOST_FAULTS => Line::Faulty(failure),
                    Err(failure) => Line::End(Err(failure)),
                }
            }
        }
    }

    /// Adds an entry to the history. It is saved at once, so that a crash or `exit` does not lose it.
    pub(super) fn remember(&mut self, entry: &str) {
        let Input::Terminal { editor, history } = self else { return };
        // A history that cannot be kept is no reason to stop.
        _ = editor.add_history_entry(entry);
        if let Some(path) = history {
            _ = editor.append_history(path);
        }
    }
}

/// Reads through the runtime, so that an entry's `read_line` gets the lines that follow the entry.
fn read_line() -> Result<Option<String>, Failure> {
    let mut line = None;
    // SAFETY: the REPL's one thread is the only one in the runtime, and nothing here needs dropping.
    let outcome = unsafe { run::run(&mut || line = stackc_runtime::host::read_line()) };
    match outcome {
        Err(Stop::Failed(failure)) => Err(Failure::new(failure.to_string())),
        _ => Ok(line.map(|line| line.to_string())),
    }
}

/// `STACKC_HISTORY`, or else a file in the user's folder for program state. `None` keeps no history.
fn history_file() -> Option<PathBuf> {
    if let Some(chosen) = env::var_os("STACKC_HISTORY") {
        return (!chosen.is_empty()).then(|| chosen.into());
    }
    let set = ["XDG_STATE_HOME", "LOCALAPPDATA"].into_iter().filter_map(env::var_os).map(PathBuf::from);
    let state = set.chain(env::home_dir().map(|home| home.join(".local/state"))).find(|path| path.is_absolute())?;
    let folder = state.join("stackc");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::new(format!("cannot read from the terminal: {error}"))
}
