//! `--watch`: does a command's work again whenever a file that it read changes.
//!
//! Editors often save by renaming a new file over the old, so folders are watched and not files. An event is only
//! a reason to look: what counts is whether a file now differs from what was read.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{RecursiveMode, Watcher};

use super::disk::Disk;
use super::executable::Executable;
use super::failure::Failure;
use super::output::folder_of;
use super::report::Reporter;
use super::{launch, terminal};

/// How long an editor is given to finish saving, and how often a running program is asked whether it has ended.
const PAUSE: Duration = Duration::from_millis(50);

/// The status of a process that Ctrl-C has ended.
const INTERRUPTED: u8 = 130;

enum Event {
    Touched,
    Interrupted,
}

/// A process that was started after a change. Dropping this kills it.
pub(crate) struct Running {
    process: Child,
    _executable: Option<Executable>,
}

impl Running {
    /// `executable` is kept on disk for as long as `command` runs.
    pub(crate) fn start(command: Command, executable: Option<Executable>) -> Result<Running, Failure> {
        Ok(Running { process: launch::spawn(command)?, _executable: executable })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // These calls fail only if the process has already ended.
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// Calls `round` now and after each change to what it read from its [`Disk`], until Ctrl-C.
pub(crate) fn repeat(
    reporter: Reporter,
    mut round: impl FnMut(&Disk) -> Result<Option<Running>, Failure>,
) -> Result<ExitCode, Failure> {
    let (touched, events) = mpsc::channel();
    let interrupted = touched.clone();
    ctrlc::set_handler(move || _ = interrupted.send(Event::Interrupted)).map_err(cannot_watch)?;
    loop {
        let disk = Disk::default();
        let running = round(&disk)
            .inspect(|running| {
                if running.is_none() {
                    terminal::progress("no errors; waiting for a change");
                }
            })
            .unwrap_or_else(|failure| {
                reporter.failure(&failure);
                terminal::progress("failed; waiting for a change");
                None
            });
        let touched = touched.clone();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                _ = touched.send(Event::Touched);
            }
        })
        .map_err(cannot_watch)?;
        match wait_for_change(&disk, &mut watcher, &events, running)? {
            Some(path) => terminal::progress(format_args!("`{}` changed", path.display())),
            None => return Ok(INTERRUPTED.into()),
        }
    }
}

/// The file that changed, or `None` after Ctrl-C.
fn wait_for_change(
    disk: &Disk,
    watcher: &mut impl Watcher,
    events: &Receiver<Event>,
    mut running: Option<Running>,
) -> Result<Option<PathBuf>, Failure> {
    // A file may have changed before the watcher was there to see it.
    let mut must_look = true;
    loop {
        if must_look {
            for folder in disk.paths_read().iter().flat_map(|path| folders_to_watch(path)) {
                watcher.watch(&folder, RecursiveMode::NonRecursive).map_err(cannot_watch)?;
            }
            if let Some(path) = disk.changed_path() {
                return Ok(Some(path));
            }
        }
        if let Some(Ok(Some(status))) = running.as_mut().map(|running| running.process.try_wait()) {
            terminal::progress(format_args!(
                "ended with status {}; waiting for a change",
                launch::status_number(status)
            ));
            running = None;
        }
        let first = if running.is_some() { events.recv_timeout(PAUSE).ok() } else { events.recv().ok() };
        must_look = first.is_some();
        if must_look {
            std::thread::sleep(PAUSE);
        }
        if first.into_iter().chain(events.try_iter()).any(|event| matches!(event, Event::Interrupted)) {
            return Ok(None);
        }
    }
}

/// The nearest existing folder above `path`, and the folder of the file that `path` links to.
fn folders_to_watch(path: &Path) -> impl Iterator<Item = PathBuf> {
    let nearest = path.ancestors().find_map(|below| folder_of(below).canonicalize().ok());
    nearest.into_iter().chain(path.canonicalize().ok().map(|real| folder_of(&real).to_owned()))
}

fn cannot_watch(error: impl std::fmt::Display) -> Failure {
    Failure::new(format!("cannot watch for changes: {error}"))
}
