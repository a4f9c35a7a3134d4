//! The command line, and all that touches files, processes or the terminal.
//!
//! Each subcommand is a file in [`commands`]. It takes a program through [`pipeline`], and ends with an exit status
//! or a [`Failure`](failure::Failure), which [`Reporter`](report::Reporter) shows.

mod allocator;
mod cli;
mod commands;
mod disk;
mod drafts;
mod executable;
mod failure;
mod launch;
mod live_io;
mod lsp;
mod memory;
mod options;
mod output;
#[cfg(target_os = "linux")]
mod overflow;
mod pass_tools;
pub(crate) mod pipeline;
mod repl;
mod report;
mod stepper_io;
mod terminal;
mod toolchain;
pub(crate) mod walk;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;
use std::{env, panic, thread};

pub use allocator::Allocator;
use cli::Cli;
use failure::{Failure, reason};
use live_io::carrier;
use report::Reporter;

/// Runs `stackc` with the arguments of this process.
pub fn main() -> ExitCode {
    memory::tune_allocator();
    let arguments: Vec<OsString> = env::args_os().collect();
    if let Some(cargo) = carrier::cargo_start() {
        let reporter = Reporter::default();
        return conclude(reporter, move || carrier::run(cargo, arguments.get(1..).unwrap_or_default(), reporter));
    }
    let Cli { command, reporter } = Cli::read(arguments);
    conclude(reporter, move || command.run(reporter))
}

/// Does `work` on a stack that is large enough for the compiler, and reports its failure.
fn conclude(reporter: Reporter, work: impl FnOnce() -> Result<ExitCode, Failure> + Send + 'static) -> ExitCode {
    let show_panic = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        terminal::eprint("internal error: this is a bug in stackc; please report it with the program that caused it\n");
        show_panic(info);
    }));
    let stack_bytes = memory::stack_bytes();
    let compiler = thread::Builder::new().name("stackc".into()).stack_size(stack_bytes);
    let work = move || {
        #[cfg(target_os = "linux")]
        if stack_bytes < memory::AMPLE_STACK_BYTES {
            overflow::watch(stack_bytes, reporter);
        }
        work()
    };
    let outcome = match compiler.spawn(work) {
        Ok(compiler) => compiler.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
        Err(error) => Err(Failure::new(format!("cannot reserve a stack for the compiler: {}", reason(&error)))),
    };
    outcome.unwrap_or_else(|failure| reporter.failure(&failure))
}
