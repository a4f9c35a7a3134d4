//! The command line, and all that touches files, processes or the terminal.
//!
//! Each subcommand is a file in [`commands`]. It takes a program through [`pipeline`], and ends with an exit status
//! or a [`Failure`](failure::Failure), which [`Reporter`](report::Reporter) shows.

mod cli;
mod commands;
mod disk;
mod executable;
mod failure;
mod launch;
mod options;
mod output;
mod pipeline;
mod report;
mod terminal;
mod toolchain;
mod watch;

use std::process::ExitCode;
use std::{env, panic, thread};

use cli::Cli;
use failure::{Failure, reason};

/// The stages recurse as deeply as the program nests. Only the pages that are touched cost anything.
const STACK_BYTES: usize = 1 << 30;

/// Runs `stackc` with the arguments of this process.
pub fn main() -> ExitCode {
    let Cli { command, reporter } = Cli::read(env::args_os().collect());
    let show_panic = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        terminal::eprint("internal error: this is a bug in stackc; please report it with the program that caused it\n");
        show_panic(info);
    }));
    let compiler = thread::Builder::new().name("stackc".into()).stack_size(STACK_BYTES);
    let outcome = match compiler.spawn(move || command.run(reporter)) {
        Ok(compiler) => compiler.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
        Err(error) => Err(Failure::new(format!("cannot reserve a stack for the compiler: {}", reason(&error)))),
    };
    outcome.unwrap_or_else(|failure| reporter.failure(&failure))
}
