//! `stackc check`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::driver::disk::{Disk, Root};
use crate::driver::failure::Failure;
use crate::driver::options::{CheckOptions, CodeOptions};
use crate::driver::report::Reporter;
use crate::driver::{terminal, watch};
use crate::editor::Analysis;

/// Report a program's errors and warnings without building it
#[derive(Args)]
#[command(mut_arg("level", |arg| arg.hide(true)), mut_arg("overflow_checks", |arg| arg.hide(true)))]
pub(crate) struct Check {
    /// The program, or `-` for standard input
    file: PathBuf,
    /// Check again whenever the program or one of its imports changes
    #[arg(long)]
    watch: bool,
    /// Print the source with the stack at the end of each line
    #[arg(long)]
    show_stack: bool,
    #[command(flatten)]
    check: CheckOptions,
    // Accepted so that one set of flags serves `check` and `build`.
    #[command(flatten)]
    _code: CodeOptions,
}

impl Check {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        let root = Root::named(&self.file);
        let check = |disk: &Disk| {
            if !self.show_stack {
                // Freeing it all would take a sixth of the time, just before the process ends.
                let finish = if self.watch { drop } else { std::mem::forget };
                return reporter.checked(disk, &root, self.check).map(finish);
            }
            let (path, contents) = disk.read_root(&root)?;
            let analysis = Analysis::new(disk, path, &contents, self.check.draft);
            terminal::print(analysis.listing())?;
            reporter.judge(&analysis.checked, self.check)
        };
        if self.watch {
            root.expect_file("--watch")?;
            return watch::repeat(reporter, |disk| check(disk).map(|()| None));
        }
        check(&Disk::default()).map(|()| ExitCode::SUCCESS)
    }
}
