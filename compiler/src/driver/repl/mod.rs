//! The REPL: gathers lines into entries, has a [`ReplState`] run each, and shows the stack.

mod commands;
mod completion;
mod entry;
mod input;
mod interrupt;
mod picture;

use std::cell::OnceCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use stackc_runtime::host;
use stackc_runtime::run::{self, Stop};

use super::disk::{Disk, Root};
use super::failure::Failure;
use super::report::Reporter;
use super::{live_io, terminal};
use crate::live::{CheckedEntry, Fault, ReplState};
use crate::reference::Reference;
use entry::Progress;
use input::{Input, Line};

struct Repl {
    state: ReplState,
    reporter: Reporter,
    /// How many entries have been typed.
    count: usize,
    reference: OnceCell<Reference>,
    /// Set once the REPL is to end.
    status: Option<ExitCode>,
}

/// Loads `files`, and goes on until the input ends or an entry exits.
pub(super) fn run(state: ReplState, files: &[PathBuf], reporter: Reporter) -> Result<ExitCode, Failure> {
    let mut repl = Repl { state, reporter, count: 0, reference: OnceCell::new(), status: None };
    interrupt::listen()?;
    let mut input = Input::open()?;
    for file in files {
        repl.load(file)?;
    }
    let mut text = String::new();
    loop {
        if let Some(status) = repl.status {
            return Ok(status);
        }
        let is_open = entry::progress(&text) == Progress::Open;
        match input.read(!text.is_empty(), &repl.state) {
            Line::Text(line) if !is_open && commands::is_command(&line) => {
                repl.submit(&mut text, &mut input)?;
                input.remember(&line);
                if repl.status.is_none() {
                    repl.command(&line).unwrap_or_else(|failure| _ = reporter.failure(&failure));
                }
            }
            Line::Text(line) => {
                text.extend([&line, "\n"]);
                match entry::progress(&text) {
                    Progress::Open => {}
                    Progress::Waiting if !line.trim().is_empty() => {}
                    _ => repl.submit(&mut text, &mut input)?,
                }
            }
            Line::Cancelled => text.clear(),
            Line::Faulty(failure) => {
                reporter.failure(&failure);
                text.clear();
            }
            Line::End(outcome) => {
                repl.submit(&mut text, &mut input)?;
                return outcome.map(|()| repl.status.unwrap_or(ExitCode::SUCCESS));
            }
        }
    }
}

impl Repl {
    /// Runs and empties `text`.
    fn submit(&mut self, text: &mut String, input: &mut Input) -> Result<(), Failure> {
        let text = std::mem::take(text);
        if entry::progress(&text) == Progress::Empty {
            return Ok(());
        }
        input.remember(text.trim_end());
        self.count += 1;
        self.enter(format!("<entry {}>", self.count).as_ref(), text.trim_end().as_bytes())
    }

    fn load(&mut self, file: &Path) -> Result<(), Failure> {
        let (path, contents) = Disk::default().read_root(&Root::File(file))?;
        self.enter(path, &contents)
    }

    /// Fails only if the stack cannot be written.
    fn enter(&mut self, path: &Path, text: &[u8]) -> Result<(), Failure> {
        let outcome = self.check(path, text, true).map(|entry| interrupt::allow(|| self.state.run(entry)));
        self.state.tidy();
        terminal::print(host::take_line_end())?;
        let session = self.state.session();
        match outcome {
            None | Some(Ok(())) => {}
            Some(Err(Fault::NotLoaded(error))) => {
                self.reporter.failure(&live_io::not_loaded(error, session, self.reporter));
            }
            Some(Err(Fault::Stopped(Stop::Failed(failure)))) => {
                // A terminal has echoed `^C`.
                let is_after_echo = matches!(failure, run::Failure::Interrupted) && io::stderr().is_terminal();
                terminal::eprint(format!("{}{}", if is_after_echo { "\n" } else { "" }, session.report(&failure)));
            }
            Some(Err(Fault::Stopped(Stop::Exited(status)))) => {
                self.status = Some(live_io::exit_code(status));
                return Ok(());
            }
        }
        self.show_stack(picture::MOST_VALUES)
    }

    /// Shows the entry's diagnostics, and gives it if it is sound.
    fn check(&self, path: &Path, text: &[u8], will_run: bool) -> Option<CheckedEntry> {
        let (entry, diagnostics) = self.state.check(&Disk::default(), path, text, will_run);
        self.reporter.diagnostics(&self.state.session().checked().sources, &diagnostics);
        entry
    }

    /// Shows no more than the top `most` values.
    fn show_stack(&self, most: usize) -> Result<(), Failure> {
        terminal::print(interrupt::allow(|| picture::stack(&self.state, most, self.has_colour())))
    }

    fn has_colour(&self) -> bool {
        self.reporter.colours(&io::stdout())
    }
}
