//! Finds a linker and runs it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::driver::failure::{Failure, reason};
use crate::driver::terminal;
use crate::link::{Flavour, Job, Linker, System, Target};

/// The linker that the user chose, or else the best one installed.
pub(crate) fn find(target: Target, chosen: Option<&Path>) -> Result<Linker, Failure> {
    if let Some(chosen) = chosen {
        return which::which(chosen).map(Linker::at).map_err(|_| {
            Failure::new(format!("cannot find the linker `{}`", chosen.display()))
                .help("`--linker` takes the name or path of a C compiler, such as gcc, clang or zig")
        });
    }
    let candidates = Linker::candidates(target);
    let mut installed = candidates.iter().filter_map(|name| which::which(name).ok()).map(Linker::at);
    installed.find(|linker| has_c_library(linker, target)).ok_or_else(|| {
        let names = candidates.join(", ");
        let failure = Failure::new(format!("cannot find a linker with a C library for {target} (looked for {names})"));
        let commands = Linker::install_commands(target).into_iter().enumerate();
        commands.fold(failure, |failure, (index, command)| {
            failure.help(format!("{} {command}", if index == 0 { "run" } else { "or" }))
        })
    })
}

/// A cross gcc can be installed without its C library, and clang knows every target but has no library of its own.
fn has_c_library(linker: &Linker, target: Target) -> bool {
    let start_up_file = match target.system {
        _ if target.is_host() || linker.flavour == Flavour::Zig => return true,
        System::MacOs => return true,
        System::Linux => "crt1.o",
        System::Windows => "crt2.o",
    };
    find_file(linker, &linker.target_arguments(target, false), start_up_file).is_some()
}

/// Where the linker finds a file of this name in its own folders.
pub(crate) fn find_file(linker: &Linker, target_arguments: &[String], name: &str) -> Option<PathBuf> {
    let mut command = Command::new(&linker.program);
    let output = command.args(target_arguments).arg(format!("-print-file-name={name}")).output().ok()?;
    // A file that is not found is printed as it was asked for.
    Some(PathBuf::from(String::from_utf8_lossy(&output.stdout).trim())).filter(|path| path.is_absolute())
}

/// Why a link gave no executable.
pub(crate) enum Error {
    CannotStart(Failure),
    /// What the linker said.
    Refused(String),
}

impl Error {
    pub(crate) fn into_failure(self, linker: &Linker) -> Failure {
        match self {
            Error::CannotStart(failure) => failure,
            Error::Refused(said) => {
                Failure::new(format!("linking with `{}` failed:\n{}", linker.program.display(), said.trim_end()))
            }
        }
    }
}

pub(crate) fn run(linker: &Linker, job: &Job<'_>) -> Result<(), Error> {
    let mut command = Command::new(&linker.program);
    // Missing symbols are read out of the messages, so they must be in English.
    command.args(job.arguments(linker)).env("LC_ALL", "C").stdin(Stdio::null());
    let output = command.output().map_err(|error| {
        let program = linker.program.display();
        Error::CannotStart(Failure::new(format!("cannot run the linker `{program}`: {}", reason(&error))))
    })?;
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if !output.status.success() {
        return Err(Error::Refused(if said.is_empty() { output.status.to_string() } else { said }));
    }
    if !job.output.is_file() {
        return Err(Error::Refused(format!("{said}it wrote no executable")));
    }
    terminal::eprint(said);
    Ok(())
}
