//! The half of [`stepper`](crate::stepper) that touches the terminal: it runs an instrumented program in this process,
//! under the tracer or the debugger.

#[cfg(unix)]
mod c_streams;
#[cfg(unix)]
mod crash;
mod full_screen;
mod plain;
mod tty;

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use stackc_runtime::console::with_console;
use stackc_runtime::probe::with_observer;
use stackc_runtime::run::{Failure as RunFailure, Stop};

use super::disk::{Disk, Root};
use super::failure::{Failure, reason};
use super::live_io::{self, c_code};
use super::options::{CheckOptions, CodeOptions, LinkOptions};
use super::pipeline::{self, Checked};
use super::report::Reporter;
use crate::stepper::{DebugSession, Debugger, Status, Subject, Tracer, User};
use crate::{check, live};

/// What a shell reports for a process that Ctrl-C has ended.
const INTERRUPTED_STATUS: i32 = 130;

pub(super) struct Instrumented {
    subject: Subject,
    session: live::JitSession,
    code: live::Code,
    has_code: bool,
}

pub(super) struct Settings {
    pub(super) breakpoints: Vec<String>,
    pub(super) input: Option<Vec<u8>>,
    pub(super) is_plain: bool,
}

impl Instrumented {
    pub(super) fn load(
        reporter: Reporter,
        root: &Root,
        arguments: &[OsString],
        check: CheckOptions,
        code: CodeOptions,
        link: &LinkOptions,
    ) -> Result<Instrumented, Failure> {
        let disk = Disk::default();
        let (path, contents) = disk.read_root(root)?;
        let options = check::Options { draft: check.draft, probe: true, ..Default::default() };
        let Checked { mut checker, root, main } = pipeline::check(&disk, path, &contents, options);
        reporter.judge(checker.program(), check)?;
        let top_level = checker.program().code_of(root);
        let probes = checker.take_probes();
        let subject = Subject::new(checker.program(), probes, top_level.span);
        c_code::link_and_load(link, Some(checker.program()))?;
        live_io::set_arguments(arguments);
        let session = live_io::start(checker, code)?;
        let code = session.compile(&[main]).map_err(|error| live_io::not_loaded(error, &session, reporter))?[0];
        Ok(Instrumented { subject, session, code, has_code: !top_level.trees.is_empty() })
    }

    /// Runs the program as `stackc run` would, with the trace on standard error.
    pub(super) fn trace(self) -> ExitCode {
        // SAFETY: the code is the subject's, and only this thread uses the runtime.
        let tracer = unsafe { Tracer::new(&self.subject, io::stderr()) };
        // SAFETY: as above.
        let outcome = unsafe { with_observer(&tracer, || self.session.run(&self.code)) };
        tracer.finish();
        live_io::conclude(outcome, &self.session)
    }

    /// Gives the program's status if the user quits after it has ended, and otherwise success.
    pub(super) fn debug(self, reporter: Reporter, settings: &Settings) -> Result<ExitCode, Failure> {
        if !self.has_code {
            return Err(Failure::new("the file has no top-level code to step through"));
        }
        let mut debugger = Debugger::new(&self.subject);
        for place in &settings.breakpoints {
            debugger
                .set_breakpoint(place)
                .map_err(|why| Failure::usage(format!("cannot break at `{place}`: {why}")))?;
        }
        let is_capable = io::stdin().is_terminal()
            && io::stdout().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
        let mut user: Box<dyn User> = if is_capable && !settings.is_plain {
            let calls_c = self.session.checked().externs().next().is_some();
            Box::new(full_screen::FullScreen::open(reporter.colours(&io::stdout()), calls_c).map_err(|error| {
                Failure::new(format!("cannot take over the terminal: {}", reason(&error))).help("try `--plain`")
            })?)
        } else {
            Box::new(plain::Plain::new())
        };
        // SAFETY: the code is the subject's.
        let session = unsafe { DebugSession::new(debugger, &mut *user, settings.input.as_deref()) };
        // SAFETY: only this thread uses the runtime, and each run ends before the next.
        let run = || unsafe { with_console(&session, || with_observer(&session, || self.session.run(&self.code))) };
        let ending = session.conduct(|| match run() {
            Ok(()) => Status::Exited(0),
            Err(Stop::Exited(status)) => Status::Exited(status),
            Err(Stop::Failed(failure)) => Status::Failed(failure.to_string()),
        });
        Ok(live_io::exit_code(match ending {
            Some(Status::Exited(status)) => status,
            Some(Status::Failed(_)) => RunFailure::STATUS,
            _ => 0,
        }))
    }
}
