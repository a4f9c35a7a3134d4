//! Reads the command line, and tells stackc's arguments from those of the program that it runs.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::{CommandFactory, Parser};

use super::commands::Command;
use super::report::Reporter;

/// A native compiler for Stack, a statically typed postfix language
#[derive(Parser)]
#[command(
    name = "stackc",
    version,
    after_help = "`stackc FILE.stk ARGS...` is short for `stackc run -- FILE.stk ARGS...`."
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
    #[command(flatten)]
    pub(super) reporter: Reporter,
}

impl Cli {
    /// Exits with status 2 if the command line is wrong.
    pub(super) fn read(arguments: Vec<OsString>) -> Cli {
        Cli::try_read(arguments).unwrap_or_else(|error| error.exit())
    }

    fn try_read(mut arguments: Vec<OsString>) -> Result<Cli, clap::Error> {
        if arguments.get(1).is_some_and(|first| names_script(first)) {
            arguments.splice(1..1, ["run".into(), "--".into()]);
        }
        loop {
            let cli = Cli::try_parse_from(&arguments)?;
            let Command::Run(run) = &cli.command else { return Ok(cli) };
            let Some(words) = run.file_and_arguments() else { return Ok(cli) };
            let file = arguments.len() - words.len();
            if arguments[file - 1] == "--" {
                return Ok(cli);
            }
            match words.get(1) {
                Some(next) if next == "--" => {
                    arguments.swap(file, file + 1);
                }
                Some(next) => match length_of_run_option(next) {
                    Some(length) if length < words.len() => arguments[file..=file + length].rotate_left(1),
                    _ => return Ok(cli),
                },
                None => return Ok(cli),
            }
        }
    }
}

/// A `#!` line passes the script's path, which no subcommand's name looks like.
fn names_script(argument: &OsStr) -> bool {
    let path = Path::new(argument);
    let is_path = path.components().count() > 1 || path.extension().is_some_and(|extension| extension == "stk");
    is_path && !argument.as_encoded_bytes().starts_with(b"-")
}

/// How many arguments the long option of `run` that starts at `argument` takes up. `--help` is left to the program.
fn length_of_run_option(argument: &OsStr) -> Option<usize> {
    let argument = argument.to_string_lossy();
    let option = argument.strip_prefix("--")?;
    let (name, has_value) = option.split_once('=').map_or((option, false), |(name, _)| (name, true));
    let stackc = Cli::command();
    let mut known = stackc.get_arguments().chain(stackc.find_subcommand("run")?.get_arguments());
    let option = known.find(|option| option.get_long() == Some(name))?;
    Some(1 + usize::from(option.get_action().takes_values() && !has_value))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn passed_on(line: &str) -> String {
        let cli = Cli::try_read(line.split(' ').map(Into::into).collect()).unwrap();
        let Command::Run(run) = cli.command else { panic!("`{line}` runs nothing") };
        run.file_and_arguments().unwrap().join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn the_definition_is_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn long_options_straight_after_the_file_are_stackcs() {
        assert_eq!(passed_on("stackc run a.stk --draft --color never --cpu=native x --draft"), "a.stk x --draft");
    }

    #[test]
    fn all_else_after_the_file_is_the_programs() {
        assert_eq!(passed_on("stackc run -O0 a.stk -l --draft -- x"), "a.stk -l --draft -- x");
        assert_eq!(passed_on("stackc run a.stk --help"), "a.stk --help");
        assert_eq!(passed_on("stackc run a.stk -- --draft"), "a.stk --draft");
        assert_eq!(passed_on("stackc run -- -a.stk --draft"), "-a.stk --draft");
        assert_eq!(passed_on("stackc ./script --draft -- x"), "./script --draft -- x");
    }
}
