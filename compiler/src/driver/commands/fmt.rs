//! `stackc fmt`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use crate::driver::disk::{Disk, Root};
use crate::driver::failure::Failure;
use crate::driver::output::{self, Mode};
use crate::driver::report::Reporter;
use crate::driver::{terminal, walk};
use crate::format;
use crate::source::SourceMap;

/// Fix the indentation and spacing of source files
#[derive(Args)]
pub(crate) struct Fmt {
    /// Files, folders to search for `.stk` files, or `-` to go from standard input to standard output
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        Ok(walk::for_each_source(&self.paths, reporter, |file| self.format(file, reporter)))
    }

    fn format(&self, path: &Path, reporter: Reporter) -> Result<(), Failure> {
        let root = Root::named(path);
        let (path, contents) = Disk::default().read_root(&root)?;
        let mut sources = SourceMap::default();
        let formatted = format::file(path, &contents, &mut sources).map_err(|mut faults| {
            let edited = crate::repair::with_proposals(&faults, &sources, path);
            if edited.is_some_and(|text| format::file(path, text.as_bytes(), &mut SourceMap::default()).is_ok()) {
                crate::repair::accept_proposals(&mut faults);
            }
            reporter.diagnostics(&sources, &faults);
            Failure::REPORTED
        })?;
        match (self.check, root) {
            (false, Root::StandardInput) => terminal::print(formatted),
            _ if formatted == contents => Ok(()),
            (false, _) => output::write(path, &formatted, Mode::Data),
            (true, _) => {
                let same = contents.iter().zip(&formatted).take_while(|(old, new)| old == new);
                let line = same.filter(|&(&byte, _)| byte == b'\n').count() + 1;
                terminal::print(format!("{}:{line}: not formatted\n", path.display()))?;
                Err(Failure::REPORTED)
            }
        }
    }
}
