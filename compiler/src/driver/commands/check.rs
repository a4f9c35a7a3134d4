//! `stackc check`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::driver::disk::{Disk, Root};
use crate::driver::failure::Failure;
use crate::driver::options::{CheckOptions, CodeOptions};
use crate::driver::report::Reporter;
use crate::driver::watch;

/// Report a program's errors and warnings without building it
#[derive(Args)]
#[command(mut_arg("level", |arg| arg.hide(true)), mut_arg("overflow_checks", |arg| arg.hide(true)))]
pub(crate) struct Check {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Check again whenever the program or one of its imports changes
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    check: CheckOptions,
    // Accepted so that one set of flags serves `check` and `build`.
    #[command(flatten)]
    _code: CodeOptions,
}

impl Check {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        let root = Root::named(&self.file);
        let check = |disk: &Disk| reporter.checked(disk, &root, self.check);
        if self.watch {
            root.expect_file("--watch")?;
            return watch::repeat(reporter, |disk| check(disk).map(|_| None));
        }
        check(&Disk::default()).map(|_| ExitCode::SUCCESS)
    }
}
