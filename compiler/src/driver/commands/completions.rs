//! `stackc completions`.

use std::process::ExitCode;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::driver::cli::Cli;
use crate::driver::failure::Failure;
use crate::driver::terminal;

/// Print the script that makes a shell complete stackc's commands
#[derive(Args)]
pub(crate) struct Completions {
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self) -> Result<ExitCode, Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "stackc", &mut script);
        terminal::print(script)?;
        Ok(ExitCode::SUCCESS)
    }
}
