//! `stackc debug`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, ValueHint};

use crate::driver::disk::Root;
use crate::driver::failure::Failure;
use crate::driver::options::{CheckOptions, CodeOptions, LinkOptions};
use crate::driver::report::Reporter;
use crate::driver::stepper_io::{Instrumented, Settings};

/// Step through a program, and watch its stack
#[derive(Args)]
pub(crate) struct Debug {
    /// The program
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Its arguments. Put `--` before them if any starts with a dash
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
    /// Set a breakpoint at a LINE, a FILE:LINE or a FUNCTION
    #[arg(short, long = "break", value_name = "PLACE")]
    breakpoints: Vec<String>,
    /// Give the program this as its standard input, instead of asking for each line
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    /// Read commands and write lines, as when there is no terminal
    #[arg(long)]
    plain: bool,
    #[command(flatten)]
    check: CheckOptions,
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten)]
    link: LinkOptions,
}

impl Debug {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        let root = Root::named(&self.file);
        root.expect_file("debug")?;
        let input = self.input.map(|path| std::fs::read(&path).map_err(|error| Failure::io("read", &path, &error)));
        let settings = Settings { breakpoints: self.breakpoints, input: input.transpose()?, is_plain: self.plain };
        Instrumented::load(reporter, &root, &self.arguments, self.check, self.code, &self.link)?
            .debug(reporter, &settings)
    }
}
