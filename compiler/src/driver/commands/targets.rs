//! `stackc targets`.

use std::process::ExitCode;

use clap::Args;
use serde::Serialize;

use crate::driver::failure::Failure;
use crate::driver::terminal;
use crate::driver::toolchain::{linker, runner, runtime};
use crate::link::Target;

/// List the targets, and what each lacks on this machine
#[derive(Args)]
pub(crate) struct Targets {
    /// Print a JSON object for each target, one to a line
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Readiness {
    target: &'static str,
    host: bool,
    /// Whether `stackc build` can make an executable.
    ready: bool,
    runtime: Option<&'static str>,
    linker: Option<String>,
    /// The words to put before an executable's path to run it here.
    runner: Option<Vec<String>>,
    /// Each thing that is missing, followed by the ways to get it.
    lacks: Vec<Vec<String>>,
}

impl Targets {
    pub(super) fn run(self) -> Result<ExitCode, Failure> {
        for target in Target::ALL.map(Readiness::of) {
            let json = || serde_json::json!(target).to_string() + "\n";
            terminal::print(if self.json { json() } else { target.describe() })?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

impl Readiness {
    fn of(target: Target) -> Readiness {
        let mut lacks = Vec::new();
        let mut note = |failure: Failure| lacks.push(failure.message.into_iter().chain(failure.help).collect());
        let runtime = runtime::origin(target).map_err(&mut note).ok();
        let linker = linker::find(target, None).map_err(&mut note).ok();
        let runner = runner::find(target).map_err(&mut note).ok();
        Readiness {
            target: target.triple,
            host: target.is_host(),
            ready: runtime.is_some() && linker.is_some(),
            runtime,
            linker: linker.map(|linker| linker.program.display().to_string()),
            runner: runner.map(|words| words.iter().map(|word| word.display().to_string()).collect()),
            lacks,
        }
    }

    fn describe(&self) -> String {
        let state = if self.ready { "ready" } else { "not ready" };
        let mut text = format!("{:<29}{state}{}\n", self.target, if self.host { " (this machine)" } else { "" });
        let runner = self.runner.as_ref().map(|words| words.join(" ")).filter(|words| !words.is_empty());
        for (part, found) in
            [("runtime", self.runtime), ("linker", self.linker.as_deref()), ("runner", runner.as_deref())]
        {
            text.extend(found.map(|found| format!("    {part:<9}{found}\n")));
        }
        for lack in &self.lacks {
            text += &format!("    {}\n", lack.join("\n        "));
        }
        text
    }
}
