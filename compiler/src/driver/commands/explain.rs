//! `stackc explain`.

use std::process::ExitCode;

use clap::Args;

use crate::driver::failure::Failure;
use crate::driver::terminal;
use crate::explain::Explanation;

/// Explain an error or warning, with a wrong and a right example
#[derive(Args)]
pub(crate) struct Explain {
    /// A code such as E0204; without one, all are listed
    code: Option<String>,
}

impl Explain {
    pub(super) fn run(self) -> Result<ExitCode, Failure> {
        terminal::print(match &self.code {
            None => Explanation::all().map(|each| format!("{}  {}\n", each.code, each.title)).collect(),
            Some(code) => Explanation::of(code)
                .ok_or_else(|| {
                    Failure::usage(format!("there is no code `{code}`")).help("`stackc explain` lists them")
                })?
                .to_string(),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
