//! The subcommands. Each file has the arguments of one, and their `run`.

mod build;
mod check;
mod completions;
mod debug;
mod doc;
mod explain;
mod fix;
mod fmt;
mod lsp;
mod repl;
mod run;
mod targets;
mod test;

use std::process::ExitCode;

use clap::Subcommand;

use super::failure::Failure;
use super::report::Reporter;
pub(super) use doc::explain_word;

#[derive(Subcommand)]
pub(super) enum Command {
    Build(build::Build),
    Run(run::Run),
    Check(check::Check),
    Fix(fix::Fix),
    Test(test::Test),
    Repl(repl::Repl),
    Debug(debug::Debug),
    Doc(doc::Doc),
    Explain(explain::Explain),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Targets(targets::Targets),
    Completions(completions::Completions),
}

impl Command {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        match self {
            Command::Build(build) => build.run(reporter),
            Command::Run(run) => run.run(reporter),
            Command::Check(check) => check.run(reporter),
            Command::Fix(fix) => fix.run(reporter),
            Command::Test(test) => test.run(reporter),
            Command::Repl(repl) => repl.run(reporter),
            Command::Debug(debug) => debug.run(reporter),
            Command::Doc(doc) => doc.run(),
            Command::Explain(explain) => explain.run(),
            Command::Fmt(fmt) => fmt.run(reporter),
            Command::Lsp(lsp) => lsp.run(),
            Command::Targets(targets) => targets.run(),
            Command::Completions(completions) => completions.run(),
        }
    }
}
