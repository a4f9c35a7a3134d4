//! `stackc run`.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{Args, ValueHint};

use crate::driver::disk::{Disk, Root};
use crate::driver::executable::Builder;
use crate::driver::failure::Failure;
use crate::driver::launch;
use crate::driver::live_io::{self, c_code};
use crate::driver::options::{CheckOptions, CodeOptions, TargetOptions};
use crate::driver::report::Reporter;
use crate::driver::stepper_io::Instrumented;
use crate::driver::watch::{self, Running};

/// Compile a program and run it
#[derive(Args)]
#[command(override_usage = "stackc run [OPTIONS] <FILE> [ARGS]...\n       stackc run [OPTIONS] -e <CODE> [ARGS]...")]
pub(crate) struct Run {
    /// The program (`-` for standard input), then its arguments. Put `--` before any that stackc would take for its own
    #[arg(value_name = "FILE", trailing_var_arg = true, required_unless_present = "text", value_hint = ValueHint::FilePath)]
    words: Vec<OsString>,
    /// Run CODE instead of a file
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    text: Option<String>,
    /// Start again whenever the program or one of its imports changes
    #[arg(long)]
    watch: bool,
    /// Compile into memory and run there, which needs no linker
    #[arg(long, conflicts_with_all = ["watch", "target", "is_static", "debug"])]
    jit: bool,
    /// Write each word that runs, with the stack after it, to standard error
    #[arg(long, conflicts_with_all = ["watch", "target", "is_static", "debug"])]
    trace: bool,
    #[command(flatten)]
    check: CheckOptions,
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten)]
    target: TargetOptions,
}

impl Run {
    /// The end of the command line, from the file on, if a file is to be run.
    pub(in crate::driver) fn file_and_arguments(&self) -> Option<&[OsString]> {
        self.text.is_none().then_some(&self.words)
    }

    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        let (root, arguments) = match &self.text {
            Some(text) => (Root::Text(text), &self.words[..]),
            None => (Root::named(Path::new(&self.words[0])), &self.words[1..]),
        };
        if self.trace {
            return Ok(
                Instrumented::load(reporter, &root, arguments, self.check, self.code, &self.target.link)?.trace()
            );
        }
        if self.jit {
            let checked = reporter.checked(&Disk::default(), &root, self.check)?;
            c_code::link_and_load(&self.target.link, Some(checked.program()))?;
            return live_io::run(checked, self.code, arguments, reporter);
        }
        let builder = Builder::new(self.code, &self.target)?;
        let build = |disk: &Disk| {
            let checked = reporter.checked(disk, &root, self.check)?;
            builder.link(&builder.lower(&checked), &checked, reporter)
        };
        if self.watch {
            root.expect_file("--watch")?;
            return watch::repeat(reporter, |disk| {
                let executable = build(disk)?;
                Running::start(launch::command(&executable, arguments)?, Some(executable)).map(Some)
            });
        }
        launch::run(build(&Disk::default())?, arguments)
    }
}
