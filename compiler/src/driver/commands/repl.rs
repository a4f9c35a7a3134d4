//! `stackc repl`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::check::{self, Checker};
use crate::driver::failure::Failure;
use crate::driver::live_io::{self, c_code};
use crate::driver::options::{CheckOptions, CodeOptions, LinkOptions};
use crate::driver::repl;
use crate::driver::report::Reporter;
use crate::live::ReplState;

/// Run code a line at a time, and see the stack after each
#[derive(Args)]
#[command(mut_arg("deny_warnings", |arg| arg.hide(true)))]
pub(crate) struct Repl {
    /// Files to `:load` first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    check: CheckOptions,
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten, next_help_heading = "Linking")]
    link: LinkOptions,
}

impl Repl {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        c_code::link_and_load(&self.link, None)?;
        let options = check::Options { draft: self.check.draft, ..check::Options::default() };
        let session = live_io::start(Checker::new(options), self.code)?;
        stackc_runtime::run::survive_crashes();
        let outcome = repl::run(ReplState::new(session), &self.files, reporter);
        crate::codegen::limit_time_to_exit();
        outcome
    }
}
