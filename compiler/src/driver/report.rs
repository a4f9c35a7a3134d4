//! Shows diagnostics and failures on standard error, in the form that the user asked for.

use std::env;
use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::builder::PossibleValue;
use clap::{Args, ColorChoice, ValueEnum};
use serde_json::json;

use super::disk::{Disk, Root};
use super::failure::Failure;
use super::options::CheckOptions;
use super::pipeline::{self, Checked};
use super::terminal;
use crate::check::{self, CheckedProgram};
use crate::diagnostics::{self, Diagnostic, Format, Style};
use crate::source::SourceMap;

#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Messages")]
pub(crate) struct Reporter {
    /// The form of errors and warnings
    #[arg(long, global = true, value_enum, value_name = "FORMAT", default_value_t)]
    error_format: Format,
    /// When to colour them; `auto` respects NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value_t)]
    color: ColorChoice,
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Format] {
        &[Format::Human, Format::Short, Format::Json]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Format::Human => PossibleValue::new("human").help("With the source, labels and help"),
            Format::Short => PossibleValue::new("short").help("One line each"),
            Format::Json => PossibleValue::new("json").help("One JSON object a line"),
        })
    }
}

impl Reporter {
    pub(crate) fn style(self) -> Style {
        Style { format: self.error_format, colour: self.colours(&io::stderr()) }
    }

    /// Whether to write colours to `stream`.
    pub(crate) fn colours(self, stream: &impl IsTerminal) -> bool {
        let is_refused = env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || env::var_os("TERM").is_some_and(|name| name == "dumb");
        match self.color {
            ColorChoice::Always => true,
            ColorChoice::Auto => stream.is_terminal() && !is_refused,
            ColorChoice::Never => false,
        }
    }

    /// Reads and checks a program, shows its diagnostics, and gives it if it may be compiled.
    pub(crate) fn checked(self, disk: &Disk, root: &Root<'_>, options: CheckOptions) -> Result<Checked, Failure> {
        let (path, contents) = disk.read_root(root)?;
        let checked =
            pipeline::check(disk, path, &contents, check::Options { draft: options.draft, ..Default::default() });
        self.judge(checked.program(), options)?;
        Ok(checked)
    }

    /// Shows the checker's diagnostics, and fails if they forbid going on.
    pub(crate) fn judge(self, checked: &CheckedProgram, options: CheckOptions) -> Result<(), Failure> {
        self.diagnostics(&checked.sources, &checked.diagnostics);
        if let Some(first) = diagnostics::in_order(&checked.diagnostics).first().filter(|first| first.is_error()) {
            if self.error_format == Format::Human {
                terminal::eprint(format!("For more, run `stackc explain {}`.\n", first.code));
            }
            Err(Failure::REPORTED)
        } else if options.deny_warnings && !checked.diagnostics.is_empty() {
            Err(Failure::new("there are warnings, and `--deny-warnings` allows none"))
        } else {
            Ok(())
        }
    }

    pub(crate) fn diagnostics(self, sources: &SourceMap, diagnostics: &[Diagnostic]) {
        terminal::eprint(diagnostics::render(diagnostics, sources, self.style()));
    }

    /// Shows `failure`, and gives the exit status that goes with it.
    pub(crate) fn failure(self, failure: &Failure) -> ExitCode {
        terminal::eprint(self.render(failure));
        failure.status()
    }

    pub(super) fn render(self, failure: &Failure) -> String {
        let Failure { message: Some(message), help, .. } = failure else { return String::new() };
        let Style { format, colour } = self.style();
        let error = if colour { "\x1b[1;91merror\x1b[0m" } else { "error" };
        let help_lines: String = help.iter().map(|help| format!("  = help: {help}\n")).collect();
        let human = format!("{error}: {message}\n{help_lines}");
        match format {
            Format::Human => human,
            Format::Short => format!("error: {}\n", message.replace('\n', " ")),
            Format::Json => {
                let object = json!({
                    "severity": "error", "code": null, "message": message, "primary": null,
                    "secondary": [], "notes": [], "help": help, "fixes": [], "rivals": [], "certain": false,
                    "rendered": human,
                });
                format!("{object}\n")
            }
        }
    }
}
