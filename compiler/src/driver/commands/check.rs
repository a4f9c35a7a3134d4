//! `stackc check`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::check;
use crate::copies::{self, Subject};
use crate::diagnostics::Format;
use crate::driver::disk::{Disk, Root};
use crate::driver::failure::Failure;
use crate::driver::options::{CheckOptions, CodeOptions};
use crate::driver::pipeline::{self, Checked};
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
    /// List each change in a loop or recursion that copies its operand, with the later use that forces the copy
    #[arg(long)]
    show_copies: bool,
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
            if !self.show_stack && !self.show_copies {
                // Freeing it all would take a sixth of the time, just before the process ends.
                let finish = if self.watch { drop } else { std::mem::forget };
                return reporter.checked(disk, &root, self.check).map(finish);
            }
            let (path, contents) = disk.read_root(&root)?;
            let analysis = Analysis::new(disk, path, &contents, self.check.draft);
            if self.show_stack {
                terminal::print(analysis.listing())?;
            }
            // An analysis has no repairs.
            let options = check::Options { draft: self.check.draft, ..Default::default() };
            let reviewed =
                (!analysis.checked.diagnostics.is_empty()).then(|| pipeline::check(disk, path, &contents, options));
            let verdict = reporter.judge(reviewed.as_ref().map_or(&analysis.checked, Checked::program), self.check);
            if self.show_copies && !analysis.checked.has_errors() {
                show_copies(&analysis, reporter.style().format)?;
            }
            verdict
        };
        if self.watch {
            root.expect_file("--watch")?;
            return watch::repeat(reporter, |disk| check(disk).map(|()| None));
        }
        check(&Disk::default()).map(|()| ExitCode::SUCCESS)
    }
}

fn show_copies(analysis: &Analysis, format: Format) -> Result<(), Failure> {
    let sources = &analysis.checked.sources;
    let hints = copies::hints(&Subject::new(&analysis.checked, analysis.module, analysis.main).search(), sources);
    if hints.is_empty() && format == Format::Human && io::stdout().is_terminal() {
        return terminal::print("No change in a loop or recursion is certain to copy.\n");
    }
    terminal::print(hints.iter().map(|hint| hint.render(sources, format)).collect::<String>())
}
