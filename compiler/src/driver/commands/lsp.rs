//! `stackc lsp`.

use std::process::ExitCode;

use clap::Args;

use crate::driver::failure::Failure;
use crate::driver::lsp;

/// Run the language server on standard input and output
#[derive(Args)]
pub(crate) struct Lsp {
    /// Check programs as `stackc check --draft` does
    #[arg(long)]
    draft: bool,
    // Some clients pass this to every server.
    #[arg(long = "stdio", hide = true)]
    _stdio: bool,
}

impl Lsp {
    pub(super) fn run(self) -> Result<ExitCode, Failure> {
        lsp::serve(self.draft)
    }
}
