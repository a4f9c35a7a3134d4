//! The command line, and all that touches files, processes or the terminal.
//!
//! Each subcommand is a file in [`commands`]. It takes a program through [`pipeline`], and ends with an exit status
//! or a [`Failure`](failure::Failure), which [`Reporter`](report::Reporter) shows.

mod cli;
mod commands;
mod disk;
mod executable;
mod failure;
mod in_process;
mod launch;
mod lsp;
mod options;
mod output;
mod pass_tools;
mod pipeline;
mod repl;
mod report;
mod stepping;
mod terminal;
mod toolchain;
pub(crate) mod walk;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;
use std::{env, panic, thread};

use cli::Cli;
use failure::{Failure, reason};
use in_process::carrier;
use report::Reporter;

/// The stages recurse as deeply as the program nests. Only the pages that are touched cost anything.
const STACK_BYTES: usize = 1 << 30;

/// Runs `stackc` with the arguments of this process.
pub fn main() -> ExitCode {
    grow_heap_in_large_steps();
    let arguments: Vec<OsString> = env::args_os().collect();
    if let Some(cargo) = carrier::cargo_start() {
        let reporter = Reporter::default();
        return conclude(reporter, move || carrier::run(cargo, arguments.get(1..).unwrap_or_default(), reporter));
    }
    let Cli { command, reporter } = Cli::read(arguments);
    conclude(reporter, move || command.run(reporter))
}

/// glibc otherwise makes a system call for every page that a thread's heap grows by.
fn grow_heap_in_large_steps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a parameter of the allocator, before any other thread has started.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, 16 << 20);
    }
}

/// Does `work` on a stack that is large enough for the compiler, and reports its failure.
fn conclude(reporter: Reporter, work: impl FnOnce() -> Result<ExitCode, Failure> + Send + 'static) -> ExitCode {
    let show_panic = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        terminal::eprint("internal error: this is a bug in stackc; please report it with the program that caused it\n");
        show_panic(info);
    }));
    let compiler = thread::Builder::new().name("stackc".into()).stack_size(STACK_BYTES);
    let outcome = match compiler.spawn(work) {
        Ok(compiler) => compiler.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
        Err(error) => Err(Failure::new(format!("cannot reserve a stack for the compiler: {}", reason(&error)))),
    };
    outcome.unwrap_or_else(|failure| reporter.failure(&failure))
}
