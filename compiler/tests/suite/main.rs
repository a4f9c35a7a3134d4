//! The tests that use the `stackc` executable as its users do. They share one binary, since each costs a link.
//!
//! `cargo test --test suite -- TEXT` runs those whose names contain TEXT.

#[macro_use]
mod support;

mod programs;

use std::process::ExitCode;

use libtest_mimic::Arguments;

fn main() -> ExitCode {
    let trials = [
        programs::trials(),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials.into_iter().flatten().collect()).exit_code()
}
